"""A plan in operation: a period's log scored, and years of service simulated."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Score:
    """With no limit on the measure, `allowed` and `met` are None."""

    measure: str
    achieved: float
    allowed: float | None
    met: bool | None


@dataclass(frozen=True)
class Penalty:
    location: str
    effect: str
    restore_minutes: float
    route_delay: float
    route_stop: float
    station_delay: float
    passenger_minutes: float


@dataclass(frozen=True)
class Monitoring(Tabular):
    """With no passenger limit there is nothing to judge by, and `compliant` is None."""

    compliant: bool | None
    hours: float
    trips: float
    scores: tuple[Score, ...]
    failures: tuple[Penalty, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.failures)


@dataclass(frozen=True)
class YearlyLoss:
    mean: float
    mean_interval: tuple[float, float]
    p05: float
    median: float
    p95: float


@dataclass(frozen=True)
class DelayClass:
    """Failures by the mean delay of a held vehicle."""

    from_minutes: float
    to_minutes: float | None
    failures_per_year: float
    share: float


@dataclass(frozen=True)
class SimulatedCause:
    component: str
    failures_per_year: float
    vehicle_delay_hours: float


@dataclass(frozen=True)
class Simulation(Tabular):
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
        return frame(self.components)
