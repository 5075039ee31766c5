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

    def cell(self, column: str | int | None = None) -> str:
        if not self.row:
            return self.sheet
        index = self.columns.get(column) if isinstance(column, str) else column
        index = min(self.columns.values(), default=0) if index is None else index
        return f"{self.sheet}!{column_letters(index)}{self.row}"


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
            longest = max(len(problem.place) for problem in mine)
            width = longest + 3 if longest else 0
            lines += [f"  {problem.place.ljust(width)}{problem.message}" for problem in mine[:MOST_LISTED]]
            if len(mine) > MOST_LISTED:
                lines.append(f"  ... and {len(mine) - MOST_LISTED:,} more.")
        return "\n".join(lines)


@dataclass
class Findings:
    """Errors stop the run. Warnings do not, and the same warning in many cells is given once."""

    errors: dict[Problem, None] = field(default_factory=dict)
    _warnings: dict[str, list[str]] = field(default_factory=dict)

    def error(self, origin: Origin, column: str | int | None, message: str) -> None:
        self.errors[Problem(origin.file, origin.cell(column), message)] = None

    def warn(self, origin: Origin, column: str | int | None, message: str) -> None:
        self._warnings.setdefault(message, []).append(f"{origin.file} {origin.cell(column)}".strip())

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"{places[0]}{f' and {len(places) - 1:,} more' if len(places) > 1 else ''}: {message}"
            for message, places in self._warnings.items()
        )
