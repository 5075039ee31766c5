"""Reads the Fleet sheet, which describes the components that are run as a fleet with spares."""

from alloc.sheets.references import NameResolver
from alloc.study.types import FleetPolicy, Subject
from alloc.tables.reader import Record


def build_fleets(records: list[Record], resolver: NameResolver) -> dict[Subject, FleetPolicy]:
    """Return the fleet size and spares policy in each row of the Fleet sheet, by (component, name of the offer).

    A name of None means that the policy holds for every offer for the component.
    """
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
