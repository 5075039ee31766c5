"""Checks whether the figures in a supplier's free-text note have all been entered in the study.

For example, a note "4% off for both lots" is accounted for once the buyer has entered a 4% discount for that supplier.
One-off costs and quantities are matched likewise.
"""

import math
import re

from alloc.study.types import ForeignAmount, Study

FIGURE = re.compile(r"(\d(?:[\d,' ]*\d)?(?:\.\d+)?) ?(%|per ?cent|[kKmM]\b|million)?")
SCALES = {"k": 1e3, "m": 1e6, "million": 1e6}
LEAST_SUM = 1_000
"""The least figure in a note that is taken for a sum of money, and not for a count."""
SENTENCE_END = re.compile(r"(?<=[a-z\d][.;])\s+|\n")


def is_priced(study: Study, supplier: str | None, note: str) -> bool:
    """Return whether the buyer has entered in the study the discounts, costs and quantities in a supplier's note.

    Each sentence that has a number must match what was entered. A note with no number gives False.
    """
    discounts = [rule.value for rule in study.discounts if rule.supplier and rule.supplier == supplier]
    costs = [bid.one_off_cost for (_, name), bid in study.lot_bids.items() if name == supplier and bid.one_off_cost]
    amounts = [cost.as_quoted if isinstance(cost, ForeignAmount) else cost for cost in costs]
    own = [offer for offer in study.offers if offer.offered_quantity and offer.supplier == supplier]
    ratios = [study.quantity(offer) / study.elements[offer.component].quantity for offer in own]

    def is_entered(sentence: str) -> bool:
        found = [(float(re.sub(r"[,' ]", "", digits)), unit.casefold()) for digits, unit in FIGURE.findall(sentence)]
        percentages = [figure / 100 for figure, unit in found if unit.startswith(("%", "per"))]
        others = [figure * SCALES.get(unit, 1) for figure, unit in found if not unit.startswith(("%", "per"))]
        if percentages:
            return all(_is_among(each, discounts) for each in percentages) and max(others, default=0) < LEAST_SUM
        if sums := [each for each in others if each >= LEAST_SUM]:
            return all(_is_among(each, amounts) for each in sums)
        counts = [study.quantity(offer) for offer in own]
        has_the_ratio = any(_is_among(first / second, ratios) for first in others for second in others if second)
        return has_the_ratio or any(each in counts for each in others)

    with_figures = [each for each in SENTENCE_END.split(note) if FIGURE.search(each)]
    return bool(with_figures) and all(map(is_entered, with_figures))


def _is_among(figure: float, entered: list[float]) -> bool:
    return any(math.isclose(figure, each, rel_tol=1e-6) for each in entered)
