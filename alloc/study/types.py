"""The parts of a study."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from os import PathLike
from typing import NamedTuple

from alloc.study.choices import Choice as Choice
from alloc.study.problems import Origin
from alloc.study.settings import LAI, Rate, Settings
from reliability.delay import Failure, Line

FilePath = str | PathLike[str]
OR, AND, K_OF_N, NETWORK = "OR", "AND", "KooN", "NETWORK"
AS_NEW, AS_OLD, BEST = "as_new", "as_old", "best"
MOST_PLACES = 20_000
DAYS_IN_YEAR = 365
NOWHERE = Origin("")
COST_PARTS = ("capital_cost", "annual_cost", "repair_cost", "disposal_cost")


class Reference(NamedTuple):
    """What Structure says of an element before there are bids."""

    rate: Rate | None = None
    mttr_hours: float | None = None
    cost: float | None = None
    cost_exponent: float | None = None
    modules: float | None = None
    importance: float | None = None
    rating: float | None = None


NO_REFERENCE = Reference()


@dataclass(frozen=True, slots=True)
class Element:
    """A row of Structure. `gate` is OR, AND, KooN or NETWORK; a vote works while `required` of its children do.

    `children` include those that it shares with their own `parent`.
    """

    name: str
    parent: str | None = None
    children: tuple[str, ...] = ()
    gate: str = OR
    required: int = 0
    quantity: int = 1
    units: range = range(1, 2)
    units_required: int = 1
    repair_crews: int | None = None
    standby: str = "active"
    common_cause: float = 0.0
    delay_per_failure: float | None = None
    train_delay_minutes: float | None = None
    max_failure_rate: Rate | None = None
    origin: Origin = field(default=NOWHERE, compare=False, repr=False)
    lot: str | None = None
    """Its own, or the one that it inherits."""
    min_mtbf_hours: float | None = None
    min_mdbf_km: float | None = None
    min_availability: float | None = None
    also_under: tuple[str, ...] = ()
    connects: tuple[str, ...] = ()
    mixing: bool = False
    stock: range | None = None
    reference: Reference = NO_REFERENCE

    @property
    def parents(self) -> tuple[str, ...]:
        return (self.parent, *self.also_under) if self.parent else ()

    @property
    def is_redundant_group(self) -> bool:
        return bool(self.children) and self.gate != OR

    @property
    def gate_label(self) -> str:
        return f"{self.required}oo{len(self.children)}" if self.gate == K_OF_N else self.gate


@dataclass(frozen=True, slots=True)
class Offer:
    """A row of Catalog, with money in the study's currency. `capped` holds its figures for the max_<column> caps."""

    component: str
    alternative: str
    rate: Rate
    supplier: str | None = None
    lcc: float | None = None
    capital_cost: float | None = None
    annual_cost: float | None = None
    repair_cost: float | None = None
    life_years: float | None = None
    disposal_cost: float | None = None
    mttr_hours: float | None = None
    restore_minutes: float | None = None
    service_affecting_share: float = 1.0
    delay_per_failure: float | None = None
    error_factor: float | None = None
    observed_failures: float | None = None
    observed_hours: float | None = None
    observed_km: float | None = None
    capped: Mapping[str, float] | None = None
    origin: Origin = field(default=NOWHERE, compare=False, repr=False)
    rate_column: str = field(default="failure_rate", compare=False, repr=False)
    buyers_figures: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """The columns that are the buyer's to fill, but that the bidder's own file states."""
    weibull_shape: float | None = None
    repair_effect: str = AS_NEW
    overhaul_cost: float | None = None
    overhaul_hours: tuple[float | str | None, ...] = ()
    """The intervals to choose from, in a unit's running hours. BEST may be among them, and None for no overhaul."""
    resupply_days: float | None = None
    spare_cost: float | None = None

    @property
    def key(self) -> tuple[str, str]:
        return self.component, self.alternative

    @property
    def listed_intervals(self) -> list[float]:
        """Those of its overhaul_hours that are figures."""
        return [hours for hours in self.overhaul_hours if isinstance(hours, float)]

    @property
    def evidence(self) -> Rate | None:
        """The mean of the gamma distribution that the field evidence gives, from Jeffreys's prior."""
        exposure = self.observed_hours or self.observed_km
        if self.observed_failures is None or not exposure:
            return None
        return Rate((self.observed_failures + 0.5) / exposure, "hour" if self.observed_hours else "km")


class Constraint(NamedTuple):
    """A row of Constraints. `offers` are (component, alternative); `components` belong to the rules on suppliers."""

    rule: str
    offers: tuple[tuple[str, str], ...] = ()
    components: tuple[str, ...] = ()
    value: float = 0.0
    origin: Origin = NOWHERE
    supplier: str | None = None
    name: str = ""
    """Of the lot, or of the element, that the components make up."""

    @property
    def is_discount(self) -> bool:
        """It limits nothing, and takes its value off the cost of a plan that earns it."""
        return self.rule == "bundle_discount"

    def __str__(self) -> str:
        names = [f'"{component}: {alternative}"' for component, alternative in self.offers]
        if self.rule in ("requires", "excludes"):
            return f" {self.rule} ".join(names)
        if self.rule == "lot":
            return f'one supplier for the lot "{self.name}"'
        if self.rule == "all_or_none":
            return f'all_or_none of "{self.name}" from {self.supplier}'
        if self.rule == "max_lots":
            return f"max_lots {self.value:g} for {self.supplier or 'each supplier'}"
        if self.rule == "same_supplier":
            return "same_supplier for " + " and ".join(f'"{name}"' for name in self.components)
        return f"max_suppliers {self.value:g}" if self.rule == "max_suppliers" else f"{self.rule} {' + '.join(names)}"


class Mode(NamedTuple):
    """A row of Failure modes. Without a restore time it lasts the element's down time."""

    name: str
    share: float = 1.0
    failure: Failure = Failure()
    restore_minutes: float | None = None
    restore_cv: float | None = None
    origin: Origin = NOWHERE


class FleetPolicy(NamedTuple):
    """A row of Fleet."""

    operating: int
    retrieval_share: float
    retrieval_hours: float
    clear_hours: float
    spares: range = range(1)
    on_maintenance: int = 0
    maintenance_hours: float | None = None
    exposure: float = 0.0
    origin: Origin = NOWHERE


class Reading(NamedTuple):
    """One decision about the input: how a column, row or sheet was understood, and why."""

    file: str
    place: str
    found: str
    read_as: str
    evidence: str = ""


class LotBid(NamedTuple):
    """A row of Lot bids."""

    technical_score: float | None = None
    lump_sum: float | None = None
    origin: Origin = NOWHERE


@dataclass(frozen=True)
class Query:
    """A figure that makes an offer unlike its rivals. `kind` is blank, outlier or buyers_figure.

    `value` is the offer's figure and `rivals_median` theirs. `changes_award` says whether the optimum changes when
    that takes its place, or for a buyer's figure the study's own; `changes_award_together`, when that is done for all
    the supplier's queries at once. They are None where that was not worked out.
    """

    supplier: str | None
    component: str
    alternative: str
    column: str
    kind: str
    value: float | None = None
    rivals_median: float | None = None
    source: str = ""
    changes_award: bool | None = None
    changes_award_together: bool | None = None

    @property
    def is_decisive(self) -> bool:
        """Whether it is known to change the award, alone or with its supplier's others."""
        return bool(self.changes_award or self.changes_award_together)


class Adjustment(NamedTuple):
    """A row of Adjustments. `bid` is what the offer stated. None is a blank."""

    component: str
    alternative: str
    supplier: str | None
    column: str
    bid: float | str | None
    value: float | str | None
    reason: str


Subject = tuple[str, str | None]
"""An element and one alternative, or None for all its offers."""


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A checked study. `elements` starts with the system, and each parent comes before its children."""

    settings: Settings
    elements: Mapping[str, Element]
    offers: tuple[Offer, ...]
    constraints: tuple[Constraint, ...] = ()
    line: Line | None = None
    modes: Mapping[Subject, tuple[Mode, ...]] = field(default_factory=dict)
    fleets: Mapping[Subject, FleetPolicy] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of each input file, by its path."""
    encoding: str | None = None
    """The code page that was given for its CSV files, which also serves for a plan or a log."""
    questions: tuple[str, ...] = ()
    """Those of the warnings that a figure may be misread."""
    lot_bids: Mapping[tuple[str, str], LotBid] = field(default_factory=dict)
    """By lot and supplier."""
    queries: tuple[Query, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()
    sources: tuple[FilePath, ...] = ()
    """The study's own path, and then those of its bids."""
    answers: FilePath | None = None
    """The file with further Headings, Adjustments and Constraints."""

    def __repr__(self) -> str:
        return f"<Study {self.settings.name!r}: {len(self.components)} components, {len(self.offers)} offers>"

    @property
    def system(self) -> Element:
        return next(iter(self.elements.values()))

    @cached_property
    def components(self) -> tuple[str, ...]:
        return tuple(name for name, element in self.elements.items() if not element.children)

    @cached_property
    def offers_for(self) -> dict[str, list[Offer]]:
        found: dict[str, list[Offer]] = {name: [] for name in self.components}
        for offer in self.offers:
            found[offer.component].append(offer)
        return found

    @cached_property
    def ancestors(self) -> dict[str, tuple[str, ...]]:
        """From the system down to the parent."""
        found: dict[str, tuple[str, ...]] = {}
        for name, element in self.elements.items():
            found[name] = (*found[element.parent], element.parent) if element.parent else ()
        return found

    @cached_property
    def items(self) -> dict[str, int]:
        """How many of each element the whole system has."""
        found: dict[str, int] = {}
        for name, element in self.elements.items():
            found[name] = element.quantity * (found[element.parent] if element.parent else 1)
        return found

    @cached_property
    def shared(self) -> tuple[str, ...]:
        return tuple(name for name, element in self.elements.items() if element.also_under)

    @cached_property
    def above(self) -> Mapping[str, Collection[str]]:
        """Everything that each element is part of, through any of its parents."""
        if not self.shared:
            return self.ancestors

        @cache
        def of(name: str) -> frozenset[str]:
            parents = self.elements[name].parents
            return frozenset(parents).union(*map(of, parents))

        return {name: of(name) for name in self.elements}

    @cached_property
    def places(self) -> dict[str, list[tuple[str, ...]]]:
        """For each block: every path to it from the system. The search ends just beyond MOST_PLACES of them."""
        found: dict[str, list[tuple[str, ...]]] = {}
        paths: list[tuple[str, ...]] = [(self.system.name, child) for child in reversed(self.system.children)]
        repeats = 0
        while paths and repeats <= MOST_PLACES:
            path = paths.pop()
            element = self.elements[path[-1]]
            if element.children and not element.is_redundant_group and self.settings.rules != LAI:
                paths += [(*path, child) for child in reversed(element.children)]
            else:
                repeats += element.name in found
                found.setdefault(element.name, []).append(path)
        return found

    @cached_property
    def fails_with(self) -> dict[str, set[str]]:
        """For each block: the elements above it that fail whenever it does."""
        return {block: {name for path in paths for name in path[:-1]} for block, paths in self.places.items()}

    @cached_property
    def blocks(self) -> dict[str, list[str]]:
        """The elements whose failure delays trains, each with its components. A shared one may be in several."""
        found: dict[str, list[str]] = {name: [] for name in self.places}
        for name in self.components:
            for block in (each for each in (*self.above[name], name) if each in found):
                found[block].append(name)
        return found

    @cached_property
    def block_of(self) -> dict[str, str]:
        """Itself, if the component is a block; else the first that it is in."""
        found = {name: block for block, components in reversed(self.blocks.items()) for name in components}
        return found | {name: name for name in self.components if name in self.blocks}

    @cached_property
    def members(self) -> frozenset[str]:
        """The components that are in a block other than themselves."""
        return frozenset(name for block, components in self.blocks.items() for name in components if name != block)

    @property
    def discounts(self) -> list[Constraint]:
        return [rule for rule in self.constraints if rule.is_discount]

    @cached_property
    def lots(self) -> dict[str, tuple[str, ...]]:
        """The components of each. The first stands for the lot: its supplier is the lot's."""
        found: dict[str, tuple[str, ...]] = {}
        for name in self.components:
            if lot := self.elements[name].lot:
                found[lot] = (*found.get(lot, ()), name)
        return found

    @cached_property
    def bidders(self) -> dict[str, tuple[str, ...]]:
        """For each lot: the suppliers that offer all of it."""
        found = {}
        for lot, components in self.lots.items():
            first, *others = ([offer.supplier for offer in self.offers_for[name]] for name in components)
            found[lot] = tuple(each for each in dict.fromkeys(first) if each and all(each in rest for rest in others))
        return found

    @property
    def lot_rules(self) -> list[Constraint]:
        return [Constraint("lot", components=components, name=lot) for lot, components in self.lots.items()]

    def lump_sum(self, offer: Offer) -> float | None:
        """Of the supplier's bid for the lot that the offer is in."""
        bid = self.lot_bids and self.lot_bids.get((self.elements[offer.component].lot or "", offer.supplier or ""))
        return bid.lump_sum if bid else None

    def components_of(self, element: str) -> tuple[str, ...]:
        return tuple(name for name in self.components if name == element or element in self.above[name])

    def parent_items(self, name: str) -> int:
        """How many items of the element's parent the system has."""
        return self.items[name] // self.elements[name].quantity

    def quantity(self, offer: Offer) -> int:
        """Return how many items of the offer a plan with it has, within one item of its component's parent."""
        return self.elements[offer.component].quantity

    def offer_items(self, offer: Offer) -> int:
        """Return how many items of the offer a plan with it has in the whole system."""
        return self.parent_items(offer.component) * self.quantity(offer)

    def may_be_redundant(self, component: str) -> bool:
        """In a group, or by the most copies that it may have."""
        element = self.elements[component]
        return component in self.members or element.units[-1] > element.units_required

    def subsystem_of(self, name: str) -> str:
        return (*self.ancestors[name], name)[1]

    def fleet(self, offer: Offer) -> FleetPolicy | None:
        return (self.fleets.get(offer.key) or self.fleets.get((offer.component, None))) if self.fleets else None

    def purchase_range(self, offer: Offer) -> tuple[int, int]:
        """The fewest and the most of an offer that a plan with it may buy."""
        if fleet := self.fleet(offer):
            always = fleet.operating + fleet.on_maintenance
            return always + fleet.spares[0], always + fleet.spares[-1]
        units, items = self.elements[offer.component].units, self.offer_items(offer)
        return items * (1 if self.elements[offer.component].mixing else units[0]), items * units[-1]

    def unit_rate(self, offer: Offer, rate: Rate | None = None) -> float:
        """Failures an hour of one copy or vehicle: at the offer's stated rate, or at another given for it."""
        fleet = self.fleet(offer)
        return self.settings.hourly(rate or offer.rate, fleet.operating if fleet else self.offer_items(offer))

    def life_hours(self, offer: Offer) -> float:
        """The running hours until one unit is renewed."""
        return (offer.life_years or self.settings.horizon_years) * self.settings.operating_hours_per_year

    def hours_of_km(self, offer: Offer, km: float) -> float:
        """The running hours in which one unit covers that distance."""
        return km / self.unit_rate(offer, Rate(1.0, "km"))

    def catalog_rate(self, offer: Offer) -> float:
        """The offer's rate as a bare failure_rate would state it."""
        return self.unit_rate(offer) / self.unit_rate(offer, Rate(1.0))
