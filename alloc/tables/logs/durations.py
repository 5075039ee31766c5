"""Reads lengths of time in a log: the unit that a heading names, and the minutes in a cell or between two cells."""

import datetime
import re
from contextlib import suppress
from typing import NamedTuple

from alloc.files.cells import NO_RESULT, Cell, Duration, Formatted, Unreadable, cell_text
from alloc.tables.columns import Column, Kind
from alloc.tables.figures.number_formats import shown_by
from alloc.tables.figures.numbers import plain
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import CellError, figure_of, read_value
from alloc.tables.headers import BRACKETS

MINUTES_IN = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0}
HOURS_MINUTES, MINUTES_SECONDS, FULL_CLOCK = "h:mm", "mm:ss", "h:mm:ss"
_PLAIN_WORDS = {
    "seconds": r"\w*(seconds|secs|secondes|sekunden|seconden|segundos|secondi)|(delay|duration|time)?sec|sek|сек\w*",
    "minutes": r"\w*(minutes|minuten|minutos|minuti)|(delay|duration|time)?mins?|minute|minuter|minut|mn|мин\w*",
    "hours": r"\w*(hours|stunden)|(delay|duration|time)?hrs|heures|horas|uren|timmar|std|час\w*",
    "days": r"days|jours|tage|d[ií]as",
}
_LAST_WORDS = {"seconds": "s|second", "minutes": "m", "hours": "h|hr|hour|heure|uur|ore", "days": "d|day"}
"""Patterns for the words that name a unit only in brackets or at the end of a heading.

They name no unit in "Second delay", "Peak hour delay" or "Minutes d'arrêt".
"""
_IDEOGRAPHS = {"seconds": "秒|초", "minutes": "分[钟鐘]|分(?!\\w)|분(?!\\w)", "hours": "小[时時]|\\(時間\\)"}
LETTER_AS_NAME = re.compile(r"(?i)\b(type|class|category|code|group|grade|level|line|route|zone|column) [a-z]\b")
PART_OF_A_UNIT = re.compile(r"(?i)milli|micro|centi|tenths|hundredths|\bhalf[ -](min|hour)|\b1/10")
CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
DAYS_AND_CLOCK = re.compile(r"(\d{1,4})(?: days?,? |\.)(\d\d?:[0-5]\d:[0-5]\d(?:\.\d+)?)")
"""A length of time as Python, pandas and .NET write it, such as "1 day, 2:03:04" or "1.02:03:04"."""
HOURS_THEN_MINUTES = re.compile(r"(\d{1,3}) ?h ?([0-5]\d)")
IN_PARTS = re.compile(
    r"(?i)P?(?:(\d{1,4}) ?d(?:ays?)?)?[T ]?(?:(\d{1,5}) ?h(?:ours?|rs?)?)? ?"
    r"(?:(\d{1,5}) ?m(?:in(?:ute)?s?)?)? ?(?:(\d{1,6}) ?s(?:ec(?:ond)?s?)?)?"
)
MOMENT = re.compile(
    r"(?i)(?:(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4}),?[ T])?(\d{1,2})[:h](\d\d)(?::(\d\d)(?:\.\d+)?)?"
    r" ?(?:([ap])\.?m\.?|uhr|h|hrs)?"
)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
NAMED_MONTH = re.compile(rf"(?i)^(\d\d?)[ -]({'|'.join(MONTHS)})[a-z]*[ -](\d\d)?(\d\d)\b")
DELAY = Column("delay", Kind.MINUTES, "", most=1e9)
EXCEL_EPOCH, EXCEL_DAYS = datetime.datetime(1899, 12, 30), (20_000, 80_000)
PLACEHOLDER_YEARS = (1969, 1970, 2049, 2079, 2099, 2100)
DAY_MINUTES = MINUTES_IN["days"]


def units_named(text: str) -> set[str]:
    """Return the units of time that a heading names. Brackets that hold only a unit outweigh the other words."""
    text = LETTER_AS_NAME.sub(r"\1", plain(text[:300]))
    if PART_OF_A_UNIT.search(text):
        return set()
    if clock := re.search(r"(?i)\b(hh?\]?:mm(:ss)?|mm?\]?:ss)\b", text):
        if clock[2]:
            return {FULL_CLOCK}
        return {HOURS_MINUTES if clock[1][0] in "hH" else MINUTES_SECONDS}
    for inside in BRACKETS.findall(text):
        words = [word for word in _words(inside) if word not in ("in", "en", "decimal")]
        if len(words) == 1 and (unit := _unit_of(words[0], is_last=True)):
            return {unit}
    words = _words(re.sub(r"(?i)(\bper\b|/)\s*(day|hour|h\b|d\b).*|\d+\s*[^\W\d]+", "", text))
    found = {_unit_of(word, is_last=at == len(words) - 1) for at, word in enumerate(words)}
    return {unit for unit in found if unit} | {unit for unit, signs in _IDEOGRAPHS.items() if re.search(signs, text)}


def unit_stated(text: str) -> str | None:
    """Return the unit of time that a title or a note states, or None if it states none or several.

    "Delays in seconds" states a unit, and "Incidents in peak hours" does not.
    """
    phrases = [*BRACKETS.findall(text), *re.findall(r"(?i)(?:\b(?:in|en)\s|\bunits?\s?[:=])\s*([\w:]+)", text)]
    found = {unit for phrase in phrases if " " not in phrase.strip() for unit in units_named(phrase)}
    return found.pop() if len(found) == 1 else None


def _words(text: str) -> list[str]:
    """Split a text into lower-case words, at changes of case too, and drop the endings "'s" and "(s)"."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|'s\b|(?<=\w)\(s\)(?=\s)", " ", text)
    return re.findall(r"[^\W_]+", apart.casefold())


def _unit_of(word: str, *, is_last: bool) -> str | None:
    """Return the unit of time that a word in a column heading names, or None.

    `is_last` says that the word ends the heading or stands alone in brackets. Only then do ambiguous words such as "h"
    or "second" count, so that "Second delay" names no unit.
    """
    for unit, pattern in _PLAIN_WORDS.items():
        if re.fullmatch(pattern, word) or (is_last and re.fullmatch(_LAST_WORDS[unit], word)):
            return unit
    return None


def is_not_known(cell: Cell) -> bool:
    """Return whether a cell gives no value: it is blank, #N/A, a word such as NULL, or a negative code such as -1."""
    if isinstance(cell, Unreadable):
        return "#N/A" in cell.reason
    if cell is None or (type(cell) is str and not any(map(str.isdigit, cell))):
        return True
    return (figure_of(cell) or 0.0) < 0


def is_no_figure(cell: Cell) -> bool:
    """Return whether a delay cell that could not be parsed holds no single number at all, as with "5-10" or ">30".

    Such a delay may be treated as unknown. One number in an ambiguous form, such as 1,234 or 1:30, gives False.
    """
    if isinstance(cell, Unreadable):
        return cell is not NO_RESULT
    return type(cell) is str and not CLOCK.fullmatch(cell) and not re.fullmatch(r"[\d.,\s]+", cell)


def is_typed_as_hours(cell: Cell, unit: str | None) -> bool:
    """Return whether a duration meant as minutes:seconds was stored by the spreadsheet as hours:minutes.

    A spreadsheet stores a typed 0:45 as 45 minutes, even in a column headed mm:ss. `unit` is the column's unit, and the
    result is False unless that is mm:ss.
    """
    if unit != MINUTES_SECONDS or not isinstance(cell, Duration):
        return False
    return not cell.shows_seconds or (cell.seconds >= 24 * 3600 and not cell.seconds % 60)


def minutes_of(cell: Cell, unit: str | None, mark: str | None) -> float:
    """Return the length of time in a cell, in minutes. Raise CellError if the cell cannot be read.

    `unit` is the unit of a plain number, and settles whether 1:30 is h:mm or mm:ss. `mark` is the decimal mark.
    """
    if isinstance(cell, Duration):
        return cell.seconds / (3600 if is_typed_as_hours(cell, unit) else 60)
    if with_unit := _with_own_unit(cell):
        cell, unit = with_unit
    if type(cell) is str and (long := DAYS_AND_CLOCK.fullmatch(cell)):
        return int(long[1]) * DAY_MINUTES + minutes_of(long[2], FULL_CLOCK, mark)
    if type(cell) is str and (short := HOURS_THEN_MINUTES.fullmatch(cell)):
        return 60.0 * int(short[1]) + int(short[2])
    if type(cell) is str and (clock := CLOCK.fullmatch(cell)):
        if not clock[3] and unit not in (HOURS_MINUTES, MINUTES_SECONDS, "hours"):
            raise CellError("has two parts, which may be h:mm or mm:ss. Say which with --delay-unit.")
        minutes = 60 * int(clock[1]) + int(clock[2]) + float(clock[3] or 0) / 60
        return minutes / 60 if unit == MINUTES_SECONDS and not clock[3] else minutes
    if type(cell) is str and (parts := IN_PARTS.fullmatch(cell)) and any(parts.groups()):
        sizes = reversed(MINUTES_IN.values())
        return sum(int(count or 0) * size for count, size in zip(parts.groups(), sizes, strict=True))
    if unit and unit not in MINUTES_IN and type(cell) in (int, float, str) and _is_bare_number(cell):
        raise CellError(f"is a plain number, where times are written {unit}. Write it so, or give --delay-unit.")
    return float(read_value(cell, DELAY, Unit(MINUTES_IN.get(unit or "", 1.0), measured=True), mark))


def _with_own_unit(cell: Cell) -> tuple[Cell, str] | None:
    """Return the number and the unit of a cell that says or shows "2 Std." or "5 mn", or None if it has no unit."""
    number: Cell
    if isinstance(cell, Formatted) and (shown := shown_by(cell.number_format)):
        number, word = cell.value, shown.unit
    elif type(cell) is str and (written := re.fullmatch(r"([\d.,]+) ?([^\W\d]+\.?)", cell)):
        number, word = written[1], written[2]
    else:
        return None
    units = units_named(f"({word})") & MINUTES_IN.keys()
    return (number, min(units)) if len(units) == 1 else None


def _is_bare_number(cell: Cell) -> bool:
    """Return whether a cell holds a number other than 0, with no unit and no colon."""
    return bool(figure_of(cell)) and not re.search(r"[^\W\d_e]|:", cell_text(cell))


def needs_unit(cell: Cell) -> bool:
    """Return whether a delay cell is a bare number other than 0, so that its column must supply the unit of time."""
    return not (isinstance(cell, Duration) or is_not_known(cell) or _with_own_unit(cell)) and _is_bare_number(cell)


class Moment(NamedTuple):
    """A time of day, with its date if the cell gives one."""

    minutes: float
    """The minutes since midnight."""
    dates: tuple[datetime.date | None, datetime.date | None] | None = None
    """The date read with the day first, and read with the month first; or None for a bare time of day.

    A member is None if that reading is not a valid date.
    """


class PlaceholderDate(CellError):
    """The error for a date such as 9999-12-31 or 1900-01-01, which a database writes where it has none."""


def moment_of(cell: Cell) -> Moment:
    """Read a cell as a time of day, with or without a date. Raise CellError if the cell is neither."""
    moment = _moment(cell)
    for date in filter(None, moment.dates or ()):
        is_first_or_last = (date.month, date.day) in ((1, 1), (12, 30), (12, 31))
        if not 1905 < date.year < 2200 or (is_first_or_last and date.year in PLACEHOLDER_YEARS):
            raise PlaceholderDate(f"is {date}, which stands for no date.")
    return moment


def dates_in(cell: Cell) -> tuple[datetime.date | None, datetime.date | None] | None:
    """Return a cell's date, read with the day first and with the month first, or None if the cell is blank."""
    if cell is None:
        return None
    return moment_of(f"{cell} 0:00" if type(cell) is str and ":" not in cell else cell).dates


def _moment(cell: Cell) -> Moment:
    if isinstance(cell, Duration):
        if cell.seconds < EXCEL_DAYS[0] * 86_400:
            return Moment(cell.seconds / 60)
        cell = cell.seconds / 86_400  # a date and a time, of which the format shows only the time
    if isinstance(cell, datetime.datetime) and cell.year < 1900 and cell.time() != datetime.time():
        return Moment(60 * cell.hour + cell.minute + cell.second / 60)  # a bare time, as Access exports it
    if type(cell) is str and cell.startswith("0000-00-00"):
        raise PlaceholderDate("stands for no date.")
    if type(cell) is float and EXCEL_DAYS[0] < cell < EXCEL_DAYS[1]:
        cell = EXCEL_EPOCH + datetime.timedelta(seconds=round(cell * 86_400))
    if (
        type(cell) is str
        and (match := MOMENT.fullmatch(NAMED_MONTH.sub(_in_digits, cell)))
        and (found := _written_moment(match))
    ):
        return found
    if type(cell) is str and len(cell) > len("2000-01-01"):
        with suppress(ValueError, OverflowError):
            cell = datetime.datetime.fromisoformat(cell.replace(" UTC", "Z"))
            cell = cell.astimezone(datetime.UTC) if cell.tzinfo else cell
    if isinstance(cell, datetime.datetime):
        return Moment(60 * cell.hour + cell.minute + cell.second / 60, (cell.date(), cell.date()))
    raise CellError(f'is "{cell_text(cell)[:60]}". Enter a time such as 08:05 or 2024-01-31 08:05.')


def _in_digits(date: re.Match[str]) -> str:
    """Rewrite a match of `NAMED_MONTH`, such as "31 Jan 24", as year-month-day in digits."""
    return f"{date[3] or 20}{date[4]}-{MONTHS.index(date[2].casefold()) + 1}-{date[1]}"


def _written_moment(match: re.Match[str]) -> Moment | None:
    """Convert a regular-expression match of a time of day, with any date, to a Moment; None if invalid.

    The pattern is `MOMENT`. A date such as 03/04/2024 is kept in both its day-first and its month-first reading.
    """
    hour, minute, second = (int(match[at] or 0) for at in (4, 5, 6))
    if match[7]:
        hour = hour % 12 + (12 if match[7].lower() == "p" else 0)
    if minute > 59 or second > 60 or hour > 47:  # timetables run on past 24:00
        return None
    minutes = 60 * hour + minute + second / 60
    if not match[1]:
        return Moment(minutes)
    first, middle, last = (int(match[at]) for at in (1, 2, 3))
    year = last + 2000 if last < 100 else last
    is_iso = len(match[1]) == 4
    dates = (_date(first, middle, last),) * 2 if is_iso else (_date(year, middle, first), _date(year, first, middle))
    return Moment(minutes, dates) if any(dates) else None


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None


def minutes_between(start: Moment, end: Moment, orders: tuple[int, ...]) -> set[float]:
    """Return the possible minutes from `start` to `end`, leaving out any reading that ends before it starts.

    `orders` are the readings of the dates to try: 0 for the day first, and 1 for the month first. If either moment has
    no date, an end that is earlier than the start is on the next day.
    """
    clock = end.minutes - start.minutes
    if not start.dates or not end.dates:
        return {clock if clock >= 0 else clock % DAY_MINUTES}
    pairs = [(start.dates[order], end.dates[order]) for order in orders]
    lengths = {(last - first).days * DAY_MINUTES + clock for first, last in pairs if first and last}
    return {length for length in lengths if length >= 0}
