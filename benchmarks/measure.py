"""Timing in child processes, so that each side has its own peak memory and none warms another's caches.

A child's peak memory is never reported below its parent's, so the parent imports nothing large.
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
COMMAND = str(Path(sys.executable).with_name("trussbridge"))


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def cost_of(words: list[object], folder: Path) -> Cost:
    """A child that prints 'seconds N' has timed its own work; any other is timed as a whole process."""
    log = folder / "log.txt"
    with log.open("w") as out:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, words)), cwd=folder, stdout=out, stderr=out)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    said = log.read_text(errors="replace")
    if status:
        raise RuntimeError(f"{words} failed:\n{said[-2000:]}")
    own = [float(line.split()[1]) for line in said.splitlines() if line.startswith("seconds ")]
    return Cost(own[0] if own else seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def in_turn(commands: list[list[object]], folder: Path, rounds: int) -> list[Cost]:
    """Each command's best of several rounds, run turn about so that a slow spell hits all alike."""
    costs = [[cost_of(words, folder) for words in commands] for _ in range(rounds)]
    return [min(column, key=lambda cost: cost.seconds) for column in zip(*costs, strict=True)]


def task(*words: object) -> list[object]:
    return [sys.executable, HERE / "tasks.py", *words]
