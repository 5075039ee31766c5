"""Leis's three measures, his short-cut method (section 3.4) and the failure rate that a specification allows."""

import math
from typing import Any, NamedTuple

from reliability.delay.effects import Impact
from reliability.delay.line import Line
from reliability.delay.restore import RestoreTime


class TripMeasures(NamedTuple):
    """Per average trip. As a specification, None means no limit."""

    delay_probability: Any
    expected_delay_minutes: Any
    stoppage_probability: Any


def trip_measures(line: Line, impact: Impact, failures_per_hour: Any = 1.0) -> TripMeasures:
    """Eqs 51 and 52."""
    per_trip = failures_per_hour / line.trips_per_hour
    return TripMeasures(impact.passengers * per_trip, impact.minutes * per_trip, impact.stopped_passengers * per_trip)


def alpha(line: Line) -> float:
    """Eq. 48, weighted by each period's trips."""
    queued = line.boardings * line.recovery / (line.recovery - line.load_factors)
    return float(60 * line.weights @ queued.sum(axis=1) / line.trips_per_hour)


def short_cut(line: Line, restore: RestoreTime) -> Impact:
    """A full stop with triangular envelopes: eqs 46, 47, 49 and 50."""
    queued, aboard = alpha(line) * line.trips_per_hour / 60, line.passengers_aboard
    waited = aboard * restore.mean
    return Impact(queued * restore.mean, queued * restore.mean_square / 2, aboard, waited, aboard, waited)


def allowable_rates(line: Line, limits: TripMeasures, restore: RestoreTime) -> TripMeasures:
    """The most full stops an hour that each limit allows, by the short-cut method (Exhibits 3 and 4)."""
    each = trip_measures(line, short_cut(line, restore))
    rates = (
        None if limit is None else limit / use if use else math.inf for limit, use in zip(limits, each, strict=True)
    )
    return TripMeasures(*rates)
