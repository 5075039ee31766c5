"""Builds a reduced ordered binary decision diagram of a coherent structure (Bryant 1986)."""

import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

DOWN, UP = 0, 1
LAST = sys.maxsize
MOST_NODES = 3_000_000


class TooLargeError(ValueError):
    """The diagram has outgrown MOST_NODES."""


class Node(NamedTuple):
    """Which node follows when its member is down, and when it is up."""

    member: int
    if_down: int
    if_up: int


Diagram = Sequence[Node]
"""DOWN and UP come first and the root last, and each node comes after those that it leads to."""


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Building a diagram recurses once for each member, in plain Python calls, which take no room on the C stack."""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual, 100_000))
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)


class Builder:
    """A function of the members' states is the number of its node. Equal functions have equal numbers.

    Members with lower numbers are tested first. Keep those that belong together close, or the diagram explodes.
    """

    def __init__(self) -> None:
        self._nodes: list[tuple[int, int, int]] = [(LAST, DOWN, DOWN), (LAST, UP, UP)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._known: tuple[dict[tuple[int, int], int], ...] = ({}, {})

    def member(self, number: int) -> int:
        return self._node(number, DOWN, UP)

    def all_of(self, parts: Iterable[int]) -> int:
        return self._fold(DOWN, parts)

    def any_of(self, parts: Iterable[int]) -> int:
        return self._fold(UP, parts)

    def at_least(self, required: int, parts: Sequence[int]) -> int:
        """Whether so many of the parts work. `reached[k]` is whether at least k of those so far do."""
        if required in (1, len(parts)):
            return self.any_of(parts) if required == 1 else self.all_of(parts)
        reached = [UP] + [DOWN] * required
        for part in self._deepest_first(parts):
            reached[1:] = [self._apply(UP, had, self._apply(DOWN, part, fewer)) for fewer, had in pairwise(reached)]
        return reached[required]

    def connected(self, links: Sequence[tuple[Hashable, Hashable, int]], terminals: Sequence[Hashable]) -> int:
        """Whether the links that work join all the terminals. A link is its two ends and its function.

        `reached[node]` is whether the first terminal reaches that node. It grows along the links until nothing changes,
        and then covers every path.
        """
        reached = {terminals[0]: UP}
        before: dict[Hashable, int] = {}
        while reached != before:
            before = dict(reached)
            for one, other, works in (*links, *reversed(links)):
                for start, end in ((one, other), (other, one)):
                    through = self._apply(DOWN, reached.get(start, DOWN), works)
                    reached[end] = self._apply(UP, reached.get(end, DOWN), through)
        return self.all_of(reached.get(terminal, DOWN) for terminal in terminals)

    def diagram(self, root: int) -> Diagram:
        """Only the nodes that the root leads to, numbered anew."""
        used = {DOWN, UP}
        pending = [root]
        while pending:
            if (node := pending.pop()) not in used:
                used.add(node)
                pending += self._nodes[node][1:]
        place = {node: number for number, node in enumerate(sorted(used))}
        nodes = [Node(member, place[down], place[up]) for member, down, up in map(self._nodes.__getitem__, place)]
        return nodes if root != DOWN else [*nodes, Node(0, DOWN, DOWN)]

    def down_probability(self, root: int, down: Sequence[float]) -> float:
        """From each member's chance of being down."""
        chance = [1.0, 0.0]
        for member, if_down, if_up in self._nodes[2 : root + 1]:
            chance.append(down[member] * chance[if_down] + (1 - down[member]) * chance[if_up])
        return chance[root]

    def _deepest_first(self, parts: Iterable[int]) -> list[int]:
        """Each step then only adds to the top of what there is."""
        return sorted(parts, key=lambda part: -self._nodes[part][0])

    def _fold(self, deciding: int, parts: Iterable[int]) -> int:
        result = UP if deciding == DOWN else DOWN
        for part in self._deepest_first(parts):
            result = self._apply(deciding, part, result)
        return result

    def _node(self, member: int, if_down: int, if_up: int) -> int:
        if if_down == if_up:
            return if_down
        key = member, if_down, if_up
        if (number := self._numbers.get(key)) is None:
            if (number := len(self._nodes)) > MOST_NODES:
                raise TooLargeError
            self._numbers[key] = number
            self._nodes.append(key)
        return number

    def _apply(self, deciding: int, first: int, second: int) -> int:
        """AND where `deciding` is DOWN, and OR where it is UP."""
        if first > second:
            first, second = second, first
        if first <= UP or first == second:
            return deciding if first == deciding else second
        known = self._known[deciding]
        if (result := known.get((first, second))) is None:
            member, first_down, first_up = self._nodes[first]
            other, second_down, second_up = self._nodes[second]
            if member < other:
                second_down = second_up = second
            elif other < member:
                member, first_down, first_up = other, first, first
            if_down = self._apply(deciding, first_down, second_down)
            result = known[first, second] = self._node(member, if_down, self._apply(deciding, first_up, second_up))
        return result
