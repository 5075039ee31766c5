"""Which trips a failure at a given place holds up: the service effects of Leis's Exhibit 8."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliability.delay.line import Array, Line, LineError, Place, Trip

Rider = tuple[Trip, Place | None]
"""A trip on one link, or with None on every link that it uses."""


class Reach(NamedTuple):
    trip_share: Array
    """By period: the share of trips that must wait at a station."""
    delayed: float
    """Passengers aboard who are delayed."""
    stopped: float
    """Those of them who stand between stations."""


def derive_reach(line: Line, closure: bool, place: Place | None) -> Reach:
    everyone = np.ones(len(line.periods))
    if place is None:
        return Reach(everyone, line.passengers_aboard, line.passengers_aboard)
    links = line.links_at(place)
    at_place = np.zeros(len(line.links), dtype=bool)
    at_place[links] = True
    stopped = _aboard(line, line.rides & at_place)
    if not closure:
        # Other vehicles run on to the next station and hold there, which frees those who alight at it.
        staying = line.steps < line.route[1][:, None] - 1
        return Reach(everyone, _aboard(line, line.rides & (at_place | staying)), stopped)
    if place.to is None:
        arriving = at_place[(line.route[0] + line.route[1] - 1) % len(line.links)]
        leaving = np.roll(at_place, 1)[line.route[0]]
        return Reach(_share(line, arriving | leaving), _aboard(line, line.rides & arriving[:, None]), 0.0)
    reached_at = np.where(line.rides[:, links], line.steps[:, links], -1).max(axis=1)
    return Reach(_share(line, reached_at >= 0), _aboard(line, line.steps <= reached_at[:, None]), stopped)


def listed_share(line: Line, trips: Sequence[Trip]) -> Array:
    chosen = np.zeros(len(line.trips), dtype=bool)
    chosen[[line.trips[trip] for trip in trips if trip in line.trips]] = True
    return _share(line, chosen)


def listed_riders(line: Line, riders: Sequence[Rider]) -> float:
    chosen = np.zeros_like(line.rides)
    for trip, link in riders:
        if trip in line.trips:
            links = range(len(line.links)) if link is None else line.links_at(link)
            if not line.rides[line.trips[trip], links].any():
                raise LineError(f"The trip {Place(*trip)} does not use the link {link}.")
            chosen[line.trips[trip], links] = True
    return _aboard(line, chosen & line.rides)


def _share(line: Line, trips: Array) -> Array:
    total = line.demand.sum(axis=1)
    return np.asarray(line.demand[:, trips].sum(axis=1) / np.where(total > 0, total, 1.0))


def _aboard(line: Line, riders: Array) -> float:
    return float(np.einsum("t,tl->l", line.weights @ line.demand, riders) @ line.link_minutes)
