"""The public function that tells each bidder the outcome of its own bid."""

import math
from collections.abc import Iterator
from pathlib import Path

from alloc.analysis.reasons.lot_reasons import lot_reasons
from alloc.analysis.reasons.thresholds import ModelSearch
from alloc.api.shared import optimising, optimum, priced_menu
from alloc.control import Progress
from alloc.files.saving import check_target
from alloc.model.lai import choose_model
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.pricer import Pricer
from alloc.results.decisions import KEPT, LotReason
from alloc.results.tender import Debrief, Debriefs, LotOutcome
from alloc.sheets.study_reader import first_reading
from alloc.study.names import name_key
from alloc.study.problems import InputError
from alloc.study.queries import BUYERS_COLUMNS
from alloc.study.types import FilePath, Study

BUYERS_OWN = ("supplier", "currency", "lot", *BUYERS_COLUMNS)
"""The Catalog columns that a debrief leaves out: labels, and figures that the buyer may have filled in."""
REVEALS_WITHIN = 0.02
"""How close to one of the buyer's limits, as a share of it, a bid's winning price is when a debrief withholds it."""


def debrief(
    study: Study,
    folder: FilePath,
    *,
    model: str | None = None,
    progress: Progress | None = None,
    **settings: float | None,
) -> Debriefs:
    """Write a page in `folder` for each bidder, with its outcome in each lot and its own figures as it wrote them."""
    from alloc.report.letters import letter_paths, save_debrief

    suppliers = sorted({offer.supplier for offer in study.offers if offer.supplier})
    if not suppliers:
        raise InputError("No offer names its supplier, so there is nobody to debrief.")
    paths = letter_paths(Path(folder), "Debrief for", suppliers, ".html")
    for path in paths.values():
        check_target(path, study.files)
    menu = priced_menu(study, settings, progress)
    chosen = choose_model(menu.study.settings, model)
    with optimising(progress) as optimiser:
        best, warnings = optimum(menu, chosen, optimiser)
        reasons = lot_reasons(ModelSearch(Pricer.for_model(chosen, best.menu), chosen, optimiser), best)
    path, *bids = map(Path, study.sources)
    rows = first_reading(path, bids, study.encoding, Path(study.answers) if study.answers else None).rows
    debriefs = [Debrief(name, paths[name], tuple(_outcomes(best, reasons, name))) for name in suppliers]
    for each in debriefs:
        own = (row for row in rows if name_key(row.values.get("supplier", "")) == name_key(each.supplier))
        as_bid = [{name: row.as_written(name) for name in row.values if name not in BUYERS_OWN} for row in own]
        save_debrief(each, menu.study, as_bid)
    return Debriefs(tuple(debriefs), warnings)


def _outcomes(best: Evaluation, reasons: tuple[LotReason, ...], supplier: str) -> Iterator[LotOutcome]:
    """Yield the outcome of each lot, and of each component in no lot, for which the supplier made an offer."""
    study, reason_for = best.menu.study, {each.lot: each for each in reasons if each.supplier == supplier}
    offered = (offer.component for offer in study.offers if offer.supplier == supplier)
    for subject, component in {study.elements[name].lot or name: name for name in offered}.items():
        entry, reason = best.entries[component], reason_for.get(subject)
        is_whole = subject not in study.lots or reason is not None
        cut = reason.cut_to_win if reason and not _would_reveal_a_limit(reason, study) else None
        no_price_wins = bool(reason and not reason.selected and reason.cut_to_win is None and not reason.unproved)
        no_price_wins &= not study.settings.is_by_score  # the reasons hold the formula's winners fixed
        winner = KEPT if entry.offer.existing else entry.offer.supplier
        yield LotOutcome(subject, supplier in entry.suppliers, winner, is_whole, cut, no_price_wins)


def _would_reveal_a_limit(reason: LotReason, study: Study) -> bool:
    """Return whether the price at which a losing bid would win is about a year's funding, the budget or a capital cap.

    A bidder that is told its winning price could then work that confidential figure out.
    """
    on_price = [*study.funding.values(), study.settings.caps.get("capital_cost")]
    pairs = [(reason.price_to_win, study.settings.budget), *((reason.capital_to_win, limit) for limit in on_price)]
    return any(price and limit and math.isclose(price, limit, rel_tol=REVEALS_WITHIN) for price, limit in pairs)
