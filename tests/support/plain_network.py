"""Moves every train half a minute at a time, and every rider one by one. It shares no code with the fast simulation.

A trip is a list of (station, arrival, departure), in whole minutes. A rider is (origin, destination, time).
"""

import heapq
import math
from collections import defaultdict
from functools import cache

TICK, HEADWAY, CHANGE, PENALTY, MOST_LOST = 0.5, 2, 2, 5, 60


def run_trains(trips, failed=None, start=0, end=0, speed=0.0):
    """Each trip's calls as they are actually made, if trains enter the link `failed` at this speed for a time."""
    actual = [[[station, None, None] for station, _, _ in trip] for trip in trips]
    on_link, queues, last_in = defaultdict(list), defaultdict(list), {}
    due, ready = {}, {number: trip[0][2] for number, trip in enumerate(trips)}
    at, left, now = dict.fromkeys(ready, 0), len(trips), min(ready.values())

    def link_of(number, call):
        return trips[number][call][0], trips[number][call + 1][0]

    def arrive(link):
        number = on_link[link][0]
        if due.get(number, math.inf) > now:
            return False
        del due[number]
        _, arrives, departs = trips[number][at[number]]
        actual[number][at[number]][1] = now
        if at[number] + 1 < len(trips[number]):
            ready[number] = max(departs, now + departs - arrives)
        else:
            on_link[link].pop(0)
            finished.append(number)
        return True

    def enter(link):
        number = queues[link][0]
        call = at[number]
        (_, _, departs), (_, arrives, leaves) = trips[number][call : call + 2]
        is_failed = link == failed and start <= now < end
        entered, planned = last_in.get(link, (-math.inf, -math.inf))
        is_full = len(on_link[link]) >= 1 + (leaves - departs) // HEADWAY
        if (is_failed and not speed) or is_full or now < entered + min(HEADWAY, abs(departs - planned)):
            return False
        if call:
            on_link[link_of(number, call - 1)].remove(number)
        on_link[link].append(queues[link].pop(0))
        actual[number][call][2], last_in[link], at[number] = now, (now, departs), call + 1
        due[number] = now + (arrives - departs) / (speed if is_failed else 1)
        return True

    finished = []
    while len(finished) < left:
        has_moved = True
        while has_moved:
            has_moved = sum(arrive(link) for link in list(on_link) if on_link[link])
            for number in sorted((n for n in ready if ready[n] <= now), key=lambda n: trips[n][at[n]][2]):
                queues[link_of(number, at[number])].append(number)
                del ready[number]
            has_moved += sum(enter(link) for link in list(queues) if queues[link])
        now += TICK
    return actual


def planner(trips):
    """The function that gives a rider's legs, each as (station, next station, station to alight at)."""

    @cache
    def best(station, time, destination, changes_left=2):
        options = [(math.inf, 0, 0, ())]
        for trip in trips:
            for call, (here, _, departs) in enumerate(trip[:-1]):
                if here != station or not time <= departs < time + 30:
                    continue
                for there, arrives, _ in trip[call + 1 :]:
                    leg = (here, trip[call + 1][0], there)
                    if there == destination:
                        options.append((arrives, -departs, -arrives, (leg,)))
                    elif changes_left:
                        cost, _, _, legs = best(there, arrives + CHANGE, destination, changes_left - 1)
                        options.append((cost + PENALTY, -departs, -arrives, (leg, *legs)))
        return min(options)

    return lambda origin, destination, time: best(origin, math.ceil(time), destination)[3]


def carry(trips, riders, plans, capacity, closed=None, start=0, end=0):
    """Each rider's arrival time. Nobody boards or alights at the station `closed` for a time."""
    waiting, aboard, arrived = defaultdict(list), defaultdict(list), [math.inf] * len(riders)
    legs = [list(plan) for plan in plans]
    for rider, (_, _, time) in enumerate(riders):
        if legs[rider]:
            waiting[legs[rider][0][:2]].append((time, rider))
    events = [(x[1], 0, number, call) for number, trip in enumerate(trips) for call, x in enumerate(trip) if call]
    events += [(x[2], 1, number, call) for number, trip in enumerate(trips) for call, x in enumerate(trip[:-1])]
    heapq.heapify(events)
    while events:
        now, is_leaving, number, call = heapq.heappop(events)
        station = trips[number][call][0]
        is_closed = station == closed and start <= now < end
        if not is_leaving:
            for rider in [each for each in aboard[number] if legs[each][0][2] == station]:
                aboard[number].remove(rider)
                legs[rider].pop(0)
                if legs[rider]:
                    waiting[legs[rider][0][:2]].append(((end if is_closed else now) + CHANGE, rider))
                else:
                    arrived[rider] = end if is_closed else now
        elif not is_closed:
            queue, ahead = waiting[station, trips[number][call + 1][0]], [x[0] for x in trips[number][call + 1 :]]
            for time, rider in sorted(each for each in queue if each[0] <= now):
                if legs[rider][0][2] in ahead and len(aboard[number]) < capacity:
                    queue.remove((time, rider))
                    aboard[number].append(rider)
    return arrived


def minutes_lost(normal, arrived):
    return sum(min(MOST_LOST, late - usual) for usual, late in zip(normal, arrived, strict=True) if usual < math.inf)
