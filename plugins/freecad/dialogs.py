"""Small forms in the Tasks panel. They leave the 3D view free, so the selection can change while one is open."""

from __future__ import annotations

import math
import re
from types import SimpleNamespace
from typing import Any, Callable, Mapping, Sequence

import FreeCADGui as Gui

from . import handover, objects, picks, results, style
from .kinds import KINDS, NO_UNIT, Field
from .picks import Picked, Refusal
from .qt import QtCore, QtGui, QtWidgets
from .tasks import transaction

Values = Mapping[str, Any]
_NOTES_HINT = "combo ULS = 1.35 dead + 1.5 wind\nself weight case=dead\njoin crossings"


def selected(on: str) -> Picked:
    """The selected vertices; or the selected edges and whole objects. Of ours, only an imported model counts."""
    selection, clicks = [], []
    for item in Gui.Selection.getSelectionEx("", 0):
        paths = item.SubElementNames or [""]
        selection += [(item.Object, path) for path in paths]
        points = item.PickedPoints if on == "vertex" and len(item.PickedPoints) == len(paths) else [None] * len(paths)
        clicks += [point if point is not None and point.Length else None for point in points]  # zero: not by a click
    chosen: Picked = {}
    for source, found in picks.picked(selection, clicks).items():
        if handover.role(source) not in ("", "Members"):
            continue
        if found is None and on == "edge":
            chosen[source] = None
        elif fitting := [pick for pick in found or () if len(pick) == (1 if on == "vertex" else 2)]:
            chosen[source] = fitting
    return chosen


class Form:
    """A row for each field. `says` gives a line about the values and the selection, or raises `Refusal`."""

    def __init__(
        self,
        title: str,
        icon: str,
        fields: Sequence[Field],
        values: Values,
        says: Callable[[Values], str],
        apply: Callable[[Values], None],
    ) -> None:
        self._fields, self._says, self._apply = fields, says, apply
        self.form = QtWidgets.QWidget(objectName="TrussForm", windowTitle=title)
        self.form.setWindowIcon(QtGui.QIcon(style.icon(icon)))
        self._rows = QtWidgets.QFormLayout(self.form)
        self._inputs = {field.name: self._row(field, values.get(field.name, field.default)) for field in fields}
        self._status = QtWidgets.QLabel(objectName="Status", wordWrap=True, textFormat=QtCore.Qt.PlainText)
        self._status.setMinimumHeight(3 * self._status.fontMetrics().lineSpacing())
        self._rows.addRow(self._status)
        # Once for a whole box selection, not for each edge in it.
        self._soon = QtCore.QTimer(self.form, singleShot=True, interval=0)
        self._soon.timeout.connect(self.refresh)
        self.refresh()
        Gui.Selection.addObserver(self)
        Gui.Control.showDialog(self)

    def _row(self, field: Field, value: Any) -> Any:
        if field.type == "Bool":
            widget = QtWidgets.QCheckBox(checked=value)
            changed = widget.toggled
        elif field.type == "StringList":
            widget = QtWidgets.QPlainTextEdit("\n".join(value), placeholderText=_NOTES_HINT)
            changed = widget.textChanged
        elif field.type == "Float":
            widget = QtWidgets.QLineEdit(f"{value:.15g}")
            changed = widget.textChanged
        else:
            widget = QtWidgets.QComboBox(editable=field.type == "String")
            widget.setCompleter(None)  # it would finish "rod 2" as "rod 20"
            widget.setMinimumWidth(90)
            widget.addItems(list(field.choices))
            widget.setCurrentText(value)
            changed = widget.currentTextChanged
        widget.setObjectName(field.name)
        changed.connect(self.addSelection)
        if field.type == "StringList":
            self._rows.addRow(QtWidgets.QLabel(field.label))
            self._rows.addRow(widget)
        else:
            self._rows.addRow(field.label, widget)
        return widget

    def _counts(self, field: Field) -> bool:
        return not field.only_for or field.only_for == self._inputs["Type"].currentText()

    def values(self) -> Values:
        readers = {
            "Bool": lambda field, widget: widget.isChecked(),
            "StringList": lambda field, widget: widget.toPlainText().splitlines(),
            "Float": lambda field, widget: _number(widget.text(), field.label),
        }
        return {
            field.name: readers.get(field.type, lambda field, widget: widget.currentText())(
                field, self._inputs[field.name]
            )
            if self._counts(field)
            else field.default
            for field in self._fields
        }

    def refresh(self) -> bool:
        for field in filter(lambda field: field.only_for, self._fields):
            for widget in (self._inputs[field.name], self._rows.labelForField(self._inputs[field.name])):
                widget.setVisible(self._counts(field))
        try:
            text, fine = self._says(self.values()), True
        except Refusal as problem:
            text, fine = str(problem), False
        self._status.setText(text)
        self._status.setStyleSheet("" if fine else f"color: {style.ERROR}")
        return fine

    def addSelection(self, *details: object) -> None:
        self._soon.start()

    removeSelection = setSelection = clearSelection = addSelection

    def accept(self) -> bool:
        if not self.refresh():
            return False
        self._apply(self.values())
        Gui.Selection.clearSelection()
        return self.reject()

    def reject(self) -> bool:
        Gui.Selection.removeObserver(self)
        Gui.Control.closeDialog()
        return True


def _number(text: str, label: str) -> float:
    plain = text.strip().replace("−", "-") or "0"
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", plain):
        raise Refusal(f'{label}: "{text}" could be read in two ways; use a decimal point, and no thousands separator.')
    try:
        if math.isfinite(value := float(plain.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise Refusal(f'{label}: "{text}" is not a number.')


def _where(on: str, obj: Any, otherwise: str = "") -> str:
    if chosen := selected(on):
        count = sum(len(found) for found in chosen.values() if found is not None)
        parts = [f"all of {source.Label}" for source, found in chosen.items() if found is None]
        return "On " + ", ".join(parts + ([style.counted(count, on)] if count else [])) + "."
    if obj is not None and not obj.Problem:
        return "Where it is now; select to move it."
    if otherwise:
        return otherwise
    raise Refusal(f"Select {'vertices' if on == 'vertex' else 'edges'} in the 3D view; hold Ctrl for several.")


def _current(obj: Any, fields: Sequence[Field]) -> Values:
    return {field.name: getattr(obj, field.name) for field in fields}


def _assign(obj: Any, values: Values) -> None:
    for name, value in values.items():
        if getattr(obj, name) != value:
            setattr(obj, name, value)


def attachment(truss: Any, role: str, obj: Any = None) -> None:
    """Add a support, load or section, or change `obj`."""
    kind, cases = KINDS[role], handover.case_names(truss)
    fields = [field._replace(choices=cases) if field.name == "Case" else field for field in kind.fields]

    def says(values: Values) -> str:
        everywhere = "On all members; select edges for only those." if role == "Section" and obj is None else ""
        where, note = _where(kind.on, obj, everywhere), kind.note(SimpleNamespace(**values))
        if not note:
            raise Refusal("Give a value.")
        return f"{where}\nNote: {note}"

    def apply(values: Values) -> None:
        with transaction(truss.Document, kind.title):
            if obj is None:
                objects.add(truss, role, selected(kind.on), values)
                return
            _assign(obj, values)
            if chosen := selected(kind.on):
                picks.attach(obj, chosen)

    Form(kind.title, kind.icon, fields, _current(obj, fields) if obj else _first_values(truss, role), says, apply)


def _first_values(truss: Any, role: str) -> Values:
    """The truss's own units; and for a load, the way that is down for it."""
    units = handover.units_of(truss)
    force = units["force"] if units else NO_UNIT
    if role == "Load":
        up = objects.frame_of(handover.members_of(truss)).up
        return {"Unit": force, "Fy" if abs(up.y) > abs(up.z) else "Fz": -10.0}
    return {"Unit": {"kip": "kip/ft", "lbf": "lbf/ft", NO_UNIT: NO_UNIT}.get(force, "kN/m")}


def _properties(obj: Any, title: str, icon: str, fields: Sequence[Field]) -> None:
    def apply(values: Values) -> None:
        with transaction(obj.Document, title):
            _assign(obj, values)

    Form(title, icon, fields, _current(obj, fields), lambda values: "", apply)


def _members(obj: Any) -> None:
    def apply(values: Values) -> None:
        if chosen := {source: found for source, found in selected("edge").items() if source is not obj}:
            with transaction(obj.Document, "Members"):
                picks.attach(obj, chosen)

    Form("Members", "members", (), {}, lambda values: _where("edge", obj), apply)


def edit(obj: Any) -> bool:
    """Open the form for one of our objects. False if it has none."""
    if Gui.Control.activeDialog():
        return True
    Gui.Selection.clearSelection()
    if obj.Role in KINDS and (truss := handover.truss_of(obj)) is not None:
        attachment(truss, obj.Role, obj)
    elif obj.Role == "Truss":
        imported = bool(handover.members_of(obj).Model)
        _properties(obj, "Notes", "notes", objects.TRUSS_FIELDS[imported:])
    elif obj.Role == "Results":
        case, *others = results.FIELDS
        _properties(obj, "Results", "results", [case._replace(choices=obj.getEnumerationsOfProperty("Case")), *others])
    elif obj.Role == "Members" and not obj.Model:
        _members(obj)
    else:
        return False
    return True
