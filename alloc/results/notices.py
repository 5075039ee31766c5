"""A problem, a warning or a query, with the cells that it is about."""

from dataclasses import dataclass
from typing import NamedTuple

from alloc.study.types import Query


class Excerpt(NamedTuple):
    """`rows` are by their number in the sheet. `marked` is a row's number and a place in `columns`."""

    columns: list[str]
    rows: dict[int, list[str]]
    marked: tuple[int, int]


@dataclass(frozen=True)
class Notice:
    """`kind` is problem, question, query or warning. `heading` has the row of Headings that would answer it."""

    kind: str
    where: str
    message: str
    excerpt: Excerpt | None = None
    heading: dict[str, str] | None = None
    query: Query | None = None
