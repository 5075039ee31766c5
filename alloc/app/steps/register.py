"""The step that takes today's equipment from an asset register, or makes a whole study of the register."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import alloc
from alloc.api.uploads import REGISTER
from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.control import Progress
from alloc.study.names import Names, counted
from alloc.study.problems import InputError

Row = Mapping[str, str | float]
RATES = ("mtbf_hours", "mdbf_km", "failures_per_year")
LABELS = {"life_left": "Years that it can still run", "trains": "Trains that one incident delays"}


def _run(inputs: Inputs, form: Form, folder: Path, progress: Progress) -> Outcome:
    new_study = None if inputs.files else folder / "study.xlsx"
    found = alloc.register(
        inputs.records[REGISTER],
        new_study,
        trains=STEP.figure(form, "trains") if new_study else 1,  # an open study has its own delays
        life_left=STEP.figure(form, "life_left", "years"),
        encoding=inputs.encoding,
    )
    if new_study:
        return Outcome(found, new_study=new_study)
    rows, warnings = of_components(inputs, found.existing)
    if fitted := {name for name, offer in inputs.open_study.existing.items() if offer.evidence}:
        rows = [
            {x: cell for x, cell in row.items() if row["component"] not in fitted or x not in RATES} for row in rows
        ]
        warnings.append(
            f"The failure rates that your own records give for {counted(len(fitted), 'component')} are kept."
        )
    return Outcome(replace(found, existing=tuple(rows), warnings=(*found.warnings, *warnings)), {"Catalog": rows})


def of_components(inputs: Inputs, rows: Iterable[Row]) -> tuple[list[Row], list[str]]:
    """Return the rows of today's equipment that are for a component of the study, and a warning on any others.

    Raise InputError if none is.
    """
    names, listed = Names(inputs.open_study.components), list(rows)
    known: list[Row] = [{**row, "component": name} for row in listed if (name := names.find(str(row["component"])))]
    others = ", ".join(str(row["component"]) for row in listed if not names.find(str(row["component"])))
    if not known:
        raise InputError(f"The file names no component of the study, but: {others[:400]}.")
    return known, [f"These are not components of the study, and are left out: {others}."] if others else []


STEP = Step("register", lambda inputs: REGISTER in inputs.records, lambda _: {}, run=_run, labels=LABELS)
