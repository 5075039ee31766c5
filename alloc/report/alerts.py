"""The warnings on the first page of a report: what could make the recommendation wrong, in a board's words."""

import re
from collections.abc import Iterator, Sequence

from alloc.report.beliefs import doubts_on_winners
from alloc.report.queries import fault_of, figure_name
from alloc.report.tables.places import WARNING_REMARK
from alloc.report.tables.plans import PLAIN_LIMITS
from alloc.report.tables.table import as_text
from alloc.results.decisions import Explanation, ReportData, SwitchingValue
from alloc.results.plans import Plan
from alloc.study.delay_rules import are_all_delays_stated
from alloc.study.names import counted
from alloc.study.query_kinds import ANSWER_OUTDATED, CONTRADICTED, UNSUPPORTED
from alloc.study.settings import LAI
from alloc.study.types import Query, Study

MOST_ALERTS = 3
TRIED = {CONTRADICTED: "With the records counted", UNSUPPORTED: "At the rates of the rivals that give records"}
"""The words for what was tried in weighing a query on evidence, by the kind of query."""
CLOSE_WITHIN = 0.1
"""The first page warns if changing an assumption by at most this fraction would change a winner."""
CELL = re.compile(r"\S*![A-Z]+\d+")
OF_AN_ELEMENT = re.compile(r'(?:min|max)_\w+ of "(.+)"')
LAI_CAVEAT = (
    "This study follows a published paper's simpler rules, which understate failures. Do not decide on it alone."
)


def plan_alerts(plan: Plan, study: Study) -> list[str]:
    """Return a warning for each thing that could make the recommended purchase wrong.

    The warnings cover use of Lai's simplified reliability model, disagreement between solvers, broken limits, offers
    that the buyer forced in or banned, doubts on a Delay table, ties, doubts about bids that affect who wins, and input
    that may have been misread.
    """
    broken = broken_limits(plan)
    misread = [f"A figure may be misread. {_without_cells(question)}" for question in study.questions]
    lines = [LAI_CAVEAT] if study.settings.rules == LAI else []
    lines += plan.warnings
    lines += [f"The way of choosing that was asked for ignores {name}, and this plan breaks it." for name in broken]
    lines += _fixed_and_banned(study)
    lines += _doubts_on_delay_table(study)
    lines += _first_few(ties_in_words(plan))
    return lines + _first_few(list(decisive_queries(plan.queries))) + _first_few(misread)


def report_alerts(report: ReportData) -> list[str]:
    """Return all the warnings of a report's first page: on the plan, on its winners' evidence and on close calls."""
    doubts = list(doubts_on_winners(report.plan, report.study, report.explanation.lots))
    return [*plan_alerts(report.plan, report.study), *_first_few(doubts), *close_calls(report.explanation)]


def close_calls(explanation: Explanation) -> Iterator[str]:
    """Yield warnings where a small change in an assumption alters a winner, or leaves no plan within the limits.

    A change is small if it is at most the fraction CLOSE_WITHIN of the assumed value.
    """
    values = explanation.switching_values
    for result, phrases in (
        ("no plan meets the limits", [_small_change(each, each.no_plan_below, each.no_plan_above) for each in values]),
        ("a winner changes", [_small_change(each, each.low, each.high) for each in values]),
    ):
        if any(phrases):
            yield f"A close call: {', or '.join(filter(None, phrases))}, {result}."


def _small_change(assumption: SwitchingValue, *ends: float | None) -> str:
    """Return a phrase that sets an assumption to the nearest of the values `ends`, or "" if none is close."""
    value = assumption.value
    close = [end for end in ends if end is not None and abs(end - value) <= CLOSE_WITHIN * value]
    if not close:
        return ""
    nearest, is_share = min(close, key=lambda end: abs(end - value)), assumption.setting == "discount_rate"
    shown = [f"{100 * x:.3g}%" if is_share else as_text(float(f"{x:.4g}"), "number") for x in (nearest, value)]
    name = assumption.setting.replace("exchange_rate_", "exchange rate for ").replace("_", " ")
    return f"with the {name} at about {shown[0]} in place of {shown[1]}"


def ties_in_words(plan: Plan) -> list[str]:
    """Return a sentence for each lot, or component in no lot, that another supplier could win equally well."""
    return [
        f"{each.lot} is a tie between {' and '.join(each.suppliers)}. The plan shown goes by their names."
        for each in plan.ties
    ]


def decisive_queries(queries: Sequence[Query]) -> Iterator[str]:
    """Yield a sentence for each supplier whose bid has doubtful values that, if corrected, would change who wins.

    Last come counts of the buyer's corrections that are unused because the bids have since changed, and of the doubts
    whose effect on the award was not worked out, if there are any.
    """
    decisive = [each for each in queries if each.is_decisive]
    for supplier in dict.fromkeys(each.supplier for each in decisive):
        own = [each for each in decisive if each.supplier == supplier]
        first = next((each for each in own if each.changes_award), own[0])
        others = f", with {len(own) - 1} more like it" if len(own) > 1 else ""
        tried = TRIED.get(first.kind, "With the bids made alike")
        yield f"The award depends on a query: {fault_of(first)}{others}. {tried}, another plan wins."
    if outdated := sum(each.kind == ANSWER_OUTDATED for each in queries):
        yield f"Answers that are not used, because the bids have changed since they were given: {outdated:,}."
    queries = [each for each in queries if each.kind != ANSWER_OUTDATED]
    if unweighed := sum(each.changes_award is None for each in queries):
        yield f"Queries that were not weighed, and may change the award: {unweighed:,} of {len(queries):,}."


def _doubts_on_delay_table(study: Study) -> list[str]:
    """Return a sentence if the study's Delay table prices nothing, or came with warnings, in a list; or else []."""
    if not study.delay_table:
        return []
    if are_all_delays_stated(study):
        return ["The table of delays by place is not used, since every component has a stated delay per failure."]
    if warnings := sum(each.startswith(WARNING_REMARK) for each in study.delay_table_remarks):
        return [f"The simulation of the delays gave {counted(warnings, 'warning')}. See Passengers in the report."]
    return []


def _fixed_and_banned(study: Study) -> list[str]:
    """Return a sentence on the suppliers and offers that the buyer has imposed or banned, in a list, or [].

    The plan is proved optimal only among the offers that the buyer allows, so the board that approves it must be told.
    """
    supplier_of = {offer.key: offer.supplier for offer in study.equipment}
    on_suppliers = (each.written_as for each in study.constraints if each.rule == "ban")
    parts = [
        each.replace("fix_supplier", "fixed", 1).replace("ban_supplier", "ruled out", 1)
        for each in on_suppliers
        if each.startswith(("fix_supplier", "ban_supplier"))
    ]
    on_offers = [each for each in study.constraints if not each.written_as]
    for rule, verb in (("fix", "fixed"), ("ban", "ruled out")):
        offers = dict.fromkeys(key for each in on_offers if each.rule == rule for key in each.offers)
        suppliers = sorted({name for key in offers if (name := supplier_of.get(key))})
        source = ", ".join(suppliers) if len(suppliers) <= MOST_ALERTS else counted(len(suppliers), "supplier")
        if offers:
            parts.append(f"{verb} {counted(len(offers), 'offer')}{f' from {source}' if source else ''}")
    return [f"The choice was not free: the buyer has {' and '.join(parts)}."] if parts else []


def broken_limits(plan: Plan) -> list[str]:
    """Return the names of the limits that the plan breaks, in plain words and without repeats."""
    return list(dict.fromkeys(plain_limit(each.limit) for each in plan.limits if not each.met))


def plain_limit(limit: str) -> str:
    """Return a limit's name in words, such as "the limit on MTBF" for min_mtbf_hours."""
    if of_element := OF_AN_ELEMENT.fullmatch(limit):
        return f"a requirement on {of_element[1]}"
    if limit.startswith(("min_", "max_")) and " " not in limit:
        return PLAIN_LIMITS.get(limit, f"the limit on {figure_name(limit[4:])}")
    return PLAIN_LIMITS.get(limit, "a requirement")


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
