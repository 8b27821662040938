"""*Amplitude, and the values that steps hand on to one another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trussbridge.formats.inp.cards import Card
from trussbridge.formats.inp.log import Log
from trussbridge.formats.inp.outline import check_options
from trussbridge.model.arrays import Floats, Ints, Mask
from trussbridge.model.findings import refusal, warning


class Clock(NamedTuple):
    """The time at the end of a step."""

    step: float = 1.0
    total: float = 1.0


@dataclass(frozen=True, eq=False)
class Amplitude:
    times: Floats
    factors: Floats
    total_time: bool  # it goes on changing in later steps; one on step time stays as its step left it
    smooth: bool

    def at(self, clock: Clock) -> float:
        position = float(np.interp(clock.total if self.total_time else clock.step, self.times, range(len(self.times))))
        index, share = int(position), position % 1
        if self.smooth:
            share = share**3 * (10 - 15 * share + 6 * share**2)
        return float(np.interp(index + share, range(len(self.times)), self.factors))


def read_amplitude(card: Card, log: Log) -> Amplitude:
    check_options(card, log)
    card.choice("VALUE", "RELATIVE")
    definition = card.choice("DEFINITION", "TABULAR", "SMOOTHSTEP", "EQUALLYSPACED")
    numbers = np.array([row.number(column, 0.0) for row in card.rows() for column in range(len(row.fields))])
    if definition == "EQUALLYSPACED":
        times, factors = card.number("BEGIN", 0) + card.number("FIXEDINTERVAL", 0) * np.arange(len(numbers)), numbers
    else:
        times, factors = numbers[::2], numbers[1::2]
    times = times * card.number("SCALEX", 1) + card.number("SHIFTX", 0)
    if not len(times) or len(times) != len(factors) or (np.diff(times) < 0).any():
        raise refusal("deck", f"{card.cited} is no curve; give pairs of time and factor, with times that rise")
    factors = factors * card.number("SCALEY", 1) + card.number("SHIFTY", 0)
    total_time = card.choice("TIME", "STEPTIME", "TOTALTIME") == "TOTALTIME"
    return Amplitude(times, factors, total_time, definition == "SMOOTHSTEP")


class Entries(NamedTuple):
    """What one card states. A slot is a row × the ledger's width + a component."""

    card: Card
    slots: Ints
    values: Floats
    amplitude: Amplitude | None = None


@dataclass(frozen=True, eq=False)
class Ledger:
    """One kind of load or prescribed value, in every slot, as the steps so far have left it."""

    adds: bool  # within a step, loads add up; of two prescribed values the last holds
    given: Mask
    layers: dict[Amplitude | None, Floats] = field(default_factory=dict)  # None: those that no longer change

    @classmethod
    def empty(cls, slots: int, adds: bool) -> Ledger:
        return cls(adds, np.zeros(slots, bool))

    def cleared(self) -> Ledger:
        return Ledger.empty(len(self.given), self.adds)

    def restated(self, entries: Iterable[Entries], clock: Clock, log: Log) -> Ledger:
        """After a step. What it states replaces what earlier steps left in the same slots."""
        layers = {amplitude: values.copy() for amplitude, values in self.layers.items()}
        fresh = np.zeros_like(self.given)
        for card, slots, values, amplitude in entries:
            if amplitude is not None and not amplitude.total_time:
                values, amplitude = values * amplitude.at(clock), None
            if amplitude not in layers:
                log.reach(len(fresh) * len(layers) // 2, card.place)
                layers[amplitude] = np.zeros(len(fresh))
            earlier = np.where(fresh[slots], layers[amplitude][slots], 0.0)
            stale = slots[~fresh[slots]] if self.adds else slots
            for layer in layers.values():
                layer[stale] = 0
            fresh[slots] = True
            if self.adds:
                np.add.at(layers[amplitude], slots, values)
                continue
            layers[amplitude][slots] = values
            final = layers[amplitude][slots]
            if card.keyword == "BOUNDARY" and any(((old != 0) & (old != final)).any() for old in (earlier, values)):
                message = f"{card.cited} gives one degree of freedom two displacements, and the last holds; remove one"
                log.add("displacement again", warning("assumed", message))
        return Ledger(self.adds, self.given | fresh, layers)

    def at(self, clock: Clock) -> Floats:
        total = np.zeros(len(self.given))
        for amplitude, values in self.layers.items():
            total += values if amplitude is None else values * amplitude.at(clock)
        return total
