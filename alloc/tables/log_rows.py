"""Reads one sheet of a log, and tells its incidents from its totals and notes."""

import datetime
import re
import statistics
from collections.abc import Mapping
from typing import NamedTuple

from alloc.files.cells import Cell, Grid, Unreadable, cell_text
from alloc.study.names import counted, name_key
from alloc.study.problems import Origin
from alloc.tables.columns import Column, Kind
from alloc.tables.log_delays import Delays, Rows, delays_between, delays_in_column, units_row
from alloc.tables.log_layout import LogLayout, find_log, question_unused_columns
from alloc.tables.reader import Reader
from alloc.tables.rows import NOTE
from alloc.tables.totals import AVERAGE_LABEL, MAY_BE_TOTAL, TOTAL_LABEL, adds_up
from alloc.tables.units import Unit
from alloc.tables.values import CellError, figure_of, read_value

DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b.*")
COUNT = Column("count", Kind.COUNT, "", most=1e9)
ROWS_BEYOND_CHANCE = 8
"""A last row that equals the sum of so many delays is a total, even if it looks like the others."""
ROWS_WORTH_A_QUESTION = 3


class LogRow(NamedTuple):
    origin: Origin
    cause: str
    minutes: float | None
    incidents: int
    id: str
    cells: tuple[Cell, ...]


def read_log(reader: Reader, grid: Grid, wanted: Mapping[str, str], unit: str | None) -> list[LogRow] | None:
    """None if the sheet lacks the columns. `wanted` gives the heading for each role of LogLayout."""
    layout = find_log(grid, wanted, reader.findings)
    if layout is None:
        return None
    for role in (role for role in ("cause", "count", "id") if role in wanted):
        reader.note(grid.origin(layout.row), layout.columns[role], layout.heading(role), role, f"--{role}")
    last_heading, header = layout.row + 1 if units_row(grid, layout) else layout.row, grid.rows[layout.row]
    rows = {number: row for number, row in grid.rows.items() if number > last_heading and row != header}
    if "delay" in wanted:
        delays = delays_in_column(reader, grid, layout, rows, unit)
    else:
        delays = delays_between(reader, grid, layout, rows)
    kept = _Sieve(reader, grid, layout, rows, delays).incidents()
    question_unused_columns(grid, layout, list(kept.values()), reader.findings)
    _warn_of_looks(reader, grid, layout, kept)
    found = [_incident(reader, grid, layout, number, row, delays) for number, row in kept.items()]
    words = [row for row in found if row.minutes is None and type(layout.cell(list(row.cells), "delay")) is str]
    if words and not kept.keys() & {*delays.minutes, *delays.faults}:
        message = f'"{layout.heading("delay")}" holds words, and no delay. Name the column of figures with --delay.'
        reader.findings.error(words[0].origin, "delay", message)
    return found


def _incident(reader: Reader, grid: Grid, layout: LogLayout, number: int, row: list[Cell], delays: Delays) -> LogRow:
    origin, findings, count = grid.origin(number, layout.columns), reader.findings, 1
    timed = "delay" if "delay" in layout.columns else "end"
    if grid.separator and any(cell is not None for cell in row[len(grid.rows[layout.row]) :]):
        message = f'The row has more cells than headings. Put quotes round text with "{grid.separator}" in it.'
        findings.error(origin, len(grid.rows[layout.row]), message)
    if number in delays.faults:
        findings.error(origin, *delays.faults[number])
    elif number in delays.doubts:
        findings.ask(origin, timed, delays.doubts[number])
    elif number not in delays.minutes:
        findings.warn(origin, timed, "The delay is not known. The incident counts towards the rate, but not the mean.")
    if isinstance(cause := layout.cell(row, "cause"), Unreadable):
        findings.warn(origin, "cause", f"The incident is counted with no cause. The cell {cause.reason}.")
    if "count" in layout.columns:
        try:
            if (cell := layout.cell(row, "count")) is None:
                raise CellError("is blank. Enter the number of incidents.")
            count = read_value(cell, COUNT, Unit(), "," if re.fullmatch(r"\d+\.\d{3}", str(cell)) else ".")
        except CellError as fault:
            findings.error(origin, "count", f'"{layout.heading("count")}" {fault}')
    minutes = delays.minutes.get(number)
    if minutes and not count:
        findings.error(origin, "count", "The row has a delay, but no incident. Mend one of the two.")
    return LogRow(origin, cell_text(cause), minutes, count, cell_text(layout.cell(row, "id")), tuple(row))


def _warn_of_looks(reader: Reader, grid: Grid, layout: LogLayout, kept: Rows) -> None:
    if grid.remark:
        reader.findings.warn(Origin(grid.file), None, grid.remark)
    if grid.is_hidden:
        reader.findings.warn(grid.origin(), None, "This sheet is hidden, and is read like any other.")
    for message, places in grid.doubts.items():
        for number, column in places:
            if number in kept and (column is None or column in layout.columns.values()):
                reader.findings.warn(grid.origin(number), column, message)


class _Sieve:
    """A dated row is always an incident. Another is judged by its sum, and by how few of its cells are filled."""

    def __init__(self, reader: Reader, grid: Grid, layout: LogLayout, rows: Rows, delays: Delays) -> None:
        self._reader, self._grid, self._layout, self._rows = reader, grid, layout, rows
        self._minutes, self._timed = delays.minutes, {*delays.minutes, *delays.faults}
        self._last_timed = max(self._timed, default=0)
        sample = [rows[number] for number in sorted(self._timed)[:200]]
        self._usual_labels = statistics.median_high(len(self._labels(row)) for row in sample) if sample else 1
        self._causes = [name_key(cell_text(layout.cell(rows[number], "cause"))) for number in self._timed]
        self._known = set(self._causes) - {""}
        self._section, self._whole = list[float](), list[float]()

    def incidents(self) -> Rows:
        kept = {}
        for number, row in self._rows.items():
            if any(map(_is_date, row)) or not self._is_skipped(number, row):
                kept[number] = row
                if minutes := self._minutes.get(number):
                    self._section.append(minutes)
                    self._whole.append(minutes)
        return kept

    def _labels(self, row: list[Cell]) -> list[str]:
        """The cause, and the other cells that are not figures."""
        cause, delay = self._layout.columns["cause"], self._layout.columns.get("delay")
        cells = [cell for at, cell in enumerate(row) if at == cause or (at != delay and figure_of(cell) is None)]
        return [text for text in map(cell_text, cells) if text]

    def _is_skipped(self, number: int, row: list[Cell]) -> bool:
        labels = self._labels(row)
        reason = self._total(number, labels) if number in self._timed else self._note(number, row, labels)
        if reason:
            origin = self._grid.origin(number)
            self._reader.note(origin, None, labels[0] if labels else "", f"row skipped: {reason[0]}", reason[1])
        return bool(reason)

    def _total(self, number: int, labels: list[str]) -> tuple[str, str] | None:
        is_bare, is_last = len(labels) < min(2, self._usual_labels), number == self._last_timed
        is_worded = any(map(MAY_BE_TOTAL.fullmatch, labels))
        is_named = any(TOTAL_LABEL.fullmatch(label) or AVERAGE_LABEL.fullmatch(label) for label in labels)
        if not (is_bare or is_worded or is_named or is_last):
            return None
        stated, origin = self._minutes.get(number, -1.0), self._grid.origin(number)
        added = max((len(each) for each in (self._section, self._whole) if adds_up(stated, sum(each))), default=0)
        is_unique = is_last and self._causes.count(name_key(labels[0] if labels else "")) < 2
        needed = 1 if is_named else 2 if is_worded or is_bare else ROWS_BEYOND_CHANCE if is_unique else None
        if needed and added >= needed:
            self._section = []
            return "a total", f"its delay is the sum of {counted(added, 'row')} above"
        if (is_named and (is_bare or is_last or not self._section)) or (is_worded and is_bare):
            self._section = []
            message = f'"{labels[0]}" is not the sum of the rows above, but is left out. Date it if it is an incident.'
            if not any(map(AVERAGE_LABEL.fullmatch, labels)):
                self._reader.findings.ask(origin, None, message)
            return "a total", "its label"
        if is_named or (is_unique and added >= ROWS_WORTH_A_QUESTION):
            self._reader.findings.ask(origin, None, "This row is counted as an incident. Remove it if it is a total.")
        return None

    def _note(self, number: int, row: list[Cell], labels: list[str]) -> tuple[str, str] | None:
        cause = cell_text(self._layout.cell(row, "cause"))
        is_alone = len(row) - row.count(None) == 1
        if name_key(cause) in self._known or (len(labels) >= max(2, self._usual_labels) and number < self._last_timed):
            return None
        if not cause or TOTAL_LABEL.fullmatch(cause):
            return "a note", "it has no cause and no delay"
        is_below = number > self._last_timed
        is_apart = is_below and any(at not in self._grid.rows for at in range(self._last_timed + 1, number))
        if (is_alone and (self._usual_labels > 1 or is_apart)) or (is_below and NOTE.fullmatch(cause)):
            return "a note", "it has no delay, and is not a cause of any other row"
        return None


def _is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime.date) or (type(cell) is str and bool(DATE.fullmatch(cell)))
