"""Works out the ages of units, in running hours, from their dates of installation and removal."""

from datetime import date
from functools import cache

from alloc.files.cells import Unreadable, cell_text
from alloc.study.problems import Findings, Origin
from alloc.study.settings import HOURS_IN_YEAR
from alloc.tables.logs.dates_and_charges import date_readings
from alloc.tables.logs.life_rows import LifeOptions, LifeRow, Spell
from alloc.tables.reader import Reader

DAYS_IN_A_MEAN_YEAR = 365.25
FEWEST_TO_SHOW_A_GAP = 20
"""The fewest removals from which a quarter of the period without any suggests that the period is mistyped."""
LEAST_DAYS = 0.5
"""The age in days that is given to a unit which is removed on the day of its installation."""
DATED = ("installed", "removed")
Dates = list[tuple[date, date | None]]
"""Each row's date of installation, and its date of removal or None for a unit that is still running."""


def spells_of_dates(reader: Reader, rows: list[LifeRow], failed: list[bool], options: LifeOptions) -> list[list[Spell]]:
    """Return the spells of age that each row stands for, within the period that the record covers.

    A row outside that period has none. A repaired unit that fails has a second, since it runs on to the period's end.
    """
    findings = reader.findings
    dates = _dates(rows, findings)
    for row, (installed, removed), has_failed in zip(rows, dates, failed, strict=True):
        if removed and removed < installed:
            findings.error(row.origin, "removed", "The removal is before the installation. Mend one of the two dates.")
        elif has_failed and row.cell("removed") is None:
            findings.error(row.origin, "removed", "The row is a failure, but has no date of removal. Enter one.")
    findings.raise_errors()
    since, until = _period(dates, options, findings)
    if not options.hours_per_year:
        findings.warn(Origin(""), None, "--hours-per-year is not given, so each unit is taken to run 8,760 a year.")
    hours_a_day = (options.hours_per_year or HOURS_IN_YEAR) / DAYS_IN_A_MEAN_YEAR
    spells: list[list[Spell]] = []
    for row, (installed, removed), has_failed in zip(rows, dates, failed, strict=True):
        if installed > until or (removed and removed < since):
            findings.warn(row.origin, "installed", "The row lies outside the period of the record, and is left out.")
            spells.append([])
            continue
        end = min(removed or until, until)
        entry = max(0, (since - installed).days) * hours_a_day
        age, last_age = (max(LEAST_DAYS, (day - installed).days) * hours_a_day for day in (end, until))
        spell = Spell(entry, age, has_failed and end == removed)
        spells.append([spell, Spell(age, last_age, False)] if options.is_repaired and spell.has_failed else [spell])
    return spells


def _dates(rows: list[LifeRow], findings: Findings) -> Dates:
    """Return the rows' dates, in the order of day and month that fits them all. Report each cell that is no date."""
    readings_of = cache(date_readings)
    readings = [[readings_of(row.cell(role)) for role in DATED] for row in rows]
    for row, pair in zip(rows, readings, strict=True):
        for role, reading in zip(DATED, pair, strict=True):
            cell = row.cell(role)
            if not any(reading) and (cell is not None or role == "installed"):
                written = cell.reason if isinstance(cell, Unreadable) else f'is "{cell_text(cell)[:40]}"'
                fault = "is blank" if cell is None else written
                message = f'"{row.layout.heading(role)}" {fault}. Enter a date such as 2024-01-31.'
                findings.error(row.origin, role, message)
    dated = {reading for pair in readings for reading in pair if any(reading)}
    orders = [order for order in (0, 1) if all(reading[order] for reading in dated)]
    if len(orders) != 1 and any(reading.day_first != reading.month_first for reading in dated):
        row = next(row for row, pair in zip(rows, readings, strict=True) if any(len(set(each)) > 1 for each in pair))
        doubt = "The day or the month may come first" if orders else "Some dates have the day first, and some not"
        findings.error(row.origin, "installed", f"{doubt}. Write the dates as 2024-01-31.")
    if not orders:
        findings.raise_errors()
    return [(installed[orders[0]] or date.min, removed[orders[0]]) for installed, removed in readings]


def _period(dates: Dates, options: LifeOptions, findings: Findings) -> tuple[date, date]:
    """Return the first and the last day of the record, with a warning where the user has left one to be assumed."""
    removals = [removed for _, removed in dates if removed]
    installations = [installed for installed, _ in dates] or [date.min]
    since, until = options.since or min(installations), options.until or max(removals + installations)
    if not options.until:
        findings.warn(Origin(""), None, f"--until is not given, so the record is taken to end on {until}.")
    if not options.since and removals and (min(removals) - since) * 4 > until - since:
        message = (
            f"No unit is removed from {since} until {min(removals)}. If the record starts later than the first of "
            "those dates, give --since: without it, the units seem to last longer and to wear out more than they do."
        )
        findings.ask(Origin(""), None, message)
    is_busy = len(removals) >= FEWEST_TO_SHOW_A_GAP
    if options.since and is_busy and (min(removals) - since) * 4 > until - since:
        findings.ask(Origin(""), None, f"No unit is removed from {since} until {min(removals)}. Check --since.")
    if options.until and is_busy and (until - max(removals)) * 4 > until - since:
        findings.ask(Origin(""), None, f"No unit is removed after {max(removals)}, until {until}. Check --until.")
    return since, until
