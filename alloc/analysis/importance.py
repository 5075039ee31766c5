"""Each component's share of the delay, and its Birnbaum importance."""

import numpy as np

from alloc.arrays import Array
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.limits import DELAY
from alloc.results.decisions import Importance
from alloc.study.settings import LAI
from alloc.study.types import OR, Element
from reliability.markov.gates import critical_probability, repeated


def importances(plan: Evaluation) -> tuple[Importance, ...]:
    """A group's delay is shared by how often each member's failure is the one that brings the group down.

    Birnbaum's measure is the chance that the system works if, and only if, the component does; a component with no
    repair time counts as always up. The lai rules have no probabilities, so it is None under them.
    """
    study, total = plan.menu.study, plan.total(DELAY)
    delay = {block: float(effects.delay_hours) for block, effects in plan.effects.items()}
    birnbaum = {study.system.name: 1.0}
    for group in (element for element in study.elements.values() if element.children):
        members = [repeated(plan.items[name], study.elements[name].quantity) for name in group.children]
        rates, odds = (np.array(figures, dtype=float) for figures in zip(*members, strict=True))
        if study.settings.rules == LAI:
            causes = np.where(rates == rates.max(), 1.0, 0.0) if group.gate == OR else np.ones(len(rates))
        else:
            critical, causes = _critical(group, rates, odds)
            others_up = (1 + float(plan.items[group.name].odds)) ** (1 - group.quantity)
            birnbaum |= dict(zip(group.children, (birnbaum[group.name] * others_up * critical).tolist(), strict=True))
        if group.name in delay:
            delay |= dict(zip(group.children, (delay[group.name] * causes / (causes.sum() or 1)).tolist(), strict=True))
    return tuple(
        Importance(name, delay[name], delay[name] / (total or 1), birnbaum.get(name)) for name in study.components
    )


def _critical(group: Element, rates: Array, odds: Array) -> tuple[Array, Array]:
    """For each member: the chance that it is critical, and how often the group fails through it."""
    if group.gate == OR:
        logs = np.log1p(odds)
        return np.exp(logs - logs.sum()), rates
    share = group.common_cause
    own, no_shock = odds * (1 - share), 1 / (1 + share * odds.mean())
    critical = np.array([critical_probability(group.required, np.delete(own, i).tolist()) for i in range(len(own))])
    available = sum(critical_probability(up + 1, own.tolist()) for up in range(group.required, len(own) + 1))
    return critical * no_shock, rates * ((1 - share) * critical / (1 + own) / available + share / len(own))
