"""What an object of ours stands on: whole objects, or vertices and edges of them, in global coordinates."""

from __future__ import annotations

import json
from itertools import zip_longest
from typing import Any, Dict, List, NamedTuple, Optional, Sequence

import FreeCAD as App
import Part

from .following import Line, Pick, Point, follow, pieces, spot

Picked = Dict[Any, Optional[List[Pick]]]  # for each source object, its picks; None for the whole of it


class Refusal(Exception):
    """Something that the user must mend first. The text says what, and how."""


class Outline(NamedTuple):
    """An object's edges in its own frame, and where their ends really are."""

    lines: list[Line]
    places: dict[Point, Any]
    curved: list[str]


class Found(NamedTuple):
    """Picks as they are now."""

    vertices: list[Any]
    edges: list[tuple[Any, Any, Any]]  # start, end, source object
    problems: list[str]  # these stop a solve
    deleted: int  # picked edges that are no longer there


def global_placement(source: Any) -> Any:
    """Links have no `getGlobalPlacement`."""
    parent = source.getParentGeoFeatureGroup()
    own = getattr(source, "Placement", App.Placement())
    return own if parent is None else parent.getGlobalPlacement().multiply(own)


def outline_of(source: Any) -> Outline:
    tags = _tags(source)
    to_own, to_global = getattr(source, "Placement", App.Placement()).inverse(), global_placement(source)
    outline = Outline([], {}, [])
    shape = Part.getShape(source)
    for number, edge in enumerate(shape.Edges, 1):
        if not _is_straight(edge):
            outline.curved.append(f"Edge{number}")
            continue
        own = [to_own.multVec(vertex.Point) for vertex in edge.Vertexes]
        start, end = map(spot, own)
        outline.places.update(zip((start, end), map(to_global.multVec, own)))
        if start != end:
            outline.lines.append(tags.get(frozenset((start, end)), Line(start, end)))
    for own in (to_own.multVec(vertex.Point) for vertex in shape.Vertexes):
        if spot(own) not in outline.places:  # a point on its own, followed as a line of no length
            outline.places[spot(own)] = to_global.multVec(own)
            outline.lines.append(Line(spot(own), spot(own)))
    return outline


def _is_straight(edge: Any) -> bool:
    ends = edge.Vertexes
    return len(ends) == 2 and edge.Length <= ends[0].Point.distanceToPoint(ends[1].Point) * (1 + 1e-9) + 1e-6


def _tags(source: Any) -> dict[frozenset[Point], Line]:
    sketch = source.getLinkedObject(True)
    if not sketch.isDerivedFrom("Sketcher::SketchObject"):
        return {}
    lines = [
        Line(spot(segment.StartPoint), spot(segment.EndPoint), segment.Tag)
        for row, segment in enumerate(sketch.Geometry)
        if isinstance(segment, Part.LineSegment) and not sketch.getConstruction(row)
    ]
    return {frozenset(line[:2]): line for line in lines}


def picked(selection: Sequence[tuple[Any, str]], clicks: Sequence[Any] = ()) -> Picked:
    """From (top object, path) pairs such as (Part, "Sketch.Vertex3"), as FreeCAD's selection gives them.

    A click on a joint often selects one of its edges. Given the clicks, an edge clicked by its end is that end.
    """
    result: Picked = {}
    for (top, path), click in zip_longest(selection, clicks):
        chain = top.getSubObjectList(path)
        # A link shows its object somewhere else, so it is the link that was picked.
        source = next((link for link in chain if link.getLinkedObject(True) != link), chain[-1])
        if not path.rpartition(".")[2]:
            result.update(dict.fromkeys(_with_shapes(source)))
            continue
        element = Part.getShape(top, path, needSubElement=True)
        if click is not None and element.ShapeType == "Edge":
            by_end = (end for end in element.Vertexes if end.Point.distanceToPoint(click) < element.Length / 12)
            element = next(by_end, element)
        to_own = global_placement(source).inverse()
        picks = result.setdefault(source, [])
        for part in element.Edges or element.Vertexes:
            if part.ShapeType == "Edge" and not _is_straight(part):
                raise Refusal(f"{source.Label}: a selected edge is curved; a member is straight")
            if picks is not None:
                picks.append(tuple(spot(to_own.multVec(vertex.Point)) for vertex in part.Vertexes))
    return result


def _with_shapes(source: Any) -> list[Any]:
    """The object, or what a folder or Draft layer holds."""
    if hasattr(source, "Placement"):
        return [source] if Part.getShape(source).Edges else []
    return [inner for child in getattr(source, "Group", ()) for inner in _with_shapes(child)]


def add_properties(obj: Any) -> None:
    obj.addProperty("App::PropertyLinkListGlobal", "Sources", "Truss", "The objects that this stands on", 1)
    obj.addProperty("App::PropertyString", "Picks", "Truss", "", 4)  # hidden
    obj.Picks = "{}"


def attach(obj: Any, selected: Picked) -> None:
    obj.Sources = list(selected)
    obj.Picks = json.dumps(
        {
            source.Name: None if picks is None else [list(dict.fromkeys(picks)), outline_of(source).lines]
            for source, picks in selected.items()
        }
    )


def stored(obj: Any) -> dict[str, Any]:
    """For each source's name: None for the whole of it, or [picks, the lines that it had]."""
    return json.loads(obj.Picks)


def find(obj: Any) -> Found:
    """Follow the picks to where they are now, and remember that. Lost ones are kept as they were, for an undo."""
    records, found, deleted = stored(obj), Found([], [], [], 0), 0
    lost = any(record and obj.Document.getObject(name) not in obj.Sources for name, record in records.items())
    for source in obj.Sources:
        outline = outline_of(source)
        lines: list[Line] = []
        if not source.isValid():
            found.problems.append(f"{source.Label} has an error, so its shape is out of date; mend that first")
        if source.Name not in records:  # pasted from another document, under a new name
            lost = True
        elif records[source.Name] is None:
            lines = outline.lines
            if outline.curved:
                remedy = "make it construction geometry, or select only the straight edges"
                found.problems.append(f"{source.Label}.{outline.curved[0]} is curved; {remedy}")
        elif (picks := _followed(records[source.Name], outline.lines)) is None:
            lost = True
        else:
            records[source.Name] = [picks, outline.lines]
            found.vertices.extend(outline.places[pick[0]] for pick in dict.fromkeys(picks) if len(pick) == 1)
            whole = {frozenset(line[:2]): [line] for line in outline.lines}
            parts = [whole.get(frozenset(pick)) or pieces(pick, outline.lines) for pick in picks if len(pick) == 2]
            lines = list(dict.fromkeys(line for part in parts for line in part))
            deleted += parts.count([])
        found.edges.extend((outline.places[a], outline.places[b], source) for a, b, _ in lines if a != b)
    if lost or (records and not obj.Sources):
        remedy = "double-click it in the tree and select its place again, or delete it"
        found.problems.append(f"{obj.Label} has lost a vertex or edge that it stood on; {remedy}")
    if (text := json.dumps(records)) != obj.Picks:
        obj.Picks = text
    return found._replace(deleted=deleted)


def _followed(record: list[Any], lines: list[Line]) -> list[Pick] | None:
    picks, old = record
    before = [Line(tuple(start), tuple(end), tag) for start, end, tag in old]
    return follow([tuple(map(tuple, pick)) for pick in picks], before, lines)
