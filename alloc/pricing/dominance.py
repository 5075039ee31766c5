"""Finds the Pareto-optimal (non-dominated) points among points that are compared on several criteria.

Comparisons use no tolerance, so no point is dropped for being merely close to another.
"""

import numpy as np

from alloc.arrays import Array

MOST_IN_MANY_CRITERIA = 3_000
"""The most points that are compared, by default, where there are more than four criteria."""


def staircase(first: Array, second: Array) -> Array:
    """Return the indices of the points that no other beats on two criteria, by rising `first`.

    Lower is better in both criteria. Of equal points, one is kept.
    """
    order = first.argsort(kind="stable")
    falling = second[order]
    keep = np.ones(len(order), dtype=bool)
    np.less(falling[1:], np.minimum.accumulate(falling)[:-1], out=keep[1:])
    order = order[keep]
    rising = first[order]
    keep = np.ones(len(order), dtype=bool)
    np.not_equal(rising[:-1], rising[1:], out=keep[:-1])
    return order[keep]


def nondominated(criteria: Array, kinds: Array | None = None, most_compared: int = MOST_IN_MANY_CRITERIA) -> Array:
    """Return the indices of the rows of `criteria` that no row of the same kind beats. Lower figures are better.

    Two rows are of one kind if their rows of whole numbers in `kinds` are equal, or if `kinds` is None. Beaten rows are
    kept too where there are over 30 criteria, or over four criteria and more than `most_compared` rows.
    """
    if len(criteria) < 2:
        return np.arange(len(criteria))
    if criteria.shape[1] > 2:
        criteria = criteria[:, (criteria != criteria[0]).any(axis=0)]
    if criteria.shape[1] < 2:
        criteria = np.column_stack([criteria, np.zeros((len(criteria), 2 - criteria.shape[1]))])
    labels = None if kinds is None else _labels(kinds)
    if criteria.shape[1] == 2 and labels is None:
        return staircase(criteria[:, 0], criteria[:, 1])
    if labels is None:
        return _in_many_criteria(criteria, most_compared)
    if criteria.shape[1] == 2:
        # Ranks are offset so that each kind lies below and to the right of the last, and no kind beats another.
        first, second = (np.unique(column, return_inverse=True)[1] for column in criteria.T)
        return staircase(first + labels * len(labels), second - labels * len(labels))
    order = np.argsort(labels, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return np.concatenate(
        [group[_in_many_criteria(criteria[group], most_compared)] if len(group) > 1 else group for group in groups]
    )


def _in_many_criteria(criteria: Array, most_compared: int) -> Array:
    """Return the indices of the Pareto-optimal rows of `criteria`, in which lower is better in every column.

    All the indices are returned where comparing would be too slow: with over 30 columns, or with over four columns and
    more than `most_compared` rows.
    """
    import moocore

    count, width = criteria.shape
    if width > 30 or (width > 4 and count > most_compared):  # too slow to compare; keeping all is always safe
        return np.arange(len(criteria))
    return np.flatnonzero(moocore.is_nondominated(np.ascontiguousarray(criteria)))


def _labels(kinds: Array) -> Array | None:
    """Return an integer label for each row of `kinds`, such that only identical rows share a label.

    Return None if all the rows are identical.
    """
    varying = kinds[:, (kinds != kinds[0]).any(axis=0)].astype(np.int64)
    if not varying.shape[1]:
        return None
    labels = np.zeros(len(kinds), dtype=np.int64)
    for column in (varying - varying.min(axis=0)).T:
        if labels.max() > 2**40:
            labels = np.unique(labels, return_inverse=True)[1]
        labels = labels * (column.max() + 1) + column
    return np.unique(labels, return_inverse=True)[1]
