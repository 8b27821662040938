"""FreeCAD imports this when its window opens. The rest waits until the workbench is chosen."""

from __future__ import annotations

import FreeCAD as App
import FreeCADGui as Gui

from .style import icon


class TrussWorkbench(Gui.Workbench):
    MenuText = "Truss"
    ToolTip = "Solve a sketch, wires or edges as a pin-jointed truss"
    Icon = icon("truss")

    def Initialize(self) -> None:
        from .commands import COMMANDS

        for name, command in COMMANDS.items():
            Gui.addCommand(name, command)
        names = list(COMMANDS)
        for first_of_group in ("Truss_Solve", "Truss_Import"):
            names.insert(names.index(first_of_group), "Separator")
        self.appendToolbar("Truss", names)
        self.appendMenu("T&russ", names)

    def Activated(self) -> None:
        """A row of its own, the first time: at the end of FreeCAD's first row, the toolbar is off a laptop's screen."""
        from .qt import QtWidgets

        settings, window = App.ParamGet("User parameter:BaseApp/Preferences/Mod/trussbridge"), Gui.getMainWindow()
        if not settings.GetBool("ToolbarPlaced") and (bar := window.findChild(QtWidgets.QToolBar, "Truss")):
            window.insertToolBarBreak(bar)
            settings.SetBool("ToolbarPlaced", True)

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


Gui.addWorkbench(TrussWorkbench())
