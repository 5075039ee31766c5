"""Simulates one kind of failure at many starting times, and adds up what the riders lose against a normal day."""

from typing import Any, NamedTuple

import numpy as np

from reliability.network.compiled import compiled
from reliability.network.journeys import Journeys
from reliability.network.riders import NONE, NOT_FOLLOWED, NormalDay, Service, Travel, carry_riders
from reliability.network.timetable import Array, Passages, Rules
from reliability.network.trains import Running, run_trains

STOP, HOLD, SLOW, CLOSURE, VEHICLE_OUT, FULL_STOP = range(6)
MOST_LOST = 60.0
"""The most minutes that one rider loses, as one who is stranded does."""


class Failure(NamedTuple):
    """An `effect` for so many `minutes` at the link numbered `place`, or at the station if the effect is CLOSURE."""

    effect: int
    place: int
    minutes: float
    speed: float


def normal_day(plan: Passages, journeys: Journeys, seats: float) -> NormalDay:
    """Return each rider's rides, and each train's load, on a day with no failure."""
    riders, legs, passages, links = len(journeys.appears), len(journeys.link), len(plan.link), len(plan.link_from)
    ready, firsts = np.full(legs, np.inf), journeys.leg_starts[:-1][np.diff(journeys.leg_starts) > 0]
    ready[firsts] = journeys.appears[journeys.rider[firsts]] + journeys.walk[firsts]
    nobody, never = np.full(legs, NONE), np.full(riders, np.inf)
    empty = _indexed(
        plan, journeys, ready, nobody, nobody, never, np.zeros(passages, np.int64), np.zeros(passages, bool)
    )
    state, always = Travel.like(empty), np.full(links, np.finfo(float).max)
    service = Service(plan.departs, plan.arrives, plan.by_link, plan.by_link_departs, NONE, 0.0, 0.0)
    carry_riders(plan, journeys, empty, state, service, seats, -always, always)
    is_ridden = state.boarded != NONE
    steps = np.bincount(state.boarded[is_ridden], minlength=passages + 1)
    load = np.cumsum(steps - np.bincount(state.alighted[is_ridden] + 1, minlength=passages + 1))[:-1]
    return _indexed(plan, journeys, state.ready, state.boarded, state.alighted, state.arrives, load, state.left_some)


def _indexed(plan: Passages, journeys: Journeys, ready: Array, boarded: Array, *others: Array) -> NormalDay:
    """Return a NormalDay from its figures by leg, rider and passage, with the index of who waits at each link."""
    waiting = np.flatnonzero(ready < np.inf)
    waiting = waiting[np.lexsort((ready[waiting], journeys.link[waiting]))]
    starts = np.searchsorted(journeys.link[waiting], np.arange(len(plan.link_from) + 1))
    leaves = np.where(boarded == NONE, np.inf, plan.departs[boarded])[waiting]
    waited_until = np.concatenate([np.maximum.accumulate(own) for own in np.split(leaves, starts[1:-1])])
    alighted, arrives, load, left_some = others
    return NormalDay(ready, boarded, alighted, arrives, load, left_some, waiting, ready[waiting], starts, waited_until)


@compiled
def losses_by_start(
    plan: Passages,
    rules: Rules,
    journeys: Journeys,
    day: NormalDay,
    trains: Running,
    travel: Travel,
    seats: float,
    failure: Failure,
    starts: Array,
) -> Array:
    """Return the passenger-minutes lost, the riders delayed and the riders stopped between stations by one failure.

    These are of the sampled riders, in a row for each of the times `starts`. `trains` and `travel` are working arrays,
    and are left as they were.
    """
    losses, by_link, by_link_departs = np.zeros((len(starts), 3)), plan.by_link.copy(), plan.by_link_departs.copy()
    is_late_for_good = failure.effect == FULL_STOP or plan.headway.max() > rules.min_headway
    for number, start in enumerate(starts):
        total, end = losses[number], start + failure.minutes
        changed = _change_trains(plan, rules, trains, failure, start)
        since, until = _disturbed_spans(plan, trains, changed)
        closed = failure.place if failure.effect == CLOSURE else NONE
        for link in np.flatnonzero(plan.link_from == closed):
            since[link], until[link] = min(since[link], start), max(until[link], end)
        links = np.flatnonzero(since <= until)
        for link in links:
            _sort_link(plan, trains.departs, by_link, by_link_departs, link)
        service = Service(trains.departs, trains.arrives, by_link, by_link_departs, closed, start, end)
        followed, touched = carry_riders(plan, journeys, day, travel, service, seats, since, until)
        total[2] += _stopped_riders(plan, trains, day, failure, start, changed)
        for rider in followed:
            if day.arrives[rider] < np.inf:
                lost = min(MOST_LOST, travel.arrives[rider] - day.arrives[rider])
                # Once every train is late for good, those who come later only find the service at other times.
                finds_shifted_service = is_late_for_good and journeys.appears[rider] >= end
                unnoticed = plan.gap[day.boarded[journeys.leg_starts[rider]]] if finds_shifted_service else 0.0
                total[0], total[1] = total[0] + lost, total[1] + (lost > unnoticed + 1e-6)
            travel.first_leg[rider] = NOT_FOLLOWED
        for passage in touched:
            travel.load[passage], travel.is_reopened[passage] = day.load[passage], False
        for passage in changed:
            trains.departs[passage], trains.arrives[passage] = plan.departs[passage], plan.arrives[passage]
        for link in links:
            _sort_link(plan, trains.departs, by_link, by_link_departs, link)
    return losses


@compiled
def _change_trains(plan: Passages, rules: Rules, trains: Running, failure: Failure, start: float) -> list[int]:
    """Put in `trains` the times that follow from a failure, and return the passages that its riders will notice."""
    effect, link, end = failure.effect, failure.place, start + failure.minutes
    if effect == FULL_STOP:
        changed = [int(each) for each in np.flatnonzero(plan.arrives > start)]
        for passage in changed:
            trains.arrives[passage] += failure.minutes
            trains.departs[passage] += failure.minutes * (plan.departs[passage] >= start)
        return changed
    if effect == CLOSURE:
        inward = [
            plan.by_link[plan.link_starts[x] : plan.link_starts[x + 1]] for x in np.flatnonzero(plan.link_to == link)
        ]
        return [passage for own in inward for passage in own if start <= plan.arrives[passage] < end]
    if effect in (STOP, SLOW):
        return run_trains(plan, trains, rules, link, start, end, failure.speed if effect == SLOW else 0.0)
    low, high = plan.link_starts[link], plan.link_starts[link + 1]
    place = low + np.searchsorted(plan.by_link_departs[low:high], start)
    if place == high:
        return [0][:0]
    passage, due = plan.by_link[place], plan.by_link_departs[place]
    if effect == HOLD:
        return run_trains(plan, trains, rules, link, due, due + failure.minutes, 0.0)
    after = min(plan.last[passage] + 1, passage + len(plan.link_from))  # a train on a ring is out for one lap
    trains.departs[passage:after] = np.inf
    return list(range(passage, after))


@compiled
def _disturbed_spans(plan: Passages, trains: Running, changed: list[int]) -> tuple[Array, Array]:
    """Return, for each link, the first and last time at which a train leaves whose trip has a `changed` passage ahead.

    Both the timetabled and the actual time count. The first is later than the last for a link with no such train.
    """
    since, until = np.full(len(plan.link_from), np.inf), np.full(len(plan.link_from), -np.inf)
    for each in changed:
        is_first_change = each == plan.first[each] or trains.departs[each - 1] == plan.departs[each - 1]
        first = max(plan.first[each], each - len(plan.link_from))  # nobody rides more than one lap of a ring
        for passage in range(first if is_first_change else each, each + 1):
            link, departs = plan.link[passage], trains.departs[passage]
            since[link] = min(since[link], plan.departs[passage])
            until[link] = max(until[link], departs if departs < np.inf else plan.departs[passage])
    return since, until


@compiled
def _sort_link(plan: Passages, departs: Array, by_link: Array, by_link_departs: Array, link: Any) -> None:
    """Put one link's passages in the order of these departure times, by insertion, since few are out of order."""
    low = plan.link_starts[link]
    for place in range(low, plan.link_starts[link + 1]):
        passage = plan.by_link[place]
        while place > low and by_link_departs[place - 1] > departs[passage]:
            by_link[place], by_link_departs[place] = by_link[place - 1], by_link_departs[place - 1]
            place -= 1
        by_link[place], by_link_departs[place] = passage, departs[passage]


@compiled
def _stopped_riders(
    plan: Passages, trains: Running, day: NormalDay, failure: Failure, start: float, changed: list[int]
) -> int:
    """Return the normal load of the trains that stand between stations, counting each trip once.

    A train stands there in a full stop if it is under way, and otherwise if the one ahead is still at the platform.
    """
    stopped, trips = 0, {NONE}
    for passage in changed:
        stands = plan.departs[passage] < start if failure.effect == FULL_STOP else trains.has_stood[passage]
        if stands and plan.first[passage] not in trips:
            trips.add(plan.first[passage])
            stopped += day.load[passage]
    return stopped
