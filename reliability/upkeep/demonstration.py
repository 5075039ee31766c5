"""Tests that demonstrate a mean between failures, where failures come at a constant rate (MIL-HDBK-781A).

Exposure is in multiples of the least acceptable mean, and `ratio` is the design's mean ÷ that.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammainccinv, gammaincinv, gammaln

MOST_FAILURES = 5_000
ACCEPT, REJECT, CONTINUE = "accept", "reject", "continue"
ROUNDING = 1e-12


class Lines(NamedTuple):
    """By number of failures: accept once the exposure reaches the first, and reject if it is at most the second.

    One failure more than these list is rejected at any exposure.
    """

    accept: Sequence[float]
    reject: Sequence[float]

    @property
    def most_failures(self) -> int:
        return len(self.accept) - 1

    @property
    def longest(self) -> float:
        return self.accept[-1]


class Outcome(NamedTuple):
    """The two chances add up to 1. Each is worked out on its own, so that a small one keeps its digits."""

    accept_probability: float
    reject_probability: float
    expected_exposure: float


def shortest_time(accept: int, consumer_risk: float) -> float:
    """The exposure in which the least acceptable mean gives at most `accept` failures with just that chance."""
    return float(gammainccinv(accept + 1, consumer_risk))


def fixed_length(ratio: float, producer_risk: float, consumer_risk: float) -> Lines | None:
    """The smallest accept number that can meet both risks, in its shortest time. None if it is beyond MOST_FAILURES."""
    failures_to_reject = np.arange(1, MOST_FAILURES + 2)
    durations = gammainccinv(failures_to_reject, consumer_risk)
    meets_both = gammainc(failures_to_reject, durations / ratio) <= producer_risk
    if not meets_both.any():
        return None
    accept = int(meets_both.argmax())
    return fixed_lines(accept, float(durations[accept]))


def fixed_lines(accept: int, duration: float) -> Lines:
    return Lines([duration] * (accept + 1), [-math.inf] * (accept + 1))


def sequential(ratio: float, producer_risk: float, consumer_risk: float, most_failures: int) -> Lines:
    """Wald's lines, cut off as Epstein does. Their exact risks may be above or below those that are given."""
    evidence_of_a_failure = math.log(ratio)
    evidence_of_exposure = 1 - 1 / ratio
    to_accept = math.log(consumer_risk / (1 - producer_risk))
    to_reject = math.log((1 - consumer_risk) / producer_risk)
    longest = ratio * float(gammaincinv(most_failures + 1, producer_risk))

    def line(log_likelihood_ratio: float) -> list[float]:
        evidence = (failures * evidence_of_a_failure for failures in range(most_failures + 1))
        return [min(longest, (each - log_likelihood_ratio) / evidence_of_exposure) for each in evidence]

    return Lines(line(to_accept), line(to_reject))


def outcome(lines: Lines, true_mean: float) -> Outcome:
    """Exact, by Aroian's direct method: the chance of each count is carried from one step of the lines to the next."""
    accept, reject = np.array(lines.accept), np.array(lines.reject)
    counts = np.arange(len(accept))
    running = np.array([1.0])  # by count of failures: the chance that the test is still going
    now = accepted = rejected = exposure = 0.0
    for time in np.unique([*accept, *reject[reject > 0]]).tolist():
        expected = (time - now) / true_mean
        count_to_reject = int((reject <= now).sum())
        beyond = gammainc(counts + 1, expected)  # the chance of more than so many further failures in this step
        room = count_to_reject - 1 - counts[: len(running)]
        rejected += float(running @ beyond[room])
        exposure += true_mean * float(running @ np.cumsum(beyond)[room])
        further = np.exp(counts * math.log(expected) - expected - gammaln(counts + 1))
        running = np.convolve(running, further)[:count_to_reject]
        passes = accept[: len(running)] <= time
        accepted += float(running[passes].sum())
        running[passes] = 0.0
        now = time
    return Outcome(min(accepted, 1.0), min(rejected, 1.0), exposure)


def verdict(lines: Lines, failures: int, exposure: float) -> str:
    """For a test that has met neither line before."""
    if failures > lines.most_failures:
        return REJECT
    if exposure >= lines.accept[failures] * (1 - ROUNDING):
        return ACCEPT
    return REJECT if exposure <= lines.reject[failures] else CONTINUE
