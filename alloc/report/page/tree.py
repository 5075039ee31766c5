"""The study's structure as the tree of boxes that the report's page draws."""

from collections import Counter
from typing import Any

from alloc.report.tables.plans import labels_by_component
from alloc.results.decisions import ReportData
from alloc.study.types import AND, K_OF_N, NETWORK, OR, Element

MOST_ELEMENTS, MOST_SUBSYSTEMS = 600, 400


def tree_of(report: ReportData) -> dict[str, Any]:
    """Return the system's tree of groups and components as nested dicts, for the report's diagram.

    Each dict describes one box of the diagram, and lists the boxes below it under "children". A large system shows only
    its subsystems. An element that several groups share is drawn in full only under its main parent.
    """
    study, selection = report.study, report.plan.selection
    labels, units = labels_by_component(each.choice for each in selection), Counter[str]()
    for each in selection:
        units[each.component] += each.units

    def node(element: Element, parent: str | None) -> dict[str, Any]:
        if parent is None:
            shown = element.children[:MOST_SUBSYSTEMS]
        elif len(study.elements) <= MOST_ELEMENTS:
            shown = element.children
        else:
            shown = ()
        if parent != element.parent:
            shown, detail = (), f"Shared: see {element.parent}"
        elif element.children:
            more = f" ({len(element.children):,} parts, not all drawn)" if len(shown) < len(element.children) else ""
            detail = f"{element.gate_label}: {_needs(element)}{more}"
        else:
            detail = labels[element.name] + (f", {element.units_required} must work" if units[element.name] > 1 else "")
        if element.also_under and parent == element.parent:
            detail += f". Also serves {', '.join(element.also_under)}"
        return {
            "name": f"{element.name} ({element.quantity} items)" if element.quantity > 1 else element.name,
            "detail": detail,
            "redundant": element.is_redundant_group or units[element.name] > element.units_required,
            "shared": bool(element.also_under),
            "children": [node(study.elements[name], element.name) for name in shown],
        }

    return node(study.system, None)


def _needs(group: Element) -> str:
    """Return in words what a group needs in order to work, such as "2 of 3 must work"."""
    if group.gate == NETWORK:
        return f"{', '.join(group.connects) or 'all nodes'} must stay connected"
    return {OR: "all", AND: "one", K_OF_N: f"{group.required} of {len(group.children)}"}[group.gate] + " must work"
