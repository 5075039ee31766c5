"""Finds the break-even price and failure rate at which an offer would just be chosen.

An offer wins when some plan that buys it meets the limits and is no worse than the *target*, the best plan without it.
A *scale* is a factor on the offer's stated failure rate.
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
"""The points at which each pass tries a range of factors on a failure rate, as shares of that range."""
PRECISION = 1e-10
"""The relative precision of a factor on an offer's failure rate; also the first factor tried above 0."""
FIRST_STEP = 5e-9
"""The relative step beyond the largest failure-rate factor known to win at which the next search looks."""
LEAST_MOVE = 1e-7
"""The least share by which an offer's whole failure rate must change an objective to count as affecting it.

An objective that changes less may stay tied over a range of rates, and the next objective then decides.
"""
TIED_SCALES = 10 * TOLERANCE / LEAST_MOVE
"""The widest range of factors on a failure rate over which an objective that the rate affects can stay tied."""

Target = Sequence[float]
"""The objective values of the plan that an offer must match to win, in the model's order."""
Condition = dict[str, float]
"""One way for a plan to match or beat another, as upper bounds on some objectives, by objective name."""


class PriceCutEffect(NamedTuple):
    """How much a purchase plan's costs fall for each unit of money cut from an offer's or a bid's price.

    It applies to the plans that buy a given component in one of the ways listed, by index, in `entries`.
    """

    entries: Sequence[int]
    slopes: Mapping[str, float]
    """How far each of a plan's cost totals, by name, falls for each unit that is cut from the price."""


class Bracket(NamedTuple):
    """The two ends of the range in which an offer's break-even price, price cut or failure rate lies.

    `found` is the best value at which the offer is known to win, and `bound` is the best that is still possible. They
    are equal once the search has proved its result.
    """

    found: float
    bound: float


@dataclass(frozen=True)
class ModelSearch:
    """The means to solve an optimisation model again under changed conditions, to find alternative plans.

    `pricer` builds the knapsack problem from the offers, `model` gives the objectives and constraints, and `optimiser`
    solves the problem.
    """

    pricer: Pricer
    model: Model
    optimiser: Optimiser

    def blocks_with(self, entries: Sequence[int], priced: Priced | None = None) -> Blocks:
        """Return the priced purchase options, with one component limited to the ways to buy it in `entries`.

        `entries` index `Menu.entries`. If `priced` is given, its costs and rates replace the stated ones.
        """
        menu = self.pricer.menu
        allowed = np.ones(len(menu.entries), dtype=bool)
        allowed[menu.span[menu.entries[entries[0]].offer.component]] = False
        allowed[list(entries)] = True
        return self.pricer.blocks(priced, allowed)

    def conditions(self, target: Target, moving: Collection[str]) -> Iterator[Condition]:
        """Yield each way for a plan to match or beat the objective values `target`, as upper bounds by objective.

        Objectives are compared in order, so a plan wins by beating the first, or by tying the first and beating the
        second, and so on. A tie on every objective counts as a win. `moving` names the objectives that change with the
        price or failure rate being varied. A tie on one of those holds at only one price or rate, so the objectives
        after it are ignored.
        """
        tied: Condition = {}
        for number, (measure, value) in enumerate(zip(self.model.objectives, target, strict=False), 1):
            if measure in moving or number == len(target):
                yield tied | {measure: value if measure in moving else just_above(value)}
                return
            yield tied | {measure: just_below(value)}
            tied = tied | {measure: just_above(value)}

    def least_easing(self, blocks: Blocks, condition: Condition, slopes: Mapping[str, float], most: float) -> Outcome:
        """Find the least cut t, up to `most`, in an offer's price or failure rate that makes some plan acceptable.

        A plan is acceptable if it meets the study's limits and `condition`, which holds upper bounds on objectives.
        Each plan total named in `slopes`, such as cost or delay, falls by its slope × t. If the cut changes no bounded
        total, t is −∞ for any acceptable plan.
        """
        for measure, bound in condition.items():
            blocks = blocks.under(measure, bound)
        if any(slopes.get(row.measure) for row in blocks.rows):
            return self.optimiser.answer(Question.easing(blocks, slopes), most)
        any_plan = self.optimiser.minimise(blocks, [LCC])
        if any_plan.picks is not None:
            return Outcome(any_plan.picks, -math.inf, -math.inf, True)
        return any_plan._replace(bound=math.inf if any_plan.proved else -math.inf)


def least_cut(
    search: ModelSearch, effects: Sequence[PriceCutEffect], target: Target, most: float
) -> tuple[Bracket, Evaluation | None]:
    """Return bounds on the smallest price cut, up to `most`, that makes an offer or bid win, and that plan.

    It wins if some plan that buys it has objective values at least as good as `target`. Each item of `effects` lists
    some ways to buy the offer or bid, and how much each cost falls per unit of the cut. The smallest cut over all the
    items is taken. A negative cut is a price rise. If no cut is found, the cut is ∞ and the plan is None.
    """
    pricer, found, bound, plan = search.pricer, math.inf, math.inf, None
    for entries, slopes in effects:
        moving = [measure for measure, slope in slopes.items() if slope]
        # A limit on a measure that moves is restated without its allowance for rounding, so the cut is a round figure.
        blocks = search.blocks_with(entries).without(*moving)
        for limit in pricer.wanted.summed:
            if limit.measure in moving:
                blocks = blocks.under(limit.measure, limit.bound)
        for condition in search.conditions(target, moving):
            outcome = search.least_easing(blocks, condition, slopes, min(most, found))
            if outcome.picks is not None and outcome.value < found:
                found, plan = outcome.value, Evaluation.of(pricer.menu, blocks.menu_rows(outcome.picks))
            if not outcome.proved:
                bound = min(bound, outcome.bound)
            if found == -math.inf:
                return Bracket(found, found), plan
    return Bracket(found, min(found, bound)), plan


def winning_scale(search: ModelSearch, offer: Offer, target: Target) -> Bracket:
    """Return bounds on the largest factor, up to 1, on the offer's stated failure rate at which the offer wins.

    It wins if a plan that buys it is as good as the objective values `target`. The factor is −∞ if it loses even with
    no failures. The method is Dinkelbach's: at some factor, find the plan that wins by most; move to just beyond the
    factor up to which that plan wins; and repeat until no plan wins.
    """
    menu = search.pricer.menu
    entries = np.array(menu.offer_rows(offer.key))
    best, probe, step, is_exact = -math.inf, 0.0, FIRST_STEP, True
    best_plan: _PlanWithOffer | None = None
    while probe < 1:
        at_probe = menu.price(entries, _scaling(menu, offer, np.asarray(probe)), retimed=True)
        priced = menu.stated.with_rows(entries, at_probe)
        blocks = search.blocks_with(entries.tolist(), priced)
        best_plan = best_plan or _PlanWithOffer.first_guess(search, offer, blocks)
        if best_plan is None:
            break
        falls = best_plan.falls(0.0, 1.0)
        moving = [
            name for name, at in zip(search.model.objectives, target, strict=True) if falls[name] > LEAST_MOVE * at
        ]
        conditions = list(search.conditions(target, moving))
        slopes = best_plan.falls(probe, probe * 1.001) if probe and not _is_linear(menu, offer) else falls
        outcomes = [search.least_easing(blocks, condition, slopes, 0.0) for condition in conditions]
        plans = [_PlanWithOffer.of(search, offer, blocks, each.picks) for each in outcomes if each.picks is not None]
        is_proved = all(each.proved for each in outcomes)
        if plans:
            reach = [plan.wins_up_to(probe, conditions) for plan in plans]
            best, best_plan, is_exact = max(reach), plans[int(np.argmax(reach))], True
            if is_proved and _is_linear(menu, offer):
                break
            is_lost_in_rounding = best <= probe * (1 + step)
            step = 4 * step if is_lost_in_rounding else FIRST_STEP
            probe = best * (1 + step) or PRECISION
        elif is_proved:
            break
        else:  # look further out, for a scale at which it can be proved that no plan wins
            is_exact = False
            probe = 1.0 if search.optimiser.control.stopped else probe + max(9 * (probe - max(best, 0.0)), 1e-3)
    if best_plan and best > 0:  # where the objective is tied, the next one decides
        best = best_plan.wins_up_to(max(0.0, best - TIED_SCALES), list(search.conditions(target, ())))
    return Bracket(best, best if is_exact else min(1.0, probe))


def _scaling(menu: Menu, offer: Offer, scales: Array) -> Scales:
    """Return a function that gives `Menu.price` the multipliers of offers' failure rates.

    The function takes an array of offer numbers, and returns `scales` for `offer` and 1 for every other offer.
    """
    own = menu.offer_number[offer.key]
    return lambda offers: np.where((offers == own).reshape(-1, *[1] * scales.ndim), scales, 1.0)


def _is_linear(menu: Menu, offer: Offer) -> bool:
    """Return whether the delay and other failure effects of an offer are proportional to its failure rate.

    The effects must also be the same in every plan, so there must be only one way to buy the offer, and its component
    must not be a member of a group that is priced as a whole.
    """
    entries = menu.offer_rows(offer.key)
    is_lone = offer.component not in menu.study.members
    return is_lone and len(entries) == 1 and bool(menu.is_plain[entries[0]])


@dataclass(frozen=True)
class _PlanWithOffer:
    """A purchase plan that buys a given offer, held so as to be repriced quickly as the offer's failure rate varies.

    The parts of the system that the rate affects are kept apart from the fixed totals of the rest.
    """

    search: ModelSearch
    offer: Offer
    inputs: Mapping[str, Array]
    """The plan's purchases, as indices into `Menu.entries`, in each group that has the offer's component."""
    others: Mapping[str, float]
    """The plan's totals, such as cost and delay, over the parts that the offer's failure rate does not affect."""

    @classmethod
    def of(cls, search: ModelSearch, offer: Offer, blocks: Blocks, picks: Array) -> "_PlanWithOffer":
        """Build a plan that can be repriced at other failure rates of `offer`, from the optimiser's solution `picks`.

        `picks` holds the index in `blocks` of the chosen way to buy each component or group.
        """
        layout = blocks.layout
        own = {name: search.pricer.number[name] for name in search.pricer.parts_with[offer.component]}
        rest = np.delete(picks, list(own.values()))
        others = {measure: blocks.total(measure, rest) if len(rest) else 0.0 for measure in blocks.values}
        inputs = {name: layout.inputs[block][picks[block] - layout.starts[block]] for name, block in own.items()}
        return cls(search, offer, inputs, others)

    @classmethod
    def first_guess(cls, search: ModelSearch, offer: Offer, blocks: Blocks) -> "_PlanWithOffer | None":
        """Return a partial purchase plan from which to start the search for an offer's break-even failure rate.

        It covers only the parts of the system that contain the offer's component, and buys each in the allowed way with
        the lowest first objective. Return None if one of those parts cannot be bought in any allowed way.
        """
        inputs = {}
        for name in search.pricer.parts_with[offer.component]:
            block = search.pricer.number[name]
            span = blocks.layout.span(block)
            if not len(places := np.flatnonzero(blocks.allowed[span])):
                return None
            objective = blocks.figures(search.model.objectives[0])[span]
            best_place = places[objective[places].argmin()]
            inputs[name] = blocks.layout.inputs[block][best_place]
        return cls(search, offer, inputs, {})

    def falls(self, low: float, high: float) -> dict[str, float]:
        """Return the slope of each plan total against the factor on the offer's failure rate, from `low` to `high`."""
        figures, _ = self._figures(np.array([low, high]))
        return {name: max(0.0, float(each[1] - each[0]) / (high - low)) for name, each in figures.items()}

    def wins_up_to(self, low: float, conditions: Sequence[Condition]) -> float:
        """Return the largest factor, from `low` to 1, on the offer's failure rate at which this plan still wins.

        The plan wins if it meets the study's limits and any one of `conditions`, each a set of upper bounds on the
        objectives. It must win at the factor `low`.
        """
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
        """Return whether this plan wins with the offer's failure rate multiplied by each of `scales`.

        It wins if it meets the study's limits and any one of `conditions`, each a set of upper bounds on the
        objectives.
        """
        stated = self.search.pricer.stated
        figures, wins = self._figures(scales)
        totals = {
            name: own + self.others[name] if stated.is_additive(name) else np.maximum(own, self.others[name])
            for name, own in figures.items()
            if name != TOTAL
        }
        totals[TOTAL] = totals[LCC] + stated.delay_price * totals[DELAY]
        for limit in self.search.pricer.wanted.summed:
            if limit.measure in totals:
                wins &= totals[limit.measure] <= just_above(limit.bound)
        met = [np.all([totals[name] <= bound for name, bound in each.items()], axis=0) for each in conditions]
        return np.asarray(wins & np.any(met, axis=0))

    def _figures(self, scales: Array) -> tuple[dict[str, Array], Array]:
        """Return cost, delay and other totals for each multiplier in `scales` on the offer's failure rate.

        The totals cover only the groups of components that include the offer's component. The second value says, for
        each multiplier, whether those groups meet the limits set on them.
        """
        pricer, menu = self.search.pricer, self.search.pricer.menu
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
