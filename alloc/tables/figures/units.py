"""Reads units and scales, as they are written in a heading or after a number."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from alloc.tables.columns import Column, Kind
from alloc.tables.figures.currencies import currency_of
from alloc.tables.figures.numbers import plain

MILE = 1.609344
SCALES = {
    word: size
    for words, size in (
        ("cents hundredths", 1e-2),
        ("hundred hundreds", 1e2),
        ("k thousand thousands 000 000s tsd tausend millier milliers 千 仟 천", 1e3),
        ("duizend duizenden tusen migliaia milhares tys тыс", 1e3),
        ("万 萬 만", 1e4),
        ("lakh lakhs", 1e5),
        ("m mm mn mio mil mln million millions millionen millones milioni 百万 百萬 백만", 1e6),
        ("miljoen miljoenen miljoner milhões млн", 1e6),
        ("crore crores", 1e7),
        ("亿 億", 1e8),
        ("b bn billion billions mrd milliard milliards milliarden", 1e9),
    )
    for word in words.split()
}
"""The multiplier that each word for a scale stands for, in several languages."""
MEASURES = {
    word: measure
    for words, measure in (
        ("s sec secs second seconds", ("hour", 1 / 3600)),
        ("min mins minute minutes", ("hour", 1 / 60)),
        ("h hr hrs hour hours stunden heures horas 小时 小時", ("hour", 1.0)),
        ("d day days", ("hour", 24.0)),
        ("month months", ("year", 1 / 12)),
        ("y yr yrs year years a annum jahr jahre ans año años", ("year", 1.0)),
        ("km kms kilometre kilometres kilometer kilometers", ("km", 1.0)),
        ("mi mile miles", ("km", MILE)),
    )
    for word in words.split()
}
"""The base unit (hour, year or km) of each word for a time or a distance, and the word's size in that unit."""
SHORT_FORMS = {
    "fpmh": "per million h",
    "fit": "per billion h",
    "fits": "per billion h",
    "fpmk": "per million km",
    "fpmkm": "per million km",
    "fpmm": "per million mi",
    "pa": "per year",
    "kh": "thousand h",
}
_FILLERS = "in of x × 1 failure failures f train passenger operating each unit item repair fraction pv npv"
FILLERS = frozenset([*_FILLERS.split(), "optional", "required", "net", "ht", "pc", "pcs", "piece", "op"])
"""The words that may appear in a unit without changing its meaning."""
TOKEN = re.compile(r"10\^-?\d{1,2}|1e[-+]?\d{1,2}|\d+(?:[,.]000)*s?|[^\W\d_]{0,2}\$|[^\W\d_]+|[^\s_,;:.*'()\[\]-]")
RESPELT = (
    (re.compile(r"\bt(?=€|kr\b|euro\b)"), "k"),
    (re.compile(r"\bmiles de\b"), "thousands"),
    (re.compile(r"\b(d'|de |di )(?=euro|dollar)"), ""),
    (re.compile(r"(?:[百백]?[万萬만]|[千仟천亿億])[元円원]"), r" \g<0> "),
    (re.compile(r"(?<![\w.])e-(?=\d)"), "1e-"),
)
"""The substitutions, as (pattern, replacement), that put local ways of writing a unit into a readable form."""


class UnitError(ValueError):
    """The error for text that is not a unit, or is a unit that does not fit its column."""


@dataclass
class _UnitParts:
    """The parts of a unit as written. The fields that start with `per_` hold what follows "per" or "/"."""

    scale: float = 1.0
    per_scale: float = 1.0
    measure: tuple[str, float] | None = None
    per_measure: tuple[str, float] | None = None
    currency: str | None = None
    percent: bool = False


class Unit(NamedTuple):
    """A written unit, such as kEUR or "per million km", as a conversion factor and a currency or basis for a column."""

    factor: float = 1.0
    """The multiplier that turns the number as written into the column's own unit."""
    per: str | None = None
    """The unit (hour, km or year) that a rate or a cost is per, or that an interval is in. None if there is none."""
    currency: str | None = None
    percent: bool = False
    measured: bool = False
    """Whether a unit of time or distance was named."""
    is_of_one_unit: bool = False
    """Whether a distance is said to be one unit's own, as in "km per unit"."""


def unit_tokens(text: str) -> list[str]:
    """Split text into lower-case words, numbers and signs, with "/" and short forms such as fpmh spelt out."""
    text = re.sub(
        r"\b(h|hr|km)\s?\^?-1\b", r"per \1", plain(text).lower().replace("p.a", "pa").replace("per cent", "%")
    )
    text = re.sub(r"\b(ex|excl|excluding|incl|including|net of)\W+(vat|gst|tax)\b", "", text)
    for written, meant in RESPELT:
        text = written.sub(meant, text)
    tokens: list[str] = []
    for token in TOKEN.findall(text.replace("/", " per ")):
        tokens += scale_and_currency(token) or SHORT_FORMS.get(token, token).split()
    return tokens


def scale_and_currency(token: str) -> list[str]:
    """Split a word such as keur, teur, eurm or 千元 into [scale, currency]. Return [] for any other word."""
    if currency_of(token):
        return []
    for cut in range(1, len(token)):
        before, after = token[:cut], token[cut:]
        if (before in SCALES or (before == "t" and len(after) == 3)) and currency_of(after):
            return ["k" if before == "t" else before, after]
        if after in SCALES and currency_of(before):
            return [after, before]
    return []


def scale_of(token: str) -> float | None:
    """Return the multiplier that a token such as k, million, 1000 or 10^6 stands for, or None if it is no scale."""
    if power := re.fullmatch(r"(?:10\^|1e)([-+]?\d+)", token):
        return float(f"1e{power[1]}")
    if re.fullmatch(r"10{2,9}s?|10{0,2}([,.]000)+s?", token):
        return float(re.sub(r"\D", "", token))
    return SCALES.get(token)


def _parse(text: str) -> _UnitParts:
    """Sort the tokens of a unit into its parts. Raise UnitError for a token that is unknown or conflicts."""
    unit, below = _UnitParts(), False
    for token in unit_tokens(text):
        side = "per_" if below else ""
        if token == "per":
            below = True
        elif token in ("%", "percent", "pct") and not unit.percent:
            unit.percent = True
        elif (scale := scale_of(token)) and getattr(unit, side + "scale") == 1:
            setattr(unit, side + "scale", scale)
        elif token in MEASURES and getattr(unit, side + "measure") in (None, MEASURES[token]):
            setattr(unit, side + "measure", MEASURES[token])
        elif (currency := currency_of(token)) and unit.currency in (None, "$", currency):
            unit.currency = currency
        elif token not in FILLERS:
            raise UnitError(text)
    return unit


@lru_cache(maxsize=4096)
def read_unit(text: str, column: Column) -> Unit:
    """Return what the unit `text` means for a column. Raise UnitError if it is no unit, or does not fit the column."""
    found = _unit_for(text, column)
    is_of_one = found.per == "km" and not {"unit", "item", "each", "pc", "piece"}.isdisjoint(unit_tokens(text))
    return found._replace(is_of_one_unit=True) if is_of_one else found


def _unit_for(text: str, column: Column) -> Unit:
    unit, kind = _parse(text), column.kind
    if (unit.currency and kind != Kind.MONEY) or (unit.percent and kind not in (Kind.SHARE, Kind.NUMBER, Kind.RATE)):
        raise UnitError(text)
    if kind == Kind.RATE:
        return _rate_unit(unit, column, text)
    if unit.per_scale != 1 or unit.per_measure not in (None, MEASURES.get(column.per or "")):
        raise UnitError(text)
    if kind != Kind.MONEY and unit.scale != 1 and {"m", "mm", "mn", "b", "mil"}.intersection(unit_tokens(text)):
        raise UnitError(text)  # outside money, "m" is as likely to be minutes, metres or miles as millions
    if unit.measure is None:
        return Unit(unit.scale / (100 if unit.percent else 1), column.per, unit.currency, unit.percent)
    dimension, size = unit.measure
    if kind == Kind.INTERVAL:
        return Unit(unit.scale * size, dimension, measured=True)
    own_unit_name = (column.per or "") if kind == Kind.COUNT else kind
    own = MEASURES.get(own_unit_name)
    if own is None or own[0] != dimension or (size != 1 and column.counted_for not in text.lower()):
        raise UnitError(text)
    return Unit(unit.scale * (size / own[1]), measured=True)


def _rate_unit(unit: _UnitParts, column: Column, text: str) -> Unit:
    """Return the conversion factor and basis (hour, year or km) of a failure-rate unit such as "per million hours".

    `unit` is `text` after parsing. Raise UnitError if the unit is ambiguous or does not fit the column.
    """
    # "Failure rate (×10^6)" is written both for values that were multiplied and for values that must be.
    if unit.measure or unit.scale > 1 or (unit.per_scale != 1 and not unit.per_measure):
        raise UnitError(text)
    share = 0.01 if unit.percent else 1.0
    if unit.per_measure is None:
        if unit.percent and (not column.per or column.scale != 1):  # the column does not say per what time it is
            raise UnitError(text)
        return Unit(unit.scale * column.scale * share, column.per, percent=unit.percent)
    per, size = unit.per_measure
    factor = unit.scale / (unit.per_scale * size)
    if column.per and (per, f"{factor:.9g}") != (column.per, f"{column.scale:.9g}"):
        raise UnitError(text)
    return Unit(factor * share, per, percent=unit.percent, measured=True)
