"""Why each bidder wins or loses a lot, and at what contract price that would change."""

import math
from dataclasses import replace

import numpy as np

from alloc.analysis.comparison import other_plan
from alloc.analysis.reasons.bid_thresholds import MOST_RISE, LotBidSearch, UnsettledError
from alloc.analysis.reasons.rivals import Rival, best_with, objectives_of, rival_shortfall, runner_up
from alloc.analysis.reasons.thresholds import Bracket, ModelSearch, PriceCutEffect, Target, least_cut
from alloc.model.measures import LCC, weight_of_payment, weights_of_payment
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.plan_costs import PlanCosts
from alloc.results.decisions import KEPT, LotReason, Range

Prices = dict[str, float | None]
"""The prices at which a bidder would win or lose, by their fields in LotReason. None means that there is none."""


def lot_reasons(search: ModelSearch, best: Evaluation, with_prices: bool = True) -> tuple[LotReason, ...]:
    """Return why each bidder wins or loses each lot: the winner first, and then the losers from the closest.

    Without `with_prices`, the prices at which a lot would change hands are not sought.
    """
    study, reasons = best.menu.study, []
    for done, (lot, components) in enumerate(study.lots.items()):
        search.optimiser.control.progress("Explaining the lots", done, len(study.lots))
        winner, dates = best.entries[components[0]].offer.supplier or KEPT, study.dates_of(components[0])
        bidders = [*study.bidders[lot]] if dates[0] < study.settings.horizon_years else []
        losers = [bidder for bidder in bidders + [KEPT] * study.may_keep(components[0]) if bidder != winner]
        rivals = {bidder: best_with(search, _bidder_entries(best, lot, bidder)) for bidder in losers}
        reasons.append(_winner_reason(search, best, lot, runner_up(search, list(rivals.values())), with_prices))
        standing = [_loser_reason(search, best, lot, bidder, rival, with_prices) for bidder, rival in rivals.items()]
        reasons += sorted(standing, key=lambda each: math.inf if each.worse_by is None else each.worse_by)
    return tuple(reasons)


def _bidder_entries(best: Evaluation, lot: str, bidder: str) -> list[int]:
    """Return the indices of the ways to buy a lot's first component from this bidder.

    A lot is a set of components awarded to one supplier, so a plan that buys the first from this bidder buys them all
    from it. The indices are into `Menu.entries`, the list of all ways to buy a component.
    """
    menu = best.menu
    return [row for row in menu.span[menu.study.lots[lot][0]] if (menu.entries[row].offer.supplier or KEPT) == bidder]


def _basic_reason(plan: Evaluation, lot: str, *, selected: bool) -> LotReason:
    """Start the record of why a bidder wins or loses a lot, with the lot's supplier and costs in this plan.

    `selected` says whether that supplier is the winner. The comparison with other bidders is left blank.
    """
    award = next(each for each in PlanCosts(plan).by_lot() if each.lot == lot)
    return LotReason(lot, award.supplier or KEPT, selected, award.capital_cost, award.lcc)


def _least_discount(search: ModelSearch, entries: list[int], target: Target) -> tuple[Bracket, Evaluation | None]:
    """Return bounds on the least discount off its contract price with which a bidder wins, and the winning plan.

    The bidder wins if a plan that buys from it is as good as the objective values `target`. `entries` index the ways to
    buy one component of the lot from that bidder, and the plan must use one of them. The plan is None if none was
    found. A negative discount is a price rise.
    """
    menu, measures = search.pricer.menu, search.pricer.wanted.measures
    effects = [
        PriceCutEffect(
            [row for row in entries if menu.dates[row] == date], weights_of_payment(menu.study.settings, measures, date)
        )
        for date in np.unique(menu.dates[entries]).tolist()
    ]
    return least_cut(search, effects, target, math.inf)


def _worth_of_discount(plan: Evaluation, lot: str) -> float:
    """Return the present value of 1 off the lot's contract price, at the date when the plan buys the lot."""
    study = plan.menu.study
    return weight_of_payment(study.settings, LCC, plan.entries[study.lots[lot][0]].date)


def _loser_reason(
    search: ModelSearch, best: Evaluation, lot: str, bidder: str, rival: Rival, with_prices: bool
) -> LotReason:
    """Return how far a losing bidder is behind, and the prices at which it would win the lot.

    `rival` is the best plan that gives it the lot. The prices are for the set of its offers that needs the least
    discount.
    """
    entries, target = _bidder_entries(best, lot, bidder), objectives_of(search, best)
    worse_by, unproved = rival_shortfall(search, best, rival, "worse_by")
    if bidder == KEPT or not with_prices:
        unproved |= {} if bidder == KEPT else {"cut_to_win": Range(0.0, None)}
        reason = (
            _basic_reason(rival.plan, lot, selected=False) if rival.plan else LotReason(lot, bidder, selected=False)
        )
        return replace(
            reason, worse_by=worse_by, best_plan=other_plan(rival.plan, best) if rival.plan else None, unproved=unproved
        )
    cut, priced_by = _least_discount(search, entries, target)
    priced_by = priced_by or rival.plan
    reason = _basic_reason(priced_by, lot, selected=False) if priced_by else LotReason(lot, bidder, selected=False)
    most = reason.lcc if reason.capital_cost is None else reason.capital_cost
    prices: Prices = {}
    worth = _worth_of_discount(priced_by or best, lot)
    for key, stated, weight in (("capital_to_win", reason.capital_cost, 1.0), ("price_to_win", reason.lcc, worth)):
        if stated is not None and most is not None:
            low, high = (stated - weight * max(0.0, each) if each <= most else None for each in cut)
            prices[key] = low
            if low != high:
                unproved[key] = Range(low, high)
    try:
        cut_to_win = LotBidSearch(search, lot, bidder).least_cut(target, 0.0, 1.0, priced_by)
    except UnsettledError:
        cut_to_win, unproved["cut_to_win"] = None, Range(0.0, None)
    return replace(
        reason,
        cut_to_win=cut_to_win,
        worse_by=worse_by,
        capital_to_win=prices.get("capital_to_win"),
        price_to_win=prices.get("price_to_win"),
        best_plan=other_plan(rival.plan, best) if rival.plan else None,
        unproved=unproved,
    )


def _winner_reason(search: ModelSearch, best: Evaluation, lot: str, rival: Rival, with_prices: bool) -> LotReason:
    """Return the margin of the lot's winner, and the prices at which it would lose the lot.

    `rival` is the best plan that gives the lot to another bidder.
    """
    reason = _basic_reason(best, lot, selected=True)
    margin, unproved = rival_shortfall(search, best, rival, "margin")
    if rival.plan is None:
        return replace(reason, unproved=unproved)
    runner = _basic_reason(rival.plan, lot, selected=False).supplier
    reason = replace(reason, margin=margin, runner_up=runner, best_plan=other_plan(rival.plan, best))
    if reason.supplier == KEPT:
        return replace(reason, unproved=unproved)
    own, target = LotBidSearch(search, lot, reason.supplier), objectives_of(search, rival.plan)
    try:
        if not rival.proved:
            raise UnsettledError
        reason = replace(reason, rate_factor_to_lose=own.most_rate_factor(target))
    except UnsettledError:
        unproved["rate_factor_to_lose"] = Range(1.0, None)
    if not with_prices:
        return replace(reason, unproved=unproved | {"rise_to_lose": Range(0.0, None)})
    cut, likely = _least_discount(
        search, _bidder_entries(best, lot, reason.supplier), objectives_of(search, rival.plan)
    )
    prices: Prices = {}
    worth = _worth_of_discount(likely or best, lot)
    for key, stated, weight in (("capital_to_lose", reason.capital_cost, 1.0), ("price_to_lose", reason.lcc, worth)):
        if stated is not None:
            low, high = (stated - weight * min(0.0, each) if each > -math.inf else None for each in cut)
            prices[key] = low
            if low != high or not rival.proved:
                unproved[key] = Range(low if rival.proved else stated, high)
    rise = None
    try:
        if not rival.proved:
            raise UnsettledError
        least = own.least_cut(target, -MOST_RISE, 0.0, likely or best)
        rise = None if least is None or least <= -MOST_RISE else abs(least)
    except UnsettledError:
        unproved["rise_to_lose"] = Range(0.0, None)
    return replace(
        reason,
        rise_to_lose=rise,
        capital_to_lose=prices.get("capital_to_lose"),
        price_to_lose=prices.get("price_to_lose"),
        unproved=unproved,
    )
