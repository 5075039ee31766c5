"""Divides a study among the blocks of the knapsack."""

from collections.abc import Collection
from typing import NamedTuple

from alloc.model.measures import RATE, element_measure
from alloc.study.sharing import clusters
from alloc.study.types import Study


class BlockScope(NamedTuple):
    """One block of the study, or several that are priced together.

    A shared component is paid for by one part. Rows tie each other part that has it to the same entry.
    """

    blocks: list[str]
    components: list[str]
    pays_for: list[bool]

    @property
    def is_lone(self) -> bool:
        return self.blocks == self.components and len(self.blocks) == 1


def divide(study: Study, measures: Collection[str]) -> dict[str, BlockScope]:
    """Delays add up over blocks that share components, but rates and availabilities do not.

    So such blocks stay apart unless one of the `measures` is of an element that spans two of them. The sum of their
    rates then only orders options that are otherwise equal.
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
