"""A transit line's stations and passenger demand, and the resulting load on each link between stations.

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
"""The names of a trip's origin station and destination station."""


class LineError(ValueError):
    """The error for a line that cannot carry its demand, or is described wrongly."""


class Place(NamedTuple):
    """A station or, if `to` is given, the link from `station` to the next station, `to`."""

    station: str
    to: str | None = None

    def __str__(self) -> str:
        return f"{self.station} > {self.to}" if self.to else self.station


@dataclass(frozen=True)
class Period:
    """A part of the operating day, with its own headway and its demand by (origin, destination)."""

    name: str
    hours_per_day: float
    headway_minutes: float
    trips_per_hour: Mapping[Trip, float]


@dataclass(frozen=True)
class Line:
    """A transit line: its stations in order, the running time from each to the next, and its demand by period.

    `kind` is loop, two_way or shuttle. `recovery` is the capacity while queues clear ÷ the normal capacity.
    """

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
        """The links of one circuit, in running order. A two-way line or a shuttle runs out and back."""
        calls = self.stations if self.kind == "loop" else self.stations + self.stations[-2:0:-1]
        return tuple(Place(start, end) for start, end in zip(calls, calls[1:] + calls[:1], strict=True))

    @cached_property
    def link_minutes(self) -> Array:
        """The running time in minutes of each link from one station to the next, in running order."""
        return np.array(self.run_minutes if self.kind == "loop" else self.run_minutes + self.run_minutes[::-1], float)

    @cached_property
    def trips(self) -> dict[Trip, int]:
        """The index of each (origin, destination) pair in the arrays `demand` and `route`."""
        named = dict.fromkeys(trip for period in self.periods for trip in period.trips_per_hour if trip[0] != trip[1])
        if unknown := {station for trip in named for station in trip}.difference(self.stations):
            raise LineError(f"The demand names {', '.join(sorted(unknown))}, which the line does not serve.")
        return {trip: i for i, trip in enumerate(named)}

    @cached_property
    def demand(self) -> Array:
        """The passenger trips a minute, by period of the day (rows) and origin-destination pair (columns)."""
        return np.array([[period.trips_per_hour.get(trip, 0.0) / 60 for trip in self.trips] for period in self.periods])

    @cached_property
    def route(self) -> tuple[Array, Array]:
        """Two arrays by trip: the index of the trip's first link, and the number of links that it rides."""
        number = {station: i for i, station in enumerate(self.stations)}
        origin, destination = np.array([(number[start], number[end]) for start, end in self.trips]).T
        if self.kind == "loop":
            return origin, (destination - origin) % len(self.links)
        return np.where(origin < destination, origin, len(self.links) - origin), np.abs(destination - origin)

    @cached_property
    def steps(self) -> Array:
        """How many station-to-station links lie from the start of each passenger trip (rows) to each link (columns).

        They are counted forward around the line's circuit, so a trip's first link has 0 and the next has 1.
        """
        return np.asarray((np.arange(len(self.links)) - self.route[0][:, None]) % len(self.links))

    @cached_property
    def rides(self) -> Array:
        """Whether each trip (rows) uses each link (columns)."""
        return np.asarray(self.steps < self.route[1][:, None])

    @cached_property
    def trip_minutes(self) -> Array:
        """The running time in minutes of each passenger trip, from its origin station to its destination."""
        return np.asarray(self.rides @ self.link_minutes)

    @cached_property
    def boardings(self) -> Array:
        """The passengers a minute who board at the start of each link (columns), in each period (rows)."""
        return np.array([np.bincount(self.route[0], trips, len(self.links)) for trips in self.demand])

    @cached_property
    def loads(self) -> Array:
        """The passengers a minute who ride each link (columns), in each period (rows)."""
        return np.asarray(self.demand @ self.rides.astype(float))

    @cached_property
    def headways(self) -> Array:
        """The headway of each period, in minutes."""
        return np.array([period.headway_minutes for period in self.periods], float)

    @cached_property
    def capacity(self) -> Array:
        """The passengers a minute that a link can carry, as a column with a row for each period."""
        return np.asarray(self.vehicle_capacity / self.headways)[:, None]

    @cached_property
    def load_factors(self) -> Array:
        """The load ÷ the capacity of each link (columns), in each period (rows)."""
        return np.asarray(self.loads / self.capacity)

    @cached_property
    def weights(self) -> Array:
        """Each period's share of the operating day."""
        hours = np.array([period.hours_per_day for period in self.periods], float)
        return np.asarray(hours / hours.sum())

    @cached_property
    def vehicles(self) -> Array:
        """The number of vehicles in service in each period."""
        return np.asarray(np.maximum(1, np.rint(self.link_minutes.sum() / self.headways)).astype(int))

    @cached_property
    def trips_per_hour(self) -> float:
        """The trips an hour on the whole line, averaged over the operating day."""
        return float(60 * self.weights @ self.demand.sum(axis=1))

    @cached_property
    def passengers_aboard(self) -> float:
        """The number of passengers aboard all vehicles at one moment, averaged over the operating day."""
        return float(self.weights @ self.loads @ self.link_minutes)

    @property
    def mean_trip_minutes(self) -> float:
        return 60 * self.passengers_aboard / self.trips_per_hour

    def links_at(self, place: Place) -> list[int]:
        """Return the indices of the links (track between adjacent stations) at `place`, a link or a station.

        For a station, they are the links that lead into it. On a shuttle line one track serves both directions, so a
        link's reverse is returned too.
        """
        if place.to is None:
            found = [i for i, link in enumerate(self.links) if link.to == place.station]
        else:
            ways = {place, Place(place.to, place.station)} if self.kind == "shuttle" else {place}
            found = [i for i, link in enumerate(self.links) if link in ways]
        if not found:
            raise LineError(f'"{place}" is not a station of the line or a link between neighbours in running order.')
        return found
