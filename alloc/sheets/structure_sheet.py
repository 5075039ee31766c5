"""Reads the Structure sheet into the system's fault tree of subsystems and components."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from alloc.sheets.spec import FOR_TARGETS, STRUCTURE
from alloc.study.names import Names, split_list
from alloc.study.problems import Findings, Origin
from alloc.study.types import Element, Reference
from alloc.tables.figures.numbers import plain
from alloc.tables.figures.values import Money
from alloc.tables.finding import Sheet, column_texts
from alloc.tables.reader import Reader, Record

MAX_DEPTH = 100
MAX_ITEMS = 10**12
VOTING = re.compile(r"(\d{1,4})[ -]*(?:oo|out[ -]of|of)[ -]*(\d{1,4})")


def read_structure(
    reader: Reader, grid: Sheet, lay_over: Callable[[dict[str, Record]], object]
) -> tuple[dict[str, Element], Names]:
    """Read the system's fault tree. Return its nodes by name, parents first, and the names in all the sheet's rows.

    The names include those of faulty rows. There are no nodes if the rows do not form a usable tree. `lay_over` is
    called with the rows by name before they are used, and may change them.
    """
    further = (name for text in column_texts(reader, grid, STRUCTURE, "also_under") for name in split_list(text))
    parent_names = Names([*column_texts(reader, grid, STRUCTURE, "parent"), *further])
    records = reader.records(grid, STRUCTURE, parent_names.find)
    findings, names = reader.findings, Names()
    rows: dict[str, Record] = {}
    for record in records or []:
        if not record.values["element"]:
            continue
        first = rows.setdefault(names.add(record.values["element"]), record)
        if first is not record:
            message = (
                f'"{record.values["element"]}" is already in row {first.origin.row}. Give each element its own name.'
            )
            findings.error(record.origin, "element", message)
    lay_over(rows)
    children: dict[str, list[str]] = {name: [] for name in rows}
    parents: dict[str, str] = {}
    for name, (origin, values, faulty, *_) in rows.items():
        if parent := names.find(values.get("parent", "")):
            parents[name] = parent
            children[parent].append(name)
        elif "parent" in values and "parent" not in faulty:
            findings.error(origin, "parent", f'"{values["parent"]}" is not in Structure.{names.hint(values["parent"])}')
    _report_cycles(rows, parents, findings)
    also_under = _further_parents(rows, parents, names, findings)
    for name, others in also_under.items():
        for other in others:
            children[other].append(name)
    roots = sorted((name for name in rows if "parent" not in rows[name].values), key=lambda name: not children[name])
    for name in roots[1:]:
        findings.error(
            rows[name].origin, "parent", f'"{name}" has no parent, but "{roots[0]}" is the system. Give it one.'
        )
    if not roots or not children[roots[0]]:
        if records is not None:
            message = "Structure needs one row with no parent, the system, and at least one element under it."
            findings.error(Origin(grid.file, grid.name), None, message)
        return {}, names
    elements, pending, lots = dict[str, Element](), [(roots[0], 0, 1)], Names()
    nodes = Names()
    while pending:
        name, depth, above = pending.pop()
        if depth > MAX_DEPTH:
            findings.error(rows[name].origin, "parent", f"Structure is nested deeper than the limit of {MAX_DEPTH}.")
            return {}, names
        element = _element(name, parents.get(name), tuple(children[name]), rows[name], findings)
        parent_element = elements[element.parent] if element.parent else Element("")
        elements[name] = replace(
            element,
            lot=lots.add(element.lot) if element.lot else parent_element.lot,
            km_per_unit_year=element.km_per_unit_year or parent_element.km_per_unit_year,
            install_year=element.install_year or parent_element.install_year,
            also_under=also_under.get(name, ()),
            connects=tuple(dict.fromkeys(map(nodes.add, element.connects))),
        )
        if (items := above * elements[name].quantity) > MAX_ITEMS:
            message = (
                f'With its parents\' quantities, "{name}" has more than {MAX_ITEMS:,} items. Check the quantities.'
            )
            findings.error(rows[name].origin, "quantity", message)
            return {}, names
        pending += [(child, depth + 1, items) for child in reversed(children[name]) if parents.get(child) == name]
    is_cut_off = any(other not in elements for name in also_under for other in (name, *also_under[name]))
    return ({} if is_cut_off else elements), names


def _further_parents(
    rows: dict[str, Record], parents: dict[str, str], names: Names, findings: Findings
) -> dict[str, tuple[str, ...]]:
    """Return the extra parents of each fault-tree node that several subsystems share, from the column also_under.

    `parents` holds each node's main parent. An extra parent that is unknown, repeated or circular is reported.
    """
    found: dict[str, tuple[str, ...]] = {}

    def is_above(name: str, element: str) -> bool:
        pending, seen = [element], set[str]()
        while pending and name not in seen:
            if (each := pending.pop()) not in seen:
                seen.add(each)
                pending += filter(None, (parents.get(each), *found.get(each, ())))
        return name in seen

    for name, (origin, values, *_) in rows.items():
        text = values.get("also_under", "")
        written_parents = [text] if names.find(text) else split_list(text)  # one name may itself hold a semicolon
        for written in written_parents:
            if not (other := names.find(written)):
                findings.error(origin, "also_under", f'"{written}" is not in Structure.{names.hint(written)}')
            elif other in (parents.get(name), *found.get(name, ())):
                findings.error(origin, "also_under", f'"{other}" is its parent already. Name each parent once.')
            elif is_above(name, other):
                findings.error(origin, "also_under", f'"{other}" is part of "{name}", so it cannot be its parent.')
            else:
                found[name] = (*found.get(name, ()), other)
    return found


def _report_cycles(rows: dict[str, Record], parents: dict[str, str], findings: Findings) -> None:
    done: set[str] = set()
    for start in rows:
        path, name = [], start
        while name in parents and name not in done:
            done.add(name)
            path.append(name)
            name = parents[name]
        if name in path:
            cycle = " > ".join([*path[path.index(name) :][:10], name])
            findings.error(rows[name].origin, "parent", f"The parents form a cycle: {cycle}. Change one of them.")


def _reference(values: dict[str, Any], record: Record, findings: Findings) -> Reference:
    """Take a component's reference figures, such as its present failure rate and cost, out of `values` and return them.

    Only the `apportion` command, which sets reliability targets, uses them. They do not affect which offers are bought,
    so an error in one is reduced to a warning.
    """
    given = {column.name: values.pop(column.name, None) for column in FOR_TARGETS}
    for name in record.faulty.intersection(given):
        for problem in [each for each in findings.errors if each[:2] == (record.origin.file, record.origin.cell(name))]:
            del findings.errors[problem]
            findings.warn(record.origin, name, f"This cell is not used. {problem.message}")
    rate, interval, mttr_hours, cost, *others = given.values()
    if rate and interval:
        findings.warn(record.origin, "reference_mtbf_hours", "reference_failure_rate is used, and this is not.")
    if type(cost) is Money:
        findings.warn(record.origin, "reference_cost", f"reference_cost stays in {cost.currency}: it is not converted.")
    return Reference(rate or interval, mttr_hours, cost.amount if type(cost) is Money else cost, *others)


def _element(name: str, parent: str | None, children: tuple[str, ...], record: Record, findings: Findings) -> Element:
    # A refused delay keeps its placeholder, so that a missing delay is not reported as a second problem.
    """Build a fault-tree node from a row of the Structure sheet, and check that its gate suits its children.

    The gate is OR, AND, NETWORK, or a vote such as 2oo3.
    """
    dropped = record.faulty - {"delay_per_failure"}
    values = {key: value for key, value in record.values.items() if key not in dropped and "#" not in key}
    written = values.pop("gate", "")
    text, gate, required = plain(written).casefold(), "OR", len(children)
    voting = VOTING.fullmatch(text)
    if not children and text not in ("", "or", "-"):
        findings.error(
            record.origin, "gate", f'"{name}" has a gate but no children. Add them, or use units for copies.'
        )
    elif text in ("and", "parallel"):
        gate, required = "AND", 1
    elif text == "network":
        gate = "NETWORK"
    elif voting and 1 <= int(voting[1]) <= int(voting[2]) == len(children):
        gate, required = "KooN", int(voting[1])
    elif voting:
        message = (
            f'The gate is {written}, but "{name}" has {len(children)} children. In KooN, N counts them and K is 1 to N.'
        )
        findings.error(record.origin, "gate", message)
    elif children and text not in ("", "or", "series"):
        findings.error(record.origin, "gate", f'gate is "{written}". Enter OR, AND, NETWORK, or a vote such as 2oo3.')
    elif not text and parent and len(children) > 1 and "gate" not in record.faulty:
        findings.warn(record.origin, "gate", "A group with no gate is read as OR: it fails when any child fails.")
    if "units" in record.faulty:
        values["units"] = range(max(2, values.get("units_required", 1)), 201)
    del values["element"]
    values.pop("also_under", None)
    values["reference"] = _reference(values, record, findings)
    values |= {"parent": parent, "connects": tuple(split_list(values.get("connects", "")))}
    values["mixing"] = values.get("mixing") == "yes"
    return Element(name, children=children, gate=gate, required=required, origin=record.origin, **values)
