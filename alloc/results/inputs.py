"""What is found in input: a study checked, an incident log calibrated, and a matrix of trips listed."""

import datetime
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from alloc.results.frames import Tabular, frame
from alloc.study.problems import Problem
from alloc.study.types import Adjustment, Query, Reading

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class BlockDelay:
    element: str
    delay_source: str


@dataclass(frozen=True)
class Check(Tabular):
    """A study that has been read has no `problems`: `read_study` raises InputError with them."""

    ok: bool
    problems: tuple[Problem, ...]
    components: int
    offers: int
    warnings: tuple[str, ...]
    readings: tuple[Reading, ...]
    delay_sources: tuple[BlockDelay, ...]
    queries: tuple[Query, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(reading._asdict() for reading in self.readings)


class Incident(NamedTuple):
    """A row of a log. `minutes` is the delay of all its `number` incidents, or None if that is not known."""

    cause: str
    minutes: float | None
    number: int = 1
    date: datetime.date | None = None
    is_chargeable: bool = True


@dataclass(frozen=True)
class Cause:
    """Named as the study's own columns are. The exposure is in `observed_hours` or in `observed_km`."""

    component: str
    incidents: int
    incidents_with_delay: int
    total_minutes: float
    failure_rate: float
    rate_low: float
    rate_high: float
    train_delay_minutes: float | None
    spread_minutes: float | None
    restore_cv: float | None
    observed_failures: int
    observed_hours: float | None
    observed_km: float | None
    unknown_delays: int = 0


@dataclass(frozen=True)
class Calibration(Tabular):
    """Rates are `per` hour or km."""

    incidents: int
    total_minutes: float
    exposure: float
    per: str
    confidence: float
    causes: tuple[Cause, ...]
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.causes)


@dataclass(frozen=True)
class Trips:
    origin: str
    destination: str
    trips_per_hour: float


@dataclass(frozen=True)
class Demand(Tabular):
    """Of the matrix's `total`, those `kept` run between two different stations of the corridor."""

    stations: tuple[str, ...]
    rows: str
    total: float
    kept: float
    trips: tuple[Trips, ...]
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.trips)
