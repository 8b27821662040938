"""Labels that face the eye and keep their size. Where they would overlap, the lesser waits until the user zooms in."""

from __future__ import annotations

from typing import Any, NamedTuple

import FreeCADGui as Gui
from pivy import coin

from .handover import role
from .qt import QtCore, QtGui

_FIRST = ("Problems", "Reactions", "Forces")  # whose labels come before others'


class Plate(NamedTuple):
    """White text on a colour, which reads on any background."""

    at: Any
    width: int  # pixels
    height: int
    switch: Any


def plate(at: Any, colour: tuple[float, ...], text: str) -> Plate:
    picture = _picture(text, colour)
    image = coin.SoImage()
    image.horAlignment, image.vertAlignment = coin.SoImage.CENTER, coin.SoImage.HALF
    image.image.setValue(coin.SbVec2s(picture.width(), picture.height()), 4, bytes(picture.constBits()))
    place = coin.SoTranslation()
    place.translation = tuple(at)
    node, switch = coin.SoSeparator(), coin.SoSwitch()
    node.addChild(place)
    node.addChild(image)
    switch.addChild(node)
    switch.whichChild = 0
    return Plate(at, picture.width(), picture.height(), switch)


def _picture(text: str, colour: tuple[float, ...]) -> Any:
    """With its rows from the bottom up, as OpenGL has them."""
    font = QtGui.QFont()
    font.setPixelSize(round(11 * QtGui.QGuiApplication.primaryScreen().devicePixelRatio()))
    font.setBold(True)
    metrics = QtGui.QFontMetrics(font)
    picture = QtGui.QImage(metrics.horizontalAdvance(text) + 8, metrics.height() + 2, QtGui.QImage.Format_RGBA8888)
    picture.fill(QtGui.QColor.fromRgbF(*colour))
    painter = QtGui.QPainter(picture)
    painter.setFont(font)
    painter.setPen(QtGui.QColor("white"))
    painter.drawText(picture.rect(), QtCore.Qt.AlignCenter, text)
    painter.end()
    return picture.mirrored()


class Thinner:
    """Looks at the camera a few times a second: FreeCAD replaces that node at will, so it cannot be listened to."""

    def __init__(self) -> None:
        self._thinned_for: object = None
        self._timer = QtCore.QTimer(Gui.getMainWindow(), interval=250)
        self._timer.timeout.connect(self._thin)

    def labels_changed(self) -> None:
        self._thinned_for = None
        self._timer.start()

    def _thin(self) -> None:
        document = Gui.ActiveDocument
        view = document and document.ActiveView
        if not hasattr(view, "getCamera"):
            return
        state = document.Document.Name, view.getCamera(), view.getSize()
        if state == self._thinned_for:
            return
        self._thinned_for = state
        owners = [obj for obj in document.Document.Objects if obj.Visibility and _plates(obj)]
        owners.sort(key=lambda obj: (*_FIRST, obj.Role).index(obj.Role))
        taken: list[tuple[float, float, Plate]] = []
        for label in (label for obj in owners for label in _plates(obj)):
            x, y = view.getPointOnScreen(label.at)
            clear = all(
                2 * abs(x - other_x) > label.width + other.width or 2 * abs(y - other_y) > label.height + other.height
                for other_x, other_y, other in taken
            )
            label.switch.whichChild = 0 if clear else coin.SO_SWITCH_NONE
            if clear:
                taken.append((x, y, label))


def _plates(obj: Any) -> list[Plate]:
    return obj.ViewObject.Proxy.plates if role(obj) and hasattr(obj.ViewObject.Proxy, "plates") else []


thinner = Thinner()
