"""The reasons for a plan, its risk, its effect on passengers, and the whole that a report shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from alloc.results.frames import Tabular, frame
from alloc.results.plans import CostLine, Front, LimitCheck, LotAward, Plan, Sweep
from alloc.results.tender import Scoring
from alloc.study.types import Choice, Query, Study

if TYPE_CHECKING:
    import pandas


class Range(NamedTuple):
    """Where a figure is proved to lie. An end of None means that there may be no such figure at all."""

    low: float | None
    high: float | None


@dataclass(frozen=True)
class OfferReason:
    """Prices are per item and rates as in the Catalog. `worse_by` and `margin` are in the model's objective.

    For a loser, `best_plan` is the best that contains it; for a winner, the best that does without it.
    `price_to_win` and `price_to_lose` are life-cycle costs; `capital_to_win` and `capital_to_lose` are quoted prices.
    A figure named in `unproved` is only the best found, or None if none was; its Range says where the true one lies.
    """

    component: str
    alternative: str
    supplier: str | None
    selected: bool
    lcc: float
    failure_rate: float
    price_to_win: float | None = None
    rate_to_win: float | None = None
    worse_by: float | None = None
    margin: float | None = None
    price_to_lose: float | None = None
    best_plan: "OtherPlan | None" = None
    capital_cost: float | None = None
    capital_to_win: float | None = None
    capital_to_lose: float | None = None
    unproved: Mapping[str, Range] = field(default_factory=dict)


@dataclass(frozen=True)
class LotReason:
    """A bidder's standing in a lot. `capital_cost` and `lcc` are of the whole lot, as it wins or comes nearest.

    The figures to win and to lose follow from one discount or rise on the first purchase. Otherwise as OfferReason.
    """

    lot: str
    supplier: str
    selected: bool
    capital_cost: float | None = None
    lcc: float | None = None
    worse_by: float | None = None
    capital_to_win: float | None = None
    price_to_win: float | None = None
    margin: float | None = None
    runner_up: str | None = None
    capital_to_lose: float | None = None
    price_to_lose: float | None = None
    best_plan: "OtherPlan | None" = None
    unproved: Mapping[str, Range] = field(default_factory=dict)


@dataclass(frozen=True)
class OtherPlan:
    """`changes` are its choices that differ from the plan explained."""

    lcc: float
    delay_hours: float
    service_reliability: float | None
    extra_lcc: float
    extra_delay_hours: float
    changes: tuple[Choice, ...]


@dataclass(frozen=True)
class LimitReason(LimitCheck):
    """A limit binds if the optimum is better without it, by `cost` in the model's first objective.

    Without a proof, `unproved` has the range of `cost`, and `binding` is None unless a better plan was found.
    """

    binding: bool | None
    cost: float
    unproved: Mapping[str, Range] = field(default_factory=dict)


@dataclass(frozen=True)
class Importance:
    component: str
    delay_hours: float
    delay_share: float
    birnbaum: float | None


@dataclass(frozen=True)
class CutSet:
    """The `element` fails when all these `members` are down, which has this `probability` at any time."""

    element: str
    members: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class Explanation(Tabular):
    """`stopped` says that a time limit or Ctrl-C left some figures unproved."""

    model: str
    objective: str
    offers: tuple[OfferReason, ...]
    limits: tuple[LimitReason, ...]
    next_step: OtherPlan | None
    components: tuple[Importance, ...]
    next_step_proved: bool = True
    stopped: bool = False
    warnings: tuple[str, ...] = ()
    lots: tuple[LotReason, ...] = ()
    cut_sets: tuple[CutSet, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """One row per offer."""
        return frame(self.offers, without=["best_plan"])


@dataclass(frozen=True)
class Spread:
    """`low` and `high` hold the central share of the samples that the confidence names."""

    mean: float
    low: float
    median: float
    high: float


@dataclass(frozen=True)
class WinShare:
    component: str
    alternative: str
    selected: bool
    win_share: float | None


@dataclass(frozen=True)
class SafePlan(OtherPlan):
    """`floor_probability` is measured on samples that played no part in choosing the plan."""

    floor_probability: float
    fresh_samples: int
    within_budget: bool
    selection: tuple[Choice, ...]
    capital_cost: float | None = None
    lots: tuple[LotAward, ...] = ()


@dataclass(frozen=True)
class Risk(Tabular):
    """`expected_regret` is in the model's objective, over the samples in which the plan meets the model's limits.

    The plan's own spreads and chances are of all the `samples`. The figures that need the model solved again are of
    the first `samples_solved`, which are fewer only if the work was `stopped`; None if there are none.
    `samples_unproved` of those have a plan that is not proved best, but is within `gap` of it.
    """

    model: str
    objective: str
    samples: int
    seed: int
    confidence: float
    delay_hours: Spread
    total_cost: Spread | None
    service_reliability: Spread | None
    floor_probability: float | None
    feasible_probability: float
    optimal_probability: float | None
    no_plan_probability: float | None
    expected_regret: float | None
    offers: tuple[WinShare, ...]
    safe_plan: SafePlan | None
    samples_solved: int
    samples_unproved: int
    gap: float
    stopped: bool
    warnings: tuple[str, ...] = ()
    has_limits: bool = True
    _delays: tuple[float, ...] = field(default=(), repr=False)

    def sampled_delays(self) -> tuple[float, ...]:
        """The plan's delay in the first few thousand samples."""
        return self._delays

    def to_frame(self) -> "pandas.DataFrame":
        """How often each offer wins."""
        return frame(self.offers)


@dataclass(frozen=True)
class ModeShare:
    component: str
    mode: str
    failures_per_year: float
    restore_minutes: float
    delay_probability: float
    expected_delay_minutes: float
    stoppage_probability: float
    delay_probability_share: float
    expected_delay_share: float
    stoppage_share: float


@dataclass(frozen=True)
class Allowance:
    """The most full stops an hour that each limit allows, and the least MTBF that meets them all."""

    restore_minutes: float
    by_delay_probability: float | None
    by_expected_delay: float | None
    by_stoppage_probability: float | None
    failures_per_hour: float
    min_mtbf_hours: float | None


@dataclass(frozen=True)
class LinkLoad:
    period: str
    link: str
    passengers_per_hour: float
    load_factor: float


@dataclass(frozen=True)
class Assessment(Tabular):
    """Leis's measures per average trip. With no limit given, `compliant` is None."""

    delay_probability: float
    expected_delay_minutes: float
    stoppage_probability: float
    compliant: bool | None
    station_delay_probability: float
    station_delay_minutes: float
    rider_delays_per_year: float
    rider_minutes_per_year: float
    trips_per_hour: float
    mean_trip_minutes: float
    limits: tuple[LimitCheck, ...]
    modes: tuple[ModeShare, ...]
    allowable: tuple[Allowance, ...]
    links: tuple[LinkLoad, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """One row per failure mode."""
        return frame(self.modes)


@dataclass(frozen=True)
class Sample:
    """The points of a front that a report holds. Each left out has a cheaper one within `tolerance` of its delay."""

    points: list[int]
    selections: list[list[Choice]]
    tolerance: float


@dataclass(frozen=True)
class ReportData:
    """Text in place of a result says why there is none."""

    study: Study
    plan: Plan
    models: Mapping[str, Plan | str]
    front: Front
    sample: Sample
    time_sweeps: Mapping[str, Sweep]
    floor_plans: Mapping[float, Plan]
    explanation: Explanation
    risk: Risk | str
    passengers: Assessment | str
    scoring: Scoring | str | None
    cost_lines: tuple[CostLine, ...]
    versions: Mapping[str, str]
    stopped: bool


class Report(tuple[Path, Path]):
    """The paths of the page and the workbook, as a pair and by name, with the plan that they recommend."""

    _plan: Plan
    _stopped: bool

    def __new__(cls, html: Path, xlsx: Path, plan: Plan, stopped: bool) -> "Report":
        report = super().__new__(cls, (html, xlsx))
        report._plan, report._stopped = plan, stopped
        return report

    def __getnewargs__(self) -> tuple[Any, ...]:
        return *self, self._plan, self._stopped

    @property
    def html(self) -> Path:
        return self[0]

    @property
    def xlsx(self) -> Path:
        return self[1]

    @property
    def plan(self) -> Plan:
        return self._plan

    @property
    def queries(self) -> tuple[Query, ...]:
        return self._plan.queries

    @property
    def stopped(self) -> bool:
        return self._stopped

    def to_frame(self) -> "pandas.DataFrame":
        return self._plan.to_frame()
