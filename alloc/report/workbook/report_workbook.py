"""The report as a workbook, with Excel charts and a Plan sheet that `evaluate` reads back."""

from collections.abc import Sequence
from pathlib import Path

from alloc.report import alerts, board, narrative, programme
from alloc.report.beliefs import beliefs_table
from alloc.report.queries import queries_table
from alloc.report.tables import assumptions
from alloc.report.tables import decisions as decision_tables
from alloc.report.tables import plans as plan_tables
from alloc.report.tables import tender as tender_tables
from alloc.report.tables.places import places_table
from alloc.report.tables.table import Table
from alloc.report.workbook import charted
from alloc.report.workbook.cost_formulas import write_cost_sheet
from alloc.report.workbook.spreadsheet import NAVY, Book, Sheet, workbook
from alloc.results.decisions import ReportData, Risk
from alloc.results.tender import Scoring
from alloc.study.names import counted

ALERT = "#A34A00"


def write_workbook(path: Path, report: ReportData) -> None:
    study, settings, plan, explanation = report.study, report.study.settings, report.plan, report.explanation
    with workbook(path) as book:
        _write_summary(book.sheet("Summary"), report)
        book.sheet("Plan").table(plan_tables.selection_table(plan, settings), titled=False)
        checks = (
            queries_table(plan.queries),
            tender_tables.overlays_table(study),
            tender_tables.adjustments_table(study),
        )
        warnings = Table.of("Warnings", [("warning", "Warning")], [{"warning": each} for each in study.warnings])
        _add_sheet(book, "Checks", *checks, warnings)
        in_time = programme.postponements_table(explanation, settings), programme.funding_table(explanation, settings)
        _add_sheet(book, "Programme", programme.years_table(plan, study), *in_time, programme.existing_table(study))
        write_cost_sheet(book, report)
        charted.write_cash_flow(book, report)
        if isinstance(scoring := report.scoring, Scoring):
            tables = tender_tables.weights_table(scoring), tender_tables.scores_table(scoring, settings)
            _add_sheet(
                book, "Scores", *tables, paragraphs=[*narrative.score_summary(scoring, settings), *scoring.warnings]
            )
        _add_sheet(
            book,
            "Bidders",
            decision_tables.lot_reasons_table(explanation, settings),
            decision_tables.switching_table(explanation),
        )
        _add_sheet(book, "Models", plan_tables.models_table(report.models, settings))
        charted.write_front(book, report)
        charted.write_subsystems(book, report)
        if report.time_sweeps:
            charted.write_sweeps(book, report)
        _add_sheet(book, "Service floor", plan_tables.floor_table(report.floor_plans, settings))
        _add_sheet(book, "Winners", decision_tables.winners_table(explanation, settings))
        _add_sheet(book, "Losers", decision_tables.losers_table(explanation, settings))
        _add_sheet(book, "Delay by component", decision_tables.importance_table(explanation, settings))
        _add_sheet(book, "Delay by place", places_table(report.places, settings), paragraphs=study.delay_table_remarks)
        _add_sheet(book, "Cut sets", decision_tables.cut_sets_table(explanation))
        _add_sheet(book, "Beliefs", beliefs_table(study, study.equipment))
        if isinstance(risk := report.risk, Risk):
            spreads = decision_tables.spread_table(risk, settings), decision_tables.chances_table(risk, settings)
            _add_sheet(
                book,
                "Risk",
                *spreads,
                decision_tables.wins_table(risk),
                paragraphs=narrative.risk_summary(risk, settings),
            )
        if not isinstance(riders := report.passengers, str):
            causes = decision_tables.modes_table(riders), decision_tables.allowance_table(riders)
            _add_sheet(book, "Passengers", decision_tables.passenger_table(riders), *causes)
        sources = assumptions.files_table(study), assumptions.versions_table(report.versions)
        _add_sheet(book, "Assumptions", assumptions.settings_table(study), *sources)


def _write_summary(sheet: Sheet, report: ReportData) -> None:
    """Write the report workbook's Summary sheet: the recommendation, warnings, findings and main tables.

    The text is that which opens the HTML report.
    """
    study, settings, plan = report.study, report.study.settings, report.plan
    sheet.text(settings.name or "Allocation report", bold=True, font_size=16, font_color=NAVY)
    sheet.paragraph(board.headline(plan, settings), bold=True)
    cautions = ([narrative.STOPPED_REPORT] if report.stopped else []) + alerts.report_alerts(report)
    if study.warnings or plan.queries:
        cautions.append(
            f"The Checks sheet has {counted(len(study.warnings) + len(plan.queries), 'point')} on the input."
        )
    for line in cautions:
        sheet.paragraph(line, font_color=ALERT)
    safer = board.safer_plan(report)
    findings = [*programme.against_baseline(plan, settings), programme.on_funding(plan, report.explanation, settings)]
    findings += [board.for_passengers(report), *board.how_sure(report), safer and f"A safer plan: {safer}"]
    findings += [
        board.winners_shares(report),
        board.runner_up_plan(report),
        board.by_score(report),
        board.basis(study),
        *narrative.reasons(report.explanation, settings),
    ]
    for line in findings:
        sheet.paragraph(line)
    sheet.row += 1
    awards = tender_tables.lots_table(plan, settings), tender_tables.suppliers_table(plan, settings)
    limits = plan_tables.limits_table(report.explanation.limits)
    _write_tables(
        sheet, *awards, plan_tables.totals_table(plan, settings), limits, plan_tables.cost_table(plan, settings)
    )


def _add_sheet(book: Book, title: str, *tables: Table, paragraphs: Sequence[str] = ()) -> None:
    """Add a sheet with the paragraphs and then the tables, unless none of the tables has any rows."""
    if any(table.rows for table in tables):
        sheet = book.sheet(title)
        for line in paragraphs:
            sheet.paragraph(line)
        if paragraphs:
            sheet.row += 1
        _write_tables(sheet, *tables)


def _write_tables(sheet: Sheet, *tables: Table) -> None:
    """Write the tables that have rows, one under another."""
    for table in tables:
        if table.rows:
            sheet.table(table)
