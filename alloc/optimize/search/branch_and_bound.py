"""Our own solver for one optimisation problem: branch and bound over subproblems (cases), lowest bound first."""

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.control import Control
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.question import Effort, Found, Outcome, Question
from alloc.optimize.search.branching import halves
from alloc.optimize.search.core import fix_by_reduced_cost, reduced_costs, search_core
from alloc.optimize.search.merged_lots import merged_lots
from alloc.optimize.search.multipliers import best_multipliers
from alloc.optimize.search.subset_bounds import Hints, SubsetBounds
from alloc.optimize.search.supplier_subsets import supplier_subsets
from alloc.results.plans import SEARCH
from alloc.study.settings import just_above


class CorePass(NamedTuple):
    """The size limits for one run of dynamic programming on the knapsack's core.

    The core is the set of alternatives with the least reduced cost.
    """

    size: int
    """The count of options that the pass takes, beyond one for each block."""
    width: int
    """The most partial plans that the pass keeps at each step."""


PASSES = (CorePass(size=50, width=100), CorePass(size=1_000, width=3_000))
"""The sizes of the dynamic-programming passes over each search node.

The first finds a good plan, whose value rules out most options. The second proves.
"""
SPLIT_ABOVE = 70
"""The count of options, beyond those one plan takes, above which a search node is split before its second pass."""
MOST_SPLITS = 200
"""The most times that one branch and bound splits a node, unless `Effort.is_bounded` sets a lower limit."""
BOUNDED_SPLITS, BOUNDED_MODELS, BOUNDED_NODES = 60, 3, 200
"""The limits of a bounded effort: the most splits, the most cases handed to HiGHS, and the most nodes for each."""
STEPS_TO_A_FIRST_PLAN = 25
"""The most branch-and-bound iterations up to which a stopped search still goes on while it has no plan."""


@dataclass(order=True)
class Case:
    """A node of the branch and bound: a subproblem with its lower bound and its Lagrange multipliers.

    It holds the plans of one subset of suppliers or one assignment of lots to bidders, or some of them after a split.
    """

    bound: float
    """A lower bound on the value of the case's unexplored plans."""
    knapsack: Knapsack = field(compare=False)
    multipliers: Array = field(compare=False)
    passes_made: int = field(default=0, compare=False)


class Search:
    """The branch and bound for one optimisation problem, whose nodes are called cases.

    A node is settled once its lower bound is above `ceiling`, the highest objective value still of interest. The best
    plan is proved optimal when all the nodes are settled.
    """

    def __init__(self, question: Question, cutoff: float, effort: Effort, control: Control) -> None:
        self._lots = merged_lots(question.blocks.layout)
        self.question, self.effort, self.control = self._lots.question(question), effort, control
        self.cutoff = min(cutoff, self.question.worst_value)
        self.picks: Array | None = None
        """The best plan so far, as options of the layout with merged lots, or None before any is found."""
        self.value = math.inf
        """The least value of any plan seen. The value of `picks` may be a little higher, if that plan won a tie."""
        self._winner: Case | None = None
        """The case in which the best plan was found, whose multipliers are kept for the next question."""
        self._waiting: list[Case] = []
        """A heap of the cases on which the search has more to do."""
        self._open_cases: list[Case] = []
        """The cases that the search's own methods could not settle, which wait for HiGHS."""
        self._least_dropped = self._least_unopened = math.inf
        self._splits_left = BOUNDED_SPLITS if effort.is_bounded else MOST_SPLITS
        self.splits = 0

    @property
    def ceiling(self) -> float:
        """The pruning threshold: a node whose lower bound is above this is discarded.

        Until a plan is found, it is the caller's cutoff. After that it is the best plan's objective value less the
        allowed optimality gap or, with no gap, just above that value so that ties are kept.
        """
        if self.picks is None:
            return self.cutoff
        return self.value - self.effort.gap * abs(self.value) if self.effort.gap else just_above(self.value)

    def start_from(self, picks: Array) -> None:
        """Offer a known feasible plan as the incumbent, so that its objective value can prune the search.

        `picks` holds the index of the option chosen from each class of the multiple-choice knapsack.
        """
        self._consider(self._lots.merged_picks(picks))

    def _consider(self, picks: Array) -> bool:
        """Keep the plan `picks` if it is the best so far, and return whether it meets every limit and tender rule."""
        value = self.question.value(picks)
        if value <= min(self.cutoff, just_above(self.value)):
            self.picks = picks if self.picks is None else self.question.best_of([self.picks, picks])
            self.value = min(self.value, value)
        return value < math.inf

    def run(self, hints_by_shape: dict[tuple[object, ...], Hints]) -> Outcome:
        """Run the branch and bound without a MILP solver, and return the best plan found.

        If a node can be neither solved nor pruned, it is left open and the plan is not proved optimal. `hints_by_shape`
        caches Lagrange multipliers from similar problems as starting values, and is updated.
        """
        hints = hints_by_shape.setdefault(self.question.shape, Hints())
        subsets = supplier_subsets(self.question.blocks.layout)
        if not len(subsets):
            return self._outcome()
        if not subsets.obey_limit:  # the relaxation then ignores max_suppliers, and no split would bring it closer
            self._splits_left = 0
        unopened = SubsetBounds(self.question, subsets, hints)
        self._branch_and_bound(unopened)
        self._least_unopened = float(unopened.bounds.min())
        if self._winner:
            hints.of_winner = self._winner.multipliers
        return self._outcome()

    def settle_open_cases(self) -> Outcome:
        """Solve with HiGHS each search node that `run` left unsettled, after reduced-cost fixing."""
        for case in sorted(self._open_cases)[: BOUNDED_MODELS if self.effort.is_bounded else None]:
            if case.bound <= self.ceiling and not self.control.stopped:
                self._solve_model(case)
        return self._outcome()

    def _outcome(self) -> Outcome:
        """Return the best plan found so far, with a lower bound and whether it is proved optimal.

        It is proved if the lower bound on all unexplored plans is above its objective value. If no plan was found, the
        proof is that this bound is above the cutoff.
        """
        cases = self._waiting + self._open_cases
        unseen = min(self._least_unopened, self._least_dropped, *(case.bound for case in cases))
        proved = bool(unseen > (self.cutoff if self.picks is None else just_above(self.value)))
        picks = None if self.picks is None else self._lots.original_picks(self.picks)
        return Outcome(picks, self.value, float(min(unseen, self.value)), proved, (SEARCH,) if proved else ())

    def _branch_and_bound(self, unopened: SubsetBounds) -> None:
        """Run the best-first loop of the branch and bound, until no better plan can exist or the work is stopped.

        Each step takes whichever has the lowest bound: a waiting node, or a subproblem in `unopened`, which restricts
        the plan to a subset of the suppliers. If no plan has been found yet, a few steps are taken even with no time
        left.
        """
        for step in itertools.count():
            must_go_on = self.picks is None and step < STEPS_TO_A_FIRST_PLAN
            if not must_go_on and self.control.stopped:
                return
            least_waiting = self._waiting[0].bound if self._waiting else math.inf
            subset, bound = unopened.most_promising(min(self.ceiling, least_waiting))
            if min(bound, least_waiting) > self.ceiling:
                return
            if bound < least_waiting:
                unopened.learn(subset, self._add_case(unopened.open(subset), bound), self.ceiling)
            else:
                self._advance(heapq.heappop(self._waiting))

    def _add_case(self, knapsack: Knapsack, bound: float) -> Array:
        """Bound a branch-and-bound node by its linear relaxation, and return the Lagrange multipliers.

        `knapsack` is the node's subproblem, and `bound` is a lower bound already known for it. The node is queued
        unless its bound exceeds `ceiling`, the highest objective value still of interest.
        """
        multipliers = np.zeros(len(self.question.bounds))
        multipliers[knapsack.rows] = best_multipliers(knapsack)
        bound = max(bound, reduced_costs(knapsack, multipliers)[0])
        if bound <= self.ceiling:
            heapq.heappush(self._waiting, Case(bound, knapsack, multipliers))
        else:
            self._least_dropped = min(self._least_dropped, bound)
        return multipliers

    def _advance(self, case: Case) -> None:
        """Work on a search node once, by a pass of dynamic programming or a split, or else set it aside for HiGHS."""
        core = fix_by_reduced_cost(case.knapsack, case.multipliers, self.ceiling)
        if core is None:
            self._note_dropped()
            return
        case.knapsack = core
        is_large = len(core.options) - len(core.sizes) > SPLIT_ABOVE
        if case.passes_made and (is_large or case.passes_made == len(PASSES)) and self._split(case):
            self._note_dropped()
        elif case.passes_made < len(PASSES):
            self._make_pass(case, PASSES[case.passes_made])
            case.passes_made += 1
            heapq.heappush(self._waiting, case)
        else:
            self._open_cases.append(case)

    def _split(self, case: Case) -> bool:
        """Split a search node into two new nodes, if a split is possible and allowed.

        Return whether that was done.
        """
        parts = halves(case.knapsack, case.multipliers, self.ceiling) if self._splits_left else []
        self._splits_left -= len(parts) // 2
        self.splits += len(parts) // 2
        for part in parts:
            self._add_case(part, case.bound)
        return bool(parts)

    def _note_dropped(self) -> None:
        """Record that plans with an objective value above the cutoff `ceiling` were pruned.

        Such plans were not examined, so the lower bound that the search reports can be no more than just above the
        cutoff.
        """
        self._least_dropped = min(self._least_dropped, math.nextafter(self.ceiling, math.inf))

    def _make_pass(self, case: Case, core_pass: CorePass) -> None:
        control = self.control if case.passes_made else None  # a first pass is too short to need stopping
        size, width = core_pass
        found = search_core(case.knapsack, case.multipliers, self.ceiling, size=size, width=width, control=control)
        self._record(case, found)

    def _solve_model(self, case: Case) -> None:
        """Solve what reduced-cost fixing leaves of a search node with HiGHS, and record the result."""
        from alloc.optimize.milp.solving import MilpSolver

        core, layout = fix_by_reduced_cost(case.knapsack, case.multipliers, self.ceiling), self.question.blocks.layout
        if core is None:
            self._record(case, Found(None, math.inf))
            return
        suppliers = None if supplier_subsets(layout).obey_limit else layout.suppliers
        nodes = BOUNDED_NODES if self.effort.is_bounded else None
        solver = MilpSolver(suppliers, self.control, gap=self.effort.gap, nodes=nodes)
        self._record(case, solver.solve(core, self.ceiling))

    def _record(self, case: Case, found: Found) -> None:
        """Keep the plan `found` in the search node `case` if it is the best so far, and raise the node's bound.

        The node was searched only for objective values up to `ceiling`, the highest still of interest. So its lower
        bound rises to the bound in `found`, but no further than just above `ceiling`.
        """
        unseen, before = min(found.bound, math.nextafter(self.ceiling, math.inf)), self.picks
        if found.picks is None or self._consider(found.picks):
            case.bound = max(case.bound, unseen)
        if found.picks is not None and (self.picks is not before or self._winner is None):
            self._winner = case
