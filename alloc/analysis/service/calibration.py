"""Estimates failure rates and delays from an operator's incidents."""

import math
import statistics
from collections.abc import Sequence

from scipy.special import gammaincinv

from alloc.results.inputs import Calibration, Cause, Incident


def calibration(
    incidents: Sequence[Incident], restores: Sequence[Incident], exposure: float, per: str, confidence: float
) -> Calibration:
    """Estimate each cause's failure rate and mean delay, and list the causes of most delay first.

    `per` is the unit of `exposure`: "hour" or "km". `restores` are the incidents again, with their restore times as
    their minutes.
    """
    timed = _by_cause(restores)
    causes = [_cause(own, timed.get(name, []), exposure, per, confidence) for name, own in _by_cause(incidents).items()]
    causes.sort(key=lambda cause: (-cause.total_minutes, cause.component))
    count, total = sum(each.number for each in incidents), sum(each.minutes or 0.0 for each in incidents)
    return Calibration(count, total, exposure, per, confidence, tuple(causes))


def _cause(incidents: list[Incident], restores: list[Incident], exposure: float, per: str, confidence: float) -> Cause:
    """Estimate one cause's failure rate, with Garwood's exact interval for a Poisson count, and its mean delay.

    `exposure` is the hours or kilometres run, as `per` says. The mean is over all incidents whose delay is known,
    delays of 0 included, so that it can be multiplied by the rate. No standard deviation of the delay is given if a
    line of the log adds up several incidents.
    """
    count, tail = sum(each.number for each in incidents), (1 - confidence) / 2
    delays = [each.minutes for each in incidents if each.minutes is not None]
    known = sum(each.number for each in incidents if each.minutes is not None)
    (mean, spread), (restore, restore_spread) = _mean_and_spread(incidents), _mean_and_spread(restores)
    return Cause(
        component=incidents[0].cause,
        incidents=count,
        incidents_with_delay=sum(each.number for each in incidents if each.minutes),
        total_minutes=sum(delays),
        failure_rate=count / exposure,
        rate_low=float(gammaincinv(count, tail)) / exposure,
        rate_high=float(gammaincinv(count + 1, 1 - tail)) / exposure,
        train_delay_minutes=mean,
        spread_minutes=spread,
        restore_cv=restore_spread / restore if restore_spread is not None and restore else None,
        observed_failures=count,
        observed_hours=exposure if per == "hour" else None,
        observed_km=exposure if per == "km" else None,
        unknown_delays=count - known,
        restore_minutes=restore,
        restore_spread_minutes=restore_spread,
    )


def _by_cause(incidents: Sequence[Incident]) -> dict[str, list[Incident]]:
    found: dict[str, list[Incident]] = {}
    for incident in incidents:
        found.setdefault(incident.cause, []).append(incident)
    return found


def _mean_and_spread(incidents: list[Incident]) -> tuple[float | None, float | None]:
    """Return the mean and the standard deviation of the incidents' minutes, each None if it cannot be known."""
    minutes = [each.minutes for each in incidents if each.minutes is not None]
    known = sum(each.number for each in incidents if each.minutes is not None)
    mean = math.fsum(minutes) / known if known else None
    return mean, statistics.stdev(minutes) if known == len(minutes) > 1 else None
