"""The command's JSON as objects in the document: forces, reactions, the deformed shape, a table; or what is wrong."""

from __future__ import annotations

import json
import math
from typing import Any

import FreeCAD as App
import Part
from FreeCAD import Vector

from . import objects, style, symbols, table
from .following import spot
from .handover import Handover, children, members_of
from .kinds import Field
from .symbols import Frame, Label

FIELDS = (
    Field("Case", "Enumeration", "Case", "default", ("default",)),
    Field("Magnification", "Float", "Magnify (0: auto)", 0.0),
    Field("ShowLabels", "Bool", "Label members", True),
)
_PARTS = {"Forces": "Member forces", "Reactions": "Reactions", "Deformed": "Deformed shape"}


class Results(objects.Feature):
    def onChanged(self, obj: Any, name: str) -> None:
        by_user = not (obj.Document.Restoring or obj.Document.Transacting)
        if by_user and name in (field.name for field in FIELDS) and hasattr(obj, "Solution") and obj.Solution:
            draw(obj)


def show(truss: Any, handover: Handover, solution: str) -> Any:
    """Replace the truss's results. The case shown and the user's other choices stay as they were."""
    remove(truss, "Problems")
    document = truss.Document
    results = next(iter(children(truss, "Results")), None)
    if results is None:
        results = objects.new(document, "Results", Results(), FIELDS)
        for name, value, kind in (("Solution", "", "String"), ("SolvedFor", "", "String"), ("Scale", 1.0, "Float")):
            objects.hidden(results, name, value, kind)
        truss.addObject(results)
    for role, label in _PARTS.items():
        if not children(results, role):
            part = objects.new(document, role, objects.Drawn())
            part.Label = label
            results.addObject(part)
    names, shown = [result["name"] for result in json.loads(solution)["results"]], results.Case
    results.Solution = ""  # no drawing until all is set
    results.Case = names
    results.Case = names.index(shown) if shown in names else 0
    results.Solution, results.SolvedFor, results.Scale = solution, handover.fingerprint, handover.scale
    draw(results)
    return results


def _sheets(results: Any) -> list[Any]:
    return [child for child in results.Group if child.TypeId == "Spreadsheet::Sheet" and child.Name.startswith("Table")]


def remove(truss: Any, *roles: str) -> None:
    for obj in children(truss, *roles):
        for part in (*children(obj, *_PARTS), *_sheets(obj)) if obj.Role == "Results" else ():
            truss.Document.removeObject(part.Name)
        truss.Document.removeObject(obj.Name)


def draw(results: Any) -> None:
    model = json.loads(results.Solution)
    result = next(result for result in model["results"] if result["name"] == results.Case)
    joints = [Vector(*xyz) * results.Scale for xyz in model["joints"]["xyz"]]
    edges = [(joints[near], joints[far]) for near, far in model["members"]["ends"]]
    frame = symbols.frame_of(edges, model)
    stale = objects.OUT_OF_DATE if results.Label.endswith(objects.OUT_OF_DATE) else ""
    results.Label = (f"Results of {results.Case}" if len(model["results"]) > 1 else "Results") + stale
    unit = style.shown_unit(model["units"], "force")[0]
    caption = f"{results.Case}: " * (len(model["results"]) > 1) + (f"forces in {unit}" if unit else "forces")
    for obj in children(results, "Forces"):
        _draw_forces(
            obj, edges, result, results.ShowLabels, Label(_above(joints, frame, 5), caption + stale, style.INK)
        )
    for obj in children(results, "Reactions"):
        _draw_reactions(obj, joints, result, frame, unit)
    for obj in children(results, "Deformed"):
        moves = [Vector(*move) * results.Scale for move in result["displacement"]]
        _draw_deformed(obj, joints, moves, model["members"]["ends"], results.Magnification, frame)
    # A new sheet each time: Undo cannot restore one whose cells have changed from text to numbers.
    for sheet in _sheets(results):
        results.Document.removeObject(sheet.Name)
    sheet = results.Document.addObject("Spreadsheet::Sheet", "Table")
    table.fill(sheet, model, result)
    results.addObject(sheet)


def _above(joints: list[Any], frame: Frame, sizes: float) -> Any:
    return frame.centre + frame.up * (max(frame.up.dot(at - frame.centre) for at in joints) + sizes * frame.size)


def _colour(force: float) -> str:
    return style.TENSION if force > 0 else style.COMPRESSION if force < 0 else style.IDLE


def _draw_forces(obj: Any, edges: list[Any], result: Any, labelled: bool, caption: Label) -> None:
    forces = result["force"]
    largest = sorted(range(len(forces)), key=lambda row: -abs(forces[row]))[: style.MOST_SYMBOLS if labelled else 0]
    labels, taken = [caption], set()
    for row in largest:
        start, end = edges[row]
        middle = spot((start + end) * 0.5)
        share = 0.28 if middle in taken else 0.5  # braces cross at their middles
        taken.add(middle)
        text = f"{style.number(abs(forces[row]))} {table.sense(result, row)}" if forces[row] else "0"
        text = "slack" if table.sense(result, row) == "slack" else text
        labels.append(Label(start + (end - start) * share, text, _colour(forces[row])))
    symbols.put(obj, [Part.makeLine(*edge) for edge in edges], labels)
    if App.GuiUp:
        obj.ViewObject.LineColorArray = [style.rgb(_colour(force)) for force in forces]


def _draw_reactions(obj: Any, joints: list[Any], result: Any, frame: Frame, unit: str) -> None:
    parts = [
        (abs(value), at, axis * value)
        for at, xyz in zip(joints, result["reaction"])
        for axis, value in zip(symbols.AXES, xyz)
    ]
    parts.sort(key=lambda part: -part[0])
    shapes, labels = [], []
    for size, at, vector in parts[: style.MOST_SYMBOLS]:
        if size > 1e-9 * parts[0][0]:
            arrow, place = symbols.force(at, vector, frame, reaction=True)
            shapes += arrow
            labels.append(Label(place, f"{style.number(size)} {unit}".strip(), style.REACTION))
    symbols.put(obj, shapes, labels)


def _draw_deformed(obj: Any, joints: list[Any], moves: list[Any], ends: Any, factor: float, frame: Frame) -> None:
    largest = max(move.Length for move in moves)
    if not largest:
        symbols.put(obj, [])
        return
    factor = factor or _round_down(1.5 * frame.size / largest)
    moved = [at + move * factor for at, move in zip(joints, moves)]
    label = Label(_above(joints, frame, 3.7), f"deformed × {style.number(factor)}", style.IDLE)
    symbols.put(obj, symbols.lines([(moved[near], moved[far]) for near, far in ends]), [label])


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= value)


def mark_problems(truss: Any, findings: list[Any], scale: float) -> None:
    """A ball on each place that an error names, and for a mechanism, an arrow for the way that the joint moves."""
    frame = objects.frame_of(members_of(truss))
    shapes, labels = [], []
    places: list[Any] = []
    for finding in findings:
        if finding["severity"] != "error" or not finding.get("points"):
            continue
        points = [Vector(*point) * scale for point in finding["points"]][: style.MOST_SYMBOLS - len(places)]
        places += points
        shapes += [Part.makeSphere(0.35 * frame.size, at) for at in points]
        labels += [Label(at + frame.up * frame.size, finding["code"], style.ERROR) for at in points[:1]]
        for at, move in zip(points, (Vector(*vector) for vector in finding.get("vectors", ()))):
            length = frame.size * (1 + 1.5 * move.Length)
            if move.Length:
                shapes += symbols.arrow(at + symbols.unit(move) * length, symbols.unit(move), length, frame.size)
    if shapes:
        obj = objects.new(truss.Document, "Problems", objects.Drawn())
        objects.hidden(obj, "Places", places, "VectorList")
        truss.addObject(obj)
        symbols.put(obj, shapes, labels)
