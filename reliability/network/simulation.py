"""The simulation of a whole network's day, from which the loss of each failure at each place is found."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliability.network import failures
from reliability.network.journeys import Demand, Journeys, plan_journeys
from reliability.network.riders import NormalDay, Travel
from reliability.network.starts import Exposure, weighted_starts
from reliability.network.timetable import Array, Passages, Rules, Timetable, lay_out
from reliability.network.trains import Running

LINK_EFFECTS = {
    "stop": failures.STOP,
    "hold": failures.HOLD,
    "slow": failures.SLOW,
    "vehicle_out": failures.VEHICLE_OUT,
}
STARTS_BY_MINUTES = {2: 128, 5: 96, 10: 64, 20: 40, 40: 24, 80: 16, 160: 12}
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

    def loss(self, effect: str, place: int | None, minutes: float, starts: Array, speed: float = 0.5) -> Loss:
        """Return the mean loss from a failure that begins at each of the times `starts`.

        `place` is a station for a closure, and otherwise a link. With no place, every train stands where it is.
        """
        return self._mean_loss(_failure(effect, place, minutes, speed), starts, np.ones(len(starts)), _always)

    def losses(
        self, effect: str, place: int | None, window: tuple[float, float], speed: float, goes_on: Check = _always
    ) -> dict[int, Loss]:
        """Return a failure's loss by restore time, as a mean over the starting times in a `window` of the day.

        If `goes_on` returns False, the work is given up, and the result is to be thrown away.
        """
        failure = _failure(effect, place, 0, speed)
        exposure = Exposure.of(self.passages, self.day, failure.effect, failure.place)

        def mean(minutes: int, count: int) -> Loss:
            count = min(count, FULL_STOP_STARTS) if place is None else count
            count //= 2 if len(self.passages.link) > LARGE_NETWORK else 1
            lasting = failure._replace(minutes=float(minutes))
            return self._mean_loss(lasting, *weighted_starts(exposure, lasting, window, count), goes_on)

        if effect == "vehicle_out":  # the train is out for the rest of its trip, however soon it is repaired
            return dict.fromkeys(STARTS_BY_MINUTES, mean(0, VEHICLE_OUT_STARTS))
        return {minutes: mean(minutes, count) for minutes, count in STARTS_BY_MINUTES.items()}

    def _mean_loss(self, failure: failures.Failure, starts: Array, weights: Array, goes_on: Check) -> Loss:
        """Return the sum over the `starts` of each loss × its weight, ÷ their count."""
        day = self.passages, self.rules, self.journeys, self.day
        working = Running.on_time(self.passages), Travel.like(self.day), _seats(self.rules, self.journeys)
        at_a_time, total = 1 if failure.effect == failures.FULL_STOP else STARTS_AT_A_TIME, np.zeros(3)
        for first in range(0, len(starts), at_a_time):
            some = slice(first, first + at_a_time)
            if goes_on():
                total += weights[some] @ failures.losses_by_start(*day, *working, failure, starts[some])
        return Loss(*(np.maximum(total, 0.0) * self.journeys.weight / len(starts)).tolist())


def _failure(effect: str, place: int | None, minutes: float, speed: float) -> failures.Failure:
    code = failures.FULL_STOP if place is None else LINK_EFFECTS.get(effect, failures.CLOSURE)
    return failures.Failure(code, -1 if place is None else place, float(minutes), float(speed))


def _seats(rules: Rules, journeys: Journeys) -> float:
    """Return how many sampled riders fill a train."""
    return math.inf if rules.capacity == math.inf else float(max(1, round(rules.capacity / journeys.weight)))
