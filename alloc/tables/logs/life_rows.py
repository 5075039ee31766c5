"""The types of life data as it is read: the user's options, a row's cells, and the ages that a row stands for."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from alloc.files.cells import Cell
from alloc.study.problems import InputError, Origin
from alloc.tables.logs.layout import LogLayout

ROLES = ("age", "entry", "installed", "removed", "failed", "count", "by", "unit")
"""The parts that a column of life data can play. Each is also the field of `LifeOptions` that holds its heading."""


@dataclass(frozen=True, kw_only=True)
class LifeOptions:
    """The user's choices on how to read life data. Making one raises InputError if they cannot be used together.

    The fields from `age` to `unit` are headings of columns. `failed` may also be written COLUMN=VALUE.
    """

    age: str | None = None
    entry: str | None = None
    installed: str | None = None
    removed: str | None = None
    failed: str | None = None
    count: str | None = None
    by: str | None = None
    unit: str | None = None
    since: date | None = None
    until: date | None = None
    hours_per_year: float | None = None
    is_repaired: bool = False
    """Whether a unit that fails is repaired and runs on."""

    def __post_init__(self) -> None:
        by_dates = (self.installed, self.removed, self.since, self.until, self.hours_per_year)
        is_by_age = self.age and not any(by_dates)
        is_by_dates = self.installed and self.removed and not (self.age or self.entry)
        if not (is_by_age or is_by_dates):
            raise InputError(
                "Give the ages as --age (with any --entry), or as --installed and --removed (with any --since, --until "
                "and --hours-per-year)."
            )
        if self.since and self.until and self.until <= self.since:
            raise InputError(f"--until is {self.until}, which is not after --since, {self.since}.")

    @property
    def headings(self) -> dict[str, str]:
        """The headings that the user named, by the part that each column plays."""
        named = {role: heading for role in ROLES if (heading := getattr(self, role))}
        return named | ({"failed": self.failed.partition("=")[0].strip()} if self.failed else {})


class LifeRow(NamedTuple):
    """The cells of one row of life data, with where they stand."""

    origin: Origin
    layout: LogLayout
    cells: list[Cell]

    def cell(self, role: str) -> Cell:
        return self.layout.cell(self.cells, role)


class Spell(NamedTuple):
    """A span of age in which a unit was watched: from `entry` to `age`, at which it failed or was last seen."""

    entry: float
    age: float
    has_failed: bool


class Life(NamedTuple):
    """One spell of so many like units, with the row that gives it. `unit` names a repaired unit, or is blank."""

    origin: Origin
    group: str
    unit: str
    spell: Spell
    number: int
