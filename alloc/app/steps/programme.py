"""The step that spreads the purchases over years: when each lot may be installed, and what may be paid each year."""

from alloc.api.answers import AnswerRow
from alloc.api.figures import check_figure
from alloc.app.steps.step import Form, Inputs, Outcome, Step, typed_figure
from alloc.study.names import as_written
from alloc.study.problems import InputError
from alloc.study.types import Element, Study

FEWEST_YEARS = 5
NO_LOT = "Everything in no lot"
LABELS = {"start_year": "First calendar year", "carry_over": "Money that is left at a year's end"}


def _dated_elements(study: Study) -> dict[str, list[Element]]:
    """Return the elements whose install_year sets that of each lot, by the lot's name; and the system for the rest."""
    found: dict[str, list[Element]] = {}
    for each in study.elements.values():
        if each.lot and (not each.parent or study.elements[each.parent].lot != each.lot):
            found.setdefault(each.lot, []).append(each)
    if any(not study.elements[name].lot for name in study.components):
        found[NO_LOT] = [study.system]
    return found


def _defaults(inputs: Inputs) -> dict[str, object]:
    study = inputs.open_study
    settings, lots = study.settings, _dated_elements(study)
    years = range(min(settings.horizon_years, max(FEWEST_YEARS, max(study.funding, default=0) + 2)))
    return {
        "start_year": str(settings.start_year or ""),
        "carry_over": settings.carry_over,
        **{f"year {lot}": as_written(own[0].install_year) for lot, own in lots.items() if own[0].install_year},
        **{f"funding {date}": f"{amount:,.15g}" for date, amount in study.funding.items()},
        "lots": list(lots),
        "dates": years,
    }


def _save(inputs: Inputs, form: Form) -> Outcome:
    """Put the years and the funding in the answers, in place of any earlier ones there."""
    start = STEP.figure(form, "start_year") or 0
    if start % 1:
        raise InputError(f"{LABELS['start_year']}: write a whole year, such as 2027.")
    settings = {"carry_over": "yes" if form.get("carry_over") == "yes" else "no"} | (
        {"start_year": f"{start:.0f}"} if start else {}
    )
    structure, funding = [], []
    for lot, elements in _dated_elements(inputs.open_study).items():
        if years := form.get(f"year {lot}"):
            check_figure(years, "Structure", "install_year")
        # A blank goes back to the study's own. A lot that would inherit the system's years stays at the start.
        stays = f"{start:.0f}" if form.get(f"year {NO_LOT}") else ""
        structure += [{"element": each.name, "install_year": years or stays} for each in elements]
    for date in range(inputs.open_study.settings.horizon_years):
        if (
            amount := typed_figure(form.get(f"funding {date}", ""), "money", f"Funding of year {date + 1}")
        ) is not None:
            funding.append({"year": start + date, "amount": amount})
    rows = [{"setting": name, "value": text} for name, text in settings.items()]
    return Outcome(True, {"Settings": rows, "Structure": structure, "Funding": funding}, _is_of_the_programme)


def _is_of_the_programme(row: AnswerRow) -> bool:
    return row.table == "Funding" or row.cells.get("setting") in LABELS


def _is_offered(inputs: Inputs) -> object:
    """Return whether the study has today's equipment or dates, or bids whose purchase can be moved in time."""
    study = inputs.study
    if not study:
        return False
    return study.existing or study.install_dates or (study.offers and all(each.lcc is None for each in study.offers))


STEP = Step("programme", _is_offered, _defaults, save=_save, labels=LABELS)
