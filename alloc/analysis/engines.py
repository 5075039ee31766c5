"""The Markov engine's results as plain records, with frequencies per day and times in days as Singh prints them."""

import math
from collections.abc import Sequence
from typing import Any

from reliability.markov import Measures, MOutOfN
from reliability.transit import ServiceLevels, solve_fleet, solve_trains
from reliability.transit.capacity import daily_loss, expectation, steady_loss
from reliability.transit.system import TransitLine
from reliability.transit.wayside import STOPPED, both

HOURS_IN_DAY = 24


def finite(figure: float) -> float | None:
    return figure if math.isfinite(figure) else None


def by_day(measures: Measures) -> dict[str, float | None]:
    return {
        "probability": measures.probability,
        "frequency_per_day": measures.frequency * HOURS_IN_DAY,
        "cycle_days": finite(measures.cycle_time / HOURS_IN_DAY),
        "duration_days": finite(measures.duration / HOURS_IN_DAY),
    }


def redundancy_results(group: MOutOfN, hours: Sequence[float]) -> dict[str, Any]:
    exact, approximate = group.mtbsaf(), group.approximate_mtbsaf()
    times = hours or [exact * share for share in (0.001, 0.01, 0.1, 0.5, 1, 2) if exact < 1e200]
    return {
        "required": group.required,
        "units": group.units,
        "crews": group.crews or group.units,
        "mtbsaf_hours": finite(exact),
        "approximate_mtbsaf_hours": finite(approximate),
        "approximation_error": finite(approximate / exact - 1),
        "reliability": [
            {"hours": time, "reliability": group.reliability(time), "unreliability": group.unreliability(time)}
            for time in times
        ],
    }


def fleet_results(levels: ServiceLevels) -> dict[str, Any]:
    counts = range(levels.full_service, -1, -1)
    exact = []
    for count in counts:
        partial = {f"partial_{name}": figure for name, figure in list(by_day(levels.partial(count)).items())[:2]}
        exact.append({"vehicles": count, **by_day(levels.exactly(count)), **partial})
    cumulative = [{"vehicles": count, **by_day(levels.at_most(count))} for count in counts]
    cumulative[0]["probability"] = 1.0
    return {"cumulative": cumulative, "exact": exact, "retrieval": by_day(levels.retrieval())}


def transit_results(line: TransitLine) -> dict[str, Any]:
    levels = solve_trains(line.fleet, line.train_lengths) if line.train_lengths else solve_fleet(line.fleet)
    wayside = line.wayside(levels).measures
    stopped = wayside[STOPPED].probability if STOPPED in wayside else 0.0
    steady, daily = (loss(levels, line.profile, stopped) for loss in (steady_loss, daily_loss))
    return {
        "fleet": fleet_results(levels),
        "subsystems": [{"subsystem": name, **by_day(each.down())} for name, each in line.systems.items()],
        "system": [
            {"type_a": a, "type_b": b, "relation": relation, "vehicles": count, **by_day(both(measures, side(count)))}
            for count in range(levels.full_service - 1, max(-1, levels.full_service - 5), -1)
            for relation, side in (("more than", levels.more_than), ("at most", levels.at_most))
            for (a, b), measures in wayside.items()
        ],
        "loce": expectation(line.profile, steady),
        "loce_transient": expectation(line.profile, daily),
        "periods": [
            {
                "period": period.name,
                "hours": period.hours,
                "vehicles_required": period.vehicles_required,
                "steady": one,
                "transient": other,
            }
            for period, one, other in zip(line.profile, steady, daily, strict=True)
        ],
    }
