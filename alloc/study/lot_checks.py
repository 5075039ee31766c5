"""Checks on lots and on the bids for them."""

from alloc.study.problems import Findings
from alloc.study.types import Study

LUMP_SUM_SPREAD = 2
"""The factor by which a lump sum may differ from the sum of the bid's own item prices before it is queried."""


def check_lots(study: Study, findings: Findings, need_offers: bool) -> None:
    """Add to `findings` the problems with each lot's bidders and lump sums.

    With `need_offers`, a lot needs a bidder. A lot is a set of components that is awarded to one supplier.
    """
    for lot, components in study.lots.items():
        offers = [offer for name in components for offer in study.offers_for[name]]
        for offer in (offer for offer in offers if not offer.supplier):
            findings.error(offer.origin, "supplier", "A lot goes to one supplier, so this offer needs its supplier.")
        first_offers = {offer.supplier: offer for offer in reversed(offers) if offer.supplier}
        for supplier in sorted(first_offers.keys() - set(study.bidders[lot])):
            offered = {offer.component for offer in offers if offer.supplier == supplier}
            missing = ", ".join([f'"{name}"' for name in components if name not in offered][:5])
            message = f'{supplier} is out of the lot "{lot}": it has no offer for {missing}.'
            findings.warn(first_offers[supplier].origin, "component", message)
        is_offered = all(study.offers_for[name] for name in components)
        if need_offers and not study.bidders[lot] and is_offered and not study.may_keep(components[0]):
            message = f'No supplier offers all of the lot "{lot}". Split the lot, or add the offers that are missing.'
            findings.error(study.elements[components[0]].origin, "lot", message)
    for offer in filter(study.has_lot_discount, study.offers):
        if offer.lcc is not None and offer.capital_cost is None:
            message = "A lot_discount comes off the first purchase, which lcc alone does not show. Give capital_cost."
            findings.error(offer.origin, "lcc", message)
    for (lot, supplier), bid in study.lot_bids.items():
        if bid.lump_sum is not None and supplier in study.bidders[lot]:
            _check_lump_sum(study, lot, supplier, bid.lump_sum, findings)


def _check_lump_sum(study: Study, lot: str, supplier: str, lump_sum: float, findings: Findings) -> None:
    """Compare a supplier's lump sum for a lot with that supplier's item prices, and add any problem to `findings`."""
    origin, least, most = study.lot_bids[lot, supplier].origin, 0.0, 0.0
    for name in study.lots[lot]:
        prices = []
        for offer in (offer for offer in study.offers_for[name] if offer.supplier == supplier):
            if offer.lcc is not None and offer.capital_cost is None:
                message = "A lump sum replaces the first purchase, which lcc alone does not show. Give capital_cost."
                findings.error(offer.origin, "lcc", message)
            prices += [(offer.capital_cost or 0.0) * count for count in study.purchase_range(offer)]
        least, most = least + min(prices), most + max(prices)
    if least < most:
        message = "The lump sum is taken to buy any of the supplier's variants, copies and spares for the lot."
        findings.warn(origin, "lump_sum", message)
    if most and not least / LUMP_SUM_SPREAD <= lump_sum <= most * LUMP_SUM_SPREAD:
        findings.ask(
            origin, "lump_sum", f"The lump sum is far from the bid's own prices, which add up to {least:,.0f}."
        )
