"""Turns problems, warnings and queries into the workbench's notices. This module is not public.

A notice shows the cells that it concerns, and names any figure or heading that the user can answer for.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from alloc.files.limits import MAX_FILE_BYTES as MAX_FILE_BYTES
from alloc.files.opening import READABLE as READABLE
from alloc.files.opening import files_in
from alloc.report.queries import figure_name
from alloc.results.notices import PROBLEM, QUERY, QUESTION, WARNING, Notice, OpenFigure, OpenHeading
from alloc.sheets import spec
from alloc.sheets.adjustments_sheet import NAMES
from alloc.sheets.catalog_sheet import catalog_table
from alloc.sheets.headings_sheet import read_answers
from alloc.sheets.settings_sheet import build_settings, read_settings
from alloc.study.names import name_key
from alloc.study.problems import InputError, Problem
from alloc.study.query_kinds import BLANK
from alloc.study.types import Query, Study
from alloc.tables.answers import ADVICE, IGNORE, Answers, asked_in
from alloc.tables.columns import Column, Kind, Table
from alloc.tables.excerpts import HeadedSheet, excerpt_of
from alloc.tables.finding import Sheet, inputs_for
from alloc.tables.reader import Reader

MOST_WITH_CELLS, MOST_UNKNOWN_HEADINGS = 400, 12
PLACED = re.compile(r"(?P<where>.*?![A-Z]+\d+(?: and [\d,]+ more)?): (?P<message>.*)", re.DOTALL)
OTHER_PLACES = re.compile(r" and [\d,]+ more$")
ON_A_HEADING = re.compile(r'(?:The column )?"(.+?)" (?:is not used\.|names no unit)')
LACKS_A_COLUMN = re.compile(r"The offer has no (cost|failure rate)|Catalog has no column headed")
ARCHIVES = (".zip", ".gz")
PLURALS = {"hour": "hours", "km": "train-km"}


class _Place(NamedTuple):
    """A cell that a notice refers to: its file, its sheet and its address, such as F14."""

    path: Path
    sheet: HeadedSheet
    address: str


def unit_of(column: Column) -> str:
    """Return in words the unit in which an adjustment to a column is typed, or blank if the column has no unit.

    The unit does not depend on the bid's own heading.
    """
    if column.kind == Kind.MONEY:
        return "the study's currency, in full, for one item"
    if column.kind == Kind.RATE:
        if not column.per:
            return "the study's rate unit"
        many = {1e-6: "million ", 1e-9: "billion "}.get(column.scale)
        return f"failures per {many}{PLURALS[column.per]}" if many else f"failures per {column.per}"
    if column.kind == Kind.INTERVAL:
        return PLURALS[column.per or "hour"]
    return column.kind if column.kind in (Kind.HOURS, Kind.MINUTES, Kind.YEARS, Kind.KM) else ""


def meanings(table: Table) -> dict[str, str]:
    """Return a label for each meaning that a heading in a table can have, keyed by its name in the Headings sheet."""
    words = {column.name: figure_name(column.name) for column in table.columns}
    return {name: text[0].upper() + text[1:] for name, text in words.items()} | {IGNORE: "Nothing: leave it out"}


UNITS = {column.name: unit_of(column) for column in spec.CATALOG.columns if column.name not in NAMES}
FIGURES = {
    name: f"{words} ({UNITS[name]})" if UNITS[name] else words
    for name, words in meanings(spec.CATALOG).items()
    if name in UNITS
}
"""A label, with its unit, for each Catalog column that Adjustments can change."""


def offer_name(component: str, alternative: str | None, supplier: str | None) -> str:
    """Return the name by which a row of Adjustments refers to an offer.

    The name includes any supplier, so that it can never come to mean a rival's offer of the same name.
    """
    if alternative and supplier and alternative != supplier and not alternative.endswith(f" ({supplier})"):
        return f"{component}: {alternative} ({supplier})"
    return f"{component}: {alternative or supplier}"


class Cells:
    """A builder of notices that show the cells of a study, its bids and its answers. Files are opened on demand."""

    def __init__(self, study: Path, bids: Sequence[Path], answers: Path | None, encoding: str | None) -> None:
        self._inputs = inputs_for(spec.HEADED_TABLES, encoding)
        self._answers_file = answers
        self._own = _files([answers, study] if answers else [study])
        self._paths = [*self._own, *_files(bids)]
        self._sheets: dict[Path, list[Sheet]] = {}
        self._headed: dict[str, HeadedSheet] = {}

    def of_problems(self, problems: Iterable[Problem]) -> list[Notice]:
        """Return the notices for problems. A message that recurs within a file gives one notice."""
        places: dict[tuple[str, str], list[str]] = {}
        names = {str(path): path.name for path in self._paths}
        for problem in problems:
            places.setdefault((names.get(problem.file, problem.file), problem.message), []).append(problem.place)
        found = []
        for (file, message), (first, *others) in places.items():
            where = f"{file} {first}".strip() + (f" and {len(others):,} more" if others else "")
            found.append(Notice(PROBLEM, where, message))
        placed = self._with_cells(found)
        return placed + self._unknown_headings([each for each in placed if LACKS_A_COLUMN.match(each.message)])

    def of_warnings(self, study: Study) -> list[Notice]:
        found = []
        for text in study.warnings:
            kind, placed = QUESTION if text in study.questions else WARNING, PLACED.fullmatch(text)
            found.append(Notice(kind, placed["where"], placed["message"]) if placed else Notice(kind, "", text))
        return self._with_cells(found)

    def of_queries(self, queries: Sequence[Query]) -> list[Notice]:
        found = []
        for query in queries:
            figure = OpenFigure(offer_name(query.component, query.alternative, query.supplier), query.column)
            found.append(Notice(QUERY, query.source, "", figure=figure, query=query))
        return self._with_cells(found)

    def of_unsettled(self, queries: Sequence[Query]) -> list[Notice]:
        """Return the notices for the queries over which strict bid checks refuse the study."""
        placed = self.of_queries(queries)
        return placed + self._unknown_headings([each for each in placed if each.query and each.query.kind == BLANK])

    def _unknown_headings(self, lacking: list[Notice]) -> list[Notice]:
        """Return a question on each unused column in the sheets where the `lacking` notices say a figure is missing.

        A refused study gives no warnings on unused columns, though one of those columns may hold the missing figure.
        """
        asked = {(each.heading.file, each.heading.heading) for each in lacking if each.heading}
        found: dict[str, Notice] = {}
        for notice in lacking[:MOST_WITH_CELLS]:
            if place := self._find(notice.where):
                file = place.sheet.grid.file
                for cell, text in islice(place.sheet.unknown_headings().items(), MOST_UNKNOWN_HEADINGS):
                    if (Path(file).name, text) not in asked:
                        message = f'The column "{text}" is not used. If it holds what is missing, say what it means.'
                        found[f"{file} {cell}"] = Notice(QUESTION, f"{file} {cell}", message)
        return self._with_cells(list(found.values()))

    def _with_cells(self, notices: list[Notice]) -> list[Notice]:
        """Return the notices, the first `MOST_WITH_CELLS` of them completed by `_placed`."""
        return [*map(self._placed, notices[:MOST_WITH_CELLS]), *notices[MOST_WITH_CELLS:]]

    def _placed(self, notice: Notice) -> Notice:
        """Return a notice with an excerpt of its cells, and with any heading or figure that the user can answer for."""
        place = self._find(notice.where)
        heading = _open_heading(notice.message, place.sheet if place else None)
        if ADVICE in notice.message:
            notice = replace(notice, message=notice.message.partition(ADVICE)[0] + "answer below.")
        if place is None:
            return replace(notice, heading=heading)
        excerpt = excerpt_of(place.sheet.grid, place.address, heading.heading if heading else None)
        notice = replace(notice, heading=heading, excerpt=excerpt)
        if notice.kind != PROBLEM or heading:
            return notice
        if place.path == self._answers_file:
            return _asked_again(notice, place)
        return replace(notice, figure=_open_figure(place, is_bid=place.path not in self._own))

    def _find(self, where: str) -> _Place | None:
        """Find the cell at a place such as "bid.xlsx Catalog!F14", or return None if no sheet matches."""
        name, _, address = OTHER_PLACES.sub("", where).rpartition("!")
        for path in (path for path in self._paths if name.startswith(path.name) or path.suffix in ARCHIVES):
            for sheet in (each for each in self._sheets_of(path) if name == f"{each.file} {each.name}"):
                if name not in self._headed:
                    table = _table_of(sheet) if path in self._own else spec.CATALOG
                    table = catalog_table(self._caps) if table is spec.CATALOG else table
                    self._headed[name] = HeadedSheet(sheet, table, self._answers)
                return _Place(path, self._headed[name], address)
        return None

    @cached_property
    def _answers(self) -> Answers:
        sheets = self._own_sheets(spec.HEADINGS)
        return Answers([answer for sheet in sheets for answer in read_answers(Reader(), sheet, self._caps)])

    @cached_property
    def _caps(self) -> list[str]:
        """The names of the columns that the study's settings cap, which may add columns to the Catalog."""
        sheets = self._own_sheets(spec.SETTINGS)
        return [name for each in sheets for name in build_settings(read_settings(Reader(), each), each.origin()).caps]

    def _own_sheets(self, table: Table) -> list[Sheet]:
        return [sheet for path in self._own for sheet in self._sheets_of(path) if _table_of(sheet) is table]

    def _sheets_of(self, path: Path) -> list[Sheet]:
        if path not in self._sheets:
            self._sheets[path] = []
            with suppress(InputError):
                self._sheets[path] = [sheet() for sheet in self._inputs.open(path).values()]
        return self._sheets[path]


def _files(paths: Sequence[Path]) -> list[Path]:
    """Return the paths with each folder replaced by the readable files in it."""
    files = []
    for path in paths:
        if path.is_dir():
            files += files_in(path, READABLE)
        else:
            files.append(path)
    return files


def _table_of(sheet: Sheet) -> Table:
    """Return the table that a study's sheet is named after, or else the Catalog, which goes by many names."""
    name = name_key(sheet.name.replace("_", " "))
    return next((table for table in spec.STUDY_TABLES if name_key(table.name) == name), spec.CATALOG)


def _open_heading(message: str, sheet: HeadedSheet | None) -> OpenHeading | None:
    """Return the heading that a message asks about, with the meanings to choose from, or None if it asks of none."""
    choices = meanings(sheet.table if sheet else spec.CATALOG)
    if row := asked_in(message):
        means = row.get("means", "").partition(" ")[0]  # the rest names other choices
        unit = row.get("unit", "").replace("its unit", "")
        return OpenHeading(row.get("file", ""), row.get("heading", ""), means, unit, choices)
    if sheet and (named := ON_A_HEADING.match(message)):
        return OpenHeading(Path(sheet.grid.file).name, named[1], "", "", choices)
    return None


def _open_figure(place: _Place, is_bid: bool) -> OpenFigure | None:
    """Return the offer and column of a cell that Adjustments can replace, or None if the cell is no such figure."""
    figure = place.sheet.figure_at(place.address)
    if place.sheet.table.name != spec.CATALOG.name or not figure or figure.column not in FIGURES:
        return None
    component, alternative = figure.row.get("component"), figure.row.get("alternative")
    supplier = figure.row.get("supplier") or (Path(place.sheet.grid.file).stem if is_bid else None)
    if not component or not (alternative or supplier):
        return None
    return OpenFigure(offer_name(component, alternative, supplier), figure.column)


def _asked_again(notice: Notice, place: _Place) -> Notice:
    """Return a notice on a refused figure or unit in the answers, set up so that the user can type it again."""
    column, row = place.sheet.figure_at(place.address) or ("", {})
    if place.sheet.table is spec.ADJUSTMENTS and column == "value":
        return replace(notice, figure=OpenFigure(row.get("offer", ""), row.get("column", "")))
    if place.sheet.table is spec.HEADINGS and column == "unit" and row.get("means") in UNITS:
        file, heading, unit = (row.get(name, "") for name in ("file", "heading", "unit"))
        return replace(notice, heading=OpenHeading(file, heading, row["means"], unit, meanings(spec.CATALOG)))
    return notice
