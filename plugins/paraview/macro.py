"""Load the trussbridge reader: from the Macros menu, with `paraview --script`, or with `runpy.run_path` in pvpython."""

import inspect

import paraview.simple

READER = "trussbridge_reader.py"  # `trussbridge plugin install` writes the whole path here

# ParaView 5.11 loads Python plugins through a function that Python 3.11 removed, so it loads none on Debian 12.
vars(inspect).setdefault("getargspec", inspect.getfullargspec)

if not hasattr(paraview.simple, "TrussbridgeReader"):
    paraview.simple.LoadPlugin(READER, ns=vars(paraview.simple))
TrussbridgeReader = paraview.simple.TrussbridgeReader
