"""The step that awards the lots by the published formula of price and quality, and compares that with the optimum."""

from pathlib import Path

import alloc
from alloc.app.steps.step import Form, Inputs, Outcome, Step, typed_figure
from alloc.control import Progress
from alloc.study.problems import InputError
from alloc.study.types import LotBid, Study

LABELS = {"price_weight": "Weight of the price", "award_by": "The winners are named by"}


def _marks(study: Study) -> dict[str, tuple[str, str, float | None]]:
    """Return each bid's lot, supplier and technical score, by the name of its field."""
    bids = ((lot, supplier) for lot, bidders in study.bidders.items() for supplier in bidders)
    return {"mark {}: {}".format(*bid): (*bid, study.lot_bids.get(bid, LotBid()).technical_score) for bid in bids}


def _defaults(inputs: Inputs) -> dict[str, object]:
    study = inputs.open_study
    weight = study.settings.price_weight
    return {
        "price_weight": "" if weight is None else f"{100 * weight:.10g}%",
        "award_by": study.settings.award_by,
        **{name: f"{mark:g}" for name, (_, _, mark) in _marks(study).items() if mark is not None},
        "suppliers": sorted({supplier for bidders in study.bidders.values() for supplier in bidders}),
    }


def _save(inputs: Inputs, form: Form) -> Outcome:
    """Put in the answers the weight, the way of awarding and the marks that differ from those in force."""
    study, weight = inputs.open_study, STEP.figure(form, "price_weight", "share")
    if weight is None:
        raise InputError(f"{LABELS['price_weight']}: give it as the tender published it, such as 60%.")
    given: dict[str, str | float] = {
        "price_weight": weight,
        "award_by": "score" if form.get("award_by") == "score" else "optimum",
    }
    settings = [{"setting": name, "value": x} for name, x in given.items() if x != getattr(study.settings, name)]
    marks: list[dict[str, str | float]] = []
    for name, (lot, supplier, mark) in _marks(study).items():
        typed = typed_figure(form.get(name, ""), "number", f"The mark of {supplier} for {lot}")
        if typed is not None and typed != mark:
            marks.append({"lot": lot, "supplier": supplier, "technical_score": typed})
    return Outcome(answers={table: rows for table, rows in (("Settings", settings), ("Lot bids", marks)) if rows})


def _run(inputs: Inputs, form: Form, folder: Path, progress: Progress) -> Outcome:
    return Outcome(alloc.score(inputs.open_study, progress=progress))


def _is_offered(inputs: Inputs) -> object:
    return inputs.study and any(inputs.study.bidders.values())


STEP = Step("scores", _is_offered, _defaults, _save, _run, LABELS, is_about_the_award=True)
