"""The report as a workbook, with native charts and a Plan sheet that `evaluate` reads back."""

import math
from pathlib import Path
from typing import Any

from alloc.report import narrative
from alloc.report.charts.palette import SERIES
from alloc.report.page.data import sample_sentence
from alloc.report.tables import assumptions
from alloc.report.tables import decisions as decision_tables
from alloc.report.tables import plans as plan_tables
from alloc.report.tables.table import Table
from alloc.report.workbook.spreadsheet import NAVY, Book, Sheet, workbook
from alloc.results.decisions import Dossier, Risk
from alloc.study.settings import LAI

MOST_CELL_TEXT = 5_000_000


def write_workbook(path: Path, dossier: Dossier) -> None:
    settings, plan, explanation = dossier.study.settings, dossier.plan, dossier.explanation
    with workbook(path) as book:
        summary = book.sheet("Summary")
        summary.text(settings.name or "Allocation report", bold=True, font_size=16, font_color=NAVY)
        lines = (
            narrative.recommendation(plan, settings)
            + ([narrative.STOPPED_REPORT] if dossier.stopped else [])
            + narrative.broken_limits(plan)
            + narrative.reasons(explanation, settings)
        )
        if settings.rules == LAI:
            lines.append(narrative.LAI_CAVEAT)
        for line in lines:
            summary.paragraph(line)
        summary.row += 1
        _tables(
            summary,
            plan_tables.totals_table(plan, settings),
            plan_tables.limits_table(explanation.limits),
            plan_tables.cost_table(plan, settings),
        )
        book.sheet("Plan").table(plan_tables.selection_table(plan, settings), titled=False)
        _tables(book.sheet("Models"), plan_tables.models_table(dossier.models, settings))
        _front(book, dossier)
        _subsystems(book, dossier)
        if dossier.time_sweeps:
            _sweeps(book, dossier)
        if dossier.floor_plans:
            _tables(book.sheet("Service floor"), plan_tables.floor_table(dossier.floor_plans, settings))
        if explanation.offers:
            _tables(book.sheet("Winners"), decision_tables.winners_table(explanation, settings))
            _tables(book.sheet("Losers"), decision_tables.losers_table(explanation, settings))
        _tables(book.sheet("Delay by component"), decision_tables.importance_table(explanation))
        if isinstance(risk := dossier.risk, Risk):
            sheet = book.sheet("Risk")
            sheet.paragraph(" ".join(narrative.risk_summary(risk, settings)))
            sheet.row += 1
            _tables(
                sheet,
                decision_tables.spread_table(risk, settings),
                decision_tables.chances_table(risk, settings),
                decision_tables.wins_table(risk),
            )
        if not isinstance(riders := dossier.passengers, str):
            _tables(
                book.sheet("Passengers"),
                decision_tables.passenger_table(riders),
                decision_tables.modes_table(riders),
                decision_tables.allowance_table(riders),
            )
        sheet = book.sheet("Assumptions")
        _tables(
            sheet,
            assumptions.settings_table(dossier.study),
            assumptions.files_table(dossier.study),
            assumptions.versions_table(dossier.versions),
        )
        for warning in dossier.study.warnings:
            sheet.paragraph(f"Warning: {warning}")


def _tables(sheet: Sheet, *tables: Table) -> None:
    for table in tables:
        if table.rows:
            sheet.table(table)


def _column(sheet: Sheet, table: Table, rows: range, key: str) -> list[Any]:
    column = [field.key for field in table.fields].index(key)
    return [sheet.name, rows[0], column, rows[-1], column]


def _chart(book: Book, kind: dict[str, str], title: str, across: str, up: str, **x_axis: Any) -> Any:
    chart, grid = book.book.add_chart(kind), {"visible": True, "line": {"color": "#E3E6EA"}}
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_x_axis({"name": across, "num_format": "#,##0", **x_axis})
    chart.set_y_axis({"name": up, "major_gridlines": grid, "num_format": "#,##0" if "ost" in up else "General"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 720, "height": 380})
    return chart


def _front(book: Book, dossier: Dossier) -> None:
    settings, front, sample = dossier.study.settings, dossier.front, dossier.sample
    listed = (
        len(sample.points) * sum(len(each.component) + len(each.alternative) + 4 for each in dossier.plan.selection)
        < MOST_CELL_TEXT
    )
    recommended = {each.choice for each in dossier.plan.selection}
    changes = [[choice for choice in choices if choice not in recommended] for choices in sample.selections]
    table = plan_tables.front_table(front, settings, sample.points, changes if listed else None)
    table = Table(
        table.title,
        [
            field._replace(heading="Differs from the recommended plan by") if field.key == "selection" else field
            for field in table.fields
        ],
        table.rows,
        "",
    )
    sheet = book.sheet("Front")
    sheet.paragraph(sample_sentence(dossier))
    top, sheet.row = sheet.row, sheet.row + 20
    mark = Table.of(
        "Recommended plan", [("plan", "Plan"), *table.fields[1:3]], [vars(dossier.plan) | {"plan": "chosen"}]
    )
    marked, rows = sheet.table(mark), sheet.table(table)
    sheet.cells.print_area(0, 0, min(rows[-1], 100), min(6, sheet.columns - 1))
    step = 10 ** math.floor(math.log10(float(front.lcc[-1] - front.lcc[0]) or 1.0))
    chart = _chart(
        book,
        {"type": "scatter"},
        "What more money buys",
        table.fields[1].heading,
        table.fields[2].heading,
        min=float(front.lcc[0]) // step * step,
    )
    for name, source, span, colour, size in (
        ("Efficient plans", table, rows, SERIES[0], 4),
        ("Recommended", mark, marked, SERIES[1], 14),
    ):
        marker = {"type": "circle", "size": size, "fill": {"color": colour}, "border": {"color": colour}}
        chart.add_series(
            {
                "name": name,
                "categories": _column(sheet, source, span, "lcc"),
                "values": _column(sheet, source, span, "delay_hours"),
                "marker": marker,
            }
        )
    sheet.cells.insert_chart(top, 0, chart)


def _subsystems(book: Book, dossier: Dossier) -> None:
    sheet, table = book.sheet("Subsystems"), plan_tables.subsystem_table(dossier.plan, dossier.study.settings)
    rows = sheet.table(table)
    for field, colour in zip(table.fields[1:3], SERIES, strict=False):
        chart = _chart(book, {"type": "column"}, f"{field.heading.partition(' (')[0]} by subsystem", "", field.heading)
        chart.add_series(
            {
                "categories": _column(sheet, table, rows, "subsystem"),
                "values": _column(sheet, table, rows, field.key),
                "fill": {"color": colour},
                "gap": 60,
            }
        )
        chart.set_legend({"none": True})
        sheet.cells.insert_chart(sheet.row, 0, chart)
        sheet.row += 20


def _sweeps(book: Book, dossier: Dossier) -> None:
    settings, sheet = dossier.study.settings, book.sheet("Time value")
    across = plan_tables.money(settings, "", "Time value per train-hour")[1]
    chart = _chart(
        book,
        {"type": "scatter", "subtype": "straight"},
        "The plan chosen at each time value",
        across,
        plan_tables.DELAY[1],
    )
    sheet.row = 20
    for sweep in dossier.time_sweeps.values():
        sheet.table(plan_tables.sweep_table(sweep, settings))
    sheet.cells.print_area(0, 0, sheet.row - 1, 7)
    for number, (name, sweep) in enumerate(dossier.time_sweeps.items()):
        label = plan_tables.MODEL_NAMES[name][0]
        steps = [
            {"at": at, "delay_hours": step.delay_hours}
            for step in sweep.steps
            for at in dict.fromkeys((step.start, step.end))
        ]
        table = Table.of(f"Chart data for {label}", [("at", across, "money"), plan_tables.DELAY], steps)
        rows = sheet.table(table)
        line = {"color": SERIES[number], "width": 4.5 - number}
        chart.add_series(
            {
                "name": label,
                "categories": _column(sheet, table, rows, "at"),
                "values": _column(sheet, table, rows, "delay_hours"),
                "line": line,
            }
        )
    sheet.cells.insert_chart(0, 0, chart)
