"""Reads the technical scores and lump sums of the bids for lots."""

from alloc.sheets.references import NameResolver
from alloc.study.types import LotBid
from alloc.tables.reader import Record


def build_lot_bids(records: list[Record], resolver: NameResolver, may_be_absent: bool) -> dict[tuple[str, str], LotBid]:
    """Return the bid in each row of Lot bids, by lot and supplier.

    With `may_be_absent`, a row for a supplier that has made no offer is passed over.
    """
    bids, findings = dict[tuple[str, str], LotBid](), resolver.findings
    for origin, values, *_ in (record for record in records if not record.faulty):
        if not (lot := resolver.lots.find(values["lot"])):
            findings.error(origin, "lot", f'Structure has no lot "{values["lot"]}".{resolver.lots.hint(values["lot"])}')
        if may_be_absent and not resolver.suppliers.find(values["supplier"]):
            continue
        if not (supplier := resolver.supplier(values["supplier"], origin, "supplier")) or not lot:
            continue
        if first := bids.get((lot, supplier)):
            findings.error(origin, "supplier", f"This bid is already in row {first.origin.row}. Keep one.")
        bids[lot, supplier] = LotBid(values.get("technical_score"), values.get("lump_sum"), origin)
    scored = [bid for bid in bids.values() if bid.technical_score]
    if scored and all((bid.technical_score or 0) <= 1 for bid in scored):
        message = "Technical scores run from 0 to 100, but none is above 1. Type 80, not 80%."
        findings.error(scored[0].origin, "technical_score", message)
    return bids
