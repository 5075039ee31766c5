"""The step that decides how far the bidders' claimed failure rates are believed, against their field records."""

from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.study.problems import InputError
from alloc.study.settings import EXPECTED, STATED

LABELS = {
    "rate_basis": "Price each offer at",
    "error_factor": "Error factor of a claim",
    "claim_factor": "Times worse than claimed",
    "evidence_weight": "Weight of a record",
}
BASES = {STATED: "Its claimed rate", EXPECTED: "Its claim and its record together"}
FIGURES = {"error_factor": "number", "claim_factor": "number", "evidence_weight": "share"}


def _defaults(inputs: Inputs) -> dict[str, object]:
    settings = inputs.open_study.settings
    figures = {name: f"{figure:g}" for name in FIGURES if (figure := getattr(settings, name)) is not None}
    return {**figures, "rate_basis": settings.rate_basis, "bases": BASES}


def _save(inputs: Inputs, form: Form) -> Outcome:
    """Put in the answers those settings that differ from the ones in force."""
    given: dict[str, str | float | None] = {name: STEP.figure(form, name, kind) for name, kind in FIGURES.items()}
    given["rate_basis"] = EXPECTED if form.get("rate_basis") == EXPECTED else STATED
    if given["rate_basis"] == EXPECTED and not given["error_factor"]:
        raise InputError(f"{LABELS['error_factor']}: give one, such as 3, so that a record can be weighed against it.")
    settings = inputs.open_study.settings
    changed = {name: value for name, value in given.items() if value is not None and value != getattr(settings, name)}
    return Outcome(
        answers={"Settings": [{"setting": x, "value": value} for x, value in changed.items()]} if changed else {}
    )


def _is_offered(inputs: Inputs) -> object:
    """Return whether a bid has a field record, or the study is priced on beliefs because of this step."""
    study = inputs.study
    is_answered = study and any(each[:2] == ("Settings", "rate_basis") for each in study.overlays)
    return study and (is_answered or any(offer.evidence for offer in study.offers))


STEP = Step("beliefs", _is_offered, _defaults, save=_save, labels=LABELS)
