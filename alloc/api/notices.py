"""Turns input errors, warnings and doubts about bids into the notices that the web app shows. It is not public.

A notice shows the spreadsheet cells that it concerns, and says which form the page must offer so that the user can
settle it.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from alloc.api.figures import UNITS, meanings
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
from alloc.sheets.adjusting import SEVERAL, offer_name, offer_name_of, says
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
BY_COLUMN = (kinds.BLANK, kinds.BUYERS_FIGURE, kinds.DISTANCE_BASIS, kinds.CONTRADICTED, kinds.UNSUPPORTED)
"""The kinds of doubt about a bid that get one message for all a supplier's offers, even if their figures differ."""


class Notices:
    """Builds the web app's messages on one set of input files, each with the cells concerned and any form to fix it."""

    def __init__(self, cells: InputCells) -> None:
        self._cells = cells

    def of_problems(self, problems: Iterable[Problem]) -> list[Notice]:
        """Return the messages that the web app shows for input errors. An error that recurs in a file is shown once."""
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
        """Return the messages that the web app shows for `queries`, the doubts about bids that the buyer should settle.

        Doubts that one correction for a whole supplier can settle share one message. A failure rate by distance is not
        shown as an outlier while it is unclear whether it is for one installed item or for all together, since that is
        the likely cause.
        """
        groups: dict[object, list[Query]] = {}
        in_doubt = {
            (each.component, each.alternative, each.column) for each in queries if each.kind == kinds.DISTANCE_BASIS
        }
        for query in sorted(queries, key=lambda each: each.kind == kinds.UNSUPPORTED):  # no figure settles these
            if query.kind != kinds.OUTLIER or (query.component, query.alternative, query.column) not in in_doubt:
                groups.setdefault(_shared_point(query), []).append(query)
        found = self._with_cells([Notice(QUERY, each[0].source, "", queries=tuple(each)) for each in groups.values()])
        return list(map(self._with_query_form, found))

    def of_unsettled(self, queries: Sequence[Query]) -> list[Notice]:
        """Return the web app's messages on doubtful values in bids, for a study that strict checking has rejected.

        Strict checking rejects a study while certain kinds of doubt are unresolved. Those among `queries` are shown as
        errors.
        """
        found = [
            replace(each, kind=PROBLEM) if each.queries[0].kind in kinds.REFUSED_IF_STRICT else each
            for each in self.of_queries(queries)
        ]
        return found + self._unknown_headings([each for each in found if each.queries[0].kind == kinds.BLANK])

    def _unknown_headings(self, lacking: list[Notice]) -> list[Notice]:
        """Return a message asking what each unrecognised column means, in the sheets where a figure is missing.

        `lacking` are the messages that report the missing figures. A study that fails to load gives no warnings on
        unused columns, though one of those columns may hold such a figure.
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
        """Return a copy of a message for the web page, with an excerpt of the spreadsheet cells that it refers to.

        Also attached is any column heading that the message asks about, or any saved correction in which it finds a
        fault.
        """
        place, answer = self._cells.find(notice.where), self._cells.answer_at(notice.where)
        sheet = place.sheet if place else None
        heading = None if answer else _open_heading(notice.message, sheet)
        excerpt = place and excerpt_of(place.sheet.grid, place.address, heading.heading if heading else None)
        message = notice.message.partition(ADVICE)[0] + "answer below." if ADVICE in notice.message else notice.message
        return replace(notice, message=message, heading=heading, excerpt=excerpt, answers=(answer,) if answer else ())

    def _with_form(self, problem: Notice, places: list[str]) -> Notice:
        """Return an input error's message with the web form, if any, in which the user can fix the error.

        The form asks which component a name means, or for a missing setting, or for a figure of an offer. `places` are
        the cells that have the error, such as "bid.xlsx Catalog!F14".
        """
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
        """Return a message about doubtful figures in a bid, with the web forms in which the buyer can settle them.

        The buyer can correct all of the supplier's offers at once, or each offer separately.
        """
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
        """Return the web form that asks how many km one installed `component` runs in a year.

        The user may set the distance on the component itself, or on any subsystem that contains it.
        """
        elements, names = self._cells.reading.elements, list[str]()
        name = Names(elements).find(component)
        while name:
            names.insert(0, name)
            name = elements[name].parent
        return OpenCell("Structure", tuple(names), UNIT_DISTANCE, "Km that one unit runs in a year")


def _shared_point(query: Query) -> object:
    """Return a grouping key that is equal for doubts about a bid which the buyer can settle with one correction."""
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
    """Merge several bid figures that await correction into one that covers all their supplier's offers.

    Return a list of that one, or [] if there are fewer than two figures or they are not all from one supplier.
    """
    if len(figures) < 2 or not figures[0].supplier or len({each.supplier for each in figures}) > 1:
        return []
    return [figures[0]._replace(offer="", replaces=SEVERAL.join(dict.fromkeys(each.replaces for each in figures)))]


def _figures_of_rows(rows: list[Record], column: str) -> tuple[OpenFigure, ...]:
    """Return the value in `column` of each offer's row, as a figure that the user can correct in a web form.

    If there are several rows and all are from one supplier, a last figure lets the user correct them all at once.
    """
    known = spec.CATALOG.column(column) if column in UNITS else replace(spec.CAP, name=column)
    figures = [OpenFigure(offer_name_of(row), row.values.get("supplier", ""), column, says(row, known)) for row in rows]
    return (*figures, *_for_the_supplier(figures))


def _open_setting(name: str) -> OpenCell:
    """Return the web form that asks the user for the value of the setting `name`, labelled with what it means."""
    if code := name.partition("exchange_rate_")[2]:
        return OpenCell("Settings", (name,), "value", f"What 1 {code} is worth in the study's currency")
    return OpenCell("Settings", (name,), "value", spec.SETTING_ROWS.column(name).meaning.partition(". ")[0].rstrip("."))


def _open_heading(message: str, sheet: HeadedSheet | None) -> OpenHeading | None:
    """Return the web form that asks what a column heading means, or None if `message` is not about such a heading."""
    choices = meanings(sheet.table if sheet else spec.CATALOG)
    if row := asked_in(message):
        means = row.get("means", "").partition(" ")[0]  # the rest names other choices
        unit = row.get("unit", "").replace("its unit", "")
        return OpenHeading(row.get("file", ""), row.get("heading", ""), means, unit, choices)
    if sheet and (named := ON_A_HEADING.match(message)):
        return OpenHeading(Path(sheet.grid.file).name, named[1], "", "", choices)
    return None
