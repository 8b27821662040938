"""BLAS threads help only on large fronts. On small ones they can cost many times over when another core is busy."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_solvers: set[int] = set()  # the setting is the whole process's, so of several solves at once the last restores it
_allowed: list[int] = []


@cache
def _libraries() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _set(counts: list[int]) -> None:
    for library, count in zip(_libraries(), counts, strict=True):
        library.set_num_threads(count)


@contextmanager
def one_thread(wanted: bool = True) -> Iterator[None]:
    me = threading.get_ident()
    if not wanted or me in _solvers:
        yield
        return
    with _lock:
        if not _solvers:
            _allowed[:] = [library.num_threads or 1 for library in _libraries()]
            _set([1] * len(_allowed))
        _solvers.add(me)
    try:
        yield
    finally:
        with _lock:
            _solvers.remove(me)
            if not _solvers:
                _set(_allowed)


@contextmanager
def all_threads() -> Iterator[None]:
    """Inside `one_thread`, give back the threads that the user allows, unless other solves are running."""
    with _lock:
        if len(_solvers) == 1:
            _set(_allowed)
    try:
        yield
    finally:
        with _lock:
            if _solvers:
                _set([1] * len(_allowed))
