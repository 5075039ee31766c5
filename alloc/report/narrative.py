"""Sentences that state the results in plain words."""

import math

from alloc.model.lai import MODELS
from alloc.report.tables.plans import choices_text
from alloc.report.tables.table import as_text, bound_as_text, money_in_words
from alloc.results.decisions import Assessment, Explanation, Risk
from alloc.results.operations import Monitoring
from alloc.results.plans import PROVER_NAMES, Plan
from alloc.results.tender import Comparison, Scoring
from alloc.study.names import counted
from alloc.study.settings import Settings
from alloc.study.types import BY_SCORE

LAI_CAVEAT = (
    "This study uses the lai rules, as the paper prints them. They understate failures in series and ignore repair. "
    "Use them to reproduce the paper, and the markov rules for a decision."
)
STOPPED_REPORT = "The work was stopped early, so this report is incomplete. Each part says what is missing or unproved."


def verdict(plan: Plan) -> str:
    """Return sentences that say what the plan was optimised for and whether it is proved optimal, or how nearly."""
    if plan.model is None:
        return "The plan as given. It is not claimed to be optimal."
    name, aim = MODELS[plan.model].title, MODELS[plan.model].aim
    if any(each.limit.startswith(BY_SCORE) for each in plan.limits):
        aim += ", for the winners that the published formula names"
    if plan.status == "optimal":
        return f"{name}: {aim}. Proved optimal {provers(plan)}."
    if not plan.gap:
        return f"{name}: {aim}. Stopped early: no plan is better on that, but a tie is NOT settled."
    gap = bound_as_text(plan.gap)
    return f"{name}: {aim}. Stopped early and NOT proved optimal: the best plan may be up to {gap} better."


def provers(plan: Plan) -> str:
    """Return a phrase naming each solver that proved the plan optimal, such as "by HiGHS and by ..."."""
    return " and ".join(f"by {PROVER_NAMES[method]}" for method in plan.proved_by)


def broken_limits(plan: Plan) -> list[str]:
    """Return a sentence for each limit that the plan breaks."""
    broken = [each.limit for each in plan.limits if not each.met]
    return [
        f"The model {plan.model} ignores {name}, and its plan breaks it." if plan.model else f"The plan breaks {name}."
        for name in broken
    ]


def unproved_reasons(explanation: Explanation) -> list[str]:
    """Return a caveat, as a list of one line, if the analysis of why offers win or lose is incomplete; or else [].

    The line says that the analysis was stopped early, or counts the offers for which some result, such as the price
    needed to win, is known only as a range.
    """
    count = sum(1 for offer in explanation.offers if offer.unproved)
    offers = f"{count:,} of {len(explanation.offers):,} offers have a range in place of some figure."
    if explanation.stopped:
        return [f"The work was stopped before all the reasons were found. {offers if count else ''}".strip()]
    return [f"{offers} `railalloc explain` finds them all exactly."] if count else []


def unproved_samples(risk: Risk) -> list[str]:
    """Return caveats on a Monte Carlo risk analysis, in which the plan is optimised again for each sample of rates.

    They count the samples that were left unsolved or not proved optimal, and say how far that could affect the results.
    """
    lines = []
    if risk.samples_solved < risk.samples:
        missing = bound_as_text(1 - risk.samples_solved / risk.samples)
        lines.append(
            f"The work was stopped with the model solved again in {risk.samples_solved:,} of the {risk.samples:,} "
            f"samples. The others could move the chance of being the optimum by at most {missing}."
        )
    elif risk.stopped:
        lines.append(f"The work was stopped early, with {risk.samples:,} samples.")
    if risk.samples_unproved:
        line = f"In {risk.samples_unproved:,} of the samples the search ended without a proof."
        lines.append(f"{line} Each plan found is within {bound_as_text(risk.gap)} of the best." if risk.gap else line)
    return lines


def reasons(explanation: Explanation, settings: Settings) -> list[str]:
    """Return lines on the limits that bind, on any tie for the optimum, and on what more money would buy."""
    binding = [limit.limit for limit in explanation.limits if limit.binding]
    lines = unproved_reasons(explanation)
    if binding:
        lines.append(f"Limits that bind: {'; '.join(binding)}. The optimum would be better without any one of them.")
    elif not explanation.stopped and all(limit.binding is not None for limit in explanation.limits):
        lines.append("No single limit binds." if explanation.limits else "The model has no limit to meet.")
    if tied := [offer.component for offer in explanation.offers if offer.selected and offer.margin == 0]:
        lines.append(
            f"Another plan is as good on the model's objective with a different offer for: {', '.join(tied[:8])}."
        )
    if step := explanation.next_step:
        saved = -step.extra_delay_hours
        name = "The next step" if explanation.next_step_proved else "The cheapest next step found"
        line = f"{name} costs {money_in_words(step.extra_lcc, settings.currency)} more"
        if saved > 0:
            line += f" and saves {as_text(saved, 'hours')} {settings.delay_unit} a year"
            if step.extra_lcc > 0:
                pays = money_in_words(step.extra_lcc / saved / settings.annuity, settings.currency)
                line += f", which pays at a time value above {pays}"
        lines.append(f"{line}. It takes {choices_text(step.changes, 8)}.")
    elif explanation.next_step_proved:
        is_funded = bool(explanation.funding)
        lines.append(
            "Within the yearly funding, no dearer plan is better."
            if is_funded
            else "No more money can improve on this plan."
        )
    return lines


def risk_summary(risk: Risk, settings: Settings) -> list[str]:
    """Return sentences that summarise a Monte Carlo analysis of the plan under uncertain failure rates.

    They end with caveats on any samples whose optimisation was left unsolved or was not proved optimal.
    """
    return _risk_findings(risk, settings) + unproved_samples(risk)


def _risk_findings(risk: Risk, settings: Settings) -> list[str]:
    """Return sentences on how the plan's yearly delay varies over Monte Carlo samples of the failure rates.

    If there are limits on delay or reliability, they also say how often the plan meets them, and which is the cheapest
    plan found that meets them with the required confidence.
    """
    low, high = (as_text(end, "hours") for end in (risk.delay_hours.low, risk.delay_hours.high))
    level = f"{100 * risk.confidence:.4g}%"
    spread = (
        f"With the rates uncertain, {level} of samples have from {low} to {high} {settings.delay_unit} of delay a year."
    )
    if risk.limits_probability is None:
        return [spread]
    if risk.floor_probability is not None:
        spread += f" The plan meets the service floor in {risk.floor_probability:.1%} of samples."
    if risk.floor_probability != risk.limits_probability:
        spread += f" It meets all the limits on delay and reliability together in {risk.limits_probability:.1%}."
    safe, aim = risk.safe_plan, f"meets those limits with {level} confidence"
    if safe is None:
        return [spread, f"No plan was found{' before the stop' if risk.stopped else ''} that {aim}."]
    checked = f"{safe.limits_probability:.1%} of {safe.fresh_samples:,} fresh samples"
    if not safe.changes:
        return [spread, f"It is also the cheapest plan found that {aim} ({checked})."]
    cost = f"{money_in_words(abs(safe.extra_lcc), settings.currency)} {'more' if safe.extra_lcc >= 0 else 'less'}"
    if not safe.within_budget:
        cost += ", which is over the budget"
    found = f"The cheapest plan found that {aim} costs {cost}, and met them in {checked}."
    return [spread, f"{found} It takes {choices_text(safe.changes, 20)}."]


def score_summary(scoring: Scoring, settings: Settings) -> list[str]:
    """Return sentences on how the winners under the tender's price-quality formula compare with the best plans.

    They say whether another plan beats that award on both cost and delay, and how it differs from the optimiser's plan.
    """
    standing, lines = scoring.standing, []

    def amount(figure: float) -> str:
        return money_in_words(abs(figure), settings.currency)

    def hours(figure: float) -> str:
        return f"{as_text(abs(figure), 'hours')} {settings.delay_unit} a year"

    if standing.on_front:
        lines.append("The award by score is on the front: no plan beats it on both cost and delay.")
    elif standing.lcc_saving or standing.delay_saving_hours:
        lines.append("The award by score is off the front.")
        if standing.lcc_saving:
            lines.append(f"Another plan has no more delay for {amount(standing.lcc_saving)} less.")
        if standing.delay_saving_hours:
            lines.append(f"For no more money, another plan saves {hours(standing.delay_saving_hours)}.")
    else:
        lines.append("The award by score is off the front, because it breaks a limit that the front obeys.")
    if standing.extra_lcc == standing.extra_delay_hours == 0:
        lines.append("It is the optimum.")
    elif standing.extra_lcc is not None and standing.extra_delay_hours is not None:
        cost = f"{amount(standing.extra_lcc)} {'more' if standing.extra_lcc > 0 else 'less'}"
        lost = f"{hours(standing.extra_delay_hours)} {'more' if standing.extra_delay_hours > 0 else 'less'}"
        cost = cost if standing.extra_lcc else "the same"
        lost = lost if standing.extra_delay_hours else "as much time"
        lines.append(f"Against the optimum it costs {cost}, and loses {lost}.")
        if extra := standing.extra_total_cost:
            lines.append(f"With the cost of delay, it {'gives up' if extra > 0 else 'saves'} {amount(extra)}.")
    return lines


def monitor_verdict(result: Monitoring) -> str:
    """Return the words that say whether a monitored period is within the passenger limits."""
    if result.compliant is None:
        return "There is nothing to judge the period by. Set a passenger limit, such as max_delay_probability."
    unjudged = [each.measure for each in result.scores if each.met is None]
    rest = f" No limit is set on {' or '.join(unjudged)}." if unjudged else ""
    return f"The period is {'within' if result.compliant else 'OVER'} its allowance.{rest}"


def rider_sentence(assessment: Assessment) -> str:
    """Return a sentence on how often a trip is delayed, and how many minutes a daily rider loses in a year."""
    chance, minutes = assessment.delay_probability, as_text(assessment.rider_minutes_per_year, "hours")
    if math.isnan(chance):
        return f"A daily rider would lose {minutes} minutes a year."
    trips = f"One trip in {1 / chance:,.0f}" if 0 < chance < 0.5 else f"{chance:.0%} of trips"
    return f"{trips} would be delayed, and a daily rider would lose {minutes} minutes a year."


def passenger_summary(assessment: Assessment) -> str:
    """Return sentences on the delay to riders, and on whether the plan meets the passenger limits."""
    text = rider_sentence(assessment)
    if broken := ", ".join(limit.limit for limit in assessment.limits if not limit.met):
        return f"{text} The plan FAILS the specification: {broken}."
    verdict = "The plan meets the passenger specification" if assessment.limits else "No limit is set to judge that by"
    return f"{text} {verdict}."


def comparison_summary(comparison: Comparison) -> str:
    """Return a sentence on how many offers changed between two rounds of bids, and whether the award did."""
    moved = f"changes for {counted(len(comparison.changes), 'component')}" if comparison.changes else "stands"
    return f"{counted(len(comparison.changed_offers), 'offer')} changed, and the award {moved}."
