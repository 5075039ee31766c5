"""The Weibull probability plots of fitted lives."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from alloc.report.charts.drawing import plain_log_ticks, shortened
from alloc.report.charts.palette import SERIES
from alloc.results.lives import Fitting, HazardPlot
from alloc.study.types import AS_OLD

MOST_PLOTS, MOST_ACROSS, MOST_POINTS = 24, 4, 400
SHARES_FAILED = (1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.999)
"""The shares of units failed at which the vertical axis is marked."""
VERDICTS = {True: "wears out", False: "improves with age", None: "wear not shown"}


def probability_plots(result: Fitting) -> Figure:
    """Return one figure with a plot for each of the first MOST_PLOTS groups that have a fitted shape.

    Both axes are scaled so that a Weibull life is a straight line. Repaired units show their mean count of failures.
    """
    drawn = [(each, plot) for each in result.fits if (plot := each.hazard_plot())][:MOST_PLOTS]
    across = min(MOST_ACROSS, len(drawn))
    down, size = math.ceil(len(drawn) / across), (6.4, 4.4) if len(drawn) == 1 else (3.6, 2.7)
    figure = Figure((size[0] * across, size[1] * down + 0.5))
    for number, (fit, plot) in enumerate(drawn, 1):
        axes = figure.add_subplot(down, across, number)
        _draw(axes, plot, result)
        name = f"{shortened(fit.group, 34)}\n" if fit.group else ""
        axes.set_title(f"{name}shape {fit.shape:.3g}: {VERDICTS[fit.wears_out]}", fontsize=10)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _draw(axes: Any, plot: HazardPlot, result: Fitting) -> None:
    """Draw one group's failures, its fitted line and that line's bounds, as cumulative hazards on log axes."""
    shown = np.unique(np.geomspace(1, len(plot.observed), MOST_POINTS).round().astype(int)) - 1
    axes.plot(plot.failure_ages[shown], plot.observed[shown], "o", color=SERIES[1], markersize=3, label="Failures")
    axes.plot(plot.ages, plot.fitted, color=SERIES[0], label="Fitted")
    bounds = f"{100 * result.confidence:.4g}% bounds"
    axes.fill_between(plot.ages, plot.low, plot.high, color=SERIES[5], alpha=0.35, linewidth=0, label=bounds)
    axes.set(xscale="log", yscale="log", xlabel=f"Age ({result.age_unit})", xlim=plot.ages[[0, -1]])
    is_narrow = plot.ages[-1] < 100 * plot.ages[0]
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if is_narrow else (1,), numticks=6))
    plain_log_ticks(axes.xaxis)
    plain_log_ticks(axes.yaxis)
    if result.repair_effect == AS_OLD:
        axes.set_ylabel("Failures of one unit")
    else:
        axes.set_yticks(-np.log1p(-np.array(SHARES_FAILED)), [f"{100 * share:g}%" for share in SHARES_FAILED])
        axes.set_yticks([], minor=True)
        axes.set_ylabel("Failed")
    axes.set_ylim(plot.observed[0] / 5, 4 * plot.observed[-1])
