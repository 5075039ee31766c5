"""Works out from a matrix's labels whether its rows are the origins or the destinations of trips."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from alloc.files.cells import Grid, cell_text
from alloc.tables.reader import Reader

ORIGINS, DESTINATIONS = "origins", "destinations"
_TRIP_END = r"(?:(origins?|from|entry|entries|boardings?)|destinations?|dest|to|exits?|alightings?)"
TRIP_END = re.compile(rf"(?i)(?<![^\W_]){_TRIP_END}(?![^\W_])")
"""A word for one end of a trip. Group 1 matches only if the word means the origin."""
FILLER = re.compile(
    r"(?i)stations?|stops?|zones?|codes?|names?|ids?|trips|passengers|travell?ing|totals?|all|down|across"
)
DIRECTION = re.compile(r"(?i)(↓|⬇|\bdown\b|\brows?\b)|→|➡|\bacross\b|\bcolumns?\b")
"""An arrow or word that points down the rows or across the columns. Group 1 matches only if it points down."""
SENTENCE = re.compile(rf"(?i)\b(row|column)s?\s*(?:[:=]|are|is|show|give)\s*(?:the\s+)?{_TRIP_END}\b")
"""A statement such as "Rows are origins". Group 1 is "row" or "column", and group 2 matches only for origins."""


class LabelEvidence(NamedTuple):
    """What one label implies about a trip matrix: `rows_are` says whether its rows are ORIGINS or DESTINATIONS."""

    rows_are: str
    label: str


def orientation(
    reader: Reader, grid: Grid, corner: tuple[int, int], totals: tuple[Iterable[str], Iterable[str]], given: str | None
) -> tuple[str, str]:
    """Return whether a matrix's rows are ORIGINS or DESTINATIONS, and the reason. Report any conflict or doubt.

    `corner` is the (row, column) where the two lines of labels meet. `totals` holds the labels of the columns of
    totals, and those of the rows of totals. `given` is the user's own statement, or None.
    """
    origin, left = grid.origin(corner[0]), corner[1]
    labels_by_meaning = {each.rows_are: each.label for each in reversed(list(_all_evidence(grid, *corner, totals)))}
    said = next(iter(labels_by_meaning), None)
    if len(labels_by_meaning) > 1 and not given:
        message = "The labels disagree on whether rows are origins. Set demand_rows in a study, or give --rows."
        reader.findings.error(origin, left, message)
    elif len(labels_by_meaning) == 1 and given and given != said:
        reader.findings.error(
            origin, left, f"The labels say that rows are {said}, but demand_rows or --rows says {given}."
        )
    elif not labels_by_meaning and not given:
        message = "The matrix's rows are read as origins. Confirm it with demand_rows in a study, or with --rows."
        reader.findings.ask(origin, left, message)
    if given:
        return given, "as given"
    return (said, f'the label "{labels_by_meaning[said]}"') if said else (ORIGINS, "the default")


def _all_evidence(
    grid: Grid, top: int, left: int, totals: tuple[Iterable[str], Iterable[str]]
) -> Iterator[LabelEvidence]:
    """Yield each sign of whether a trip matrix's rows are origins, from its corner, labels, totals and notes."""
    # "To" beside a date gives the period of the count.
    has_value = any(character.isdigit() for character in cell_text(grid.at(top - 1, left + 1)))
    above = "" if has_value else cell_text(grid.at(top - 1, left))
    beside = [cell_text(grid.at(row, left - 1)) for row in (top, top + 1)]
    under = grid.rows.get(top + 1, [])
    over_rows = cell_text(grid.at(top + 1, left)) if len(under) - under.count(None) == 1 else ""
    yield from _corner_evidence(cell_text(grid.at(top, left)), (*beside, over_rows))
    for text in (above, *beside, over_rows, *totals[0]):
        if _is_label(text) and len(TRIP_END.findall(text)) == 1:  # "Origin-destination" is a title
            yield from _label_evidence(text, of_rows=True)
    for text in (cell_text(grid.at(top - 1, left + 1)), *totals[1]):
        if _is_label(text) and len(TRIP_END.findall(text)) == 1:
            yield from _label_evidence(text, of_rows=False)
    for row in grid.rows.values():
        for text in (cell for cell in row[: left + 2] if type(cell) is str and len(cell) > 8):
            for match in SENTENCE.finditer(text):
                is_origin, of_rows = bool(match[2]), match[1].casefold() == "row"
                yield LabelEvidence(ORIGINS if is_origin == of_rows else DESTINATIONS, match[0])


def _corner_evidence(corner: str, row_labels: Iterable[str]) -> Iterator[LabelEvidence]:
    """Yield what the text in a trip matrix's corner says, if anything, on whether the rows are origins.

    A corner such as "From" describes the rows, unless an arrow in it points to the columns. It is ignored if the rows
    have a label of their own that says the reverse, as when pandas writes "destination" above "origin".
    """
    ends, directions = list(TRIP_END.finditer(corner)), list(DIRECTION.finditer(corner))
    if ends and len(directions) == len(ends):
        yield LabelEvidence(ORIGINS if bool(ends[0][1]) == bool(directions[0][1]) else DESTINATIONS, corner)
    elif len(ends) == 1 and any(_is_label(text) and _is_opposite(text, corner) for text in row_labels):
        return
    elif _is_label(corner) or (len(ends) == 1 and ends[0][0].casefold() not in ("from", "to")):
        yield from _label_evidence(corner, of_rows=True)


def names_origin(text: str) -> bool | None:
    """Return True if a heading names a trip's origin, False if its destination, and None if neither or both."""
    ends = list(TRIP_END.finditer(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    return bool(ends[0][1]) if len(ends) == 1 else None


def _is_opposite(first: str, second: str) -> bool:
    """Return whether one text names a trip's origin and the other its destination."""
    return {names_origin(first), names_origin(second)} == {True, False}


def _is_label(text: str) -> bool:
    """Return whether text could label a trip matrix's origins or destinations: "From station", not "Monday to Friday".

    It may hold only words such as "from", "to" and "origin", and neutral ones such as "station" and "code".
    """
    return all(FILLER.fullmatch(word) for word in re.findall(r"[^\W_]+", TRIP_END.sub(" ", text)))


def _label_evidence(text: str, *, of_rows: bool) -> Iterator[LabelEvidence]:
    """Yield whether a trip matrix's rows are origins or destinations, as implied by a label such as "From" or "To".

    `of_rows` says that the label describes the rows, and not the columns. Nothing is yielded if it has no such word. Of
    several the first counts, because a corner cell such as "to / from" names the rows first.
    """
    if match := TRIP_END.search(text):
        yield LabelEvidence(ORIGINS if bool(match[1]) == of_rows else DESTINATIONS, text)
