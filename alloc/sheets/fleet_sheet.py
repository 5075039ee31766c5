"""Reads the Fleet sheet."""

from alloc.sheets.references import NameResolver
from alloc.study.types import FleetPolicy, Subject
from alloc.tables.reader import Record


def build_fleets(records: list[Record], resolver: NameResolver) -> dict[Subject, FleetPolicy]:
    """Return the fleet policy in each row, by component and alternative. An alternative of None means every offer."""
    fleets: dict[Subject, FleetPolicy] = {}
    for record in records:
        subject = resolver.subject(record)
        if subject in fleets:
            message = f'"{subject[0]}" is already in row {fleets[subject].origin.row}. Keep one row.'
            resolver.findings.error(record.origin, "component", message)
        elif subject:
            figures = {name: value for name, value in record.values.items() if name in FleetPolicy._fields}
            fleets[subject] = FleetPolicy(**figures, origin=record.origin)
    return fleets
