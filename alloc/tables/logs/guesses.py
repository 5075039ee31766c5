"""Guesses what the columns of a log hold, so that a form can be filled in for the user to confirm."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from alloc.files.cells import Grid, cell_text
from alloc.study.names import name_key
from alloc.tables.logs.dates_and_charges import date_readings
from alloc.tables.logs.layout import CHARGE_HEADING, LogLayout, first_texts
from alloc.tables.logs.where import MOST_KINDS, columns_of_failures

ROLES = {
    "installed": re.compile(r"(?i)install|fitted|commission|in.service|einbau"),
    "removed": re.compile(r"(?i)(remov|replac|ausbau)(?!.*(reason|cause|code))"),
    "date": re.compile(r"(?i)date|datum|\bday\b"),
    "component": re.compile(r"(?i)component|asset|equipment|\bpart\b|item|cause|code"),
    "delay": re.compile(r"(?i)delay|restor|disrupt"),
    "chargeable": CHARGE_HEADING,
}
"""The pattern of the heading of each kind of column."""
MOST_TEXTS = 2_000


class LogColumns(NamedTuple):
    """The headings of a log, with what they probably hold."""

    texts: dict[str, list[str]]
    """The commonest texts in each column, by its heading."""
    roles: dict[str, str]
    """The first heading that fits each of the ROLES."""
    failed: str
    """The condition COLUMN=VALUE that seems to mark the failures, or ""."""
    span: tuple[date, date] | None
    """The first and the last date of a removal, or else of a row; None if there are no dates."""

    @property
    def conditions(self) -> list[str]:
        """Each condition COLUMN=VALUE on a column that sorts the rows into a few kinds."""
        return [f"{heading}={text}" for heading, own in self.texts.items() if len(own) <= MOST_KINDS for text in own]

    def column_of(self, components: Iterable[str]) -> str:
        """Return the heading of the column that names most of these components; or else one that says so; or ""."""
        keys = set(map(name_key, components))
        counts = {heading: len(keys.intersection(map(name_key, own))) for heading, own in self.texts.items()}
        return max(counts, key=counts.__getitem__) if any(counts.values()) else self.roles.get("component", "")


def guess_columns(grid: Grid) -> LogColumns:
    """Return the columns of a sheet whose fullest row of text near the top is taken for its headings."""
    fullest = first_texts(grid)
    top = next((number for number, row in grid.rows.items() if [x for x in row if type(x) is str] == fullest), 0)
    headings = {index: cell_text(cell) for index, cell in enumerate(grid.rows.get(top, ())) if cell is not None}
    below = [number for number in grid.rows if number > top]
    cells = {heading: [grid.at(number, index) for number in below] for index, heading in headings.items()}
    counts = {heading: Counter(filter(None, map(cell_text, own))) for heading, own in cells.items()}
    roles = {role: found for role, words in ROLES.items() if (found := next(filter(words.search, cells), None))}
    marks = columns_of_failures(LogLayout(top, headings, {}), [grid.rows[number] for number in below])
    readings = map(date_readings, set(cells.get(roles.get("removed") or roles.get("date", ""), ())))
    dates = [day for each in readings if (day := each.day_first or each.month_first)]
    return LogColumns(
        {heading: [text for text, _ in own.most_common(MOST_TEXTS)] for heading, own in counts.items()},
        roles,
        next((f"{headings[index]}={mark}" for index, mark, _ in marks), ""),
        (min(dates), max(dates)) if dates else None,
    )
