"""Why each offer for one component wins or loses, and what would change that."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from alloc.analysis.comparison import other_plan, shortfall
from alloc.analysis.reasons.rivals import Rival, best_with, objectives_of, rival_shortfall, runner_up
from alloc.analysis.reasons.thresholds import Bracket, ModelSearch, PriceCutEffect, Target, least_cut, winning_scale
from alloc.arrays import Array
from alloc.model.measures import CAPITAL, LCC, TOTAL, weights_of_payment
from alloc.pricing.entries import Entry
from alloc.pricing.entry_costs import life_cycle_cost
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.results.decisions import OfferReason, Range
from alloc.study.ledger import capital_factor, unit_cost
from alloc.study.settings import TOLERANCE
from alloc.study.types import Offer, Study


def component_reasons(search: ModelSearch, best: Evaluation, component: str) -> list[OfferReason]:
    """Return the reason why each offer for one component wins or loses, in the order of the Catalog."""
    menu, offers = best.menu, best.menu.study.offers_for[component]
    if menu.study.dates_of(component) == (menu.study.settings.horizon_years,):  # its lot or group cannot be bought
        return [_basic_reason(best, offer) for offer in offers]
    rivals = {offer.key: best_with(search, menu.offer_rows(offer.key)) for offer in offers if not best.has(offer)}

    def best_without(offer: Offer) -> Rival:
        """Return the best purchase plan that does not buy `offer`, which the optimal plan does buy.

        Unless the component's redundant copies may come from different offers, that is the best of the plans already
        found for the losing offers.
        """
        others = sorted(set(menu.span[component]) - set(menu.offer_rows(offer.key)))
        if menu.study.elements[component].mixing and others:  # a plan with a loser may have the winner too
            return best_with(search, others)
        kept = [best_with(search, [row]) for row in others if menu.entries[row].offer.existing]
        return runner_up(search, [*rivals.values(), *kept])

    return [
        _winner_reason(search, best, offer, best_without(offer))
        if best.has(offer)
        else _loser_reason(search, best, offer, rivals[offer.key])
        for offer in offers
    ]


def unexamined_reasons(
    search: ModelSearch, best: Evaluation, component: str, option_bounds: Array
) -> list[OfferReason]:
    """Return ranges, found with no solve, for the margin and break-even values of each offer for one component.

    `option_bounds` has, for each purchase option, a lower bound on the objective of any plan that takes it.
    """
    study, layout = best.menu.study, search.pricer.stated.layout
    block, first = search.pricer.parts_with[component][0], search.model.objectives[0]
    number = search.pricer.number[block]
    entries = layout.inputs[number][:, search.pricer.parts[block].components.index(component)]
    bounds = option_bounds[layout.span(number)]
    reasons = []
    for offer in study.offers_for[component]:
        reason, takes_it = _basic_reason(best, offer), np.isin(entries, best.menu.offer_rows(offer.key))
        least = bounds[~takes_it if reason.selected else takes_it].min(initial=math.inf)
        if least == math.inf or not search.pricer.keeps_all(block):
            least = -math.inf
        lag = Range(shortfall(study.settings, first, least, best.total(first)), None)
        if reason.selected:
            unproved = {"margin": lag, "price_to_lose": Range(reason.lcc, None)}
            if reason.capital_cost is not None:
                unproved["capital_to_lose"] = Range(offer.capital_cost, None)
        else:
            unproved = {"worse_by": lag, "price_to_win": Range(None, reason.lcc)}
            if reason.capital_cost is not None:
                unproved["capital_to_win"] = Range(None, offer.capital_cost)
            unproved["rate_to_win"] = Range(None, reason.failure_rate)
        reasons.append(replace(reason, unproved=unproved))
    return reasons


def _quoted_price(study: Study, offer: Offer) -> float | None:
    """Return the purchase price (capital cost) that the offer quotes for one piece of equipment, or None.

    The result is None if no price is quoted, or if a lump sum or a discount on the lot changes what is paid.
    """
    return offer.capital_cost if study.lump_sum(offer) is None and not study.has_lot_discount(offer) else None


def _unit_cost(menu: Menu, offer: Offer) -> float:
    """Return the life-cycle cost of one piece of the offered equipment, with no spare parts in stock.

    Any lump-sum price for the whole lot is ignored. Overhauls are counted at the first overhaul interval that `menu`
    lists for the offer, which is the optimal one if the offer's overhaul_hours is `best`.
    """
    study = menu.study
    rows = menu.offer_rows(offer.key)
    if not rows or not (offer.weibull_shape or offer.overhaul_hours or study.install_dates):
        return unit_cost(study, offer)
    one = menu.entries[rows[0]]._replace(bought=1, running=1, stock=None)
    return float(life_cycle_cost(replace(study, lot_bids={}), one))


def _basic_reason(best: Evaluation, offer: Offer) -> OfferReason:
    """Return an OfferReason with only the offer's costs, its failure rate and whether the plan `best` buys it."""
    study, selected = best.menu.study, best.has(offer)
    lcc, rate = _unit_cost(best.menu, offer), study.catalog_rate(offer)
    return OfferReason(*offer.key, offer.supplier, selected, lcc, rate, capital_cost=_quoted_price(study, offer))


def _loser_reason(search: ModelSearch, best: Evaluation, offer: Offer, rival: Rival) -> OfferReason:
    """Return how far a losing offer is behind, and the prices and failure rate at which it would win.

    `rival` is the best plan with the offer.
    """
    reason, target = _basic_reason(best, offer), objectives_of(search, best)
    worse_by, unproved = rival_shortfall(search, best, rival, "worse_by")

    def threshold_of(key: str, bracket: Bracket, stated: float) -> float | None:
        """Return the price or failure rate at which a losing offer would win, or None if none was found.

        The result is capped at `stated`, the offer's own value. If the two bounds in `bracket` differ, the result is
        not proved, and their range is recorded in `unproved[key]`.
        """
        low, high = (min(stated, each) if each > -math.inf else None for each in bracket)
        if low != high:
            unproved[key] = Range(low, high)
        return low

    lcc, capital = _highest_prices(search, offer, target, rival.plan, float(best.total(LCC)))
    scale, rate = winning_scale(search, offer, target), reason.failure_rate
    rates = Bracket(*(each * rate if each > -math.inf else each for each in scale))
    return replace(
        reason,
        worse_by=worse_by,
        best_plan=other_plan(rival.plan, best) if rival.plan else None,
        price_to_win=threshold_of("price_to_win", lcc, reason.lcc),
        capital_to_win=threshold_of("capital_to_win", capital, offer.capital_cost or 0.0) if capital else None,
        rate_to_win=threshold_of("rate_to_win", rates, rate),
        unproved=unproved,
    )


def _winner_reason(search: ModelSearch, best: Evaluation, offer: Offer, rival: Rival) -> OfferReason:
    """Return a winning offer's margin, and the prices at which it would lose.

    `rival` is the best plan without the offer. If there is no such plan, no price makes the offer lose.
    """
    reason, plan_cost = _basic_reason(best, offer), float(best.total(LCC))
    margin, unproved = rival_shortfall(search, best, rival, "margin")
    if rival.plan:
        found = _highest_prices(search, offer, objectives_of(search, rival.plan), best, plan_cost)
    else:
        unopposed = Bracket(math.inf, math.inf)
        found = unopposed, unopposed
    # If a better rival may exist, the offer is sure to win only at prices that match the bound on all rivals.
    strongest = [max(rival.bound, objectives_of(search, best)[0])]
    sure = found if rival.proved else _highest_prices(search, offer, strongest, best, plan_cost)

    def threshold_of(key: str, pick: int, stated: float) -> float | None:
        """Return the price above which the winning offer would lose, or None if no such price was found.

        The result is at least `stated`, the offer's own price. `pick` is 0 for the life-cycle cost and 1 for the
        capital cost. If the result is not proved, the range in which it lies is recorded in `unproved[key]`.
        """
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
        price_to_lose=threshold_of("price_to_lose", 0, reason.lcc),
        capital_to_lose=None
        if reason.capital_cost is None
        else threshold_of("capital_to_lose", 1, reason.capital_cost),
        unproved=unproved,
    )


def _highest_prices(
    search: ModelSearch, offer: Offer, target: Target, likely: Evaluation | None, plan_cost: float
) -> tuple[Bracket, Bracket | None]:
    """Return bounds on the highest life-cycle cost, and capital cost, per piece at which the offer still wins.

    The offer wins if a plan that buys it is as good as the objective values `target`. A cost is −∞ if the offer does
    not win even at 0. The capital cost is None if the offer has no quoted price. `likely` is a good plan with the
    offer, whose way of buying it is tried first. `plan_cost` sets the size of the allowance for rounding.
    """
    menu, study = search.pricer.menu, search.pricer.menu.study
    entries = sorted(menu.offer_rows(offer.key), key=lambda row: likely is None or row not in likely.rows)
    lines = {row: line for row in entries if (line := menu.entries[row].line_of(offer))}
    lcc = _unit_cost(menu, offer)

    def cut_effects(slopes_of: Callable[[Entry], dict[str, float]]) -> list[PriceCutEffect]:
        """Return how a cut of 1 lowers a plan's totals, for each set of the offer's purchases that it affects alike."""
        alike: dict[tuple[tuple[str, float], ...], list[int]] = {}
        for row, line in lines.items():
            alike.setdefault(tuple(slopes_of(line).items()), []).append(row)
        return [PriceCutEffect(rows, dict(slopes)) for slopes, rows in alike.items()]

    def of_quoted_price(line: Entry) -> dict[str, float]:
        """Return how far each total falls if 1 comes off the quoted price, which spare parts may follow."""
        spares = (line.stock or 0) if offer.spare_cost is None else 0
        weights = weights_of_payment(study.settings, search.pricer.wanted.measures, line.date)
        fall = capital_factor(offer, study.settings, line.date) * line.bought + weights[LCC] * spares
        funded = {name: weight * (line.bought + spares) for name, weight in weights.items()}
        return funded | {LCC: fall, TOTAL: fall, CAPITAL: line.bought}

    rounding = TOLERANCE * max(abs(lcc), abs(plan_cost))

    def prices(stated: float, cut: Bracket) -> Bracket:
        """Convert bounds on a price cut to bounds on the price: `stated` − cut, or −∞ if the cut exceeds the price."""
        return Bracket(*(max(0.0, stated - each) if each <= stated + rounding else -math.inf for each in cut))

    of_lcc = cut_effects(lambda line: {LCC: line.bought, TOTAL: line.bought})
    lcc_cut, _ = least_cut(search, of_lcc, target, lcc + rounding)
    if (quoted := _quoted_price(study, offer)) is None:
        return prices(lcc, lcc_cut), None
    factor = capital_factor(offer, study.settings, 0)
    prices_spares = bool(study.elements[offer.component].stock) and offer.spare_cost is None
    is_limited = "capital_cost" in study.settings.caps or study.funding
    if factor and not (is_limited or prices_spares or study.install_dates):
        capital_cut = Bracket(*(each / factor for each in lcc_cut))
    else:
        capital_cut, _ = least_cut(search, cut_effects(of_quoted_price), target, quoted + rounding)
    return prices(lcc, lcc_cut), prices(quoted, capital_cut)
