"""The convex corners of a cost-delay front: the plans that have the least total cost at some price of delay."""

import numpy as np

from alloc.arrays import Array
from alloc.study.settings import TOLERANCE


def convex_corners(lcc: Array, delay: Array) -> Array:
    """Return the indices of the corners of the lower convex hull, given points by rising cost and falling delay.

    A point on a straight edge, within the tolerance, is no corner.
    """
    points = np.arange(len(lcc))
    while len(points) > 2:
        cost, saved = np.diff(lcc[points]), -np.diff(delay[points])
        above = cost[:-1] * saved[1:] > cost[1:] * saved[:-1] * (1 + 1e-9)
        points = np.delete(points, np.flatnonzero(above) + 1)
        if above.sum() <= len(points) // 20:
            break
    costs, delays = lcc[points].tolist(), delay[points].tolist()
    kept: list[int] = []
    for last in range(len(points)):
        while len(kept) > 1:
            first, middle = kept[-2:]
            price = (costs[last] - costs[first]) / (delays[first] - delays[last])
            edge = costs[first] + price * delays[first]
            if costs[middle] + price * delays[middle] < edge - TOLERANCE * abs(edge):
                break
            kept.pop()
        kept.append(last)
    return points[kept]


def break_prices(lcc: Array, delay: Array) -> Array:
    """Return the price per hour of delay at which each plan ties with the next on cost + price × delay.

    The plans are the corners of the convex hull of a cost-delay front, by rising cost.
    """
    return np.asarray(np.diff(lcc) / -np.diff(delay))
