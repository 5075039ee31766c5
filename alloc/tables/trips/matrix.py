"""Reads an origin-destination matrix, as agencies publish them: with a title, totals and notes around it."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from itertools import islice, product

from alloc.files.cells import Cell, Formatted, Grid, cell_text
from alloc.study.names import Names, in_trips, name_key
from alloc.study.problems import InputError, Origin
from alloc.tables.columns import Column
from alloc.tables.figures.units import Unit, scale_of
from alloc.tables.figures.values import CellError, figure_of, proved_marks, read_value
from alloc.tables.layout import HEADER_SEARCH_ROWS, Layout, is_figure
from alloc.tables.reader import Reader
from alloc.tables.statements import stated_scale
from alloc.tables.totals import TOTAL_LABEL, adds_up
from alloc.tables.trips.orientation import ORIGINS, orientation

TOTALS = re.compile(
    rf"(?i)(grand )?totals? .*|entries|exits|boardings|alightings|all( stations)?|(?!suma$){TOTAL_LABEL.pattern[4:]}"
)
"""The label of a row or column of totals. "Suma" is left out, because it is also a station's name."""
ABOUT_TRIPS = re.compile(r"(?i)trips|journeys|passengers|pax|riders|figures|values|counts|units?\b|^\W*(in )?\S+\W*$")
ABOUT_MORE = re.compile(r"(?i)round|nearest|revenue|fare|\bkm\b|miles|total|[€£$]")
"""The words that make a scale in a title doubtful, as in "Trips rounded to thousands" or "Revenue in thousands"."""
ROUGHLY = 0.1
"""The relative tolerance for totals of counts that are coarsely rounded or partly withheld."""
ROUNDING = 0.01
"""The relative tolerance for totals of counts that are rounded for display."""
SUM_EVIDENCE = "it is the sum of the others"
Labels = dict[int, str]
"""The labels along one side of a matrix, by column index or by row number."""


@dataclass(frozen=True)
class Matrix:
    """The numbers of trips between stations."""

    stations: tuple[str, ...]
    trips: dict[tuple[str, str], float]
    """The number of trips by (origin, destination), including those from a station to itself."""
    rows: str
    """The meaning of the rows in the file: "origins" or "destinations"."""
    by_hour: dict[tuple[str, str, int], float] | None = None
    """The number of trips by (origin, destination, hour), if the hours were asked for and the file has them."""

    @property
    def total(self) -> float:
        return sum(self.trips.values())

    def corridor(self, stations: Iterable[str]) -> dict[tuple[str, str], float]:
        """Return the trips between different stations among `stations`, under the names as the caller spells them.

        Raise InputError for a station that is not in the matrix.
        """
        names, given = Names(self.stations), {}
        for station in map(str.strip, stations):
            if (name := names.find(station)) is None:
                raise InputError(f'"{station}" is not in the matrix.{names.hint(station)}')
            given[name] = station
        inside = ((start, end) for start, end in self.trips if start != end and start in given and end in given)
        return {(given[start], given[end]): self.trips[start, end] for start, end in inside}


@dataclass(frozen=True)
class MatrixFrame:
    """The position and labels of an origin-destination matrix of trips in its sheet.

    `across` has the column labels, which are in row `top`. `down` has the row labels, which are in column `left`.
    """

    top: int
    left: int
    across: Labels
    down: Labels


def find_matrix(grid: Grid) -> MatrixFrame | None:
    """Find the first row and column whose labels name mostly the same stations, or return None if there are none.

    Blank rows and columns may lie between the labels.
    """
    for top, row in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
        below = list(islice((number for number in grid.rows if number > top), 2 * len(row)))
        for left in range(min(len(row), 20)):
            across = _labels_up_to_totals((column, row[column]) for column in range(left + 1, len(row)))
            down = _labels_up_to_totals((number, grid.at(number, left)) for number in below)
            shared = _stations(across) & _stations(down)
            if len(shared) >= max(2, 0.6 * len(_stations(across))):
                notes = [at for at in down if all(grid.at(at, column) is None for column in across)]
                kept = {at: name for at, name in down.items() if name_key(name) in shared or at not in notes}
                return MatrixFrame(top, left, across, kept)
    return None


def _stations(labels: Labels) -> set[str]:
    """Return the station names in a trip matrix's row or column labels, normalised, and without any totals."""
    return {name_key(name) for name in labels.values() if not TOTALS.fullmatch(name)}


def _labels_up_to_totals(cells: Iterable[tuple[int, Cell]]) -> Labels:
    """Collect a trip matrix's row or column labels by position, from (position, cell) pairs, skipping blanks.

    Stop after the first label such as "Total", unless it is the very first label.
    """
    labels: Labels = {}
    for at, cell in cells:
        if name := cell_text(cell):
            labels[at] = name
            if len(labels) > 1 and TOTALS.fullmatch(name):
                break
    return labels


def read_matrix(reader: Reader, grid: Grid, frame: MatrixFrame, counted: Column, rows_are: str | None) -> Matrix:
    """Read the trips of the matrix at `frame`, leaving out its totals, and report any problems to `reader`.

    `counted` specifies the cells' values. `rows_are` is "origins" or "destinations" if the user has said, else None.
    """
    origin, left = grid.origin(frame.top), frame.left
    proved = proved_marks(grid.at(row, column) for row in frame.down for column in frame.across)
    mark = reader.settle(proved, proved) or _mark_by_totals(reader, grid, frame)
    total_columns, total_rows = _totals(grid, frame, mark or ".")
    across = {column: name for column, name in frame.across.items() if column not in total_columns}
    down = {row: name for row, name in frame.down.items() if row not in total_rows}
    for column, evidence in total_columns.items():
        reader.note(origin, column, frame.across.get(column, ""), "column skipped: totals", evidence)
    for row, evidence in total_rows.items():
        reader.note(grid.origin(row), left, frame.down.get(row, ""), "row skipped: totals", evidence)
    labels = [frame.across.get(at, "") for at in total_columns], [frame.down.get(at, "") for at in total_rows]
    rows_are, evidence = orientation(reader, grid, (frame.top, left), labels, rows_are)
    _check_stations(reader, origin, left, across, down)
    scale = stated_factor(reader, grid, frame.down)
    stations, trips = {name_key(name): name for name in across.values()}, {}
    for row, column in product(down, across):
        cell = grid.at(row, column)
        if _is_crossed_out(cell, down[row], across[column]):
            cell = None
        try:
            count = _count(cell, counted, mark or reader.fallback(grid, cell, proved))
        except CellError as fault:
            reader.findings.error(grid.origin(row), column, f"The number of trips {fault}")
            continue
        pair = stations.setdefault(name_key(down[row]), down[row]), across[column]
        trips[pair if rows_are == ORIGINS else (pair[1], pair[0])] = count * scale
    matrix = Matrix(tuple(stations.values()), trips, rows_are)
    for column in islice(total_columns, 1):
        stated = scale * sum(figure_of(grid.at(row, column), mark or ".") or 0.0 for row in down)
        if not adds_up(matrix.total, stated, ROUNDING):
            message = f"The trips add up to {matrix.total:,.0f}, but the totals column says {stated:,.0f}."
            reader.findings.warn(origin, left, message)
    for number, later in grid.rows.items():
        figures = [cell for cell in later[left + 1 : max(frame.across) + 1] if cell is not None and is_figure(cell)]
        if number > max([*frame.down, *total_rows]) and len(figures) > 1:
            message = "Only the first matrix on a sheet is read. For demand by period, use a list or demand_factor."
            reader.findings.warn(grid.origin(number), left, message)
    if any(_is_percentage(grid.at(row, column)) for row, column in product(down, across)):
        reader.findings.ask(origin, left, "The matrix holds percentages, which are read as trips. Give the counts.")
    read_as = f"matrix of {in_trips(matrix.total)} trips; rows are {rows_are}"
    reader.note(origin, left, f"{len(stations)} stations", read_as, evidence)
    return matrix


def stated_factor(reader: Reader, grid: Grid, rows_of_figures: Container[int], layout: Layout | None = None) -> float:
    """Return the factor for a sheet's trip counts that a title or note states: 1000 for "Trips in thousands".

    Return 1 if there is none to apply. A factor is applied only if its text is about the trips and nothing else states
    a different one. Otherwise the user is warned of it, unless the column heading already applies the same factor.

    Notes are not looked for in `rows_of_figures`. `layout` gives the headings if the trips are a list and not a matrix.
    """
    units = [each.unit for each in layout.numeric.values()] if layout else []
    stated = [
        (number, column, cell, word)
        for number, row in grid.rows.items()
        if number not in rows_of_figures
        for column, cell in enumerate(row)
        if type(cell) is str and figure_of(cell) is None and (word := stated_scale(cell))
        if not (layout and number == layout.row and column in layout.headings)
    ]
    factors = {scale_of(word) or 1.0 for *_, word in stated}
    if stated and factors == {unit.factor for unit in units if unit}:
        return 1.0
    is_plain = len(factors) == 1 and all(unit and unit.factor == 1 for unit in units)
    is_applied = is_plain and all(ABOUT_TRIPS.search(text) and not ABOUT_MORE.search(text) for _, _, text, _ in stated)
    for number, column, text, word in stated:
        if is_applied:
            reader.note(grid.origin(number), column, text, f"the trips are × {min(factors):,.0f}", "its words")
        else:
            message = f'This speaks of "{word}", but the trips are read as they stand. If it applies, scale them.'
            reader.findings.ask(grid.origin(number), column, message)
    return min(factors) if is_applied else 1.0


def _is_percentage(cell: Cell) -> bool:
    return "%" in (cell.number_format if isinstance(cell, Formatted) else str(cell))


def _is_crossed_out(cell: Cell, start: str, end: str) -> bool:
    """Return whether a cell holds only a placeholder, such as x, for the trips from a station to itself."""
    return type(cell) is str and name_key(start) == name_key(end) and not any(map(str.isdigit, cell))


def _check_stations(reader: Reader, origin: Origin, left: int, across: Labels, down: Labels) -> None:
    """Report each station that is listed twice, or on only one side of the matrix."""
    for labels in (across, down):
        for key, times in Counter(map(name_key, labels.values())).items():
            if times > 1:
                reader.findings.error(origin, left, f'The station "{key}" is in the matrix twice.')
    for name in sorted(_stations(across) ^ _stations(down)):
        message = f'"{name}" is on only one side of the matrix. Give each station a row and a column.'
        reader.findings.error(origin, left, message)


def _count(cell: Cell, counted: Column, mark: str | None) -> float:
    """Return the number of trips in a cell, or 0 for a blank or a dash. `mark` is the decimal separator."""
    return 0.0 if cell in (None, "-", "–", "—") else float(read_value(cell, counted, Unit(), mark))


def _totals(grid: Grid, frame: MatrixFrame, mark: str) -> tuple[dict[int, str], dict[int, str]]:
    """Return a matrix's columns of totals by index and rows of totals by number, each with why it counts as a total."""
    columns = _lines_of_totals(frame.across, frame.down, lambda column, row: figure_of(grid.at(row, column), mark))
    rows = _lines_of_totals(frame.down, frame.across, lambda row, column: figure_of(grid.at(row, column), mark))

    def confirmed(lines: dict[int, str], own: Labels, crossing: dict[int, str], other: Labels) -> dict[int, str]:
        """Filter a trip matrix's suspected total rows (or columns), dropping any that is in fact a station.

        `lines` holds the suspects by position, and `own` holds their side's labels. A suspect is a station if its label
        is among `other`, the labels of the other side, and is not one of that side's own suspects, `crossing`.
        """
        stations = _stations({at: name for at, name in other.items() if at not in crossing})
        return {at: evidence for at, evidence in lines.items() if name_key(own.get(at, "")) not in stations}

    return confirmed(columns, frame.across, rows, frame.down), confirmed(rows, frame.down, columns, frame.across)


def _lines_of_totals(lines: Labels, crossing: Labels, figure: Callable[[int, int], float | None]) -> dict[int, str]:
    """Find which rows (or which columns) of a trip matrix are totals, and return the reason for each by position.

    `lines` are the labels of the side being examined, and `crossing` are those of the other side. `figure` gives a
    cell's number from its position on each, in that order. A total is known by its label, or by being the sum of the
    others if it stands first, last, or unlabelled just after the last.
    """
    found = {at: "its label" for at, name in lines.items() if TOTALS.fullmatch(name)}
    for line in (max(lines) + 1, max(lines), min(lines)):
        others = lines.keys() - {line} - found.keys()
        stated = {at: total for at in (*crossing, max(crossing) + 1) if (total := figure(line, at)) is not None}
        is_filled = len(others) > 1 and len(stated) > 1 and 2 * len(stated) > len(crossing) and any(stated.values())
        added = {at: sum(figure(other, at) or 0.0 for other in others) for at in stated}
        if is_filled and all(adds_up(stated[at], added[at], ROUNDING) for at in stated if added[at] or at in crossing):
            found[line] = SUM_EVIDENCE
        elif line not in found and len(others) > 2 and len(stated) > 3 and _are_roughly_sums(stated, added):
            found[line] = "it is about the sum of the others"
    return found


def _are_roughly_sums(stated: dict[int, float], added: dict[int, float]) -> bool:
    """Return whether `stated` totals are near the `added` ones, as when counts are rounded or small ones withheld.

    The largest stated figure must be the grand total of the others.
    """
    *parts, grand = sorted(stated.values())
    are_near = all(added[at] <= (1 + ROUGHLY) * stated[at] for at in stated)
    are_near = are_near and adds_up(sum(stated.values()), sum(added.values()), ROUGHLY)
    return grand > 0 and are_near and adds_up(grand, sum(parts), ROUGHLY)


def _mark_by_totals(reader: Reader, grid: Grid, frame: MatrixFrame) -> str | None:
    """Return the decimal separator with which more of the matrix's totals add up, or None if both do equally well."""
    if not any(type(grid.at(row, column)) is str for row in frame.down for column in frame.across):
        return None
    added = {mark: sum(SUM_EVIDENCE in lines.values() for lines in _totals(grid, frame, mark)) for mark in ".,"}
    if added["."] == added[","]:
        return None
    mark = max(added, key=added.__getitem__)
    reader.note(
        grid.origin(frame.top), frame.left, "numbers as text", f'"{mark}" is the decimal mark', "the totals add up"
    )
    return mark
