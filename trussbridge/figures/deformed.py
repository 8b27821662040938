"""The deformed shape, and how much it is magnified."""

from __future__ import annotations

import math

import numpy as np

from trussbridge.analysis.solution import Result, Solution
from trussbridge.model.arrays import Floats, norms
from trussbridge.model.truss import Truss


def shape_of(solution: Solution, result: Result) -> Floats:
    """(joints, 3) displacements to draw.

    A held direction is zero only by convention, and would put a spike in the shape. There the joint goes with its
    neighbours: the amounts `a` along held directions B make Σ |Δu|² / L over the members least, for u + B a.
    """
    truss, held = solution.truss, solution.held
    if not len(held):
        return result.displacement
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    members, joints, count = len(truss.ends), len(truss.xyz), len(held)
    weights = np.outer(truss.lengths**-0.5, (-1.0, 1.0)).ravel()
    slopes = sparse.coo_array((weights, (np.repeat(np.arange(members), 2), truss.ends.ravel())), (members, joints))
    stretch = sparse.csr_array(sparse.kron(slopes, np.eye(3)))
    rows = (3 * held.joint[:, None] + np.arange(3)).ravel()
    along = sparse.csr_array((held.direction.ravel(), (rows, np.repeat(np.arange(count), 3))), (3 * joints, count))
    effect = stretch @ along
    normal = effect.T @ effect
    # Bars in a line have no neighbour to follow; a faint pull towards zero keeps them where they are.
    normal = normal + sparse.identity(count) * 1e-10 * (normal.diagonal().max() or 1.0)
    amounts = spsolve(sparse.csc_array(normal), -effect.T @ (stretch @ result.displacement.ravel()))
    return result.displacement + (along @ np.atleast_1d(amounts)).reshape(-1, 3)


def magnification(truss: Truss, displacement: Floats) -> float:
    """A round factor that makes the shape plain to see without tangling it; 0 if nothing moves."""
    size, largest = float(np.ptp(truss.xyz, axis=0).max()), float(norms(displacement).max())
    if largest <= 1e-14 * size:
        return 0.0
    wanted = 0.045 * size / largest
    # No member should seem to turn or stretch by more than a quarter.
    turns = norms(displacement[truss.ends[:, 1]] - displacement[truss.ends[:, 0]]) / truss.lengths
    wanted = min(wanted, 0.25 / max(float(np.quantile(turns, 0.98)), 1e-300))
    decade = 10.0 ** math.floor(math.log10(wanted))
    return max((step for step in (2, 2.5, 4, 5) if step * decade <= wanted), default=1) * decade
