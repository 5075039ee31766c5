"""Reads a purchase plan, which names the offer to buy for each component, as typed by a user or saved by a report."""

import math
from collections.abc import Iterable
from pathlib import Path

from alloc.sheets.references import NameResolver
from alloc.sheets.spec import HEADED_TABLES, PLAN
from alloc.study.names import Names, as_written
from alloc.study.problems import Findings, Origin
from alloc.study.types import BEST, Choice, Offer, Study
from alloc.tables.finding import inputs_for, sheet_for
from alloc.tables.reader import Reader, Record


def read_plan(study: Study, path: Path) -> list[Choice]:
    """Read the plan in a file as choices in the order of the study's components. Raise InputError if it is faulty."""
    return _resolve(study, *_records(study, path))


def read_part_of_plan(study: Study, path: Path) -> tuple[list[Choice], dict[str, float]]:
    """Read a file that names the offer bought for some or all of the components.

    Return those choices, and the hours in service of each component for which the file gives them.
    """
    records, sheet, findings = _records(study, path)
    choices, names = _resolve(study, records, sheet, findings, may_be_partial=True), Names(study.components)
    return choices, {
        names.find(each.values["component"]) or "": each.values["hours"] for each in records if "hours" in each.values
    }


def _records(study: Study, path: Path) -> tuple[list[Record], Origin, Findings]:
    """Read the rows of a purchase plan's file. Return them, their sheet's location, and the problems found so far."""
    reader, resolver = Reader(), NameResolver(study.elements, (), Findings())
    grid = sheet_for(inputs_for(HEADED_TABLES, study.encoding).open(path), PLAN)
    records = reader.records(grid, PLAN, resolver.names.find, strict=False)
    if records is None:
        reader.findings.raise_errors()
    return records or [], Origin(grid.file, grid.name), reader.findings


def check_plan(study: Study, choices: Iterable[Choice]) -> list[Choice]:
    """Validate a purchase plan built in code, one chosen offer per component, and return it in component order.

    A count of copies or spares is filled in where the study allows only one. Raise InputError if the plan is faulty.
    """
    given = ({name: value for name, value in choice._asdict().items() if value is not None} for choice in choices)
    return _resolve(study, [Record(Origin(""), values) for values in given], Origin(""), Findings())


def _resolve(
    study: Study, records: list[Record], sheet: Origin, findings: Findings, may_be_partial: bool = False
) -> list[Choice]:
    """Turn the rows of a purchase plan into the chosen offers and quantities, in the order of the components.

    Raise InputError if a row names an unknown offer or a quantity that the study does not allow, or if a component has
    no row. With `may_be_partial`, components may be left out.
    """
    resolver = NameResolver(study.elements, study.equipment, findings)
    offers = {offer.key: offer for offer in study.equipment}
    chosen: dict[str, list[Choice]] = {}
    for record in records:
        if not (subject := resolver.subject(record)):
            continue
        offer = offers[subject[0], subject[1] or ""]
        earlier = chosen.setdefault(offer.component, [])
        if earlier and (not study.elements[offer.component].mixing or offer.key in [each[:2] for each in earlier]):
            findings.error(record.origin, "component", f'"{offer.component}" is in the plan twice. Keep one row.')
        earlier.append(_choice(study, offer, record, findings))
    named = {resolver.names.find(record.values["component"]) for record in records}
    components = [name for name in study.components if name in named or not may_be_partial or not records]
    for name in components:
        element, units = study.elements[name], sum(each.units or 0 for each in chosen.get(name, ()))
        if name not in named:
            findings.error(sheet, None, f'The plan has no row for "{name}". Add one.')
        elif element.mixing and units not in element.units:
            findings.error(
                sheet, None, f'"{name}" has {units} units in all: the study allows {as_written(element.units)}.'
            )
    for block, members in study.blocks.items():
        if len({each.install_year for name in members for each in chosen.get(name, ())}) > 1:
            findings.error(sheet, None, f'"{block}" is installed in one year, or kept whole. Give it one install_year.')
    findings.raise_errors()
    return [choice for name in components for choice in chosen[name]]


def _choice(study: Study, offer: Offer, record: Record, findings: Findings) -> Choice:
    """Read how a row of a purchase plan buys `offer`: its redundant copies, spares, overhaul interval and stock.

    A count may be left blank if the study allows only one value for it. A count that is not allowed is reported.
    """
    element, fleet = study.elements[offer.component], study.fleet(offer)
    if offer.existing:
        if not study.may_keep(offer.component):
            message = f'"{offer.component}" cannot be kept: it, or the rest of its lot or group, does not last so long.'
            findings.error(record.origin, "alternative", message)
        return Choice(*offer.key, 1 if fleet else element.units[0], fleet.spares[0] if fleet else None)

    def count(column: str, allowed: range, usual: range) -> int | None:
        given = record.values.get(column, usual[0] if len(usual) == 1 else None)
        if given not in allowed and column not in record.faulty:
            message = f'"{offer.component}" needs its {column}: the study allows {as_written(allowed)}.'
            findings.error(record.origin, column, message)
        return given

    units = count("units", range(1, element.units.stop) if element.mixing else element.units, element.units)
    allowed_spares = fleet.spares if fleet else range(1)
    spares = count("spares", allowed_spares, allowed_spares)
    stock = count("stock", element.stock, element.stock) if element.stock else None
    settings, year = study.settings, None
    if study.install_dates:
        dates = [date for date in study.dates_of(offer.component) if date < settings.horizon_years]
        years = range(settings.year_of(dates[0]), settings.year_of(dates[-1]) + 1) if dates else range(0)
        if not years:
            findings.error(record.origin, "alternative", f'"{offer.component}" can only be kept. Name what exists.')
        year = count("install_year", years, years) if years else None
    return Choice(*offer.key, units, spares if fleet else None, _interval(offer, record, findings), stock, year)


def _interval(offer: Offer, record: Record, findings: Findings) -> float | None:
    """Return the hours between overhauls that a row of a purchase plan chooses for `offer`, or None for no overhaul.

    If the offer's interval is given as "best", which leaves it to be optimised, any interval is allowed. Otherwise the
    row must give one of the intervals that the offer lists, to within 0.1%.
    """
    given, allowed = record.values.get("overhaul_hours"), offer.overhaul_hours
    if not allowed:
        return None
    if BEST in allowed:
        return given
    listed = offer.listed_intervals
    if given is None and (None in allowed or len(allowed) == 1):
        return None if None in allowed else listed[0]
    if given and (near := [hours for hours in listed if math.isclose(hours, given, rel_tol=1e-3)]):
        return min(near, key=lambda hours: abs(hours - given))
    choices = ", ".join(f"{hours:.6g}" for hours in listed)
    findings.error(record.origin, "overhaul_hours", f'"{offer.component}" needs its overhaul_hours: one of {choices}.')
    return None
