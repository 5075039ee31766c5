"""The public calculators of availability by Markov chains: a redundant group, a fleet, and a whole line."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from alloc.analysis.engines import fleet_results, redundancy_results, transit_results
from alloc.api.arguments import check_positive
from alloc.control import Progress, quiet
from alloc.results.engines import FleetService, Redundancy, TransitService
from alloc.study.problems import InputError
from alloc.study.types import FilePath
from reliability.markov import MOutOfN
from reliability.transit import Fleet, Vehicle, solve_fleet


def redundancy(
    *,
    units: int,
    required: int,
    mttr: float,
    mtbf: float | None = None,
    failure_rate: float | None = None,
    crews: int | None = None,
    times: Sequence[float] = (),
    progress: Progress | None = None,
) -> Redundancy:
    """Work out Li's mean time between service-affecting failures (MTBSAF) where `required` of `units` must work.

    The reliability R(t) is given at each of the `times`. All times are in hours.
    """
    if (mtbf is None) == (failure_rate is None):
        raise InputError("Give one of --mtbf and --failure-rate.")
    check_positive(mttr=mttr, mtbf=mtbf, failure_rate=failure_rate)
    (progress or quiet)("Solving the chain", 0, None)
    rate = 1 / mtbf if mtbf else failure_rate or 0.0
    return redundancy_results(MOutOfN(required, units, rate, 1 / mttr, crews), times)


def fleet(
    *,
    operating: int,
    mtbf_retrieval: float,
    mtbf_partial: float,
    retrieval_time: float,
    clear_time: float,
    repair_time: float,
    spares: int = 0,
    on_maintenance: int = 0,
    maintenance_time: float | None = None,
    exposure: float = 0.0,
    plot: FilePath | None = None,
    progress: Progress | None = None,
) -> FleetService:
    """Work out how many vehicles are in service, by Singh's model of a fleet with spares. Times are in hours."""
    if on_maintenance and not maintenance_time:
        raise InputError("--on-maintenance needs --maintenance-time.")
    check_positive(mtbf_retrieval=mtbf_retrieval, mtbf_partial=mtbf_partial)
    (progress or quiet)("Solving the chain", 0, None)
    vehicle = Vehicle(1 / mtbf_retrieval, 1 / mtbf_partial, retrieval_time, clear_time, repair_time)
    model = Fleet(vehicle, operating, spares, on_maintenance, maintenance_time or 1.0, exposure)
    found = fleet_results(solve_fleet(model))
    if plot is not None:
        _plot_sensitivities(model, Path(plot), ())
    return found


def transit(
    file: FilePath, *, plot: FilePath | None = None, encoding: str | None = None, progress: Progress | None = None
) -> TransitService:
    """Work out the reliability of a whole transit line's service, by Singh's Markov model.

    The model combines the fleet, the stations and other subsystems. `file` is a workbook in the form that
    `init(transit=True)` writes.
    """
    from alloc.sheets.spec import HEADED_TABLES
    from alloc.sheets.transit_reader import read_transit
    from alloc.tables.finding import inputs_for

    inputs = inputs_for(HEADED_TABLES, encoding)
    line, reader = read_transit(Path(file), inputs)
    (progress or quiet)("Solving the chains", 0, None)
    found = transit_results(line)
    if plot is not None:
        _plot_sensitivities(line.fleet, Path(plot), inputs.hashes)
    return replace(found, warnings=reader.findings.warnings)


def _plot_sensitivities(model: Fleet, path: Path, inputs: Iterable[str]) -> None:
    from alloc.report.charts.drawing import save_picture
    from alloc.report.charts.engines import sensitivity_chart
    from reliability.transit.sensitivity import sensitivities

    save_picture(lambda: sensitivity_chart(sensitivities(model), model.operating), path, inputs)
