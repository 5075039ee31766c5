"""Turns free text in bids into questions for suppliers: on quantities, pack sizes, tax, withdrawals and conditions."""

from collections.abc import Iterator
from dataclasses import replace

from alloc.study.names import name_key
from alloc.study.query_kinds import (
    DISTANCE_BASIS,
    NOT_A_BIDDER,
    PACK,
    QUANTITY,
    TERM,
    UNIT_OF_SALE,
    UNLIKE_PRICE,
    WITH_TAX,
)
from alloc.study.types import Offer, Query, Remark, Study

USUAL_TAX = 0.2
"""The rate of tax that is tried, to see whether it would change the award, where a bid states none."""
COLUMN_OF = {QUANTITY: "offered_quantity", NOT_A_BIDDER: "supplier", TERM: "term"}
"""The column that a query of each kind names, and that a row of Adjustments names to settle it."""


def remark_queries(study: Study, offers: list[Offer]) -> Iterator[Query]:
    """Yield the queries to suppliers that arise from the free text in their offers for one component."""
    for offer in offers:
        for remark in offer.remarks:
            query = Query(offer.supplier, *offer.key, COLUMN_OF.get(remark.kind, ""), remark.kind)
            query = replace(query, source=remark.source, text=remark.text)
            if remark.kind == NOT_A_BIDDER and offer.key in study.banned:
                continue
            if remark.kind in (NOT_A_BIDDER, TERM):
                yield query
            elif remark.kind == QUANTITY and _is_other_quantity(study, offer, remark.figure or 0.0):
                yield replace(
                    query,
                    value=remark.figure,
                    tried=None if study.fleet(offer) else own_quantity(study, offer.component, remark),
                )
            elif remark.kind != QUANTITY and _is_unlike(offer, remark, offers):
                column = "capital_cost" if offer.lcc is None else "lcc"
                price, divisor = getattr(offer, column), _price_divisor(remark)
                tried = price / divisor if price is not None and divisor else None
                yield replace(query, kind=UNLIKE_PRICE, column=column, value=price, tried=tried)


def distance_queries(study: Study, offers: list[Offer]) -> Iterator[Query]:
    """Yield a question for the supplier on each per-km failure rate that is taken to cover several installed units.

    The study reads such a rate as the failures of all the units together per train-km, but a bidder more often means
    one unit over its own distance. Each question carries an alternative MDBF to try, which assumes that each unit runs
    with one train.
    """
    for offer in offers:
        element, items = study.elements[offer.component], study.offer_items(offer)
        is_of_several = items > 1 and not element.km_per_unit_year and not study.fleet(offer)
        if offer.rate.per == "km" and offer.rate.value and is_of_several:
            distance, source = 1 / offer.rate.value, f"{offer.origin.file} {offer.origin.cell(offer.rate_column)}"
            tried = distance * min(items, study.settings.trains_online or 1) / items
            yield Query(offer.supplier, *offer.key, "mdbf_km", DISTANCE_BASIS, distance, None, source, tried=tried)
        if offer.has_claim and offer.observed_km and is_of_several:
            source = f"{offer.origin.file} {offer.origin.cell('observed_km')}"
            tried = offer.observed_km * min(items, study.settings.trains_online or 1) / items
            yield Query(
                offer.supplier, *offer.key, "observed_km", DISTANCE_BASIS, offer.observed_km, None, source, tried=tried
            )


def note_queries(study: Study) -> Iterator[Query]:
    """Yield a question for the supplier on each free-text condition that covers a whole bid or table, not one offer."""
    for supplier, note in study.notes:
        yield Query(supplier, "", "", COLUMN_OF[TERM], TERM, source=note.source, text=note.text)


def _is_other_quantity(study: Study, offer: Offer, stated: float) -> bool:
    """Return whether the quantity `stated` in a bid differs from every quantity that the buyer could have asked for.

    Those are the count within one parent assembly, the count in the whole system, and any number that a plan may buy.
    """
    fewest, most = study.purchase_range(offer)
    return stated not in (study.quantity(offer), study.offer_items(offer)) and not fewest <= stated <= most


def own_quantity(study: Study, component: str, remark: Remark) -> int | None:
    """Convert a quantity stated in a bid's note to a count per instance of the component's parent group.

    That count is what the offered_quantity column holds. For example, 80 doors for 10 cars gives 8. A quantity that
    does not divide evenly is only rounded. Return None if the quantity is below 1, or if the component is unknown or
    may mix copies from different offers.
    """
    stated = remark.figure or 0.0
    if component not in study.elements or study.elements[component].mixing or stated < 1:
        return None
    parents = study.parent_items(component)
    return round(stated / parents if stated % parents == 0 else stated)


def _is_unlike(offer: Offer, remark: Remark, offers: list[Offer]) -> bool:
    """Return whether a remark in a bid means that its price cannot be compared with those of the other offers.

    A price for a pack never can. Nor can one with tax or for another unit of sale, unless all the offers say the same.
    """

    def has_the_same(other: Offer) -> bool:
        alike = (each for each in other.remarks if each.kind == remark.kind)
        return any(remark.kind == WITH_TAX or name_key(each.text) == name_key(remark.text) for each in alike)

    return remark.kind == PACK or not all(has_the_same(other) for other in offers if other is not offer)


def _price_divisor(remark: Remark) -> float | None:
    """Return what a price must be divided by to be of one item without tax, or None if that is not known."""
    if remark.kind == WITH_TAX:
        return 1 + (remark.figure or USUAL_TAX)
    return None if remark.kind == UNIT_OF_SALE else remark.figure
