"""The public function that fits Weibull lives to an agency's own records."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from alloc.api.arguments import check_confidence, check_positive, read_date
from alloc.control import Progress, quiet
from alloc.results.lives import Fitting
from alloc.sheets.logs import log_inputs
from alloc.study.problems import InputError
from alloc.study.settings import HOURS_IN_YEAR
from alloc.study.types import AS_NEW, AS_OLD, FilePath
from alloc.tables.logs.life_rows import LifeOptions
from alloc.tables.logs.options import LogOptions
from alloc.tables.reader import Reader


def fit(
    file: FilePath,
    *,
    age: str | None = None,
    entry: str | None = None,
    installed: str | None = None,
    removed: str | None = None,
    since: date | str | None = None,
    until: date | str | None = None,
    hours_per_year: float | None = None,
    failed: str | None = None,
    count: str | None = None,
    by: str | None = None,
    unit: str | None = None,
    repaired: bool = False,
    where: Sequence[str] = (),
    sheets: Sequence[str] = (),
    confidence: float = 0.95,
    plot: FilePath | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Fitting:
    """Fit a Weibull life by maximum likelihood to each group of units in a file, with suspensions and late entry.

    The ages are in the columns `age` and `entry`, or follow from the dates in `installed` and `removed`, for a record
    that runs from `since` to `until`. `failed` is a column, or COLUMN=VALUE. Units that are repaired and run on are
    named in the column `unit`; `repaired` alone says that all the rows are of one. `plot` names a picture to draw.
    """
    from alloc.analysis.service.lives import life_fit
    from alloc.sheets.lives import read_life_groups

    check_confidence(confidence)
    check_positive(hours_per_year=hours_per_year)
    if (hours_per_year or 0) > HOURS_IN_YEAR + 24:
        raise InputError(f"hours_per_year is {hours_per_year:,.0f}, which is more than a year has. Give one unit's.")
    options = LifeOptions(
        age=age,
        entry=entry,
        installed=installed,
        removed=removed,
        failed=failed,
        count=count,
        by=by,
        unit=unit,
        since=read_date("since", since),
        until=read_date("until", until),
        hours_per_year=hours_per_year,
        is_repaired=repaired or unit is not None,
    )
    (progress or quiet)("Reading the lives", 0, None)
    log, reader = LogOptions(sheets=sheets, where=where, encoding=encoding), Reader()
    groups, age_unit = read_life_groups(reader, log_inputs(log), Path(file), options, log)
    fits = tuple(life_fit(name or None, data, confidence, options.is_repaired) for name, data in groups.items())
    effect = AS_OLD if options.is_repaired else AS_NEW
    found = Fitting(fits, age_unit, effect, confidence, reader.findings.warnings, tuple(reader.readings))
    if plot is not None:
        from alloc.report.charts.drawing import save_picture
        from alloc.report.charts.lives import probability_plots

        if not any(each.shape for each in fits):
            raise InputError("--plot has nothing to draw, since no group has enough failures for a shape.")
        save_picture(lambda: probability_plots(found), Path(plot), [str(file)])
    return found
