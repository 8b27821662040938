"""Decks for tests, and the real CalculiX as a second opinion."""

import re
import subprocess
from textwrap import dedent

import numpy as np
import pytest

import trussbridge as tb

# A 3-4-5 triangle with EA = 1000: a pin at node 1, a roller at node 2, and the apex 3 above node 2.
MESH = """\
*NODE, NSET=ALL
1, 0., 0.
2, 4., 0.
3, 4., 3.
*ELEMENT, TYPE=T2D2, ELSET=BARS
1, 1, 2
2, 2, 3
3, 1, 3
"""
SECTION = """\
*SOLID SECTION, ELSET=BARS, MATERIAL=STEEL
0.5
*MATERIAL, NAME=STEEL
*ELASTIC
2000., 0.3
"""
SUPPORTS = "*BOUNDARY\n1, 1, 2\n2, 2\n"
MODEL = MESH + SECTION + SUPPORTS


def step(*cards, options=""):
    return f"*STEP{options}\n*STATIC\n" + "".join(f"{card}\n" for card in cards) + "*END STEP\n"


TRIANGLE = MODEL + step("*CLOAD\n3, 1, 4.")
TRIANGLE_FORCES = [0, -3, 5]  # by the method of joints


def read(folder, text, **options):
    path = folder / "deck.inp"
    path.write_text(dedent(text), encoding="utf-8")
    return tb.read(path, **options)


def refusal(folder, text):
    """The one error that reading gives."""
    with pytest.raises(tb.TrussError) as caught:
        read(folder, text)
    (error,) = [finding for finding in caught.value.findings if finding.severity == "error"]
    return error


def line_of(text, fragment):
    """'deck.inp:12:' for the last line that holds the fragment."""
    return f"deck.inp:{text[: text.rindex(fragment)].count(chr(10)) + 1}:"


def warnings_of(findings):
    return [finding.code for finding in findings if finding.severity == "warning"]


def calculix(path):
    """For each step, {"U": {node: vector}, "RF": {node: vector}, "S": {element: mean sxx + syy + szz}}."""
    done = subprocess.run(["ccx", path.stem], cwd=path.parent, capture_output=True, encoding="utf-8", timeout=120)
    assert "*ERROR" not in done.stdout and "Job finished" in done.stdout, done.stdout[-1500:]
    steps = []
    blocks = re.split(r"^ (displacements|forces|stresses) \(.*\n", path.with_suffix(".dat").read_text(), flags=re.M)
    for kind, block in zip(blocks[1::2], blocks[2::2], strict=True):
        block = re.sub(r"(\d)([-+]\d{3})", r"\1E\2", block)
        rows = [[float(word) for word in row.split() if word != "L"] for row in re.findall(r"^ +\d.*", block, re.M)]
        if kind == "displacements":
            steps.append({"U": {int(row[0]): row[1:] for row in rows}, "S": {}, "log": done.stdout})
        elif kind == "forces":
            steps[-1]["RF"] = {int(row[0]): row[1:] for row in rows}
        else:
            for row in rows:
                steps[-1]["S"][int(row[0])] = steps[-1]["S"].get(int(row[0]), 0) + sum(row[2:5]) / 8
    return steps


def assert_close(values, right, floor=0.0, tolerance=1e-9):
    """Within a share of the largest value."""
    np.testing.assert_allclose(values, right, rtol=0, atol=tolerance * max(np.abs(right).max(), floor, 1e-12))


def assert_calculix_agrees(path, solution, nodes=None, elements=None):
    """Every step's displacements and bar forces, to the seven figures that CalculiX prints."""
    truss, steps = solution.truss, calculix(path)
    nodes = truss.joint_labels.number if nodes is None else nodes
    elements = truss.member_labels.number if elements is None else elements
    bars = np.flatnonzero(np.isnan(truss.sections.spring))
    any_move = max(np.abs(result.displacement).max() for result in solution)
    any_force = max(np.abs(result.force).max() for result in solution)
    assert len(steps) == len(solution)
    for printed, result in zip(steps, solution, strict=True):
        assert_close(result.displacement, [printed["U"][node] for node in nodes], 1e-2 * any_move, 3e-6)
        if len(bars):
            force = truss.sections.area[bars] * [printed["S"][elements[row]] for row in bars]
            assert_close(result.force[bars], force, 1e-2 * any_force, 3e-6)
    return steps


def assert_same_answer(copy, solution):
    assert copy.names == solution.names
    for result, right in zip(copy, solution, strict=True):
        assert_close(result.displacement, right.displacement)
        assert_close(result.force, right.force, 1e-3)
        assert_close(result.reaction, right.reaction, np.abs(right.force).max() + 1e-3)
