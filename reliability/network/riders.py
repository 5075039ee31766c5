"""Carries the riders that a failure reaches on the trains as they actually run. The others keep their normal day.

In order of arrival, riders board the first train with room that leaves by their planned link and calls at their stop.

A rider is *followed* from a leg on if it waits at a link where a train is off its timetable, or where a train that is
or was full has another load. Its normal rides are then taken off the trains' loads, and it travels again.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from reliability.network.compiled import compiled
from reliability.network.journeys import Journeys
from reliability.network.timetable import SAME_TIME, Array, Passages

NONE, NOT_FOLLOWED = -1, 2**62


class NormalDay(NamedTuple):
    """What happens with no failure: arrays by leg, by rider and by passage, and an index of the legs by link."""

    ready: Array
    """When the rider of each leg can first board. It is infinite for a leg that is never reached."""
    boarded: Array
    """The passage at which each leg begins, or NONE."""
    alighted: Array
    arrives: Array
    """When each rider reaches the end of its last leg, or infinity."""
    load: Array
    left_some: Array
    """Whether each passage left a rider behind for lack of room."""
    waiting: Array
    """The legs in the order of link and then `ready`. Those of a link lie between its `waiting_starts`."""
    waiting_ready: Array
    waiting_starts: Array
    waited_until: Array
    """The latest time at which a leg in `waiting`, or any before it at the same link, is boarded."""


class Service(NamedTuple):
    """The trains as they run: each passage's times, infinite if cancelled, and each link's passages in that order.

    Nobody boards or alights at the station `closed` from `closed_from` until `closed_until`.
    """

    departs: Array
    arrives: Array
    by_link: Array
    by_link_departs: Array
    closed: int
    closed_from: float
    closed_until: float


class Travel(NamedTuple):
    """The working arrays of the riders who are followed, by rider, leg or passage as in NormalDay."""

    first_leg: Array
    """The leg from which each rider is followed, or NOT_FOLLOWED."""
    turn: Array
    """A count for each rider of the trains that it has set out to board. Only its latest attempt is acted on."""
    arrives: Array
    ready: Array
    boarded: Array
    alighted: Array
    load: Array
    left_some: Array
    is_reopened: Array
    """Whether those who normally wait for each passage are followed already."""

    @classmethod
    def like(cls, day: NormalDay) -> "Travel":
        riders, passages = len(day.arrives), len(day.load)
        by_rider = np.full(riders, NOT_FOLLOWED), np.zeros(riders, np.int64), day.arrives.copy()
        by_leg = day.ready.copy(), day.boarded.copy(), day.alighted.copy()
        return cls(*by_rider, *by_leg, day.load.copy(), np.zeros(passages, bool), np.zeros(passages, bool))


@compiled
def carry_riders(
    plan: Passages,
    journeys: Journeys,
    day: NormalDay,
    state: Travel,
    service: Service,
    seats: float,
    since: Array,
    until: Array,
) -> tuple[list[int], list[int]]:
    """Put in `state` the journeys of the riders who wait at each link between its `since` and its `until`.

    `seats` is how many sampled riders a train holds. Return the riders who were followed, and the passages whose
    working figures changed.
    """
    attempts = [(0.0, 0.0, 0, 0, 0, 0)][:0]
    followed, touched, to_reopen = [0][:0], [0][:0], [0][:0]

    def is_closed(station: int, time: float) -> bool:
        return station == service.closed and service.closed_from <= time < service.closed_until

    def wait(leg: int, link: int, place: int) -> None:
        """Let a leg's rider wait for the next suitable train over a link, from this place in `by_link` on."""
        rider, found = journeys.rider[leg], False
        state.turn[rider] += 1
        while not found and place < plan.link_starts[link + 1] and service.by_link_departs[place] < np.inf:
            passage, departs = service.by_link[place], service.by_link_departs[place]
            if plan.boards[passage] and not is_closed(plan.link_from[link], departs):
                for end in range(passage, plan.last[passage] + 1):
                    if plan.link_to[plan.link[end]] == journeys.alight_at[leg] and plan.alights[end]:
                        heapq.heappush(attempts, (departs, state.ready[leg], leg, place, end, state.turn[rider]))
                        found = True
                        break
            place += 1

    def queue(leg: int, link: int, ready: float) -> None:
        state.ready[leg], low, high = ready, plan.link_starts[link], plan.link_starts[link + 1]
        wait(leg, link, low + np.searchsorted(service.by_link_departs[low:high], ready - SAME_TIME))

    def add_load(first: int, last: int, riders: int) -> None:
        """Change the load of a ride, and have each passage looked at again whose room this may alter for others."""
        for passage in range(first, last + 1):
            if state.load[passage] == day.load[passage]:
                touched.append(passage)
            state.load[passage] += riders
            if not state.is_reopened[passage] and (day.left_some[passage] or state.load[passage] > seats):
                state.is_reopened[passage] = True
                to_reopen.append(passage)

    def follow(link: Any, start: float, end: float) -> None:
        """Follow each rider who, on a normal day, waits at a link at some time from `start` to `end`."""
        low, high = day.waiting_starts[link], day.waiting_starts[link + 1]
        place = low + np.searchsorted(day.waited_until[low:high], start - SAME_TIME)
        while place < high and day.waiting_ready[place] <= end + SAME_TIME:
            leg = day.waiting[place]
            rider, place = journeys.rider[leg], place + 1
            has_left = day.boarded[leg] != NONE and plan.departs[day.boarded[leg]] < start - SAME_TIME
            if has_left or state.first_leg[rider] <= leg:
                continue
            if state.first_leg[rider] == NOT_FOLLOWED:
                followed.append(rider)
            for normal in range(leg, min(state.first_leg[rider], journeys.leg_starts[rider + 1])):
                if seats < np.inf and day.boarded[normal] != NONE:
                    add_load(day.boarded[normal], day.alighted[normal], -1)
            state.first_leg[rider], state.arrives[rider] = leg, np.inf
            queue(leg, link, day.ready[leg])

    def ride(leg: int, first: int, last: int) -> None:
        """Carry a leg's rider, and let it queue for its next leg; or for the same again, if the train is taken out."""
        end, rider = first, journeys.rider[leg]
        while end < last and service.departs[end + 1] < np.inf:
            end += 1
        if seats < np.inf:
            add_load(first, end, 1)
        state.boarded[leg], state.alighted[leg], arrives = first, end, service.arrives[end]
        if is_closed(plan.link_to[plan.link[end]], arrives):
            arrives = service.closed_until
        if end < last:
            queue(leg, plan.link[end + 1], arrives)
        elif leg + 1 < journeys.leg_starts[rider + 1]:
            queue(leg + 1, journeys.link[leg + 1], arrives + journeys.walk[leg + 1])
        else:
            state.arrives[rider] = arrives

    for link in np.flatnonzero(since <= until):
        follow(link, since[link], until[link])
    while attempts or to_reopen:
        if to_reopen:
            passage = to_reopen.pop()
            follow(plan.link[passage], plan.departs[passage], plan.departs[passage])
            continue
        attempt = heapq.heappop(attempts)
        _, _, leg, place, last, turn = attempt
        passage = service.by_link[place]
        if turn != state.turn[journeys.rider[leg]]:
            continue
        if state.load[passage] + 1 <= seats:
            ride(leg, passage, last)
        elif not state.is_reopened[passage]:  # those who normally board here must take their turn by arrival too
            state.is_reopened[passage] = True
            to_reopen.append(passage)
            touched.append(passage)
            heapq.heappush(attempts, attempt)
        else:
            state.left_some[passage] = True
            wait(leg, plan.link[passage], place + 1)
    return followed, touched
