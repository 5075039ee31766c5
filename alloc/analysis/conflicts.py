"""Explains why a study has no plan: a smallest set of limits that conflict, and how far each must be relaxed."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from alloc.control import Control, Progress
from alloc.model.limits import Limit, Written, standing_limits
from alloc.model.measures import CAPPED, LCC
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Effort
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.results.plans import Conflict, InfeasibleError, SolverError
from alloc.study.problems import InputError

BRIEF_SECONDS = 2.0
"""The time allowed for the brief search with which `check` tests whether a study has any plan."""
MOST_CELLS_IN_BRIEF = 3_000_000
"""The most rule rows × options that a brief search takes on. The rules are a dense table, so memory grows with both."""
CENT = 0.01
ANY_PLAN = Effort(gap=1.0)
"""The effort of a search that needs only to find some plan, and not the best one."""
BestPlanFinder = Callable[[Sequence[Limit], str], Evaluation | None]
"""A function that returns the best plan on a measure under the given limits, or None if no plan meets them."""


def explain_infeasible(
    menu: Menu, limits: Sequence[Limit], optimiser: Optimiser, model: str | None = None
) -> InfeasibleError:
    """Return the error to raise when no plan meets `limits`, naming a smallest set of them that conflict.

    If the search for that set is stopped or fails, the error lists all the limits.
    """
    exact = Optimiser(optimiser.control, optimiser.effort._replace(gap=0.0, solver=None))
    try:
        return _explain(partial(_best, menu, exact), limits, model, Pricer(menu, limits).has_searched_group)
    except SolverError:
        names = "; ".join(limit.name for limit in limits[:20])
        message = f"The study is infeasible. There was no time to find which of its limits conflict: {names}."
        return InfeasibleError(message, tuple(Conflict(limit.name, limit.stated, None) for limit in limits), model)


def _explain(best: BestPlanFinder, limits: Sequence[Limit], model: str | None, needs_caps: bool) -> InfeasibleError:
    """Return the error that lists the conflicting limits, each with the nearest value that can be met, if any.

    `needs_caps` says that the study has a group so large that it is searched with bounds, and may be impossible to
    price without the caps on Catalog columns. All the limits are then listed, and no cap is given a nearest value.
    """
    conflicting = list(range(len(limits))) if needs_caps else _smallest_conflict(best, limits)
    lines, conflict = [], []
    for number in conflicting:
        limit, nearest, enough = limits[number], None, True
        if not limit.rule and not (needs_caps and limit.measure.startswith(CAPPED)):
            nearest = _nearest(best, limit, [other for i, other in enumerate(limits) if i != number])
            if nearest is None:
                nearest, enough = _nearest(best, limit, [limits[i] for i in conflicting if i != number]), False
        conflict.append(Conflict(limit.name, limit.stated, nearest))
        lines.append(f"  {limit.name}" + (f" is {limit.stated:,.12g}" if limit.stated is not None else ""))
        if nearest is not None:
            lines[-1] += f"; the nearest value that can be met is {_nearest_as_text(limit, nearest)}"
            lines[-1] += "" if enough else " (other limits must then give too)"
    opening = (
        "This limit cannot be met"
        if len(conflicting) == 1
        else f"These {len(conflicting)} cannot hold together; one must give"
    )
    return InfeasibleError("\n".join([f"The study is infeasible. {opening}:", *lines]), tuple(conflict), model)


def standing_conflict(menu: Menu, progress: Progress | None) -> list[str]:
    """Return a warning, as a list of one, if a brief search proves that no plan meets the standing limits.

    Those are the limits that every model obeys. The list is empty if there is a plan, or if the search cannot tell.
    """
    limits = standing_limits(menu.study)
    pricer = Pricer(menu, limits)
    if pricer.rule_cells > MOST_CELLS_IN_BRIEF:
        return []
    outcome = Optimiser(Control(BRIEF_SECONDS, progress), ANY_PLAN).minimise(pricer.stated, [LCC])
    if outcome.picks is not None or not outcome.proved:
        return []
    return [str(explain_infeasible(menu, limits, Optimiser(Control(5 * BRIEF_SECONDS, progress))))]


def _nearest_as_text(limit: Limit, nearest: float) -> str:
    """Format the nearest value of a limit, rounded to the side that can be met so that the user can type it in."""
    if nearest <= 0:
        return f"{nearest:,.6g}"
    if limit.written is Written.AS_INTERVAL:
        unit = _power_below(nearest) / 1e6
        return f"{math.floor(nearest / unit + 1e-7) * unit:,.12g}"
    if limit.written is not Written.IN_PROPORTION:
        # The limit is a share. Show seven significant figures, or more if 1 − share needs them to have three.
        unit = min(_power_below(nearest) / 1e6, _power_below(max(1 - nearest, 1e-9)) / 100)
        rounded = math.floor(nearest / unit + 1e-7) * unit
        return f"{rounded:.12g} ({rounded * 100:.10g}%)"
    unit = _power_below(nearest) / (1e11 if limit.measure == LCC else 1e6)
    if limit.measure == LCC and nearest > 100:
        unit = max(unit, CENT)
    return f"{math.ceil(nearest / unit * (1 - 1e-13)) * unit:,.13g}"


def _power_below(figure: float) -> float:
    """Return the largest power of ten that is not above a positive figure."""
    return float(10.0 ** math.floor(math.log10(figure)))


def _best(menu: Menu, optimiser: Optimiser, limits: Sequence[Limit], measure: str) -> Evaluation | None:
    """Return the plan with the least `measure` under `limits`, or None if there is none.

    Raise SolverError if the work is stopped or the answer is not proved.
    """
    optimiser.control.progress("Finding the limits that conflict", 0, None)
    blocks = Pricer(menu, limits, also=[measure]).stated
    outcome = optimiser.minimise(blocks, [measure])
    if optimiser.control.stopped or not outcome.proved:
        raise SolverError
    return None if outcome.picks is None else Evaluation.of(menu, blocks.menu_rows(outcome.picks))


def _nearest(best: BestPlanFinder, limit: Limit, others: list[Limit]) -> float | None:
    """Return the tightest value of `limit`, as the user writes it, that a plan can meet along with `others`.

    Return None if no plan meets `others`, or if the study cannot be priced without `limit`.
    """
    try:
        plan = best(others, limit.measure)
    except InputError:  # without the limit, a group is too large to price
        return None
    return None if plan is None else limit.as_stated(plan.menu.study, float(plan.total(limit.measure)))


def _smallest_conflict(cheapest: BestPlanFinder, limits: Sequence[Limit]) -> list[int]:
    """Return the indices of a smallest set of limits that no plan meets; or of all the limits, if none is found.

    A conflict must include at least one of the limits that any given plan breaks. So take the smallest set that does so
    for every plan seen so far, look for a plan that meets that set, and repeat until there is no such plan.
    """
    broken_sets: list[list[int]] = []
    kept: list[int] = []

    def best(numbers: list[int]) -> Evaluation | None:
        return cheapest([limits[i] for i in numbers], LCC)

    def broken_by(plan: Evaluation) -> list[int]:
        return [i for i, limit in enumerate(limits) if not plan.meets(limit)]

    try:
        while plan := best(kept):
            # Move to plans that meet more of the limits, so that the set of limits still broken is small.
            pending = [broken_by(plan)]
            while pending:
                broken = broken_by(plan)
                trying = [i for i in pending.pop() if i in broken]
                if not trying:
                    continue
                if better := best([i for i in range(len(limits)) if i in trying or i not in broken]):
                    plan = better
                elif len(trying) > 1:
                    pending += [trying[len(trying) // 2 :], trying[: len(trying) // 2]]
            broken_sets.append(broken_by(plan))
            if not broken_sets[-1]:
                break
            kept = _smallest_hitting_set(broken_sets, len(limits))
    except InputError:  # a group is too large to price without its bans, so no limit can be left out
        return list(range(len(limits)))
    return kept or list(range(len(limits)))


def _smallest_hitting_set(sets: list[list[int]], count: int) -> list[int]:
    """Return a smallest set of indices below `count` that has at least one member of each of `sets`."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    table = np.array([np.isin(np.arange(count), each) for each in sets], dtype=float)
    solved = milp(
        np.ones(count), constraints=LinearConstraint(table, lb=1), integrality=np.ones(count), bounds=Bounds(0, 1)
    )
    return list(np.flatnonzero(solved.x > 0.5).tolist())
