"""Toye's Monte Carlo availability: which component fails, where, for how long, and the vehicles it holds.

Toye does not say how a failure turns into vehicle delay. The rules here are:

- A stop or closure with no place holds every vehicle for the restore time, and nothing fails meanwhile.
- A stop at a place holds the vehicle there at once, and the k-th behind it after k × `cushion_minutes`, or after
  k headways if the failure has no cushion.
- A slow-down costs every vehicle 1 − ratio of its time; at a place, only the vehicles on that stretch.
- `vehicle_out` takes 1 − ratio of the vehicles out of service.
- A closure costs every vehicle a share of its time equal to the share of trips that are cut off.
- A vehicle that several failures hold at once loses only the largest of their shares.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliability.delay.effects import Failure
from reliability.delay.line import Array, Line, LineError, Place
from reliability.delay.reach import derive_reach, listed_share
from reliability.delay.restore import RestoreTime

MAX_CELLS = 30_000_000


class Source(NamedTuple):
    """One failure mode to simulate: how often it happens, what it does, and how long service takes to restore."""

    failures_per_hour: float
    failure: Failure
    restore: RestoreTime


@dataclass(frozen=True)
class Simulation:
    """The result of a simulation, with scheduled and lost time in vehicle-hours.

    `source`, `lost` and `vehicles_held` have one entry for each failure: the index of its Source, the vehicle-hours
    that it cost, and the number of vehicles that it held up.
    """

    scheduled_per_year: float
    lost_by_year: Array
    source: Array
    lost: Array
    vehicles_held: Array

    @property
    def availability(self) -> float:
        """The share of scheduled vehicle time that is not lost to delay (Toye's eq. 8)."""
        return 1 - float(self.lost_by_year.mean()) / self.scheduled_per_year

    def availability_interval(self, confidence: float) -> tuple[float, float]:
        """Return the low and high ends of Student's confidence interval for the availability, over the years."""
        from scipy.special import stdtrit

        years = len(self.lost_by_year)
        error = self.lost_by_year.std(ddof=1) / np.sqrt(years) / self.scheduled_per_year
        margin = float(stdtrit(years - 1, (1 + confidence) / 2) * error)
        return max(0.0, self.availability - margin), min(1.0, self.availability + margin)


def simulate(
    sources: Sequence[Source],
    service: Line | float,
    hours_per_year: float,
    years: int,
    seed: int,
    progress: Callable[[int], None] = lambda year: None,
) -> Simulation:
    """Simulate independent years of random failures, and return the vehicle time that they cost.

    `service` is a line, or else a number of vehicles that every failure stops together. `progress` is called with the
    number of years done.
    """
    if years < 2:
        raise LineError("A confidence interval needs at least two years.")
    line = service if isinstance(service, Line) else None
    shares, vehicles = (service.weights, service.vehicles) if isinstance(service, Line) else ([1.0], [service])
    periods = [
        _PeriodRun(sources, line, number, float(count), 60 * hours_per_year * share)
        for number, (share, count) in enumerate(zip(shares, vehicles, strict=True))
    ]
    rng, failures, lost_by_year = np.random.default_rng(seed), [], []
    for year in range(years):
        runs = [period.run(rng) for period in periods]
        failures += runs
        lost_by_year.append(sum(lost.sum() for _, lost, _ in runs))
        progress(year + 1)
    source, lost, held = (np.concatenate(part) for part in zip(*failures, strict=True))
    return Simulation(hours_per_year * float(np.dot(shares, vehicles)), np.array(lost_by_year), source, lost, held)


class _PeriodRun:
    """The simulation of one period of the day, with all its operating minutes in a year joined end to end."""

    def __init__(self, sources: Sequence[Source], line: Line | None, period: int, fleet: float, minutes: float) -> None:
        self.sources, self.line, self.period, self.minutes = sources, line, period, minutes
        self.vehicles = max(1, round(fleet))
        self.vehicle_weight = fleet / self.vehicles
        self.expected = np.array([source.failures_per_hour * minutes / 60 for source in sources])
        if self.expected.sum() * self.vehicles > MAX_CELLS:
            raise LineError(
                f"About {self.expected.sum():,.0f} failures a year are too many to simulate. Check the rates."
            )
        self.holds = [self._hold(source.failure) for source in sources]
        self.stops_all = np.array([bool(share.min() == 1 and not wait.any()) for wait, share in self.holds])

    def run(self, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """Simulate a year of one period of the day, and return three arrays with a value for each failure.

        They hold the index in `sources` of the failure's cause, the vehicle-hours lost, and the number of vehicles
        delayed.
        """
        source = np.repeat(np.arange(len(self.sources)), rng.poisson(self.expected))
        rng.shuffle(source)
        start = np.sort(rng.uniform(0, self.minutes, len(source)))
        mean, cv = np.array([each.restore for each in self.sources], float).reshape(-1, 2)[source].T
        spread = np.where(cv > 0, cv, 1.0) ** 2
        end = np.minimum(start + np.where(cv > 0, rng.gamma(1 / spread, mean * spread), mean), self.minutes)
        happens = self._while_running(start, end, self.stops_all[source])
        source, start, end = source[happens], start[happens], end[happens]
        begins, shares = np.empty((2, len(source), self.vehicles))
        for number in np.unique(source).tolist():
            these = np.flatnonzero(source == number)
            first = self._first_vehicle(number, start[these], rng)
            behind = (np.arange(self.vehicles) - first[:, None]) % self.vehicles
            wait, share = self.holds[number]
            begins[these] = np.minimum(start[these, None] + wait[behind], end[these, None])
            shares[these] = share[behind]
        held = ((begins < end[:, None]) & (shares > 0)).sum(axis=1)
        return source, _lost_once(begins, end, shares) * self.vehicle_weight / 60, held

    @staticmethod
    def _while_running(start: Array, end: Array, stops_all: Array) -> Array:
        """Return a mask of the sampled failures to keep, dropping any that starts while the whole line is stopped.

        `start` and `end` are the failures' times, in order of start. `stops_all` says which of them stop every vehicle.
        """
        happens, resumes = np.ones(len(start), dtype=bool), 0.0
        for i, (begin, finish, stops) in enumerate(zip(start.tolist(), end.tolist(), stops_all.tolist(), strict=True)):
            if begin < resumes:
                happens[i] = False
            elif stops:
                resumes = finish
        return happens

    def _hold(self, failure: Failure) -> tuple[Array, Array]:
        """Return, for each vehicle, the minutes until a failure affects it and the share of its time then lost.

        The share is 1 for a vehicle that is stopped and 0 for one that is unaffected. Both arrays start with the
        vehicle at the failure, and go on with the vehicles behind it.
        """
        line, behind = self.line, np.arange(self.vehicles)
        wait, share = np.zeros(self.vehicles), np.full(self.vehicles, float(failure.effect != "none"))
        places = self._possible_places(failure)
        if failure.effect == "vehicle_out":
            missing = 1.0 if failure.ratio is None else (1 - failure.ratio) * self.vehicles
            share = np.clip(missing - behind, 0, 1)
        elif failure.effect == "slow":
            share *= 1 - (failure.ratio or 0.0)
            if line and places:
                stretch = np.mean([line.link_minutes[line.links_at(place)].sum() for place in places])
                share *= np.clip(stretch / line.headways[self.period] - behind, 0, 1)
        elif failure.effect == "closure" and line and failure.station_trips is not None:
            share *= listed_share(line, failure.station_trips)[self.period]
        elif failure.effect == "closure" and line and places:
            share *= np.mean([derive_reach(line, True, place).trip_share[self.period] for place in places])
        elif line and (places or failure.cushion_minutes):
            wait = behind * (failure.cushion_minutes or line.headways[self.period])
        return wait, share

    def _possible_places(self, failure: Failure) -> list[Place]:
        """Return the places where the failure can happen. The list is empty if there is no line or no location."""
        if self.line is None:
            return []
        if failure.anywhere:
            return list(self.line.links)
        return [failure.place] if failure.place else []

    def _first_vehicle(self, number: int, start: Array, rng: np.random.Generator) -> Array:
        """Return the index of the first vehicle affected by each failure of the failure mode `number`.

        It is the vehicle that the timetable puts at the failure's location at each of the `start` times. If there is no
        line or no fixed location, a vehicle is drawn at random.
        """
        place = self.sources[number].failure.place
        if self.line is None or place is None:
            return rng.integers(self.vehicles, size=len(start))
        along = np.cumsum(self.line.link_minutes)
        position = along[rng.choice(self.line.links_at(place), len(start))]
        return np.asarray(np.ceil((start - position) / along[-1] * self.vehicles).astype(int) % self.vehicles)


def _lost_once(begins: Array, end: Array, shares: Array) -> Array:
    """Return the vehicle-minutes lost to each failure, without double counting where failures overlap.

    Failure f delays vehicle v from `begins[f, v]` until `end[f]`, and costs it the fraction `shares[f, v]` of that
    time. A vehicle that several failures delay at once loses only the largest of their fractions. Loss that they have
    in common is charged to the failure that delayed the vehicle first.
    """
    lost = ((end[:, None] - begins) * shares).sum(axis=1)
    follows = np.append(False, begins.min(axis=1)[1:] < np.maximum.accumulate(end)[:-1])[: len(end)]
    overlapping = np.flatnonzero(follows | np.roll(follows, -1))
    order = np.argsort(begins[overlapping], axis=0, kind="stable")
    begins, shares = (np.take_along_axis(part[overlapping], order, axis=0) for part in (begins, shares))
    lost[overlapping], below = 0.0, 0.0
    for level in np.unique(shares[shares > 0]).tolist():
        ends = np.where(shares >= level, end[overlapping][order], 0.0)
        covered = np.vstack([np.zeros(shares.shape[1]), np.maximum.accumulate(ends, axis=0)[:-1]])
        np.add.at(lost, overlapping[order], (level - below) * np.maximum(0, ends - np.maximum(begins, covered)))
        below = level
    return np.asarray(lost)
