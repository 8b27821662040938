"""Finding a picked vertex or edge again after its object has changed.

FreeCAD's names ("Vertex3") pass to other vertices when a sketch is edited, so they are never kept. A pick is kept as
coordinates in its object's own frame, with the lines that the object had then. A sketch's lines carry tags, which say
which became which; other shapes are compared as wholes. Where there is doubt the pick is lost, and the user is asked.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from typing import NamedTuple, Sequence, Tuple

import numpy as np

Point = Tuple[float, ...]
Pick = Tuple[Point, ...]  # one point for a vertex, two for an edge
NEAR = 2e-3  # mm


class Line(NamedTuple):
    start: Point
    end: Point
    tag: str = ""  # lasts through a sketch's edits and undos, but not through closing the document


def spot(point: Sequence[float]) -> Point:
    """A point to the micron, so that the sketch solver's round-off does not part the lines that meet there."""
    return tuple(round(value + 1e-7, 3) + 0.0 for value in point)  # the offset moves halves off the boundary


def follow(picks: Sequence[Pick], old: Sequence[Line], new: Sequence[Line]) -> list[Pick] | None:
    """Where the picks are now, or None if any is lost. An edge whose line was deleted keeps its place."""
    tagged = {line.tag: line for line in new if line.tag}
    moves = _by_tags(old, new) if any(line.tag in tagged for line in old) else _by_shape(old, new)
    successors = {frozenset(line[:2]): tagged[line.tag] for line in old if line.tag in tagged}
    joined = {frozenset(line[:2]) for line in new}
    followed: list[Pick] = []
    for pick in picks:
        moved = tuple(moves[point] for point in pick if point in moves)
        found = len(set(moved)) == len(pick)
        if frozenset(pick) in successors and not (found and (frozenset(moved) in joined or pieces(moved, new))):
            followed.append(successors[frozenset(pick)][:2])  # the line now runs to another joint
        elif found:
            followed.append(moved)
        else:
            return None
    return followed


def pieces(edge: Pick, lines: Sequence[Line]) -> list[Line]:
    """The lines into which an edge was split; none unless they cover it."""
    start, end = np.array(edge)
    length = math.dist(start, end)
    offsets = np.array([line[:2] for line in lines]).reshape(-1, 2, 3) - start
    along = offsets @ (end - start) / length
    aside = np.linalg.norm(offsets - along[..., None] * (end - start) / length, axis=2)
    within = np.flatnonzero(((aside < NEAR) & (along > -NEAR) & (along < length + NEAR)).all(axis=1))
    covered = np.abs(along[within, 1] - along[within, 0]).sum()
    return (
        [lines[row] for row in within.tolist()] if covered > length - NEAR * (len(within) + 1) and len(within) else []
    )


def _by_tags(old: Sequence[Line], new: Sequence[Line]) -> dict[Point, Point]:
    """A vertex goes where most of its lines' ends went."""
    now = {line.tag: line for line in new if line.tag}
    known = {line.tag for line in old if line.tag}
    drawn_since = {point for line in new if line.tag not in known for point in line[:2]}
    votes: dict[Point, Counter[Point]] = defaultdict(Counter)
    for line in old:
        if line.tag in now:
            for before, after in zip(line[:2], now[line.tag][:2]):
                votes[before][after] += 1
    still = all(list(count) == [point] for point, count in votes.items())
    moves = {}
    for point in _vertices(old):
        count = votes[point]
        stayed = count[point]
        if point in drawn_since and (count or still):  # a line there was split, or deleted and drawn again
            count[point] += 1
        leaders = [place for place in count if count[place] == max(count.values())]
        if len(leaders) == 1 or (stayed and point in leaders):
            moves[point] = leaders[0] if len(leaders) == 1 else point
    return moves


def _by_shape(old: Sequence[Line], new: Sequence[Line]) -> dict[Point, Point]:
    """Vertices stayed while lines came or went; or the lines stayed, in their order, while vertices moved."""
    before, after = _vertices(old), _vertices(new)
    common = before.keys() & after.keys()
    if len(common) == min(len(before), len(after)):
        return {point: point for point in common}
    if [[before[end] for end in line[:2]] for line in old] != [[after[end] for end in line[:2]] for line in new]:
        return {}
    # One vertex in another's old place may have been renumbered, unless the whole shape was moved or scaled.
    if any(before[point] != after[point] for point in common) and not _one_motion(list(before), list(after)):
        return {}
    return dict(zip(before, after))


def _vertices(lines: Sequence[Line]) -> dict[Point, int]:
    return {point: row for row, point in enumerate(dict.fromkeys(end for line in lines for end in line[:2]))}


def _one_motion(before: list[Point], after: list[Point]) -> bool:
    """Whether after = A · before + b for one A and b."""
    old, new = (np.array(points) - np.mean(points, axis=0) for points in (before, after))
    return bool(np.abs(old @ np.linalg.lstsq(old, new, rcond=1e-6)[0] - new).max() < 10 * NEAR)
