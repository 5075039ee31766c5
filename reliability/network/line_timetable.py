"""Makes a timetable and its demand from a line that is described by its running times and headways."""

import math
from collections import deque
from itertools import accumulate

import numpy as np

from reliability.delay.line import Line
from reliability.network.journeys import Demand
from reliability.network.timetable import SAME_TIME, Call, Timetable

RUN_ON_MINUTES = 480.0
"""How long the last period goes on after the day, so that a late failure's queues can clear as any other's do."""


def day_minutes(line: Line) -> float:
    """Return the length of the line's operating day, which starts at time 0 and has its periods in order."""
    return 60 * sum(period.hours_per_day for period in line.periods)


def line_timetable(line: Line) -> tuple[Timetable, Demand]:
    """Return the line's trains and riders. Both start before time 0, so that the day begins in a steady state."""
    circuit = float(line.link_minutes.sum())
    ends = list(accumulate(60 * period.hours_per_day for period in line.periods))
    ends[-1] += RUN_ON_MINUTES
    starts = [-circuit - 2 * float(line.headways[0]), *ends[:-1]]
    departures = [starts[0] - circuit]
    while departures[-1] < ends[-1] + circuit:
        departures.append(departures[-1] + line.headways[np.searchsorted(ends[:-1], departures[-1], side="right")])
    number = {name: place for place, name in enumerate(line.stations)}
    stations, minutes = [0, *(number[link.to or ""] for link in line.links)], [0.0, *accumulate(line.link_minutes)]
    laps = [
        [Call(at, start + run, start + run) for at, run in zip(stations, minutes, strict=True)] for start in departures
    ]
    turn = len(line.stations) - 1
    trips = _chained(laps) if line.kind == "loop" else [way for lap in laps for way in (lap[: turn + 1], lap[turn:])]
    flows = [
        (number[origin], number[destination], start, end, an_hour * (end - start) / 60)
        for period, start, end in zip(line.periods, starts, ends, strict=True)
        for (origin, destination), an_hour in period.trips_per_hour.items()
        if origin != destination and an_hour
    ]
    timetable = Timetable(
        line.stations, trips, positions=_schematic(line), regulated=0 if line.kind == "loop" else None
    )
    return timetable, Demand(*map(np.array, zip(*flows, strict=True)))


def _chained(laps: list[list[Call]]) -> list[list[Call]]:
    """Join the laps of a ring into one trip for each vehicle, which waits at the first station for its next lap.

    Where the headway grows, a vehicle is withdrawn if another has arrived behind it. Where it shrinks, one is added.
    """
    trips: list[list[Call]] = []
    running: deque[list[Call]] = deque()
    for lap in laps:
        vehicle = None
        while running and running[0][-1].arrives <= lap[0].departs + SAME_TIME:
            vehicle = running.popleft()
        if vehicle is None:
            trips.append(vehicle := list(lap))
        else:
            vehicle[-1:] = [vehicle[-1]._replace(departs=max(vehicle[-1].arrives, lap[0].departs)), *lap[1:]]
        running.append(vehicle)
    return trips


def _schematic(line: Line) -> list[tuple[float, float]]:
    """Return a position for drawing each station: round a circle for a loop, and otherwise along a straight line."""
    shares = np.cumsum([0.0, *line.run_minutes])[: len(line.stations)] / sum(line.run_minutes)
    if line.kind == "loop":
        return [(0.1 * math.cos(math.tau * share), 0.1 * math.sin(math.tau * share)) for share in shares]
    return [(0.1 * share, 0.1 * share) for share in shares]
