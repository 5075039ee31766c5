"""A table of results, and how its figures are written as text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

TEXT_KINDS = ("text", "yes")
"""The kinds of column that hold words, and so are aligned to the left."""


class Field(NamedTuple):
    """One column of a table: the `key` of its cell in each row, its heading, and how its figures are written.

    `kind` is text, yes, year, count, money, hours, interval, number, score, rate, share or reliability; or own, if
    each row gives the kind.
    """

    key: str
    heading: str
    kind: str = "text"


@dataclass(frozen=True)
class Table:
    """A titled table of results, with a note to go under it.

    Each of the `fields` is a column, with a key, a heading and a kind, which is a number format such as "money". Each
    row maps column keys to values. A column of the kind "own" takes its format from each row's "kind" entry.
    """

    title: str
    fields: Sequence[Field]
    rows: Sequence[Mapping[str, Any]]
    note: str = ""

    @classmethod
    def of(cls, title: str, fields: Iterable[tuple[str, ...]], rows: Iterable[Any], note: str = "") -> "Table":
        """Return a table of `rows`, which are mappings or dataclasses, without any column that is wholly blank."""
        records = [_without_nans(row if isinstance(row, Mapping) else vars(row)) for row in rows]
        filled = [
            Field(*field) for field in fields if not records or any(row.get(field[0]) is not None for row in records)
        ]
        return cls(title, filled, records, note)

    @classmethod
    def figures(cls, title: str, rows: Iterable[tuple[str, Any, str]], note: str = "") -> "Table":
        """Return a two-column table of names and values, from rows of (name, value, number format such as "money").

        A row whose value is None or NaN is left out.
        """
        records = [{"figure": name, "value": value, "kind": kind} for name, value, kind in rows if _is_known(value)]
        return cls(title, [Field("figure", "Figure"), Field("value", "Value", "own")], records, note)

    def cells(self, row: Mapping[str, Any]) -> list[tuple[Any, str]]:
        """Return the (value, kind) of each of a row's cells, in the order of the columns."""
        return [(row.get(key), row["kind"] if kind == "own" else kind) for key, _, kind in self.fields]

    def without(self, *keys: str) -> "Table":
        """Return the table without the columns that have the given keys."""
        return Table(self.title, [field for field in self.fields if field.key not in keys], self.rows, self.note)


def _is_known(value: Any) -> bool:
    return value is not None and not (isinstance(value, float) and math.isnan(value))


def _without_nans(row: Mapping[str, Any]) -> Mapping[str, Any]:
    return {key: value if _is_known(value) else None for key, value in row.items()}


def reliability_digits(value: float) -> int:
    """Return how many decimals, from 2 to 10, to show when a reliability is written as a percentage.

    They are enough to show 1 − `value` to three significant figures. For example, 0.999877 gets 4, as in 99.9877%.
    """
    return min(10, max(2, -math.floor(math.log10(1 - value)))) if value < 1 else 2


def as_text(value: Any, kind: str) -> str:
    """Format a cell's value as its `kind` of column shows it. None is blank, and text is returned as it is."""
    if value is None or isinstance(value, str):
        return value or ""
    if kind == "yes":
        return "yes" if value else "no"
    if kind == "year":
        return str(value)
    size = abs(value)
    if kind == "reliability":
        return f"{value:.{reliability_digits(value)}%}"
    if kind == "share":
        if size >= 0.1 or not size:
            return f"{value:.1%}"
        return f"{100 * value:.3g}%" if size > 1e-6 else "<0.0001%"
    if kind == "score":
        return f"{value:.2f}"
    if kind == "rate" and size:
        return f"{value:.3e}"
    if not math.isfinite(size):
        return "no end"
    if kind == "interval":
        kind = "money" if size >= 100 else "hours"
    whole_numbers_from = 100 if kind == "money" else 10_000
    if kind == "count" or 1e15 > size >= whole_numbers_from:
        return f"{value:,.0f}"
    if kind == "hours" and 1e15 > size >= 10:
        return f"{value:,.1f}"
    return f"{value:,.{3 if kind == 'hours' else 6}g}"


def range_as_text(low: float | None, high: float | None, kind: str) -> str:
    """Format the bounds on a result that is not known exactly, such as "3 to 5" or "at least 3, if any".

    A bound of None means that the result may not exist at all. `kind` names the number format, such as "money".
    """
    if low is None and high is None:
        return "not settled"
    if low is None:
        return f"at most {as_text(high, kind)}, if any"
    if high is None:
        return f"at least {as_text(low, kind)}, if any"
    return f"{as_text(low, kind)} to {as_text(high, kind)}"


def bound_as_text(share: float) -> str:
    """Format a share as a percentage, rounded up to three significant figures so that it is still an upper bound."""
    if share == math.inf:
        return "an unknown share"
    unit = 10.0 ** (math.floor(math.log10(share)) - 2) if share > 0 else 1.0
    return f"{100 * math.ceil(share / unit - 1e-9) * unit:,.6g}%"


def money_in_words(amount: float, currency: str) -> str:
    """Format an amount of money for a sentence, such as "12.50 million EUR"."""
    if abs(amount) >= 1e9:
        decimals = 3 if abs(amount) < 1e10 else 2
        figure, word = f"{amount / 1e9:,.{decimals}f}", "billion"
    elif abs(amount) >= 1e6:
        figure, word = f"{amount / 1e6:,.2f}", "million"
    else:
        figure, word = as_text(amount, "money"), ""
    return " ".join(filter(None, (figure, word, currency)))
