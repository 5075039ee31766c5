"""Saves the papers for a contract review."""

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
from alloc.study.types import Study


def save_review(review: Tracking, study: Study, folder: Path, inputs: Sequence[str | Path]) -> None:
    paths, settings = [folder / name for name in ("review.html", "review.xlsx", "evidence.csv")], study.settings
    for path in paths:
        check_target(path, inputs)
    title, summary = (
        f"Contract review{f': {settings.name}' if settings.name else ''}",
        contract.review_summary(review, settings),
    )
    records, tracked = contract.records_table(review, settings), contract.tracked_table(review, settings)
    others = [
        contract.months_table(review),
        contract.evidence_table(review),
        readings_table(review.readings, "How the log was read"),
    ]
    with drawing():
        charts = [as_svg(promise_chart(review)), *([as_svg(month_chart(review))] if review.months else [])]
    with saving(paths[0]) as page, saving(paths[2]) as evidence, saving(paths[1]) as draft, workbook(draft) as book:
        shown = {"title": title, "summary": summary, "records": records, "tracked": tracked, "readings": others[-1]}
        text = (
            environment()
            .get_template("review.html")
            .render(shown, warnings=review.warnings, charts=charts, today=today())
        )
        page.write_text(text, encoding="utf-8")
        write_csv(evidence, others[1])
        sheet = book.sheet("Review")
        sheet.text(title, bold=True, font_size=16, font_color=NAVY)
        for line in (*summary, *(f"Warning: {warning}" for warning in review.warnings)):
            sheet.paragraph(line)
        sheet.row += 1
        sheet.table(records)
        for table in (each for each in (tracked, *others) if each.rows):
            book.sheet(table.title).table(table, titled=False)
