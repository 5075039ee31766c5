"""Which trips a failure at a given place holds up: the service effects of Leis's Exhibit 8."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliability.delay.line import Array, Line, LineError, Place, Trip

Rider = tuple[Trip, Place | None]
"""A trip and one link that it rides. With None for the link, the pair stands for every link of the trip."""


class Reach(NamedTuple):
    """The trips and passengers that one stop or closure holds up."""

    trip_share: Array
    """The share of trips that must wait at a station, in each period."""
    delayed: float
    """The number of passengers aboard who are delayed."""
    stopped: float
    """The number of the delayed passengers who stand between stations."""


def derive_reach(line: Line, closure: bool, place: Place | None) -> Reach:
    """Return the share of trips held at stations, and the passengers delayed aboard, by a failure at `place`.

    `place` is a station or a link between stations, or None if the whole line stops. With `closure`, it is closed and
    only the trips that need it are held. Otherwise a vehicle stops there, and all trips are held.
    """
    everyone = np.ones(len(line.periods))
    if place is None:
        return Reach(everyone, line.passengers_aboard, line.passengers_aboard)
    links = line.links_at(place)
    at_place = np.zeros(len(line.links), dtype=bool)
    at_place[links] = True
    stopped = _passengers_aboard(line, line.rides & at_place)
    if not closure:
        # Other vehicles run on to the next station and hold there, which frees those who alight at it.
        staying = line.steps < line.route[1][:, None] - 1
        return Reach(everyone, _passengers_aboard(line, line.rides & (at_place | staying)), stopped)
    if place.to is None:
        arriving = at_place[(line.route[0] + line.route[1] - 1) % len(line.links)]
        leaving = np.roll(at_place, 1)[line.route[0]]
        return Reach(
            _share_of_demand(line, arriving | leaving), _passengers_aboard(line, line.rides & arriving[:, None]), 0.0
        )
    reached_at = np.where(line.rides[:, links], line.steps[:, links], -1).max(axis=1)
    return Reach(
        _share_of_demand(line, reached_at >= 0), _passengers_aboard(line, line.steps <= reached_at[:, None]), stopped
    )


def listed_share(line: Line, trips: Sequence[Trip]) -> Array:
    """Return, for each period of the day, the share of passengers who make one of the given `trips`.

    A trip is a pair of origin and destination stations.
    """
    chosen = np.zeros(len(line.trips), dtype=bool)
    chosen[[line.trips[trip] for trip in trips if trip in line.trips]] = True
    return _share_of_demand(line, chosen)


def listed_riders(line: Line, riders: Sequence[Rider]) -> float:
    """Return the mean number of passengers aboard at any moment, counting only those that `riders` selects.

    Each of `riders` is a trip (origin and destination) and one link between stations that it rides, or None for all its
    links. Raise LineError if a trip does not use the link that is paired with it.
    """
    chosen = np.zeros_like(line.rides)
    for trip, link in riders:
        if trip in line.trips:
            links = range(len(line.links)) if link is None else line.links_at(link)
            if not line.rides[line.trips[trip], links].any():
                raise LineError(f"The trip {Place(*trip)} does not use the link {link}.")
            chosen[line.trips[trip], links] = True
    return _passengers_aboard(line, chosen & line.rides)


def _share_of_demand(line: Line, trips: Array) -> Array:
    """Return the share of each period's demand that is on the trips for which `trips` is true."""
    total = line.demand.sum(axis=1)
    return np.asarray(line.demand[:, trips].sum(axis=1) / np.where(total > 0, total, 1.0))


def _passengers_aboard(line: Line, riders: Array) -> float:
    """Return the mean number of passengers aboard, over the (trip, link) pairs for which `riders` is true."""
    return float(np.einsum("t,tl->l", line.weights @ line.demand, riders) @ line.link_minutes)
