"""Runs the trains that a failure on one link reaches. All other trains keep to the timetable, and are not looked at.

A train never runs early. Trains enter a link first come, first served, a headway apart, and only while it has room.
They reach its far platform one at a time, in the order in which they entered.

A train is *followed* from the moment that it is due at a disturbed link, or is behind a followed train, until it enters
a clear link on time. A link is *disturbed* while a followed train waits for it or is on it, and for a headway after one
has entered it late.
"""

import heapq
from typing import NamedTuple

import numpy as np

from reliability.network.compiled import compiled
from reliability.network.timetable import SAME_TIME, Array, Passages, Rules

DUE, ARRIVE, READY, RETRY = range(4)
"""The kinds of event, in the order that they take at one time.

A train is due at a disturbed link by the timetable; a followed train may reach a platform; a followed train is ready to
enter a link; a link may now be free.
"""
NONE, NOT_FOLLOWED = -1, 2**62


class Running(NamedTuple):
    """The actual time of each passage, with the working arrays by passage, train and link that produce it."""

    departs: Array
    arrives: Array
    has_stood: Array
    """Whether the train of each passage had to wait between the stations, for the platform to be free."""
    ahead: Array
    """The passage that entered the same link just before each followed passage, or NONE."""
    waits_for_platform: Array
    """The passage that waits until each passage has left the far platform, or NONE."""
    next_passage: Array
    """The passage that each followed train has yet to begin, or NOT_FOLLOWED."""
    behind: Array
    """The passage that is next in the same link's queue after each passage, or NONE."""
    head: Array
    tail: Array
    oldest: Array
    """The place in `by_link` before which no passage of each link can hold up another any more, or NONE."""
    followed: Array
    """The count of followed trains that wait for each link or are on it."""
    calm_from: Array
    """The time from which each link is not disturbed, once no followed train is there."""
    is_watched: Array
    """Whether a DUE event is pending for each link."""
    is_full: Array
    retry_at: Array

    @classmethod
    def on_time(cls, passages: Passages) -> "Running":
        links = len(passages.link_from)
        by_train, count = np.full(passages.train[-1] + 1, NOT_FOLLOWED), len(passages.link)
        times = passages.departs.copy(), passages.arrives.copy(), np.zeros(count, bool)
        ahead, waits_for_platform, behind = (np.full(count, NONE) for _ in range(3))
        queues = np.full(links, NONE), np.full(links, NONE), np.full(links, NONE), np.zeros(links, np.int64)
        watch = np.zeros(links), np.zeros(links, bool), np.zeros(links, bool), np.zeros(links)
        return cls(*times, ahead, waits_for_platform, by_train, behind, *queues, *watch)


@compiled
def run_trains(
    plan: Passages, state: Running, rules: Rules, failed: int, start: float, end: float, speed: float
) -> list[int]:
    """Put in `state` the times that follow from a failure of a link, and return the passages that differ from `plan`.

    A train that enters the link `failed` from `start` until `end` runs at this share of its `speed`. At 0, none enters.
    """
    events = [(start, RETRY, 0.0, failed)]
    changed = [0][:0]
    state.calm_from[:], state.retry_at[:], state.oldest[:] = -np.inf, -np.inf, NONE
    state.calm_from[failed] = end

    def place_at(link: int, time: float) -> int:
        """Return the place in `by_link` of the link's first passage that is timetabled at this time or later."""
        low, high = plan.link_starts[link], plan.link_starts[link + 1]
        return int(low + np.searchsorted(plan.by_link_departs[low:high], time))

    def watch(link: int, place: int) -> None:
        """Look at the link again when the passage at this place in `by_link` is due."""
        state.is_watched[link] = place < plan.link_starts[link + 1]
        if state.is_watched[link]:
            heapq.heappush(events, (plan.by_link_departs[place], DUE, 0.0, place))

    def disturb(link: int, now: float) -> None:
        state.followed[link] += 1
        if not state.is_watched[link]:
            watch(link, place_at(link, now + SAME_TIME))

    def retry(link: int, time: float) -> None:
        if time < np.inf and state.head[link] != NONE and state.retry_at[link] != time:
            state.retry_at[link] = time
            heapq.heappush(events, (time, RETRY, 0.0, link))

    def entry(passage: int) -> float:
        """Return when a train enters the link of this passage, or infinity if it has yet to get there."""
        return float(state.departs[passage]) if passage < state.next_passage[plan.train[passage]] else np.inf

    def leaving(passage: int) -> float:
        if passage == plan.last[passage]:
            return max(entry(passage), float(state.arrives[passage]))
        return entry(passage + 1)

    def entered(link: int, now: float) -> list[int]:
        """Return the passages that have entered a link by now, leaving out the earliest if they are long gone."""
        place, after = state.oldest[link], plan.link_starts[link + 1]
        if place == NONE:
            place = place_at(link, start - plan.longest_stay[link] - plan.headway[link])
        while place < after and leaving(plan.by_link[place]) < now - plan.headway[link]:
            place += 1
        state.oldest[link], found = place, [0][:0]
        while place < after and plan.by_link_departs[place] <= now + SAME_TIME:
            if entry(plan.by_link[place]) <= now + SAME_TIME:
                found.append(plan.by_link[place])
            place += 1
        return found

    def is_in_circle(passage: int, now: float) -> bool:
        """Return whether the link that this train waits for is full of trains that wait, in the end, for its own."""
        link, own = plan.link[passage], plan.link[passage - 1] if passage != plan.first[passage] else NONE
        for _ in range(len(plan.link_from)):
            ahead = NONE
            for other in entered(link, now):
                if state.arrives[other] < leaving(other) == np.inf and state.is_full[plan.link[other + 1]]:
                    ahead = plan.link[other + 1]
            if ahead in (NONE, own):
                return ahead != NONE
            link = ahead
        return False

    def earliest_entry(passage: int, now: float) -> float:
        """Return when to let the first train in a queue enter, or to try again; infinity waits for a train to leave."""
        link, inside, next_free, latest = plan.link[passage], 0, np.inf, NONE
        if link == failed and not speed and now < end:
            return end
        for other in entered(link, now):
            if latest == NONE or state.departs[other] >= state.departs[latest]:
                latest = other
            if leaving(other) > now + SAME_TIME:
                inside, next_free = inside + 1, min(next_free, leaving(other))
        state.ahead[passage], state.is_full[link] = latest, inside >= plan.room[passage]
        if state.is_full[link] and not (next_free == np.inf and is_in_circle(passage, now)):
            return next_free
        if latest == NONE:
            return now
        return float(state.departs[latest] + min(plan.headway[link], abs(plan.departs[passage] - plan.departs[latest])))

    def leave(passage: int, now: float) -> None:
        """Take a followed train off a link, so that the next may reach the platform and another may enter."""
        state.followed[plan.link[passage]] -= 1
        retry(plan.link[passage], now)
        if state.waits_for_platform[passage] != NONE:
            heapq.heappush(events, (now, ARRIVE, 0.0, state.waits_for_platform[passage]))
            state.waits_for_platform[passage] = NONE

    def head_for_platform(passage: int, arrives: float) -> None:
        state.next_passage[plan.train[passage]], state.arrives[passage] = passage + 1, np.inf
        state.has_stood[passage] = False
        heapq.heappush(events, (arrives, ARRIVE, 0.0, passage))

    def enter(passage: int, now: float) -> None:
        """Let a train into a link, and follow it further only if it is late or another followed train is there."""
        link, run = plan.link[passage], plan.arrives[passage] - plan.departs[passage]
        state.head[link], state.is_full[link] = state.behind[passage], False
        if passage != plan.first[passage]:
            leave(passage - 1, now)
        is_slowed, is_late = link == failed and speed > 0 and now < end, now > plan.departs[passage] + SAME_TIME
        if not (is_late or is_slowed or state.followed[link] > 1):
            state.next_passage[plan.train[passage]] = NOT_FOLLOWED
            state.followed[link] -= 1
            return
        if is_late:
            state.departs[passage] = now
            state.calm_from[link] = max(state.calm_from[link], now + plan.headway[link])
        head_for_platform(
            passage, max(plan.arrives[passage], now + run * (1 / speed if is_slowed else 1 - rules.slack))
        )

    def arrive(passage: int, now: float) -> None:
        """Bring a train to the platform if the one ahead has left it, unless the timetable has both there at once."""
        ahead, train, following = state.ahead[passage], plan.train[passage], passage + 1
        if ahead != NONE and leaving(ahead) > now + SAME_TIME and not _share_platform(plan, ahead, passage):
            state.has_stood[passage] = True
            if leaving(ahead) < np.inf:
                heapq.heappush(events, (leaving(ahead), ARRIVE, 0.0, passage))
            else:
                state.waits_for_platform[ahead] = passage
            return
        state.arrives[passage] = now if now > plan.arrives[passage] + SAME_TIME else plan.arrives[passage]
        if state.arrives[passage] > plan.arrives[passage] or state.departs[passage] > plan.departs[passage]:
            changed.append(passage)
        if passage == plan.last[passage]:
            leave(passage, now)
        if following == len(plan.link) or plan.train[following] != train:
            state.next_passage[train] = NOT_FOLLOWED
            return
        stay = rules.turn_minutes if passage == plan.last[passage] else plan.departs[following] - plan.arrives[passage]
        heapq.heappush(events, (max(plan.departs[following], now + stay), READY, plan.departs[following], following))

    def follow_from_platform(passage: int, now: float) -> None:
        """Follow a train that stands on time at the end of this passage, and the trains behind it on the same link."""
        link = plan.link[passage]
        disturb(link, now - 2 * SAME_TIME)
        ahead = passage
        for place in range(place_at(link, plan.departs[passage] + SAME_TIME), place_at(link, now - SAME_TIME)):
            other = plan.by_link[place]
            if state.next_passage[plan.train[other]] == NOT_FOLLOWED and plan.arrives[other] >= now - SAME_TIME:
                state.followed[link] += 1
                state.ahead[other] = ahead
                head_for_platform(other, plan.arrives[other])
            ahead = other

    watch(failed, place_at(failed, start))
    while events:
        now, kind, _, subject = heapq.heappop(events)
        if kind == DUE:
            passage = plan.by_link[subject]
            link = plan.link[passage]
            state.is_watched[link] = False
            if state.followed[link] or now < state.calm_from[link]:
                watch(link, subject + 1)
                if state.next_passage[plan.train[passage]] == NOT_FOLLOWED:
                    state.next_passage[plan.train[passage]] = passage
                    if passage != plan.first[passage]:
                        follow_from_platform(passage - 1, now)
                    heapq.heappush(events, (now, READY, now, passage))
        elif kind == ARRIVE:
            arrive(subject, now)
        elif kind == READY:
            link = plan.link[subject]
            disturb(link, now)
            if state.head[link] == NONE:
                state.head[link] = subject
            else:
                state.behind[state.tail[link]] = subject
            state.tail[link], state.behind[subject] = subject, NONE
            retry(link, now)
        else:
            state.retry_at[subject] = -np.inf
            while state.head[subject] != NONE:
                time = earliest_entry(state.head[subject], now)
                if time > now + SAME_TIME:
                    retry(subject, time)
                    break
                enter(state.head[subject], now)
    return changed


@compiled
def _share_platform(plan: Passages, first: int, second: int) -> bool:
    """Return whether the timetable has the second of two passages reach the platform before the first has left."""
    leaves = plan.arrives[first] if first == plan.last[first] else plan.departs[first + 1]
    return bool(plan.departs[first] <= plan.departs[second] and plan.arrives[second] < leaves - SAME_TIME)
