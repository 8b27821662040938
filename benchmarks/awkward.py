"""Shapes that catch out a spatial index or an ordering. Each takes roughly the number of members wanted."""

from __future__ import annotations

import numpy as np
from models import Sample, bridge, roof


def hub(members: int) -> Sample:
    """Half the members are spokes of one joint, and the rest join their feet in rows."""
    side = round((members / 2) ** 0.5)
    feet = np.arange(side * side).reshape(side, side)
    points = np.vstack([np.indices((side, side, 1)).reshape(3, -1).T, (side / 2, side / 2, side / 2)])
    rows = np.column_stack([feet[:, :-1].ravel(), feet[:, 1:].ravel()])
    spokes = np.column_stack([feet.ravel(), np.full(feet.size, feet.size)])
    return Sample(points, np.vstack([rows, spokes]), feet[:, ::4].ravel(), np.array([feet.size]), 3)


def chords(members: int) -> Sample:
    """A bridge whose two chords are each one line, on which all the web members end."""
    panels = members // 4
    whole = bridge(panels)
    web = whole.members[2 * panels :]
    ends = np.vstack([web, [(0, 2 * panels), (1, 2 * panels + 1)]])
    return Sample(whole.points, ends, whole.pinned, whole.loaded, 2)


def triangulation(members: int) -> Sample:
    from scipy.spatial import Delaunay

    side = round((members / 3) ** 0.5)
    grid = np.indices((side, side)).reshape(2, -1).T
    inner = ((grid > 0) & (grid < side - 1)).all(axis=1)
    points = grid + inner[:, None] * np.random.default_rng(0).uniform(-0.4, 0.4, grid.shape)
    cells = Delaunay(points).simplices
    ends = np.unique(np.sort(np.vstack([cells[:, :2], cells[:, 1:], cells[:, ::2]])), axis=0)
    return Sample(np.pad(points, ((0, 0), (0, 1))), ends, np.flatnonzero(~inner), np.flatnonzero(inner)[::10], 2)


def shuffled(members: int) -> Sample:
    whole, rng = roof(round((members / 8) ** 0.5)), np.random.default_rng(0)
    new = rng.permutation(len(whole.points))
    return Sample(
        whole.points[np.argsort(new)], rng.permutation(new[whole.members]), new[whole.pinned], new[whole.loaded], 3
    )


def pieces(members: int) -> Sample:
    """Separate bridges of 41 members."""
    one, copy = bridge(10), np.arange(members // 41)
    shift, first = np.column_stack([copy % 30 * 40, copy // 30 * 10, 0 * copy]), copy[:, None] * len(one.points)
    points, ends = (one.points + shift[:, None]).reshape(-1, 3), (one.members + first[:, None]).reshape(-1, 2)
    return Sample(points, ends, (one.pinned + first).ravel(), (one.loaded + first).ravel(), 2)


FAMILIES = {shape.__name__: shape for shape in (hub, chords, triangulation, shuffled, pieces)}
