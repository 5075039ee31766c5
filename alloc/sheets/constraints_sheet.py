"""Reads the Constraints sheet, which holds the rules of the tender."""

import re

from alloc.sheets.references import NameResolver
from alloc.study.names import split_list
from alloc.study.problems import Findings
from alloc.study.settings import Settings
from alloc.study.types import Constraint, Study
from alloc.tables.reader import Record
from alloc.tables.remarks import as_shown

RULE_COLUMNS = {
    "fix": ("subject",),
    "ban": ("subject",),
    "requires": ("subject", "other"),
    "excludes": ("subject", "other"),
    "same_supplier": ("subject", "other"),
    "max_suppliers": ("value",),
    "bundle_discount": ("subject", "value"),
    "max_lots": ("subject", "value"),
    "all_or_none": ("subject", "other"),
    "ban_supplier": ("subject", "other"),
    "fix_supplier": ("subject", "other"),
    "lot_discount": ("subject", "other", "value"),
}
"""The columns of Constraints that each rule fills in. Its other columns must be blank."""
MAY_BE_BLANK = {"max_lots": "subject", "ban_supplier": "other", "fix_supplier": "other"}
"""The column that a rule may leave blank, so as to hold for every supplier or every lot."""


def build_constraints(records: list[Record], resolver: NameResolver) -> tuple[Constraint, ...]:
    constraints: list[Constraint] = []
    for record in (record for record in records if not record.faulty and _has_its_columns(record, resolver)):
        if record.values["rule"] in ("ban_supplier", "fix_supplier"):
            constraints += _bans_for_supplier(record, resolver)
        elif constraint := _constraint(record, resolver):
            constraints.append(constraint)
    return tuple(constraints)


def with_percentage(record: Record, findings: Findings) -> Record:
    """Return a row of the Constraints sheet with its value read as a fraction, if the row is a discount on lots.

    Other rows are unchanged. Both 4% and a bare 4 give 0.04. A bare number below 1 is taken as the fraction itself,
    with a warning.
    """
    if record.values["rule"] != "lot_discount" or "value" not in record.values:
        return record
    typed = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(%?)", as_shown(record.cells[record.origin.columns["value"]]))
    findings.withdraw(record.origin, "value")
    figure = float(typed[1].replace(",", ".")) if typed else 0.0
    if typed and 0 < figure < 100 and (typed[2] or figure >= 1):
        return record._replace(values=record.values | {"value": figure / 100}, faulty=record.faulty - {"value"})
    if typed and 0 < figure < 1:
        findings.warn(record.origin, "value", f"{figure:g} is read as {100 * figure:g}%. Write it with a % sign.")
        return record._replace(values=record.values | {"value": figure}, faulty=record.faulty - {"value"})
    findings.error(record.origin, "value", "lot_discount needs a percentage between 0 and 100, such as 4%.")
    return record._replace(faulty=record.faulty | {"value"})


def _lot_discount(record: Record, resolver: NameResolver) -> Constraint | None:
    """Build the rule for a percentage discount that a supplier gives if it wins every lot listed in `record`.

    Return None, and report an error, if the record names an unknown supplier or tender lot.
    """
    origin, values, *_ = record
    supplier, lots = (
        resolver.supplier(values["subject"], origin, "subject"),
        Study(Settings(), resolver.elements, ()).lots,
    )
    named = {text: resolver.lots.find(text) for text in split_list(values["other"])}
    for text in (text for text, lot in named.items() if not lot):
        resolver.findings.error(origin, "other", f'Structure has no lot "{text}".{resolver.lots.hint(text)}')
    if not supplier or not named or None in named.values():
        return None
    wanted = [lot for lot in lots if lot in named.values()]
    words = f"lot_discount of {100 * values['value']:g}% from {supplier} for {'; '.join(wanted)}"
    components = tuple(name for lot in wanted for name in lots[lot])
    return Constraint("lot_discount", (), components, values["value"], origin, supplier, written_as=words)


def _has_its_columns(record: Record, resolver: NameResolver) -> bool:
    """Return whether a row fills in just the columns that its rule takes, and report each column that is wrong."""
    values, rule = record.values, record.values["rule"]
    wrong = [column for column in ("subject", "other", "value") if (column in values) != (column in RULE_COLUMNS[rule])]
    wrong = [column for column in wrong if column != MAY_BE_BLANK.get(rule)]
    for column in wrong:
        message = f"{rule} takes no {column}. Clear it." if column in values else f"{rule} needs a {column}."
        resolver.findings.error(record.origin, column, message)
    return not wrong


def _bans_for_supplier(record: Record, resolver: NameResolver) -> list[Constraint]:
    """Expand a rule that excludes or imposes a supplier into bans on offers, with one constraint for each tender lot.

    ban_supplier bans the supplier's own offers. fix_supplier bans its rivals' offers for each component that it bids
    for, except in a lot for which it has left a component out.
    """
    origin, values, *_ = record
    study, rule = Study(Settings(), resolver.elements, resolver.offers), values["rule"]
    supplier, lot = resolver.supplier(values["subject"], origin, "subject"), resolver.lots.find(values.get("other", ""))
    if "other" in values and not lot:
        resolver.findings.error(
            origin, "other", f'Structure has no lot "{values["other"]}".{resolver.lots.hint(values["other"])}'
        )
    if not supplier or ("other" in values and not lot):
        return []
    offers = [
        each for each in study.offers if each.supplier == supplier and lot in (None, study.elements[each.component].lot)
    ]
    if rule == "fix_supplier":
        lots = {None, *(name for name, bidders in study.bidders.items() if supplier in bidders)}
        components = {each.component for each in offers if study.elements[each.component].lot in lots}
        offers = [each for each in study.offers if each.component in components and each.supplier != supplier]
        if not components:
            resolver.findings.error(origin, "subject", f"{supplier} has no whole bid there, and so cannot be fixed.")
    banned: dict[str | None, list[tuple[str, str]]] = {}
    for offer in offers:
        banned.setdefault(study.elements[offer.component].lot, []).append(offer.key)
    return [
        Constraint(
            "ban", tuple(keys), origin=origin, written_as=f"{rule} {supplier}" + (f' for "{name}"' if name else "")
        )
        for name, keys in banned.items()
    ]


def _constraint(record: Record, resolver: NameResolver) -> Constraint | None:
    """Build a tender rule, such as a ban on an offer, from one row of the workbook's Constraints sheet.

    Return None if an error in the row prevents that.
    """
    origin, values, *_ = record
    rule, error = values["rule"], resolver.findings.error
    if rule == "max_suppliers":
        if values["value"] < 1 or values["value"] % 1:
            error(origin, "value", "max_suppliers needs a whole number, 1 or more.")
        return Constraint(rule, value=values["value"], origin=origin)
    if rule in ("max_lots", "all_or_none"):
        return _supplier_constraint(record, resolver)
    if rule == "lot_discount":
        return _lot_discount(record, resolver)
    if rule == "same_supplier":
        first, second = (resolver.element(values[column], origin, column) for column in RULE_COLUMNS[rule])
        return Constraint(rule, components=(first, second), origin=origin) if first and second else None
    if rule == "bundle_discount":
        texts = [(text, "subject") for text in split_list(values["subject"])]
    else:
        texts = [(values[column], column) for column in RULE_COLUMNS[rule]]
    offers = [offer for text, column in texts if (offer := resolver.offer(text, origin, column))]
    if len(offers) < len(texts):
        return None
    if rule == "bundle_discount":
        offers = list(dict.fromkeys(offers))
        if not offers:
            error(origin, "subject", "bundle_discount needs its offers, separated by ;.")
        if len({component for component, _ in offers}) < len(offers):
            resolver.findings.warn(
                origin, "subject", "The bundle has two offers for one component, so it never applies."
            )
    return Constraint(rule, tuple(offers), value=values.get("value", 0.0), origin=origin)


def _supplier_constraint(record: Record, resolver: NameResolver) -> Constraint | None:
    """Build a rule that limits how many lots a supplier wins, or that gives it all of a group of components or none.

    These are max_lots and all_or_none. Return None if the row names an unknown supplier, lot or group.
    """
    origin, values, *_ = record
    rule, structure = values["rule"], Study(Settings(), resolver.elements, ())
    supplier = resolver.supplier(values["subject"], origin, "subject") if "subject" in values else None
    if "subject" in values and not supplier:
        return None
    if rule == "max_lots":
        if values["value"] % 1 or not structure.lots:
            resolver.findings.error(origin, "value", "max_lots needs a whole number, and lots in Structure.")
        firsts = tuple(components[0] for components in structure.lots.values())
        return Constraint(rule, components=firsts, value=values["value"], origin=origin, supplier=supplier)
    if not resolver.names.find(values["other"]) and (lot := resolver.lots.find(values["other"])):
        return Constraint(rule, components=structure.lots[lot], origin=origin, supplier=supplier, name=lot)
    if not (element := resolver.element(values["other"], origin, "other", groups=True)):
        return None
    return Constraint(rule, components=structure.parts_of(element), origin=origin, supplier=supplier, name=element)
