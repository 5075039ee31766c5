"""What stands around a table's figures and may change their meaning: titles, notes and the columns not used."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from alloc.files.cells import Cell, Formatted, Grid
from alloc.study.problems import Findings, Origin
from alloc.tables.columns import Kind
from alloc.tables.currencies import CODES, currency_of
from alloc.tables.layout import Layout
from alloc.tables.units import MEASURES, SHORT_FORMS

CURRENCY = re.compile(rf"\b(?:{'|'.join(sorted(CODES))}|NTD|RMB|[Ee]uros?)\b|[A-Z]{{0,2}}\$|[€£¥₹₩]")
ABOUT_MONEY = re.compile(r"(?i)price|cost|amount|currenc|figure|value|quote|lcc|^\W*(in )?\S{1,4}\W*$")
SCALE = re.compile(r"(?i)(?<![\d.] )(?<!per )\b(thousand|million|billion)s?\b|'000|\b[km][€£$]")
UNIT_HEADING = re.compile(r"(?i)(.* )?(units?|uom)( of measure)?")
REMARK_HEADING = re.compile(r"(?i)notes?|comments?|remarks?|description|meaning|source|units?|uom")
SCALED_BELOW = 1e5
"""An amount under this, beside a title that speaks of millions, is probably in millions."""

Rows = list[tuple[Origin, list[Cell]]]


class Mention(NamedTuple):
    place: str
    currency: str


def texts_around(grid: Grid, layout: Layout, rows: Rows) -> Iterator[tuple[str, str]]:
    """The place and text of each cell in the titles, notes and totals."""
    data = {origin.row for origin, _ in rows}
    for number, row in grid.rows.items():
        if number not in data and not layout.row <= number <= layout.last_row and row != grid.rows[layout.row]:
            origin = Origin(grid.file, grid.name, number)
            yield from ((origin.cell(i), cell) for i, cell in enumerate(row) if type(cell) is str)


def currencies_named(texts: Iterator[tuple[str, str]]) -> tuple[Mention, ...]:
    return tuple(
        Mention(place, currency)
        for place, text in texts
        if (signs := CURRENCY.findall(text)) and ABOUT_MONEY.search(text)
        for currency in filter(None, map(currency_of, signs))
    )


def check_scale(grid: Grid, layout: Layout, rows: Rows, findings: Findings) -> None:
    money = {index: unit for index, (column, unit) in layout.headings.items() if column.kind == Kind.MONEY}
    if not money or any(unit and unit.factor != 1 for unit in money.values()):
        return
    for place, text in texts_around(grid, layout, rows):
        if (scale := SCALE.search(text)) and (ABOUT_MONEY.search(text) or CURRENCY.search(text)):
            amounts = [_figure(row[index]) for _, row in rows for index in money if index < len(row)]
            report = findings.error if 0 < max(amounts, default=0) < SCALED_BELOW else findings.warn
            message = f'{place} speaks of "{scale[0]}", but no heading has a scale. If it applies, write it there.'
            report(Origin(grid.file, grid.name, layout.row), min(money), message)


def check_unused_columns(grid: Grid, layout: Layout, rows: Rows, findings: Findings) -> None:
    heading = Origin(grid.file, grid.name, layout.row)
    for index in range(max((len(row) for _, row in rows), default=0)):
        if index in layout.headings:
            continue
        text = layout.texts.get(index, "")
        cells = [(origin, row[index]) for origin, row in rows if index < len(row) and row[index] is not None]
        figures = [_figure(cell) for _, cell in cells]
        for origin, cell in cells if UNIT_HEADING.fullmatch(text) else ():
            if str(cell).lower().split("/")[-1].removeprefix("per ") in (*MEASURES, *SHORT_FORMS):
                message = (
                    f'The unit "{cell}" is not applied. Put it in the heading, such as "MTBF (km)", or in the cell.'
                )
                findings.error(origin, index, message)
        if figures == list(range(1, len(figures) + 1)) or REMARK_HEADING.fullmatch(text):
            continue  # empty, row numbers or remarks
        if text or any(figures):
            findings.warn(
                heading,
                index,
                f'The column "{text[:60]}" is not used.' if text else "A column of figures has no heading.",
            )


def _figure(cell: Cell) -> float:
    value = cell.value if isinstance(cell, Formatted) else cell
    if type(value) is str and re.fullmatch(r"\d+([.,]\d+)?", value):
        return float(value.replace(",", "."))
    return float(min(value, 1e300)) if type(value) in (int, float) else 0.0
