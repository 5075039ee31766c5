"""Compares the failure rates that suppliers promised with the failures in a log."""

import calendar
import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from scipy.special import gammaincc, gammainccinv, gammaincinv, ndtri

from alloc.pricing.entries import Entry, unit_of
from alloc.pricing.evaluation import Evaluation
from alloc.results.contract import Month, SupplierRecord, Tracked, Tracking
from alloc.results.inputs import Incident
from alloc.study.settings import STATED
from alloc.study.types import DAYS_IN_YEAR, Study
from reliability.evidence.belief import chance_of_at_least

MET, MISSED, UNDECIDED = "met", "missed", "undecided"
FEWEST_FOR_A_TREND = 5
SHORTEST_TREND_DAYS = 28
MOST_MONTHS = 600
FEWEST_TO_SHOW_A_PERIOD = 10
"""The fewest dated failures from which the length of a log's period is judged.

That many failures seldom fall within less than half of the period that they came from.
"""
FEWEST_TO_DOUBT_SERVICE = 3
"""The fewest expected failures at which a component with none in the log may not have been in service."""
MOST_NAMED = 8


def track_log(
    plan: Evaluation, log: Sequence[Incident], hours: float, confidence: float, in_service: Mapping[str, float]
) -> Tracking:
    """Compare the failures logged in `hours` of operation with the promised rates, by component and supplier.

    Each incident's cause must be a component. Copies from different offers are judged together, since a log does not
    tell them apart. `in_service` has the hours of each component that ran; the others are not judged. A component that
    was installed during the log is judged only from the start of its install year.
    """
    study = replace(plan.menu.study, settings=replace(plan.menu.study.settings, rate_basis=STATED))  # the promises
    period = _months_touched(log)
    bought = {name: entry for name, entry in plan.entries.items() if in_service.get(name) and not entry.offer.existing}
    months = {name: _months_in_service(study, entry, period) for name, entry in bought.items()}
    entries = {name: entry for name, entry in bought.items() if months[name] or not period}
    strays = [incident.cause for incident in log if incident.cause not in entries]
    logged: dict[str, list[Incident]] = {name: [] for name in entries}
    for incident in log:
        if incident.cause in entries and (not incident.date or _month_number(incident.date) in months[incident.cause]):
            logged[incident.cause].append(incident)
    later = [name for name in entries if months[name] != period]
    prorated = {name: hours * _days(months[name]) / _days(period) for name in later if in_service[name] == hours}
    own_hours = {**in_service, **prorated}
    components = [_tracked(study, entry, logged[name], own_hours[name], confidence) for name, entry in entries.items()]
    counted = [incident for own in logged.values() for incident in own]
    expected = [(each.expected_failures, months[each.component]) for each in components]
    throughout = [name for name in entries if own_hours[name] == hours]
    return Tracking(
        hours=hours,
        confidence=confidence,
        components=tuple(components),
        suppliers=tuple(_supplier_records(components, confidence)),
        months=tuple(_months(counted, period, expected)),
        trend=None if later else _trend(counted, confidence),
        warnings=(
            *_period_warnings(study, log, hours),
            *_promise_warnings(entries.values()),
            *_installation_warnings(entries, later, [] if period and study.settings.start_year else throughout),
            *_service_warnings(components, strays),
        ),
    )


def _months_in_service(study: Study, entry: Entry, period: range) -> range:
    """Return those months of a log's `period` that are not before the calendar year in which `entry` is installed."""
    if not (entry.date and study.settings.start_year):
        return period
    return range(max(period.start, 12 * study.settings.year_of(entry.date)), period.stop)


def _tracked(study: Study, entry: Entry, log: list[Incident], hours: float, confidence: float) -> Tracked:
    """Compare the logged failures of one component that count against its supplier with the promised rate.

    The bounds on the MTBF are the one-sided chi-squared bounds for a test that ends at a set time.
    """
    unit_hours = entry.running * hours
    expected = hours * sum(float(unit_of(study, line).failures.rate) * line.running for line in entry.lines)
    chargeable = [incident for incident in log if incident.is_chargeable]
    failures = _count(chargeable)
    delays = [incident.minutes for incident in chargeable if incident.minutes is not None]
    price = study.settings.damages_per_failure
    return Tracked(
        component=entry.offer.component,
        alternative=" + ".join(line.offer.alternative for line in entry.lines),
        supplier=" + ".join(sorted(filter(None, entry.suppliers))) or None,
        failures=failures,
        expected_failures=expected,
        verdict=_verdict(failures, expected, confidence),
        damages=None if price is None else price * max(0.0, failures - expected),
        other_failures=_count(log) - failures,
        delay_minutes=sum(delays) if delays else None,
        unit_hours=unit_hours,
        promised_mtbf_hours=unit_hours / expected if expected else None,
        observed_mtbf_hours=unit_hours / failures if failures else None,
        mtbf_low=unit_hours / float(gammainccinv(failures + 1, 1 - confidence)),
        mtbf_high=unit_hours / float(gammaincinv(failures, 1 - confidence)) if failures else None,
        is_mixed=len(entry.lines) > 1,
    )


def _count(log: Sequence[Incident]) -> int:
    return sum(incident.number for incident in log)


def _verdict(failures: int, expected: float, confidence: float) -> str:
    """Return whether a promised failure rate is met, missed or undecided, given the failures `expected` at it.

    The verdict rests on the Poisson probabilities of at least, and of at most, the failures seen.
    """
    chance_of_so_few = gammaincc(failures + 1, expected)
    if chance_of_at_least(failures, expected) <= 1 - confidence:
        return MISSED
    return MET if chance_of_so_few <= 1 - confidence else UNDECIDED


def _supplier_records(components: Sequence[Tracked], confidence: float) -> Iterator[SupplierRecord]:
    for supplier in dict.fromkeys(each.supplier for each in components):
        own = [each for each in components if each.supplier == supplier]
        failures = sum(each.failures for each in own)
        expected = sum(each.expected_failures for each in own)
        damages = [each.damages for each in own if each.damages is not None]
        verdict = _verdict(failures, expected, confidence)
        yield SupplierRecord(supplier, failures, expected, verdict, sum(damages) if damages else None)


def _dates(log: Sequence[Incident]) -> list[date]:
    return sorted(incident.date for incident in log if incident.date)


def _month_number(day: date) -> int:
    """Return the number of whole months from January of year 0 to a date."""
    return 12 * day.year + day.month - 1


def _days_in(month: int) -> int:
    year, months_before = divmod(month, 12)
    return calendar.monthrange(year, months_before + 1)[1]


def _days(months: range) -> int:
    return sum(map(_days_in, months))


def _months_touched(log: Sequence[Incident]) -> range:
    """Return the months, as `_month_number` counts them, from the log's first date to its last."""
    dates = _dates(log)
    return range(_month_number(dates[0]), _month_number(dates[-1]) + 1) if dates else range(0)


def _months(log: Sequence[Incident], period: range, expected: Sequence[tuple[float, range]]) -> Iterator[Month]:
    """Yield, for each month of a log's `period`, the failures that count against suppliers and the number expected.

    `expected` has each component's expected failures, with its months in service, among which they are shared by days.
    Nothing is yielded if there are more than MOST_MONTHS months.
    """
    if len(period) > MOST_MONTHS:
        return
    failures = Counter[int]()
    for incident in log:
        if incident.date and incident.is_chargeable:
            failures[_month_number(incident.date)] += incident.number
    a_day = [(count / _days(months), months) for count, months in expected if months]
    for month in period:
        in_month = _days_in(month) * sum(count for count, months in a_day if month in months)
        yield Month(f"{month // 12}-{month % 12 + 1:02}", failures[month], in_month)


def _trend(log: Sequence[Incident], confidence: float) -> str | None:
    """Return "rising", "falling" or "steady" by Laplace's test, or None if the log's dates cannot show a trend.

    At a constant rate, the failures between the first and the last fall evenly between those two. The test therefore
    holds wherever in a month the log starts or ends.
    """
    dated = [(each.date.toordinal(), each.number) for each in log if each.date and each.is_chargeable]
    count = sum(number for _, number in dated)
    if count < FEWEST_FOR_A_TREND or len(_months_touched(log)) > MOST_MONTHS:
        return None
    first = min(day for day, _ in dated)
    length = max(day for day, _ in dated) - first
    if length < SHORTEST_TREND_DAYS:
        return None
    if any(number != 1 for _, number in dated):
        score = _grouped_score(dated)
    else:  # the first and the last failure lie at −½ and ½ and cancel, so the test is on count − 2 failures
        score = sum((day - first) / length - 0.5 for day, _ in dated) * math.sqrt(12 / (count - 2))
    if abs(score) < ndtri((1 + confidence) / 2):
        return "steady"
    return "rising" if score > 0 else "falling"


def _grouped_score(dated: list[tuple[int, int]]) -> float:
    """Return the statistic of Laplace's trend test for failures that are counted by period, such as by month.

    `dated` holds (day number, failures), where the day stands for its whole period. The periods are equal and follow
    one another: whole months if no two dates share one, and otherwise the longest count of days that divides every gap.
    At a constant rate, a failure is as likely to fall in one as in another. A positive result suggests a rising rate.
    """
    months = {day: _month_number(date.fromordinal(day)) for day, _ in dated}
    is_monthly = len(set(months.values())) == len(months)
    marks = [months[day] if is_monthly else day for day, _ in dated]
    first = min(marks)
    step = math.gcd(*(mark - first for mark in marks)) or 1
    periods, count = (max(marks) - first) // step + 1, sum(number for _, number in dated)
    total = sum((mark - first) / step * number for mark, (_, number) in zip(marks, dated, strict=True))
    return (total - count * (periods - 1) / 2) / math.sqrt(count * (periods**2 - 1) / 12) if periods > 1 else 0.0


def _period_warnings(study: Study, log: Sequence[Incident], hours: float) -> Iterator[str]:
    """Yield a warning if the log is empty, or if its dates do not fit the operating `hours`.

    Every verdict rests on the hours, and the log's dates are the only check on them.
    """
    if not log:
        yield "The log has no failure at all. The verdicts hold only if it is complete."
    dates = _dates(log)
    if not dates:
        return
    hours_a_day = study.settings.operating_hours_per_year / DAYS_IN_YEAR
    between = hours_a_day * (dates[-1] - dates[0]).days
    in_whole_months = hours_a_day * _days(_months_touched(log))
    period = f"The log runs from {dates[0]} to {dates[-1]}, about {between + hours_a_day:,.0f} operating hours"
    if between > 1.25 * hours + hours_a_day:
        yield f"{period}, but --hours is {hours:,.0f}. Check both: too few hours count against the suppliers."
    elif hours > 2 * in_whole_months and len(dates) >= FEWEST_TO_SHOW_A_PERIOD:
        yield f"{period}, but --hours is {hours:,.0f}. Give the line's hours, not the sum over its units."


def _promise_warnings(entries: Collection[Entry]) -> Iterator[str]:
    """Yield warnings on components whose promised failure rate cannot be checked fairly against a failure log.

    One is for redundant copies bought from different offers, which the log does not tell apart. The other is for
    equipment that wears out, which fails less while it is new.
    """
    if mixed := [entry.offer.component for entry in entries if len(entry.lines) > 1]:
        yield f"Mixed copies are judged together, and give no evidence of any one offer: {_listed(mixed)}."
    wearing = [line.offer.component for entry in entries for line in entry.lines if (line.offer.weibull_shape or 1) > 1]
    if wearing:
        yield (
            "Where units wear out, the promise is their mean rate over a life or between overhauls. "
            f"New ones fail less, so an early log flatters them: {_listed(wearing)}."
        )


def _installation_warnings(entries: Mapping[str, Entry], later: list[str], undated: list[str]) -> Iterator[str]:
    """Yield warnings on the components that the plan installs after the start.

    Those in `later` were installed during the log. Those in `undated` are judged on all of the log's hours, since the
    log has no dates or the study has no calendar years.
    """
    if later:
        yield (
            "These are judged from 1 January of their install year. Unless the plan gives their hours, they have that "
            f"share of the log's hours: {_listed(later)}."
        )
    if unsure := [name for name in undated if entries[name].date]:
        yield (
            "These may be newer than the log. If so, give their hours in the plan, and take the failures of the "
            f"equipment that they replaced out of the log: {_listed(unsure)}."
        )


def _service_warnings(components: Sequence[Tracked], strays: Sequence[str]) -> Iterator[str]:
    """Yield warnings where the failure log and the purchase plan seem to disagree on what was in service.

    `strays` have logged failures, but are not in service in the plan. A component that the log never names, though
    several failures were expected, may not yet have been in service.
    """
    if strays:
        yield f"The plan has nothing new in service for these, so their failures are not counted: {_listed(strays)}."
    silent = (each for each in components if not each.failures and not each.other_failures)
    if unheard := [each.component for each in silent if each.expected_failures >= FEWEST_TO_DOUBT_SERVICE]:
        yield f"The log never names {_listed(unheard)}. Leave out of the plan any that was not yet in service."


def _listed(names: Sequence[str]) -> str:
    """Join the first few distinct names for a message."""
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:MOST_NAMED]) + (" and others" if len(distinct) > MOST_NAMED else "")
