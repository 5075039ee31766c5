"""Uses a number's Excel format to tell whether it is a plain figure, a formatted figure, a date or a time."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from alloc.files.cells import Cell, Duration, Formatted, Unreadable, telling_format

# Excel's built-in number formats by id, as far as they affect a number's meaning. A currency format that is not in
# dollars needs no entry, because Excel writes it out in the file.
BUILT_IN = {9: "0%", 10: "0.00%", 18: "h:mm", 19: "h:mm:ss", 20: "h:mm", 21: "h:mm:ss", 32: "h:mm", 33: "h:mm:ss"}
BUILT_IN |= {45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0"}
BUILT_IN |= dict.fromkeys([14, 15, 16, 17, 22, *range(27, 32), 34, 35, 36, *range(50, 59)], "yyyy-mm-dd")
BUILT_IN |= dict.fromkeys([5, 6, 7, 8, 42, 44], '"$"#,##0')
NOT_CODE = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm|a/p|e[+-]', re.IGNORECASE)
"""The parts of a number format whose letters are not date or time codes, such as quoted text and colours."""
ISO_DURATION = re.compile(r"(-)?P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")
SECONDS_IN_DAY = 86_400
LEAP_DAY_OF_1900 = 60
"""The serial number of 29 February 1900, a day that Excel counts although it did not exist."""


def reading_of(number_format: str, from_1904: bool) -> Callable[[float], Cell] | None:
    """Return a function that turns a number in this format into a datetime, a Duration or a Formatted.

    Return None if the number needs no conversion. `from_1904` says that the workbook counts days from 1904.
    """
    code = re.sub(r"(?<=s)[.,]0+", "", NOT_CODE.sub("", number_format.split(";")[0]).lower())  # parts of a second
    if re.fullmatch(r"\W*d{1,2}\W*h+\W*m+(\W*s+)?\W*", code):  # days, hours and minutes
        return partial(_duration, "s" in code)
    if not re.search("[0#]", code) and (re.search("[yd]", code) or ("m" in code and not re.search(r"[hs\[]", code))):
        return partial(_date, from_1904)
    if re.search(r"\[[hms]+\]|h+\W*m|m+\W*s", code) or re.fullmatch(r"\W*(h+|s+)\W*", code):
        return partial(_duration, "s" in code)
    return partial(_formatted, number_format) if telling_format(number_format) else None


def iso_duration(text: str) -> Duration | None:
    """Return the length of time in text such as PT26H5M0.000S, or None if the text is no such duration."""
    parts = ISO_DURATION.fullmatch(text)
    if not parts:
        return None
    minus, *counts = parts.groups()
    sizes = (SECONDS_IN_DAY, 3_600, 60, 1)
    seconds = round(sum(float(count or 0) * size for count, size in zip(counts, sizes, strict=True)), 3)
    return Duration(-seconds if minus else seconds)


def _formatted(number_format: str, number: float) -> Cell:
    return Formatted(number, number_format)


def _duration(shows_seconds: bool, days: float) -> Cell:
    return Duration(round(days * SECONDS_IN_DAY, 3), shows_seconds)


def _date(from_1904: bool, days: float) -> Cell:
    if from_1904:
        epoch = datetime(1904, 1, 1)
    elif days < LEAP_DAY_OF_1900:
        epoch = datetime(1899, 12, 31)
    else:
        epoch = datetime(1899, 12, 30)
    try:
        return epoch + timedelta(seconds=round(days * SECONDS_IN_DAY, 3))
    except (OverflowError, ValueError):
        return Unreadable("is shown as a date, but is no date. Change its format")
