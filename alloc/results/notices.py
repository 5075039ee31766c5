"""The notices that the workbench shows about the input, with the cells concerned and the answer that each may take."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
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
    """A number in a bid that the user may settle in the Adjustments sheet.

    With no `offer`, it applies to all the supplier's offers.
    """

    offer: str
    supplier: str
    column: str
    replaces: str


class OpenName(NamedTuple):
    """A bid's word that the user may match to one of the `components`, as a row of Names. One may be `suggested`."""

    file: str
    written: str
    components: list[str]
    suggested: str | None


class OpenCell(NamedTuple):
    """A cell of Settings or Structure that the user may fill in, in the row of any one of the `subjects`."""

    table: str
    subjects: tuple[str, ...]
    column: str
    label: str


@dataclass(frozen=True)
class Notice:
    """A problem, question, query or warning about the input. `where` names its file and cell, and may be empty.

    The fields from `heading` on say how the user can settle it, each by a form of its own.
    """

    kind: str
    where: str
    message: str
    excerpt: Excerpt | None = None
    queries: tuple[Query, ...] = ()
    heading: OpenHeading | None = None
    figures: tuple[OpenFigure, ...] = ()
    name: OpenName | None = None
    cell: OpenCell | None = None
    answers: tuple[object, ...] = ()
    """The earlier answers that are at fault, and can be taken back."""
    bid: Path | None = None
    """The file of the bid that has the problem, which can be removed."""
    lots: tuple[str, ...] = ()
    """The lots for which a term of the bid can be entered, as a discount or a one-off cost."""
