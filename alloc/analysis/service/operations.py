"""Judges a plan in operation, by scoring a failure log (Leis) or by simulating years of service (Toye)."""

import math
from collections.abc import Sequence

import numpy as np

from alloc.analysis.service.passengers import NEEDS_A_LINE, line_model
from alloc.arrays import Array
from alloc.control import Progress
from alloc.pricing.evaluation import Evaluation
from alloc.results.operations import DelayClass, Monitoring, Penalty, Score, SimulatedCause, Simulation, YearlyLoss
from alloc.study.delay_checks import passenger_limits
from alloc.study.delay_rules import failure_modes, lasts_down_time
from alloc.study.problems import InputError
from alloc.study.settings import just_above
from reliability.delay import Failure, Impact, LineError, RestoreTime
from reliability.delay.monitoring import penalty
from reliability.delay.simulation import Source, simulate

MINUTE_CLASSES = (0, 1, 2, 5, 10, 20, 30, 60, 120, math.inf)
QUANTILES = (0.05, 0.5, 0.95)


def score_log(plan: Evaluation, log: Sequence[tuple[Failure, float]], hours: float, averaged: bool) -> Monitoring:
    """Work out the passenger delay that logged failures caused, and compare it with the study's limits.

    `log` holds each failure in `hours` of operation, with the minutes taken to restore service. With `averaged`, the
    delay to passengers already aboard is the mean over the plan's predicted failures of the same kind, wherever they
    happen, and not that at the logged failure's own location.
    """
    study, model = plan.menu.study, line_model(plan)
    design = [(each.failure, float(each.rate)) for block in study.blocks for each in plan.disruptions(block)]
    impacts = [penalty(model, design, failure, minutes, averaged) for failure, minutes in log]
    total, trips = Impact(*map(math.fsum, zip(*impacts, strict=True))), hours * model.line.trips_per_hour

    def score(measure: str, achieved: float, per_trip: float | None) -> Score:
        if per_trip is None:
            return Score(measure, achieved, None, None)
        return Score(measure, achieved, per_trip * trips, achieved <= just_above(per_trip * trips))

    limits = passenger_limits(study)
    scores = (
        score("passengers delayed", total.passengers, limits.delay_probability),
        score("passenger-minutes lost", total.minutes, limits.expected_delay_minutes),
        score("passengers stopped en route", total.stopped_passengers, limits.stoppage_probability),
    )
    penalties = (
        Penalty(
            location=str(failure.place or ("anywhere" if failure.anywhere else "whole line")),
            effect=failure.effect,
            restore_minutes=minutes,
            route_delay=impact.route_passengers,
            route_stop=impact.stopped_passengers,
            station_delay=impact.station_passengers,
            passenger_minutes=impact.minutes,
        )
        for (failure, minutes), impact in zip(log, impacts, strict=True)
    )
    judged = [each.met for each in scores if each.met is not None]
    return Monitoring(all(judged) if judged else None, hours, trips, scores, tuple(penalties))


def simulate_plan(plan: Evaluation, years: int, seed: int, confidence: float, progress: Progress) -> Simulation:
    """Simulate years of a plan's failures, and summarise the availability and the vehicle-hours lost."""
    study, settings = plan.menu.study, plan.menu.study.settings
    if study.delay_table:
        raise InputError(NEEDS_A_LINE)
    fleets = [fleet.operating for entry in plan.entries.values() if (fleet := study.fleet(entry.offer))]
    trains = float(study.line.weights @ study.line.vehicles) if study.line else settings.trains_online or sum(fleets)
    if not trains:
        raise InputError("The simulation needs the sheets Line and Demand, or trains_online in Settings.")
    blocks = list(study.blocks)
    owned = [(number, source) for number, block in enumerate(blocks) for source in _sources(plan, block, trains)]
    try:
        run = simulate(
            [source for _, source in owned],
            study.line or trains,
            settings.operating_hours_per_year,
            years,
            seed,
            lambda year: progress("Simulating", year, years),
        )
    except LineError as fault:
        raise InputError(str(fault)) from fault
    block_of_failure = np.array([number for number, _ in owned])[run.source]
    failures = np.bincount(block_of_failure, minlength=len(blocks)) / years
    lost = np.bincount(block_of_failure, run.lost, len(blocks)) / years
    holds_vehicles = run.vehicles_held > 0
    low, high = run.availability_interval(confidence)
    mean_interval = (1 - high) * run.scheduled_per_year, (1 - low) * run.scheduled_per_year
    return Simulation(
        availability=run.availability,
        availability_interval=(low, high),
        confidence=confidence,
        years=years,
        seed=seed,
        failures_per_year=len(run.source) / years,
        vehicle_hours_per_year=run.scheduled_per_year,
        vehicle_delay_hours=YearlyLoss(
            float(run.lost_by_year.mean()), mean_interval, *np.quantile(run.lost_by_year, QUANTILES).tolist()
        ),
        distribution=_delay_classes(60 * run.lost[holds_vehicles] / run.vehicles_held[holds_vehicles], years),
        components=tuple(
            SimulatedCause(blocks[i], float(failures[i]), float(lost[i])) for i in np.argsort(-lost, kind="stable")
        ),
    )


def _delay_classes(minutes: Array, years: int) -> tuple[DelayClass, ...]:
    """Return a histogram of simulated failures by length of delay, as counts a year and as shares of all failures.

    `minutes` has each failure's mean delay per vehicle held up. MINUTE_CLASSES gives the edges of the bins.
    """
    counts = np.histogram(minutes, MINUTE_CLASSES)[0].tolist()
    return tuple(
        DelayClass(low, high if high < math.inf else None, count / years, count / max(1, len(minutes)))
        for low, high, count in zip(MINUTE_CLASSES, MINUTE_CLASSES[1:], counts, strict=False)
    )


def _sources(plan: Evaluation, block: str, trains: float) -> list[Source]:
    """Return the failure modes to simulate for the component or group named `block`: rate, effect and restore time.

    If the study states a delay per failure and no restore time, each failure stops all the `trains` in service for as
    long as it takes them together to lose that delay.
    """
    study, entry = plan.menu.study, plan.entries.get(block)
    offer = entry.offer if entry else None
    given = plan.menu.consequences.given_delay(block, offer)
    if given is not None and any(map(lasts_down_time, failure_modes(study, block, offer))):
        share = offer.service_affecting_share if offer else 1.0
        restore = RestoreTime(60 * given / (share or 1) / trains, study.settings.restore_cv)
        return [Source(float(plan.rate(block)) * share, Failure(), restore)]
    sources, fleet = [], study.fleet(offer) if offer else None
    for _, rate, failure, restore in plan.disruptions(block):
        if fleet and failure.ratio is not None:  # the same number of vehicles is lost from the trains simulated
            failure = failure._replace(ratio=max(0.0, 1 - (1 - failure.ratio) * fleet.operating / trains))
        sources.append(Source(float(rate), failure, restore._replace(mean=float(restore.mean))))
    return sources
