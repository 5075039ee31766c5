"""The whole model for people to read, extend and save: with names, and in the study's own figures."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, Expression, NonNegativeReals, Objective, Var

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.optimize.milp.model import (
    SCALED_SIZE,
    limit_suppliers,
    limit_totals,
    obey_rules,
    scale_for,
    take_one_option,
    total,
)
from alloc.optimize.question import Question
from alloc.pricing.blocks import Blocks
from alloc.pricing.limits import DELAY, LCC


def readable_model(blocks: Blocks, objective: str, labels: Sequence[str]) -> Any:
    """`labels` names the allowed options. The model has the expressions `lcc` and `delay_hours`."""
    layout, options = blocks.layout, np.flatnonzero(blocks.allowed)
    knapsack = Question.minimising(blocks, [objective]).knapsack(options)
    model = ConcreteModel(name="railalloc")
    model.choose = Var(safe_names(labels), domain=Binary)
    take_one_option(model, knapsack, safe_names(layout.names))
    limits = (knapsack.slopes == 0) & ~knapsack.is_rule
    limit_totals(model, safe_names(row.name for row in blocks.rows), _capped(knapsack)[limits], knapsack.bounds[limits])
    obey_rules(model, safe_names(layout.rules.names), knapsack.use[knapsack.is_rule], layout.rules.bounds)
    if layout.suppliers:
        limit_suppliers(model, knapsack, layout.suppliers, safe_names(layout.suppliers.names))
    (minimise if blocks.is_additive(objective) else minimise_largest_rate)(model, knapsack)
    model.lcc = Expression(expr=total(model, blocks.figures(LCC)[options]))
    model.delay_hours = Expression(expr=total(model, blocks.figures(DELAY)[options]))
    return model


def minimise(model: Any, knapsack: Knapsack) -> None:
    """Minimise Σ figure·x (Lai eqs 3, 18, 34 and 50), multiplied by `objective_scale`."""
    size = float(np.abs(knapsack.use[0]).max())
    model.objective_scale = 1.0 if SCALED_SIZE <= size < 1e12 else scale_for(size)
    model.objective = Objective(expr=total(model, knapsack.use[0] * model.objective_scale))


def minimise_largest_rate(model: Any, knapsack: Knapsack) -> None:
    """Minimise f ≥ each subsystem's rate (eq. 12). Ranks stand for the rates, which differ by many powers of ten."""
    ranks = np.unique(knapsack.use[0], return_inverse=True)[1]
    model.largest_rate_rank = Var(domain=NonNegativeReals)
    model.rate_rank = Constraint(
        range(len(knapsack.sizes)),
        rule=lambda _, block: total(model, np.where(knapsack.block == block, ranks, 0)) <= model.largest_rate_rank,
    )
    model.objective_scale = None
    model.objective = Objective(expr=model.largest_rate_rank)


def _capped(knapsack: Knapsack) -> Array:
    """An option that breaks a row on its own needs no larger figure than will show it, and must not set the scale."""
    room = np.maximum(knapsack.bounds - knapsack.least_use.sum(axis=1), 0)
    clearly = np.where(knapsack.bounds != 0, np.abs(knapsack.bounds), knapsack.use.max(axis=1))
    return np.asarray(np.minimum(knapsack.use, knapsack.least_use[:, knapsack.block] + (room + clearly)[:, None]))


def write_model(model: Any, path: Path) -> None:
    import pyomo.repn.plugins

    pyomo.repn.plugins.load()
    model.write(
        str(path),
        format="mps" if path.suffix.lower() == ".mps" else "cpxlp",
        io_options={"symbolic_solver_labels": True},
    )


def safe_names(texts: Iterable[str]) -> list[str]:
    """Unique names of letters, digits and underscores, which no model file can take for anything else."""
    names: dict[str, None] = {}
    for text in texts:
        letters = "".join(map(_in_ascii, unicodedata.normalize("NFKD", text)))
        name = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:150]
        while not name or name in names:
            name += f"_{len(names)}"
        names[name] = None
    return list(names)


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    return f"u{ord(character):x}" if character.isalnum() else ""
