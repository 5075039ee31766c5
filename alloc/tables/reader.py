"""Reads the rows of a table as typed records, and keeps a list of how each column was understood."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any, NamedTuple

from alloc.files.cells import Cell, Grid, Unreadable, cell_text
from alloc.study.names import name_key
from alloc.study.problems import Findings, Origin
from alloc.study.settings import Rate
from alloc.study.types import Reading
from alloc.tables.columns import RATE_KINDS, TEXT_KINDS, Column, Kind, Table
from alloc.tables.headers import likely_meant
from alloc.tables.layout import Layout, find_layout
from alloc.tables.rows import data_rows
from alloc.tables.surroundings import Mention, check_scale, check_unused_columns, currencies_named, texts_around
from alloc.tables.units import Unit
from alloc.tables.values import CellError, proved_marks, read_value

UNSETTLED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")


class Record(NamedTuple):
    """The cells of a row that are not blank. `faulty` names those that were refused, and hold a stand-in."""

    origin: Origin
    values: dict[str, Any]
    faulty: frozenset[str] = frozenset()
    mentions: tuple[Mention, ...] = ()
    """Currencies that are named near the row, but not on its amounts."""


@dataclass
class Reader:
    """What the readers of one run share."""

    findings: Findings = field(default_factory=Findings)
    readings: list[Reading] = field(default_factory=list)
    mark: str | None = None
    labels: dict[str, str] = field(default_factory=dict)
    """The unit in which each capped column of the user's own was first given."""

    def check_label(self, origin: Origin, index: int | str, name: str, label: str) -> None:
        if label and name_key(self.labels.setdefault(name, label)) != name_key(label):
            message = f'{name} is in "{label}" here, but in "{self.labels[name]}" elsewhere. Use one unit throughout.'
            self.findings.error(origin, index, message)

    def note(self, origin: Origin, column: int | None, found: str, read_as: str) -> None:
        self.readings.append(Reading(origin.file, origin.cell(column), found[:80], read_as))

    def records(
        self, grid: Grid, table: Table, known: Callable[[str], object] = lambda name: False, strict: bool = True
    ) -> list[Record] | None:
        """None if the table's headings are not there. A row that starts with a `known` name is never a note.

        Without `strict`, other columns are expected and raise no warning.
        """
        layout = self.layout(grid, table, strict)
        if layout is None:
            return None
        rows = list(self.data_rows(grid, layout, known))
        numeric = [index for index, heading in layout.headings.items() if heading.column.kind not in TEXT_KINDS]
        proved = {index: proved_marks(row[index] for _, row in rows if index < len(row)) for index in numeric}
        marks = {index: self.settle(proved[index], set().union(*proved.values())) for index in numeric}
        self._warn_of_borrowed_marks(rows, {index: marks[index] for index in numeric if not proved[index]})
        if strict:
            check_unused_columns(grid, layout, rows, self.findings)
        check_scale(grid, layout, rows, self.findings)
        in_sheet, records = currencies_named(texts_around(grid, layout, rows)), []
        for origin, row in rows:
            values: dict[str, Any] = {}
            faulty = []
            for index, (column, unit) in layout.headings.items():
                if index >= len(row) or row[index] is None:
                    continue
                name = layout.names[index]
                try:
                    mark = marks.get(index) or self.fallback(grid, row[index], proved.get(index))
                    values[name] = read_value(row[index], column, unit or Unit(), mark)
                except CellError as fault:
                    self.findings.error(origin, index, f"{column.name} {fault}")
                    faulty.append(name)
                    values[name] = stand_in(column)
            for column in layout.required:
                if column.name not in values:
                    self.findings.error(origin, column.name, f"{column.name} is blank. Fill it in, or remove the row.")
                    faulty.append(column.name)
                    values[column.name] = stand_in(column)
            beside = (
                (origin.cell(i), cell) for i, cell in enumerate(row) if i not in layout.headings and type(cell) is str
            )
            records.append(Record(origin, values, frozenset(faulty), currencies_named(beside) or in_sheet))
        return records

    def _warn_of_borrowed_marks(self, rows: list[tuple[Origin, list[Cell]]], marks: dict[int, str | None]) -> None:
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

    def layout(self, grid: Grid, table: Table, strict: bool = True) -> Layout | None:
        sheet = Origin(grid.file, grid.name)
        if grid.remark:
            self.findings.warn(Origin(grid.file), None, grid.remark)
        layout = find_layout(grid, table)
        if missing := layout.missing:
            place = Origin(grid.file, grid.name, layout.row if layout.headings else 0)
            names = " and ".join(f'"{name}"' for name in missing)
            self.findings.error(place, None, f"{table.name} has no column headed {names}. Add or rename the heading.")
            return None
        origin, present = Origin(grid.file, grid.name, layout.row), set(layout.names.values())
        for index, text in layout.texts.items():
            if index in layout.headings:
                self._check_heading(origin, index, text, layout)
            elif (meant := likely_meant(text, table)) and meant.name not in present and strict:
                message = f'"{text}" is not a known column. Did you mean "{meant.name}"? If not, give it another name.'
                self.findings.error(origin, index, message)
            else:
                self.note(origin, index, text, "not used")
        for index, cell in enumerate(grid.rows[layout.row]):
            if isinstance(cell, Unreadable):
                self.findings.error(origin, index, f"The heading {cell.reason}.")
        for message, places in grid.doubts.items():
            for number, at in places:
                if number > layout.row and number in grid.rows and at in (None, *layout.headings):
                    self.findings.warn(sheet._replace(row=number), at, message)
        if grid.is_hidden:
            self.findings.warn(sheet, None, "This sheet is hidden, and is read like any other.")
        for number, row in takewhile(lambda item: item[0] < layout.row, grid.rows.items()):
            self.note(
                sheet._replace(row=number), None, " ".join(filter(None, map(cell_text, row))), "row skipped: a title"
            )
        return layout

    def _check_heading(self, origin: Origin, index: int, text: str, layout: Layout) -> None:
        column, unit = layout.headings[index]
        if unit is None:
            message = f'The unit in "{text}" is not understood for {column.name}. Use a usual unit, or convert it.'
            self.findings.error(origin, index, message)
            return
        if layout.names[index] != column.name and column.kind not in RATE_KINDS:
            first = layout.texts[layout.columns[column.name]]
            self.findings.error(origin, index, f'"{first}" and "{text}" both mean {column.name}. Keep or rename one.')
        if not unit.measured and column.name.endswith(("_hours", "_minutes", "_km")):
            self.findings.warn(origin, index, f'"{text}" names no unit and is read as {column.name.split("_")[-1]}.')
        self.check_label(origin, index, column.name, column.label)
        how = [column.name]
        if unit.factor != 1:
            how.append(f"× {unit.factor:.6g}")
        if unit.currency:
            how.append(f"in {unit.currency}")
        if column.kind in RATE_KINDS and unit.per:
            how.append(f"(failures per {unit.per})" if column.kind == Kind.RATE else f"({unit.per} between failures)")
        self.note(origin, index, text, " ".join(how))

    def data_rows(
        self, grid: Grid, layout: Layout, known: Callable[[str], object]
    ) -> Iterator[tuple[Origin, list[Cell]]]:
        return data_rows(grid, layout, known, self.findings, self.note)


def stand_in(column: Column) -> Any:
    """A harmless value for a refused cell, so that the checks can go on to find the other problems."""
    if column.kind in RATE_KINDS:
        return Rate(1e-5, "hour")
    return {"text": "", "choice": "", "range": range(1, 2), "count": 1}.get(column.kind, 1.0)
