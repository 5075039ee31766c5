"""The rendering of the report's HTML page from its template, tables and charts."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from alloc.report import alerts, board, narrative, programme
from alloc.report.charts.beliefs import belief_charts
from alloc.report.charts.decisions import cash_flow_chart, delay_chart, price_to_win_chart, risk_chart
from alloc.report.charts.drawing import as_svg, drawing
from alloc.report.charts.engines import allowance_chart
from alloc.report.charts.networks import network_chart
from alloc.report.charts.plans import floor_charts, front_chart, time_value_chart
from alloc.report.charts.programme import programme_chart
from alloc.report.page.data import page_data, sample_sentence
from alloc.report.page.templating import environment, today
from alloc.report.page.tree import tree_of
from alloc.report.queries import queries_table
from alloc.report.tables import assumptions
from alloc.report.tables import decisions as decision_tables
from alloc.report.tables import plans as plan_tables
from alloc.report.tables import tender as tender_tables
from alloc.report.tables.places import MOST_PLACES, places_table
from alloc.results.decisions import ReportData
from alloc.study.types import NETWORK

MOST_NETWORKS = 12


def render_page(report: ReportData) -> str:
    settings = report.study.settings
    with drawing():
        charts = {name: as_svg(figure) for name, figure in _charts(report) if figure}
    return (
        environment()
        .get_template("report.html")
        .render(
            **vars(report),
            report=report,
            settings=settings,
            today=today(),
            charts=charts,
            data=page_data(report),
            front_note=sample_sentence(report),
            tree=tree_of(report),
            networks=[svg for name, svg in charts.items() if name.startswith("network")],
            belief_charts=[svg for name, svg in charts.items() if name.startswith("beliefs")],
            places_table=places_table(report.places, settings, MOST_PLACES),
            alerts=alerts,
            board=board,
            tender=tender_tables,
            queries_table=queries_table,
            assumptions=assumptions,
            decisions=decision_tables,
            narrative=narrative,
            programme=programme,
            plans=plan_tables,
        )
    )


def _charts(report: ReportData) -> Iterator[tuple[str, Figure | None]]:
    """Yield each chart of the report with its name in the template. A chart with nothing to show may be None."""
    settings, plan, points = report.study.settings, report.plan, report.sample.points
    yield "front", front_chart(report.front, points[:: 1 + len(points) // 2000], plan, settings)
    yield "programme", programme_chart(plan, report.study)
    yield "cash_flow", cash_flow_chart(plan, settings)
    yield "delay", delay_chart(plan, settings)
    yield "price_to_win", price_to_win_chart(report.explanation)
    networks = [element for element in report.study.elements.values() if element.gate == NETWORK]
    for number, network in enumerate(networks[:MOST_NETWORKS]):
        yield f"network {number}", network_chart(report.study, network)
    for number, chart in enumerate(belief_charts(report.study, plan)):
        yield f"beliefs {number}", chart
    if report.time_sweeps:
        yield "time_value", time_value_chart(report.time_sweeps, settings)
    if report.floor_plans:
        yield from zip(("floor_costs", "floor_rates"), floor_charts(report.floor_plans, settings), strict=True)
    if not isinstance(report.risk, str):
        yield "risk", risk_chart(report.risk, plan, settings)
    if not isinstance(report.passengers, str) and report.passengers.allowable:
        yield "allowance", allowance_chart(report.passengers)
