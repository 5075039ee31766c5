"""Toye's Monte Carlo availability: which component fails, where, for how long, and the vehicles it holds.

Toye leaves the rule from a failure to vehicle delay open. Ours:

- A stop or closure with no place holds every vehicle for the restore time, and nothing fails meanwhile.
- A stop at a place holds the vehicle there at once, and the k-th behind it after k cushions (else k headways).
- A slow-down costs every vehicle 1 − ratio of its time; at a place, only the vehicles on that stretch.
- `vehicle_out` takes 1 − ratio of the vehicles out of service. A closure costs each the share of trips cut off.
- A vehicle that several failures hold at once loses only the largest of their shares.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliability.delay.effects import Failure
from reliability.delay.line import Array, Line, LineError
from reliability.delay.reach import derive_reach, listed_share
from reliability.delay.restore import RestoreTime

MAX_CELLS = 30_000_000


class Source(NamedTuple):
    failures_per_hour: float
    failure: Failure
    restore: RestoreTime


@dataclass(frozen=True)
class Simulation:
    """Vehicle-hours. The last three arrays have one entry for each failure."""

    scheduled_per_year: float
    lost_by_year: Array
    source: Array
    lost: Array
    vehicles_held: Array

    @property
    def availability(self) -> float:
        """Eq. 8: operating time ÷ (operating time + delay)."""
        return 1 - float(self.lost_by_year.mean()) / self.scheduled_per_year

    def availability_interval(self, confidence: float) -> tuple[float, float]:
        """Student's interval over the years, which are independent."""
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
    """Run independent years on a line, or on a number of vehicles that every failure stops together."""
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
    """One period's operating minutes of a year, end to end."""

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
        """The source, the vehicle-hours lost and the vehicles held, for each failure."""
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
            behind = (
                np.arange(self.vehicles) - self._first_vehicle(number, start[these], rng)[:, None]
            ) % self.vehicles
            wait, share = self.holds[number]
            begins[these], shares[these] = (
                np.minimum(start[these, None] + wait[behind], end[these, None]),
                share[behind],
            )
        held = ((begins < end[:, None]) & (shares > 0)).sum(axis=1)
        return source, _lost_once(begins, end, shares) * self.vehicle_weight / 60, held

    @staticmethod
    def _while_running(start: Array, end: Array, stops_all: Array) -> Array:
        happens, resumes = np.ones(len(start), dtype=bool), 0.0
        for i, (begin, finish, stops) in enumerate(zip(start.tolist(), end.tolist(), stops_all.tolist(), strict=True)):
            if begin < resumes:
                happens[i] = False
            elif stops:
                resumes = finish
        return happens

    def _hold(self, failure: Failure) -> tuple[Array, Array]:
        """For the vehicle at the failure and each behind it: minutes until it is held, and the share of time lost."""
        line, behind = self.line, np.arange(self.vehicles)
        wait, share = np.zeros(self.vehicles), np.full(self.vehicles, float(failure.effect != "none"))
        places = [] if line is None else list(line.links) if failure.anywhere else [p for p in [failure.place] if p]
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

    def _first_vehicle(self, number: int, start: Array, rng: np.random.Generator) -> Array:
        """The timetable says which vehicle is at the place of the failure."""
        place = self.sources[number].failure.place
        if self.line is None or place is None:
            return rng.integers(self.vehicles, size=len(start))
        along = np.cumsum(self.line.link_minutes)
        position = along[rng.choice(self.line.links_at(place), len(start))]
        return np.asarray(np.ceil((start - position) / along[-1] * self.vehicles).astype(int) % self.vehicles)


def _lost_once(begins: Array, end: Array, shares: Array) -> Array:
    """Vehicle-minutes lost to each failure. Time in which several hold one vehicle goes to the first."""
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
