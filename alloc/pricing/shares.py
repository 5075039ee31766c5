"""Who is paid what under a plan: its costs by component, by lot and by supplier."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from alloc.pricing.entry_costs import first_purchase, line_parts
from alloc.pricing.evaluation import Evaluation
from alloc.results.plans import LotAward, SupplierShare

Key = tuple[str, str]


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


def line_costs(plan: Evaluation) -> dict[Key, Cost]:
    """By offer, before discounts. A lump sum is spread over its lot in proportion to the items' own prices."""
    study, costs = plan.menu.study, {}
    for entry, lcc in zip(plan.entries.values(), plan.priced.lcc.tolist(), strict=True):
        for line in entry.lines:
            is_whole = not entry.mix and study.lump_sum(line.offer) is None
            costs[line.offer.key] = Cost(first_purchase(study, line), lcc if is_whole else sum(line_parts(study, line)))
    for components in study.lots.values():
        lines = [line for name in components for line in plan.entries[name].lines]
        if (lump_sum := study.lump_sum(lines[0].offer)) is not None:
            prices = {line.offer.key: (line.offer.capital_cost or 0.0) * line.bought for line in lines}
            costs |= {key: Cost(part, costs[key].lcc + part) for key, part in _spread(lump_sum, prices).items()}
    return costs


def discounted_costs(plan: Evaluation) -> dict[Key, Cost]:
    """With each bundle discount spread over its offers in proportion to their life-cycle costs."""
    before = line_costs(plan)
    costs = dict(before)
    for rule in plan.discounts:
        for key, part in _spread(rule.value, {key: before[key].lcc for key in rule.offers}).items():
            costs[key] = costs[key]._replace(lcc=costs[key].lcc - part)
    return costs


def lot_awards(plan: Evaluation) -> tuple[LotAward, ...]:
    lots, awards = plan.menu.study.lots, []
    costs = discounted_costs(plan) if lots else {}
    for lot, components in lots.items():
        cost = Cost.total(costs[line.offer.key] for name in components for line in plan.entries[name].lines)
        awards.append(LotAward(lot, plan.entries[components[0]].offer.supplier, cost.known_capital, cost.lcc))
    return tuple(awards)


def supplier_shares(plan: Evaluation) -> tuple[SupplierShare, ...]:
    """The largest first."""
    costs, elements, supplied = discounted_costs(plan), plan.menu.study.elements, dict[str | None, list[Key]]()
    for line in plan.lines:
        supplied.setdefault(line.offer.supplier, []).append(line.offer.key)
    shares = []
    for supplier, keys in supplied.items():
        lots = tuple(dict.fromkeys(filter(None, (elements[component].lot for component, _ in keys))))
        cost = Cost.total(costs[key] for key in keys)
        shares.append(SupplierShare(supplier, lots, cost.known_capital, cost.lcc))
    return tuple(sorted(shares, key=lambda share: -share.lcc))


def _spread(amount: float, weights: dict[Key, float]) -> dict[Key, float]:
    total = math.fsum(weights.values())
    return {name: amount * (weight / total if total else 1 / len(weights)) for name, weight in weights.items()}
