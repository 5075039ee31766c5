"""Works out everything that a report shows."""

import platform
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from alloc.analysis.fronts import lone_plan_front, study_front
from alloc.analysis.parallel.background import in_background
from alloc.analysis.parallel.workers import Workers
from alloc.analysis.reasons.explanation import explain
from alloc.analysis.reasons.importance import importances
from alloc.analysis.service.passengers import assess_passengers
from alloc.analysis.service.places import delay_by_place
from alloc.analysis.solving import Solution, plan_of, solve_model, with_queries
from alloc.analysis.sweeps import TIME_VALUE, study_sweep
from alloc.analysis.tender.scoring import awarded_menu, score_bids
from alloc.analysis.uncertainty.risk import NO_UNCERTAINTY, assess_risk
from alloc.analysis.uncertainty.sampling import is_uncertain
from alloc.control import Control
from alloc.model.lai import MODELS, Model
from alloc.model.limits import floor_limit, standing_limits
from alloc.model.measures import DELAY, TOTAL
from alloc.optimize.front.coverage import Tolerance
from alloc.optimize.front.points import thinned
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.search.branch_and_bound import BOUNDED_SPLITS
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.plan_costs import PlanCosts
from alloc.pricing.pricer import Pricer
from alloc.results.decisions import Assessment, Explanation, ReportData, Risk, Sample
from alloc.results.plans import Front, InfeasibleError, Plan, SolverError, Sweep
from alloc.results.tender import Scoring
from alloc.study.problems import InputError
from alloc.study.settings import just_above

MOST_POINTS = 20_000
"""The most plans of the cost-delay Pareto front that a report holds."""
MOST_CHOICES = 600_000
"""The most plans of the cost-delay front × components that a report's HTML page holds, to keep it under 10 MB."""
MOST_OFFERS_EXPLAINED = 2_000
"""The most offers that a study may have for its report to explain why each offer wins or loses."""
MOST_OFFERS_SAMPLED = 5_000
"""The most offers that a study may have for its report to sample the failure rates."""
FRONT_SOLVES, LARGE_FRONT_SOLVES = 1_000, 300
"""The most solves that a report spends on the cost-delay front of a small study, and of a large one.

Where limits bind, each plan takes a solve.
"""
HARD_SAMPLES = 100
"""The most samples of the failure rates where fitting the lots into the years makes each solve slow."""
SMALL_STUDY = 500
"""The most offers that a study may have for its report to treat it as small and do the slower analyses."""
EXACT_SWEEP_UP_TO = 60
"""The most convex-hull corners of the cost-delay front for which a report sweeps the value of time exactly.

With more corners in its range, the sweep uses SWEEP_STEPS evenly spaced values.
"""
SWEEP_STEPS = 25
FLOOR_LEVELS = 5
"""The number of levels of minimum service reliability at which a report shows the cheapest plan."""
CONFIDENCE = 0.9
STOPPED = "Left out: the work was stopped."


def build_report_data(
    menu: Menu, model: Model, optimiser: Optimiser, workers: Workers, *, samples: int, seed: int, tolerance: Tolerance
) -> ReportData:
    """Return all that a study's report shows, such as the recommended plan, the reasons for it, and its risks.

    The recommended plan is solved to a proof. All other work is limited by counts and not by the clock, so that the
    same input gives the same report.
    """
    whole, menu = menu, awarded_menu(menu, optimiser)
    study, is_small = menu.study, len(menu.study.offers) <= SMALL_STUDY
    solution = solve_model(menu, model, optimiser)
    plan, evaluation = with_queries(solution, model, optimiser), solution.evaluation
    bounded = optimiser.fork(effort=optimiser.effort._replace(is_bounded=True))
    for_reasons, is_hard = bounded.fork(), _is_hard_to_fund(menu, bounded.fork())
    front_solves = FRONT_SOLVES if is_small else LARGE_FRONT_SOLVES
    if is_hard:
        samples = min(samples, HARD_SAMPLES)

    def find_reasons(control: Control) -> Explanation:
        return _explanation(solution, model, for_reasons.fork(control), workers, is_hard)

    started: AbstractContextManager[Callable[[], Explanation]]
    if workers.processes > 1 and not is_small:  # in a small study the two threads would only slow each other
        started = in_background(find_reasons, optimiser.control)
    else:
        started = nullcontext(partial(find_reasons, optimiser.control))
    with started as reasons:
        try:
            front = study_front(menu, bounded, tolerance, front_solves)
        except SolverError:
            front = lone_plan_front(evaluation)
        models = {
            name: plan if each is model else _plan_or_reason(menu, each, bounded) for name, each in MODELS.items()
        }
        optimum = plan if menu is whole else None
        marked = [each.lcc for each in models.values() if isinstance(each, Plan)]
        return ReportData(
            study=study,
            plan=plan,
            models=models,
            front=front,
            sample=sample_front(front, marked, len(study.components)),
            scoring=None if study.settings.price_weight is None else _scoring(whole, model, optimum, optimiser),
            time_sweeps=_time_sweeps(menu, front, bounded),
            floor_plans=_floor_plans(menu, front, bounded),
            risk=_risk(evaluation, model, bounded, workers, samples, seed),
            passengers=_passengers(evaluation),
            cost_lines=tuple(PlanCosts(evaluation).lines()),
            versions=_versions(),
            explanation=reasons(),
            stopped=optimiser.control.stopped,
            places=delay_by_place(evaluation),
        )


def _is_hard_to_fund(menu: Menu, optimiser: Optimiser) -> bool:
    """Return whether fitting the purchases into the yearly funding makes solves slow, by counting the work of one."""
    if not (menu.study.funding and menu.study.install_dates):
        return False
    optimiser.minimise(Pricer(menu, standing_limits(menu.study)).stated, [DELAY])
    return optimiser.splits >= BOUNDED_SPLITS


def _plan_or_reason(menu: Menu, model: Model, optimiser: Optimiser) -> Plan | str:
    """Return the model's best plan, or else a sentence that says why the report has none."""
    if missing := model.lacks(menu.study.settings):
        return f"Left out: {' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} not given."
    if optimiser.control.stopped:
        return STOPPED
    try:
        return solve_model(menu, model, optimiser, with_highs=False, with_ties=False).plan
    except (InfeasibleError, InputError) as error:
        return " ".join(str(error).split())
    except SolverError:
        return f"No plan was found, though there may be one. Run `railalloc solve --model {model.name}`."


def _explanation(
    solution: Solution, model: Model, optimiser: Optimiser, workers: Workers, is_hard: bool
) -> Explanation:
    """Return why the solution's plan is best; or only its components' importances, if it is not proved optimal.

    The reasons why each offer wins or loses are left out where they would be slow to find. So are the switching values
    (the values of inputs at which the winners change), which are also left out of a study with no lots and no exchange
    rate.
    """
    plan, evaluation = solution
    if plan.status != "optimal":
        shares = importances(evaluation)
        return Explanation(model.name, model.objectives[0], (), (), None, shares, next_step_proved=False, stopped=True)
    with_offers = len(evaluation.menu.study.offers) <= MOST_OFFERS_EXPLAINED and not is_hard
    with_offers = with_offers and not Pricer.for_model(model, evaluation.menu).has_searched_group
    study = evaluation.menu.study
    has_winners = with_offers and len(study.offers) <= SMALL_STUDY and bool(study.lots or study.settings.exchange_rates)
    return explain(
        evaluation,
        model,
        optimiser,
        workers,
        with_offers=with_offers,
        with_switching_values=has_winners,
        with_lot_prices=not is_hard,
    )


def _risk(
    plan: Evaluation, model: Model, optimiser: Optimiser, workers: Workers, samples: int, seed: int
) -> Risk | str:
    """Return how the plan fares under random draws of the uncertain failure rates, or why none are made."""
    if not is_uncertain(plan.menu.study):
        return NO_UNCERTAINTY
    is_slow = len(plan.menu.study.offers) > MOST_OFFERS_SAMPLED or Pricer.for_model(model, plan.menu).has_searched_group
    if not samples or is_slow:
        return "Left out to keep the report quick. Run `railalloc robust`."
    try:
        return assess_risk(plan, model, optimiser, workers, samples=samples, seed=seed, confidence=CONFIDENCE)
    except InputError as error:
        return " ".join(str(error).split())


def _scoring(menu: Menu, model: Model, optimum: Plan | None, optimiser: Optimiser) -> Scoring | str:
    """Return the result of awarding the tender by the bids' scores, or else a sentence that says why there is none.

    `optimum` is the model's best plan. If it is None, the model is solved here.
    """
    if optimiser.control.stopped:
        return STOPPED
    try:
        return score_bids(menu, model, optimum or solve_model(menu, model, optimiser).plan, optimiser)
    except InputError as error:
        reasons = [each.message.partition(". ")[0].rstrip(".").replace("_", " ") for each in error.problems]
        more = f", with {len(reasons) - 1} more like it" if len(reasons) > 1 else ""
        return f"The bids could not be scored: {reasons[0]}{more}."
    except (InfeasibleError, SolverError) as error:
        return " ".join(str(error).split())


def _passengers(plan: Evaluation) -> Assessment | str:
    """Return the plan's effect on passengers, or the text of up to three input problems that prevent finding it."""
    try:
        return assess_passengers(plan)
    except InputError as error:
        return " ".join(map(str, error.problems[:3]))


def sample_front(front: Front, marked: list[float], components: int) -> Sample:
    """Return the plans of the cost-delay Pareto front that a report holds, which are all of them if they fit.

    Otherwise keep the corners of the front's convex hull, unless there are too many; the plans at the life-cycle costs
    `marked`; and other plans at even ratios of delay.
    """
    most, delay = max(60, min(MOST_POINTS, MOST_CHOICES // components)), front.delay_hours
    points, tolerance = np.arange(len(front)), 0.0
    if len(front) > most:
        corners = [corner.point for corner in front.corners]
        kept = list(np.searchsorted(front.lcc, list(map(just_above, marked))) - 1)
        if len(corners) < 0.7 * most:
            kept += corners
        step = (delay[0] / delay[-2]) ** (1 / (most - len(kept))) - 1
        points = np.union1d(thinned(delay, step), np.maximum(kept, 0)).astype(int)
        tolerance = float((delay[points[:-1]] / delay[points[1:] - 1]).max() - 1)
    return Sample(points.tolist(), front.selections(points), (1 + tolerance) * (1 + front.tolerance) - 1)


def _time_sweeps(menu: Menu, front: Front, optimiser: Optimiser) -> dict[str, Sweep]:
    """Return how the best plan changes with the cost of a train-hour of delay, by model name (Lai's Figure 6).

    Only models that price delay are included. A sweep runs from 0 to three times the study's `time_value`. If that is
    blank or 0, the value at which the middle corner of the front's convex hull becomes best takes its place.
    """
    settings = menu.study.settings
    typical_value = settings.time_value or front.corners[len(front.corners) // 2].start
    end = 3 * typical_value or 1.0
    corners_in_range = sum(1 for corner in front.corners if corner.start <= end)
    steps = None if corners_in_range <= EXACT_SWEEP_UP_TO else SWEEP_STEPS
    sweeps = {}
    for name, model in MODELS.items():
        can_be_swept = TOTAL in model.objectives and not model.lacks(replace(settings, time_value=0.0))
        if can_be_swept and not optimiser.control.stopped:
            with suppress(InfeasibleError):
                sweeps[name] = study_sweep(menu, optimiser, name, TIME_VALUE, (0.0, end), steps, with_highs=False)
    return {name: sweep for name, sweep in sweeps.items() if sweep.steps}


def _floor_plans(menu: Menu, front: Front, optimiser: Optimiser) -> dict[float, Plan]:
    """Return the cheapest plan at each of a few levels of minimum service reliability, by level (Lai's Figure 4).

    The levels span the service reliabilities of the plans in `front`.
    """
    if front.service_reliability is None or len(front) < 2 or optimiser.control.stopped:
        return {}
    low, high = max(0.0, float(front.service_reliability[0])), float(front.service_reliability[-1])
    digits = int(np.clip(2 - np.floor(np.log10(max(high - low, 1e-12))), 3, 12))
    blocks, plans = Pricer(menu, standing_limits(menu.study)).stated, {}
    for floor in (np.floor(np.linspace(low, high, FLOOR_LEVELS) * 10**digits) / 10**digits).tolist():
        if floor >= 0 and not optimiser.control.stopped:
            outcome = optimiser.minimise(blocks.within([floor_limit(menu.study, floor)]), MODELS["mcm"].objectives)
            if outcome.picks is not None:
                plans[floor] = plan_of(Evaluation.of(menu, blocks.menu_rows(outcome.picks)), "mcm", outcome, optimiser)
    return plans


def _versions() -> dict[str, str]:
    """Return the versions of Python and of the installed packages on which the results depend, by name."""
    found = {"Python": platform.python_version()}
    for package in ("railalloc", "pyomo", "highspy", "numpy", "scipy"):
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
