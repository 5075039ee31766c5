"""Evidence that is left over once a table is read: in its titles and notes, and in the columns that are not used.

Each piece is a question for the user. It is an error where our figure would probably be wrong.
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
"""In brackets or after a preposition, and with no amount: "Angebot (CHF)", "Ceny v CZK"."""
ABOUT_MONEY = re.compile(r"(?i)price|cost|amount|currenc|figure|value|quote|lcc|^\W*(in )?\S{1,4}\W*$")
UNIT_HEADING = re.compile(r"(?i)(.* )?(units?|uom|scale|basis)( of measure)?")
REMARK_HEADING = re.compile(r"(?i)notes?|comments?|remarks?|description|meaning|source|units?|uom")
COST_WORDS = re.compile(r"(?i)cost|price|fee|charge|amount|capex|opex|maintenance|preis|kosten|prix|co[uû]t|precio")
RATE_WORDS = re.compile(r"(?i)\bm[tdk][bt]\w*f|fail|fault|λ|lambda|\bfpm|\bfit\b|\brate\b|ausfall|panne|défaill")
SCALED_BELOW = 1e5
"""An amount under this, beside a title that speaks of millions, is probably in millions."""

Rows = list[tuple[Origin, list[Cell]]]


class Mention(NamedTuple):
    place: str
    currency: str


def texts_around(grid: Grid, layout: Layout, rows: Rows) -> Iterator[tuple[str, str]]:
    """The place and text of each cell in the titles, notes and totals that no reading has used."""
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
    for index, text in layout.texts.items() if grid.is_transposed else ():
        # The titles and notes of a transposed table stand among its headings.
        is_unused = index not in layout.headings and index not in layout.answered
        if is_unused and all(grid.at(number, index) in (None, text) for number in data):
            yield grid.origin(layout.row).cell(index), text


def currencies_named(texts: Iterator[tuple[str, str]]) -> tuple[Mention, ...]:
    return tuple(
        Mention(place, currency)
        for place, text in texts
        if (signs := CURRENCY.findall(text)) and (ABOUT_MONEY.search(text) or IN_A_CURRENCY.search(text))
        for currency in filter(None, (currency_of(code or sign) for code, sign in signs))
    )


def check_statements(grid: Grid, layout: Layout, rows: Rows, usual_rate: str, findings: Findings) -> None:
    """A unit that the text around the table states for a column whose heading has none."""
    texts = list(dict.fromkeys([*texts_around(grid, layout, rows), *_remarks(layout, rows)]))
    has_scales = any(each.column.kind == Kind.MONEY and states_unit(each) for each in layout.numeric.values())
    for index, heading in layout.numeric.items():
        column, answer = heading.column, layout.answered.get(index)
        if states_unit(heading) or (answer and answer.unit):
            continue
        assumed = heading.unit or Unit()
        is_bare = texts and any(index < len(row) and _bare_figure(row[index]) for _, row in rows)
        for place, text in texts if is_bare else ():
            words, unit = stated_unit(text, column) or ("", assumed)
            if column.kind == Kind.MONEY and not words and (doubt := doubtful_scale(text)):
                advice = line_to_add(grid.file, layout.texts[index], column.name, "its unit")
                message = f'{place} speaks of "{doubt}", but these are read in the unit "each". To settle it, {advice}'
                findings.ask(grid.origin(layout.row), index, message)
                continue
            if unit and unit.factor == assumed.factor and unit.per in (None, assumed.per or usual_rate):
                continue
            if column.kind == Kind.MONEY and unit and has_scales and assumed.currency:
                continue  # its heading names a currency with no scale, where others name both
            advice = line_to_add(grid.file, layout.texts[index], column.name, words if unit else "its unit")
            message = f'{place} speaks of "{words}", but this heading does not. If it applies, {advice}'
            is_scale = column.kind == Kind.MONEY and unit is not None
            is_likely = not has_scales and _largest_amount(layout, rows) < SCALED_BELOW if is_scale else True
            (findings.error if is_likely else findings.ask)(grid.origin(layout.row), index, message)
            break


def _remarks(layout: Layout, rows: Rows) -> Iterator[tuple[str, str]]:
    """The first place of each short text in the columns that are not used."""
    seen: set[str] = set()
    width = max((len(row) for _, row in rows), default=0)
    unused = [index for index in range(width) if index not in layout.headings and index not in layout.answered]
    for origin, row in rows if unused else ():
        for index in unused:
            if index < len(row) and type(row[index]) is str and row[index] not in seen and len(seen) < 200:
                seen.add(row[index])
                is_lone_scale = _is_scaled_currency(row[index]) and not UNIT_HEADING.fullmatch(
                    layout.texts.get(index, "")
                )
                if len(row[index].split()) > 1 or is_lone_scale:
                    yield origin.cell(index), row[index]


def _bare_figure(cell: Cell) -> float | None:
    """Of a cell that has no unit or scale of its own."""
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
    money = [index for index, heading in layout.numeric.items() if heading.column.kind == Kind.MONEY]
    return max((figure_of(row[index]) or 0.0 for _, row in rows for index in money if index < len(row)), default=0.0)


def check_unused_columns(grid: Grid, layout: Layout, rows: Rows, findings: Findings) -> dict[str, str]:
    """Returns the question on a column that looks like one of ours, by that one's kind."""
    heading, suspects = grid.origin(layout.row), dict[str, str]()
    for index in range(max((len(row) for _, row in rows), default=0)):
        if index in layout.headings or index in layout.evidence:
            continue
        text = layout.texts.get(index, "")
        cells = [(origin, row[index]) for origin, row in rows if index < len(row) and row[index] is not None]
        figures = [figure_of(cell) or 0.0 for _, cell in cells]
        for origin, cell in cells if UNIT_HEADING.fullmatch(text) else ():
            if _is_unit(str(cell)):
                message = (
                    f'The unit "{cell}" is not applied. Put it in the heading, such as "MTBF (km)", or in the cell.'
                )
                findings.error(origin, index, message)
        if figures == list(range(1, len(figures) + 1)) or REMARK_HEADING.fullmatch(text):
            continue  # empty, row numbers or remarks
        meant = _looks_like(text, [cell for _, cell in cells], layout) if any(figures) and layout.table.quotes else None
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
    tokens = unit_tokens(text)
    return any(not token[0].isdigit() and scale_of(token) for token in tokens) and any(map(currency_of, tokens))


def _is_unit(text: str) -> bool:
    return _is_scaled_currency(text) or text.lower().split("/")[-1].removeprefix("per ") in (*MEASURES, *SHORT_FORMS)


def _looks_like(text: str, cells: list[Cell], layout: Layout) -> Column | None:
    """By its unit or its cells' currency, which need no vocabulary; or else by its words."""
    written, candidates = (
        " ".join(BRACKETS.findall(text)),
        [each for each in layout.table.columns if not each.overrides],
    )

    def first(kind: Kind, per: str | None) -> Column | None:
        return next((each for each in candidates if each.kind == kind and each.per == per), None)

    def unit_as(kind: Kind) -> Unit:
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
        is_interval = interval.measured or largest >= 100
        return first(Kind.INTERVAL, "km" if interval.per == "km" else "hour") if is_interval else first(Kind.RATE, None)
    return None


def line_totals(layout: Layout, rows: Rows) -> dict[int, str]:
    """The columns that are a price times a quantity in every row, each with that evidence."""
    width = max((len(row) for _, row in rows), default=0)
    prices = [index for index, each in layout.numeric.items() if each.column.kind == Kind.MONEY and each.unit]
    unused = [index for index in range(min(width, 60)) if index not in layout.headings and index not in layout.answered]
    if not layout.table.quotes or not unused:
        return {}

    def figures(index: int) -> list[float]:
        unit = layout.headings[index].unit if index in prices else None
        return [
            (figure_of(row[index]) or 0.0) * (unit.factor if unit else 1) if index < len(row) else 0.0
            for _, row in rows[:200]
        ]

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
    """As figures that were rounded for show."""
    return math.isclose(first, second, rel_tol=1e-3)
