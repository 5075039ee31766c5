"""Reports how each heading of a table is read, and which headings are wrong or doubtful."""

from collections.abc import Container, Iterator
from itertools import takewhile

from alloc.files.cells import Formatted, Grid, Unreadable, cell_text
from alloc.study.problems import Findings, Origin
from alloc.study.types import Reading
from alloc.tables.answers import IGNORE, line_to_add
from alloc.tables.columns import RATE_KINDS, Column, Kind
from alloc.tables.figures.number_formats import shown_by
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import names_time_or_distance
from alloc.tables.headers import likely_meant, squash
from alloc.tables.layout import Layout

UNIT_ENDINGS = ("_hours", "_minutes", "_km")


def without_hidden_overrides(grid: Grid, layout: Layout, findings: Findings) -> Layout:
    """Return the table's column assignments without any hidden column that would override a visible one.

    The user is asked about each hidden column, whether it is dropped or read, unless the user has already said what its
    heading means in the Headings sheet.
    """
    visible = [heading.column for index, heading in layout.headings.items() if index not in grid.hidden_columns]
    for index in sorted(grid.hidden_columns & (layout.headings.keys() - layout.answered.keys())):
        column, text = layout.headings[index].column, layout.texts[index]
        overridden_kinds: tuple[Kind, ...] = ()
        if column.kind in RATE_KINDS:
            overridden_kinds = RATE_KINDS
        elif column.overrides:
            overridden_kinds = (column.kind,)
        if any(other.name == column.name or other.kind in overridden_kinds for other in visible):
            layout = layout.without(index, "it is hidden, and would override a visible column")
            message = f'The hidden column "{text}" is not used. To use it, {line_to_add(grid.file, text, column.name)}'
        else:
            message = f'The hidden column "{text}" is read. To leave it out, {line_to_add(grid.file, text, IGNORE)}'
        findings.ask(grid.origin(layout.row), index, message)
    return layout


def check_layout(
    grid: Grid, layout: Layout, findings: Findings, *, strict: bool, rate_basis: str | None
) -> list[Reading]:
    """Report problems with a table's headings, and return a record of how each title and heading was read.

    The list is empty if a required heading is missing. A heading that looks misspelt is an error only if `strict`.
    `rate_basis` is what the user has said that a rate with no unit is per (hour or km), or None.
    """
    warn_of_file(grid, findings)
    if layout.missing:
        findings.error(grid.origin(layout.row if layout.headings else 0), None, _missing_message(grid, layout))
        return []
    origin, readings = grid.origin(layout.row), list(_titles(grid, layout))
    for index, text in sorted(layout.texts.items()):
        evidence = layout.evidence.get(index, "")
        if index in layout.headings:
            column, unit = layout.headings[index]
            _check_heading(grid, layout, index, findings, rate_basis)
            if unit:
                read_as = _described(column, unit, rate_basis)
                readings.append(Reading(grid.file, origin.cell(index), text[:80], read_as, evidence or "its heading"))
        elif (
            strict and not evidence and (meant := likely_meant(text, layout.table)) and meant.name not in layout.columns
        ):
            advice = line_to_add(grid.file, text, f"{meant.name} (or {IGNORE})")
            findings.error(
                origin, index, f'"{text}" is not a known column. Did you mean "{meant.name}"? Rename it, or {advice}'
            )
        else:
            readings.append(
                Reading(grid.file, origin.cell(index), text[:80], "not used", evidence or "no column is so called")
            )
    for index, cell in enumerate(grid.rows[layout.row]):
        if isinstance(cell, Unreadable):
            findings.error(origin, index, f"The heading {cell.reason}.")
    warn_of_appearance(grid, {number for number in grid.rows if number > layout.row}, layout.headings, findings)
    return readings


def warn_of_file(grid: Grid, findings: Findings) -> None:
    """Pass on the warnings about a sheet's whole file, such as that its code page was guessed."""
    for remark in grid.remarks:
        findings.warn(Origin(grid.file), None, remark)


def warn_of_appearance(grid: Grid, rows: Container[int], columns: Container[int], findings: Findings) -> None:
    """Warn of a hidden sheet, and of doubtful formatting, such as hiding or striking out, in the cells in use."""
    for message, places in grid.doubts.items():
        for number, column in places:
            if number in rows and (column is None or column in columns):
                findings.warn(grid.origin(number), column, message)
    if grid.is_hidden:
        findings.warn(grid.origin(), None, "This sheet is hidden, and is read like any other.")


def _missing_message(grid: Grid, layout: Layout) -> str:
    """Return the message for a table that lacks required headings."""
    names = " and ".join(f'"{name}"' for name in layout.missing)
    message = f"{layout.table.name} has no column headed {names}. Add or rename the heading"
    unknown = [text for index, text in layout.texts.items() if index not in layout.headings]
    if unknown and layout.table.quotes:
        return f"{message}, or {line_to_add(grid.file, unknown[0], layout.missing[0])}"
    return f"{message}."


def _titles(grid: Grid, layout: Layout) -> Iterator[Reading]:
    """Yield a note for the user on each row above a table's headings, saying that the row was skipped as a title."""
    for number, row in takewhile(lambda item: item[0] < layout.row, grid.rows.items()):
        text = " ".join(filter(None, map(cell_text, row)))[:80]
        yield Reading(grid.file, grid.origin(number).cell(), text, "row skipped: a title", "it is above the headings")


def _check_heading(grid: Grid, layout: Layout, index: int, findings: Findings, rate_basis: str | None) -> None:
    """Report an error or warning if the column heading at `index` is a duplicate or has a doubtful unit.

    A unit is doubtful if it is not understood, if the heading and a cell both lack it, or if the cells' number format
    shows the same scale again. `rate_basis` is what the user has said that a failure rate with no unit is per (hour or
    km), or None.
    """
    (column, unit), text, origin = layout.headings[index], layout.texts[index], grid.origin(layout.row)
    to_state_unit = line_to_add(grid.file, text, column.name, "its unit")
    if unit is None:
        if (answer := layout.answered.get(index)) and answer.unit:
            findings.error(answer.origin, "unit", f'The unit "{answer.unit}" is not understood for {column.name}.')
        else:
            message = f'The unit in "{text}" is not understood for {column.name}. Use a usual unit, or {to_state_unit}'
            findings.error(origin, index, message)
        return
    if layout.names[index] != column.name and column.kind not in RATE_KINDS:
        first, advice = layout.texts[layout.columns[column.name]], line_to_add(grid.file, text, IGNORE)
        findings.error(origin, index, f'"{first}" and "{text}" both mean {column.name}. Rename one, or {advice}')
    cells = [row[index] for number, row in grid.rows.items() if number > layout.last_row and index < len(row)]
    filled = [cell for cell in cells if cell is not None]
    has_unit_in_name = column.name.endswith(UNIT_ENDINGS) and not column.has_unit
    may_be_measured = has_unit_in_name or column.kind == Kind.RATE
    if may_be_measured and filled and all(names_time_or_distance(cell, column) for cell in filled):
        return
    names_its_unit = unit.measured or column.name.split("_")[-1] in text.casefold().split()
    if has_unit_in_name and not names_its_unit and text != column.name and index not in layout.answered:
        findings.warn(origin, index, f'"{text}" names no unit and is read as {column.name.split("_")[-1]}.')
    is_our_own = text == column.name or (rate_basis is not None and squash(text) == squash(column.name))
    if column.kind == Kind.RATE and not unit.per and not is_our_own and filled:
        message = f'"{text}" names no unit and is read per {rate_basis or "hour"}. If it has another, {to_state_unit}'
        findings.ask(origin, index, message)
    if unit.factor == 1:
        return
    formats = {cell.number_format for cell in cells if type(cell) is Formatted}
    if any(shown and shown.divisor == unit.factor for shown in map(shown_by, formats)):
        message = (
            f'The cells under "{text}" hold whole amounts and only show them scaled, so the scale is applied once.'
        )
        findings.warn(origin, index, message)


def _described(column: Column, unit: Unit, rate_basis: str | None) -> str:
    """Describe how a column is read, such as "lcc × 1000 in EUR"."""
    how = [column.name]
    if unit.factor != 1:
        how.append(f"× {unit.factor:.6g}")
    if unit.currency:
        how.append(f"in {unit.currency}")
    if column.kind == Kind.RATE:
        how.append(f"(failures per {unit.per or rate_basis or 'hour'})")
    elif column.kind == Kind.INTERVAL:
        how.append(f"({unit.per} between failures)")
    return " ".join(how)
