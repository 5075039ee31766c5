"""Reads the rows of life data: how old each unit was when it failed or was last seen, from ages or from dates."""

import re
from collections import Counter
from collections.abc import Sequence

from alloc.files.cells import Grid, cell_text
from alloc.study.problems import InputError
from alloc.tables.columns import Column, Kind
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import CellError, proved_marks, read_value
from alloc.tables.headers import squash
from alloc.tables.heading_checks import warn_of_appearance, warn_of_file
from alloc.tables.logs.layout import NO, YES, LogLayout, find_log
from alloc.tables.logs.life_dates import spells_of_dates
from alloc.tables.logs.life_rows import Life, LifeOptions, LifeRow, Spell
from alloc.tables.logs.where import FAILURE_WORDS, RowFilter, columns_of_failures, listed_values, look_alikes, value_key
from alloc.tables.reader import Reader
from alloc.tables.totals import TOTAL_LABEL

AGE, COUNT = Column("age", Kind.NUMBER, ""), Column("count", Kind.COUNT, "", most=1e9)
SUSPENDED = re.compile(r"(?i)cens|susp|surviv|running")
"""The start of a word that marks a unit which has not failed."""


def read_lives(reader: Reader, grids: Sequence[Grid], options: LifeOptions, row_filter: RowFilter) -> list[Life] | None:
    """Read the life data on the sheets that have the named columns, or return None if none has them.

    Raise InputError with every faulty row. Ages from dates are in running hours.
    """
    found = [(grid, layout) for grid in grids if (layout := find_log(grid, options.headings, reader.findings))]
    if not found:
        return None
    rows = [row for grid, layout in found for row in _rows_in_use(reader, grid, layout, row_filter)]
    reader.findings.raise_errors()
    row_filter.check_all_matched()
    failed, figures = _failure_marks(reader, rows, options), _Figures(reader, rows)
    spells = _spells_of_ages(rows, failed, figures) if options.age else spells_of_dates(reader, rows, failed, options)
    lives = []
    for row, own in zip(rows, spells, strict=True):
        number = int(figures.read(row, "count", COUNT)) if options.count else 1
        for role in ("by", "unit"):
            if role in row.layout.columns and not cell_text(row.cell(role)):
                reader.findings.error(row.origin, role, f'"{row.layout.heading(role)}" is blank. Fill it in.')
        group, unit = cell_text(row.cell("by")), cell_text(row.cell("unit"))
        lives += [Life(row.origin, group, unit, spell, number) for spell in own if number]
    reader.findings.raise_errors()
    return lives


def _rows_in_use(reader: Reader, grid: Grid, layout: LogLayout, row_filter: RowFilter) -> list[LifeRow]:
    """Return the sheet's rows under its headings, without totals, repeated headings and those that --where drops."""
    left_out, rows = row_filter.left_out(reader, grid), []
    for role, index in layout.columns.items():
        reader.note(grid.origin(layout.row), index, layout.heading(role), role, f"--{role}")
    for number, cells in grid.rows.items():
        if number <= layout.row or number in left_out or layout.is_repeated(cells):
            continue
        if type(cells[0]) is str and TOTAL_LABEL.fullmatch(cells[0]):
            reader.note(grid.origin(number), None, cells[0], "row skipped: a total", "its label")
        else:
            rows.append(LifeRow(grid.origin(number, layout.columns), layout, cells))
    if "failed" not in layout.columns:
        for index, mark, _ in columns_of_failures(layout, [row.cells for row in rows]):
            advice = f'If only the rows with "{mark}" are failures, add --failed "{layout.texts[index]}={mark}".'
            reader.findings.ask(grid.origin(layout.row), index, advice)
    warn_of_file(grid, reader.findings)
    warn_of_appearance(grid, {row.origin.row for row in rows}, layout.columns.values(), reader.findings)
    return rows


def _failure_marks(reader: Reader, rows: list[LifeRow], options: LifeOptions) -> list[bool]:
    """Return whether each row is a failure. With no column that says so, every age, or every removal, is one."""
    if not options.failed:
        return [bool(options.age) or row.cell("removed") is not None for row in rows]
    heading, sign, wanted = options.failed.partition("=")
    values = [value_key(row.cell("failed")) for row in rows]
    wanted = value_key(wanted.strip())
    if sign and rows and wanted not in values:
        raise InputError(f'No row has "{wanted}" under "{heading}". It has: {listed_values(Counter(values))}.')
    if sign:
        if alike := look_alikes([wanted], Counter(values)):
            message = f'These look like "{wanted}", but do not count as failures: {alike}. If they are, mend the cells.'
            reader.findings.ask(rows[0].origin._replace(row=rows[0].layout.row), "failed", message)
        return [value == wanted for value in values]
    if SUSPENDED.search(heading):
        raise InputError(f'"{heading}" may mark the units that have not failed. Write --failed "{heading}=VALUE".')
    marks = {value: _is_failure(value) for value in set(values)}
    for row, value in zip(rows, values, strict=True):
        if marks[value] is None:
            message = f'"{value[:40]}" is neither yes nor no. Name what marks a failure, as --failed "{heading}=VALUE".'
            reader.findings.error(row.origin, "failed", message)
    return [bool(marks[value]) for value in values]


def _is_failure(value: str) -> bool | None:
    """Return whether a cell's text marks a failure or a suspension, or None if it says neither."""
    word = squash(value) if value.isalpha() else value
    if word in YES | FAILURE_WORDS | {"f"}:
        return True
    return False if word in NO | {"", "s", "c"} or SUSPENDED.match(word) else None


class _Figures:
    """The reader of the ages and counts in rows of life data, with the decimal mark that their cells prove."""

    def __init__(self, reader: Reader, rows: list[LifeRow]) -> None:
        self.findings = reader.findings
        marks = proved_marks({row.cell(role) for row in rows for role in ("age", "entry")})
        self._mark = marks.pop() if len(marks) == 1 else None

    def read(self, row: LifeRow, role: str, column: Column) -> float:
        """Return the row's figure in a column. If it is blank or faulty, report an error and return 1."""
        try:
            if (cell := row.cell(role)) is None:
                raise CellError("is blank. Enter a number.")
            return float(read_value(cell, column, Unit(), self._mark))
        except CellError as fault:
            self.findings.error(row.origin, role, f'"{row.layout.heading(role)}" {fault}')
            return 1.0


def _spells_of_ages(rows: list[LifeRow], failed: list[bool], figures: _Figures) -> list[list[Spell]]:
    spells = []
    for row, has_failed in zip(rows, failed, strict=True):
        age, entry = (
            figures.read(row, "age", AGE),
            0.0 if row.cell("entry") is None else figures.read(row, "entry", AGE),
        )
        if age < entry:
            figures.findings.error(row.origin, "age", "The age is less than the age of entry. Mend one of the two.")
        elif has_failed and not age:
            figures.findings.error(row.origin, "age", "A failure at age 0 fits no life. Mend it, or remove it.")
        spells.append([Spell(entry, age, has_failed)])
    return spells
