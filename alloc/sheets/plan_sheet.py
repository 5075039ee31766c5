"""Reads a plan that the user typed, or that a report wrote."""

from collections.abc import Iterable
from pathlib import Path

from alloc.sheets.references import Directory
from alloc.sheets.spec import HEADED_TABLES, PLAN
from alloc.study.problems import Findings, Origin
from alloc.study.types import Choice, Study
from alloc.tables.finding import inputs_for, sheet_for
from alloc.tables.reader import Reader, Record


def read_plan(study: Study, path: Path) -> list[Choice]:
    reader, directory = Reader(), Directory(study.elements, (), Findings())
    grid = sheet_for(inputs_for(HEADED_TABLES, study.encoding).open(path), PLAN)
    records = reader.records(grid, PLAN, directory.names.find, strict=False)
    if records is None:
        reader.findings.raise_errors()
    return _resolve(study, records or [], Origin(grid.file, grid.name), reader.findings)


def check_plan(study: Study, choices: Iterable[Choice]) -> list[Choice]:
    """The same checks for a plan that a program made."""
    given = ({name: value for name, value in choice._asdict().items() if value is not None} for choice in choices)
    return _resolve(study, [Record(Origin(""), values) for values in given], Origin(""), Findings())


def _resolve(study: Study, records: list[Record], sheet: Origin, findings: Findings) -> list[Choice]:
    directory = Directory(study.elements, study.offers, findings)
    offers = {offer.key: offer for offer in study.offers}
    chosen: dict[str, Choice] = {}
    for record in records:
        if not (subject := directory.subject(record)):
            continue
        offer = offers[subject[0], subject[1] or ""]
        if offer.component in chosen:
            findings.error(record.origin, "component", f'"{offer.component}" is in the plan twice. Keep one row.')
        fleet, counts = study.fleet(offer), []
        for column, allowed in (
            ("units", study.elements[offer.component].units),
            ("spares", fleet.spares if fleet else range(1)),
        ):
            counts.append(record.values.get(column, allowed[0] if len(allowed) == 1 else None))
            if counts[-1] not in allowed and column not in record.faulty:
                span = f"{allowed[0]} to {allowed[-1]}" if len(allowed) > 1 else allowed[0]
                findings.error(
                    record.origin, column, f'"{offer.component}" needs its {column}: the study allows {span}.'
                )
        chosen[offer.component] = Choice(*offer.key, counts[0], counts[1] if fleet else None)
    named = {directory.names.find(record.values["component"]) for record in records}
    for name in study.components:
        if name not in named:
            findings.error(sheet, None, f'The plan has no row for "{name}". Add one.')
    findings.raise_errors()
    return [chosen[name] for name in study.components]
