"""Saves a contract review, which compares logged failures with suppliers' promises, as HTML, Excel and CSV."""

from collections.abc import Sequence
from pathlib import Path

from alloc.files.saving import check_target, saving
from alloc.report.charts.contract import month_chart, promise_chart
from alloc.report.charts.drawing import as_svg, drawing
from alloc.report.page.templating import environment, today
from alloc.report.tables import contract
from alloc.report.tables.assumptions import readings_table
from alloc.report.workbook.spreadsheet import NAVY, workbook, write_csv
from alloc.results.contract import Tracking
from alloc.study.settings import Settings
from alloc.study.types import Study

READINGS = "How the log was read"


def save_review(review: Tracking, study: Study, folder: Path, inputs: Sequence[str | Path]) -> None:
    """Write review.html, review.xlsx and evidence.csv in `folder`: all three files, or none.

    Raise InputError if one of them would replace one of the `inputs`.
    """
    page, book, evidence = (folder / name for name in ("review.html", "review.xlsx", "evidence.csv"))
    for path in (page, book, evidence):
        check_target(path, inputs)
    # Excel may hold the workbook open, so the workbook is replaced first. If that fails, no file changes.
    with saving(page) as page_draft, saving(evidence) as evidence_draft, saving(book) as book_draft:
        page_draft.write_text(_page(review, study.settings), encoding="utf-8")
        write_csv(evidence_draft, contract.evidence_table(review))
        _write_workbook(book_draft, review, study.settings)


def _title(settings: Settings) -> str:
    return f"Contract review: {settings.name}" if settings.name else "Contract review"


def _page(review: Tracking, settings: Settings) -> str:
    with drawing():
        charts = [as_svg(promise_chart(review))]
        if review.months:
            charts.append(as_svg(month_chart(review)))
    template = environment().get_template("review.html")
    return template.render(
        title=_title(settings),
        today=today(),
        summary=contract.review_summary(review, settings),
        warnings=review.warnings,
        records=contract.records_table(review, settings),
        charts=charts,
        details=[
            contract.tracked_table(review, settings),
            contract.bounds_table(review),
            readings_table(review.readings, READINGS),
        ],
    )


def _write_workbook(path: Path, review: Tracking, settings: Settings) -> None:
    details = [
        contract.tracked_table(review, settings),
        contract.bounds_table(review),
        contract.months_table(review),
        contract.evidence_table(review),
        readings_table(review.readings, READINGS),
    ]
    with workbook(path) as book:
        sheet = book.sheet("Review")
        sheet.text(_title(settings), bold=True, font_size=16, font_color=NAVY)
        for line in contract.review_summary(review, settings):
            sheet.paragraph(line)
        for warning in review.warnings:
            sheet.paragraph(f"Warning: {warning}")
        sheet.row += 1
        sheet.table(contract.records_table(review, settings))
        for table in details:
            if table.rows:
                book.sheet(table.title).table(table, titled=False)
