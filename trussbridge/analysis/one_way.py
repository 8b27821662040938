"""Tension-only and compression-only members.

The answer minimises the total energy Σ ½ k e² − F·u, in which a slack member counts for nothing. That is convex, so
Newton's method with an exact line search reaches it from any start, where switching members off and on can cycle or
pass through a mechanism. Slack members keep a trace of stiffness in the Newton matrix only, never in the forces.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trussbridge.analysis.cholesky import Factor, factorise
from trussbridge.analysis.equilibrium import BALANCED, force_scale, unbalanced
from trussbridge.analysis.stiffness import Structure, factorise_nearly, stiffness_matrix
from trussbridge.model.arrays import Floats, Ints, Mask

TRACE = 1e-7
MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Settled:
    unknowns: Floats
    force: Floats
    slack: Mask
    runaway: Floats | None = None  # if there is no answer: the unknowns' movement, which nothing stops
    loose: bool = False  # the slack members leave some play, so the displacements are one answer of several


def settle(
    structure: Structure, stiffness: Floats, sense: Ints, load: Floats, unknowns: Floats, force: Floats, locked: float
) -> Settled:
    """One case, starting from its linear solution. `sense` is +1 for tension only, −1 for compression only, else 0."""
    trace = TRACE * np.minimum(stiffness, np.median(stiffness))
    stretch = force / stiffness
    scale = force_scale(load[:, None], force[:, None], np.array([locked]))[0]
    factor, factored = None, np.zeros(len(sense), bool)
    for _ in range(MOST_STEPS):
        slack = sense * stretch < 0
        force = np.where(slack, 0.0, stiffness * stretch)
        residual = unbalanced(structure, load, force)
        if np.abs(residual).max(initial=0.0) <= BALANCED * max(scale, np.abs(force).max()):
            break
        if factor is None or (slack != factored).any():
            factor, factored = _factor(structure, np.where(slack, trace, stiffness)), slack
        direction = factor.solve(residual[:, None])[:, 0]
        rate = structure.reduced @ direction
        # Far enough along, only two-way members and those that tighten resist. If they do not, nothing will.
        tightens = sense * rate >= 0
        if (stiffness * rate**2)[tightens].sum() < 1e3 * TRACE * (trace * rate**2)[~tightens].sum():
            work = load @ direction
            if work > 1e-8 * scale * np.abs(direction).max():
                return Settled(unknowns, force, slack, runaway=direction)
        step = _line_minimum(stiffness, sense, stretch, rate, float(residual @ direction))
        unknowns, stretch = unknowns + step * direction, stretch + step * rate
    slack = sense * stiffness * stretch < -1e-9 * scale
    force = np.where(sense * stretch < 0, 0.0, stiffness * stretch)
    if not slack.any() or not structure.unknowns:
        return Settled(unknowns, force, slack)
    if factor is None or (slack != factored).any():
        factor = _factor(structure, np.where(slack, trace, stiffness))
    rate = structure.reduced @ factor.solve(np.random.default_rng(0).standard_normal((len(load), 1)))[:, 0]
    return Settled(unknowns, force, slack, loose=(trace * rate**2)[slack].sum() > (stiffness * rate**2)[~slack].sum())


def _factor(structure: Structure, stiffness: Floats) -> Factor:
    assert structure.fronts is not None
    matrix = stiffness_matrix(structure, stiffness)
    return factorise(structure.fronts, matrix) or factorise_nearly(structure, matrix)


def _line_minimum(stiffness: Floats, sense: Ints, stretch: Floats, rate: Floats, descent: float) -> float:
    """The step t at which the energy stops falling. Its slope is −`descent` at 0, and bends where a member switches."""
    curvature = stiffness * rate**2
    taut = sense * stretch >= 0
    switching = np.flatnonzero(np.where(taut, sense * rate < 0, sense * rate > 0))
    at = -stretch[switching] / rate[switching]
    order = np.argsort(at)
    switching, at = switching[order], np.concatenate([[0.0], at[order]])
    changes = np.where(taut[switching], -1, 1) * curvature[switching]
    bends = np.maximum(curvature[taut].sum() + np.concatenate([[0.0], np.cumsum(changes)]), 0.0)
    slopes = np.concatenate([[0.0], np.cumsum(bends[:-1] * np.diff(at))]) - descent
    last = max(int(np.searchsorted(slopes, 0.0)) - 1, 0)
    return float(at[last] - slopes[last] / bends[last] if bends[last] > 0 else at[last])
