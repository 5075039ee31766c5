"""Why each offer for one component wins or loses, and what would change that."""

import math
from dataclasses import replace

import numpy as np

from alloc.analysis.comparison import other_plan, shortfall
from alloc.analysis.rivals import Rival, behind, best_with, objectives_of, runner_up
from alloc.analysis.thresholds import Bracket, Contest, Target, least_cut, winning_scale
from alloc.arrays import Array
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import CAPITAL, LCC, TOTAL
from alloc.results.decisions import OfferReason, Range
from alloc.study.costs import capital_factor, unit_cost
from alloc.study.settings import TOLERANCE
from alloc.study.types import Offer, Study


def component_reasons(contest: Contest, best: Evaluation, component: str) -> list[OfferReason]:
    """In the order of the Catalog. The best plan without the winner is the best of those with each loser."""
    offers, winner = best.menu.study.offers_for[component], best.entries[component].offer
    rivals = {offer.key: best_with(contest, best.menu.offer_rows(offer.key)) for offer in offers if offer is not winner}
    return [
        _winner(contest, best, offer, runner_up(contest, list(rivals.values())))
        if offer is winner
        else _loser(contest, best, offer, rivals[offer.key])
        for offer in offers
    ]


def unexamined_reasons(contest: Contest, best: Evaluation, component: str, option_bounds: Array) -> list[OfferReason]:
    """What can be said with no search, from the bound on the plans that take each option."""
    study, layout = best.menu.study, contest.pricer.stated.layout
    block, first = study.block_of[component], contest.model.objectives[0]
    number, winner = contest.pricer.number[block], best.entries[component].offer
    entries = layout.members[number][:, study.blocks[block].index(component)]
    bounds = option_bounds[layout.span(number)]
    reasons = []
    for offer in study.offers_for[component]:
        reason, takes_it = _bare(best, offer), np.isin(entries, best.menu.offer_rows(offer.key))
        least = bounds[~takes_it if offer is winner else takes_it].min(initial=math.inf)
        if least == math.inf or not contest.pricer.keeps_all(block):
            least = -math.inf
        lag = Range(shortfall(study.settings, first, least, best.total(first)), None)
        if offer is winner:
            unproved = {"margin": lag, "price_to_lose": Range(reason.lcc, None)}
            unproved |= {"capital_to_lose": Range(offer.capital_cost, None)} if reason.capital_cost is not None else {}
        else:
            unproved = {"worse_by": lag, "price_to_win": Range(None, reason.lcc)}
            unproved |= {"capital_to_win": Range(None, offer.capital_cost)} if reason.capital_cost is not None else {}
            unproved["rate_to_win"] = Range(None, reason.failure_rate)
        reasons.append(replace(reason, unproved=unproved))
    return reasons


def _quoted_price(study: Study, offer: Offer) -> float | None:
    """Within a lump sum an item has none: the price to win is then the lot's."""
    return offer.capital_cost if study.lump_sum(offer) is None else None


def _bare(best: Evaluation, offer: Offer) -> OfferReason:
    study, selected = best.menu.study, best.entries[offer.component].offer is offer
    lcc, rate = unit_cost(study, offer), study.catalog_rate(offer)
    return OfferReason(*offer.key, offer.supplier, selected, lcc, rate, capital_cost=_quoted_price(study, offer))


def _loser(contest: Contest, best: Evaluation, offer: Offer, rival: Rival) -> OfferReason:
    reason, target = _bare(best, offer), objectives_of(contest, best)
    worse_by, unproved = behind(contest, best, rival, "worse_by")

    def settle(key: str, bracket: Bracket, stated: float) -> float | None:
        low, high = (min(stated, each) if each > -math.inf else None for each in bracket)
        if low != high:
            unproved[key] = Range(low, high)
        return low

    lcc, capital = _highest_prices(contest, offer, target, rival.plan, float(best.total(LCC)))
    scale, rate = winning_scale(contest, offer, target), reason.failure_rate
    rates = Bracket(*(each * rate if each > -math.inf else each for each in scale))
    return replace(
        reason,
        worse_by=worse_by,
        best_plan=other_plan(rival.plan, best) if rival.plan else None,
        price_to_win=settle("price_to_win", lcc, reason.lcc),
        capital_to_win=settle("capital_to_win", capital, offer.capital_cost or 0.0) if capital else None,
        rate_to_win=settle("rate_to_win", rates, rate),
        unproved=unproved,
    )


def _winner(contest: Contest, best: Evaluation, offer: Offer, rival: Rival) -> OfferReason:
    """With no plan but its own, it has nobody to lose to."""
    reason, size = _bare(best, offer), float(best.total(LCC))
    margin, unproved = behind(contest, best, rival, "margin")
    unopposed = Bracket(math.inf, math.inf)
    found = (
        _highest_prices(contest, offer, objectives_of(contest, rival.plan), best, size)
        if rival.plan
        else (unopposed,) * 2
    )
    # If a better rival may exist, the offer is only sure to hold against the best that there could be.
    strongest = [max(rival.bound, objectives_of(contest, best)[0])]
    sure = found if rival.proved else _highest_prices(contest, offer, strongest, best, size)

    def settle(key: str, pick: int, stated: float) -> float | None:
        against_found, against_any = found[pick], sure[pick]
        assert against_found and against_any
        figure, low, high = (
            max(stated, each) if each < math.inf else None
            for each in (against_found.found, against_any.found, against_found.bound)
        )
        if low != high:
            unproved[key] = Range(low, high)
        return figure

    return replace(
        reason,
        margin=margin,
        best_plan=other_plan(rival.plan, best) if rival.plan else None,
        price_to_lose=settle("price_to_lose", 0, reason.lcc),
        capital_to_lose=None if reason.capital_cost is None else settle("capital_to_lose", 1, reason.capital_cost),
        unproved=unproved,
    )


def _highest_prices(
    contest: Contest, offer: Offer, target: Target, likely: Evaluation | None, plan_cost: float
) -> tuple[Bracket, Bracket | None]:
    """The highest life-cycle cost and the highest capital cost, per item, at which the offer wins; −∞ if not at 0.

    `likely` is a good plan with the offer, whose entry is tried first.
    """
    menu, study = contest.pricer.menu, contest.pricer.menu.study
    entries = sorted(menu.offer_rows(offer.key), key=lambda row: likely is None or row not in likely.rows)
    ways, lcc = [([row], menu.entries[row].bought) for row in entries], unit_cost(study, offer)
    rounding = TOLERANCE * max(abs(lcc), abs(plan_cost))

    def prices(stated: float, cut: Bracket) -> Bracket:
        return Bracket(*(max(0.0, stated - each) if each <= stated + rounding else -math.inf for each in cut))

    lcc_cut, _ = least_cut(contest, ways, target, {LCC: 1.0, TOTAL: 1.0}, lcc + rounding)
    if (quoted := _quoted_price(study, offer)) is None:
        return prices(lcc, lcc_cut), None
    factor = capital_factor(offer, study.settings)
    if factor and "capital_cost" not in study.settings.caps:
        capital_cut = Bracket(*(each / factor for each in lcc_cut))
    else:
        falls = {LCC: factor, TOTAL: factor, CAPITAL: 1.0}
        capital_cut, _ = least_cut(contest, ways, target, falls, quoted + rounding)
    return prices(lcc, lcc_cut), prices(quoted, capital_cut)
