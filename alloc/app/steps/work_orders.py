"""The step that fits the lives of today's equipment to the agency's work orders, and finds its restore times."""

from pathlib import Path
from typing import NamedTuple

import alloc
from alloc.api.uploads import WORK_ORDERS, log_columns
from alloc.app.steps.register import LABELS as REGISTER_LABELS
from alloc.app.steps.register import of_components
from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.control import Progress
from alloc.report.tables.engines import mode_rows
from alloc.report.tables.lives import existing_rows
from alloc.results.lives import Fitting
from alloc.study.names import name_key
from alloc.study.problems import InputError

LABELS = {
    "by": "The component is in",
    "installed": "Installed on",
    "removed": "Removed on",
    "failed": "A failure is a row with",
    "delay": "Minutes until service resumed",
    "since": "The record starts on",
    "until": "It ends on",
    "hours_per_year": "Hours that a unit runs in a year",
    "life_left": REGISTER_LABELS["life_left"],
}
PLOT = "lives.svg"


class Found(NamedTuple):
    """The fitted lives, and a row of Failure modes with the restore time of each component, by its `name_key`."""

    lives: Fitting
    restore_times: dict[str, dict[str, str | float]]
    warnings: tuple[str, ...]


def _defaults(inputs: Inputs) -> dict[str, object]:
    columns, study = log_columns(inputs.records[WORK_ORDERS], inputs.encoding), inputs.open_study
    since, until = columns.span or ("", "")
    return {
        **{role: columns.roles.get(role, "") for role in ("installed", "removed", "delay")},
        "by": columns.column_of(study.components),
        "failed": columns.failed,
        "since": str(since),
        "until": str(until),
        "hours_per_year": f"{study.settings.operating_hours_per_year:.0f}",
        "columns": columns,
    }


def _run(inputs: Inputs, form: Form, folder: Path, progress: Progress) -> Outcome:
    from alloc.report.charts.drawing import save_picture
    from alloc.report.charts.lives import probability_plots

    if not all(map(form.get, ("by", "installed", "removed"))):
        raise InputError("Pick the columns of the component, the installation and the removal.")
    file, failed = inputs.records[WORK_ORDERS], form.get("failed") or None
    lives = alloc.fit(
        file,
        by=form["by"],
        installed=form["installed"],
        removed=form["removed"],
        failed=failed,
        since=form.get("since") or None,
        until=form.get("until") or None,
        hours_per_year=STEP.figure(form, "hours_per_year", "hours"),
        encoding=inputs.encoding,
        progress=progress,
    )
    rows, warnings = of_components(inputs, existing_rows(lives, STEP.figure(form, "life_left", "years")))
    restore_times = {}
    if delay := form.get("delay"):
        where = [failed] if failed else []
        log = alloc.calibrate(file, cause=form["by"], delay=delay, hours=1, where=where, encoding=inputs.encoding)
        restore_times = {name_key(str(row["component"])): row for row in mode_rows(log.causes, "stop")}
        warnings += log.warnings
    files = {PLOT: folder / PLOT} if any(each.shape for each in lives.fits) else {}
    if files:
        save_picture(lambda: probability_plots(lives), files[PLOT], ())
    return Outcome(Found(lives, restore_times, (*lives.warnings, *warnings)), {"Catalog": rows}, files=files)


def _is_offered(inputs: Inputs) -> object:
    return inputs.study and WORK_ORDERS in inputs.records


STEP = Step("work_orders", _is_offered, _defaults, run=_run, labels=LABELS)
