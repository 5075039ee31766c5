"""Reads a published matrix of trips, for `demand`."""

from pathlib import Path

from alloc.sheets.spec import DEMAND, HEADED_TABLES
from alloc.study.problems import Origin
from alloc.tables.finding import inputs_for, sheet_called
from alloc.tables.matrix import Matrix, read_matrix
from alloc.tables.reader import Reader


def read_published_matrix(
    path: Path, sheet: str | None, rows_are: str | None, encoding: str | None
) -> tuple[Matrix, Reader]:
    reader, book = Reader(), inputs_for(HEADED_TABLES, encoding).open(path)
    name = sheet_called(book, sheet, path) if sheet else next(iter(book))
    if not sheet and len(book) > 1:
        message = f"This first sheet is read. --sheet chooses from: {', '.join(book)}."
        reader.findings.warn(Origin(path.name, name), None, message)
    matrix = read_matrix(reader, book[name](), DEMAND.column("trips_per_hour"), rows_are)
    reader.findings.raise_errors()
    assert matrix is not None
    return matrix, reader
