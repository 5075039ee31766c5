"""Parses numbers that are typed as text, and refuses any that could mean two things."""

import math
import re
import unicodedata
from typing import NamedTuple

from alloc.tables.figures.currencies import currency_of

IN_A_STUDY = ", or in a study set decimal_mark"
"""The end of the advice on an ambiguous number, kept apart so that it can be removed where there is no study."""
SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
NUMBER = re.compile(
    r"(?P<sign>[-+])?\s*(?P<before>[^\d\s.,+\-(]{1,4}\.?(?=\s)|[^\d\s.,+\-(]{0,4})\s*(?P<late_sign>[-+])?"
    r"(?P<digits>\d+(?:[.,' ]\d+)*(?:[.,](?=[eE]|$))?|[.,]\d+)"
    r"(?:(?:\s?[eE]|\s*[x×*·]\s*10\s*\^\s*)(?P<exponent>[-+]?\d+)(?![\d.,]))?"
    r"\s*(?P<after>[^\d\s.,+\-].*)?",
    re.ASCII,
)


class NotANumber(ValueError):
    """The error for text that is not a number.

    Its message is a sentence such as "Enter a number.", which the caller puts after naming the column and the text.
    """


class Ambiguous(NotANumber):
    """The error for text such as 1,234 when the decimal separator, point or comma, is not known."""


class ParsedNumber(NamedTuple):
    """A number parsed from text, with the unit that was written beside it."""

    value: float
    unit: str
    """The text before and after the digits."""
    mark: str | None
    """The decimal mark that the text must be using, or None if the text does not show which."""


def plain(text: str) -> str:
    """Return text with single spaces, plain forms of digits, dashes and apostrophes, and superscripts after a ^."""
    text = unicodedata.normalize("NFKC", SUPERSCRIPT.sub(lambda power: "^" + power[0], text))
    return " ".join(text.translate({0x2212: "-", 0x2013: "-", 0x2019: "'"}).split())


def parse_number(text: str, mark: str | None = None) -> ParsedNumber:
    """Parse text such as "€1.234,5" or "2e-6 per h", or raise NotANumber. A number in brackets is negative.

    `mark` is the decimal mark to assume for text such as 1,234. If it is None, such text raises Ambiguous.
    """
    text = re.sub(r"(?<=\d)[.,]-+$", "", plain(text).removeprefix("'"))
    bracketed = text[:1] == "(" and text[-1:] == ")"
    unbracketed = text[1:-1].strip() if bracketed else text
    match = NUMBER.fullmatch(unbracketed) if len(text) < 80 else None
    if not match or (match["sign"] and match["late_sign"]) or (match["after"] or " ")[0].isdigit():
        raise NotANumber("Enter a number.")
    digits = match["digits"]
    proved = _decimal_mark(digits, bool(match["exponent"]))
    if proved == "?" and mark is None:
        as_thousands, as_decimal = re.sub("[.,]", "", digits), digits.replace(",", ".")
        raise Ambiguous(
            f"It could mean {as_thousands} or {as_decimal}. Type {as_thousands} or {as_decimal}0{IN_A_STUDY}."
        )
    decimal_mark = mark if proved == "?" else proved
    whole, _, fraction = digits.partition(decimal_mark or "_")  # "_" is never in the digits, so all are then whole
    if not re.fullmatch(r"\d*", fraction) or not re.fullmatch(
        r"\d*|[1-9]\d{0,2}(\D)(\d{3}\1)*\d{3}|[1-9]\d?,(\d\d,)+\d{3}", whole
    ):
        raise NotANumber("Its separators do not make a number.")
    value = float(f"{re.sub('[^0-9]', '', whole) or 0}.{fraction or 0}e{match['exponent'] or 0}")
    if not math.isfinite(value):
        raise NotANumber("It is too large.")
    negative = bracketed or "-" in (match["sign"], match["late_sign"])
    unit = f"{match['before']} {match['after'] or ''}".strip()
    if match["before"] and not currency_of(match["before"]):
        raise NotANumber("Enter a number.")
    return ParsedNumber(-value if negative else value, unit, None if proved == "?" else proved)


def _decimal_mark(digits: str, has_exponent: bool) -> str | None:
    """Return the decimal mark that the digits must be using, "?" if either is possible, or None if they have none."""
    marks = re.findall("[.,]", digits)
    if not marks:
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return "?" if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) and not has_exponent else str(marks[-1])
