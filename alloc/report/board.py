"""The summary of a recommended purchase for the agency's board, as sentences and tables in plain words.

They avoid the names of optimisation models, settings and spreadsheet cells.
"""

from collections.abc import Sequence
from typing import Any

from alloc.model.lai import MODELS
from alloc.report import narrative
from alloc.report.alerts import plain_limit
from alloc.report.beliefs import all_are_claims
from alloc.report.queries import figure_name
from alloc.report.tables.plans import PLAIN_LIMITS, choices_text
from alloc.report.tables.table import Field, Table, as_text, bound_as_text, money_in_words
from alloc.report.tables.tender import lot_row
from alloc.results.decisions import KEPT, LotReason, ReportData, Risk
from alloc.results.plans import LotAward, Plan
from alloc.results.tender import Scoring
from alloc.study.names import counted
from alloc.study.settings import Settings, just_above
from alloc.study.types import BY_SCORE, CONFIRMED, Study

MOST_SUPPLIERS = 6


def headline(plan: Plan, settings: Settings) -> str:
    """Return the recommendation in two sentences: what to award and at what price, and its life-cycle cost."""
    suppliers = sum(1 for each in plan.suppliers if each.supplier)
    preposition = "to" if any(each.supplier for each in plan.lots) else "from"
    source = f" {preposition} {counted(suppliers, 'supplier')}" if suppliers else ""
    lots, offers = (sum(each.install_year is not None for each in own) for own in (plan.lots, plan.selection))
    what = f"Award {counted(lots, 'lot')}" if lots else f"Buy {counted(offers, 'offer')}"
    price = "" if plan.capital_cost is None else f", at a contract price of {_amount(plan.capital_cost, settings)}"
    cost = f"The life-cycle cost over {settings.horizon_years} years is {_amount(plan.lcc, settings)}"
    if settings.budget is not None:
        side = "under" if plan.lcc <= just_above(settings.budget) else "OVER"
        cost += f", {_amount(abs(settings.budget - plan.lcc), settings)} {side} the budget"
    if not offers:
        return f"Keep all of today's equipment, and buy nothing. {cost}."
    return f"{what}{source}{_when(plan)}{price}. {cost}."


def _when(plan: Plan) -> str:
    """Return a phrase on the years of a plan's purchases and on what it keeps, or "" if the plan has no dates."""
    if not plan.has_dates:
        return ""
    years = sorted({each.install_year for each in plan.selection if each.install_year is not None})
    when = f" in the years {years[0]} to {years[-1]}" if years[1:] else f" in year {years[0]}"
    kept = sum(each.install_year is None for each in plan.selection)
    return when + (f", keeping {counted(kept, 'existing component')}" if kept else "")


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
            rows.append(
                {
                    "supplier": each.supplier or ("Kept, or not named" if plan.baseline else "Not named"),
                    "supplies": supplies,
                    **prices(each),
                }
            )
        if more := len(plan.suppliers) - len(rows):
            rows.append(
                {"supplier": counted(more, "smaller supplier"), **prices(_rest(plan, plan.suppliers[:MOST_SUPPLIERS]))}
            )
        note = unit
        return Table.of("Who supplies what", [("supplier", "Supplier"), ("supplies", "Supplies"), *fields], rows, note)
    winners = {each.lot: _runner_up(each, settings, objective) for each in reasons if each.selected}
    rows = [{**lot_row(plan, each), **prices(each), **winners.get(each.lot, {})} for each in plan.lots]
    if outside := sum(1 for each in plan.selection if not each.lot):
        rows.append({"lot": f"{counted(outside, 'component')} in no lot", **prices(_rest(plan, plan.lots))})
    table = Table.of(
        "Who wins each lot", [("lot", "Lot"), ("supplier", "Winner"), ("install_year", "Year", "year"), *fields], rows
    )
    margin = [Field("runner_up", "Runner-up"), Field("margin", "Margin", "money")] if winners else []
    note = f"The margin is how much worse the whole plan would be{_measured_on(objective)}." if winners else ""
    return Table(table.title, [*table.fields, *margin], rows, unit + note)


def first_table(report: ReportData) -> Table:
    """Return the table that opens the report: which supplier wins each lot, or supplies which components.

    If failure rates were sampled, and the award is not by a scoring formula, a column gives the share of samples in
    which each winner still wins its lot.
    """
    settings, explanation, risk = report.study.settings, report.explanation, report.risk
    table = award_table(report.plan, settings, explanation.lots, explanation.objective)
    if not isinstance(risk, Risk) or not risk.lots or settings.is_by_score:
        return table
    shares = {each.lot: _percent(each.win_share) for each in risk.lots}
    rows = [{**row, "share": shares.get(row["lot"])} for row in table.rows]
    note = f"{table.note} “Holds in” counts the samples of uncertain rates that have a plan."
    return Table(table.title, [*table.fields, Field("share", "Holds in", "money")], rows, note)


def winners_shares(report: ReportData) -> str:
    """Return a sentence on the share of Monte Carlo samples of failure rates in which each winner still wins.

    Return "" if that is not known, or if the lots are awarded by a price-quality score.
    """
    risk = report.risk
    if not isinstance(risk, Risk) or not risk.lots or report.study.settings.is_by_score:
        return ""
    shares = (f"{each.supplier or KEPT} keeps {each.lot} in {_percent(each.win_share)}" for each in risk.lots)
    return f"Of the samples that have a plan, {', '.join(shares)}."


def _rest(plan: Plan, listed: Sequence[Any]) -> LotAward:
    """Return what is left of the plan's contract price and life-cycle cost after the `listed` lots or suppliers."""
    price = None if plan.capital_cost is None else plan.capital_cost - sum(each.capital_cost for each in listed)
    return LotAward("", None, price, plan.lcc - sum(each.lcc for each in listed))


def runner_up_plan(report: ReportData) -> str:
    """Return sentences on which other offers the second-best plan buys, and how much worse that plan is.

    Return "" if the tender is awarded in lots, or if no second-best plan is known.
    """
    explanation, settings = report.explanation, report.study.settings
    rivals = [each for each in explanation.offers if each.selected and each.margin is not None and each.best_plan]
    closest = min(rivals, key=lambda each: each.margin or 0.0, default=None)
    if report.plan.lots or not closest or not closest.best_plan:
        return ""
    margin = margin_in_words(closest.margin or 0.0, settings, explanation.objective, settings.currency)
    behind = f"is {margin} behind{_measured_on(explanation.objective)}" if closest.margin else "is as good"
    return f"The runner-up plan takes {choices_text(closest.best_plan.changes, 3)}. It {behind}."


def tiles(plan: Plan, settings: Settings) -> list[tuple[str, str]]:
    """Return the plan's MTBF, MDBF, availability and service reliability, each as (label, formatted value).

    A measure that the study lacks the data for is left out, and the yearly delay is then added at the end.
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
        mean = " on average" if plan.has_dates else ""
        return f"Failures would cost {as_text(plan.delay_hours, 'hours')} {settings.delay_unit} a year{mean}.{against}"
    return narrative.rider_sentence(riders) + against


def proof(plan: Plan, settings: Settings) -> str:
    """Return a sentence on whether the plan is proved best and among which plans, or how much better one may be."""
    if plan.status != "optimal":
        gap = bound_as_text(plan.gap or 0)
        return f"The search was stopped, and this plan is NOT proved best: one may be {gap} better."
    by_formula = [each for each in plan.limits if each.limit.startswith(BY_SCORE)]
    others = [each for each in plan.limits if each.limit not in PLAIN_LIMITS and each not in by_formula]
    funded = [each for each in others if each.limit.startswith("funding ")]
    others = [each for each in others if each not in funded]
    requirements = [each.limit for each in others if each.stated is not None]
    conditions = (
        [counted(len(requirements), "other requirement")] if requirements[1:] else list(map(plain_limit, requirements))
    )
    conditions += ["the yearly funding"] if funded else []
    if rules := len(others) - len(requirements):
        conditions.append(f"{counted(rules, 'rule')} of the tender")
    among = f", of the plans that meet {' and '.join(conditions)}" if conditions else ""
    opening = "The published formula names the winners. For them, at" if by_formula else "At"
    aim = MODELS[plan.model or "im"].aim
    return f"{opening} the {settings.rate_basis} failure rates, it is proved to have {aim}{among}."


def how_sure(report: ReportData) -> list[str]:
    """Return sentences on whether the plan is proved best, and on how it fares if the failure rates are uncertain."""
    lines, risk = [proof(report.plan, report.study.settings)], report.risk
    lines += filter(None, [all_are_claims(report.study, report.explanation.lots)])
    if not isinstance(risk, Risk):
        return [*lines, "What happens if those rates are wrong has not been tested."]
    if risk.has_limits:
        share = _percent(risk.feasible_probability)
        lines.append(f"With the rates uncertain, it meets all of its limits together in {share} of samples.")
    chosen = [each for each in risk.offers if each.selected and each.win_share is not None]
    if chosen and not report.plan.lots:  # the table of lots has each winner's own share
        weakest = min(chosen, key=lambda each: each.win_share or 0.0)
        share, name = (
            _percent(min(1.0, round(weakest.win_share or 0.0, 12))),
            f"{weakest.component}: {weakest.alternative}",
        )
        lines.append(f"The least sure choice is {name}, which wins in {share} of the samples that have a plan.")
    return lines


def safer_plan(report: ReportData) -> str:
    """Return words on a plan that is likelier to meet the limits on reliability, or on the failure to find one.

    The text is empty if the recommended plan is likely enough to meet them, or if that was not tested.
    """
    risk, settings = report.risk, report.study.settings
    if not isinstance(risk, Risk) or risk.limits_probability is None or risk.limits_probability >= risk.confidence:
        return ""
    if (safe := risk.safe_plan) is None and risk.stopped:
        return "The work was stopped before the search for one had ended."
    if safe is None:
        return f"No plan was found that meets all the limits on reliability in {_percent(risk.confidence)} of samples."
    if not safe.changes:
        return ""
    moved = _moved_lots(safe.lots, report.plan)
    how = f"It gives {moved}" if moved else f"It takes {choices_text(safe.changes, 2)}"
    premium = f"{_amount(abs(safe.extra_lcc), settings)} {'more' if safe.extra_lcc >= 0 else 'less'}"
    over = "" if safe.within_budget else ", which is over the budget"
    chances = f"{_percent(safe.limits_probability)} of samples, not {_percent(risk.limits_probability)}"
    slower = f" At the {settings.rate_basis} rates it has more delay." if safe.extra_delay_hours > 0 else ""
    return f"For {premium}{over}, all the limits on reliability are met in {chances}. {how}.{slower}"


def _moved_lots(lots: Sequence[LotAward], plan: Plan) -> str:
    """Return text naming the `lots` whose winner differs from that in `plan`, each with its new winner.

    An example is "Doors to Acme, Power to Bolt". The text is empty if no winner differs.
    """
    won = {each.lot: each.supplier for each in plan.lots}
    return ", ".join(f"{each.lot} to {each.supplier or KEPT}" for each in lots if each.supplier != won[each.lot])


def by_score(report: ReportData) -> str:
    """Return sentences comparing the winners under the tender's price-quality formula with the optimiser's winners.

    If the bids were not scored, return "", or the reason if the tender is meant to be awarded by that formula.
    """
    scoring, settings = report.scoring, report.study.settings
    if not isinstance(scoring, Scoring) or not scoring.optimum:
        return scoring if isinstance(scoring, str) and settings.is_by_score else ""
    scored, standing = scoring.best_plan or scoring.plan, scoring.standing
    if not _moved_lots(scored.lots, scoring.optimum):
        return "The published formula of price and quality gives every lot to the same winner as the optimum."
    cost, delay = standing.extra_lcc or 0.0, standing.extra_delay_hours or 0.0
    difference = (
        f"costs {_amount(abs(cost), settings)} {'more' if cost > 0 else 'less'} than the optimum, and loses "
        f"{as_text(abs(delay), 'hours')} {'more' if delay > 0 else 'fewer'} {settings.delay_unit} a year."
    )
    if settings.is_by_score:
        return f"The optimum would give {_moved_lots(scoring.optimum.lots, scored)}. This award {difference}"
    opening = f"The published formula of price and quality would give {_moved_lots(scored.lots, scoring.optimum)}."
    if scoring.best_plan is None:
        return f"{opening} No plan with those winners meets all the limits."
    return f"{opening} The best plan with those winners {difference}"


def basis(study: Study) -> str:
    """Return sentences on how many values in the bids the buyer replaced, and on costs that no bid states.

    The costs looked for are the yearly cost and the cost of a repair. Return "" if there is nothing to say.
    """
    lines = []
    if replaced := sum(each.value != CONFIRMED for each in study.adjustments):
        lines.append(f"The buyer has replaced {counted(replaced, 'figure')} in the bids.")
    by_parts = all(offer.lcc is None for offer in study.offers)
    absent = [name for name in ("annual_cost", "repair_cost") if not any(getattr(each, name) for each in study.offers)]
    if by_parts and absent:
        lines.append(f"No bid has a {' or a '.join(map(figure_name, absent))}, so that counts as 0 for all.")
    return " ".join(lines)


def _runner_up(reason: LotReason, settings: Settings, objective: str) -> dict[str, str]:
    """Return the table cells that name a lot's second-best bidder and say by how much the winner beats that bidder."""
    if reason.margin is None:
        return {"runner_up": "not settled" if reason.unproved else "none can win"}
    about = "at most " if "margin" in reason.unproved else ""
    return {
        "runner_up": reason.runner_up or "",
        "margin": about + margin_in_words(reason.margin, settings, objective, ""),
    }


def margin_in_words(margin: float, settings: Settings, objective: str, currency: str) -> str:
    """Format a winner's lead over the runner-up as failures a year, hours of delay a year, or money.

    The unit is that of `objective`, the quantity that the optimiser minimised.
    """
    if objective == "failure_rate":
        return f"{as_text(margin * settings.rate_factor * settings.operating_hours_per_year, 'hours')} failures a year"
    if objective == "delay_hours":
        return f"{as_text(margin, 'hours')} hours of delay a year"
    return money_in_words(margin, currency)


def _measured_on(objective: str) -> str:
    """Return the phrase ", with the cost of delay" if the minimised `objective` is total_cost, and otherwise ""."""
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
