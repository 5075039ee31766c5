"""Measures of passenger delay per trip, and the highest failure rate that limits on those measures allow.

The measures are Leis's three: the chance of delay, the expected delay and the chance of a stop between stations. The
allowed rate comes from his short-cut method (section 3.4).
"""

import math
from typing import Any, NamedTuple

from reliability.delay.effects import Impact
from reliability.delay.line import Line
from reliability.delay.restore import RestoreTime


class TripMeasures(NamedTuple):
    """Leis's three measures of an average trip: its chance of delay, expected delay and chance of a stoppage.

    A stoppage is a stop between stations. Where the tuple holds limits, None means no limit.
    """

    delay_probability: Any
    expected_delay_minutes: Any
    stoppage_probability: Any


def trip_measures(line: Line, impact: Impact, failures_per_hour: Any = 1.0) -> TripMeasures:
    """Return an average trip's chance of delay, expected delay and chance of a stop between stations.

    They are for a failure with this impact on passengers and this rate (Leis eqs 51 and 52).
    """
    return measures_per_trip(impact, failures_per_hour / line.trips_per_hour)


def measures_per_trip(impact: Impact, per_trip: Any) -> TripMeasures:
    """Return the three measures of an average trip, from `per_trip` failures a trip with this impact."""
    return TripMeasures(impact.passengers * per_trip, impact.minutes * per_trip, impact.stopped_passengers * per_trip)


def alpha(line: Line) -> float:
    """Return Leis's α (eq. 48): the passengers that a full stop delays at stations ÷ those who arrive during it.

    The periods are weighted by their trips.
    """
    queued = line.boardings * line.recovery / (line.recovery - line.load_factors)
    return float(60 * line.weights @ queued.sum(axis=1) / line.trips_per_hour)


def short_cut(line: Line, restore: RestoreTime) -> Impact:
    """Return the passengers delayed and minutes lost when the whole line stops, by Leis's short-cut method.

    The method (eqs 46, 47, 49 and 50) takes each station queue to rise and then fall in straight lines.
    """
    queued, aboard = alpha(line) * line.trips_per_hour / 60, line.passengers_aboard
    waited = aboard * restore.mean
    return Impact(queued * restore.mean, queued * restore.mean_square / 2, aboard, waited, aboard, waited)


def allowable_rates(line: Line, limits: TripMeasures, restore: RestoreTime) -> TripMeasures:
    """Return the most whole-line stops an hour that each limit on passenger delay allows, or None for no limit.

    The rates come from Leis's short-cut method (Exhibits 3 and 4).
    """
    each = trip_measures(line, short_cut(line, restore))
    return TripMeasures(*(_allowable_rate(limit, use) for limit, use in zip(limits, each, strict=True)))


def _allowable_rate(limit: float | None, use: float) -> float | None:
    """Return the most failures an hour that a `limit` on a measure of passenger delay allows: limit ÷ `use`.

    `use` is the measure's value at one failure an hour. Return None if there is no limit, and infinity if `use` is 0.
    """
    if limit is None:
        return None
    if not use:
        return math.inf
    return limit / use
