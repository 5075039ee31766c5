"""The labels, units and checks of the numbers that a user types in the web app's forms. It is not public."""

import re

from alloc.api.answers import NUMBER
from alloc.report.queries import figure_name
from alloc.sheets import spec
from alloc.sheets.adjusting import NO_UNIT, SEVERAL
from alloc.sheets.adjusting import offer_name as offer_name
from alloc.sheets.adjustments_sheet import NAMES
from alloc.sheets.settings_sheet import setting_named
from alloc.study.problems import InputError
from alloc.study.types import CONFIRMED as CONFIRMED
from alloc.tables.answers import IGNORE as IGNORE
from alloc.tables.columns import Column, Kind, Table
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import CellError, read_value
from alloc.tables.headers import match_heading

PLURALS = {"hour": "hours", "km": "km"}


def unit_of(column: Column) -> str:
    """Return the unit in which the buyer must type a correction to this column of a bid, such as "hours", or "".

    The unit is the same whatever unit the supplier's own column heading states.
    """
    if column.kind == Kind.MONEY:
        return "the study's currency, for one item"
    if column.kind == Kind.RATE:
        if not column.per:
            return "the study's rate unit"
        many = {1e-6: "million ", 1e-9: "billion "}.get(column.scale)
        return f"failures per {many}{PLURALS[column.per]}" if many else f"failures per {column.per}"
    if column.kind == Kind.INTERVAL:
        return PLURALS[column.per or "hour"]
    if column.name == "offered_quantity":
        return "items, counted as Structure's quantity is"
    return column.kind if column.kind in (Kind.HOURS, Kind.MINUTES, Kind.YEARS, Kind.KM) else ""


def meanings(table: Table) -> dict[str, str]:
    """Return the choices shown to a user who must say what an unrecognised column heading means, as {name: label}.

    There is one choice for each column of `table`, and one for ignoring the column.
    """
    words = {column.name: figure_name(column.name) for column in table.columns}
    return {name: text[0].upper() + text[1:] for name, text in words.items()} | {IGNORE: "Nothing: leave it out"}


UNITS = {column.name: unit_of(column) for column in spec.CATALOG.columns if column.name not in NAMES}
FIGURES = {
    name: f"{words} ({UNITS[name]})" if UNITS[name] else words
    for name, words in meanings(spec.CATALOG).items()
    if name in UNITS
}
"""A label, with its unit, for each column of an offer that the buyer can correct."""


def check_figure(text: str, table: str, name: str) -> None:
    """Raise InputError unless the typed `text` is a valid value for the column or setting called `name`.

    `name` is a column if `table` is "Structure" or "Catalog", and otherwise a setting.
    """
    tables = {"Structure": spec.STRUCTURE, "Catalog": spec.CATALOG}
    heading = match_heading(name, tables[table]) if table in tables else setting_named(name, spec.SETTING_ROWS)
    column, unit = heading or (spec.CAP, None)
    try:
        read_value(text, column, unit or Unit(), "." if NUMBER.fullmatch(text) else None)
    except CellError as fault:
        raise InputError(f"The {figure_name(name)} {fault}") from None


def exactly(replaces: str) -> str:
    """Append " (no unit)" to each bare number in `replaces`, so that it cannot match a number with a unit.

    `replaces` is the supplier's original value, or several separated by " | ", stored beside the buyer's correction to
    say what it corrects. For example, "500" becomes "500 (no unit)", and "USD 500" is unchanged.
    """
    return SEVERAL.join(
        each + NO_UNIT if re.fullmatch(r"[-+\d.,eE]+", each) else each for each in replaces.split(SEVERAL)
    )
