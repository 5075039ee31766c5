"""Saves a report, or some tables."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from alloc.files.saving import check_target, saving
from alloc.report.tables.table import Table
from alloc.results.decisions import ReportData
from alloc.study.types import Study


def report_paths(folder: Path, study: Study) -> tuple[Path, Path]:
    """Checked before the work starts."""
    paths = folder / "report.html", folder / "report.xlsx"
    for path in paths:
        check_target(path, study.files)
    return paths


def save_report(report: ReportData, paths: tuple[Path, Path]) -> None:
    from alloc.report.page.render import render_page
    from alloc.report.workbook.report_workbook import write_workbook

    # The workbook is the one that Excel may hold open, so it goes in place first: the two never disagree.
    with saving(paths[0]) as page, saving(paths[1]) as book:
        page.write_text(render_page(report), encoding="utf-8")
        write_workbook(book, report)


def check_tables_target(path: Path, inputs: Iterable[str | Path]) -> None:
    check_target(path, inputs, (".xlsx", ".csv"))


def save_tables(path: Path, tables: Sequence[Table], inputs: Iterable[str | Path]) -> None:
    """Those with rows as a workbook, or the first as CSV."""
    from alloc.report.workbook.spreadsheet import write_csv, write_tables

    with saving(path, inputs) as draft:
        if path.suffix.lower() == ".csv":
            write_csv(draft, tables[0])
        else:
            write_tables(draft, [table for table in tables if table.rows] or tables[:1])
