"""The report as one offline HTML page."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from alloc.report import board, narrative
from alloc.report.charts.decisions import cash_flow_chart, delay_chart, price_to_win_chart, risk_chart
from alloc.report.charts.drawing import as_svg, drawing
from alloc.report.charts.engines import allowance_chart
from alloc.report.charts.plans import floor_charts, front_chart, time_value_chart
from alloc.report.page.data import page_data, sample_sentence
from alloc.report.tables import assumptions
from alloc.report.tables import decisions as decision_tables
from alloc.report.tables import plans as plan_tables
from alloc.report.tables import tender as tender_tables
from alloc.report.tables.table import TEXT_KINDS, as_text
from alloc.results.decisions import Dossier
from alloc.results.plans import Selection
from alloc.study.names import counted
from alloc.study.types import AND, K_OF_N, OR, Element

MOST_ROWS = 400
MOST_ELEMENTS_DRAWN = 600


def render_page(dossier: Dossier) -> str:
    environment = Environment(
        loader=PackageLoader("alloc.report.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {"as_text": as_text, "counted": counted, "TEXT_KINDS": TEXT_KINDS, "MOST_ROWS": MOST_ROWS}
    study, settings = dossier.study, dossier.study.settings
    with drawing():
        charts = {name: as_svg(figure) for name, figure in _charts(dossier) if figure}
    return environment.get_template("report.html").render(
        **vars(dossier),
        dossier=dossier,
        settings=settings,
        today=f"{date.today().day} {date.today():%B %Y}",
        charts=charts,
        data=page_data(dossier),
        front_note=sample_sentence(dossier),
        tree=_node(
            dossier,
            study.system,
            len(study.elements) <= MOST_ELEMENTS_DRAWN,
            {each.component: each for each in dossier.plan.selection},
        ),
        board=board,
        tender=tender_tables,
        assumptions=assumptions,
        decisions=decision_tables,
        narrative=narrative,
        plans=plan_tables,
    )


def _charts(dossier: Dossier) -> Iterator[tuple[str, Figure | None]]:
    settings, plan, points = dossier.study.settings, dossier.plan, dossier.sample.points
    yield "front", front_chart(dossier.front, points[:: 1 + len(points) // 2000], plan, settings)
    yield "cash_flow", cash_flow_chart(plan, settings)
    yield "delay", delay_chart(plan, settings)
    yield "price_to_win", price_to_win_chart(dossier.explanation)
    if dossier.time_sweeps:
        yield "time_value", time_value_chart(dossier.time_sweeps, settings)
    if dossier.floor_plans:
        yield from zip(("floor_costs", "floor_rates"), floor_charts(dossier.floor_plans, settings), strict=True)
    if not isinstance(dossier.risk, str):
        yield "risk", risk_chart(dossier.risk, plan, settings)
    if not isinstance(dossier.passengers, str) and dossier.passengers.allowable:
        yield "allowance", allowance_chart(dossier.passengers)


def _node(dossier: Dossier, element: Element, whole: bool, chosen: dict[str, Selection]) -> dict[str, Any]:
    """An element of the drawn tree. Unless the tree is drawn `whole`, only the subsystems are."""
    subsystems = element.children[:MOST_ROWS] if element.parent is None else ()
    shown = element.children if whole else subsystems
    if element.children:
        needs = {OR: "all", AND: "one", K_OF_N: f"{element.required} of {len(element.children)}"}[element.gate]
        detail, is_redundant = f"{element.gate_label}: {needs} must work", element.is_redundant_group
    else:
        choice = chosen[element.name]
        detail, is_redundant = plan_tables.choice_label(choice.choice), choice.units > element.units_required
        if choice.units > 1:
            detail += f", {element.units_required} must work"
    if len(shown) < len(element.children):
        detail += f" ({len(element.children):,} parts, not all drawn)"
    return {
        "name": f"{element.name} ({element.quantity} items)" if element.quantity > 1 else element.name,
        "detail": detail,
        "redundant": is_redundant,
        "children": [_node(dossier, dossier.study.elements[name], whole, chosen) for name in shown],
    }
