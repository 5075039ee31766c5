"""Converts every amount of money into the study's currency."""

from collections.abc import Iterable, Mapping, Sequence

from alloc.study.problems import Findings
from alloc.study.types import ForeignAmount
from alloc.tables.figures.currencies import SHARED_SIGNS, currency_of
from alloc.tables.figures.values import Money
from alloc.tables.reader import Record
from alloc.tables.surroundings import Mention


def convert_money(
    records: Iterable[Record], prices: Sequence[str], label: str, rates: Mapping[str, float], findings: Findings
) -> str:
    """Convert the amounts of money in table rows to one currency, in place, and return that currency's label.

    Each `Money` value becomes a number. `label` is the currency to convert to; if it is blank, a currency in the
    records that has no exchange rate is chosen. `rates` are the exchange rates by currency. `prices` are the columns to
    which a currency named in or near a row applies: an amount there with no currency of its own is an error if only a
    foreign currency is named.
    """
    marked, doubted = [], []
    for record in records:
        _apply_row_currency(record, prices, findings)
        own = [(record, name) for name, value in record.values.items() if type(value) is Money]
        marked += own
        if own or record.mentions:
            near = [Mention(record.origin.cell(name), record.values[name].currency) for _, name in own]
            bare = [name for name in prices if type(record.values.get(name)) is float and record.values[name]]
            doubted += [(record, name, near or record.mentions) for name in bare]
    seen = [record.values[name].currency for record, name in marked] + [near[0].currency for *_, near in doubted]
    if not label:
        lone = [each for each in dict.fromkeys(seen) if not _candidates(each, rates)]
        codes = [each for each in lone if each not in SHARED_SIGNS]
        label = next(iter(codes or lone), "")
    home = {currency_of(label) or label.upper(): 1.0}
    for record, name, mentions in doubted:
        if not any(_candidates(each.currency, home) for each in mentions):
            place, currency = mentions[0]
            message = f"{place} says {currency}, but this amount is not marked. Put its currency in the heading."
            findings.error(record.origin, name, message)
    known = {**rates, **home}
    for record, name in marked:
        amount, currency = record.values[name]
        fits = _candidates(currency, known)
        is_foreign = fits and fits[0] not in home
        record.values[name] = ForeignAmount.of(amount, fits[0], known[fits[0]]) if is_foreign else amount
        if len(fits) > 1:
            findings.error(record.origin, name, f"{currency} could be {' or '.join(fits)}. Write the currency's code.")
        elif not fits:
            code = SHARED_SIGNS.get(currency, [currency])[0]
            message = f"The amount is in {currency}, but the study is in {label}. Add exchange_rate_{code} to Settings."
            findings.error(record.origin, name, message)
    return label


def _candidates(currency: str, known: Mapping[str, float]) -> list[str]:
    """Return the currencies among the keys of `known` that a currency code or symbol could refer to.

    An exact match is returned alone. Otherwise "$" matches known codes such as USD and CAD, and "USD" matches a known
    "$".
    """
    if currency in known:
        return [currency]
    if currency in SHARED_SIGNS:
        return [code for code in known if code in SHARED_SIGNS[currency]]
    return [sign for sign in known if SHARED_SIGNS.get(sign, [None])[0] == currency]


def _apply_row_currency(record: Record, prices: Sequence[str], findings: Findings) -> None:
    """Remove a row's `currency` value and give its prices that currency. Report a price in another currency."""
    if written := record.values.pop("currency", None):
        currency = currency_of(written) or written.upper()
        for name in filter(record.values.__contains__, prices):
            value = record.values[name]
            if type(value) is Money and not _candidates(value.currency, {currency: 1.0}):
                findings.error(record.origin, name, f"The amount is in {value.currency}, but its row says {written}.")
            record.values[name] = Money(value.amount if type(value) is Money else value, currency)
