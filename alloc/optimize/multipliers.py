"""Lagrange multipliers for the rows. Any that are not negative give a valid bound; good ones give a tight one."""

import numpy as np

from alloc.arrays import Array
from alloc.optimize.knapsack import Knapsack

JOINT_FROM_OPTIONS = 150


def multipliers(problem: Knapsack, cost: Array) -> Array:
    prices = np.zeros(len(problem.rows))
    priced = [i for i, row in enumerate(problem.rows) if row.measure]
    for i in priced:
        others = cost + sum(prices[j] * problem.rows[j].figures for j in priced if prices[j])
        prices[i] = _one_row(problem, others, problem.rows[i].figures, problem.rows[i].bound)
    if len(priced) > 1 and prices[priced[1:]].any() and len(cost) >= JOINT_FROM_OPTIONS:
        use = np.column_stack([problem.rows[i].figures for i in priced])
        prices[priced] = _jointly(problem, cost, use, np.array([problem.rows[i].bound for i in priced]), prices[priced])
    return prices


def _one_row(problem: Knapsack, cost: Array, use: Array, bound: float) -> float:
    """The dual is concave and piecewise linear: intersect a rising and a falling piece until they meet on it."""
    over = problem.lowest(cost)
    if use[over].sum() <= bound:
        return 0.0
    under, price = problem.lowest(use), 0.0
    for _ in range(60):
        saved = (use[over] - use[under]).sum()
        if saved <= 0:
            break
        price, before = max(0.0, float((cost[under] - cost[over]).sum() / saved)), price
        if abs(price - before) <= 1e-12 * price:
            break
        picks = problem.lowest(cost + price * use)
        over, under = (picks, under) if use[picks].sum() > bound else (over, picks)
    return price * (1 + 1e-11)  # just on the side where the cheapest picks meet the row


def _jointly(problem: Knapsack, cost: Array, use: Array, bounds: Array, start: Array) -> Array:
    """Cutting planes on the dual, in units of each figure's whole range."""
    import highspy

    cost_range = float((problem.most(cost) - problem.least(cost)).sum()) or 1.0
    use_range, count = (problem.most(use) - problem.least(use)).sum(axis=0), len(bounds)
    if not use_range.all():
        return start
    master = highspy.Highs()
    master.setOptionValue("output_flag", False)
    master.addVars(count + 1, np.append(np.zeros(count), -np.inf), np.append(np.full(count, 1e4), np.inf))
    master.changeColCost(count, -1.0)
    floor, prices, best, best_value = problem.least(cost).sum(), start, start, -np.inf
    for _ in range(20 + 10 * count):
        picks = problem.lowest(cost + use @ prices)
        level, excess = (cost[picks].sum() - floor) / cost_range, use[picks].sum(axis=0) - bounds
        if (value := level + prices @ excess / cost_range) > best_value:
            best, best_value = prices, value
        master.addRow(
            -np.inf, level, count + 1, np.arange(count + 1, dtype=np.int32), np.append(-excess / use_range, 1)
        )
        master.run()
        *scaled, ceiling = master.getSolution().col_value
        if ceiling - best_value < 1e-9 or best_value > 1:
            break
        prices = np.maximum(scaled, 0.0) * cost_range / use_range
    return best
