"""One case's results in a spreadsheet: members on the left, joints on the right."""

from __future__ import annotations

import math
from typing import Any, Sequence

from . import style

MOST_ROWS = 1000  # FreeCAD fills a sheet one cell at a time; export .xlsx for more
HEADER_ROW = 3


def sense(result: Any, row: int) -> str:
    force = result["force"][row]
    return "slack" if "slack" in result and result["slack"][row] else "T" if force > 0 else "C" if force < 0 else ""


def fill(sheet: Any, model: Any, result: Any) -> None:
    members, joints = _member_columns(model, result), _joint_columns(model, result)
    # In a large model: the members with most force; the supports, and then the joints that move most.
    member_rows = _chosen([abs(force) for force in result["force"]])
    moves = zip(result["reaction"], result["displacement"])
    joint_rows = _chosen([math.inf if any(reaction) else math.hypot(*move) for reaction, move in moves])
    title = f"Case {result['name']}. Tension is positive."
    if max(len(result["force"]), len(result["reaction"])) > MOST_ROWS:
        title += f" Only the {MOST_ROWS} most loaded members and joints are here; export .xlsx for all."
    _set(sheet, "A1", title)
    _set(sheet, "A2", _caveat(model, result))
    sheet.mergeCells("A1:H1")
    sheet.mergeCells("A2:H2")
    _write(sheet, members, member_rows, first=0)
    _write(sheet, joints, joint_rows, first=len(members) + 1)
    sheet.recompute()


def _caveat(model: Any, result: Any) -> str:
    if "utilisation" not in result:
        return ""
    checks = zip(result["force"], model["checks"]["yield_ratio"], model["checks"]["euler_force"])
    lacking = sum(yielding is None or (force < 0 and euler is None) for force, yielding, euler in checks)
    text = "Utilisation is elastic, with no safety factors."
    return f"{text} Yield or buckling is not checked in {style.counted(lacking, 'member')}." if lacking else text


def _rounded_up(ratios: Sequence[float | None]) -> list[float | None]:
    """FreeCAD shows two decimals, and a member just over 1 must not read as 1.00."""
    return [ratio and math.ceil(round(100 * ratio, 6)) / 100 for ratio in ratios]


def _chosen(weights: Sequence[float]) -> list[int]:
    return sorted(sorted(range(len(weights)), key=lambda row: -weights[row])[:MOST_ROWS])


def _column(model: Any, title: str, quantity: str, values: Sequence[float | None]) -> dict[str, list[Any]]:
    unit, factor = style.shown_unit(model["units"], quantity)
    return {f"{title} ({unit})" if unit else title: [None if value is None else value * factor for value in values]}


def _member_columns(model: Any, result: Any) -> dict[str, list[Any]]:
    members, ids, xyz = model["members"], model["joints"]["id"], model["joints"]["xyz"]
    columns = {
        "Member": members["id"],
        "Joints": [f"{ids[near]} to {ids[far]}" for near, far in members["ends"]],
        "Section": members.get("section"),
        **_column(model, "Length", "length", [math.dist(xyz[near], xyz[far]) for near, far in members["ends"]]),
        **_column(model, "Force", "force", result["force"]),
        "T or C": [sense(result, row) for row in range(len(members["id"]))],
        **_column(model, "Stress", "stress", result["stress"]),
        "Utilisation": _rounded_up(result["utilisation"]) if "utilisation" in result else None,
    }
    return {title: values for title, values in columns.items() if values is not None}


def _joint_columns(model: Any, result: Any) -> dict[str, list[Any]]:
    columns = {"Joint": model["joints"]["id"]}
    supported = [reaction if any(reaction) else [None] * 3 for reaction in result["reaction"]]
    for prefix, quantity, vectors in (
        ("", "length", model["joints"]["xyz"]),
        ("u", "displacement", result["displacement"]),
        ("R", "force", supported),
    ):
        for axis, values in zip("xyz", zip(*vectors)):
            columns.update(_column(model, prefix + axis, quantity, values))
    return columns


def _write(sheet: Any, columns: dict[str, list[Any]], rows: list[int], first: int) -> None:
    for position, (title, values) in enumerate(columns.items(), first):
        letter = chr(ord("A") + position)
        _set(sheet, f"{letter}{HEADER_ROW}", title)
        sheet.setStyle(f"{letter}{HEADER_ROW}", "bold")
        sheet.setColumnWidth(letter, 140 if title == "Section" else 100)
        sheet.setAlignment(f"{letter}{HEADER_ROW}:{letter}{HEADER_ROW + len(rows)}", "right|vcenter")
        for line, row in enumerate(rows, HEADER_ROW + 1):
            _set(sheet, f"{letter}{line}", values[row])


def _set(sheet: Any, cell: str, value: str | float | None) -> None:
    """The apostrophe keeps a name such as =A1 or 3m from being worked out."""
    if value not in (None, ""):
        sheet.set(cell, f"'{value}" if isinstance(value, str) else f"{value:.12g}")
