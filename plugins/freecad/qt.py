"""Qt, from whichever PySide this FreeCAD has."""

from PySide import QtCore, QtGui

try:
    from PySide import QtWidgets
except ImportError:  # 0.20 keeps the widgets in QtGui
    QtWidgets = QtGui

__all__ = ["QtCore", "QtGui", "QtWidgets"]
