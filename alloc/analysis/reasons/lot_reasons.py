"""Why each bidder wins or loses a lot, and at what contract price that would change."""

import math
from dataclasses import replace

from alloc.analysis.comparison import other_plan
from alloc.analysis.reasons.rivals import Rival, behind, best_with, objectives_of, runner_up
from alloc.analysis.reasons.thresholds import Bracket, Contest, Target, least_cut
from alloc.model.measures import CAPITAL, LCC, TOTAL
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.plan_costs import PlanCosts
from alloc.results.decisions import LotReason, Range

OFF_THE_FIRST_PURCHASE = {LCC: 1.0, TOTAL: 1.0, CAPITAL: 1.0}
"""How each measure falls with a discount on the contract price."""
Prices = dict[str, float | None]


def lot_reasons(contest: Contest, best: Evaluation) -> tuple[LotReason, ...]:
    study, reasons = best.menu.study, []
    for done, (lot, components) in enumerate(study.lots.items()):
        contest.optimiser.control.progress("Explaining the lots", done, len(study.lots))
        winner = best.entries[components[0]].offer.supplier or ""
        losers = [bidder for bidder in study.bidders[lot] if bidder != winner]
        rivals = {bidder: best_with(contest, _entries(best, lot, bidder)) for bidder in losers}
        reasons.append(_winner(contest, best, lot, runner_up(contest, list(rivals.values()))))
        standing = [_loser(contest, best, lot, bidder, rival) for bidder, rival in rivals.items()]
        reasons += sorted(standing, key=lambda each: math.inf if each.worse_by is None else each.worse_by)
    return tuple(reasons)


def _entries(best: Evaluation, lot: str, bidder: str) -> list[int]:
    """Of the lot's first component, which brings the others with it."""
    menu = best.menu
    return [row for row in menu.span[menu.study.lots[lot][0]] if menu.entries[row].offer.supplier == bidder]


def _bare(plan: Evaluation, lot: str, *, selected: bool) -> LotReason:
    award = next(each for each in PlanCosts(plan).by_lot() if each.lot == lot)
    return LotReason(lot, award.supplier or "", selected, award.capital_cost, award.lcc)


def _cut(contest: Contest, entries: list[int], target: Target) -> tuple[Bracket, Evaluation | None]:
    return least_cut(contest, [(entries, OFF_THE_FIRST_PURCHASE)], target, math.inf)


def _loser(contest: Contest, best: Evaluation, lot: str, bidder: str, rival: Rival) -> LotReason:
    """Its price is that of the set of its offers that needs the least discount."""
    entries, target = _entries(best, lot, bidder), objectives_of(contest, best)
    worse_by, unproved = behind(contest, best, rival, "worse_by")
    cut, priced_by = _cut(contest, entries, target)
    priced_by = priced_by or rival.plan
    reason = _bare(priced_by, lot, selected=False) if priced_by else LotReason(lot, bidder, selected=False)
    most = reason.lcc if reason.capital_cost is None else reason.capital_cost
    prices: Prices = {}
    for key, stated in (("capital_to_win", reason.capital_cost), ("price_to_win", reason.lcc)):
        if stated is not None and most is not None:
            low, high = (stated - max(0.0, each) if each <= most else None for each in cut)
            prices[key] = low
            unproved |= {key: Range(low, high)} if low != high else {}
    return replace(
        reason,
        worse_by=worse_by,
        capital_to_win=prices.get("capital_to_win"),
        price_to_win=prices.get("price_to_win"),
        best_plan=other_plan(rival.plan, best) if rival.plan else None,
        unproved=unproved,
    )


def _winner(contest: Contest, best: Evaluation, lot: str, rival: Rival) -> LotReason:
    reason = _bare(best, lot, selected=True)
    margin, unproved = behind(contest, best, rival, "margin")
    if rival.plan is None:
        return replace(reason, unproved=unproved)
    cut, _ = _cut(contest, _entries(best, lot, reason.supplier), objectives_of(contest, rival.plan))
    prices: Prices = {}
    for key, stated in (("capital_to_lose", reason.capital_cost), ("price_to_lose", reason.lcc)):
        if stated is not None:
            low, high = (stated - min(0.0, each) if each > -math.inf else None for each in cut)
            prices[key] = low
            if low != high or not rival.proved:
                unproved[key] = Range(low if rival.proved else stated, high)
    return replace(
        reason,
        margin=margin,
        runner_up=_bare(rival.plan, lot, selected=False).supplier,
        capital_to_lose=prices.get("capital_to_lose"),
        price_to_lose=prices.get("price_to_lose"),
        best_plan=other_plan(rival.plan, best),
        unproved=unproved,
    )
