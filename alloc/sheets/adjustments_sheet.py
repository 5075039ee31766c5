"""Reads Adjustments, and puts their figures in place of the bids' own."""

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


class Adjusting(NamedTuple):
    """The `value` of its record is typed as the column's are."""

    record: Record
    column: Column


class Applied(NamedTuple):
    adjusting: Adjusting
    row: Record
    bid: Any


def typed_adjustments(reader: Reader, sheet: Sheet, records: list[Record], catalog: Table) -> list[Adjusting]:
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
            found.append(Adjusting(record, heading.column))
        except CellError as fault:
            reader.findings.error(origin, "value", f"{heading.column.name} {fault}")
    return found


def apply_adjustments(
    adjustments: list[Adjusting], rows: list[Record], findings: Findings, may_be_absent: bool
) -> list[Applied]:
    """Changes the `rows` of the Catalog. A cell of a bid that was refused, such as TBC, is then no problem."""
    places: dict[str, dict[int, None]] = {}
    for place, row in enumerate(rows if adjustments else ()):
        for name in _names(row):
            places.setdefault(_key(name), {})[place] = None
    applied, done = [], dict[tuple[int, str], int]()
    for adjusting in adjustments:
        (origin, values, *_), column = adjusting
        found = list(places.get(_key(values["offer"]), ()))
        if len(found) > 1:
            choices = " or ".join(f'"{list(_names(rows[place]))[-1]}"' for place in found[:4])
            findings.error(origin, "offer", f"Several offers have this name. Write {choices}.")
        elif not found and not may_be_absent:
            hint = Names(name for row in rows for name in _names(row)).hint(values["offer"])
            findings.error(
                origin, "offer", f'There is no offer "{values["offer"]}".{hint or " Write component: alternative."}'
            )
        elif found and done.setdefault((found[0], _figure(column)), origin.row) != origin.row:
            findings.error(origin, "column", f"Row {done[found[0], _figure(column)]} already adjusts this. Keep one.")
        elif found:
            rows[found[0]], bid = _adjusted(rows[found[0]], column, values.get("value"), findings)
            applied.append(Applied(adjusting, rows[found[0]], bid))
    return applied


def listed(applied: list[Applied], offers: tuple[Offer, ...]) -> tuple[Adjustment, ...]:
    """Under the names that the offers have ended up with."""
    named = {(*offer.origin[:3], offer.supplier and name_key(offer.supplier)): offer for offer in offers if applied}
    found = []
    for (record, column), row, bid in applied:
        supplier = row.values.get("supplier")
        if offer := named.get((*row.origin[:3], supplier and name_key(supplier))):
            figures = _shown(bid, column), _shown(record.values.get("value"), column)
            found.append(Adjustment(*offer.key, offer.supplier, column.name, *figures, record.values["reason"]))
    return tuple(found)


def _names(row: Record) -> Iterator[str]:
    """The ways to write the offer, the fullest last."""
    component, alternative, supplier = (row.values.get(name) for name in NAMES[:3])
    yield from (f"{component}: {name}" for name in (alternative, supplier) if name)
    if alternative and supplier:
        yield f"{component}: {alternative} ({supplier})"


def _key(text: str) -> str:
    return re.sub(r"\s+", "", name_key(text))


def _figure(column: Column) -> str:
    """Columns that state one figure in different units have the same answer."""
    if column.name in INTERVAL_COLUMNS and column.kind == Kind.TEXT:
        return INTERVAL_COLUMNS[0]
    return "rate" if column.kind in RATE_KINDS else column.name


def _adjusted(row: Record, column: Column, value: Any, findings: Findings) -> tuple[Record, Any]:
    """With what the bid stated. A rate, or an overhaul interval, replaces the bid's in whichever column it stands."""
    is_rate = column.kind in RATE_KINDS
    replaced = [name for name, old in row.values.items() if name == column.name or (is_rate and type(old) is Rate)]
    if _figure(column) == INTERVAL_COLUMNS[0]:
        replaced = [name for name in INTERVAL_COLUMNS if type(row.values.get(name)) is str]
    bid = next(("not a figure" if name in row.faulty else row.values[name] for name in replaced), None)
    refused: set[Problem] = set()
    for name in row.faulty.intersection(replaced):
        refused |= {each for each in findings.errors if each[:2] == (row.origin.file, row.origin.cell(name))}
    for problem in refused:
        del findings.errors[problem]
    values = {name: old for name, old in row.values.items() if name not in replaced}
    values |= {} if value is None else {column.name: value}
    return row._replace(values=values, faulty=row.faulty - set(replaced)), bid


def _shown(figure: Any, column: Column) -> Any:
    """In the column's own unit; or in words, if the bid gave its rate in another."""
    if type(figure) is not Rate:
        return figure
    if figure.per != column.per or not figure.value:
        return f"{figure.value:.6g} per {figure.per}" if figure.per else figure.value
    return 1 / figure.value if column.kind == Kind.INTERVAL else figure.value / column.scale
