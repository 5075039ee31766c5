"""Finds how far one of the buyer's assumptions must move before a different supplier wins.

The assumptions are the cost of an hour of delay, the discount rate and the exchange rates. A change of winner counts
for any lot, and for any component that is in no lot. The search also ends where no plan meets the limits any more.
"""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from enum import Enum, auto
from functools import partial
from typing import Any

import numpy as np

from alloc.analysis.comparison import no_worse
from alloc.model.lai import Model
from alloc.model.measures import TOTAL
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.entries import Entry
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.results.decisions import SwitchingValue
from alloc.study.types import ForeignAmount, LotBid, Offer, Study

FACTORS = (1.05, 1.2, 1.5, 2.5, 10.0, 100.0)
"""The factors by which a setting is raised and lowered, in turn, until a winning supplier changes."""
DISCOUNT_RATES = (0.0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.15, 0.3)
WITHIN = 2e-4
"""The relative precision of a switching value, which is a setting's value at which a supplier changes."""


class Change(Enum):
    """What another value of an assumption does to the award: another supplier wins, or no plan meets the limits."""

    WINNER = auto()
    NO_PLAN = auto()


def switching_values(best: Evaluation, model: Model, optimiser: Optimiser) -> Iterator[SwitchingValue]:
    """Yield how far the cost of delay, the discount rate and each exchange rate can move before a winner changes.

    Each value is found by stepping away from the study's own and then by bisection, so a change of supplier that is
    undone within one step can be missed.
    """
    study, settings = best.menu.study, best.menu.study.settings
    assumptions: list[tuple[str, float, Callable[[float], Study]]] = []
    if settings.time_value is not None:
        assumptions.append(
            ("time_value", settings.time_value, lambda x: replace(study, settings=replace(settings, time_value=x)))
        )
    assumptions.append(
        ("discount_rate", settings.discount_rate, lambda x: replace(study, settings=replace(settings, discount_rate=x)))
    )
    for code, rate in settings.exchange_rates.items():
        assumptions.append((f"exchange_rate_{code}", rate, partial(_at_exchange_rate, study, code)))
    for done, (name, value, study_at) in enumerate(assumptions):
        optimiser.control.progress("Finding the switching values", done, len(assumptions))
        is_idle = name == "time_value" and TOTAL not in model.objectives
        change_at = partial(_change_at, best, model, optimiser, study_at)
        below, above = ({} if is_idle else _nearest(change_at, value, steps) for steps in _steps(name, value))
        if optimiser.control.stopped:
            return
        yield SwitchingValue(
            name,
            value,
            low=below.get(Change.WINNER),
            high=above.get(Change.WINNER),
            no_plan_below=below.get(Change.NO_PLAN),
            no_plan_above=above.get(Change.NO_PLAN),
        )


def _steps(name: str, value: float) -> tuple[list[float], list[float]]:
    """Return two lists of trial values for the setting `name`: below and above its present `value`, nearest first.

    They are tried in turn to find where the winning supplier changes.
    """
    if name == "discount_rate":
        return [each for each in reversed(DISCOUNT_RATES) if each < value], [
            each for each in DISCOUNT_RATES if each > value
        ]
    if not value:
        return [], [10.0**power for power in range(9)]
    lowest = [0.0] if name == "time_value" else []
    return [*(value / factor for factor in FACTORS), *lowest], [value * factor for factor in FACTORS]


def _nearest(change_at: Callable[[float], Change | None], value: float, steps: list[float]) -> dict[Change, float]:
    """Return the first change to the award as a setting moves from its `value`, with the value at which it comes.

    `steps` are the values to try, from the nearest. The result is empty if no step changes the award.
    """
    for step in steps:
        if change := change_at(step):
            least_gap = WITHIN * abs(step - value) / 100
            while abs(step - value) > max(WITHIN * abs(step), least_gap):
                middle = (value + step) / 2
                if nearer := change_at(middle):
                    step, change = middle, nearer
                else:
                    value = middle
            return {change: step}
        value = step
    return {}


def _change_at(
    best: Evaluation, model: Model, optimiser: Optimiser, study_at: Callable[[float], Study], value: float
) -> Change | None:
    """Return what changing one setting to `value` does to the award of plan `best`, or None if the same suppliers win.

    `study_at` gives the study with the setting changed. A tie does not count: the new optimum must be strictly better
    than every plan that keeps the suppliers of `best`.
    """
    if optimiser.control.stopped:
        return None
    menu, objectives = Menu(study_at(value), like=best.menu), model.objectives
    pricer = Pricer.for_model(model, menu)
    outcome = optimiser.minimise(pricer.stated, objectives)
    if (picks := outcome.picks) is None:
        return Change.NO_PLAN if outcome.proved else None
    keeps = np.array(
        [
            each.suppliers == best.entries[each.offer.component].suppliers and _is_same_bidder(each, best)
            for each in menu.entries
        ]
    )
    if keeps[pricer.stated.menu_rows(picks)].all():
        return None
    own_blocks = pricer.blocks(allowed=keeps)
    own = optimiser.minimise(own_blocks, objectives).picks
    found = [pricer.stated.total(name, picks) for name in objectives]
    if own is not None and no_worse([own_blocks.total(name, own) for name in objectives], found):
        return None
    return Change.WINNER


def _is_same_bidder(entry: Entry, best: Evaluation) -> bool:
    """Return whether an offer with no named supplier is the one that the plan `best` buys for its component.

    `entry` is one way to buy the offer. Such an offer counts as a bidder of its own. Return True for any offer that
    does name a supplier, since the caller compares those names itself.
    """
    return bool(entry.offer.supplier) or entry.offer.key == best.entries[entry.offer.component].offer.key


def _at_exchange_rate(study: Study, code: str, rate: float) -> Study:
    """Return the study with every bid's amount in one currency converted at another rate."""

    def converted(amount: Any) -> Any:
        return amount.as_quoted * rate if isinstance(amount, ForeignAmount) and amount.currency == code else amount

    def repriced(offer: Offer) -> Offer:
        capped = offer.capped and {name: converted(each) for name, each in offer.capped.items()}
        figures = {each.name: converted(getattr(offer, each.name)) for each in fields(offer)}
        return replace(replace(offer, **figures), capped=capped)

    return replace(
        study,
        offers=tuple(map(repriced, study.offers)),
        existing={name: repriced(offer) for name, offer in study.existing.items()},
        funding={date: converted(amount) for date, amount in study.funding.items()},
        lot_bids={key: LotBid(*map(converted, bid)) for key, bid in study.lot_bids.items()},
        constraints=tuple(rule._replace(value=converted(rule.value)) for rule in study.constraints),
    )
