"""Failure rates and delays from an operator's incidents."""

import statistics
from collections.abc import Sequence

from scipy.special import gammaincinv

from alloc.results.inputs import Calibration, Cause


def calibration(incidents: Sequence[tuple[str, float]], exposure: float, per: str, confidence: float) -> Calibration:
    """From each incident's cause and minutes of delay. `per` is hour or km. The causes of most delay come first."""
    delays_of: dict[str, list[float]] = {}
    for cause, minutes in incidents:
        delays_of.setdefault(cause, []).append(minutes)
    causes = [_cause(name, delays, exposure, per, confidence) for name, delays in delays_of.items()]
    causes.sort(key=lambda cause: (-cause.total_minutes, cause.component))
    total = sum(minutes for _, minutes in incidents)
    return Calibration(len(incidents), total, exposure, per, confidence, tuple(causes))


def _cause(name: str, delays: list[float], exposure: float, per: str, confidence: float) -> Cause:
    """The interval is Garwood's exact one for a Poisson count.

    The mean delay is over all incidents, those with no delay too, so that it goes with the rate of all incidents.
    """
    count, mean, tail = len(delays), statistics.fmean(delays), (1 - confidence) / 2
    spread = statistics.stdev(delays) if count > 1 else None
    return Cause(
        component=name,
        incidents=count,
        incidents_with_delay=count - delays.count(0),
        total_minutes=sum(delays),
        failure_rate=count / exposure,
        rate_low=float(gammaincinv(count, tail)) / exposure,
        rate_high=float(gammaincinv(count + 1, 1 - tail)) / exposure,
        train_delay_minutes=mean,
        spread_minutes=spread,
        restore_cv=spread / mean if spread is not None and mean else None,
        observed_failures=count,
        observed_hours=exposure if per == "hour" else None,
        observed_km=exposure if per == "km" else None,
    )
