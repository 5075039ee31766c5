"""Tables in the terminal. Users' text is never read as markup."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from alloc.report.table import TEXT_KINDS, Table, as_text

MOST_ROWS = 300
PIPED_WIDTH = 200


def print_results(parts: Iterable[Table | str]) -> None:
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = PIPED_WIDTH
    for part in parts:
        if isinstance(part, str):
            console.print(part, soft_wrap=True)
        elif part.rows:
            _print_table(console, part)


def _print_table(console: Console, table: Table) -> None:
    rows = [[as_text(*cell) for cell in table.cells(row)] for row in table.rows[:MOST_ROWS]]
    drawn, needed = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True), 0
    for field, cells in zip(table.fields, zip(*rows, strict=True), strict=True):
        is_text = field.kind in TEXT_KINDS
        unbroken = [*field.heading.split(), *(part for cell in cells for part in (cell.split() if is_text else [cell]))]
        least = max(map(len, unbroken), default=1)
        needed += least + 2
        width = min(60, max(least, *map(len, cells), min(len(field.heading), 14)))
        drawn.add_column(
            Text(field.heading),
            justify="left" if is_text else "right",
            min_width=least,
            max_width=max(least, width),
            overflow="fold",
        )
    for row in rows:
        drawn.add_row(*map(Text, row))
    console.print()
    console.print(table.title, style="bold")
    # A table too wide for the window runs on, so that no figure is ever cut short.
    console.print(drawn, width=max(console.width, needed), crop=False)
    if len(table.rows) > MOST_ROWS:
        console.print(f"... and {len(table.rows) - MOST_ROWS:,} more rows. Use --json or --out for them all.")
    if table.note:
        console.print(table.note, style="dim", soft_wrap=True)
