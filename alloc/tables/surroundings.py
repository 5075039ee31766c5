"""Checks the text that is not read as a table's data: its titles, its notes and its unrecognised columns.

Anything there that could change a figure's meaning raises a question for the user, or an error if the figure as read
would probably be wrong.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from alloc.files.cells import Cell, Formatted, Grid
from alloc.study.problems import Findings, Origin
from alloc.tables.answers import IGNORE, line_to_add
from alloc.tables.columns import Column, Kind
from alloc.tables.figures.currencies import CODES, currency_of
from alloc.tables.figures.number_formats import shown_by
from alloc.tables.figures.units import MEASURES, SHORT_FORMS, Unit, UnitError, read_unit, scale_of, unit_tokens
from alloc.tables.figures.values import figure_of
from alloc.tables.headers import BRACKETS
from alloc.tables.layout import Layout, states_unit
from alloc.tables.statements import doubtful_scale, stated_unit

_CURRENCY_WORDS = "|".join([*sorted(CODES), "NTD", "RMB", "[Ee]uros?", "[Dd]ollars", "[Ss]terling(?! [A-Z])"])
CURRENCY = re.compile(rf"\b[kKMT]?({_CURRENCY_WORDS})[km]?\b|([A-Z]{{0,2}}\$|[€£¥₹₩])")
IN_A_CURRENCY = re.compile(rf"(?:(?<!\S)[a-z]{{1,2}} |[(\[])(?:{CURRENCY.pattern})(?! ?\w)")
"""A currency with no amount, in brackets or after a preposition: "Angebot (CHF)", "Ceny v CZK"."""
ABOUT_MONEY = re.compile(r"(?i)price|cost|amount|currenc|figure|value|quote|lcc|^\W*(in )?\S{1,4}\W*$")
UNIT_HEADING = re.compile(r"(?i)(.* )?(units?|uom|scale|basis)( of measure)?")
REMARK_HEADING = re.compile(r"(?i)notes?|comments?|remarks?|description|meaning|source|units?|uom")
COST_WORDS = re.compile(r"(?i)cost|price|fee|charge|amount|capex|opex|maintenance|preis|kosten|prix|co[uû]t|precio")
RATE_WORDS = re.compile(r"(?i)\bm[tdk][bt]\w*f|fail|fault|λ|lambda|\bfpm|\bfit\b|\brate\b|ausfall|panne|défaill")
SCALED_BELOW = 1e5
"""The limit below which a table's largest amount is probably in the thousands or millions that its title names."""

Rows = list[tuple[Origin, list[Cell]]]
"""The rows of data of a table, each as its place and its cells."""


class Mention(NamedTuple):
    """A currency that some cell names, with that cell's address, such as Bid!A1."""

    place: str
    currency: str


def texts_around(grid: Grid, layout: Layout, rows: Rows) -> Iterator[tuple[str, str]]:
    """Yield the address and text of each cell in a table's titles, notes and totals, except those used as a unit.

    A label and its value in two cells are also yielded as one text.
    """
    data = {origin.row for origin, _ in rows}
    for number, row in grid.rows.items():
        if number not in data and not layout.row <= number <= layout.last_row and row != grid.rows[layout.row]:
            texts = [
                (i, cell) for i, cell in enumerate(row) if type(cell) is str and (number, i) not in layout.unit_cells
            ]
            yield from ((grid.origin(number).cell(i), cell) for i, cell in texts)
            if len(texts) == 2:  # a label and its value, such as "Prices:" and "thousands"
                yield grid.origin(number).cell(texts[1][0]), f"{texts[0][1]} {texts[1][1]}"
            for index, label in texts:
                if (figure := grid.at(number, index + 1)) in (1e3, 1e6):  # such as "Scale" and 1000
                    yield grid.origin(number).cell(index + 1), f"{label} {figure:.0f}"
    if not grid.is_transposed:
        return
    # The titles and notes of a transposed table stand among its headings.
    for index, text in layout.texts.items():
        is_unused = index not in layout.headings and index not in layout.answered
        if is_unused and all(grid.at(number, index) in (None, text) for number in data):
            yield grid.origin(layout.row).cell(index), text


def currencies_named(texts: Iterator[tuple[str, str]]) -> tuple[Mention, ...]:
    """Return each currency that a text such as "Prices in EUR" gives for a sheet's amounts, with the text's address.

    `texts` are (cell address, text) pairs. A currency counts only in a text about money, in brackets or after a
    preposition.
    """
    return tuple(
        Mention(place, currency)
        for place, text in texts
        if (signs := CURRENCY.findall(text)) and (ABOUT_MONEY.search(text) or IN_A_CURRENCY.search(text))
        for currency in filter(None, (currency_of(code or sign) for code, sign in signs))
    )


def check_statements(grid: Grid, layout: Layout, rows: Rows, usual_rate: str, findings: Findings) -> None:
    """Report each unit that a title, note or free-text cell states for a column whose heading has no unit.

    `usual_rate` is what a rate with no unit is taken to be per: hour or km.
    """
    texts = list(dict.fromkeys([*texts_around(grid, layout, rows), *_remarks(layout, rows)]))
    has_scales = any(each.column.kind == Kind.MONEY and states_unit(each) for each in layout.numeric.values())
    for index, heading in layout.numeric.items():
        column, answer = heading.column, layout.answered.get(index)
        if states_unit(heading) or (answer and answer.unit):
            continue
        assumed = heading.unit or Unit()
        if not texts or not any(index < len(row) and _bare_figure(row[index]) for _, row in rows):
            continue
        for place, text in texts:
            words, unit = stated_unit(text, column) or ("", assumed)
            if column.kind == Kind.MONEY and not words and (doubt := doubtful_scale(text)):
                advice = line_to_add(grid.file, layout.texts[index], column.name, "its unit")
                message = f'{place} speaks of "{doubt}", but these are read in the unit "each". To settle it, {advice}'
                findings.ask(grid.origin(layout.row), index, message)
                continue
            if unit and unit.factor == assumed.factor and unit.per in (None, assumed.per or usual_rate):
                continue
            if column.kind == Kind.MONEY and unit and has_scales and assumed.currency:
                continue  # other headings state a scale, so one with only a currency is meant to have none
            advice = line_to_add(grid.file, layout.texts[index], column.name, words if unit else "its unit")
            message = f'{place} speaks of "{words}", but this heading does not. If it applies, {advice}'
            is_scale = column.kind == Kind.MONEY and unit is not None
            is_likely = not is_scale or (not has_scales and _largest_amount(layout, rows) < SCALED_BELOW)
            report = findings.error if is_likely else findings.ask
            report(grid.origin(layout.row), index, message)
            break


def _remarks(layout: Layout, rows: Rows) -> Iterator[tuple[str, str]]:
    """Yield the first cell address and the text of each different comment in the columns that are not used.

    A comment has several words, or is a scaled currency such as kEUR. Only the first 200 different texts are examined.
    """
    seen: set[str] = set()
    width = max((len(row) for _, row in rows), default=0)
    unused = [index for index in range(width) if index not in layout.headings and index not in layout.answered]
    if not unused:
        return
    for origin, row in rows:
        for index in unused:
            if index < len(row) and type(row[index]) is str and row[index] not in seen and len(seen) < 200:
                seen.add(row[index])
                is_lone_scale = _is_scaled_currency(row[index]) and not UNIT_HEADING.fullmatch(
                    layout.texts.get(index, "")
                )
                if len(row[index].split()) > 1 or is_lone_scale:
                    yield origin.cell(index), row[index]


def _bare_figure(cell: Cell) -> float | None:
    """Return a cell's number if the cell has no unit or scale of its own, apart from a currency; otherwise None."""
    if isinstance(cell, Formatted):
        shown = shown_by(cell.number_format)
        words = shown.unit if shown else ""
        if shown and shown.divisor != 1:
            return None
    else:
        words = cell if type(cell) is str else ""
    letters = [token for token in unit_tokens(words) if not token[0].isdigit() and token not in ("e", "+")]
    return None if any(not currency_of(token) for token in letters) else figure_of(cell)


def _largest_amount(layout: Layout, rows: Rows) -> float:
    """Return the largest number in the table's columns of money, as written, or 0 if there is none."""
    money = [index for index, heading in layout.numeric.items() if heading.column.kind == Kind.MONEY]
    return max((figure_of(row[index]) or 0.0 for _, row in rows for index in money if index < len(row)), default=0.0)


def check_unused_columns(grid: Grid, layout: Layout, rows: Rows, findings: Findings) -> dict[str, str]:
    """Warn of a table's unrecognised columns, and report an error for any units in them that would go unapplied.

    If such a column looks like a cost, a failure rate or an MTBF, the user is asked what it means. Return the text of
    the first such question for each kind of value: "money", "rate" or "interval".
    """
    heading, suspects = grid.origin(layout.row), dict[str, str]()
    for index in range(max((len(row) for _, row in rows), default=0)):
        if index in layout.headings or index in layout.evidence:
            continue
        text = layout.texts.get(index, "")
        cells = [(origin, row[index]) for origin, row in rows if index < len(row) and row[index] is not None]
        figures = [figure_of(cell) or 0.0 for _, cell in cells]
        if UNIT_HEADING.fullmatch(text):
            for origin, cell in cells:
                if _is_unit(str(cell)):
                    message = (
                        f'The unit "{cell}" is not applied. Put it in the heading, such as "MTBF (km)", or in the cell.'
                    )
                    findings.error(origin, index, message)
        if figures == list(range(1, len(figures) + 1)) or REMARK_HEADING.fullmatch(text):
            continue  # the column is empty, or holds row numbers or remarks
        meant = (
            _resembled_column(text, [cell for _, cell in cells], layout)
            if any(figures) and layout.table.quotes
            else None
        )
        if meant:
            what = "a cost" if meant.kind == Kind.MONEY else "a failure rate"
            advice = line_to_add(grid.file, text, f"{meant.name} (or another column, or {IGNORE})")
            question = f'The column "{text[:60]}" is not used, but looks like {what}. To settle it, {advice}'
            findings.ask(heading, index, question)
            suspects.setdefault(meant.kind, question)
        elif text:
            findings.warn(heading, index, f'The column "{text[:60]}" is not used.')
        elif any(figures):
            findings.warn(heading, index, "A column of figures has no heading.")
    return suspects


def _is_scaled_currency(text: str) -> bool:
    """Return whether text has both a currency and a word for a scale, as kEUR and "USD million" do."""
    tokens = unit_tokens(text)
    return any(not token[0].isdigit() and scale_of(token) for token in tokens) and any(map(currency_of, tokens))


def _is_unit(text: str) -> bool:
    """Return whether text is a unit of time, distance or failure rate, or a money unit such as "kEUR".

    A currency counts only with a multiplier, as in "USD million".
    """
    return _is_scaled_currency(text) or text.lower().split("/")[-1].removeprefix("per ") in (*MEASURES, *SHORT_FORMS)


def _resembled_column(text: str, cells: list[Cell], layout: Layout) -> Column | None:
    """Return the column of costs, rates or intervals that an unused column resembles, or None.

    `text` is the unused column's heading. The evidence is a currency in the heading or the cells, a unit in the
    heading's brackets, or a word such as "price" or "failure".
    """
    written = " ".join(BRACKETS.findall(text))
    candidates = [each for each in layout.table.columns if not each.overrides]

    def first(kind: Kind, per: str | None) -> Column | None:
        return next((each for each in candidates if each.kind == kind and each.per == per), None)

    def unit_as(kind: Kind) -> Unit:
        """Parse the bracketed text of an unrecognised heading as a unit for this kind of value, such as a failure rate.

        Return a neutral `Unit()` if the text is no such unit.
        """
        try:
            return read_unit(written, Column("", kind, ""))
        except UnitError:
            return Unit()

    marks = (cell.number_format if isinstance(cell, Formatted) else str(cell) for cell in cells[:20])
    if CURRENCY.search(text) or any(map(CURRENCY.search, marks)) or COST_WORDS.search(text):
        return first(Kind.MONEY, "year" if re.search(r"(?i)year|annu|p\.?a\b|/\s*(yr?|a)\b|maint", text) else None)
    if unit_as(Kind.RATE).measured:
        return first(Kind.RATE, None)
    largest, interval = max(figure_of(cell) or 0.0 for cell in cells), unit_as(Kind.INTERVAL)
    if RATE_WORDS.search(text) or (interval.measured and largest * interval.factor >= 1000):
        if interval.measured or largest >= 100:
            return first(Kind.INTERVAL, "km" if interval.per == "km" else "hour")
        return first(Kind.RATE, None)
    return None


def line_totals(layout: Layout, rows: Rows) -> dict[int, str]:
    """Find the columns that equal a price times a quantity in each of the first 200 rows of a table of quotes.

    Return the reason to leave out each such column, and its column of quantities, by column index.
    """
    width = max((len(row) for _, row in rows), default=0)
    prices = [index for index, each in layout.numeric.items() if each.column.kind == Kind.MONEY and each.unit]
    unused = [index for index in range(min(width, 60)) if index not in layout.headings and index not in layout.answered]
    if not layout.table.quotes or not unused:
        return {}

    def figures(index: int) -> list[float]:
        """Return a column's numbers, scaled by its heading if it is a price, with 0 for a cell that has no number."""
        unit = layout.headings[index].unit if index in prices else None
        factor = unit.factor if unit else 1
        return [(figure_of(row[index]) or 0.0) * factor if index < len(row) else 0.0 for _, row in rows[:200]]

    table, found = {index: figures(index) for index in prices + unused}, {}
    for count in (index for index in unused if max(table[index], default=0) > 1):
        for price in (index for index in prices if any(table[index])):
            product = [each * times for each, times in zip(table[price], table[count], strict=True)]
            for total in table.keys() - {price, count} - layout.answered.keys():
                column = layout.headings[total].column if total in prices else None
                may_be_total = not column or column.overrides or column is layout.headings[price].column
                if may_be_total and any(product) and all(map(is_about_equal, product, table[total])):
                    found[total] = f'it is "{layout.texts.get(price)}" × "{layout.texts.get(count)}" in every row'
                    found[count] = "it is the quantity of a line total"
    return found


def is_about_equal(first: float, second: float) -> bool:
    """Return whether two figures agree to within 0.1%, which allows for rounding."""
    return math.isclose(first, second, rel_tol=1e-3)
