"""Finds the values that make a bid hard to compare with rival bids, so that the supplier can be asked about each.

Such a value is blank, or far from the rivals' values, or one that the buyer should give and not the bidder.
"""

import statistics
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from alloc.study.delay_rules import DelaySource, delay_source, lasts_down_time, listed_modes
from alloc.study.evidence import evidence_queries, priced_at
from alloc.study.problems import Findings, InputError, Problem
from alloc.study.query_kinds import (
    BLANK,
    BUYERS_FIGURE,
    CONTRADICTED,
    NOT_A_BIDDER,
    OUTLIER,
    QUANTITY,
    REFUSED_IF_STRICT,
    TERM,
    UNLIKE_PRICE,
    UNSUPPORTED,
)
from alloc.study.remark_queries import distance_queries, note_queries, remark_queries
from alloc.study.settings import Rate, just_above
from alloc.study.terms import is_priced
from alloc.study.types import CONFIRMED, COST_PARTS, Offer, Query, Study

BUYERS_COLUMNS = ("delay_per_failure", "service_affecting_share", "error_factor", "claim_factor", "evidence_weight")
"""The Catalog columns that are for the buyer to fill in, and not the bidder."""
COVERED_BY_LCC = (*COST_PARTS, "overhaul_cost", "life_years")
"""The columns that an offer need not fill in if it states its lcc."""
TIMES = ("mttr_hours", "restore_minutes")
PRICES = ("lcc", "capital_cost", "annual_cost", "repair_cost")
RATE = "failure_rate"
INTERVALS = {"mtbf_hours": "hour", "mdbf_km": "km"}
"""The columns that state a mean interval between failures, each with its unit."""
OUTLIER_FACTOR = 10
"""The factor by which a figure must be above or below the median of all offers to be an outlier."""


class UnsettledQueriesError(InputError):
    """The error for bids with unresolved blank or disallowed values, raised when the setting bid_checks is strict.

    `queries` holds the questions about the bids, so that they can still be sent to the suppliers.
    """

    def __init__(self, problems: Iterable[Problem], queries: tuple[Query, ...] = ()) -> None:
        super().__init__(problems)
        self.queries = queries


def find_queries(study: Study) -> tuple[Query, ...]:
    """Return a query to the supplier for each value that makes an offer hard to compare with its rivals.

    An offer's rivals are the other suppliers' offers for its component. Queries that the buyer has already settled, as
    in the Adjustments sheet, are left out.
    """
    settled = {(each.component, each.alternative, _figure_in(each.column)) for each in study.adjustments}

    confirmed = {
        (each.component, each.alternative, _figure_in(each.column))
        for each in study.adjustments
        if each.value == CONFIRMED
    }

    def is_settled(query: Query) -> bool:
        if query.kind == CONTRADICTED:  # a replaced rate is held against the record again
            return (query.component, query.alternative, RATE) in confirmed
        if query.kind == TERM:
            return is_priced(study, query.supplier, query.text)
        if query.kind == UNLIKE_PRICE:  # an adjustment removes the very remark that it answers
            return False
        return (query.component, query.alternative, _figure_in(query.column)) in settled

    found = (
        query
        for offers in study.offers_for.values()
        for search in (_blanks, _outliers, _buyers_figures, remark_queries, distance_queries, evidence_queries)
        for query in search(study, offers)
    )
    return tuple(query for query in (*found, *note_queries(study)) if not is_settled(query))


def _figure_in(column: str) -> str:
    """Return "failure_rate" for any column that gives a failure rate, MTBF or MDBF, and otherwise `column`."""
    return RATE if column in (*INTERVALS, "fpmh", "fit", "fpmk", "failures_per_year") else column


def refuse_unsettled(study: Study, findings: Findings) -> None:
    """Add an error to `findings` where a bid leaves a needed cell blank, or fills in a cell that is the buyer's.

    Cells that the buyer has already corrected or confirmed in the Adjustments sheet are not reported.
    """
    offers = {offer.key: offer for offer in study.offers} if study.queries else {}
    for query in study.queries:
        if query.kind not in REFUSED_IF_STRICT:
            continue
        fault = "is blank, though rivals give it" if query.kind == BLANK else "is the buyer's to give, not the bidder's"
        row = f"offer: {query.component}: {query.alternative} | column: {query.column} | value | reason"
        message = f"{query.column} {fault}. bid_checks is strict, so settle it in Adjustments: {row}"
        findings.error(offers[query.component, query.alternative].origin, query.column, message)


def can_be_weighed(query: Query) -> bool:
    """Return whether a doubtful value in a bid has a substitute that can be tried, to see if the winners change."""
    return query.kind in (BLANK, OUTLIER, BUYERS_FIGURE, NOT_A_BIDDER) or query.tried is not None


def made_alike(study: Study, offer: Offer, query: Query) -> Offer:
    """Return a copy of the offer with its doubtful value replaced, to make the offer comparable with rival offers.

    The replacement is `query.tried`, or else the rivals' median. A value that the buyer should give, and not the
    bidder, is instead cleared, so that the study's own applies. Of those, only a delay for which the study has no other
    source takes the rivals' median.
    """
    figure: Any = query.rivals_median if query.tried is None else query.tried
    if query.kind == QUANTITY:
        return replace(offer, offered_quantity=int(figure))
    if query.column == RATE or query.column in INTERVALS:
        rate = Rate(figure) if query.column == RATE else Rate(1 / figure, INTERVALS[query.column])
        is_a_claim = offer.has_claim and query.kind not in (CONTRADICTED, UNSUPPORTED)
        return replace(offer, rate=rate) if is_a_claim else priced_at(offer, rate)
    if query.column == "overhaul_cost":  # an overhaul's cost counts only with an interval, so take the rivals' too
        intervals = [hours for rival in study.offers_for[offer.component] for hours in rival.listed_intervals]
        offer = replace(offer, overhaul_hours=(statistics.median(intervals),)) if intervals else offer
    if query.kind == BUYERS_FIGURE:
        other_source = delay_source(study, offer.component, replace(offer, delay_per_failure=None))
        if query.column != "delay_per_failure" or other_source is not DelaySource.DOWN_TIME:
            figure = 1.0 if query.column == "service_affecting_share" else None
        elif figure is None and offer.mttr_hours is None:
            return offer
    capped = offer.capped and {name: figure if name == query.column else each for name, each in offer.capped.items()}
    return replace(offer, capped=capped, **{query.column: figure})


def _query(offer: Offer, column: str, kind: str, value: float | None, median: float | None) -> Query:
    source = f"{offer.origin.file} {offer.origin.cell(column)}"
    return Query(offer.supplier, *offer.key, column, kind, value, median, source)


def _rival_figures(offer: Offer, figures: list[tuple[Offer, float]]) -> list[float]:
    """Return the values in `figures` that belong to other suppliers, or to all other offers if `offer` names none."""
    return [
        figure
        for other, figure in figures
        if other is not offer and (not offer.supplier or other.supplier != offer.supplier)
    ]


def _given(offers: list[Offer], column: str) -> list[tuple[Offer, float]]:
    """Return (offer, value) for each offer that has a value in this column of the Catalog sheet."""
    return [(offer, figure) for offer in offers if (figure := getattr(offer, column)) is not None]


def _blanks(study: Study, offers: list[Offer]) -> Iterator[Query]:
    """Yield a question for the supplier on each needed cost or time that its offer leaves blank.

    A blank counts only if a rival offer for the same component gives a value other than 0.
    """
    for column in (*COVERED_BY_LCC, *TIMES):
        given = _given(offers, column)
        if not 0 < len(given) < len(offers):
            continue
        for offer in offers:
            if getattr(offer, column) is not None or not _is_needed(study, offer, column):
                continue
            rivals = _rival_figures(offer, given)
            if any(rivals):
                yield _query(offer, column, BLANK, None, statistics.median(rivals))


def _is_needed(study: Study, offer: Offer, column: str) -> bool:
    """Return whether the offer must give a value in `column`, or False if other data makes it unnecessary.

    For example, a stated life-cycle cost replaces the separate costs that it covers, and a lump sum for the whole lot
    replaces capital_cost unless the equipment must be renewed within the period studied.
    """
    if column == "capital_cost" and study.lump_sum(offer) is not None:  # only renewals need the price
        return (offer.life_years or study.settings.horizon_years) < study.settings.horizon_years
    if column == "restore_minutes":
        modes = listed_modes(study, offer.component, offer)
        is_set_by_buyer = offer.delay_per_failure is not None and "delay_per_failure" not in offer.buyers_figures
        return not is_set_by_buyer and (not modes or any(map(lasts_down_time, modes)))
    return offer.lcc is None or column not in COVERED_BY_LCC


def _outliers(study: Study, offers: list[Offer]) -> Iterator[Query]:
    """Yield a question for the supplier on each price or failure rate far from the median of a component's offers."""
    for column in PRICES:
        for offer, figure, median in _far_off(_given(offers, column)):
            yield _query(offer, column, OUTLIER, figure, median)
    for offer, rate, median in _far_off(
        [(offer, study.catalog_rate(offer, study.claimed_rate(offer))) for offer in offers]
    ):
        if offer.rate_column in INTERVALS and rate:
            own = study.unit_rate(offer, Rate(1.0, INTERVALS[offer.rate_column])) / study.unit_rate(offer, Rate(1.0))
            yield _query(offer, offer.rate_column, OUTLIER, own / rate, own / median)
        else:
            yield _query(offer, RATE, OUTLIER, rate, median)


def _far_off(figures: list[tuple[Offer, float]]) -> Iterator[tuple[Offer, float, float]]:
    """Yield (offer, value, median of other suppliers' values) for each outlier among the (offer, value) pairs.

    An outlier is more than OUTLIER_FACTOR times above or below the median of all the values. With only two values,
    either could be the mistake, so each is compared with the other.
    """
    sizes = [figure for _, figure in figures]
    is_spread_widely = bool(sizes) and max(sizes) > OUTLIER_FACTOR * min(sizes)
    if not is_spread_widely:
        return
    medians: dict[object, float] = {}
    of_all = statistics.median(sizes)
    for offer, figure in figures:
        if (bidder := offer.supplier or offer.key) not in medians:
            medians[bidder] = statistics.median(_rival_figures(offer, figures) or [0.0])
        median = medians[bidder]
        usual = of_all if len(sizes) > 2 else median
        if median and usual and max(figure, usual) > just_above(OUTLIER_FACTOR * min(figure, usual)):
            yield offer, figure, median


def _buyers_figures(study: Study, offers: list[Offer]) -> Iterator[Query]:
    """Yield a question for the supplier on each value in its bid that only the buyer may give.

    An example is delay_per_failure.
    """
    for offer in offers:
        for column in offer.buyers_figures:
            rivals = _rival_figures(offer, _given(offers, column))
            median = statistics.median(rivals) if rivals else None
            yield _query(offer, column, BUYERS_FIGURE, getattr(offer, column), median)
