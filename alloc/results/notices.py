"""The notices that the workbench shows about the input, with the cells concerned and the answer that each may take."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from alloc.study.types import Query

PROBLEM, QUESTION, QUERY, WARNING = KINDS = "problem", "question", "query", "warning"
"""The kinds of notice, with the most urgent first."""


class Excerpt(NamedTuple):
    """A few cells of a sheet, round the cell that a notice is about.

    `columns` are the columns' letters, and `rows` has the cells' text by the row's number in the sheet. `marked` is the
    cell to highlight, as its row's number and an index into `columns`.
    """

    columns: list[str]
    rows: dict[int, list[str]]
    marked: tuple[int, int]


class OpenHeading(NamedTuple):
    """A column heading for the user to explain, as a proposed row of the Headings sheet.

    `choices` are the columns that the heading may mean: the label of each, by the column's name.
    """

    file: str
    heading: str
    means: str
    unit: str
    choices: Mapping[str, str]


class OpenFigure(NamedTuple):
    """A figure of an offer that the user may replace with a row of the Adjustments sheet."""

    offer: str
    column: str


@dataclass(frozen=True)
class Notice:
    """A problem, question, query or warning about the input.

    `where` names its file and cell, and may be empty. If the user can answer the notice, `heading` or `figure` says
    what the answer is about.
    """

    kind: str
    where: str
    message: str
    excerpt: Excerpt | None = None
    heading: OpenHeading | None = None
    figure: OpenFigure | None = None
    query: Query | None = None
