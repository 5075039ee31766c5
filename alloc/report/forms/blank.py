"""Writes the workbooks that users fill in, with notes, drop-downs and frozen headings from the specification."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from alloc.report.workbook.spreadsheet import Book, workbook
from alloc.sheets import spec
from alloc.sheets.catalog_sheet import catalog_table
from alloc.study.types import Study
from alloc.tables.columns import Column, Table

Rows = Sequence[Mapping[str, Any]]
NOTE_WIDTH = 120
PREPARED_ROWS = 2_000
BUYERS_COLUMNS = ("delay_per_failure", "error_factor")
NUMBER_FORMATS = {"money": "#,##0", "text": "@", "range": "@"}


def describe(column: Column) -> str:
    choices = f" One of: {', '.join(column.choices)}." if column.choices else ""
    return column.meaning + choices + (f" If blank: {column.default}." if column.default else "")


class Form:
    def __init__(self, book: Book) -> None:
        self.book = book.book
        self.book.set_properties({"created": datetime(2000, 1, 1)})  # so that the same content gives the same file
        self._heading = self.book.add_format({"bold": True, "font_color": "white", "bg_color": "#1F3A5F"})
        self._formats = {kind: self.book.add_format({"num_format": code}) for kind, code in NUMBER_FORMATS.items()}

    def notes(self, name: str, lines: Sequence[str]) -> None:
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, NOTE_WIDTH)
        sheet.set_landscape()
        sheet.write_string(0, 0, lines[0], self.book.add_format({"bold": True, "font_size": 14}))
        wrapped = (part for paragraph in lines[1:] for part in textwrap.wrap(paragraph, NOTE_WIDTH - 10) or [""])
        for row, line in enumerate(wrapped, 2):
            sheet.write_string(row, 0, line)
        sheet.fit_to_pages(1, 0)

    def settings(self, table: Table, values: Mapping[str, Any]) -> None:
        sheet = self._sheet(table.name, ["setting", "value", "meaning"], [30, 34, 120])
        left, grey = self.book.add_format({"align": "left"}), self.book.add_format({"font_color": "#666666"})
        amount = self.book.add_format({"align": "left", "num_format": "#,##0"})
        columns = {column.name: column for column in table.columns}
        for row, name in enumerate(dict.fromkeys([*columns, *values]), 1):
            column, value = (
                columns.get(name) or (spec.CAP if name.startswith("max_") else spec.EXCHANGE_RATE),
                values.get(name),
            )
            sheet.write_string(row, 0, name)
            sheet.write(
                row, 1, value, amount if isinstance(value, int | float) and value >= 1000 and not value % 1 else left
            )
            sheet.write_string(row, 2, describe(column), grey)
            if column.choices:
                sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": list(column.choices)})

    def table(self, table: Table, rows: Rows, lists: Mapping[str, str] | None = None, all_columns: bool = True) -> None:
        """`lists` gives the range of cells from which a column's drop-down is filled."""
        used = [column for column in table.columns if any(column.name in row for row in rows)]
        columns = used + [column for column in table.columns if all_columns and column not in used]
        widths = [
            max([len(column.name), *(len(str(row.get(column.name, ""))) for row in rows)]) + 4 for column in columns
        ]
        sheet = self._sheet(
            table.name, [column.name for column in columns], widths, [column.kind for column in columns]
        )
        for index, column in enumerate(columns):
            sheet.write_comment(0, index, describe(column), {"width": 280, "height": 100})
            source = ["OR", "AND", "1oo2", "2oo3", "2oo4", "3oo4"] if column.name == "gate" else list(column.choices)
            if offered := source or (lists or {}).get(column.name):
                rule = {"validate": "list", "source": offered, "show_error": bool(column.choices)}
                sheet.data_validation(1, index, len(rows) + PREPARED_ROWS, index, rule)
            for number, row in enumerate(rows, 1):
                if column.name in row:
                    sheet.write(number, index, row[column.name])

    def _sheet(self, name: str, headings: list[str], widths: list[int], kinds: Sequence[str] = ()) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
        for index, width in enumerate(widths):
            sheet.set_column(index, index, min(width, 120), self._formats.get(kinds[index]) if kinds else None)
        sheet.write_row(0, 0, headings, self._heading)
        sheet.freeze_panes(1, 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet


@contextmanager
def new_form(path: Path) -> Iterator[Form]:
    with workbook(path) as book:
        yield Form(book)


def write_study(
    path: Path, about: Sequence[str], settings: Mapping[str, Any], sheets: Mapping[str, Rows], blank_too: bool = True
) -> None:
    """With `blank_too`, the sheets and columns that are not used are there to be filled in."""
    elements, stations = f"=Structure!$A$2:$A${PREPARED_ROWS}", f"=Line!$A$2:$A${PREPARED_ROWS}"
    lists = {"parent": elements, "component": elements, "origin": stations, "destination": stations}
    with new_form(path) as form:
        form.notes("About", about)
        form.settings(spec.SETTING_ROWS, settings)
        for table in spec.STUDY_TABLES[1:]:
            if blank_too or table.name in sheets:
                caps = [
                    name.removeprefix("max_")
                    for name in settings
                    if name.startswith("max_") and name not in spec.SETTING_NAMES
                ]
                form.table(
                    catalog_table(caps) if table is spec.CATALOG else table,
                    sheets.get(table.name, []),
                    lists,
                    blank_too,
                )


def write_transit(path: Path, about: Sequence[str], settings: Mapping[str, Any], profile: Rows) -> None:
    with new_form(path) as form:
        form.notes("About", about)
        form.settings(spec.TRANSIT_ROWS, settings)
        form.table(spec.VEHICLE, [])
        form.table(spec.PROFILE, profile)


def write_bid_form(path: Path, study: Study) -> None:
    """The components and the basis of pricing. Nothing of the buyer's limits, values or other bids goes in."""
    settings, catalog = study.settings, catalog_table(study.settings.caps)
    # A bare failure_rate would take its unit from a setting that the supplier cannot see.
    columns = tuple(column for column in catalog.columns if column.name not in (*BUYERS_COLUMNS, "failure_rate"))
    units = settings.cap_units
    columns = tuple(
        replace(each, name=f"{each.name} ({units[each.name]})") if each.name in units else each for each in columns
    )
    fleets = {name: policy.operating for (name, _), policy in study.fleets.items()}
    currency = f", in {settings.currency} unless you name another currency" if settings.currency else ""
    lines = [
        f"Bid form{f': {settings.name}' if settings.name else ''}",
        "Fill in the Catalog sheet, one row for each offer. Copy a row to make a second offer for a component, and "
        "leave blank the components that you do not offer. Each heading has a note.",
        f"Prices are for one item{currency}. "
        f"Give either lcc, a present value over {settings.horizon_years} years discounted at "
        f"{settings.discount_rate:.2%} a year, or capital_cost and the other parts.",
        "Give one failure rate for each offer, such as mtbf_hours, and the mean time to repair. "
        f"The line runs {settings.operating_hours_per_year:,.0f} hours a year.",
        "",
        "Items wanted:",
    ]
    for name in study.components:
        count = f"{fleets[name]} in service, and spares" if name in fleets else str(study.items[name])
        is_member_or_fleet, remarks = study.block_of[name] != name or name in fleets, []
        if is_member_or_fleet or study.elements[name].units[-1] > 1:
            remarks.append("mttr_hours is required")
        if is_member_or_fleet:
            remarks.append("leave restore_minutes and service_affecting_share blank")
        lines.append("; ".join([f"    {name}: {count}", *remarks]))
    with new_form(path) as form:
        form.notes("Instructions", lines)
        form.table(Table(catalog.name, "", columns), [{"component": name} for name in study.components])
