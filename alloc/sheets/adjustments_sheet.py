"""Reads the Adjustments sheet, and puts its figures in place of the bids' own."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from alloc.sheets.spec import INTERVAL_COLUMNS
from alloc.study.names import Names, name_key
from alloc.study.problems import Findings, Problem
from alloc.study.settings import Rate
from alloc.study.types import Adjustment, Offer
from alloc.tables.columns import RATE_KINDS, Column, Kind, Table
from alloc.tables.figures.values import CellError, read_value
from alloc.tables.finding import Sheet
from alloc.tables.headers import match_heading
from alloc.tables.reader import Reader, Record

NAMES = ("component", "alternative", "supplier", "lot", "currency")
"""The Catalog columns that identify or label an offer, and so cannot be adjusted."""


class RequestedAdjustment(NamedTuple):
    """A row of Adjustments, and the Catalog column that it changes. The row's `value` has that column's type."""

    record: Record
    column: Column


class AppliedAdjustment(NamedTuple):
    """An adjustment that has been made, with the Catalog row as it stood afterwards."""

    requested: RequestedAdjustment
    row: Record
    bid: Any
    """The figure that the bid stated: None if it was blank, and "not a figure" if it was refused."""


def typed_adjustments(reader: Reader, sheet: Sheet, records: list[Record], catalog: Table) -> list[RequestedAdjustment]:
    """Find the Catalog column that each row of Adjustments names, and read the row's value as that column's type."""
    found = []
    for record in (record for record in records if not record.faulty):
        origin, values = record.origin, record.values
        heading = match_heading(values["column"], catalog)
        if not heading or not heading.unit or heading.column.name in NAMES:
            hint = Names(column.name for column in catalog.columns).hint(values["column"])
            reader.findings.error(origin, "column", f'"{values["column"]}" is not a figure of Catalog.{hint}')
            continue
        try:
            if "value" in values:
                cell = sheet.at(origin.row, origin.columns["value"])
                mark = reader.mark or reader.fallback(sheet, cell, None)
                values["value"] = read_value(cell, heading.column, heading.unit, mark)
            found.append(RequestedAdjustment(record, heading.column))
        except CellError as fault:
            reader.findings.error(origin, "value", f"{heading.column.name} {fault}")
    return found


def apply_adjustments(
    adjustments: list[RequestedAdjustment], rows: list[Record], findings: Findings, may_be_absent: bool
) -> list[AppliedAdjustment]:
    """Make the adjustments to the Catalog's `rows`, in place, and return the adjustments that were made.

    A refused cell, such as TBC, is no longer an error once it is adjusted. With `may_be_absent`, an adjustment to an
    offer that is not among the rows is passed over.
    """
    if not adjustments:
        return []
    places: dict[str, dict[int, None]] = {}
    for place, row in enumerate(rows):
        for name in _offer_names(row):
            places.setdefault(_key(name), {})[place] = None
    applied, done = [], dict[tuple[int, str], int]()
    for requested in adjustments:
        (origin, values, *_), column = requested
        found = list(places.get(_key(values["offer"]), ()))
        if len(found) > 1:
            choices = " or ".join(f'"{list(_offer_names(rows[place]))[-1]}"' for place in found[:4])
            findings.error(origin, "offer", f"Several offers have this name. Write {choices}.")
        elif not found and not may_be_absent:
            hint = Names(name for row in rows for name in _offer_names(row)).hint(values["offer"])
            findings.error(
                origin, "offer", f'There is no offer "{values["offer"]}".{hint or " Write component: alternative."}'
            )
        elif found and done.setdefault((found[0], _figure_stated_by(column)), origin.row) != origin.row:
            findings.error(
                origin, "column", f"Row {done[found[0], _figure_stated_by(column)]} already adjusts this. Keep one."
            )
        elif found:
            rows[found[0]], bid = _adjusted(rows[found[0]], column, values.get("value"), findings)
            applied.append(AppliedAdjustment(requested, rows[found[0]], bid))
    return applied


def listed_adjustments(applied: list[AppliedAdjustment], offers: tuple[Offer, ...]) -> tuple[Adjustment, ...]:
    """Return the adjustments as the study lists them, under the final names of their offers."""
    if not applied:
        return ()
    named = {(*offer.origin[:3], offer.supplier and name_key(offer.supplier)): offer for offer in offers}
    found = []
    for (record, column), row, bid in applied:
        supplier = row.values.get("supplier")
        if offer := named.get((*row.origin[:3], supplier and name_key(supplier))):
            figures = _shown(bid, column), _shown(record.values.get("value"), column)
            found.append(Adjustment(*offer.key, offer.supplier, column.name, *figures, record.values["reason"]))
    return tuple(found)


def _offer_names(row: Record) -> Iterator[str]:
    """Yield each name by which Adjustments may refer to the offer in a Catalog row, the fullest last."""
    component, alternative, supplier = (row.values.get(name) for name in NAMES[:3])
    yield from (f"{component}: {name}" for name in (alternative, supplier) if name)
    if alternative and supplier:
        yield f"{component}: {alternative} ({supplier})"


def _key(text: str) -> str:
    """Return an offer's name in a form that ignores case and spaces."""
    return re.sub(r"\s+", "", name_key(text))


def _figure_stated_by(column: Column) -> str:
    """Return a name for the figure that a column states. Columns that give it in different units share the name."""
    if column.name in INTERVAL_COLUMNS and column.kind == Kind.TEXT:
        return INTERVAL_COLUMNS[0]
    return "rate" if column.kind in RATE_KINDS else column.name


def _adjusted(row: Record, column: Column, value: Any, findings: Findings) -> tuple[Record, Any]:
    """Return the row with `value` in `column`, and the figure that the bid stated. A value of None clears the cell.

    A rate, or an overhaul interval, replaces the bid's in whichever column the bid gave it. Errors on the replaced
    cells are withdrawn from `findings`.
    """
    is_rate = column.kind in RATE_KINDS
    replaced = [name for name, old in row.values.items() if name == column.name or (is_rate and type(old) is Rate)]
    if _figure_stated_by(column) == INTERVAL_COLUMNS[0]:
        replaced = [name for name in INTERVAL_COLUMNS if type(row.values.get(name)) is str]
    bid = next(("not a figure" if name in row.faulty else row.values[name] for name in replaced), None)
    refused: set[Problem] = set()
    for name in row.faulty.intersection(replaced):
        refused |= {each for each in findings.errors if each[:2] == (row.origin.file, row.origin.cell(name))}
    for problem in refused:
        del findings.errors[problem]
    values = {name: old for name, old in row.values.items() if name not in replaced}
    if value is not None:
        values[column.name] = value
    return row._replace(values=values, faulty=row.faulty - set(replaced)), bid


def _shown(figure: Any, column: Column) -> Any:
    """Return a figure in the column's own unit, or as text such as "1e-05 per km" if it is a rate on another basis."""
    if type(figure) is not Rate:
        return figure
    if figure.per != column.per or not figure.value:
        return f"{figure.value:.6g} per {figure.per}" if figure.per else figure.value
    return 1 / figure.value if column.kind == Kind.INTERVAL else figure.value / column.scale
