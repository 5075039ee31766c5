"""The limits on a file's size. They hold for the whole file, with all its sheets and all that it packs."""

from dataclasses import dataclass

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_SHEETS = 1_000
MAX_FILE_ROWS = 2_000_000
MAX_CELLS = 20_000_000
MAX_TEXT = 32_767


class FileFault(ValueError):
    """A whole file cannot be read. The message says why, and what to do."""


@dataclass
class Allowance:
    """What is left for one file. Each reader spends before it expands anything."""

    bytes: int = MAX_UNPACKED_BYTES
    sheets: int = MAX_SHEETS
    rows: int = MAX_FILE_ROWS
    cells: int = MAX_CELLS

    def unpack(self, size: int) -> None:
        self.bytes -= size
        if self.bytes < 0:
            raise FileFault(f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")

    def spend(self, *, sheets: int = 0, rows: int = 0, cells: int = 0) -> None:
        self.sheets, self.rows, self.cells = self.sheets - sheets, self.rows - rows, self.cells - cells
        if self.cells < 0 or self.rows < 0 or self.sheets < 0:
            raise FileFault(
                f"The file is beyond the limit of {MAX_SHEETS:,} sheets, {MAX_FILE_ROWS:,} rows or {MAX_CELLS:,} "
                "cells in all. Remove what the study does not need."
            )


def too_large(sheet: str) -> FileFault:
    return FileFault(
        f'The sheet "{sheet}" is beyond the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns. '
        "Remove what the study does not need."
    )
