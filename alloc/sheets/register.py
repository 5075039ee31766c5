"""Turns an asset register into the rows of a study's Structure, and Catalog rows for its existing equipment."""

import re
from pathlib import Path
from typing import Any

from alloc.results.inputs import Register
from alloc.sheets.spec import HEADED_TABLES, REGISTER
from alloc.study.names import Names
from alloc.study.problems import Findings, InputError
from alloc.study.settings import Rate
from alloc.study.types import EXISTING
from alloc.tables.figures.values import Money
from alloc.tables.finding import inputs_for, sheet_called, sheet_for
from alloc.tables.reader import Reader, Record

SYSTEM = "System"
COPIED = ("mttr_hours", "restore_minutes", "annual_cost", "repair_cost", "disposal_cost", "life_years", "rate_growth")
"""The columns of a register that go into Catalog as they are."""
COPIES = re.compile(r"(?i)(\d+) per [^,;]+[,;] *(?:(one|\d+) (?:needed|required)|(hot|cold) standby)")
"""An arrangement that plainly states redundant copies, such as "2 per section, one needed"."""
MAY_BE_REDUNDANT = re.compile(r"(?i)needed|required|standby|redundan|duplicat|\d *oo *\d|n *\+ *\d")
Row = dict[str, Any]


def read_register(path: Path, sheet: str | None, trains: float | None, encoding: str | None) -> Register:
    """Read an asset register. `trains` is how many trains an incident delays, or None to take 1 with a warning."""
    reader, book = Reader(), inputs_for(HEADED_TABLES, encoding).open(path)
    grid = book[sheet_called(book, sheet, path)]() if sheet else sheet_for(book, REGISTER)
    records, findings = reader.records(grid, REGISTER) or [], reader.findings
    findings.raise_errors()
    if not records:
        raise InputError(f"{path} lists no equipment.")
    components, groups = Names(), Names([SYSTEM])
    structure: dict[str, Row] = {SYSTEM: {"element": SYSTEM, "gate": "OR"}}
    existing = []
    for record in records:
        name = record.values["component"]
        if components.find(name) or groups.find(name):
            findings.error(record.origin, "component", f'"{name}" is named twice. Give each row its own name.')
        components.add(name)
        group = record.values.get("group") or record.values.get("lot") or SYSTEM
        parent = SYSTEM if components.find(group) else groups.add(group)
        structure.setdefault(parent, {"element": parent, "parent": SYSTEM, "gate": "OR"})
        structure[name] = {"element": name, "parent": parent} | _element_cells(record, trains, findings)
        existing.append(
            {"component": name, "alternative": EXISTING, "existing": "yes"} | _todays_cells(record, findings)
        )
    findings.raise_errors()
    currencies = {each.currency for record in records for each in record.values.values() if isinstance(each, Money)}
    if len(currencies) > 1:
        raise InputError(f"{path} has amounts in {' and '.join(sorted(currencies))}. Give them in one currency.")
    return Register(
        tuple(structure.values()),
        tuple(existing),
        min(currencies, default=""),
        findings.warnings,
        tuple(reader.readings),
    )


def _element_cells(record: Record, trains: float | None, findings: Findings) -> Row:
    """Return a component's cells of Structure: its lot, count, copies, delay, and its reference figures for targets."""
    values = record.values
    cells = {"lot": values.get("lot"), **_counts(record, findings), "reference_cost": _amount(values.get("estimate"))}
    if "delay_minutes" in values:
        if trains is None:
            message = "Each incident is taken to delay one train by these minutes. If it delays more, give --trains."
            findings.ask(record.origin, "delay_minutes", message)
        share = values.get("service_affecting_share", 1.0)
        cells["delay_per_failure"] = float(f"{values['delay_minutes'] / 60 * share * (trains or 1):.6g}")
    if "mtbf_hours" in values and values["mtbf_hours"].per == "hour":
        cells["reference_mtbf_hours"] = float(f"{1 / values['mtbf_hours'].value:.12g}")
    cells["reference_mttr_hours"] = values.get("mttr_hours") or None
    return {name: cell for name, cell in cells.items() if cell is not None}


def _counts(record: Record, findings: Findings) -> Row:
    """Return the quantity of a component, as items of redundant copies where the arrangement plainly says so."""
    count, where = record.values.get("quantity", 1), record.values.get("where", "")
    if stated := COPIES.fullmatch(where):
        units, required = int(stated[1]), int(stated[2]) if (stated[2] or "").isdigit() else 1
        if 1 <= required < units and count % units == 0 and (stated[2] or units == 2):
            standby = "cold" if (stated[3] or "").casefold() == "cold" else None
            return {"quantity": count // units, "units": units, "units_required": required, "standby": standby}
    if MAY_BE_REDUNDANT.search(where):
        message = (
            f'"{where}" may mean redundancy, but every unit is taken to be needed. If not, give units in Structure.'
        )
        findings.ask(record.origin, "where", message)
    return {"quantity": count}


def _todays_cells(record: Record, findings: Findings) -> Row:
    """Return the Catalog cells of one kind of existing equipment: its failure rate, times, costs and life left."""
    cells = {name: _amount(record.values[name]) for name in COPIED if name in record.values}
    rate = next((each for each in record.values.values() if isinstance(each, Rate)), None)
    if rate is None:
        findings.warn(record.origin, None, "The row has no failure rate. Add one in Catalog, or by `railalloc fit`.")
    elif rate.per == "year" or not rate.value:
        cells["failures_per_year"] = rate.value
    else:
        cells["mdbf_km" if rate.per == "km" else "mtbf_hours"] = float(f"{1 / rate.value:.12g}")
    return cells


def _amount(value: Any) -> Any:
    return value.amount if isinstance(value, Money) else value
