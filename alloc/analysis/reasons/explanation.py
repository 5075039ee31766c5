"""Explains the optimal purchase plan: why each offer and bidder wins or loses, and which limits bind.

It also gives each component's share of the delay and its importance.
"""

import math
from dataclasses import asdict, dataclass
from functools import cached_property

from alloc.analysis.comparison import no_worse, other_plan, shortfall
from alloc.analysis.parallel.workers import Workers, run_tasks
from alloc.analysis.reasons.importance import cut_sets, importances
from alloc.analysis.reasons.lot_reasons import lot_reasons
from alloc.analysis.reasons.offer_reasons import component_reasons, unexamined_reasons
from alloc.analysis.reasons.programme_reasons import funding_reasons, postponements
from alloc.analysis.reasons.switching_values import switching_values
from alloc.analysis.reasons.thresholds import ModelSearch
from alloc.arrays import Array
from alloc.control import Control
from alloc.model.lai import Model
from alloc.model.limits import Limit
from alloc.model.measures import DELAY, LCC
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.pricing.summary import check_limit
from alloc.results.decisions import Explanation, LimitReason, OfferReason, OtherPlan, Range
from alloc.study.problems import InputError
from alloc.study.settings import just_above, just_below


@dataclass(frozen=True)
class _ComponentTask:
    """A task for a worker process: find why each supplier offer for one component wins or loses.

    Task n is for the component at index n + 1, since the main process explains the first. Each task starts from the
    same known plans and Lagrange multipliers, so its result does not depend on which worker runs it.
    """

    menu: Menu
    model: Model
    best_rows: Array
    optimiser: Optimiser

    @cached_property
    def pricer(self) -> Pricer:
        return Pricer.for_model(self.model, self.menu)

    def __call__(self, number: int, control: Control) -> list[OfferReason]:
        search = ModelSearch(self.pricer, self.model, self.optimiser.fork(control))
        return component_reasons(
            search, Evaluation.of(self.menu, self.best_rows), self.menu.study.components[number + 1]
        )


def explain(
    best: Evaluation,
    model: Model,
    optimiser: Optimiser,
    workers: Workers,
    *,
    plan: Evaluation | None = None,
    with_offers: bool = True,
    with_switching_values: bool = True,
    with_lot_prices: bool = True,
) -> Explanation:
    """Return why `best` is the optimal plan: why offers and bids for lots win or lose, and which limits bind.

    The result also has each component's share of the delay, and the cut sets. These, and the values shown against the
    limits, are for `plan` if it is given. Without `with_offers`, the reasons for individual offers are left out.
    """
    limits, plan = model.limits(best.menu.study), plan or best
    search = ModelSearch(Pricer.for_model(model, best.menu), model, optimiser)
    reasons: list[LimitReason] = []
    for limit in limits:
        optimiser.control.progress("Finding the limits that bind", len(reasons), len(limits))
        reasons.append(_limit_reason(search, best, plan, limit, [other for other in limits if other is not limit]))
    budget_binds = any(reason.binding and reason.limit == "budget" for reason in reasons)
    step, step_proved = _next_step(search, best, model.objectives[0] if budget_binds else DELAY)
    is_by_score = best.menu.study.settings.is_by_score
    with_switching_values = with_switching_values and not is_by_score
    lots = () if optimiser.control.stopped or is_by_score else lot_reasons(search, best, with_lot_prices)
    switching = tuple(switching_values(best, model, optimiser.fork())) if with_switching_values else ()
    funding = () if optimiser.control.stopped else tuple(funding_reasons(search, best))
    offers = _offer_reasons(search, best, workers) if with_offers else ()
    unproved = [each.unproved for part in (offers, reasons, lots) for each in part]
    is_proved = step_proved and not any(unproved) and (is_by_score or bool(lots) == bool(best.menu.study.lots))
    return Explanation(
        model=model.name,
        objective=model.objectives[0],
        offers=offers,
        limits=tuple(reasons),
        next_step=step,
        components=importances(plan),
        next_step_proved=step_proved,
        stopped=optimiser.control.stopped and not is_proved,
        lots=lots,
        cut_sets=cut_sets(plan),
        switching_values=switching,
        postponements=tuple(postponements(best)) if best.menu.study.existing else (),
        funding=funding,
    )


def _offer_reasons(search: ModelSearch, best: Evaluation, workers: Workers) -> tuple[OfferReason, ...]:
    """Return why each supplier offer wins or loses, in the order of the workbook's Catalog sheet.

    The first component is explained in this process, so that the plans and Lagrange multipliers found for it speed up
    the workers. If the work is stopped, the offers not yet explained get only rough bounds, found with no solve, on
    their margins and break-even values.
    """
    study, optimiser = best.menu.study, search.optimiser
    first, *others = study.components
    done = {} if optimiser.control.stopped else {first: component_reasons(search, best, first)}
    task = _ComponentTask(best.menu, search.model, best.rows, optimiser.fork(Control()))
    for number, reasons in run_tasks(task, len(others), workers, optimiser.control, "Explaining").items():
        done[others[number]] = reasons
    if left := [name for name in study.components if name not in done]:
        bounds = optimiser.option_bounds(search.pricer.stated, search.model.objectives[0])
        done |= {name: unexamined_reasons(search, best, name, bounds) for name in left}
    by_offer = {(each.component, each.alternative): each for reasons in done.values() for each in reasons}
    return tuple(by_offer[offer.key] for offer in study.offers)


def _limit_reason(
    search: ModelSearch, best: Evaluation, plan: Evaluation, limit: Limit, others: list[Limit]
) -> LimitReason:
    """Return whether `limit` binds and what it costs, by solving the model under only the `others`.

    `best` is the optimum under all the limits. `plan` is the plan whose own value is shown against the limit.
    """
    objectives, settings = search.model.objectives, best.menu.study.settings
    with_limit = without = [best.total(name) for name in objectives]
    bound, is_proved = -math.inf, False
    if not search.optimiser.control.stopped:
        try:
            blocks = Pricer.for_model(search.model, best.menu, others).stated
        except InputError:  # without this limit, a group is too large to price
            is_proved = False
        else:
            outcome = search.optimiser.minimise(blocks, objectives, just_above(just_above(with_limit[0])))
            bound, is_proved = outcome.bound, outcome.proved
            if outcome.picks is not None:
                without = [blocks.total(name, outcome.picks) for name in objectives]
    cost, binds = shortfall(settings, objectives[0], with_limit[0], without[0]), not no_worse(with_limit, without)
    check = asdict(check_limit(plan, limit))
    if is_proved:
        return LimitReason(**check, binding=binds, cost=cost)
    most = shortfall(settings, objectives[0], with_limit[0], max(bound, search.model.least_possible(best.menu.study)))
    return LimitReason(**check, binding=binds or None, cost=cost, unproved={"cost": Range(cost, most)})


def _next_step(search: ModelSearch, best: Evaluation, measure: str) -> tuple[OtherPlan | None, bool]:
    """Return the cheapest plan with less of `measure` (such as delay) than `best`, and whether that is proved.

    The budget is ignored.

    The plan is None if none was found.
    """
    if search.optimiser.control.stopped:
        return None, False
    blocks = search.pricer.stated.without(LCC).under(measure, just_below(float(best.total(measure))))
    outcome = search.optimiser.minimise(blocks, [LCC, DELAY])
    if outcome.picks is None:
        return None, outcome.proved
    return other_plan(Evaluation.of(best.menu, blocks.menu_rows(outcome.picks)), best), outcome.proved
