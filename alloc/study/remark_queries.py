"""Turns what bids say beside their figures into queries: a quantity, a pack, tax, a withdrawal or a term."""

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
    """Yield a query for each rate by distance that is read as that of several units together.

    A bidder more often means one unit's own distance. The figure tried is as if each unit ran with one train.
    """
    for offer in offers:
        element, items = study.elements[offer.component], study.offer_items(offer)
        is_of_several = items > 1 and not element.km_per_unit_year and not study.fleet(offer)
        if offer.rate.per == "km" and offer.rate.value and is_of_several:
            distance, source = 1 / offer.rate.value, f"{offer.origin.file} {offer.origin.cell(offer.rate_column)}"
            tried = distance * min(items, study.settings.trains_online or 1) / items
            yield Query(offer.supplier, *offer.key, "mdbf_km", DISTANCE_BASIS, distance, None, source, tried=tried)


def note_queries(study: Study) -> Iterator[Query]:
    """Yield a query for each note that is about a whole bid or table, and not about one offer."""
    for supplier, note in study.notes:
        yield Query(supplier, "", "", COLUMN_OF[TERM], TERM, source=note.source, text=note.text)


def _is_other_quantity(study: Study, offer: Offer, stated: float) -> bool:
    """Return whether a bid's stated quantity matches no count that the study could mean.

    Those are the count within one parent, the count in the whole system, and any number of units a plan may buy.
    """
    fewest, most = study.purchase_range(offer)
    return stated not in (study.quantity(offer), study.offer_items(offer)) and not fewest <= stated <= most


def own_quantity(study: Study, component: str, remark: Remark) -> int | None:
    """Return the quantity in a bid's remark as an offered_quantity, or None if the offer cannot have one.

    An offered_quantity is a count per instance of the component's parent, so the stated quantity is divided by the
    number of those instances if it divides evenly.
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
