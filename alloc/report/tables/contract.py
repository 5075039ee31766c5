"""The tables and words of targets, demonstration tests and contract reviews."""

from alloc.report.tables.plans import measures, money
from alloc.report.tables.table import Table, as_text, money_in_words
from alloc.results.contract import Apportionment, Demonstration, Tracking
from alloc.study.names import counted
from alloc.study.settings import Settings


def limits_for_structure(found: Apportionment) -> Table:
    return Table.of("Limits", [("element", "element"), ("max_failure_rate", "max_failure_rate", "rate")], found.targets)


def targets_table(found: Apportionment) -> Table:
    fields = [
        ("element", "Element"),
        *measures()[:2],
        ("failure_rate", "Failure rate", "rate"),
        ("cost", "Cost", "money"),
    ]
    note = "A component's figures are what an offer would state. A group's are for its own quantity."
    return Table.of("Targets", fields, found.targets, note)


def methods_table(found: Apportionment) -> Table:
    fields = [("method", "Method"), ("cost", "Cost", "money"), ("saving", "The least-cost targets save", "money")]
    return Table.of("What each method's targets would cost", fields, found.methods)


def plan_of_test_table(test: Demonstration) -> Table:
    figures = [
        (f"Least acceptable mean ({test.unit})", test.least_mean, "interval"),
        (f"The design's mean ({test.unit})", test.design_mean, "interval"),
        (f"Longest exposure, all units ({test.unit})", test.duration_hours or test.duration_km, "hours"),
        (f"Expected at the design's mean ({test.unit})", test.expected_exposure, "hours"),
        ("Most failures that can pass", test.accept_failures, "count"),
        ("Producer's risk: the design fails", test.producer_risk, "share"),
        ("Consumer's risk: the least acceptable passes", test.consumer_risk, "share"),
        ("Longest, with this fleet (days)", test.days, "hours"),
        ("Expected, with this fleet (days)", test.expected_days, "hours"),
    ]
    return Table.figures("Sequential test" if test.sequential else "Fixed-length test", figures, "The risks are exact.")


def boundaries_table(test: Demonstration) -> Table:
    fields = [("failures", "Failures", "count"), ("accept_from", f"Accept from ({test.unit})", "hours")]
    return Table.of(
        "When the test ends", [*fields, ("reject_until", f"Reject up to ({test.unit})", "hours")], test.boundaries
    )


def characteristic_table(test: Demonstration) -> Table:
    fields = [
        ("true_mean", f"True mean ({test.unit})", "interval"),
        ("accept_probability", "Chance of acceptance", "share"),
    ]
    return Table.of(
        "Operating characteristic", [*fields, ("expected_exposure", "Expected exposure", "hours")], test.characteristic
    )


def verdict_of_test(test: Demonstration) -> list[str]:
    if test.failures is None:
        return []
    so_far = f"With {counted(test.failures, 'failure')} in {as_text(test.exposure, 'number')} {test.unit}"
    if test.verdict == "continue":
        left = (test.boundaries[test.failures].accept_from or 0.0) - (test.exposure or 0.0)
        return [f"{so_far}: continue. It passes after {as_text(left, 'hours')} more {test.unit} with no failure."]
    return [f"{so_far}: {test.verdict}."]


def _record_fields(settings: Settings) -> list[tuple[str, ...]]:
    counts = [("failures", "Chargeable failures", "count"), ("expected_failures", "Promised", "hours")]
    return [("supplier", "Supplier"), *counts, ("verdict", "Verdict"), money(settings, "damages", "Damages")]


def records_table(review: Tracking, settings: Settings) -> Table:
    return Table.of("By supplier", _record_fields(settings), review.suppliers)


def tracked_table(review: Tracking, settings: Settings) -> Table:
    fields = [
        ("component", "Component"),
        *_record_fields(settings),
        ("promised_mtbf_hours", "Promised MTBF", "interval"),
        ("observed_mtbf_hours", "Observed MTBF", "interval"),
        ("mtbf_low", "At least", "interval"),
        ("mtbf_high", "At most", "interval"),
        ("other_failures", "Not chargeable", "count"),
        ("delay_minutes", "Delay (minutes)", "hours"),
    ]
    note = (
        f"MTBF is in hours, for one unit. Each bound, and each verdict, has {100 * review.confidence:.4g}% confidence. "
        "Undecided means that the log is too short to tell. Damages are for the failures above those promised."
    )
    return Table.of(
        "By component", fields, sorted(review.components, key=lambda each: each.expected_failures - each.failures), note
    )


def months_table(review: Tracking) -> Table:
    fields = [
        ("month", "Month"),
        ("failures", "Chargeable failures", "count"),
        ("expected_failures", "Promised", "hours"),
    ]
    return Table.of(
        "By month", fields, review.months, "The hours are spread evenly over the months that the log touches."
    )


def evidence_table(review: Tracking) -> Table:
    """Its headings are the Catalog's own."""
    rows = [
        vars(each) | {"observed_failures": each.failures, "observed_hours": each.unit_hours}
        for each in review.components
    ]
    names = [(name, name) for name in ("component", "alternative", "supplier")]
    return Table.of(
        "Evidence", [*names, *((name, name, "count") for name in ("observed_failures", "observed_hours"))], rows
    )


def review_summary(review: Tracking, settings: Settings) -> list[str]:
    failures, expected = (
        sum(getattr(each, key) for each in review.suppliers) for key in ("failures", "expected_failures")
    )
    verdicts = [each.verdict for each in review.components]
    observed = counted(failures, "chargeable failure")
    lines = [
        f"In {review.hours:,.0f} hours: {observed}, against {as_text(expected, 'hours')} promised.",
        f"The promise is missed for {counted(verdicts.count('missed'), 'component')}, met for {verdicts.count('met')}, "
        f"and undecided for {verdicts.count('undecided')}.",
    ]
    if settings.damages_per_failure is not None:
        lines.append(
            f"Damages come to {money_in_words(sum(each.damages or 0 for each in review.suppliers), settings.currency)}."
        )
    trends = {"rising": "Failures are rising.", "falling": "Failures are falling.", "steady": "The log shows no trend."}
    return lines + ([trends[review.trend]] if review.trend else [])
