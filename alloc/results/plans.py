"""Result types for purchase plans, their Pareto front and parameter sweeps, and the errors for finding no plan."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from alloc.arrays import Array
from alloc.results.frames import Tabular, frame
from alloc.study.ledger import Payments
from alloc.study.types import Choice, Query

if TYPE_CHECKING:
    import pandas

HIGHS, SEARCH = "highs", "search"
PROVER_NAMES = {HIGHS: "HiGHS", "cbc": "CBC", "glpk": "GLPK", "gurobi": "Gurobi", SEARCH: "railalloc's own search"}
"""The methods that can stand in a plan's `proved_by`, each with its name in a sentence."""


@dataclass(frozen=True)
class Selection:
    """One offer that a plan buys for a component, with its quantities, costs and failure rate.

    `lcc` (life-cycle cost) and `failure_rate` cover the whole quantity installed, with redundant copies.
    `delay_per_failure` is that of the component itself, or of the redundant group that it is in.

    A component whose redundant copies come from several offers has a Selection for each offer. The `failure_rate` and
    `mtbf_hours` of each are then those of all the copies together.
    """

    component: str
    alternative: str
    supplier: str | None
    units: int
    spares: int | None
    bought: int
    lcc: float
    subsystem: str
    failure_rate: float
    delay_per_failure: float | None
    delay_source: str
    source: str
    lot: str | None = None
    capital_cost: float | None = None
    mtbf_hours: float | None = None
    overhaul_hours: float | None = None
    stock: int | None = None
    install_year: int | None = None
    """The year of the purchase, or None where today's equipment is kept."""
    _is_dated: bool = field(default=False, repr=False, compare=False)

    @property
    def choice(self) -> Choice:
        """This purchase as a Choice, which `evaluate` takes: the offer, copies, spares, overhaul interval and stock."""
        year = self.install_year if self._is_dated else None
        return Choice(self.component, self.alternative, self.units, self.spares, self.overhaul_hours, self.stock, year)


@dataclass(frozen=True)
class Subsystem:
    """A plan's cost, reliability and delay for one element directly under the system.

    A figure that the study cannot give is None.
    """

    subsystem: str
    failure_rate: float
    lcc: float
    delay_hours: float
    delay_cost: float | None
    mtbf_hours: float | None = None
    mdbf_km: float | None = None
    availability: float | None = None
    mean_down_hours: float | None = None


@dataclass(frozen=True)
class SupplierShare:
    """The lots and the money that a plan awards to one supplier.

    `capital_cost` is the first purchase: the contract price. `lcc` is after the supplier's share of any bundle
    discount.
    """

    supplier: str | None
    lots: tuple[str, ...]
    capital_cost: float | None
    lcc: float


@dataclass(frozen=True)
class LotAward:
    """The supplier to which a plan awards one lot, with the lot's contract price and life-cycle cost."""

    lot: str
    supplier: str | None
    capital_cost: float | None
    lcc: float
    install_year: int | None = None
    """The year of the purchase. Both it and the supplier are None where today's equipment is kept."""


@dataclass(frozen=True)
class PlanYear:
    """One year of a plan: what is paid at its start for first purchases and stock, and the delay during it.

    `capital_cost` and `funding` are in that year's money. `funding` is None if the study has no Funding sheet.
    """

    year: int
    capital_cost: float | None
    delay_hours: float
    funding: float | None = None


@dataclass(frozen=True)
class Baseline:
    """The cost and delay of keeping today's equipment as long as it lasts, and then buying a plan's offers."""

    lcc: float
    delay_hours: float
    total_cost: float | None
    yearly_delay_hours: tuple[float, ...] = ()
    todays_delay_hours: float = 0.0
    """The delay in a year of the existing equipment at its present failure rates."""


@dataclass(frozen=True)
class Payment:
    """The sum of a plan's payments in one year, and its present value."""

    year: int
    amount: float
    present_value: float


@dataclass(frozen=True)
class CostLine:
    """One series of a plan's payments, with the name of the offer, lot or discount that it is for."""

    paid_for: str
    payments: Payments


@dataclass(frozen=True)
class LimitCheck:
    """One constraint, such as the budget or a minimum MTBF, and whether a plan meets it.

    `stated` is the limit and `value` is what the plan achieves, both in the limit's own unit. Both are None for a yes-
    or-no rule of the tender, such as a ban on an offer.
    """

    limit: str
    stated: float | None
    value: float | None
    met: bool


@dataclass(frozen=True)
class Tie:
    """A lot, or a component in no lot, that any of these `suppliers` could win in an equally good plan."""

    lot: str
    suppliers: tuple[str, ...]


@dataclass(frozen=True)
class Plan(Tabular):
    """A choice of offers for every component, with its costs, its delay and the limits that it meets.

    `status` is optimal, within_gap, time_limit or evaluated. `gap` is the share by which the best plan might be better.
    For a plan that was only evaluated, `gap` and `model` are None. So is any figure that the study cannot give.
    """

    status: str
    model: str | None
    gap: float | None
    lcc: float
    failure_rate: float
    delay_hours: float
    delay_cost: float | None
    total_cost: float | None
    service_reliability: float | None
    selection: tuple[Selection, ...]
    subsystems: tuple[Subsystem, ...]
    cost_breakdown: Mapping[str, float]
    limits: tuple[LimitCheck, ...]
    delay_probability: float | None
    expected_delay_minutes: float | None
    stoppage_probability: float | None
    capital_cost: float | None = None
    mtbf_hours: float | None = None
    mdbf_km: float | None = None
    availability: float | None = None
    mean_down_hours: float | None = None
    suppliers: tuple[SupplierShare, ...] = ()
    lots: tuple[LotAward, ...] = ()
    cash_flow: tuple[Payment, ...] = ()
    queries: tuple[Query, ...] = ()
    proved_by: tuple[str, ...] = ()
    """The methods that have each proved the plan optimal: `highs` or another solver, and `search`."""
    warnings: tuple[str, ...] = ()
    """Any disagreement between the solver and the search, in words."""
    stock_cost: float = 0.0
    """The price of the spare parts that are bought with the contract. It is not in `capital_cost`."""
    ties: tuple[Tie, ...] = ()
    years: tuple[PlanYear, ...] = ()
    baseline: Baseline | None = None
    """What the plan is compared with, or None if the study has no existing equipment."""

    @property
    def has_dates(self) -> bool:
        """Whether the study has years of installation or existing equipment, so that the plan is a programme."""
        return self.selection[0]._is_dated

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each offer that is bought."""
        return frame(self.selection, without=["_is_dated"])

    def subsystems_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each subsystem."""
        return frame(self.subsystems)

    def _repr_html_(self) -> str:
        totals = ("status", "model", "gap", "lcc", "delay_hours", "service_reliability", "total_cost")
        return frame([{name: getattr(self, name) for name in totals}]).to_html(index=False) + super()._repr_html_()


@dataclass(frozen=True)
class Corner:
    """A plan on the cost-delay Pareto front that has the least life-cycle cost plus cost of delay at some delay prices.

    It does so while an hour of delay is valued from `start` to `end`, so the model that minimises that sum (IM) chooses
    it there. An `end` of None means no upper limit. `point` is the plan's index in the front.
    """

    point: int
    start: float
    end: float | None


@dataclass(frozen=True, eq=False)
class Front(Tabular):
    """The efficient plans, which no other plan beats on both life-cycle cost and delay, by rising cost.

    If the front is not `exact`, then for every efficient plan it holds one with at most 1 + `cost_tolerance` times the
    cost and 1 + `tolerance` times the delay. If the work was `stopped`, those tolerances are what was proved by then.
    """

    exact: bool
    tolerance: float
    lcc: Array
    delay_hours: Array
    service_reliability: Array | None
    corners: tuple[Corner, ...]
    _choices: Callable[[Array], list[list[Choice]]] = field(repr=False)
    cost_tolerance: float = 0.0
    stopped: bool = False
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lcc)

    def selection(self, point: int) -> list[Choice]:
        """Return the plan at this index of the cost-delay front, in the form that `evaluate` takes."""
        return self.selections([point])[0]

    def selections(self, points: Iterable[int]) -> list[list[Choice]]:
        """Return what the plan at each given index of the Pareto front buys, in the form that `evaluate` takes."""
        import numpy

        return self._choices(numpy.arange(len(self))[list(points)])

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table of the cost, delay and service reliability of each plan on the Pareto front.

        The column "corner" marks the plans that have the least total cost at some money value of an hour of delay.
        """
        import pandas

        table = pandas.DataFrame({name: getattr(self, name) for name in ("lcc", "delay_hours", "service_reliability")})
        return table.assign(corner=table.index.isin([corner.point for corner in self.corners]))


@dataclass(frozen=True)
class Step:
    """One interval of a parameter sweep, with the plan that is best while the varied setting is from `start` to `end`.

    If the sweep tried only listed values, `start` and `end` are equal. Where there is no plan, the cost, delay and
    service reliability are None.
    """

    start: float
    end: float
    lcc: float | None
    delay_hours: float | None
    service_reliability: float | None
    _choices: Callable[[], list[Choice]] = field(repr=False, compare=False)
    proved_by: tuple[str, ...] = ()

    def selection(self) -> list[Choice]:
        """Return the offers bought by the best plan in this interval of a parameter sweep, or [] if there is no plan.

        The list is in the form that `evaluate` takes.
        """
        return self._choices()


@dataclass(frozen=True)
class Missing:
    """The range of a varied setting, from `start` to `end`, that a parameter sweep left unsolved when it was stopped.

    `at_least` is a lower bound on the minimised quantity, which `objective` names, for any plan in that range.
    """

    start: float
    end: float
    objective: str
    at_least: float


@dataclass(frozen=True)
class Sweep(Tabular):
    """A parameter sweep: one optimisation model's best plan for each interval of the setting `over`, in rising order.

    `infeasible` is the range in which no plan meets the limits, and `missing` the range left unsolved because the work
    was stopped; each is None if there is none. `gap` is 0 unless the search was limited for a report: each plan is then
    within that fraction of the best.
    """

    model: str
    over: str
    steps: tuple[Step, ...]
    infeasible: tuple[float, float] | None
    missing: Missing | None = None
    gap: float = 0.0
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each range of the swept setting that has its own best plan."""
        import pandas

        rows = [(step.start, step.end, step.lcc, step.delay_hours, step.service_reliability) for step in self.steps]
        return pandas.DataFrame(rows, columns=["from", "to", "lcc", "delay_hours", "service_reliability"])


@dataclass(frozen=True)
class Conflict:
    """One of a set of limits, such as a budget and a minimum MTBF, that no plan can meet together.

    `stated` is the limit's value, and `nearest` is the closest value that can be met, or None if none was found. Both
    are None for a yes-or-no rule of the tender, such as a ban on an offer.
    """

    limit: str
    stated: float | None
    nearest: float | None
    enough: bool = False
    """Whether moving this limit alone to `nearest` gives a plan."""


@dataclass(frozen=True)
class Relaxation:
    """One of the changes that make an infeasible problem feasible: move `limit` to `value`, or remove it if None."""

    limit: str
    value: float | None


class InfeasibleError(Exception):
    """The error for when no plan meets the limits. `conflict` is a smallest set of them that cannot hold together.

    It is empty if the search for it was cut short. `remedy` lists changes that together give a plan, if any is known.
    """

    def __init__(
        self,
        message: str,
        conflict: tuple[Conflict, ...] = (),
        model: str | None = None,
        remedy: tuple[Relaxation, ...] = (),
    ) -> None:
        super().__init__(message)
        self.conflict, self.model, self.remedy = conflict, model, remedy


class SolverError(Exception):
    """The error for a search that ended, at a limit or on a fault, without the plan or the proof that was needed."""
