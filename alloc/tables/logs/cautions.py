"""Checks an incident log for a second table, for rows that total others, and for delays in an unused column."""

import re

from alloc.files.cells import Cell, Grid, cell_text
from alloc.study.problems import Findings
from alloc.tables.figures.values import figure_of
from alloc.tables.headers import squash
from alloc.tables.logs.delays import Delays, Rows
from alloc.tables.logs.durations import MINUTES_IN, units_named
from alloc.tables.logs.layout import LogLayout
from alloc.tables.reader import Reader
from alloc.tables.totals import roll_ups

PERIOD_HEADING = re.compile(r"(?i)year|month|week|quarter|period|day$")
DELAY_HEADING = re.compile(r"(?i)delay|duration|down ?time|outage|retard|versp[aä]tung|dauer")
ROLL_UP = 'The rows for "{}" are the sums of others, and are left out. If they are incidents, rename them.'


def without_other_headings(grid: Grid, layout: LogLayout, rows: Rows, findings: Findings) -> Rows:
    """Cut off a log's rows where a second table with different headings starts, and report that table as an error."""
    headings = set(map(squash, layout.texts.values()))
    for number, row in rows.items():
        texts = [cell for cell in row if cell is not None]
        if len(texts) < 2 or not all(type(cell) is str and figure_of(cell) is None for cell in texts):
            continue
        shared = sum(squash(text) in headings for text in texts)
        timed = cell_text(layout.cell(row, "delay"))
        heads_a_delay = bool(DELAY_HEADING.search(timed) and units_named(timed)) and len(texts) >= len(layout.columns)
        if shared >= 2 or heads_a_delay:
            message = "A second table with other headings starts here. Give it the same columns, or a sheet of its own."
            findings.error(grid.origin(number), None, message)
            return {above: cells for above, cells in rows.items() if above < number}
    return rows


def without_roll_ups(reader: Reader, grid: Grid, layout: LogLayout, rows: Rows, delays: Delays | None) -> Rows:
    """Return the rows without those that add up others, such as a row for all lines under a row for each line."""
    figures = {}
    for number, row in rows.items():
        minutes = delays.minutes.get(number) if delays else None
        figures[number] = (minutes or 0.0, figure_of(layout.cell(row, "count")) or 0.0)
    measured = {layout.columns.get(role) for role in ("delay", "start", "end", "count", "id")}
    columns = [index for index in layout.texts if index not in measured and _is_label(layout, index, rows)]
    labels = {number: tuple(cell_text(grid.at(number, index)) for index in columns) for number in rows}
    found = roll_ups(labels, figures)
    for number, label in found.items():
        reader.note(grid.origin(number), None, label, "row skipped: a total", "it adds up the rows that are like it")
        reader.findings.ask(grid.origin(number), None, ROLL_UP.format(label))
    return {number: row for number, row in rows.items() if number not in found}


def question_unused_times(grid: Grid, layout: LogLayout, rows: list[list[Cell]], findings: Findings) -> None:
    """Ask about an unused column that may hold the delay, or a part of it such as its whole days."""
    is_timed = bool(layout.columns.keys() & {"delay", "start"})
    for index, text in layout.texts.items():
        if index in layout.columns.values():
            continue
        is_only_a_unit = (
            squash(text) in MINUTES_IN and squash(layout.texts.get(layout.columns.get("delay", -1), "")) in MINUTES_IN
        )
        if is_timed and is_only_a_unit and any(figure_of(row[index]) for row in rows if index < len(row)):
            message = f'"{text}" is not used. If it is part of the delay, put the whole delay in one column.'
        elif not is_timed and (DELAY_HEADING.search(text) or squash(text) in MINUTES_IN):
            message = f'No delays are read. If "{text}" holds them, add --delay "{text}".'
        else:
            continue
        findings.ask(grid.origin(layout.row), index, message)


def _is_label(layout: LogLayout, index: int, rows: Rows) -> bool:
    """Return whether a log's column holds categories, such as a line's name or a month, and not measurements.

    It does if it is the column of failure causes, if its heading names a period of time, or if any filled cell is not a
    number.
    """
    if index == layout.columns["cause"] or PERIOD_HEADING.search(layout.texts[index]):
        return True
    return any(index < len(row) and row[index] is not None and figure_of(row[index]) is None for row in rows.values())
