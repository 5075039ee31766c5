"""Substations, guideway and control, combined with the stations and the fleet (Singh sections 10.6 and 10.7)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from reliability.markov import Chain, ChainError, Measures
from reliability.markov.gates import Repairable, copies
from reliability.transit.stations import Stations, TwoState

Open = tuple[int, int]
"""Stations of type A and of type B that passengers can use."""
STOPPED: Open = (0, 0)


@dataclass(frozen=True)
class Substations:
    """The supply works while `required` of the substations do. Each has its own repair crew."""

    count: int
    required: int
    each: TwoState

    def __post_init__(self) -> None:
        if not 1 <= self.required <= self.count:
            raise ChainError(f"{self.required} of {self.count} substations cannot be required.")

    def equivalent(self) -> TwoState:
        supply = copies(Repairable(1 / self.each.mtbf_hours, self.each.odds), self.count, self.required)
        if not supply.rate:
            raise ChainError("The substations fail together too rarely to compute. Leave them out.")
        return TwoState(1 / supply.rate, float(supply.down_hours))


@dataclass(frozen=True)
class Wayside:
    """The stations, and the two-state `systems` that stop the line: power, control and guideway."""

    stations: Stations
    systems: tuple[TwoState, ...] = ()

    @cached_property
    def measures(self) -> dict[Open, Measures]:
        """By stations open. Nothing fails while the line is stopped, and repairs go on."""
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
        return {usable: merged.measures([usable]) for usable in sorted(merged.states, key=lambda s: s[::-1])[::-1]}


def both(first: Measures, second: Measures) -> Measures:
    """Two independent conditions at once, such as a state of the wayside and one of the fleet."""
    frequency = first.frequency * second.probability + first.probability * second.frequency
    return Measures(first.probability * second.probability, frequency)
