"""How a table and its columns are described to the reader."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Kind(StrEnum):
    TEXT = "text"
    CHOICE = "choice"
    RANGE = "range"
    COUNT = "count"
    NUMBER = "number"
    SHARE = "share"
    MONEY = "money"
    HOURS = "hours"
    MINUTES = "minutes"
    YEARS = "years"
    KM = "km"
    RATE = "rate"
    INTERVAL = "interval"
    """Between failures."""
    AMOUNT = "amount"
    """A column of the user's own, whose unit is only a label."""


TEXT_KINDS = (Kind.TEXT, Kind.CHOICE, Kind.RANGE)
RATE_KINDS = (Kind.RATE, Kind.INTERVAL)


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    default: str = ""
    synonyms: str = ""
    """Other headings, without their unit, separated by commas."""
    required: bool = False
    may_be_blank: bool = False
    """Of a required column: only its heading is required."""
    may_be_date: bool = False
    """Of text, which otherwise refuses a date as a name that Excel has spoilt."""
    has_unit: bool = False
    """Of text that holds figures. Its own reader works out their unit, from the words that the layout keeps."""
    overrides: bool = False
    """Whether a figure here takes the place of the other figures of its kind in the row."""
    is_later: bool = False
    """Whether a saved study may be older than the column. A heading that is only like it is then no error."""
    positive: bool = False
    least: float = 0.0
    most: float = 1e30
    choices: tuple[str, ...] = ()
    per: str | None = None
    """What a rate or an amount is per, and what an interval is in."""
    scale: float = 1.0
    label: str = ""
    """The unit of an amount."""
    counted_for: str = ""
    """A word that any other unit of time must come with, because without it that unit could mean two things."""


class Quotes(NamedTuple):
    """The columns that name a row in a table of quoted prices."""

    variant: str
    bidder: str


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    purpose: str
    columns: tuple[Column, ...]
    synonyms: str = ""
    quotes: Quotes | None = None
    """Such a table may also hold subtotals, footers and rows that decline to quote."""
    is_later: bool = False
    """As for a column."""

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)
