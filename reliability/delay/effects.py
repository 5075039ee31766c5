"""What one failure does to passengers: Leis's sections 3.2 and 3.3, with the corrected equations."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reliability.delay.envelope import unit_failure
from reliability.delay.line import Array, Line, Place, Trip
from reliability.delay.reach import Rider, derive_reach, listed_riders, listed_share
from reliability.delay.restore import RestoreTime

EFFECTS = ("stop", "slow", "vehicle_out", "closure", "none", "hold")


class Failure(NamedTuple):
    """What a failure does to a transit line's service, and where on the line it happens.

    `effect` is "stop", "slow", "vehicle_out", "closure" or "none"; a DelayTable also knows "hold". The three lists of
    affected passenger trips are optional: one that is None is worked out from the failure's location and the line's
    demand.
    """

    effect: str = "stop"
    place: Place | None = None
    anywhere: bool = False
    """Whether the failure may happen on any link, with a chance in proportion to the link's running time."""
    ratio: float | None = None
    """The speed (`slow`) or the vehicles in service (`vehicle_out`), as a share of normal.

    For `vehicle_out`, None means that one vehicle is missing.
    """
    cushion_minutes: float | None = None
    """The time for which each vehicle runs on after the one ahead has stopped (Leis's headway closure)."""
    station_trips: tuple[Trip, ...] | None = None
    """The trips whose passengers are held at stations."""
    delayed_trips: tuple[Rider, ...] | None = None
    """The trips whose passengers are delayed en route, each with one link or None for all its links."""
    stopped_trips: tuple[Rider, ...] | None = None
    """The trips whose passengers are stopped between stations, each with one link or None for all its links."""
    places: tuple[Place, ...] = ()
    """For a DelayTable, in place of all the other fields on location: the places among which it is equally likely."""


class Impact(NamedTuple):
    """The passengers that one failure affects and the passenger-minutes that they lose, averaged over the day.

    `station_*` is for passengers who wait at stations, `route_*` for passengers delayed aboard, and `stopped_*` for
    passengers who stand between stations.
    """

    station_passengers: Any = 0.0
    station_minutes: Any = 0.0
    route_passengers: Any = 0.0
    route_minutes: Any = 0.0
    stopped_passengers: Any = 0.0
    stopped_minutes: Any = 0.0

    @property
    def passengers(self) -> Any:
        """The number of passengers delayed, at stations or en route."""
        return self.station_passengers + self.route_passengers

    @property
    def minutes(self) -> Any:
        """The passenger-minutes lost, at stations or en route."""
        return self.station_minutes + self.route_minutes


class Response(NamedTuple):
    """The coefficients that turn a failure's restore time T into the passengers affected and the minutes they lose."""

    queued: float = 0.0
    """The passengers delayed at stations, per minute of T."""
    queue_minutes: float = 0.0
    """The passenger-minutes lost at stations, per unit of T²."""
    aboard: float = 0.0
    """The passengers already aboard who are delayed, whatever T is."""
    boarding: float = 0.0
    """The passengers who board a slowed vehicle, per minute of T."""
    aboard_minutes: float = 0.0
    """The passenger-minutes lost en route, per minute of T."""
    stopped: float = 0.0
    """The passengers who are stopped between stations, whatever T is."""
    long_rides: float = 1.0
    """The share of riders who are slowed for long enough to count as delayed."""


@dataclass(frozen=True)
class _SumsByLoadFactor:
    """A table for summing figures quickly over the platforms whose load factor exceeds any given ratio.

    `load_factors` is sorted, and `sums[i]` holds each figure's sum over platform i and all that follow it.
    """

    load_factors: list[float]
    sums: list[list[float]]

    @classmethod
    def of(cls, load_factors: Array, columns: list[Array]) -> "_SumsByLoadFactor":
        """Build a table of cumulative sums over station platforms, sorted by load factor (load ÷ capacity).

        `columns` has one array for each quantity to be summed, shaped like `load_factors`.
        """
        order = np.argsort(load_factors, axis=None)
        table = np.column_stack([column.ravel()[order] for column in columns])
        sums = np.vstack([np.cumsum(table[::-1], axis=0)[::-1], np.zeros(len(columns))])
        return cls(load_factors.ravel()[order].tolist(), sums.tolist())

    def over(self, ratio: float) -> list[float]:
        """Return the sum of each of the table's columns over the platforms whose load factor exceeds `ratio`."""
        return self.sums[bisect_right(self.load_factors, ratio * (1 + 1e-12))]


class DelayModel:
    """Leis's model of what failures do to the passengers of one line.

    A delay of no more than `threshold_minutes` does not count as a delayed trip.
    """

    def __init__(self, line: Line, threshold_minutes: float = 0.0) -> None:
        self.line, self.threshold_minutes = line, threshold_minutes
        unit, weights = unit_failure(line), line.weights[:, None]
        self._queued = weights * unit.passengers / unit.stop_minutes
        self._queue_minutes = weights * unit.passenger_minutes / unit.stop_minutes**2
        self._responses: dict[Failure, Response] = {}
        self._sums: dict[Failure, _SumsByLoadFactor] = {}

    def impact(self, failure: Failure, restore: RestoreTime) -> Impact:
        """Return the expected passengers affected and minutes lost by one failure with this restore time."""
        response, threshold = self.response(failure), self.threshold_minutes
        queued, route_minutes = response.queued * restore.mean_excess(threshold), response.aboard_minutes * restore.mean
        if failure.effect == "slow" and (lost := 1 - (failure.ratio or 0.0)):
            # Nobody loses more than that share of the time that is left when they board.
            most = lost * (response.aboard * restore.mean + response.boarding * restore.mean_square / 2)
            route_minutes, threshold = np.minimum(route_minutes, most), threshold / lost
        counted = restore.chance_reaching(threshold)  # section 3.3.6
        stopped, stopped_minutes = response.stopped * counted, response.stopped * restore.mean
        if failure.cushion_minutes and failure.stopped_trips is None:
            stopped, stopped_minutes = self._closing_up(failure.cushion_minutes, restore)
        return Impact(
            queued,  # eqs 9 and 26
            response.queue_minutes * restore.mean_square,
            (response.aboard * counted + response.boarding * restore.mean_excess(threshold)) * response.long_rides,
            route_minutes,
            stopped,
            stopped_minutes,
        )

    def response(self, failure: Failure) -> Response:
        """Return the coefficients that turn this failure's restore time into its Impact. They are cached."""
        if failure not in self._responses:
            self._responses[failure] = self._compute_response(failure)
        return self._responses[failure]

    def _compute_response(self, failure: Failure) -> Response:
        line = self.line
        if failure.effect == "none":
            return Response()
        if failure.effect in ("slow", "vehicle_out"):
            response = self._reduced_capacity(failure)
        elif failure.anywhere:
            each = [self.response(failure._replace(place=link, anywhere=False)) for link in line.links]
            return Response(*np.average(each, axis=0, weights=line.link_minutes).tolist())
        else:  # eqs 9, 10, 22, 23, 27 and 43
            reach = derive_reach(line, failure.effect == "closure", failure.place)
            share = reach.trip_share if failure.station_trips is None else self._listed_share(failure)[:, 0]
            queued, minutes = (float(share @ part.sum(axis=1)) for part in (self._queued, self._queue_minutes))
            response = Response(queued, minutes, reach.delayed, 0.0, reach.delayed, reach.stopped)
        if failure.delayed_trips is not None:
            aboard = listed_riders(line, failure.delayed_trips)
            lost = 1 - (failure.ratio or 0.0) if failure.effect == "slow" else 1.0
            response = response._replace(aboard=aboard, aboard_minutes=aboard * lost)
        if failure.stopped_trips is not None:
            response = response._replace(stopped=listed_riders(line, failure.stopped_trips))
        return response

    def _reduced_capacity(self, failure: Failure) -> Response:
        """Return the passenger delay coefficients of a slow-down or of missing vehicles (Leis eqs 13, 14, 17 and 18).

        A queue forms only at platforms whose load factor (load ÷ capacity) exceeds `failure.ratio`, the share of normal
        speed or of vehicles that remains.
        """
        line, ratio = self.line, failure.ratio
        if ratio is None:
            return self._one_vehicle_out(failure)
        if ratio >= 1:
            return Response()
        platforms = self._platform_sums(failure._replace(ratio=None))
        queued, minutes, minutes_per_load, boarding, boarding_per_load, aboard, places = platforms.over(ratio)
        lost = 1 - ratio / line.recovery
        response = Response(queued * lost, max(0.0, minutes - ratio * minutes_per_load) * lost)
        if failure.effect == "vehicle_out":
            return response
        # Eqs 39 and 42, with the riders already aboard, and with no vehicle carrying more than it holds.
        _, _, _, all_boarding, _, all_aboard, _ = platforms.sums[0]
        carried = places + ((all_aboard - aboard) / ratio if ratio else 0.0)
        boarders = all_boarding - boarding + ratio * boarding_per_load
        return Response(
            *response[:2], all_aboard, boarders, carried * (1 - ratio), 0.0, self._long_rides(failure, ratio)
        )

    def _one_vehicle_out(self, failure: Failure) -> Response:
        """Return the coefficients that turn a restore time into passenger delay when one vehicle is out of service.

        The line then keeps 1 − 1/n of its capacity, where n is the number of vehicles running in each period of the
        day.
        """
        line = self.line
        ratio, share = (1 - 1 / line.vehicles)[:, None], self._listed_share(failure)
        lost = np.where(line.load_factors > ratio * (1 + 1e-12), (1 - ratio / line.recovery) * share, 0.0)
        queuing = 1 - ratio / np.where(line.load_factors > 0, line.load_factors, 1.0)
        return Response(float((self._queued * lost).sum()), float((self._queue_minutes * lost * queuing).sum()))

    def _listed_share(self, failure: Failure) -> Array:
        """Return the share of passenger demand that the failure keeps waiting at stations, in each period.

        The result has one column, and a row for each period of the day. The trips that wait are those in
        `failure.station_trips`. If that is None, every share is 1.
        """
        trips = failure.station_trips
        return np.ones((len(self.line.periods), 1)) if trips is None else listed_share(self.line, trips)[:, None]

    def _long_rides(self, failure: Failure, ratio: float) -> float:
        """Return the share of riders who lose more than `threshold_minutes` when speed falls to `ratio` × normal.

        Only those riders count as delayed.
        """
        line, shortest = self.line, self.threshold_minutes * ratio / (1 - ratio)
        if not shortest:
            return 1.0
        if failure.place or failure.anywhere:
            links = line.links_at(failure.place) if failure.place else slice(None)
            minutes, riders = line.link_minutes[links], (line.weights @ line.loads)[links]
        else:
            minutes, riders = line.trip_minutes, line.weights @ line.demand
        return float(riders[minutes > shortest].sum() / (riders.sum() or 1))

    def _platform_sums(self, failure: Failure) -> _SumsByLoadFactor:
        """Return cached sums over station platforms, from which the delay of a slow-down or missing vehicles follows.

        The quantities summed are: passengers queued; queue minutes; queue minutes ÷ load factor; passengers entering
        the slowed stretch; those passengers ÷ load factor; passengers aboard on the stretch; and the capacity of the
        vehicles on it.
        """
        if failure not in self._sums:
            line = self.line
            slowed: Array = np.ones(len(line.links))
            share = self._listed_share(failure)
            if failure.effect == "slow" and failure.place:
                slowed = np.isin(np.arange(len(line.links)), line.links_at(failure.place)).astype(float)
            elif failure.effect == "slow" and failure.anywhere:
                slowed = line.link_minutes / line.link_minutes.sum()
            weights, loads = line.weights[:, None], np.where(line.load_factors > 0, line.load_factors, 1.0)
            entering = weights * (line.boardings if slowed.min() == 1 else line.loads * slowed)
            minutes, riding = self._queue_minutes * share, weights * line.link_minutes * slowed
            columns = [self._queued * share, minutes, minutes / loads, entering, entering / loads]
            self._sums[failure] = _SumsByLoadFactor.of(
                line.load_factors, [*columns, riding * line.loads, riding * line.capacity]
            )
        return self._sums[failure]

    def _closing_up(self, cushion: float, restore: RestoreTime) -> tuple[Any, Any]:
        """Return the passengers stopped between stations, and their minutes, as vehicles close up behind a failure.

        This is Leis's eqs 31 to 38 with whole vehicles: the k-th follower stops k × `cushion` minutes after the
        failure.
        """
        line = self.line
        each = line.weights * (line.loads @ line.link_minutes) / line.vehicles
        passengers = minutes = 0.0
        for follower in range(line.vehicles.max()):
            riders = float(each[line.vehicles > follower].sum())
            passengers = passengers + riders * restore.chance_over(follower * cushion + self.threshold_minutes)
            minutes = minutes + riders * restore.mean_excess(follower * cushion)
        return passengers, minutes
