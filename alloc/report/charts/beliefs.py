"""The chart of each offer's claimed failure rate, its field record and the belief about it, side by side."""

import math

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from alloc.report.beliefs import belief_about, with_records
from alloc.report.charts.drawing import new_axes, plain_log_ticks, shortened
from alloc.report.charts.palette import SERIES
from alloc.results.plans import Plan
from alloc.study.types import Offer, Study

ROWS_IN_A_CHART, MOST_CHARTS = 40, 4


def belief_charts(study: Study, plan: Plan) -> list[Figure]:
    """Return charts with a row for each offer, by component; or none if no offer has a field record.

    If the offers are too many, only the first components for which some offer has a record are drawn.
    """
    offers = with_records(study)
    if offers and len(study.offers) <= ROWS_IN_A_CHART * MOST_CHARTS:
        offers = [offer for own in study.offers_for.values() for offer in own]
    offers = offers[: ROWS_IN_A_CHART * MOST_CHARTS]
    count, chosen = (
        math.ceil(len(offers) / ROWS_IN_A_CHART),
        {(each.component, each.alternative) for each in plan.selection},
    )
    ends = [len(offers) * (number + 1) // count for number in range(count)]
    return [_chart(study, offers[start:end], chosen) for start, end in zip([0, *ends], ends, strict=False)]


def _chart(study: Study, offers: list[Offer], chosen: set[tuple[str, str]]) -> Figure:
    """Return one chart of these offers' failure rates. The names of those in `chosen` are bold."""
    beliefs, rows = [belief_about(study, offer) for offer in offers], range(len(offers))
    across = f"Failures {study.settings.rate_label} (the offers in bold are chosen)"
    axes = new_axes("Claim, record and belief", across, "", (5.6, 1.5 + 0.19 * len(offers)))
    axes.hlines(rows, [each.low for each in beliefs], [each.high for each in beliefs], color=SERIES[5], linewidth=3)
    marks: list[tuple[str, list[float | None], str, str]] = [
        ("Belief, with 90% interval", [each.mean for each in beliefs], "o", SERIES[0]),
        ("Claim", [each.claimed for each in beliefs], "|", SERIES[7]),
        ("Record", [each.observed for each in beliefs], "x", SERIES[1]),
    ]
    for label, rates, marker, colour in marks:  # a rate of 0 has no place on a logarithmic axis
        size = 8 if marker == "|" else 5
        axes.plot([rate or math.nan for rate in rates], rows, marker, color=colour, label=label, markersize=size)
    names = [f"{shortened(offer.component)}: {shortened(_maker(study, offer), 14)}" for offer in offers]
    axes.set_yticks(rows, names, fontsize=8)
    for row, (offer, name) in enumerate(zip(offers, axes.get_yticklabels(), strict=True)):
        name.set_fontweight("bold" if offer.key in chosen else "normal")
        if row and offer.component != offers[row - 1].component:
            axes.axhline(row - 0.5, color="#C8CDD3", linewidth=0.6)
    axes.set(xscale="log", ylim=(len(offers) - 0.5, -0.5))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    plain_log_ticks(axes.xaxis)
    axes.grid(axis="y", visible=False)
    figure: Figure = axes.figure
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _maker(study: Study, offer: Offer) -> str:
    """Return the offer's supplier, or the offer's own name if that is needed to tell it from the supplier's others."""
    is_only = sum(each.supplier == offer.supplier for each in study.offers_for[offer.component]) == 1
    return offer.supplier if offer.supplier and is_only else offer.alternative
