"""What the Markov engine's commands return. Frequencies are per day and times in days, as Singh prints them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Survival:
    hours: float
    reliability: float
    unreliability: float


@dataclass(frozen=True)
class Redundancy(Tabular):
    """A figure too large to hold is None."""

    required: int
    units: int
    crews: int
    mtbsaf_hours: float | None
    approximate_mtbsaf_hours: float | None
    approximation_error: float | None
    reliability: tuple[Survival, ...]

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.reliability)


@dataclass(frozen=True)
class StateMeasures:
    probability: float
    frequency_per_day: float
    cycle_days: float | None
    duration_days: float | None


@dataclass(frozen=True)
class AtMost(StateMeasures):
    vehicles: int


@dataclass(frozen=True)
class Exactly(AtMost):
    partial_probability: float
    partial_frequency_per_day: float


@dataclass(frozen=True)
class FleetService(Tabular):
    cumulative: tuple[AtMost, ...]
    exact: tuple[Exactly, ...]
    retrieval: StateMeasures

    def to_frame(self) -> "pandas.DataFrame":
        """That many vehicles in service, or fewer."""
        return frame(self.cumulative)


@dataclass(frozen=True)
class DownState(StateMeasures):
    subsystem: str


@dataclass(frozen=True)
class LineState(StateMeasures):
    """So many stations of each type are open, with "more than" or "at most" so many vehicles."""

    type_a: int
    type_b: int
    relation: str
    vehicles: int


@dataclass(frozen=True)
class PeriodLoss:
    """The chance that demand is not met."""

    period: str
    hours: float
    vehicles_required: int
    steady: float
    transient: float


@dataclass(frozen=True)
class TransitService(Tabular):
    fleet: FleetService
    subsystems: tuple[DownState, ...]
    system: tuple[LineState, ...]
    loce: float
    loce_transient: float
    periods: tuple[PeriodLoss, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.system)
