"""Puts each problem beside its cells, with the answer that it may take. It serves the workbench, and is not public."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from alloc.files.limits import MAX_FILE_BYTES as MAX_FILE_BYTES
from alloc.files.opening import READABLE as READABLE
from alloc.files.opening import files_in
from alloc.report.tables.tender import figure_name
from alloc.results.notices import PROBLEM, QUERY, QUESTION, WARNING, Notice, OpenFigure, OpenHeading
from alloc.sheets import spec
from alloc.sheets.adjustments_sheet import NAMES
from alloc.study.names import name_key
from alloc.study.problems import InputError, Problem
from alloc.study.types import Query, Study
from alloc.tables.answers import ADVICE, IGNORE, asked_in
from alloc.tables.columns import Table
from alloc.tables.excerpts import column_at, excerpt_of, row_by_column
from alloc.tables.finding import Sheet, inputs_for

MOST_WITH_CELLS = 400
PLACED = re.compile(r"(?P<where>.*?![A-Z]+\d+(?: and [\d,]+ more)?): (?P<message>.*)", re.DOTALL)
OTHER_PLACES = re.compile(r" and [\d,]+ more$")
ON_A_HEADING = re.compile(r'(?:The column )?"(.+?)" (?:is not used\.|names no unit)')
ARCHIVES = (".zip", ".gz")


def meanings(table: Table) -> dict[str, str]:
    """What a heading can mean, by the name that Headings takes."""
    words = {column.name: figure_name(column.name) for column in table.columns}
    return {name: text[0].upper() + text[1:] for name, text in words.items()} | {IGNORE: "Nothing: leave it out"}


FIGURES = {name: words for name, words in meanings(spec.CATALOG).items() if name not in (*NAMES, IGNORE)}
"""The columns that Adjustments can change."""


class Cells:
    """The sheets of a study and its bids, opened only if a notice needs them."""

    def __init__(self, paths: Sequence[Path], encoding: str | None) -> None:
        self._inputs = inputs_for(spec.HEADED_TABLES, encoding)
        self._paths = [file for path in paths for file in (files_in(path, READABLE) if path.is_dir() else [path])]
        self._sheets: dict[Path, list[Sheet]] = {}

    def of_problems(self, problems: Iterable[Problem]) -> list[Notice]:
        """A problem that repeats is one notice."""
        places: dict[tuple[str, str], list[str]] = {}
        for problem in problems:
            places.setdefault((problem.file, problem.message), []).append(problem.place)
        found = []
        for (file, message), (first, *others) in places.items():
            where = f"{file} {first}".strip() + (f" and {len(others):,} more" if others else "")
            found.append(Notice(PROBLEM, where, message))
        return self._with_cells(found)

    def of_warnings(self, study: Study) -> list[Notice]:
        found = []
        for text in study.warnings:
            kind, placed = QUESTION if text in study.questions else WARNING, PLACED.fullmatch(text)
            found.append(Notice(kind, placed["where"], placed["message"]) if placed else Notice(kind, "", text))
        return self._with_cells(found)

    def of_queries(self, queries: Sequence[Query]) -> list[Notice]:
        found = []
        for query in queries:
            figure = OpenFigure(f"{query.component}: {query.alternative}", query.column)
            found.append(Notice(QUERY, query.source, "", figure=figure, query=query))
        return self._with_cells(found)

    def _with_cells(self, notices: list[Notice]) -> list[Notice]:
        return [*map(self._placed, notices[:MOST_WITH_CELLS]), *notices[MOST_WITH_CELLS:]]

    def _placed(self, notice: Notice) -> Notice:
        where, _, address = OTHER_PLACES.sub("", notice.where).rpartition("!")
        sheet = next((each for each in self._sheets_near(where) if where == f"{each.file} {each.name}"), None)
        heading = _open_heading(notice.message, sheet)
        if ADVICE in notice.message:
            notice = replace(notice, message=notice.message.partition(ADVICE)[0] + "answer below.")
        if sheet is None:
            return replace(notice, heading=heading)
        if notice.kind == PROBLEM and not heading:
            notice = replace(notice, figure=_open_figure(sheet, address))
        return replace(
            notice, heading=heading, excerpt=excerpt_of(sheet, address, heading.heading if heading else None)
        )

    def _sheets_near(self, where: str) -> Iterator[Sheet]:
        for path in (path for path in self._paths if where.startswith(path.name) or path.suffix in ARCHIVES):
            if path not in self._sheets:
                self._sheets[path] = []
                with suppress(InputError):
                    self._sheets[path] = [sheet() for sheet in self._inputs.open(path).values()]
            yield from self._sheets[path]


def _table_of(sheet: Sheet | None) -> Table:
    """A bidder's sheet may have any name."""
    name = name_key(sheet.name.replace("_", " ")) if sheet else ""
    return next((table for table in spec.STUDY_TABLES if name_key(table.name) == name), spec.CATALOG)


def _open_heading(message: str, sheet: Sheet | None) -> OpenHeading | None:
    choices = meanings(_table_of(sheet))
    if row := asked_in(message):
        means = row.get("means", "").partition(" ")[0]  # the rest names other choices
        unit = row.get("unit", "").replace("its unit", "")
        return OpenHeading(row.get("file", ""), row.get("heading", ""), means, unit, choices)
    if sheet and (named := ON_A_HEADING.match(message)):
        return OpenHeading(Path(sheet.file).name, named[1], "", "", choices)
    return None


def _open_figure(sheet: Sheet, address: str) -> OpenFigure | None:
    """Where the cell is a figure of an offer that its row names."""
    column = column_at(sheet, address, spec.CATALOG)
    row = row_by_column(sheet, address, spec.CATALOG)
    if _table_of(sheet) is not spec.CATALOG or column not in FIGURES or not row.get("component"):
        return None
    name = row.get("alternative") or row.get("supplier") or Path(sheet.file).stem
    return OpenFigure(f"{row['component']}: {name}", column)
