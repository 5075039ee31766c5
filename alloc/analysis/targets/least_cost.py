"""The cheapest targets that meet the system's limits.

Rates are per hour of one unit, in an array with a row for each component.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from alloc.analysis.targets.system import System
from alloc.arrays import Array
from alloc.control import Progress
from alloc.study.problems import Findings

STEP = 1e-5
"""In the logarithm of a rate, for slopes by central differences."""
SLOPES_AT_ONCE = 250
"""It bounds the memory, which goes as this times the components."""
BALANCING_STEPS = 12
BALANCED = 1e-7
REDUNDANT_POWER = 3
"""A redundant part's rate goes as a power of its units'. Steps that allow for this one seldom overshoot."""
STILL_FALLING = 1e-4
PENALTY = 30.0
"""On the square of the logarithm by which a limit is broken. A higher one takes fewer rounds, but longer ones."""
MOST_ROUNDS = 20
STEPS_A_ROUND = 25
WIDEST_CHANGE = 5.0
"""In the logarithm of a rate, in one round."""
HIGHEST_RATE = 1.0
"""Where the target does not limit a component, its cheapest rate has no end. The search stops at this."""


class CostCurves(NamedTuple):
    """By component: all its units cost `cost` at the reference `rate`."""

    rate: Array
    cost: Array
    exponent: Array

    def costs(self, rates: Array) -> Array:
        return np.asarray(self.cost * (rates / self.rate) ** -self.exponent)


def cost_curves(system: System, findings: Findings) -> CostCurves | None:
    """None if any component lacks a figure, which is then among the errors."""
    rows = []
    for entry in system.menu.entries:
        own = system.known[entry.offer.component]
        rate = own.rate.value if own.rate else None
        figures = {"a reference rate above 0": rate, "reference_cost": own.cost, "cost_exponent": own.cost_exponent}
        if lacking := [name for name, figure in figures.items() if not figure]:
            message = f"The cost method needs {' and '.join(lacking)} for this element, or earlier offers to fit."
            findings.error(entry.offer.origin, "element", message)
        else:
            rows.append((rate, own.cost, own.cost_exponent, entry.bought))
    if len(rows) < len(system.menu.entries):
        return None
    rates, unit_costs, exponents, bought = np.array(rows).T
    return CostCurves(rates, bought * unit_costs, exponents)


class LeastCost:
    """The cheapest rates that meet the limits. They never cost more than `start`, which must just meet them.

    While down times are short against the times between failures, this is a geometric program: it is convex in the
    logarithms of the rates, and so the local optimum that is found is the only one.
    """

    def __init__(self, system: System, curves: CostCurves, start: Array, progress: Progress) -> None:
        self._system = system
        self._curves = curves
        self._progress = progress
        self._best = start
        self._ceiling = max(HIGHEST_RATE, 100 * float(start.max()))
        is_single = [
            entry.units == 1 and entry.offer.component not in system.study.members for entry in system.menu.entries
        ]
        self._powers = np.where(is_single, 1, REDUNDANT_POWER)

    def rates(self, findings: Findings) -> Array:
        for _ in range(BALANCING_STEPS):
            balanced = self._balanced(self._best)
            if balanced is not None and np.allclose(balanced, self._best, rtol=BALANCED, atol=0):
                return self._best
            if not self._keep_if_cheaper(balanced):
                break
        if self._polish() > STILL_FALLING:
            message = "The search did not settle. The least-cost targets meet the limit, but may not be the cheapest."
            findings.warn(self._system.study.settings.origin(""), None, message)
        return self._best

    def _cost(self, rates: Array) -> float:
        return float(self._curves.costs(rates).sum())

    def _keep_if_cheaper(self, rates: Array | None) -> bool:
        if rates is None or not self._cost(rates) < self._cost(self._best):
            return False
        self._best = rates
        return True

    def _just_meeting(self, rates: Array, powers: Array | float) -> Array | None:
        return self._system.just_meeting(lambda scale: np.minimum(rates * scale**powers, self._ceiling))

    def _elasticities(self, rates: Array) -> Array:
        """d log(share used) ÷ d log(rate), with a row for each limit and a column for each component."""
        self._progress("Finding the cheapest targets", 0, None)
        count, parts = len(rates), []
        for first in range(0, count, SLOPES_AT_ONCE):
            steps = STEP * np.eye(count, min(SLOPES_AT_ONCE, count - first), -first)
            shares = self._system.shares_used(rates[:, None] * np.exp(np.hstack([steps, -steps])))
            up, down = np.hsplit(shares, 2)
            parts.append(np.log(up / down) / (2 * STEP))
        return np.hstack(parts)

    def _balanced(self, rates: Array) -> Array | None:
        """A step towards Lagrange's condition: a share of the tightest limit saves as much in one place as another.

        In series one step reaches it. Rates that a step leaves as they are are the optimum.
        """
        tightest = int(self._system.shares_used(rates).argmax())
        uses = np.maximum(self._elasticities(rates)[tightest], 1e-30)
        savings = self._curves.exponent * self._curves.costs(rates)
        worth = (savings / savings.sum()) / (uses / uses.sum())
        powers = 1 / (self._curves.exponent + self._powers)
        return self._just_meeting(rates * worth**powers, powers)

    def _polish(self) -> float:
        """The method of multipliers, which copes where several limits bind. Returns the last round's change of cost."""
        rates = self._best
        shares = self._system.shares_used(rates)
        tightest = int(shares.argmax())
        mean_exponent = self._curves.exponent @ self._curves.costs(rates) / self._cost(rates)
        prices = np.zeros(len(shares))
        prices[tightest] = mean_exponent / self._elasticities(rates)[tightest].sum()
        for _ in range(MOST_ROUNDS):
            cost_before, prices_before = self._cost(rates), prices
            rates = self._least_penalised(rates, prices)
            self._keep_if_cheaper(self._just_meeting(rates, 1.0))
            prices = np.maximum(prices + PENALTY * np.log(self._system.shares_used(rates)), 0)
            change = abs(self._cost(rates) / cost_before - 1)
            if max(change, np.abs(prices - prices_before).max() / PENALTY) < BALANCED:
                break
        return change

    def _least_penalised(self, start: Array, prices: Array) -> Array:
        """Minimises the augmented Lagrangian of log cost. `prices` are of the logarithm of each limit."""
        exponents = self._curves.exponent
        total = self._cost(start)
        curvature = self._curves.costs(start) / total * exponents * (exponents + 1)
        stretch = curvature**-0.5  # so that cheap components converge like dear ones

        def value_and_slopes(point: Array) -> tuple[float, Array]:
            rates = start * np.exp(point * stretch)
            costs = self._curves.costs(rates)
            charges = np.maximum(prices + PENALTY * np.log(self._system.shares_used(rates)), 0)
            value = math.log(costs.sum() / total) + (charges @ charges - prices @ prices) / (2 * PENALTY)
            slopes = charges @ self._elasticities(rates) - exponents * costs / costs.sum()
            return value, slopes * stretch

        rise = np.clip(np.log(self._ceiling / start), 0, WIDEST_CHANGE)
        bounds = Bounds(-WIDEST_CHANGE / stretch, rise / stretch)
        options = {"ftol": 1e-15, "gtol": 1e-9, "maxiter": STEPS_A_ROUND}
        solved = minimize(
            value_and_slopes, np.zeros(len(start)), jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return np.asarray(start * np.exp(solved.x * stretch))
