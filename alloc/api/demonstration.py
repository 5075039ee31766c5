"""Plans and judges a test of reliability."""

from pathlib import Path

import numpy as np

from alloc.api.arguments import check_positive
from alloc.control import Progress, quiet
from alloc.results.contract import Boundary, Characteristic, Demonstration
from alloc.study.problems import InputError
from alloc.study.types import FilePath
from reliability.upkeep import demonstration as plans

USUAL_RISK = 0.1
OVERRUN = "The exposure is beyond where the test ends. Judge it by the failures up to that point."
CURVE_POINTS = 31
MOST_SEQUENTIAL_FAILURES = 500


def demonstrate(
    *,
    mtbf: float | None = None,
    mdbf: float | None = None,
    ratio: float | None = None,
    producer_risk: float = USUAL_RISK,
    consumer_risk: float = USUAL_RISK,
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
    """A test that the mean between failures is at least `mtbf` hours or `mdbf` km. The design's is `ratio` × that.

    Each of the `units` on test runs `per_day` hours or km. `failures` and `exposure` are those so far.
    """
    check_positive(mtbf=mtbf, mdbf=mdbf, duration=duration, units=units, per_day=per_day)
    if (mtbf is None) == (mdbf is None):
        raise InputError("Give the least acceptable mean as --mtbf in hours, or as --mdbf in km.")
    if (failures is None) != (exposure is None) or min(failures or 0, exposure or 0, accept or 0) < 0:
        raise InputError("For a verdict, give both --failures and --exposure so far. No figure may be negative.")
    if (mdbf and units and not per_day) or (mtbf and (per_day or 0) > 24):
        raise InputError("--per-day is what one unit runs in a day: up to 24 hours, or with --mdbf its km.")
    (progress or quiet)("Planning the test", 0, None)
    least = mtbf or mdbf or 0.0
    lines = _lines(ratio, producer_risk, consumer_risk, duration and duration / least, accept, sequential)
    longest, at_design = least * lines.accept[-1], plans.outcome(lines, ratio) if ratio else None
    daily = (units or 1) * (per_day or 24.0) if units or per_day else None
    means = np.linspace(0.4, 1.5 * (ratio or 3), CURVE_POINTS).tolist()
    curve = zip(means, (plans.outcome(lines, mean) for mean in means), strict=True)
    found = Demonstration(
        sequential=sequential,
        unit="hours" if mtbf else "km",
        least_mean=least,
        design_mean=ratio and ratio * least,
        duration_hours=longest if mtbf else None,
        duration_km=longest if mdbf else None,
        accept_failures=len(lines.accept) - 1,
        producer_risk=1 - at_design[0] if at_design else None,
        consumer_risk=plans.outcome(lines, 1.0)[0],
        expected_exposure=least * at_design[1] if at_design else None,
        days=daily and longest / daily,
        expected_days=least * at_design[1] / daily if daily and at_design else None,
        boundaries=(
            *(
                Boundary(n, least * ok, least * bad if bad > 0 else None)
                for n, (ok, bad) in enumerate(zip(*lines, strict=True))
            ),
            Boundary(len(lines.accept), None, longest),
        ),
        characteristic=tuple(Characteristic(least * mean, chance, least * length) for mean, (chance, length) in curve),
        failures=failures,
        exposure=exposure,
        verdict=None if failures is None or exposure is None else plans.verdict(lines, failures, exposure / least),
        warnings=(OVERRUN,)
        if failures and (exposure or 0) > 1.01 * lines.accept[min(failures, len(lines.accept) - 1)] * least
        else (),
    )
    if plot is not None:
        from alloc.report.charts.contract import demonstration_chart
        from alloc.report.charts.drawing import save_picture

        save_picture(lambda: demonstration_chart(found), Path(plot), ())
    return found


def _lines(
    ratio: float | None, producer: float, consumer: float, duration: float | None, accept: int | None, sequential: bool
) -> plans.Lines:
    if not (0 < producer < 1 and 0 < consumer < 1 and producer + consumer < 1):
        raise InputError("Each risk must be above 0, and the two must add up to less than 1.")
    if ratio is not None and not 1 < ratio < 1e6:
        raise InputError(
            f"ratio is {ratio:g}. The design's mean must be above the least acceptable, so give more than 1."
        )
    if (duration and accept is None) or (sequential and accept is not None) or (accept or 0) > plans.MOST_FAILURES:
        raise InputError(
            f"--duration needs --accept, of at most {plans.MOST_FAILURES:,}. A sequential plan takes neither."
        )
    if accept is not None:
        return plans.fixed_lines(accept, duration or plans.shortest_time(accept, consumer))
    if ratio is None:
        raise InputError("Give --ratio, the design's mean ÷ the least acceptable; or --accept, the failures allowed.")
    fixed = plans.fixed_length(ratio, producer, consumer)
    if fixed is None or (sequential and len(fixed.accept) > MOST_SEQUENTIAL_FAILURES):
        raise InputError("Such a test would need too many failures. Raise --ratio or the risks.")
    return plans.sequential(ratio, producer, consumer, len(fixed.accept) - 1) if sequential else fixed
