"""The result types for checking a failure log against passenger delay limits, and for simulating service."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Score:
    """One measure of passenger delay over a monitored period, such as the chance of delay, compared with its limit.

    With no limit on the measure, `allowed` and `met` are None.
    """

    measure: str
    achieved: float
    allowed: float | None
    met: bool | None


@dataclass(frozen=True)
class Penalty:
    """The effect of one logged failure on passengers.

    `route_delay`, `route_stop` and `station_delay` count the passengers delayed en route, stopped en route and delayed
    at stations.
    """

    location: str
    effect: str
    restore_minutes: float
    route_delay: float
    route_stop: float
    station_delay: float
    passenger_minutes: float


@dataclass(frozen=True)
class Monitoring(Tabular):
    """A period's failure log scored against the passenger limits.

    `compliant` says whether the period is within them all, and is None if no such limit is set.
    """

    compliant: bool | None
    hours: float
    trips: float
    scores: tuple[Score, ...]
    failures: tuple[Penalty, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each logged failure."""
        return frame(self.failures)


@dataclass(frozen=True)
class YearlyLoss:
    """The vehicle-hours lost in a simulated year: the mean with its confidence interval, and three percentiles."""

    mean: float
    mean_interval: tuple[float, float]
    p05: float
    median: float
    p95: float


@dataclass(frozen=True)
class DelayClass:
    """One bin of a histogram of simulated failures, by the mean delay to the vehicles that each holds up.

    The bin runs from `from_minutes` to `to_minutes`, where None means no upper end. `share` is its fraction of all the
    failures that hold up at least one vehicle.
    """

    from_minutes: float
    to_minutes: float | None
    failures_per_year: float
    share: float


@dataclass(frozen=True)
class SimulatedCause:
    """The simulated failures of one component or group, and the vehicle-hours that they lose, in an average year."""

    component: str
    failures_per_year: float
    vehicle_delay_hours: float


@dataclass(frozen=True)
class Simulation(Tabular):
    """The result of simulating a transit line's failures and delays under a purchase plan for `years` years.

    `availability` is the share of the scheduled `vehicle_hours_per_year` that is not lost to failures.
    """

    availability: float
    availability_interval: tuple[float, float]
    confidence: float
    years: int
    seed: int
    failures_per_year: float
    vehicle_hours_per_year: float
    vehicle_delay_hours: YearlyLoss
    distribution: tuple[DelayClass, ...]
    components: tuple[SimulatedCause, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each cause of delay."""
        return frame(self.components)
