"""The simulation of a whole network's day, from which the loss of each failure at each place is found."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliability.network import failures
from reliability.network.journeys import GOLDEN, Demand, Journeys, plan_journeys
from reliability.network.riders import NormalDay, Travel
from reliability.network.timetable import Array, Passages, Rules, Timetable, lay_out
from reliability.network.trains import Running

LINK_EFFECTS = {
    "stop": failures.STOP,
    "hold": failures.HOLD,
    "slow": failures.SLOW,
    "vehicle_out": failures.VEHICLE_OUT,
}
STARTS_BY_MINUTES = {2: 128, 5: 96, 10: 64, 20: 40, 40: 24, 80: 16, 160: 10}
"""The restore times that are simulated, each with its count of starting times.

A short failure depends most on whether it happens to catch a train, so it needs the most.
"""
VEHICLE_OUT_STARTS, FULL_STOP_STARTS = 128, 24
LARGE_NETWORK = 100_000
"""The count of passages in a day above which half as many starting times are used."""
STARTS_AT_A_TIME = 8
Check = Callable[[], bool]


def _always() -> bool:
    return True


class Loss(NamedTuple):
    """What one failure costs, as a mean over its starting times."""

    passenger_minutes: float
    passengers_delayed: float
    passengers_stopped: float


@dataclass(frozen=True)
class Network:
    """A timetable with its riders and their normal day. `has_route` marks the flows of demand that can travel."""

    rules: Rules
    passages: Passages
    journeys: Journeys
    day: NormalDay
    has_route: Array

    @classmethod
    def of(cls, timetable: Timetable, demand: Demand, rules: Rules) -> "Network":
        rules = Rules(*map(float, rules))
        passages = lay_out(timetable, rules)
        journeys, has_route = plan_journeys(timetable, passages, demand, rules.capacity)
        day = failures.normal_day(passages, journeys, _seats(rules, journeys))
        return cls(rules, passages, journeys, day, has_route)

    @property
    def links(self) -> list[tuple[int, int]]:
        """The stations at the start and the end of each link."""
        return list(zip(self.passages.link_from.tolist(), self.passages.link_to.tolist(), strict=True))

    def by_link(self, figures: Array) -> Array:
        """Return each link's total of a figure that is given for each passage."""
        return np.bincount(self.passages.link, figures)

    def loss(
        self,
        effect: str,
        place: int | None,
        minutes: float,
        starts: Array,
        speed: float = 0.5,
        goes_on: Check = _always,
    ) -> Loss:
        """Return the mean loss from a failure that begins at each of the times `starts`.

        `place` is a station for a closure, and otherwise a link. With no place, every train stands where it is. If
        `goes_on` returns False, the work is given up, and the result is to be thrown away.
        """
        code = failures.FULL_STOP if place is None else LINK_EFFECTS.get(effect, failures.CLOSURE)
        failure = failures.Failure(code, -1 if place is None else place, float(minutes), float(speed))
        day = self.passages, self.rules, self.journeys, self.day
        working = Running.on_time(self.passages), Travel.like(self.day), _seats(self.rules, self.journeys)
        batches = np.array_split(starts, math.ceil(len(starts) / (1 if place is None else STARTS_AT_A_TIME)))
        total = sum((failures.total_loss(*day, *working, failure, each) for each in batches if goes_on()), np.zeros(3))
        return Loss(*(np.maximum(total, 0.0) * self.journeys.weight / len(starts)).tolist())

    def losses(
        self, effect: str, place: int | None, window: tuple[float, float], speed: float, goes_on: Check = _always
    ) -> dict[int, Loss]:
        """Return a failure's loss by restore time, for starting times that are spread over a `window` of the day."""
        if effect == "vehicle_out":  # the train is out for the rest of its trip, however soon it is repaired
            lost = self.loss(effect, place, 0, starting_times(*window, VEHICLE_OUT_STARTS), goes_on=goes_on)
            return dict.fromkeys(STARTS_BY_MINUTES, lost)
        most = FULL_STOP_STARTS if place is None else math.inf
        thinning = 2 if len(self.passages.link) > LARGE_NETWORK else 1
        return {
            minutes: self.loss(
                effect, place, minutes, starting_times(*window, int(min(most, count)) // thinning), speed, goes_on
            )
            for minutes, count in STARTS_BY_MINUTES.items()
        }


def starting_times(first: float, last: float, count: int) -> Array:
    """Return one time in each of so many equal parts of a span, at places that are out of step with any timetable."""
    parts = np.arange(count)
    return np.asarray(first + (parts + (parts + 0.5) * GOLDEN % 1) * (last - first) / count)


def _seats(rules: Rules, journeys: Journeys) -> float:
    """Return how many sampled riders fill a train."""
    return math.inf if rules.capacity == math.inf else float(max(1, round(rules.capacity / journeys.weight)))
