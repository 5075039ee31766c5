"""Turns solved Markov models into results, with frequencies per day and times in days as Singh prints them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from alloc.results.engines import (
    AtMost,
    DownState,
    Exactly,
    FleetService,
    LineState,
    PeriodLoss,
    Redundancy,
    StateMeasures,
    Survival,
    TransitService,
)
from reliability.markov import Measures, MOutOfN
from reliability.transit import ServiceLevels, solve_fleet, solve_trains
from reliability.transit.capacity import daily_loss, expectation, steady_loss
from reliability.transit.system import TransitLine
from reliability.transit.wayside import STOPPED, both

HOURS_IN_DAY = 24
SHARES_OF_MTBSAF = (0.001, 0.01, 0.1, 0.5, 1, 2)
"""The default times at which R(t) is given, as multiples of the mean time to a service-affecting failure."""
SHORTAGES_LISTED = 4
"""How many counts of vehicles in service, just below full service, have their line states listed in the results."""


def _finite(figure: float) -> float | None:
    return figure if math.isfinite(figure) else None


def _by_day(measures: Measures) -> dict[str, Any]:
    """Return a Markov state's probability, frequency, cycle time and duration as the fields of a StateMeasures.

    Hours are converted to days. An infinite time becomes None.
    """
    return {
        "probability": measures.probability,
        "frequency_per_day": measures.frequency * HOURS_IN_DAY,
        "cycle_days": _finite(measures.cycle_time / HOURS_IN_DAY),
        "duration_days": _finite(measures.duration / HOURS_IN_DAY),
    }


def redundancy_results(group: MOutOfN, hours: Sequence[float]) -> Redundancy:
    """Return an M-out-of-N redundant group's mean time to failure, and its chance of surviving to each of `hours`.

    If `hours` is empty, default multiples of the mean time to failure are used.
    """
    exact, approximate = group.mtbsaf(), group.approximate_mtbsaf()
    times = hours or [exact * share for share in SHARES_OF_MTBSAF if exact < 1e200]
    return Redundancy(
        required=group.required,
        units=group.units,
        crews=group.crews or group.units,
        mtbsaf_hours=_finite(exact),
        approximate_mtbsaf_hours=_finite(approximate),
        approximation_error=_finite(approximate / exact - 1),
        reliability=tuple(Survival(time, group.reliability(time), group.unreliability(time)) for time in times),
    )


def fleet_results(levels: ServiceLevels) -> FleetService:
    """Return the probability, frequency and mean duration of states of a vehicle fleet, from its solved model.

    The states are: exactly n vehicles in service, and at most n in service, for each n; and the line blocked by a
    stranded vehicle.
    """
    counts = range(levels.full_service, -1, -1)
    exact = (
        Exactly(
            **_by_day(levels.exactly(count)),
            vehicles=count,
            partial_probability=levels.partial(count).probability,
            partial_frequency_per_day=levels.partial(count).frequency * HOURS_IN_DAY,
        )
        for count in counts
    )
    certain, *fewer = (AtMost(**_by_day(levels.at_most(count)), vehicles=count) for count in counts)
    cumulative = (replace(certain, probability=1.0), *fewer)
    return FleetService(cumulative, tuple(exact), StateMeasures(**_by_day(levels.retrieval())))


def transit_results(line: TransitLine) -> TransitService:
    """Solve a transit line's Markov models, and return how often and how long its fleet and other systems are down.

    The result includes the expected loss of capacity against the vehicles that each period of the day requires.
    """
    levels = solve_trains(line.fleet, line.train_lengths) if line.train_lengths else solve_fleet(line.fleet)
    wayside = line.wayside(levels).measures
    stopped = wayside[STOPPED].probability if STOPPED in wayside else 0.0
    steady, daily = (loss(levels, line.profile, stopped) for loss in (steady_loss, daily_loss))
    short_of_full = range(levels.full_service - 1, -1, -1)[:SHORTAGES_LISTED]
    states = (
        LineState(**_by_day(both(measures, side(count))), type_a=a, type_b=b, relation=relation, vehicles=count)
        for count in short_of_full
        for relation, side in (("more than", levels.more_than), ("at most", levels.at_most))
        for (a, b), measures in wayside.items()
    )
    return TransitService(
        fleet=fleet_results(levels),
        subsystems=tuple(DownState(**_by_day(each.down()), subsystem=name) for name, each in line.systems.items()),
        system=tuple(states),
        loce=expectation(line.profile, steady),
        loce_transient=expectation(line.profile, daily),
        periods=tuple(
            PeriodLoss(period.name, period.hours, period.vehicles_required, *losses)
            for period, *losses in zip(line.profile, steady, daily, strict=True)
        ),
    )
