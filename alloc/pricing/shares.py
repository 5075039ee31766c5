"""Who is paid what under a plan: its costs by component, by lot and by supplier."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from alloc.pricing.evaluation import Evaluation
from alloc.results.plans import LotAward, SupplierShare


class Cost(NamedTuple):
    capital: float
    """The first purchase. NaN where it is not known."""
    lcc: float

    @classmethod
    def total(cls, costs: Iterable["Cost"]) -> "Cost":
        listed = list(costs)
        return cls(math.fsum(each.capital for each in listed), math.fsum(each.lcc for each in listed))

    @property
    def known_capital(self) -> float | None:
        return None if math.isnan(self.capital) else self.capital


def component_costs(plan: Evaluation) -> dict[str, Cost]:
    """Before discounts. A lump sum is spread over its lot in proportion to the items' own prices."""
    menu, entries = plan.menu, plan.entries
    costs = {
        name: Cost(menu.first_purchase(entry), lcc)
        for (name, entry), lcc in zip(entries.items(), plan.priced.lcc.tolist(), strict=True)
    }
    for components in menu.study.lots.values():
        if (lump_sum := menu.study.lump_sum(entries[components[0]].offer)) is not None:
            prices = {name: (entries[name].offer.capital_cost or 0.0) * entries[name].bought for name in components}
            for name, part in _spread(lump_sum, prices).items():
                costs[name] = Cost(part, costs[name].lcc - costs[name].capital + part)
    return costs


def discounted_costs(plan: Evaluation) -> dict[str, Cost]:
    """With each bundle discount spread over its offers in proportion to their life-cycle costs."""
    before = component_costs(plan)
    costs = dict(before)
    for rule in plan.discounts:
        for name, part in _spread(rule.value, {name: before[name].lcc for name, _ in rule.offers}).items():
            costs[name] = costs[name]._replace(lcc=costs[name].lcc - part)
    return costs


def lot_awards(plan: Evaluation) -> tuple[LotAward, ...]:
    lots, awards = plan.menu.study.lots, []
    costs = discounted_costs(plan) if lots else {}
    for lot, components in lots.items():
        cost = Cost.total(costs[name] for name in components)
        awards.append(LotAward(lot, plan.entries[components[0]].offer.supplier, cost.known_capital, cost.lcc))
    return tuple(awards)


def supplier_shares(plan: Evaluation) -> tuple[SupplierShare, ...]:
    """The largest first."""
    costs, elements, supplied = discounted_costs(plan), plan.menu.study.elements, dict[str | None, list[str]]()
    for name, entry in plan.entries.items():
        supplied.setdefault(entry.offer.supplier, []).append(name)
    shares = []
    for supplier, components in supplied.items():
        lots = tuple(dict.fromkeys(filter(None, (elements[name].lot for name in components))))
        cost = Cost.total(costs[name] for name in components)
        shares.append(SupplierShare(supplier, lots, cost.known_capital, cost.lcc))
    return tuple(sorted(shares, key=lambda share: -share.lcc))


def _spread(amount: float, weights: dict[str, float]) -> dict[str, float]:
    total = math.fsum(weights.values())
    return {name: amount * (weight / total if total else 1 / len(weights)) for name, weight in weights.items()}
