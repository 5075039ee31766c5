"""Reads the Constraints sheet, which holds the rules of the tender."""

from alloc.sheets.references import NameResolver
from alloc.study.names import split_list
from alloc.study.settings import Settings
from alloc.study.types import Constraint, Study
from alloc.tables.reader import Record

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
}
"""The columns of Constraints that each rule fills in. Its other columns must be blank."""


def build_constraints(records: list[Record], resolver: NameResolver) -> tuple[Constraint, ...]:
    return tuple(filter(None, (_constraint(record, resolver) for record in records if not record.faulty)))


def _constraint(record: Record, resolver: NameResolver) -> Constraint | None:
    """Build the rule in one row of Constraints, or return None if an error in the row prevents that."""
    origin, values, *_ = record
    rule, error = values["rule"], resolver.findings.error
    wrong = [column for column in ("subject", "other", "value") if (column in values) != (column in RULE_COLUMNS[rule])]
    if rule == "max_lots" and "subject" in wrong:  # with no subject, the rule holds for each supplier
        wrong.remove("subject")
    for column in wrong:
        error(
            origin, column, f"{rule} takes no {column}. Clear it." if column in values else f"{rule} needs a {column}."
        )
    if wrong:
        return None
    if rule == "max_suppliers":
        if values["value"] < 1 or values["value"] % 1:
            error(origin, "value", "max_suppliers needs a whole number, 1 or more.")
        return Constraint(rule, value=values["value"], origin=origin)
    if rule in ("max_lots", "all_or_none"):
        return _supplier_constraint(record, resolver)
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
    """Build a max_lots or all_or_none rule, or return None if the row names an unknown supplier or element."""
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
    return Constraint(rule, components=structure.components_of(element), origin=origin, supplier=supplier, name=element)
