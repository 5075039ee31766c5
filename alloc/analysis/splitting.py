"""The classic ways to split a failure rate down a structure (MIL-HDBK-338B, section 6.3)."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from scipy.optimize import brentq

from alloc.arrays import Array
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.gates import combine
from alloc.pricing.menu import Menu
from alloc.pricing.structure import Items
from alloc.study.problems import Findings
from alloc.study.types import NETWORK, OR, Element, Reference
from reliability.markov.gates import Repairable, repeated

MOST_DECADES = 25
COLUMNS = {"agree": "modules", "feasibility": "rating", "arinc": "reference_failure_rate or reference_mtbf_hours"}


def rising_root(function: Callable[[float], float], start: float) -> float | None:
    """Where a rising function of a positive number is 0, if it is anywhere near `start`."""
    factor = 10.0 if function(start) < 0 else 0.1
    for _ in range(MOST_DECADES):
        if (function(start * factor) < 0) != (factor > 1):
            ends = sorted((start, start * factor))
            return float(brentq(function, *ends, xtol=1e-300, rtol=1e-15))
        start *= factor
    return None


class Splitter:
    """Siblings' rates, each with its own quantity, are in proportion to their weights. Under arinc, all units' are."""

    def __init__(self, menu: Menu, known: Mapping[str, Reference], method: str) -> None:
        self._menu, self._study, self._known, self._method = menu, menu.study, known, method
        self._findings, self._weights = Findings(), dict[str, float]()
        self._down_hours = {name: self._usual_repair(name) for name in self._study.elements}
        if method == "arinc":
            self._anchors = dict.fromkeys(filter(None, map(self._nearest_reference, self._study.components)))
        else:
            self._weigh_children(self._study.system)
        self._findings.raise_errors()

    def rates(self, scale: float) -> Array:
        """Of one unit of each component. They rise with `scale`, which is near the system's rate."""
        found: dict[str, float] = {}
        if self._method == "arinc":
            references = {name: rate.value for name in self._anchors if (rate := self._known[name].rate)}
            for name, reference in references.items():
                own = scale * reference / sum(references.values())
                if not self._study.elements[name].children:
                    found[name] = own
                    continue
                below = self._split(name, own)
                found |= {each: below[each] for each in below if self._nearest_reference(each) == name}
        else:
            found = self._split(self._study.system.name, scale)
        return np.array([found[name] for name in self._study.components])

    def learn(self, plan: Evaluation) -> None:
        self._down_hours = {name: float(item.down_hours) for name, item in plan.items.items()}

    def _split(self, name: str, item_rate: float) -> dict[str, float]:
        """A shared component gets the lowest rate that any of its places asks."""
        element, found = self._study.elements[name], dict[str, float]()
        if not element.children:
            return {name: self._unit_rate(name, item_rate)}
        shares = {child: self._weights.get(child, 1.0) for child in element.children}
        scale = item_rate / sum(shares.values())
        if element.gate != OR:
            scale = rising_root(lambda each: self._group_rate(element, shares, each) / item_rate - 1, scale) or scale
        for child, share in shares.items():
            for component, rate in self._split(child, scale * share / self._study.elements[child].quantity).items():
                found[component] = min(rate, found.get(component, math.inf))
        return found

    def _group_rate(self, group: Element, shares: Mapping[str, float], scale: float) -> float:
        elements, structure = self._study.elements, self._menu.structure
        rates = {child: scale * share / elements[child].quantity for child, share in shares.items()}
        items = {child: Repairable(rate, rate * self._down_hours[child]) for child, rate in rates.items()}
        if group.gate != NETWORK:
            wholes = [repeated(item, elements[child].quantity) for child, item in items.items()]
            return float(combine(self._study.settings, group, wholes).rate)
        if set(structure.logic((group.name,), open_up=True).members) <= items.keys():
            return float(Items(structure, items)[group.name].rate)
        return scale * sum(shares.values())  # links that share parts are split as if in series

    def _unit_rate(self, component: str, item_rate: float) -> float:
        entry = self._menu.entries[self._menu.span[component][0]]
        if entry.units == 1:
            return item_rate * self._study.items[component] / entry.running

        def excess(rate: float) -> float:
            unit = Repairable(rate, rate * (entry.offer.mttr_hours or 0.0))
            return float(entry.way.price(self._menu.consequences, entry, [unit])[0].rate) / item_rate - 1

        return rising_root(excess, item_rate) or item_rate

    def _usual_repair(self, name: str) -> float:
        return float(np.mean([self._known[each].mttr_hours or 0.0 for each in self._study.components_of(name)]))

    def _nearest_reference(self, component: str) -> str | None:
        """Under a group that has the reference, the split is equal."""
        path = (component, *reversed(self._study.ancestors[component]))
        name = next((each for each in path if (rate := self._known[each].rate) and rate.value), None)
        if name is None:
            self._refuse(component)
        return name

    def _weigh_children(self, group: Element) -> float | None:
        """Returns their sum. Where none of them has a weight but the group has, they are equal."""
        weights = {child: self._weight(self._study.elements[child]) for child in group.children}
        if self._method == "equal" or (not any(weights.values()) and group.parent):
            return None
        for child, weight in weights.items():
            self._weights[child] = weight or self._refuse(child)
        return sum(filter(None, weights.values()))

    def _weight(self, element: Element) -> float | None:
        of_children, own = self._weigh_children(element) if element.children else None, self._known[element.name]
        weight = (own.modules if self._method == "agree" else own.rating) or of_children
        return weight and element.quantity * weight / (own.importance or 1.0 if self._method == "agree" else 1.0)

    def _refuse(self, name: str) -> float:
        message = f"The {self._method} method needs {COLUMNS[self._method]} for this element."
        self._findings.error(self._study.elements[name].origin, "element", message)
        return 1.0
