"""The types that specify a table and its columns, from which the reader knows what to look for."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Kind(StrEnum):
    """The kind of value that a column holds, which decides how its cells and units are read."""

    TEXT = "text"
    CHOICE = "choice"
    RANGE = "range"
    """A whole number, or a range of whole numbers such as "1 to 3"."""
    COUNT = "count"
    NUMBER = "number"
    SHARE = "share"
    """A fraction from 0 to 1, which may be written as a percentage."""
    MONEY = "money"
    HOURS = "hours"
    MINUTES = "minutes"
    YEARS = "years"
    KM = "km"
    RATE = "rate"
    """A number of failures per unit of time or distance."""
    INTERVAL = "interval"
    """A time or distance between failures."""
    AMOUNT = "amount"
    """A figure in a column that the user has added. Its unit is only a label, and is never converted."""


TEXT_KINDS = (Kind.TEXT, Kind.CHOICE, Kind.RANGE)
RATE_KINDS = (Kind.RATE, Kind.INTERVAL)


@dataclass(frozen=True)
class Column:
    """The specification of one column: its name, its kind of value, and the values that it accepts."""

    name: str
    kind: Kind
    meaning: str
    default: str = ""
    """A description, for the user, of what a blank cell means."""
    synonyms: str = ""
    """The other headings that mean this column, without their unit, separated by commas."""
    required: bool = False
    may_be_blank: bool = False
    """Whether the cells of a required column may be blank, so that only its heading is required."""
    may_be_date: bool = False
    """Whether a text column accepts a date. Other text columns refuse one, as a name that Excel has converted."""
    has_unit: bool = False
    """Whether a text column holds figures with a unit.

    The column's own reader works out the unit, from the heading and `Layout.unit_words`.
    """
    overrides: bool = False
    """Whether a figure in this column takes the place of the other figures of its kind in the row."""
    is_later: bool = False
    """Whether the column was added in a later release, so that a saved study may be older than it.

    A heading that only resembles such a column is not reported as a misspelling.
    """
    positive: bool = False
    """Whether zero is refused."""
    least: float = 0.0
    most: float = 1e30
    choices: tuple[str, ...] = ()
    per: str | None = None
    """The unit (hour, km or year) that a rate or a cost is per, or that an interval is in. None if none is fixed."""
    scale: float = 1.0
    """The factor that the column's name implies, such as 1e-6 for failures per million hours."""
    label: str = ""
    """The unit of a Kind.AMOUNT column, as the user wrote it."""
    counted_for: str = ""
    """A word that a heading must contain if its unit of time is not the column's own.

    For a delay in train-hours the word is "train", because "minutes" alone need not mean train-minutes.
    """


class Quotes(NamedTuple):
    """The names of the two columns that say, in a table of quoted prices, which variant is offered and by whom."""

    variant: str
    bidder: str


class HeadingPair(NamedTuple):
    """A count column and an exposure column, with loose headings that are accepted only if a table has both.

    For example, "Failures" is read as an observed number of failures only beside a column such as "Hours in service".
    """

    events: str
    events_headings: str
    exposure: str
    exposure_headings: str


@dataclass(frozen=True, eq=False)
class Table:
    """The specification of one table: its name, its purpose and its columns."""

    name: str
    purpose: str
    columns: tuple[Column, ...]
    synonyms: str = ""
    """The other names that the table's sheet may have, separated by commas."""
    quotes: Quotes | None = None
    """The columns that identify an offer if this is a table of quoted prices, and otherwise None.

    A table of quoted prices may also hold subtotals, footers and rows that decline to quote.
    """
    is_later: bool = False
    """Whether the table was added in a later release, so that a saved study may be older than it.

    A sheet whose name only resembles such a table's raises a question instead of an error.
    """
    pairs: tuple[HeadingPair, ...] = ()

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)
