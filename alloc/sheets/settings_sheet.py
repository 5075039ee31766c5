"""Reads a sheet of settings: the study's, or a transit line's."""

import math
import re
from dataclasses import replace
from typing import Any

from alloc.sheets.catalog_sheet import is_users_own
from alloc.sheets.spec import CAP, CATALOG, EXCHANGE_RATE, SETTING_ROWS, SETTINGS
from alloc.study.names import Names
from alloc.study.problems import Findings, InputError, Origin, Problem
from alloc.study.settings import FORMAT, PASSENGER_WEIGHTED, Settings
from alloc.study.types import DAYS_IN_YEAR
from alloc.tables.columns import TEXT_KINDS, Table
from alloc.tables.figures.currencies import currency_of
from alloc.tables.figures.units import Unit
from alloc.tables.finding import Sheet, column_texts
from alloc.tables.headers import BRACKETS, Heading, match_heading, squash, unit_label
from alloc.tables.pairs import read_pairs
from alloc.tables.reader import Reader, Record
from reliability.delay import Line


def read_settings(reader: Reader, sheet: Sheet, table: Table = SETTING_ROWS) -> dict[str, Record]:
    """Read a sheet of settings, and return each as a record with the single field `value`, by the setting's name.

    A limit on the total of an offer column is named max_<column>, and an exchange rate exchange_rate_<currency code>.
    """
    _refuse_the_other_kind(reader, sheet, wants_study=table is SETTING_ROWS)
    usual = Names(column.name for column in table.columns)
    pairs = read_pairs(reader, sheet, SETTINGS, lambda text: setting_named(text, table), usual)
    for column, record in pairs.values():
        reader.check_label(record.origin, "setting", column.name.removeprefix("max_"), column.label)
    records = {name: pair.record for name, pair in pairs.items()}
    if "format" in records and records["format"].values["value"] > FORMAT:
        origin = records["format"].origin
        raise InputError(
            [Problem(origin.file, origin.cell("value"), "This format is newer than this railalloc. Upgrade it.")]
        )
    return records


def _refuse_the_other_kind(reader: Reader, sheet: Sheet, wants_study: bool) -> None:
    """Raise InputError if a Settings sheet belongs to the wrong kind of workbook.

    The two kinds are a procurement study, expected if `wants_study`, and a line model for `railalloc transit`.
    """
    named = set(map(squash, column_texts(reader, sheet, SETTINGS, "setting")))
    if wants_study and "lanemtbfhours" in named:
        raise InputError([Problem(sheet.file, "", "This is a line for `railalloc transit`, not a study.")])
    if not wants_study and "lanemtbfhours" not in named and named & {"timevalue", "budget", "rules"}:
        message = "This is a study. `railalloc init --transit` writes the workbook for transit."
        raise InputError([Problem(sheet.file, "", message)])


def setting_named(text: str, table: Table) -> Heading | None:
    """Return the specification and unit of the setting that a text names, or None if the setting is unknown.

    If `table` lists a procurement study's settings, names such as exchange_rate_USD and max_mass are recognised too.
    """
    if (heading := match_heading(text, table)) or table is not SETTING_ROWS:
        return heading
    if rate := re.fullmatch(r"(?i)exchange[ _-]*rate[ _:(]*([^\s()]+)\)?", text):
        return Heading(replace(EXCHANGE_RATE, name=f"exchange_rate_{currency_of(rate[1]) or rate[1].upper()}"), Unit())
    if cap := re.fullmatch(r"(?i)max(?:imum)?[ _.-]+(.+)", text):
        known = match_heading(cap[1], CATALOG)
        if known and known.column.kind not in TEXT_KINDS and not is_users_own(known.column):
            return known._replace(
                column=replace(known.column, name=f"max_{known.column.name}", least=0, positive=False)
            )
        return Heading(replace(CAP, name=f"max_{cap_name(cap[1])}", label=unit_label(text)), Unit())
    return None


def cap_name(heading: str) -> str:
    """Return the name of a user-defined quantity whose total can be limited, given its column heading.

    The name is the heading in snake case, without any unit in brackets: "Axle load (t)" gives "axle_load".
    """
    return "_".join(re.findall(r"[^\W_]+", BRACKETS.sub(" ", heading).casefold()))


def build_settings(records: dict[str, Record], sheet: Origin) -> Settings:
    """Build a study's Settings from the rows of its Settings sheet, which `records` holds by setting name.

    `sheet` is the location that an error message cites for a setting that has no row.
    """
    values: dict[str, Any] = {name: record.values["value"] for name, record in records.items()}
    named = {column.name: values.pop(column.name) for column in SETTING_ROWS.columns if column.name in values}
    return Settings(
        **named,
        caps={name.removeprefix("max_"): value for name, value in values.items() if name.startswith("max_")},
        exchange_rates={name.rpartition("_")[2]: value for name, value in values.items() if name.startswith("exch")},
        origins={"": sheet} | {name: record.origin for name, record in records.items()},
    )


def with_defaults(settings: Settings, line: Line | None, hours_per_day: float | None, findings: Findings) -> Settings:
    """Return the settings with omitted values derived, such as yearly operating hours and trains in service.

    They follow from other settings, from `hours_per_day` of operation, or from the transit `line`. A given value that
    conflicts with the derived one is reported.
    """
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
        delay_unit=PASSENGER_WEIGHTED if line else settings.delay_unit,
    )
