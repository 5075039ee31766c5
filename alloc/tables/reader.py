"""Reads the rows of a table as typed records, and keeps a list of how each column was understood."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from alloc.files.cells import Cell, Grid
from alloc.study.names import name_key
from alloc.study.problems import Findings, Origin
from alloc.study.settings import Rate
from alloc.study.types import Reading
from alloc.tables.answers import Answers
from alloc.tables.columns import RATE_KINDS, Column, Kind, Table
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import CellError, proved_marks, read_value
from alloc.tables.heading_checks import check_layout, without_hidden_overrides
from alloc.tables.layout import Layout, find_layout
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
from alloc.tables.tabulation import parts_of

UNSETTLED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")


class Record(NamedTuple):
    """The cells of a row that are not blank. `faulty` names those that were refused, and hold a stand-in."""

    origin: Origin
    values: dict[str, Any]
    faulty: frozenset[str] = frozenset()
    mentions: tuple[Mention, ...] = ()
    """Currencies that are named near the row, but not on its amounts."""
    layout: Layout | None = None


@dataclass
class Reader:
    """What the readers of one run share."""

    findings: Findings = field(default_factory=Findings)
    readings: list[Reading] = field(default_factory=list)
    mark: str | None = None
    labels: dict[str, str] = field(default_factory=dict)
    """The unit in which each capped column of the user's own was first given."""
    answers: Answers = field(default_factory=Answers)
    rate_basis: str | None = None
    """What the user has said that a rate with no unit is per: hour or km."""
    suspects: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)
    """By file and sheet: the questions on unused columns, by the kind of column that each looks like."""

    def check_label(self, origin: Origin, index: int | str, name: str, label: str) -> None:
        if label and name_key(self.labels.setdefault(name, label)) != name_key(label):
            message = f'{name} is in "{label}" here, but in "{self.labels[name]}" elsewhere. Use one unit throughout.'
            self.findings.error(origin, index, message)

    def note(self, origin: Origin, column: int | None, found: str, read_as: str, evidence: str = "") -> None:
        self.readings.append(Reading(origin.file, origin.cell(column), found[:80], read_as, evidence))

    def records(
        self, grid: Grid, table: Table, known: Callable[[str], object] = lambda name: False, strict: bool = True
    ) -> list[Record] | None:
        """None if the table's headings are not there. A row that starts with a `known` name is never a note.

        Without `strict`, other columns are expected and raise no warning.
        """
        if not table.quotes:
            return self._table_records(grid, find_layout(grid, table, self.answers), known, strict)
        records = []
        for part, layout, bidder, left_out in parts_of(grid, table, self.answers, known):
            for name in left_out:
                self.note(part.origin(), None, name, "columns not used", "that is no bidder's name")
            if part.is_transposed:
                self.note(part.origin(), None, part.name, "one offer in each column", "the headings run down")
            found = self._table_records(part, layout, known, strict)
            if found is None:
                return None
            if bidder:
                self.note(
                    part.origin(layout.row), min(layout.numeric), bidder, table.quotes.bidder, "the headings repeat"
                )
                figures = {layout.names[index] for index in layout.numeric}
                found = [record for record in found if figures & record.values.keys()]
                for record in found:
                    record.values.setdefault(table.quotes.bidder, bidder)
            records += found
        return records

    def _table_records(
        self, grid: Grid, layout: Layout, known: Callable[[str], object], strict: bool
    ) -> list[Record] | None:
        layout = without_hidden_overrides(grid, layout, self.findings)
        rows = [] if layout.missing else list(self.data_rows(grid, layout, known))
        for index, evidence in line_totals(layout, rows).items():
            layout = layout.without(index, evidence)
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
        for origin, row in rows:
            values, faulty = self._values(grid, layout, origin, row, marks, proved)
            beside = (
                (origin.cell(i), cell) for i, cell in enumerate(row) if i not in layout.headings and type(cell) is str
            )
            mentions = (currencies_named(beside) or in_sheet) if has_doubts else ()
            records.append(Record(origin, values, frozenset(faulty), mentions, layout))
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
        """With the names of those that were refused."""
        values, faulty = {}, []
        for index, (column, unit) in layout.headings.items():
            if index < len(row) and row[index] is not None:
                name = layout.names[index]
                try:
                    mark = marks.get(index) or self.fallback(grid, row[index], proved.get(index))
                    values[name] = read_value(row[index], column, unit or Unit(), mark)
                except CellError as fault:
                    if unit is not None:  # else its heading is the problem, and has been named
                        self.findings.error(origin, index, f"{column.name} {fault}")
                    faulty.append(name)
                    values[name] = stand_in(column)
        for column in layout.required:
            if column.name not in values:
                self.findings.error(origin, column.name, f"{column.name} is blank. Fill it in, or remove the row.")
                faulty.append(column.name)
                values[column.name] = stand_in(column)
        return values, faulty

    def _warn_of_borrowed_marks(self, rows: Rows, marks: dict[int, str | None]) -> None:
        """A sheet put together from several sources may not keep to one decimal mark."""
        for index, mark in marks.items():
            for origin, row in rows if mark and mark != self.mark else ():
                found = UNSETTLED.search(row[index]) if index < len(row) and type(row[index]) is str else None
                if found and "," in (found[1], mark):
                    meaning = "decimal mark" if found[1] == mark else "thousands separator"
                    self.findings.warn(origin, index, f'"{found[1]}" is read as a {meaning}, as in other columns.')

    def settle(self, in_column: set[str], in_sheet: set[str]) -> str | None:
        """The decimal mark for text such as 1,234: from its column, else its sheet, else the setting."""
        proved = in_column or in_sheet
        return next(iter(proved)) if len(proved) == 1 else self.mark

    @staticmethod
    def fallback(grid: Grid, cell: Cell, proved: set[str] | None) -> str | None:
        """Programs that separate with commas write decimals with a point."""
        return "." if grid.separator == "," and not proved and "," not in str(cell) else None

    def accept(self, grid: Grid, layout: Layout, strict: bool = True) -> bool:
        """Notes how each heading is read. False, with an error, if a required one is missing."""
        self.answers.used.update(answer.origin.row for answer in layout.answered.values())
        self.readings += check_layout(grid, layout, self.findings, strict=strict, rate_basis=self.rate_basis)
        for index, heading in layout.headings.items():
            self.check_label(grid.origin(layout.row), index, heading.column.name, heading.column.label)
        return not layout.missing

    def data_rows(
        self, grid: Grid, layout: Layout, known: Callable[[str], object]
    ) -> Iterator[tuple[Origin, list[Cell]]]:
        return data_rows(grid, layout, known, self.findings, self.note)


def stand_in(column: Column) -> Any:
    """A harmless value for a refused cell, so that the checks can go on to find the other problems."""
    if column.kind in RATE_KINDS:
        return Rate(1e-5, "hour")
    return {"text": "", "choice": "", "range": range(1, 2), "count": 1}.get(column.kind, 1.0)
