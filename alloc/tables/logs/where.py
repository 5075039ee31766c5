"""Keeps only the rows of a log that meet the user's conditions, and notices a column that may call for one."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from difflib import SequenceMatcher

from alloc.files.cells import Cell, Grid, cell_text
from alloc.study.names import counted, name_key
from alloc.study.problems import Findings, InputError
from alloc.tables.headers import squash
from alloc.tables.logs.layout import NO, YES, LogLayout, find_log, first_texts
from alloc.tables.reader import Reader

FAILURE_WORDS = frozenset([
    "failure", "failed", "fail", "fault", "faulty", "defect", "defective", "breakdown", "corrective", "cm", "unplanned",
    "correctivemaintenance", "unscheduled", "ausfall", "störung", "panne", "avería", "fallo", "guasto", "故障",
])  # fmt: skip
"""What a cell may say of a row that is a failure, in the form that `squash` gives."""
MOST_KINDS = 12
"""The most different texts in a column that sorts rows into kinds, and the most that a message lists."""
SHORTEST_WORD, LEAST_LIKENESS = 5, 0.85
"""The fewest letters in a word, and the least likeness from 0 to 1, for a cell to be taken for a misspelling of it."""


def value_key(cell: Cell) -> str:
    """Return the form in which a cell is compared with a value that the user typed: "1.0" is "1", and case is lost."""
    text = name_key(cell_text(cell)).removesuffix(" 00:00:00")
    return text.removesuffix(".0") if text.removesuffix(".0").isdigit() else text


def listed_values(values: Counter[str]) -> str:
    """Return the commonest values of a column, with their counts, for a message."""
    return ", ".join(f"{value or 'blank'} ({count:,})" for value, count in values.most_common(MOST_KINDS))


def look_alikes(wanted: Collection[str], values: Counter[str]) -> str:
    """Return, for a message, a column's values that are not `wanted` but look like one, as "failure." does; or "".

    A wanted value that is not made of words, such as a code or a date, has no look-alikes.
    """

    def is_like(value: str, word: str) -> bool:
        is_misspelt = value[:2] == word[:2] and SequenceMatcher(None, value, word).ratio() >= LEAST_LIKENESS
        return value.startswith(word) or is_misspelt

    words = [word for word in map(squash, wanted) if word.isalpha() and len(word) >= SHORTEST_WORD]
    others = (value for value in values if value not in wanted)
    return listed_values(Counter({x: values[x] for x in others if any(is_like(squash(x), word) for word in words)}))


class RowFilter:
    """The conditions COLUMN=VALUE that a log's rows must meet.

    A row must meet the condition on each column. Where one column is given several values, any of them will do.
    """

    def __init__(self, where: Sequence[str]) -> None:
        self._wanted: dict[str, set[str]] = {}
        for condition in where:
            heading, sign, value = condition.partition("=")
            if not sign or not heading.strip():
                raise InputError(f'--where is "{condition}". Write it as COLUMN=VALUE, such as "Reason=Failure".')
            self._wanted.setdefault(name_key(heading), set()).add(value_key(value.strip()))
        self._seen = {heading: Counter[str]() for heading in self._wanted}

    def left_out(self, reader: Reader, grid: Grid) -> set[int]:
        """Return the numbers of the sheet's rows that fail a condition. Report an error if a column is missing."""
        failing = set()
        for heading, values in self._wanted.items():
            layout = find_log(grid, {"where": heading}, reader.findings)
            if layout is None:
                message = f'--where names no column "{heading}". The headings are: {", ".join(first_texts(grid))}.'
                reader.findings.error(grid.origin(), None, message)
                continue
            rows = grid.rows.items()
            found = {number: value_key(layout.cell(row, "where")) for number, row in rows if number > layout.row}
            self._seen[heading].update(found.values())
            others = {number for number, value in found.items() if value not in values}
            read_as = f"{counted(len(others), 'row')} of {len(found):,} left out"
            reader.note(grid.origin(layout.row), layout.columns["where"], layout.heading("where"), read_as, "--where")
            if alike := look_alikes(values, Counter(found.values())):
                message = f"These are left out, though they look like what --where asks for: {alike}."
                reader.findings.ask(grid.origin(layout.row), layout.columns["where"], message)
            failing |= others
        return failing

    def check_all_matched(self) -> None:
        """Raise InputError if a wanted value stood in no row of any sheet, since it is then likely to be misspelt."""
        for heading, values in self._wanted.items():
            if absent := sorted(values - self._seen[heading].keys()):
                has = listed_values(self._seen[heading]) or "no rows"
                raise InputError(f'--where keeps nothing for "{absent[0]}". The column "{heading}" has: {has}.')


def columns_of_failures(layout: LogLayout, rows: Sequence[list[Cell]]) -> Iterable[tuple[int, str, int]]:
    """Yield each unused column that marks only some rows as failures: its index, that mark, and the count of them."""
    for index, heading in layout.texts.items():
        if index in layout.columns.values():
            continue
        texts = Counter(cell_text(row[index]) if index < len(row) else "" for row in rows)
        words = {squash(text) for text in texts} - {""}
        is_yes_or_no = squash(heading).removeprefix("is") in FAILURE_WORDS and words <= YES | NO
        marks = YES if is_yes_or_no else FAILURE_WORDS
        marked = [(text, count) for text, count in texts.most_common() if squash(text) in marks]
        if marked and len(texts) <= MOST_KINDS and sum(count for _, count in marked) < len(rows):
            yield index, *marked[0]


def question_other_rows(grid: Grid, layout: LogLayout, rows: Sequence[list[Cell]], findings: Findings) -> None:
    """Ask the user about each unused column which says that only some of the rows being counted are failures."""
    for index, mark, count in columns_of_failures(layout, rows):
        heading = layout.texts[index]
        message = (
            f'All {len(rows):,} rows are counted, but "{heading}" says "{mark}" in only {count:,}. '
            f'To count only those, add --where "{heading}={mark}".'
        )
        findings.ask(grid.origin(layout.row), index, message)
