"""Charts of the passenger-delay model (Leis) and the Markov model of a transit line (Singh)."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from alloc.report.charts.drawing import new_axes, plain_log_ticks, with_legend
from alloc.report.charts.palette import SERIES
from alloc.results.decisions import Assessment
from reliability.transit.sensitivity import Sensitivity


def allowance_chart(assessment: Assessment) -> Figure:
    """Return a chart of how many line-stopping failures an hour each limit on passenger delay allows.

    The horizontal axis is the mean time to restore service, as in Leis's Exhibit 4.
    """
    axes = new_axes("Allowable full stops", "Mean restore time (minutes)", "Failures an hour", (5.4, 3.8))
    rows = assessment.allowable
    minutes = [row.restore_minutes for row in rows]
    names = {
        "by_delay_probability": "Chance of delay",
        "by_expected_delay": "Mean delay",
        "by_stoppage_probability": "Chance of a stop",
    }
    for key, label in names.items():
        if getattr(rows[0], key) is not None:
            axes.plot(minutes, [getattr(row, key) for row in rows], label=label)
    if all(row.failures_per_hour > 0 for row in rows):
        axes.set(xscale="log", yscale="log")
        plain_log_ticks(axes.xaxis)
        plain_log_ticks(axes.yaxis)
    bottom = axes.get_ylim()[0]
    axes.fill_between(
        minutes, bottom, [row.failures_per_hour for row in rows], color=SERIES[2], alpha=0.15, label="Acceptable"
    )
    axes.set_ylim(bottom)
    return with_legend(axes)


def sensitivity_chart(studies: Sequence[Sensitivity], vehicles: int) -> Figure:
    """Return charts of how the chance, cycle time and duration of a shortage vary (Singh's Figures 10.9 to 10.15).

    A shortage is fewer than `vehicles` in service. Each of the `studies` varies one input, and has a row of charts.
    """
    figure = Figure((12, 3.2 * len(studies)))
    figure.suptitle(f"Fewer than {vehicles} vehicles in service")
    measures = {"probability": "Probability", "cycle_time": "Mean time between (h)", "duration": "Mean duration (h)"}
    for study, row in zip(studies, figure.subplots(len(studies), 3, squeeze=False), strict=True):
        for axes, (measure, label) in zip(row, measures.items(), strict=True):
            for number, (name, curve) in enumerate(study.curves.items()):
                axes.plot(
                    study.values,
                    [getattr(point, measure) for point in curve],
                    marker=".",
                    linestyle=("-", "-", "--")[number],
                    label=name,
                )
            axes.set(xlabel=study.variable, ylabel=label)
            low, high = axes.dataLim.intervaly
            if 0 < 30 * low < high:
                axes.set_yscale("log")
                plain_log_ticks(axes.yaxis)
        row[0].legend()
    return figure
