"""OpenSeesPy on a benchmark truss, with Mumps, its fastest solver here.  Usage: peer.py FAMILY SIZE"""

from __future__ import annotations

import sys

import numpy as np
import openseespy.opensees as ops
from models import AREA, FAMILIES, LOAD, MODULUS, Sample


def solve(sample: Sample) -> np.ndarray:
    """Build, analyse and read the member forces."""
    size = sample.dim
    ops.wipe()
    ops.model("basic", "-ndm", size, "-ndf", size)
    for tag, point in enumerate(sample.points[:, :size].tolist(), 1):
        ops.node(tag, *point)
    for joint in sample.pinned.tolist():
        ops.fix(joint + 1, *[1] * size)
    ops.uniaxialMaterial("Elastic", 1, MODULUS)
    for tag, (near, far) in enumerate((sample.members + 1).tolist(), 1):
        ops.element("Truss", tag, near, far, AREA, 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    load = [0.0] * (size - 1) + [LOAD]
    for joint in sample.loaded.tolist():
        ops.load(joint + 1, *load)
    ops.system("Mumps")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear")
    ops.analysis("Static")
    if ops.analyze(1):
        raise RuntimeError("OpenSees failed")
    return np.array([ops.basicForce(tag)[0] for tag in range(1, len(sample.members) + 1)])


if __name__ == "__main__":
    solve(FAMILIES[sys.argv[1]](int(sys.argv[2])))
