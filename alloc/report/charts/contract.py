"""Charts of a demonstration test and of a contract review."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from alloc.report.charts.drawing import new_axes, with_legend
from alloc.report.charts.palette import SERIES
from alloc.report.tables.contract import worst_first
from alloc.results.contract import Demonstration, Tracking

MOST_COMPONENTS = 30
VERDICT_COLOURS = {"met": SERIES[2], "missed": SERIES[1], "undecided": SERIES[6]}
VERDICT_MARKS = {"met": "s", "missed": "X", "undecided": "o"}
"""The marker for each verdict. The shapes differ so that verdicts can be told apart when printed in grey."""
WITH_THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.10g}")


def demonstration_chart(test: Demonstration) -> Figure:
    """Return two charts of a demonstration test, side by side: its operating characteristic, and when it ends."""
    figure = Figure((10, 4))
    characteristic, lines = figure.subplots(1, 2)
    _draw_characteristic(characteristic, test)
    _draw_boundaries(lines, test)
    for axes in (characteristic, lines):
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(WITH_THOUSANDS)
        axes.legend(frameon=True)
    return figure


def _draw_characteristic(axes: Any, test: Demonstration) -> None:
    """Draw the chance of acceptance against the true mean between failures, with the test's risks marked."""
    mean = "MTBF" if test.unit == "hours" else "MDBF"
    axes.set(title="Operating characteristic", xlabel=f"True {mean} ({test.unit})", ylabel="Chance of acceptance")
    curve = test.characteristic
    axes.plot([point.true_mean for point in curve], [point.accept_probability for point in curve])
    axes.plot(test.least_mean, test.consumer_risk, "o", label=f"Least acceptable: {test.consumer_risk:.1%} pass")
    if test.design_mean is not None and test.producer_risk is not None:
        axes.plot(test.design_mean, 1 - test.producer_risk, "s", label=f"Design: {test.producer_risk:.1%} fail")
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_boundaries(axes: Any, test: Demonstration) -> None:
    """Draw the test's accept and reject lines as failures against exposure, with any result so far.

    A test's record climbs a step at each failure. The test ends when that record meets either line.
    """
    axes.set(title="When the test ends", xlabel=f"Exposure of all units ({test.unit})", ylabel="Failures")
    accept = [(each.accept_from, each.failures) for each in test.boundaries if each.accept_from]
    reject = [(each.reject_until, each.failures) for each in test.boundaries if each.reject_until]
    corner = reject[-1]
    start = (0.0, reject[0][1])
    axes.step(*np.transpose([*accept, corner]), where="post", color=VERDICT_COLOURS["met"], label="Accept")
    axes.step(*np.transpose([start, *reject]), where="pre", color=VERDICT_COLOURS["missed"], label="Reject")
    if test.exposure is not None and test.failures is not None:
        axes.plot(test.exposure, test.failures, "*", markersize=14, color="black", label=f"So far: {test.verdict}")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlim(left=0)


def promise_chart(review: Tracking) -> Figure:
    """Return a chart of observed failures ÷ those that the supplier's bid promised, for the worst components.

    Each ratio has its confidence interval. A vertical line at 1 marks the promise, and crosses the interval of each
    component for which the data cannot yet tell whether the promise is met.
    """
    shown = [each for each in worst_first(review) if each.expected_failures][:MOST_COMPONENTS]
    size = (6, 1.6 + 0.24 * len(shown))
    axes = new_axes("Failures against the promise", "Observed ÷ promised, with its bounds", "", size)
    ratios = [each.failures / each.expected_failures for each in shown]
    for row, (each, ratio) in enumerate(zip(shown, ratios, strict=True)):
        promised_mtbf = each.unit_hours / each.expected_failures
        lowest = promised_mtbf / each.mtbf_high if each.mtbf_high else 0.0
        highest = promised_mtbf / each.mtbf_low
        axes.plot([lowest, highest], [row, row], color=VERDICT_COLOURS[each.verdict])
        axes.plot(ratio, row, VERDICT_MARKS[each.verdict], color=VERDICT_COLOURS[each.verdict])
    for verdict, colour in VERDICT_COLOURS.items():
        axes.plot([], [], marker=VERDICT_MARKS[verdict], color=colour, label=verdict.capitalize())
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(shown)), [each.component[:28] for each in shown])
    widest = max(3.0, 1.3 * max(ratios, default=0.0))
    axes.set_xlim(-0.02 * widest, widest)
    axes.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    figure: Figure = axes.figure
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def month_chart(review: Tracking) -> Figure:
    """Return a chart of each month's failures that count against suppliers, beside the number their bids promised."""
    axes = new_axes("Chargeable failures by month", "", "Failures", (5.6, 3.4))
    places = range(len(review.months))
    axes.bar(places, [each.failures for each in review.months], color=SERIES[5], label="Observed")
    axes.plot(places, [each.expected_failures for each in review.months], "_-", color=SERIES[1], label="Promised")
    labelled = places[:: 1 + len(places) // 7]
    axes.set_xticks(labelled, [review.months[at].month for at in labelled], fontsize=9)
    axes.grid(axis="x", visible=False)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.margins(y=0.25)
    return with_legend(axes)
