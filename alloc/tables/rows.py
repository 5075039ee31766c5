"""Separates a table's rows of data from its totals, notes and footers."""

import re
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import NamedTuple

from alloc.files.cells import Cell, Grid, cell_text
from alloc.study.problems import Findings, Origin
from alloc.tables.columns import Kind
from alloc.tables.figures.values import figure_of
from alloc.tables.layout import Layout, is_figure
from alloc.tables.totals import adds_up

TOTAL = re.compile(
    r"((grand|sub)[ -]?)?totals?\b.*|.*\b(sub-?)?totals?:?"
    r"|(vat|gst|tax)\b[ \d.,%()@]*|sum:?|summe|gesamt|average|[合总總小][计計]",
    re.I,
)
DECLINED = re.compile(r"no (bid|offer|quote)|not (offered|bid|quoted)|declined|[-–—]+", re.I)
NOTE_LABEL = re.compile(r"(notes?|sources?|prepared by)\s*:|notes?$|\*+$", re.I)
NOTE = re.compile(
    r"(notes?|source|sources|remarks?|n\.?b|prepared|generated|exported|page)\b.*|[*#(†].*|.*[.!]|(\S+ ){4}.*", re.I
)
PERCENTAGE = re.compile(r"(\d{1,2}(?:[.,]\d{1,2})?) ?%")
MOST_SUMS_TRIED = 200
"""The limit on how many rows of one table are tested for being a sum, as each test reads all the rows above."""
SUBTOTAL = re.compile(r"(?i)(sub-?)?total:?")


class _Skip(NamedTuple):
    """The decision to skip a row: what the row is taken for (`reason`), and why (`evidence`)."""

    reason: str
    evidence: str
    doubt: str = ""
    """A warning to give if the row may have been meant as data, or else ""."""
    column: int | None = None
    """The index of the column at which the warning points."""


def data_rows(
    grid: Grid,
    layout: Layout,
    known: Callable[[str], object],
    findings: Findings,
    note: Callable[[Origin, None, str, str, str], None],
) -> Iterator[tuple[Origin, list[Cell]]]:
    """Yield the sheet location and cells of each row of data under the headings, and pass each skipped row to `note`.

    A row that starts with a name accepted by `known` is never taken for a note, or for a total by its figures. A row of
    a CSV file with more cells than headings is an error.
    """
    body = _TableBody(grid, layout, known)
    is_apart, previous = False, layout.last_row
    for number, row in body.rows:
        origin = grid.origin(number, layout.columns)
        follows_blank_row = number > previous + 1
        is_apart = number > body.last_full and (is_apart or follows_blank_row)
        previous = number
        if skip := body.skip(number, row, is_apart):
            note(origin, None, _first_text(row), f"row skipped: {skip.reason}", skip.evidence)
            if skip.doubt:
                findings.warn(origin, skip.column, skip.doubt)
        elif body.overflows(row):
            message = f'The row has more cells than headings. Put quotes round text with "{grid.separator}" in it.'
            findings.error(origin, len(body.header), message)
        else:
            body.count(row)
            yield origin, row


class _TableBody:
    """The rows under a table's headings, with the tests that tell which of them are not data.

    In the methods, `filled` lists the indices of the table's columns in which the row has a value.
    """

    def __init__(self, grid: Grid, layout: Layout, known: Callable[[str], object]) -> None:
        self.header, self._is_text_file, self._known = grid.rows[layout.row], bool(grid.separator), known
        self.rows = [(number, row) for number, row in grid.rows.items() if number > layout.last_row]
        kinds = {index: layout.headings[index].column.kind for index in sorted(layout.headings)}
        self._used, self._counted, self._sums_left = list(kinds), list[list[Cell]](), MOST_SUMS_TRIED
        self._labels = [index for index, kind in kinds.items() if kind == Kind.TEXT]
        self._prices = [index for index, kind in kinds.items() if kind == Kind.MONEY and layout.table.quotes]
        self._variant, self._bidder = (layout.columns.get(name, -1) for name in layout.table.quotes or ("", ""))
        self._has_whole_rows = any(len(row) == len(self.header) for _, row in self.rows)
        self.last_full = self._last(lambda row: len(row) - row.count(None) > 1, layout.row)
        """The number of the last row that has more than one cell filled in."""
        self._last_priced = self._last(self._has_price, 0) if self._prices else 0

    def skip(self, number: int, row: list[Cell], is_apart: bool) -> _Skip | None:
        """Return why a row is to be skipped, or None if it is data.

        `is_apart` says that the row lies below the table, with a blank row between.
        """
        filled = [index for index in self._used if index < len(row) and row[index] is not None]
        if not filled:
            return _Skip("outside the table", "it has nothing under the headings")
        if row == self.header:
            return _Skip("repeated headings", "it equals the header row")
        return (
            self._skip_sum(row)
            or self._skip_tax(row)
            or self._skip_total(row, filled)
            or self._skip_note(row, filled, is_apart, number > self.last_full)
            or self._skip_declined(row, filled)
            or self._skip_footer(number, row, filled)
        )

    def overflows(self, row: list[Cell]) -> bool:
        """Return whether a row of a CSV file has more cells than headings, as when a separator is not quoted."""
        extra = row[len(self.header) :]
        return self._is_text_file and bool(extra) and (self._has_whole_rows or any(extra))

    def count(self, row: list[Cell]) -> None:
        """Remember a row, so that a later row can be recognised as a total if it is the sum of those above."""
        self._counted.append(row)

    def _skip_sum(self, row: list[Cell]) -> _Skip | None:
        """Return the reason to skip a row of a price table whose figures are the sums of the rows above, or else None.

        This finds a total in any language. A row that names a known component is never skipped. A row with no name at
        all is a total if its price adds up. A row with an unknown name is one only if every figure adds up, so that an
        offer with a misspelt name is not skipped.
        """
        names = [cell_text(row[index]) for index in self._labels if index < len(row) and row[index]]
        if not self._prices or any(map(self._known, names)):
            return None
        self._sums_left -= 1
        stated = [
            index for index in self._used if index not in self._labels and index < len(row) and figure_of(row[index])
        ]
        if not stated and self._sums_left > 0:  # the sum may stand in an unused column, such as one of line totals
            others = ((at, figure_of(cell)) for at, cell in enumerate(row) if at not in self._used)
            if any(figure and self._is_sum(at, figure) for at, figure in others if at > min(self._prices)):
                return _Skip("a total", "its figure is the sum of the rows above")
        sums = {index for index in stated if self._sums_left > 0 and self._is_sum(index, figure_of(row[index]) or 0.0)}
        if sums.intersection(self._prices) and (not names or sums == set(stated)):
            return _Skip("a total", "its price is the sum of the rows above")
        return None

    def _skip_tax(self, row: list[Cell]) -> _Skip | None:
        """Return why to skip a row such as "TVA 20%" whose only figure is that share of the prices above, or else None.

        The tax is counted towards later sums, because a gross total includes it.
        """
        share = PERCENTAGE.search(_first_text(row)) if self._prices and self._sums_left > 0 else None
        names = [cell_text(row[index]) for index in self._labels if index < len(row) and row[index]]
        stated = [at for at in self._used if at not in self._labels and at < len(row) and row[at] is not None]
        if not share or len(stated) != 1 or stated[0] not in self._prices or any(map(self._known, names)):
            return None
        net = sum(figure_of(each[stated[0]]) or 0.0 for each in self._counted if stated[0] < len(each))
        if not adds_up(figure_of(row[stated[0]]) or 0.0, net * float(share[1].replace(",", ".")) / 100):
            return None
        self.count(row)
        return _Skip("a tax", f"its price is {share[0]} of the rows above")

    def _is_sum(self, index: int, stated: float) -> bool:
        """Return whether `stated` is the sum of the last two or more figures read so far in column `index`."""
        above = [figure for each in self._counted[::-1] if index < len(each) and (figure := figure_of(each[index]))]
        return any(adds_up(stated, total, 1e-6) for total in list(accumulate(above))[1:])

    def _skip_total(self, row: list[Cell], filled: list[int]) -> _Skip | None:
        """Return the reason to skip a row if it is labelled as a total or a subtotal, or else None."""
        first = _first_text(row)
        label = next((cell_text(row[index]) for index in self._labels if index in filled), first)
        if any(_is_total(row, text, filled, self._labels) and not self._known(text) for text in {first, label}):
            return _Skip("a total", "its label")
        if not self._prices or self._variant not in filled:
            return None
        subtotal = SUBTOTAL.fullmatch(cell_text(row[self._variant]))
        if not subtotal:
            return None
        if subtotal[1]:
            return _Skip("a total", "its label")
        if self._bidder in filled and "total" in cell_text(row[self._bidder]).casefold():  # Total is also a firm
            return None
        return _Skip(
            "a total", "its label", f'"{subtotal[0]}" is taken for a total. Rename it if it is an offer.', self._variant
        )

    def _skip_note(self, row: list[Cell], filled: list[int], is_apart: bool, at_end: bool) -> _Skip | None:
        """Return the reason to skip a table row as a free-text note, or None if it is not one.

        A note is recognised by its wording or its position. A row that starts with a known name, such as a component's,
        is never a note.
        """
        first = _first_text(row)
        if not _is_note(row, filled, first, is_apart, at_end) or self._known(first):
            return None
        if len(filled) == 1 and len(first.split()) < 4 and not _is_note(row, filled, first, False, False):
            return _Skip(
                "a note",
                "it has no figure",
                f'"{first}" stands alone below the table, and is taken for a note.',
                filled[0],
            )
        return _Skip("a note", "it has no figure")

    def _skip_declined(self, row: list[Cell], filled: list[int]) -> _Skip | None:
        """Return why to skip a row of quotes that says "no bid" or has dashes for its figures, or else None."""
        figures = [index for index in filled if index not in self._labels]
        if self._prices and _is_declined(row, figures, filled):
            return _Skip("no offer made", "its words, or its dashes")
        return None

    def _skip_footer(self, number: int, row: list[Cell], filled: list[int]) -> _Skip | None:
        """Return the reason to skip a row as a footer, such as a signature line under a price table, or else None.

        A footer lies below the last price, has only text, and names no known component. `number` is the row's number,
        and `filled` lists the indices of the table's columns in which it has a value.
        """
        is_only_text = 0 < self._last_priced < number and set(filled) <= set(self._labels)
        if is_only_text and not any(self._known(cell_text(row[index])) for index in filled):
            return _Skip(
                "a footer",
                "it is below the last price",
                "A row below the last price, with no figures, is taken for a footer.",
                filled[0],
            )
        return None

    def _has_price(self, row: list[Cell]) -> bool:
        return any(index < len(row) and row[index] and is_figure(row[index]) for index in self._prices)

    def _last(self, fits: Callable[[list[Cell]], bool], otherwise: int) -> int:
        """Return the number of the last row that `fits` accepts, or `otherwise` if it accepts none."""
        return next((number for number, row in reversed(self.rows) if fits(row)), otherwise)


def _first_text(row: list[Cell]) -> str:
    """Return the text of a row's first cell that is not blank."""
    return cell_text(next(cell for cell in row if cell is not None))


def _is_total(row: list[Cell], first: str, filled: list[int], labels: list[int]) -> bool:
    """Return whether the label `first` marks the row as a total, with no other name in the row to contradict it.

    `labels` are the indices of the table's text columns, and `filled` those of the columns that the row fills.
    """
    if not TOTAL.fullmatch(first):
        return False
    others = [row[index] for index in labels if index in filled and cell_text(row[index]) != first]
    return not others or (first.casefold().rstrip(":") in ("total", "grand total") and all(map(is_figure, others)))


def _is_note(row: list[Cell], filled: list[int], first: str, apart: bool, at_end: bool) -> bool:
    """Return whether a row has no figure and is worded or placed like a note.

    `first` is the row's first text. `apart` says that a blank row separates the row from the table above, and `at_end`
    that the row is below the last one with several cells.
    """
    if len(filled) == 1:
        worded = apart or bool(NOTE.fullmatch(first)) or (at_end and ":" in first)
    else:
        worded = bool(NOTE_LABEL.match(first))
    return worded and all(type(row[index]) is str and not is_figure(row[index]) for index in filled)


def _is_declined(row: list[Cell], figures: list[int], filled: list[int]) -> bool:
    """Return whether a row of a price table shows that the supplier makes no offer, by "no bid" or by dashes.

    `filled` are the indices of the row's filled columns, and `figures` are those among them that should hold numbers.
    Every one of `figures` must hold such words or dashes. If there are no `figures`, any one of `filled` is enough.
    """
    if figures:
        return all(type(row[index]) is str and DECLINED.fullmatch(row[index]) for index in figures)
    return any(DECLINED.fullmatch(cell_text(row[index])) for index in filled)
