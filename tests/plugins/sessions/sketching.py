"""What both FreeCAD sessions use."""

import json

import FreeCAD as App
import Part
from FreeCAD import Vector

# Four panels of 3 m, 4 m deep.
PRATT = [
    *(((x, 0), (x + 3, 0)) for x in (0, 3, 6, 9)),
    *(((x, 4), (x + 3, 4)) for x in (3, 6)),
    *(((x, 0), (x, 4)) for x in (3, 6, 9)),
    ((0, 0), (3, 4)),
    ((12, 0), (9, 4)),
    ((3, 4), (6, 0)),
    ((9, 4), (6, 0)),
]


def at(x, y):
    return Vector(1000 * x, 1000 * y, 0)


def sketch_of(document, lines):
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    sketch.addGeometry([Part.LineSegment(at(*start), at(*end)) for start, end in lines])
    document.recompute()
    return sketch


def vertex(sketch, x, y):
    points = [sketch.Placement.inverse().multVec(found.Point) for found in sketch.Shape.Vertexes]
    return f"Vertex{[point.isEqual(at(x, y), 1e-3) for point in points].index(True) + 1}"


def edge(sketch, x, y):
    """The one whose middle is there."""
    points = [sketch.Placement.inverse().multVec(found.CenterOfMass) for found in sketch.Shape.Edges]
    return f"Edge{[point.isEqual(at(x, y), 1e-3) for point in points].index(True) + 1}"


def row_of(sketch, x, y):
    """The line of the sketch whose middle is there."""
    return [((line.StartPoint + line.EndPoint) * 0.5).isEqual(at(x, y), 1e-3) for line in sketch.Geometry].index(True)


def of_role(role):
    return [obj for obj in App.ActiveDocument.Objects if getattr(obj, "Role", "") == role]


def solution():
    found = of_role("Results")
    return json.loads(found[0].Solution) if found else None
