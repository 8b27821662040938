"""Fails unless our answer and the peer's, both in the current folder, agree."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np


def saved_forces(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    return np.load(folder / "ours.npy"), np.load(folder / "peer.npy")


def vtu_forces(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """Sorted, since a drawing's members are numbered by position."""
    forces = meshio.read(folder / "out.vtu").cell_data["axial_force"][0]
    peer = np.load(folder / "peer.npy")
    in_kilonewtons = np.abs(peer).max() > 500 * np.abs(forces).max()
    return np.sort(forces) * (1000 if in_kilonewtons else 1), np.sort(peer)


def ccx_displacements(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    deck = (folder / "roof35.inp").read_text().replace("*NODE FILE\nU", "*NODE PRINT, NSET=NALL\nU")
    (folder / "printed.inp").write_text(deck)
    subprocess.run(["ccx", "printed"], cwd=folder, check=True, capture_output=True)
    rows = [line.split() for line in (folder / "printed.dat").read_text().splitlines()]
    theirs = np.array([row[1:] for row in rows if len(row) == 4], float)
    return meshio.read(folder / "out.vtu").point_data["displacement"], theirs


if __name__ == "__main__":
    got, wanted = globals()[sys.argv[1]](Path())
    np.testing.assert_allclose(got, wanted, rtol=0, atol=2e-6 * np.abs(wanted).max())
