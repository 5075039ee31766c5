"""Reads a sheet of settings: the study's, or a transit line's."""

import math
import re
from dataclasses import replace
from typing import Any

from alloc.files.cells import Grid, cell_text
from alloc.sheets.spec import CAP, CATALOG, EXCHANGE_RATE, SETTING_ROWS, SETTINGS, TEXT_KINDS, Table
from alloc.study.names import Names
from alloc.study.problems import Findings, InputError, Origin, Problem
from alloc.study.settings import FORMAT, Settings
from alloc.tables.currencies import currency_of
from alloc.tables.headers import BRACKETS, Heading, match_heading, squash, unit_label
from alloc.tables.layout import is_figure
from alloc.tables.reader import Reader, Record, stand_in
from alloc.tables.units import Unit
from alloc.tables.values import CellError, proved_marks, read_value
from reliability.delay import Line

MARKS = {"point": ".", "comma": ","}
DAYS_IN_YEAR = 365


def read_settings(reader: Reader, grid: Grid, table: Table = SETTING_ROWS) -> dict[str, Record]:
    """Each given setting as a record with one `value`. Caps are keyed max_<column>, exchange rates by their code."""
    layout = reader.layout(grid, SETTINGS)
    if layout is None:
        return {}
    at_name, at_value = layout.columns["setting"], layout.columns["value"]
    at_unit = next((index for index, text in layout.texts.items() if squash(text) in ("unit", "units")), None)
    named = {squash(cell_text(row[at_name])) for row in grid.rows.values() if at_name < len(row)}
    if ("lanemtbfhours" in named) != (table is not SETTING_ROWS) and named & {
        "lanemtbfhours",
        "timevalue",
        "budget",
        "rules",
    }:
        kind = (
            "a line for `railalloc transit`, not a study"
            if table is SETTING_ROWS
            else "a study. `railalloc init --transit` writes the workbook for transit"
        )
        raise InputError([Problem(grid.file, "", f"This is {kind}.")])
    given = []
    for origin, row in reader.data_rows(grid, layout, lambda text: _heading(text, table)):
        cells = dict(enumerate(row))
        text, unit = cell_text(cells.get(at_name)), "" if at_unit is None else cell_text(cells.get(at_unit))
        heading = _heading(text, table)
        if heading and unit and heading.column.kind not in TEXT_KINDS:
            with_unit = _heading(f"{text} ({unit})", table)
            if with_unit and with_unit.unit:
                heading = with_unit
            else:
                reader.findings.warn(origin, at_unit, f'The unit "{unit}" is not understood, and is not applied.')
        if heading is None:
            hint = Names(column.name for column in table.columns).hint(text)
            reader.findings.error(origin, "setting", f'"{text}" is not a setting.{hint}')
        elif heading.unit is None:
            reader.findings.error(origin, "setting", f'The unit in "{text}" is not understood. Use a usual unit.')
        elif cells.get(at_value) is None:
            for index in (i for i, cell in cells.items() if i != at_name and cell is not None and is_figure(cell)):
                if index > at_value:
                    reader.findings.warn(origin, index, "This figure is not in the value column, and is not used.")
        else:
            reader.check_label(origin, at_name, heading.column.name.removeprefix("max_"), heading.column.label)
            given.append((origin, heading, cells[at_value]))
            if heading.column.name == "decimal_mark":
                reader.mark = MARKS.get(squash(cell_text(cells[at_value])))
    proved = proved_marks(cell for _, heading, cell in given if heading.column.kind not in TEXT_KINDS)
    records: dict[str, Record] = {}
    for origin, (column, stated), cell in given:
        if column.name in records:
            reader.findings.error(
                origin, "setting", f"{column.name} is already set in row {records[column.name].origin.row}."
            )
        try:
            mark = reader.settle(proved, proved) or reader.fallback(grid, cell, proved)
            value = str(cell) if column.name == "name" else read_value(cell, column, stated or Unit(), mark)
            records[column.name] = Record(origin, {"value": value})
        except CellError as fault:
            reader.findings.error(origin, "value", f"{column.name} {fault}")
            if column.kind not in TEXT_KINDS:
                records[column.name] = Record(origin, {"value": stand_in(column)}, frozenset(["value"]))
    if "format" in records and records["format"].values["value"] > FORMAT:
        origin = records["format"].origin
        raise InputError(
            [Problem(origin.file, origin.cell("value"), "This format is newer than this railalloc. Upgrade it.")]
        )
    return records


def _heading(text: str, table: Table) -> Heading | None:
    if (heading := match_heading(text, table)) or table is not SETTING_ROWS:
        return heading
    if rate := re.fullmatch(r"(?i)exchange[ _-]*rate[ _:(]*([^\s()]+)\)?", text):
        return Heading(replace(EXCHANGE_RATE, name=f"exchange_rate_{currency_of(rate[1]) or rate[1].upper()}"), Unit())
    if cap := re.fullmatch(r"(?i)max(?:imum)?[ _.-]+(.+)", text):
        known = match_heading(cap[1], CATALOG)
        if known and known.column.kind not in TEXT_KINDS:
            return known._replace(
                column=replace(known.column, name=f"max_{known.column.name}", least=0, positive=False)
            )
        return Heading(replace(CAP, name=f"max_{cap_name(cap[1])}", label=unit_label(text)), Unit())
    return None


def cap_name(heading: str) -> str:
    """The name of a column of the user's own, without its unit."""
    return "_".join(re.findall(r"[^\W_]+", BRACKETS.sub(" ", heading).casefold()))


def build_settings(records: dict[str, Record], sheet: Origin) -> Settings:
    values: dict[str, Any] = {name: record.values["value"] for name, record in records.items()}
    named = {column.name: values.pop(column.name) for column in SETTING_ROWS.columns if column.name in values}
    return Settings(
        **named,
        caps={name.removeprefix("max_"): value for name, value in values.items() if name.startswith("max_")},
        exchange_rates={name.rpartition("_")[2]: value for name, value in values.items() if name.startswith("exch")},
        origins={"": sheet} | {name: record.origin for name, record in records.items()},
    )


def with_defaults(settings: Settings, line: Line | None, hours_per_day: float | None, findings: Findings) -> Settings:
    """Fill in the settings that follow from other settings, from Periods or from the line."""
    hours = settings.operating_hours_per_year
    if "operating_hours_per_year" not in settings.origins and hours_per_day:
        hours = hours_per_day * DAYS_IN_YEAR
    trains, load, value = settings.trains_online, settings.passengers_per_train, settings.time_value
    if hours_per_day and not math.isclose(hours, hours_per_day * DAYS_IN_YEAR, rel_tol=0.2):
        message = f"This value is used, though Periods gives {hours_per_day * DAYS_IN_YEAR:,.0f} hours a year."
        findings.warn(settings.origin("operating_hours_per_year"), "value", message)
    if line:
        running = float(line.weights @ (line.link_minutes.sum() / line.headways))
        if trains and not math.isclose(trains, running, rel_tol=0.2):
            message = f"This value is used, though the Line and its headways give {running:.3g} trains on average."
            findings.warn(settings.origin("trains_online"), "value", message)
        trains, load = trains or running, load or line.passengers_aboard / (trains or running)
    if settings.passenger_time_value is not None and load:
        derived = settings.passenger_time_value * 60 * load
        if value is not None and not math.isclose(value, derived, rel_tol=0.01):
            message = (
                f"passenger_time_value gives {derived:,.0f} a train-hour, but time_value is {value:,.0f}. Keep one."
            )
            findings.error(settings.origin("passenger_time_value"), "value", message)
        value = derived if value is None else value
    return replace(
        settings,
        operating_hours_per_year=hours,
        trains_online=trains,
        passengers_per_train=load,
        train_hours_per_year=settings.train_hours_per_year or (trains and trains * hours),
        time_value=value,
    )
