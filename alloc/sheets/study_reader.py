"""Reads a procurement study (the system, its settings and the suppliers' bids), and reports every problem at once."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from alloc.files.opening import shown_name
from alloc.files.paths import as_paths
from alloc.sheets import spec
from alloc.sheets.adjusting import Adjuster
from alloc.sheets.adjustments_sheet import NAMES, typed_adjustments
from alloc.sheets.bid_notes import share_out_notes
from alloc.sheets.bids import drop_line_totals, question_rival_files, read_bids
from alloc.sheets.catalog_sheet import RATE_COLUMNS, as_no_bid, build_offers, catalog_table
from alloc.sheets.constraints_sheet import RULE_COLUMNS, build_constraints, with_percentage
from alloc.sheets.delay_table_sheet import ARROW, build_delay_table, element_locations
from alloc.sheets.file_kinds import kind_of, wrong_kind
from alloc.sheets.fleet_sheet import build_fleets
from alloc.sheets.funding_sheet import build_funding
from alloc.sheets.headings_sheet import read_answers, warn_of_unused_answers
from alloc.sheets.lapsed_answers import follow_renaming, still_in_force
from alloc.sheets.line_sheets import read_line
from alloc.sheets.lot_bids_sheet import build_lot_bids
from alloc.sheets.modes_sheet import build_modes
from alloc.sheets.names_sheet import renamed_rows
from alloc.sheets.overlays import lay_existing, lay_settings, lay_structure, lot_bid_overlays
from alloc.sheets.references import NameResolver
from alloc.sheets.settings_sheet import build_settings, read_settings, with_defaults
from alloc.sheets.structure_sheet import read_structure
from alloc.sheets.upkeep_columns import upkeep_cells, with_upkeep_times
from alloc.study.checks import check_before_bids, check_study
from alloc.study.delay_rules import are_all_delays_stated
from alloc.study.names import Names, counted, name_key
from alloc.study.problems import Findings, InputError, Origin, Problem
from alloc.study.queries import UnsettledQueriesError, find_queries, refuse_unsettled
from alloc.study.remark_queries import own_quantity
from alloc.study.renewal import with_existing_apart
from alloc.study.settings import LAI, PASSENGER_WEIGHTED, STRICT, Settings
from alloc.study.types import Element, FilePath, LotBid, Overlay, Query, Remark, Study
from alloc.tables.columns import Kind, Table
from alloc.tables.figures.money import convert_money
from alloc.tables.finding import Sheet, find_sheets, inputs_for, sheet_texts
from alloc.tables.headers import sheets_named
from alloc.tables.layout import find_layout
from alloc.tables.reader import Reader, Record
from reliability.delay import Line
from reliability.delay.table import DelayTable

PRICES = [
    column.name for table in (spec.CATALOG, spec.LOT_BIDS) for column in table.columns if column.kind == Kind.MONEY
]


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause Python's collector of reference cycles.

    Reading makes many objects and no cycles. Scanning them repeatedly would make the time grow faster than the file.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_garbage_collection()
def load_study(
    path: FilePath,
    catalogs: Iterable[FilePath],
    encoding: str | None,
    need_offers: bool = True,
    is_one_round: bool = False,
    answers: FilePath | None = None,
) -> Study:
    """Read and check a study, with the bids in `catalogs`. Raise InputError with every problem found.

    Without `need_offers`, or if there are no offers, whatever depends on offers is left out. `is_one_round` says that
    the bids are one round of several, so the study may name bidders who are absent. `answers` is the workbook of what
    the buyer has decided on top of these files.
    """
    path, bids = Path(path), as_paths(catalogs)
    source = _StudyFile(path, bids, encoding, answers)
    inputs, reader = source.inputs, source.reader
    need_offers = need_offers and (bool(bids) or source.has_offers)
    study, findings = source.study(need_offers, is_one_round or not need_offers), reader.findings
    if need_offers:
        check_study(study, findings, need_offers=not source.offers_were_refused)
    else:
        check_before_bids(study, findings)
    if "operating_hours_per_year" not in source.given and not source.periods and _hours_matter(study):
        message = "operating_hours_per_year is not given, so the line is taken to run 8,760 hours a year."
        findings.warn(study.settings.origin(""), None, message)
    for problem in inputs.warnings:
        findings.warn(Origin(problem.file), None, problem.message)
    warn_of_unused_answers(reader, has_bids=bool(bids) and not is_one_round)
    findings.raise_errors()
    study = replace(
        study,
        warnings=findings.warnings,
        questions=findings.questions,
        readings=tuple(reader.readings),
        files=inputs.hashes,
        encoding=encoding,
        queries=(*source.with_texts(find_queries(study), study), *source.outdated),
        sources=(path, *bids),
        answers=answers,
    )
    if need_offers and study.settings.bid_checks == STRICT:
        refuse_unsettled(study, findings)
    if findings.errors:
        raise UnsettledQueriesError(findings.errors, study.queries)
    return study


class FirstReading(NamedTuple):
    """A system's components and subsystems, and the rows of all offers before the buyer's corrections are applied."""

    elements: dict[str, Element]
    rows: list[Record]


def first_reading(path: Path, bids: list[Path], encoding: str | None, answers: Path | None) -> FirstReading:
    """Read a study's system structure and its offers' rows, uncorrected, without raising errors for invalid cells.

    `bids` are the suppliers' files, and `answers` is the workbook of the buyer's decisions, if any.
    """
    source = _StudyFile(path, bids, encoding, answers)
    return FirstReading(source.elements, source.rows)


class _StudyFile:
    """A study that is being read, sheet by sheet, so that each sheet comes after the sheets that it depends on."""

    def __init__(self, path: Path, bids: list[Path], encoding: str | None, answers: FilePath | None) -> None:
        """Open the study's files, and read its settings, its system structure and the suppliers' offers.

        Offers come from the study's Catalog sheet and the files in `bids`. The Headings and Names sheets, in which the
        user says what unfamiliar column headings and names mean, are read too. `answers` is the workbook of the buyer's
        corrections, if any.
        """
        self.inputs, self.reader = inputs, reader = inputs_for(spec.HEADED_TABLES, encoding), Reader()
        file, book = Origin(shown_name(path.name or path)), inputs.open(path)
        if not sheets_named(list(book), spec.STRUCTURE) and (kind := kind_of(book)):
            raise InputError([Problem(file.file, "", wrong_kind(kind, "a study"))])
        self._findings, self._answers = reader.findings, dict[Table, Sheet]()
        self._sheets = sheets = find_sheets(reader, book, file, spec.STUDY_TABLES, [spec.SETTINGS, spec.STRUCTURE])
        if answers:
            answers_file = Origin(Path(answers).name)
            self._answers = find_sheets(reader, inputs.open(Path(answers)), answers_file, spec.ANSWER_TABLES, [])
        for table in spec.TENDER_TABLES:
            if table in sheets and (missing := find_layout(sheets[table], table).missing):
                message = f'This sheet has no column headed "{missing[0]}", and is not used.'
                reader.findings.ask(sheets.pop(table).origin(), None, message)
        self.given = read_settings(reader, sheets[spec.SETTINGS]) if spec.SETTINGS in sheets else {}
        laid_over = read_settings(reader, self._answers[spec.SETTINGS]) if spec.SETTINGS in self._answers else {}
        self._overlays = lay_settings(self.given, laid_over)
        for table in (each for each in (*spec.WHOLE_TABLES, spec.FAILURE_MODES) if each in self._answers):
            sizes = (counted(len(each[table].rows), "row") if table in each else "" for each in (sheets, self._answers))
            self._overlays.append(Overlay(table.name, "all" if table in spec.WHOLE_TABLES else "some", "all", *sizes))
        self._settings_sheet = sheets[spec.SETTINGS].origin() if spec.SETTINGS in sheets else file
        settings = build_settings(self.given, self._settings_sheet)
        if "rate_unit" in self.given:
            reader.rate_basis = settings.rate_unit.removeprefix("per_")
        # The first answer that fits is followed, so the workbook of answers goes before the study's own sheet.
        for sheet in reversed(self._all(spec.HEADINGS)):
            reader.answers.given += read_answers(reader, sheet, settings.caps)
        self.elements, self._names = dict[str, Element](), Names()
        if spec.STRUCTURE in sheets:
            self.elements, self._names = read_structure(reader, sheets[spec.STRUCTURE], self._lay_over_structure)
        self._components = Names(name for name, element in self.elements.items() if not element.children)
        self._catalog = catalog_table(settings.caps)
        self.rows: list[Record] = []
        self.offers_were_refused = False
        """Whether a whole Catalog or bid, or a row of one, was refused. One refused figure does not count.

        A component with no offer is then not reported as well, since its offers may be among those refused.
        """
        self._read_offers(bids)
        self.periods: list[Record] = []
        self.outdated: list[Query] = []
        """A notice to the buyer for each correction that no longer matches any bid."""

    def _lay_over_structure(self, rows: dict[str, Record]) -> None:
        self._overlays += lay_structure(rows, self._records(spec.STRUCTURE_OVERLAY, Names(rows)), self._findings)

    def _read_offers(self, bids: list[Path]) -> None:
        """Add to `rows` the offers in the study's own Catalog sheet, and then those in the suppliers' `bids`.

        The study's Names sheet is applied to both. It translates a bid's own word for a component, and says which
        supplier a file's name stands for.
        """
        reader, names = self.reader, self._records(spec.NAMES)
        components = [name for name, element in self.elements.items() if not element.children]
        known = Names([*components, *(each.values["written"] for each in names)])
        errors_before = len(self._findings.errors)
        own, *others = [self._read(sheet, self._catalog, known) for sheet in self._all(spec.CATALOG)] or [[]]
        self._overlays += lay_existing(own, [row for rows in others for row in rows])
        self.offers_were_refused = not own and len(self._findings.errors) > errors_before
        own = [row for row in own if not _is_section(row, self._names, self._components)]
        self.rows += renamed_rows(own, names, self._components, reader)
        self._first_bid, errors_before = len(self.rows), len(self._findings.errors)
        rows = read_bids(reader, self.inputs, bids, self._catalog, known, self.has_offers)
        self.rows += renamed_rows(rows, names, self._components, reader)
        self.rows = list(map(as_no_bid, self.rows))
        question_rival_files(reader, self.rows[self._first_bid :])
        figures = {(row.origin.file, row.origin.cell(name)) for row in rows for name in row.faulty.difference(NAMES)}
        self.offers_were_refused |= any(each[:2] not in figures for each in list(self._findings.errors)[errors_before:])

    @property
    def has_offers(self) -> bool:
        return any(row.values.get("existing") != "yes" for row in self.rows) or self.offers_were_refused

    def study(self, with_offers: bool, may_be_absent: bool) -> Study:
        """Read the sheets that the constructor left unread, apply the buyer's corrections, and build the `Study`.

        Without `with_offers`, the tender's constraints and any rows about one particular offer are left out. With
        `may_be_absent`, corrections and per-lot figures may name suppliers who have made no offer.
        """
        reader, findings, rows = self.reader, self._findings, self.rows
        rules, lot_rows = self._records(spec.CONSTRAINTS, Names(RULE_COLUMNS)), self._records(spec.LOT_BIDS)
        rules, requested = [with_percentage(each, findings) for each in rules], []
        for sheet in self._all(spec.ADJUSTMENTS):
            records, is_answers = self._read(sheet, spec.ADJUSTMENTS), sheet is self._answers.get(spec.ADJUSTMENTS)
            requested += typed_adjustments(reader, sheet, records, self._catalog, is_answers)
        self._overlays += lot_bid_overlays(lot_rows, self._answers_file(spec.LOT_BIDS))
        follow_renaming([*rules, *lot_rows], rows)
        funding = self._records(spec.FUNDING)
        settings = self._in_one_currency([*rows, *rules, *lot_rows, *funding, *(each.record for each in requested)])
        table, remarks, table_is_faulty = self._delay_table()
        settings, line, line_is_faulty = self._with_line(settings)
        without_offers = Study(settings, self.elements, (), lot_bids=self._lump_sums(lot_rows))
        drop_line_totals(reader, rows, without_offers.items, self._components)
        spellings = {name_key(name): name for row in reversed(rows) if (name := row.values.get("supplier"))}

        def quantity(row: Record, remark: Remark) -> int | None:
            return own_quantity(without_offers, self._components.find(row.values["component"]) or "", remark)

        adjuster = Adjuster(rows, share_out_notes(rows, spellings), findings, quantity)
        adjuster.apply(requested, may_be_absent or self.offers_were_refused)
        self.outdated = adjuster.outdated
        offers = build_offers(rows, without_offers, self._names, reader, self._first_bid)
        if not self.elements:
            findings.raise_errors()
        resolver = NameResolver(self.elements, offers, findings)
        modes, fleets = (self._records(table, self._names) for table in (spec.FAILURE_MODES, spec.FLEET))
        if not with_offers:
            rules, modes, fleets = [], _for_every_offer(modes), _for_every_offer(fleets)
        else:
            rules = list(still_in_force(rules, self._answers_file(spec.CONSTRAINTS), resolver))
            lot_rows = list(still_in_force(lot_rows, self._answers_file(spec.LOT_BIDS), resolver))
        adjustments = adjuster.listed(offers)
        study = Study(
            settings,
            self.elements,
            offers,
            build_constraints(rules, resolver),
            line,
            build_modes(modes, resolver, line, table, line_is_faulty or table_is_faulty),
            build_fleets(fleets, resolver),
            lot_bids=build_lot_bids(lot_rows, resolver, may_be_absent or self.offers_were_refused),
            adjustments=tuple(adjustments),
            as_bid=adjustments,
            notes=adjuster.notes,
            overlays=tuple(self._overlays),
            funding=build_funding(funding, settings, findings),
            delay_table=table,
            delay_table_remarks=remarks,
            locations=element_locations(self.elements, table, Findings() if table_is_faulty else findings),
        )
        study = with_upkeep_times(study, upkeep_cells(rows, adjuster.applied, settings), reader)
        study = with_existing_apart(study, findings)
        if table and not findings.errors and not are_all_delays_stated(study):
            study = replace(study, settings=replace(study.settings, delay_unit=PASSENGER_WEIGHTED))
        return study

    def with_texts(self, queries: tuple[Query, ...], study: Study) -> tuple[Query, ...]:
        """Return the doubts raised about bids, each with the supplier's original text for the doubted figure."""
        if not queries:
            return ()
        rows = {(*row.origin[:3], name_key(row.values.get("supplier", ""))): row for row in self.rows}
        offers, found = {offer.key: offer for offer in study.offers}, []
        for query in queries:
            offer = offers.get((query.component, query.alternative))
            row = offer and rows.get((*offer.origin[:3], name_key(offer.supplier or "")))
            if offer and row and not query.text:
                is_a_rate = query.column in RATE_COLUMNS
                query = replace(query, text=row.as_written(offer.rate_column if is_a_rate else query.column))
            found.append(query)
        return tuple(found)

    def _all(self, table: Table) -> list[Sheet]:
        """Return the sheets that hold a table: the study's, then that in the workbook of the buyer's decisions."""
        return [sheets[table] for sheets in (self._sheets, self._answers) if table in sheets]

    def _answers_file(self, table: Table) -> str | None:
        """Return the file name of the buyer's decisions if that workbook has a sheet for `table`, or else None."""
        return self._answers[table].file if table in self._answers else None

    def _records(self, table: Table, known: Names | None = None) -> list[Record]:
        return [record for sheet in self._all(table) for record in self._read(sheet, table, known)]

    def _read(self, sheet: Sheet, table: Table, known: Names | None = None) -> list[Record]:
        """Read a sheet's rows as records. A row that starts with a `known` name is never taken for a note or a total.

        If no names are given, every text counts as known in the sheets of tender data, such as the buyer's corrections,
        so that a supplier called Total is kept.
        """
        known = known or Names(sheet_texts(sheet) if table in spec.TENDER_TABLES else ())
        return self.reader.records(sheet, table, known.find) or []

    def _in_one_currency(self, records: list[Record]) -> Settings:
        """Convert the money in the settings and in `records` to one currency, in place, and return the settings."""
        stated = build_settings(self.given, self._settings_sheet)
        records = [*self.given.values(), *records]
        currency = convert_money(records, PRICES, stated.currency, stated.exchange_rates, self._findings)
        return replace(
            build_settings(self.given, self._settings_sheet), currency=currency, cap_units=self.reader.labels
        )

    def _with_line(self, settings: Settings) -> tuple[Settings, Line | None, bool]:
        """Read the transit line's stations, demand and periods, and fill in the settings that follow from them.

        Return those settings, the line, and whether the line's sheets had errors. The line is None if it is absent or
        faulty.
        """
        self.periods = periods = self._records(spec.PERIODS)
        day = sum(record.values["hours_per_day"] for record in periods)
        if day > 24 + 1e-9:
            message = f"The periods add up to {day:g} hours, more than a day."
            self._findings.error(periods[-1].origin, "hours_per_day", message)
        sheets = self._sheets | self._answers
        line = read_line(self.reader, sheets.get(spec.LINE), sheets.get(spec.DEMAND), periods, settings)
        is_faulty = line is None and bool(sheets.keys() & {spec.LINE, spec.DEMAND})
        settings = with_defaults(settings, line, day, self._findings)
        if is_faulty:  # placeholders, so that the settings that the line would supply are not reported as missing
            settings = replace(settings, trains_online=1.0, passengers_per_train=1.0, train_hours_per_year=1.0)
        return settings, line, is_faulty

    def _delay_table(self) -> tuple[DelayTable | None, tuple[str, ...], bool]:
        """Return the Delay table in use or None, its remarks, and whether it has errors. The answers come first."""
        sheet = (self._sheets | self._answers).get(spec.DELAY_TABLE)
        records = self.reader.records(sheet, spec.DELAY_TABLE, ARROW.search) if sheet else None
        table = build_delay_table(records or [], self._findings)
        remarks = tuple(dict.fromkeys(each.values["remark"] for each in records or () if "remark" in each.values))
        return table, remarks, bool(sheet) and table is None

    def _lump_sums(self, records: list[Record]) -> dict[tuple[str, str], LotBid]:
        """Return the lump sums by lot and supplier, without checking the names.

        They are needed before the offers are built, since an offer within a lump sum needs no price of its own.
        """
        lots = Names(element.lot for element in self.elements.values() if element.lot)
        return {
            (lots.find(values["lot"]) or "", values["supplier"]): LotBid(lump_sum=values["lump_sum"])
            for _, values, *_ in records
            if "lump_sum" in values
        }


def _for_every_offer(records: list[Record]) -> list[Record]:
    """Return the rows of failure modes or fleet data that name no offer, and so apply whichever is bought."""
    return [record for record in records if "alternative" not in record.values]


def _is_section(row: Record, names: Names, components: Names) -> bool:
    """Return whether a row in the table of offers holds only a subsystem's name, and so is just a section title.

    `names` are those of all subsystems and components, and `components` those of the components alone.
    """
    name = row.values["component"]
    return len(row.values) == 1 and bool(names.find(name) and not components.find(name))


def _hours_matter(study: Study) -> bool:
    """Return whether a study's results depend on its setting for the operating hours in a year.

    They do not if it uses the `LAI` rules (the formulas of Lai's paper), gives every failure rate per km, states the
    yearly train-hours, and describes no transit line.
    """
    settings = study.settings
    by_distance = settings.rate_unit == "per_km" and all(settings.basis(offer.rate) == "km" for offer in study.offers)
    has_riders = study.line or study.delay_table
    return not (by_distance and settings.rules == LAI and "train_hours_per_year" in settings.origins and not has_riders)
