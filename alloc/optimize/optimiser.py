"""The one way to an optimum.

1. Presolve. Split into cases by subset of suppliers, bound each by its linear relaxation, and fix options on their
   reduced cost. Dynamic programming over the core that is left finds a good plan, and settles a small core.
2. HiGHS solves the Pyomo model of each case that is still open.
3. Every plan, whatever found it, is added up again exactly before it counts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from alloc.arrays import Array
from alloc.control import Control
from alloc.optimize.pool import Pool
from alloc.optimize.question import EXACT, Effort, Outcome, Question
from alloc.optimize.search.branch_and_bound import Search
from alloc.optimize.search.subset_bounds import Hints, option_bounds
from alloc.optimize.search.supplier_subsets import supplier_subsets
from alloc.pricing.blocks import Blocks
from alloc.pricing.limits import LCC
from alloc.results.plans import SolverError
from alloc.study.settings import just_above


@dataclass
class Optimiser:
    """Keeps the plans and multipliers that it finds, so that a run of questions near one another is quick."""

    control: Control = field(default_factory=Control)
    effort: Effort = EXACT
    pool: Pool = field(default_factory=Pool)
    hints: dict[tuple[object, ...], Hints] = field(default_factory=dict)
    """By shape of question."""

    def minimise(
        self, blocks: Blocks, objectives: Sequence[str], cutoff: float = math.inf, *, cross_check: bool = False
    ) -> Outcome:
        """Each objective breaks the ties of the one before. Plans above `cutoff` count as none."""
        if not blocks.is_additive(objectives[0]):
            return self._least_largest(blocks, objectives, cutoff)
        return self.answer(Question.minimising(blocks, objectives), cutoff, cross_check=cross_check)

    def answer(self, question: Question, cutoff: float = math.inf, *, cross_check: bool = False) -> Outcome:
        """With `cross_check`, HiGHS solves the winning case even where the presolve has settled it."""
        if not question.blocks.layout.sizes.all():
            return Outcome(None, math.inf, math.inf, True)
        if self.effort.solver:
            question = replace(question, blocks=question.blocks.with_lots_as_rows)
        search = Search(question, cutoff, self.effort, self.control)
        if self.effort.solver:
            outcome = search.by_solver_alone()
        else:
            if (known := self.pool.best(question)) is not None:
                search.consider(known)
            outcome = search.run(self.hints.setdefault(question.shape, Hints()), cross_check)
        if self.effort.is_exact and not outcome.proved and not self.control.stopped:
            raise SolverError("The solver could not settle a plan that lies within its tolerance of a limit. Move it.")
        if outcome.picks is not None:
            self.pool.add(question, outcome.picks)
        return outcome

    def option_bounds(self, blocks: Blocks, objective: str) -> Array:
        """For each option, at once and with no search: no plan that takes it has a lower objective."""
        if not blocks.is_additive(objective):
            return blocks.figures(objective)
        question = Question.minimising(blocks, [objective])
        return option_bounds(question, supplier_subsets(blocks.layout), self.hints.get(question.shape, Hints()))

    def fork(self, control: Control | None = None, effort: Effort | None = None) -> "Optimiser":
        """One that starts with what this has learnt, and from then on learns alone."""
        hints = {shape: each.copy() for shape, each in self.hints.items()}
        return Optimiser(control or self.control, effort or self.effort, self.pool.copy(), hints)

    def _least_largest(self, blocks: Blocks, objectives: Sequence[str], cutoff: float) -> Outcome:
        """The largest figure of a plan is one of the options' own, so bisect on them."""
        measure, then = objectives[0], objectives[1:] or [LCC]
        levels = np.unique(blocks.figures(measure))
        first = self.minimise(blocks.under(measure, cutoff), then)
        if first.picks is None:
            return Outcome(None, math.inf, math.inf if first.proved else 0.0, first.proved)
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
        return Outcome(picks, blocks.total(measure, picks), float(levels[low]), last.proved)
