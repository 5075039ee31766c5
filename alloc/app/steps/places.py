"""The step that says where each component is and what its failures do, so that the Delay table can price them."""

import re
from typing import NamedTuple

from alloc.app.steps.step import Form, Inputs, Outcome, Step, typed_figure
from alloc.study.names import name_key
from alloc.study.problems import InputError
from alloc.study.types import Study

EFFECTS = {
    "stop": "Blocks the track",
    "hold": "Holds its own train",
    "vehicle_out": "Takes its train out",
    "closure": "Closes the station",
    "none": "Delays nobody",
}
ON_A_TRAIN = re.compile(
    r"(?i)(?<!platform )door|traction(?! power)|propulsion|brak|bogie|hvac|on.?board|rolling|vehicle"
)
"""The words in the name of a component or of a group above it which suggest that it is part of a train."""


class Row(NamedTuple):
    """A component or redundant group on the form, with the effect and the location that it starts with."""

    name: str
    effect: str
    location: str
    restore_minutes: str
    restore_cv: str


def _rows(study: Study) -> list[Row]:
    """Return a row for each block whose failure modes one row can state. A fleet, or several modes, are left alone."""
    rows, with_own_modes = [], {name for name, alternative in (*study.modes, *study.fleets) if alternative}
    for name in study.blocks:
        modes = study.modes.get((name, None), ())
        is_plain = len(modes) < 2 and all(each.share == 1 and each.failure.effect in EFFECTS for each in modes)
        if not is_plain or name in with_own_modes or (name, None) in study.fleets:
            continue
        guess = "hold" if ON_A_TRAIN.search(" ".join((*study.ancestors[name][1:], name))) else "stop"
        mode = modes[0] if modes else None
        places = (mode and mode.failure.places) or study.locations.get(name, ())
        figures = (mode.restore_minutes, mode.restore_cv) if mode else (None, None)
        texts = ("" if each is None else f"{each:.6g}" for each in figures)
        location = "; ".join(map(str, places)) or ("" if mode else "anywhere")
        rows.append(Row(name, mode.failure.effect if mode else guess, location, *texts))
    return rows


def _defaults(inputs: Inputs) -> dict[str, object]:
    study = inputs.open_study
    timed = {offer.component for offer in study.offers if offer.restore_minutes is not None}
    places = study.delay_table.places if study.delay_table else []
    return {"rows": _rows(study), "effects": EFFECTS, "timed_by_bids": timed, "places": places, "key": name_key}


def _save(inputs: Inputs, form: Form) -> Outcome:
    """Give each row's component one failure mode. With no restore time here or in its bids, it keeps its delay."""
    study, modes = inputs.open_study, []
    timed = {offer.component for offer in study.offers if offer.restore_minutes is not None}
    names = [row.name for row in _rows(study) if f"effect {row.name}" in form]
    for name in names:
        mode: dict[str, str | float] = {"component": name, "effect": form[f"effect {name}"]}
        if mode["effect"] not in EFFECTS:
            raise InputError(f"Pick what a failure of {name} does.")
        if location := form.get(f"location {name}"):
            mode["location"] = location
        for column, kind in (("restore_minutes", "minutes"), ("restore_cv", "number")):
            if (figure := typed_figure(form.get(f"{column} {name}", ""), kind, name)) is not None:
                mode[column] = figure
        if "restore_minutes" in mode or name in timed or mode["effect"] == "none":
            modes.append(mode)
    keys = set(map(name_key, names))
    return Outcome(
        len(modes),
        {"Failure modes": modes},
        lambda row: row.table == "Failure modes" and name_key(row.cells.get("component", "")) in keys,
    )


STEP = Step("places", lambda inputs: inputs.study and inputs.study.delay_table, _defaults, save=_save)
