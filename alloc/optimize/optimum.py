"""The best plan for given objectives: the exact search, and HiGHS on what the search leaves open."""

import math
from collections.abc import Sequence

import numpy as np

from alloc.optimize.knapsack import Knapsack
from alloc.optimize.search import Outcome, Search, first_in_order
from alloc.optimize.watch import Watch
from alloc.pricing.blocks import Blocks
from alloc.pricing.limits import LCC, RATE
from alloc.results.plans import SolverError
from alloc.study.settings import just_above
from reliability.delay.line import Array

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
    found = search.run(watch)
    if (found.proved and (found.picks is None or not confirm)) or watch.expired:
        return found
    from alloc.optimize.highs import solve_milp

    if found.proved:
        solved = solve_milp(
            search.core(), objectives[:1], Watch(min(CONFIRMING_SECONDS, watch.seconds_left)), CONFIRMING_NODES
        )
    else:
        solved = solve_milp(search.core(), objectives, watch)
    plans = [picks for picks in (found.picks, solved.picks) if picks is not None]
    if not plans:
        return solved
    best = plans[first_in_order(np.array([[blocks.total(name, picks) for name in objectives] for picks in plans]))]
    return Outcome(best, found.proved or (solved.proved and solved.picks is not None), max(found.bound, solved.bound))


def best_picks(blocks: Blocks, objectives: Sequence[str], cutoff: float = math.inf) -> Array | None:
    """The proved optimum, or None if there is no plan."""
    outcome = optimum(blocks, objectives, Watch(), cutoff=cutoff)
    if not outcome.proved:
        raise SolverError(
            "HiGHS could not settle a plan that lies within its tolerance of a limit. Move the limit a little."
        )
    return outcome.picks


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
