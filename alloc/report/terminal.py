"""Tables in the terminal. Users' text is never read as markup."""

import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from alloc.report.tables.table import TEXT_KINDS, Field, Table, as_text

MOST_ROWS = 300
PIPED_WIDTH = 200


def print_results(parts: Iterable[Table | str]) -> None:
    """Print each text and table in turn, leaving out the tables that have no rows."""
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = PIPED_WIDTH
    for part in parts:
        if isinstance(part, str):
            console.print(_wrapped(part, console), soft_wrap=True)
        elif part.rows:
            _print_table(console, part)


def _wrapped(text: str, console: Console) -> str:
    """Return the text wrapped to the terminal's width, only between words, so that no figure is broken.

    Output that is piped is not wrapped.
    """
    text = text.encode("utf-8", "replace").decode()  # the text may hold a file name that is not UTF-8
    if not console.is_terminal:
        return text
    lines = (
        textwrap.fill(line, console.width, break_long_words=False, break_on_hyphens=False) for line in text.split("\n")
    )
    return "\n".join(lines)


def _print_records(console: Console, table: Table, columns: Sequence[Sequence[str]]) -> None:
    """Print a table with one figure a line, for a window in which not even one column fits beside the labels."""
    console.print()
    console.print(table.title, style="bold")
    for row in zip(*columns, strict=True):
        for field, cell in zip(table.fields, row, strict=True):
            if cell:
                line = f"{field.heading}: {cell}"
                console.print(line if len(line) <= console.width else f"{field.heading}:\n{cell}", soft_wrap=True)
        console.print()


def _least_width(field: Field, cells: Sequence[str]) -> int:
    """Return the least width of a column that breaks no word or figure. Only the heading and long text may wrap."""
    unbroken = field.heading.split()
    for cell in cells:
        may_wrap = field.kind in TEXT_KINDS and len(cell) > 20
        unbroken += cell.split() if may_wrap else [cell]
    return max(map(len, unbroken), default=1)


def _print_table(console: Console, table: Table) -> None:
    """Print a table, in several pieces if it is too wide for the window, so that no figure is broken.

    Each piece repeats the first one or two columns, which label the rows.
    """
    columns = list(zip(*([as_text(*cell) for cell in table.cells(row)] for row in table.rows[:MOST_ROWS]), strict=True))
    least = [_least_width(field, cells) for field, cells in zip(table.fields, columns, strict=True)]

    def width_needed(indices: Iterable[int]) -> int:
        return sum(least[i] + 2 for i in indices)

    labels = [0, 1] if len(columns) > 2 and table.fields[1].kind == "text" else [0]
    pieces = [labels.copy()]
    for index in range(len(labels), len(columns)):
        if len(pieces[-1]) > len(labels) and width_needed([*pieces[-1], index]) > console.width:
            pieces.append(labels.copy())
        pieces[-1].append(index)
    if any(width_needed(piece) > console.width for piece in pieces):
        _print_records(console, table, columns)
        pieces = []
    for number, piece in enumerate(pieces):
        drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        spare = max(0, console.width - width_needed(piece))
        for i in piece:
            field = table.fields[i]
            longest = max(*map(len, columns[i]), min(len(field.heading), 14))
            wanted = max(0, min(60, longest) - least[i])
            extra = min(spare, wanted)
            spare -= extra
            drawn.add_column(
                Text(field.heading),
                justify="left" if field.kind in TEXT_KINDS else "right",
                width=least[i] + extra,
                overflow="fold",
            )
        for row in zip(*(columns[i] for i in piece), strict=True):
            drawn.add_row(*map(Text, row))
        console.print()
        console.print(f"{table.title} (continued)" if number else table.title, style="bold")
        console.print(drawn)
    if len(table.rows) > MOST_ROWS:
        console.print(f"... and {len(table.rows) - MOST_ROWS:,} more rows. Use --json or --out for them all.")
    if table.note:
        console.print(_wrapped(table.note, console), style="dim", soft_wrap=True)
