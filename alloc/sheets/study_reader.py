"""Reads a whole study, and reports every problem at once."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from alloc.files.opening import shown_name
from alloc.sheets import spec
from alloc.sheets.bids import drop_line_totals, read_bids
from alloc.sheets.catalog_sheet import build_offers, catalog_table
from alloc.sheets.constraints_sheet import CELLS, build_constraints
from alloc.sheets.fleet_sheet import build_fleets
from alloc.sheets.headings_sheet import read_answers, warn_of_unused_answers
from alloc.sheets.line_sheets import read_line
from alloc.sheets.modes_sheet import build_modes
from alloc.sheets.references import Directory
from alloc.sheets.settings_sheet import build_settings, read_settings, with_defaults
from alloc.sheets.structure_sheet import read_structure
from alloc.study.checks import check_study
from alloc.study.names import Names
from alloc.study.problems import Origin
from alloc.study.settings import LAI
from alloc.study.types import FilePath, Study
from alloc.tables.columns import Kind, Table
from alloc.tables.finding import find_sheets, inputs_for
from alloc.tables.money import convert_money
from alloc.tables.reader import Reader, Record

PRICES = [column.name for column in spec.CATALOG.columns if column.kind == Kind.MONEY]


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes many objects and no cycles. Scanning them again and again makes its time outgrow the file."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collection()
def load_study(path: FilePath, catalogs: Iterable[FilePath], encoding: str | None, need_offers: bool = True) -> Study:
    path, bids = Path(path), [Path(each) for each in catalogs]
    inputs, reader = inputs_for(spec.HEADED_TABLES, encoding), Reader()
    findings, file = reader.findings, Origin(shown_name(path.name or path))
    required = [spec.SETTINGS, spec.STRUCTURE]
    if need_offers and not bids:
        required.append(spec.CATALOG)
    grids = find_sheets(reader, inputs.open(path), file, spec.STUDY_TABLES, required)

    def records(table: Table, known: Names) -> list[Record]:
        return (reader.records(grids[table], table, known.find) or []) if table in grids else []

    settings_grid = grids.get(spec.SETTINGS)
    given = read_settings(reader, settings_grid) if settings_grid else {}
    sheet = Origin(settings_grid.file, settings_grid.name) if settings_grid else file
    settings = build_settings(given, sheet)
    if "rate_unit" in given:
        reader.rate_basis = settings.rate_unit.removeprefix("per_")
    if spec.HEADINGS in grids:
        reader.answers.given = read_answers(reader, grids[spec.HEADINGS], settings.caps)
    elements, names = read_structure(reader, grids[spec.STRUCTURE]) if spec.STRUCTURE in grids else ({}, Names())
    components = Names(name for name, element in elements.items() if not element.children)

    table, before = catalog_table(settings.caps), len(findings.errors)
    rows = (reader.records(grids[spec.CATALOG], table, components.find) or []) if spec.CATALOG in grids else []
    before_bids = len(findings.errors)
    rows += read_bids(reader, inputs, bids, table, components)
    has_source = bool(bids) or spec.CATALOG in grids
    # A component with no offer is no second problem where its offers may be in a table that was refused.
    catalog_is_lost = len(findings.errors) > (before_bids if rows else before) or not has_source
    rows = [row for row in rows if len(row.values) > 1 or not _is_section(row, names, components)]
    rules = records(spec.CONSTRAINTS, Names(CELLS))
    currency = convert_money(
        [*given.values(), *rows, *rules], PRICES, settings.currency, settings.exchange_rates, findings
    )
    settings = replace(build_settings(given, sheet), currency=currency, cap_units=reader.labels)

    periods = records(spec.PERIODS, Names())
    day = sum(record.values["hours_per_day"] for record in periods)
    if day > 24 + 1e-9:
        findings.error(periods[-1].origin, "hours_per_day", f"The periods add up to {day:g} hours, more than a day.")
    line = read_line(reader, grids.get(spec.LINE), grids.get(spec.DEMAND), periods, settings)
    line_is_faulty = line is None and bool(grids.keys() & {spec.LINE, spec.DEMAND})
    settings = with_defaults(settings, line, day, findings)
    if line_is_faulty:  # what it would have supplied is not a second problem
        settings = replace(settings, trains_online=1.0, passengers_per_train=1.0, train_hours_per_year=1.0)

    drop_line_totals(reader, rows, Study(settings, elements, ()).items, components)
    offers = build_offers(rows, elements, names, settings, reader)
    if not elements:
        findings.raise_errors()
    directory = Directory(elements, offers, findings)
    study = Study(
        settings,
        elements,
        offers,
        build_constraints(rules, directory) if need_offers else (),
        line,
        build_modes(records(spec.FAILURE_MODES, names), directory, line, line_is_faulty) if need_offers else {},
        build_fleets(
            [row for row in records(spec.FLEET, names) if need_offers or "alternative" not in row.values], directory
        ),
    )
    if need_offers:
        check_study(study, findings, need_offers=not catalog_is_lost)
    if "operating_hours_per_year" not in given and not periods and _hours_matter(study):
        findings.warn(
            sheet, None, "operating_hours_per_year is not given, so the line is taken to run 8,760 hours a year."
        )
    warn_of_unused_answers(reader, has_bids=bool(bids))
    findings.raise_errors()
    return replace(
        study,
        warnings=findings.warnings,
        questions=findings.questions,
        readings=tuple(reader.readings),
        files=inputs.hashes,
        encoding=encoding,
    )


def _is_section(row: Record, names: Names, components: Names) -> bool:
    """A row that holds only the name of a group heads a section of the Catalog."""
    return bool(names.find(row.values["component"]) and not components.find(row.values["component"]))


def _hours_matter(study: Study) -> bool:
    settings = study.settings
    by_distance = settings.rate_unit == "per_km" and all(settings.basis(offer.rate) == "km" for offer in study.offers)
    return not (by_distance and settings.rules == LAI and "train_hours_per_year" in settings.origins and not study.line)
