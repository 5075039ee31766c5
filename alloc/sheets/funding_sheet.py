"""Reads the Funding sheet: the money that each year has for first purchases and stock."""

from alloc.study.problems import Findings
from alloc.study.settings import Settings
from alloc.tables.reader import Record


def build_funding(records: list[Record], settings: Settings, findings: Findings) -> dict[int, float]:
    """Return each year's amount by its date from the start. A row of the answers replaces the study's for its year."""
    rows: dict[int, Record] = {}
    for record in (each for each in records if not each.faulty):
        date = record.values["year"] - settings.year_of(0)
        if not 0 <= date < settings.horizon_years:
            span = f"{settings.year_of(0)} to {settings.year_of(settings.horizon_years - 1)}"
            advice = "" if settings.start_year else " For calendar years, give start_year in Settings."
            findings.error(
                record.origin, "year", f"year is {record.values['year']}, but the study runs from {span}.{advice}"
            )
        elif date in rows and rows[date].origin.file == record.origin.file:
            findings.error(record.origin, "year", f"This year is already in row {rows[date].origin.row}. Keep one.")
        else:
            rows[date] = record
    return {date: rows[date].values["amount"] for date in sorted(rows)}
