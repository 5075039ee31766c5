"""Reads one sheet of a log of service incidents, giving each row's cause, date and delay."""

import re
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from alloc.files.cells import Cell, Grid, Unreadable, cell_text
from alloc.study.names import Names
from alloc.study.problems import Findings, Origin
from alloc.tables.columns import Column, Kind
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import CellError, read_value
from alloc.tables.heading_checks import warn_of_appearance, warn_of_file
from alloc.tables.logs.cautions import question_unused_times, without_other_headings, without_roll_ups
from alloc.tables.logs.delays import Delays, Rows, delays_between, delays_in_column, units_row
from alloc.tables.logs.incident_filter import IncidentFilter
from alloc.tables.logs.layout import (
    LogLayout,
    find_log,
    heading_of_counts,
    heading_of_dates,
    is_date,
    question_unused_charges,
    question_unused_columns,
)
from alloc.tables.logs.options import LogOptions
from alloc.tables.logs.where import RowFilter, question_other_rows
from alloc.tables.reader import Reader
from alloc.tables.rows import NOTE
from alloc.tables.totals import TOTAL_LABEL

COUNT = Column("count", Kind.COUNT, "", most=1e9)
USUAL_HEADINGS = {"date": ["date"], "chargeable": ["chargeable"], "delay": ["delay_minutes", "delay"]}
"""The headings, by role, that are looked for in a log of a study's components when the user names none."""


class LogRow(NamedTuple):
    """A row of a log that has been judged to record one or more incidents."""

    origin: Origin
    cause: str
    minutes: float | None
    """The delay of all the row's incidents together, or None if the delay is not known."""
    incidents: int
    id: str
    """The incident's id, which is blank if the log gives none."""
    cells: tuple[Cell, ...]

    def cell(self, role: str) -> Cell:
        """Return this log row's cell for the field `role`, such as "date" or "delay"; None if blank or absent."""
        index = self.origin.columns.get(role, len(self.cells))
        return self.cells[index] if index < len(self.cells) else None

    @property
    def chargeable_text(self) -> str:
        return cell_text(self.cell("chargeable")).casefold()


def read_log(
    reader: Reader, grid: Grid, options: LogOptions, row_filter: RowFilter, components: Names | None = None
) -> list[LogRow] | None:
    """Read the incidents on one sheet of a log. Return None if the sheet lacks the columns that `options` name.

    `components` are the names of the system's components, given if the log's causes are those components. Columns with
    standard headings, such as "date" and "delay", are then read even if `options` do not name them, and a row that
    names a component is never taken for a note.
    """
    wanted = options.headings
    headings = wanted if components is None else _with_usual_columns(grid, wanted)
    layout = find_log(grid, headings, reader.findings)
    if layout is None:
        return None
    for role in (role for role in ("cause", "count", "id", "date", "chargeable") if role in headings):
        evidence = f"--{role}" if role in wanted else "its heading or its cells"
        reader.note(grid.origin(layout.row), layout.columns[role], layout.heading(role), role, evidence)
    last_heading = layout.row + 1 if units_row(grid, layout) else layout.row
    rows = {number: row for number, row in grid.rows.items() if number > last_heading and not layout.is_repeated(row)}
    rows = without_other_headings(grid, layout, rows, reader.findings)
    delays = _delays(reader, grid, layout, rows, options.delay_unit)
    if "count" in layout.columns or not any(is_date(cell) for row in islice(rows.values(), 20) for cell in row):
        rows = without_roll_ups(reader, grid, layout, rows, delays)
        delays = delays and delays.of_rows(rows)
    if delays is None:
        kept, delays = _without_totals(reader, grid, layout, rows, components or Names()), Delays()
    else:
        kept = IncidentFilter(reader, grid, layout, rows, delays, components or Names()).incidents()
    left_out = row_filter.left_out(reader, grid)  # after the totals are found, since they sum all the rows
    kept = {number: row for number, row in kept.items() if number not in left_out}
    question_other_rows(grid, layout, list(kept.values()), reader.findings)
    question_unused_times(grid, layout, list(kept.values()), reader.findings)
    question_unused_columns(grid, layout, list(kept.values()), reader.findings)
    if components is not None and "chargeable" not in headings:
        question_unused_charges(grid, layout, list(kept.values()), reader.findings)
    warn_of_file(grid, reader.findings)
    warn_of_appearance(grid, kept, layout.columns.values(), reader.findings)
    _settle_unreadable(reader, grid, delays, kept)
    found = [_incident(reader, grid, layout, number, row, delays) for number, row in kept.items()]
    words = [row for row in found if row.minutes is None and type(row.cell("delay")) is str]
    if words and "delay" in wanted and not kept.keys() & {*delays.minutes, *delays.faults}:
        message = f'"{layout.heading("delay")}" holds words, and no delay. Name the column of figures with --delay.'
        reader.findings.error(words[0].origin, "delay", message)
    return found


def _settle_unreadable(reader: Reader, grid: Grid, delays: Delays, kept: Rows) -> None:
    """Downgrade delays that are not one number, such as "5-10", from errors to unknown delays, in place.

    `kept` are the log's incident rows. The user is told how many delays are affected. If no incident has a readable
    delay, the errors stand.
    """
    unreadable = sorted(delays.may_be_unknown & kept.keys())
    if not unreadable or not delays.minutes.keys() & kept.keys():
        return
    column, message = delays.faults[unreadable[0]]
    first = message.rpartition(". ")[0] or message
    summary = (
        f"{len(unreadable):,} of the {len(kept):,} delays cannot be read, and count as unknown. The first: {first}."
    )
    reader.findings.ask(grid.origin(unreadable[0]), column, summary)
    for number in unreadable:
        del delays.faults[number]


def _with_usual_columns(grid: Grid, wanted: Mapping[str, str]) -> dict[str, str]:
    """Return a log's headings by field: those that the user named in `wanted`, and others found in the sheet.

    The date, the delay and whether a failure is chargeable are found by standard headings, such as "date". A column of
    dates is also recognised by its cells, and a column of counts by a heading such as "Failures" over numbers.
    """
    found = dict(wanted)
    for role, usual in USUAL_HEADINGS.items():
        if role in wanted or (role == "delay" and "start" in wanted):
            continue
        for heading in usual:
            if find_log(grid, found | {role: heading}, Findings()):
                found[role] = heading
                break
    layout = find_log(grid, found, Findings())
    if layout is None:
        return found
    if "date" not in found and (dates := heading_of_dates(grid, layout)):
        found["date"] = dates
    if not found.keys() & {"count", "id"} and (counts := heading_of_counts(grid, layout)):
        found["count"] = counts
    return found


def _delays(reader: Reader, grid: Grid, layout: LogLayout, rows: Rows, unit: str | None) -> Delays | None:
    """Read the rows' delays, or return None if the log has neither a column of delays nor a start and an end."""
    if "delay" in layout.columns:
        return delays_in_column(reader, grid, layout, rows, unit)
    return delays_between(reader, grid, layout, rows) if "start" in layout.columns else None


def _without_totals(reader: Reader, grid: Grid, layout: LogLayout, rows: Rows, components: Names) -> Rows:
    """Return the rows of an incident log that has no delays, without those that are worded as totals or notes.

    Only the wording can be used, since there are no delays to add up. A row whose cause is one of `components` is kept.
    """

    def is_total(row: list[Cell]) -> bool:
        cause = cell_text(layout.cell(row, "cause"))
        is_labelled = any(map(TOTAL_LABEL.fullmatch, (cause, cell_text(row[0]))))
        is_a_note = (
            len(layout.texts) > 1 and len(row) - row.count(None) == 1 and (not cause or bool(NOTE.fullmatch(cause)))
        )
        return (is_labelled or is_a_note) and components.find(cause) is None

    kept = {number: row for number, row in rows.items() if not is_total(row)}
    for number in rows.keys() - kept.keys():
        reader.note(
            grid.origin(number), None, cell_text(rows[number][0]), "row skipped: a total or a note", "its words"
        )
    return kept


def _incident(reader: Reader, grid: Grid, layout: LogLayout, number: int, row: list[Cell], delays: Delays) -> LogRow:
    """Build the `LogRow` for one row, and report any errors and questions about its cells."""
    origin, findings, count = grid.origin(number, layout.columns), reader.findings, 1
    timed = "delay" if "delay" in layout.columns else "end"
    if grid.separator and any(cell is not None for cell in row[len(grid.rows[layout.row]) :]):
        message = f'The row has more cells than headings. Put quotes round text with "{grid.separator}" in it.'
        findings.error(origin, len(grid.rows[layout.row]), message)
    if number in delays.faults:
        findings.error(origin, *delays.faults[number])
    elif number in delays.doubts:
        findings.ask(origin, timed, delays.doubts[number])
    elif number not in delays.minutes and timed in layout.columns:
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
    if minutes and delays.are_means:
        minutes *= count
    if minutes and not count:
        findings.error(origin, "count", "The row has a delay, but no incident. Mend one of the two.")
    return LogRow(origin, cell_text(cause), minutes, count, cell_text(layout.cell(row, "id")), tuple(row))
