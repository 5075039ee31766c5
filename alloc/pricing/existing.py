"""Prices today's equipment for the years until it is replaced: its payments, and the delay that it causes."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import Consequences
from alloc.pricing.entries import Entry
from alloc.pricing.structure import Items, Structure
from alloc.pricing.ways import way_for
from alloc.study.ledger import Payments, existing_payments, present_value
from alloc.study.types import Offer, Study
from reliability.markov.gates import Repairable

ScaleOf = Callable[[Offer], Any]
"""A function that gives the factor on the failure rate of some of today's equipment: a number, or one per sample."""


def kept_entry(study: Study, component: str) -> Entry:
    """Return the entry that keeps a component's existing equipment, which has the fewest copies or spares allowed."""
    offer = study.existing[component]
    return way_for(study, offer).entries(study, offer)[0]._replace(date=study.settings.horizon_years)


def todays_payments(study: Study, component: str, until: int, scale: Any = 1.0) -> list[Payments]:
    """Return the payments for a component's existing equipment until a date, or none if it has no such equipment."""
    if component not in study.existing:
        return []
    kept = kept_entry(study, component)
    failures = kept.running * study.settings.operating_hours_per_year * study.unit_rate(kept.offer) * scale
    return existing_payments(kept.offer, kept.bought, failures, until)


class TodaysEquipment:
    """The cost and delay of a study's existing equipment, for any date at which it may be replaced.

    A plan's delay is the mean of its years' delays, weighted by their discount factors. Today's equipment gives the
    years before a component's date. Those of a redundant group are all counted with one of its members.
    """

    def __init__(self, consequences: Consequences, structure: Structure) -> None:
        self._consequences, self._structure, self._study = consequences, structure, consequences.study
        settings = self._study.settings
        self._weights = (1 + settings.discount_rate) ** -np.arange(1.0, settings.horizon_years + 1) / settings.annuity
        self._as_stated: dict[tuple[str, int], tuple[Any, Any]] = {}

    def later_share(self, date: int) -> float:
        """Return the weight in a plan's mean delay of the years from a date to the horizon."""
        return float(self._weights[date:].sum()) if date else 1.0

    def until(self, component: str, dates: list[int], scale_of: ScaleOf) -> list[tuple[Any, Any]]:
        """Return, for each date, the present cost and the part of the mean delay of a component's years before it."""
        blocks = self._blocks_counted_with.get(component, [])
        names = {component, *(name for block in blocks for name in self._study.blocks[block])}
        scales = {name: scale_of(self._study.existing[name]) for name in names}
        if any(np.any(scale != 1) for scale in scales.values()):
            return self._until(component, dates, scales)
        if unknown := [date for date in dates if (component, date) not in self._as_stated]:
            figures = self._until(component, unknown, dict.fromkeys(names, 1.0))
            self._as_stated |= {(component, date): each for date, each in zip(unknown, figures, strict=True)}
        return [self._as_stated[component, date] for date in dates]

    def yearly_delays(self, block: str, years: int, scales: Mapping[str, Any] | None = None) -> Array:
        """Return the delay of a lone component or redundant group in each of the first `years`, as it is today.

        The first axis is the years. `scales` has any factor on each component's rate, with an axis for any samples.
        """
        study, components = self._study, self._study.blocks[block]
        shape = np.shape(scales[components[0]]) if scales else ()
        if not years or not all(name in study.existing for name in components):
            return np.zeros((years, *shape))
        grows = any(study.existing[name].rate_growth for name in components)
        ages = np.arange(years if grows else 1).reshape(-1, *[1] * len(shape))
        items, effects = dict[str, Repairable](), None
        for name in components:
            kept = kept_entry(study, name)
            rate = study.unit_rate(kept.offer) * (1 + kept.offer.rate_growth) ** ages * (scales[name] if scales else 1)
            unit = Repairable(rate, rate * (kept.offer.mttr_hours or 0.0))
            items[name], effects = kept.way.price(self._consequences, kept, [unit])
        if components != [block] or effects is None:
            quantities = {name: study.quantity(study.existing[name]) for name in components}
            effects = self._consequences.of_group(block, Items(self._structure, items, quantities))
        return np.broadcast_to(effects.delay_hours, (years, *shape))

    def _until(self, component: str, dates: list[int], scales: Mapping[str, Any]) -> list[tuple[Any, Any]]:
        study, blocks = self._study, self._blocks_counted_with.get(component, [])
        yearly = [self.yearly_delays(block, max(dates), scales) for block in blocks]
        return [
            (
                present_value(todays_payments(study, component, date, scales[component]), study.settings),
                sum(np.tensordot(self._weights[:date], delays[:date], 1) for delays in yearly),
            )
            for date in dates
        ]

    @cached_property
    def _blocks_counted_with(self) -> dict[str, list[str]]:
        """The lone component or the groups whose earlier delay is counted with each component, by its name."""
        study, found = self._study, dict[str, list[str]]()
        for block, components in study.blocks.items():
            if all(name in study.existing for name in components):
                own = (name for name in components if study.block_of[name] == block)
                found.setdefault(next(own, components[0]), []).append(block)
        return found
