"""Matches names whatever their case and spacing, and reads and writes short phrases such as lists and counts."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

MOST_SUGGESTIONS = 300
"""The most unknown names that get a suggested spelling, where 1,000 names are known.

The limit is in inverse proportion to the number of known names, which bounds the time spent on suggestions.
"""


def counted(count: int, noun: str) -> str:
    """Return the count with its noun, as in "1 offer" and "1,200 offers"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def as_written(numbers: range) -> int | str:
    """Return a range of whole numbers as it is written in a cell: 2, or "0 to 6"."""
    return numbers[0] if len(numbers) == 1 else f"{numbers[0]} to {numbers[-1]}"


def split_list(text: str) -> list[str]:
    """Return the items of a cell that holds a list, such as "A; B"."""
    return [part.strip() for part in re.split("[;；]", text) if part.strip()]


@lru_cache(maxsize=65_536)
def name_key(name: str) -> str:
    """Return the form in which names are compared: Unicode-normalised, case-folded and with single spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Names:
    """A set of names that are looked up whatever their case and spacing, each kept as it was first spelt."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._spelling: dict[str, str] = {}
        self._unspaced: dict[str, str | None] = {}
        self._hints: dict[str, str] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> str:
        """Add the name if it is new, and return the spelling in which it was first given."""
        key = name_key(name)
        if key not in self._spelling:
            unspaced = key.replace(" ", "")
            self._spelling[key] = name
            self._unspaced[unspaced] = None if unspaced in self._unspaced else name
        return self._spelling[key]

    def find(self, name: str) -> str | None:
        """Return the known name that matches `name`, in its original spelling, or None.

        If none matches, the names are compared without spaces, so "AirCon" finds "Air con" if that is the only match.
        """
        key = name_key(name)
        return self._spelling.get(key) or self._unspaced.get(key.replace(" ", ""))

    def closest(self, name: str, cutoff: float = 0.7) -> str | None:
        """Return the known name that is most like `name`, or None if no similarity reaches `cutoff`, from 0 to 1."""
        close = get_close_matches(name_key(name)[:200], self._spelling, 1, cutoff)
        return self._spelling[close[0]] if close else None

    def hint(self, name: str) -> str:
        """Return a "Did you mean" sentence to append to a message, or "" if no name is close enough.

        The sentence starts with a space. Past the limit that MOST_SUGGESTIONS sets, new names get no hint.
        """
        if name not in self._hints and len(self._hints) * len(self._spelling) < 1000 * MOST_SUGGESTIONS:
            close = self.closest(name)
            self._hints[name] = f' Did you mean "{close}"?' if close else ""
        return self._hints.get(name, "")


def in_trips(total: float) -> str:
    """Format a count of trips, which may be a mean, with no decimals that could be taken for thousands."""
    return f"{total:,.2f}".removesuffix(".00")
