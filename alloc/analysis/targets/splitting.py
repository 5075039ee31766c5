"""The classic ways to split a failure rate down a structure (MIL-HDBK-338B, section 6.3)."""

import math
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from scipy.optimize import brentq

from alloc.analysis.targets.references import running_items
from alloc.arrays import Array
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.gates import combine
from alloc.pricing.menu import Menu
from alloc.pricing.structure import Items
from alloc.study.problems import Findings
from alloc.study.types import NETWORK, OR, Element, Reference, Study
from reliability.markov.gates import Repairable, repeated

EQUAL, ARINC, AGREE, FEASIBILITY = "equal", "arinc", "agree", "feasibility"
NEEDS = {
    AGREE: "modules",
    FEASIBILITY: "a rating",
    ARINC: "a reference_failure_rate above 0, or a reference_mtbf_hours,",
}
"""The input that each apportionment method needs from the Structure sheet, in the error message's words."""
MOST_DECADES = 25
SMALLEST = 1e-300
SAME_DOWN_TIME = 1e-9


def solve_for_one(ratio_at: Callable[[float], float], start: float) -> float | None:
    """Return the argument at which a rising, positive function equals 1, to full precision.

    Return None if there is none within MOST_DECADES powers of ten of `start`. The search works in logarithms, where it
    takes few steps because rates are nearly powers of one another.
    """

    @cache
    def excess(decades: float) -> float:
        return math.log(max(ratio_at(start * 10**decades), SMALLEST))

    is_below = excess(0) < 0
    step = 1 if is_below else -1
    for near in range(0, step * MOST_DECADES, step):
        if (excess(near + step) < 0) != is_below:
            return float(start * 10 ** brentq(excess, near, near + step, xtol=1e-15, rtol=1e-15))
    return None


class Splitter:
    """An apportionment of a system's failure rate among its components, by a classic method such as ARINC or AGREE.

    A group's rate is shared among its children in proportion to their weights, and a child's share covers all the
    installed pieces of that child. Under ARINC, the rate of each piece of equipment is instead in proportion to its
    baseline rate, and a group that has a baseline rate in place of its components is split equally. The constructor
    raises InputError if the study lacks the method's inputs.
    """

    def __init__(self, menu: Menu, known: Mapping[str, Reference], method: str, findings: Findings) -> None:
        self._menu = menu
        self._study = study = menu.study
        self._down_hours = {name: _mean_repair_hours(study, known, name) for name in study.elements}
        self._weights: dict[str, float] = {}
        self._references: dict[str, float] = {}
        self._source_of: dict[str, str] = {}
        """The element whose reference rate each component follows, under arinc."""
        if method == ARINC:
            self._find_references(known, findings)
        elif method != EQUAL:
            self._weights = _WeightFinder(study, method, findings).weights
        findings.raise_errors()

    def rates(self, scale: float) -> Array:
        """Apportion the total failure rate `scale`, and return the rate for one unit of each component.

        The rates rise with `scale`. The system's failure rate that results from them is near `scale`, but need not
        equal it.
        """
        found = self._by_references(scale) if self._references else self._split(self._study.system.name, scale)
        return np.array([found[name] for name in self._study.components])

    def update_down_times(self, plan: Evaluation) -> bool:
        """Store the mean down time of each member of a redundant group, as evaluated in `plan`.

        Return whether any differs from the value stored before by more than the relative tolerance SAME_DOWN_TIME.
        """
        groups = [element for element in self._study.elements.values() if element.is_redundant_group]
        learnt = {child: float(plan.items[child].down_hours) for group in groups for child in group.children}
        before = [self._down_hours[name] for name in learnt]
        self._down_hours |= learnt
        return not np.allclose(before, list(learnt.values()), rtol=SAME_DOWN_TIME, atol=0)

    def _find_references(self, known: Mapping[str, Reference], findings: Findings) -> None:
        """Record where each component gets its baseline failure rate for ARINC apportionment.

        That is the component itself if it has one, or else the nearest enclosing group that does. Add an error to
        `findings` for a component with neither, and a warning for a group's rate that is not used.
        """
        study = self._study
        given = {name: each.rate.value for name, each in known.items() if each.rate and each.rate.value}
        for component in study.components:
            upward = (component, *reversed(study.ancestors[component]))
            source = next((name for name in upward if name in given), None)
            if source is None:
                _report_missing_figure(findings, study.elements[component], ARINC)
            else:
                self._source_of[component] = source
                self._references[source] = given[source]
        for name in given:
            if name not in self._references:
                message = "This group's reference rate is not used, since its components have their own."
                findings.warn(study.elements[name].origin, "element", message)

    def _by_references(self, scale: float) -> dict[str, float]:
        """Return the failure rate of one piece of each component, by ARINC apportionment.

        The total rate `scale` is shared in proportion to the baseline failure rates.
        """
        total = sum(self._references.values())
        found: dict[str, float] = {}
        for name, reference in self._references.items():
            rate = scale * reference / total
            below = self._split(name, rate) if self._study.elements[name].children else {name: rate}
            found |= {component: own for component, own in below.items() if self._source_of[component] == name}
        return found

    def _split(self, name: str, item_rate: float) -> dict[str, float]:
        """Apportion the failure rate `item_rate` of one instance of the group or component `name` to its components.

        Return the rate of one piece of each component, by name. A component that appears in several branches gets the
        lowest of the rates apportioned to it.
        """
        element = self._study.elements[name]
        if not element.children:
            return {name: self._unit_rate(name, item_rate)}
        found: dict[str, float] = {}
        for child, child_rate in self._children_rates(element, item_rate).items():
            for component, rate in self._split(child, child_rate).items():
                found[component] = min(rate, found.get(component, math.inf))
        return found

    def _children_rates(self, group: Element, item_rate: float) -> dict[str, float]:
        """Apportion a group's failure rate, `item_rate`, among its direct children in proportion to their weights.

        Both `item_rate` and the rates returned are for a single instance, however many are installed.
        """
        weights = {child: self._weights.get(child, 1.0) for child in group.children}

        def rates_at(scale: float) -> dict[str, float]:
            return {child: scale * weight / self._study.elements[child].quantity for child, weight in weights.items()}

        in_series = item_rate / sum(weights.values())
        if group.gate == OR:
            return rates_at(in_series)
        redundant = solve_for_one(lambda scale: self._group_rate(group, rates_at(scale)) / item_rate, in_series)
        return rates_at(redundant or in_series)

    def _group_rate(self, group: Element, rates: Mapping[str, float]) -> float:
        """Return a group's failure rate, given the failure `rates` of its direct children by name.

        Each rate is for a single instance, however many are installed. If the group is a network whose links share
        parts, the links are taken to be in series.
        """
        structure = self._menu.structure
        items = {child: Repairable(rate, rate * self._down_hours[child]) for child, rate in rates.items()}
        wholes = [repeated(item, self._study.elements[child].quantity) for child, item in items.items()]
        if group.gate != NETWORK:
            return float(combine(self._study.settings, group, wholes).rate)
        if set(structure.logic((group.name,), open_up=True).members) <= items.keys():
            return float(Items(structure, items)[group.name].rate)
        return float(sum(whole.rate for whole in wholes))

    def _unit_rate(self, component: str, item_rate: float) -> float:
        """Return the failure rate of one unit at which its whole redundant set, or fleet, fails at `item_rate`."""
        entry = self._menu.entries[self._menu.span[component][0]]
        if entry.units == 1:
            return item_rate * entry.items / entry.running

        def rate_of_copies(rate: float) -> float:
            unit = Repairable(rate, rate * (entry.offer.mttr_hours or 0.0))
            item, _ = entry.way.price(self._menu.consequences, entry, [unit])
            return float(item.rate)

        return solve_for_one(lambda rate: rate_of_copies(rate) / item_rate, item_rate) or item_rate


class _WeightFinder:
    """Finds the `weights` in proportion to which each group's failure rate is apportioned to its children.

    Under AGREE apportionment, an element's weight is its count of modules ÷ its importance. Under feasibility-of-
    objectives apportionment, it is the user's `rating`, the product of that method's four scores. Either is multiplied
    by the number of instances of the element in its parent.

    A group with no count or rating uses the sum of its children's weights in place of one. If none of a group's
    children has one, they share its rate equally, apart from any division by importance.
    """

    def __init__(self, study: Study, method: str, findings: Findings) -> None:
        self._study = study
        self._method = method
        self._findings = findings
        self.weights: dict[str, float] = {}
        self._weigh_children(study.system)

    def _weigh_children(self, group: Element) -> float | None:
        """Record each child's weight for apportioning the group's failure rate, and return the sum of the weights.

        Weights come from each element's count of modules under the AGREE method, and otherwise from the relative weight
        that the user gives it as `rating`. If the group has a parent and nothing under the group has that figure, the
        children are weighted equally, apart from any AGREE importance factor, and None is returned.
        """
        children = [self._study.elements[name] for name in group.children]
        weights = [self._weight(child) for child in children]
        if group.parent and not any(weights):
            self.weights |= {child.name: 1 / self._importance(child) for child in children}
            return None
        for child, weight in zip(children, weights, strict=True):
            if weight is None:
                _report_missing_figure(self._findings, child, self._method)
            else:
                self.weights[child.name] = weight
        return sum(filter(None, weights))

    def _weight(self, element: Element) -> float | None:
        """Return the element's weight, in proportion to which it gets a share of its parent's failure rate.

        AGREE apportionment uses the element's count of modules. Feasibility-of-objectives apportionment uses its
        `rating`, the product of that method's four scores. Return None if the figure needed is given neither for the
        element nor for anything below it.
        """
        stated = element.reference.modules if self._method == AGREE else element.reference.rating
        of_children = self._weigh_children(element) if element.children else None
        of_one_item = stated or of_children
        if of_one_item is None:
            return None
        number = running_items(self._study, element.name) / self._study.parent_items(element.name)
        return number * of_one_item / self._importance(element)

    def _importance(self, element: Element) -> float:
        stated = element.reference.importance
        return stated if self._method == AGREE and stated else 1.0


def _mean_repair_hours(study: Study, known: Mapping[str, Reference], name: str) -> float:
    """Return the mean of the baseline MTTRs of the components under the element `name`, in hours.

    It is a first estimate of how long the element is down after a failure. A component with no MTTR counts as 0.
    """
    components = study.components_of(name) if study.elements[name].children else (name,)
    return float(np.mean([known[each].mttr_hours or 0.0 for each in components]))


def _report_missing_figure(findings: Findings, element: Element, method: str) -> None:
    findings.error(element.origin, "element", f"The {method} method needs {NEEDS[method]} for this element.")
