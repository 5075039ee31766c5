"""The award by a published formula of price and quality, and what it gives up."""

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from alloc.analysis.tender.lot_prices import (
    WHOLE,
    LotPrice,
    by_option,
    check_prices,
    lot_prices,
    proved_best,
    with_measure,
)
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
from alloc.study.types import LotBid, Study

FULL_MARKS = 100.0
POINTS_LOST = "points lost"
TIED_WITHIN = 1e-9


class _Bid(NamedTuple):
    priced: LotPrice
    price_score: float
    technical: float | None

    def score(self, weight: float) -> float:
        return weight * self.price_score + (1 - weight) * (self.technical or 0.0)


class _Award(NamedTuple):
    plan: Evaluation
    winners: dict[str, _Bid]

    def score(self, weight: float) -> float:
        return sum(bid.score(weight) for bid in self.winners.values())

    def supplier(self, lot: str) -> str:
        return self.winners[lot].priced.supplier


class _Span(NamedTuple):
    """The weights at which an award has the highest sum."""

    start: float
    end: float
    award: _Award


def score_bids(menu: Menu, optimum: Plan | None, optimiser: Optimiser) -> Scoring:
    study, weight = menu.study, _checked_weight(menu.study)
    optimiser.control.progress("Scoring the bids", 0, None)
    bids = _bids(study, list(lot_prices(menu, optimiser)))
    best_at = _awarder(menu, bids, optimiser)
    award = best_at(weight)
    spans = [*_spans(best_at, 0.0, best_at(0.0), weight, award), *_spans(best_at, weight, award, 1.0, best_at(1.0))]
    ranges = tuple(_weight_range(lot, award, weight, spans) for lot in study.lots)
    scores = (
        BidScore(*bid.priced[:3], bid.score(weight), award.winners[lot] is bid, bid.technical, bid.price_score)
        for lot in study.lots
        for bid in sorted((bid for bid in bids if bid.priced.lot == lot), key=lambda bid: -bid.score(weight))
    )
    plan = summarise(award.plan)
    warnings = [f"The award by score breaks {limit.limit}." for limit in plan.limits if not limit.met]
    for lot, winner in award.winners.items():
        rivals = (bid for bid in bids if bid.priced.lot == lot and bid is not winner)
        if any(abs(bid.score(weight) - winner.score(weight)) <= TIED_WITHIN for bid in rivals):
            warnings.append(f'The lot "{lot}" is tied on score. Check the tie against the rules that were published.')
    if any(bid.technical is None for bid in bids):
        warnings.append("Some bids have no technical_score. The ranges of price_weight count it as 0.")
    standing = _standing(award.plan, plan, optimum, optimiser)
    return Scoring(weight, study.settings.price_basis, tuple(scores), plan, optimum, ranges, standing, tuple(warnings))


def _checked_weight(study: Study) -> float:
    weight, findings = study.settings.price_weight, Findings()
    if not study.lots or weight is None:
        raise InputError("Scores need lots in Structure's lot column, and price_weight in Settings.")
    check_prices(study, findings)
    for lot, bidders in study.bidders.items() if weight < 1 else ():
        for bidder in bidders:
            bid = study.lot_bids.get((lot, bidder), LotBid(origin=study.elements[study.lots[lot][0]].origin))
            if bid.technical_score is None:
                message = f'{bidder} has no technical_score for the lot "{lot}". Add it to the Lot bids sheet.'
                findings.error(bid.origin, "lot", message)
    findings.raise_errors()
    return weight


def _bids(study: Study, prices: list[LotPrice]) -> list[_Bid]:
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


def _awarder(menu: Menu, bids: Sequence[_Bid], optimiser: Optimiser) -> Callable[[float], _Award]:
    """Each bidder stands with the set that was priced. A tie, and what is in no lot, goes to the lowest total cost."""
    study = menu.study
    rules = [limit for limit in standing_limits(study) if limit.rule]
    allowed = np.array([study.elements[entry.offer.component].lot is None for entry in menu.entries])
    for bid in bids:
        allowed[bid.priced.entries] = True
    blocks = Pricer(menu, rules, whole_up_to=WHOLE).blocks(allowed=allowed)
    by_first = {bid.priced.entries[0]: bid for bid in bids}

    def best_at(weight: float) -> _Award:
        lost = np.zeros(len(menu.entries))
        lost[list(by_first)] = [2 * FULL_MARKS - bid.score(weight) for bid in by_first.values()]  # above 0, for ties
        picks = proved_best(optimiser, with_measure(blocks, POINTS_LOST, by_option(blocks, lost)), [POINTS_LOST, TOTAL])
        if picks is None:
            message = "No award of the bids as scored obeys the Constraints: " + "; ".join(each.name for each in rules)
            raise InfeasibleError(message, tuple(Conflict(limit.name, None, None) for limit in rules))
        rows = blocks.menu_rows(picks)
        return _Award(
            Evaluation.of(menu, rows), {by_first[row].priced.lot: by_first[row] for row in rows if row in by_first}
        )

    return best_at


def _spans(best_at: Callable[[float], _Award], low: float, first: _Award, high: float, last: _Award) -> list[_Span]:
    """The dichotomic search: where two awards tie, either a third is better or the lead changes there."""
    lead, lag = first.score(low) - last.score(low), last.score(high) - first.score(high)
    if lead + lag <= TIED_WITHIN:
        return [_Span(low, high, first if first.score(high) >= last.score(high) else last)]
    tie = low + (high - low) * max(0.0, lead) / (lead + lag)
    between = best_at(tie)
    if between.score(tie) <= first.score(tie) + TIED_WITHIN:
        return [_Span(low, tie, first), _Span(tie, high, last)]
    return [*_spans(best_at, low, first, tie, between), *_spans(best_at, tie, between, high, last)]


def _weight_range(lot: str, award: _Award, weight: float, spans: list[_Span]) -> WeightRange:
    winner, spans = award.supplier(lot), [span for span in spans if span.end - span.start > TIED_WITHIN]

    def reach(onward: list[_Span]) -> tuple[list[_Span], str | None]:
        held = list(takewhile(lambda span: span.award.supplier(lot) == winner, onward))
        return held, onward[len(held)].award.supplier(lot) if len(held) < len(onward) else None

    below, taker_below = reach([span for span in reversed(spans) if span.end <= weight])
    above, taker_above = reach([span for span in spans if span.start >= weight])
    ends = below[-1].start if below else weight, above[-1].end if above else weight
    return WeightRange(lot, winner, *ends, taker_below, taker_above)


def _standing(award: Evaluation, plan: Plan, optimum: Plan | None, optimiser: Optimiser) -> Standing:
    limits = standing_limits(award.menu.study)
    blocks = Pricer(award.menu, limits).stated

    def saving(measure: str, own: float, held: str, at: float) -> float | None:
        picks = proved_best(optimiser, blocks.under(held, just_above(at)), [measure])
        best = None if picks is None else blocks.total(measure, picks)
        return None if best is None or best > just_above(own) else own - best if best <= just_below(own) else 0.0

    savings = saving(LCC, plan.lcc, DELAY, plan.delay_hours), saving(DELAY, plan.delay_hours, LCC, plan.lcc)
    on_front = savings == (0, 0) and all(map(award.meets, limits))
    if optimum is None:
        return Standing(on_front, *savings, None, None, None)
    extra_total = (
        None if plan.total_cost is None or optimum.total_cost is None else plan.total_cost - optimum.total_cost
    )
    return Standing(on_front, *savings, plan.lcc - optimum.lcc, plan.delay_hours - optimum.delay_hours, extra_total)
