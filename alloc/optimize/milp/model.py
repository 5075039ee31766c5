"""The Pyomo model: one binary for each option, one row for each limit and rule, and no big-M."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, ConstraintList, Objective, Reals, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.pricing.blocks import SupplierLimit

SCALED_SIZE = 1e5
"""Rows and objectives are brought near this size, so that the solver's absolute tolerances are far below them."""
ROW_MARGIN = 1e-9
"""Limits are this much loose, and ignore figures this small, so that no solver loses a plan. The check is exact."""


class Scale(NamedTuple):
    """The model's objective is (value − origin) × factor."""

    origin: float
    factor: float


def create_model(knapsack: Knapsack, suppliers: SupplierLimit | None) -> tuple[Any, Scale]:
    """The model for a solver. For accuracy, each block's least figure is taken out of every row."""
    model = ConcreteModel(name="railalloc")
    model.choose = Var(range(len(knapsack.options)), domain=Binary)
    take_one_option(model, knapsack, range(len(knapsack.sizes)))
    use, room = knapsack.above_least(knapsack.use), knapsack.bounds - knapsack.least_use.sum(axis=1)
    limits = np.flatnonzero((knapsack.slopes == 0) & ~knapsack.is_rule)
    visible = np.where(use[limits] > ROW_MARGIN * room[limits, None], use[limits], 0.0)
    limit_totals(model, limits.tolist(), visible, room[limits] * (1 + ROW_MARGIN))
    rules = np.flatnonzero(knapsack.is_rule)
    obey_rules(model, rules.tolist(), knapsack.use[rules], np.round(knapsack.bounds[rules]))
    if suppliers:
        limit_suppliers(model, knapsack, suppliers, range(len(suppliers.names)))
    sloped = np.flatnonzero(knapsack.slopes)
    slopes = knapsack.slopes[sloped]
    scale = minimise_largest(model, use[sloped] / slopes[:, None], -room[sloped] / slopes)
    model.cuts = ConstraintList()
    return model, scale


def take_one_option(model: Any, knapsack: Knapsack, names: Sequence[Any]) -> None:
    """Σ x = 1 in each block (Lai eqs 5 and 6)."""
    choose, starts = list(model.choose.values()), knapsack.starts.tolist()
    model.one_of = Constraint(list(names))
    for name, first, end in zip(names, starts, starts[1:], strict=False):
        model.one_of[name] = LinearExpression(choose[first:end]) == 1


def limit_totals(model: Any, names: Sequence[Any], use: Array, bounds: Array) -> None:
    """Σ figure·x ≤ bound: the budget (eq. 7), the floor (37), rate limits (4, 19), caps and passenger limits."""
    model.limit = Constraint(list(names))
    for name, figures, bound in zip(names, use, bounds.tolist(), strict=True):
        scale = scale_for(max(abs(bound), np.abs(figures).max()))
        model.limit[name] = total(model, figures * scale) <= bound * scale


def obey_rules(model: Any, names: Sequence[Any], use: Array, bounds: Array) -> None:
    """Σ mark·x ≤ bound, in whole numbers, for each rule of the tender."""
    model.rule = Constraint(list(names))
    for name, figures, bound in zip(names, use, bounds.tolist(), strict=True):
        model.rule[name] = total(model, figures) <= bound


def limit_suppliers(model: Any, knapsack: Knapsack, limit: SupplierLimit, names: Sequence[Any]) -> None:
    """Σ x ≤ admit(supplier), over a block's options that need that supplier; and Σ admit ≤ max_suppliers."""
    model.admit = Var(list(names), domain=Binary)
    model.supplied = ConstraintList()
    choose = list(model.choose.values())
    for name, needed in zip(names, limit.needs[knapsack.options].T, strict=True):
        columns = np.flatnonzero(needed)
        for in_block in np.split(columns, np.flatnonzero(np.diff(knapsack.block[columns])) + 1):
            if len(in_block):
                model.supplied.add(LinearExpression([choose[i] for i in in_block]) <= model.admit[name])
    model.max_suppliers = Constraint(expr=LinearExpression(list(model.admit.values())) <= limit.most)


def minimise_largest(model: Any, figures: Array, constants: Array) -> Scale:
    """Minimise Σ figure·x (eqs 3, 18, 34 and 50); or, given several sums, minimise t ≥ constant + Σ figure·x."""
    leading = constants.argmax()
    sizes = figures.max(axis=1)
    scale = Scale(float(constants[leading]), scale_for(sizes[leading] or sizes.max()))
    if len(constants) == 1:
        model.objective = Objective(expr=total(model, figures[0] * scale.factor))
        return scale
    model.largest = Var(domain=Reals, bounds=(0, None))
    model.below_largest = ConstraintList()
    for row, constant in zip(figures * scale.factor, (constants - scale.origin) * scale.factor, strict=True):
        shrink = min(1.0, scale_for(row.max()))
        model.below_largest.add(total(model, row * shrink) - shrink * model.largest <= -shrink * float(constant))
    model.objective = Objective(expr=model.largest)
    return scale


def scale_for(size: float) -> float:
    return SCALED_SIZE / 10.0 ** max(-290, math.floor(math.log10(size))) if size > 0 else 1.0


def total(model: Any, figures: Array) -> Any:
    """Σ figure·x."""
    choose, used = list(model.choose.values()), np.flatnonzero(figures).tolist() or [0]
    terms = zip(figures[used].astype(float).tolist(), map(choose.__getitem__, used), strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms])
