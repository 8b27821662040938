"""Our own format: the whole model, and results beside it. docs/json.md lists the keys."""

NAME = "trussbridge"
VERSION = 1
ONE_WAY = {0: None, 1: "tension", -1: "compression"}
