"""Names that match whatever their case and spacing."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

MOST_SUGGESTIONS = 300


def counted(count: int, noun: str) -> str:
    """As in "1 offer" and "1,200 offers"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def as_written(numbers: range) -> int | str:
    """As in a cell: 2, or "0 to 6"."""
    return numbers[0] if len(numbers) == 1 else f"{numbers[0]} to {numbers[-1]}"


def split_list(text: str) -> list[str]:
    """The items of a cell such as "A; B"."""
    return [part.strip() for part in re.split("[;；]", text) if part.strip()]


@lru_cache(maxsize=65_536)
def name_key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Names:
    """Finds the spelling in which a name was first given."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._spelling: dict[str, str] = {}
        self._unspaced: dict[str, str | None] = {}
        self._hints: dict[str, str] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> str:
        key = name_key(name)
        if key not in self._spelling:
            unspaced = key.replace(" ", "")
            self._spelling[key] = name
            self._unspaced[unspaced] = None if unspaced in self._unspaced else name
        return self._spelling[key]

    def find(self, name: str) -> str | None:
        key = name_key(name)
        return self._spelling.get(key) or self._unspaced.get(key.replace(" ", ""))

    def closest(self, name: str, cutoff: float = 0.7) -> str | None:
        close = get_close_matches(name_key(name)[:200], self._spelling, 1, cutoff)
        return self._spelling[close[0]] if close else None

    def hint(self, name: str) -> str:
        if name not in self._hints and len(self._hints) * len(self._spelling) < 1000 * MOST_SUGGESTIONS:
            close = self.closest(name)
            self._hints[name] = f' Did you mean "{close}"?' if close else ""
        return self._hints.get(name, "")
