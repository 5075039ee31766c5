"""Reads each supplier's technical score and lump-sum price for each lot, a group of components awarded together."""

from alloc.sheets.references import NameResolver
from alloc.study.types import LotBid
from alloc.tables.reader import Record

FIGURES = ("technical_score", "lump_sum", "one_off_cost")


def build_lot_bids(records: list[Record], resolver: NameResolver, may_be_absent: bool) -> dict[tuple[str, str], LotBid]:
    """Return the technical score and lump sum in each row of the Lot bids sheet, by lot and supplier.

    A row from the workbook of the buyer's decisions adds to or replaces those of the study. With `may_be_absent`, a
    row for a supplier that has made no offer is passed over.
    """
    bids, findings = dict[tuple[str, str], LotBid](), resolver.findings
    for origin, values, *_ in (record for record in records if not record.faulty):
        if not (lot := resolver.lots.find(values["lot"])):
            findings.error(origin, "lot", f'Structure has no lot "{values["lot"]}".{resolver.lots.hint(values["lot"])}')
        if may_be_absent and not resolver.suppliers.find(values["supplier"]):
            continue
        if not (supplier := resolver.supplier(values["supplier"], origin, "supplier")) or not lot:
            continue
        figures = {name: values[name] for name in FIGURES if name in values}
        first = bids.get((lot, supplier))
        if first and first.origin.file == origin.file:
            findings.error(origin, "supplier", f"This bid is already in row {first.origin.row}. Keep one.")
        bids[lot, supplier] = (first or LotBid(origin=origin))._replace(**figures)
    scored = [bid for bid in bids.values() if bid.technical_score]
    if scored and all((bid.technical_score or 0) <= 1 for bid in scored):
        message = "Technical scores run from 0 to 100, but none is above 1. Type 80, not 80%."
        findings.error(scored[0].origin, "technical_score", message)
    return bids
