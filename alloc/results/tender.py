"""Results for a tender: an award by a published formula of price and quality, and two rounds of bids compared."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame
from alloc.results.plans import Plan
from alloc.study.settings import Settings

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class BidScore:
    """One supplier's price and scores for one lot. `score` is the weighted sum of the price and technical scores."""

    lot: str
    supplier: str
    price: float
    score: float
    winner: bool
    technical_score: float | None
    price_score: float
    """The score for price: 100 × the lowest price in the lot ÷ this bid's price."""


@dataclass(frozen=True)
class WeightRange:
    """The range of the weight of price, in the price-quality scoring formula, over which `supplier` still wins the lot.

    `winner_below` and `winner_above` take the lot just outside the range, and are None where the range reaches 0 or 1.
    """

    lot: str
    supplier: str
    price_weight_from: float
    price_weight_to: float
    winner_below: str | None
    winner_above: str | None


@dataclass(frozen=True)
class Standing:
    """A comparison of the plan chosen by the tender's price-quality score with the cost-delay optimal plans.

    `lcc_saving` is the life-cycle cost saved by the cheapest plan that has no more delay than the scored plan.
    `delay_saving_hours` is the delay saved by the plan of least delay that costs no more. Each is None if no plan
    within the study's limits is that good.

    Each `extra_` field is the scored plan's value minus that of the optimiser's plan, or None if there is no such plan.
    """

    on_front: bool
    lcc_saving: float | None
    delay_saving_hours: float | None
    extra_lcc: float | None
    extra_delay_hours: float | None
    extra_total_cost: float | None


@dataclass(frozen=True)
class Scoring(Tabular):
    """The award of a tender's lots by its published scoring formula, which weighs price against quality.

    `plan` is the award with the highest sum of scores. `optimum` is the optimisation model's best plan, for comparison,
    or None if the model has none.
    """

    price_weight: float
    price_basis: str
    scores: tuple[BidScore, ...]
    plan: Plan
    optimum: Plan | None
    lots: tuple[WeightRange, ...]
    standing: Standing
    warnings: tuple[str, ...] = ()
    best_plan: Plan | None = None
    """The model's best plan for the same winners and offers, with its own spares, stock, copies and overhauls.

    `standing` is of this plan. It is None if the study has no aim, or if those winners cannot meet its limits.
    """

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each bid for a lot."""
        return frame(self.scores)


@dataclass(frozen=True)
class AwardChange:
    """A component that is bought differently in two rounds of bids.

    `before` and `after` name the chosen offers. They are the same if only the supplier, the copies, the spares or the
    stock differ.
    """

    component: str
    before: str
    after: str
    lot: str | None
    supplier_before: str | None
    supplier_after: str | None


@dataclass(frozen=True)
class FigureChange:
    """One figure of an offer in two rounds of bids. None means that the offer does not state the figure."""

    column: str
    before: float | None
    after: float | None


@dataclass(frozen=True)
class ChangedOffer:
    """An offer that differs between two rounds of bids. `change` is revised, added or withdrawn.

    `moved_award` says that this change by itself affects which plan is best. The offer must be in either round's plan.
    Also, making only this change must stop the first round's plan being optimal, or undoing only this change must stop
    the second round's plan being optimal.
    """

    component: str
    alternative: str
    supplier: str | None
    change: str
    figures: tuple[FigureChange, ...]
    moved_award: bool = False


@dataclass(frozen=True)
class SupplierChange:
    """How many of one supplier's offers changed between two rounds of bids, and whether that changed the best plan."""

    supplier: str | None
    changed_offers: int
    moved_award: bool


@dataclass(frozen=True)
class Comparison(Tabular):
    """The optimal plans of two rounds of bids, with what changed in the award and in the offers."""

    before: Plan
    after: Plan
    changes: tuple[AwardChange, ...]
    changed_offers: tuple[ChangedOffer, ...]
    suppliers: tuple[SupplierChange, ...]
    _settings: Settings = field(repr=False)
    warnings: tuple[str, ...] = ()

    @property
    def settings(self) -> Settings:
        """Return the study's settings, which give the units of the figures."""
        return self._settings

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each component that is bought differently in the two rounds of bids."""
        return frame(self.changes)


@dataclass(frozen=True)
class LotOutcome:
    """The result of one supplier's bid for a lot, or for a component in no lot.

    `is_whole` says that the supplier offered every component of the lot. `cut_to_win` is the fraction off all of a
    loser's purchase prices at which it would have won, if that is known and reveals none of the buyer's limits.
    `no_price_wins` says that the bid is proved to lose at any price.
    """

    lot: str
    has_won: bool
    winner: str | None
    is_whole: bool
    cut_to_win: float | None
    no_price_wins: bool = False


@dataclass(frozen=True)
class Debrief:
    """One bidder's result in each lot, and the path of the page that reports those results to the bidder."""

    supplier: str
    path: Path
    lots: tuple[LotOutcome, ...]


@dataclass(frozen=True)
class Debriefs(Tabular):
    """The pages that were written to tell each bidder which lots it won or lost."""

    bidders: tuple[Debrief, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each bidder in each lot."""
        return frame([{"supplier": each.supplier} | vars(lot) for each in self.bidders for lot in each.lots])
