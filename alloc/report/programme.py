"""A renewal programme in tables and in words: its years, its baseline, and the worth of time and of funding."""

from alloc.report.board import margin_in_words
from alloc.report.tables.plans import choices_text, delay, money
from alloc.report.tables.table import Table, as_text, money_in_words
from alloc.results.decisions import Explanation
from alloc.results.plans import Plan, PlanYear
from alloc.study.settings import Settings
from alloc.study.types import Study

OBJECTIVE_KINDS = {"failure_rate": "rate", "delay_hours": "hours"}
"""How a gain is written, by the model's objective. Any other objective is money."""


def programme_years(plan: Plan, study: Study) -> tuple[PlanYear, ...]:
    """Return the years up to the last with a purchase or funding, or none for a study with no dates or funding."""
    if not (plan.has_dates or study.funding):
        return ()
    installed = {each.install_year for each in plan.selection}
    last = max((at for at, each in enumerate(plan.years) if each.funding or each.year in installed), default=0)
    return plan.years[: last + 1]


def years_table(plan: Plan, study: Study) -> Table:
    """Return the table of what is installed, paid, funded and lost to delay in each year of the programme."""
    settings, rows = study.settings, []
    for at, each in enumerate(programme_years(plan, study)):
        installed = _first_names([x.lot or x.component for x in plan.selection if x.install_year == each.year])
        today = plan.baseline.yearly_delay_hours[at] if plan.baseline else None
        rows.append(vars(each) | {"installed": installed or None, "baseline": today})
    fields = [
        ("year", "Year", "year"),
        ("installed", "Installed"),
        money(settings, "capital_cost", "Paid"),
        money(settings, "funding", "Funding"),
        delay(settings),
        ("baseline", "In the baseline", "hours"),
    ]
    return Table.of("Programme", fields, rows, "Paid is for first purchases and stock, in each year's own money.")


def existing_table(study: Study) -> Table:
    """Return the table of what is assumed of today's equipment, on which the baseline rests."""
    rows = [
        {
            "component": each.component,
            "mtbf": 1 / rate if (rate := study.unit_rate(each)) else None,
            "observed_failures": each.observed_failures,
            "rate_growth": each.rate_growth or None,
            "life_years": each.life_years,
        }
        for each in study.existing.values()
    ]
    fields = [
        ("component", "Component"),
        ("mtbf", "MTBF of a unit (hours)", "interval"),
        ("observed_failures", "Failures in its record", "count"),
        ("rate_growth", "Yearly rise in failures", "share"),
        ("life_years", "Years that it can still run", "number"),
    ]
    return Table.of("Today's equipment", fields, rows, "With no years given, it is taken to last to the horizon.")


def against_baseline(plan: Plan, settings: Settings) -> list[str]:
    """Return sentences on today's delay and on what the plan gains over the baseline, or none if nothing exists."""
    if (baseline := plan.baseline) is None:
        return []

    def more_or_less(extra: float) -> str:
        return f"{money_in_words(abs(extra), settings.currency)} {'more' if extra > 0 else 'less'}"

    today, last = (as_text(each, "hours") for each in (baseline.todays_delay_hours, plan.years[-1].delay_hours))
    ending = f"By the end, this plan loses {last} in all."
    lines = [f"Today's equipment loses {today} {settings.delay_unit} a year. {ending}"]
    saved = baseline.delay_hours - plan.delay_hours
    against = "keeping today's equipment as long as it lasts and only then replacing it"
    if plan.lcc == baseline.lcc and not saved:
        return [*lines, f"The plan is the same as {against}."]
    verb = "saves" if saved >= 0 else "adds"
    hours = (
        f"{verb} {as_text(abs(saved), 'hours')} {settings.delay_unit} a year on average over {len(plan.years)} years"
    )
    line = f"Against {against}, it costs {more_or_less(plan.lcc - baseline.lcc)} and {hours}"
    if plan.total_cost is not None and baseline.total_cost is not None:
        line += f": with the cost of delay, {more_or_less(plan.total_cost - baseline.total_cost)}"
    return [*lines, f"{line}."]


def on_funding(plan: Plan, explanation: Explanation, settings: Settings) -> str:
    """Return sentences on the year with the least funding to spare, and on the extra funding that would gain most.

    The text is empty if the study has no yearly funding.
    """
    spare = {
        each.limit: each.stated - each.value
        for each in plan.limits
        if each.limit.startswith("funding ") and each.stated and each.value
    }
    lines = []
    if tightest := min(spare, key=spare.__getitem__, default=None):
        lines.append(f"The {tightest} has {money_in_words(max(0.0, spare[tightest]), settings.currency)} to spare.")
    best = max(explanation.funding, key=lambda each: each.gain_per_unit or 0.0, default=None)
    if best and best.best_plan and best.extra_funding and best.gain:
        extra = money_in_words(best.extra_funding, settings.currency)
        gain = margin_in_words(best.gain, settings, explanation.objective, settings.currency)
        lot_of = {each.component: each.lot or each.component for each in plan.selection}
        changed = _first_names([lot_of[each.component] for each in best.best_plan.changes])
        lines.append(f"With {extra} more in year {best.year}, another plan is better by {gain}. It changes {changed}.")
    return " ".join(lines)


def postponements_table(explanation: Explanation, settings: Settings) -> Table:
    fields = [
        ("lot", "Lot"),
        ("install_year", "Planned for", "year"),
        money(settings, "extra_lcc", "Extra life-cycle cost"),
        delay(settings, "extra_delay_hours", "Extra mean delay"),
        money(settings, "extra_total_cost", "Extra total cost"),
        ("remark", "Remark"),
    ]
    rows = [
        vars(each) | {"remark": "cannot be put off" if each.extra_lcc is None else None}
        for each in explanation.postponements
    ]
    note = (
        "Each lot is bought one year later from the same offers, whatever the funding. A negative figure is a saving."
    )
    return Table.of("What a year's delay costs", fields, rows, note)


def funding_table(explanation: Explanation, settings: Settings) -> Table:
    fields = [
        ("year", "Year", "year"),
        money(settings, "amount", "Funding"),
        money(settings, "extra_funding", "Least extra that helps"),
        ("gain", "Gain", OBJECTIVE_KINDS.get(explanation.objective, "money")),
        ("gain_per_unit", "Gain for each unit", "hours"),
        ("changes", "It would take"),
    ]
    rows = []
    for each in explanation.funding:
        changes = choices_text(each.best_plan.changes, 2) if each.best_plan else "More would buy nothing better"
        unproved = f"{changes} (the best found)" if each.best_plan else "Not settled"
        rows.append(vars(each) | {"changes": changes if each.proved else unproved})
    note = "Lots are bought whole, so less than that extra buys nothing. The gain is in what the model minimises."
    return Table.of("What more funding would buy", fields, rows, note)


def _first_names(names: list[str]) -> str:
    """Return the first four different names as a list in words, with a count of any others."""
    different = list(dict.fromkeys(names))
    return ", ".join(different[:4]) + (f" and {len(different) - 4} more" if different[4:] else "")
