"""Reads the currency, percentage, unit and scale that a cell's number format shows.

The reader of every file format gives number formats as Excel's codes.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from alloc.tables.figures.currencies import currency_of

LITERAL = re.compile(r'"([^"]*)"|\\(.)')
NOT_DIGIT_CODE = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
SCALED_SIGN = re.compile(r"(?<![^\W\d])[kKT][€£]|(?<=\[\$)[kKMT](€|£|EUR|USD|GBP|CHF)")
DIVIDING_COMMAS = re.compile(r"[0#],+(?![0#,])")


class FormatMeaning(NamedTuple):
    """What a spreadsheet cell's number format says about its value: currency, percentage, unit and scale."""

    currency: str | None
    percent: bool
    unit: str
    """The words that the format prints beside the number."""
    divisor: float = 1.0
    """The number by which the format divides the value for display: 1000 for each comma after the digits."""


@lru_cache(maxsize=1024)
def shown_by(number_format: str) -> FormatMeaning | None:
    """Return the currency, percentage, unit and divisor that a number format shows, or None if it shows none."""
    for_positive = number_format.split(";")[0]
    digit_code = NOT_DIGIT_CODE.sub("", for_positive)
    words = "".join(quoted or escaped for quoted, escaped in LITERAL.findall(for_positive)).strip()
    if scaled := SCALED_SIGN.search(LITERAL.sub("", for_positive)):
        words = f"{words} {scaled[0]}".strip()
    # Commas at the end of the digits divide only what is shown, so a word after them is no scale of the value.
    commas = DIVIDING_COMMAS.search(digit_code)
    is_unit = re.search(r"[^\W\d]|%", words) and not commas
    divisor = 1000.0 ** min(5, commas[0].count(",")) if commas else 1.0
    shown = FormatMeaning(_currency(number_format), "%" in digit_code, words if is_unit else "", divisor)
    return None if shown == FormatMeaning(None, False, "") else shown


def _currency(number_format: str) -> str | None:
    """Return the currency that a number format shows, or None if it shows none."""
    if tagged := re.search(r"\[\$([^\]-]+)", number_format):
        return currency_of(tagged[1]) or currency_of(tagged[1][1:]) or tagged[1]
    literal = re.sub(r'\[[^\]]*\]|[_*].|["\\]', "", number_format)
    words = re.split(r"[\s\d#?,.;()@+-]+", literal)
    unscaled = [word[1:] for word in words if word[:1] in ("k", "K", "m", "M")]
    return next(filter(None, map(currency_of, words + unscaled)), None)
