"""The frozen types that make up a study: its elements, offers, constraints and other rows, and `Study` itself."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from os import PathLike
from typing import NamedTuple

from alloc.study.choices import Choice as Choice
from alloc.study.problems import Origin
from alloc.study.settings import EXPECTED, LAI, Rate, Settings
from reliability.delay import Failure, Line, Place
from reliability.delay.table import DelayTable
from reliability.evidence.belief import JEFFREYS, Belief

FilePath = str | PathLike[str]
OR, AND, K_OF_N, NETWORK = "OR", "AND", "KooN", "NETWORK"
AS_NEW, AS_OLD, BEST = "as_new", "as_old", "best"
EXISTING = "Existing"
"""The name in Catalog of today's equipment, unless its row gives another."""
CONFIRMED = "confirmed"
"""The value of an adjustment which lets a bid's own figure stand, and settles the query on it."""
MOST_PLACES = 20_000
"""The most paths from the system to its blocks, beyond one for each block, that shared elements may add."""
DAYS_IN_YEAR = 365
NOWHERE = Origin("")
"""The origin of a record that was not read from any file."""
COST_PARTS = ("capital_cost", "annual_cost", "repair_cost", "disposal_cost")
"""The Catalog columns of money from which a life-cycle cost is worked out where no lcc is stated."""


class Reference(NamedTuple):
    """The buyer's estimates for a component or group, used to apportion reliability targets before any bids.

    They come from the Structure sheet. Cost varies as the failure rate to the power −`cost_exponent`. `modules`
    (complexity) and `importance` are for AGREE apportionment, and `rating` is for feasibility-of-objectives
    apportionment.
    """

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
    """A node of the system's fault tree: the whole system, a group of elements, or a component.

    It is read from one row of the study's Structure sheet. `gate` is OR, AND, KooN or NETWORK. A KooN (k-out-of-n)
    group works while `required` of its children do. `children` includes shared elements, whose `parent` is another
    element and which name this one as a further parent in `also_under`.
    """

    name: str
    parent: str | None = None
    children: tuple[str, ...] = ()
    gate: str = OR
    required: int = 0
    quantity: int = 1
    """The count of identical items in series, within one item of the parent."""
    units: range = range(1, 2)
    """The counts of redundant copies in one item from which the optimiser may choose."""
    units_required: int = 1
    repair_crews: int | None = None
    standby: str = "active"
    common_cause: float = 0.0
    delay_per_failure: float | None = None
    train_delay_minutes: float | None = None
    max_failure_rate: Rate | None = None
    origin: Origin = field(default=NOWHERE, compare=False, repr=False)
    lot: str | None = None
    """The lot that the element is in, whether stated on its row or inherited from a parent; None if in no lot."""
    min_mtbf_hours: float | None = None
    min_mdbf_km: float | None = None
    min_availability: float | None = None
    also_under: tuple[str, ...] = ()
    """The further parents of a shared element."""
    connects: tuple[str, ...] = ()
    """A link's two ends; or for a NETWORK, the nodes that must stay connected, where empty means all."""
    mixing: bool = False
    """Whether the redundant copies may be different offers."""
    stock: range | None = None
    """The counts of spare parts in store from which the optimiser may choose; None if a part is always at hand."""
    reference: Reference = NO_REFERENCE
    km_per_unit_year: float | None = None
    """How far one unit runs in a year, as given or inherited. With it, a rate by distance is of one unit's own."""
    install_year: range | None = None
    """The years in which the element may be installed, as written on its row or on a parent's; None if on neither."""
    location: str | None = None
    """The places in the Delay table at which the element is, as written on its own row."""

    @property
    def parents(self) -> tuple[str, ...]:
        """The names of the groups that directly contain this element: its main parent, then any others that share it.

        The top element, the whole system, has none.
        """
        return (self.parent, *self.also_under) if self.parent else ()

    @property
    def is_redundant_group(self) -> bool:
        return bool(self.children) and self.gate != OR

    @property
    def gate_label(self) -> str:
        """The gate as users write it, such as "OR" or "2oo3"."""
        return f"{self.required}oo{len(self.children)}" if self.gate == K_OF_N else self.gate


class Remark(NamedTuple):
    """A piece of free text in a bid that affects its comparison, such as a pack size or a note on tax.

    `query_kinds` lists the kinds.
    """

    kind: str
    text: str
    source: str = ""
    """The file and cell in which the text stands."""
    figure: float | None = None
    """The quantity, the size of the pack or the rate of tax that the text states, if any."""


@dataclass(frozen=True, slots=True)
class Offer:
    """One row of Catalog: a supplier's offer for one component, with money in the study's currency."""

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
    """The offer's figure in each Catalog column that a setting max_<column> caps, by the column's name."""
    origin: Origin = field(default=NOWHERE, compare=False, repr=False)
    rate_column: str = field(default="failure_rate", compare=False, repr=False)
    """The Catalog column in which the offer's failure rate was stated."""
    buyers_figures: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """The names of the columns that are the buyer's to fill, but that the bidder's own file states."""
    weibull_shape: float | None = None
    repair_effect: str = AS_NEW
    overhaul_cost: float | None = None
    overhaul_hours: tuple[float | str | None, ...] = ()
    """The intervals between overhauls to choose from, in a unit's running hours.

    Among them, BEST asks for the interval of least cost, and None means no overhaul.
    """
    resupply_days: float | None = None
    spare_cost: float | None = None
    offered_quantity: int | None = None
    """How many items this offer needs within one item of the parent, if not the component's own quantity."""
    remarks: tuple[Remark, ...] = field(default=(), compare=False, repr=False)
    has_claim: bool = True
    """Whether the offer states a failure rate. If it does not, `rate` is the rate that its field record implies."""
    claim_basis: str | None = None
    claim_factor: float | None = None
    evidence_weight: float | None = None
    existing: bool = False
    """Whether this is today's equipment, and not a bid. Its `life_years` is then the life that it has left."""
    rate_growth: float = 0.0

    @property
    def key(self) -> tuple[str, str]:
        """The (component name, offer name) pair that identifies the offer."""
        return self.component, self.alternative

    @property
    def listed_intervals(self) -> list[float]:
        """The offer's candidate overhaul intervals in hours, leaving out "best" and None (no overhaul)."""
        return [hours for hours in self.overhaul_hours if isinstance(hours, float)]

    @property
    def evidence(self) -> Rate | None:
        """The failure rate that the offer's observed failures imply, or None if the offer has no such evidence.

        The rate is the mean of the gamma distribution that follows from Jeffreys's prior.
        """
        exposure = self.observed_hours or self.observed_km
        if self.observed_failures is None or not exposure:
            return None
        return Rate((self.observed_failures + JEFFREYS) / exposure, "hour" if self.observed_hours else "km")


BY_SCORE = "the award by score"
"""The start of the name of each rule that holds a lot to the winner that the published formula names."""


class ForeignAmount(float):
    """An amount in the study's currency that was quoted in another, and so moves with that exchange rate."""

    as_quoted: float
    currency: str

    @classmethod
    def of(cls, as_quoted: float, currency: str, rate: float) -> "ForeignAmount":
        amount = cls(as_quoted * rate)
        amount.as_quoted, amount.currency = as_quoted, currency
        return amount

    def times(self, factor: float) -> "ForeignAmount":
        return self.of(self.as_quoted * factor, self.currency, self / self.as_quoted if self.as_quoted else 1.0)


class Constraint(NamedTuple):
    """One rule of the tender: a row of Constraints, or the rule that a lot goes to one supplier.

    `offers` holds the (component, alternative) of each offer that the rule names. `components` holds the components
    that a rule on suppliers covers.
    """

    rule: str
    offers: tuple[tuple[str, str], ...] = ()
    components: tuple[str, ...] = ()
    value: float = 0.0
    origin: Origin = NOWHERE
    supplier: str | None = None
    name: str = ""
    """The name of the lot, or of the element, that `components` make up."""
    written_as: str = ""
    """The rule in the user's words, where a ban of several offers stands for ban_supplier or fix_supplier."""

    @property
    def is_discount(self) -> bool:
        """Whether the rule is a discount and not a restriction on the plan.

        Its `value` is then money for a bundle_discount, and a share of the price for a lot_discount.
        """
        return self.rule in ("bundle_discount", "lot_discount")

    def __str__(self) -> str:
        if self.written_as:
            return self.written_as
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
    """One failure mode of a component or group, as a row of the Failure modes sheet.

    With no `restore_minutes`, service is disrupted for as long as the component or group is down.
    """

    name: str
    share: float = 1.0
    failure: Failure = Failure()
    restore_minutes: float | None = None
    restore_cv: float | None = None
    origin: Origin = NOWHERE


class FleetPolicy(NamedTuple):
    """How a fleet of vehicles is run, as given by one row of the study's Fleet sheet.

    It has the numbers of vehicles operating, spare and on maintenance, and says how failed vehicles are removed from
    the line and how long that takes.
    """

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
    """A note for the user on how a column, row or sheet of an input file was interpreted, and on what evidence."""

    file: str
    place: str
    found: str
    read_as: str
    evidence: str = ""


class LotBid(NamedTuple):
    """A supplier's figures for a whole tender lot, from one row of the sheet named Lot bids.

    `technical_score` is the bid's mark for quality. `lump_sum` replaces the initial prices of the lot's items.
    `one_off_cost` is paid once if the supplier wins the lot, as for a safety case.
    """

    technical_score: float | None = None
    lump_sum: float | None = None
    origin: Origin = NOWHERE
    one_off_cost: float | None = None


@dataclass(frozen=True)
class Query:
    """A question to a supplier about a value that makes its offer hard to compare with rival offers.

    `kind` is one of those in `query_kinds`. `value` is the offer's figure, and `rivals_median` is the median of its
    rivals' figures. A term of a whole bid has a blank `component` and `alternative`.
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
    """Whether the optimum changes when the figure is replaced, or None if that was not worked out.

    The replacement is `tried`, or else the rivals' median; for a buyer's figure it is the study's own.
    """
    changes_award_together: bool | None = None
    """Whether the optimum changes when all the supplier's queried figures are replaced, or None if not worked out."""
    text: str = ""
    """What the bid says, in its own words or figures."""
    tried: float | None = None
    """The figure that `changes_award` tries in the queried column, where that is not the rivals' median."""

    @property
    def is_decisive(self) -> bool:
        """Whether correcting this doubtful value in a bid is known to change the best plan.

        It may do so alone, or together with corrections to the same supplier's other doubtful values.
        """
        return bool(self.changes_award or self.changes_award_together)


class Adjustment(NamedTuple):
    """The buyer's correction of one value in an offer, as a row of the Adjustments sheet.

    `bid` is what the supplier stated, and `value` is what replaces it. None stands for a blank cell.
    """

    component: str
    alternative: str
    supplier: str | None
    column: str
    bid: float | str | None
    value: float | str | None
    reason: str


class Overlay(NamedTuple):
    """One cell of the study that the buyer's separate workbook of corrections overrides.

    `in_study` is the original value and `in_answers` the correction, both as typed. `subject` names the cell's row.
    """

    sheet: str
    subject: str
    column: str
    in_study: str
    in_answers: str


Subject = tuple[str, str | None]
"""The key of a row of Fleet or Failure modes: an element, and one alternative or None for all its offers."""


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A checked description of a procurement: the system's structure, the offers, the rules and the settings.

    `elements` starts with the system, and each parent comes before its children.
    """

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
    """The code page that was given for the study's CSV files, which is also used to read a plan or a log."""
    questions: tuple[str, ...] = ()
    """The warnings which say that a figure may have been misread. Each is in `warnings` too."""
    lot_bids: Mapping[tuple[str, str], LotBid] = field(default_factory=dict)
    """The rows of Lot bids, by lot and supplier."""
    queries: tuple[Query, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()
    sources: tuple[FilePath, ...] = ()
    """The path of the study, and then the path of each file of bids."""
    answers: FilePath | None = None
    """The path of the workbook of the buyer's corrections to the input, or None if there is none."""
    notes: tuple[tuple[str | None, Remark], ...] = ()
    """The terms that stand beside whole tables of bids, each with its supplier, or None if that is not known."""
    overlays: tuple[Overlay, ...] = ()
    as_bid: Mapping[Adjustment, str] = field(default_factory=dict)
    """What the bid wrote, with its unit, for each of the `adjustments`."""
    existing: Mapping[str, Offer] = field(default_factory=dict)
    """The equipment that is in service today, by component. It is not among the `offers`."""
    install_dates: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """The dates, in years from the start, at which each component may be installed; empty if all are bought at 0.

    The horizon stands for keeping today's equipment to the end.
    """
    funding: Mapping[int, float] = field(default_factory=dict)
    """The most that may be paid for first purchases and stock at each date, in that year's money; empty if no limit."""
    delay_table: DelayTable | None = None
    """What failures cost at each place of a network. It takes the place of `line` in pricing."""
    delay_table_remarks: tuple[str, ...] = ()
    locations: Mapping[str, tuple[Place, ...]] = field(default_factory=dict)
    """The places in the Delay table of each element that has a location, its own or a parent's."""

    def __repr__(self) -> str:
        return f"<Study {self.settings.name!r}: {len(self.components)} components, {len(self.offers)} offers>"

    @cached_property
    def with_adjusted_price(self) -> frozenset[tuple[str, str]]:
        """The (component, offer name) of each offer whose price the buyer set or confirmed in the Adjustments sheet."""
        prices = (each for each in self.adjustments if each.column in ("lcc", "capital_cost"))
        return frozenset((each.component, each.alternative) for each in prices if each.value is not None)

    @cached_property
    def banned(self) -> frozenset[tuple[str, str]]:
        """The (component name, offer name) of each offer that a rule of the tender forbids buying."""
        return frozenset(key for rule in self.constraints if rule.rule == "ban" for key in rule.offers)

    @property
    def slow_ratios(self) -> list[float]:
        """The speeds of the failure modes that slow trains down, as shares of the normal speed."""
        slowed = (mode.failure for modes in self.modes.values() for mode in modes if mode.failure.effect == "slow")
        return sorted({each.ratio for each in slowed if each.ratio and each.ratio < 1})

    @property
    def trips_per_hour(self) -> float:
        """The passenger trips in a mean operating hour, or NaN if they are not known."""
        if self.line and not self.delay_table:
            return self.line.trips_per_hour
        return (self.settings.trips_per_day or math.nan) * DAYS_IN_YEAR / self.settings.operating_hours_per_year

    @property
    def system(self) -> Element:
        return next(iter(self.elements.values()))

    @cached_property
    def components(self) -> tuple[str, ...]:
        """The names of the elements that have no children, which are those that offers are made for."""
        return tuple(name for name, element in self.elements.items() if not element.children)

    @cached_property
    def offers_for(self) -> dict[str, list[Offer]]:
        """The offers for each component, by the component's name."""
        found: dict[str, list[Offer]] = {name: [] for name in self.components}
        for offer in self.offers:
            found[offer.component].append(offer)
        return found

    @cached_property
    def equipment(self) -> tuple[Offer, ...]:
        """Everything that a plan may run: the offers, and then today's equipment."""
        return *self.offers, *self.existing.values()

    def equipment_for(self, component: str) -> list[Offer]:
        """Return the offers for a component, and then today's equipment for it if the study has any."""
        offers = self.offers_for[component]
        return [*offers, self.existing[component]] if component in self.existing else offers

    def dates_of(self, component: str) -> tuple[int, ...]:
        """Return the dates at which a component may be installed. The horizon stands for keeping today's equipment."""
        return self.install_dates.get(component, (0,))

    def may_keep(self, component: str) -> bool:
        """Return whether a plan may keep today's equipment for a component until the horizon."""
        return self.settings.horizon_years in self.dates_of(component)

    @cached_property
    def ancestors(self) -> dict[str, tuple[str, ...]]:
        """The groups above each element, from the system down to its parent.

        For an element that several groups share, only its main parent is followed.
        """
        found: dict[str, tuple[str, ...]] = {}
        for name, element in self.elements.items():
            found[name] = (*found[element.parent], element.parent) if element.parent else ()
        return found

    @cached_property
    def items(self) -> dict[str, int]:
        """How many of each component or group are installed in the whole system, by name.

        That is its own quantity × the quantities of the groups above it: 10 cars of 8 doors each give 80 doors.
        """
        found: dict[str, int] = {}
        for name, element in self.elements.items():
            found[name] = element.quantity * (found[element.parent] if element.parent else 1)
        return found

    @cached_property
    def shared(self) -> tuple[str, ...]:
        """The names of the elements that have more than one parent."""
        return tuple(name for name, element in self.elements.items() if element.also_under)

    @cached_property
    def above(self) -> Mapping[str, Collection[str]]:
        """The names of all the ancestors of each component or group in the system's structure, by its name.

        An element that several groups share has the ancestors of every one of them.
        """
        if not self.shared:
            return self.ancestors

        @cache
        def of(name: str) -> frozenset[str]:
            parents = self.elements[name].parents
            return frozenset(parents).union(*map(of, parents))

        return {name: of(name) for name in self.elements}

    @cached_property
    def places(self) -> dict[str, list[tuple[str, ...]]]:
        """Every path of elements from the system down to each block, by the block's name.

        A block is a component, or a group that fails as a whole, whose failure delays trains. A shared one can have
        several paths. The listing stops once there are more than MOST_PLACES paths beyond one for each block.
        """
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
        """The elements above each block that fail whenever the block does, by the block's name.

        A block is a component, or a group that fails as a whole, whose failure delays trains.
        """
        return {block: {name for path in paths for name in path[:-1]} for block, paths in self.places.items()}

    @cached_property
    def blocks(self) -> dict[str, list[str]]:
        """The components of each block, which is an element whose failure delays trains, by the block's name.

        A block is a component or a redundant group with only series groups above it. If the setting `rules` is lai
        (Lai's simpler model), it is a child of the system. A shared component may be in several blocks.
        """
        found: dict[str, list[str]] = {name: [] for name in self.places}
        for name in self.components:
            for block in (each for each in (*self.above[name], name) if each in found):
                found[block].append(name)
        return found

    @cached_property
    def block_of(self) -> dict[str, str]:
        """A map from each component's name to that of the block through which its failures delay trains.

        A block is a component, or a group that fails as a whole, whose failure delays trains. A component that is a
        block maps to itself, and any other to the first block that contains it.
        """
        found = {name: block for block, components in reversed(self.blocks.items()) for name in components}
        return found | {name: name for name in self.components if name in self.blocks}

    @cached_property
    def members(self) -> frozenset[str]:
        """The components inside a group that delays trains only when it fails as a whole, such as a redundant group."""
        return frozenset(name for block, components in self.blocks.items() for name in components if name != block)

    @cached_property
    def discounts(self) -> list[Constraint]:
        return [rule for rule in self.constraints if rule.is_discount]

    @cached_property
    def lots(self) -> dict[str, tuple[str, ...]]:
        """The components of each lot, which is a set of components awarded to one supplier, by the lot's name.

        The supplier of the first component is taken as the lot's winner.
        """
        found: dict[str, tuple[str, ...]] = {}
        for name in self.components:
            if lot := self.elements[name].lot:
                found[lot] = (*found.get(lot, ()), name)
        return found

    @cached_property
    def bidders(self) -> dict[str, tuple[str, ...]]:
        """The suppliers that have an offer for every component of a lot, by the lot's name."""
        found = {}
        for lot, components in self.lots.items():
            first, *others = ([offer.supplier for offer in self.offers_for[name]] for name in components)
            found[lot] = tuple(each for each in dict.fromkeys(first) if each and all(each in rest for rest in others))
        return found

    @property
    def lot_rules(self) -> list[Constraint]:
        """One rule for each lot, which says that a single supplier wins all of the lot."""
        return [Constraint("lot", components=components, name=lot) for lot, components in self.lots.items()]

    def lump_sum(self, offer: Offer) -> float | None:
        """Return the lump sum that the offer's supplier bids for the offer's lot, or None if there is none."""
        if not self.lot_bids:
            return None
        bid = self.lot_bids.get((self.elements[offer.component].lot or "", offer.supplier or ""))
        return bid.lump_sum if bid else None

    def has_lot_discount(self, offer: Offer) -> bool:
        """Return whether the offer's supplier gives a percentage discount that covers this offer's component."""
        return any(rule.supplier == offer.supplier and offer.component in rule.components for rule in self.discounts)

    def parts_of(self, element: str) -> tuple[str, ...]:
        """Return the components at or below `element` in the system's tree, following only each one's main parent.

        A component that belongs elsewhere, and is only shared with `element`, is left out.
        """

        def is_part(name: str | None) -> bool:
            return name is not None and (name == element or is_part(self.elements[name].parent))

        return tuple(filter(is_part, self.components))

    def components_of(self, element: str) -> tuple[str, ...]:
        """Return the components that lie under an element, or the element itself if it is a component."""
        return tuple(name for name in self.components if name == element or element in self.above[name])

    def parent_items(self, name: str) -> int:
        """Return how many instances of the element's parent the whole system has."""
        return self.items[name] // self.elements[name].quantity

    def quantity(self, offer: Offer) -> int:
        """Return how many of the offered product are needed in one parent group, such as doors per car.

        This is the offer's own quantity if it states one, and otherwise the component's. Redundant copies are not
        counted.
        """
        return offer.offered_quantity or self.elements[offer.component].quantity

    def offer_items(self, offer: Offer) -> int:
        """Return how many of the offered product the whole system needs, before redundant copies."""
        return self.parent_items(offer.component) * self.quantity(offer)

    def may_be_redundant(self, component: str) -> bool:
        """Return whether the component is in a redundant group, or may be bought with redundant copies.

        Any group in which failures delay trains only when the whole group fails counts as redundant here.
        """
        element = self.elements[component]
        return component in self.members or element.units[-1] > element.units_required

    def subsystem_of(self, name: str) -> str:
        """Return the top-level subsystem that contains the named component or group.

        A top-level subsystem is a direct child of the whole system. For such a child, its own name is returned.
        """
        return (*self.ancestors[name], name)[1]

    def fleet(self, offer: Offer) -> FleetPolicy | None:
        """Return the fleet policy (vehicles running, spare and on maintenance) for an offer, or None if it has none.

        The offer's own row of the Fleet sheet is preferred to the row for its component.
        """
        if not self.fleets:
            return None
        return self.fleets.get(offer.key) or self.fleets.get((offer.component, None))

    def purchase_range(self, offer: Offer) -> tuple[int, int]:
        """Return the fewest and the most units of an offer that a plan with that offer may buy."""
        if fleet := self.fleet(offer):
            always = fleet.operating + fleet.on_maintenance
            return always + fleet.spares[0], always + fleet.spares[-1]
        units, items = self.elements[offer.component].units, self.offer_items(offer)
        return items * (1 if self.elements[offer.component].mixing else units[0]), items * units[-1]

    def unit_rate(self, offer: Offer, rate: Rate | None = None) -> float:
        """Return the failures an hour of one copy or vehicle of an offer, given as `rate` in any unit.

        With no `rate`, return the rate at which the offer is priced: its claim, or the mean of the belief about it if
        the setting rate_basis is expected.
        """
        if rate is None and self.settings.rate_basis == EXPECTED:
            return self.belief(offer).mean
        rate, fleet = rate or offer.rate, self.fleet(offer)
        if (own_km := self.elements[offer.component].km_per_unit_year) and self.settings.basis(rate) == "km":
            return rate.value * own_km / self.settings.operating_hours_per_year
        return self.settings.hourly(rate, fleet.operating if fleet else self.offer_items(offer))

    def claimed_rate(self, offer: Offer) -> float:
        """Return the failures an hour of one copy or vehicle as the offer states them, whatever the rate_basis."""
        return self.unit_rate(offer, offer.rate)

    def record_hours(self, offer: Offer) -> float:
        """Return the running hours of one unit that the offer's field record covers, or 0 if it has no record."""
        if not offer.evidence:
            return 0.0
        return offer.observed_hours or self.hours_of_km(offer, offer.observed_km or 0.0)

    def belief(self, offer: Offer) -> Belief:
        """Return the distribution of one unit's true failures an hour, given the offer's claim and its field record."""
        settings = self.settings
        factor, weight = (1.0, 1.0) if offer.existing else (settings.claim_factor, settings.evidence_weight)
        median = self.claimed_rate(offer) * (offer.claim_factor or factor) if offer.has_claim else None
        weight = weight if offer.evidence_weight is None else offer.evidence_weight
        failures, hours = weight * (offer.observed_failures or 0.0), weight * self.record_hours(offer)
        return Belief(median, offer.error_factor or settings.error_factor, failures, hours)

    def life_hours(self, offer: Offer) -> float:
        """Return the service life of one unit of the offer in operating hours; by default, the study's horizon."""
        return (offer.life_years or self.settings.horizon_years) * self.settings.operating_hours_per_year

    def hours_of_km(self, offer: Offer, km: float) -> float:
        """Return the running hours in which one unit of the offer covers `km` train-km."""
        return km / self.unit_rate(offer, Rate(1.0, "km"))

    def catalog_rate(self, offer: Offer, hourly: float | None = None) -> float:
        """Return one unit's `hourly` failure rate as the Catalog column failure_rate would state it for this offer.

        With no `hourly`, the rate is that at which the offer is priced.
        """
        return (self.unit_rate(offer) if hourly is None else hourly) / self.unit_rate(offer, Rate(1.0))
