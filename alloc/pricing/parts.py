"""Divides a study into parts. A part is a `BlockScope`: the share of the study that one knapsack block covers."""

from collections.abc import Collection
from typing import NamedTuple

from alloc.model.measures import RATE, element_measure
from alloc.study.sharing import clusters
from alloc.study.types import Study


class BlockScope(NamedTuple):
    """The blocks of the study that one block of the knapsack covers, with their components; also called a *part*.

    A part is one block of the study, or several that must be priced together. A shared component is paid for by one
    part, and rows make every other part that has the component take the same entry.
    """

    blocks: list[str]
    components: list[str]
    pays_for: list[bool]
    """Whether the part bears the cost of each of its `components`."""

    @property
    def is_lone(self) -> bool:
        """Whether the part is a single component that is a block by itself."""
        return self.blocks == self.components and len(self.blocks) == 1


def divide(study: Study, measures: Collection[str]) -> dict[str, BlockScope]:
    """Return the scope of each block of the knapsack, by the name of the first block of the study in that scope.

    Delays add up over blocks that share components, but rates and availabilities do not. So such blocks are joined in
    one scope only if one of the `measures` is the rate or availability of an element that spans two of them. Where they
    stay apart, the sum of their rates serves only to order options that are otherwise equal.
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
