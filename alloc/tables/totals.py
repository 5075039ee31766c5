"""What shows that a row or column is a total. A sum is the evidence; a word only makes a weak sum enough."""

import re

_WORDS = (
    r"totals?|totaa?l|totale|totalt|gesamt|summe|insgesamt|somme|suma?|razem|итого|всего|[合总總小][计計]|합계|[σ∑Σ]"
)
TOTAL_LABEL = re.compile(rf"(?i)((grand|sub|row|column)[ -]?)?({_WORDS}):?")
"""A label that says nothing else."""
MAY_BE_TOTAL = re.compile(rf"(?i)((grand|sub)[ -]?)?({_WORDS}|all)\b.*|.*\b(sub-?)?({_WORDS}):?")
AVERAGE_LABEL = re.compile(r"(?i)(average|mean|median|max(imum)?|min(imum)?|count):?")


def adds_up(stated: float, added: float, within: float = 1e-3) -> bool:
    """Allowing for figures that were rounded for show."""
    return abs(stated - added) <= within * abs(stated)
