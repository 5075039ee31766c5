"""The price and the failure rate at which an offer just wins.

An offer wins when some plan with it meets the limits and is no worse than a target: the best plan without it.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.lai import Model
from alloc.model.measures import DELAY, LCC, TOTAL
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Outcome, Question
from alloc.pricing.blocks import Blocks
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu, Priced, Scales
from alloc.pricing.pricer import Pricer
from alloc.study.settings import TOLERANCE, just_above, just_below
from alloc.study.types import Offer

GRID = np.linspace(0, 1, 129)
PRECISION = 1e-10
FIRST_STEP = 5e-9
"""How far beyond the best scale so far the next search looks, as a share of it."""
TELLING = 1e-7
"""An objective that a rate moves by less than this share may stay tied, so that the next objective decides."""
TIED_SCALES = 10 * TOLERANCE / TELLING

Target = Sequence[float]
"""A plan's objectives, in the model's order."""
Condition = dict[str, float]
"""Bounds on some objectives."""


Way = tuple[Sequence[int], Mapping[str, float]]
"""Some entries of one component, and how much each measure of a plan with one of them falls for each unit cut."""


class Bracket(NamedTuple):
    """The true figure lies from the best that was `found` to the `bound`. With a proof they are equal."""

    found: float
    bound: float


@dataclass(frozen=True)
class Contest:
    """One model's blocks, with a component held to some of its menu entries."""

    pricer: Pricer
    model: Model
    optimiser: Optimiser

    def holding(self, entries: Sequence[int], priced: Priced | None = None) -> Blocks:
        menu = self.pricer.menu
        allowed = np.ones(len(menu.entries), dtype=bool)
        allowed[menu.span[menu.entries[entries[0]].offer.component]] = False
        allowed[list(entries)] = True
        return self.pricer.blocks(priced, allowed)

    def conditions(self, target: Target, moving: Collection[str]) -> Iterator[Condition]:
        """The ways to win: tie on some objectives and beat the next. A tie on one that moves lasts only an instant."""
        tied: Condition = {}
        for number, (measure, value) in enumerate(zip(self.model.objectives, target, strict=False), 1):
            if measure in moving or number == len(target):
                yield tied | {measure: value if measure in moving else just_above(value)}
                return
            yield tied | {measure: just_below(value)}
            tied = tied | {measure: just_above(value)}

    def least_easing(self, blocks: Blocks, condition: Condition, slopes: Mapping[str, float], most: float) -> Outcome:
        """The least t, up to `most`, at which a plan wins if each measure falls by its slope × t. It may be −∞."""
        for measure, bound in condition.items():
            blocks = blocks.under(measure, bound)
        if any(slopes.get(row.measure) for row in blocks.rows):
            return self.optimiser.answer(Question.easing(blocks, slopes), most)
        any_plan = self.optimiser.minimise(blocks, [LCC])
        if any_plan.picks is not None:
            return Outcome(any_plan.picks, -math.inf, -math.inf, True)
        return any_plan._replace(bound=math.inf if any_plan.proved else -math.inf)


def least_cut(contest: Contest, ways: Sequence[Way], target: Target, most: float) -> tuple[Bracket, Evaluation | None]:
    """The least cut in a price, up to `most`, with which a plan wins in one of these ways; infinite if none.

    A negative cut is a rise. With it comes the plan that then wins.
    """
    pricer, found, bound, plan = contest.pricer, math.inf, math.inf, None
    for entries, slopes in ways:
        moving = [measure for measure, slope in slopes.items() if slope]
        # A limit that moves needs no tolerance, and the answer is a round figure without it.
        blocks = contest.holding(entries).without(*moving)
        for limit in (limit for limit in pricer.wanted.summed if limit.measure in moving):
            blocks = blocks.under(limit.measure, limit.bound)
        for condition in contest.conditions(target, moving):
            outcome = contest.least_easing(blocks, condition, slopes, min(most, found))
            if outcome.picks is not None and outcome.value < found:
                found, plan = outcome.value, Evaluation.of(pricer.menu, blocks.menu_rows(outcome.picks))
            bound = bound if outcome.proved else min(bound, outcome.bound)
            if found == -math.inf:
                return Bracket(found, found), plan
    return Bracket(found, min(found, bound)), plan


def winning_scale(contest: Contest, offer: Offer, target: Target) -> Bracket:
    """The largest share of its stated failure rate, up to 1, at which the offer wins; −∞ if not even at 0.

    Dinkelbach's idea: at some scale, find the plan that wins with most to spare; move to just beyond the scale up to
    which that plan wins; and repeat until no plan wins.
    """
    menu = contest.pricer.menu
    entries = np.array(menu.offer_rows(offer.key))
    best, probe, step, is_exact = -math.inf, 0.0, FIRST_STEP, True
    guide: _Option | None = None
    while probe < 1:
        at_probe = menu.price(entries, _scaling(menu, offer, np.asarray(probe)), retimed=True)
        priced = menu.stated.with_rows(entries, at_probe)
        blocks = contest.holding(entries.tolist(), priced)
        guide = guide or _Option.likeliest(contest, offer, blocks)
        if guide is None:
            break
        falls = guide.falls(0.0, 1.0)
        moving = [name for name, at in zip(contest.model.objectives, target, strict=True) if falls[name] > TELLING * at]
        conditions = list(contest.conditions(target, moving))
        slopes = guide.falls(probe, probe * 1.001) if probe and not _is_linear(menu, offer) else falls
        outcomes = [contest.least_easing(blocks, condition, slopes, 0.0) for condition in conditions]
        plans = [_Option.of(contest, offer, blocks, each.picks) for each in outcomes if each.picks is not None]
        is_proved = all(each.proved for each in outcomes)
        if plans:
            reach = [plan.wins_up_to(probe, conditions) for plan in plans]
            best, guide, is_exact = max(reach), plans[int(np.argmax(reach))], True
            if is_proved and _is_linear(menu, offer):
                break
            is_creeping = best <= probe * (1 + step)  # rounding hides so small a step
            step = 4 * step if is_creeping else FIRST_STEP
            probe = best * (1 + step) or PRECISION
        elif is_proved:
            break
        else:  # look further out, for a scale at which it can be proved that no plan wins
            is_exact = False
            probe = 1.0 if contest.optimiser.control.stopped else probe + max(9 * (probe - max(best, 0.0)), 1e-3)
    if guide and best > 0:  # where the objective is tied, the next one decides
        best = guide.wins_up_to(max(0.0, best - TIED_SCALES), list(contest.conditions(target, ())))
    return Bracket(best, best if is_exact else min(1.0, probe))


def _scaling(menu: Menu, offer: Offer, scales: Array) -> Scales:
    """Of this offer's rate alone."""
    own = menu.offer_number[offer.key]
    return lambda offers: np.where((offers == own).reshape(-1, *[1] * scales.ndim), scales, 1.0)


def _is_linear(menu: Menu, offer: Offer) -> bool:
    """Whether the offer's figures are in proportion to its rate, and the same in every plan."""
    entries = menu.offer_rows(offer.key)
    is_lone = offer.component not in menu.study.members
    return is_lone and len(entries) == 1 and bool(menu.is_plain[entries[0]])


@dataclass(frozen=True)
class _Option:
    """One option of each block that has the offer, with the totals of the other blocks of a plan."""

    contest: Contest
    offer: Offer
    inputs: Mapping[str, Array]
    others: Mapping[str, float]

    @classmethod
    def of(cls, contest: Contest, offer: Offer, blocks: Blocks, picks: Array) -> "_Option":
        own, layout = (
            {name: contest.pricer.number[name] for name in contest.pricer.parts_with[offer.component]},
            blocks.layout,
        )
        rest = np.delete(picks, list(own.values()))
        others = {measure: blocks.total(measure, rest) if len(rest) else 0.0 for measure in blocks.values}
        inputs = {name: layout.inputs[block][picks[block] - layout.starts[block]] for name, block in own.items()}
        return cls(contest, offer, inputs, others)

    @classmethod
    def likeliest(cls, contest: Contest, offer: Offer, blocks: Blocks) -> "_Option | None":
        """Those that are best on their own, if each block has any."""
        inputs = {}
        for name in contest.pricer.parts_with[offer.component]:
            block = contest.pricer.number[name]
            span = blocks.layout.span(block)
            if not len(places := np.flatnonzero(blocks.allowed[span])):
                return None
            inputs[name] = blocks.layout.inputs[block][
                places[blocks.figures(contest.model.objectives[0])[span][places].argmin()]
            ]
        return cls(contest, offer, inputs, {})

    def falls(self, low: float, high: float) -> dict[str, float]:
        """How much each measure falls for each unit of scale, between these two."""
        figures, _ = self._figures(np.array([low, high]))
        return {name: max(0.0, float(each[1] - each[0]) / (high - low)) for name, each in figures.items()}

    def wins_up_to(self, low: float, conditions: Sequence[Condition]) -> float:
        """Given that the plan wins at `low`."""
        high = 1.0
        for _ in range(9):
            scales = low + (high - low) * GRID
            wins = self._wins(scales[1:], conditions)
            if wins.all():
                return high
            last = int(np.argmin(wins))
            low, high = scales[last : last + 2].tolist()
            if high - low <= PRECISION * high:
                break
        return low

    def _wins(self, scales: Array, conditions: Sequence[Condition]) -> Array:
        stated = self.contest.pricer.stated
        figures, wins = self._figures(scales)
        totals = {
            name: own + self.others[name] if stated.is_additive(name) else np.maximum(own, self.others[name])
            for name, own in figures.items()
            if name != TOTAL
        }
        totals[TOTAL] = totals[LCC] + stated.delay_price * totals[DELAY]
        for limit in self.contest.pricer.wanted.summed:
            if limit.measure in totals:
                wins &= totals[limit.measure] <= just_above(limit.bound)
        met = [np.all([totals[name] <= bound for name, bound in each.items()], axis=0) for each in conditions]
        return np.asarray(wins & np.any(met, axis=0))

    def _figures(self, scales: Array) -> tuple[dict[str, Array], Array]:
        """The blocks' own at each scale, and whether they are within their rate limits there."""
        pricer, menu = self.contest.pricer, self.contest.pricer.menu
        scaling, figures = _scaling(menu, self.offer, scales), dict[str, Array]()
        within_bounds = np.ones(len(scales), dtype=bool)
        for name, inputs in self.inputs.items():
            entries = [
                menu.price(np.array([entry]), scaling, retimed=True).at(0)
                if menu.entries[entry].offer.component == self.offer.component
                else menu.stated.at(entry)
                for entry in inputs.tolist()
            ]
            own = pricer.figures(name, entries)
            figures = {measure: figures.get(measure, 0.0) + each for measure, each in own.values.items()}
            within_bounds &= own.within_bounds
        return figures | {TOTAL: figures[LCC] + pricer.stated.delay_price * figures[DELAY]}, within_bounds
