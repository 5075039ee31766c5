"""The labels and the arithmetic by which a row or column is recognised as a total.

Figures that add up are the main evidence. A label such as "Total" lets a weaker match of the figures suffice.
"""

import re

_WORDS = (
    r"totals?|totaa?l|totale|totalt|gesamt|summe|insgesamt|somme|suma?|razem|итого|всего|[合总總小][计計]|합계|[σ∑Σ]"
)
TOTAL_LABEL = re.compile(rf"(?i)((grand|sub|row|column)[ -]?)?({_WORDS}):?")
"""A label that is only a word for a total, such as "Subtotal" or "Gesamt:"."""
MAY_BE_TOTAL = re.compile(rf"(?i)((grand|sub)[ -]?)?({_WORDS}|all)\b.*|.*\b(sub-?)?({_WORDS}):?")
"""A label that begins or ends with a word for a total, or begins with "all", such as "Total for March"."""
AVERAGE_LABEL = re.compile(r"(?i)(average|mean|median|max(imum)?|min(imum)?|count):?")


def adds_up(stated: float, added: float, within: float = 1e-3) -> bool:
    """Return whether a stated total equals the added figures, within a relative tolerance that allows for rounding."""
    return abs(stated - added) <= within * abs(stated)
