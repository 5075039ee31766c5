"""Reads an origin-destination matrix, as agencies publish them: with a title, totals and notes around it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from alloc.files.cells import Cell, Grid, cell_text
from alloc.study.names import Names, name_key
from alloc.study.problems import InputError, Origin
from alloc.tables.columns import Column
from alloc.tables.layout import HEADER_SEARCH_ROWS, is_figure
from alloc.tables.reader import Reader
from alloc.tables.units import Unit
from alloc.tables.values import CellError, proved_marks, read_value

TOTALS = re.compile(r"(?i)(grand )?totals?( .*)?|entries|exits|sum|boardings|alightings")
SIDES = re.compile(r"(?i)\b(?:(origins?|from|entry|entries|boardings?)|destinations?|to|exits?|alightings?)\b")


@dataclass(frozen=True)
class Matrix:
    """`trips` is by origin and destination, and includes the diagonal."""

    stations: tuple[str, ...]
    trips: dict[tuple[str, str], float]
    rows: str

    @property
    def total(self) -> float:
        return sum(self.trips.values())

    def corridor(self, stations: Iterable[str]) -> dict[tuple[str, str], float]:
        """The trips between two different ones of these stations, under their names as given."""
        names, given = Names(self.stations), {}
        for station in map(str.strip, stations):
            if (name := names.find(station)) is None:
                raise InputError(f'"{station}" is not in the matrix.{names.hint(station)}')
            given[name] = station
        inside = ((start, end) for start, end in self.trips if start != end and start in given and end in given)
        return {(given[start], given[end]): self.trips[start, end] for start, end in inside}


def read_matrix(reader: Reader, grid: Grid, counted: Column, rows_are: str | None) -> Matrix | None:
    found = _find(grid)
    if found is None:
        message = "Head the columns origin, destination and trips_per_hour, or give the same stations down and across."
        reader.findings.error(Origin(grid.file, grid.name), None, message)
        return None
    top, left, across, down = found
    origin = Origin(grid.file, grid.name, top)
    rows_are = _orientation(reader, grid, origin, left, (across, down), rows_are)
    stations = {name_key(name): name for name in across.values() if not TOTALS.fullmatch(name)}
    for labels in (across, down):
        keys = [name_key(name) for name in labels.values() if not TOTALS.fullmatch(name)]
        if len(set(keys)) < len(keys):
            twice = next(key for key in keys if keys.count(key) > 1)
            reader.findings.error(origin, left, f'The station "{twice}" is in the matrix twice.')
    for name in sorted(_stations(across) ^ _stations(down)):
        message = f'"{name}" is on only one side of the matrix. Give each station a row and a column.'
        reader.findings.error(origin, left, message)
    cells = {(row, column): _at(grid, row, column) for row in down for column in across}
    proved = proved_marks(cells.values())
    mark = reader.settle(proved, proved) or _mark_by_totals(cells, counted, across, down)
    trips: dict[tuple[str, str], float] = {}
    stated: dict[int, float] = {}
    for (row, column), cell in cells.items():
        if TOTALS.fullmatch(down[row]):
            continue
        try:
            count = _count(cell, counted, mark or reader.fallback(grid, cell, proved))
        except CellError as fault:
            reader.findings.error(origin._replace(row=row), column, f"The number of trips {fault}")
            continue
        if TOTALS.fullmatch(across[column]):
            stated[row] = count
        else:
            pair = stations.setdefault(name_key(down[row]), down[row]), across[column]
            trips[pair if rows_are == "origins" else (pair[1], pair[0])] = count
    matrix = Matrix(tuple(stations.values()), trips, rows_are)
    if stated and abs(sum(stated.values()) - matrix.total) > 0.01 * matrix.total:
        message = f"The trips add up to {matrix.total:,.0f}, but the totals column says {sum(stated.values()):,.0f}."
        reader.findings.warn(origin, left, message)
    for number, later in grid.rows.items():
        figures = [cell for cell in later[left + 1 : max(across) + 1] if cell is not None and is_figure(cell)]
        if number > max(down) and len(figures) > 1:
            message = "Only the first matrix on a sheet is read. For demand by period, use a list or demand_factor."
            reader.findings.warn(origin._replace(row=number), left, message)
    reader.note(origin, left, f"{len(stations)} stations", f"matrix of {matrix.total:,.3f} trips; rows are {rows_are}")
    return matrix


def _at(grid: Grid, row: int, column: int) -> Cell:
    cells = grid.rows.get(row, [])
    return cells[column] if column < len(cells) else None


def _count(cell: Cell, counted: Column, mark: str | None) -> float:
    return 0.0 if cell in (None, "-", "–") else float(read_value(cell, counted, Unit(), mark))


def _find(grid: Grid) -> tuple[int, int, dict[int, str], dict[int, str]] | None:
    """The header row, the label column, and the labels along each. Blank rows and columns may lie between."""
    for top, row in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
        below = list(islice((number for number in grid.rows if number > top), 2 * len(row)))
        for left in range(min(len(row), 20)):
            across = _to_totals((column, row[column]) for column in range(left + 1, len(row)))
            down = _to_totals((number, _at(grid, number, left)) for number in below)
            shared = _stations(across) & _stations(down)
            if len(shared) >= max(2, 0.6 * len(_stations(across))):
                notes = [at for at in down if all(_at(grid, at, column) is None for column in across)]
                kept = {at: name for at, name in down.items() if name_key(name) in shared or at not in notes}
                return top, left, across, kept
    return None


def _stations(labels: dict[int, str]) -> set[str]:
    return {name_key(name) for name in labels.values() if not TOTALS.fullmatch(name)}


def _to_totals(cells: Iterable[tuple[int, Cell]]) -> dict[int, str]:
    labels: dict[int, str] = {}
    for at, cell in cells:
        if name := cell_text(cell):
            labels[at] = name
            if len(labels) > 1 and TOTALS.fullmatch(name):
                break
    return labels


def _mark_by_totals(
    cells: dict[tuple[int, int], Cell], counted: Column, across: dict[int, str], down: dict[int, str]
) -> str | None:
    """The decimal mark under which every row adds up to its total, if only one does."""
    totals = [column for column, name in across.items() if TOTALS.fullmatch(name)]

    def adds_up(mark: str) -> bool:
        try:
            rows = [{column: _count(cells[row, column], counted, mark) for column in across} for row in down]
        except CellError:
            return False
        return all(abs(sum(row.values()) - 2 * row[totals[0]]) <= len(row) / 2 for row in rows)

    fitting = [mark for mark in ".," if totals and adds_up(mark)]
    return fitting[0] if len(fitting) == 1 else None


def _orientation(
    reader: Reader,
    grid: Grid,
    origin: Origin,
    left: int,
    labels: tuple[dict[int, str], dict[int, str]],
    given: str | None,
) -> str:
    def side(text: str) -> bool | None:
        match = SIDES.search(text)
        return bool(match[1]) if match else None

    above = origin.row - 1
    of_rows = [
        cell_text(_at(grid, row, left)) for row in (origin.row, above) if len(cell_text(_at(grid, row, left))) < 30
    ]
    if of_rows[1:] and len(SIDES.findall(of_rows[1])) > 1:  # a title, such as "Origin-destination matrix"
        del of_rows[1]
    of_rows += [name for name in labels[0].values() if TOTALS.fullmatch(name)]  # the last column totals each row
    of_columns = [cell_text(_at(grid, above, left + 1)), *filter(TOTALS.fullmatch, labels[1].values())]
    votes = {side(text) for text in of_rows} | {None if side(text) is None else not side(text) for text in of_columns}
    said = ["origins" if vote else "destinations" for vote in votes if vote is not None]
    if len(said) > 1 and not given:
        reader.findings.error(origin, left, "The labels disagree on whether rows are origins. Set demand_rows.")
    elif len(said) == 1 and given and given != said[0]:
        reader.findings.error(origin, left, f"The labels say that rows are {said[0]}, but demand_rows says {given}.")
    elif not said and not given:
        reader.findings.warn(origin, left, "The matrix's rows are read as origins. Set demand_rows to confirm it.")
    return given or (said[0] if said else "origins")
