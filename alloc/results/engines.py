"""The results of the Markov models of a redundant group, a vehicle fleet and a whole transit line.

For fleets and lines, frequencies are per day and durations are in days, as in Singh's published results.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Survival:
    """The chance that a redundant group has not failed after so many `hours`, and the chance that it has."""

    hours: float
    reliability: float
    unreliability: float


@dataclass(frozen=True)
class Redundancy(Tabular):
    """The reliability of a group that needs `required` of its `units` to work, with so many repair `crews`.

    MTBSAF is the mean time between service-affecting failures, which are failures of the whole group. The approximation
    is Li's eq. 29, and its error is a share of the exact figure. A figure too large for a float is None.
    """

    required: int
    units: int
    crews: int
    mtbsaf_hours: float | None
    approximate_mtbsaf_hours: float | None
    approximation_error: float | None
    reliability: tuple[Survival, ...]

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each time at which the reliability is given."""
        return frame(self.reliability)


@dataclass(frozen=True)
class StateMeasures:
    """The long-run probability of a set of states, and how often the set is entered.

    `cycle_days` is the mean time between entries, and `duration_days` the mean stay. Either is None if it is not
    finite.
    """

    probability: float
    frequency_per_day: float
    cycle_days: float | None
    duration_days: float | None


@dataclass(frozen=True)
class AtMost(StateMeasures):
    """The probability, frequency and duration of having so many `vehicles` in service, or fewer."""

    vehicles: int


@dataclass(frozen=True)
class Exactly(AtMost):
    """The probability, frequency and duration of having exactly so many `vehicles` in service.

    The `partial_` figures are for that many in service with a partial failure in one of them.
    """

    partial_probability: float
    partial_frequency_per_day: float


@dataclass(frozen=True)
class FleetService(Tabular):
    """The probability, frequency and duration of each number of a fleet's vehicles being in service.

    `retrieval` has the measures of the line being blocked by a stranded vehicle.
    """

    cumulative: tuple[AtMost, ...]
    exact: tuple[Exactly, ...]
    retrieval: StateMeasures

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table of the probability, frequency and duration of having each number of vehicles or fewer."""
        return frame(self.cumulative)


@dataclass(frozen=True)
class DownState(StateMeasures):
    """The probability, frequency and duration of one subsystem of the line being down."""

    subsystem: str


@dataclass(frozen=True)
class LineState(StateMeasures):
    """The probability, frequency and mean duration of one state of a whole transit line.

    `type_a` counts the open stations that are built with one platform track, and `type_b` those built with two. The
    vehicles in service are "more than" or "at most" the number `vehicles`, as `relation` says.
    """

    type_a: int
    type_b: int
    relation: str
    vehicles: int


@dataclass(frozen=True)
class PeriodLoss:
    """The chance that too few vehicles are in service to meet the demand in one period of the day.

    `steady` is the chance in the steady state, and `transient` the chance if each day starts with no vehicle failed.
    """

    period: str
    hours: float
    vehicles_required: int
    steady: float
    transient: float


@dataclass(frozen=True)
class TransitService(Tabular):
    """The service that a whole line gives, from its fleet, stations and other subsystems together.

    `loce`, the loss-of-capacity expectation, is the share of time in which demand is not met in the steady state.
    `loce_transient` is that share if the fleet is sound each morning.
    """

    fleet: FleetService
    subsystems: tuple[DownState, ...]
    system: tuple[LineState, ...]
    loce: float
    loce_transient: float
    periods: tuple[PeriodLoss, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each state of the whole line."""
        return frame(self.system)
