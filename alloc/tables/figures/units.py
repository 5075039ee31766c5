"""Units and scales, as written in a heading or after a number."""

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
TOKEN = re.compile(r"10\^-?\d{1,2}|1e[-+]?\d{1,2}|\d+(?:[,.]000)*s?|[^\W\d_]{0,2}\$|[^\W\d_]+|[^\s_,;:.*'()\[\]-]")
RESPELT = (
    (re.compile(r"\bt(?=€|kr\b|euro\b)"), "k"),
    (re.compile(r"\bmiles de\b"), "thousands"),
    (re.compile(r"\b(d'|de |di )(?=euro|dollar)"), ""),
    (re.compile(r"(?:[百백]?[万萬만]|[千仟천亿億])[元円원]"), r" \g<0> "),
    (re.compile(r"(?<![\w.])e-(?=\d)"), "1e-"),
)


class UnitError(ValueError):
    pass


@dataclass
class _Written:
    scale: float = 1.0
    per_scale: float = 1.0
    measure: tuple[str, float] | None = None
    per_measure: tuple[str, float] | None = None
    currency: str | None = None
    percent: bool = False


class Unit(NamedTuple):
    """`factor` turns the number as written into the column's own unit. `per` is hour, km or year for a rate."""

    factor: float = 1.0
    per: str | None = None
    currency: str | None = None
    percent: bool = False
    measured: bool = False
    """Whether a unit of time or distance was named."""


def unit_tokens(text: str) -> list[str]:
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
    """The two parts of one word such as keur, teur, eurm or 千元. Empty if it is no such word."""
    for cut in () if currency_of(token) else range(1, len(token)):
        before, after = token[:cut], token[cut:]
        if (before in SCALES or (before == "t" and len(after) == 3)) and currency_of(after):
            return ["k" if before == "t" else before, after]
        if after in SCALES and currency_of(before):
            return [after, before]
    return []


def scale_of(token: str) -> float | None:
    if power := re.fullmatch(r"(?:10\^|1e)([-+]?\d+)", token):
        return float(f"1e{power[1]}")
    if re.fullmatch(r"10{2,9}s?|10{0,2}([,.]000)+s?", token):
        return float(re.sub(r"\D", "", token))
    return SCALES.get(token)


def _parse(text: str) -> _Written:
    unit, below = _Written(), False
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
    """What `text` means for this column. A unit that does not fit it is an error."""
    unit, kind = _parse(text), column.kind
    if (unit.currency and kind != Kind.MONEY) or (unit.percent and kind not in (Kind.SHARE, Kind.NUMBER, Kind.RATE)):
        raise UnitError(text)
    if kind == Kind.RATE:
        return _rate_unit(unit, column, text)
    if unit.per_scale != 1 or unit.per_measure not in (None, MEASURES.get(column.per or "")):
        raise UnitError(text)
    if kind != Kind.MONEY and unit.scale != 1 and {"m", "mm", "mn", "b", "mil"}.intersection(unit_tokens(text)):
        raise UnitError(text)  # minutes, metres or miles as likely as millions
    if unit.measure is None:
        return Unit(unit.scale / (100 if unit.percent else 1), column.per, unit.currency, unit.percent)
    dimension, size = unit.measure
    if kind == Kind.INTERVAL:
        return Unit(unit.scale * size, dimension, measured=True)
    own = MEASURES.get(column.per or "" if kind == Kind.COUNT else kind)
    if own is None or own[0] != dimension or (size != 1 and column.counted_for not in text.lower()):
        raise UnitError(text)
    return Unit(unit.scale * (size / own[1]), measured=True)


def _rate_unit(unit: _Written, column: Column, text: str) -> Unit:
    # "Failure rate (×10^6)" is written both for values that were multiplied and for values that must be.
    if unit.measure or unit.scale > 1 or (unit.per_scale != 1 and not unit.per_measure):
        raise UnitError(text)
    share = 0.01 if unit.percent else 1.0
    if unit.per_measure is None:
        if unit.percent and (not column.per or column.scale != 1):  # a percentage of what time?
            raise UnitError(text)
        return Unit(unit.scale * column.scale * share, column.per, percent=unit.percent)
    per, size = unit.per_measure
    factor = unit.scale / (unit.per_scale * size)
    if column.per and (per, f"{factor:.9g}") != (column.per, f"{column.scale:.9g}"):
        raise UnitError(text)
    return Unit(factor * share, per, percent=unit.percent, measured=True)
