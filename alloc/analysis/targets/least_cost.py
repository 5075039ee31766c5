"""Finds the cheapest target failure rates for the components that together meet the system's reliability limits.

A rate is the failures an hour of one piece of equipment. Arrays of rates have a row for each component.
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
"""The step in the logarithm of a rate with which slopes are found by central differences."""
SLOPES_AT_ONCE = 250
"""The most components whose slopes are found in one batch. Memory grows as this number × all the components."""
BALANCING_STEPS = 12
CONVERGED = 1e-7
"""The relative change below which a search counts as having converged."""
REDUNDANT_POWER = 3
"""The assumed power of its units' rate to which a redundant part's rate is proportional.

Steps that allow for this power seldom overshoot.
"""
UNSETTLED_CHANGE = 1e-4
"""The relative change of cost in the last round above which the user is warned that the search did not settle."""
PENALTY = 30.0
"""The coefficient of the penalty for breaking a limit, which goes as the squared log of total ÷ limit.

A higher coefficient takes fewer rounds of the search, but longer ones.
"""
MOST_ROUNDS = 20
STEPS_A_ROUND = 25
WIDEST_CHANGE = 5.0
"""The most that the logarithm of a rate may change in one round."""
HIGHEST_RATE = 1.0
"""The failures an hour at which the search stops raising a rate, unless its starting rates are near or above that.

A ceiling is needed because a component that no limit restrains gets cheaper without end as its rate rises.
"""


class CostCurves(NamedTuple):
    """Each component's cost as a power of its failure rate, in arrays by component.

    All the units of a component together cost `cost` × (their rate ÷ `rate`) ^ −`exponent`.
    """

    rate: Array
    cost: Array
    exponent: Array

    def costs(self, rates: Array) -> Array:
        """Return the cost of all the units of each component at these rates."""
        return np.asarray(self.cost * (rates / self.rate) ** -self.exponent)


def cost_curves(system: System, findings: Findings) -> CostCurves | None:
    """Return each component's curve of cost against failure rate, or None if an input is missing.

    An error is added to `findings` for each component that lacks an input.
    """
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
    """The search for the cheapest component failure rates that meet the system's reliability limits.

    The result never costs more than `start`, which must just meet the limits. While down times are short against the
    times between failures, the problem is a geometric program: it is convex in the logarithms of the rates, and so the
    local optimum that is found is the only one.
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
        """Return the cheapest failure rate targets found for the components, subject to the reliability limits.

        Add a warning to `findings` if the search did not converge.
        """
        for _ in range(BALANCING_STEPS):
            balanced = self._balanced(self._best)
            if balanced is not None and np.allclose(balanced, self._best, rtol=CONVERGED, atol=0):
                return self._best
            if not self._keep_if_cheaper(balanced):
                break
        if self._refine_by_multipliers() > UNSETTLED_CHANGE:
            message = "The search did not settle. The least-cost targets meet the limit, but may not be the cheapest."
            findings.warn(self._system.study.settings.origin(""), None, message)
        return self._best

    def _cost(self, rates: Array) -> float:
        return float(self._curves.costs(rates).sum())

    def _keep_if_cheaper(self, rates: Array | None) -> bool:
        """Store `rates` as the best target failure rates so far, if they cost less to achieve than the stored ones.

        Return whether they were stored.
        """
        if rates is None or not self._cost(rates) < self._cost(self._best):
            return False
        self._best = rates
        return True

    def _just_meeting(self, rates: Array, powers: Array | float) -> Array | None:
        """Scale the components' failure rates until they just meet the system's limits; None if no scaling does.

        The result is rates × factor ** powers, for one common factor, with a ceiling on each rate.
        """
        return self._system.just_meeting(lambda scale: np.minimum(rates * scale**powers, self._ceiling))

    def _elasticities(self, rates: Array) -> Array:
        """Return d log(share of a limit used) ÷ d log(failure rate), by limit (rows) and component (columns)."""
        self._progress("Finding the cheapest targets", 0, None)
        count, parts = len(rates), []
        for first in range(0, count, SLOPES_AT_ONCE):
            steps = STEP * np.eye(count, min(SLOPES_AT_ONCE, count - first), -first)
            shares = self._system.shares_used(rates[:, None] * np.exp(np.hstack([steps, -steps])))
            up, down = np.hsplit(shares, 2)
            parts.append(np.log(up / down) / (2 * STEP))
        return np.hstack(parts)

    def _balanced(self, rates: Array) -> Array | None:
        """Return the components' failure rates after one step towards the cheapest that meet the tightest limit.

        At that optimum (Lagrange's condition), a further share of the limit saves as much cost on one component as on
        any other. In a series system one step reaches it. Rates that a step leaves unchanged are the optimum. Return
        None if the new rates cannot be scaled to just meet the limits.
        """
        tightest = int(self._system.shares_used(rates).argmax())
        uses = np.maximum(self._elasticities(rates)[tightest], 1e-30)
        savings = self._curves.exponent * self._curves.costs(rates)
        worth = (savings / savings.sum()) / (uses / uses.sum())
        powers = 1 / (self._curves.exponent + self._powers)
        return self._just_meeting(rates * worth**powers, powers)

    def _refine_by_multipliers(self) -> float:
        """Improve the best rates by the method of multipliers, which copes where several limits bind.

        Return the relative change of cost in the last round.
        """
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
            if max(change, np.abs(prices - prices_before).max() / PENALTY) < CONVERGED:
                break
        return change

    def _least_penalised(self, start: Array, prices: Array) -> Array:
        """Return the rates near `start` that minimise the augmented Lagrangian of the logarithm of the cost.

        `prices` are the Lagrange multipliers, one for the logarithm of the share used of each limit.
        """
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
