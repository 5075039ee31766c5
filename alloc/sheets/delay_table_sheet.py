"""Reads the sheet Delay table, and finds the places in it that Structure and Failure modes name."""

import math
import re
from collections.abc import Mapping
from itertools import islice

from alloc.study.names import Names, name_key, split_list
from alloc.study.problems import Findings
from alloc.study.types import Element
from alloc.tables.reader import Record
from reliability.delay import LineError, Place
from reliability.delay.table import ANYWHERE, Case, DelayTable, Row

ARROW = re.compile(r"\s*(?:->|>|→)\s*")
OPTIONAL_COLUMNS = ("passengers_delayed", "passengers_stopped")


class TablePlaces:
    """A parser for the names of the places in a Delay table."""

    def __init__(self, table: DelayTable) -> None:
        self._places = {str(place): place for place in (*table.places, ANYWHERE)}
        self._names = Names(self._places)

    def places(self, text: str) -> tuple[Place, ...]:
        """Read one place, or several separated by semicolons. Raise LineError if the table lacks one."""
        found = []
        listed = [text] if self._names.find(text) else split_list(text)  # one name may itself hold a semicolon
        for each in listed:
            written = " > ".join(ARROW.split(each))
            name = self._names.find(written) or self._station(written)
            if not name:
                raise LineError(f'"{each}" is not in the Delay table.{self._names.hint(written)}')
            found.append(self._places.get(name, Place(name)))
        return tuple(found)

    def _station(self, text: str) -> str | None:
        """Return the table's spelling of a station that it has only as the end of a link, or None."""
        return Names(name for place in self._places.values() for name in place if name).find(text)


def build_delay_table(records: list[Record], findings: Findings) -> DelayTable | None:
    """Return the Delay table, or None if it has no rows or has errors, which are reported."""
    stations, before = Names(), len(findings.errors)
    rows: dict[Case, dict[float, Row]] = {}
    weights: dict[Case, float] = {}
    given = [column for column in OPTIONAL_COLUMNS if any(column in each.values for each in records)]
    for origin, values, *_ in (each for each in records if not each.faulty):
        ends = ARROW.split(values["location"]) if "location" in values else []
        if len(ends) > 2 or not all(ends) or name_key(values.get("location", "")) == ANYWHERE.station:
            findings.error(origin, "location", "Write one station or one link A > B, or leave it blank for all trains.")
            continue
        effect, ratio = values.get("effect", "stop"), values.get("ratio")
        if ratio and effect not in ("slow", "vehicle_out"):
            findings.error(origin, "ratio", f"A {effect} has no ratio. Clear it, or make the effect slow.")
        ratio = None if ratio is None or (not ratio and effect != "slow") else round(ratio, 9)
        case = Case(Place(*map(stations.add, ends)) if ends else None, effect, ratio)
        row = Row(*(values.get(column, math.nan) for column in Row._fields))
        if rows.setdefault(case, {}).setdefault(row.restore_minutes, row) is not row:
            findings.error(origin, "restore_minutes", "An earlier row has this place, effect and time. Keep one.")
        for column in (each for each in given if each not in values):
            findings.error(origin, column, f"{column} is blank. Give it in every row, or in none.")
        if "weight" in values and weights.setdefault(case, values["weight"]) != values["weight"]:
            findings.error(origin, "weight", "An earlier row gives this place and effect another weight. Keep one.")
    weighted = {case.effect for case in weights}
    if bare := next((case for case in rows if case.place and case.effect in weighted and case not in weights), None):
        message = f"The {bare.effect} at {bare.place} has no weight, though other places have. Give it one."
        findings.error(records[0].origin._replace(row=0), None, message)
    if not rows or len(findings.errors) > before or any(each.faulty for each in records):
        return None
    table = DelayTable({case: own.values() for case, own in rows.items()}, weights)
    for case, start, end in islice(table.overshoots(), 1):
        message = (
            f"Between {start:g} and {end:g} minutes, the {case.effect} at {case.place or 'no one place'} is priced far "
            "above both rows, since losses are taken to grow as the square of the time. Add rows between them."
        )
        findings.ask(records[0].origin._replace(row=0), None, message)
    return table


def element_locations(
    elements: Mapping[str, Element], table: DelayTable | None, findings: Findings
) -> dict[str, tuple[Place, ...]]:
    """Return the places in the Delay table of each element that has a location, its own or a parent's."""
    parser, found = table and TablePlaces(table), dict[str, tuple[Place, ...]]()
    for name, element in elements.items():
        if element.location and not parser:
            findings.warn(element.origin, "location", "location is not used, since the study has no Delay table.")
        elif element.location and parser:
            try:
                found[name] = parser.places(element.location)
            except LineError as fault:
                findings.error(element.origin, "location", str(fault))
                found[name] = (ANYWHERE,)
        elif element.parent in found:
            found[name] = found[element.parent]
    return found
