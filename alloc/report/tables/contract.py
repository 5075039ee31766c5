"""Tables and sentences on reliability targets, demonstration tests, and logged failures against suppliers' promises."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from alloc.report.tables.plans import measures, money
from alloc.report.tables.table import Table, as_text, money_in_words
from alloc.results.contract import Apportionment, Demonstration, SupplierRecord, Tracked, Tracking
from alloc.study.names import counted
from alloc.study.settings import Settings

COUNTS = [("failures", "Chargeable failures", "count"), ("expected_failures", "Promised", "hours")]
TRENDS = {"rising": "Failures are rising.", "falling": "Failures are falling.", "steady": "The log shows no trend."}


def limits_for_structure(found: Apportionment) -> Table:
    """Return a table of each component's or group's apportioned target, as its max_failure_rate.

    The user can paste that column into the study's Structure sheet, which lists the components and groups.
    """
    return Table.of("Limits", [("element", "element"), ("max_failure_rate", "max_failure_rate", "rate")], found.targets)


def limit_rows(found: Apportionment) -> list[dict[str, str | float]]:
    """Return each element's apportioned failure-rate target as a row that overrides the study's Structure sheet.

    A row is a dict with the keys "element" and "max_failure_rate".
    """
    return [{"element": each.element, "max_failure_rate": each.max_failure_rate} for each in found.targets]


def targets_table(found: Apportionment) -> Table:
    mtbf, mdbf, *_ = measures()
    rate_heading = f"Failures per {'train-km' if found.rate_unit == 'per_km' else 'hour'}"
    fields = [("element", "Element"), mtbf, mdbf, ("failure_rate", rate_heading, "rate"), ("cost", "Cost", "money")]
    note = (
        "A component's figures are as an offer would state them: hours for one unit, train-km for all its items. "
        "A group's are for its own quantity."
    )
    return Table.of("Targets", fields, found.targets, note)


def methods_table(found: Apportionment) -> Table:
    fields = [("method", "Method"), ("cost", "Cost", "money"), ("saving", "The least-cost targets save", "money")]
    return Table.of("What each method's targets would cost", fields, found.methods)


def plan_of_test_table(test: Demonstration) -> Table:
    """Return a table of a reliability demonstration test: the MTBFs or MDBFs tested, its length and its risks."""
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
    fields = [
        ("failures", "Failures", "count"),
        ("accept_from", f"Accept from ({test.unit})", "hours"),
        ("reject_until", f"Reject up to ({test.unit})", "hours"),
    ]
    note = "The reject line is Wald's, at (1 − β) ÷ α. It lacks the further factor (d + 1) ÷ 2d of MIL-HDBK-781."
    return Table.of("When the test ends", fields, test.boundaries, note if test.sequential else "")


def characteristic_table(test: Demonstration) -> Table:
    fields = [
        ("true_mean", f"True mean ({test.unit})", "interval"),
        ("accept_probability", "Chance of acceptance", "share"),
        ("expected_exposure", f"Expected exposure ({test.unit})", "hours"),
    ]
    return Table.of("Operating characteristic", fields, test.characteristic)


def verdict_of_test(test: Demonstration) -> list[str]:
    """Return a list of one line with the verdict on the test so far, or an empty list if no results were given."""
    if test.failures is None or test.exposure is None:
        return []
    so_far = f"\nWith {counted(test.failures, 'failure')} in {as_text(test.exposure, 'number')} {test.unit}"
    accept_from = test.boundaries[test.failures].accept_from if test.verdict == "continue" else None
    if accept_from is None:
        return [f"{so_far}: {test.verdict}."]
    left = as_text(accept_from - test.exposure, "hours")
    return [f"{so_far}: continue. It passes after {left} more {test.unit} with no failure."]


def _record_fields(settings: Settings) -> list[tuple[str, ...]]:
    """Return the table columns for a supplier, its actual and promised failures, the verdict and the damages."""
    return [("supplier", "Supplier"), *COUNTS, ("verdict", "Verdict"), money(settings, "damages", "Damages")]


def _with_rounded_damages(records: Iterable[Tracked | SupplierRecord]) -> list[dict[str, Any]]:
    return [vars(each) | {"damages": None if each.damages is None else round(each.damages, 2)} for each in records]


def worst_first(review: Tracking) -> list[Tracked]:
    """Return the components with missed promises first, and then by how far their failures exceed those promised."""
    return sorted(
        review.components, key=lambda each: (each.verdict != "missed", each.expected_failures - each.failures)
    )


def records_table(review: Tracking, settings: Settings) -> Table:
    """Return a table of each supplier's logged failures, whether it met its promised reliability, and damages owed."""
    note = "A supplier's verdict is on all its components together. Its damages are the sum of theirs."
    return Table.of("By supplier", _record_fields(settings), _with_rounded_damages(review.suppliers), note)


def tracked_table(review: Tracking, settings: Settings) -> Table:
    """Return a table of each component's logged failures, whether its promised reliability was met, and damages owed.

    The worst components come first.
    """
    fields = [("component", "Component"), *_record_fields(settings)]
    note = f"Each verdict has {100 * review.confidence:.4g}% confidence. Undecided means that the log cannot yet tell."
    if settings.damages_per_failure is not None:
        price = money_in_words(settings.damages_per_failure, settings.currency)
        note += f" Damages are {price} for each failure above those promised, whatever the verdict."
    return Table.of("By component", fields, _with_rounded_damages(worst_first(review)), note)


def bounds_table(review: Tracking) -> Table:
    """Return a table of each component's promised and observed MTBF, with the confidence bounds."""
    fields = [
        ("component", "Component"),
        ("promised_mtbf_hours", "Promised MTBF (hours)", "interval"),
        ("observed_mtbf_hours", "Observed MTBF (hours)", "interval"),
        ("mtbf_low", "At least", "interval"),
        ("mtbf_high", "At most", "interval"),
        ("other_failures", "Not chargeable", "count"),
        ("delay_minutes", "Delay (minutes)", "number"),
    ]
    note = f"MTBF is for one unit. Each bound has {100 * review.confidence:.4g}% confidence on its own."
    return Table.of("MTBF and delay", fields, worst_first(review), note)


def months_table(review: Tracking) -> Table:
    note = "The hours are spread evenly over the whole of the months that the log touches."
    return Table.of("By month", [("month", "Month"), *COUNTS], review.months, note)


def evidence_table(review: Tracking) -> Table:
    """Return a table of each purchased offer's observed failures and hours, headed as in the Catalog sheet of offers.

    A component whose redundant copies come from different offers is left out, since its failures belong to no one
    offer.
    """
    rows = [
        vars(each) | {"observed_failures": each.failures, "observed_hours": each.unit_hours}
        for each in review.components
        if not each.is_mixed
    ]
    names = [(name, name) for name in ("component", "alternative", "supplier")]
    figures = [(name, name, "count") for name in ("observed_failures", "observed_hours")]
    return Table.of("Evidence", [*names, *figures], rows)


def review_summary(review: Tracking, settings: Settings) -> list[str]:
    observed = counted(sum(each.failures for each in review.components), "chargeable failure")
    promised = as_text(sum(each.expected_failures for each in review.components), "hours")
    verdicts = Counter(each.verdict for each in review.components)
    lines = [
        f"In {as_text(review.hours, 'number')} hours: {observed}, against {promised} promised.",
        f"The promise is missed for {counted(verdicts['missed'], 'component')}, met for {verdicts['met']:,}, "
        f"and undecided for {verdicts['undecided']:,}.",
    ]
    if settings.damages_per_failure is not None:
        damages = sum(each.damages or 0.0 for each in review.components)
        amount = money_in_words(round(damages, 2), settings.currency)
        lines.append(f"Damages come to {amount}. Each component's failures count against its own promise.")
    if review.trend:
        lines.append(TRENDS[review.trend])
    return lines
