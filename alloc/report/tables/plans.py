"""Tables of purchase plans, of their cost-delay Pareto front, and of how the best plan changes as a setting varies."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from alloc.model.lai import MODELS
from alloc.report.tables.table import Field, Table, as_text, bound_as_text
from alloc.results.plans import Front, LimitCheck, Plan, Sweep
from alloc.study.ledger import PARTS
from alloc.study.names import counted
from alloc.study.settings import Settings
from alloc.study.types import Choice

DELAY_SOURCES = {
    "catalog": "Catalog",
    "failure_modes": "Failure modes",
    "restore_minutes": "Restore time",
    "structure": "Structure",
    "down_time": "Repair time",
    "fleet": "Fleet",
}
"""The label that a table shows for each source of a component's delay per failure."""
RELIABILITY = ("service_reliability", "Service reliability", "reliability")
AVAILABILITY = ("availability", "Availability", "reliability")
PLAIN_LIMITS = {"budget": "the budget", "min_service_reliability": "the service floor"}
"""The words for the budget and the service floor in a sentence, by the limit's name."""


def delay_note(settings: Settings) -> str:
    """Return a note that defines service reliability, and the passenger-weighted train-hour if the study uses it."""
    weighted = (
        "A passenger-weighted train-hour is an hour lost by as many passengers as an average train carries, "
        f"{settings.passengers_per_train or 0:,.0f}. A stop counts for more than its trains × its length, because "
        "those who wait for them lose time too. "
    )
    share = "Service reliability is the share of train-hours not lost to failures, not the share of trains on time."
    return (weighted if settings.delay_unit != Settings.delay_unit else "") + share


def delay(settings: Settings, key: str = "delay_hours", heading: str = "Delay") -> tuple[str, str, str]:
    """Return the definition of a table column of yearly delay: (field name, heading, number style).

    The heading includes the study's unit of delay.
    """
    return key, f"{heading} ({settings.delay_unit} a year)", "hours"


def measures() -> list[tuple[str, str, str]]:
    """Return (field name, heading, number style) for the MTBF, MDBF, availability and mean down time columns."""
    return [
        ("mtbf_hours", "MTBF (hours)", "interval"),
        ("mdbf_km", "MDBF (train-km)", "interval"),
        AVAILABILITY,
        ("mean_down_hours", "Mean down time (hours)", "hours"),
    ]


def money(settings: Settings, key: str, heading: str) -> tuple[str, str, str]:
    """Define a table column of money, as the tuple (key, heading, "money").

    `key` names the value in each row, and "money" is the number format. The study's currency, if it has one, is added
    to the heading, as in "Total cost (EUR)".
    """
    return key, f"{heading} ({settings.currency})" if settings.currency else heading, "money"


def rate(settings: Settings, key: str = "failure_rate", heading: str = "Failure rate") -> tuple[str, str, str]:
    """Return the key, heading and kind of a column of failure rates, with the study's unit in the heading."""
    return key, f"{heading} ({settings.rate_label})", "rate"


def choice_label(choice: Choice) -> str:
    """Return an offer's name with any copies, spares, overhaul interval and stock, such as "A ×2, 3 in stock"."""
    copies = f" ×{choice.units}" if (choice.units or 1) > 1 else ""
    spares = "" if choice.spares is None else f" + {choice.spares} spare"
    overhaul = f", overhaul at {as_text(choice.overhaul_hours, 'interval')} h" if choice.overhaul_hours else ""
    stock = "" if choice.stock is None else f", {choice.stock} in stock"
    year = "" if choice.install_year is None else f", in year {choice.install_year}"
    return f"{choice.alternative}{copies}{spares}{overhaul}{stock}{year}"


def labels_by_component(choices: Iterable[Choice]) -> dict[str, str]:
    """Return text naming the offer and quantities bought for each component, by the component's name.

    Where a component's redundant copies come from several offers, their labels are joined by "with".
    """
    labels: dict[str, list[str]] = {}
    for choice in choices:
        labels.setdefault(choice.component, []).append(choice_label(choice))
    return {component: " with ".join(each) for component, each in labels.items()}


def choices_text(choices: Sequence[Choice], most: int | None = None) -> str:
    """Return the offers chosen for the first `most` components as text, such as "Doors: A; Power: B and 3 more"."""
    labels = list(labels_by_component(choices).items())
    listed = [f"{component}: {label}" for component, label in labels[:most]]
    more = f" and {len(labels) - len(listed):,} more" if len(listed) < len(labels) else ""
    return "; ".join(listed) + more


def _totals(settings: Settings) -> list[tuple[str, str, str]]:
    """Define the table columns for a plan's main totals, such as its life-cycle cost and delay.

    Each is a tuple of the name of a field of Plan, the column's heading, and its number format, such as "money".
    """
    return [
        money(settings, "capital_cost", "Contract price"),
        money(settings, "lcc", "Life-cycle cost"),
        *measures(),
        delay(settings),
        RELIABILITY,
        money(settings, "delay_cost", "Delay cost"),
        money(settings, "total_cost", "Total cost"),
    ]


def totals_table(plan: Plan, settings: Settings) -> Table:
    fields = _totals(settings)
    if plan.stock_cost:
        fields.append(money(settings, "stock_cost", "Spare parts bought with the contract"))
    fields += [
        rate(settings),
        ("delay_probability", "Chance that a trip is delayed", "share"),
        ("expected_delay_minutes", "Mean delay of a trip (minutes)", "hours"),
        ("stoppage_probability", "Chance of a stop between stations", "share"),
    ]
    figures = [(heading, getattr(plan, key), kind) for key, heading, kind in fields]
    return Table.figures("Totals", figures, "" if plan.service_reliability is None else delay_note(settings))


def selection_table(plan: Plan, settings: Settings) -> Table:
    """Return the table of the offers that a plan buys, with every column."""
    fields = [
        ("component", "Component"),
        ("alternative", "Alternative"),
        ("supplier", "Supplier"),
        ("units", "Units", "count"),
        ("spares", "Spares", "count"),
        ("bought", "Bought", "count"),
        money(settings, "lcc", "Life-cycle cost"),
        money(settings, "capital_cost", "Contract price"),
        ("lot", "Lot"),
        ("overhaul_hours", "Overhaul every (hours)", "interval"),
        ("stock", "Stock", "count"),
        ("install_year", "Install year", "year"),
        measures()[0],
        rate(settings),
        ("delay_per_failure", f"Delay per failure ({settings.delay_unit})", "hours"),
        ("delay_source", "Delay from"),
        ("source", "Offer read from"),
    ]
    note = "Costs, MTBF and rates count all items. A member of a redundant group shows the group's delay per failure."
    return Table.of(
        "Plan",
        fields,
        [
            vars(each) | {"delay_source": DELAY_SOURCES[each.delay_source], "install_year": each.choice.install_year}
            for each in plan.selection
        ],
        note,
    )


def page_selection_table(plan: Plan, settings: Settings) -> Table:
    """Return the table of the offers that a plan buys, made narrow enough for the report's page.

    Copies, spares, stock and overhauls stand beside the offer's name, and not in columns of their own.
    """
    table = selection_table(plan, settings).without(
        "units", "spares", "stock", "overhaul_hours", "install_year", "failure_rate", "source"
    )
    labels = (choice_label(each.choice) for each in plan.selection)
    return replace(table, rows=[{**row, "alternative": label} for row, label in zip(table.rows, labels, strict=True)])


def brief_selection_table(plan: Plan, settings: Settings) -> Table:
    """Return the table of the offers that a plan buys, with few enough columns for a terminal."""
    shown = ("component", "alternative", "supplier", "bought", "lcc")
    rows = [vars(each) | {"alternative": choice_label(each.choice)} for each in plan.selection]
    return Table.of("Plan", [field for field in selection_table(plan, settings).fields if field.key in shown], rows)


def subsystem_table(plan: Plan, settings: Settings) -> Table:
    fields = [
        ("subsystem", "Subsystem"),
        money(settings, "lcc", "Life-cycle cost"),
        *measures(),
        delay(settings),
        money(settings, "delay_cost", "Delay cost"),
    ]
    discount = plan.cost_breakdown["discounts"]
    return Table.of(
        "Subsystems",
        fields,
        plan.subsystems,
        f"Discounts of {-discount:,.0f} come off the total." if discount else "",
    )


def cost_table(plan: Plan, settings: Settings) -> Table:
    """Return the table of the plan's life-cycle cost by part, ending with the total."""
    rows = [{"part": PARTS[part], "amount": amount} for part, amount in plan.cost_breakdown.items() if amount]
    fields = [("part", "Part"), money(settings, "amount", "Present value")]
    return Table.of("Life-cycle cost by part", fields, [*rows, {"part": "Life-cycle cost", "amount": plan.lcc}])


def limits_table(limits: Sequence[LimitCheck]) -> Table:
    """Return a table of the limits on a plan, such as the budget, with the plan's value and whether each is met.

    If the `limits` are LimitReasons, a column also says whether each one keeps the optimum from being better.
    """
    fields = [
        ("limit", "Limit"),
        ("stated", "Set at", "own"),
        ("value", "This plan", "own"),
        ("met", "Met", "yes"),
        ("binding", "Binds", "yes"),
    ]
    kinds = {"min_service_reliability": "reliability", "min_availability": "reliability", "budget": "money"}
    rows = [vars(each) | {"kind": kinds.get(each.limit.split()[0], "number")} for each in limits]
    for row in rows:
        if row.get("binding", False) is None:
            row["binding"] = "not settled"
    return Table.of("Limits", fields, rows)


def models_table(models: Mapping[str, Plan | str], settings: Settings) -> Table:
    """Return a table comparing the best plans of several optimisation models: totals, then the offers that differ.

    `models` has each model's plan by the model's name. Text in place of a plan says why there is none, and goes in the
    table's note.
    """
    plans = {name: plan for name, plan in models.items() if isinstance(plan, Plan)}
    rows: list[dict[str, Any]] = [
        {"figure": heading, "kind": kind} | {name: getattr(plan, key) for name, plan in plans.items()}
        for key, heading, kind in _totals(settings)
        if any(getattr(plan, key) is not None for plan in plans.values())
    ]
    broken = {name: ", ".join(each.limit for each in plan.limits if not each.met) for name, plan in plans.items()}
    if any(broken.values()):
        rows.append(
            {"figure": "Ignores and breaks", "kind": "text"}
            | {name: text.replace("min_service_reliability", "floor") for name, text in broken.items()}
        )
    if gaps := {name: bound_as_text(plan.gap or 0.0) for name, plan in plans.items() if plan.status != "optimal"}:
        rows.append({"figure": "Not proved: the best may be better by", "kind": "text"} | gaps)
    chosen = {name: labels_by_component(each.choice for each in plan.selection) for name, plan in plans.items()}
    for component in next(iter(chosen.values()), {}):
        labels = {name: own[component] for name, own in chosen.items()}
        if len(set(labels.values())) > 1:
            rows.append({"figure": component, "kind": "text", **labels})
    fields = [Field("figure", "Figure or component"), *(Field(name, MODELS[name].title, "own") for name in plans)]
    left_out = [f"{MODELS[name].title}. {reason}" for name, reason in models.items() if isinstance(reason, str)]
    return Table(
        "The models side by side",
        fields,
        rows,
        " ".join(["Components on which all models agree are not listed.", *left_out]),
    )


def front_table(
    front: Front, settings: Settings, points: Sequence[int], selections: Sequence[list[Choice]] | None = None
) -> Table:
    """Return a table of the plans at the indices `points` of the cost-delay Pareto front.

    `selections`, if given, has the offers that each of those plans buys.
    """
    corners = {corner.point: corner for corner in front.corners}
    lcc, hours = front.lcc[points].tolist(), front.delay_hours[points].tolist()
    rows = []
    for i, point in enumerate(points):
        row: dict[str, Any] = {
            "plan": point + 1,
            "lcc": lcc[i],
            "delay_hours": hours[i],
            "service_reliability": settings.service_reliability(hours[i]),
        }
        if i:
            row["cost_per_hour_saved"] = (lcc[i] - lcc[i - 1]) / (hours[i - 1] - hours[i])
        if point in corners:
            row |= {"time_value_from": corners[point].start, "time_value_to": corners[point].end}
        if selections:
            row["selection"] = choices_text(selections[i])
        rows.append(row)
    fields = [
        ("plan", "Plan", "count"),
        money(settings, "lcc", "Life-cycle cost"),
        delay(settings),
        RELIABILITY,
        money(settings, "cost_per_hour_saved", "Extra cost per yearly hour of delay saved"),
        ("time_value_from", "Best from time value", "money"),
        ("time_value_to", "to", "money"),
        ("selection", "Offers"),
    ]
    return Table.of("Efficient plans", fields, rows, front_sentence(front))


def front_sentence(front: Front) -> str:
    """Return sentences on whether the cost-delay Pareto front is exact, or else how near it is to omitted plans."""
    if front.exact:
        plans = counted(len(front), "efficient plan")
        return f"The front is exact: {plans}, of which a time value can reach {len(front.corners):,}."
    how = "the work was stopped at" if front.stopped else "it is thinned to"
    return (
        f"The front is NOT exact: {how} {counted(len(front), 'plan')}. "
        f"For each efficient plan left out, one of these {within_text(front.cost_tolerance, front.tolerance)}."
    )


def within_text(more_cost: float, more_delay: float) -> str:
    """Return words such as "costs no more and has at most 1% more delay", given the two tolerances as shares."""
    cost = f"costs at most {bound_as_text(more_cost)} more" if more_cost else "costs no more"
    delay = f"has at most {bound_as_text(more_delay)} more delay" if more_delay else "has no more delay"
    return f"{cost} and {delay}"


def sweep_table(sweep: Sweep, settings: Settings) -> Table:
    """Return a table of the best plan's cost and delay over each range of a setting that is varied.

    A note names any range that has no feasible plan or was not computed, and says if the plans are not proved best.
    """
    what = sweep.over.replace("-", " ").replace("service reliability", "floor")
    kind = "reliability" if sweep.over == "service-reliability" else "money"
    fields = [
        ("from", f"From {what}", kind),
        ("to", "to", kind),
        money(settings, "lcc", "Life-cycle cost"),
        delay(settings),
        RELIABILITY,
    ]
    rows = [vars(step) | {"from": step.start, "to": step.end} for step in sweep.steps]
    notes = []
    if sweep.infeasible:
        notes.append("No plan meets the limits between {:,.10g} and {:,.10g}.".format(*sweep.infeasible))
    if missing := sweep.missing:
        _, objective, unit = next(
            field for field in (*_totals(settings), rate(settings)) if field[0] == missing.objective
        )
        notes.append(
            f"The work was stopped, and the range from {missing.start:,.10g} to {missing.end:,.10g} is missing."
        )
        if math.isfinite(missing.at_least):
            notes.append(f"{objective} is at least {as_text(missing.at_least, unit)} for any plan there.")
    if sweep.gap:
        notes.append(f"Not proved: a plan may be up to {bound_as_text(sweep.gap)} worse than the best.")
    return Table.of(f"{MODELS[sweep.model].title} by {what}", fields, rows, " ".join(notes))


def floor_table(plans: Mapping[float, Plan], settings: Settings) -> Table:
    """Return a table of each subsystem's results in the cheapest plan for each required service reliability."""
    fields = [
        ("floor", "Service floor", "reliability"),
        ("subsystem", "Subsystem"),
        money(settings, "lcc", "Life-cycle cost"),
        *measures()[:2],
        delay(settings),
    ]
    rows = [vars(each) | {"floor": floor} for floor, plan in plans.items() for each in plan.subsystems]
    return Table.of("The cheapest plan at each service floor", fields, rows, floor_note(plans))


def floor_note(plans: Mapping[float, Plan]) -> str:
    """Return a warning if the plan for any required service reliability is not proved cheapest, or else ""."""
    gap = max((plan.gap or 0.0 for plan in plans.values()), default=0.0)
    if not gap:
        return ""
    return f"Not proved: a plan at a service floor may cost up to {bound_as_text(gap)} more than the cheapest."
