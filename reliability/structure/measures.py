"""Measures from a decision diagram: the failure rate and odds, each member's importance, and the smallest cut sets.

Members are independent. Their figures may be arrays that broadcast.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from reliability.markov.gates import Repairable
from reliability.structure.diagram import DOWN, UP, Diagram, deep_recursion


class _Chances(NamedTuple):
    """The chances that the structure below a node works and fails.

    Both are kept, because working one out as 1 − the other would lose the digits of a small chance.
    """

    works: Any
    fails: Any
    frequency: Any = 0.0
    """The mean number of the structure's failures an hour."""


NEVER_WORKS, ALWAYS_WORKS = _Chances(0.0, 1.0), _Chances(1.0, 0.0)


def repairable(diagram: Diagram, members: Sequence[Repairable]) -> Repairable:
    """Return a structure's exact failure rate and odds of being down, P(down) ÷ P(up), from those of its members.

    The failure frequency is Σ Iᵢ·aᵢ·λᵢ, over each member's Birnbaum importance, availability and rate, and λ is
    frequency ÷ availability. One pass from the decision diagram's end nodes to its root gives both.
    """
    ups = [1 / (1 + member.odds) for member in members]
    downs = [member.odds * up for member, up in zip(members, ups, strict=True)]
    last_use = {child: number for number, node in enumerate(diagram) for child in (node.if_down, node.if_up)}
    chances = {DOWN: NEVER_WORKS, UP: ALWAYS_WORKS}
    for number, (member, if_down, if_up) in enumerate(diagram[2:], 2):
        mixed = _weighted_mean(ups[member], chances[if_up], downs[member], chances[if_down])
        own_frequency = _critical_chance(chances[if_up], chances[if_down]) * ups[member] * members[member].rate
        chances[number] = mixed._replace(frequency=mixed.frequency + own_frequency)
        for child in {if_down, if_up} - {DOWN, UP}:
            if last_use[child] == number:  # arrays over many options would fill the memory
                del chances[child]
    root = chances[len(diagram) - 1]
    return Repairable(root.frequency / root.works, root.fails / root.works)


def _weighted_mean(up: Any, if_up: _Chances, down: Any, if_down: _Chances) -> _Chances:
    """Return a structure's chances and failure frequency, averaged over one member being up and being down.

    `up` and `down` are the chances of those two states.
    """
    return _Chances(*(up * with_it + down * without for with_it, without in zip(if_up, if_down, strict=True)))


def _critical_chance(if_up: _Chances, if_down: _Chances) -> Any:
    """Return the chance that the structure works with a member up, less the chance with the member down.

    The difference is taken between the chances of failing or of working, whichever are smaller, to keep its digits.
    """
    return np.where(if_down.fails < 0.5, if_down.fails - if_up.fails, if_up.works - if_down.works)


def birnbaum(diagram: Diagram, odds: Sequence[float]) -> list[float]:
    """Return each member's Birnbaum importance: the chance that the structure works if, and only if, the member does.

    `odds` are the members' odds of being down. The importance is the sum, over the member's nodes, of the chance of
    reaching the node × the chance of being critical there.
    """
    ups = [1 / (1 + each) for each in odds]
    downs = [each * up for each, up in zip(odds, ups, strict=True)]
    chances = [NEVER_WORKS, ALWAYS_WORKS]
    for member, if_down, if_up in diagram[2:]:
        chances.append(_weighted_mean(ups[member], chances[if_up], downs[member], chances[if_down]))
    reached = [0.0] * (len(diagram) - 1) + [1.0]
    importance = [0.0] * len(odds)
    for number in range(len(diagram) - 1, UP, -1):
        member, if_down, if_up = diagram[number]
        reached[if_up] += reached[number] * ups[member]
        reached[if_down] += reached[number] * downs[member]
        importance[member] += reached[number] * float(_critical_chance(chances[if_up], chances[if_down]))
    return importance


def smallest_cut_sets(diagram: Diagram, larger_by: int = 1, most: int = 2_000) -> list[frozenset[int]]:
    """Return the minimal sets of members whose joint failure brings the structure down, smallest first.

    Only sets with at most `larger_by` members more than the smallest are listed. The method is Rauzy's recursion
    (1993), keeping no more than the `most` smallest sets at each node.
    """
    least = [0, len(diagram)]  # by node: the size of its smallest cut set
    for _, if_down, if_up in diagram[2:]:
        least.append(min(least[if_up], 1 + least[if_down]))

    def fails(node: int, down: frozenset[int]) -> bool:
        """Return whether the structure below `node` fails when just the members in `down` are down."""
        while node > UP:
            node = diagram[node].if_down if diagram[node].member in down else diagram[node].if_up
        return node == DOWN

    known: dict[tuple[int, int], list[frozenset[int]]] = {}

    def cuts(node: int, size: int) -> list[frozenset[int]]:
        """Return the minimal cut sets of the structure below `node` that have at most `size` members."""
        if node <= UP or least[node] > size:
            return [frozenset()] if node == DOWN and size >= 0 else []
        if (node, size) not in known:
            member, if_down, if_up = diagram[node]
            with_it = [each | {member} for each in cuts(if_down, size - 1) if not fails(if_up, each)]
            known[node, size] = sorted(cuts(if_up, size) + with_it, key=len)[:most]
        return known[node, size]

    with deep_recursion():
        return cuts(len(diagram) - 1, least[-1] + larger_by)
