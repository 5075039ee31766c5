"""The best plan for given objectives: the exact search, and HiGHS on what the search leaves open."""

import math
from collections.abc import Sequence

import numpy as np

from alloc.arrays import Array
from alloc.optimize.admission import splits_by_supplier, supplier_cases
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.search import Outcome, Search, first_in_order
from alloc.optimize.watch import Watch
from alloc.pricing.blocks import Blocks
from alloc.pricing.limits import LCC, RATE
from alloc.results.plans import SolverError
from alloc.study.settings import just_above

CONFIRMING_NODES = 200
CONFIRMING_SECONDS = 2.0


def optimum(
    blocks: Blocks, objectives: Sequence[str], watch: Watch, confirm: bool = False, cutoff: float = math.inf
) -> Outcome:
    """With `confirm`, HiGHS solves the reduced model even if the search has proved its plan, and the better is kept.

    Plans whose first objective is above `cutoff` need not be found.
    """
    if objectives[0] == RATE and blocks.rate_is_largest:
        return _least_largest_rate(blocks, objectives[1:] or [LCC], watch, confirm)
    problem = Knapsack.whole(blocks).tightened()
    if problem is None:
        return Outcome(None, True)
    search = Search(problem, objectives, cutoff)
    outcome = (
        _by_supplier(search, objectives, watch) if splits_by_supplier(problem) else _settle(search, objectives, watch)
    )
    if confirm and outcome.proved and outcome.picks is not None and not watch.expired:
        from alloc.optimize.highs import solve_milp

        search.ceiling = just_above(blocks.total(objectives[0], outcome.picks))
        brief = Watch(min(CONFIRMING_SECONDS, watch.seconds_left))
        second = solve_milp(search.core(), objectives[:1], brief, CONFIRMING_NODES)
        return outcome._replace(picks=_best_of(blocks, objectives, [outcome.picks, second.picks]))
    return outcome


def best_picks(blocks: Blocks, objectives: Sequence[str], cutoff: float = math.inf) -> Array | None:
    """The proved optimum, or None if there is no plan."""
    outcome = optimum(blocks, objectives, Watch(), cutoff=cutoff)
    if not outcome.proved:
        raise SolverError("HiGHS could not settle a plan that lies within its tolerance of a limit. Move the limit.")
    return outcome.picks


def _best_of(blocks: Blocks, objectives: Sequence[str], found: Sequence[Array | None]) -> Array | None:
    plans = [picks for picks in found if picks is not None]
    totals = np.array([[blocks.total(name, picks) for name in objectives] for picks in plans])
    return plans[first_in_order(totals)] if plans else None


def _settle(search: Search, objectives: Sequence[str], watch: Watch) -> Outcome:
    found = search.run(watch)
    if found.proved or watch.expired:
        return found
    from alloc.optimize.highs import solve_milp

    solved = solve_milp(search.core(), objectives, watch, start=found.picks)
    proved = solved.proved and (solved.picks is not None or found.picks is None)
    best = _best_of(search.problem.blocks, objectives, [found.picks, solved.picks])
    return Outcome(best, proved, max(found.bound, solved.bound))


def _by_supplier(whole: Search, objectives: Sequence[str], watch: Watch) -> Outcome:
    blocks, cutoff = whole.problem.blocks, whole.ceiling
    found: list[Array | None] = []
    open_bounds = []
    for least, case in supplier_cases(whole.problem, whole.reduced):
        bound = max(whole.root, float(whole.bound_to_come[0, 0]) + least)
        if bound > cutoff:
            break
        if watch.expired and found:
            open_bounds.append(bound)
            break
        outcome = _settle(Search(case, objectives, cutoff), objectives, watch)
        open_bounds += [] if outcome.proved else [max(bound, outcome.bound)]
        if outcome.picks is not None:
            found.append(outcome.picks)
            cutoff = min(cutoff, just_above(blocks.total(objectives[0], outcome.picks)))
    return Outcome(_best_of(blocks, objectives, found), not open_bounds, min([cutoff, *open_bounds]))


def _least_largest_rate(blocks: Blocks, then: Sequence[str], watch: Watch, confirm: bool) -> Outcome:
    """The largest rate is one of the options' own, so bisect on them."""
    rates = np.unique(blocks.figures(RATE))
    best = optimum(blocks, then, watch)
    if best.picks is None:
        return Outcome(None, best.proved)
    picks, low = best.picks, 0
    while low < (high := int(np.searchsorted(rates, blocks.total(RATE, picks)))):
        middle = (low + high) // 2
        trial = optimum(blocks.under(RATE, rates[middle]), then, watch)
        if trial.picks is not None:
            picks = trial.picks
        elif trial.proved:
            low = middle + 1
        else:
            return Outcome(picks, False, float(rates[low]))
    last = optimum(blocks.under(RATE, just_above(rates[low])), then, watch, confirm)
    return Outcome(picks if last.picks is None else last.picks, last.proved, float(rates[low]))
