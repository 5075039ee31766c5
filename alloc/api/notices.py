"""Turns the problems, warnings and queries on a study into notices for `railalloc app`. This module is not public.

A notice shows the cells that it concerns, and says which form the page must offer so that the user can settle it.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from alloc.api.figures import UNITS, meanings, offer_name
from alloc.api.shown_cells import InputCells
from alloc.results.notices import (
    PROBLEM,
    QUERY,
    QUESTION,
    WARNING,
    Notice,
    OpenCell,
    OpenFigure,
    OpenHeading,
    OpenName,
)
from alloc.sheets import spec
from alloc.sheets.adjusting import SEVERAL, full_name, says
from alloc.sheets.adjustments_sheet import BLANK, NAMES
from alloc.study import query_kinds as kinds
from alloc.study.names import Names, name_key
from alloc.study.problems import Problem
from alloc.study.types import Query, Study
from alloc.tables.answers import ADVICE, asked_in
from alloc.tables.excerpts import HeadedSheet, excerpt_of
from alloc.tables.reader import Record

MOST_WITH_CELLS, MOST_UNKNOWN_HEADINGS = 400, 12
PLACED = re.compile(r"(?P<where>.*?![A-Z]+\d+(?: and [\d,]+ more)?): (?P<message>.*)", re.DOTALL)
ON_A_HEADING = re.compile(r'(?:The column )?"(.+?)" (?:is not used\.|names no unit)')
LACKS_A_COLUMN = re.compile(
    r"The offer has no (cost|failure rate)|Catalog has no column headed|Give observed_|.* disagree"
)
NOT_A_COMPONENT = re.compile(r'"(.+?)" is (?:not in Structure|a group)\.')
QUOTED = re.compile(r'"[^"]*"')
UNIT_DISTANCE = "km_per_unit_year"
BY_COLUMN = (kinds.BLANK, kinds.BUYERS_FIGURE, kinds.DISTANCE_BASIS)
"""The kinds of query that are put as one for all of a supplier's offers, even where the offers' figures differ."""


class Notices:
    """A builder of the notices on one set of input files."""

    def __init__(self, cells: InputCells) -> None:
        self._cells = cells

    def of_problems(self, problems: Iterable[Problem]) -> list[Notice]:
        """Return the notices for problems. A message that recurs within a file gives one notice."""
        places: dict[tuple[str, str], list[str]] = {}
        names = {str(path): path.name for path in self._cells.paths}
        for problem in problems:
            file = names.get(problem.file, problem.file)
            places.setdefault((file, problem.message), []).append(f"{file} {problem.place}".strip())
        found: list[Notice] = []
        for (file, message), (first, *others) in places.items():
            notice = Notice(PROBLEM, first + (f" and {len(others):,} more" if others else ""), message)
            if len(found) < MOST_WITH_CELLS:
                notice = self._with_form(self._placed(notice), [first, *others])
            bids = (bid for bid in self._cells.bids if bid.name == Path(file).name)
            found.append(replace(notice, bid=next(bids, None)))
        return found + self._unknown_headings([each for each in found if LACKS_A_COLUMN.match(each.message)])

    def of_warnings(self, study: Study) -> list[Notice]:
        found = []
        for text in study.warnings:
            kind, placed = QUESTION if text in study.questions else WARNING, PLACED.fullmatch(text)
            found.append(Notice(kind, placed["where"], placed["message"]) if placed else Notice(kind, "", text))
        return self._with_cells(found)

    def of_queries(self, queries: Sequence[Query]) -> list[Notice]:
        """Return the notices for queries. Those that one answer for a whole supplier can settle give one notice.

        A rate is not shown as an outlier while it is in doubt whose distance it is of, since that is the likely cause.
        """
        groups: dict[object, list[Query]] = {}
        in_doubt = {
            (each.component, each.alternative, each.column) for each in queries if each.kind == kinds.DISTANCE_BASIS
        }
        for query in queries:
            if query.kind != kinds.OUTLIER or (query.component, query.alternative, query.column) not in in_doubt:
                groups.setdefault(_shared_point(query), []).append(query)
        found = self._with_cells([Notice(QUERY, each[0].source, "", queries=tuple(each)) for each in groups.values()])
        return list(map(self._with_query_form, found))

    def of_unsettled(self, queries: Sequence[Query]) -> list[Notice]:
        """Return the notices for a study that strict bid checks refuse. The queries that stop it count as problems."""
        found = [
            replace(each, kind=PROBLEM) if each.queries[0].kind in kinds.REFUSED_IF_STRICT else each
            for each in self.of_queries(queries)
        ]
        return found + self._unknown_headings([each for each in found if each.queries[0].kind == kinds.BLANK])

    def _unknown_headings(self, lacking: list[Notice]) -> list[Notice]:
        """Return a question on each unused column in the sheets where the `lacking` notices say a figure is missing.

        A refused study gives no warnings on unused columns, though one of those columns may hold the missing figure.
        """
        asked = {(each.heading.file, each.heading.heading) for each in lacking if each.heading}
        found: dict[str, Notice] = {}
        for notice in lacking[:MOST_WITH_CELLS]:
            if place := self._cells.find(notice.where):
                file = place.sheet.grid.file
                for cell, text in islice(place.sheet.unknown_headings().items(), MOST_UNKNOWN_HEADINGS):
                    if (Path(file).name, text) not in asked:
                        message = f'The column "{text}" is not used. If it holds what is missing, say what it means.'
                        found[f"{file} {cell}"] = Notice(QUESTION, f"{file} {cell}", message)
        return self._with_cells(list(found.values()))

    def _with_cells(self, notices: list[Notice]) -> list[Notice]:
        return [*map(self._placed, notices[:MOST_WITH_CELLS]), *notices[MOST_WITH_CELLS:]]

    def _placed(self, notice: Notice) -> Notice:
        """Return a notice with its cells, any heading that it asks about, and any answer that it faults."""
        place, answer = self._cells.find(notice.where), self._cells.answer_at(notice.where)
        sheet = place.sheet if place else None
        heading = None if answer else _open_heading(notice.message, sheet)
        excerpt = place and excerpt_of(place.sheet.grid, place.address, heading.heading if heading else None)
        message = notice.message.partition(ADVICE)[0] + "answer below." if ADVICE in notice.message else notice.message
        return replace(notice, message=message, heading=heading, excerpt=excerpt, answers=(answer,) if answer else ())

    def _with_form(self, problem: Notice, places: list[str]) -> Notice:
        """Return a problem with the form that can settle it: for a name, a missing setting, or an offer's figure."""
        if problem.heading or problem.answers:
            return problem
        offers, place = list(filter(None, map(self._cells.offer_at, places))), self._cells.find(problem.where)
        words = re.findall(r"\w+", QUOTED.sub("", problem.message))
        if offers and (unknown := NOT_A_COMPONENT.match(problem.message)):
            components = [name for name, element in self._cells.reading.elements.items() if not element.children]
            name = OpenName(
                Path(offers[0][0].origin.file).name, unknown[1], components, Names(components).closest(unknown[1])
            )
            return replace(problem, name=name)
        if offers and UNIT_DISTANCE in words:
            return replace(problem, cell=self._unit_distance(offers[0][0].values["component"]))
        settings = (word for word in words if word.startswith("exchange_rate_") or word in spec.SETTING_NAMES)
        setting = next((word for word in settings if "_" in word and word not in UNITS), None)
        if setting and (not place or place.sheet.table is spec.CATALOG or offers):
            return replace(problem, cell=_open_setting(setting))
        if offers:
            column = (
                offers[0][1] if offers[0][1] not in NAMES else next((word for word in words if word in UNITS), None)
            )
            return replace(problem, figures=_figures_of_rows([row for row, _ in offers], column) if column else ())
        return problem

    def _with_query_form(self, notice: Notice) -> Notice:
        """Return a notice on queries with what can settle them: for all of the supplier's offers, and for each."""
        first = notice.queries[0]
        if first.kind == kinds.ANSWER_OUTDATED:
            return replace(
                notice, answers=tuple(filter(None, (self._cells.answer_at(each.source) for each in notice.queries)))
            )
        figures = [
            OpenFigure(
                each.component and offer_name(each.component, each.alternative, each.supplier),
                each.supplier or "",
                each.column,
                each.text or BLANK,
            )
            for each in notice.queries
        ]
        figures = list(dict.fromkeys(figures))
        cell = self._unit_distance(first.component) if first.kind == kinds.DISTANCE_BASIS else None
        lots = self._lots_of(first.supplier) if first.kind == kinds.TERM and first.supplier else ()
        return replace(notice, figures=(*_for_the_supplier(figures), *figures), cell=cell, lots=lots)

    def _lots_of(self, supplier: str) -> tuple[str, ...]:
        """Return the lots in which a supplier has an offer."""
        elements, rows = self._cells.reading
        names, own = (
            Names(elements),
            (row for row in rows if name_key(row.values.get("supplier", "")) == name_key(supplier)),
        )
        components = filter(None, (names.find(row.values["component"]) for row in own))
        return tuple(filter(None, dict.fromkeys(elements[name].lot for name in components)))

    def _unit_distance(self, component: str) -> OpenCell:
        """Return the form for how far one unit runs, which may be set on the component or on any group above it."""
        elements, names = self._cells.reading.elements, list[str]()
        name = Names(elements).find(component)
        while name:
            names.insert(0, name)
            name = elements[name].parent
        return OpenCell("Structure", tuple(names), UNIT_DISTANCE, "Km that one unit runs in a year")


def _shared_point(query: Query) -> object:
    """Return a key that is equal for the queries that one answer can settle."""
    if query.kind == kinds.ANSWER_OUTDATED:
        return query.kind, query.supplier
    if query.kind == kinds.OUTLIER or not query.supplier:
        return query
    return (
        query.kind,
        query.supplier,
        query.column,
        None if query.kind in BY_COLUMN else query.text,
        not query.component,
    )


def _for_the_supplier(figures: list[OpenFigure]) -> list[OpenFigure]:
    """Return one figure that stands for all of these, in a list, if there are several and one supplier has them all."""
    if len(figures) < 2 or not figures[0].supplier or len({each.supplier for each in figures}) > 1:
        return []
    return [figures[0]._replace(offer="", replaces=SEVERAL.join(dict.fromkeys(each.replaces for each in figures)))]


def _figures_of_rows(rows: list[Record], column: str) -> tuple[OpenFigure, ...]:
    """Return the figure in a column of each row, and then one for all of them where they have one supplier."""
    known = spec.CATALOG.column(column) if column in UNITS else replace(spec.CAP, name=column)
    figures = [OpenFigure(full_name(row), row.values.get("supplier", ""), column, says(row, known)) for row in rows]
    return (*figures, *_for_the_supplier(figures))


def _open_setting(name: str) -> OpenCell:
    """Return the form for a setting, labelled with its meaning."""
    if code := name.partition("exchange_rate_")[2]:
        return OpenCell("Settings", (name,), "value", f"What 1 {code} is worth in the study's currency")
    return OpenCell("Settings", (name,), "value", spec.SETTING_ROWS.column(name).meaning.partition(". ")[0].rstrip("."))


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
