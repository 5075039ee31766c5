"""Reads the rows of a table as typed records, and keeps a list of how each column was understood."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from alloc.sheets.cells import Cell, Grid, Unreadable, cell_text
from alloc.sheets.headers import likely_meant
from alloc.sheets.layout import Layout, find_layout, is_note, is_total
from alloc.sheets.spec import TEXT_KINDS, Column, Table
from alloc.sheets.units import Unit
from alloc.sheets.values import CellError, proved_marks, read_value
from alloc.study.problems import Findings, Origin
from alloc.study.settings import Rate
from alloc.study.types import Reading

UNSETTLED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
REMARK_HEADING = re.compile(r"notes?|comments?|remarks?|description|meaning|source|unit|#|no\.?|id", re.I)


class Record(NamedTuple):
    """The cells of a row that are not blank. `faulty` names those that were refused, and hold a stand-in."""

    origin: Origin
    values: dict[str, Any]
    faulty: frozenset[str] = frozenset()


@dataclass
class Reader:
    """What the readers of one run share."""

    findings: Findings = field(default_factory=Findings)
    readings: list[Reading] = field(default_factory=list)
    mark: str | None = None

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
        records = []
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
            records.append(Record(origin, values, frozenset(faulty)))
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
            place = Origin(grid.file, grid.name, layout.row * bool(layout.headings))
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
                if strict and not REMARK_HEADING.fullmatch(text):
                    self.findings.warn(origin, index, f'The column "{text[:60]}" is not used.')
        for index, cell in enumerate(grid.rows[layout.row]):
            if isinstance(cell, Unreadable):
                self.findings.error(origin, index, f"The heading {cell.reason}.")
        if set(grid.hidden).intersection(grid.rows):
            self.findings.warn(sheet, None, "Hidden rows are read like any other. Delete those that should not count.")
        return layout

    def _check_heading(self, origin: Origin, index: int, text: str, layout: Layout) -> None:
        column, unit = layout.headings[index]
        if unit is None:
            message = f'The unit in "{text}" is not understood for {column.name}. Use a usual unit, or convert it.'
            self.findings.error(origin, index, message)
            return
        if layout.names[index] != column.name and column.kind not in ("rate", "interval"):
            first = layout.texts[layout.columns[column.name]]
            self.findings.error(origin, index, f'"{first}" and "{text}" both mean {column.name}. Keep or rename one.')
        if (
            column.kind in ("hours", "minutes")
            and not unit.measured
            and not column.per
            and column.name != "delay_per_failure"
        ):
            self.findings.warn(origin, index, f'"{text}" names no unit and is read as {column.kind}.')
        how = [column.name, f"× {unit.factor:.6g}" * (unit.factor != 1), f"in {unit.currency}" * bool(unit.currency)]
        if column.kind in ("rate", "interval") and unit.per:
            how.append(f"(failures per {unit.per})" if column.kind == "rate" else f"({unit.per} between failures)")
        self.note(origin, index, text, " ".join(filter(None, how)))

    def data_rows(
        self, grid: Grid, layout: Layout, known: Callable[[str], object]
    ) -> Iterator[tuple[Origin, list[Cell]]]:
        header = grid.rows[layout.row]
        body = [(number, row) for number, row in grid.rows.items() if number > layout.last_row]
        used = sorted(layout.headings)
        labels = [index for index in used if layout.headings[index].column.kind == "text"]
        last_full = next((number for number, row in reversed(body) if len(row) - row.count(None) > 1), layout.row)
        regular = any(len(row) == len(header) for _, row in body)
        apart, previous = False, layout.last_row
        for number, row in body:
            origin = Origin(grid.file, grid.name, number, layout.columns)
            apart, previous = number > last_full and (apart or number > previous + 1), number
            filled = [index for index in used if index < len(row) and row[index] is not None]
            first = cell_text(next(cell for cell in row if cell is not None))
            label = next((cell_text(row[index]) for index in labels if index in filled), first)
            if row == header or not filled:
                skipped = "repeated headings" if filled else "outside the table"
            elif any(is_total(row, text, filled, labels) and not known(text) for text in {first, label}):
                skipped = "a total"
            elif is_note(row, filled, first, apart, number > last_full) and not known(first):
                skipped = "a note"
            else:
                if grid.separator and len(row) > len(header) and (regular or any(row[len(header) :])):
                    message = (
                        f'The row has more cells than headings. Put quotes round text with "{grid.separator}" in it.'
                    )
                    self.findings.error(origin, len(header), message)
                else:
                    yield origin, row
                continue
            self.note(origin, None, first, f"row skipped: {skipped}")


def stand_in(column: Column) -> Any:
    """A harmless value for a refused cell, so that the checks can go on to find the other problems."""
    if column.kind in ("rate", "interval"):
        return Rate(1e-5, "hour")
    return {"text": "", "choice": "", "range": range(1, 2), "count": 1}.get(column.kind, 1.0)
