"""Colours, numbers and units as the command shows them."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Mapping

TENSION = "#1678c8"
COMPRESSION = "#d55e00"
IDLE = "#8c8c8c"
REACTION = "#00906a"
LOAD = "#b8508c"
DEFORMED = "#9a9a9a"
INK = "#1a1a1a"
ERROR = "#e0202a"

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
NEWTONS = {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": 4.4482216152605, "kip": 4448.2216152605}
MOST_SYMBOLS = 200  # labels or symbols of one kind; more would hide the truss and slow the view


def icon(name: str) -> str:
    return str(Path(__file__).parent / "icons" / f"{name}.svg")


def rgb(colour: str) -> tuple[float, ...]:
    """Three values, because a fourth means transparency up to FreeCAD 1.0 and its opposite after."""
    return tuple(int(colour[start : start + 2], 16) / 255 for start in (1, 3, 5))


def number(value: float) -> str:
    """Four significant figures, never cutting a whole number."""
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value + 0.0:.4g}"
    value = float(f"{value:.10g}")  # so that round-off does not tip equal forces to different sides
    text = f"{value:.{max(3 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def counted(count: int, noun: str) -> str:
    return f"{count} {noun if count == 1 else 'vertices' if noun == 'vertex' else noun + 's'}"


def shown_unit(units: Mapping[str, str] | None, quantity: str) -> tuple[str, float]:
    """The name of the unit for a length, force, displacement or stress, and the factor from the model's own."""
    if units is None:
        return "", 1.0
    if quantity in units:
        return units[quantity], 1.0
    small = "in" if units["length"] in ("in", "ft") else "mm"
    to_small = MILLIMETRES[units["length"]] / MILLIMETRES[small]
    if quantity == "displacement":
        return small, to_small
    name, force = ("MPa", "N") if small == "mm" else ("psi", "lbf") if units["force"] == "lbf" else ("ksi", "kip")
    return name, NEWTONS[units["force"]] / NEWTONS[force] / to_small**2
