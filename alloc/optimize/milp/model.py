"""The one builder of the Pyomo model that chooses offers, as a multiple-choice knapsack with no big-M.

It has a binary x for each way to buy a set of components, and a constraint for each limit and tender rule.

`solve`, `--solver`, `--write-model` and `build_model` all use `create_model`. The caller passes in the objective,
such as the least cost, and the limits, such as a budget.

Exactly one way is taken for each set, so each set's least coefficient is a constant. It is taken out of the sums, which
leaves the solver's few digits of accuracy for the differences between the ways.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, ConstraintList, NonNegativeReals, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.pricing.blocks import SupplierLimit

SCALED_SIZE = 1e5
"""The size to which rows and objectives are scaled, so that a solver's absolute tolerances are far below them."""
ROW_MARGIN = 1e-9
"""The share by which each limit is loosened, so that no solver loses a plan. The exact check allows no such margin."""
PLAIN_SIZES = (1.0, 1e12)
"""The sizes of objective that a solver handles well enough without any scaling."""


class Scale(NamedTuple):
    """The shift and scaling of a MILP's objective: the solver sees (the plan's value − origin) × factor."""

    origin: float
    factor: float


class Names(NamedTuple):
    """The labels under which a Pyomo model lists its options, blocks, constraint rows and suppliers.

    Each is looked up by the position of that option, block, row or supplier in the knapsack that is being solved.
    """

    options: Sequence[Any]
    blocks: Sequence[Any]
    rows: Sequence[Any] | dict[int, int]
    suppliers: Sequence[Any]

    @classmethod
    def numbered(cls, knapsack: Knapsack, suppliers: SupplierLimit | None) -> "Names":
        """Return integer labels for a Pyomo model's variables and constraints, for a model that no person will read."""
        rows = {row: place for place, row in enumerate(knapsack.rows.tolist())}
        supplier_count = len(suppliers.names) if suppliers else 0
        return cls(range(len(knapsack.options)), range(len(knapsack.sizes)), rows, range(supplier_count))


def create_model(knapsack: Knapsack, suppliers: SupplierLimit | None, scale: Scale, names: Names) -> Any:
    """Return the Pyomo MILP of a multiple-choice knapsack, with a binary variable for each alternative.

    It takes one alternative from each class, within the limits, the tender rules and any cap on the count of
    `suppliers`. `scale` gives the offset and factor of the minimised objective, and `names` the labels.
    """
    model = ConcreteModel(name="railalloc")
    model.choose = Var(list(names.options), domain=Binary)
    take_one_option(model, knapsack, names)
    limit_totals(model, knapsack, names)
    obey_rules(model, knapsack, names)
    if suppliers:
        limit_suppliers(model, knapsack, suppliers, names)
    if np.count_nonzero(knapsack.slopes) == 1:
        minimise_total(model, knapsack, scale)
    else:
        minimise_largest(model, knapsack, scale)
    model.objective_scale = scale.factor
    return model


def take_one_option(model: Any, knapsack: Knapsack, names: Names) -> None:
    """Add the constraints Σ x = 1, so that a plan takes one option of each block of alternatives (Lai eqs 5 and 6)."""
    choose, starts = list(model.choose.values()), knapsack.starts.tolist()
    model.one_of = Constraint(list(names.blocks))
    for name, first, end in zip(names.blocks, starts, starts[1:], strict=False):
        model.one_of[name] = LinearExpression(choose[first:end]) == 1


def limit_totals(model: Any, knapsack: Knapsack, names: Names) -> None:
    """Add a constraint to the Pyomo model for the budget, the minimum service reliability and each other limit.

    The limits are defined in `alloc.model.limits`.
    """
    limits = np.flatnonzero((knapsack.slopes == 0) & ~knapsack.is_rule)
    labels = [names.rows[row] for row in knapsack.rows[limits].tolist()]
    model.limit = Constraint(labels)
    for label, figures, room in zip(labels, *_above_least(knapsack, limits), strict=True):
        size = abs(room) or 1.0
        # An option that breaks the limit on its own must not set the scale, so it gets a figure that just shows that.
        figures = np.where(figures > max(room, 0.0), 2 * size, figures)
        figures[figures <= ROW_MARGIN * size] = 0.0
        factor = _factor_for(size)
        model.limit[label] = total(model, figures * factor) <= float(room * (1 + ROW_MARGIN) * factor)


def obey_rules(model: Any, knapsack: Knapsack, names: Names) -> None:
    """Add the tender's rules, such as "not both of these offers", as constraints with integer coefficients.

    The rules are defined in `alloc.pricing.tender_rules`.
    """
    rules = np.flatnonzero(knapsack.is_rule)
    labels = [names.rows[row] for row in knapsack.rows[rules].tolist()]
    model.rule = Constraint(labels)
    for label, marks, bound in zip(labels, knapsack.use[rules], knapsack.bounds[rules].tolist(), strict=True):
        model.rule[label] = total(model, marks) <= round(bound)


def limit_suppliers(model: Any, knapsack: Knapsack, limit: SupplierLimit, names: Names) -> None:
    """Add to a Pyomo model the constraints that a plan buys from at most max_suppliers suppliers.

    Each supplier gets a binary variable, admit(supplier), and Σ admit ≤ max_suppliers. For each supplier and each class
    of the multiple-choice knapsack, Σ x ≤ admit(supplier), summed over the class's alternatives that buy from that
    supplier. x is 1 if the alternative is chosen.
    """
    model.admit = Var(list(names.suppliers), domain=Binary)
    model.supplied = ConstraintList()
    choose = list(model.choose.values())
    for name, needed in zip(names.suppliers, limit.needs[knapsack.options].T, strict=True):
        columns = np.flatnonzero(needed)
        for in_block in np.split(columns, np.flatnonzero(np.diff(knapsack.block[columns])) + 1):
            if len(in_block):
                model.supplied.add(LinearExpression([choose[i] for i in in_block]) <= model.admit[name])
    model.max_suppliers = Constraint(expr=LinearExpression(list(model.admit.values())) <= limit.most)


def minimise_total(model: Any, knapsack: Knapsack, scale: Scale) -> None:
    """Set the Pyomo model's objective: minimise one sum over the chosen offers, such as life-cycle cost.

    The sum is shifted and multiplied as `scale` says. The possible objectives are in `alloc.model.objectives`.
    """
    (figures,), (least,) = _objective_sums(knapsack)
    constant = float(least - scale.origin) * scale.factor
    model.objective = Objective(expr=total(model, figures * scale.factor) + constant)


def minimise_largest(model: Any, knapsack: Knapsack, scale: Scale) -> None:
    """Minimise f, subject to f ≥ each of several sums, such as the rate of each subsystem (Lai eqs 3 and 12)."""
    sums, leasts = _objective_sums(knapsack)
    model.largest = Var(domain=NonNegativeReals)
    model.below_largest = ConstraintList()
    for figures, constant in zip(sums * scale.factor, (leasts - scale.origin) * scale.factor, strict=True):
        shrink = min(1.0, _factor_for(figures.max()))
        model.below_largest.add(total(model, figures * shrink) - shrink * model.largest <= -shrink * float(constant))
    model.objective = Objective(expr=model.largest)


def accurate_scale(knapsack: Knapsack) -> Scale:
    """Return the objective's offset (its least possible value) and the power of ten that suit a solver's accuracy."""
    sums, leasts = _objective_sums(knapsack)
    leading, sizes = leasts.argmax(), sums.max(axis=1)
    return Scale(float(leasts[leading]), _factor_for(sizes[leading] or sizes.max()))


def plain_scale(knapsack: Knapsack) -> Scale:
    """Return a scaling of the MILP's objective that keeps its size within the range that solvers handle well.

    The factor is 1 unless the objective is tiny or huge, and is then a power of ten. No offset is applied.
    """
    sums, leasts = _objective_sums(knapsack)
    size = float(sums[leasts.argmax()].max() or np.abs(leasts).max())
    return Scale(0.0, 1.0 if PLAIN_SIZES[0] <= size < PLAIN_SIZES[1] else _factor_for(size))


def total(model: Any, figures: Array) -> Any:
    """Return the Pyomo expression that sums `figures`, one coefficient for each option, over the chosen options."""
    choose, used = list(model.choose.values()), np.flatnonzero(figures).tolist() or [0]
    terms = zip(figures[used].astype(float).tolist(), map(choose.__getitem__, used), strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms])


def _above_least(knapsack: Knapsack, rows: Array) -> tuple[Array, Array]:
    """Return the coefficients and right-hand sides of the constraints `rows`, shifted to equivalent values.

    Exactly one option is chosen from each class of the knapsack. So each class's smallest coefficient is subtracted
    from all of that class's coefficients, and the sum of those minima from the right-hand side.
    """
    return knapsack.above_least(knapsack.use[rows]), knapsack.bounds[rows] - knapsack.least_use[rows].sum(axis=1)


def _objective_sums(knapsack: Knapsack) -> tuple[Array, Array]:
    """Return the coefficients and constants of the linear sums whose maximum is a plan's objective value."""
    sloped = np.flatnonzero(knapsack.slopes)
    figures, room = _above_least(knapsack, sloped)
    return figures / knapsack.slopes[sloped, None], -room / knapsack.slopes[sloped]


def _factor_for(size: float) -> float:
    """Return the power of ten that brings a figure of this size to between SCALED_SIZE and ten times that."""
    return SCALED_SIZE / 10.0 ** max(-290, math.floor(math.log10(size))) if size > 0 else 1.0
