"""How the chance of running at least one vehicle short responds to a fleet's figures (Singh section 10.8)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from reliability.markov import Measures
from reliability.transit.fleet import Fleet, solve_fleet


@dataclass(frozen=True)
class Sensitivity:
    """The probability and frequency of running at least one vehicle short, at each of the `values` of a `variable`.

    `curves` has one list of measures for each arrangement of spare and maintained vehicles, under its label.
    """

    variable: str
    values: list[float]
    curves: dict[str, list[Measures]]


def sensitivities(fleet: Fleet) -> list[Sensitivity]:
    """Return how the probability and frequency of running short of vehicles vary with each of three inputs.

    The inputs are the mean time between failures that strand a vehicle (the retrieval MTBF), the repair time and the
    number of spares (Singh Figures 10.9 to 10.15). The first is left out if the vehicle has no such failures.
    """
    vehicle = fleet.vehicle
    reserves = [fleet, replace(fleet, spares=0), replace(fleet, spares=0, on_maintenance=0)]
    cases = {f"{case.spares} spare, {case.on_maintenance} on maintenance": case for case in reserves}
    factors = np.geomspace(0.25, 4, 9)
    studies = [
        _vary(
            "Repair time (h)",
            factors * vehicle.repair_hours,
            cases,
            lambda case, hours: replace(case, vehicle=replace(vehicle, repair_hours=hours)),
        ),
        _vary(
            "Spare vehicles",
            range(max(6, fleet.spares + 3)),
            {f"{fleet.on_maintenance} on maintenance": fleet},
            lambda case, spares: replace(case, spares=int(spares)),
        ),
    ]
    if vehicle.retrieval_rate:
        by_mtbf = _vary(
            "Retrieval MTBF (h)",
            factors / vehicle.retrieval_rate,
            cases,
            lambda case, mtbf: replace(case, vehicle=replace(vehicle, retrieval_rate=1 / mtbf)),
        )
        studies.insert(0, by_mtbf)
    return studies


def _vary(
    variable: str, values: Iterable[float], cases: dict[str, Fleet], change: Callable[[Fleet, float], Fleet]
) -> Sensitivity:
    """Return the probability and frequency of a vehicle shortage as one fleet parameter takes each of `values`.

    There is one curve for each fleet in `cases`. `change(fleet, value)` sets the parameter, and `variable` is its name.
    """
    points = [float(value) for value in values]
    curves = {
        name: [solve_fleet(change(case, value)).at_most(case.operating - 1) for value in points]
        for name, case in cases.items()
    }
    return Sensitivity(variable, points, curves)
