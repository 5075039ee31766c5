"""Result types for checking a study, estimating failure rates from logs, and converting passenger counts."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from alloc.results.frames import Tabular, frame
from alloc.study.problems import Problem
from alloc.study.types import Adjustment, Query, Reading

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class BlockDelay:
    """The name of a component or group, and a description of the input that gives its train delay per failure."""

    element: str
    delay_source: str


@dataclass(frozen=True)
class OfferBelief:
    """One offer's claimed failure rate, and what is believed of its true rate, in the unit of a bare failure_rate.

    `low` and `high` are the 5th and the 95th percentile. `observed` is the rate in the offer's field record. It is None
    with no record, as `claimed` is with no claim.
    """

    component: str
    alternative: str
    claimed: float | None
    mean: float
    low: float
    high: float
    observed: float | None = None


@dataclass(frozen=True)
class Check(Tabular):
    """The result of validating a study's input: its size, warnings, doubts about bids, and how the sheets were read.

    `problems` is empty for a study that has been read, because `read_study` raises InputError if there are any.
    """

    ok: bool
    problems: tuple[Problem, ...]
    components: int
    offers: int
    warnings: tuple[str, ...]
    readings: tuple[Reading, ...]
    delay_sources: tuple[BlockDelay, ...]
    queries: tuple[Query, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()
    beliefs: tuple[OfferBelief, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with a row for each note on how an input column, row or sheet was interpreted."""
        return frame(reading._asdict() for reading in self.readings)


class Incident(NamedTuple):
    """One row of an incident log, which stands for `number` incidents.

    `minutes` is their total delay, or None if that is not known. `is_chargeable` says whether they count against the
    supplier.
    """

    cause: str
    minutes: float | None
    number: int = 1
    date: datetime.date | None = None
    is_chargeable: bool = True


@dataclass(frozen=True)
class Cause:
    """The failure rate and delay of one cause in an incident log, in fields named like the study's own columns.

    `rate_low` and `rate_high` are the rate's confidence interval. The exposure is in `observed_hours` or in
    `observed_km`, and the other is None.
    """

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
    restore_minutes: float | None = None
    restore_spread_minutes: float | None = None


@dataclass(frozen=True)
class Calibration(Tabular):
    """Failure rates and delays for each cause of incident, estimated from incident logs.

    `exposure` is the amount of operation that the logs cover. `per` is its unit, "hour" or "km", and the rates are
    failures per that unit.
    """

    incidents: int
    total_minutes: float
    exposure: float
    per: str
    confidence: float
    causes: tuple[Cause, ...]
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each cause."""
        return frame(self.causes)


@dataclass(frozen=True)
class Register(Tabular):
    """An asset register as a study's rows: those of Structure, and those of Catalog for the existing equipment."""

    structure: tuple[Mapping[str, Any], ...]
    existing: tuple[Mapping[str, Any], ...]
    currency: str = ""
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each element of the structure."""
        return frame(self.structure)


@dataclass(frozen=True)
class Trips:
    origin: str
    destination: str
    trips_per_hour: float


@dataclass(frozen=True)
class Demand(Tabular):
    """A published matrix or list of trips, turned into rows for the Demand sheet.

    `total` counts all the published trips, and `kept` those between two different stations of the chosen corridor.
    `rows` says whether the matrix's rows were read as origins or as destinations.
    """

    stations: tuple[str, ...]
    rows: str
    total: float
    kept: float
    trips: tuple[Trips, ...]
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each pair of origin and destination."""
        return frame(self.trips)
