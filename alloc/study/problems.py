"""Where input came from, and what is wrong with it. Problems are collected, then raised once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from alloc.study.names import counted

MOST_LISTED = 200


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Origin(NamedTuple):
    """A row of a sheet. `columns` gives the position of each named column, from 0."""

    file: str
    sheet: str = ""
    row: int = 0
    columns: Mapping[str, int] = {}
    is_transposed: bool = False
    """Whether the row is a column of the file."""

    def cell(self, column: str | int | None = None) -> str:
        if not self.row:
            return self.sheet
        index = self.columns.get(column) if isinstance(column, str) else column
        index = min(self.columns.values(), default=0) if index is None else index
        across, down = (self.row - 1, index + 1) if self.is_transposed else (index, self.row)
        return f"{self.sheet}!{column_letters(across)}{down}"


class Problem(NamedTuple):
    file: str
    place: str
    message: str

    def __str__(self) -> str:
        return ": ".join(part for part in (f"{self.file} {self.place}".strip(), self.message) if part)


class InputError(ValueError):
    """The input is wrong. `problems` lists each fault with its file, its cell and how to mend it."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem("", "", problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = []
        for file in dict.fromkeys(problem.file for problem in self.problems):
            mine = [problem for problem in self.problems if problem.file == file]
            if not file:
                lines += [str(problem) for problem in mine]
                continue
            lines.append(f"{file} has {counted(len(mine), 'problem')}:")
            places_of: dict[str, list[str]] = {}
            for problem in mine:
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
    return f"{places[0]} and {len(places) - 1:,} more" if len(places) > 1 else places[0]


@dataclass
class Findings:
    """Errors stop the run. Warnings do not, and the same warning in many cells is given once.

    A question is a warning that a figure may be misread, so it comes first.
    """

    errors: dict[Problem, None] = field(default_factory=dict)
    _warnings: dict[str, list[str]] = field(default_factory=dict)
    _questions: dict[str, list[str]] = field(default_factory=dict)

    def error(self, origin: Origin, column: str | int | None, message: str) -> None:
        self.errors[Problem(origin.file, origin.cell(column), message)] = None

    def warn(self, origin: Origin, column: str | int | None, message: str) -> None:
        self._warnings.setdefault(message, []).append(f"{origin.file} {origin.cell(column)}".strip())

    def ask(self, origin: Origin, column: str | int | None, message: str) -> None:
        self._questions.setdefault(message, []).append(f"{origin.file} {origin.cell(column)}".strip())

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)

    @property
    def questions(self) -> tuple[str, ...]:
        return _placed(self._questions)

    @property
    def warnings(self) -> tuple[str, ...]:
        """With the questions first."""
        return *self.questions, *_placed(self._warnings)


def _placed(messages: Mapping[str, list[str]]) -> tuple[str, ...]:
    return tuple(f"{_and_more(places)}: {message}".removeprefix(": ") for message, places in messages.items())
