"""Awards the lots by a published formula of price and quality, and compares that award with the optimum."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from alloc.analysis.solving import Solution, solve_model
from alloc.analysis.tender.lot_prices import (
    ALL_COMBINATIONS,
    LotPrice,
    check_prices,
    entry_prices,
    lot_prices,
    option_prices,
    proved_best,
    with_measure,
)
from alloc.model.lai import Model
from alloc.model.limits import standing_limits
from alloc.model.measures import DELAY, LCC, TOTAL
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.pricing.summary import summarise
from alloc.results.plans import Conflict, InfeasibleError, Plan
from alloc.results.tender import BidScore, Scoring, Standing, WeightRange
from alloc.study.problems import Findings, InputError
from alloc.study.settings import just_above, just_below
from alloc.study.types import BY_SCORE, Constraint, LotBid, Study

FULL_MARKS = 100.0
POINTS_LOST = "points lost"
"""The name of an objective that falls as the winning bids' scores rise, so the optimiser can minimise it."""
PADDED_PRICE = "padded price"
"""The name of a plan total: the lots' prices, each raised by how far its scored price is below the dearest."""
TIED_WITHIN = 1e-9
"""The difference within which two scores, or two price weights, count as equal."""


class _Bid(NamedTuple):
    """One supplier's bid for a lot, with its scores for price and quality. `technical` is None if it is not given."""

    priced: LotPrice
    price_score: float
    technical: float | None

    def score(self, weight: float) -> float:
        """Return the bid's score when price has this weight and quality has the rest."""
        return weight * self.price_score + (1 - weight) * (self.technical or 0.0)


class _Award(NamedTuple):
    """A plan, with the winning bid for each of its lots."""

    plan: Evaluation
    winners: dict[str, _Bid]

    def score(self, weight: float) -> float:
        """Return the sum of the winning bids' price-quality scores, when price has this weight in the score."""
        return sum(bid.score(weight) for bid in self.winners.values())

    def supplier(self, lot: str) -> str:
        return self.winners[lot].priced.supplier


class _Span(NamedTuple):
    """A range of weights on price in the bid score, with the award that has the highest sum of scores in it."""

    start: float
    end: float
    award: _Award


def awarded_menu(menu: Menu, optimiser: Optimiser) -> Menu:
    """Return the ways to buy each component that the plan may use, given how the lots are awarded.

    Under award_by = score, only the offers of the bidders who win on score are allowed. Otherwise `menu` is returned.
    """
    if not menu.study.settings.is_by_score:
        return menu
    scored = _as_scored(menu)
    weight, bids = _checked_weight(scored.study), _bids(scored.study, list(lot_prices(scored, optimiser)))
    return _menu_of_winners(menu, _award_finder(scored, bids, optimiser)(weight).plan)


def _as_scored(menu: Menu) -> Menu:
    """Return the ways to buy on which bids are scored: at each lot's earliest date, with nothing for today's equipment.

    The date is the buyer's to choose afterwards. A lot that nobody bids for is kept, and is not scored.
    """
    study = menu.study
    if not study.install_dates:
        return menu
    dates = {name: own[:1] for name, own in study.install_dates.items()}
    unbid = (name for lot, names in study.lots.items() if not study.bidders[lot] for name in names)
    kept = {*unbid, *(name for name, own in dates.items() if own == (study.settings.horizon_years,))}
    dates |= dict.fromkeys(kept, (study.settings.horizon_years,))
    elements = {name: replace(each, lot=None) if name in kept else each for name, each in study.elements.items()}
    existing = {name: offer for name, offer in study.existing.items() if name in kept}
    return Menu(replace(study, elements=elements, existing=existing, install_dates=dates, funding={}))


def _menu_of_winners(whole: Menu, award: Evaluation) -> Menu:
    """Return the priced ways to buy each component, with each lot restricted to the supplier that won it on score.

    The winner keeps the offers on which it was scored, and its other offers at the same price. All other offers in the
    lot are banned.
    """
    menu, study = award.menu, award.menu.study
    prices, bans = entry_prices(menu), []
    in_bundles = {component for rule in study.discounts for component, _ in rule.offers}
    for lot, components in study.lots.items():
        winner, kept = award.entries[components[0]].offer.supplier, set[tuple[str, str]]()
        for name in components:
            scored = award.rows[study.components.index(name)]
            own = (
                row for row in menu.span[name] if menu.entries[row].offer.supplier == winner and name not in in_bundles
            )
            rows = [scored, *(row for row in own if math.isclose(prices[row], prices[scored], rel_tol=TIED_WITHIN))]
            kept |= {line.offer.key for row in rows for line in menu.entries[row].lines}
        others = tuple(
            offer.key for name in components for offer in whole.study.equipment_for(name) if offer.key not in kept
        )
        words = f'{BY_SCORE} of "{lot}" to {winner}'
        bans.append(Constraint("ban", others, origin=study.settings.origin("award_by"), written_as=words))
    constraints = (*study.constraints, *(ban for ban in bans if ban.offers))
    return Menu(replace(whole.study, constraints=constraints), like=whole)


def score_bids(menu: Menu, model: Model | None, optimum: Plan | None, optimiser: Optimiser) -> Scoring:
    """Return the bids' scores, the award with the highest sum of them, and how that compares with `optimum`.

    `optimum` is the best plan of the `model`, or None if it has none.
    """
    scored = _as_scored(menu)
    study, weight = scored.study, _checked_weight(scored.study)
    optimiser.control.progress("Scoring the bids", 0, None)
    bids = _bids(study, list(lot_prices(scored, optimiser)))
    best_at = _award_finder(scored, bids, optimiser)
    award = best_at(weight)
    spans = [*_spans(best_at, 0.0, best_at(0.0), weight, award), *_spans(best_at, weight, award, 1.0, best_at(1.0))]
    ranges = tuple(_weight_range(lot, award, weight, spans) for lot in study.lots)
    scores = (
        BidScore(*bid.priced[:3], bid.score(weight), award.winners[lot] is bid, bid.technical, bid.price_score)
        for lot in study.lots
        for bid in sorted((bid for bid in bids if bid.priced.lot == lot), key=lambda bid: -bid.score(weight))
    )
    as_awarded = award.plan if scored is menu else Evaluation.of(menu, menu.rows_of(award.plan.choices))
    plan = summarise(as_awarded)
    best, warnings = None, []
    try:
        best = solve_model(_menu_of_winners(menu, award.plan), model, optimiser, with_highs=False) if model else None
    except InfeasibleError as error:
        limits = "; ".join(each.limit for each in error.conflict if not each.limit.startswith(BY_SCORE))
        warnings.append(f"No plan with the winners by score meets {limits or 'the limits'}.")
    compared = best or Solution(plan, as_awarded)
    warnings += [f"The award by score breaks {limit.limit}." for limit in compared.plan.limits if not limit.met]
    for lot, winner in award.winners.items():
        rivals = (bid for bid in bids if bid.priced.lot == lot and bid is not winner)
        if any(abs(bid.score(weight) - winner.score(weight)) <= TIED_WITHIN for bid in rivals):
            warnings.append(f'The lot "{lot}" is tied on score. Check the tie against the rules that were published.')
    if any(bid.technical is None for bid in bids):
        warnings.append("Some bids have no technical_score. The ranges of price_weight count it as 0.")
    standing = _standing(menu, compared.plan, optimum, optimiser)
    return Scoring(
        weight,
        study.settings.price_basis,
        tuple(scores),
        plan,
        optimum,
        ranges,
        standing,
        tuple(warnings),
        best.plan if best else None,
    )


def _checked_weight(study: Study) -> float:
    """Return the study's price_weight. Raise InputError if the study lacks anything that scoring needs."""
    weight, findings = study.settings.price_weight, Findings()
    if not study.lots or weight is None:
        raise InputError("Scores need lots in Structure's lot column, and price_weight in Settings.")
    check_prices(study, findings)
    if weight < 1:
        _check_technical_scores(study, findings)
    findings.raise_errors()
    return weight


def _check_technical_scores(study: Study, findings: Findings) -> None:
    """Add an error to `findings` for each bid for a lot that has no technical_score."""
    for lot, bidders in study.bidders.items():
        for bidder in bidders:
            bid = study.lot_bids.get((lot, bidder), LotBid(origin=study.elements[study.lots[lot][0]].origin))
            if bid.technical_score is None:
                message = f'{bidder} has no technical_score for the lot "{lot}". Add it to the Lot bids sheet.'
                findings.error(bid.origin, "lot", message)


def _bids(study: Study, prices: list[LotPrice]) -> list[_Bid]:
    """Return each supplier's bid for a lot, with its price score and its technical score.

    The price score is FULL_MARKS × the lot's lowest price ÷ the bid's price. Raise InputError if a price is not above
    0.
    """
    bids = []
    for each in prices:
        if each.price <= 0:
            raise InputError(
                f'The price of {each.supplier} for the lot "{each.lot}" is not above 0, so it has no score.'
            )
        lowest = min(other.price for other in prices if other.lot == each.lot)
        technical = study.lot_bids.get((each.lot, each.supplier), LotBid()).technical_score
        bids.append(_Bid(each, FULL_MARKS * lowest / each.price, technical))
    return bids


def _award_finder(menu: Menu, bids: Sequence[_Bid], optimiser: Optimiser) -> Callable[[float], _Award]:
    """Return a function that, given the weight of price in the bid score, finds the top-scoring award of lots.

    The award obeys the tender rules in the Constraints sheet. A lot's winner may supply any set of its offers that has
    the price on which it was scored. The lowest total cost settles a tie, and chooses the offers for components that
    are in no lot.
    """
    study = menu.study
    rules = [limit for limit in standing_limits(study) if limit.rule]
    pricer, lot_of = (
        Pricer(menu, rules, whole_up_to=ALL_COMBINATIONS),
        [study.elements[each.offer.component].lot for each in menu.entries],
    )
    bid_of = {(bid.priced.lot, bid.priced.supplier): bid for bid in bids}
    own_bids = [
        bid_of.get((lot or "", entry.offer.supplier or "")) for lot, entry in zip(lot_of, menu.entries, strict=True)
    ]
    blocks = pricer.blocks(
        allowed=np.array([not lot or bid is not None for lot, bid in zip(lot_of, own_bids, strict=True)])
    )
    by_first_entry = {
        row: bid for names in study.lots.values() for row in menu.span[names[0]] if (bid := own_bids[row])
    }
    # No set costs less than its bidder's scored price, so one limit on the sum over the lots holds each to that price.
    dearest = max(bid.priced.price for bid in bids)
    below_dearest = np.zeros(len(menu.entries))
    below_dearest[list(by_first_entry)] = [dearest - bid.priced.price for bid in by_first_entry.values()]
    prices = sum(option_prices(pricer, lot, np.array(lot_of, dtype=object) == lot) for lot in study.lots)
    blocks = with_measure(blocks, PADDED_PRICE, prices + blocks.layout.by_option(below_dearest))
    blocks = blocks.under(PADDED_PRICE, just_above(dearest * len(study.lots)))

    def best_at(weight: float) -> _Award:
        lost = np.zeros(len(menu.entries))
        # Ties are judged by a relative tolerance, so the points lost are counted from a figure that keeps them above 0.
        lost[list(by_first_entry)] = [2 * FULL_MARKS - bid.score(weight) for bid in by_first_entry.values()]
        picks = proved_best(
            optimiser, with_measure(blocks, POINTS_LOST, blocks.layout.by_option(lost)), [POINTS_LOST, TOTAL]
        )
        if picks is None:
            message = "No award of the bids as scored obeys the Constraints: " + "; ".join(each.name for each in rules)
            raise InfeasibleError(message, tuple(Conflict(limit.name, None, None) for limit in rules))
        rows = blocks.menu_rows(picks)
        return _Award(
            Evaluation.of(menu, rows),
            {by_first_entry[row].priced.lot: by_first_entry[row] for row in rows if row in by_first_entry},
        )

    return best_at


def _spans(best_at: Callable[[float], _Award], low: float, first: _Award, high: float, last: _Award) -> list[_Span]:
    """Split the weights on price in the bid score, from `low` to `high`, into ranges with one best award each.

    `first` and `last` are the best awards at those ends.

    This is a dichotomic search: where two awards tie, either a third is better or the best award changes there.
    """
    lead, lag = first.score(low) - last.score(low), last.score(high) - first.score(high)
    if lead + lag <= TIED_WITHIN:
        return [_Span(low, high, first if first.score(high) >= last.score(high) else last)]
    tie = low + (high - low) * max(0.0, lead) / (lead + lag)
    between = best_at(tie)
    if between.score(tie) <= first.score(tie) + TIED_WITHIN:
        return [_Span(low, tie, first), _Span(tie, high, last)]
    return [*_spans(best_at, low, first, tie, between), *_spans(best_at, tie, between, high, last)]


def _weight_range(lot: str, award: _Award, weight: float, spans: list[_Span]) -> WeightRange:
    """Return how far the weight on price in the bid score can move before the lot changes winner, and to whom."""
    winner, spans = award.supplier(lot), [span for span in spans if span.end - span.start > TIED_WITHIN]

    def reach(onward: list[_Span]) -> tuple[list[_Span], str | None]:
        """Return the ranges of the price weight over which the lot keeps its winner, and who wins beyond them.

        `onward` lists ranges of the weight on price in the bid score, each with its award, going away from the present
        weight. The next winner is None if the winner never changes.
        """
        held = list(takewhile(lambda span: span.award.supplier(lot) == winner, onward))
        next_winner = onward[len(held)].award.supplier(lot) if len(held) < len(onward) else None
        return held, next_winner

    below, taker_below = reach([span for span in reversed(spans) if span.end <= weight])
    above, taker_above = reach([span for span in spans if span.start >= weight])
    lowest = below[-1].start if below else weight
    highest = above[-1].end if above else weight
    return WeightRange(lot, winner, lowest, highest, taker_below, taker_above)


def _standing(menu: Menu, plan: Plan, optimum: Plan | None, optimiser: Optimiser) -> Standing:
    """Return how far the plan awarded by score is from the cost-delay Pareto front and from the optimal plan."""
    limits = standing_limits(menu.study)
    blocks = Pricer(menu, limits).stated

    def saving(measure: str, own: float, held: str, at: float) -> float | None:
        """Return how far below `own` a plan can bring the total `measure`, while the total `held` is at most `at`.

        Return None if no plan within the limits is even as good as `own`.
        """
        picks = proved_best(optimiser, blocks.under(held, just_above(at)), [measure])
        if picks is None:
            return None
        best = blocks.total(measure, picks)
        if best > just_above(own):
            return None
        return own - best if best <= just_below(own) else 0.0

    savings = saving(LCC, plan.lcc, DELAY, plan.delay_hours), saving(DELAY, plan.delay_hours, LCC, plan.lcc)
    on_front = savings == (0, 0) and all(each.met for each in plan.limits if each.limit in {own.name for own in limits})
    if optimum is None:
        return Standing(on_front, *savings, None, None, None)
    extra_total = (
        None if plan.total_cost is None or optimum.total_cost is None else plan.total_cost - optimum.total_cost
    )
    return Standing(on_front, *savings, plan.lcc - optimum.lcc, plan.delay_hours - optimum.delay_hours, extra_total)
