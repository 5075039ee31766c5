"""The chart of a renewal programme: its lots by year, its spending against the funding, and its delay by year."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from alloc.report.charts.drawing import money_scale, shortened
from alloc.report.charts.palette import SERIES
from alloc.report.programme import programme_years
from alloc.results.plans import Plan, PlanYear
from alloc.study.types import Study

MOST_ROWS = 16
YEARS_AFTER = 4
"""The years of delay that are drawn after the last purchase of the plan or of its baseline."""


def programme_chart(plan: Plan, study: Study) -> Figure | None:
    """Return three panels side by side, or None for a study with neither dates nor funding."""
    if not (years := programme_years(plan, study)):
        return None
    rows = {each.lot or each.component: (each.install_year, each.supplier) for each in plan.selection}
    figure = Figure((11, max(2.5, 1.1 + 0.2 * min(MOST_ROWS, len(rows)))))
    panels = figure.subplots(1, 3, width_ratios=(1.25, 1, 1))
    _draw_lots(panels[0], rows, years)
    _draw_spending(panels[1], years, study)
    _draw_delay(panels[2], plan, study, len(years))
    for axes in panels:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.grid(axis="x", visible=False)
    return figure


def _draw_lots(axes: Any, rows: dict[str, tuple[int | None, str | None]], years: tuple[PlanYear, ...]) -> None:
    """Draw a bar for each lot, from its year of installation on, marked with its supplier."""
    first, end = years[0].year - 0.5, years[-1].year + 0.5
    shown = sorted(rows.items(), key=lambda row: end if row[1][0] is None else row[1][0])[:MOST_ROWS]
    axes.barh(range(len(shown)), end - first, 0.75, first, color="#E3E6EA")
    for place, (_, (year, supplier)) in enumerate(shown):
        start = first if year is None else year - 0.5
        if year is not None:
            axes.barh(place, end - start, 0.75, start, color=SERIES[0])
        label, colour = ("Kept", "black") if year is None else (shortened(supplier or "New", 14), "white")
        axes.annotate(label, (start, place), (4, 0), textcoords="offset points", va="center", color=colour, fontsize=8)
    more = f" (first {len(shown)} of {len(rows):,})" if len(rows) > len(shown) else ""
    axes.set_yticks(range(len(shown)), [shortened(name, 24) for name, _ in shown], fontsize=9)
    axes.set(title=f"When each is installed{more}", xlim=(first, end), ylim=(len(shown) - 0.5, -0.5))
    axes.grid(visible=False)


def _draw_spending(axes: Any, years: tuple[PlanYear, ...], study: Study) -> None:
    """Draw what is paid in each year beside the money that is there, including any that was carried over."""
    numbers, paid, funded = np.array([(x.year, x.capital_cost or 0.0, x.funding or 0.0) for x in years]).T
    is_carried = study.settings.carry_over == "yes"
    available = np.cumsum(funded - paid) + paid if is_carried else funded
    scale, unit = money_scale(max(paid.max(), available.max()), study.settings.currency)
    axes.bar(numbers, paid / scale, 0.6, color=SERIES[0], label="Paid")
    if study.funding:
        label = "Funding, with carry-over" if is_carried else "Funding"
        axes.hlines(available / scale, numbers - 0.45, numbers + 0.45, color=SERIES[1], linewidth=2, label=label)
    axes.set(title=f"Spending{unit}", ylim=(0, 1.3 * max(paid.max(), available.max()) / scale or 1))
    axes.legend(loc="upper center", ncols=2, borderaxespad=0, columnspacing=1)


def _draw_delay(axes: Any, plan: Plan, study: Study, programme_length: int) -> None:
    """Draw the plan's delay in each year, and the baseline's, until a few years after either last changes much."""
    own, baseline = [each.delay_hours for each in plan.years], plan.baseline.yearly_delay_hours if plan.baseline else ()
    last_differing = max((at for at, each in enumerate(baseline) if not np.isclose(each, own[at])), default=0)
    count = min(len(own), max(programme_length, last_differing + 1) + YEARS_AFTER)
    edges = plan.years[0].year - 0.5 + np.arange(count + 1)
    if baseline:
        axes.stairs(baseline[:count], edges, baseline=None, color=SERIES[6], linestyle="--", label="Baseline")
    axes.stairs(own[:count], edges, baseline=None, color=SERIES[0], linewidth=2, label="This plan")
    most = max([*own[:count], *baseline[:count]])
    axes.set(title=f"Delay ({study.settings.delay_unit.split()[-1]} a year)", ylim=(0, 1.3 * most or 1))
    axes.legend(loc="upper center", ncols=2, borderaxespad=0, columnspacing=1)
