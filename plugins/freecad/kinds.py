"""Supports, loads and sections: the properties that each has, the note that it makes of them, and its symbol."""

from __future__ import annotations

import math
from typing import Any, Callable, NamedTuple, Sequence, Tuple

import Part
from FreeCAD import Vector

from . import style, symbols
from .picks import Found
from .symbols import AXES, Frame, Label

Drawn = Tuple[Sequence[Any], Sequence[Label]]
NO_UNIT = "model's own"
FORCE_UNITS = ("kN", "N", "MN", "kip", "lbf", NO_UNIT)
PER_LENGTH_UNITS = ("kN/m", "N/mm", "N/m", "kN/mm", "kip/ft", "kip/in", "lbf/ft", "lbf/in", NO_UNIT)
PROFILES = ("CHS 88.9x4", "RHS 100x50x4", "SHS 60x4", "L 60x60x6", "rod 20", "rect 45x145", "A=1200 mm2")
MATERIALS = ("S355", "S275", "S235", "A36", "A992", "steel", "6061-T6", "C24", "E=210 GPa")


class Field(NamedTuple):
    """A property, and its row in the dialog."""

    name: str
    type: str  # Float, Bool, String, StringList or Enumeration
    label: str
    default: Any
    choices: Sequence[str] = ()  # for a String, only suggestions
    only_for: str = ""  # the value of Type for which it counts


class Kind(NamedTuple):
    title: str
    icon: str
    colour: str
    on: str  # "vertex" or "edge"
    fields: Sequence[Field]
    note: Callable[[Any], str]  # of anything that has the fields as attributes
    draw: Callable[[Any, Found, Frame], Drawn]


def _amount(value: float, unit: str) -> str:
    return f"{value:.15g}" if unit == NO_UNIT else f"{value:.15g} {unit}"


def _components(letter: str, values: Sequence[float], unit: str) -> str:
    return " ".join(f"{letter}{axis}={_amount(value, unit)}" for axis, value in zip("xyz", values) if value)


def _case(load: Any) -> str:
    name = load.Case.strip()
    quote = "" if name.isidentifier() else "'" if '"' in name else '"'
    return f" case={quote}{name}{quote}" if name else ""


def _caption(value: float, load: Any) -> str:
    unit = "" if load.Unit == NO_UNIT else load.Unit
    return " ".join(filter(None, [style.number(value), unit, load.Case.strip()]))


def support_note(support: Any) -> str:
    """Empty if the values say nothing; so for the other notes."""
    if support.Type == "Fix":
        axes = [axis for axis, held in zip("xyz", (support.HoldX, support.HoldY, support.HoldZ)) if held]
        return " ".join(["fix", *axes]) if axes else ""
    if support.Type == "Spring":
        stiffness = _components("k", (support.Kx, support.Ky, support.Kz), support.Unit)
        return stiffness and f"spring {stiffness}"
    return f"roller {support.Slope:.15g}" if support.Type == "Roller" and support.Slope else support.Type.lower()


def draw_support(support: Any, found: Found, frame: Frame) -> Drawn:
    places = found.vertices[: style.MOST_SYMBOLS]
    if support.Type == "Spring":
        sprung = [axis for axis, stiffness in zip(AXES, (support.Kx, support.Ky, support.Kz)) if stiffness]
        return [shape for at in places for axis in sprung for shape in symbols.spring(at, axis, frame)], []
    slope, across = math.radians(support.Slope), frame.right.cross(frame.up)
    fixed = [axis for axis, held in zip(AXES, (support.HoldX, support.HoldY, support.HoldZ)) if held]
    directions = {
        "Pin": list(AXES),
        "Roller": [frame.up * math.cos(slope) - frame.right * math.sin(slope)],
        "Fix": [axis for axis in fixed if frame.dimension == 3 or abs(axis.dot(across)) < 0.99],
    }[support.Type]
    return [shape for at in places for shape in symbols.support(at, directions, frame)], []


def load_note(load: Any) -> str:
    force = _components("F", (load.Fx, load.Fy, load.Fz), load.Unit)
    return force and force + _case(load)


def draw_load(load: Any, found: Found, frame: Frame) -> Drawn:
    vector = Vector(load.Fx, load.Fy, load.Fz)
    arrows = [symbols.force(at, vector, frame) for at in found.vertices[: style.MOST_SYMBOLS] if vector.Length]
    labels = [Label(at, _caption(vector.Length, load), style.LOAD) for _, at in arrows]
    return [shape for shapes, _ in arrows for shape in shapes], labels


def line_load_note(load: Any) -> str:
    return f"q={_amount(load.Intensity, load.Unit)} {load.Direction}{_case(load)}" if load.Intensity else ""


def draw_line_load(load: Any, found: Found, frame: Frame) -> Drawn:
    shapes, labels, length = [], [], 1.2 * frame.size
    ways = {"down": -frame.up, "up": frame.up, "left": -frame.right, "right": frame.right}
    direction = ways[load.Direction.split()[0]] * math.copysign(1, load.Intensity)
    for start, end, _ in found.edges[: style.MOST_SYMBOLS // 4]:
        for share in (0.125, 0.375, 0.625, 0.875):
            shapes += symbols.arrow(start + (end - start) * share, direction, length, 0.7 * frame.size)
        above = (start + end) * 0.5 - direction * (1.5 * length)
        labels.append(Label(above, _caption(abs(load.Intensity), load), style.LOAD))
    return shapes, labels


def section_note(section: Any) -> str:
    acts = "" if section.Acts == "both ways" else section.Acts
    return " ".join(f"{section.Profile} {section.Material} {acts}".split())


def draw_section(section: Any, found: Found, frame: Frame) -> Drawn:
    """A collar on each member, clear of its middle, where the force will stand; and the name, once."""
    shapes, labels, size = [], [], frame.size
    for start, end, _ in found.edges[: style.MOST_SYMBOLS]:
        shapes.append(Part.makeCylinder(0.12 * size, 0.3 * size, start + (end - start) * 0.2, end - start))
    for start, end, _ in found.edges[:1]:
        labels.append(Label(start + (end - start) * 0.2 + frame.up * size, section_note(section), style.INK))
    return shapes, labels


_CASE = Field("Case", "String", "Load case", "")
KINDS = {
    "Support": Kind(
        "Support",
        "support",
        style.REACTION,
        "vertex",
        [
            Field("Type", "Enumeration", "Type", "Pin", ("Pin", "Roller", "Fix", "Spring")),
            Field("Slope", "Float", "Slope (°)", 0.0, only_for="Roller"),
            *(Field(f"Hold{axis.upper()}", "Bool", f"Hold {axis}", False, only_for="Fix") for axis in "xyz"),
            *(Field(f"K{axis}", "Float", f"Stiffness in {axis}", 0.0, only_for="Spring") for axis in "xyz"),
            Field("Unit", "Enumeration", "Unit", "kN/m", PER_LENGTH_UNITS, only_for="Spring"),
        ],
        support_note,
        draw_support,
    ),
    "Load": Kind(
        "Load",
        "load",
        style.LOAD,
        "vertex",
        [
            *(Field(f"F{axis}", "Float", f"Force in {axis}", 0.0) for axis in "xyz"),
            Field("Unit", "Enumeration", "Unit", "kN", FORCE_UNITS),
            _CASE,
        ],
        load_note,
        draw_load,
    ),
    "LineLoad": Kind(
        "Line load",
        "line_load",
        style.LOAD,
        "edge",
        [
            Field("Intensity", "Float", "Force per length", 1.0),
            Field("Unit", "Enumeration", "Unit", "kN/m", PER_LENGTH_UNITS),
            Field("Direction", "Enumeration", "Direction", "down", ("down", "down projected", "up", "left", "right")),
            _CASE,
        ],
        line_load_note,
        draw_line_load,
    ),
    "Section": Kind(
        "Section",
        "section",
        style.INK,
        "edge",
        [
            Field("Profile", "String", "Shape (mm)", PROFILES[0], PROFILES),
            Field("Material", "String", "Material", MATERIALS[0], MATERIALS),
            Field("Acts", "Enumeration", "Acts", "both ways", ("both ways", "tension only", "compression only")),
        ],
        section_note,
        draw_section,
    ),
}
