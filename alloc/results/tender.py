"""An award by a published formula, and two rounds of bids compared."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame
from alloc.results.plans import Plan
from alloc.study.settings import Settings

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class BidScore:
    lot: str
    supplier: str
    price: float
    score: float
    winner: bool
    technical_score: float | None
    price_score: float
    """100 × the lowest price in the lot ÷ this price."""


@dataclass(frozen=True)
class WeightRange:
    """The lot's winner holds for every price_weight in this range. The other two take the lot just beyond it."""

    lot: str
    supplier: str
    price_weight_from: float
    price_weight_to: float
    winner_below: str | None
    winner_above: str | None


@dataclass(frozen=True)
class Standing:
    """How far the award is from the front, and from the optimum. The extra figures are the award's less the optimum's.

    `lcc_saving` is what the cheapest plan with no more delay saves, and `delay_saving_hours` what the plan of least
    delay that costs no more saves. They are None where no plan within the study's limits is that good.
    """

    on_front: bool
    lcc_saving: float | None
    delay_saving_hours: float | None
    extra_lcc: float | None
    extra_delay_hours: float | None
    extra_total_cost: float | None


@dataclass(frozen=True)
class Scoring(Tabular):
    """`plan` is the award with the highest sum of scores. `optimum` is the model's, or None if it has none."""

    price_weight: float
    price_basis: str
    scores: tuple[BidScore, ...]
    plan: Plan
    optimum: Plan | None
    lots: tuple[WeightRange, ...]
    standing: Standing
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.scores)


@dataclass(frozen=True)
class AwardChange:
    """`before` and `after` are the alternatives. Only the copies or the spares may differ."""

    component: str
    before: str
    after: str
    lot: str | None
    supplier_before: str | None
    supplier_after: str | None


@dataclass(frozen=True)
class FigureChange:
    column: str
    before: float | None
    after: float | None


@dataclass(frozen=True)
class ChangedOffer:
    """`change` is revised, added or withdrawn.

    It `moved_award` if it is in either plan, and either making it alone upsets the first or undoing it alone upsets the
    second.
    """

    component: str
    alternative: str
    supplier: str | None
    change: str
    figures: tuple[FigureChange, ...]
    moved_award: bool = False


@dataclass(frozen=True)
class SupplierChange:
    """The same for all of a supplier's changes together."""

    supplier: str | None
    changed_offers: int
    moved_award: bool


@dataclass(frozen=True)
class Comparison(Tabular):
    before: Plan
    after: Plan
    changes: tuple[AwardChange, ...]
    changed_offers: tuple[ChangedOffer, ...]
    suppliers: tuple[SupplierChange, ...]
    _settings: Settings = field(repr=False)
    warnings: tuple[str, ...] = ()

    @property
    def settings(self) -> Settings:
        """The study's, which give the units."""
        return self._settings

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.changes)
