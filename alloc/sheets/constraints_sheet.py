"""Reads the rules of the tender."""

from alloc.sheets.references import Directory
from alloc.study.names import split_list
from alloc.study.settings import Settings
from alloc.study.types import Constraint, Study
from alloc.tables.reader import Record

CELLS = {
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


def build_constraints(records: list[Record], directory: Directory) -> tuple[Constraint, ...]:
    return tuple(filter(None, (_constraint(record, directory) for record in records if not record.faulty)))


def _constraint(record: Record, directory: Directory) -> Constraint | None:
    origin, values, *_ = record
    rule, error = values["rule"], directory.findings.error
    wrong = [column for column in ("subject", "other", "value") if (column in values) != (column in CELLS[rule])]
    if rule == "max_lots" and "subject" in wrong:  # then it holds for each supplier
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
        return _on_a_supplier(record, directory)
    if rule == "same_supplier":
        first, second = (directory.element(values[column], origin, column) for column in CELLS[rule])
        return Constraint(rule, components=(first, second), origin=origin) if first and second else None
    if rule == "bundle_discount":
        texts = [(text, "subject") for text in split_list(values["subject"])]
    else:
        texts = [(values[column], column) for column in CELLS[rule]]
    offers = [offer for text, column in texts if (offer := directory.offer(text, origin, column))]
    if len(offers) < len(texts):
        return None
    if rule == "bundle_discount":
        offers = list(dict.fromkeys(offers))
        if not offers:
            error(origin, "subject", "bundle_discount needs its offers, separated by ;.")
        if len({component for component, _ in offers}) < len(offers):
            directory.findings.warn(
                origin, "subject", "The bundle has two offers for one component, so it never applies."
            )
    return Constraint(rule, tuple(offers), value=values.get("value", 0.0), origin=origin)


def _on_a_supplier(record: Record, directory: Directory) -> Constraint | None:
    origin, values, *_ = record
    rule, tree = values["rule"], Study(Settings(), directory.elements, ())
    supplier = directory.supplier(values["subject"], origin, "subject") if "subject" in values else None
    if "subject" in values and not supplier:
        return None
    if rule == "max_lots":
        if values["value"] % 1 or not tree.lots:
            directory.findings.error(origin, "value", "max_lots needs a whole number, and lots in Structure.")
        firsts = tuple(components[0] for components in tree.lots.values())
        return Constraint(rule, components=firsts, value=values["value"], origin=origin, supplier=supplier)
    if not directory.names.find(values["other"]) and (lot := directory.lots.find(values["other"])):
        return Constraint(rule, components=tree.lots[lot], origin=origin, supplier=supplier, name=lot)
    if not (element := directory.element(values["other"], origin, "other", groups=True)):
        return None
    return Constraint(rule, components=tree.components_of(element), origin=origin, supplier=supplier, name=element)
