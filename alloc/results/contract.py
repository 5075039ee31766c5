"""Before and after the award: targets, a demonstration test, and promises tracked."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame
from alloc.study.types import Reading

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Target:
    """For a component, the first three figures are what an offer would state. For a group they are of its own quantity.

    `max_failure_rate` is the same target as Structure takes it, with the element's quantity and copies.
    """

    element: str
    failure_rate: float
    mtbf_hours: float
    mdbf_km: float | None
    max_failure_rate: float
    is_component: bool
    cost: float | None


@dataclass(frozen=True)
class MethodCost:
    """`saving` is what the least-cost targets save against this method's."""

    method: str
    cost: float
    saving: float


@dataclass(frozen=True)
class Apportionment(Tabular):
    """`limit` is the tightest, which the targets just meet. The figures after it are the system's."""

    method: str
    targets: tuple[Target, ...]
    limit: str
    mtbf_hours: float
    mdbf_km: float | None
    availability: float | None
    service_reliability: float | None
    cost: float | None
    methods: tuple[MethodCost, ...]
    warnings: tuple[str, ...] = ()
    rate_unit: str = "per_hour"

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.targets)


@dataclass(frozen=True)
class Boundary:
    """With so many failures: accept once the exposure reaches `accept_from`; reject if it is `reject_until` or less."""

    failures: int
    accept_from: float | None
    reject_until: float | None


@dataclass(frozen=True)
class Characteristic:
    """If the true mean between failures is `true_mean`: the chance of acceptance, and the exposure to expect."""

    true_mean: float
    accept_probability: float
    expected_exposure: float


@dataclass(frozen=True)
class Demonstration(Tabular):
    """Exposures are in the `unit`, hours or km, of all the units together. The duration is the longest possible."""

    sequential: bool
    unit: str
    least_mean: float
    design_mean: float | None
    duration_hours: float | None
    duration_km: float | None
    accept_failures: int
    producer_risk: float | None
    consumer_risk: float
    expected_exposure: float | None
    """At the design's mean."""
    days: float | None
    expected_days: float | None
    boundaries: tuple[Boundary, ...]
    characteristic: tuple[Characteristic, ...]
    failures: int | None = None
    exposure: float | None = None
    verdict: str | None = None
    """accept, reject or continue."""
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.boundaries)


@dataclass(frozen=True)
class Tracked:
    """`failures` are the chargeable ones. `verdict` is met, missed or undecided.

    Each bound on the MTBF of one unit holds with the stated confidence on its own. A high bound of None has no end.
    """

    component: str
    alternative: str
    supplier: str | None
    failures: int
    expected_failures: float
    verdict: str
    damages: float | None
    other_failures: int
    delay_minutes: float | None
    unit_hours: float
    promised_mtbf_hours: float | None
    observed_mtbf_hours: float | None
    mtbf_low: float
    mtbf_high: float | None
    is_mixed: bool = False
    """Whether its copies are of several offers."""


@dataclass(frozen=True)
class SupplierRecord:
    """The verdict is on all its components together. Its damages are the sum of theirs."""

    supplier: str | None
    failures: int
    expected_failures: float
    verdict: str
    damages: float | None


@dataclass(frozen=True)
class Month:
    month: str
    failures: int
    expected_failures: float


@dataclass(frozen=True)
class Tracking(Tabular):
    hours: float
    confidence: float
    components: tuple[Tracked, ...]
    suppliers: tuple[SupplierRecord, ...]
    months: tuple[Month, ...]
    trend: str | None
    """rising, falling or steady, by Laplace's test; None with too few dated failures."""
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.components)
