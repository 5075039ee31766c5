"""Tells a table's own rows from its totals, notes and footers."""

import re
from collections.abc import Callable, Iterator

from alloc.files.cells import Cell, Grid, cell_text
from alloc.study.problems import Findings, Origin
from alloc.tables.columns import Kind
from alloc.tables.layout import Layout, is_figure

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
SUBTOTAL = re.compile(r"(?i)(sub-?)?total:?")


def data_rows(
    grid: Grid,
    layout: Layout,
    known: Callable[[str], object],
    findings: Findings,
    note: Callable[[Origin, None, str, str], None],
) -> Iterator[tuple[Origin, list[Cell]]]:
    header = grid.rows[layout.row]
    body = [(number, row) for number, row in grid.rows.items() if number > layout.last_row]
    used = sorted(layout.headings)
    labels = [index for index in used if layout.headings[index].column.kind == Kind.TEXT]
    last_full = next((number for number, row in reversed(body) if len(row) - row.count(None) > 1), layout.row)
    prices = [index for index in used if layout.table.quotes and layout.headings[index].column.kind == Kind.MONEY]
    last_priced = next(
        (
            at
            for at, row in reversed(body)
            if any(is_figure(cell) for i, cell in enumerate(row) if i in prices and cell)
        ),
        0,
    )
    regular = any(len(row) == len(header) for _, row in body)
    alternative, supplier = (layout.columns.get(name, -1) for name in layout.table.quotes or ("", ""))
    apart, previous = False, layout.last_row
    for number, row in body:
        origin = Origin(grid.file, grid.name, number, layout.columns)
        apart, previous = number > last_full and (apart or number > previous + 1), number
        filled = [index for index in used if index < len(row) and row[index] is not None]
        first = cell_text(next(cell for cell in row if cell is not None))
        label = next((cell_text(row[index]) for index in labels if index in filled), first)
        subtotal = prices and alternative in filled and SUBTOTAL.fullmatch(cell_text(row[alternative]))
        if row == header or not filled:
            skipped = "repeated headings" if filled else "outside the table"
        elif any(_is_total(row, text, filled, labels) and not known(text) for text in {first, label}):
            skipped = "a total"
        elif subtotal and (subtotal[1] or supplier not in filled or "total" not in cell_text(row[supplier]).casefold()):
            skipped = "a total"
            if not subtotal[1]:  # Total is also a firm's name
                findings.warn(
                    origin, alternative, f'"{subtotal[0]}" is taken for a total. Rename it if it is an offer.'
                )
        elif _is_note(row, filled, first, apart, number > last_full) and not known(first):
            skipped = "a note"
            if len(filled) == 1 and len(first.split()) < 4 and not _is_note(row, filled, first, False, False):
                findings.warn(origin, filled[0], f'"{first}" stands alone below the table, and is taken for a note.')
        elif prices and _is_declined(row, [index for index in filled if index not in labels], filled):
            skipped = "no offer made"
        elif (
            0 < last_priced < number
            and set(filled) <= set(labels)
            and not any(known(cell_text(row[i])) for i in filled)
        ):
            skipped = "a footer"
            findings.warn(origin, filled[0], "A row below the last price, with no figures, is taken for a footer.")
        else:
            if grid.separator and len(row) > len(header) and (regular or any(row[len(header) :])):
                message = f'The row has more cells than headings. Put quotes round text with "{grid.separator}" in it.'
                findings.error(origin, len(header), message)
            else:
                yield origin, row
            continue
        note(origin, None, first, f"row skipped: {skipped}")


def _is_total(row: list[Cell], first: str, filled: list[int], labels: list[int]) -> bool:
    """`first` is the row's first label, and `labels` are the table's text columns."""
    if not TOTAL.fullmatch(first):
        return False
    others = [row[index] for index in labels if index in filled and cell_text(row[index]) != first]
    return not others or (first.casefold().rstrip(":") in ("total", "grand total") and all(map(is_figure, others)))


def _is_note(row: list[Cell], filled: list[int], first: str, apart: bool, at_end: bool) -> bool:
    if len(filled) == 1:
        worded = apart or bool(NOTE.fullmatch(first)) or (at_end and ":" in first)
    else:
        worded = bool(NOTE_LABEL.match(first))
    return worded and all(type(row[index]) is str and not is_figure(row[index]) for index in filled)


def _is_declined(row: list[Cell], figures: list[int], filled: list[int]) -> bool:
    """A row that says "no bid", or has dashes where all its figures would be."""
    if figures:
        return all(type(row[index]) is str and DECLINED.fullmatch(row[index]) for index in figures)
    return any(DECLINED.fullmatch(cell_text(row[index])) for index in filled)
