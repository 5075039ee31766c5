"""What a diagram gives: the rate and the odds, each member's importance, and the smallest cut sets.

Members are independent. Their figures may be arrays that broadcast.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reliability.markov.gates import Repairable
from reliability.structure.diagram import DOWN, UP, Diagram, deep_recursion


def repairable(diagram: Diagram, members: Sequence[Repairable]) -> Repairable:
    """frequency = Σ Iᵢ·aᵢ·λᵢ, and λ = frequency ÷ availability. Both chances are kept, so neither is 1 − the other."""
    ups = [1 / (1 + member.odds) for member in members]
    downs = [member.odds * up for member, up in zip(members, ups, strict=True)]
    last_use = {child: number for number, node in enumerate(diagram) for child in node[1:]}
    figures: dict[int, tuple[Any, Any, Any]] = {DOWN: (0.0, 1.0, 0.0), UP: (1.0, 0.0, 0.0)}
    for number, (member, if_down, if_up) in enumerate(diagram[2:], 2):
        works, fails, frequency = (
            ups[member] * high + downs[member] * low for high, low in zip(figures[if_up], figures[if_down], strict=True)
        )
        critical = _difference(figures[if_up], figures[if_down])
        figures[number] = works, fails, frequency + critical * ups[member] * members[member].rate
        for child in {if_down, if_up} - {DOWN, UP}:
            if last_use[child] == number:  # arrays over many options would fill the memory
                del figures[child]
    works, fails, frequency = figures[len(diagram) - 1]
    return Repairable(frequency / works, fails / works)


def _difference(if_up: Sequence[Any], if_down: Sequence[Any]) -> Any:
    """The chance of working with the member, less that without it: from whichever pair of chances is the smaller."""
    return np.where(if_down[1] < 0.5, if_down[1] - if_up[1], if_up[0] - if_down[0])


def birnbaum(diagram: Diagram, odds: Sequence[float]) -> list[float]:
    """For each member: the chance that the structure works if, and only if, it does."""
    ups = [1 / (1 + each) for each in odds]
    chances = [(0.0, 1.0), (1.0, 0.0)]
    for member, if_down, if_up in diagram[2:]:
        works, fails = (
            ups[member] * (high + odds[member] * low)
            for high, low in zip(chances[if_up], chances[if_down], strict=True)
        )
        chances.append((works, fails))
    reached, importance = [0.0] * (len(diagram) - 1) + [1.0], [0.0] * len(odds)
    for number in range(len(diagram) - 1, UP, -1):
        member, if_down, if_up = diagram[number]
        reached[if_up] += reached[number] * ups[member]
        reached[if_down] += reached[number] * ups[member] * odds[member]
        importance[member] += reached[number] * float(_difference(chances[if_up], chances[if_down]))
    return importance


def smallest_cut_sets(diagram: Diagram, larger_by: int = 1, most: int = 2_000) -> list[frozenset[int]]:
    """The minimal sets of members whose failure brings it down, up to so many members larger than the least.

    Rauzy's recursion (1993). Of each node's sets, no more than the `most` smallest are kept.
    """
    least = [0, len(diagram)]
    for _, if_down, if_up in diagram[2:]:
        least.append(min(least[if_up], 1 + least[if_down]))

    def fails(node: int, down: frozenset[int]) -> bool:
        while node > UP:
            node = diagram[node].if_down if diagram[node].member in down else diagram[node].if_up
        return node == DOWN

    known: dict[tuple[int, int], list[frozenset[int]]] = {}

    def cuts(node: int, size: int) -> list[frozenset[int]]:
        if node <= UP or least[node] > size:
            return [frozenset()] if node == DOWN and size >= 0 else []
        if (node, size) not in known:
            member, if_down, if_up = diagram[node]
            with_it = [each | {member} for each in cuts(if_down, size - 1) if not fails(if_up, each)]
            known[node, size] = sorted(cuts(if_up, size) + with_it, key=len)[:most]
        return known[node, size]

    with deep_recursion():
        return cuts(len(diagram) - 1, least[-1] + larger_by)
