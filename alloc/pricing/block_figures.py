"""The additive figures of a block's options, from the priced entries of its components."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import Effects
from alloc.pricing.gates import combine
from alloc.pricing.limits import CAPPED, DELAY, LCC, OF_ONE_ITEM, RATE, Limit, element_measure
from alloc.pricing.menu import Menu, Priced
from alloc.study.settings import just_above
from alloc.study.types import Study
from reliability.markov.gates import Repairable, repeated


@dataclass(frozen=True)
class Wanted:
    """The figures that some limits need."""

    summed: Sequence[Limit]
    """The limits that become rows."""
    bounds: Mapping[str, float]
    """By measure: limits on an element that one block decides. They rule options out, and need no row."""
    effects: Sequence[str]
    """The delay, and any passenger measure."""
    capped: Sequence[str]
    """Catalog columns."""
    of_elements: Sequence[str]
    """The measures that are of one element."""

    @cached_property
    def watched(self) -> dict[str, list[str]]:
        """By element: the prefixes of its measures, bounded or summed."""
        found: dict[str, list[str]] = {}
        for prefix, element in filter(None, map(element_measure, dict.fromkeys([*self.bounds, *self.of_elements]))):
            found.setdefault(element, []).append(prefix)
        return found

    @classmethod
    def of(cls, study: Study, limits: Sequence[Limit], also: Sequence[str] = ()) -> "Wanted":
        """`also` are measures on which there may be no limit."""
        summed, bounds = [], dict[str, float]()
        for limit in (limit for limit in limits if not limit.rule):
            if (of := element_measure(limit.measure)) and deciding_block(study, of[1]):
                bounds[limit.measure] = min(bounds.get(limit.measure, math.inf), just_above(limit.bound))
            else:
                summed.append(limit)
        measures = dict.fromkeys([DELAY, *(limit.measure for limit in summed), *also])
        return cls(
            summed,
            bounds,
            effects=[name for name in measures if name in Effects._fields],
            capped=[name.removeprefix(CAPPED) for name in measures if name.startswith(CAPPED)],
            of_elements=[name for name in measures if element_measure(name)],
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
    part_of, inside = dict(zip(components, parts, strict=True)), dict[str, Any]()

    def item(name: str) -> Repairable:
        element = study.elements[name]
        if element.children:
            children = [repeated(item(child), study.elements[child].quantity) for child in element.children]
            found = combine(study.settings, element, children)
        else:
            found = Repairable(part_of[name].rate, part_of[name].odds)
        for prefix in wanted.watched.get(name, ()):
            inside[prefix + name] = OF_ONE_ITEM[prefix](found) * study.items[name]
        return found

    whole = item(block)
    effects = parts[0].effects if components == [block] else menu.consequences.of_items(block, None, whole)
    values = {LCC: sum(part.lcc for part in parts), RATE: whole.rate * study.items[block]}
    values |= {name: getattr(effects, name) for name in wanted.effects}
    for prefix, element in filter(None, map(element_measure, wanted.of_elements)):
        is_above = element in study.ancestors[block]
        figure = OF_ONE_ITEM[prefix](whole) * study.items[block] if is_above else inside.get(prefix + element, 0.0)
        values[prefix + element] = figure + np.zeros_like(values[RATE])
    within_bounds = np.ones(np.shape(values[RATE]), dtype=bool)
    for measure in inside.keys() & wanted.bounds.keys():
        within_bounds &= inside[measure] <= wanted.bounds[measure]
    return Figures(values, within_bounds)
