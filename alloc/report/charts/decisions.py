"""Charts of a chosen plan: cash flow, delay by subsystem, price cuts that losing bids need, and uncertain delay."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from alloc.report.charts.drawing import money_scale, new_axes, shortened, with_legend
from alloc.report.charts.palette import SERIES
from alloc.report.tables.decisions import cut_needed
from alloc.results.decisions import Explanation, Risk
from alloc.results.plans import Plan
from alloc.study.settings import Settings

MOST_BARS = 12
WIDE = (5.6, 3.2)


def cash_flow_chart(plan: Plan, settings: Settings) -> Figure:
    """Return a bar chart of what the plan pays each year, and the present value of that."""
    years, paid, present = np.array([(each.year, each.amount, each.present_value) for each in plan.cash_flow]).T
    scale, unit = money_scale(float(np.abs(paid).max()), settings.currency)
    axes = new_axes("What is paid each year", "Year", f"Money{unit}", WIDE)
    axes.bar(years, paid / scale, 0.85, color=SERIES[5], label="Paid")
    axes.bar(years, present / scale, 0.45, color=SERIES[0], label="Present value")
    axes.axhline(0, color="black", linewidth=0.6)
    axes.grid(axis="x", visible=False)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return with_legend(axes)


def delay_chart(plan: Plan, settings: Settings) -> Figure:
    """Return a bar chart of the yearly delay by subsystem, with those beyond MOST_BARS summed in one bar."""
    ordered = sorted(((each.subsystem, each.delay_hours) for each in plan.subsystems), key=lambda bar: -bar[1])
    bars, rest = ordered[:MOST_BARS], ordered[MOST_BARS:]
    if rest:
        bars.append((f"{len(rest):,} others", sum(hours for _, hours in rest)))
    return _bars("Delay by subsystem", f"{settings.delay_unit.capitalize()} a year", bars, "{:,.3g}")


def price_to_win_chart(explanation: Explanation) -> Figure | None:
    """Return a bar chart of the price cut that each of the closest losing bids needs to win, or None if none is known.

    A bar is a bidder for a lot, or a single offer if the tender has no lots.
    """
    cuts = []
    for lot in explanation.lots:
        if lot.cut_to_win is not None:
            cuts.append((f"{shortened(lot.lot)}: {shortened(lot.supplier)}", lot.cut_to_win))
    if not explanation.lots:
        for offer in explanation.offers:
            if (cut := cut_needed(offer)) is not None:
                cuts.append((f"{shortened(offer.component)}: {shortened(offer.alternative)}", cut))
    if not cuts:
        return None
    nearest = sorted(cuts, key=lambda bar: bar[1])[:MOST_BARS]
    figure = _bars("The cut in price that would win", "Of the loser's purchase prices", nearest, "{:.1%}")
    figure.axes[0].xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def risk_chart(risk: Risk, plan: Plan, settings: Settings) -> Figure:
    """Return a histogram of the plan's yearly train delay over random samples of the failure rates.

    Vertical lines mark the delay at the rates that the bids state and, if it is near enough to show, the most delay
    that the minimum service reliability allows.
    """
    delays = np.array(risk.sampled_delays())
    axes = new_axes("If the rates are wrong", f"Delay ({settings.delay_unit} a year)", "Share of samples", WIDE)
    most = float(np.quantile(delays, 0.995)) or 1.0  # a long tail would squeeze the rest
    axes.hist(np.minimum(delays, most), 30, weights=np.full(len(delays), 1 / len(delays)), color=SERIES[5])
    axes.axvline(plan.delay_hours, color=SERIES[1], label=f"At the {settings.rate_basis} rates")
    floor = settings.min_service_reliability
    if floor is not None and (allowed := settings.delay_allowed(floor)) < 2 * most:
        axes.axvline(allowed, color=SERIES[2], linestyle="--", label="Most that the floor allows")
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.figure.legend(loc="outside lower center", ncols=2)
    figure: Figure = axes.figure
    return figure


def _bars(title: str, across: str, bars: list[tuple[str, float]], label: str) -> Figure:
    """Return a horizontal bar chart of (name, figure) pairs.

    `across` names the horizontal axis, and `label` is the format of a figure under 100.
    """
    axes = new_axes(title, across, "", (WIDE[0], max(WIDE[1], 1 + 0.26 * len(bars))))
    figures = [figure for _, figure in bars]
    drawn = axes.barh(range(len(bars)), figures, 0.65)
    axes.bar_label(drawn, [f"{each:,.0f}" if each >= 100 else label.format(each) for each in figures], padding=3)
    axes.set_yticks(range(len(bars)), [shortened(name, 44) for name, _ in bars])
    axes.invert_yaxis()
    axes.margins(x=0.18)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.grid(axis="y", visible=False)
    figure: Figure = axes.figure
    return figure
