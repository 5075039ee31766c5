"""The diagram of a network, with its nodes round an ellipse in the order in which its links join them."""

import math
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from alloc.report.charts.palette import SERIES
from alloc.study.types import Element, Study

MOST_NAMED_LINKS = 24
BOW = 0.35
"""The distance by which a second link between the same two nodes bends away from the first."""


def network_chart(study: Study, network: Element) -> Figure:
    """Return a diagram of a network, in which the nodes that must stay connected are dark and shared links dashed."""
    links = [study.elements[name] for name in network.children]
    nodes = _nodes_in_walk_order(links)
    angles = {node: math.pi - 2 * math.pi * number / len(nodes) for number, node in enumerate(nodes)}
    at = {node: np.array([1.7 * math.cos(angle), math.sin(angle)]) for node, angle in angles.items()}
    figure = Figure((5.6, 3.4))
    axes: Any = figure.add_subplot()
    drawn = Counter[frozenset[str]]()
    axes.set(title=f"{network.name}: the dark nodes must stay connected", xlim=(-2.3, 2.3), ylim=(-1.3, 1.3))
    axes.set_axis_off()
    for link in links:
        start, end = (at[node] for node in sorted(link.connects))
        number = drawn[frozenset(link.connects)]
        drawn[frozenset(link.connects)] += 1
        across = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        along = np.linspace(0, 1, 21)[:, None]
        bend = 4 * BOW * math.ceil(number / 2) * (-1) ** number  # parallel links bend to alternate sides
        points = start + (end - start) * along + bend * along * (1 - along) * across
        axes.plot(*points.T, color=SERIES[0], linestyle="--" if link.also_under else "-")
        is_through_centre = np.linalg.norm(points[10]) < 0.2 and len(nodes) > 3  # other links may cross there
        if len(links) <= MOST_NAMED_LINKS:
            label = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
            axes.text(
                *points[6 if is_through_centre else 10], link.name[:22], ha="center", va="center", size=8, bbox=label
            )
    for node in nodes:
        is_needed = node in (network.connects or nodes)
        box = {"boxstyle": "round,pad=0.35", "facecolor": "#1F3A5F" if is_needed else "white", "edgecolor": "#1F3A5F"}
        axes.text(
            *at[node], node[:16], ha="center", va="center", size=9, color="white" if is_needed else "black", bbox=box
        )
    return figure


def _nodes_in_walk_order(links: list[Element]) -> list[str]:
    """Return the network's nodes in the order of a depth-first walk.

    The walk goes to the neighbour with the fewest links first, so that a ring is drawn as a ring.
    """
    ends = Counter(end for link in links for end in link.connects)
    nodes, pending = list[str](), [*reversed(ends)]
    while pending:
        if (node := pending.pop()) not in nodes:
            nodes.append(node)
            beside = [end for link in links if node in link.connects for end in link.connects]
            pending += sorted(beside, key=lambda end: -ends[end])
    return nodes
