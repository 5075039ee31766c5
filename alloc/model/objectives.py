"""The four objectives. Each function gives the figure that multiplies each option's binary x in its equation."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from alloc.model.measures import DELAY, LCC, RATE, TOTAL


class PricedOptions(Protocol):
    """The options of all blocks: an array of their figures for each measure, and the price H·T of delay."""

    @property
    def values(self) -> Mapping[str, Any]: ...

    @property
    def delay_price(self) -> float: ...


Objective = Callable[[PricedOptions], Any]


def failure_rate(options: PricedOptions) -> Any:
    """Σ rate·x: the system's failures an hour (Lai eq. 3). Under the lai rules it is the largest rate (eq. 12)."""
    return options.values[RATE]


def delay(options: PricedOptions) -> Any:
    """Σ delay·x: the train-hours of delay a year, whose least value is the highest service reliability (Lai eq. 18)."""
    return options.values[DELAY]


def life_cycle_cost(options: PricedOptions) -> Any:
    """Σ lcc·x: the present value of all payments until the horizon (Lai eq. 34)."""
    return options.values[LCC]


def total_cost(options: PricedOptions) -> Any:
    """Σ lcc·x + H·T·Σ delay·x, with the annuity H and the time value T (Lai eq. 50)."""
    return options.values[LCC] + options.delay_price * options.values[DELAY]


OBJECTIVES: dict[str, Objective] = {RATE: failure_rate, DELAY: delay, LCC: life_cycle_cost, TOTAL: total_cost}
"""Each objective, by the name of its measure."""
