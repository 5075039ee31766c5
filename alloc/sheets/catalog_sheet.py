"""Builds offers from the rows of the Catalog sheet and of suppliers' own files."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from alloc.sheets.spec import CAP, CATALOG, SETTING_ROWS
from alloc.study.names import Names, name_key
from alloc.study.problems import Findings, Origin
from alloc.study.queries import BUYERS_COLUMNS
from alloc.study.settings import Rate, Settings
from alloc.study.types import COST_PARTS, EXISTING, Offer, Study
from alloc.tables.columns import RATE_KINDS, Column, Kind, Table
from alloc.tables.reader import Reader, Record
from reliability.upkeep.wear import rate_of_scale

RATES_AGREE_WITHIN = 0.01
RATE_COLUMNS = [column.name for column in CATALOG.columns if column.kind in RATE_KINDS]
OFFER_COLUMNS = frozenset(Offer.__dataclass_fields__).intersection(column.name for column in CATALOG.columns)


def catalog_table(caps: Collection[str]) -> Table:
    """Return the specification of the table of offers, extended by the user's own columns that are named in `caps`.

    A user adds such a column, for example mass, by limiting its total with a setting such as max_mass.
    """
    ours = {column.name: column for column in CATALOG.columns if column.name not in caps or not is_users_own(column)}
    extra = (replace(CAP, name=name, meaning="Counted against a cap.") for name in caps if name not in ours)
    return replace(CATALOG, columns=(*ours.values(), *extra))


def is_users_own(capped: Column) -> bool:
    """Return whether this built-in offer column is read as user-defined when a setting max_<column> caps it.

    Users may add their own columns to offers and cap their totals, and a later release may give the same heading a
    built-in meaning. So that their files still read the same, the result is True for every column added after the first
    release, except columns of money.
    """
    return capped.is_later and capped.kind != Kind.MONEY


def as_no_bid(row: Record) -> Record:
    """Return a row of today's equipment with a name and no supplier, so that it is taken for nobody's bid.

    Any other row is returned as it is.
    """
    if row.values.get("existing") != "yes":
        return row
    values = {name: value for name, value in row.values.items() if name != "supplier"}
    return row._replace(values={"alternative": EXISTING} | values, remarks=())


def build_offers(
    records: list[Record], study: Study, names: Names, reader: Reader, first_bid: int
) -> tuple[Offer, ...]:
    """Build an Offer from each row of offers, and report any that lacks a component, name, rate or cost.

    `study` has no offers yet. `names` holds the names of all the system's components and groups. The records before
    index `first_bid` come from the study's Catalog sheet, and the rest from the bidders' own files.
    """
    findings, settings, elements = reader.findings, study.settings, study.elements
    lump_sums = {
        (lot, name_key(supplier)) for (lot, supplier), bid in study.lot_bids.items() if bid.lump_sum is not None
    }
    caps = _valid_caps(records, settings, findings)
    suppliers, offers = Names(), []
    users_own = {column.name for column in CATALOG.columns if column.name in settings.caps and is_users_own(column)}
    figures = OFFER_COLUMNS - users_own - {"overhaul_hours", "resupply_days"}  # upkeep_columns reads these two
    for number, record in enumerate(records):
        origin, values, faulty, *_ = record
        component = names.find(values["component"]) or ""
        if not component and "component" not in faulty and elements:
            findings.error(
                origin, "component", f'"{values["component"]}" is not in Structure.{names.hint(values["component"])}'
            )
        elif component in elements and elements[component].children:
            findings.error(origin, "component", f'"{component}" is a group. Make the offer for one of its components.')
        fields = {name: value for name, value in values.items() if name in figures}
        fields["existing"] = is_existing = values.get("existing") == "yes"
        if values.get("supplier"):
            fields["supplier"] = suppliers.find(values["supplier"]) or suppliers.add(values["supplier"])
        if "alternative" not in values and "supplier" not in values:
            findings.error(origin, "alternative", "The offer has no name. Give an alternative or a supplier.")
        fields |= {"component": component, "alternative": values.get("alternative") or fields.get("supplier", "")}
        rate = _stated_rate(record, study, component, findings)
        if "weibull_scale_hours" in values and "weibull_scale_hours" not in users_own:
            rate = _weibull_rate(record, rate, study, findings)
        lot = elements[component].lot if lump_sums and component in elements else None
        needs_no_price = is_existing or (bool(lot) and (lot, name_key(values.get("supplier", ""))) in lump_sums)
        is_replaced = is_existing and values.get("life_years", math.inf) < settings.horizon_years
        offer = Offer(
            **fields,
            rate=rate or Rate(1e-5),
            capped=None if is_replaced else _capped_figures(record, caps, findings, needs_no_price),
            origin=origin,
            remarks=record.remarks,
            rate_column=next((name for name in RATE_COLUMNS if name in values), "failure_rate"),
            buyers_figures=tuple(name for name in BUYERS_COLUMNS if name in values)
            if number >= first_bid and not is_existing
            else (),
        )
        _check_record(offer, findings)
        if rate is None and offer.evidence:
            offer = replace(offer, rate=offer.evidence, has_claim=False)
        elif rate is None:
            column = next((name for name in origin.columns if name in RATE_COLUMNS), None)
            remedy = _unused_column_hint(reader, origin, RATE_KINDS) or "Give one, such as failure_rate or mtbf_hours."
            findings.error(origin, column, f"The offer has no failure rate. {remedy}")
        if offer.lcc is None and not needs_no_price and all(part not in values for part in COST_PARTS):
            remedy = (
                _unused_column_hint(reader, origin, [Kind.MONEY]) or "Give lcc, or capital_cost and its other parts."
            )
            findings.error(origin, "lcc", f"The offer has no cost. {remedy}")
        if component in elements and not elements[component].children:
            offers.append(offer)
    return _with_unique_names(offers, findings)


def _unused_column_hint(reader: Reader, origin: Origin, kinds: Iterable[Kind]) -> str | None:
    """Return advice about an unrecognised column that may hold an offer's missing cost or failure rate, or None.

    `origin` is the offer's row, whose sheet is consulted, and `kinds` are the kinds of value that are missing.
    """
    suspects = reader.suspects.get((origin.file, origin.sheet), {})
    return next((suspects[kind] for kind in kinds if kind in suspects), None)


def _check_record(offer: Offer, findings: Findings) -> None:
    """Report an offer whose field record lacks its count of failures, or has not exactly one of hours and km."""
    exposures = [each for each in (offer.observed_hours, offer.observed_km) if each]
    if len(exposures) != (0 if offer.observed_failures is None else 1):
        message = "Give observed_failures with one of observed_hours and observed_km."
        findings.error(offer.origin, "observed_failures", message)


def _stated_rate(record: Record, study: Study, component: str, findings: Findings) -> Rate | None:
    """Return the first failure rate in a row, or None if it has none, and report any further rate that disagrees."""
    origin, values, faulty, *_ = record
    rates = [(name, value) for name, value in values.items() if type(value) is Rate]
    if not rates:
        return None
    if any(name in faulty for name, _ in rates):  # a refused cell holds a placeholder, which is not worth comparing
        return rates[0][1]
    if component not in study.elements:
        return rates[0][1]
    offer = Offer(component, "", rates[0][1], offered_quantity=values.get("offered_quantity"))
    heading = record.layout and record.layout.headings.get(origin.columns.get(rates[0][0], -1))
    is_of_one_unit = heading and heading.unit and heading.unit.is_of_one_unit
    if is_of_one_unit and study.offer_items(offer) > 1 and not study.elements[component].km_per_unit_year:
        message = f'This is by one unit\'s own distance, so "{component}" needs km_per_unit_year in Structure.'
        findings.error(origin, rates[0][0], message)
    for name, other in rates[1:]:
        first, second = study.unit_rate(offer), study.unit_rate(offer, other)
        if not math.isclose(first, second, rel_tol=RATES_AGREE_WITHIN):
            why = "cannot be compared without train_km_per_year" if math.isnan(first + second) else "disagree"
            pair = f"{rates[0][0]} ({origin.cell(rates[0][0])}) and {name.partition('#')[0]}"
            findings.error(origin, name, f"{pair} {why}. Keep the one that is right.")
    return rates[0][1]


def _weibull_rate(record: Record, stated: Rate | None, study: Study, findings: Findings) -> Rate | None:
    """Return the failure rate that a row's Weibull shape and scale imply, and warn if the `stated` rate differs."""
    if "weibull_shape" not in record.values:
        findings.error(record.origin, "weibull_scale_hours", "weibull_scale_hours needs its weibull_shape.")
        return stated or Rate(1e-5)
    rate = rate_of_scale(record.values["weibull_shape"], record.values["weibull_scale_hours"])
    if stated and not math.isclose(study.settings.hourly(stated), rate, rel_tol=RATES_AGREE_WITHIN):
        message = f"The Weibull figures are used, not the stated rate. With no overhaul, their MTBF is {1 / rate:,.0f}."
        findings.warn(record.origin, "weibull_scale_hours", message)
    return Rate(rate, "hour")


def _valid_caps(records: list[Record], settings: Settings, findings: Findings) -> list[str]:
    """Return the offer columns whose totals are limited by settings such as max_mass, and report invalid limits.

    A limit is an error if the offers have no such column, or if it is on the life-cycle cost or the failure rate, which
    have settings of their own.
    """
    valid = []
    for name, cap in settings.caps.items():
        origin = settings.origin(f"max_{name}")
        if name == "lcc" or isinstance(cap, Rate):
            findings.error(
                origin, "setting", f"Use {'budget' if name == 'lcc' else 'max_failure_rate'} for this limit."
            )
        elif records and not any(name in record.origin.columns for record in records):
            hint = Names(column.name for column in SETTING_ROWS.columns).hint(f"max_{name}")
            hint = " It is a rule of the Constraints sheet." if name in ("suppliers", "lots") else hint
            findings.error(
                origin, "setting", f'"max_{name}" is not a setting, and Catalog has no column "{name}".{hint}'
            )
        else:
            valid.append(name)
    return valid


def _capped_figures(
    record: Record, caps: list[str], findings: Findings, needs_no_price: bool
) -> dict[str, float] | None:
    """Return an offer's value in each column of `caps`, those limited by a setting such as max_mass; or None if none.

    A blank is an error, except in capital_cost if the offer is `needs_no_price`: covered by one price for a whole lot.
    """
    for name in caps:
        if name not in record.values and not (needs_no_price and name == "capital_cost"):
            findings.error(record.origin, name, f"{name} is blank, but max_{name} caps it. Enter a number, 0 if none.")
    return {name: record.values.get(name, 0.0) for name in caps} or None


def _with_unique_names(offers: list[Offer], findings: Findings) -> tuple[Offer, ...]:
    """Return the offers with the supplier added to any name that rivals share, and report other duplicates.

    Suppliers in separate files cannot know each other's names for their offers, so such a clash is no error.
    """
    if len({offer.origin.file for offer in offers}) > 1:
        uses = {((offer.component, name_key(offer.alternative)), offer.origin.file, offer.supplier) for offer in offers}
        files = Counter(key for key, _ in {(key, file) for key, file, _ in uses})
        suppliers = Counter(key for key, _ in {(key, supplier) for key, _, supplier in uses})
        for i, offer in enumerate(offers):
            key = (offer.component, name_key(offer.alternative))
            if files[key] > 1 and suppliers[key] > 1 and offer.supplier:
                offers[i] = replace(offer, alternative=f"{offer.alternative} ({offer.supplier})")
                findings.warn(offer.origin, "alternative", "Rival offers share a name, so the supplier is added to it.")
    seen: dict[tuple[str, str], Offer] = {}
    for offer in offers:
        first = seen.setdefault((offer.component, name_key(offer.alternative)), offer)
        if first is not offer and offer.alternative:
            place = f"{first.origin.file} {first.origin.cell('alternative')}"
            message = f'"{offer.component}: {offer.alternative}" is already at {place}. Rename or remove the duplicate.'
            findings.error(offer.origin, "alternative", message)
    return tuple(seen.values())
