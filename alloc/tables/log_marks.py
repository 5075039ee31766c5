"""The date of each row of a log, and whether it is chargeable to the supplier."""

from collections.abc import Sequence
from datetime import date

from alloc.files.cells import cell_text
from alloc.study.problems import Findings
from alloc.tables.durations import moment_of
from alloc.tables.headers import squash
from alloc.tables.log_rows import LogRow
from alloc.tables.values import CellError

YES, NO = (
    ("yes", "y", "true", "1", "x", "chargeable", "ja", "oui"),
    ("no", "n", "false", "0", "nonchargeable", "nein", "non"),
)


def dates_of(rows: Sequence[LogRow], findings: Findings) -> list[date | None]:
    """None throughout if it cannot be told whether the day or the month comes first."""
    both_ways = [_both_ways(row, findings) for row in rows]
    orders = [order for order in (0, 1) if all(each[order] for each in both_ways if any(each))]
    if orders and (len(orders) == 1 or all(first == second for first, second in both_ways)):
        return [each[orders[0]] for each in both_ways]
    findings.warn(
        rows[0].origin, "date", "The day or the month may come first, so no trend is given. Write 2024-01-31."
    )
    return [None] * len(rows)


def _both_ways(row: LogRow, findings: Findings) -> tuple[date | None, date | None]:
    if "date" not in row.origin.columns:
        return None, None
    for cell in (row.cell("date"), f"{cell_text(row.cell('date'))} 0:00"):
        try:
            if dates := moment_of(cell).dates:
                return dates
        except CellError:
            continue
    findings.warn(row.origin, "date", "This is no date. The failure is counted, but is left out of the months.")
    return None, None


def charges_of(rows: Sequence[LogRow], findings: Findings) -> list[bool]:
    charges = []
    for row in rows:
        word = squash(cell_text(row.cell("chargeable")))
        if not word and "chargeable" in row.origin.columns:
            findings.ask(row.origin, "chargeable", "This is blank, and the failure is counted as chargeable.")
        elif word and word not in (*YES, *NO):
            findings.error(
                row.origin, "chargeable", f'chargeable is "{cell_text(row.cell("chargeable"))[:40]}". Enter yes or no.'
            )
        charges.append(word not in NO)
    return charges
