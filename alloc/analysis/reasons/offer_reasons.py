"""Why each offer for one component wins or loses, and what would change that."""

import math
from dataclasses import replace

import numpy as np

from alloc.analysis.comparison import other_plan, shortfall
from alloc.analysis.reasons.rivals import Rival, behind, best_with, objectives_of, runner_up
from alloc.analysis.reasons.thresholds import Bracket, Contest, Target, Way, least_cut, winning_scale
from alloc.arrays import Array
from alloc.model.measures import CAPITAL, LCC, TOTAL
from alloc.pricing.entry_costs import life_cycle_cost
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.results.decisions import OfferReason, Range
from alloc.study.ledger import capital_factor, unit_cost
from alloc.study.settings import TOLERANCE
from alloc.study.types import Offer, Study


def component_reasons(contest: Contest, best: Evaluation, component: str) -> list[OfferReason]:
    """In the order of the Catalog. The best plan without the winner is the best of those with each loser."""
    menu, offers = best.menu, best.menu.study.offers_for[component]
    rivals = {offer.key: best_with(contest, menu.offer_rows(offer.key)) for offer in offers if not best.has(offer)}

    def best_without(offer: Offer) -> Rival:
        others = sorted(set(menu.span[component]) - set(menu.offer_rows(offer.key)))
        if menu.study.elements[component].mixing and others:  # a plan with a loser may have the winner too
            return best_with(contest, others)
        return runner_up(contest, list(rivals.values()))

    return [
        _winner(contest, best, offer, best_without(offer))
        if best.has(offer)
        else _loser(contest, best, offer, rivals[offer.key])
        for offer in offers
    ]


def unexamined_reasons(contest: Contest, best: Evaluation, component: str, option_bounds: Array) -> list[OfferReason]:
    """What can be said with no search, from the bound on the plans that take each option."""
    study, layout = best.menu.study, contest.pricer.stated.layout
    block, first = contest.pricer.parts_with[component][0], contest.model.objectives[0]
    number = contest.pricer.number[block]
    entries = layout.inputs[number][:, contest.pricer.parts[block].components.index(component)]
    bounds = option_bounds[layout.span(number)]
    reasons = []
    for offer in study.offers_for[component]:
        reason, takes_it = _bare(best, offer), np.isin(entries, best.menu.offer_rows(offer.key))
        least = bounds[~takes_it if reason.selected else takes_it].min(initial=math.inf)
        if least == math.inf or not contest.pricer.keeps_all(block):
            least = -math.inf
        lag = Range(shortfall(study.settings, first, least, best.total(first)), None)
        if reason.selected:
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


def _unit_cost(menu: Menu, offer: Offer) -> float:
    """With the overhauls of its first interval, which under `best` is the best."""
    study = menu.study
    if not offer.weibull_shape and not offer.overhaul_hours:
        return unit_cost(study, offer)
    one = menu.entries[menu.offer_rows(offer.key)[0]]._replace(bought=1, running=1, stock=None)
    return float(life_cycle_cost(replace(study, lot_bids={}), one))


def _bare(best: Evaluation, offer: Offer) -> OfferReason:
    study, selected = best.menu.study, best.has(offer)
    lcc, rate = _unit_cost(best.menu, offer), study.catalog_rate(offer)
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
    lines = {row: line for row in entries if (line := menu.entries[row].line_of(offer))}
    lcc = _unit_cost(menu, offer)

    def ways(per_item: float, per_spare: float, of_capital: float) -> list[Way]:
        """The entries that buy as many of the offer go together."""
        alike: dict[tuple[int, float], list[int]] = {}
        for row, line in lines.items():
            alike.setdefault((line.bought, per_item * line.bought + per_spare * (line.stock or 0)), []).append(row)
        return [
            (rows, {LCC: fall, TOTAL: fall, CAPITAL: of_capital * bought}) for (bought, fall), rows in alike.items()
        ]

    rounding = TOLERANCE * max(abs(lcc), abs(plan_cost))

    def prices(stated: float, cut: Bracket) -> Bracket:
        return Bracket(*(max(0.0, stated - each) if each <= stated + rounding else -math.inf for each in cut))

    lcc_cut, _ = least_cut(contest, ways(1.0, 0.0, 0.0), target, lcc + rounding)
    if (quoted := _quoted_price(study, offer)) is None:
        return prices(lcc, lcc_cut), None
    factor = capital_factor(offer, study.settings)
    prices_spares = bool(study.elements[offer.component].stock) and offer.spare_cost is None
    if factor and "capital_cost" not in study.settings.caps and not prices_spares:
        capital_cut = Bracket(*(each / factor for each in lcc_cut))
    else:
        capital_cut, _ = least_cut(contest, ways(factor, 1.0 if prices_spares else 0.0, 1.0), target, quoted + rounding)
    return prices(lcc, lcc_cut), prices(quoted, capital_cut)
