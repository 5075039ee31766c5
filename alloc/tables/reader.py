"""Reads the rows of a table as typed records, and keeps a list of how each column was understood."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from alloc.files.cells import Cell, Formatted, Grid, Unreadable
from alloc.study.names import name_key
from alloc.study.problems import Findings, Origin
from alloc.study.settings import Rate
from alloc.study.types import Reading, Remark
from alloc.tables.answers import Answers
from alloc.tables.columns import RATE_KINDS, Column, Kind, Table
from alloc.tables.figures.number_formats import shown_by
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import CellError, figure_of, proved_marks, read_value
from alloc.tables.headers import unit_label
from alloc.tables.heading_checks import check_layout, without_hidden_overrides
from alloc.tables.layout import Layout, find_layout
from alloc.tables.remarks import NO_BIDDERS_NAME, QUANTITY_HEADING, as_shown, row_remarks, table_remarks
from alloc.tables.rows import data_rows
from alloc.tables.surroundings import (
    Mention,
    Rows,
    check_statements,
    check_unused_columns,
    currencies_named,
    line_totals,
    texts_around,
)
from alloc.tables.tabulation import find_quote_tables

AMBIGUOUS_NUMBER = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
"""A number such as 1,234 or 1.234, whose separator could be a decimal mark or a thousands separator."""


class Record(NamedTuple):
    """One row of a table, as typed values."""

    origin: Origin
    values: dict[str, Any]
    """The value of each cell that is not blank, by column name."""
    faulty: frozenset[str] = frozenset()
    """The names of the columns whose cell was refused, or is blank though required. Their values are placeholders."""
    mentions: tuple[Mention, ...] = ()
    """The currencies that are named beside the row, or else in the sheet's titles and notes."""
    layout: Layout | None = None
    cells: Sequence[Cell] = ()
    remarks: tuple[Remark, ...] = ()
    """What the row of a table of quotes says beside its figures."""
    notes: tuple[Remark, ...] = ()
    """What the headings, titles and notes of the row's table say about all of its rows."""
    currency: str = ""
    """The text of the row's own cell for its currency, if any."""
    renamed: Mapping[str, str] = {}
    """The name as it was written, for each column in which the Names sheet has replaced it."""

    def spellings(self, name: str) -> list[str]:
        """Return this row's text in the column `name`, followed by the file's original text if the user renamed it.

        For example, ["Acme", "ACME Ltd"] for a supplier that was renamed to Acme. The list is empty for a blank cell.
        """
        return [text for text in (self.values.get(name), self.renamed.get(name)) if text]

    def as_written(self, name: str) -> str:
        """Return the figure in a column as the file has it, with its heading's unit, such as "USD 469,700"; or ""."""
        index = self.origin.columns.get(name, len(self.cells))
        if not self.layout or index >= len(self.cells) or self.cells[index] is None:
            return ""
        cell, answer, unit = self.cells[index], self.layout.answered.get(index), self.layout.headings[index].unit
        if isinstance(cell, Unreadable):
            return "an error"
        if figure_of(cell) is None or (type(cell) is str and re.search(r"[^\d\s.,'eE+-]", cell)):
            return as_shown(cell)
        shown = shown_by(cell.number_format) if isinstance(cell, Formatted) else None
        label = (
            (answer and answer.unit)
            or unit_label(self.layout.texts[index])
            or (shown and (shown.unit or shown.currency))
        )
        is_money = self.layout.headings[index].column.kind == Kind.MONEY
        label = label or (is_money and (self.currency or (unit and unit.currency))) or ""
        is_before = is_money and unit and unit.factor == 1 and " " not in label
        return (f"{label} {as_shown(cell)}" if is_before else f"{as_shown(cell)} {label}").strip()


@dataclass
class Reader:
    """The reader of all the tables in one run, which collects their problems and logs how each was interpreted."""

    findings: Findings = field(default_factory=Findings)
    readings: list[Reading] = field(default_factory=list)
    """A record of how each heading was understood and why any row was skipped, to show to the user."""
    mark: str | None = None
    """The decimal mark that the settings give, or None if they give none."""
    labels: dict[str, str] = field(default_factory=dict)
    """The unit in which each capped column that the user has added was first given, by column name."""
    answers: Answers = field(default_factory=Answers)
    rate_basis: str | None = None
    """The unit, hour or km, that the user has said a rate with no unit is per. None if the user has not said."""
    suspects: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)
    """The questions about unused columns, by (file, sheet) and then by the kind of column that each resembles."""

    def check_label(self, origin: Origin, index: int | str, name: str, label: str) -> None:
        """Check that a column which the user added, such as mass, has the same unit wherever it appears.

        Such units are never converted. The first unit `label` seen for the column `name` is remembered, and a different
        one is reported as an error at column `index` of the row `origin`.
        """
        if label and name_key(self.labels.setdefault(name, label)) != name_key(label):
            message = f'{name} is in "{label}" here, but in "{self.labels[name]}" elsewhere. Use one unit throughout.'
            self.findings.error(origin, index, message)

    def note(self, origin: Origin, column: int | None, found: str, read_as: str, evidence: str = "") -> None:
        """Log for the user that the text `found` in a row or cell was read as `read_as`, for the reason `evidence`."""
        self.readings.append(Reading(origin.file, origin.cell(column), found[:80], read_as, evidence))

    def records(
        self, grid: Grid, table: Table, known: Callable[[str], object] = lambda name: False, strict: bool = True
    ) -> list[Record] | None:
        """Read a table's rows from a sheet. Return None, and report an error, if a required heading is missing.

        A row that starts with a name accepted by `known` is never taken for a note. If `strict` is false, unknown
        columns are expected and raise no warning.
        """
        if not table.quotes:
            return self._table_records(grid, find_layout(grid, table, self.answers), known, strict)
        records = []
        for sheet, layout, bidder, left_out in find_quote_tables(grid, table, self.answers, known):
            for name in left_out:
                self.note(sheet.origin(), None, name, "columns not used", "that is no bidder's name")
                if not NO_BIDDERS_NAME.fullmatch(name):
                    self.findings.ask(
                        sheet.origin(), None, f'The figures under "{name}" are taken to be no bid, and are left out.'
                    )
            if sheet.is_transposed:
                self.note(sheet.origin(), None, sheet.name, "one offer in each column", "the headings run down")
            found = self._table_records(sheet, layout, known, strict, bidder)
            if found is None:
                return None
            if bidder:
                self.note(
                    sheet.origin(layout.row),
                    min(layout.numeric),
                    bidder,
                    table.quotes.bidder,
                    "the name stands over its figures",
                )
                figures = {layout.names[index] for index in layout.numeric}
                found = [record for record in found if figures & record.values.keys()]
                for record in found:
                    record.values.setdefault(table.quotes.bidder, bidder)
            records += found
        return records

    def _table_records(
        self, grid: Grid, layout: Layout, known: Callable[[str], object], strict: bool, bidder: str | None = None
    ) -> list[Record] | None:
        """Check one table's headings, and read its data rows as typed records. Return None if a heading is missing.

        `layout` says where the headings are and what they mean. A row that starts with a name accepted by `known` is
        never taken for a note. If `strict` is false, unknown columns raise no warning. `bidder` is the supplier named
        over the table, if any.
        """
        layout = without_hidden_overrides(grid, layout, self.findings)
        rows = [] if layout.missing else list(self.data_rows(grid, layout, known))
        for index, evidence in line_totals(layout, rows).items():
            layout = layout.without(index, evidence)
        for index in layout.texts.keys() - layout.headings.keys() - layout.evidence.keys():
            if layout.table.quotes and QUANTITY_HEADING.fullmatch(layout.texts[index]):
                layout = layout.without(index, "it is only compared with the quantity in Structure")
        if not self.accept(grid, layout, strict):
            return None
        proved = {index: proved_marks(row[index] for _, row in rows if index < len(row)) for index in layout.numeric}
        marks = {index: self.settle(own, set().union(*proved.values())) for index, own in proved.items()}
        self._warn_of_borrowed_marks(rows, {index: mark for index, mark in marks.items() if not proved[index]})
        if strict:
            self.suspects[grid.file, grid.name] = check_unused_columns(grid, layout, rows, self.findings)
        check_statements(grid, layout, rows, self.rate_basis or "hour", self.findings)
        in_sheet, records = currencies_named(texts_around(grid, layout, rows)), []
        settled = {i for i, answer in layout.answered.items() if answer.unit}
        has_doubts = any(layout.headings[i].column.kind == Kind.MONEY for i in layout.numeric.keys() - settled)
        remarks = row_remarks(grid, layout, rows) if layout.table.quotes else {}
        notes = tuple(table_remarks(grid, layout, rows, bidder)) if layout.table.quotes else ()
        for origin, row in rows:
            values, faulty = self._values(grid, layout, origin, row, marks, proved)
            beside = (
                (origin.cell(i), cell) for i, cell in enumerate(row) if i not in layout.headings and type(cell) is str
            )
            mentions = (currencies_named(beside) or in_sheet) if has_doubts else ()
            own = tuple(remarks.get(origin.row, ()))
            records.append(
                Record(origin, values, frozenset(faulty), mentions, layout, row, own, notes, values.get("currency", ""))
            )
        return records

    def _values(
        self,
        grid: Grid,
        layout: Layout,
        origin: Origin,
        row: list[Cell],
        marks: dict[int, str | None],
        proved: dict[int, set[str]],
    ) -> tuple[dict[str, Any], list[str]]:
        """Parse a row's cells. Return the values by column name, and the names of invalid or missing columns.

        `marks` gives the decimal separator to use in each column, and `proved` gives the separators that the column's
        own numbers require, as 1,5 requires a comma. Both are by column index.
        """
        values, faulty = {}, []
        for index, (column, unit) in layout.headings.items():
            if index < len(row) and row[index] is not None:
                name = layout.names[index]
                try:
                    mark = marks.get(index) or self.fallback(grid, row[index], proved.get(index))
                    values[name] = read_value(row[index], column, unit or Unit(), mark)
                except CellError as fault:
                    if unit is not None:  # otherwise the fault is in the heading, which is already reported
                        self.findings.error(origin, index, f"{column.name} {fault}")
                    faulty.append(name)
                    values[name] = placeholder_for(column)
        for column in layout.required:
            if column.name not in values:
                self.findings.error(origin, column.name, f"{column.name} is blank. Fill it in, or remove the row.")
                faulty.append(column.name)
                values[column.name] = placeholder_for(column)
        return values, faulty

    def _warn_of_borrowed_marks(self, rows: Rows, marks: dict[int, str | None]) -> None:
        """Warn of each number such as 1,234 that is read with a decimal separator inferred from other columns.

        A sheet put together from several sources may not keep to one decimal mark.
        """
        for index, mark in marks.items():
            if not mark or mark == self.mark:
                continue
            for origin, row in rows:
                found = AMBIGUOUS_NUMBER.search(row[index]) if index < len(row) and type(row[index]) is str else None
                if found and "," in (found[1], mark):
                    meaning = "decimal mark" if found[1] == mark else "thousands separator"
                    self.findings.warn(origin, index, f'"{found[1]}" is read as a {meaning}, as in other columns.')

    def settle(self, in_column: set[str], in_sheet: set[str]) -> str | None:
        """Choose the decimal separator for ambiguous text such as 1,234, or return None if it is not known.

        `in_column` holds the separators that the column's other numbers require, as 1,5 requires a comma. If it is
        empty, `in_sheet`, the same for the whole sheet, is used. Unless that gives exactly one separator, the user's
        decimal_mark setting decides.
        """
        proved = in_column or in_sheet
        return next(iter(proved)) if len(proved) == 1 else self.mark

    @staticmethod
    def fallback(grid: Grid, cell: Cell, proved: set[str] | None) -> str | None:
        """Return "." as a last guess at the decimal separator for a cell of a comma-separated file, or else None.

        Programs that separate with commas write decimals with a point. No guess is made if the cell contains a comma,
        or if `proved`, the set of separators that other cells require, is not empty.
        """
        return "." if grid.separator == "," and not proved and "," not in str(cell) else None

    def accept(self, grid: Grid, layout: Layout, strict: bool = True) -> bool:
        """Check a table's headings and record how each is read. Return whether all the required ones are present."""
        self.answers.used.update(answer.origin[:3] for answer in layout.answered.values())
        self.readings += check_layout(grid, layout, self.findings, strict=strict, rate_basis=self.rate_basis)
        for index, heading in layout.headings.items():
            self.check_label(grid.origin(layout.row), index, heading.column.name, heading.column.label)
        return not layout.missing

    def data_rows(
        self, grid: Grid, layout: Layout, known: Callable[[str], object]
    ) -> Iterator[tuple[Origin, list[Cell]]]:
        """Yield the location and cells of each row of data, and log each total, note or footer that is skipped."""
        return data_rows(grid, layout, known, self.findings, self.note)


def placeholder_for(column: Column) -> Any:
    """Return a dummy value of the column's type to stand in for an invalid cell, so that checking can continue."""
    if column.kind in RATE_KINDS:
        return Rate(1e-5, "hour")
    return {"text": "", "choice": "", "range": range(1, 2), "count": 1}.get(column.kind, 1.0)
