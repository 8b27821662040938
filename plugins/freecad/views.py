"""How our objects look: icon, colour, and labels that face the eye and keep their size."""

from __future__ import annotations

from typing import Any

from pivy import coin

from . import style
from .kinds import KINDS
from .objects import Feature
from .qt import QtCore, QtGui

_LOOKS = {  # icon, colour, line width
    **{role: (kind.icon, kind.colour, 2) for role, kind in KINDS.items()},
    "Truss": ("truss", style.INK, 2),
    "Members": ("members", style.INK, 2),
    "ImportedSupports": ("support", style.REACTION, 2),
    "ImportedLoads": ("load", style.LOAD, 2),
    "Results": ("results", style.INK, 2),
    "Forces": ("results", style.IDLE, 5),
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


class View(Feature):
    def attach(self, view: Any) -> None:
        self.obj = view.Object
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

    def updateData(self, obj: Any, name: str) -> None:
        if name == "Problem":
            obj.ViewObject.signalChangeIcon()
        if name in ("LabelPoints", "LabelColours", "LabelTexts") and hasattr(obj, "LabelTexts"):
            # Clicks pass through symbols and results, to the vertices and edges beneath.
            self.pick_style.style = coin.SoPickStyle.SHAPE if obj.Role == "Members" else coin.SoPickStyle.UNPICKABLE
            self.labels.removeAllChildren()
            for at, colour, text in zip(obj.LabelPoints, obj.LabelColours, obj.LabelTexts):
                self.labels.addChild(_label(at, colour[:3], text))

    def doubleClicked(self, view: Any) -> bool:
        from .dialogs import edit

        return edit(view.Object)


def _label(at: Any, colour: tuple[float, ...], text: str) -> Any:
    width, height, pixels = _plate(text, colour)
    image = coin.SoImage()
    image.horAlignment, image.vertAlignment = coin.SoImage.CENTER, coin.SoImage.HALF
    image.image.setValue(coin.SbVec2s(width, height), 4, pixels)
    place = coin.SoTranslation()
    place.translation = tuple(at)
    node = coin.SoSeparator()
    node.addChild(place)
    node.addChild(image)
    return node


def _plate(text: str, colour: tuple[float, ...]) -> tuple[int, int, bytes]:
    """White on a colour, which reads on any background: width, height and RGBA rows from the bottom up."""
    font = QtGui.QFont()
    font.setPixelSize(round(11 * QtGui.QGuiApplication.primaryScreen().devicePixelRatio()))
    font.setBold(True)
    metrics = QtGui.QFontMetrics(font)
    width, height = metrics.horizontalAdvance(text) + 8, metrics.height() + 2
    image = QtGui.QImage(width, height, QtGui.QImage.Format_RGBA8888)
    image.fill(QtGui.QColor.fromRgbF(*colour))
    painter = QtGui.QPainter(image)
    painter.setFont(font)
    painter.setPen(QtGui.QColor("white"))
    painter.drawText(image.rect(), QtCore.Qt.AlignCenter, text)
    painter.end()
    upturned = image.mirrored()
    return width, height, bytes(upturned.constBits())
