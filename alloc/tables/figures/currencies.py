"""Recognises currency signs and codes."""

_CODES = """
AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW KWD
KZT MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN QAR RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR
"""
CODES = frozenset(_CODES.split())
SIGNS = {
    **{"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY"},
    **{"₪": "ILS", "฿": "THB", "₫": "VND", "₱": "PHP", "ZŁ": "PLN", "KČ": "CZK", "円": "JPY", "RMB": "CNY"},
    **{"US$": "USD", "NT$": "TWD", "NTD": "TWD", "HK$": "HKD", "S$": "SGD", "A$": "AUD", "AU$": "AUD"},
    **{"C$": "CAD", "CA$": "CAD", "NZ$": "NZD", "R$": "BRL", "DOLLARS": "$", "KR.": "KR"},
    **{"STERLING": "GBP", "ЕВРО": "EUR", "원": "KRW"},
}
"""The ISO code, or the shared sign, that each other way of writing a currency stands for."""
SHARED_SIGNS = {
    "$": ("USD", "TWD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP"),
    "¥": ("JPY", "CNY"),
    "元": ("CNY", "TWD"),
    "KR": ("SEK", "NOK", "DKK", "ISK"),
}
"""The codes of the currencies that use each ambiguous sign, with the likeliest first."""


def currency_of(text: str) -> str | None:
    """Return the ISO code for a currency's sign, name or code, or None if the text is not a currency.

    For a sign that several currencies share, such as $, return the sign itself.
    """
    token = text.strip().upper().replace("￥", "¥")
    token = SIGNS.get(token, token)
    return token if token in CODES or token in SHARED_SIGNS else None
