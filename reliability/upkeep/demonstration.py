"""Tests that demonstrate a mean time or distance between failures, at a constant failure rate (MIL-HDBK-781A).

Exposure is the time or distance tested, in multiples of the least acceptable mean. `ratio` is the design's mean ÷ the
least acceptable mean. The producer's risk is the chance of rejecting equipment with the design's mean, and the
consumer's risk is the chance of accepting equipment with the least acceptable mean.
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
    """The accept and reject boundaries of a reliability demonstration test, as exposures for 0, 1, 2, ... failures.

    With n failures, the test accepts once the exposure reaches `accept[n]`, and rejects if the exposure is at most
    `reject[n]`. More failures than the lines list are rejected at any exposure. Exposure is the time or distance
    tested, in multiples of the least acceptable mean between failures.
    """

    accept: Sequence[float]
    reject: Sequence[float]

    @property
    def most_failures(self) -> int:
        """The most failures with which the test can still accept."""
        return len(self.accept) - 1

    @property
    def longest(self) -> float:
        """The longest that the test can run, in multiples of the least acceptable mean between failures."""
        return self.accept[-1]


class Outcome(NamedTuple):
    """A demonstration test's chances of accepting and rejecting, and its expected length, at one true MTBF.

    The two chances add up to 1. Each is worked out on its own, so that a small one keeps its digits.
    """

    accept_probability: float
    reject_probability: float
    expected_exposure: float


def shortest_time(accept: int, consumer_risk: float) -> float:
    """Return the shortest length, in least acceptable MTBFs, of a demonstration test that allows `accept` failures.

    `consumer_risk` is the highest allowed chance of accepting equipment with that MTBF.
    """
    return float(gammainccinv(accept + 1, consumer_risk))


def fixed_length(ratio: float, producer_risk: float, consumer_risk: float) -> Lines | None:
    """Return the shortest fixed-length demonstration test that meets both risks.

    `ratio` is the design's MTBF ÷ the least acceptable MTBF. Return None if the test would allow more than
    MOST_FAILURES failures.
    """
    failures_to_reject = np.arange(1, MOST_FAILURES + 2)
    durations = gammainccinv(failures_to_reject, consumer_risk)
    meets_both = gammainc(failures_to_reject, durations / ratio) <= producer_risk
    if not meets_both.any():
        return None
    accept = int(meets_both.argmax())
    return fixed_lines(accept, float(durations[accept]))


def fixed_lines(accept: int, duration: float) -> Lines:
    """Return the accept and reject boundaries of a test that runs for `duration` and allows up to `accept` failures."""
    return Lines([duration] * (accept + 1), [-math.inf] * (accept + 1))


def sequential(ratio: float, producer_risk: float, consumer_risk: float, most_failures: int) -> Lines:
    """Return the accept and reject boundaries of Wald's sequential test, cut off at `most_failures` by Epstein's rule.

    The test's exact risks may be above or below the risks that are given. `ratio` is the design's MTBF ÷ the least
    acceptable MTBF.
    """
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
    """Return a demonstration test's exact chances of accepting and rejecting, and its expected length.

    `lines` holds the test times at which each count of failures is accepted or rejected. Aroian's direct method is
    used: the probability of each count of failures is carried from one such time to the next. `true_mean`, the
    equipment's actual mean between failures, and the length are in multiples of the least acceptable mean.
    """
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
    """Return ACCEPT, REJECT or CONTINUE for a demonstration test, assuming that it met no boundary earlier.

    Exposure is the time or distance tested, in multiples of the least acceptable mean between failures.
    """
    if failures > lines.most_failures:
        return REJECT
    if exposure >= lines.accept[failures] * (1 - ROUNDING):
        return ACCEPT
    return REJECT if exposure <= lines.reject[failures] else CONTINUE
