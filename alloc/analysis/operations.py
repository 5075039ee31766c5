"""A plan in operation: scoring a failure log (Leis), and simulating years of service (Toye)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from alloc.analysis.passengers import delay_model
from alloc.control import Progress
from alloc.pricing.evaluation import Evaluation
from alloc.study.delay_checks import passenger_limits
from alloc.study.delay_rules import failure_modes, lasts_down_time
from alloc.study.problems import InputError
from alloc.study.settings import just_above
from reliability.delay import Failure, Impact, LineError, RestoreTime
from reliability.delay.monitoring import penalty
from reliability.delay.simulation import Source, simulate

MINUTE_CLASSES = (0, 1, 2, 5, 10, 20, 30, 60, 120, math.inf)
QUANTILES = {"p05": 0.05, "median": 0.5, "p95": 0.95}


def score_log(plan: Evaluation, log: Sequence[tuple[Failure, float]], hours: float, averaged: bool) -> dict[str, Any]:
    """`log` has each failure and its restore minutes, over `hours` of operation."""
    study, model = plan.menu.study, delay_model(plan)
    design = [(each.failure, float(each.rate)) for block in study.blocks for each in plan.disruptions(block)]
    penalties = [penalty(model, design, failure, minutes, averaged) for failure, minutes in log]
    total, trips = Impact(*map(math.fsum, zip(*penalties, strict=True))), hours * model.line.trips_per_hour
    names = ("passengers delayed", "passenger-minutes lost", "passengers stopped en route")
    scores = [
        {
            "measure": name,
            "achieved": achieved,
            "allowed": limit and limit * trips,
            "met": None if limit is None else achieved <= just_above(limit * trips),
        }
        for name, achieved, limit in zip(
            names, (total.passengers, total.minutes, total.stopped_passengers), passenger_limits(study), strict=True
        )
    ]
    failures = [
        {
            "location": str(failure.place or ("anywhere" if failure.anywhere else "whole line")),
            "effect": failure.effect,
            "restore_minutes": minutes,
            "route_delay": impact.route_passengers,
            "route_stop": impact.stopped_passengers,
            "station_delay": impact.station_passengers,
            "passenger_minutes": impact.minutes,
        }
        for (failure, minutes), impact in zip(log, penalties, strict=True)
    ]
    return {
        "compliant": all(score["met"] is not False for score in scores),
        "hours": hours,
        "trips": trips,
        "scores": scores,
        "failures": failures,
    }


def simulate_plan(plan: Evaluation, years: int, seed: int, confidence: float, progress: Progress) -> dict[str, Any]:
    study, settings = plan.menu.study, plan.menu.study.settings
    fleets = [fleet.operating for entry in plan.entries.values() if (fleet := study.fleet(entry.offer))]
    trains = float(study.line.weights @ study.line.vehicles) if study.line else settings.trains_online or sum(fleets)
    if not trains:
        raise InputError("The simulation needs the sheets Line and Demand, or trains_online in Settings.")
    sources, owners = [], []
    for block in study.blocks:
        mine = _sources(plan, block, trains)
        sources += mine
        owners += [block] * len(mine)
    try:
        run = simulate(
            sources,
            study.line or trains,
            settings.operating_hours_per_year,
            years,
            seed,
            lambda year: progress("Simulating", year, years),
        )
    except LineError as fault:
        raise InputError(str(fault)) from fault
    blocks = list(study.blocks)
    cause = np.array([blocks.index(owner) for owner in owners])[run.source]
    failures, lost = (np.bincount(cause, weights, len(blocks)) / years for weights in (None, run.lost))
    minutes = 60 * run.lost[run.vehicles_held > 0] / run.vehicles_held[run.vehicles_held > 0]
    counts = np.histogram(minutes, MINUTE_CLASSES)[0].tolist()
    interval = run.availability_interval(confidence)
    return {
        "availability": run.availability,
        "availability_interval": list(interval),
        "confidence": confidence,
        "years": years,
        "seed": seed,
        "failures_per_year": len(run.source) / years,
        "vehicle_hours_per_year": run.scheduled_per_year,
        "vehicle_delay_hours": {
            "mean": float(run.lost_by_year.mean()),
            "mean_interval": [(1 - end) * run.scheduled_per_year for end in interval[::-1]],
            **{name: float(np.quantile(run.lost_by_year, level)) for name, level in QUANTILES.items()},
        },
        "distribution": [
            {
                "from_minutes": low,
                "to_minutes": high if high < math.inf else None,
                "failures_per_year": count / years,
                "share": count / max(1, len(minutes)),
            }
            for low, high, count in zip(MINUTE_CLASSES, MINUTE_CLASSES[1:], counts, strict=False)
        ],
        "components": [
            {"component": blocks[i], "failures_per_year": float(failures[i]), "vehicle_delay_hours": float(lost[i])}
            for i in np.argsort(-lost, kind="stable")
        ],
    }


def _sources(plan: Evaluation, block: str, trains: float) -> list[Source]:
    """A block whose delay is stated, with no restore time of its own, stops the line for as long as that implies."""
    study, entry = plan.menu.study, plan.entries.get(block)
    offer = entry.offer if entry else None
    given = plan.menu.consequences.given_delay(block, offer)
    if given is not None and any(map(lasts_down_time, failure_modes(study, block, offer))):
        share = offer.service_affecting_share if offer else 1.0
        restore = RestoreTime(60 * given / (share or 1) / trains, study.settings.restore_cv)
        return [Source(float(plan.rate(block)) * share, Failure(), restore)]
    sources, fleet = [], study.fleet(offer) if offer else None
    for _, rate, failure, restore in plan.disruptions(block):
        if fleet and failure.ratio is not None:  # so many vehicles short, of those that are simulated
            failure = failure._replace(ratio=max(0.0, 1 - (1 - failure.ratio) * fleet.operating / trains))
        sources.append(Source(float(rate), failure, restore._replace(mean=float(restore.mean))))
    return sources
