"""Finds where a title or a note states a unit for a column: "All prices in kEUR", "MTBF is in days"."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from alloc.tables.columns import RATE_KINDS, Column, Kind
from alloc.tables.figures.currencies import currency_of
from alloc.tables.figures.units import MEASURES, Unit, UnitError, read_unit, scale_of, unit_tokens
from alloc.tables.headers import squash

SENTENCE_END = re.compile(r"[;\n]|\.\s+(?=[A-Z][a-z])|,\s+(?=[^\W\d]{3})")
TOPICS = {
    Kind.MONEY: re.compile(r"(?i)price|cost|amount|currenc|figure|value|quote|lcc"),
    Kind.RATE: re.compile(r"(?i)fail|fault|λ|lambda|reliab|\brates?\b.*\b(fpmh|fits?)\b"),
    Kind.INTERVAL: re.compile(r"(?i)\bm[tdk][bt]\w*f|between fail|reliab|\btimes\b"),
    Kind.HOURS: re.compile(r"(?i)\btimes\b|durations"),
    Kind.MINUTES: re.compile(r"(?i)\btimes\b|durations"),
}
"""The words that show a sentence to be about a column, for each kind of column."""
PER_PERIOD = re.compile(r"(?i)\b(annual|annuali[sz]ed|yearly|monthly|daily)\b")
SHORT_SCALES = ("k", "m", "b", "mm", "mn", "mil", "bn")
"""The abbreviations that count as a scale only beside a currency or after a word such as "in"."""
LEADS_TO_A_SCALE = frozenset(["x", "×", "in", "en", "unit", "units", "scale", "multiplier"])
NAMING_NUMBER = re.compile(
    r"\b(19|20)\d\d\b|(?<![\w^.,'])[1-9]\d?(?=\s*[(\[:]|\s+[-–]\s)|(?<![€$£])(?<![A-Z]{3} )\bB\b(?![€$£])"
)
"""A year, or a number or letter that names something, as in "Lot 2: kEUR" and "Annex B (EUR)".

Such words are neither amounts nor scales.
"""
IN_PERCENT = re.compile(r"(?i)(\b(in|as|are)\s+|[(\[])(%|per ?cent)")
ABOUT_RATES = re.compile(r"(?i)fail|fault|λ|lambda|\bafr\b|\brates\b")
UPKEEP_PRICE = re.compile(r"(?i)\b(maintenance|service)\s+(is\s+)?(price|cost|fee|quoted)")
SMALL_SCALE = re.compile(r"(?i)\bin (?:(?:euro|[A-Z]{2,3}) ?)?(cents|centimes|pence|hundreds)\b")
PRICE_OF_SEVERAL = re.compile(r"(?i)\bper (?:pair|dozen|hundred|thousand|10{2,3}(?! ?[a-z])|\w+ of \d+)\b")
LONGEST_UNIT = 4
"""The most tokens that a unit, such as "per million train km", may have."""
LONGEST_TEXT = 500


@lru_cache(maxsize=4096)
def stated_unit(text: str, column: Column) -> tuple[str, Unit | None] | None:
    """Return the words in which a text states a unit for a column, and that unit; or None if it states none.

    The unit is None if the words change the figures' meaning in a way that cannot be converted, such as "monthly".
    """
    found: tuple[str, Unit | None] | None
    for sentence in SENTENCE_END.split(text[:LONGEST_TEXT]):
        tokens = unit_tokens(sentence)
        is_named = any(name in squash(sentence) for name in _names(column))
        topic = TOPICS.get(column.kind)
        is_about = is_named or bool(topic and topic.search(sentence))
        if column.kind == Kind.MONEY:
            found = _scale(sentence, is_about)
            if not found and (is_named or UPKEEP_PRICE.search(sentence)):
                found = _period(tokens, column)
        elif column.kind == Kind.RATE:
            basis = None if column.per else _rate_basis(sentence, tokens, is_about)
            found = basis or _percent(sentence, column)
        else:
            found = next(_measures(tokens, column), None) if is_about else None
        if found:
            return found
    return None


@lru_cache(maxsize=4096)
def doubtful_scale(text: str) -> str | None:
    """Return the words in a note that may mean that prices are in thousands, per dozen or the like; or None.

    Such words are too uncertain to refuse a file for. "Hinnat 1000 €" (Finnish for "Prices 1000 €") could mean prices
    in thousands of euros, or a fee of 1000 euros.
    """
    text = text[:LONGEST_TEXT]
    for sentence in filter(TOPICS[Kind.MONEY].search, SENTENCE_END.split(text)):
        if found := SMALL_SCALE.search(sentence) or PRICE_OF_SEVERAL.search(sentence):
            return found[0]
    tokens = unit_tokens(re.sub(r"(?<=\d)\s(?=000)", "", text))
    if 2 <= len(tokens) <= LONGEST_UNIT:
        amount, following = tokens[-2:]
        if amount[0].isdigit() and scale_of(amount) in (1e3, 1e6) and currency_of(following):
            return f"{amount} {following}"
    return None


def _names(column: Column) -> list[str]:
    """Return a column's name and synonyms as lower-case letters and digits, keeping those over three characters."""
    return [name for name in map(squash, [column.name, *column.synonyms.split(",")]) if len(name) > 3]


def stated_scale(text: str) -> str | None:
    """Return the word, such as "thousands", by which a title or a note scales its sheet's figures, or None."""
    found = _scale(text[:LONGEST_TEXT], is_about=True)
    return found[0] if found else None


def _scale(sentence: str, is_about: bool) -> tuple[str, Unit] | None:
    """Return the word and unit of a multiplier stated in a sentence such as "Prices in thousands", or None.

    Only multipliers of 1,000 or more count, and not one that belongs to a number: "EUR m" states one, and "EUR 5m" does
    not. `is_about` says that the sentence is known to describe the column being read, so less evidence is needed.
    """
    tokens = unit_tokens(NAMING_NUMBER.sub(" ", sentence))
    for at, token in enumerate(tokens):
        before, after = tokens[max(0, at - 2) : at], tokens[at + 1 : at + 3]
        scale = scale_of(token)
        if not scale or scale < 1000 or "per" in before[-1:] or any(each[0].isdigit() for each in before[-1:]):
            continue
        if after[:1] and (after[0] in MEASURES or after[0][0].isdigit()):
            continue
        beside_currency = any(map(currency_of, before[-1:] + after))
        lead = [each for each in before if not currency_of(each)][-1:]
        is_led = not LEADS_TO_A_SCALE.isdisjoint(lead)
        if token[0].isdigit() and not token.startswith("000"):
            is_scale = is_led or token.endswith("s") or (beside_currency and ("^" in token or len(tokens) == 2))
        else:
            starts_a_name = re.match(rf"\W*{re.escape(token.title())}(?<!s) [A-Z][a-z]", sentence)  # "Thousand Oaks"
            is_scale = beside_currency or is_led or not (token in SHORT_SCALES or starts_a_name)
        if is_scale and (is_about or beside_currency or len(tokens) <= 3 or (is_led and not after)):
            return token, Unit(scale)
    return None


def _percent(sentence: str, column: Column) -> tuple[str, Unit | None] | None:
    """Return ("%", unit) if a sentence says that failure rates are percentages, and otherwise None.

    The unit multiplies the column's values by 0.01. It is None if `column` does not say what its rate is per, such as
    per year. A column that has a scale of its own always gives None instead of the pair.
    """
    if column.scale != 1 or not (IN_PERCENT.search(sentence) and ABOUT_RATES.search(sentence)):
        return None
    unit = Unit(0.01, column.per, percent=True) if column.per else None
    return "%", unit


def _period(tokens: list[str], column: Column) -> tuple[str, None] | None:
    """Detect a note that gives a yearly cost column another period, such as "per month". Return None if it does not.

    `tokens` are the note's words. The result is the words found and None, where None means that no conversion is
    offered.
    """
    for word, following in pairwise(tokens):
        if column.per and word == "per" and MEASURES.get(following, MEASURES[column.per]) != MEASURES[column.per]:
            return f"per {following}", None
    return ("monthly", None) if column.per and tokens[-1:] == ["monthly"] else None


def _rate_basis(sentence: str, tokens: list[str], is_about: bool) -> tuple[str, Unit | None] | None:
    """Return the words and unit by which a sentence says what failure rates are per, or None if it does not say.

    The unit is None for words that cannot be converted, such as "annual" or a bare power of ten. `is_about` says that
    the sentence is known to be about the column.
    """
    for at in (at for at, token in enumerate(tokens) if token == "per"):
        lead = at - 1 if at and tokens[at - 1] == "%" else at
        for end in range(min(len(tokens), at + LONGEST_UNIT), at + 1, -1):
            phrase = " ".join(tokens[lead:end])
            with suppress(UnitError):
                unit = read_unit(phrase, Column("", Kind.RATE, ""))
                is_short_form = re.search(r"(?i)\bfpm[hkm]+\b", sentence) or re.search(r"\bFITs?\b", sentence)
                if unit.measured and (is_about or is_short_form or (lead == 0 and end == len(tokens))):
                    return phrase, unit
    is_about_rates = is_about and ABOUT_RATES.search(sentence) and not TOPICS[Kind.MONEY].search(sentence)
    if is_about_rates and (period := PER_PERIOD.search(sentence)):
        return period[0], None
    if is_about and (power := next((each for each in tokens if re.match(r"10\^|1e", each)), None)):
        return power, None
    return None


def _measures(tokens: list[str], column: Column) -> Iterator[tuple[str, Unit]]:
    """Yield the words and unit of each unit of time or distance in the tokens that fits the column.

    A unit that follows a number does not count: "in days" states one, and "within 90 days" does not.
    """
    for at, token in enumerate(tokens):
        start = at - 1 if at and scale_of(tokens[at - 1]) and "in" in tokens[max(0, at - 3) : at] else at
        follows_number = start > 0 and (tokens[start - 1][0].isdigit() or tokens[start - 1] == "per")
        is_word = len(token) > 1 or (column.kind in RATE_KINDS and at == len(tokens) - 1)
        is_a_span = tokens[at + 1 : at + 2] == ["of"] and "in" not in tokens[:at]  # as in "ten years of service"
        if token in MEASURES and is_word and not follows_number and not is_a_span:
            phrase = " ".join(tokens[start : at + 1])
            with suppress(UnitError):
                yield phrase, read_unit(phrase, column)
