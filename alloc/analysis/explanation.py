"""Why the optimum is what it is."""

from dataclasses import asdict, replace

from alloc.analysis.comparison import no_worse, other_plan, shortfall
from alloc.analysis.importance import importances
from alloc.analysis.models import Model
from alloc.analysis.thresholds import Contest
from alloc.optimize.folding import prepared_blocks
from alloc.optimize.watch import Progress, quiet
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import DELAY, LCC, Limit
from alloc.pricing.summary import check_limit
from alloc.results.decisions import Explanation, LimitReason, OfferReason, OtherPlan
from alloc.study.costs import unit_cost
from alloc.study.problems import InputError
from alloc.study.settings import just_below
from alloc.study.types import Offer


def explain(
    best: Evaluation, model: Model, plan: Evaluation | None = None, with_offers: bool = True, progress: Progress = quiet
) -> Explanation:
    """`best` is the model's optimum. With `plan`, the components' shares and the limits' values are that plan's."""
    study, contest, plan = best.menu.study, Contest(best.menu, model), plan or best
    offers = []
    for offer in study.offers if with_offers else ():
        offers.append(_offer_reason(contest, best, offer))
        progress("Explaining", len(offers), len(study.offers))
    limits = tuple(_limit_reason(contest, best, plan, limit) for limit in contest.limits)
    budget_binds = any(reason.binding and reason.limit == "budget" for reason in limits)
    step = _next_step(contest, best, model.objectives[0] if budget_binds else DELAY)
    return Explanation(model.name, model.objectives[0], tuple(offers), limits, step, importances(plan))


def _offer_reason(contest: Contest, best: Evaluation, offer: Offer) -> OfferReason:
    menu, study, first = best.menu, best.menu.study, contest.model.objectives[0]
    selected, rows = best.entries[offer.component].offer is offer, menu.offer_rows(offer.key)
    rate = study.catalog_rate(offer)
    reason = OfferReason(*offer.key, offer.supplier, selected, unit_cost(study, offer), rate)
    held_to = set(menu.span[offer.component]).difference(rows) if selected else rows
    other = contest.best(contest.blocks(offer.component, held_to).within(contest.budget))
    gap = shortfall(study.settings, first, other.total(first), best.total(first)) if other else None
    reason = replace(reason, best_plan=other_plan(other, best) if other else None)
    if selected:
        return replace(reason, margin=gap, price_to_lose=contest.winning_price(offer, other) if other else None)
    scale = contest.winning_scale(offer, best)
    rate_to_win = None if scale is None else scale * rate
    return replace(reason, worse_by=gap, price_to_win=contest.winning_price(offer, best), rate_to_win=rate_to_win)


def _limit_reason(contest: Contest, best: Evaluation, plan: Evaluation, limit: Limit) -> LimitReason:
    objectives = contest.model.objectives
    try:
        others = [other for other in contest.limits if other is not limit]
        freed = contest.best(prepared_blocks(best.menu, others, objectives)) or best
    except InputError:  # a ban that keeps a group small enough to price
        freed = best
    with_it, without = ([each.total(name) for name in objectives] for each in (best, freed))
    cost = shortfall(best.menu.study.settings, objectives[0], with_it[0], without[0])
    return LimitReason(**asdict(check_limit(plan, limit)), binding=not no_worse(with_it, without), cost=cost)


def _next_step(contest: Contest, best: Evaluation, measure: str) -> OtherPlan | None:
    """The cheapest plan that is better on the measure."""
    step = contest.best(contest.blocks().under(measure, just_below(float(best.total(measure)))), [LCC, DELAY])
    return other_plan(step, best) if step else None
