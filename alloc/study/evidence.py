"""Holds each offer's claimed failure rate against the field records: its own, and those of its rivals."""

import statistics
from collections.abc import Iterator
from dataclasses import replace

from alloc.study.problems import Findings
from alloc.study.query_kinds import CONTRADICTED, UNSUPPORTED
from alloc.study.settings import EXPECTED, Rate
from alloc.study.types import Offer, Query, Study
from reliability.evidence.belief import chance_of_at_least

CONTRADICTED_AT = 0.01
"""The chance of so many failures or more, at the claimed rate, at or below which a record contradicts the claim."""
FEWEST_EXPECTED = 1.0
"""The failures that a record must be long enough to expect, at the claimed rate, for it to support the claim."""


def check_beliefs(study: Study, findings: Findings) -> None:
    """Report each offer that has too little for a belief about its rate, and a claim_factor that prices nothing."""
    is_expected = study.settings.rate_basis == EXPECTED
    for offer in study.equipment:
        is_a_claim = offer.has_claim and not offer.existing
        if not offer.has_claim and not study.belief(offer).exposure:
            findings.error(offer.origin, "evidence_weight", "With an evidence_weight of 0, the offer needs a rate.")
        elif is_expected and is_a_claim and not (offer.error_factor or study.settings.error_factor):
            message = "rate_basis is expected, so each stated rate needs an error_factor. Give one in Settings."
            findings.error(offer.origin, "error_factor", message)
    factors = {study.settings.claim_factor, *(offer.claim_factor or 1.0 for offer in study.offers)}
    if not is_expected and factors != {1.0}:
        message = "claim_factor changes only the risk. To price the offers with it, set rate_basis to expected."
        findings.warn(study.settings.origin("rate_basis"), "value", message)


def is_contradicted(study: Study, offer: Offer) -> bool:
    """Return whether the offer's own field record has too many failures for its claimed rate to be believed."""
    if not (offer.has_claim and offer.observed_failures):
        return False
    expected = study.claimed_rate(offer) * study.record_hours(offer)
    return chance_of_at_least(offer.observed_failures, expected) <= CONTRADICTED_AT


def has_support(study: Study, offer: Offer) -> bool:
    """Return whether the offer has a field record that, as weighted, is long enough to test its rate.

    A token record, such as no failures in ten hours, says no more than no record.
    """
    belief = study.belief(offer)
    return max(belief.failures, study.claimed_rate(offer) * belief.exposure) >= FEWEST_EXPECTED


def evidence_queries(study: Study, offers: list[Offer]) -> Iterator[Query]:
    """Yield a query for each of one component's offers whose record belies its claim, or that lacks a record.

    A record is missed only where a rival gives one. The rate to try is then the median of what is believed of those
    rivals, if that is worse, so that hiding a bad record does not pay.
    """
    recorded = [(each, study.belief(each).mean) for each in offers if each.evidence]
    if not recorded:
        return
    for offer in offers:
        rivals = [mean for each, mean in recorded if not offer.supplier or each.supplier != offer.supplier]
        if is_contradicted(study, offer):
            yield _query(study, offer, CONTRADICTED, _mean_with_record(study, offer))
        elif rivals and not offer.evidence:
            usual = statistics.median(rivals)
            query = _query(study, offer, UNSUPPORTED, max(usual, study.unit_rate(offer)))
            yield replace(query, rivals_median=study.catalog_rate(offer, usual))


def _mean_with_record(study: Study, offer: Offer) -> float:
    """Return the mean of the belief about an offer; or of its record alone, if an error factor of 1 ignores that."""
    belief = study.belief(offer)
    return belief.mean if belief.is_uncertain else belief._replace(error_factor=None).mean


def priced_at(offer: Offer, rate: Rate) -> Offer:
    """Return a copy of the offer that is priced at exactly this failure rate, whatever the setting rate_basis."""
    return replace(offer, rate=rate, has_claim=True, claim_factor=1.0, error_factor=1.0)


def _query(study: Study, offer: Offer, kind: str, tried: float) -> Query:
    """Return a query on the offer's claimed rate. `tried` is the failures an hour of one unit to try in its place."""
    source = f"{offer.origin.file} {offer.origin.cell(offer.rate_column)}"
    claimed, tried = (study.catalog_rate(offer, each) for each in (study.claimed_rate(offer), tried))
    return Query(offer.supplier, *offer.key, "failure_rate", kind, claimed, None, source, tried=tried)
