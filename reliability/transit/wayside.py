"""Substations, guideway and control, combined with the stations and the fleet (Singh sections 10.6 and 10.7)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from reliability.markov import Chain, ChainError, Measures
from reliability.markov.gates import Repairable, copies
from reliability.transit.stations import Stations, TwoState

Open = tuple[int, int]
"""The numbers of stations of type A and of type B that passengers can use."""
STOPPED: Open = (0, 0)


@dataclass(frozen=True)
class Substations:
    """A power supply of `count` substations, of which `required` must work. Each has its own repair crew."""

    count: int
    required: int
    each: TwoState

    def __post_init__(self) -> None:
        if not 1 <= self.required <= self.count:
            raise ChainError(f"{self.required} of {self.count} substations cannot be required.")

    def equivalent(self) -> TwoState:
        """Return the MTBF and MTTR of the whole power supply, treating its substations as one repairable item."""
        supply = copies(Repairable(1 / self.each.mtbf_hours, self.each.odds), self.count, self.required)
        if not supply.rate:
            raise ChainError("The substations fail together too rarely to compute. Leave them out.")
        return TwoState(1 / supply.rate, float(supply.down_hours))


@dataclass(frozen=True)
class Wayside:
    """A line's fixed equipment: its stations, and the `systems` whose failure stops it (power, control, guideway)."""

    stations: Stations
    systems: tuple[TwoState, ...] = ()

    @cached_property
    def measures(self) -> dict[Open, Measures]:
        """The steady-state probability and frequency of each state of the line, keyed by its open stations.

        A key is (stations with one working platform track, stations with two). A stopped line counts as (0, 0). Nothing
        fails while the line is stopped, but repairs go on.
        """
        stations = self.stations.open_stations()
        changes: dict[Open, list[tuple[Open, float]]] = {state: [] for state in stations.states}
        for source, target, rate in stations.transitions():
            changes[source].append((target, rate))

        def moves(state: tuple[Open, frozenset[int]]) -> Iterator[tuple[tuple[Open, frozenset[int]], float]]:
            usable, down = state
            for target, rate in changes[usable]:
                if not down or sum(target) > sum(usable):
                    yield (target, down), rate
            for number, system in enumerate(self.systems):
                if number in down:
                    yield (usable, down - {number}), 1 / system.mttr_hours
                elif not down and usable != STOPPED:
                    yield (usable, down | {number}), 1 / system.mtbf_hours

        start: tuple[Open, frozenset[int]] = (stations.states[0], frozenset())
        merged = Chain.explore(start, moves).merge(lambda state: STOPPED if state[1] else state[0])
        most_open_first = sorted(merged.states, key=lambda usable: (usable[1], usable[0]), reverse=True)
        return {usable: merged.measures([usable]) for usable in most_open_first}


def both(first: Measures, second: Measures) -> Measures:
    """Return the probability and frequency of two independent conditions holding at once."""
    frequency = first.frequency * second.probability + first.probability * second.frequency
    return Measures(first.probability * second.probability, frequency)
