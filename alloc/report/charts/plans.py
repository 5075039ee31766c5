"""Charts of the trade-off between life-cycle cost and train delay, after Lai's Figures 4 to 6.

They show the Pareto front, and how the best plan changes with the minimum service reliability and with the money value
of an hour of delay.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from alloc.model.lai import MODELS
from alloc.report.charts.drawing import money_scale, new_axes, plain_log_ticks, with_legend
from alloc.report.charts.palette import SERIES
from alloc.results.plans import Front, Plan, Sweep
from alloc.study.settings import Settings


def _service_axis(settings: Settings, delay: Any) -> tuple[Any, str]:
    """Return the values to plot for yearly delays, and the label of their axis.

    The values are service reliability in per cent if the study has train-hours a year, and otherwise the delays.
    """
    if settings.train_hours_per_year:
        return 100 * (1 - np.asarray(delay) / settings.train_hours_per_year), "Service reliability (%)"
    return np.asarray(delay), f"Delay ({settings.delay_unit} a year)"


def _end_at_100(axes: Axes, settings: Settings) -> None:
    """Keep an axis of service reliability from running past 100%, as it does by default round a single value."""
    if settings.train_hours_per_year and axes.get_ylim()[1] > 100:
        lowest = axes.dataLim.ymin
        axes.set_ylim(lowest - (0.1 * (100 - lowest) or 1), 100)


def front_chart(front: Front, points: Sequence[int], plan: Plan | None, settings: Settings) -> Figure:
    """Return a chart of the Pareto front: service reliability, or else yearly delay, against life-cycle cost.

    `points` are the indices of the front's plans to draw. The recommended `plan`, the budget and the minimum service
    reliability are marked where there are any.
    """
    scale, unit = money_scale(float(front.lcc[-1]), settings.currency)
    service, label = _service_axis(settings, front.delay_hours)
    axes = new_axes("What more money buys", f"Life-cycle cost{unit}", label, (8, 3.8))
    axes.step(
        front.lcc[points] / scale,
        service[points],
        where="post",
        label="Efficient plans",
        marker="." if len(points) < 400 else "",
    )
    corners = [corner.point for corner in front.corners][:: 1 + len(front.corners) // 200]
    axes.plot(
        front.lcc[corners] / scale,
        service[corners],
        "o",
        color=SERIES[0],
        markersize=4,
        label="Best at some time value",
    )
    if plan:
        level = _service_axis(settings, plan.delay_hours)[0]
        axes.plot(plan.lcc / scale, level, "*", markersize=16, color=SERIES[1], label="Recommended")
    if settings.budget is not None and settings.budget < 1.5 * front.lcc[-1]:
        axes.axvline(settings.budget / scale, color=SERIES[6], linestyle="--", linewidth=1, label="Budget")
    if settings.min_service_reliability is not None:
        axes.axhline(
            100 * settings.min_service_reliability, color=SERIES[2], linestyle="--", linewidth=1, label="Service floor"
        )
    _end_at_100(axes, settings)
    return with_legend(axes)


def time_value_chart(sweeps: Mapping[str, Sweep], settings: Settings) -> Figure:
    """Return a chart of how the best plan's service reliability or delay varies with the cost of an hour of delay.

    `sweeps` holds those plans for each optimisation model, by its name. The chart follows Lai's Figure 6.
    """
    axes = new_axes(
        "The plan chosen at each time value",
        f"Time value ({settings.currency or 'money'} per hour of delay)",
        _service_axis(settings, 0)[1],
    )
    for number, (name, sweep) in enumerate(sweeps.items()):
        ends = [(at, step.delay_hours) for step in sweep.steps for at in (step.start, step.end)]
        values, delays = np.array(ends, dtype=float).T
        axes.plot(
            values,
            _service_axis(settings, delays)[0],
            label=MODELS[name].title,
            linewidth=5.5 - 1.45 * number if len(sweeps) > 1 else 2,
        )
    if settings.time_value is not None:
        axes.axvline(settings.time_value, color=SERIES[6], linestyle="--", linewidth=1, label="This study")
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    _end_at_100(axes, settings)
    return with_legend(axes)


def floor_charts(plans: Mapping[float, Plan], settings: Settings) -> list[Figure]:
    """Return two charts of each subsystem's cost and yearly failures against the required service reliability.

    `plans` has the cheapest plan for each required reliability. The charts follow Lai's Figures 4a and 4b.
    """
    scale, unit = money_scale(max(plan.lcc for plan in plans.values()), settings.currency)
    costs = new_axes("Cost by subsystem (MCM)", "Service floor (%)", f"Life-cycle cost{unit}")
    rates = new_axes("Failures by subsystem (MCM)", "Service floor (%)", "Failures a year")
    yearly = settings.rate_factor * settings.operating_hours_per_year
    floors = [f"{100 * floor:.10g}" for floor in plans]
    rotation = 30 if any(len(floor) > 6 for floor in floors) else 0
    for axes in (costs, rates):
        axes.tick_params(axis="x", labelsize=9, labelrotation=rotation)
    below, lines = np.zeros(len(plans)), []
    subsystems = list(zip(*(plan.subsystems for plan in plans.values()), strict=True))
    subsystems.sort(key=lambda series: -series[-1].lcc)
    for series in subsystems[: len(SERIES)]:
        height = np.array([each.lcc / scale for each in series])
        costs.bar(floors, height, 0.65, bottom=below)
        lines += rates.plot(floors, [each.failure_rate * yearly for each in series], marker="o")
        below = below + height
    if len(subsystems) > len(SERIES):
        costs.bar(
            floors,
            [sum(series[i].lcc for series in subsystems[len(SERIES) :]) / scale for i in range(len(plans))],
            0.65,
            bottom=below,
            color="#CCCCCC",
        )
    if all(each.failure_rate > 0 for series in subsystems for each in series):
        shown = [each.failure_rate for series in subsystems[: len(SERIES)] for each in series]
        if max(shown) > 30 * min(shown):
            rates.set_yscale("log")
            plain_log_ticks(rates.yaxis)
    for axes in (costs, rates):
        axes.grid(axis="x", visible=False)
        axes.figure.legend(
            lines,
            [f" {series[0].subsystem[:20]}" for series in subsystems[: len(SERIES)]],
            loc="outside lower center",
            ncols=3,
        )
    return [costs.figure, rates.figure]
