"""What changed between two rounds of bids, and which changes moved the award."""

import math
from collections.abc import Collection, Iterator
from dataclasses import fields, replace
from itertools import zip_longest

from alloc.analysis.solving import Solution, with_queries
from alloc.analysis.tender.what_if import is_overturned
from alloc.model.lai import Model
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.entries import Entry
from alloc.pricing.evaluation import Evaluation
from alloc.results.plans import Plan, SolverError
from alloc.results.tender import AwardChange, ChangedOffer, Comparison, FigureChange, SupplierChange
from alloc.study.names import counted, name_key
from alloc.study.query_kinds import OUTLIER
from alloc.study.settings import TOLERANCE
from alloc.study.types import Offer, Study

Identity = tuple[str, str, str]
"""The key that matches an offer across rounds: its component, and the name keys of its alternative and supplier."""
NOT_FIGURES = ("component", "alternative", "supplier", "rate", "capped", "has_claim", "claim_basis")
"""The fields of Offer that are not compared as plain numbers."""


def compare_rounds(before: Solution, after: Solution, model: Model, optimiser: Optimiser) -> Comparison:
    """Return how the offers and the award differ between two rounds, given the model's optimum in each.

    Raise SolverError if the work is stopped before it is known which changes moved the award.
    """
    first, second = _Round(before.evaluation), _Round(after.evaluation)
    changed = dict(_changed_offers(first, second))
    changes = tuple(_award_changes(first, second))

    def moved(identities: Collection[Identity]) -> bool:
        """Return whether the changes to these offers between two rounds of bids changed the optimal purchase plan.

        They did if either round's plan buys one of the offers, and either the later plan stops being optimal when just
        those changes are undone, or the earlier plan stops being optimal when just those changes are made.
        """
        if not changes or (first.taken | second.taken).isdisjoint(identities):
            return False
        optimiser.control.progress("Finding what moved the award", 0, None)
        for own, other in ((second, first), (first, second)):
            verdict = is_overturned(own.plan, own.with_offers_from(other, identities), model, optimiser)
            if verdict is None:
                raise SolverError("The work was stopped before the rounds were compared.")
            if verdict:
                return True
        return False

    by_supplier: dict[str | None, list[Identity]] = {}
    for identity, offer in changed.items():
        by_supplier.setdefault(offer.supplier, []).append(identity)
    plans = [with_queries(solution, model, optimiser) for solution in (before, after)]
    return Comparison(
        plans[0],
        plans[1],
        changes,
        tuple(replace(offer, moved_award=moved([identity])) for identity, offer in changed.items()),
        tuple(SupplierChange(supplier, len(own), moved(own)) for supplier, own in by_supplier.items()),
        second.study.settings,
        (*_query_warnings(plans[1]), *_comparison_warnings(first.study, second.study)),
    )


class _Round:
    """One round of bids: its input data, its optimal purchase plan, its offers, and which of them that plan buys.

    Each offer is keyed by component, name and supplier, so that it can be matched with the same offer in another round.
    """

    def __init__(self, plan: Evaluation) -> None:
        self.plan, self.study = plan, plan.menu.study
        self.offers = {_identity(offer): offer for offer in self.study.offers}
        self.taken = {_identity(entry.offer) for entry in plan.lines}

    def with_offers_from(self, other: "_Round", identities: Collection[Identity]) -> list[Offer]:
        """Return this round's offers, with those in `identities` revised, added or withdrawn to match `other`.

        A revised offer keeps the name that it has in this round, by which the other sheets know it.
        """
        offers = dict(self.offers)
        for identity in identities:
            if (theirs := other.offers.get(identity)) is None:
                del offers[identity]
            elif own := offers.get(identity):
                offers[identity] = replace(theirs, alternative=own.alternative, supplier=own.supplier)
            else:
                is_taken = any(offer.key == theirs.key for offer in offers.values())
                offers[identity] = replace(theirs, alternative=" ".join(identity)) if is_taken else theirs
        return list(offers.values())


def _identity(offer: Offer) -> Identity:
    """Return the key that matches an offer across rounds.

    An offer's name has its supplier added in a round in which a rival uses the same name, so that ending is removed.
    """
    alternative = offer.alternative.removesuffix(f" ({offer.supplier})")
    return offer.component, name_key(alternative), name_key(offer.supplier or "")


def _figures(study: Study, offer: Offer) -> dict[str, float | None]:
    """Return an offer's numeric values by column name, for comparing two rounds of bids.

    The failure rate is given as an MTBF, under "mtbf_hours". Intervals between overhauls are left out.
    """
    named = (each.name for each in fields(offer) if each.compare and each.name not in NOT_FIGURES)
    figures = {name: figure for name in named if isinstance(figure := getattr(offer, name), int | float | None)}
    rate = study.claimed_rate(offer)
    return {**figures, "mtbf_hours": 1 / rate if rate else None, **(offer.capped or {})}


def _terms(offer: Offer) -> set[str]:
    """Return the offer's non-numeric terms, for comparing it between rounds of bids.

    They are its effect of a repair on wear (repair_effect), and any keyword, such as `best`, given as an overhaul
    interval.
    """
    return {offer.repair_effect, *(each for each in offer.overhaul_hours if isinstance(each, str))}


def _changed_offers(first: _Round, second: _Round) -> Iterator[tuple[Identity, ChangedOffer]]:
    """Yield the identity and the changes of each offer that was added, withdrawn or revised in the second round."""
    for identity, offer in (first.offers | second.offers).items():
        old, new = first.offers.get(identity), second.offers.get(identity)
        if old is None or new is None:
            yield identity, ChangedOffer(*offer.key, offer.supplier, "added" if new else "withdrawn", ())
            continue
        was, now = _figures(first.study, old), _figures(second.study, new)
        pairs = [FigureChange(name, was[name], now[name]) for name in was]
        intervals = zip_longest(sorted(old.listed_intervals), sorted(new.listed_intervals))
        pairs += [FigureChange("overhaul_hours", *hours) for hours in intervals]
        figures = tuple(pair for pair in pairs if _differ(pair.before, pair.after))
        if figures or _terms(old) != _terms(new):
            yield identity, ChangedOffer(*offer.key, offer.supplier, "revised", figures)


def _differ(first: float | None, second: float | None) -> bool:
    """Return whether two figures differ by more than rounding. None is a blank, and differs from any number."""
    if first is None or second is None:
        return first is not second
    return not math.isclose(first, second, rel_tol=TOLERANCE)


def _award_changes(first: _Round, second: _Round) -> Iterator[AwardChange]:
    """Yield a change for each component that the two rounds' plans buy differently."""
    for name, old in first.plan.entries.items():
        new = second.plan.entries[name]
        if _bought(old) != _bought(new):
            lot = first.study.elements[name].lot
            yield AwardChange(name, _names(old), _names(new), lot, old.offer.supplier, new.offer.supplier)


def _bought(entry: Entry) -> set[tuple[object, ...]]:
    """Return the offers in one component's purchase, each with its copies, spares and stock.

    The interval between overhauls is left out, since it is no part of the award.
    """
    return {(_identity(line.offer), line.units, line.spares, line.stock, line.date) for line in entry.lines}


def _names(entry: Entry) -> str:
    return " + ".join(line.offer.alternative for line in entry.lines)


def _query_warnings(after: Plan) -> Iterator[str]:
    """Yield warnings of open questions on the later round's bids, such as blanks, that may decide the award."""
    decisive = [query for query in after.queries if query.is_decisive]
    for bidder in dict.fromkeys(query.supplier or query.alternative for query in decisive):
        yield f"The later award depends on a query to {bidder}: with the bids made alike, another plan wins."
    if unlike := sum(query.kind != OUTLIER for query in after.queries):
        yield f"The later bids are not alike in {counted(unlike, 'figure')}. `railalloc check` lists these queries."


def _comparison_warnings(before: Study, after: Study) -> Iterator[str]:
    """Yield warnings of what may make a comparison of two rounds of bids misleading.

    The cases are a supplier with no offer in the later round, and the buyer's adjustments or lump-sum prices, which
    hide a bidder's changes by being the same in both rounds.
    """
    staying = {name_key(offer.supplier or "") for offer in after.offers}
    for supplier in dict.fromkeys(offer.supplier for offer in before.offers):
        if supplier and name_key(supplier) not in staying:
            yield f"{supplier} has no offer in the later round. If its first bid stands, put that among the later ones."
    if {each[:4] for each in before.adjustments} & {each[:4] for each in after.adjustments}:
        yield "Adjustments replace the same figures in both rounds, so a bidder's change to those is not seen."
    if any(bid.lump_sum is not None for bid in after.lot_bids.values()):
        yield "Lump sums are read from the study, and so are the same in both rounds."
