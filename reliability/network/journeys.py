"""Draws a sample of the day's riders, and plans each one's journey on the normal timetable.

A rider takes the earliest arrival, with a penalty for each change. On a tie it stays aboard, and leaves last. The plans
come from one backward scan of the passages for each destination (the connection scan algorithm).
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from reliability.network.compiled import compiled
from reliability.network.timetable import CHANGE_MINUTES, SAME_TIME, Array, Passages, Timetable

CHANGE_PENALTY = 5.0
"""The minutes that a rider adds for each change, when comparing journeys."""
FEWEST_RIDERS, MOST_RIDERS = 40_000, 600_000
"""The range of the sample's size. Within it, a full train holds RIDERS_IN_A_TRAIN sampled riders."""
RIDERS_IN_A_TRAIN = 100
GOLDEN = (5**0.5 - 1) / 2
"""The step, as a share of a range, that spreads successive points most evenly over it."""
NONE = -1


class Demand(NamedTuple):
    """Arrays with a row for each flow: so many `riders` from `origin` to `destination`, from `start` until `end`."""

    origin: Array
    destination: Array
    start: Array
    end: Array
    riders: Array


class Journeys(NamedTuple):
    """The sampled riders' planned legs, as arrays by rider and by leg. A leg is one ride between two changes."""

    weight: float
    """The count of real riders that each sampled one stands for."""
    appears: Array
    leg_starts: Array
    """Where each rider's legs begin, with one more entry for the end. A rider with no train to take has no legs."""
    rider: Array
    link: Array
    """The link by which each leg leaves its first station."""
    alight_at: Array
    walk: Array
    """The minutes that a rider needs before it can board for each leg."""


class _Boardings(NamedTuple):
    """The passages that can be boarded, in the order of station and then time; and the changes between stations."""

    passages: Array
    departs: Array
    starts: Array
    place: Array
    """Each passage's place in `passages`, or NONE."""
    change_starts: Array
    change_to: Array
    change_minutes: Array


def plan_journeys(timetable: Timetable, plan: Passages, demand: Demand, capacity: float) -> tuple[Journeys, Array]:
    """Return the sampled riders with their legs, and whether each flow of the demand has a route at any time of day."""
    total = float(demand.riders.sum())
    count = int(np.clip(total * RIDERS_IN_A_TRAIN / capacity, FEWEST_RIDERS, MOST_RIDERS))
    order = np.lexsort((demand.destination, demand.origin, demand.start))
    flow = order[np.searchsorted(np.cumsum(demand.riders[order]), (np.arange(count) + 0.5) * total / count)]
    appears = demand.start[flow] + (np.arange(count) + 0.5) * GOLDEN % 1 * (demand.end - demand.start)[flow]
    by_destination = np.argsort(demand.destination[flow], kind="stable")
    flow, appears = flow[by_destination], appears[by_destination]
    boardings, latest_first = _boardings(timetable, plan), np.argsort(plan.departs, kind="stable")[::-1].copy()
    has_route, legs = np.zeros(len(demand.riders), bool), []
    for destination in np.unique(demand.destination).tolist():
        flows = np.flatnonzero(demand.destination == destination)
        riders = np.flatnonzero(demand.destination[flow] == destination)
        # One more rider at each station appears before the first train, to show whether there is a route at all.
        origins = np.concatenate([demand.origin[flow[riders]], np.arange(len(timetable.stations))])
        times = np.concatenate([appears[riders], np.full(len(timetable.stations), -np.inf)])
        found, is_routed = _legs_to(plan, boardings, latest_first, destination, origins, times)
        has_route[flows], found = is_routed[len(riders) + demand.origin[flows]], found[found[:, 0] < len(riders)]
        found[:, 0] += riders[0] if len(riders) else 0
        legs.append(found)
    table = np.concatenate(legs).T.copy()
    rider, link, alight_at = table[:3].astype(np.int64)
    leg_starts = np.searchsorted(rider, np.arange(count + 1))
    return Journeys(total / count, appears, leg_starts, rider, link, alight_at, table[3]), has_route


def _boardings(timetable: Timetable, plan: Passages) -> _Boardings:
    stations, station = len(timetable.stations), plan.link_from[plan.link]
    passages = np.flatnonzero(plan.boards)
    passages = passages[np.lexsort((plan.departs[passages], station[passages]))]
    place = np.full(len(plan.link), NONE)
    place[passages] = np.arange(len(passages))
    usual: Mapping[tuple[int, int], float] = {(each, each): CHANGE_MINUTES for each in range(stations)}
    changes = sorted({**usual, **timetable.change_minutes}.items())
    change_from, change_to = np.array([pair for pair, _ in changes], dtype=np.int64).T.copy()
    starts, change_starts = (np.searchsorted(x, np.arange(stations + 1)) for x in (station[passages], change_from))
    minutes = np.array([minutes for _, minutes in changes], dtype=float)
    return _Boardings(passages, plan.departs[passages], starts, place, change_starts, change_to, minutes)


@compiled
def _legs_to(
    plan: Passages, boardings: _Boardings, latest_first: Array, destination: int, origins: Array, times: Array
) -> tuple[Array, Array]:
    """Plan the journeys to one destination of riders who appear at these `origins` and `times`.

    Return a table of legs, with the rider's place in `origins`, the link, the station to alight at and the walk before
    it; and whether each rider has a route.
    """
    cost = np.full(len(plan.link), np.inf)  # the arrival time with its penalties, for a rider aboard each passage
    stays_until, next_ride = np.full(len(plan.link), NONE), np.full(len(plan.link), NONE)
    next_walk, best_from = np.zeros(len(plan.link)), np.full(len(boardings.passages), NONE)

    def best_ride(station: int, time: float, is_origin: bool) -> tuple[float, int, float]:
        """Return the cost, the first passage and the walk to it of the best way on from a station at a time."""
        least, ride, walk = np.inf, NONE, 0.0
        for change in range(boardings.change_starts[station], boardings.change_starts[station + 1]):
            other = boardings.change_to[change]
            minutes = 0.0 if is_origin and other == station else boardings.change_minutes[change]
            low, high = boardings.starts[other], boardings.starts[other + 1]
            place = low + np.searchsorted(boardings.departs[low:high], time + minutes - SAME_TIME)
            if place < high and best_from[place] != NONE and cost[best_from[place]] < least:
                least, ride, walk = cost[best_from[place]], best_from[place], minutes
        return least, ride, walk

    walk_home = np.full(len(boardings.starts) - 1, np.inf)
    for station in range(len(walk_home)):
        for change in range(boardings.change_starts[station], boardings.change_starts[station + 1]):
            if boardings.change_to[change] == destination:
                walk_home[station] = 0.0 if station == destination else boardings.change_minutes[change]
    for passage in latest_first:
        if passage != plan.last[passage]:
            cost[passage], stays_until[passage] = cost[passage + 1], stays_until[passage + 1]
        station, arrives = plan.link_to[plan.link[passage]], plan.arrives[passage]
        if plan.alights[passage] and arrives + walk_home[station] < cost[passage]:
            cost[passage], stays_until[passage] = arrives + walk_home[station], passage
        if plan.alights[passage] and arrives + CHANGE_PENALTY < cost[passage]:
            onward, ride, walk = best_ride(station, arrives, False)
            if onward + CHANGE_PENALTY < cost[passage] - SAME_TIME:
                cost[passage], stays_until[passage] = onward + CHANGE_PENALTY, passage
                next_ride[passage], next_walk[passage] = ride, walk
        place = boardings.place[passage]
        if place != NONE:
            later = (
                best_from[place + 1] if place + 1 < boardings.starts[plan.link_from[plan.link[passage]] + 1] else NONE
            )
            best_from[place] = passage if later == NONE or cost[passage] < cost[later] - SAME_TIME else later
    legs, is_routed = [(0.0, 0.0, 0.0, 0.0)][:0], np.zeros(len(origins), np.bool_)
    for rider in range(len(origins)):
        least, ride, walk = best_ride(origins[rider], times[rider], True)
        is_routed[rider] = least < np.inf or walk_home[origins[rider]] < np.inf
        while ride != NONE and walk_home[origins[rider]] == np.inf:
            end = stays_until[ride]
            legs.append((float(rider), float(plan.link[ride]), float(plan.link_to[plan.link[end]]), walk))
            ride, walk = next_ride[end], next_walk[end]
    return np.array(legs).reshape(-1, 4) if legs else np.zeros((0, 4)), is_routed
