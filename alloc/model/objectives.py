"""The four objectives: failure rate, delay, life-cycle cost, and life-cycle cost plus the cost of delay.

Each way to buy a group of components has a binary variable x, and each function returns the coefficients of the x.
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from alloc.model.measures import DELAY, LCC, RATE, TOTAL


class PricedOptions(Protocol):
    """The figures of every way to buy each group of components, from which an objective's coefficients are made.

    `values` has an array for each quantity, such as "lcc", with one number for each way to buy. `delay_price` is the
    present cost of an hour of delay every year: the annuity factor H times the value T of an hour.
    """

    @property
    def values(self) -> Mapping[str, Any]: ...

    @property
    def delay_price(self) -> float: ...


Objective = Callable[[PricedOptions], Any]


def failure_rate(options: PricedOptions) -> Any:
    """Return each candidate purchase's coefficient in Σ rate·x, the system's failures an hour (Lai eq. 3).

    x is 1 if the purchase is chosen. If the study uses the "lai" rules, which follow the paper, the system's rate is
    the largest of the rates instead of their sum (eq. 12).
    """
    return options.values[RATE]


def delay(options: PricedOptions) -> Any:
    """Return each candidate purchase's coefficient in Σ delay·x, the train-hours of delay a year (Lai eq. 18).

    x is 1 if the purchase is chosen. The least delay gives the highest service reliability.
    """
    return options.values[DELAY]


def life_cycle_cost(options: PricedOptions) -> Any:
    """Return each candidate purchase's coefficient in Σ lcc·x, the life-cycle cost (Lai eq. 34).

    x is 1 if the purchase is chosen, and lcc is the present value of all its payments over the period studied.
    """
    return options.values[LCC]


def total_cost(options: PricedOptions) -> Any:
    """Return each candidate purchase's life-cycle cost plus the present cost of the delay that it causes.

    These are the coefficients in Σ lcc·x + H·T·Σ delay·x (Lai eq. 50), where x is 1 if the purchase is chosen, H is the
    annuity factor and T is the value of an hour of delay.
    """
    return options.values[LCC] + options.delay_price * options.values[DELAY]


OBJECTIVES: dict[str, Objective] = {RATE: failure_rate, DELAY: delay, LCC: life_cycle_cost, TOTAL: total_cost}
"""Each objective, by the name of its measure."""
