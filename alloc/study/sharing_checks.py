"""Checks a study's networks, and its elements that belong to more than one group.

A structure whose cost and reliability cannot be computed exactly is an error.
"""

from alloc.study.delay_rules import place_delay
from alloc.study.names import Names
from alloc.study.problems import Findings
from alloc.study.sharing import entangled, sharing_within
from alloc.study.types import MOST_PLACES, NETWORK, Element, Study


def check_sharing(study: Study, findings: Findings) -> None:
    """Add to `findings` the input errors and warnings about networks, and about elements with several parents.

    A network is a group with the NETWORK gate, which works while its working links keep given nodes connected.
    """
    tangled, within = entangled(study), sharing_within(study)
    for name, element in study.elements.items():
        if name in tangled and element.quantity > 1:
            message = f'"{name}" holds or is a shared element, so it cannot have a quantity. List its items one by one.'
            findings.error(element.origin, "quantity", message)
        if element.children and element.common_cause and (name in tangled | within or element.gate == NETWORK):
            message = "common_cause cannot be priced in a network or over shared elements. Add the cause as an element."
            findings.error(element.origin, "common_cause", message)
        if element.gate == NETWORK:
            _check_network(study, element, findings)
        elif element.connects and all(study.elements[parent].gate != NETWORK for parent in element.parents):
            findings.warn(element.origin, "connects", "connects is used only by a NETWORK and by its links.")
    if sum(map(len, study.places.values())) - len(study.places) > MOST_PLACES:
        message = f"The shared elements serve more than {MOST_PLACES:,} places in series. Simplify the structure."
        findings.error(study.elements[study.shared[0]].origin, "also_under", message)
    if not study.shared:
        return
    for block, paths in study.places.items():
        without_delay = [path for path in paths if place_delay(study, path) is None]
        if 0 < len(without_delay) < len(paths):
            place = without_delay[0][-2]
            message = f'"{block}" also serves "{place}", which has no delay_per_failure. It is taken as 0 there.'
            findings.warn(study.elements[block].origin, "also_under", message)


def _check_network(study: Study, network: Element, findings: Findings) -> None:
    """Check a group that is modelled as a network of links, and add its errors and warnings to `findings`.

    Each link must have two ends and not be a network itself. The nodes that must stay connected must exist, and be
    connected when all links work. A link that leads nowhere gets a warning.
    """
    links, joined = [study.elements[name] for name in network.children], dict[str, frozenset[str]]()
    for link in links:
        if link.gate == NETWORK:
            findings.error(
                link.origin, "gate", "A link cannot itself be a NETWORK. Put it in an OR group that is the link."
            )
        elif len(link.connects) != 2:
            findings.error(link.origin, "connects", f'"{link.name}" is a link, so connects needs its two ends: A; B.')
        else:
            nodes = frozenset(link.connects).union(*(joined.get(end, ()) for end in link.connects))
            joined |= dict.fromkeys(nodes, nodes)
    terminals = network.connects or tuple(joined)
    for node in (node for node in terminals if node not in joined):
        findings.error(network.origin, "connects", f'No link ends at "{node}".{Names(joined).hint(node)}')
    if len(network.connects) == 1:
        findings.error(network.origin, "connects", "Name two or more nodes that must stay connected, or none for all.")
    elif len({joined[node] for node in terminals if node in joined}) > 1:
        findings.error(
            network.origin, "connects", f'The links of "{network.name}" do not join its nodes even when all work.'
        )
    if not network.connects:
        return
    ends = [end for link in links for end in link.connects]
    for link in links:
        for end in (end for end in link.connects if ends.count(end) == 1 and end not in terminals):
            findings.warn(
                link.origin, "connects", f'"{end}" leads nowhere, so this link never matters. Check its spelling.'
            )
