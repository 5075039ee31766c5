"""Reads a sheet of settings, which has a setting's name and its value in each row."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from alloc.files.cells import Cell, Grid, cell_text
from alloc.study.names import Names
from alloc.study.problems import Origin
from alloc.tables.columns import TEXT_KINDS, Column, Table
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import CellError, proved_marks, read_value
from alloc.tables.headers import Heading, squash
from alloc.tables.layout import Layout, find_layout, is_figure
from alloc.tables.reader import Reader, Record, placeholder_for

DECIMAL_MARK = "decimal_mark"
"""The name of the setting that gives the decimal mark, for its own sheet and for every sheet read afterwards."""
MARKS = {"point": ".", "comma": ","}


class Pair(NamedTuple):
    """One setting read from a sheet of names and values.

    `column` specifies the setting's name and the values that it accepts, and `record` is the row that holds its value.
    """

    column: Column
    record: Record
    """The setting's row, whose only entry has the key "value"."""


class _SettingRow(NamedTuple):
    """A row that names a known setting, with the cell of its value not yet read."""

    origin: Origin
    heading: Heading
    cell: Cell


def read_pairs(
    reader: Reader, grid: Grid, table: Table, heading_of: Callable[[str], Heading | None], usual: Names
) -> dict[str, Pair]:
    """Read a sheet of settings, and return each by name.

    `table` has the columns `setting` and `value`. `heading_of` gives the meaning of a setting's name, or None if the
    name is unknown; the message then suggests the closest of the `usual` names.
    """
    layout = find_layout(grid, table)
    given = list(_setting_rows(reader, grid, layout, heading_of, usual)) if reader.accept(grid, layout) else []
    for each in given:
        if each.heading.column.name == DECIMAL_MARK:
            reader.mark = MARKS.get(squash(cell_text(each.cell)))
    proved = proved_marks(each.cell for each in given if each.heading.column.kind not in TEXT_KINDS)
    pairs: dict[str, Pair] = {}
    for origin, (column, unit), cell in given:
        if column.name in pairs:
            message = f"{column.name} is already set in row {pairs[column.name].record.origin.row}."
            reader.findings.error(origin, "setting", message)
        try:
            mark = reader.settle(proved, proved) or reader.fallback(grid, cell, proved)
            pairs[column.name] = Pair(
                column, Record(origin, {"value": read_value(cell, column, unit or Unit(), mark)}, cells=[cell])
            )
        except CellError as fault:
            reader.findings.error(origin, "value", f"{column.name} {fault}")
            if column.kind not in TEXT_KINDS:
                pairs[column.name] = Pair(
                    column, Record(origin, {"value": placeholder_for(column)}, frozenset(["value"]), cells=[cell])
                )
    return pairs


def _setting_rows(
    reader: Reader, grid: Grid, layout: Layout, heading_of: Callable[[str], Heading | None], usual: Names
) -> Iterator[_SettingRow]:
    """Yield each row that gives a value to a known setting, and report unknown names, bad units and stray figures."""
    at_name, at_value = layout.columns["setting"], layout.columns["value"]
    at_unit = next((index for index, text in layout.texts.items() if squash(text) in ("unit", "units")), None)
    for origin, row in reader.data_rows(grid, layout, heading_of):
        cells = dict(enumerate(row))
        text = cell_text(cells.get(at_name))
        unit = "" if at_unit is None else cell_text(cells.get(at_unit))
        heading = heading_of(text)
        if heading and unit and heading.column.kind not in TEXT_KINDS:
            with_unit = heading_of(f"{text} ({unit})")
            if with_unit and with_unit.unit:
                heading = with_unit
            else:
                reader.findings.warn(origin, at_unit, f'The unit "{unit}" is not understood, and is not applied.')
        if heading is None:
            reader.findings.error(origin, "setting", f'"{text}" is not a setting.{usual.hint(text)}')
        elif heading.unit is None:
            reader.findings.error(origin, "setting", f'The unit in "{text}" is not understood. Use a usual unit.')
        elif cells.get(at_value) is not None:
            yield _SettingRow(origin, heading, cells[at_value])
        else:
            for index, cell in cells.items():
                if index > at_value and index != at_name and cell is not None and is_figure(cell):
                    reader.findings.warn(origin, index, "This figure is not in the value column, and is not used.")
