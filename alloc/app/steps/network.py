"""The step that simulates failures on the agency's network, and puts the Delay table in the answers."""

from pathlib import Path

import alloc
from alloc.api.uploads import CODES, FEED, TRIPS, usual_day
from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.control import Progress
from alloc.report.tables.places import answer_rows
from alloc.study.problems import InputError

LABELS = {
    "date": "The day to simulate",
    "capacity": "Riders that a train holds",
    "min_headway": "Least minutes between trains",
    "turn_minutes": "Minutes to turn a train",
    "slack": "A late train runs faster by",
    "station_codes": "A dropped table of station codes",
}
MAP = "network.svg"


def _is_offered(inputs: Inputs) -> object:
    """Return whether there is a feed or a table of trips, or a Line whose formulas have been warned of."""
    study = inputs.study
    has_poor_formula = study and study.line and (study.delay_table or "`railalloc network`" in " ".join(study.warnings))
    return study and (FEED in inputs.records or TRIPS in inputs.records or has_poor_formula)


def _defaults(inputs: Inputs) -> dict[str, object]:
    day = usual_day(inputs.records[FEED]) if FEED in inputs.records else None
    capacity, given = inputs.open_study.settings.vehicle_capacity, {FEED, TRIPS} & inputs.records.keys()
    lacking = " and ".join(sorted({FEED, TRIPS} - given)) if given else ""
    return {
        "date": str(day or ""),
        "capacity": f"{capacity:g}" if capacity else "",
        "min_headway": "2",
        "lacking": lacking,
    }


def _run(inputs: Inputs, form: Form, folder: Path, progress: Progress) -> Outcome:
    found = alloc.network(
        inputs.records.get(FEED) or inputs.open_study,
        demand=inputs.records.get(TRIPS),
        date=form.get("date") or None,
        station_codes=inputs.records.get(CODES),
        capacity=STEP.figure(form, "capacity"),
        min_headway=STEP.figure(form, "min_headway", "minutes") or 2.0,
        turn_minutes=STEP.figure(form, "turn_minutes", "minutes") or 0.0,
        slack=STEP.figure(form, "slack", "share") or 0.0,
        ratios=[0.5, *inputs.open_study.slow_ratios],
        plot=folder / MAP,
        workers=None,
        encoding=inputs.encoding,
        progress=progress,
    )
    if found.stopped:
        raise InputError("The simulation was stopped, so nothing is priced on it.")
    return Outcome(found, answer_rows(found), files={MAP: folder / MAP})


STEP = Step("network", _is_offered, _defaults, run=_run, labels=LABELS)
