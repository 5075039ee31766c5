"""Turns one cell into the value that its column asks for."""

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from alloc.files.cells import Cell, Duration, Formatted, Unreadable, cell_text
from alloc.study.settings import Rate
from alloc.tables.columns import RATE_KINDS, Column, Kind
from alloc.tables.figures.currencies import SHARED_SIGNS
from alloc.tables.figures.number_formats import FormatMeaning, shown_by
from alloc.tables.figures.numbers import NotANumber, parse_number, plain
from alloc.tables.figures.units import MEASURES, Unit, UnitError, read_unit, scale_of, unit_tokens
from alloc.tables.headers import squash

DATES = (datetime.date, Duration)
RANGE = re.compile(r"(\d{1,9})(?:[.,]0{1,2})?(?:\s*(?:to|-|—|\.\.+|~)\s*(\d{1,9}))?", re.IGNORECASE)
CHOICE_SYNONYMS = {
    **{"hot": "active", "true": "yes", "y": "yes", "false": "no", "n": "no", "pertrainkm": "perkm"},
    **{"origin": "origins", "destination": "destinations", "require": "requires", "exclude": "excludes"},
}
SMALLEST = 1e-100


class CellError(ValueError):
    """The error for a cell that its column cannot accept. The message is worded to follow the column's name."""


class Money(NamedTuple):
    """An amount of money with the currency that was stated for it, before conversion to the study's currency."""

    amount: float
    currency: str


def proved_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal separators that numbers typed as text in the cells must be using, as 1,5 must use a comma."""
    marks = set()
    for cell in cells:
        if type(cell) is str and ("." in cell or "," in cell):
            try:
                marks.add(parse_number(cell).mark)
            except NotANumber:
                continue
    return {mark for mark in marks if mark}


def figure_of(cell: Cell, mark: str | None = ".") -> float | None:
    """Return the number in a cell without applying any unit or scale, or None if the cell has no number.

    `mark` is the decimal separator. The result is for judging what a row or column is. `read_value` gives the value to
    compute with.
    """
    value = cell.value if isinstance(cell, Formatted) else cell
    if type(value) is str and len(value) < 40 and any(character.isdigit() for character in value):
        with suppress(NotANumber):
            typed = parse_number(value, mark)
            return typed.value if len(typed.unit) < 8 else None
    return float(value) if type(value) in (int, float) and math.isfinite(value) else None


def read_value(cell: Cell, column: Column, unit: Unit, mark: str | None = None) -> Any:
    """Return a cell's value as its column's kind requires, or raise CellError.

    The value is text, a range, a number in the column's own unit, a `Rate`, or a `Money` if a currency is marked.
    `unit` is the heading's unit, and `mark` is the decimal mark for text such as 1,234, if it is known.
    """
    if type(cell) is Unreadable:
        raise CellError(f"{cell.reason}.")
    if column.kind == Kind.TEXT:
        if isinstance(cell, DATES) and not column.may_be_date:
            raise CellError("is a date; Excel may have made it from a name. Format the cell as Text and type it again.")
        return cell if type(cell) is str else cell_text(cell)
    if column.kind == Kind.CHOICE:
        return _choice(cell, column)
    if column.kind == Kind.RANGE:
        return _range(cell, column)
    number, unit = _number(cell, column, unit, mark)
    _check_size(number, column, cell)
    if column.kind == Kind.COUNT:
        if abs(number - round(number)) > 1e-9:
            raise CellError(f"is {number:g}. Enter a whole number.")
        return round(number)
    if column.kind in RATE_KINDS:
        return Rate(number if column.kind == Kind.RATE else 1 / number, unit.per)
    return Money(number, unit.currency) if unit.currency else number


def names_time_or_distance(cell: Cell, column: Column) -> bool:
    """Return whether a cell's own text or number format names a unit of time or distance, as "5000 h" does."""
    try:
        return _number(cell, column, Unit(), ".")[1].measured
    except CellError:
        return False


def _number(cell: Cell, column: Column, unit: Unit, mark: str | None) -> tuple[float, Unit]:
    """Return a cell's number with its scale applied, and the unit that holds for it.

    `mark` is the decimal separator. The heading's `unit` is combined with any unit in the cell's text or number format.
    Raise CellError if the two conflict, or the cell is not a number.
    """
    shown = shown_by(cell.number_format) if isinstance(cell, Formatted) else None
    if isinstance(cell, Formatted) and not shown:
        cell = cell.value
    if type(cell) is float or type(cell) is int:
        return _scaled(cell, unit.factor), unit
    if column.kind in (Kind.HOURS, Kind.MINUTES) and (seconds := _clock_seconds(cell, column)) is not None:
        return seconds / (3600 if column.kind == Kind.HOURS else 60), unit
    if column.kind in RATE_KINDS and (share := _percentage(cell, shown, mark)) is not None:
        return _rate_of_percentage(share, column, unit)
    if shown and shown.divisor != 1 and unit.factor != column.scale and column.kind not in RATE_KINDS:
        if shown.divisor != unit.factor:
            raise CellError("is shown divided by one scale, under a heading with another. Give the scale in one place.")
        unit = unit._replace(factor=column.scale)  # the heading describes what is shown
    if shown:
        number, own = cell.value, _shown_unit(shown, column)
    elif isinstance(cell, str):
        try:
            number, written, _ = parse_number(cell, mark)
            if not written:
                return _scaled(number, unit.factor), unit
            own = read_unit(written, column)
        except NotANumber as fault:
            raise CellError(f'is "{cell[:60]}". {fault}') from None
        except UnitError:
            raise CellError(f'is "{cell[:60]}". Enter a number, in the unit of the heading.') from None
    else:
        raise CellError(f"is {'a date or time' if isinstance(cell, DATES) else str(cell).upper()}. Enter a number.")
    if own.currency and unit.currency not in (None, "$", own.currency) and own.currency != "$":
        raise CellError(f"is in {own.currency}, but its heading says {unit.currency}. Make them agree.")
    currency = unit.currency if own.currency == "$" and unit.currency else own.currency or unit.currency
    if own.currency == "$" and currency not in ("$", *SHARED_SIGNS["$"]):
        raise CellError(f"is in $, but its heading says {currency}. Make them agree.")
    if own.percent or own.measured:  # the cell has a complete unit, which replaces the heading's
        return _scaled(number, own.factor), own
    if own.factor == column.scale:
        return _scaled(number, unit.factor), unit._replace(currency=currency)
    if unit.factor not in (column.scale, own.factor) and not unit.measured:
        raise CellError(f'is "{cell}", but its heading has another scale. Give the scale in one place.')
    factor = own.factor if unit.factor == own.factor else own.factor * unit.factor / column.scale
    return _scaled(number, factor), unit._replace(currency=currency)


def _percentage(cell: Cell, shown: FormatMeaning | None, mark: str | None) -> float | None:
    """Return a cell's value as a fraction if the cell is a percentage with no other unit, and otherwise None."""
    if shown:
        if shown.percent:
            fraction: float = cell.value
            return fraction
        return cell.value / 100 if shown.unit == "%" else None
    if isinstance(cell, str) and cell.endswith("%"):
        with suppress(NotANumber):
            number, written, _ = parse_number(cell, mark)
            return number / 100 if written == "%" else None
    return None


def _rate_of_percentage(share: float, column: Column, unit: Unit) -> tuple[float, Unit]:
    """Return the failure rate, and its unit, for a cell that holds a percentage: 2% under "per year" is 0.02 a year.

    `share` is the percentage as a fraction, and `unit` is the heading's. Raise CellError unless the column holds rates
    and its heading gives the time or distance that they are per, with no scale built into the column.
    """
    if column.kind == Kind.INTERVAL:
        raise CellError("is a percentage. Enter a time or a distance.")
    if not unit.per or column.scale != 1:
        raise CellError(
            'is a percentage, but of no time. Give its unit, such as "per year", in the heading or Headings.'
        )
    return _scaled(share, unit.factor * 100 if unit.percent else unit.factor), unit


def _shown_unit(shown: FormatMeaning, column: Column) -> Unit:
    """Return the unit that a cell's number format shows.

    Raise CellError for a percentage, scale or measure that does not fit the column. Other words are ignored.
    """
    if shown.percent and column.kind not in (Kind.SHARE, Kind.NUMBER, Kind.AMOUNT):
        wanted = "an amount of money" if column.kind == Kind.MONEY else "a plain number"
        raise CellError(f"is shown as a percentage. Enter {wanted}.")
    try:
        unit = read_unit(shown.unit, column)
    except UnitError:
        tokens = unit_tokens(shown.unit)
        is_scaled = column.kind == Kind.MONEY and any(map(scale_of, tokens))
        is_measured = shown.unit.lower() in MEASURES or ("per" in tokens and tokens[-1] in MEASURES)
        if is_scaled or (is_measured and column.kind != Kind.AMOUNT):
            raise CellError(f'is shown in "{shown.unit}", which does not fit this column.') from None
        unit = read_unit("", column)
    currency = unit.currency or (shown.currency if column.kind == Kind.MONEY else None)
    return Unit(percent=True) if shown.percent else unit._replace(currency=currency)


def _clock_seconds(cell: Cell, column: Column) -> float | None:
    """Return the seconds in a cell that is written as 1:30:00 or stored as a time, or None for any other cell.

    In a column of minutes, raise CellError for a time such as 5:30, which may have meant minutes and seconds.
    """
    if isinstance(cell, str) and (parts := re.fullmatch(r"(\d{1,5}):([0-5]\d):([0-5]\d)", cell)):
        return float(3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3]))
    if not isinstance(cell, Duration):
        return None
    if column.kind == Kind.MINUTES and cell.seconds >= 3600 and not cell.seconds % 60:
        raise CellError(f"is the time {cell}. Excel reads 5:30 as hours and minutes, so enter a number of minutes.")
    return cell.seconds


def _scaled(number: float, factor: float) -> float:
    """Return number × factor, rounded to 15 digits so that 20.06 billion equals 20,060,000,000 exactly."""
    number = float(min(number, 1e300))
    return number if factor == 1 else float(f"{number * factor:.15g}")


def _check_size(number: float, column: Column, cell: Cell) -> None:
    """Raise CellError if a number is outside its column's range. `cell` is quoted in the message."""
    if SMALLEST < number <= (1 if column.kind == Kind.SHARE else column.most) and number >= column.least:
        return
    shown = cell_text(cell)[:60]
    if math.isnan(number):
        raise CellError(f"is {shown}. Enter a number.")
    if number < 0:
        raise CellError(f"is {shown}. It cannot be negative.")
    if number == 0 and column.positive:
        raise CellError("is 0. Enter a number above 0.")
    if column.kind == Kind.SHARE and number > 1:
        raise CellError(f"is {shown}. Enter a fraction up to 1, or a percentage with its % sign.")
    if number or column.least:
        raise CellError(f"is {shown}. Enter a number from {column.least:g} to {column.most:g}.")


def _choice(cell: Cell, column: Column) -> str:
    """Return the one of the column's choices that a cell names, or raise CellError."""
    key = squash(cell_text(cell))
    for choice in column.choices:
        if squash(choice) in (key, CHOICE_SYNONYMS.get(key)):
            return choice
    raise CellError(f'is "{cell_text(cell)[:60]}". Choose from: {", ".join(column.choices)}.')


def _range(cell: Cell, column: Column) -> range:
    """Return the whole numbers that a cell such as 2 or "1 to 3" covers, or raise CellError."""
    if isinstance(cell, DATES):
        raise CellError('is a date: Excel turns 1-3 into one. Type it as "1 to 3".')
    match = RANGE.fullmatch(plain(cell_text(cell)))
    numbers = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not numbers or numbers[0] < column.least or numbers[-1] > column.most:
        raise CellError(
            f'is "{cell_text(cell)[:60]}". Enter a whole number from {column.least:g} to {column.most:g}, '
            'or a range such as "1 to 3". (Excel turns 1-3 into a date.)'
        )
    return numbers
