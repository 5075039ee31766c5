"""Which parts of a structure fail independently, where some elements are shared."""

from alloc.study.types import Study


def entangled(study: Study) -> set[str]:
    """The groups that cannot stand as one independent member in a larger structure.

    Such a group has something below it that also serves outside it. A shared series counts too, since its children
    are blocks of their own.
    """
    found: set[str] = set()
    for name in study.shared:
        parents = study.elements[name].parents
        above_each_parent = [{parent, *study.above[parent]} for parent in parents]
        for group in set.union(*above_each_parent):
            holds_every_use = all(
                group in above and _is_only_way(study, group, parent)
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


def _is_only_way(study: Study, group: str, element: str) -> bool:
    """Whether every path from the system to the element passes through the group."""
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
    """The groups under which some element stands more than once."""
    found: set[str] = set()
    for name in study.shared:
        seen: set[str] = set()
        for parent in study.elements[name].parents:
            found |= seen & {parent, *study.above[parent]}
            seen |= {parent, *study.above[parent]}
    return found


def clusters(study: Study) -> list[list[str]]:
    """The sets of two or more blocks that shared components tie together."""
    blocks_with: dict[str, list[str]] = {}
    for block, components in study.blocks.items() if study.shared else ():
        for name in components:
            blocks_with.setdefault(name, []).append(block)
    cluster_of: dict[str, frozenset[str]] = {}
    for blocks in (blocks for blocks in blocks_with.values() if len(blocks) > 1):
        joined = frozenset(blocks).union(*(cluster_of.get(block, ()) for block in blocks))
        cluster_of |= dict.fromkeys(joined, joined)
    return [[block for block in study.blocks if block in each] for each in dict.fromkeys(cluster_of.values())]
