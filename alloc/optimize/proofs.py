"""Solves the full problem with a MILP solver, and cross-checks it with railalloc's own branch and bound."""

import math
from typing import TYPE_CHECKING, NamedTuple

from alloc.arrays import Array
from alloc.optimize.question import Outcome, Question
from alloc.results.plans import PROVER_NAMES, SEARCH
from alloc.study.settings import just_above

if TYPE_CHECKING:
    from alloc.optimize.milp.solving import MilpSolver

SOLVER_TOLERANCE = 1e-9
"""The share of a value by which a MILP solver may miss the optimum, within its tolerances, and still agree."""


class Verdict(NamedTuple):
    """The combined result of solving one problem by both our own search and a MILP solver.

    `refuted` names each of the two methods whose claimed lower bound is disproved by a plan that the other found.
    """

    outcome: Outcome
    refuted: list[str]


def solve_whole(
    question: Question, solver: "MilpSolver", cutoff: float, *, start: Array | None, break_ties: bool
) -> Outcome:
    """Solve the full problem, with no variables pruned, by a MILP solver, and check its plan by exact sums.

    Plans with a value above `cutoff` are ignored. `start` is a known plan to start from, and `break_ties` says whether
    the secondary objectives are minimised too.
    """
    knapsack = question.whole_knapsack()
    if not knapsack.sizes.all():
        return Outcome(None, math.inf, math.inf, True, (solver.name,))
    found = solver.solve(knapsack if break_ties else knapsack.without_ties(), cutoff, start)
    value = math.inf if found.picks is None else question.value(found.picks)
    if found.picks is not None and value == math.inf:
        return Outcome(None, math.inf, -math.inf, False)
    is_proved = found.bound > (cutoff if found.picks is None else just_above(value)) or found.bound == math.inf
    return Outcome(found.picks, value, min(found.bound, value), is_proved, (solver.name,) if is_proved else ())


def reconcile(question: Question, outcomes: dict[str, Outcome]) -> Verdict:
    """Combine the results of our search and a MILP solver into the best plan and the proofs consistent with it."""
    plans = [outcome.picks for outcome in outcomes.values() if outcome.picks is not None]
    value = min(outcome.value for outcome in outcomes.values())
    refuted = [name for name, outcome in outcomes.items() if outcome.bound > _most_credible_bound(name, value)]
    credible = [outcome for name, outcome in outcomes.items() if name not in refuted]
    proved_by = tuple(name for outcome in credible for name in outcome.proved_by)
    bound = min(value, max((outcome.bound for outcome in credible), default=-math.inf))
    picks = question.best_of(plans) if plans else None
    return Verdict(Outcome(picks, value, bound, bool(proved_by), proved_by), refuted)


def disagreement(outcomes: dict[str, Outcome], wrong: str) -> str:
    """Return the warning that two solvers disagree: one found a plan that the other had ruled out.

    `outcomes` has each solver's result by its name, such as HiGHS or railalloc's own branch and bound. `wrong` names
    the one that claimed there was no plan, or none better than its own.
    """
    (right,) = (PROVER_NAMES[name] for name in outcomes if name != wrong)
    if outcomes[wrong].picks is None:
        claim = f"{PROVER_NAMES[wrong]} ruled out every plan, but {right} found one"
    else:
        claim = f"{PROVER_NAMES[wrong]} ruled out any better plan than its own, but {right} found one"
    return f"The two proofs disagree: {claim} that passes the exact check. That plan is used."


def _most_credible_bound(method: str, value: float) -> float:
    """Return the highest lower bound that a solver may report, given a known plan of objective `value`.

    This is `value` plus a margin: rounding error if `method` is railalloc's own branch and bound, and otherwise the
    MILP solver's relative tolerance.
    """
    return just_above(value) if method == SEARCH else value + SOLVER_TOLERANCE * abs(value)
