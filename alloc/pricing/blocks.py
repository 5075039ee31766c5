"""A study as a multiple-choice knapsack: blocks of options with additive figures, and rows that limit their sums."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import Effects
from alloc.pricing.groups import GroupPricer, check_sizes
from alloc.pricing.limits import CAPPED, DELAY, ELEMENT_RATE, LCC, RATE, TOTAL, Limit
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.tender_rules import TenderRules
from alloc.study.settings import just_above

ADMITTED = "admitted"
"""1 for the option that turns a supplier's switch on."""


class Row(NamedTuple):
    """Σ figures of the options taken ≤ bound. The bound includes any tolerance."""

    name: str
    figures: Array
    bound: float
    measure: str | None = None
    """None for a rule of the tender, whose figures are small whole numbers."""
    on_suppliers: bool = False
    """Whether it belongs to max_suppliers."""
    switch: int | None = None
    """The switch of the supplier whose offers it counts."""


@dataclass(frozen=True)
class Blocks:
    """The options of block b are starts[b] to starts[b+1]. Switches are blocks too, and come first."""

    names: Sequence[str]
    starts: Array
    members: Sequence[Array]
    """For each block: the menu entries of each of its options."""
    values: dict[str, Array]
    rows: tuple[Row, ...]
    rate_is_largest: bool
    """Under the lai rules the system's rate is its largest block's, not their sum."""
    delay_price: float = 0.0
    suppliers: int = 0
    """Under max_suppliers, the first this many blocks are the suppliers' switches, of which `most_suppliers` are on."""
    most_suppliers: int = 0

    def figures(self, measure: str) -> Array:
        return self.values[LCC] + self.delay_price * self.values[DELAY] if measure == TOTAL else self.values[measure]

    def total(self, measure: str, picks: Array) -> float:
        figures = self.figures(measure)[picks]
        return float(figures.max()) if measure == RATE and self.rate_is_largest else math.fsum(figures.tolist())

    def under(self, measure: str, bound: float, name: str = "") -> "Blocks":
        """With one more row. No tolerance is added to the bound."""
        figures = self.figures(measure)
        if measure == RATE and self.rate_is_largest:
            return replace(self, rows=(*self.rows, Row(name or measure, (figures > bound) * 1.0, 0)))
        return replace(self, rows=(*self.rows, Row(name or measure, figures, bound, measure)))

    def within(self, limits: Sequence[Limit]) -> "Blocks":
        blocks = self
        for limit in limits:
            blocks = blocks.under(limit.measure, just_above(limit.bound), limit.name)
        return blocks

    def menu_rows(self, picks: Array) -> Array:
        """The plan that takes one option of each block, as one menu entry per component."""
        return np.asarray(self.plans(picks[None])[0])

    def plans(self, picks: Array) -> Array:
        """The same for each row of picks."""
        places = (picks - self.starts[:-1]).T
        return np.sort(np.hstack([members[place] for members, place in zip(self.members, places, strict=True)]))


def price_blocks(
    menu: Menu,
    limits: Sequence[Limit],
    priced: Priced | None = None,
    allowed: Array | None = None,
    measure: str | None = None,
    keep_up_to: int = 0,
    memo: dict[Any, Any] | None = None,
) -> Blocks:
    """Blocks under these limits, from the `allowed` menu entries. A block may be left with no option.

    `measure` is wanted though no limit is on it. `memo` carries priced groups between calls with the same limits.
    """
    study, priced = menu.study, priced or menu.stated
    rules = TenderRules(menu, np.ones(len(menu.entries), dtype=bool) if allowed is None else allowed.copy())
    bundles = [rule for rule in study.constraints if rule.rule == "bundle_discount"]
    rules.add([limit.rule for limit in limits if limit.rule] + bundles)
    check_sizes(study, menu, rules.allowed)

    local: dict[str, float] = {}
    summed = []
    for limit in limits:
        if element := _inside_a_block(menu, limit.measure):
            local[element] = min(local.get(element, math.inf), just_above(limit.bound))
        elif not limit.rule:
            summed.append(limit)
    wanted = dict.fromkeys([*(limit.measure for limit in summed), *filter(None, [measure])])
    effects = [name for name in Effects._fields[1:] if name in wanted]
    resources = {name: menu.capped(name.removeprefix(CAPPED)) for name in wanted if name.startswith(CAPPED)}
    watched = _inside_a_block(menu, measure or "")
    marks = [(row.marks, row.any_only) for row in rules.rows]
    pricer = GroupPricer(
        menu, priced, rules.allowed, local, effects, list(resources.values()), marks, watched, keep_up_to
    )

    members, values = _options(pricer, rules, {} if memo is None else memo)
    names = [name for name, _ in rules.switches] + list(study.blocks)
    sizes = [len(each) for each in members]
    starts, block = np.cumsum([0, *sizes]), np.repeat(np.arange(len(sizes)), sizes)
    if resources or rules.rows:
        option = np.repeat(np.arange(starts[-1]), np.repeat([each.shape[1] for each in members], sizes))
        entry = np.concatenate([each.ravel() for each in members])
    values |= {name: np.bincount(option, figures[entry], starts[-1]) for name, figures in resources.items()}
    for name in filter(lambda name: name.startswith(ELEMENT_RATE), wanted):
        element = name.removeprefix(ELEMENT_RATE)
        below = [False] * len(rules.switches) + [element in study.ancestors[each] for each in study.blocks]
        values[name] = values["watched"] if element == watched else values[RATE] * np.array(below)[block]
    values[ADMITTED] = (block < rules.suppliers) * (np.arange(starts[-1]) % 2.0)
    rows = []
    for rule in rules.rows:
        figures = np.bincount(option, rule.marks[entry], starts[-1]).astype(float)
        weight = len(np.unique(block[figures > 0])) if rule.any_only else 1
        figures = np.minimum(figures, 1) if rule.any_only else figures
        for switch, sign in rule.switches.items():
            figures[2 * switch + 1] = sign * weight
        switch_of = next(iter(rule.switches)) if rule.any_only else None
        on_suppliers = any(switch < rules.suppliers for switch in rule.switches)
        rows.append(Row(rule.name, figures, rule.bound, None, on_suppliers, switch_of))
    lai, price = study.settings.rules == "lai", study.settings.delay_price or 0.0
    return Blocks(
        names, starts, members, values, tuple(rows), lai, price, rules.suppliers, rules.most_suppliers
    ).within(summed)


def _inside_a_block(menu: Menu, measure: str) -> str | None:
    """The element whose rate this is, if one block decides it."""
    element, study = measure.removeprefix(ELEMENT_RATE), menu.study
    if measure.startswith(ELEMENT_RATE) and any(name in study.blocks for name in (element, *study.ancestors[element])):
        return element
    return None


def _options(pricer: GroupPricer, rules: TenderRules, memo: dict[Any, Any]) -> tuple[list[Array], dict[str, Array]]:
    """Each block's options. A lone component's are its menu entries: no series is ever enumerated."""
    menu, priced, study = pricer.menu, pricer.priced, pricer.menu.study
    rate = priced.rate * np.repeat(
        [study.items[name] for name in menu.span], [len(span) for span in menu.span.values()]
    )
    lone = {LCC: priced.lcc, RATE: rate, "watched": np.zeros(len(rate))}
    lone |= {name: getattr(priced.effects, name) for name in (DELAY, *pricer.effects)}
    # Every option is first given a place in one long table: the menu's entries, then switches and combinations.
    tables, places, size = [lone], [], len(rate)
    members: list[Array] = []
    for _, cost in rules.switches:
        tables.append(dict.fromkeys(lone, np.zeros(2)) | {LCC: np.array([0.0, cost])})
        members.append(np.empty((2, 0), dtype=int))
        places.append(np.arange(size, size + 2))
        size += 2
    for block, components in study.blocks.items():
        span = slice(menu.span[components[0]].start, menu.span[components[-1]].stop)
        if components == [block]:
            usable = rules.allowed[span]
            if block in pricer.rate_bounds:
                usable = usable & (rate[span] <= pricer.rate_bounds[block])
            if block == pricer.watched:
                lone["watched"][span] = rate[span]
            places.append(usable.nonzero()[0] + span.start)
            members.append(places[-1][:, None])
            continue
        key = (block, rules.allowed[span].tobytes(), priced.rate[span].tobytes(), priced.lcc[span].tobytes())
        if key not in memo:
            memo[key] = pricer.options(block)
        members.append(memo[key][0])
        tables.append(memo[key][1])
        places.append(np.arange(size, size + len(members[-1])))
        size += len(members[-1])
    order = np.concatenate(places)
    return members, {name: np.concatenate([table[name] for table in tables])[order] for name in lone}
