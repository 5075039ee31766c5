"""Divides a study into parts, each a set of components whose offers the optimiser chooses together."""

from collections.abc import Collection
from typing import NamedTuple

from alloc.model.measures import RATE, element_measure
from alloc.study.sharing import clusters
from alloc.study.types import Study


class BlockScope(NamedTuple):
    """A set of components whose offers the optimiser must choose together; also called a *part*.

    `blocks` names one redundant group, or one component in no such group, or several of these that must be priced
    together. The set becomes one class of the multiple-choice knapsack.

    A component that several sets share is paid for by one of them, and linear constraints make the others buy it in the
    same way.
    """

    blocks: list[str]
    components: list[str]
    pays_for: list[bool]
    """Whether the cost of each of the `components` is counted here, and not in another BlockScope that shares it."""

    @property
    def is_lone(self) -> bool:
        """Whether this BlockScope is a single component that is in no redundant group."""
        return self.blocks == self.components and len(self.blocks) == 1


def divide(study: Study, measures: Collection[str]) -> dict[str, BlockScope]:
    """Divide the components into sets whose offers must be chosen together, keyed by each set's first block.

    A block is a redundant group, or a component in no such group. Each block is normally a set of its own.

    Where blocks share components, their delays still add up, but their failure rates and availabilities do not. So such
    blocks are joined into one set only if `measures`, the quantities to be worked out, include the rate or availability
    of an element that contains two of them. Where they stay apart, the sum of their rates serves only to order choices
    that are otherwise equal.
    """
    spanning = {element for _, element in filter(None, map(element_measure, measures))}
    if RATE in measures:
        spanning.add(study.system.name)
    joined: dict[str, list[str]] = {}
    for cluster in clusters(study):
        if any(sum(1 for block in cluster if element in study.fails_with[block]) > 1 for element in spanning):
            joined |= dict.fromkeys(cluster, cluster)
    parts = {}
    for block, components in study.blocks.items():
        if block not in joined:
            parts[block] = BlockScope([block], components, [study.block_of[name] == block for name in components])
        elif block == joined[block][0]:
            together = list(dict.fromkeys(name for each in joined[block] for name in study.blocks[each]))
            parts[block] = BlockScope(joined[block], together, [True] * len(together))
    return parts
