"""Shapes for supports, forces and marks, and putting them into document objects. Points are global, in mm."""

from __future__ import annotations

import statistics
from typing import Any, NamedTuple, Sequence

import FreeCAD as App
import Part
from FreeCAD import Vector

from .style import MOST_SYMBOLS, rgb

AXES = (Vector(1, 0, 0), Vector(0, 1, 0), Vector(0, 0, 1))


class Frame(NamedTuple):
    """How symbols sit on one truss."""

    size: float
    centre: Any
    right: Any
    up: Any
    dimension: int


class Label(NamedTuple):
    at: Any
    text: str
    colour: str


def frame_of(edges: Sequence[Sequence[Any]], model: dict[str, Any] | None = None) -> Frame:
    """The axes are the model's, or until there is one, those that the command gives to lines in that plane."""
    box = App.BoundBox()
    for edge in edges:
        box.add(edge[0])
        box.add(edge[1])
    if not edges:
        return Frame(1.0, Vector(), AXES[0], AXES[2], 3)
    typical = statistics.median(edge[0].distanceToPoint(edge[1]) for edge in edges)
    size = min(box.DiagonalLength / 32, typical / 4)
    if model is not None:
        return Frame(size, box.Center, Vector(*model["axes"][0]), Vector(*model["axes"][1]), model["dimension"])
    flat_x, flat_y, flat_z = (extent < typical / 500 for extent in (box.XLength, box.YLength, box.ZLength))
    right, up = (0, 1) if flat_z else (1, 2) if flat_x else (0, 2)
    return Frame(size, box.Center, AXES[right], AXES[up], 2 if flat_x or flat_y or flat_z else 3)


def unit(vector: Any) -> Any:
    return vector * (1 / vector.Length)


def support(at: Any, directions: Sequence[Any], frame: Frame) -> list[Any]:
    """A cone on a plate where every direction is held; else a cone on a ball for each that is."""
    size = frame.size
    if len(directions) >= frame.dimension:
        return [_cone(at, frame.up, size, 0.55 * size), _plate(at - frame.up * size, frame.up, size)]
    shapes = []
    for direction in (from_ground(at, direction, frame) for direction in directions):
        ball = Part.makeSphere(0.2 * size, at - direction * (0.8 * size))
        shapes += [_cone(at, direction, 0.6 * size, 0.45 * size), ball, _plate(at - direction * size, direction, size)]
    return shapes


def spring(at: Any, direction: Any, frame: Frame) -> list[Any]:
    along, size = from_ground(at, direction, frame), frame.size
    side = frame.right if abs(along.dot(frame.right)) < 0.7 else frame.up
    sways = (0, 1, -1, 1, -1, 1, -1, 0)
    points = [at - along * (size * step / 7) + side * (0.3 * size * sway) for step, sway in enumerate(sways)]
    return [Part.makePolygon(points), _plate(points[-1], along, size)]


def from_ground(at: Any, direction: Any, frame: Frame) -> Any:
    """The ground is below the joint, or failing that, outside the truss."""
    rise = direction.dot(frame.up)
    return unit(direction) * (-1 if (rise if abs(rise) > 0.1 else direction.dot(frame.centre - at)) < 0 else 1)


def _cone(tip: Any, direction: Any, height: float, radius: float) -> Any:
    return Part.makeCone(radius, 0, height, tip - direction * height, direction)


def _plate(top: Any, direction: Any, size: float) -> Any:
    return Part.makeCylinder(0.8 * size, 0.12 * size, top, -direction)


def arrow(tip: Any, direction: Any, length: float, size: float) -> list[Any]:
    head = 0.6 * size
    shaft = Part.makeCylinder(0.06 * size, length - head, tip - direction * length, direction)
    return [shaft, _cone(tip, direction, head, 0.22 * size)]


def force(at: Any, vector: Any, frame: Frame, reaction: bool = False) -> tuple[list[Any], Any]:
    """An arrow outside the truss, pushing on the joint or pulling at it, and a place for its label.

    A reaction's arrow is on the ground's side, beyond the support.
    """
    direction, length = unit(vector), 2.2 * frame.size
    if reaction:
        outward = -from_ground(at, direction, frame)
    else:
        outward = direction if direction.dot(at - frame.centre) > 1e-6 * length else -direction
    near = at + outward * (1.25 * frame.size if reaction else 0.0)
    far = near + outward * length
    tip = far if outward.dot(direction) > 0 else near
    aside = frame.up if abs(outward.dot(frame.up)) < 0.5 else Vector()  # a label is wide, and would hide a level arrow
    return arrow(tip, direction, length, frame.size), far + (outward * 0.5 + aside) * frame.size


def lines(edges: Sequence[Sequence[Any]]) -> list[Any]:
    return [Part.makeLine(edge[0], edge[1]) for edge in edges if edge[0].distanceToPoint(edge[1]) > 1e-6]


def add_properties(obj: Any) -> None:
    for kind, name in (("VectorList", "LabelPoints"), ("ColorList", "LabelColours"), ("StringList", "LabelTexts")):
        obj.addProperty(f"App::Property{kind}", name, "Truss", "", 4 | 8)  # hidden, and no cause to recompute
    obj.setEditorMode("Placement", 2)


def put(obj: Any, shapes: Sequence[Any], labels: Sequence[Label] = ()) -> None:
    parent = obj.getParentGeoFeatureGroup()
    compound = Part.makeCompound(list(shapes)) if shapes else Part.Shape()  # an empty compound cannot be shown
    obj.Placement = App.Placement() if parent is None else parent.getGlobalPlacement().inverse()
    if shapes:
        compound.Placement = obj.Placement
    obj.Shape = compound
    labels = labels[:MOST_SYMBOLS]
    obj.LabelTexts = []  # the view draws as many as there are of these
    obj.LabelPoints = [label.at for label in labels]
    obj.LabelColours = [rgb(label.colour) for label in labels]
    obj.LabelTexts = [label.text for label in labels]
