"""The search for the answer to one question: branch and bound over cases, lowest bound first."""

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
    size: int
    """Options beyond one for each block."""
    width: int


PASSES = (CorePass(size=50, width=100), CorePass(size=1_000, width=3_000))
"""The first finds a good plan, whose value then fixes most options. The second seeks the proof."""
SPLIT_ABOVE = 70
"""A core with more options than this is split before the second pass."""
MOST_SPLITS = 200
BOUNDED_SPLITS, BOUNDED_MODELS, BOUNDED_NODES = 60, 3, 200
"""Where the effort is bounded: the most splits, the most cases handed to HiGHS, and its most nodes for each."""
STEPS_TO_A_FIRST_PLAN = 25


@dataclass(order=True)
class Case:
    """Some of the plans: those of one subset of the suppliers, or a part of them."""

    bound: float
    """On those that have not been seen."""
    knapsack: Knapsack = field(compare=False)
    multipliers: Array = field(compare=False)
    passes_made: int = field(default=0, compare=False)


class Search:
    """A case is settled once its bound is above the ceiling. The answer is proved when all are."""

    def __init__(self, question: Question, cutoff: float, effort: Effort, control: Control) -> None:
        self._lots = merged_lots(question.blocks.layout)
        self.question, self.effort, self.control = self._lots.question(question), effort, control
        self.cutoff = min(cutoff, self.question.worst_value)
        self.picks: Array | None = None
        self.value = math.inf
        """The least of any plan seen. That of `picks` may be a little higher, if it won a tie."""
        self._winner: Case | None = None
        self._waiting: list[Case] = []
        """A heap of the cases on which the search has more to do."""
        self._open_cases: list[Case] = []
        self._least_dropped = self._least_unopened = math.inf
        self._splits_left = BOUNDED_SPLITS if effort.is_bounded else MOST_SPLITS

    @property
    def ceiling(self) -> float:
        """Plans above it are of no interest."""
        if self.picks is None:
            return self.cutoff
        return self.value - self.effort.gap * abs(self.value) if self.effort.gap else just_above(self.value)

    def start_from(self, picks: Array) -> None:
        """Take a known plan that meets the limits, so that its value can rule out others."""
        self._consider(self._lots.merged_picks(picks))

    def _consider(self, picks: Array) -> bool:
        """Keep the plan if it is the best so far. False if it fails the exact check."""
        value = self.question.value(picks)
        if value <= min(self.cutoff, just_above(self.value)):
            self.picks = picks if self.picks is None else self.question.best_of([self.picks, picks])
            self.value = min(self.value, value)
        return value < math.inf

    def run(self, hints_by_shape: dict[tuple[object, ...], Hints]) -> Outcome:
        """Search with our own methods alone. A case that they cannot settle is left open, and the outcome unproved."""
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
        """Hand each case that `run` has left open to HiGHS, without the options that reduced costs rule out."""
        for case in sorted(self._open_cases)[: BOUNDED_MODELS if self.effort.is_bounded else None]:
            if case.bound <= self.ceiling and not self.control.stopped:
                self._solve_model(case)
        return self._outcome()

    def _outcome(self) -> Outcome:
        """Return the best plan so far. It is proved if every plan that has not been looked at must be worse."""
        cases = self._waiting + self._open_cases
        unseen = min(self._least_unopened, self._least_dropped, *(case.bound for case in cases))
        proved = bool(unseen > (self.cutoff if self.picks is None else just_above(self.value)))
        picks = None if self.picks is None else self._lots.original_picks(self.picks)
        return Outcome(picks, self.value, float(min(unseen, self.value)), proved, (SEARCH,) if proved else ())

    def _branch_and_bound(self, unopened: SubsetBounds) -> None:
        """Even with no time left, this takes a few steps towards a first plan."""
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
        """Bounds it by its linear relaxation, and returns the multipliers."""
        multipliers = np.zeros(len(self.question.bounds))
        multipliers[knapsack.rows] = best_multipliers(knapsack)
        bound = max(bound, reduced_costs(knapsack, multipliers)[0])
        if bound <= self.ceiling:
            heapq.heappush(self._waiting, Case(bound, knapsack, multipliers))
        else:
            self._least_dropped = min(self._least_dropped, bound)
        return multipliers

    def _advance(self, case: Case) -> None:
        """One step: a pass over the core, or a split. A case for which neither is left waits for HiGHS."""
        core = fix_by_reduced_cost(case.knapsack, case.multipliers, self.ceiling)
        if core is None:
            self._drop()
            return
        case.knapsack = core
        is_large = len(core.options) - len(core.sizes) > SPLIT_ABOVE
        if case.passes_made and (is_large or case.passes_made == len(PASSES)) and self._split(case):
            self._drop()
        elif case.passes_made < len(PASSES):
            self._make_pass(case, PASSES[case.passes_made])
            case.passes_made += 1
            heapq.heappush(self._waiting, case)
        else:
            self._open_cases.append(case)

    def _split(self, case: Case) -> bool:
        parts = halves(case.knapsack, case.multipliers, self.ceiling) if self._splits_left else []
        self._splits_left -= len(parts) // 2
        for part in parts:
            self._add_case(part, case.bound)
        return bool(parts)

    def _drop(self) -> None:
        """Notes that plans above the ceiling have been left unseen."""
        self._least_dropped = min(self._least_dropped, math.nextafter(self.ceiling, math.inf))

    def _make_pass(self, case: Case, core_pass: CorePass) -> None:
        control = self.control if case.passes_made else None  # a first pass is too short to need stopping
        size, width = core_pass
        found = search_core(case.knapsack, case.multipliers, self.ceiling, size=size, width=width, control=control)
        self._take(case, found)

    def _solve_model(self, case: Case) -> None:
        from alloc.optimize.milp.solving import MilpSolver

        core, layout = fix_by_reduced_cost(case.knapsack, case.multipliers, self.ceiling), self.question.blocks.layout
        if core is None:
            self._take(case, Found(None, math.inf))
            return
        suppliers = None if supplier_subsets(layout).obey_limit else layout.suppliers
        nodes = BOUNDED_NODES if self.effort.is_bounded else None
        solver = MilpSolver(suppliers, self.control, gap=self.effort.gap, nodes=nodes)
        self._take(case, solver.solve(core, self.ceiling))

    def _take(self, case: Case, found: Found) -> None:
        """What a method found under the present ceiling. It saw nothing above that, so it bounds nothing higher."""
        unseen, before = min(found.bound, math.nextafter(self.ceiling, math.inf)), self.picks
        if found.picks is None or self._consider(found.picks):
            case.bound = max(case.bound, unseen)
        if found.picks is not None and (self.picks is not before or self._winner is None):
            self._winner = case
