"""The results in plain words."""

from collections import Counter

from alloc.report.plan_tables import MODEL_NAMES, choices_text
from alloc.report.table import as_text, bound_as_text, money_in_words
from alloc.results.decisions import Assessment, Explanation, Risk
from alloc.results.plans import Plan
from alloc.study.settings import Settings

LAI_CAVEAT = (
    "This study uses the lai rules, as the paper prints them. They understate failures in series and ignore repair. "
    "Use them to reproduce the paper, and the markov rules for a decision."
)


def verdict(plan: Plan) -> str:
    if plan.model is None:
        return "The plan as given. It is not claimed to be optimal."
    name, aim = MODEL_NAMES[plan.model]
    if plan.status == "optimal":
        return f"{name}: {aim}. Proved optimal."
    return f"{name}: {aim}. Stopped early and NOT proved optimal: the best plan may be up to {bound_as_text(plan.gap or 0)} better."


def broken_limits(plan: Plan) -> list[str]:
    broken = [each.limit for each in plan.limits if not each.met]
    return [
        f"The model {plan.model} ignores {name}, and its plan breaks it." if plan.model else f"The plan breaks {name}."
        for name in broken
    ]


def recommendation(plan: Plan, settings: Settings) -> list[str]:
    def amount(figure: float) -> str:
        return money_in_words(figure, settings.currency)

    suppliers = Counter(each.supplier for each in plan.selection if each.supplier)
    bought = f"the {len(plan.selection)} offers of this plan" if len(plan.selection) > 1 else "the offer of this plan"
    source = f", from {len(suppliers)} supplier{'s' * (len(suppliers) > 1)}," * bool(suppliers)
    under = (
        ""
        if settings.budget is None
        else f", {amount(abs(settings.budget - plan.lcc))} {'under' if plan.lcc <= settings.budget * (1 + 1e-12) else 'OVER'} the budget"
    )
    service = f"Failures would cost {as_text(plan.delay_hours, 'hours')} train-hours a year"
    if plan.service_reliability is not None:
        service += f", a service reliability of {as_text(plan.service_reliability, 'reliability')}"
    if settings.min_service_reliability is not None:
        service += f" against a floor of {100 * settings.min_service_reliability:.10g}%"
    return [
        f"Buy {bought}{source} for {amount(plan.lcc)} over {settings.horizon_years} years{under}. {service}.",
        f"At the stated failure rates it is proved to have {MODEL_NAMES[plan.model or 'im'][1]}.",
    ]


def reasons(explanation: Explanation, settings: Settings) -> list[str]:
    binding = [limit.limit for limit in explanation.limits if limit.binding]
    lines = [
        f"Limits that bind: {'; '.join(binding)}. The optimum would be better without any one of them."
        if binding
        else "No single limit binds."
    ]
    if tied := [offer.component for offer in explanation.offers if offer.selected and offer.margin == 0]:
        lines.append(
            f"Another plan is as good on the model's objective with a different offer for: {', '.join(tied[:8])}."
        )
    if step := explanation.next_step:
        saved = -step.extra_delay_hours
        line = f"The next step costs {money_in_words(step.extra_lcc, settings.currency)} more"
        if saved > 0:
            line += f" and saves {as_text(saved, 'hours')} train-hours a year"
            if step.extra_lcc > 0:
                line += f", which pays at a time value above {money_in_words(step.extra_lcc / saved / settings.annuity, settings.currency)}"
        lines.append(f"{line}. It takes {choices_text(step.changes[:8])}{' and more' * (len(step.changes) > 8)}.")
    else:
        lines.append("No more money can improve on this plan.")
    return lines


def risk_summary(risk: Risk, settings: Settings) -> list[str]:
    low, high = (as_text(end, "hours") for end in (risk.delay_hours.low, risk.delay_hours.high))
    lines = [
        f"With the rates uncertain, yearly delay lies between {low} and {high} train-hours in {risk.confidence:.0%} of samples."
    ]
    if risk.floor_probability is not None:
        lines[0] += f" The plan meets the service floor in {risk.floor_probability:.0%} of them."
        safe, aim = risk.safe_plan, f"meets the floor with {100 * risk.confidence:.4g}% confidence"
        if safe is None:
            lines.append(f"No plan was found that {aim}.")
        elif not safe.changes:
            lines.append(
                f"It is also the cheapest plan found that {aim} ({safe.floor_probability:.1%} of {safe.fresh_samples:,} fresh samples)."
            )
        else:
            lines.append(
                f"The cheapest plan found that {aim} costs {money_in_words(abs(safe.extra_lcc), settings.currency)} "
                f"{'more' if safe.extra_lcc >= 0 else 'less'}{'' if safe.within_budget else ', which is over the budget'}, and met it in "
                f"{safe.floor_probability:.1%} of {safe.fresh_samples:,} fresh samples. It takes {choices_text(safe.changes[:20])}{' and more' * (len(safe.changes) > 20)}."
            )
    return lines


def passenger_summary(assessment: Assessment) -> str:
    chance = (
        f"One trip in {1 / assessment.delay_probability:,.0f}"
        if 0 < assessment.delay_probability < 0.5
        else f"{assessment.delay_probability:.0%} of trips"
    )
    text = f"{chance} would be delayed, and a daily rider would lose {as_text(assessment.rider_minutes_per_year, 'hours')} minutes a year."
    broken = ", ".join(limit.limit for limit in assessment.limits if not limit.met)
    if not assessment.limits:
        return f"{text} No passenger limit is set."
    return (
        f"{text} The plan FAILS the specification: {broken}."
        if broken
        else f"{text} The plan meets the passenger specification."
    )
