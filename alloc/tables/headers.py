"""Matches headings and sheet names to the specification, whatever their case, spacing, synonym or unit."""

import re
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from alloc.study.names import Names
from alloc.tables.columns import TEXT_KINDS, Column, Kind, Table
from alloc.tables.figures.numbers import plain
from alloc.tables.figures.units import Unit, UnitError, read_unit

WORD = re.compile(r"[^\W_]+")
BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
LONGEST_HEADING = 200


class Heading(NamedTuple):
    """A recognised heading: the column that it names, and its unit. `unit` is None if the unit is not understood."""

    column: Column
    unit: Unit | None


def squash(text: str) -> str:
    """Reduce text to its letters and digits, in lower case, for comparing names."""
    return "".join(WORD.findall(plain(text).casefold()))


@cache
def _aliases(table: Table) -> dict[str, Column]:
    """Return a table's columns, keyed by each of their names and synonyms reduced to lower-case letters and digits."""
    found = {squash(word): column for column in table.columns for word in column.synonyms.split(",") if word}
    return found | {squash(column.name): column for column in table.columns}


def match_heading(text: str, table: Table) -> Heading | None:
    """Return the column of `table` that a heading names, with the heading's unit, or None if it names no column.

    The longest name or synonym that starts the heading is tried first.
    """
    if len(text) > LONGEST_HEADING:
        return None
    aliases, text = _aliases(table), plain(text)
    head, notes = BRACKETS.sub(" ", text), BRACKETS.findall(text)
    name, starts = "", []
    for word in WORD.finditer(head):
        name += word[0].casefold()
        if name in aliases:
            starts.append((aliases[name], name, head[word.end() :]))
    for column, name, rest in reversed(starts):
        if column.kind == Kind.AMOUNT:
            if not squash(rest):
                return Heading(replace(column, label=unit_label(text)), Unit())
            continue
        if column.kind in TEXT_KINDS:
            if squash(rest) in ("", "name", "names", "s"):
                return Heading(column, Unit())
            continue
        # A name such as mttr_hours states its unit, and another unit after it is a contradiction.
        own = column.name.rpartition("_")[2] if name == squash(column.name) else ""
        stated = own if own in ("hours", "minutes", "years", "km") and column.kind != Kind.NUMBER else ""
        try:
            read_unit(rest, column)
        except UnitError:
            if not _is_some_unit(rest):
                continue
        units = [note for note in notes if aliases.get(squash(note)) is not column or column.scale != 1]
        try:
            return Heading(column, read_unit(" ".join([stated, rest, *units]), column))
        except UnitError:
            return Heading(column, None)
    return None


def unit_label(text: str) -> str:
    """Return the text that a heading has in brackets, such as "kg" for "Mass (kg)"."""
    return " ".join(BRACKETS.findall(text)).strip()


def _is_some_unit(text: str) -> bool:
    """Return whether text is a valid unit of money, of an interval, of a rate or of a share."""
    for kind in (Kind.MONEY, Kind.INTERVAL, Kind.RATE, Kind.SHARE):
        try:
            read_unit(text, Column("", kind, ""))
        except UnitError:
            continue
        return True
    return False


def likely_meant(text: str, table: Table) -> Column | None:
    """Return the column of which an unknown heading is probably a misspelling, or None if no column is close."""
    aliases, written = _aliases(table), squash(BRACKETS.sub(" ", text))
    # A bidder's name changes no figure, and its synonyms are close to ordinary headings such as "Contract".
    bidder = table.quotes.bidder if table.quotes else None
    alike = (
        alias for alias, column in aliases.items() if len(alias) > 4 and column.name != bidder and not column.is_later
    )
    close = Names(alias for alias in alike if abs(len(alias) - len(written)) < 2).closest(written, 0.82)
    return aliases[close] if close else None


def sheet_key(name: str) -> str:
    """Return a sheet's name for comparison: its letters and digits, without a file ending or a leading number."""
    return squash(re.sub(r"(?i)^\d+[ ._)-]+|\.(csv|tsv|txt)$", "", name))


def sheets_named(names: list[str], table: Table) -> list[str]:
    """Return the sheet names that match the table's own name or, if none does, one of its synonyms."""
    own = [name for name in names if sheet_key(name) == squash(table.name)]
    return own or [name for name in names if sheet_key(name) in map(squash, filter(None, table.synonyms.split(",")))]
