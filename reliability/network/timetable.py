"""One day's rail timetable, and the same laid out as arrays of passages for the simulation.

A *link* is the track from one station to the next, in one direction. A *passage* is one train's run over one link.
Times are in minutes from the start of the service day.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
CHANGE_MINUTES = 2.0
"""The time that a change of trains takes, unless the timetable states another."""
LONGEST_LAYOVER = 60.0
"""The most minutes between two trips that are taken to be run by one train."""
MOST_USE_WITH_EXPRESSES = 0.75
"""The share of a track's capacity above which trains that skip a station are taken to have a track of their own."""
SAME_TIME = 1e-9
"""The difference in minutes within which two times are the same."""


class Call(NamedTuple):
    """A train at one station, given by its number. A train that runs through lets nobody on or off."""

    station: int
    arrives: float
    departs: float
    boards: bool = True
    alights: bool = True


@dataclass(frozen=True)
class Timetable:
    """The stations, and each trip's calls in order. Consecutive calls of a trip are at the two ends of a link."""

    stations: Sequence[str]
    trips: Sequence[Sequence[Call]]
    change_minutes: Mapping[tuple[int, int], float] = field(default_factory=dict)
    """The time that a change from one station to another, or within one, is stated to take. Infinity forbids it."""
    positions: Sequence[tuple[float, float]] = ()
    """Each station's latitude and longitude, which may be NaN; or nothing."""
    regulated: int | None = None
    """A station that trains leave no closer together than they are timetabled to, as on a ring with no terminal."""


class Rules(NamedTuple):
    """How trains run: the least minutes between two, the share by which a late one runs faster, and what one holds.

    With `turn_minutes` above 0, a train that ends a trip needs that long before it starts its next.
    """

    min_headway: float = 2.0
    slack: float = 0.0
    turn_minutes: float = 0.0
    capacity: float = np.inf


class Passages(NamedTuple):
    """A timetable as arrays by passage and by link. Each train's passages are consecutive, in the order of time."""

    link: Array
    departs: Array
    arrives: Array
    boards: Array
    """Whether riders may get on at the start of each passage."""
    alights: Array
    """Whether riders may get off at its end."""
    first: Array
    """The first passage of each passage's trip."""
    last: Array
    train: Array
    room: Array
    """How many trains the link may hold, counting this passage's own."""
    by_link: Array
    """The passages in the order of link and then departure. Those of a link lie between its `link_starts`."""
    by_link_departs: Array
    link_starts: Array
    link_from: Array
    link_to: Array
    longest_stay: Array
    """The most minutes that a train spends on each link and at its far platform, when all run to time."""
    headway: Array
    """The least minutes between two trains that enter each link, unless they are timetabled closer."""
    gap: Array
    """The timetabled minutes from the train before on the same link to each passage, or 0 for the day's first."""


def lay_out(timetable: Timetable, rules: Rules) -> Passages:
    """Return the timetable as passages, with trips joined into trains where the rules have a turning time."""
    links: dict[tuple[int, int], int] = {}
    rows: list[tuple[float, ...]] = []
    for train, trips in enumerate(_trains(timetable.trips, rules.turn_minutes)):
        for calls in trips:
            first, last = len(rows), len(rows) + len(calls) - 2
            for start, end in pairwise(calls):
                link = links.setdefault((start.station, end.station), len(links))
                leaves = end.arrives if len(rows) == last else end.departs
                rows.append((link, first, last, train, start.boards, end.alights, start.departs, end.arrives, leaves))
    columns = np.array(rows).T.copy()
    (link, first, last, train), (boards, alights) = columns[:4].astype(np.int64), columns[4:6].astype(bool)
    departs, arrives, leaves = columns[6:]
    by_link = np.lexsort((departs, link))
    link_starts = np.searchsorted(link[by_link], np.arange(len(links) + 1))
    tracks = _tracks(link, departs, boards, rules.min_headway)
    room = (1 + np.floor((leaves - departs) / max(rules.min_headway, 1e-6) + SAME_TIME).astype(np.int64)) * tracks[link]
    for own in np.split(by_link, link_starts[1:-1]):  # the timetable itself may have more trains on a link than that
        entered = np.searchsorted(departs[own], departs[own] + SAME_TIME)
        room[own] = np.maximum(room[own], entered - np.searchsorted(np.sort(leaves[own]), departs[own] + SAME_TIME))
    longest_stay = np.maximum.reduceat((leaves - departs)[by_link], link_starts[:-1])
    link_from, link_to = np.array(list(links), dtype=np.int64).T.copy()
    gap = np.zeros(len(link))
    gap[by_link[1:]] = np.diff(departs[by_link]) * (np.diff(link[by_link]) == 0)
    longest_gap = np.maximum.reduceat(gap[by_link], link_starts[:-1])
    headway = np.maximum(rules.min_headway / tracks, longest_gap * (link_from == timetable.regulated))
    by_passage = link, departs, arrives, boards, alights, first, last, train, room
    return Passages(*by_passage, by_link, departs[by_link], link_starts, link_from, link_to, longest_stay, headway, gap)


def _tracks(link: Array, departs: Array, boards: Array, min_headway: float) -> Array:
    """Return how many tracks each link must have, for the trains of its busiest hour to keep the least headway."""
    has_expresses = np.bincount(link, ~boards) > 0
    use = busiest_hours(link, departs) * min_headway / 60 / np.where(has_expresses, MOST_USE_WITH_EXPRESSES, 1.0)
    return np.asarray(np.maximum(1, np.ceil(use - SAME_TIME)), dtype=np.int64)


def busiest_hours(link: Array, departs: Array) -> Array:
    """Return the most trains that enter each link in one hour of the clock, given each passage's link and time."""
    link_hours, trains = np.unique(np.column_stack([link, departs // 60]).astype(np.int64), axis=0, return_counts=True)
    most = np.zeros(link.max() + 1, np.int64)
    np.maximum.at(most, link_hours[:, 0], trains)
    return most


def _trains(trips: Sequence[Sequence[Call]], turn_minutes: float) -> list[list[Sequence[Call]]]:
    """Return the trips that each train runs. A trip is given the train that has waited longest at its first station."""
    if not turn_minutes:
        return [[trip] for trip in trips]
    trains: list[list[Sequence[Call]]] = []
    ending_at: dict[int, list[list[Sequence[Call]]]] = {}
    for trip in sorted(trips, key=lambda calls: calls[0].departs):
        station, departs = trip[0].station, trip[0].departs
        there = [each for each in ending_at.get(station, []) if departs - each[-1][-1].arrives <= LONGEST_LAYOVER]
        there.sort(key=lambda each: each[-1][-1].arrives)
        if there and there[0][-1][-1].arrives + turn_minutes <= departs + SAME_TIME:
            train = there.pop(0)
        else:
            trains.append(train := [])
        ending_at[station] = there
        train.append(trip)
        ending_at.setdefault(trip[-1].station, []).append(train)
    return trains
