"""Charts of a demonstration test and of a contract review."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from alloc.report.charts.drawing import new_axes, with_legend
from alloc.report.charts.palette import SERIES
from alloc.results.contract import Demonstration, Tracking

MOST_COMPONENTS = 30
VERDICT_COLOURS = {"met": SERIES[2], "missed": SERIES[1], "undecided": SERIES[6]}
GROUPED = FuncFormatter(lambda value, _: f"{value:,.10g}")


def demonstration_chart(test: Demonstration) -> Figure:
    figure, name = Figure((10, 4)), "MTBF" if test.unit == "hours" else "MDBF"
    curve, lines = figure.subplots(1, 2)
    curve.set(title="Operating characteristic", xlabel=f"True {name} ({test.unit})", ylabel="Chance of acceptance")
    curve.plot(*np.array([(each.true_mean, each.accept_probability) for each in test.characteristic]).T)
    curve.plot(test.least_mean, test.consumer_risk, "o", label=f"Least acceptable: {test.consumer_risk:.1%} pass")
    if test.design_mean and test.producer_risk is not None:
        curve.plot(test.design_mean, 1 - test.producer_risk, "s", label=f"Design: {test.producer_risk:.1%} fail")
    curve.yaxis.set_major_formatter(PercentFormatter(1))
    lines.set(title="When the test ends", xlabel=f"Exposure of all units ({test.unit})", ylabel="Failures")
    accept = [(each.accept_from, each.failures) for each in test.boundaries if each.accept_from]
    reject = [(each.reject_until, each.failures) for each in test.boundaries if each.reject_until]
    lines.step(*np.array([*accept, (accept[-1][0], reject[-1][1])]).T, where="post", color=SERIES[2], label="Accept")
    lines.step(*np.array([(0, reject[0][1]), *reject]).T, where="pre", color=SERIES[1], label="Reject")
    if test.exposure is not None and test.failures is not None:
        lines.plot(test.exposure, test.failures, "*", markersize=14, color="black", label=f"So far: {test.verdict}")
    lines.yaxis.set_major_locator(MaxNLocator(integer=True))
    lines.set_xlim(left=0)
    for axes in (curve, lines):
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(GROUPED)
        axes.legend(frameon=True)
    return figure


def promise_chart(review: Tracking) -> Figure:
    """The components with the most failures above their promise."""
    promised = [each for each in review.components if each.promised_mtbf_hours]
    shown = sorted(promised, key=lambda each: each.expected_failures - each.failures)[:MOST_COMPONENTS]
    axes = new_axes(
        "Failures against the promise", "Observed ÷ promised, with its bounds", "", (6, 1.4 + 0.24 * len(shown))
    )
    for row, each in enumerate(shown):
        promise, colour = each.promised_mtbf_hours or 0.0, VERDICT_COLOURS[each.verdict]
        axes.plot(
            [promise / each.mtbf_high if each.mtbf_high else 0, promise / each.mtbf_low], [row, row], color=colour
        )
        axes.plot(each.failures / each.expected_failures, row, "o", color=colour)
    for verdict, colour in VERDICT_COLOURS.items():
        axes.plot([], [], "o-", color=colour, label=verdict.capitalize())
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(shown)), [each.component[:28] for each in shown])
    axes.set_xlim(-0.1, max([3, *(1.3 * each.failures / each.expected_failures for each in shown)]))
    axes.invert_yaxis()
    figure: Figure = axes.figure
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def month_chart(review: Tracking) -> Figure:
    axes, places = new_axes("Chargeable failures by month", "", "Failures", (5.6, 3.4)), range(len(review.months))
    axes.bar(places, [each.failures for each in review.months], color=SERIES[5], label="Observed")
    axes.plot(places, [each.expected_failures for each in review.months], "_-", color=SERIES[1], label="Promised")
    labelled = places[:: 1 + len(places) // 7]
    axes.set_xticks(labelled, [review.months[at].month for at in labelled], fontsize=9)
    axes.grid(axis="x", visible=False)
    axes.margins(y=0.25)
    return with_legend(axes)
