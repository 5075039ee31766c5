"""The Pyomo model: one binary for each option, one row for each limit, and no big-M."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, Constraint, Expression, NonNegativeReals, Objective, Var, quicksum

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack
from alloc.pricing.limits import DELAY, LCC, RATE
from alloc.pricing.menu import Menu

SCALED_SIZE = 1e5
"""Rows and objectives are brought near this size, so that the solver's absolute tolerances are far below them."""
ROW_MARGIN = 1e-9


def create_model(problem: Knapsack, objective: str, labels: Sequence[str] | None = None) -> Any:
    """With `labels` for the options the model is for people to read. Without, it is for accuracy alone:
    each block's least figure is taken out of every row, and the rows are a little loose.
    """
    model = ConcreteModel(name="railalloc")
    model.choose = Var(range(len(problem.options)) if labels is None else labels, domain=Binary)
    choose = list(model.choose.values())
    take_one_option(model, problem, choose)
    limit_totals(model, problem, choose, shifted=labels is None)
    if objective == RATE and problem.blocks.rate_is_largest:
        minimise_largest_rate(model, problem, choose)
    else:
        minimise(model, problem, choose, objective, shifted=labels is None)
    return model


def take_one_option(model: Any, problem: Knapsack, choose: list[Any]) -> None:
    """Σ x = 1 in each block (Lai eqs 5 and 6)."""
    spans = dict(zip(safe_names(problem.blocks.names), map(slice, problem.starts, problem.starts[1:]), strict=True))
    model.one_of = Constraint(list(spans), rule=lambda _, name: quicksum(choose[spans[name]]) == 1)


def limit_totals(model: Any, problem: Knapsack, choose: list[Any], shifted: bool) -> None:
    """Σ figure·x ≤ bound: the budget (eq. 7), the floor (37), rate limits (4, 19), caps and the tender's rules."""
    rows = dict(zip(safe_names(row.name for row in problem.rows), problem.rows, strict=True))

    def limit(_: Any, name: str) -> Any:
        row = rows[name]
        figures, bound = row.figures, row.bound
        if row.measure:
            least = problem.least(figures)
            above, room = figures - least[problem.block], bound - least.sum()
            if shifted:
                figures, bound = above, room * (1 + ROW_MARGIN)
            else:  # an option that breaks the row on its own needs no larger figure than will show it
                figures = np.minimum(figures, least[problem.block] + max(room, 0) + (abs(bound) or figures.max()))
            scale = scale_for(max(abs(bound), np.abs(figures).max()))
            figures, bound = figures * scale, bound * scale
        return _total(figures, choose) <= bound

    model.limit = Constraint(list(rows), rule=limit)


def minimise(model: Any, problem: Knapsack, choose: list[Any], measure: str, shifted: bool) -> None:
    """Minimise Σ figure·x (eqs 3, 18, 34 and 50), multiplied by `objective_scale`."""
    figures = problem.figures(measure)
    if shifted:
        figures = figures - problem.least(figures)[problem.block]
    size = float(np.abs(figures).max())
    model.objective_scale = 1.0 if not shifted and SCALED_SIZE <= size < 1e12 else scale_for(size)
    model.objective = Objective(expr=_total(figures * model.objective_scale, choose))


def minimise_largest_rate(model: Any, problem: Knapsack, choose: list[Any]) -> None:
    """Minimise f ≥ each subsystem's rate (eq. 12). Ranks stand for the rates, which differ by many powers of ten."""
    ranks = np.unique(problem.figures(RATE), return_inverse=True)[1].astype(float)
    model.largest_rate_rank = Var(domain=NonNegativeReals)
    model.rate_rank = Constraint(
        range(len(problem.sizes)),
        rule=lambda _, block: _total(ranks * (problem.block == block), choose) <= model.largest_rate_rank,
    )
    model.objective_scale = None
    model.objective = Objective(expr=model.largest_rate_rank)


def readable_model(menu: Menu, problem: Knapsack, objective: str) -> Any:
    """The model with named options, and the expressions `take[component, alternative]`, `lcc` and `delay_hours`."""
    labels: list[str] = []
    containing: dict[tuple[str, ...], list[int]] = {offer.key: [] for offer in menu.study.offers}
    for name, members in zip(problem.blocks.names, problem.blocks.members, strict=True):
        for number, rows in enumerate(members.tolist()):
            words = [name] if rows else [name, "on" if number else "off"]
            for entry in map(menu.entries.__getitem__, rows):
                words += [
                    entry.offer.alternative,
                    f"x{entry.units}" * (entry.units > 1),
                    f"spares{entry.spares}" * bool(entry.spares),
                ]
                containing[entry.offer.key].append(len(labels))
            labels.append(" ".join(filter(None, words)))
    model = create_model(problem, objective, safe_names(labels))
    choose = list(model.choose.values())
    model.take = Expression(
        list(containing), rule=lambda _, *key: quicksum([choose[i] for i in containing[key]], 0 * choose[0])
    )
    model.lcc = Expression(expr=_total(problem.figures(LCC), choose))
    model.delay_hours = Expression(expr=_total(problem.figures(DELAY), choose))
    return model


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
        letters = "".join(
            each if each.isascii() else f"u{ord(each):x}" * each.isalnum()
            for each in unicodedata.normalize("NFKD", text)
        )
        name = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:150]
        while not name or name in names:
            name += f"_{len(names)}"
        names[name] = None
    return list(names)


def scale_for(size: float) -> float:
    return SCALED_SIZE / 10.0 ** max(-290, math.floor(math.log10(size))) if size > 0 else 1.0


def _total(figures: Array, choose: list[Any]) -> Any:
    used = np.flatnonzero(figures).tolist() or [0]
    return quicksum(figure * choose[i] for i, figure in zip(used, figures[used].tolist(), strict=True))
