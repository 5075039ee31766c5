"""The additive figures of a block's options, from the priced entries of its components."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import Effects
from alloc.pricing.gates import combine
from alloc.pricing.limits import CAPPED, DELAY, ELEMENT_RATE, LCC, RATE, Limit
from alloc.pricing.menu import Menu, Priced
from alloc.study.settings import just_above
from alloc.study.types import Study
from reliability.markov.gates import Repairable, repeated


@dataclass(frozen=True)
class Wanted:
    """The figures that some limits need."""

    summed: Sequence[Limit]
    """The limits that become rows."""
    rate_bounds: Mapping[str, float]
    """Limits on an element that one block decides. They rule options out, and need no row."""
    effects: Sequence[str]
    """The delay, and any passenger measure."""
    capped: Sequence[str]
    """Catalog columns."""
    elements: Sequence[str]
    """Those whose rate is a measure."""

    @classmethod
    def of(cls, study: Study, limits: Sequence[Limit], also: Sequence[str] = ()) -> "Wanted":
        """`also` are measures on which there may be no limit."""
        summed, rate_bounds = [], dict[str, float]()
        for limit in (limit for limit in limits if not limit.rule):
            element = limit.measure.removeprefix(ELEMENT_RATE)
            if limit.measure.startswith(ELEMENT_RATE) and deciding_block(study, element):
                rate_bounds[element] = min(rate_bounds.get(element, math.inf), just_above(limit.bound))
            else:
                summed.append(limit)
        measures = dict.fromkeys([DELAY, *(limit.measure for limit in summed), *also])
        return cls(
            summed,
            rate_bounds,
            effects=[name for name in measures if name in Effects._fields],
            capped=[name.removeprefix(CAPPED) for name in measures if name.startswith(CAPPED)],
            elements=[name.removeprefix(ELEMENT_RATE) for name in measures if name.startswith(ELEMENT_RATE)],
        )


class Figures(NamedTuple):
    values: dict[str, Array]
    """By measure, for those that depend on failure rates."""
    within_bounds: Array


def deciding_block(study: Study, element: str) -> str | None:
    """The block that the element is, or lies in."""
    return next((name for name in (*study.ancestors[element], element) if name in study.blocks), None)


def block_figures(menu: Menu, wanted: Wanted, block: str, parts: Sequence[Priced]) -> Figures:
    """`parts` has, for each component of the block in turn, its entry in each option. Their arrays may broadcast."""
    study, components = menu.study, menu.study.blocks[block]
    part_of, rates = dict(zip(components, parts, strict=True)), dict[str, Any]()

    def item(name: str) -> Repairable:
        element = study.elements[name]
        if element.children:
            children = [repeated(item(child), study.elements[child].quantity) for child in element.children]
            found = combine(study.settings, element, children)
        else:
            found = Repairable(part_of[name].rate, part_of[name].odds)
        if name == block or name in wanted.rate_bounds or name in wanted.elements:
            rates[name] = found.rate * study.items[name]
        return found

    whole = item(block)
    effects = parts[0].effects if components == [block] else menu.consequences.of_items(block, None, whole)
    values = {LCC: sum(part.lcc for part in parts), RATE: rates[block]}
    values |= {name: getattr(effects, name) for name in wanted.effects}
    for element in wanted.elements:
        rate = rates[block] if element in study.ancestors[block] else rates.get(element, 0.0)
        values[ELEMENT_RATE + element] = rate + np.zeros_like(rates[block])
    within_bounds = np.ones(np.shape(rates[block]), dtype=bool)
    for element in rates.keys() & wanted.rate_bounds.keys():
        within_bounds &= rates[element] <= wanted.rate_bounds[element]
    return Figures(values, within_bounds)
