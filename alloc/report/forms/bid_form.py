"""The bid form, a workbook for suppliers to fill in.

It tells suppliers what they need to know to make comparable bids. It reveals neither the buyer's budget and valuations
nor any other bid.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from alloc.report.forms.blank import PREPARED_ROWS, Form, describe, new_form
from alloc.report.tables.table import Table as Listing
from alloc.report.workbook.spreadsheet import NAVY, Sheet
from alloc.sheets.catalog_sheet import catalog_table
from alloc.study.delay_rules import element_delay, lasts_down_time, listed_modes
from alloc.study.names import as_written
from alloc.study.settings import MARKOV, Rate, Settings
from alloc.study.types import Element, Study
from alloc.tables.columns import TEXT_KINDS, Column, Kind

ASKED = "component lot alternative supplier currency capital_cost annual_cost repair_cost life_years disposal_cost lcc"
"""The Catalog columns that a form may ask for, besides those on wear, spares and caps.

failure_rate is not among them, because it takes its unit from a setting that the supplier cannot see.
"""
ASKED += " mtbf_hours mdbf_km mttr_hours restore_minutes claim_basis observed_failures observed_hours observed_km"
ASKED += " offered_quantity"
REMARKS = Column("remarks", Kind.TEXT, "Any one-off cost, or any discount for winning several lots.")
WEAR_COLUMNS = ("overhaul_cost", "overhaul_years", "overhaul_hours", "overhaul_km", "weibull_shape", "repair_effect")
SPARES_COLUMNS = ("resupply_days", "spare_cost")
ALWAYS_NEEDED = (
    "capital_cost",
    "annual_cost",
    "repair_cost",
    "life_years",
    "disposal_cost",
    "mtbf_hours",
    "mttr_hours",
    "claim_basis",
)
NEEDED, NOT_WANTED = "#FFF6D5", "#D9D9D9"
"""The colours of the cells that a supplier must fill in, and of those that must stay blank."""


def write_bid_form(path: Path, study: Study) -> None:
    with new_form(path) as form:
        _write_instructions(form.new_sheet("Instructions"), study)
        _write_catalog(form, study)


def _write_instructions(sheet: Sheet, study: Study) -> None:
    """Write the Instructions sheet: how to fill in the form, the items wanted and the requirements."""
    settings = study.settings
    sheet.text(f"Bid form{f': {settings.name}' if settings.name else ''}", bold=True, font_size=14, font_color=NAVY)
    for paragraph in _paragraphs(study):
        sheet.paragraph(paragraph)
    sheet.row += 1
    wanted = [
        {
            "component": name,
            "lot": study.elements[name].lot,
            **_quantity_wanted(study, name),
            "remarks": _remarks(study, name),
        }
        for name in study.components
    ]
    fields = [
        ("component", "Component"),
        ("lot", "Lot"),
        ("count", "Units to be bought", "count"),
        ("how", "Made up of"),
    ]
    sheet.table(Listing.of("Items wanted", [*fields, ("remarks", "Remarks")], wanted))
    needs = [{"element": "The whole system", "need": each} for each in _requirements(settings, settings)]
    for name, element in study.elements.items():
        own = [*_requirements(element, settings), *_for_one_unit(study, element)]
        needs += [{"element": name, "need": each} for each in own]
    for column, cap in settings.caps.items():
        if catalog_table([column]).column(column).kind != Kind.MONEY:
            unit = settings.cap_units.get(column, "")
            needs.append({"element": "The whole system", "need": f"Total {column} of at most {cap:,.6g} {unit}"})
    if needs:
        note = "Each holds for all the element's items and copies together, within one item of its parent."
        sheet.table(Listing.of("Requirements", [("element", "For"), ("need", "Requirement")], needs, note))


def _paragraphs(study: Study) -> Iterator[str]:
    """Yield the paragraphs of instructions that apply to the study."""
    settings = study.settings
    yield (
        "Fill in the Catalog sheet, one row for each offer. Copy a row to make a second offer for a component, and "
        "leave blank the components that you do not offer. Each heading has a note."
    )
    yield "Fill in every yellow cell of an offer, with 0 where there is no such cost. Leave the grey cells blank."
    if study.lots:
        yield "One supplier wins the whole of a lot. To bid for a lot, offer every component in it."
        yield (
            "Under remarks, state any cost that is paid once for a lot, such as a safety case, and any percentage off "
            "your prices if you win several lots, with those lots."
        )
    yield "Give offered_quantity only if your offer needs another number of items than is asked for."
    currency = f", in {settings.currency} unless you name another currency" if settings.currency else ""
    escalation = f", escalated at {settings.escalation_rate:.2%} a year" if settings.escalation_rate else ""
    yield (
        f"Prices are for one unit, at today's prices{currency}. They are counted over {settings.horizon_years} years"
        f"{escalation} and discounted at {settings.discount_rate:.2%} a year. Give lcc, that present value, only in "
        "place of the other costs."
    )
    distance = f" and {settings.train_km_per_year:,.0f} train-km" if settings.train_km_per_year else ""
    yield f"The line runs {settings.operating_hours_per_year:,.0f} hours{distance} a year."
    yield (
        "mtbf_hours is for one unit. mttr_hours is the time until a failed unit is repaired, in a depot if need be. "
        "restore_minutes is the time until trains run again."
    )
    yield (
        "Under claim_basis, say what each MTBF rests on: field data, a test or a prediction. Give the product's field "
        "record as observed_failures, and the observed_hours of all the units in it. An offer with no record may be "
        "judged at the rates of rivals that give one."
    )
    if settings.rules == MARKOV:
        yield (
            "If a unit needs overhauls, give their cost, and their interval in one of its columns. Several intervals "
            "to choose from are written 4; 6. If it wears out, give weibull_shape and repair_effect too; mtbf_hours "
            "is then its mean life with no overhaul."
        )
    if any(each.stock for each in study.elements.values()):
        yield "Where spare parts are wanted, give the price of one, and the days until one that is used is replaced."


def _quantity_wanted(study: Study, name: str) -> dict[str, Any]:
    """Return the cells that say how many units of a component are to be bought, and how that number is made up."""
    element, items = study.elements[name], study.items[name]
    if fleet := next((policy for (component, _), policy in study.fleets.items() if component == name), None):
        always = fleet.operating + fleet.on_maintenance
        upkeep = f", {fleet.on_maintenance} on maintenance" if fleet.on_maintenance else ""
        how = f"{fleet.operating} in service{upkeep} and {as_written(fleet.spares)} spare"
        return {"count": as_written(range(always + fleet.spares.start, always + fleet.spares.stop)), "how": how}
    how = f"{items} × {as_written(element.units)} copies, of which {element.units_required} must work"
    counts = range(items * element.units[0], items * element.units[-1] + 1)
    return {"count": as_written(counts), "how": how if element.units[-1] > 1 else None}


def _remarks(study: Study, name: str) -> str | None:
    """Return the bid form's note to suppliers on one component, or None if there is nothing to say.

    The note names any redundant group that the component is in, says if its redundant copies may be different products,
    and gives the number of spare parts wanted.
    """
    element, remarks = study.elements[name], []
    if name in study.members and study.settings.rules == MARKOV:
        remarks.append(
            f"A member of {', '.join(block for block, own in study.blocks.items() if name in own and block != name)}"
        )
    if element.mixing:
        remarks.append("The copies may be of different offers")
    if element.stock:
        remarks.append(f"And {as_written(element.stock)} spare parts")
    return ". ".join(remarks) or None


def _requirements(given: Settings | Element, settings: Settings) -> Iterator[str]:
    """Yield the text of each reliability requirement for the bid form, such as "MTBF of at least 5,000 hours".

    `given` is a component or group, or the study's settings for the requirements on the whole system.
    """
    if given.min_mtbf_hours:
        yield f"MTBF of at least {given.min_mtbf_hours:,.10g} hours"
    if given.min_mdbf_km:
        yield f"MDBF of at least {given.min_mdbf_km:,.10g} train-km"
    if given.min_availability:
        yield f"Availability of at least {100 * given.min_availability:.10g}%"
    if rate := given.max_failure_rate:
        per = settings.basis(rate).replace("km", "train-km")
        measure = {"hour": "MTBF of at least {:,.0f} hours", "train-km": "MDBF of at least {:,.0f} train-km"}.get(per)
        most = f"{rate.value:.6g} failures per {per}"
        if measure and 0 < rate.value < 0.1:
            yield f"{measure.format(1 / rate.value)} ({most})"
        else:
            yield f"At most {most}"


def _for_one_unit(study: Study, element: Element) -> Iterator[str]:
    """Yield a sentence on what a component's reliability limit means for one unit, if it has several units.

    A limit covers all the units together, whereas a bid states the figure of one.
    """
    settings, name = study.settings, element.name
    rates = [element.max_failure_rate]
    rates += [
        Rate(1 / mean, per) for mean, per in ((element.min_mtbf_hours, "hour"), (element.min_mdbf_km, "km")) if mean
    ]
    parents = study.parent_items(name)
    most = min((settings.hourly(rate, parents) for rate in rates if rate), default=0.0)
    if element.children or not most:
        return
    fleet = study.fleets.get((name, None))
    if element.units[-1] > 1:
        yield "That is for the copies together, so it also depends on their mttr_hours"
    elif (units := fleet.operating if fleet else element.quantity) > 1:
        least = f"{'about' if fleet else 'at least'} {math.ceil(units / most):,}"
        yield f"That is for all {units:,} in service together, so each needs an mtbf_hours of {least}"


def _takes_restore_time(study: Study, name: str) -> bool:
    """Return whether the bid form should ask suppliers for the minutes to restore service after a component fails.

    It should not where a supplier's restore_minutes would be rejected as input, or would override the buyer's own data
    on delay.
    """
    if (
        study.block_of[name] != name
        or study.elements[name].mixing
        or any(component == name for component, _ in study.fleets)
    ):
        return False
    modes = listed_modes(study, name, None)
    return any(map(lasts_down_time, modes)) if modes else element_delay(study, name) is None


def _columns(study: Study) -> list[Column]:
    """Return the columns that suppliers fill in on the bid form, without those that the study cannot use.

    For example, the mean distance between failures is asked for only if the study gives train-km a year.
    """
    settings, catalog = study.settings, catalog_table(study.settings.caps)
    left_out = [] if study.lots else ["lot"]
    left_out += [] if settings.train_km_per_year else ["mdbf_km", "observed_km", "overhaul_km"]
    left_out += [] if settings.rules == MARKOV else WEAR_COLUMNS
    left_out += [] if any(each.stock for each in study.elements.values()) else SPARES_COLUMNS
    asked = [name for name in (*ASKED.split(), *WEAR_COLUMNS, *SPARES_COLUMNS) if name not in left_out]
    capped = [name for name in settings.caps if name not in asked]
    return [*map(catalog.column, asked), REMARKS, *map(catalog.column, capped)]


def _write_catalog(form: Form, study: Study) -> None:
    """Write the Catalog sheet: a row for each component, with notes, checks on entry and the needed cells coloured."""
    columns, units, last = _columns(study), study.settings.cap_units, len(study.components) + PREPARED_ROWS
    headings = [f"{each.name} ({units[each.name]})" if each.name in units else each.name for each in columns]
    widths = [max(map(len, study.components)) + 4, *(len(heading) + 3 for heading in headings[1:])]
    widths[1:3] = [max(16, width) for width in widths[1:3]]
    sheet = form.sheet("Catalog", headings, widths, [column.kind for column in columns])
    for index, column in enumerate(columns):
        sheet.write_comment(0, index, describe(replace(column, default="")), {"width": 280, "height": 100})
        if column.kind not in TEXT_KINDS:
            above = {"criteria": ">" if column.positive or column.least else ">=", "value": 0}
            message = f"Enter a number {'above 0' if above['criteria'] == '>' else 'of 0 or more'}, with no unit."
            sheet.data_validation(1, index, last, index, {"validate": "decimal", "error_message": message, **above})
        elif column.choices:
            sheet.data_validation(1, index, last, index, {"validate": "list", "source": list(column.choices)})
        for row, name in enumerate(study.components, 1):
            colour = NEEDED if column.name in (*ALWAYS_NEEDED, *study.settings.caps) else None
            if column.name == "restore_minutes":
                colour = NEEDED if _takes_restore_time(study, name) else NOT_WANTED
            if column.name in SPARES_COLUMNS and column.name not in study.settings.caps:
                colour = NEEDED if study.elements[name].stock else NOT_WANTED
            if text := {"component": name, "lot": study.elements[name].lot}.get(column.name):
                sheet.write_string(row, index, text)
            elif colour:
                style = "#,##0" if column.kind == Kind.MONEY else "General"
                sheet.write_blank(row, index, None, form.style(bg_color=colour, num_format=style, border=7))
