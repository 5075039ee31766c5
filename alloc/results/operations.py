"""Results for a plan in operation: a period's failure log scored, and years of service simulated."""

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
    """The simulated failures that delay each held vehicle by a mean of `from_minutes` to `to_minutes`.

    A `to_minutes` of None means no upper end. `share` is of all the failures that hold a vehicle.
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
    """A plan's service simulated over so many `years`.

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
