"""Explains why a study has no plan: a smallest set of limits that conflict, and how far each must be relaxed."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from alloc.control import Control, Progress
from alloc.model.limits import Limit, Written, standing_limits
from alloc.model.measures import CAPPED, LCC
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Effort
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.results.plans import Conflict, InfeasibleError, Relaxation, SolverError
from alloc.study.problems import InputError

BRIEF_SECONDS = 2.0
"""The time allowed for the brief search with which `check` tests whether a study has any plan."""
MOST_CELLS_IN_BRIEF = 3_000_000
"""The largest table of tender rule rows × purchase options for which `check` tests whether any plan exists.

The table is dense, so memory grows with both counts.
"""
CENT = 0.01
ANY_PLAN = Effort(gap=1.0)
"""The optimiser settings for a search that needs only to find some feasible plan, and not the best one."""
MOST_SEARCHES = 150
"""The most searches that are spent on finding which limits conflict."""


class _CutShortError(Exception):
    """The error that ends the search for conflicting limits before it is complete.

    It is raised if the search is stopped, if it has used all the solves that it is allowed, or if a solve ends without
    proving its result.
    """


class _Plans:
    """A finder of purchase plans that meet chosen subsets of a study's limits, used to learn which limits conflict.

    Each search is bounded by counts of work and not by time. Every plan found is kept in `found`.
    """

    def __init__(self, menu: Menu, limits: Sequence[Limit], control: Control) -> None:
        self._menu, self._limits, self._control = menu, limits, control
        self._any, self._best = (Optimiser(control, Effort(gap, is_bounded=True)) for gap in (ANY_PLAN.gap, 0.0))
        self._searches = 0
        self.found: list[Evaluation] = []

    def meeting(
        self, numbers: Iterable[int], least: str | None = None, *, needs_proof: bool = False
    ) -> Evaluation | None:
        """Return a purchase plan that meets the limits at the indices `numbers`, or None if none is found.

        `least` names a total to minimise, such as cost or delay. Raise _CutShortError if the work is stopped or used
        up, or if `needs_proof` is set and the absence of a plan is not proved.
        """
        self._searches += 1
        self._control.progress("No plan meets the limits. Finding those that conflict", 0, None)
        if self._control.stopped or self._searches > MOST_SEARCHES + 2 * len(self._limits):
            raise _CutShortError
        blocks = Pricer(self._menu, [self._limits[i] for i in numbers], also=[least or LCC]).stated
        outcome = (self._best if least else self._any).minimise(blocks, [least or LCC])
        if outcome.picks is not None:
            self.found.append(Evaluation.of(self._menu, blocks.menu_rows(outcome.picks)))
            return self.found[-1]
        if needs_proof and not outcome.proved:
            raise _CutShortError
        return None

    def broken_by(self, plan: Evaluation) -> list[int]:
        return [i for i, limit in enumerate(self._limits) if not plan.meets(limit)]

    def remedy(self) -> list[tuple[Limit, float | None]]:
        """Return the limits that would have to be relaxed to allow the most nearly feasible purchase plan found.

        Each limit comes with the value that the plan reaches, or with None if the limit is a tender rule such as a ban
        on an offer. The plan is the one that breaks the fewest limits, and then the fewest rules; of equals, the last
        found.
        """

        def count(plan: Evaluation) -> tuple[int, int]:
            broken = self.broken_by(plan)
            return len(broken), sum(self._limits[i].rule is not None for i in broken)

        if (plan := min(reversed(self.found), key=count, default=None)) is None:
            return []
        broken = (self._limits[i] for i in self.broken_by(plan))
        return [(limit, None if limit.rule else _value_in(plan, limit)) for limit in broken]


def explain_infeasible(
    menu: Menu, limits: Sequence[Limit], optimiser: Optimiser, model: str | None = None
) -> InfeasibleError:
    """Return the error to raise when no plan meets `limits`, naming a smallest set of those limits that conflict.

    If the search for that set is cut short, the error says so and blames no limit.
    """
    plans, needs_caps = _Plans(menu, limits, optimiser.control), Pricer(menu, limits).has_searched_group
    conflict: list[Conflict] = []
    lines = []
    try:
        conflicting = list(range(len(limits))) if needs_caps else _smallest_conflict(plans, len(limits))
        opening = f"These {len(conflicting)} cannot hold together" if conflicting[1:] else "This limit cannot be met"
        for number in conflicting:
            conflict.append(_conflict(plans, limits, number, conflicting, needs_caps))
            lines.append(_in_words(limits[number], conflict[-1]))
        lines.insert(0, f"The study is infeasible. {opening}:")
    except (_CutShortError, SolverError):
        why = "was stopped" if optimiser.control.stopped else "reached its limit of work"
        lines = [f"The study is infeasible. The search for the limits that conflict {why}."]
    remedy = plans.remedy()
    if remedy and not any(each.enough for each in conflict):
        changes = (
            f"remove {limit.name}" if value is None else f"set {limit.name} to {_nearest_as_text(limit, value)}"
            for limit, value in remedy
        )
        lines.append(f"There is a plan if you {' and '.join(changes)}.")
    return InfeasibleError(
        "\n".join(lines), tuple(conflict), model, tuple(Relaxation(limit.name, value) for limit, value in remedy)
    )


def _conflict(
    plans: _Plans, limits: Sequence[Limit], number: int, conflicting: list[int], needs_caps: bool
) -> Conflict:
    """Return the Conflict record for `limits[number]`, with the nearest value of it that some plan can meet.

    That value is sought under all the other limits, or failing that under only the others whose indices are in
    `conflicting`. A cap is a limit on a plan's total of some column of the offers, such as capital cost. `needs_caps`
    says that a redundant group has so many combinations of offers that it may be impossible to price without the caps,
    so no cap is given a nearest value.
    """
    limit, plan, enough = limits[number], None, False
    if not (needs_caps and (limit.rule or limit.measure.startswith(CAPPED))):
        with suppress(InputError, _CutShortError):  # without the limit, a group may be too large to price
            plan = plans.meeting((i for i in range(len(limits)) if i != number), limit.measure or None)
            enough = plan is not None
            if not plan and not limit.rule:
                plan = plans.meeting((i for i in conflicting if i != number), limit.measure)
    return Conflict(limit.name, limit.stated, _value_in(plan, limit) if plan and not limit.rule else None, enough)


def _value_in(plan: Evaluation, limit: Limit) -> float:
    """Return the plan's value of the quantity that `limit` restricts, in the form in which the user states limits.

    For a budget, that is the plan's cost. It is the tightest value of the limit that the plan meets.
    """
    return limit.as_stated(plan.menu.study, float(plan.total(limit.measure)))


def _in_words(limit: Limit, conflict: Conflict) -> str:
    """Return the line of the infeasibility message that describes one conflicting limit.

    The line gives the nearest value that can be met only if changing this limit alone makes a plan possible.
    """
    line = f"  {limit.name}" + (f" is {limit.stated:,.12g}" if limit.stated is not None else "")
    if conflict.enough and conflict.nearest is not None:
        return f"{line}; the nearest value that can be met is {_nearest_as_text(limit, conflict.nearest)}"
    return f"{line}; without it there is a plan" if conflict.enough else line


def standing_conflict(menu: Menu, progress: Progress | None) -> list[str]:
    """Return a list of one warning if a brief search proves that no purchase plan meets the study's basic limits.

    The basic limits are those that apply whichever optimisation model is chosen. The list is empty if some plan meets
    them, or if the search cannot tell.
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
    """Format the nearest value of a limit that a plan can meet, rounded so that it is still met when typed in."""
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


def _smallest_conflict(plans: _Plans, count: int) -> list[int]:
    """Return the indices of a smallest set of limits that no plan meets; or of all the limits, if none is found.

    A conflict must include at least one of the limits that any given plan breaks. So take the smallest set that does so
    for every plan seen so far, look for a plan that meets that set, and repeat until there is no such plan.
    """
    broken_sets: list[list[int]] = []
    kept: list[int] = []
    broken_by = plans.broken_by
    try:
        while plan := plans.meeting(kept, needs_proof=True):
            # Move to plans that meet more of the limits, so that the set of limits still broken is small.
            pending = [broken_by(plan)]
            while pending:
                broken = broken_by(plan)
                trying = [i for i in pending.pop() if i in broken]
                if not trying:
                    continue
                if better := plans.meeting(i for i in range(count) if i in trying or i not in broken):
                    plan = better
                elif len(trying) > 1:
                    pending += [trying[len(trying) // 2 :], trying[: len(trying) // 2]]
            broken_sets.append(broken_by(plan))
            if not broken_sets[-1]:
                break
            kept = _smallest_hitting_set(broken_sets, count)
    except InputError:  # a group is too large to price without its bans, so no limit can be left out
        return list(range(count))
    return kept or list(range(count))


def _smallest_hitting_set(sets: list[list[int]], count: int) -> list[int]:
    """Return a smallest set of indices below `count` that has at least one member of each of `sets`."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    table = np.array([np.isin(np.arange(count), each) for each in sets], dtype=float)
    solved = milp(
        np.ones(count), constraints=LinearConstraint(table, lb=1), integrality=np.ones(count), bounds=Bounds(0, 1)
    )
    return list(np.flatnonzero(solved.x > 0.5).tolist())
