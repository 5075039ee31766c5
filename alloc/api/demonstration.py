"""Plans and judges a test of reliability."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from alloc.api.arguments import check_positive
from alloc.control import Progress, quiet
from alloc.results.contract import Boundary, Characteristic, Demonstration
from alloc.study.problems import InputError
from alloc.study.types import FilePath
from reliability.upkeep import demonstration as plans

USUAL_RISK = 0.1
USUAL_RATIO = 3
"""The ratio assumed when none is given. It decides only how far the operating characteristic is drawn."""
HOURS_IN_DAY = 24.0
CURVE_POINTS = 41
MOST_SEQUENTIAL_FAILURES = 500
WIDEST_RATIO = 1e6
"""The largest ratio allowed of the design's mean, or of a test's length, to the least acceptable mean."""
OVERRUN = 1.01
"""The ratio of the exposure to the test's end above which the user is warned that the test had already ended."""
WEAK_TEST = 0.5
"""The consumer's risk above which a warning is given when the user asked for no particular risk."""


def demonstrate(
    *,
    mtbf: float | None = None,
    mdbf: float | None = None,
    ratio: float | None = None,
    producer_risk: float | None = None,
    consumer_risk: float | None = None,
    duration: float | None = None,
    accept: int | None = None,
    sequential: bool = False,
    units: int | None = None,
    per_day: float | None = None,
    failures: int | None = None,
    exposure: float | None = None,
    plot: FilePath | None = None,
    progress: Progress | None = None,
) -> Demonstration:
    """Plan a test that the mean between failures is at least `mtbf` hours or `mdbf` km, and judge any results.

    `ratio` is the design's mean ÷ that least acceptable mean. The test is planned to risks of 10% unless others are
    given. Each of the `units` on test runs `per_day` hours or km. For a verdict, give the `failures` so far and the
    `exposure` so far, in hours or km of all the units together.
    """
    check_positive(mtbf=mtbf, mdbf=mdbf, duration=duration, units=units, per_day=per_day)
    _check_counts(accept=accept, failures=failures, units=units)
    least = mtbf or mdbf
    if least is None or (mtbf and mdbf):
        raise InputError("Give the least acceptable mean as --mtbf in hours, or as --mdbf in km.")
    unit = "hours" if mtbf else "km"
    daily = _daily_exposure(unit, units, per_day)
    _check_results_so_far(failures, exposure)
    _check_ratio(ratio)
    producer, consumer = _risks(producer_risk, consumer_risk)
    (progress or quiet)("Planning the test", 0, None)
    if accept is None and duration is None:
        lines = _planned_lines(ratio, producer, consumer, sequential)
        producer_risk, consumer_risk = producer, consumer
    else:
        lines = _given_lines(accept, None if duration is None else duration / least, consumer, sequential)
    found = _described(lines, least, unit, ratio, daily, sequential)
    if failures is not None and exposure is not None:
        verdict = plans.verdict(lines, failures, exposure / least)
        found = replace(found, failures=failures, exposure=exposure, verdict=verdict)
    found = replace(found, warnings=(*_risk_warnings(found, producer_risk, consumer_risk), *_verdict_warnings(found)))
    if plot is not None:
        from alloc.report.charts.contract import demonstration_chart
        from alloc.report.charts.drawing import save_picture

        save_picture(lambda: demonstration_chart(found), Path(plot), ())
    return found


def _check_counts(**counts: int | None) -> None:
    for name, count in counts.items():
        if count is not None and not (isinstance(count, int | np.integer) and count >= 0):
            raise InputError(f"{name} is {count}. It must be a whole number, and not negative.")


def _check_results_so_far(failures: int | None, exposure: float | None) -> None:
    if (failures is None) != (exposure is None):
        raise InputError("For a verdict, give both --failures and --exposure so far.")
    if exposure is not None and not 0 <= exposure < math.inf:
        raise InputError(f"exposure is {exposure:g}. It must be 0 or more.")


def _check_ratio(ratio: float | None) -> None:
    if ratio is not None and not 1 < ratio < WIDEST_RATIO:
        raise InputError(
            f"ratio is {ratio:g}. It is the design's mean ÷ the least acceptable: above 1, and usually 1.5 to 3."
        )


def _risks(producer_risk: float | None, consumer_risk: float | None) -> tuple[float, float]:
    """Return the producer's and the consumer's risk, each 10% if not given. Raise InputError if they are unusable."""
    producer, consumer = (USUAL_RISK if risk is None else risk for risk in (producer_risk, consumer_risk))
    if not (producer > 0 and consumer > 0 and producer + consumer < 1):
        raise InputError("Each risk must be above 0, and the two must add up to less than 1. For 90% confidence: 10%.")
    return producer, consumer


def _daily_exposure(unit: str, units: int | None, per_day: float | None) -> float | None:
    """Return the total hours or km that the items in a reliability test run in a day: `units` × `per_day`.

    `unit` is "hours" or "km". `units` defaults to 1, and `per_day` to 24 hours; it has no default in km. Return None if
    both `units` and `per_day` are None.
    """
    if per_day is None:
        if units is None:
            return None
        if unit == "km":
            raise InputError("With --mdbf, --units needs --per-day: the km that one unit runs in a day.")
        per_day = HOURS_IN_DAY
    if unit == "hours" and per_day > HOURS_IN_DAY:
        raise InputError(
            f"--per-day is {per_day:g}. With --mtbf it is the hours that one unit runs in a day, up to 24."
        )
    return (units or 1) * per_day


def _planned_lines(ratio: float | None, producer: float, consumer: float, sequential: bool) -> plans.Lines:
    """Return the accept and reject boundaries of a test that is planned to the producer's and consumer's risks."""
    if ratio is None:
        raise InputError("Give --ratio, the design's mean ÷ the least acceptable; or --accept, the failures allowed.")
    fixed = plans.fixed_length(ratio, producer, consumer)
    most = MOST_SEQUENTIAL_FAILURES if sequential else plans.MOST_FAILURES
    if fixed is None or fixed.most_failures > most:
        raise InputError(f"Such a test would need more than {most:,} failures. Raise --ratio or the risks.")
    return plans.sequential(ratio, producer, consumer, fixed.most_failures) if sequential else fixed


def _given_lines(accept: int | None, duration: float | None, consumer: float, sequential: bool) -> plans.Lines:
    """Return the accept and reject boundaries of a fixed-length reliability test that the user specified.

    The test allows `accept` failures. `duration` is its length, in multiples of the least acceptable mean between
    failures. None gives the shortest test that meets the consumer's risk, `consumer`. Raise InputError if `sequential`
    is set, `accept` is None, or a value is out of range.
    """
    if sequential:
        raise InputError("A sequential plan follows from --ratio and the risks. Leave out --accept and --duration.")
    if accept is None:
        raise InputError("--duration needs --accept, the failures allowed in it.")
    if accept > plans.MOST_FAILURES:
        raise InputError(f"--accept is {accept:,}. It may be at most {plans.MOST_FAILURES:,}.")
    if duration is not None and not 1 / WIDEST_RATIO < duration < WIDEST_RATIO:
        raise InputError(f"--duration is {duration:g} times the least acceptable mean. Give both in the same unit.")
    return plans.fixed_lines(accept, duration or plans.shortest_time(accept, consumer))


def _described(
    lines: plans.Lines, least: float, unit: str, ratio: float | None, daily: float | None, sequential: bool
) -> Demonstration:
    """Return the duration, exact risks and operating characteristic of a reliability demonstration test.

    The result has no verdict. `lines` are the accept and reject boundaries. `least` is the lowest acceptable MTBF or
    MDBF in `unit`, "hours" or "km", and `ratio` is the design's MTBF or MDBF ÷ `least`. `daily` is the hours or km of
    testing a day.
    """
    longest = least * lines.longest
    at_design = plans.outcome(lines, ratio) if ratio else None
    expected = least * at_design.expected_exposure if at_design else None
    return Demonstration(
        sequential=sequential,
        unit=unit,
        least_mean=least,
        design_mean=least * ratio if ratio else None,
        duration_hours=longest if unit == "hours" else None,
        duration_km=longest if unit == "km" else None,
        accept_failures=lines.most_failures,
        producer_risk=at_design.reject_probability if at_design else None,
        consumer_risk=plans.outcome(lines, 1.0).accept_probability,
        expected_exposure=expected,
        days=longest / daily if daily else None,
        expected_days=expected / daily if expected and daily else None,
        boundaries=tuple(_boundaries(lines, least)),
        characteristic=tuple(_characteristic(lines, least, ratio or USUAL_RATIO)),
    )


def _boundaries(lines: plans.Lines, least: float) -> Iterator[Boundary]:
    """Yield the exposures, in hours or km, at which the test accepts and rejects for each number of failures."""
    for failures, (accept, reject) in enumerate(zip(lines.accept, lines.reject, strict=True)):
        yield Boundary(failures, least * accept, least * reject if reject > 0 else None)
    yield Boundary(lines.most_failures + 1, None, least * lines.longest)


def _characteristic(lines: plans.Lines, least: float, ratio: float) -> Iterator[Characteristic]:
    """Yield a demonstration test's chance of acceptance and expected hours or km, over a range of true means.

    The mean is the MTBF or MDBF. `least` is its lowest acceptable value, and `ratio` × `least` is the design's. The
    range runs from `least` ÷ m to `ratio` × `least` × m, where m = min(ratio, 2).
    """
    margin = min(ratio, 2.0)
    for mean in np.geomspace(1 / margin, ratio * margin, CURVE_POINTS).tolist():
        outcome = plans.outcome(lines, mean)
        yield Characteristic(least * mean, outcome.accept_probability, least * outcome.expected_exposure)


def _risk_warnings(test: Demonstration, producer_risk: float | None, consumer_risk: float | None) -> Iterator[str]:
    """Yield a warning if a demonstration test's exact producer's or consumer's risk exceeds that requested.

    If no consumer's risk was requested, warn if it is above WEAK_TEST, since equipment at the lowest acceptable MTBF or
    MDBF would then usually pass.
    """
    remedy = " Ask for a lower one, or take the fixed-length plan." if test.sequential else ""
    pairs = {"producer": (test.producer_risk, producer_risk), "consumer": (test.consumer_risk, consumer_risk)}
    for party, (exact, asked) in pairs.items():
        if exact is not None and asked is not None and exact > asked * (1 + 1e-6):
            yield f"The {party}'s exact risk is {100 * exact:.4g}%, above the {100 * asked:.4g}% asked for.{remedy}"
    if consumer_risk is None and test.consumer_risk > WEAK_TEST:
        yield (
            f"This test shows little: the least acceptable mean passes it {test.consumer_risk:.1%} of the time. "
            f"--duration is in {test.unit}, of all the units together."
        )


def _verdict_warnings(test: Demonstration) -> Iterator[str]:
    """Yield a warning if the exposure so far runs past the end of the test.

    Failures after the end do not count, and the totals cannot tell when the failures came.
    """
    if not test.failures or test.exposure is None:
        return
    end = test.boundaries[min(test.failures, test.accept_failures)].accept_from
    if end is not None and test.exposure > OVERRUN * end:
        yield f"The test ends by {end:,.0f} {test.unit}, before this exposure. Judge it by the failures up to there."
