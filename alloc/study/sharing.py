"""Finds which groups of a structure fail independently, where some elements have more than one parent."""

from alloc.study.types import Study


def entangled(study: Study) -> set[str]:
    """Return the groups of the structure that do not fail independently of the rest, because of shared elements.

    Such a group has an element below it that also serves outside it. A series group that is shared, or lies under a
    shared element, counts too, since each of its children is treated separately.
    """
    found: set[str] = set()
    for name in study.shared:
        parents = study.elements[name].parents
        above_each_parent = [{parent, *study.above[parent]} for parent in parents]
        for group in set.union(*above_each_parent):
            holds_every_use = all(
                group in above and _is_on_every_path(study, group, parent)
                for parent, above in zip(parents, above_each_parent, strict=True)
            )
            if not holds_every_use:
                found.add(group)
    shared = set(study.shared)
    for name, element in study.elements.items():
        is_series = element.children and not element.is_redundant_group
        if is_series and not shared.isdisjoint((name, *study.above[name])):
            found.add(name)
    return found


def _is_on_every_path(study: Study, group: str, element: str) -> bool:
    """Return whether every path from the system to the element passes through the group."""
    pending = [element]
    seen = {group}
    while pending:
        if (name := pending.pop()) not in seen:
            if not study.elements[name].parents:
                return False
            seen.add(name)
            pending += study.elements[name].parents
    return True


def sharing_within(study: Study) -> set[str]:
    """Return the groups that contain the same component or subgroup by more than one path.

    For example, if two pumps share one power supply, every group that contains both pumps is returned.
    """
    found: set[str] = set()
    for name in study.shared:
        seen: set[str] = set()
        for parent in study.elements[name].parents:
            found |= seen & {parent, *study.above[parent]}
            seen |= {parent, *study.above[parent]}
    return found


def clusters(study: Study) -> list[list[str]]:
    """Return each set of two or more blocks that depend on shared components, directly or through one another.

    A block is a component, or a group that fails as a whole, whose failure delays trains.
    """
    if not study.shared:
        return []
    blocks_with: dict[str, list[str]] = {}
    for block, components in study.blocks.items():
        for name in components:
            blocks_with.setdefault(name, []).append(block)
    cluster_of: dict[str, frozenset[str]] = {}
    for blocks in (blocks for blocks in blocks_with.values() if len(blocks) > 1):
        joined = frozenset(blocks).union(*(cluster_of.get(block, ()) for block in blocks))
        cluster_of |= dict.fromkeys(joined, joined)
    return [[block for block in study.blocks if block in each] for each in dict.fromkeys(cluster_of.values())]
