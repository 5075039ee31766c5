"""Sends a train that skips stations over the links between them, so that it shares the track with stopping trains."""

import math
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise

from reliability.network.timetable import Call

MOST_DETOUR, MOST_SLOWER = 1.5, 4.0
"""How many times as far, and as slow, a stopping train's way may be and still be taken for the same track."""
Hop = tuple[int, int]
"""Two stations at which some train calls in turn."""


def with_skipped_stations(
    trips: Sequence[Sequence[Call]], positions: Sequence[tuple[float, float]], own_track: Collection[Hop] = ()
) -> tuple[list[list[Call]], dict[Hop, list[int]]]:
    """Return the trips with a passing time at each station that lies between two of their calls on another trip.

    The hops in `own_track` are left as they are. Also return all the stations of each hop that is changed.
    """
    minutes: dict[Hop, float] = {}
    for start, end in (pair for trip in trips for pair in pairwise(trip)):
        hop = start.station, end.station
        minutes[hop] = min(minutes.get(hop, math.inf), max(end.arrives - start.departs, 0.5))
    between: dict[Hop, Sequence[int]] = {}
    for pattern in dict.fromkeys(tuple(call.station for call in trip) for trip in trips):
        is_direct = {*own_track, *((end, start) for start, end in pairwise(pattern))}  # as across a ring of three
        for first in range(len(pattern)):
            for last in range(first + 2, len(pattern)):
                way = pattern[first : last + 1]
                if way[-1] in way[:-1]:  # the train has come round, or turned back
                    break
                hop = way[0], way[-1]
                is_longer = hop in minutes and hop not in is_direct and len(way) > len(between.get(hop, ()))
                if is_longer and _is_same_track(way, minutes, positions):
                    between[hop] = way

    def stations_of(hop: Hop, outer: frozenset[Hop] = frozenset()) -> list[int]:
        """Return the stations that a hop runs through, after its first. `outer` are the hops that it lies within."""
        if hop not in between or hop in outer:
            return [hop[1]]
        return [station for part in pairwise(between[hop]) for station in stations_of(part, outer | {hop})]

    ways = {hop: [hop[0], *stations_of(hop)] for hop in between}
    filled = []
    for trip in trips:
        calls = [trip[0]]
        for start, end in pairwise(trip):
            if through := ways.get((start.station, end.station)):
                *passed, whole = accumulate(minutes[part] for part in pairwise(through))
                times = (start.departs + (end.arrives - start.departs) * each / whole for each in passed)
                calls += (Call(station, at, at, False, False) for station, at in zip(through[1:], times, strict=False))
            calls.append(end)
        filled.append(calls)
    return filled, ways


def kilometres(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Return the distance between two nearby points, each given by its latitude and longitude."""
    return 111.2 * math.hypot(one[0] - other[0], (one[1] - other[1]) * math.cos(math.radians(one[0])))


def _is_same_track(way: Sequence[int], minutes: dict[Hop, float], positions: Sequence[tuple[float, float]]) -> bool:
    """Return whether a stopping train's way is near enough, in distance and in time, to the hop between its ends."""
    length = sum(kilometres(positions[start], positions[end]) for start, end in pairwise(way))
    is_a_detour = length > MOST_DETOUR * kilometres(positions[way[0]], positions[way[-1]])
    return not is_a_detour and sum(map(minutes.__getitem__, pairwise(way))) <= MOST_SLOWER * minutes[way[0], way[-1]]
