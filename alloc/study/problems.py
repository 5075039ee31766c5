"""The types for errors and warnings about the input, and for the file, sheet and cell that each refers to.

Errors are collected while the input is read, and then raised together as one InputError.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from alloc.study.names import counted

MOST_LISTED = 200


def column_letters(index: int) -> str:
    """Return the spreadsheet letters of a column counted from 0: A for 0, and AA for 26."""
    leading = column_letters(index // 26 - 1) if index >= 26 else ""
    return leading + chr(ord("A") + index % 26)


class Origin(NamedTuple):
    """The file, sheet and row from which a record was read.

    `row` counts from 1, and 0 stands for the whole sheet. `columns` gives the position of each named column, from 0.
    """

    file: str
    sheet: str = ""
    row: int = 0
    columns: Mapping[str, int] = {}
    is_transposed: bool = False
    """Whether the table lies on its side in the file, so that `row` is really a column there."""

    def cell(self, column: str | int | None = None) -> str:
        """Return the address, such as "Catalog!F14", of the row's cell in a column given by name or position.

        With None or an unknown name, the row's first named column is used. With no row, only the sheet is named.
        """
        if not self.row:
            return self.sheet
        index = self.columns.get(column) if isinstance(column, str) else column
        index = min(self.columns.values(), default=0) if index is None else index
        across, down = (self.row - 1, index + 1) if self.is_transposed else (index, self.row)
        return f"{self.sheet}!{column_letters(across)}{down}"


class Problem(NamedTuple):
    """One fault in the input: its file, its place (usually a cell), and a message that says how to mend it."""

    file: str
    place: str
    message: str

    def __str__(self) -> str:
        return ": ".join(part for part in (f"{self.file} {self.place}".strip(), self.message) if part)


class InputError(ValueError):
    """The error for wrong input. `problems` lists each fault with its file, its cell and how to mend it."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem("", "", problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = []
        for file in dict.fromkeys(problem.file for problem in self.problems):
            in_file = [problem for problem in self.problems if problem.file == file]
            if not file:
                lines += [str(problem) for problem in in_file]
                continue
            lines.append(f"{file} has {counted(len(in_file), 'problem')}:")
            places_of: dict[str, list[str]] = {}
            for problem in in_file:
                places_of.setdefault(problem.message, []).append(problem.place)
            rows = [(_and_more(places), message) for message, places in places_of.items()]
            longest = max(len(place) for place, _ in rows)
            lines += [
                f"  {place.ljust(longest + 3 if longest else 0)}{message}" for place, message in rows[:MOST_LISTED]
            ]
            if len(rows) > MOST_LISTED:
                lines.append(f"  ... and {len(rows) - MOST_LISTED:,} more.")
        return "\n".join(lines)


def _and_more(places: list[str]) -> str:
    """Return the first of some cell addresses with a count of the others, as in "Catalog!F14 and 3 more"."""
    return f"{places[0]} and {len(places) - 1:,} more" if len(places) > 1 else places[0]


@dataclass
class Findings:
    """The errors, warnings and questions that are collected while input is read and checked.

    Errors stop the run. Warnings do not, and the same warning in many cells is given once. A question is a warning that
    a figure may have been misread, so questions are listed first.
    """

    errors: dict[Problem, None] = field(default_factory=dict)
    _warnings: dict[str, list[str]] = field(default_factory=dict)
    _questions: dict[str, list[str]] = field(default_factory=dict)

    def error(self, origin: Origin, column: str | int | None, message: str) -> None:
        self.errors[Problem(origin.file, origin.cell(column), message)] = None

    def withdraw(self, origin: Origin, column: str) -> None:
        """Remove the errors on one cell, which has been replaced or read again."""
        for problem in [each for each in self.errors if each[:2] == (origin.file, origin.cell(column))]:
            del self.errors[problem]

    def warn(self, origin: Origin, column: str | int | None, message: str) -> None:
        self._warnings.setdefault(message, []).append(f"{origin.file} {origin.cell(column)}".strip())

    def ask(self, origin: Origin, column: str | int | None, message: str) -> None:
        """Record a question: a warning that the figure in this cell may have been misread."""
        self._questions.setdefault(message, []).append(f"{origin.file} {origin.cell(column)}".strip())

    def raise_errors(self) -> None:
        """Raise one InputError with all the errors collected so far, if there are any."""
        if self.errors:
            raise InputError(self.errors)

    @property
    def questions(self) -> tuple[str, ...]:
        """The text of each warning that a value may have been misread, starting with its file and cell."""
        return _with_places(self._questions)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every warning, starting with its file and cell, with suspected misreadings first."""
        return *self.questions, *_with_places(self._warnings)


def _with_places(messages: Mapping[str, list[str]]) -> tuple[str, ...]:
    """Return each message prefixed with the first cell in which it arose and a count of its other cells."""
    return tuple(f"{_and_more(places)}: {message}".removeprefix(": ") for message, places in messages.items())
