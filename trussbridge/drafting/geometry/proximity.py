"""What lies near what, found through a k-d tree so that the work grows in step with the drawing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from trussbridge.model.arrays import Floats, Ints, norms
from trussbridge.model.findings import TrussError, refusal

_FEW = 5  # a stretch of line is halved until fewer points than this surround it


class Contacts(NamedTuple):
    """Pairs of a point and a line."""

    point: Ints
    line: Ints
    along: Floats  # where the line comes nearest, from 0 at its start to 1 at its end
    gap: Floats


def dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def lengths_of(lines: Floats) -> Floats:
    return norms(lines[:, 1] - lines[:, 0])


def foot(points: Floats, lines: Floats) -> tuple[Floats, Floats]:
    """Row by row: how far along the line it comes nearest to the point, and how near."""
    span, offset = lines[..., 1, :] - lines[..., 0, :], points - lines[..., 0, :]
    along = np.clip(dot(offset, span) / np.maximum(dot(span, span), 1e-200), 0, 1)
    return along, norms(offset - along[..., None] * span)


def groups(count: int, pairs: Ints) -> Ints:
    """(count,) a label for each item, shared by those that the pairs link."""
    graph = coo_array((np.ones(len(pairs), bool), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def least_of_each(owner: Ints, value: Floats) -> Ints:
    """For each distinct owner, in rising order, the row that has its least value."""
    order = np.lexsort((value, owner))
    return order[np.diff(owner[order], prepend=-1) != 0]


def tree_of(points: Floats) -> KDTree:
    """Compact nodes would cut a ring of points into slivers that all reach its middle, and make searches slow."""
    return KDTree(points, compact_nodes=False)


def work_allowed(items: int) -> int:
    """How many pairs a search may try. Only lines heaped on one another need more."""
    return 2_000_000 + 60 * items


def too_crowded() -> TrussError:
    return refusal(
        "limit",
        "too many lines lie on or across one another to sort out; "
        'delete the repeats, or choose the truss with a note such as "layers TRUSS"',
    )


def contacts(points: Floats, lines: Floats, reach: float | Floats) -> Contacts:
    """Every point that is within reach of a line, with that line. `reach` is one distance, or one a point."""
    reaches = np.broadcast_to(reach, len(points))
    found = [np.zeros(0, np.int64)]
    grade = np.ceil(np.log2(np.maximum(reaches, 1e-200)) / 2)  # one far-reaching point must not slow the rest
    for value in np.unique(grade) if len(lines) else ():
        rows = np.flatnonzero(grade == value)
        point, line = _candidates(points[rows], lines, float(reaches[rows].max()))
        near = foot(points[rows[point]], lines[line])[1] <= reaches[rows[point]]
        found.append(line[near] * len(points) + rows[point[near]])
    keys = np.sort(np.concatenate(found))
    line, point = np.divmod(keys[np.diff(keys, prepend=-1) != 0], max(len(points), 1))
    return Contacts(point, line, *foot(points[point], lines[line]))


def _candidates(points: Floats, lines: Floats, reach: float) -> tuple[Ints, Ints]:
    """Covers each line with balls, halving those that hold many points: a long line costs only what it passes."""
    tree, budget = tree_of(points), work_allowed(len(points) + len(lines))
    line, centre, half = np.arange(len(lines)), lines.mean(axis=1), (lines[:, 1] - lines[:, 0]) / 2
    found_points, found_lines = [], []
    while len(line):
        size = norms(half)
        radius = (size + reach) * (1 + 1e-9)
        distance, nearest = tree.query(centre, _FEW, distance_upper_bound=radius.max() * 1.01)
        inside = distance <= radius[:, None]
        crowded = inside[:, -1]
        row, rank = np.nonzero(inside & ~crowded[:, None])
        found_points.append(nearest[row, rank])
        found_lines.append(line[row])
        budget -= len(line)
        if (short := crowded & (size <= reach)).any():  # halving gains nothing more
            counts = tree.query_ball_point(centre[short], radius[short], return_length=True)
            budget -= counts.sum()
            if budget >= 0:
                found_points.append(np.concatenate(tree.query_ball_point(centre[short], radius[short])).astype(int))
                found_lines.append(np.repeat(line[short], counts))
        if budget < 0:
            raise too_crowded()
        line, centre, half = line[crowded & ~short], centre[crowded & ~short], half[crowded & ~short] / 2
        line, centre, half = np.tile(line, 2), np.concatenate([centre - half, centre + half]), np.tile(half, (2, 1))
    return np.concatenate(found_points), np.concatenate(found_lines)


def neighbours(points: Floats, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
    """(centre, point) for every point within a centre's radius."""
    if not len(points) or not len(centres):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    tree = tree_of(points)
    counts = tree.query_ball_point(centres, radii, return_length=True)
    if counts.sum() > work_allowed(len(points) + len(centres)):
        raise too_crowded()
    return np.repeat(np.arange(len(centres)), counts), np.concatenate(tree.query_ball_point(centres, radii)).astype(int)
