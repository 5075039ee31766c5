"""The writing of workbooks for users to fill in, with notes and drop-downs taken from the column specification."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from alloc.report.workbook.spreadsheet import NAVY, Book, workbook
from alloc.sheets import spec
from alloc.sheets.catalog_sheet import catalog_table
from alloc.tables.columns import Column, Table

Rows = Sequence[Mapping[str, Any]]
NOTE_WIDTH = 120
PREPARED_ROWS = 2_000
"""The number of empty rows that get drop-downs and checks on entry."""
SETTING_GROUPS = {
    "Start here": "name currency operating_hours_per_year trains_online horizon_years discount_rate time_value budget "
    "min_service_reliability",
    "Reliability limits": "min_mtbf_hours min_mdbf_km min_availability max_failure_rate train_km_per_year",
    "The tender": "bid_checks award_by price_weight price_basis escalation_rate residual_value damages_per_failure",
    "Risk": "rate_basis error_factor claim_factor evidence_weight supplier_correlation",
    "Renewal": "start_year carry_over",
    "Passengers": "line_type headway_minutes vehicle_capacity passenger_time_value passengers_per_train "
    "max_delay_probability max_expected_delay_minutes max_stoppage_probability delay_threshold_minutes restore_cv "
    "recovery_speed_ratio recovery_vehicle_ratio demand_rows demand_unit",
    "Seldom changed": "model rate_unit train_hours_per_year decimal_mark rules format",
}
NOT_IN_A_STARTER = (spec.FUNDING, spec.DELAY_TABLE)
"""The sheets that a user adds when they are needed, which keeps the starter small."""
NUMBER_FORMATS = {"money": "#,##0", "text": "@", "range": "@"}


def describe(column: Column) -> str:
    """Return the help text for a column of a form: its meaning, allowed values, and default if left blank."""
    choices = f" One of: {', '.join(column.choices)}." if column.choices else ""
    return column.meaning + choices + (f" If blank: {column.default}." if column.default else "")


class Form:
    """A workbook for users to fill in, which is written one sheet at a time."""

    def __init__(self, book: Book) -> None:
        self.book, self.style, self.new_sheet = book.book, book.style, book.sheet
        self.book.set_properties({"created": datetime(2000, 1, 1)})  # so that the same content gives the same file
        self._heading = self.book.add_format({"bold": True, "font_color": "white", "bg_color": NAVY})
        self._formats = {kind: self.book.add_format({"num_format": code}) for kind, code in NUMBER_FORMATS.items()}

    def notes(self, name: str, lines: Sequence[str]) -> None:
        """Add a sheet of text, with the first of the `lines` as its title and the rest as paragraphs."""
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, NOTE_WIDTH)
        sheet.set_landscape()
        sheet.write_string(0, 0, lines[0], self.book.add_format({"bold": True, "font_size": 14}))
        wrapped = (part for paragraph in lines[1:] for part in textwrap.wrap(paragraph, NOTE_WIDTH - 10) or [""])
        for row, line in enumerate(wrapped, 2):
            sheet.write_string(row, 0, line)
        sheet.fit_to_pages(1, 0)

    def settings(self, table: Table, values: Mapping[str, Any], grouped: bool = False) -> None:
        """Add a sheet with a row for each setting: its name, any value that `values` gives, and its meaning.

        With `grouped`, the rows are ordered and titled by SETTING_GROUPS.
        """
        groups = {title: names.split() for title, names in SETTING_GROUPS.items() if grouped}
        if groups:
            headings, widths = ["setting", "value", "group", "meaning"], [30, 34, 18, 120]
        else:
            headings, widths = ["setting", "value", "meaning"], [30, 34, 120]
        sheet = self.sheet(table.name, headings, widths)
        columns = {column.name: column for column in table.columns}
        titles = {names[0]: title for title, names in groups.items()}
        ordered = dict.fromkeys([*(name for names in groups.values() for name in names), *columns, *values])
        for row, name in enumerate(ordered, 1):
            column = columns.get(name) or (spec.CAP if name.startswith("max_") else spec.EXCHANGE_RATE)
            value, rule = values.get(name), {"top": 1} if name in titles else {}
            is_large = isinstance(value, int | float) and value >= 1000 and not value % 1
            sheet.write_string(row, 0, name, self.style(**rule))
            sheet.write(row, 1, value, self.style(align="left", num_format="#,##0" if is_large else "General", **rule))
            if name in titles:
                sheet.write_string(row, 2, titles[name], self.style(bold=True, font_color=NAVY, **rule))
            sheet.write_string(row, len(headings) - 1, describe(column), self.style(font_color="#666666", **rule))
            if column.choices:
                sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": list(column.choices)})

    def table(self, table: Table, rows: Rows, lists: Mapping[str, str] | None = None, all_columns: bool = True) -> None:
        """Add a sheet for `table` that holds `rows`, with a note on each heading.

        `lists` gives, by a column's name, the range of cells from which its drop-down is filled. Without `all_columns`,
        only the columns that the rows use are written.
        """
        used = [column for column in table.columns if any(column.name in row for row in rows)]
        columns = used + [column for column in table.columns if all_columns and column not in used]
        widths = [
            max([len(column.name), *(len(str(row.get(column.name, ""))) for row in rows)]) + 4 for column in columns
        ]
        sheet = self.sheet(table.name, [column.name for column in columns], widths, [column.kind for column in columns])
        for index, column in enumerate(columns):
            sheet.write_comment(0, index, describe(column), {"width": 280, "height": 100})
            source = (
                ["OR", "AND", "NETWORK", "1oo2", "2oo3", "2oo4", "3oo4"]
                if column.name == "gate"
                else list(column.choices)
            )
            if offered := source or (lists or {}).get(column.name):
                rule = {"validate": "list", "source": offered, "show_error": bool(column.choices)}
                sheet.data_validation(1, index, len(rows) + PREPARED_ROWS, index, rule)
            for number, row in enumerate(rows, 1):
                if column.name in row:
                    sheet.write(number, index, row[column.name])

    def sheet(self, name: str, headings: list[str], widths: list[int], kinds: Sequence[str] = ()) -> Any:
        """Add a sheet with frozen headings, and return its XlsxWriter worksheet. `kinds` set the columns' formats."""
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
    """Yield an empty Excel workbook for users to fill in, and save it to `path` when the `with` block ends."""
    with workbook(path) as book:
        yield Form(book)


def write_study(
    path: Path, about: Sequence[str], settings: Mapping[str, Any], sheets: Mapping[str, Rows], blank_too: bool = True
) -> None:
    """Write a study workbook: the `about` text, the `settings`, and the rows of each of the `sheets`.

    With `blank_too`, the sheets and columns that are not used are written as well, to be filled in.
    """
    elements, stations = f"=Structure!$A$2:$A${PREPARED_ROWS}", f"=Line!$A$2:$A${PREPARED_ROWS}"
    lists = {"parent": elements, "component": elements, "origin": stations, "destination": stations}
    caps = [
        name.removeprefix("max_") for name in settings if name.startswith("max_") and name not in spec.SETTING_NAMES
    ]
    with new_form(path) as form:
        form.notes("About", about)
        form.settings(spec.SETTING_ROWS, settings, grouped=True)
        for table in spec.STUDY_TABLES[1:]:
            if (blank_too and table not in NOT_IN_A_STARTER) or table.name in sheets:
                with_caps = catalog_table(caps) if table is spec.CATALOG else table
                form.table(with_caps, sheets.get(table.name, []), lists, blank_too)


def write_transit(path: Path, about: Sequence[str], settings: Mapping[str, Any], profile: Rows) -> None:
    """Write the input workbook for `railalloc transit`, the reliability model of a whole transit line.

    Its sheets hold the `about` text, the `settings`, a blank table for the vehicle's data, and the daily demand
    `profile`.
    """
    with new_form(path) as form:
        form.notes("About", about)
        form.settings(spec.TRANSIT_ROWS, settings)
        form.table(spec.VEHICLE, [])
        form.table(spec.PROFILE, profile)
