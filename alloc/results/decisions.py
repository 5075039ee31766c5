"""Result types for why a plan is best, its risk, its effect on passengers, and the contents of a report."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from alloc.results.frames import Tabular, frame
from alloc.results.network import PlaceDelay
from alloc.results.plans import CostLine, Front, LimitCheck, LotAward, Plan, Sweep
from alloc.results.tender import Scoring
from alloc.study.types import Choice, Query, Study

if TYPE_CHECKING:
    import pandas


class Range(NamedTuple):
    """The proved bounds on a result that was not found exactly, such as the price at which a losing offer would win.

    A bound of None means that the result may not exist at all: for example, no price may be low enough.
    """

    low: float | None
    high: float | None


@dataclass(frozen=True)
class OfferReason:
    """Why one offer wins or loses, and the price or failure rate at which that would change.

    Prices are per item, and rates are in the study's rate_unit. `price_to_win` and `price_to_lose` are life-cycle
    costs; `capital_to_win` and `capital_to_lose` are quoted prices.

    For a loser, `best_plan` is the best plan that contains the offer, and is `worse_by` behind the optimum. For a
    winner, it is the best plan without the offer, and is `margin` behind. Both are measured in the unit of what is
    minimised, such as money.

    A figure that was not proved is only the best found, or None. `unproved` then maps its name to the range in which
    the true figure lies.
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


KEPT = "today's equipment"
"""What stands in place of a bidder's name where a lot is not bought, and its existing equipment is kept."""


@dataclass(frozen=True)
class LotReason:
    """Why one bidder wins or loses a tender lot, and the price at which that would change.

    `capital_cost` (the contract price) and `lcc` (the life-cycle cost) are of the whole lot, for the bidder's offers
    that win or come nearest to winning. `capital_to_win` and `capital_to_lose` are the contract prices at which the
    result changes, after a one-off discount or rise on the initial purchase. `price_to_win` and `price_to_lose` are the
    matching life-cycle costs.

    For a loser, `best_plan` is the best plan in which it has the lot, and its objective is `worse_by` behind the
    optimum. For the winner, it is the best plan in which another bidder, `runner_up`, has the lot, and is `margin`
    behind. A figure named in `unproved` is only the best found, or None if none was; its Range says where the true one
    lies.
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
    cut_to_win: float | None = None
    """The share off all of a loser's purchase prices, with renewals following, at which it would win."""
    rise_to_lose: float | None = None
    """The share on all of the winner's purchase prices at which it would lose."""
    rate_factor_to_lose: float | None = None
    """How many times worse all of the winner's failure rates may be before it loses."""


@dataclass(frozen=True)
class SwitchingValue:
    """How far an assumption, such as the discount rate, can move from its `value` before a different supplier wins.

    `low` and `high` are the nearest values below and above at which a winner changes, or None if none does on that
    side. If the study ceases to have any plan before a winner changes, `no_plan_below` or `no_plan_above` says where.
    """

    setting: str
    value: float
    low: float | None
    high: float | None
    no_plan_below: float | None = None
    no_plan_above: float | None = None


@dataclass(frozen=True)
class Postponement:
    """What buying one lot a year after its `install_year` would add to the plan, with the same offers.

    The figures are None if that cannot be done, as when today's equipment does not last another year.
    """

    lot: str
    install_year: int
    extra_lcc: float | None = None
    extra_delay_hours: float | None = None
    extra_total_cost: float | None = None


@dataclass(frozen=True)
class FundingReason:
    """What more funding in one year would buy. A little more buys nothing, since lots are bought whole.

    `extra_funding` is the least addition to the year's `amount` that gives a better plan, or None if none does. That
    plan is `best_plan`, and it lowers the model's objective by `gain`, which is `gain_per_unit` for each unit added.
    """

    year: int
    amount: float
    extra_funding: float | None = None
    gain: float | None = None
    gain_per_unit: float | None = None
    best_plan: "OtherPlan | None" = None
    proved: bool = True


@dataclass(frozen=True)
class OtherPlan:
    """An alternative purchase plan, described by how it differs from the plan under analysis.

    `extra_lcc` and `extra_delay_hours` are its additional life-cycle cost and yearly delay, and `changes` are what it
    buys differently.
    """

    lcc: float
    delay_hours: float
    service_reliability: float | None
    extra_lcc: float
    extra_delay_hours: float
    changes: tuple[Choice, ...]


@dataclass(frozen=True)
class LimitReason(LimitCheck):
    """One limit of the model, and whether it binds, which means that the optimum would be better without it.

    `cost` is how much better, in the model's first objective. Without a proof, `unproved` has the range of `cost`, and
    `binding` is None unless a better plan was found.
    """

    binding: bool | None
    cost: float
    unproved: Mapping[str, Range] = field(default_factory=dict)


@dataclass(frozen=True)
class Importance:
    """One component's share of the plan's yearly delay, and its Birnbaum importance.

    `birnbaum` is the chance that the system works if, and only if, the component does. It is None if the study uses
    Lai's simplified reliability model (the setting `rules` is lai).
    """

    component: str
    delay_hours: float
    delay_share: float
    birnbaum: float | None


@dataclass(frozen=True)
class CutSet:
    """A smallest set of `members` that fail the `element` when all are down.

    `probability` is the chance that they are all down at any one time.
    """

    element: str
    members: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class Explanation(Tabular):
    """Why the optimal plan is best: why each offer and bidder wins or loses, which limits bind, and what causes delay.

    `next_step` is the cheapest plan, whatever the budget, with less delay; or, if the budget binds, with a better
    objective. It is None if none was found. `stopped` says that a time limit or Ctrl-C left some results unproved.
    """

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
    switching_values: tuple[SwitchingValue, ...] = ()
    postponements: tuple[Postponement, ...] = ()
    funding: tuple[FundingReason, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table of whether each offer wins, and the price or failure rate at which that would change."""
        return frame(self.offers, without=["best_plan"])


@dataclass(frozen=True)
class Spread:
    """The mean, median and central interval of one quantity, such as delay, over the sampled failure rates.

    The interval from `low` to `high` holds the central share of the samples that the confidence names, such as 90%.
    """

    mean: float
    low: float
    median: float
    high: float


@dataclass(frozen=True)
class WinShare:
    """How often one offer is in the optimal plan, as a share of the samples of failure rates that have a plan.

    `selected` says whether the offer is in the plan that is assessed. `win_share` is None if no sample was solved.
    """

    component: str
    alternative: str
    selected: bool
    win_share: float | None


@dataclass(frozen=True)
class SafePlan(OtherPlan):
    """The cheapest plan found that meets all limits but the budget with a required probability, given uncertain rates.

    `limits_probability` is its chance of meeting those limits together, and `floor_probability` of meeting the minimum
    service reliability. Both are measured on `fresh_samples` samples of the failure rates that played no part in
    choosing the plan.
    """

    floor_probability: float
    fresh_samples: int
    within_budget: bool
    selection: tuple[Choice, ...]
    capital_cost: float | None = None
    lots: tuple[LotAward, ...] = ()
    limits_probability: float = 1.0


@dataclass(frozen=True)
class LotShare:
    """How often a lot's chosen supplier still wins it when the plan is optimised again for sampled failure rates.

    `win_share` is a fraction of the samples in which some plan is feasible.
    """

    lot: str
    supplier: str | None
    win_share: float


@dataclass(frozen=True)
class Risk(Tabular):
    """How a plan fares when the failure rates are uncertain, found by sampling the rates.

    `expected_regret` is how much better each sample's optimum is than the plan, in the model's objective, averaged over
    the samples in which the plan meets the model's limits.

    The plan's own spreads and chances are over all the `samples`. The figures that need the model solved again are over
    the first `samples_solved`, which are fewer only if the work was `stopped`, and are None if no sample was solved. In
    `samples_unproved` of the solved samples, the plan found is not proved best, but is within `gap` of the best.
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
    lots: tuple[LotShare, ...] = ()
    limits_probability: float | None = None
    """The plan's chance of meeting all the study's limits together but for the budget; None if none is uncertain."""

    def sampled_delays(self) -> tuple[float, ...]:
        """Return the plan's yearly delay in each of the first few thousand samples."""
        return self._delays

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table of how often each offer is in the optimal plan, over the samples of failure rates."""
        return frame(self.offers)


@dataclass(frozen=True)
class ModeShare:
    """One failure mode's contribution to the delay and stoppage of an average passenger trip.

    Each field that ends in `_share` gives a contribution as a fraction of the plan's total over all failure modes.
    """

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
    """The most line-stopping failures an hour that the limits on passenger delay allow, for one mean restore time.

    Each `by_` field is what one limit allows, or None if that limit is not set. `failures_per_hour` is the least of
    them, and `min_mtbf_hours` is the least MTBF that meets all the limits.
    """

    restore_minutes: float
    by_delay_probability: float | None
    by_expected_delay: float | None
    by_stoppage_probability: float | None
    failures_per_hour: float
    min_mtbf_hours: float | None


@dataclass(frozen=True)
class LinkLoad:
    """The passengers carried on one link of the line in one period, and the share of capacity that they fill."""

    period: str
    link: str
    passengers_per_hour: float
    load_factor: float


@dataclass(frozen=True)
class Assessment(Tabular):
    """A plan's effect on passengers, by Leis's measures of delay to an average trip.

    `compliant` says whether the plan meets the passenger limits, and is None if no such limit is set. A figure that
    a Delay table does not give is NaN.
    """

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
    places: tuple[PlaceDelay, ...] = ()
    """Where the delay arises, if the study has a Delay table."""

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each failure mode."""
        return frame(self.modes)


@dataclass(frozen=True)
class Sample:
    """The subset of the cost-delay Pareto front that a report shows: its plans' indices, and the offers each buys.

    For each plan that is left out, a cheaper one is kept whose delay is at most 1 + `tolerance` times as much.
    """

    points: list[int]
    selections: list[list[Choice]]
    tolerance: float


@dataclass(frozen=True)
class ReportData:
    """All the results that a report shows. A field that holds a string in place of a result says why there is none.

    `models` has the best plan of each optimisation model, and `time_sweeps` its best plans as the cost of an hour of
    delay varies, both by the model's name. `floor_plans` has the cheapest plan for each of a few required service
    reliabilities. `scoring`, the award by a price-quality formula, is None if the study has no price_weight.
    """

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
    places: tuple[PlaceDelay, ...] = ()


class Report(tuple[Path, Path]):
    """The paths of a report's page and workbook, as a pair and by name, with the plan that the report recommends."""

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
