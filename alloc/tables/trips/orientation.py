"""Which way a matrix of trips runs, from its labels."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from alloc.files.cells import Grid, cell_text
from alloc.tables.reader import Reader

ORIGINS, DESTINATIONS = "origins", "destinations"
_SIDE = r"(?:(origins?|from|entry|entries|boardings?)|destinations?|dest|to|exits?|alightings?)"
SIDE = re.compile(rf"(?i)(?<![^\W_]){_SIDE}(?![^\W_])")
FILLER = re.compile(
    r"(?i)stations?|stops?|zones?|codes?|names?|ids?|trips|passengers|travell?ing|totals?|all|down|across"
)
WAY = re.compile(r"(?i)(↓|⬇|\bdown\b|\brows?\b)|→|➡|\bacross\b|\bcolumns?\b")
SENTENCE = re.compile(rf"(?i)\b(row|column)s?\s*(?:[:=]|are|is|show|give)\s*(?:the\s+)?{_SIDE}\b")


class Vote(NamedTuple):
    rows_are: str
    label: str


def orientation(
    reader: Reader, grid: Grid, corner: tuple[int, int], totals: tuple[Iterable[str], Iterable[str]], given: str | None
) -> tuple[str, str]:
    """What the rows are, with the evidence. `totals` are the labels of the totals of rows, and of columns."""
    origin, left = grid.origin(corner[0]), corner[1]
    votes = {vote.rows_are: vote.label for vote in reversed(list(_votes(grid, *corner, totals)))}
    said = next(iter(votes), None)
    if len(votes) > 1 and not given:
        message = "The labels disagree on whether rows are origins. Set demand_rows in a study, or give --rows."
        reader.findings.error(origin, left, message)
    elif len(votes) == 1 and given and given != said:
        reader.findings.error(
            origin, left, f"The labels say that rows are {said}, but demand_rows or --rows says {given}."
        )
    elif not votes and not given:
        message = "The matrix's rows are read as origins. Confirm it with demand_rows in a study, or with --rows."
        reader.findings.ask(origin, left, message)
    if given:
        return given, "as given"
    return (said, f'the label "{votes[said]}"') if said else (ORIGINS, "the default")


def _votes(grid: Grid, top: int, left: int, totals: tuple[Iterable[str], Iterable[str]]) -> Iterator[Vote]:
    # "To" beside a date gives the period of the count.
    has_value = any(character.isdigit() for character in cell_text(grid.at(top - 1, left + 1)))
    above = "" if has_value else cell_text(grid.at(top - 1, left))
    beside = [cell_text(grid.at(row, left - 1)) for row in (top, top + 1)]
    under = grid.rows.get(top + 1, [])
    over_rows = cell_text(grid.at(top + 1, left)) if len(under) - under.count(None) == 1 else ""
    yield from _corner_votes(cell_text(grid.at(top, left)), (*beside, over_rows))
    for text in (above, *beside, over_rows, *totals[0]):
        if _is_label(text) and len(SIDE.findall(text)) == 1:  # "Origin-destination" is a title
            yield from _vote(text, of_rows=True)
    for text in (cell_text(grid.at(top - 1, left + 1)), *totals[1]):
        if _is_label(text) and len(SIDE.findall(text)) == 1:
            yield from _vote(text, of_rows=False)
    for row in grid.rows.values():
        for text in (cell for cell in row[: left + 2] if type(cell) is str and len(cell) > 8):
            for match in SENTENCE.finditer(text):
                is_origin, of_rows = bool(match[2]), match[1].casefold() == "row"
                yield Vote(ORIGINS if is_origin == of_rows else DESTINATIONS, match[0])


def _corner_votes(corner: str, row_labels: Iterable[str]) -> Iterator[Vote]:
    """A corner names the rows, unless it points across, or the rows have a label of their own, as pandas gives them."""
    sides, ways = list(SIDE.finditer(corner)), list(WAY.finditer(corner))
    if sides and len(ways) == len(sides):
        yield Vote(ORIGINS if bool(sides[0][1]) == bool(ways[0][1]) else DESTINATIONS, corner)
    elif len(sides) == 1 and any(_is_label(text) and _is_opposite(text, corner) for text in row_labels):
        return
    elif _is_label(corner) or (len(sides) == 1 and sides[0][0].casefold() not in ("from", "to")):
        yield from _vote(corner, of_rows=True)


def starts_trips(text: str) -> bool | None:
    """Whether a heading names the origin or the destination. None if it names neither, or both."""
    sides = list(SIDE.finditer(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    return bool(sides[0][1]) if len(sides) == 1 else None


def _is_opposite(first: str, second: str) -> bool:
    return {starts_trips(first), starts_trips(second)} == {True, False}


def _is_label(text: str) -> bool:
    """It names a side and says no more, unlike "Monday to Friday"."""
    return all(FILLER.fullmatch(word) for word in re.findall(r"[^\W_]+", SIDE.sub(" ", text)))


def _vote(text: str, *, of_rows: bool) -> Iterator[Vote]:
    """A corner such as "to \\ from" names the rows first."""
    if match := SIDE.search(text):
        yield Vote(ORIGINS if bool(match[1]) == of_rows else DESTINATIONS, text)
