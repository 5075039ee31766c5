"""What any solver is told, and what it reports. Figures are in the units of the model's objective."""

import math
from enum import Enum, auto
from typing import NamedTuple

from alloc.arrays import Array


class Limits(NamedTuple):
    cutoff: float
    """Solutions above it may be ignored."""
    absolute_gap: float
    nodes: int | None


class Status(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    """Or there is nothing within the cutoff."""
    STOPPED = auto()


class Run(NamedTuple):
    status: Status
    taken: Array | None = None
    """The value of each `choose` variable, where there is a solution."""
    bound: float = -math.inf
