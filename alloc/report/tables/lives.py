"""The fitted lives as a table, in words, and as Catalog rows for the equipment that is in service today."""

import math

from alloc.report.tables.table import Table
from alloc.results.lives import Fitting, LifeFit
from alloc.study.problems import InputError
from alloc.study.types import AS_OLD, EXISTING
from reliability.evidence.belief import Z_95

MOST_NAMED = 12


def fits_table(result: Fitting) -> Table:
    fields = [
        ("group", "Group"),
        ("failures", "Failures", "count"),
        ("exposure", "Exposure", "interval"),
        ("rate", "Rate", "rate"),
        ("shape", "Shape", "score"),
        ("shape_low", "From", "score"),
        ("shape_high", "to", "score"),
        ("scale", "Scale", "interval"),
        ("wears_out", "Wears out", "yes"),
    ]
    model = "the power law of repaired units" if result.repair_effect == AS_OLD else "a Weibull life"
    note = (
        f"Ages are in {result.age_unit}. The fit is {model}, with {100 * result.confidence:.4g}% bounds on its shape."
    )
    rows = [vars(each) | {"shape_low": each.shape and (each.shape_low or 0.0)} for each in result.fits]
    return Table.of("Lives", fields, rows, note)


def wear_in_words(result: Fitting) -> list[str]:
    """Return a sentence for each finding: that units wear out, improve with age, show neither, or failed too seldom."""
    findings: dict[str, list[str]] = {}
    for each in result.fits:
        findings.setdefault(_finding(each), []).append(each.group or "")
    lines = []
    for finding, groups in findings.items():
        more = f" and {len(groups) - MOST_NAMED:,} more" if groups[MOST_NAMED:] else ""
        names = ", ".join(groups[:MOST_NAMED]) + more
        lines.append(f"{'Each of ' * bool(groups[1:])}{names or 'The part'}: {finding}")
    return lines


def _finding(fit: LifeFit) -> str:
    if fit.shape is None:
        return "the failures are too few, or too alike in age, to show whether it wears out. Only a rate is given."
    if fit.wears_out is None:
        return "the data do not show that it wears out, since the bounds on the shape hold 1, a constant rate."
    if fit.wears_out:
        return "it wears out. Older units fail more often, so an overhaul or a renewal can prevent failures."
    return "it does not wear out. Young units fail most, so an overhaul or a renewal would add failures."


def existing_rows(result: Fitting, life_left: float | None = None) -> list[dict[str, str | float]]:
    """Return a Catalog row for each group, as today's equipment with its rate, its record and any wear that is shown.

    Raise InputError if the groups have no names, or the ages are not in hours.
    """
    if any(each.group is None for each in result.fits):
        raise InputError("--into needs --by, with the column that names each row's component.")
    if result.age_unit != "hours":
        raise InputError(f'--into needs ages in hours, which "{result.age_unit}" does not say. Give dates, or hours.')
    life = {"life_years": life_left} if life_left else {}
    return [_existing_row(each, result.repair_effect) | life for each in result.fits if each.exposure]


def _existing_row(fit: LifeFit, repair_effect: str) -> dict[str, str | float]:
    row: dict[str, str | float] = {"component": fit.group or "", "alternative": EXISTING, "existing": "yes"}
    row |= {"observed_failures": fit.failures, "observed_hours": fit.exposure}
    # A blank clears what an earlier fit wrote in the same row of the answers.
    row |= dict.fromkeys(("weibull_shape", "repair_effect", "evidence_weight", "error_factor"), "")
    if fit.rate:
        row["mtbf_hours"] = 1 / fit.rate
    if fit.wears_out is None or not (fit.shape and fit.scale):
        return row
    row |= {"weibull_shape": min(50.0, max(0.1, fit.shape)), "repair_effect": repair_effect}
    if fit.mean_age:  # the rate is that at today's age, so the record of earlier ages must not pull it back
        rate = fit.shape / fit.scale * (fit.mean_age / fit.scale) ** (fit.shape - 1)
        row |= {
            "mtbf_hours": 1 / rate,
            "evidence_weight": 0,
            "error_factor": math.exp(Z_95 * math.sqrt(2 / fit.failures)),
        }
    return row
