"""Assesses a plan by Leis's measures of passenger delay, against the study's limits."""

import math
from dataclasses import replace

import numpy as np

from alloc.analysis.service.places import delay_by_place
from alloc.model.limits import standing_limits
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.summary import check_limit
from alloc.results.decisions import Allowance, Assessment, LinkLoad, ModeShare
from alloc.study.delay_checks import check_delay_data, lack_for_measure, passenger_limits
from alloc.study.problems import Findings, InputError
from alloc.study.types import Study
from reliability.delay import DelayModel, Impact, Line, RestoreTime
from reliability.delay.allowance import TripMeasures, allowable_rates, measures_per_trip

RIDER_TRIPS_PER_YEAR = 500
"""The trips that Leis's daily rider makes in a year."""
NEEDS_A_LINE = "This command follows vehicles along a Line, and does not use a Delay table. Run it without that sheet."
RESTORE_MINUTES = (0.5, 1, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 45, 60)
"""The mean restore times for which the allowable failure rates are tabulated."""


def check_passenger_data(plan: Evaluation) -> None:
    """Raise InputError if the study or the plan's offers lack what passenger delay needs, such as restore times."""
    if lack := lack_for_measure(plan.menu.study, "expected_delay_minutes"):
        raise InputError(f"Passenger delay needs {lack}.")
    plan_findings(plan).raise_errors()


def line_model(plan: Evaluation) -> DelayModel:
    """Return the model of passenger delay on the study's Line. Raise InputError if it has none, or a Delay table."""
    if plan.menu.study.delay_table:
        raise InputError(NEEDS_A_LINE)
    if (model := plan.menu.consequences.model) is None:
        raise InputError("Passenger delay needs the sheets Line and Demand. Add them to the study.")
    check_passenger_data(plan)
    return model


def plan_findings(plan: Evaluation) -> Findings:
    """Return the errors and warnings on the data that passenger delay needs, for the plan's own offers only."""
    findings = Findings()
    chosen = tuple(line.offer for line in plan.lines)
    check_delay_data(replace(plan.menu.study, offers=chosen), findings, for_passengers=True)
    return findings


def assess_passengers(plan: Evaluation) -> Assessment:
    """Work out a plan's passenger delay, in total and by failure mode, and compare it with the study's limits."""
    check_passenger_data(plan)
    study, consequences = plan.menu.study, plan.menu.consequences
    totals, per_trip = TripMeasures(*map(plan.total, TripMeasures._fields)), 1 / study.trips_per_hour
    causes: dict[tuple[str, str], list[list[float]]] = {}
    for block in study.blocks:
        for name, rate, failure, restore in plan.disruptions(block):
            figures = [rate * figure for figure in (1, restore.mean, *consequences.impact(failure, restore))]
            causes.setdefault((block, name), []).append(figures)
    modes, whole = [], np.zeros(len(Impact._fields))
    for (block, name), parts in causes.items():
        rate, minutes, *impact = np.sum(parts, axis=0).tolist()
        measures = measures_per_trip(Impact(*impact), per_trip)
        shares = (figure / (total or 1) for figure, total in zip(measures, totals, strict=True))
        modes.append(
            ModeShare(
                block, name, rate * study.settings.operating_hours_per_year, minutes / (rate or 1), *measures, *shares
            )
        )
        whole += impact
    limits = tuple(
        check_limit(plan, limit) for limit in standing_limits(study) if limit.measure in TripMeasures._fields
    )
    found = Assessment(
        **totals._asdict(),
        compliant=all(limit.met for limit in limits) if limits else None,
        station_delay_probability=math.nan,
        station_delay_minutes=math.nan,
        rider_delays_per_year=RIDER_TRIPS_PER_YEAR * totals.delay_probability,
        rider_minutes_per_year=RIDER_TRIPS_PER_YEAR * totals.expected_delay_minutes,
        trips_per_hour=study.trips_per_hour,
        mean_trip_minutes=math.nan,
        limits=limits,
        modes=tuple(sorted(modes, key=lambda mode: -mode.expected_delay_minutes)),
        allowable=(),
        links=(),
        places=delay_by_place(plan),
    )
    if study.delay_table or not (line := study.line):
        return found
    at_stations = measures_per_trip(Impact(*whole[:2].tolist()), per_trip)
    return replace(
        found,
        station_delay_probability=at_stations.delay_probability,
        station_delay_minutes=at_stations.expected_delay_minutes,
        mean_trip_minutes=line.mean_trip_minutes,
        allowable=tuple(_allowance(study, line, minutes) for minutes in RESTORE_MINUTES) if limits else (),
        links=tuple(
            LinkLoad(period.name, str(link), 60 * float(line.loads[p, i]), float(line.load_factors[p, i]))
            for p, period in enumerate(line.periods)
            for i, link in enumerate(line.links)
        ),
    )


def _allowance(study: Study, line: Line, minutes: float) -> Allowance:
    """Return the highest failure rates that meet the passenger limits if the mean restore time is `minutes`."""
    rates = allowable_rates(line, passenger_limits(study), RestoreTime(minutes, study.settings.restore_cv))
    most = min(rate for rate in rates if rate is not None)
    return Allowance(minutes, *rates, most, 1 / most if most else None)
