"""The objects that a truss is saved as. Documents name these classes and properties, so neither may be renamed.

Truss               units and further notes
  Members           the edges that are members, or an imported model
  Support, Load...  each makes one note for every vertex or edge that it stands on
  Results           see `results`
"""

from __future__ import annotations

import json
from typing import Any, Mapping, Sequence

import FreeCAD as App

from . import handover, picks, style, symbols
from .kinds import KINDS, Field
from .picks import Picked

OUT_OF_DATE = " (out of date)"
TRUSS_FIELDS = (
    Field("Units", "Enumeration", "Units", "mm kN", handover.UNITS),
    Field("Notes", "StringList", "Notes, one a line", []),
)


class Feature:
    """Everything is in the object's properties, so there is nothing here to save."""

    def dumps(self) -> None:
        return None

    def loads(self, state: None) -> None:
        return None

    __getstate__, __setstate__ = dumps, loads  # their names before FreeCAD 1.0


class Drawn(Feature):
    """Shapes and labels that something else puts there."""


class Truss(Feature):
    def execute(self, obj: Any) -> None:
        """Results must not look current once anything that they rest on has changed."""
        for results in handover.children(obj, "Results"):
            try:
                current = handover.prepare(obj).fingerprint == results.SolvedFor
            except picks.Refusal:
                current = False
            if current == results.Label.endswith(OUT_OF_DATE):
                _mark(results, current)


def _mark(results: Any, current: bool) -> None:
    """In the tree, and in the view's caption in case the user shows them again."""

    def marked(text: str) -> str:
        return text.replace(OUT_OF_DATE, "") + ("" if current else OUT_OF_DATE)

    results.Label = marked(results.Label)
    for forces in handover.children(results, "Forces"):
        forces.LabelTexts = [*map(marked, forces.LabelTexts[:1]), *forces.LabelTexts[1:]]
    for obj in (*results.Group, results):
        obj.Visibility = current
        obj.purgeTouched()


class Standing(Feature):
    """Something that stands on picked geometry, and follows it."""

    def onDocumentRestored(self, obj: Any) -> None:
        picks.find(obj)  # a sketch's lines have new tags, which must be learnt before it is edited
        obj.purgeTouched()

    def found(self, obj: Any) -> picks.Found:
        # No exception: FreeCAD would then skip the truss, which has results to withdraw.
        found = picks.find(obj)
        if (problem := "\n".join(found.problems)) != obj.Problem:
            obj.Problem = problem
            if problem:
                App.Console.PrintWarning(f"{problem}\n")
        return found


class Members(Standing):
    def execute(self, obj: Any) -> None:
        edges = handover.imported_edges(obj) if obj.Model else self.found(obj).edges
        frame = symbols.frame_of(edges, json.loads(obj.Model) if obj.Model else None)
        obj.Frame = json.dumps([frame.size, *map(list, frame[1:4]), frame.dimension])
        symbols.put(obj, symbols.lines(edges) if obj.Model else [])


class Attachment(Standing):
    def execute(self, obj: Any) -> None:
        found = self.found(obj)
        if obj.Members is not None:
            symbols.put(obj, *KINDS[obj.Role].draw(obj, found, frame_of(obj.Members)))


class ContainerObserver:
    """Moving a Part or Body moves the sketches in it, but FreeCAD does not recompute what rests on them."""

    def slotChangedObject(self, obj: Any, name: str) -> None:
        if name in ("Placement", "Group") and obj.hasExtension("App::GeoFeatureGroupExtension"):
            for other in () if obj.Document.Restoring else obj.Document.Objects:
                if handover.role(other) == "Members":
                    other.touch()


App.addDocumentObserver(ContainerObserver())


def frame_of(members: Any) -> symbols.Frame:
    size, centre, right, up, dimension = json.loads(members.Frame)
    return symbols.Frame(size, App.Vector(*centre), App.Vector(*right), App.Vector(*up), dimension)


def new(document: Any, role: str, proxy: Feature, fields: Sequence[Field] = (), name: str = "") -> Any:
    group = role in ("Truss", "Results")
    obj = document.addObject("App::DocumentObjectGroupPython" if group else "Part::FeaturePython", name or role)
    hidden(obj, "Role", role)
    for field in fields:
        obj.addProperty(f"App::Property{field.type}", field.name, "Truss", field.label)
        if field.type == "Enumeration":
            setattr(obj, field.name, list(field.choices))
        setattr(obj, field.name, field.default)
    if not group:
        symbols.add_properties(obj)
    if isinstance(proxy, Standing):
        picks.add_properties(obj)
        obj.addProperty("App::PropertyString", "Problem", "Truss", "Why this cannot be used as it is", 1 | 8)
    obj.Proxy = proxy
    if App.GuiUp:
        from .views import dress

        dress(obj)
    return obj


def hidden(obj: Any, name: str, value: Any, kind: str = "String") -> None:
    obj.addProperty(f"App::Property{kind}", name, "Truss", "", 4)
    setattr(obj, name, value)


def new_truss(document: Any, selected: Picked) -> Any:
    truss = new(document, "Truss", Truss(), TRUSS_FIELDS)
    members = new(document, "Members", Members())
    hidden(members, "Model", "")
    hidden(members, "Frame", "")
    picks.attach(members, selected)
    truss.addObject(members)
    return truss


def add(truss: Any, role: str, selected: Picked, values: Mapping[str, Any]) -> Any:
    """A support, load or section. A section that stands on nothing is for every member."""
    obj = new(truss.Document, role, Attachment(), KINDS[role].fields)
    hidden(obj, "Members", handover.members_of(truss), "LinkGlobal")
    picks.attach(obj, selected)
    for name, value in values.items():
        setattr(obj, name, value)
    truss.addObject(obj)
    return obj


def import_model(document: Any, text: str, name: str) -> Any:
    """A truss that keeps the command's JSON whole, so that all of a deck (equations, steps...) reaches each solve."""
    model = json.loads(text)
    truss = new_truss(document, {})
    truss.Label = name
    truss.setEditorMode("Units", 2)
    members = handover.members_of(truss)
    members.Model = text
    members.recompute()
    frame, scale = frame_of(members), handover.millimetres(model)
    joints = [App.Vector(*xyz) * scale for xyz in model["joints"]["xyz"]]
    first = model["cases"][0] if model["cases"] else {}
    for title, shapes, labels in (
        ("Supports", _imported_supports(model, first, joints, frame), []),
        ("Loads", *_imported_loads(model, first, joints, frame)),
    ):
        if shapes:
            obj = new(document, f"Imported{title}", Drawn())
            obj.Label = f"Imported {title.lower()}" + (f" ({first['name']})" if len(model["cases"]) > 1 else "")
            truss.addObject(obj)
            symbols.put(obj, shapes, labels)
    return truss


def _imported_supports(model: Any, case: Any, joints: list[Any], frame: symbols.Frame) -> list[Any]:
    supports, springs = case.get("supports", model["supports"]), model["springs"]
    held: dict[int, list[Any]] = {}
    for joint, direction in zip(supports["joint"], supports["direction"]):
        held.setdefault(joint, []).append(App.Vector(*direction))
    drawn = [symbols.support(joints[joint], held[joint], frame) for joint in list(held)[: style.MOST_SYMBOLS]]
    for joint, direction in zip(springs["joint"][: style.MOST_SYMBOLS], springs["direction"]):
        drawn.append(symbols.spring(joints[joint], App.Vector(*direction), frame))
    return [shape for shapes in drawn for shape in shapes]


def _imported_loads(model: Any, case: Any, joints: list[Any], frame: symbols.Frame) -> tuple[list[Any], list[Any]]:
    loads = [(at, App.Vector(*load)) for at, load in zip(joints, case.get("load", ())) if any(load)]
    shapes, labels, unit = [], [], style.shown_unit(model["units"], "force")[0]
    for at, load in sorted(loads, key=lambda pair: -pair[1].Length)[: style.MOST_SYMBOLS]:
        arrow, place = symbols.force(at, load, frame)
        shapes += arrow
        labels.append(symbols.Label(place, f"{style.number(load.Length)} {unit}".strip(), style.LOAD))
    return shapes, labels
