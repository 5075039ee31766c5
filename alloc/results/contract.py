"""Results for a contract: reliability targets, a demonstration test, and promises tracked against a failure log."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame
from alloc.study.types import Reading

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Target:
    """The reliability target apportioned to one component, or one group of components, of the system.

    For a component, `failure_rate`, `mtbf_hours` and `mdbf_km` (mean distance between failures) are what a supplier's
    offer would state. For a group, they cover all its instances within one parent. `max_failure_rate` is the same
    target in the form to enter as a limit in the study's Structure sheet, which counts the element's quantity and
    redundant copies together. `cost` is None for a group, or if the study has no costs.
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
    """The cost of the reliability targets that one method of apportionment sets.

    `saving` is how much less the least-cost targets would cost.
    """

    method: str
    cost: float
    saving: float


@dataclass(frozen=True)
class Apportionment(Tabular):
    """The system's reliability limits split into a target for each element.

    `limit` names the tightest limit, which the targets just meet. `mtbf_hours`, `mdbf_km`, `availability`,
    `service_reliability` and `cost` are the whole system's at the targets, or None where the study cannot give them.
    """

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
        """Return a table with one row for each element's target."""
        return frame(self.targets)


@dataclass(frozen=True)
class Boundary:
    """The hours or km on test (the exposure) at which a demonstration test ends, for one count of `failures`.

    Accept once the exposure reaches `accept_from`, and reject if it is `reject_until` or less. None means that this
    count of failures cannot give that verdict.
    """

    failures: int
    accept_from: float | None
    reject_until: float | None


@dataclass(frozen=True)
class Characteristic:
    """One point of a demonstration test's operating characteristic.

    It has the chance of acceptance and the exposure to expect, if the true mean between failures is `true_mean`.
    """

    true_mean: float
    accept_probability: float
    expected_exposure: float


@dataclass(frozen=True)
class Demonstration(Tabular):
    """The plan of a test that demonstrates a mean between failures, with a verdict if results so far were given.

    Means and exposures are in `unit`, which is hours or km, and an exposure counts all the units on test together.
    `duration_hours`, `duration_km` and `days` are the longest that the test can run.
    """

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
    """The exposure to expect if the true mean is `design_mean`, or None if there is no design mean."""
    days: float | None
    expected_days: float | None
    boundaries: tuple[Boundary, ...]
    characteristic: tuple[Characteristic, ...]
    failures: int | None = None
    exposure: float | None = None
    verdict: str | None = None
    """The verdict on the `failures` and `exposure` so far: accept, reject or continue. None if they were not given."""
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table of the hours or km at which the test accepts or rejects, for each count of failures."""
        return frame(self.boundaries)


@dataclass(frozen=True)
class Tracked:
    """One component's logged failures against the number that its offer promised.

    `failures` counts those chargeable to the supplier, and `other_failures` the rest. `verdict` is met, missed or
    undecided. `mtbf_low` and `mtbf_high` bound the MTBF of one unit, and each holds with the stated confidence on its
    own. An `mtbf_high` of None means that there is no upper bound.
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
    """Whether the component's copies are bought from several offers."""


@dataclass(frozen=True)
class SupplierRecord:
    """One supplier's chargeable failures against the number that its offers promised.

    The verdict is on all the supplier's components together, and the damages are the sum of the components' damages.
    """

    supplier: str | None
    failures: int
    expected_failures: float
    verdict: str
    damages: float | None


@dataclass(frozen=True)
class Month:
    """One month's count of failures that are held against suppliers, and the count expected from their bids.

    `month` is written YYYY-MM. `expected_failures` follows from the failure rates that the offers promised.
    """

    month: str
    failures: int
    expected_failures: float


@dataclass(frozen=True)
class Tracking(Tabular):
    """The failures logged in `hours` of operation, compared with the number that the winning bids promised.

    The comparison is by component, by supplier and by month.
    """

    hours: float
    confidence: float
    components: tuple[Tracked, ...]
    suppliers: tuple[SupplierRecord, ...]
    months: tuple[Month, ...]
    trend: str | None
    """The trend in failures by Laplace's test: rising, falling or steady. None if the dates are too few to tell."""
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table of each component's logged failures against the number that its supplier promised."""
        return frame(self.components)
