"""Reads the input workbook of `railalloc transit`: a line's fleet, stations, fixed systems and daily demand."""

import re
from pathlib import Path
from typing import Any

from alloc.files.opening import Inputs
from alloc.sheets.settings_sheet import read_settings
from alloc.sheets.spec import PROFILE, SETTINGS, TRANSIT_ROWS, VEHICLE
from alloc.study.problems import Origin
from alloc.tables.columns import Table
from alloc.tables.finding import Sheet, find_sheets
from alloc.tables.reader import Reader
from reliability.transit import Fleet, Stations, Substations, TwoState, Vehicle, VehiclePart
from reliability.transit.capacity import DemandPeriod
from reliability.transit.system import TransitLine

EXACT_UP_TO_STATIONS = 6
DEFAULT_TRUNCATION = 1e-15
VEHICLE_SETTINGS = ("mtbf_retrieval_hours", "mtbf_partial_hours", "repair_hours")
TOGETHER = (
    ("substations", "substation_mtbf_hours", "substation_mttr_hours"),
    ("control_mtbf_hours", "control_mttr_hours"),
    ("guideway_mtbf_hours", "guideway_mttr_hours"),
)
"""The groups of settings that must be given either all together or not at all."""


def read_transit(path: Path, inputs: Inputs) -> tuple[TransitLine, Reader]:
    """Return the line that a workbook describes, and the reader, which holds the warnings."""
    reader, file = Reader(), Origin(path.name)
    grids = find_sheets(reader, inputs.open(path), file, (SETTINGS, VEHICLE, PROFILE), [SETTINGS])
    records = read_settings(reader, grids[SETTINGS], TRANSIT_ROWS) if SETTINGS in grids else {}
    if not records:
        reader.findings.raise_errors()
    given: dict[str, Any] = {name: record.values["value"] for name, record in records.items()}
    parts, periods = _rows(reader, grids, VEHICLE), _rows(reader, grids, PROFILE)

    needed = [column.name for column in TRANSIT_ROWS.columns if column.required]
    needed += [name for group in TOGETHER if given.keys() & set(group) for name in group]
    if given.get("on_maintenance"):
        needed.append("maintenance_hours")
    if not parts:
        needed += VEHICLE_SETTINGS
    for name in needed:
        if name not in given:
            reader.findings.error(
                Origin(grids[SETTINGS].file, grids[SETTINGS].name), None, f"The setting {name} is missing."
            )
    for name in VEHICLE_SETTINGS:
        if parts and name in given:
            message = f"The Vehicle sheet gives {name}. Clear one of the two."
            reader.findings.error(records[name].origin, "value", message)
    lengths = [
        int(each) if each.isdecimal() and len(each) < 6 else 0
        for each in re.split(r"[;,\s]+", given.get("train_lengths", ""))
        if each
    ]
    if len(lengths) == 1 and lengths[0]:
        lengths *= given.get("operating", 0) // lengths[0] or 1
    if lengths and (min(lengths) < 1 or sum(lengths) != given.get("operating")):
        message = "train_lengths must be whole numbers that make up the operating vehicles."
        reader.findings.error(records["train_lengths"].origin, "value", message)
    reader.findings.raise_errors()

    day = periods or [{"period": "all day", "hours": 24.0, "vehicles_required": given["operating"]}]
    profile = tuple(DemandPeriod(row["period"], row["hours"], row["vehicles_required"]) for row in day)
    line = TransitLine(
        _fleet(given, parts or [given]),
        tuple(lengths),
        _stations(given),
        _systems(given),
        profile,
        given.get("lane_includes_vehicles") != "no",
    )
    return line, reader


def _rows(reader: Reader, sheets: dict[Table, Sheet], table: Table) -> list[dict[str, Any]]:
    """Read the values in each row of an optional table, which has no rows if its sheet is absent."""
    if table not in sheets:
        return []
    return [row.values for row in reader.records(sheets[table], table) or []]


def _fleet(given: dict[str, Any], parts: list[dict[str, Any]]) -> Fleet:
    """Build the Markov model of a vehicle fleet from a transit workbook's values.

    `given` has the settings by name, such as the numbers of operating and spare vehicles. `parts` has a row for each
    part of a vehicle, with its mean times between failures and its repair time.
    """

    def part(row: dict[str, Any]) -> VehiclePart:
        retrieval, partial = (1 / row[name] if name in row else 0.0 for name in VEHICLE_SETTINGS[:2])
        return VehiclePart(retrieval, partial, row["repair_hours"])

    vehicle = Vehicle.from_parts(list(map(part, parts)), given["retrieval_hours"], given["clear_hours"])
    sizes = {
        name: given[name] for name in ("spares", "on_maintenance", "maintenance_hours", "exposure") if name in given
    }
    return Fleet(vehicle, given["operating"], **sizes)


def _two_state(given: dict[str, Any], name: str) -> TwoState:
    """Build the working-or-failed model from the settings <name>_mtbf_hours and <name>_mttr_hours."""
    return TwoState(given[f"{name}_mtbf_hours"], given[f"{name}_mttr_hours"])


def _stations(given: dict[str, Any]) -> Stations:
    type_a, type_b = given.get("type_a_stations", 0), given.get("type_b_stations", 0)
    truncate = given.get("truncate", DEFAULT_TRUNCATION if type_a + type_b > EXACT_UP_TO_STATIONS else 0.0)
    return Stations(type_a, type_b, _two_state(given, "lane"), _two_state(given, "express"), truncate)


def _systems(given: dict[str, Any]) -> dict[str, TwoState]:
    """Return the models of the substations, the control system and the guideway, for those that the settings give."""
    systems = {name: _two_state(given, name) for name in ("control", "guideway") if f"{name}_mtbf_hours" in given}
    if count := given.get("substations"):
        supply = Substations(count, given.get("substations_required", count), _two_state(given, "substation"))
        systems = {"substations": supply.equivalent()} | systems
    return systems
