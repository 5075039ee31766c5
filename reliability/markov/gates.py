"""Failure rate and odds of being down for series, K-out-of-N and identical copies.

Every function takes numbers or arrays that broadcast, and adds positive terms only.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Repairable(NamedTuple):
    """The failure rate and the odds of being down of one repairable item or group."""

    rate: Any
    """The failures per hour of uptime, λ."""
    odds: Any
    """The odds of being down, ρ: unavailability ÷ availability, which is λ × the mean down time."""

    @property
    def down_hours(self) -> Any:
        """The mean down time of one failure, in hours."""
        return self.odds / np.where(self.rate > 0, self.rate, 1.0)

    def share(self, part: float) -> "Repairable":
        """Return a copy that has only the fraction `part` of the failures, each with the same down time."""
        return Repairable(self.rate * part, self.odds * part)


def series(members: Sequence[Repairable]) -> Repairable:
    """Return the failure rate λ and odds of being down ρ of a series group: λ = Σλᵢ and 1+ρ = Π(1+ρᵢ).

    The odds are unavailability ÷ availability.
    """
    rate, odds = members[0]
    for member in members[1:]:
        rate, odds = rate + member.rate, odds + member.odds + odds * member.odds
    return Repairable(rate, odds)


def repeated(item: Repairable, quantity: Any) -> Repairable:
    """Return the failure rate and odds of being down of `quantity` identical copies of `item` in series.

    The odds are unavailability ÷ availability. They are capped to avoid overflow.
    """
    if np.asarray(quantity == 1).all():
        return item
    return Repairable(item.rate * quantity, np.expm1(np.minimum(quantity * np.log1p(item.odds), 60.0)))


def k_out_of_n(required: int, members: Sequence[Repairable], common_cause: float = 0.0) -> Repairable:
    """Return the failure rate and odds of being down of a group that needs `required` of its members to work.

    λ is failure frequency ÷ availability (Singh eq. 10.3). `common_cause` is the share of the members' failures that
    bring the whole group down at once. The odds are unavailability ÷ availability.
    """
    spare = len(members) - required
    weight, flow, down = _by_number_down(spare, [member.share(1 - common_cause) for member in members])
    available = sum(weight)
    return _with_common_cause(Repairable(flow[spare] / available, down / available), members, common_cause)


def _by_number_down(spare: int, members: Sequence[Repairable]) -> tuple[list[Any], list[Any], Any]:
    """Return the distribution of the number of a group's independent members that are down, with its failure flows.

    For j from 0 to `spare`, the first list has the chance that exactly j members are down, and the second has the
    frequency with which one more then fails. The third value is the chance that more than `spare` are down.
    """
    weight: list[Any] = [1.0] + [0.0] * spare
    flow: list[Any] = [0.0] * (spare + 1)
    down: Any = 0.0
    for rate, odds in members:
        up = 1 / (1 + odds)
        down = down + weight[spare] * odds * up
        for j in range(spare, 0, -1):
            flow[j] = (flow[j] + weight[j] * rate + flow[j - 1] * odds) * up
            weight[j] = (weight[j] + weight[j - 1] * odds) * up
        flow[0] = (flow[0] + weight[0] * rate) * up
        weight[0] = weight[0] * up
    return weight, flow, down


def vote_criteria(spare: int, some: Sequence[Repairable], others: int, common_cause: float = 0.0) -> list[Any]:
    """Return values by which to tell whether one choice for `some` members of a K-out-of-N group dominates another.

    If none of the figures rises, neither does the group's λ or ρ. `spare` is N − K, and `others` is the number of
    remaining members. The claim holds whatever those members are, provided that their odds add up to at most 1.

    Proof: given that at most `spare` of `some` are down, let P(j) be the chance that j are, and f(j) the frequency of
    one more failing. Let Q and g be the same for the others. Then λ = (Σ P(j)·g(spare − j) + Σ f(j)·Q(spare − j)) ÷ Σ
    P(j)·Q(at most spare − j). The proviso makes g fall with its argument, so λ rises with each f(j) and each tail of P.
    λ is the group's failure rate and ρ is its odds of being down (unavailability ÷ availability).
    """
    weight, flow, down = _by_number_down(spare, [member.share(1 - common_cause) for member in some])
    available, most = sum(weight), min(spare, len(some))
    tails = [sum(weight[j:]) / available for j in range(max(1, spare + 1 - others), most + 1)]
    flows = [flow[j] / available for j in range(max(0, spare - others), min(spare, len(some) - 1) + 1)]
    shocks = [sum(figures) for figures in zip(*some, strict=True)] if common_cause else []
    criteria = [*tails, *flows, *shocks]
    if len(some) > spare:
        criteria.append(down)
    return criteria


def copies(
    unit: Repairable, units: int, required: int, crews: int | None = None, cold: bool = False, common_cause: float = 0.0
) -> Repairable:
    """Return the failure rate and odds of being down of `units` identical copies, of which `required` must work.

    With `crews` None, each copy has its own repair crew. With `cold`, a copy on standby cannot fail. The surviving
    copies go on failing while the group is down. The odds are unavailability ÷ availability. The model is a birth-death
    chain.
    """
    if units == 1:
        return unit
    rate, odds = unit.share(1 - common_cause)
    spare = units - required
    # Weights are kept relative to the states so far, so that none overflows.
    last: Any = 1.0
    down: Any = 0.0
    group_rate: Any = 0.0
    for failed in range(units):
        running = min(units - failed, required) if cold else units - failed
        if failed == spare:
            group_rate = last * running * rate
        last = last * running * odds / min(failed + 1, crews or units)
        if failed < spare:
            last = last / (1 + last)
        else:
            down = down + last
    return _with_common_cause(Repairable(group_rate, down), [unit], common_cause)


def _with_common_cause(independent: Repairable, members: Sequence[Repairable], share: float) -> Repairable:
    """Add common-cause failures to a group's independent failures, by the beta-factor model.

    The fraction `share` of the members' mean rate acts as one more element in series.
    """
    if not share:
        return independent
    total = Repairable(sum(member.rate for member in members), sum(member.odds for member in members))
    return series([independent, total.share(share / len(members))])


def critical_probability(required: int, others: Sequence[float]) -> float:
    """Return the chance that one member of a K-out-of-N group is critical: exactly `required` − 1 others are up.

    `others` holds P(down) ÷ P(up) for each of the other members.
    """
    count = np.ones(1)
    for odds in others:
        count = np.convolve(count, [odds / (1 + odds), 1 / (1 + odds)])
    return float(count[required - 1])
