"""The sentences and tables that a board member needs for a decision, with no model's name, setting or cell in them."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from alloc.model.lai import MODELS
from alloc.report import narrative
from alloc.report.queries import fault_of
from alloc.report.tables.plans import PLAIN_LIMITS, choices_text
from alloc.report.tables.table import Field, Table, as_text, bound_as_text, money_in_words
from alloc.results.decisions import LotReason, ReportData, Risk
from alloc.results.plans import Plan
from alloc.study.names import counted
from alloc.study.query_kinds import ANSWER_OUTDATED
from alloc.study.settings import LAI, Settings, just_above
from alloc.study.types import Query, Study

MOST_SUPPLIERS, MOST_ALERTS = 6, 3
CELL = re.compile(r"\S*![A-Z]+\d+")
OF_AN_ELEMENT = re.compile(r'(?:min|max)_\w+ of "(.+)"')
LAI_CAVEAT = (
    "This study follows a published paper's simpler rules, which understate failures. Do not decide on it alone."
)


def headline(plan: Plan, settings: Settings) -> str:
    """Return the recommendation in two sentences: what to award and at what price, and its life-cycle cost."""
    suppliers = sum(1 for each in plan.suppliers if each.supplier)
    preposition = "to" if plan.lots else "from"
    source = f" {preposition} {counted(suppliers, 'supplier')}" if suppliers else ""
    what = f"Award {counted(len(plan.lots), 'lot')}" if plan.lots else f"Buy {counted(len(plan.selection), 'offer')}"
    price = "" if plan.capital_cost is None else f", at a contract price of {_amount(plan.capital_cost, settings)}"
    cost = f"The life-cycle cost over {settings.horizon_years} years is {_amount(plan.lcc, settings)}"
    if settings.budget is not None:
        side = "under" if plan.lcc <= just_above(settings.budget) else "OVER"
        cost += f", {_amount(abs(settings.budget - plan.lcc), settings)} {side} the budget"
    return f"{what}{source}{price}. {cost}."


def award_table(plan: Plan, settings: Settings, reasons: Sequence[LotReason] = (), objective: str = "") -> Table:
    """Return the table of who wins each lot, or, for a plan with no lots, of what each supplier supplies.

    With `reasons`, each lot also has its runner-up and the winner's margin, measured in the model's `objective`.
    """
    fields = [("price", "Contract price", "money"), ("lcc", "Life-cycle cost", "money")]

    def prices(each: Any) -> dict[str, str | None]:
        capital = None if each.capital_cost is None else money_in_words(each.capital_cost, "")
        return {"price": capital, "lcc": money_in_words(each.lcc, "")}

    unit = f"Money is in {settings.currency}. " if settings.currency else ""
    if not plan.lots:
        rows = []
        for each in plan.suppliers[:MOST_SUPPLIERS]:
            parts = [chosen.component for chosen in plan.selection if chosen.supplier == each.supplier]
            supplies = ", ".join(parts) if len(parts) < 4 else f"{', '.join(parts[:2])} and {len(parts) - 2} more"
            rows.append({"supplier": each.supplier or "Not named", "supplies": supplies, **prices(each)})
        more = len(plan.suppliers) - len(rows)
        note = unit + (f"{counted(more, 'smaller supplier')} below." if more else "")
        return Table.of("Who supplies what", [("supplier", "Supplier"), ("supplies", "Supplies"), *fields], rows, note)
    winners = {each.lot: _runner_up(each, settings, objective) for each in reasons if each.selected}
    rows = [
        {"lot": each.lot, "supplier": each.supplier, **prices(each), **winners.get(each.lot, {})} for each in plan.lots
    ]
    if outside := sum(1 for each in plan.selection if not each.lot):
        rest = plan.lcc - sum(each.lcc for each in plan.lots)
        rows.append({"lot": f"{counted(outside, 'component')} in no lot", "lcc": money_in_words(rest, "")})
    table = Table.of("Who wins each lot", [("lot", "Lot"), ("supplier", "Winner"), *fields], rows)
    margin = [Field("runner_up", "Runner-up"), Field("margin", "Margin", "money")] if winners else []
    note = f"The margin is how much worse the whole plan would be{_measured_on(objective)}." if winners else ""
    return Table(table.title, [*table.fields, *margin], rows, unit + note)


def runner_up_plan(report: ReportData) -> str:
    """Return what the next-best plan takes and how far behind it is, or "" if the plan has lots or no known rival."""
    explanation, settings = report.explanation, report.study.settings
    rivals = [each for each in explanation.offers if each.selected and each.margin is not None and each.best_plan]
    closest = min(rivals, key=lambda each: each.margin or 0.0, default=None)
    if report.plan.lots or not closest or not closest.best_plan:
        return ""
    margin = _margin(closest.margin or 0.0, settings, explanation.objective, settings.currency)
    behind = f"is {margin} behind{_measured_on(explanation.objective)}" if closest.margin else "is as good"
    return f"The runner-up plan takes {choices_text(closest.best_plan.changes, 3)}. It {behind}."


def tiles(plan: Plan, settings: Settings) -> list[tuple[str, str]]:
    """Return the plan's headline measures of reliability, each as a label and a figure in text.

    The yearly delay is added if the study cannot give all four of them.
    """
    figures = [
        ("Time between failures (MTBF)", plan.mtbf_hours, "interval", " hours"),
        ("Distance between failures (MDBF)", plan.mdbf_km, "interval", " km"),
        ("Availability of all equipment", plan.availability, "reliability", ""),
        ("Service not lost to failures", plan.service_reliability, "reliability", ""),
    ]
    shown = [(name, as_text(figure, kind) + unit) for name, figure, kind, unit in figures if figure is not None]
    if len(shown) < len(figures):
        shown.append((f"Delay, {settings.delay_unit} a year", as_text(plan.delay_hours, "hours")))
    return shown


def for_passengers(report: ReportData) -> str:
    """Return the plan's effect on passengers in words, or its yearly delay if passengers were not assessed."""
    plan, settings, riders = report.plan, report.study.settings, report.passengers
    floor = settings.min_service_reliability
    against = "" if floor is None else f" The service floor is {100 * floor:.10g}%."
    if isinstance(riders, str):
        return f"Failures would cost {as_text(plan.delay_hours, 'hours')} {settings.delay_unit} a year.{against}"
    return narrative.rider_sentence(riders) + against


def proof(plan: Plan) -> str:
    """Return a sentence on whether the plan is proved best, and if not, how much better another may be."""
    if plan.status == "optimal":
        return f"At the stated failure rates, it is proved to have {MODELS[plan.model or 'im'].aim}."
    return (
        f"The search was stopped, and this plan is NOT proved best: one may be {bound_as_text(plan.gap or 0)} better."
    )


def how_sure(report: ReportData) -> list[str]:
    """Return sentences on whether the plan is proved best, and on how it fares if the failure rates are uncertain."""
    lines, risk = [proof(report.plan)], report.risk
    if not isinstance(risk, Risk):
        return [*lines, "What happens if those rates are wrong has not been tested."]
    chances = [
        ("meets the service floor", risk.floor_probability),
        ("is still the best plan", risk.optimal_probability),
    ]
    said = " and ".join(f"{what} in {_percent(share)}" for what, share in chances if share is not None)
    return [*lines, f"With the rates uncertain, it {said} of samples."] if said else lines


def safer_plan(report: ReportData) -> str:
    """Return words on a plan that is likelier to meet the service floor, or on the failure to find one.

    The text is empty if the recommended plan is likely enough to meet the floor, or if that was not tested.
    """
    risk, settings = report.risk, report.study.settings
    if not isinstance(risk, Risk) or risk.floor_probability is None or risk.floor_probability >= risk.confidence:
        return ""
    if (safe := risk.safe_plan) is None:
        return f"No plan was found that meets the service floor in {_percent(risk.confidence)} of samples."
    if not safe.changes:
        return ""
    won = {each.lot: each.supplier for each in report.plan.lots}
    moved = [f"{each.lot} to {each.supplier}" for each in safe.lots if each.supplier != won[each.lot]]
    how = f"It gives {', '.join(moved[:3])}" if moved else f"It takes {choices_text(safe.changes, 2)}"
    premium = f"{_amount(abs(safe.extra_lcc), settings)} {'more' if safe.extra_lcc >= 0 else 'less'}"
    over = "" if safe.within_budget else ", which is over the budget"
    chance = _percent(safe.floor_probability)
    return f"For {premium}{over}, the floor is met in {chance} of samples. {how}."


def by_score(report: ReportData) -> str:
    """Return how the award by the published formula differs from the recommended one, or "" if bids were not scored."""
    if report.scoring is None or isinstance(report.scoring, str):
        return ""
    won, extra = {each.lot: each.supplier for each in report.plan.lots}, report.scoring.standing.extra_total_cost
    moved = [f"{each.lot} to {each.supplier}" for each in report.scoring.plan.lots if each.supplier != won[each.lot]]
    if not moved:
        return "The published formula of price and quality gives every lot to the same winner."
    more = f" and {len(moved) - 3} more" if len(moved) > 3 else ""
    cost = ""
    if extra and extra > 0:
        cost = f" That is {_amount(extra, report.study.settings)} worse, with the cost of delay."
    broken = _broken_limits(report.scoring.plan)
    if broken:
        named = broken if len(broken) <= 2 else [broken[0], counted(len(broken) - 1, "other requirement")]
        cost += f" It breaks {' and '.join(named)}."
    return f"The published formula of price and quality would give {', '.join(moved[:3])}{more}.{cost}"


def alerts(plan: Plan, study: Study) -> list[str]:
    """Return a warning for each thing that could make the recommendation wrong.

    These are the lai rules, broken limits, fixed or banned offers, queries that change the award, and figures that may
    be misread.
    """
    broken = _broken_limits(plan)
    misread = [f"A figure may be misread. {_without_cells(question)}" for question in study.questions]
    lines = [LAI_CAVEAT] if study.settings.rules == LAI else []
    lines += plan.warnings
    lines += [f"The way of choosing that was asked for ignores {name}, and this plan breaks it." for name in broken]
    lines += _fixed_and_banned(study)
    return lines + _first_few(list(decisive_queries(plan.queries))) + _first_few(misread)


def _fixed_and_banned(study: Study) -> list[str]:
    """Return a list of one sentence on the offers that the buyer has fixed or banned, or an empty list.

    The proof holds only among the offers that the buyer allows, so a board must be told.
    """
    supplier_of = {offer.key: offer.supplier for offer in study.offers}
    parts = []
    for rule, verb in (("fix", "fixed"), ("ban", "ruled out")):
        offers = dict.fromkeys(key for each in study.constraints if each.rule == rule for key in each.offers)
        suppliers = sorted({name for key in offers if (name := supplier_of.get(key))})
        source = ", ".join(suppliers) if len(suppliers) <= MOST_ALERTS else counted(len(suppliers), "supplier")
        if offers:
            parts.append(f"{verb} {counted(len(offers), 'offer')}{f' from {source}' if source else ''}")
    return [f"The choice was not free: the buyer has {' and '.join(parts)}."] if parts else []


def decisive_queries(queries: Sequence[Query]) -> Iterator[str]:
    """Yield a sentence for each supplier whose queries change the award.

    A last sentence counts any queries whose effect on the award was not worked out.
    """
    decisive = [each for each in queries if each.is_decisive]
    for supplier in dict.fromkeys(each.supplier for each in decisive):
        own = [each for each in decisive if each.supplier == supplier]
        first = next((each for each in own if each.changes_award), own[0])
        others = f", with {len(own) - 1} more like it" if len(own) > 1 else ""
        yield f"The award depends on a query: {fault_of(first)}{others}. With the bids made alike, another plan wins."
    if outdated := sum(each.kind == ANSWER_OUTDATED for each in queries):
        yield f"Answers that are not used, because the bids have changed since they were given: {outdated:,}."
    queries = [each for each in queries if each.kind != ANSWER_OUTDATED]
    if unweighed := sum(each.changes_award is None for each in queries):
        yield f"Queries that were not weighed, and may change the award: {unweighed:,} of {len(queries):,}."


def _broken_limits(plan: Plan) -> list[str]:
    """Return the names of the limits that the plan breaks, in plain words and without repeats."""
    names = []
    for limit in (each.limit for each in plan.limits if not each.met):
        of_element = OF_AN_ELEMENT.fullmatch(limit)
        names.append(f"a requirement on {of_element[1]}" if of_element else PLAIN_LIMITS.get(limit, "a requirement"))
    return list(dict.fromkeys(names))


def _first_few(lines: list[str]) -> list[str]:
    """Return the first MOST_ALERTS lines and a line that counts the rest, or all the lines if that is no longer."""
    more = len(lines) - MOST_ALERTS
    return lines if more <= 1 else [*lines[:MOST_ALERTS], f"There are {more} more like these, below."]


def _without_cells(question: str) -> str:
    """Return the first sentence of a warning, without cell addresses or underscores."""
    place = question.split(": ")[0]
    message = question.split(": ", 1)[-1] if CELL.search(place) else question
    first_sentence = re.split(r"(?<=\.) (?=[A-Z])", CELL.sub("A note", message))[0]
    return first_sentence.replace("_", " ")


def _runner_up(reason: LotReason, settings: Settings, objective: str) -> dict[str, str]:
    """Return the runner-up and margin cells for the row of a lot's winner."""
    if reason.margin is None:
        return {"runner_up": "not settled" if reason.unproved else "none can win"}
    about = "at most " if "margin" in reason.unproved else ""
    return {"runner_up": reason.runner_up or "", "margin": about + _margin(reason.margin, settings, objective, "")}


def _margin(margin: float, settings: Settings, objective: str, currency: str) -> str:
    """Format a margin in the objective's unit: failures a year, hours of delay a year, or money."""
    if objective == "failure_rate":
        return f"{as_text(margin * settings.rate_factor * settings.operating_hours_per_year, 'hours')} failures a year"
    if objective == "delay_hours":
        return f"{as_text(margin, 'hours')} hours of delay a year"
    return money_in_words(margin, currency)


def _measured_on(objective: str) -> str:
    """Return the words that say a margin includes the cost of delay, or "" if the objective does not include it."""
    return ", with the cost of delay" if objective == "total_cost" else ""


def _amount(figure: float, settings: Settings) -> str:
    return money_in_words(figure, settings.currency)


def _percent(share: float) -> str:
    """Format a share of samples as a whole percentage, never rounded to 0% or 100% unless it is exactly that."""
    if 0.99 < share < 1:
        return "over 99%"
    if 0 < share < 0.01:
        return "under 1%"
    return f"{share:.0%}"
