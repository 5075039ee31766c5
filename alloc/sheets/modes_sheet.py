"""Reads the Failure modes sheet, and the stations, links and trips that its rows name."""

from typing import Any

from alloc.sheets.delay_table_sheet import ARROW, TablePlaces
from alloc.sheets.references import NameResolver
from alloc.study.names import Names, name_key
from alloc.study.problems import Findings
from alloc.study.types import Mode, Subject
from alloc.tables.reader import Record
from reliability.delay import Failure, Line, LineError, Place
from reliability.delay.reach import Rider, listed_riders
from reliability.delay.table import DelayTable

SHARES_ADD_WITHIN = 0.005
TRIP_COLUMNS = ("station_trips", "delayed_trips", "stopped_trips")


class Places:
    """A parser for the names of stations, links and trips on one line. Its methods raise LineError for a bad name."""

    def __init__(self, line: Line) -> None:
        self.line, self._stations = line, Names(line.stations)

    def place(self, text: str) -> Place:
        """Read a station written `A` or a link written `A > B`. Leis's notation, `S-A` and `L-AB`, is accepted too."""
        station, code = self._stations.find(text), name_key(text)
        if station is None and code.startswith("s-"):
            station = self._stations.find(code[2:])
        if station:
            return Place(station)
        if code.startswith("l-"):
            for link in self.line.links:
                if name_key(f"l-{link.station}{link.to}") == code:
                    return link
        link = Place(*self._pair(text))
        self.line.links_at(link)  # raises LineError if the line has no such link
        return link

    def riders(self, text: str) -> tuple[Rider, ...]:
        """Parse which passenger trips a failure affects, as ((origin, destination), link) pairs.

        The text is "all", "none" or a list such as `A > C; A > D @ A > B`. There `A > D @ A > B` means the trip from A
        to D, on the link from station A to station B. With no `@` the link is None, which stands for every link that
        the trip uses.
        """
        if name_key(text) == "none":
            return ()
        if name_key(text) == "all":
            return tuple((trip, None) for trip in self.line.trips)
        entries = [entry.partition("@") for entry in text.split(";") if entry.strip()]
        riders = tuple((self._pair(trip), self.place(link.strip()) if link else None) for trip, _, link in entries)
        listed_riders(self.line, riders)  # raises LineError if a trip does not use its link
        return riders

    def _pair(self, text: str) -> tuple[str, str]:
        """Return the two station names in text such as "Central > Airport". Raise LineError if it is invalid."""
        written = ARROW.split(text.strip())
        names = [self._stations.find(name) or "" for name in written]
        for name, found in zip(written, names, strict=True):
            if not found:
                raise LineError(f'"{name}" is not in Line.{self._stations.hint(name)}')
        if len(names) != 2:
            raise LineError(f'Write "{text.strip()}" as two stations: A > B.')
        return names[0], names[1]


def read_failure(record: Record, line: Places | None, findings: Findings, table: TablePlaces | None = None) -> Failure:
    """Read a failure's effect, its station or link, and the affected trips from a row.

    `line` and `table` parse the names of places on the study's Line and in its Delay table, where it has those.
    """
    origin, values, *_ = record
    effect = values.get("effect") or "stop"
    fields: dict[str, Any] = {name: values[name] for name in ("ratio", "cushion_minutes") if name in values}
    if effect == "slow" and "ratio" not in values:
        findings.error(origin, "ratio", "A slow-down needs its ratio: the speed ÷ the normal speed.")
    if effect in ("stop", "closure", "hold") and values.get("ratio"):
        findings.error(origin, "ratio", f"A {effect} has no ratio. Clear it, or make the effect slow or vehicle_out.")
    if effect not in ("stop", "hold") and "cushion_minutes" in values:
        findings.error(origin, "cushion_minutes", "cushion_minutes applies only to a stop. Clear it.")
    for column in filter(values.get, ("location", *TRIP_COLUMNS, "cushion_minutes")):
        try:
            if column == "location":
                fields |= _location(values[column], line, table)
            elif line is None:
                raise LineError(f"{column} needs the sheets Line and Demand.")
            elif column in TRIP_COLUMNS:
                riders = line.riders(values[column])
                fields[column] = tuple(trip for trip, _ in riders) if column == "station_trips" else riders
        except LineError as fault:
            findings.error(origin, column, str(fault))
    is_a_stop = effect == "hold" and not table  # only a Delay table tells the two apart
    return Failure("stop" if is_a_stop else effect, **fields)


def _location(text: str, line: Places | None, table: TablePlaces | None) -> dict[str, Any]:
    """Return the fields of a Failure that say where it is. Raise LineError if neither parser knows the place."""
    if not line and not table:
        raise LineError("location needs the sheets Line and Demand, or a Delay table.")
    fields: dict[str, Any] = {}
    try:
        if line:
            fields = {"anywhere": True} if name_key(text) == "anywhere" else {"place": line.place(text)}
    except LineError:
        if not table:
            raise
    try:
        return fields | ({"places": table.places(text)} if table else {})
    except LineError:
        if not fields:
            raise
        return fields | {"places": (fields["place"],)}


def build_modes(
    records: list[Record], resolver: NameResolver, line: Line | None, table: DelayTable | None, places_are_faulty: bool
) -> dict[Subject, tuple[Mode, ...]]:
    """Return the failure modes by (component or group, offer name), and check that their shares add up to 100%.

    An offer name of None means every offer. The rows of the answers replace the study's own for the same subject.
    `places_are_faulty` says that the Line or the Delay table has errors. Errors in a mode's effect, location and
    affected trips are then not reported, since they may follow from those.
    """
    findings = resolver.findings
    on_line, in_table = Places(line) if line else None, TablePlaces(table) if table else None
    grouped: dict[Subject, list[Record]] = {}
    for record in records:
        if subject := resolver.subject(record, groups=True):
            earlier = grouped.get(subject, [])
            grouped[subject] = [*(each for each in earlier if each.origin.file == record.origin.file), record]
    modes = {}
    for subject, rows in grouped.items():
        given = sum(row.values.get("share", 0.0) for row in rows)
        blank = [row for row in rows if "share" not in row.values]
        name = ": ".join(filter(None, subject))
        if len(blank) > 1:
            findings.error(blank[1].origin, "share", f'"{name}" has several modes with no share. Give each its share.')
        elif given > 1 + SHARES_ADD_WITHIN and not any("share" in row.faulty for row in rows):
            findings.error(rows[-1].origin, "share", f'The shares of "{name}" add up to {given:.1%}. Make them 100%.')
        elif not blank and given < 1 - SHARES_ADD_WITHIN:
            message = f'The shares of "{name}" add up to {given:.1%}. Its other failures are taken to have no effect.'
            findings.warn(rows[-1].origin, "share", message)
        modes[subject] = tuple(
            Mode(
                row.values.get("mode") or row.values.get("effect") or "stop",
                row.values.get("share", max(0.0, 1 - given)),
                read_failure(row, on_line, Findings() if places_are_faulty else findings, in_table),
                row.values.get("restore_minutes"),
                row.values.get("restore_cv"),
                row.origin,
            )
            for row in rows
        )
    return modes
