"""Tables of the ways to buy several components, with a row for each combination and a column for each component."""

import math
from collections.abc import Sequence

import numpy as np

from alloc.arrays import Array
from alloc.pricing.menu import Menu
from alloc.study.problems import InputError, Problem
from alloc.study.types import Study

MAX_COMBINATIONS = 5_000_000
MAX_CELLS = 80_000_000
"""The most combinations × components that one table may have."""


def entries_of(menu: Menu, component: str, allowed: Array) -> Array:
    """Return the indices in `menu.entries` of the ways to buy this component for which the mask `allowed` is true."""
    span = menu.span[component]
    return span.start + np.flatnonzero(allowed[span.start : span.stop]).astype(np.int32)


def allowed_by_date(menu: Menu, components: Sequence[str], allowed: Array) -> list[Array]:
    """Return the mask `allowed` once for each date of these components, narrowed to the purchases at that date.

    The components are installed together, so each of their combinations lies within one of the masks.
    """
    dates = menu.study.dates_of(components[0])
    return [allowed & (menu.dates == date) for date in dates] if dates[1:] else [allowed]


def all_combinations(entries: Sequence[Array]) -> Array:
    """Return the Cartesian product of these integer arrays, with a row for each combination and a column per array."""
    sizes = [len(each) for each in entries]
    members = np.empty((math.prod(sizes), len(entries)), dtype=np.int32)
    for column, each in enumerate(entries):
        members[:, column] = np.tile(np.repeat(each, math.prod(sizes[column + 1 :])), math.prod(sizes[:column]))
    return members


def totals(figures: Array, members: Array) -> Array:
    """Return the total of a quantity, such as cost, for each combination of ways to buy some components.

    Each row of `members` is a combination, and holds indices into the last axis of `figures`.
    """
    total = np.zeros((*figures.shape[:-1], len(members)), dtype=figures.dtype)
    for column in members.T:
        total += figures[..., column]
    return total


def is_too_large(combinations: int, components: int) -> bool:
    """Return whether a table of this many combinations of this many components is too large to list."""
    return combinations > MAX_COMBINATIONS or combinations * components > MAX_CELLS


def refuse_if_too_large(study: Study, blocks: Sequence[str], combinations: int, components: int) -> None:
    if is_too_large(combinations, components):
        raise too_many(study, blocks, combinations)


def too_many(study: Study, blocks: Sequence[str], combinations: int) -> InputError:
    """Return the error that the groups or components in `blocks` have too many combinations of offers.

    `combinations` is the number that would have to be evaluated. The message suggests how to reduce it.
    """
    count = f"{combinations:,}" if combinations < 10**15 else f"about 1e{round(math.log10(combinations))}"
    origin, what = study.elements[blocks[0]].origin, f"{count} combinations of offers, too many to price"
    if len(blocks) > 1:
        message = (
            f'"{blocks[0]}" and {len(blocks) - 1:,} other blocks share elements, so their joint failure rate and '
            f"availability have {what}. Choose by delay, and limit each block on its own."
        )
    else:
        message = (
            f'"{blocks[0]}" has {what}, and no bound that we can prove rules out enough of them. '
            "Make identical members one component with units, split the group, or ban or remove some offers."
        )
    return InputError([Problem(origin.file, origin.cell("element"), message)])
