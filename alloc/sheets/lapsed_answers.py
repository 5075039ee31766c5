"""Keeps the buyer's tender rules and per-lot figures valid when a supplier is renamed or its bid is removed.

These are the rows of the sheets Constraints and Lot bids.
"""

import re
from collections.abc import Iterator

from alloc.sheets.references import NameResolver
from alloc.study.names import name_key
from alloc.tables.reader import Record

ON_A_SUPPLIER = ("ban_supplier", "fix_supplier", "max_lots", "all_or_none", "lot_discount")
IDLE_WITHOUT_ITS_OFFER = ("ban", "ban_supplier", "max_lots", "all_or_none", "lot_discount")
"""The rules that have nothing left to do once their subject has no offer."""


def follow_renaming(records: list[Record], offers: list[Record]) -> None:
    """Replace old supplier names in rows of Constraints or Lot bids, in place, with the new names in `offers`."""
    new_names = {
        name_key(row.renamed["supplier"]): row.values["supplier"] for row in offers if "supplier" in row.renamed
    }
    for values in (record.values for record in records):
        column = "subject" if values.get("rule") in ON_A_SUPPLIER else "supplier"
        if name := new_names.get(name_key(values.get(column, ""))):
            values[column] = name
        elif values.get("rule") in ("ban", "fix") and "subject" in values:
            for old, new in new_names.items():
                values["subject"] = with_new_supplier(values["subject"], old, new)


def with_new_supplier(offer: str, old: str, new: str) -> str:
    """Return an offer's name, as in "Doors: Acme" or "Doors: D1 (Acme)", with its supplier's new name."""
    return re.sub(rf"(?i)(?<=: ){re.escape(old)}$|(?<= \(){re.escape(old)}(?=\)$)", lambda _: new, offer)


def still_in_force(records: list[Record], answers_file: str | None, resolver: NameResolver) -> Iterator[Record]:
    """Yield the `records`, except saved ones that concern a supplier or offer no longer among the bids.

    `records` are tender rules, from the Constraints sheet, or suppliers' scores and prices for lots, from the Lot bids
    sheet. Only rows from `answers_file`, the separate workbook of the buyer's decisions, can be left out, and the user
    is asked about each.
    """
    for record in records:
        column = "subject" if "rule" in record.values else "supplier"
        if record.origin.file == answers_file and _has_lapsed(record, resolver):
            subject = record.values[column]
            message = f'"{subject}" is not among the bids, so this row is not used.{resolver.suppliers.hint(subject)}'
            resolver.findings.ask(record.origin, column, message)
        else:
            yield record


def _has_lapsed(record: Record, resolver: NameResolver) -> bool:
    """Return whether a tender rule or per-lot figure is void because its supplier or offer is not among the bids.

    `record` is a row of the sheet Constraints or Lot bids. Only rules that would have nothing left to do, such as a
    ban, can become void; one that imposes an offer or a supplier cannot. An offer that may only have been renamed, as
    from "D1" to "D1 (Acme)", counts as present.
    """
    values = record.values
    if "rule" not in values:
        return not record.faulty and not resolver.suppliers.find(values["supplier"])
    if values["rule"] not in IDLE_WITHOUT_ITS_OFFER or "subject" not in values:
        return False
    if values["rule"] != "ban":
        return not resolver.suppliers.find(values["subject"])
    written, _, alternative = (part.strip() for part in values["subject"].partition(":"))
    component = resolver.names.find(written)
    if not component or not alternative or resolver.find_alternative(component, alternative):
        return False
    own = (each for each in resolver.offers if each.component == component)
    return not any(
        name_key(alternative) in (name_key(each.alternative.rpartition(" (")[0]), name_key(each.supplier or ""))
        for each in own
    )
