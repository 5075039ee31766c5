"""The limits on the size of an input file. A file's sheets and archive members all count towards one total."""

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
    """The error for a file that cannot be read at all. The message says why, and what to do."""


@dataclass
class Allowance:
    """The unpacked bytes, sheets, rows and cells that one file may still use.

    A reader deducts from the allowance before it expands anything, so that a small file cannot fill the memory.
    """

    bytes: int = MAX_UNPACKED_BYTES
    sheets: int = MAX_SHEETS
    rows: int = MAX_FILE_ROWS
    cells: int = MAX_CELLS

    def unpack(self, size: int) -> None:
        """Deduct `size` unpacked bytes, and raise FileFault if the limit is passed."""
        self.bytes -= size
        if self.bytes < 0:
            raise FileFault(f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")

    def spend(self, *, sheets: int = 0, rows: int = 0, cells: int = 0) -> None:
        """Count these sheets, rows and cells against one file's size limits. Raise FileFault if one is exceeded."""
        self.sheets, self.rows, self.cells = self.sheets - sheets, self.rows - rows, self.cells - cells
        if self.cells < 0 or self.rows < 0 or self.sheets < 0:
            raise FileFault(
                f"The file is beyond the limit of {MAX_SHEETS:,} sheets, {MAX_FILE_ROWS:,} rows or {MAX_CELLS:,} "
                "cells in all. Remove what the study does not need."
            )


def too_large(sheet: str) -> FileFault:
    """Return the error to raise for a sheet that has too many rows or columns."""
    return FileFault(
        f'The sheet "{sheet}" is beyond the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns. '
        "Remove what the study does not need."
    )
