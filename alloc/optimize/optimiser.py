"""The entry point for optimisation, which finds and proves an optimum by two independent methods.

1. Our own search, in `search/`, is quick and exact. It alone serves the many solves behind fronts, reasons and samples.
2. HiGHS solves the whole Pyomo model, in `milp/`, for a plan that is recommended. It starts from the search's plan.

Every plan, whichever method found it, is added up again exactly before it counts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from alloc.arrays import Array
from alloc.control import Control
from alloc.model.measures import LCC
from alloc.optimize.pool import Pool
from alloc.optimize.proofs import Verdict, disagreement, reconcile, solve_whole
from alloc.optimize.question import EXACT, Effort, Outcome, Question
from alloc.optimize.search.branch_and_bound import Search
from alloc.optimize.search.subset_bounds import Hints, option_bounds
from alloc.optimize.search.supplier_subsets import supplier_subsets
from alloc.pricing.blocks import Blocks
from alloc.results.plans import HIGHS, SEARCH, SolverError
from alloc.study.settings import just_above

MOST_NODES = 20_000
"""The count of nodes after which HiGHS gives up its proof of the whole model. The search's proof then stands alone."""


@dataclass
class Optimiser:
    """The object that finds the best plan for an optimisation problem and proves it optimal.

    It keeps the plans and Lagrange multipliers that it finds, so that a run of similar problems is quick.
    """

    control: Control = field(default_factory=Control)
    effort: Effort = EXACT
    pool: Pool = field(default_factory=Pool)
    hints: dict[tuple[object, ...], Hints] = field(default_factory=dict)
    """The Lagrange multipliers that gave good bounds in earlier problems, keyed by `Question.shape`."""
    warnings: dict[str, None] = field(default_factory=dict)
    """The messages about disagreements between our search and a MILP solver, as keys of a dict that forks share."""
    splits: int = 0
    """How many nodes the branch and bound has split so far, which measures the work without a clock."""

    def minimise(self, blocks: Blocks, objectives: Sequence[str], cutoff: float = math.inf) -> Outcome:
        """Find the choice of offers that minimises the first objective, with each further one breaking ties in turn.

        `blocks` is the knapsack problem to solve. Plans whose first objective is above `cutoff` are ignored.
        """
        if not blocks.is_additive(objectives[0]):
            return self._least_largest(blocks, objectives, cutoff)
        return self.answer(Question.minimising(blocks, objectives), cutoff)

    def minimise_with_both(self, blocks: Blocks, objectives: Sequence[str]) -> Outcome:
        """Find the plan that minimises the objectives in turn, by both our own search and HiGHS on the whole model."""
        if self.effort.solver or not blocks.layout.sizes.all():
            return self.minimise(blocks, objectives)
        question = Question.minimising(blocks, objectives)
        if blocks.is_additive(objectives[0]):
            return self._answer_with(HIGHS, question, math.inf)
        by_search = self._least_largest(blocks, objectives, math.inf)
        return self._with_solver(HIGHS, question, math.inf, by_search).outcome

    def answer(self, question: Question, cutoff: float = math.inf) -> Outcome:
        """Solve the optimisation problem `question`, ignoring plans whose objective value is above `cutoff`.

        The built-in branch and bound is used, together with any MILP solver that the user named.
        """
        return self._answer_with(self.effort.solver, question, cutoff)

    def _answer_with(self, solver: str | None, question: Question, cutoff: float) -> Outcome:
        """Solve a problem by our search, then by `solver` if given, and last by HiGHS on any unsettled search nodes."""
        if not question.blocks.layout.sizes.all():
            return Outcome(None, math.inf, math.inf, True, (SEARCH,))
        search = Search(question, cutoff, self.effort, self.control)
        if (known := self.pool.best(question)) is not None:
            search.start_from(known)
        outcome = search.run(self.hints)
        self.splits += search.splits
        if solver:
            outcome, refuted = self._with_solver(solver, question, cutoff, outcome)
            if HIGHS in refuted or SEARCH in refuted:  # the open cases would rest on a method that has just failed
                return outcome
            if outcome.picks is not None:
                search.start_from(outcome.picks)
        if not outcome.proved:
            settled = search.settle_open_cases()
            outcome = settled._replace(bound=max(settled.bound, min(outcome.bound, settled.value)))
        if self.effort.is_exact and not outcome.proved and not self.control.stopped:
            raise SolverError("The solver could not settle a plan that lies within its tolerance of a limit. Move it.")
        if outcome.picks is not None:
            self.pool.add(question, outcome.picks)
        return outcome

    def _with_solver(self, name: str, question: Question, cutoff: float, by_search: Outcome) -> Verdict:
        """Solve a problem with the named MILP solver, and reconcile its result with the built-in search's.

        `by_search` is the search's result. A warning is recorded if the two disagree. A solver that the user named gets
        no starting plan and no node limit. Otherwise HiGHS starts from the search's plan and has a node limit, and it
        breaks ties between equally good plans only if the search did not prove its result.
        """
        from alloc.optimize.milp.solving import MilpSolver

        suppliers = question.blocks.layout.suppliers
        if self.effort.solver:
            solver = MilpSolver(suppliers, self.control, name, self.effort.gap)
            by_solver = solve_whole(question, solver, cutoff, start=None, break_ties=True)
        else:
            solver = MilpSolver(suppliers, self.control, name, nodes=MOST_NODES)
            by_solver = solve_whole(question, solver, cutoff, start=by_search.picks, break_ties=not by_search.proved)
        outcomes = {name: by_solver, SEARCH: by_search}
        verdict = reconcile(question, outcomes)
        self.warnings.update(dict.fromkeys(disagreement(outcomes, wrong) for wrong in verdict.refuted))
        return verdict

    def option_bounds(self, blocks: Blocks, objective: str) -> Array:
        """Return, for each alternative of the knapsack `blocks`, a lower bound on the objective of any plan with it.

        An alternative is one way to buy a component or group. No search is run.
        """
        if not blocks.is_additive(objective):
            return blocks.figures(objective)
        question = Question.minimising(blocks, [objective])
        return option_bounds(question, supplier_subsets(blocks.layout), self.hints.get(question.shape, Hints()))

    def fork(self, control: Control | None = None, effort: Effort | None = None) -> "Optimiser":
        """Return an optimiser that starts with copies of this one's plans and multipliers, and shares its warnings."""
        hints = {shape: each.copy() for shape, each in self.hints.items()}
        return Optimiser(control or self.control, effort or self.effort, self.pool.copy(), hints, self.warnings)

    def _least_largest(self, blocks: Blocks, objectives: Sequence[str], cutoff: float) -> Outcome:
        """Minimise a first objective that is the largest value among a plan's chosen options, and not their sum.

        The optimum equals some option's own figure, so the method bisects on those figures.
        """
        measure, then = objectives[0], objectives[1:] or [LCC]
        levels = np.unique(blocks.figures(measure))
        first = self.minimise(blocks.under(measure, cutoff), then)
        if first.picks is None:
            return Outcome(None, math.inf, math.inf if first.proved else 0.0, first.proved, first.proved_by)
        picks, low = first.picks, 0
        while low < (high := int(np.searchsorted(levels, blocks.total(measure, picks)))):
            middle = (low + high) // 2
            trial = self.minimise(blocks.under(measure, levels[middle]), then)
            if trial.picks is not None:
                picks = trial.picks
            elif trial.proved:
                low = middle + 1
            else:
                return Outcome(picks, blocks.total(measure, picks), float(levels[low]), False)
        last = self.minimise(blocks.under(measure, just_above(levels[low])), then)
        picks = picks if last.picks is None else last.picks
        return Outcome(picks, blocks.total(measure, picks), float(levels[low]), last.proved, last.proved_by)
