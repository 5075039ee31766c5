"""Each component's share of the delay and its Birnbaum importance, and the smallest cut sets."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import DELAY
from alloc.pricing.evaluation import Evaluation
from alloc.results.decisions import CutSet, Importance
from alloc.study.settings import LAI
from alloc.study.types import NETWORK, OR, Element
from reliability.markov.gates import critical_probability
from reliability.structure.measures import birnbaum, smallest_cut_sets

MOST_CUT_SETS = 15
"""The most cut sets (members whose joint failure brings a group down) that are listed for one group."""


def importances(plan: Evaluation) -> tuple[Importance, ...]:
    """Return each component's share of the purchase plan's delay, and its Birnbaum importance.

    A group's delay is shared by how often each member's failure is the one that brings the group down.

    Birnbaum's measure is the chance that the system works if, and only if, the component does; a component with no
    repair time counts as always up. The measure is None if the study's `rules` setting is `lai`, since Lai's method
    combines failure rates without probabilities.
    """
    study, total = plan.menu.study, plan.total(DELAY)
    delay, critical_to_system = dict.fromkeys(study.components, 0.0), dict[str, float]()

    @cache
    def members_of(name: str) -> tuple[Sequence[str], Array, Array]:
        return _members(plan, study.elements[name])

    def share_out(name: str, hours: float) -> None:
        """Share these hours of an element's delay among the components within it."""
        if name in delay:
            delay[name] += hours
            return
        members, _, causes = members_of(name)
        for member, share in zip(members, (causes / (causes.sum() or 1)).tolist(), strict=True):
            share_out(member, hours * share)

    def pass_down(name: str, importance: float) -> None:
        """Record an element's Birnbaum importance, and from it work out those of the elements within it."""
        critical_to_system[name], group = importance, study.elements[name]
        if group.children:
            members, critical, _ = members_of(name)
            others_up = (1 + float(plan.items[name].odds)) ** (1 - plan.items.quantity(name))
            for member, chance in zip(members, critical.tolist(), strict=True):
                pass_down(member, importance * others_up * chance)

    for block, effects in plan.effects.items():
        share_out(block, float(effects.delay_hours))
    if study.settings.rules != LAI:
        pass_down(study.system.name, 1.0)
    return tuple(
        Importance(name, delay[name], delay[name] / (total or 1), critical_to_system.get(name))
        for name in study.components
    )


def _members(plan: Evaluation, group: Element) -> tuple[Sequence[str], Array, Array]:
    """Return a group's independent members, the chance that each is critical, and how often each fails the group.

    A member is critical when the group works if, and only if, that member does. The last array holds relative weights,
    in proportion to how often each member's failure brings the group down. The chances have no meaning if the study's
    `rules` setting is `lai`, since Lai's method uses no probabilities.
    """
    structure = plan.menu.structure
    logic = structure.logic((group.name,), open_up=True) if structure.needs_diagram(group) else None
    members = logic.members if logic else group.children
    rates, odds = (np.array(figures, dtype=float) for figures in zip(*map(plan.items.whole, members), strict=True))
    if logic:
        critical = np.array(birnbaum(logic.diagram, odds.tolist()))
        return members, critical, critical * rates / (1 + odds)
    if plan.menu.study.settings.rules == LAI:
        causes = np.where(rates == rates.max(), 1.0, 0.0) if group.gate == OR else np.ones(len(rates))
        return members, odds, causes
    return members, *_critical(group, rates, odds)


def cut_sets(plan: Evaluation) -> tuple[CutSet, ...]:
    """Return the smallest minimal cut sets, with their probabilities, of the system's more complex groups.

    Those are the networks, and the groups with a member that appears more than once in the system's structure.
    """
    study, found = plan.menu.study, []
    for block, components in study.blocks.items():
        is_shared = any(each in study.shared for name in components for each in (name, *study.above[name]))
        if components != [block] and (is_shared or study.elements[block].gate == NETWORK):
            logic = plan.menu.structure.logic((block,), open_up=True)
            down = [float(odds / (1 + odds)) for _, odds in map(plan.items.whole, logic.members)]
            own = [
                CutSet(block, tuple(logic.members[at] for at in sorted(each)), math.prod(down[at] for at in each))
                for each in smallest_cut_sets(logic.diagram)
            ]
            found += sorted(own, key=lambda each: (len(each.members), -each.probability))[:MOST_CUT_SETS]
    return tuple(found)


def _critical(group: Element, rates: Array, odds: Array) -> tuple[Array, Array]:
    """Return each member's Birnbaum importance in a group, and the rate of group failures that it causes.

    The group is in series or k-out-of-n. `rates` has the members' failure rates, and `odds` each member's chance of
    being down ÷ its chance of being up.
    """
    if group.gate == OR:
        logs = np.log1p(odds)
        return np.exp(logs - logs.sum()), rates
    share = group.common_cause
    own, no_shock = odds * (1 - share), 1 / (1 + share * odds.mean())
    critical = np.array([critical_probability(group.required, np.delete(own, i).tolist()) for i in range(len(own))])
    available = sum(critical_probability(up + 1, own.tolist()) for up in range(group.required, len(own) + 1))
    return critical * no_shock, rates * ((1 - share) * critical / (1 + own) / available + share / len(own))
