"""The browser interface's messages on faulty or doubtful input, with the cells and the forms to mend them."""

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
    """A column heading that was not understood, for the user to say which standard column it means.

    The fields are a proposed row of the Headings sheet, which records such meanings. `choices` has the label of each
    column that the heading may mean, by the column's name.
    """

    file: str
    heading: str
    means: str
    unit: str
    choices: Mapping[str, str]


class OpenFigure(NamedTuple):
    """A doubtful value in a bid, which the buyer may confirm or replace by a row of the Adjustments sheet.

    If `offer` is empty, that row applies to all the supplier's offers.
    """

    offer: str
    supplier: str
    column: str
    replaces: str


class OpenName(NamedTuple):
    """A component name `written` in a bid that was not recognised, for the user to match to one of the `components`.

    `suggested` is the most similar of them, if any is close. The match is kept as a row of the Names sheet.
    """

    file: str
    written: str
    components: list[str]
    suggested: str | None


class OpenCell(NamedTuple):
    """A missing input that the user is asked to type in, as a cell of the Settings or Structure sheet.

    `table` names the sheet. `subjects` names the rows, which are settings or elements, any one of which may take the
    value. `label` is the prompt.
    """

    table: str
    subjects: tuple[str, ...]
    column: str
    label: str


@dataclass(frozen=True)
class Notice:
    """A message to the user about the input: an error, a suspected misreading, a doubt about a bid, or a warning.

    `where` names its file and cell, and may be empty. Each field from `heading` on describes a form with which the user
    can resolve it.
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
    """The buyer's earlier corrections to the input that cause this notice, and that can be undone."""
    bid: Path | None = None
    """The file of the bid that has the problem, which can be removed."""
    lots: tuple[str, ...] = ()
    """The lots for which a term of the bid can be entered, as a discount or a one-off cost."""
