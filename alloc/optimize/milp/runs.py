"""What a MILP solver is told for one run, and what it reports. Figures are in the unit of the model's objective."""

import math
from enum import Enum, auto
from typing import NamedTuple

from alloc.arrays import Array


class RunOptions(NamedTuple):
    """When a solver may end its run, and the plan from which it starts."""

    cutoff: float
    """The objective above which solutions may be ignored."""
    absolute_gap: float
    nodes: int | None
    """The most nodes of branch and bound, or None for no limit. Only HiGHS takes it."""
    start: Array | None = None
    """The value of each `choose` variable in a known plan. Only HiGHS takes it."""


class Status(Enum):
    """The way in which a solver's run ended. INFEASIBLE also covers a model with no solution within the cutoff."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()


class Run(NamedTuple):
    """The result of one run of a solver."""

    status: Status
    taken: Array | None = None
    """The value of each `choose` variable, or None if the solver has no solution."""
    bound: float = -math.inf
    """The solver's lower bound on the objective."""
