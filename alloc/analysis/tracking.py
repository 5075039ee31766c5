"""What was promised against what the log shows."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from scipy.special import gammainc, gammaincc, gammainccinv, gammaincinv, ndtri

from alloc.pricing.entries import Entry, unit_of
from alloc.pricing.evaluation import Evaluation
from alloc.results.contract import Month, SupplierRecord, Tracked, Tracking
from alloc.results.inputs import Incident

FEWEST_FOR_A_TREND = 5
MOST_MONTHS = 600


def track_log(plan: Evaluation, log: Sequence[Incident], hours: float, confidence: float) -> Tracking:
    """Each incident's cause is a component. Mixed copies are one line, since a log does not tell them apart."""
    logged: dict[str, list[Incident]] = {name: [] for name in plan.entries}
    for incident in log:
        logged[incident.cause].append(incident)
    components = tuple(_tracked(plan, entry, logged[name], hours, confidence) for name, entry in plan.entries.items())
    suppliers = []
    for supplier in dict.fromkeys(each.supplier for each in components):
        own = [each for each in components if each.supplier == supplier]
        failures, expected = sum(each.failures for each in own), sum(each.expected_failures for each in own)
        damages = None if own[0].damages is None else sum(each.damages or 0.0 for each in own)
        suppliers.append(
            SupplierRecord(supplier, failures, expected, _verdict(failures, expected, confidence), damages)
        )
    dated = [(each.date, each.number) for each in log if each.date and each.is_chargeable]
    span = [each.date for each in log if each.date]
    months = tuple(_months(dated, span, sum(each.expected_failures for each in components))) if span else ()
    return Tracking(hours, confidence, components, tuple(suppliers), months, _trend(dated, span, confidence))


def _tracked(plan: Evaluation, entry: Entry, log: list[Incident], hours: float, confidence: float) -> Tracked:
    study, unit_hours = plan.menu.study, entry.running * hours
    expected = hours * sum(float(unit_of(study, line).failures.rate) * line.running for line in entry.lines)
    failures, price = sum(each.number for each in log if each.is_chargeable), study.settings.damages_per_failure
    delays = [each.minutes for each in log if each.is_chargeable and each.minutes is not None]
    return Tracked(
        component=entry.offer.component,
        alternative=" + ".join(line.offer.alternative for line in entry.lines),
        supplier=" + ".join(sorted(filter(None, entry.suppliers))) or None,
        failures=failures,
        expected_failures=expected,
        verdict=_verdict(failures, expected, confidence),
        damages=None if price is None else price * max(0.0, failures - expected),
        other_failures=sum(each.number for each in log) - failures,
        delay_minutes=sum(delays) if delays else None,
        unit_hours=unit_hours,
        promised_mtbf_hours=unit_hours / expected if expected else None,
        observed_mtbf_hours=unit_hours / failures if failures else None,
        mtbf_low=unit_hours / float(gammainccinv(failures + 1, 1 - confidence)),
        mtbf_high=unit_hours / float(gammaincinv(failures, 1 - confidence)) if failures else None,
    )


def _verdict(failures: int, expected: float, confidence: float) -> str:
    """By the chance of so many failures, or of so few, at the promised rate."""
    if failures and gammainc(failures, expected) <= 1 - confidence:
        return "missed"
    return "met" if gammaincc(failures + 1, expected) <= 1 - confidence else "undecided"


def _number(day: date) -> int:
    return 12 * day.year + day.month - 1


def _first_day(month: int) -> int:
    return date(month // 12, month % 12 + 1, 1).toordinal()


def _months(dated: list[tuple[date, int]], span: list[date], expected: float) -> Iterator[Month]:
    """The log is taken to cover its first and last months whole, and to run evenly."""
    first, last, counts = _number(min(span)), _number(max(span)), Counter[int]()
    for day, number in dated:
        counts[_number(day)] += number
    for month in range(first, last + 1) if last - first < MOST_MONTHS else ():
        share = (_first_day(month + 1) - _first_day(month)) / (_first_day(last + 1) - _first_day(first))
        yield Month(f"{month // 12}-{month % 12 + 1:02}", counts[month], expected * share)


def _trend(dated: list[tuple[date, int]], span: list[date], confidence: float) -> str | None:
    """Laplace's test: whether the failures' mean date is off the middle of the months covered."""
    count = sum(number for _, number in dated)
    if count < FEWEST_FOR_A_TREND or not 2 <= _number(max(span)) - _number(min(span)) < MOST_MONTHS:
        return None
    start, end = _first_day(_number(min(span))), _first_day(_number(max(span)) + 1)
    mean = sum((day.toordinal() + 0.5 - start) * number for day, number in dated) / count / (end - start)
    score = (mean - 0.5) * math.sqrt(12 * count)
    return "steady" if abs(score) < ndtri((1 + confidence) / 2) else "rising" if score > 0 else "falling"
