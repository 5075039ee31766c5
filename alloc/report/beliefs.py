"""Sets each offer's claimed failure rate beside its field record and the belief: as a table, and for the board."""

import math
from collections.abc import Iterable, Iterator, Sequence

from alloc.report.tables.table import Table
from alloc.results.decisions import LotReason
from alloc.results.inputs import OfferBelief
from alloc.results.plans import Plan
from alloc.study.evidence import has_support, is_contradicted
from alloc.study.names import counted
from alloc.study.settings import STATED
from alloc.study.types import Offer, Study

MOST_WINNERS = 8
"""The most winners with no field record that the warning lists."""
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
    """Return a table of these offers' claims, field records and beliefs, except certain rates with no record."""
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
        if offer.evidence or study.belief(offer).is_uncertain
    ]
    priced = "claimed" if study.settings.rate_basis == STATED else "believed"
    note = f"Rates are {study.settings.rate_label}, with a 90% interval. Offers are priced at the {priced} rate."
    return Table.of("Claims, records and beliefs", fields, rows, note)


def with_records(study: Study) -> list[Offer]:
    """Return all the offers for each component for which some offer has a field record."""
    return [each for offers in study.offers_for.values() if any(each.evidence for each in offers) for each in offers]


def doubts_on_winners(plan: Plan, study: Study, lots: Sequence[LotReason]) -> Iterator[str]:
    """Yield a warning for each winner whose own records contradict its claims, and one on those that give no records.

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
    reasons = {each.lot: each for each in lots if each.selected}
    bare = {study.elements[x.component].lot or x.component: x for x in winners if not has_support(study, x)}
    closest = sorted(bare, key=lambda name: getattr(reasons.get(name), "rate_factor_to_lose", None) or math.inf)
    clauses = [
        f"{bare[name].supplier or bare[name].alternative} for {name}{_margin(reasons.get(name), name == closest[0])}"
        for name in closest
    ]
    if clauses:
        more = f", and {len(clauses) - MOST_WINNERS:,} more" if clauses[MOST_WINNERS:] else ""
        yield f"No field record supports the failure rates of {', '.join(clauses[:MOST_WINNERS])}{more}."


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


def _margin(lot: LotReason | None, is_first: bool) -> str:
    """Return in brackets how many times worse a winner's rates may be before it loses its lot; or "" with no lot.

    Only the first in a list is put in full words.
    """
    if lot is None:
        return ""
    if lot.rate_factor_to_lose:
        return f" (it loses the lot if they are {_times(lot)} worse)" if is_first else f" (at {_times(lot)})"
    if lot.unproved.keys() & {"margin", "rate_factor_to_lose"}:
        return " (the margin is not settled)"
    return " (no rival can win)" if lot.margin is None else " (it wins even if they are 1,000 times worse)"


def _times(lot: LotReason) -> str:
    """Format the factor on a winner's rates at which it loses its lot, with enough figures to tell it from 1."""
    factor = lot.rate_factor_to_lose or 1.0
    figures = 3 if 1.02 <= factor < 100 else 4
    return f"{factor:,.{figures}g} times"
