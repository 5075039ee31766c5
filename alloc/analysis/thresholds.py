"""The price and the failure rate at which an offer just wins."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from alloc.analysis.comparison import no_worse
from alloc.analysis.models import Model
from alloc.arrays import Array
from alloc.optimize.folding import prepared_blocks
from alloc.optimize.optimum import best_picks
from alloc.pricing.blocks import Blocks
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import DELAY, LCC, TOTAL
from alloc.pricing.menu import Menu, Priced
from alloc.study.costs import unit_cost
from alloc.study.settings import TOLERANCE, just_above, just_below
from alloc.study.types import Offer

GRID = np.linspace(0, 1, 129)
PRECISION = 1e-10


class Contest:
    """Re-solves one model with a component held to some of its menu entries."""

    def __init__(self, menu: Menu, model: Model) -> None:
        self.menu, self.model, self.limits = menu, model, model.limits(menu.study)
        self.budget = [limit for limit in self.limits if limit.measure == LCC]
        self._memo: dict[Any, Any] = {}

    def blocks(self, component: str | None = None, rows: Iterable[int] = (), priced: Priced | None = None) -> Blocks:
        """Under all the model's limits but its budget."""
        allowed = np.ones(len(self.menu.entries), dtype=bool)
        if component:
            allowed[self.menu.span[component]] = False
            allowed[list(rows)] = True
        limits = [limit for limit in self.limits if limit.measure != LCC]
        return prepared_blocks(
            self.menu, limits, self.model.objectives, priced=priced, allowed=allowed, memo=self._memo
        )

    def best(self, blocks: Blocks, objectives: Sequence[str] | None = None) -> Evaluation | None:
        picks = best_picks(blocks, objectives or self.model.objectives)
        return None if picks is None else Evaluation.of(self.menu, blocks.menu_rows(picks))

    def winning_price(self, offer: Offer, rival: Evaluation) -> float | None:
        """The highest price per item at which some plan with the offer is as good as `rival`, which is without it."""
        prices = []
        for row in self.menu.offer_rows(offer.key):
            cut = self._least_cut(self.blocks(offer.component, [row]), rival)
            prices.append(unit_cost(self.menu.study, offer) - cut / self.menu.entries[row].bought)
        rounding = TOLERANCE * max(unit_cost(self.menu.study, offer), abs(rival.total(LCC)))
        return max(0.0, *prices) if max(prices) >= -rounding else None

    def _least_cut(self, blocks: Blocks, rival: Evaluation) -> float:
        """The least that must come off the cost of all these plans for one of them to match the rival."""
        first = self.model.objectives[0]
        target, budget = float(rival.total(first)), self.budget[0].bound if self.budget else math.inf

        def least(measure: str, among: Blocks) -> float:
            picks = best_picks(among, [measure])
            return math.inf if picks is None else among.total(measure, picks)

        if first not in (LCC, TOTAL):  # be better and within the budget, or as good and cheaper
            as_good = least(LCC, blocks.under(first, just_above(target)))
            better = least(LCC, blocks.under(first, just_below(target))) if as_good < math.inf else as_good
            return min(better - budget, as_good - float(rival.total(LCC)))
        picks = best_picks(blocks, [first])
        if picks is None or blocks.total(LCC, picks) - budget <= blocks.total(first, picks) - target:
            return math.inf if picks is None else blocks.total(first, picks) - target
        # A plan needs the larger of two cuts: to the budget and to the rival's total. Which is larger depends on
        # its delay alone. Take the best of those held back by the budget, then of the cheaper ones, which are not.
        most_delay = (target - budget) / blocks.delay_price if blocks.delay_price else math.inf
        cost = least(LCC, blocks.under(DELAY, just_above(most_delay)))
        return min(cost - budget, least(TOTAL, blocks.under(LCC, just_below(cost))) - target)

    def winning_scale(self, offer: Offer, rival: Evaluation) -> float | None:
        """The largest share of its stated failure rate, up to 1, at which the offer wins."""
        rows, target = np.array(self.menu.offer_rows(offer.key)), [rival.total(name) for name in self.model.objectives]

        def winner(scale: float) -> Array | None:
            priced = self.menu.stated.with_rows(rows, self.menu.price(rows, np.full(len(rows), scale)))
            blocks = self.blocks(offer.component, rows, priced).within(self.budget)
            picks = best_picks(blocks, self.model.objectives, just_above(target[0]))
            if picks is None or not no_worse([blocks.total(name, picks) for name in self.model.objectives], target):
                return None
            return blocks.menu_rows(picks)

        # Each winning plan gives the exact scale up to which it wins; then ask if any plan wins beyond that.
        low, high, plan, tries = 0.0, 1.0, winner(0.0), 0
        if plan is None:
            return None
        while plan is not None:
            low, tries = self._wins_up_to(plan, np.isin(plan, rows), low, high, target), tries + 1
            if high - low <= 100 * PRECISION * high:
                break
            if tries > 1 and (plan := winner(middle := (low + high) / 2)) is not None:
                low = middle
                continue
            high = (low + high) / 2 if tries > 1 else high
            beyond = low * (1 + 50 * PRECISION) or PRECISION
            plan = winner(beyond)
            low = low if plan is None else beyond
        return low

    def _wins_up_to(self, plan: Array, scaled: Array, low: float, high: float, target: list[Any]) -> float:
        stated, at = self.menu.stated.at(np.repeat(plan[:, None], len(GRID), axis=1)), np.flatnonzero(scaled)
        for _ in range(9):
            scales = low + (high - low) * GRID
            trial = Evaluation(self.menu, plan, stated.with_rows(at, self.menu.price(plan[at], scales[None])))
            wins = no_worse([trial.total(name) for name in self.model.objectives], target)
            for limit in self.limits:
                wins = wins & trial.meets(limit)
            if wins[1:].all():
                return high
            last = int(np.argmin(wins[1:]))
            low, high = scales[last : last + 2].tolist()
            if high - low <= PRECISION * high:
                break
        return low
