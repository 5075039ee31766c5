"""The map of a network, coloured by what a stop costs on each link, beside the ranking of those links."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from alloc.arrays import Array
from alloc.report.charts.drawing import shortened
from alloc.results.network import RANKED_MINUTES, NetworkDelay

MOST_RANKED, MOST_LABELS = 15, 120
NOT_SIMULATED = "#C8CCD2"
LABEL_SIZE = (0.0105, 0.022)
"""The width of one letter and the height of a label, as shares of the map's larger side."""
SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
"""The directions from a station in which its name may stand, with the preferred first."""


def network_map(result: NetworkDelay) -> Figure:
    """Return the map and the ranking as one figure. At least one stop on a link must have been simulated."""
    ranked = result.ranked()
    costs = {each.location: each.passenger_minutes for each in ranked}
    scale = ScalarMappable(Normalize(0, ranked[0].passenger_minutes or 1), colormaps["viridis_r"])
    figure = Figure((12, 6.4))
    on_map, bars = figure.subplots(1, 2, width_ratios=(2.6, 1))
    _draw_map(on_map, result, np.array([costs.get(each.location, np.nan) for each in result.loads]), scale)
    top = ranked[:MOST_RANKED]
    minutes = np.array([each.passenger_minutes for each in top])
    labels = [" > ".join(shortened(name, 18) for name in each.location.split(" > ")) for each in top]
    bars.barh(range(len(top)), minutes, color=scale.to_rgba(minutes), tick_label=labels)
    bars.set(title="The costliest links", xlabel="Passenger-minutes", ylim=(MOST_RANKED - 0.5, -0.5))
    bars.tick_params(labelsize=8)
    bars.grid(axis="y", visible=False)
    bars.xaxis.set(major_locator=MaxNLocator(3), major_formatter=StrMethodFormatter("{x:,.0f}"))
    legend = figure.colorbar(scale, ax=on_map, location="bottom", shrink=0.6, aspect=40, format="{x:,.0f}")
    legend.set_label("Passenger-minutes. Each direction is drawn on its right-hand side.", fontsize=9)
    legend.ax.tick_params(labelsize=8)
    return figure


def _draw_map(axes: Any, result: NetworkDelay, costs: Array, scale: ScalarMappable) -> None:
    """Draw each link in the colour of its cost, which is NaN if it was not simulated, and then the stations."""
    axes.set(title=f"What a {RANKED_MINUTES}-minute stop costs", aspect="equal")
    axes.set_axis_off()
    names, positions, links = result.map()
    latitude, longitude = np.array(positions).T
    if np.isnan(latitude + longitude).all():
        axes.text(0.5, 0.5, "The feed's stops have no positions.", ha="center", transform=axes.transAxes)
        return
    points = np.column_stack([longitude * math.cos(math.radians(np.nanmean(latitude))), latitude])
    points -= np.nanmin(points, axis=0)
    points /= np.nanmax(points) or 1
    ends, width = points[np.array(links)], 3.0 if len(links) < 300 else 1.6
    along = ends[:, 1] - ends[:, 0]
    rightwards = along[:, ::-1] * (1, -1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    colours = [NOT_SIMULATED if np.isnan(cost) else scale.to_rgba(cost) for cost in costs]
    axes.add_collection(LineCollection(list(ends + 0.0016 * width * rightwards[:, None]), colors=colours, lw=width))
    axes.plot(*points.T, "o", color="white", markeredgecolor="#333333", markeredgewidth=0.6, markersize=1.3 * width)
    axes.set(xlim=(-0.18, np.nanmax(points[:, 0]) + 0.18), ylim=(-0.05, np.nanmax(points[:, 1]) + 0.05))
    by_cost = (links[number] for number in np.argsort(-np.nan_to_num(costs)))
    in_turn = list(dict.fromkeys(at for link in by_cost for at in link))[:MOST_LABELS]
    _label_stations(axes, [(shortened(names[at]), points[at]) for at in in_turn], ends)


def _label_stations(axes: Any, stations: list[tuple[str, Array]], ends: Array) -> None:
    """Write the stations' names in turn, each on a side where it covers no link and no other name, if there is one."""
    letter, height = LABEL_SIZE
    taken = np.concatenate(np.linspace(ends[:, 0], ends[:, 1], 30))
    for name, point in stations:
        half = np.array([letter * len(name), height]) / 2
        for side in SIDES:
            centre = point + side * (half + height / 2)
            if np.isfinite(centre).all() and not (np.abs(taken - centre) < half + letter / 2).all(axis=1).any():
                axes.text(*centre, name, ha="center", va="center", fontsize=7)
                corners = centre - half, centre + half
                grid = np.meshgrid(*(np.linspace(low, high, len(name) + 1) for low, high in zip(*corners, strict=True)))
                taken = np.concatenate([taken, np.column_stack([each.ravel() for each in grid])])
                break
