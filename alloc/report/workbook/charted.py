"""The sheets of the report's workbook that have Excel charts."""

import math
from typing import Any

from alloc.model.lai import MODELS
from alloc.report.charts.palette import SERIES
from alloc.report.page.data import sample_sentence
from alloc.report.tables import plans as plan_tables
from alloc.report.tables.table import Table
from alloc.report.tables.tender import cash_flow_table
from alloc.report.workbook.spreadsheet import Book, Sheet
from alloc.results.decisions import ReportData

MOST_CELL_TEXT = 5_000_000
"""The most characters that the Front sheet may need for its plans' offers. Above that, the offers are left out."""
MOST_PLANS_PRINTED = 60


def _column_range(sheet: Sheet, table: Table, rows: range, key: str) -> list[Any]:
    """Return the cells of one column of a written table as XlsxWriter takes them: sheet, top, left, bottom, right."""
    column = [field.key for field in table.fields].index(key)
    return [sheet.name, rows[0], column, rows[-1], column]


def _new_chart(book: Book, kind: dict[str, str], title: str, across: str, up: str, **x_axis: Any) -> Any:
    """Return an empty Excel chart in our style, with `across` and `up` as the names of its axes."""
    chart, grid = book.book.add_chart(kind), {"visible": True, "line": {"color": "#E3E6EA"}}
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_x_axis({"name": across, "num_format": "#,##0", **x_axis})
    is_cost = "ost" in up  # "Cost" or "cost"
    chart.set_y_axis({"name": up, "major_gridlines": grid, "num_format": "#,##0" if is_cost else "General"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 720, "height": 380})
    return chart


def write_front(book: Book, report: ReportData) -> None:
    """Add the Front sheet: a chart and a table of the efficient plans, with the recommended plan marked."""
    settings, front, sample = report.study.settings, report.front, report.sample
    characters_per_plan = sum(len(each.component) + len(each.alternative) + 4 for each in report.plan.selection)
    lists_offers = len(sample.points) * characters_per_plan < MOST_CELL_TEXT
    recommended = {each.choice for each in report.plan.selection}
    changes = [[choice for choice in choices if choice not in recommended] for choices in sample.selections]
    table = plan_tables.front_table(front, settings, sample.points, changes if lists_offers else None)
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
    sheet.paragraph(sample_sentence(report))
    if len(table.rows) > MOST_PLANS_PRINTED:
        sheet.paragraph(f"Only the {MOST_PLANS_PRINTED} cheapest of the plans below are printed.")
    top, sheet.row = sheet.row, sheet.row + 20
    mark = Table.of(
        "Recommended plan", [("plan", "Plan"), *table.fields[1:3]], [vars(report.plan) | {"plan": "chosen"}]
    )
    marked, rows = sheet.table(mark), sheet.table(table)
    sheet.cells.print_area(0, 0, rows[:MOST_PLANS_PRINTED][-1], min(6, sheet.columns - 1))
    step = 10 ** math.floor(math.log10(float(front.lcc[-1] - front.lcc[0]) or 1.0))
    chart = _new_chart(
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
                "categories": _column_range(sheet, source, span, "lcc"),
                "values": _column_range(sheet, source, span, "delay_hours"),
                "marker": marker,
            }
        )
    sheet.cells.insert_chart(top, 0, chart)


def write_subsystems(book: Book, report: ReportData) -> None:
    """Add the Subsystems sheet: their table, with charts of their life-cycle cost and their delay."""
    sheet, table = book.sheet("Subsystems"), plan_tables.subsystem_table(report.plan, report.study.settings)
    rows = sheet.table(table)
    charted = [field for field in table.fields if field.key in ("lcc", "delay_hours")]
    for field, colour in zip(charted, SERIES, strict=False):
        chart = _new_chart(
            book, {"type": "column"}, f"{field.heading.partition(' (')[0]} by subsystem", "", field.heading
        )
        chart.add_series(
            {
                "categories": _column_range(sheet, table, rows, "subsystem"),
                "values": _column_range(sheet, table, rows, field.key),
                "fill": {"color": colour},
                "gap": 60,
            }
        )
        chart.set_legend({"none": True})
        sheet.cells.insert_chart(sheet.row, 0, chart)
        sheet.row += 20


def write_sweeps(book: Book, report: ReportData) -> None:
    """Add a sheet that charts and lists each optimisation model's best plan as the cost of an hour of delay varies."""
    settings, sheet = report.study.settings, book.sheet("Time value")
    across = plan_tables.money(settings, "", "Time value per hour of delay")[1]
    chart = _new_chart(
        book,
        {"type": "scatter", "subtype": "straight"},
        "The plan chosen at each time value",
        across,
        plan_tables.delay(settings)[1],
    )
    sheet.row = 20
    for sweep in report.time_sweeps.values():
        sheet.table(plan_tables.sweep_table(sweep, settings))
    sheet.cells.print_area(0, 0, sheet.row - 1, 7)
    for number, (name, sweep) in enumerate(report.time_sweeps.items()):
        label = MODELS[name].title
        steps = [
            {"at": at, "delay_hours": step.delay_hours}
            for step in sweep.steps
            for at in dict.fromkeys((step.start, step.end))
        ]
        table = Table.of(f"Chart data for {label}", [("at", across, "money"), plan_tables.delay(settings)], steps)
        rows = sheet.table(table)
        line = {"color": SERIES[number], "width": 4.5 - number}
        chart.add_series(
            {
                "name": label,
                "categories": _column_range(sheet, table, rows, "at"),
                "values": _column_range(sheet, table, rows, "delay_hours"),
                "line": line,
            }
        )
    sheet.cells.insert_chart(0, 0, chart)


def write_cash_flow(book: Book, report: ReportData) -> None:
    """Add the Cash flow sheet: a table and a chart of what is paid each year."""
    sheet, table = book.sheet("Cash flow"), cash_flow_table(report.plan, report.study.settings)
    rows = sheet.table(table)
    chart = _new_chart(book, {"type": "column"}, "What is paid each year", "Year", "Cost", label_position="low")
    for field, colour in zip(table.fields[1:], (SERIES[5], SERIES[0]), strict=True):
        columns = {
            "categories": _column_range(sheet, table, rows, "year"),
            "values": _column_range(sheet, table, rows, field.key),
        }
        chart.add_series({"name": field.heading, "fill": {"color": colour}, "gap": 40, **columns})
    sheet.cells.insert_chart(1, 4, chart)
    sheet.cells.set_landscape()
