"""Tests that demonstrate a mean between failures, where failures come at a constant rate (MIL-HDBK-781A).

Exposure is in multiples of the least acceptable mean, and `ratio` is the design's mean ÷ that.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaln

MOST_FAILURES = 5_000


class Lines(NamedTuple):
    """By number of failures: accept once the exposure reaches the first, and reject if it is at most the second.

    One failure more than these list is rejected at any exposure.
    """

    accept: Sequence[float]
    reject: Sequence[float]


def shortest_time(accept: int, consumer_risk: float) -> float:
    return float(gammainccinv(accept + 1, consumer_risk))


def fixed_length(ratio: float, producer_risk: float, consumer_risk: float) -> Lines | None:
    """The smallest accept number that can meet both risks. None if it is beyond MOST_FAILURES."""
    numbers = np.arange(1, MOST_FAILURES + 2)
    meets = gammainc(numbers, gammainccinv(numbers, consumer_risk) / ratio) <= producer_risk
    accept = int(meets.argmax())
    return fixed_lines(accept, shortest_time(accept, consumer_risk)) if meets.any() else None


def fixed_lines(accept: int, duration: float) -> Lines:
    return Lines([duration] * (accept + 1), [-math.inf] * (accept + 1))


def sequential(ratio: float, producer_risk: float, consumer_risk: float, most_failures: int) -> Lines:
    """Wald's lines, cut off as Epstein does: at one failure more than the fixed-length plan accepts."""
    slope, step = 1 - 1 / ratio, math.log(ratio)
    low, high = math.log(consumer_risk / (1 - producer_risk)), math.log((1 - consumer_risk) / producer_risk)
    longest = ratio * float(gammainccinv(most_failures + 1, 1 - producer_risk))
    numbers = range(most_failures + 1)
    accept = [min(longest, (number * step - low) / slope) for number in numbers]
    return Lines(accept, [min(longest, (number * step - high) / slope) for number in numbers])


def outcome(lines: Lines, true_mean: float) -> tuple[float, float]:
    """The exact chance of acceptance, and the expected exposure. It carries each count's chance from line to line."""
    accept, reject, counts = np.array(lines.accept), np.array(lines.reject), np.arange(len(lines.accept))
    if accept[0] == accept[-1] and (reject <= 0).all():
        mean = accept[0] / true_mean
        return float(gammaincc(len(counts), mean)), true_mean * float(gammainc(counts + 1, mean).sum())
    going = np.where(counts == 0, 1.0, 0.0)
    now = accepted = exposure = 0.0
    for time in np.unique([*accept, *reject[reject > 0]]).tolist():
        mean, allowed = (time - now) / true_mean, int((reject <= now).sum())
        waits = true_mean * np.cumsum(gammainc(counts + 1, mean))  # until one more than so many further failures
        exposure += float(going[:allowed] @ waits[:allowed][::-1])
        going = np.convolve(going, np.exp(counts * math.log(mean) - mean - gammaln(counts + 1)))[: len(counts)]
        going[allowed:] = 0.0
        accepted += float(going[accept <= time].sum())
        going[accept <= time], now = 0.0, time
    return accepted, exposure


def verdict(lines: Lines, failures: int, exposure: float) -> str:
    if failures >= len(lines.accept) or (failures and exposure <= lines.reject[failures] < lines.accept[failures]):
        return "reject"
    return "accept" if exposure >= lines.accept[failures] * (1 - 1e-12) else "continue"
