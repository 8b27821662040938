"""Everything that is wrong with a truss, at once: the analysis behind `check`."""

from __future__ import annotations

from trussbridge.analysis import cautions
from trussbridge.analysis.diagnosis import diagnose
from trussbridge.analysis.solution import Review
from trussbridge.analysis.solve import by_supports, solve
from trussbridge.analysis.stability import mechanisms, most_mechanisms
from trussbridge.analysis.stiffness import assemble
from trussbridge.model.actions import joint_loads
from trussbridge.model.cases import DEFAULT_CASE, LoadCase
from trussbridge.model.findings import TrussError, errors_in
from trussbridge.model.truss import Truss
from trussbridge.model.validate import faults, gaps


def review(truss: Truss) -> Review:
    if found := faults(truss):
        return Review(truss, (*truss.findings, *found))
    try:
        solution = solve(truss)
        return Review(truss, solution.findings, solution.indeterminacy)
    except TrussError as problem:
        findings = [*problem.findings, *gaps(truss)]
    if any(finding.code == "limit" for finding in errors_in(findings)):
        return Review(truss, tuple(findings))

    # Stability needs no sections or loads, so it can be judged whatever else is missing.
    supported = all(finding.code != "no-supports" for finding in findings)
    indeterminacy, ways = None, 0
    for group, (supports, cases) in enumerate(by_supports(truss, truss.cases or [LoadCase(DEFAULT_CASE)])):
        structure = assemble(truss, supports)
        loads = [joint_loads(truss, case) for case in cases]
        pushed = cautions.pushed_joints(structure.holding, [case.name for case in cases], loads)
        findings += pushed or cautions.held_joints(structure.holding)
        modes = mechanisms(structure)
        found, folds = diagnose(structure, modes, supported) if len(modes) else ([], 0)
        findings += found
        ways = max(ways, len(pushed) + (len(modes) if supported else folds))
        if group == 0 and (len(modes) < most_mechanisms(structure) or len(modes) == structure.unknowns):
            indeterminacy = structure.reduced.shape[0] - structure.unknowns + len(modes)  # Maxwell: s − m = b − n
    return Review(truss, tuple(dict.fromkeys(findings)), indeterminacy, ways)


def is_stable(truss: Truss) -> bool:
    """Whether the geometry has no mechanism; with no supports, whether each piece is rigid in itself."""
    structure = assemble(truss, truss.supports)
    if not len(modes := mechanisms(structure)):
        return True
    return not len(truss.supports) + len(truss.springs) and not diagnose(structure, modes, supported=False)[1]
