"""Chooses the times at which a failure is made to start, so that few of them give its mean loss over a day.

What a short failure costs depends on which trains it happens to catch, and many starts catch none. So starts are placed
in proportion to a rough estimate of their loss, and are weighted to make up for that (importance sampling). The rough
estimate changes only the sampling error, and not the mean that is estimated.
"""

from typing import NamedTuple

import numpy as np

from reliability.network.failures import CLOSURE, FULL_STOP, HOLD, SLOW, VEHICLE_OUT, Failure
from reliability.network.journeys import GOLDEN
from reliability.network.riders import NONE, NormalDay
from reliability.network.timetable import Array, Passages

CELLS = 2000
"""The count of equal parts of a window of starting times, within each of which the rough loss is taken as constant."""
RIDE_MINUTES = 20.0
"""How long before and after a stop of the whole network its trains count towards the rough loss."""
KNOCK_ON_MINUTES = 2.0
"""What the rough loss adds to each rider's wait, for the connections that even a short wait makes some miss."""


class Exposure(NamedTuple):
    """The `times`, in order, at which trains are at the place of a failure, and the `riders` at stake on each."""

    times: Array
    riders: Array

    @classmethod
    def of(cls, plan: Passages, day: NormalDay, effect: int, place: int) -> "Exposure":
        """Return the trains that a failure with this effect can catch, at a link or, for a closure, a station."""
        is_ridden, count = day.boarded != NONE, len(plan.link)
        getting_on, getting_off = (np.bincount(x[is_ridden], minlength=count) for x in (day.boarded, day.alighted))
        if effect == FULL_STOP:
            times, riders = plan.departs, day.load
        elif effect == CLOSURE:
            leaves, arrives = plan.link_from[plan.link] == place, plan.link_to[plan.link] == place
            times = np.append(plan.departs[leaves], plan.arrives[arrives])
            riders = np.append(getting_on[leaves], getting_off[arrives])
        else:
            own = np.flatnonzero(plan.link == place)
            ends = np.minimum(plan.last[own] + 1, own + len(plan.link_from))  # on a ring, one lap counts
            off_so_far = np.append(0, np.cumsum(getting_off))
            aboard_or_yet_to_board = off_so_far[ends] - off_so_far[own]
            times, riders = plan.departs[own], (day.load[own] + aboard_or_yet_to_board) / 2
        order = np.argsort(times, kind="stable")
        # An empty train can hold up a full one, so no train counts as 0.
        return cls(times[order], riders[order] + 0.1 * riders.sum() / max(1, len(riders)) + 1.0)

    def total(self, figures: Array, since: Array, until: Array) -> Array:
        """Return the sum of a figure for each train over the trains from each time `since` to its time `until`."""
        so_far = np.append(0.0, np.cumsum(figures))
        return np.asarray(so_far[np.searchsorted(self.times, until)] - so_far[np.searchsorted(self.times, since)])


def weighted_starts(
    exposure: Exposure, failure: Failure, window: tuple[float, float], count: int
) -> tuple[Array, Array]:
    """Return `count` starting times in a window, and weights with which their mean loss is that of the whole window."""
    first, last = window
    if first == last:
        return np.array([float(first)]), np.ones(1)
    # A failure begins or ceases to catch a train at these times, so a cell must not lie across one.
    changes = np.clip(np.append(exposure.times, exposure.times - failure.minutes), first, last)
    edges = np.union1d(np.linspace(first, last, CELLS + 1), changes)
    density = _rough_losses(exposure, failure, (edges[1:] + edges[:-1]) / 2)
    if not density.any():
        density = np.ones(len(density))
    below = np.append(0.0, np.cumsum(density * np.diff(edges)))
    shares = starting_times(0, below[-1], count)
    cells = np.searchsorted(below, shares, side="right") - 1
    return edges[cells] + (shares - below[cells]) / density[cells], below[-1] / (last - first) / density[cells]


def starting_times(first: float, last: float, count: int) -> Array:
    """Return one time in each of so many equal parts of a span, at places that are out of step with any timetable."""
    parts = np.arange(count)
    return np.asarray(first + (parts + (parts + 0.5) * GOLDEN % 1) * (last - first) / count)


def _rough_losses(exposure: Exposure, failure: Failure, starts: Array) -> Array:
    """Return a figure that is roughly in proportion to the loss at each start. It is 0 only if no train is caught."""
    times, riders = exposure
    if failure.effect == FULL_STOP:
        about = exposure.total(riders, starts - RIDE_MINUTES, starts + failure.minutes + RIDE_MINUTES)
        return np.asarray(about + about.mean())
    next_train = np.searchsorted(times, starts)
    if failure.effect == VEHICLE_OUT:
        return np.asarray(np.append(riders, 0.0)[next_train])
    if failure.effect == HOLD:
        starts = np.where(next_train < len(times), np.append(times, 0.0)[next_train], starts)
    ends = starts + failure.minutes
    caught = exposure.total(riders, starts, ends)
    if failure.effect == SLOW:
        return caught
    return np.asarray(caught * (ends + KNOCK_ON_MINUTES) - exposure.total(riders * times, starts, ends))
