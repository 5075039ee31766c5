"""Finds an incident log's columns by the headings that the user names.

It also asks the user about unused columns that may matter, such as one that looks like a count of incidents.
"""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, islice

from alloc.files.cells import Cell, Grid, cell_text
from alloc.study.names import name_key
from alloc.study.problems import Findings
from alloc.tables.figures.values import figure_of
from alloc.tables.headers import BRACKETS, squash
from alloc.tables.layout import HEADER_SEARCH_ROWS
from alloc.tables.totals import MAY_BE_TOTAL

_THINGS = r"incident|event|failure|fault|occurrence|case|ticket|disruption|st[oö]rung|vorfall|ereignis|panne|incidencia"
ID_HEADING = re.compile(
    rf"(?i)(({_THINGS}|record|ref\w*|log)s?\W?_?(id|no|nr|num\w*|ref\w*|key|#)?|(n\W?|\w?id|ref\w*)(\W+({_THINGS}))?)\W*"
)
COUNT_HEADING = re.compile(
    rf"(?i)((no|n|nb|num\w*|#|total|count|anzahl|nombre)\W*_?(of|de|d)?\W?_?)?({_THINGS})(s|en|se)(\W?_?count)?|"
    rf"(({_THINGS})\W?_?)?(count|freq\w*|qty|quantity|anzahl|nombre|aantal|cantidad|件数|件數|次數|次数)|n"
)
DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b.*")
LIKE_A_PERIOD = re.compile(r"(?i)(fy ?)?(19|20)\d\d(\D{1,2}\d{1,2}|[01]\d([0-3]\d)?)?|\D+(19|20)?\d\d?|.*:.*")
MOST_IN_A_SMALL_COUNT = 999
YES = frozenset(["yes", "y", "true", "1", "x", "chargeable", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "是", "✓"])
NO = frozenset(
    ["no", "n", "false", "0", "nonchargeable", "notchargeable", "nein", "falsch", "nee", "non", "faux", "否"]
)
FAILURE_COUNTS = ("failures", "failurecount", "numberoffailures", "nooffailures")
CHARGE_HEADING = re.compile(r"(?i)charg|relevan|attribut|liab|warrant|responsib|accountab|at.fault")


@dataclass(frozen=True)
class LogLayout:
    """The row of headings in an incident log, and which columns hold the cause, the delay, the date and so on."""

    row: int
    """The number of the row that holds the headings."""
    texts: dict[int, str]
    """The text of every heading, by column index."""
    columns: dict[str, int]
    """The index of each column in use, by its role: cause, delay, start, end, count, id, date or chargeable."""

    def heading(self, role: str) -> str:
        return self.texts[self.columns[role]]

    def cell(self, row: list[Cell], role: str) -> Cell:
        """Return a log row's cell for the field `role`, such as "cause" or "delay"; None if blank or absent."""
        index = self.columns.get(role, len(row))
        return row[index] if index < len(row) else None

    @property
    def columns_of_units(self) -> list[int]:
        """The indices of the columns that may give each row's own unit of delay."""
        return [
            index for index, text in self.texts.items() if squash(text).endswith(("unit", "units", "uom", "einheit"))
        ]

    def is_repeated(self, row: list[Cell]) -> bool:
        """Return whether the row repeats the headings."""
        return all(cell_text(self.cell(row, role)) == self.heading(role) for role in self.columns)


def is_date(cell: Cell) -> bool:
    """Return whether a cell holds a date. The label of a subtotal, such as "2024-01-31 Total", is not a date."""
    if type(cell) is str:
        return bool(DATE.fullmatch(cell)) and not (" " in cell and MAY_BE_TOTAL.fullmatch(cell))
    return isinstance(cell, datetime.date)


def find_log(grid: Grid, wanted: Mapping[str, str], findings: Findings) -> LogLayout | None:
    """Locate an incident log's columns from the first row that has all the `wanted` headings, or return None.

    `wanted` maps each field to its heading in the sheet, as in {"cause": "Code", "delay": "Min Delay"}.
    """
    for number, row in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
        texts = {index: cell_text(cell) for index, cell in enumerate(row) if cell is not None}
        matches = {role: _matching(heading, texts) for role, heading in wanted.items()}
        if not all(matches.values()) or len({found[0] for found in matches.values()}) < len(wanted):
            continue
        for role, (first, *others) in matches.items():
            if any(grid.at(at, first) != grid.at(at, other) for other in others for at in grid.rows):
                ways = " or ".join(f'"{wanted[role]}#{place}"' for place in range(1, len(others) + 2))
                message = f'{len(others) + 1} columns are headed "{texts[first]}". Choose one with --{role} {ways}.'
                findings.error(grid.origin(number), others[0], message)
        return LogLayout(number, texts, {role: found[0] for role, found in matches.items()})
    return None


def _matching(heading: str, texts: dict[int, str]) -> list[int]:
    """Return the indices of the columns that best match a heading. "Kind#2" is the second column headed Kind."""
    for key in (name_key, squash, lambda text: squash(BRACKETS.sub("", text))):
        is_bare = key in (name_key, squash) or not BRACKETS.search(heading)
        if is_bare and key(heading) and (found := [at for at, text in texts.items() if key(text) == key(heading)]):
            return found
    if numbered := re.fullmatch(r"(.+)#([1-9]\d?)", heading):
        return _matching(numbered[1], texts)[int(numbered[2]) - 1 :][:1]
    return []


def first_texts(grid: Grid) -> list[str]:
    """Return the texts of the fullest row near the top of a sheet, for a message that shows what the sheet holds."""
    rows = ([cell for cell in row if type(cell) is str] for row in islice(grid.rows.values(), 10))
    return max(rows, key=len, default=[])


def question_unused_columns(grid: Grid, layout: LogLayout, rows: list[list[Cell]], findings: Findings) -> None:
    """Ask the user about each unused column that looks like a count of incidents or holds repeated ids.

    Either kind of column would mean that a row is not exactly one incident.
    """
    causes = [cell_text(layout.cell(row, "cause")) for row in rows]
    unused = [index for index in layout.texts if index not in layout.columns.values()]
    like_a_count = _count_of_a_summary(unused, rows) if len(set(causes)) == len(causes) > 2 else None
    for index, text in layout.texts.items():
        is_count = COUNT_HEADING.fullmatch(text) or index == like_a_count
        is_id = ID_HEADING.fullmatch(text) or (index in unused[:2] and _is_like_an_id(index, rows, causes))
        if index in layout.columns.values() or not (is_count or is_id):
            continue
        cells = [row[index] for row in rows if index < len(row) and row[index] is not None]
        figures = [figure_of(cell) for cell in cells]
        are_counts = all(figure is not None and figure.is_integer() for figure in figures)
        are_numbered = figures == list(range(1, len(figures) + 1)) and len(figures) > 3
        if is_count and are_counts and "count" not in layout.columns and set(figures) - {1} and not are_numbered:
            message = f'Each row counts as one incident. If "{text}" gives their number, add --count "{text}".'
        elif is_id and not is_count and "id" not in layout.columns and _repeats_an_id(cells):
            message = f'"{text}" repeats, but each row counts as one incident. To count each once, add --id "{text}".'
        else:
            continue
        findings.ask(grid.origin(layout.row), index, message)


def question_unused_charges(grid: Grid, layout: LogLayout, rows: list[list[Cell]], findings: Findings) -> None:
    """Ask the user about each unused column of a log that may say which failures count against the supplier.

    Such a column has a heading that suggests this, or holds only yes and no values.
    """
    for index, text in layout.texts.items():
        if index in layout.columns.values():
            continue
        words = {squash(cell_text(row[index])) for row in rows if index < len(row)} - {""}
        is_yes_or_no = words <= YES | NO and bool(words & NO - {"0"})
        if is_yes_or_no or CHARGE_HEADING.search(text):
            message = f'Every failure counts as chargeable. If "{text}" says which are, add --chargeable "{text}".'
            findings.ask(grid.origin(layout.row), index, message)


def heading_of_dates(grid: Grid, layout: LogLayout) -> str | None:
    """Return the heading of the first unused column that holds mostly dates, or None if there is none."""
    rows = list(islice((row for number, row in grid.rows.items() if number > layout.row), 50))
    for index, text in layout.texts.items():
        dates = sum(is_date(row[index]) for row in rows if index < len(row))
        if index not in layout.columns.values() and 2 * dates > len(rows):
            return text
    return None


def heading_of_counts(grid: Grid, layout: LogLayout) -> str | None:
    """Return the heading of the first unused column that is headed as a count of failures and holds only figures."""
    rows = [row for number, row in grid.rows.items() if number > layout.row]
    for index, text in layout.texts.items():
        if squash(text) in FAILURE_COUNTS and index not in layout.columns.values():
            cells = [row[index] for row in rows if index < len(row) and row[index] is not None]
            if cells and all(figure_of(cell) is not None for cell in cells):
                return text
    return None


def _count_of_a_summary(unused: list[int], rows: list[list[Cell]]) -> int | None:
    """Return the index of the column that may count the incidents in a table with one row per cause, or None.

    The column must be the only unused one, and hold small numbers that differ and do not merely number the rows.
    """
    if len(unused) != 1:
        return None
    cells = [row[unused[0]] for row in rows if unused[0] < len(row)]
    figures = [figure for figure in map(figure_of, cells) if figure is not None]
    if len(figures) < len(rows) or len(set(figures)) < 2:
        return None
    are_row_numbers = figures == [figures[0] + step for step in range(len(figures))]
    if are_row_numbers:
        return None
    return unused[0] if max(figures) <= MOST_IN_A_SMALL_COUNT else None


def _is_like_an_id(index: int, rows: list[list[Cell]], causes: list[str]) -> bool:
    """Return whether column `index` of an incident log looks like incident ids, judging by its cells.

    They must be in rising text order, have at least three characters, and not be dates or periods. Rows with the same
    id must have the same cause in `causes`, and the log must have more than one cause.
    """
    texts = [cell_text(row[index]) if index < len(row) else "" for row in rows]
    if any(len(text) < 3 or is_date(text) or LIKE_A_PERIOD.fullmatch(text) for text in texts):
        return False
    runs = [text for (text, _), _ in groupby(zip(texts, causes, strict=True))]
    return len(set(causes)) > 1 and runs == sorted(set(texts))


def _repeats_an_id(cells: list[Cell]) -> bool:
    """Return whether most cells look like ids, in that they hold a digit, and at least one id occurs twice."""
    texts = [cell_text(cell) for cell in cells]
    ids = [text for text in texts if any(map(str.isdigit, text))]
    return len(set(ids)) < len(ids) and 2 * len(ids) > len(texts)
