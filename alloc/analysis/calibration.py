"""Failure rates and delays from an operator's incidents."""

import statistics
from collections.abc import Iterable
from typing import Any

from scipy.special import gammaincinv


def calibrate(
    incidents: Iterable[tuple[str, float]], exposure: float, per: str, confidence: float
) -> list[dict[str, Any]]:
    """One row per cause, from (cause, minutes of delay). `per` is hour or km.

    The interval is Garwood's exact one for a Poisson count. The mean delay is over all incidents, those with
    no delay too, so that it goes with the rate of all incidents.
    """
    causes: dict[str, list[float]] = {}
    for cause, minutes in incidents:
        causes.setdefault(cause, []).append(minutes)
    rows, tail = [], (1 - confidence) / 2
    for cause, delays in sorted(causes.items(), key=lambda item: (-sum(item[1]), item[0])):
        count, mean = len(delays), statistics.fmean(delays)
        spread = statistics.stdev(delays) if count > 1 else None
        rows.append(
            {
                "component": cause,
                "incidents": count,
                "incidents_with_delay": sum(minutes > 0 for minutes in delays),
                "total_minutes": sum(delays),
                "failure_rate": count / exposure,
                "rate_low": float(gammaincinv(count, tail)) / exposure,
                "rate_high": float(gammaincinv(count + 1, 1 - tail)) / exposure,
                "train_delay_minutes": mean,
                "spread_minutes": spread,
                "restore_cv": spread / mean if spread is not None and mean else None,
                "observed_failures": count,
                "observed_hours" if per == "hour" else "observed_km": exposure,
            }
        )
    return rows
