"""From where a truss is seen: square on for a plane truss, and from above one corner for a space truss."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trussbridge.model.arrays import Floats, norms
from trussbridge.model.truss import Truss

# Degrees round from the front, and above the horizon. A true isometric hides the joints of a grid behind one another.
_CORNERS = [(turn, rise) for rise in (24, 17, 32) for turn in (32, 24, 38, 17, 57, 66)]
_MOST_COMPARED = 300


@dataclass(frozen=True, eq=False)
class View:
    origin: Floats  # (3,) a point of the model
    axes: Floats  # rows: across the sheet, up the sheet, towards the eye

    def to_sheet(self, points: Floats) -> Floats:
        return (points - self.origin) @ self.axes.T

    def to_model(self, points: Floats) -> Floats:
        return points @ self.axes + self.origin

    def turned(self, vectors: Floats) -> Floats:
        """The model's vectors in the sheet's axes."""
        return vectors @ self.axes.T


def view_of(truss: Truss) -> View:
    origin = truss.xyz[0]
    if truss.dimension == 2:
        return View(origin, truss.axes)
    rows = np.linspace(0, len(truss.ends) - 1, min(len(truss.ends), _MOST_COMPARED)).astype(int)
    bars = truss.xyz[truss.ends[rows]] - origin
    views = [_from_corner(truss.axes, turn, rise) for turn, rise in _CORNERS]
    return View(origin, min(views, key=lambda axes: _confusion(bars, axes)))


def _from_corner(axes: Floats, turn: float, rise: float) -> Floats:
    right, up, front = axes
    turn, rise = np.radians([turn, rise])
    across = np.cos(turn) * right - np.sin(turn) * front
    eye = np.cos(rise) * (np.sin(turn) * right + np.cos(turn) * front) + np.sin(rise) * up
    return np.array([across, np.cross(eye, across), eye])


def _confusion(bars: Floats, axes: Floats) -> float:
    """How much members hide one another, or are seen end on."""
    flat = bars @ axes[:2].T
    spans = flat[:, 1] - flat[:, 0]
    lengths = np.maximum(norms(spans), 1e-300)
    along = spans / lengths[:, None]
    offsets = flat.mean(axis=1)[None] - flat.mean(axis=1)[:, None]
    beside = np.abs(offsets[..., 0] * along[:, None, 1] - offsets[..., 1] * along[:, None, 0])
    abreast = np.abs(np.einsum("ijk,ik->ij", offsets, along)) < lengths[:, None] / 2
    hidden = abreast & (np.abs(along @ along.T) > 0.98) & (beside < 0.08 * np.median(lengths))
    return float(hidden.sum() + 2 * (lengths < 0.4 * norms(bars[:, 1] - bars[:, 0])).sum())
