"""The saving of a report, or of some tables, to files."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from alloc.files.saving import check_target, saving
from alloc.report.tables.table import Table
from alloc.results.decisions import ReportData
from alloc.study.types import Study


def report_paths(folder: Path, study: Study) -> tuple[Path, Path]:
    """Return the paths of the report's page and workbook in `folder`, or raise InputError if one may not be written.

    Call this before the work starts, so that a bad path wastes no time.
    """
    paths = folder / "report.html", folder / "report.xlsx"
    for path in paths:
        check_target(path, study.files)
    return paths


def save_report(report: ReportData, paths: tuple[Path, Path]) -> None:
    """Write the report's page to the first of the `paths` and its workbook to the second: both files, or neither."""
    from alloc.report.page.render import render_page
    from alloc.report.workbook.report_workbook import write_workbook

    # Excel may hold the workbook open, so the workbook is replaced first. If that fails, the page stays as it was.
    with saving(paths[0]) as page, saving(paths[1]) as book:
        page.write_text(render_page(report), encoding="utf-8")
        write_workbook(book, report)


def check_tables_target(path: Path, inputs: Iterable[str | Path]) -> None:
    """Raise InputError unless `path` is an .xlsx or .csv name that may be written without replacing an input."""
    check_target(path, inputs, (".xlsx", ".csv"))


def save_tables(path: Path, tables: Sequence[Table], inputs: Iterable[str | Path]) -> None:
    """Save the tables that have rows as a workbook, or only the first table if `path` ends in .csv.

    If no table has rows, the workbook holds the first table's headings.
    """
    from alloc.report.workbook.spreadsheet import write_csv, write_tables

    with saving(path, inputs) as draft:
        if path.suffix.lower() == ".csv":
            write_csv(draft, tables[0])
        else:
            write_tables(draft, [table for table in tables if table.rows] or tables[:1])
