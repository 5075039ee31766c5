"""Builds a reduced ordered binary decision diagram of a coherent structure (Bryant 1986)."""

import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

DOWN, UP = 0, 1
AFTER_ALL_MEMBERS = sys.maxsize
"""The member number of the two end nodes, DOWN and UP, which sorts after that of every real member."""
MOST_NODES = 3_000_000


class TooLargeError(ValueError):
    """The error raised when a binary decision diagram needs more than MOST_NODES nodes."""


class Node(NamedTuple):
    """A test of one member's state, with the numbers of the nodes that follow when the member is down and up."""

    member: int
    if_down: int
    if_up: int


Diagram = Sequence[Node]
"""A list of nodes with DOWN and UP first and the root last. Each node comes after the nodes that it leads to."""


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Raise Python's recursion limit for the length of a `with` block.

    Building a diagram recurses once for each member. That is safe, as plain Python calls take no room on the C stack.
    """
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual, 100_000))
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)


class Builder:
    """A store of diagram nodes, in which Boolean functions of the members' states are built up.

    A function is given by the number of its root node, and equal functions have equal numbers. Members with lower
    numbers are tested first. Give related members close numbers, or the diagram may grow exponentially.
    """

    def __init__(self) -> None:
        self._nodes: list[tuple[int, int, int]] = [(AFTER_ALL_MEMBERS, DOWN, DOWN), (AFTER_ALL_MEMBERS, UP, UP)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._known: tuple[dict[tuple[int, int], int], ...] = ({}, {})

    def member(self, number: int) -> int:
        """Return the decision-diagram node for the Boolean function "member `number` of the structure works"."""
        return self._node(number, DOWN, UP)

    def all_of(self, parts: Iterable[int]) -> int:
        """Return the logical AND of the Boolean functions `parts`. Each function is given by its root node."""
        return self._combine_all(DOWN, parts)

    def any_of(self, parts: Iterable[int]) -> int:
        """Return the function that is true while at least one of the functions in `parts` is true."""
        return self._combine_all(UP, parts)

    def at_least(self, required: int, parts: Sequence[int]) -> int:
        """Return the decision diagram node that is true when at least `required` of the nodes `parts` are true."""
        if required == 1:
            return self.any_of(parts)
        if required == len(parts):
            return self.all_of(parts)
        reached = [UP] + [DOWN] * required  # reached[k]: whether at least k of the parts so far work
        for part in self._deepest_first(parts):
            reached[1:] = [self._apply(UP, had, self._apply(DOWN, part, fewer)) for fewer, had in pairwise(reached)]
        return reached[required]

    def connected(self, links: Sequence[tuple[Hashable, Hashable, int]], terminals: Sequence[Hashable]) -> int:
        """Return the decision diagram node that is true when a network's working links join all the `terminals`.

        Each link is (one end, other end, the diagram node that is true when the link works). The condition that the
        first terminal reaches each point of the network is extended along the links until nothing changes, and then
        covers every path.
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
        """Return the binary decision diagram rooted at node `root`, with only its reachable nodes, renumbered."""
        used = {DOWN, UP}
        pending = [root]
        while pending:
            if (node := pending.pop()) not in used:
                used.add(node)
                pending += self._nodes[node][1:]
        place = {node: number for number, node in enumerate(sorted(used))}
        nodes = [Node(member, place[down], place[up]) for member, down, up in map(self._nodes.__getitem__, place)]
        if root == DOWN:  # the root must come last, so add a node that always leads to DOWN
            nodes.append(Node(0, DOWN, DOWN))
        return nodes

    def down_probability(self, root: int, down: Sequence[float]) -> float:
        """Return the probability that the structure whose decision diagram starts at node `root` is down.

        `down` has each member's probability of being down. The members are independent.
        """
        chance = [1.0, 0.0]
        for member, if_down, if_up in self._nodes[2 : root + 1]:
            chance.append(down[member] * chance[if_down] + (1 - down[member]) * chance[if_up])
        return chance[root]

    def _deepest_first(self, parts: Iterable[int]) -> list[int]:
        """Sort decision diagram nodes by the index of the variable that each tests, highest (deepest) first.

        Combining them in this order only adds nodes to the top of the diagram built so far, which is cheap.
        """
        return sorted(parts, key=lambda part: -self._nodes[part][0])

    def _combine_all(self, deciding: int, parts: Iterable[int]) -> int:
        """Return the decision diagram's node for the AND, or the OR, of the Boolean functions with root nodes `parts`.

        `deciding` is the value that settles the result on its own: DOWN (false) for AND, and UP (true) for OR.
        """
        result = UP if deciding == DOWN else DOWN
        for part in self._deepest_first(parts):
            result = self._apply(deciding, part, result)
        return result

    def _node(self, member: int, if_down: int, if_up: int) -> int:
        """Return the number of the decision diagram's node that tests `member`, creating the node if it is new.

        `if_down` and `if_up` are the nodes that follow. If they are the same, no test is needed and that node is
        returned.
        """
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
        """Return the decision diagram's node for the AND, or the OR, of two Boolean functions given by root node.

        `deciding` is the value that settles the result on its own: DOWN (false) for AND, and UP (true) for OR.
        """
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
