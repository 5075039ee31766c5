"""Sets each offer's claimed failure rate beside its field record and the belief: as a table, and for the board."""

from collections.abc import Iterable, Iterator, Sequence

from alloc.report.tables.table import Table
from alloc.results.decisions import LotReason
from alloc.results.inputs import OfferBelief
from alloc.results.plans import Plan
from alloc.study.evidence import has_support, is_contradicted
from alloc.study.names import counted
from alloc.study.settings import STATED
from alloc.study.types import Offer, Study

MOST_NAMED = 3
"""The most lots or components that one sentence names."""


def belief_about(study: Study, offer: Offer) -> OfferBelief:
    """Return an offer's claimed, observed and believed failure rates, in the unit of a bare failure_rate."""
    belief, hours, unit = study.belief(offer), study.record_hours(offer), study.catalog_rate(offer, 1.0)
    low, high = belief.interval
    claimed = study.claimed_rate(offer) * unit if offer.has_claim else None
    observed = (offer.observed_failures or 0.0) / hours * unit if hours else None
    return OfferBelief(*offer.key, claimed, belief.mean * unit, low * unit, high * unit, observed)


def beliefs_table(study: Study, offers: Iterable[Offer]) -> Table:
    """Return a table of these offers' claims, field records and beliefs, leaving out any whose rate is certain."""
    fields = [
        ("component", "Component"),
        ("alternative", "Offer"),
        ("supplier", "Supplier"),
        ("claim_basis", "Basis of the claim"),
        ("claimed", "Claimed", "rate"),
        ("observed_failures", "Failures seen", "count"),
        ("observed", "In the record", "rate"),
        ("mean", "Believed", "rate"),
        ("low", "From", "rate"),
        ("high", "to", "rate"),
    ]
    rows = [
        {name: getattr(offer, name) for name in ("supplier", "claim_basis", "observed_failures")}
        | vars(belief_about(study, offer))
        for offer in offers
        if study.belief(offer).is_uncertain
    ]
    priced = "claimed" if study.settings.rate_basis == STATED else "believed"
    note = f"Rates are {study.settings.rate_label}, with a 90% interval. Offers are priced at the {priced} rate."
    return Table.of("Claims, records and beliefs", fields, rows, note)


def with_records(study: Study) -> list[Offer]:
    """Return all the offers for each component for which some offer has a field record."""
    return [each for offers in study.offers_for.values() if any(each.evidence for each in offers) for each in offers]


def doubts_on_winners(plan: Plan, study: Study, lots: Sequence[LotReason]) -> Iterator[str]:
    """Yield a warning for each winner whose rates its own records contradict, or that gives no records where some do.

    The buyer's answer to a query does not remove the warning, since it adds no evidence.
    """
    if not any(offer.evidence for offer in study.offers):
        return
    chosen = {(each.component, each.alternative) for each in plan.selection}
    winners = [offer for offer in study.offers if offer.key in chosen]
    for supplier in dict.fromkeys(offer.supplier for offer in winners):
        own, who = [offer for offer in winners if offer.supplier == supplier], supplier or "A winner"
        if belied := [offer for offer in own if is_contradicted(study, offer)]:
            used = "The claims" if study.settings.rate_basis == STATED else "The claims and the records together"
            yield f"The field records of {who} contradict its claims for {_subjects(study, belied)}. {used} are priced."
        if bare := [offer for offer in own if not has_support(study, offer)]:
            bare_lots = {study.elements[offer.component].lot for offer in bare}
            margins = _margins([each for each in lots if each.selected and each.lot in bare_lots])
            yield f"No field record supports the failure rates of {who} for {_subjects(study, bare)}.{margins}"


def all_are_claims(study: Study, lots: Sequence[LotReason]) -> str:
    """Return words that say that no offer has a field record, and which lot depends most on that; or else ""."""
    if any(offer.evidence for offer in study.offers):
        return ""
    known = [each for each in lots if each.selected and each.rate_factor_to_lose is not None]
    closest = sorted(known, key=lambda each: each.rate_factor_to_lose or 0.0)[:1]
    margins = (f" {each.supplier} loses {each.lot} if its rates are {_times(each)} worse." for each in closest)
    return "No failure rate is supported by a field record." + "".join(margins)


def _subjects(study: Study, offers: list[Offer]) -> str:
    """Return the lots of these offers, or their components where they are in no lot, as a phrase."""
    names = list(dict.fromkeys(study.elements[offer.component].lot or offer.component for offer in offers))
    more = f" and {counted(len(names) - MOST_NAMED, 'other')}" if names[MOST_NAMED:] else ""
    return ", ".join(names[:MOST_NAMED]) + more


def _margins(lots: list[LotReason]) -> str:
    """Return sentences on how many times worse one winner's rates may be before it loses these lots, closest first."""
    known = sorted((each for each in lots if each.rate_factor_to_lose), key=lambda each: each.rate_factor_to_lose or 0)
    if known:
        clauses = (f"{each.lot} if they are {_times(each)} worse" for each in known[:MOST_NAMED])
        return f" It loses {', and '.join(clauses)}."
    if any(each.unproved for each in lots):
        return " How much worse they may be was not settled."
    return " It would win even if they were far worse." if lots else ""


def _times(lot: LotReason) -> str:
    """Format the factor on a winner's rates at which it loses its lot, with enough figures to tell it from 1."""
    factor = lot.rate_factor_to_lose or 1.0
    return f"{factor:,.{4 if factor < 1.02 else 3}g} times" if factor < 100 else f"{factor:,.0f} times"
