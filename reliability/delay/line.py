"""A line, its demand, and the loads that follow.

Every kind of line is laid out as one circuit of links. A two-way line or a shuttle runs out and back.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Trip = tuple[str, str]


class LineError(ValueError):
    """The line cannot carry its demand, or is described wrongly."""


class Place(NamedTuple):
    """A station, or with `to` the link from it to the next."""

    station: str
    to: str | None = None

    def __str__(self) -> str:
        return f"{self.station} > {self.to}" if self.to else self.station


@dataclass(frozen=True)
class Period:
    name: str
    hours_per_day: float
    headway_minutes: float
    trips_per_hour: Mapping[Trip, float]


@dataclass(frozen=True)
class Line:
    """`kind` is loop, two_way or shuttle. `recovery` is the capacity after a failure ÷ the normal capacity."""

    kind: str
    stations: tuple[str, ...]
    run_minutes: tuple[float, ...]
    vehicle_capacity: float
    periods: tuple[Period, ...]
    recovery: float = 1.0

    def __post_init__(self) -> None:
        count = len(self.stations)
        if self.kind not in ("loop", "two_way", "shuttle"):
            raise LineError(f'The kind of line is "{self.kind}". Use loop, two_way or shuttle.')
        if count < 2 or len(self.run_minutes) != (count if self.kind == "loop" else count - 1):
            raise LineError("A line needs at least two stations, and a running time from each to the next.")
        sizes = [*self.run_minutes, *(size for p in self.periods for size in (p.hours_per_day, p.headway_minutes))]
        if not self.periods or min(self.vehicle_capacity, *sizes) <= 0 or self.recovery < 1:
            raise LineError("Times and capacity must be above 0, and the recovery ratio at least 1.")
        if not self.demand.any() or self.demand.min() < 0:
            raise LineError("The demand must have trips between the stations of the line, and none negative.")
        full = [
            f"{self.links[link]} ({self.load_factors[period, link]:.0%} full in {self.periods[period].name})"
            for period, link in np.argwhere(self.load_factors >= 1 - 1e-12)
        ]
        if full:
            more = f" and {len(full) - 6} more" if len(full) > 6 else ""
            raise LineError(
                f"No spare capacity on {', '.join(full[:6])}{more}, so a queue would never clear. "
                "Shorten the headway, raise vehicle_capacity or check the unit of the demand."
            )

    @cached_property
    def links(self) -> tuple[Place, ...]:
        calls = self.stations if self.kind == "loop" else self.stations + self.stations[-2:0:-1]
        return tuple(Place(start, end) for start, end in zip(calls, calls[1:] + calls[:1], strict=True))

    @cached_property
    def link_minutes(self) -> Array:
        return np.array(self.run_minutes if self.kind == "loop" else self.run_minutes + self.run_minutes[::-1], float)

    @cached_property
    def trips(self) -> dict[Trip, int]:
        """The position of each trip in `demand` and `route`."""
        named = dict.fromkeys(trip for period in self.periods for trip in period.trips_per_hour if trip[0] != trip[1])
        if unknown := {station for trip in named for station in trip}.difference(self.stations):
            raise LineError(f"The demand names {', '.join(sorted(unknown))}, which the line does not serve.")
        return {trip: i for i, trip in enumerate(named)}

    @cached_property
    def demand(self) -> Array:
        """Trips a minute, by period and trip."""
        return np.array([[period.trips_per_hour.get(trip, 0.0) / 60 for trip in self.trips] for period in self.periods])

    @cached_property
    def route(self) -> tuple[Array, Array]:
        """The first link of each trip, and how many links it rides."""
        number = {station: i for i, station in enumerate(self.stations)}
        origin, destination = np.array([(number[start], number[end]) for start, end in self.trips]).T
        if self.kind == "loop":
            return origin, (destination - origin) % len(self.links)
        return np.where(origin < destination, origin, len(self.links) - origin), np.abs(destination - origin)

    @cached_property
    def steps(self) -> Array:
        """By trip and link: how many links after the trip's first that link comes."""
        return np.asarray((np.arange(len(self.links)) - self.route[0][:, None]) % len(self.links))

    @cached_property
    def rides(self) -> Array:
        """By trip and link: whether the trip uses the link."""
        return np.asarray(self.steps < self.route[1][:, None])

    @cached_property
    def trip_minutes(self) -> Array:
        return np.asarray(self.rides @ self.link_minutes)

    @cached_property
    def boardings(self) -> Array:
        """Passengers a minute who board at the start of each link, by period."""
        return np.array([np.bincount(self.route[0], trips, len(self.links)) for trips in self.demand])

    @cached_property
    def loads(self) -> Array:
        """Passengers a minute on each link, by period."""
        return np.asarray(self.demand @ self.rides.astype(float))

    @cached_property
    def headways(self) -> Array:
        return np.array([period.headway_minutes for period in self.periods], float)

    @cached_property
    def capacity(self) -> Array:
        """Places a minute, by period, as a column."""
        return np.asarray(self.vehicle_capacity / self.headways)[:, None]

    @cached_property
    def load_factors(self) -> Array:
        return np.asarray(self.loads / self.capacity)

    @cached_property
    def weights(self) -> Array:
        """Each period's share of the operating day."""
        hours = np.array([period.hours_per_day for period in self.periods], float)
        return np.asarray(hours / hours.sum())

    @cached_property
    def vehicles(self) -> Array:
        """Vehicles in service in each period."""
        return np.asarray(np.maximum(1, np.rint(self.link_minutes.sum() / self.headways)).astype(int))

    @cached_property
    def trips_per_hour(self) -> float:
        return float(60 * self.weights @ self.demand.sum(axis=1))

    @cached_property
    def passengers_aboard(self) -> float:
        return float(self.weights @ self.loads @ self.link_minutes)

    @property
    def mean_trip_minutes(self) -> float:
        return 60 * self.passengers_aboard / self.trips_per_hour

    def links_at(self, place: Place) -> list[int]:
        """The link named, or the links that lead into a station. A shuttle's one track serves both directions."""
        if place.to is None:
            found = [i for i, link in enumerate(self.links) if link.to == place.station]
        else:
            ways = {place, Place(place.to, place.station)} if self.kind == "shuttle" else {place}
            found = [i for i, link in enumerate(self.links) if link in ways]
        if not found:
            raise LineError(f'"{place}" is not a station of the line or a link between neighbours in running order.')
        return found
