"""Reads the Adjustments sheet, in which the buyer corrects or confirms figures in suppliers' bids.

The module `adjusting` then applies the corrections.
"""

from typing import NamedTuple

from alloc.study.names import Names, name_key
from alloc.study.types import CONFIRMED
from alloc.tables.columns import TEXT_KINDS, Column, Kind, Table
from alloc.tables.figures.values import CellError, read_value
from alloc.tables.finding import Sheet
from alloc.tables.headers import match_heading
from alloc.tables.reader import Reader, Record

NAMES = ("component", "alternative", "supplier", "lot", "currency")
"""The Catalog columns that identify or label an offer, and so cannot be adjusted."""
BLANK = "blank"
"""The word in the column `replaces` that stands for an empty cell of a bid."""
TERM_COLUMN, BIDDER_COLUMN = Column("term", Kind.TEXT, ""), Column("supplier", Kind.TEXT, "")
"""What a row names as its `column` to confirm that a note has been read, or that a doubted offer is a real bid."""


class RequestedAdjustment(NamedTuple):
    """A buyer's correction to a bid, not yet applied: its row of the Adjustments sheet, and the column to change.

    The row's `value` has been parsed as that column's type.
    """

    record: Record
    column: Column
    is_confirmation: bool
    """Whether the bid's figure stands. The row then has no `value`."""
    may_lapse: bool
    """Whether the row's offer may be missing without an error, since the row was written for one set of bids."""


def typed_adjustments(
    reader: Reader, sheet: Sheet, records: list[Record], catalog: Table, is_answers: bool
) -> list[RequestedAdjustment]:
    """Parse the buyer's corrections to bids from the rows of an Adjustments sheet, and report any that is invalid.

    Each row names a column of `catalog`, the table of offers, and its new value is read as that column's type.
    `is_answers` says that the sheet is in the separate workbook of the buyer's decisions. A row there is no error if
    its offer is missing.
    """
    found = []
    for record in (record for record in records if not record.faulty):
        origin, values = record.origin, record.values
        heading = match_heading(values["column"], catalog)
        column = next((each for each in (TERM_COLUMN, BIDDER_COLUMN) if each.name == name_key(values["column"])), None)
        if not column and heading and heading.unit and heading.column.name not in NAMES:
            column = heading.column
        if not column:
            hint = Names(each.name for each in catalog.columns).hint(values["column"])
            reader.findings.error(origin, "column", f'"{values["column"]}" is not a figure of Catalog.{hint}')
            continue
        is_confirmation = name_key(values.get("value", "")) == CONFIRMED
        if fault := _fault(record, column, is_confirmation):
            reader.findings.error(origin, *fault)
            continue
        try:
            if is_confirmation:
                del values["value"]
            elif "value" in values and heading and heading.unit:
                cell = sheet.at(origin.row, origin.columns["value"])
                values["value"] = read_value(
                    cell, column, heading.unit, reader.mark or reader.fallback(sheet, cell, None)
                )
            found.append(RequestedAdjustment(record, column, is_confirmation, is_answers or "replaces" in values))
        except CellError as error:
            reader.findings.error(origin, "value", f"{column.name} {error}")
    return found


def _fault(record: Record, column: Column, is_confirmation: bool) -> tuple[str, str] | None:
    """Check a buyer's correction to a bid for missing or conflicting cells, such as both a value and a factor.

    Return the name of the faulty column and an error message, or None if the row is sound. `column` is the bid's column
    to be corrected, and `is_confirmation` says that the row accepts the bid's figure as it is.
    """
    values = record.values
    if not values.keys() & {"offer", "supplier"} and not (column is TERM_COLUMN and "replaces" in values):
        return "offer", "Name an offer, or a supplier for all of its offers."
    if column in (TERM_COLUMN, BIDDER_COLUMN) and not is_confirmation:
        return "value", f'"{column.name}" is not a figure of Catalog. To settle its query, enter {CONFIRMED}.'
    if "factor" in values and "value" in values:
        return "factor", "Give a value or a factor, not both."
    if "factor" in values and column.kind in TEXT_KINDS:
        return "factor", f"{column.name} cannot be multiplied. Give a value."
    return None
