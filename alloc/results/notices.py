"""A problem, a warning or a query, with the cells that it is about and the answer that it may take."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from alloc.study.types import Query

PROBLEM, QUESTION, QUERY, WARNING = KINDS = "problem", "question", "query", "warning"
"""The most urgent first."""


class Excerpt(NamedTuple):
    """`rows` are by their number in the sheet. `marked` is a row's number and a place in `columns`."""

    columns: list[str]
    rows: dict[int, list[str]]
    marked: tuple[int, int]


class OpenHeading(NamedTuple):
    """A proposed row of Headings. `choices` are what it may mean: each column's name, and that in words."""

    file: str
    heading: str
    means: str
    unit: str
    choices: Mapping[str, str]


class OpenFigure(NamedTuple):
    """The figure that a row of Adjustments would replace."""

    offer: str
    column: str


@dataclass(frozen=True)
class Notice:
    kind: str
    where: str
    message: str
    excerpt: Excerpt | None = None
    heading: OpenHeading | None = None
    figure: OpenFigure | None = None
    query: Query | None = None
