"""Reads the date of each row of a log, and whether the failure is chargeable to the supplier."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from alloc.files.cells import Cell, cell_text
from alloc.study.names import name_key
from alloc.study.problems import Findings
from alloc.tables.figures.values import CellError
from alloc.tables.headers import squash
from alloc.tables.logs.durations import MONTHS, moment_of
from alloc.tables.logs.layout import NO, YES
from alloc.tables.logs.rows import LogRow

EXCEL_SERIAL = re.compile(r"[0-9]{5}(\.[0-9]+)?")
RUN_TOGETHER = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)")
MONTH_THEN_DAY = re.compile(rf"(?i)((?:{'|'.join(MONTHS)})[a-z]*)\.? (\d\d?),? (\d{{4}})")


class DateReadings(NamedTuple):
    """The two readings of a date such as 01/02/2024. Each is None if the cell cannot be read that way."""

    day_first: date | None = None
    month_first: date | None = None


def dates_of(rows: Sequence[LogRow], findings: Findings) -> list[date | None]:
    """Return each row's date, or None for a row without one, in the order of day and month that fits every row.

    Every date is None if neither order fits, or if both fit and disagree. With no column of dates, the dates are taken
    from the start of the delay.
    """
    role = "date" if "date" in rows[0].origin.columns else "start"
    readings = [date_readings(row.cell(role)) for row in rows]
    if role == "start" and not any(map(any, readings)):
        return [None] * len(rows)
    for row, reading in zip(rows, readings, strict=True):
        if not any(reading):
            findings.warn(row.origin, role, "This is no date. The failure is counted, but is left out of the months.")
    dated = [reading for reading in readings if any(reading)]
    fits_day_first = all(reading.day_first for reading in dated)
    fits_month_first = all(reading.month_first for reading in dated)
    is_same_both_ways = all(reading.day_first == reading.month_first for reading in dated)
    if is_same_both_ways or fits_day_first != fits_month_first:
        return [reading.day_first if fits_day_first else reading.month_first for reading in readings]
    doubt = "The day or the month may come first" if fits_day_first else "Some dates have the day first, and some not"
    findings.warn(rows[0].origin, role, f"{doubt}, so no months and no trend are given. Write them as 2024-01-31.")
    return [None] * len(rows)


def date_readings(cell: Cell) -> DateReadings:
    """Read a cell as a date, both with the day first and with the month first."""
    if cell is None:
        return DateReadings()
    if type(cell) is str and EXCEL_SERIAL.fullmatch(cell):
        cell = float(cell)
    text = MONTH_THEN_DAY.sub(r"\2 \1 \3", cell_text(cell))
    if digits := RUN_TOGETHER.fullmatch(text):
        text = "-".join(digits.groups())
    for written in (cell, text, f"{text} 0:00"):
        try:
            dates = moment_of(written).dates
        except CellError:
            continue
        if dates:
            return DateReadings(*dates)
    return DateReadings()


def charges_of(rows: Sequence[LogRow], findings: Findings) -> list[bool]:
    """Return whether each row's failure is chargeable. A failure is chargeable unless the log says that it is not."""
    return [_is_chargeable(row, findings) if "chargeable" in row.origin.columns else True for row in rows]


def _is_chargeable(row: LogRow, findings: Findings) -> bool:
    text = cell_text(row.cell("chargeable"))
    words = {squash(text), name_key(text)}
    if words & NO:
        return False
    if not text:
        findings.ask(row.origin, "chargeable", "This is blank, and the failure is counted as chargeable.")
    elif not words & YES:
        findings.error(row.origin, "chargeable", f'chargeable is "{text[:40]}". Enter yes or no.')
    return True
