"""The labels and the arithmetic by which a row or column is recognised as a total.

Figures that add up are the main evidence. A label such as "Total" lets a weaker match of the figures suffice.
"""

import re
from collections import Counter
from collections.abc import Mapping

_WORDS = (
    r"totals?|totaa?l|totale|totalt|gesamt|summe|insgesamt|somme|suma?|razem|итого|всего|[合总總小][计計]|합계|[σ∑Σ]"
)
TOTAL_LABEL = re.compile(rf"(?i)((grand|sub|row|column)[ -]?)?({_WORDS}):?")
"""A label that is only a word for a total, such as "Subtotal" or "Gesamt:"."""
MAY_BE_TOTAL = re.compile(rf"(?i)((grand|sub)[ -]?)?({_WORDS}|all)\b.*|.*\b(sub-?)?({_WORDS}):?")
"""A label that begins or ends with a word for a total, or begins with "all", such as "Total for March"."""
WHOLE = re.compile(rf"{MAY_BE_TOTAL.pattern}|(whole |entire )?(system|network|fleet)\W?(wide)?|overall|combined|both.*")
"""A label for all the parts together, such as "All lines" or "Systemwide"."""
AVERAGE_LABEL = re.compile(r"(?i)(average|mean|median|max(imum)?|min(imum)?|count):?")


def adds_up(stated: float, added: float, within: float = 1e-3) -> bool:
    """Return whether a stated total equals the added figures, within a relative tolerance that allows for rounding."""
    return abs(stated - added) <= within * abs(stated)


def roll_ups(
    labels: Mapping[int, tuple[str, ...]], figures: Mapping[int, tuple[float, ...]], fixed: int = 0
) -> dict[int, str]:
    """Find subtotal rows, such as (March, All lines) among (March, Line 1) and (March, Line 2).

    `labels` and `figures` hold each row's texts and numbers, by row number. A subtotal's figures are the sums over the
    rows that differ from it in just one label. Return that label, here "All lines", by the subtotal's row number.

    Every row with that label must be such a sum. Unless the label is a word such as "all" or "total", at least two rows
    must be, to rule out chance. The first `fixed` labels of a row never name a total.
    """
    found: dict[int, str] = {}
    for place in range(fixed, len(next(iter(labels.values()), ()))):
        groups: dict[tuple[str, ...], list[int]] = {}
        for number, own in labels.items():
            if number not in found:
                groups.setdefault(own[:place] + own[place + 1 :], []).append(number)
        parts_summed: dict[str, dict[int, int]] = {}
        for numbers in (each for each in groups.values() if len(each) > 1):
            together = [sum(column) for column in zip(*(figures[number] for number in numbers), strict=True)]
            for number in numbers:
                if any(together) and all(map(adds_up, together, (2 * each for each in figures[number]))):
                    parts_summed.setdefault(labels[number][place], {})[number] = len(numbers) - 1
        uses = Counter(
            labels[number][place] for numbers in groups.values() for number in numbers if any(figures[number])
        )
        for label, parts in parts_summed.items():
            is_beyond_chance = sum(count > 1 for count in parts.values()) > 1 or WHOLE.fullmatch(label)
            if label and len(parts) == uses[label] and is_beyond_chance:
                found |= dict.fromkeys(parts, label)
    return found
