"""Builds the Pyomo model with readable names for users to inspect, and saves it as an .lp or .mps file."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pyomo.core import Expression

from alloc.model.measures import DELAY, LCC
from alloc.optimize.milp.model import Names, create_model, plain_scale, total
from alloc.optimize.question import Question


def named_model(question: Question, option_names: Sequence[str]) -> Any:
    """Return the problem's whole Pyomo model with readable names, and the expressions `lcc` and `delay_hours`."""
    knapsack, blocks = question.whole_knapsack(), question.blocks
    layout = blocks.layout.with_lots_as_rows
    names = Names(
        options=safe_names(option_names),
        blocks=safe_names(layout.names),
        rows=safe_names([*(row.name for row in question.rows), *layout.rules.names]),
        suppliers=safe_names(layout.suppliers.names if layout.suppliers else ()),
    )
    model = create_model(knapsack, layout.suppliers, plain_scale(knapsack), names)
    if model.objective_scale != 1:  # a model file begins with this name
        model.name = f"railalloc, objective times {model.objective_scale:.0e}"
    model.lcc = Expression(expr=total(model, blocks.figures(LCC)[knapsack.options]))
    model.delay_hours = Expression(expr=total(model, blocks.figures(DELAY)[knapsack.options]))
    return model


def write_model(model: Any, path: Path) -> None:
    """Save a Pyomo model in the MPS format if the path ends in .mps, and otherwise in the LP format."""
    import pyomo.repn.plugins

    pyomo.repn.plugins.load()
    model.write(
        str(path),
        format="mps" if path.suffix.lower() == ".mps" else "cpxlp",
        io_options={"symbolic_solver_labels": True},
    )


def safe_names(texts: Iterable[str]) -> list[str]:
    """Return a unique name for each text, of letters, digits and underscores, which any model file accepts."""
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
