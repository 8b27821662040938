"""The Truss workbench for FreeCAD. It gathers lines and notes, runs the trussbridge command, and draws the answer."""
