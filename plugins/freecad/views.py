"""How our objects look: icon, colour and labels."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from pivy import coin

from . import style
from .kinds import KINDS
from .labels import Plate, plate, thinner
from .objects import Feature
from .qt import QtCore

_LOOKS = {  # icon, colour, line width
    **{role: (kind.icon, kind.colour, 2) for role, kind in KINDS.items()},
    "Truss": ("truss", style.INK, 2),
    "Members": ("members", style.INK, 1),
    "ImportedSupports": ("support", style.REACTION, 2),
    "ImportedLoads": ("load", style.LOAD, 2),
    "Results": ("results", style.INK, 2),
    "Forces": ("results", style.IDLE, 6),
    "Reactions": ("support", style.REACTION, 2),
    "Deformed": ("members", style.DEFORMED, 1.5),
    "Problems": ("problem", style.ERROR, 2),
}


def dress(obj: Any) -> None:
    view = obj.ViewObject
    view.Proxy = View()
    if hasattr(view, "LineColor"):
        _, colour, view.LineWidth = _LOOKS[obj.Role]
        view.ShapeColor = view.LineColor = view.PointColor = style.rgb(colour)
        view.PointSize = 6 if obj.Role == "Members" else 1
        view.DrawStyle = "Dashed" if obj.Role == "Deformed" else "Solid"


def _recolour(view: Any) -> None:
    """FreeCAD colours a hidden shape by its old number of edges, and gives any further ones random colours."""
    with suppress(ReferenceError):  # deleted meanwhile
        view.LineColorArray = view.LineColorArray


class View(Feature):
    def attach(self, view: Any) -> None:
        self.obj = view.Object
        self.plates: list[Plate] = []
        self.labels = coin.SoSwitch()
        self.pick_style = coin.SoPickStyle()
        if self.obj.isDerivedFrom("Part::Feature"):
            on_top = coin.SoAnnotation()
            on_top.addChild(self.labels)
            view.RootNode.insertChild(self.pick_style, 0)
            view.RootNode.addChild(on_top)
            self.updateData(self.obj, "LabelTexts")
            self.onChanged(view, "Visibility")

    def getIcon(self) -> str:
        return style.icon("problem" if getattr(self.obj, "Problem", "") else _LOOKS[self.obj.Role][0])

    def onChanged(self, view: Any, name: str) -> None:
        if name == "Visibility" and hasattr(self, "labels"):
            self.labels.whichChild = coin.SO_SWITCH_ALL if view.Visibility else coin.SO_SWITCH_NONE
            thinner.labels_changed()
            if view.Visibility and getattr(self.obj, "Role", "") == "Forces" and not self.obj.Document.Restoring:
                QtCore.QTimer.singleShot(0, lambda: _recolour(view))

    def updateData(self, obj: Any, name: str) -> None:
        if name == "Problem":
            obj.ViewObject.signalChangeIcon()
        if name in ("LabelPoints", "LabelColours", "LabelTexts") and hasattr(obj, "LabelTexts"):
            # Clicks pass through symbols and results, to the vertices and edges beneath.
            self.pick_style.style = coin.SoPickStyle.SHAPE if obj.Role == "Members" else coin.SoPickStyle.UNPICKABLE
            self.labels.removeAllChildren()
            labels = zip(obj.LabelPoints, obj.LabelColours, obj.LabelTexts)
            self.plates = [plate(at, colour[:3], text) for at, colour, text in labels]
            for label in self.plates:
                self.labels.addChild(label.switch)
            thinner.labels_changed()

    def doubleClicked(self, view: Any) -> bool:
        from .dialogs import edit

        return edit(view.Object)
