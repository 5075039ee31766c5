"""Tests whether a plan is still the optimum when some offers are changed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from alloc.analysis.comparison import no_worse
from alloc.model.lai import Model
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.blocks import Blocks
from alloc.pricing.entries import Entry
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.study.settings import just_above
from alloc.study.types import Choice, Offer


def is_overturned(plan: Evaluation, offers: Iterable[Offer], model: Model, optimiser: Optimiser) -> bool | None:
    """Return whether the plan stops being the optimum when `offers` replace the study's; None if not settled.

    It does if one of its offers is withdrawn, if it breaks a limit, or if another plan beats it.
    """
    if optimiser.control.stopped:
        return None
    study = replace(plan.menu.study, offers=tuple(offers))
    if not {line.offer.key for line in plan.lines} <= {offer.key for offer in study.equipment}:
        return True
    menu = Menu(study, like=plan.menu)
    same = Evaluation.of(menu, menu.rows_of(_as_offered(menu, plan)))
    return is_beaten(same, Pricer.for_model(model, menu).stated, model, optimiser)


def is_beaten(plan: Evaluation, blocks: Blocks, model: Model, optimiser: Optimiser) -> bool | None:
    """Return whether the purchase plan breaks a limit or a better plan exists; None if the solve cannot tell.

    `blocks` lists the priced ways to buy each component or group, from which a better plan is sought.
    """
    if not all(map(plan.meets, model.limits(plan.menu.study))):
        return True
    own = [plan.total(name) for name in model.objectives]
    outcome = optimiser.minimise(blocks, model.objectives, just_above(just_above(own[0])))
    if outcome.picks is not None:
        found = [blocks.total(name, outcome.picks) for name in model.objectives]
        if not no_worse(own, found):
            return True
    return False if outcome.proved else None


def _as_offered(menu: Menu, plan: Evaluation) -> Iterator[Choice]:
    """Yield the purchases of `plan`, each matched to the same purchase among the revised offers in `menu`.

    If the plan's overhaul interval for a component is no longer offered, take the interval with the least total cost.
    """
    totals = menu.stated.lcc + (menu.study.settings.delay_price or 0.0) * menu.stated.effects.delay_hours

    def bought(entry: Entry) -> set[tuple[object, ...]]:
        return {(*choice, choice.stock, choice.install_year) for choice in entry.choices}

    for name, entry in plan.entries.items():
        alike = [row for row in menu.span[name] if bought(menu.entries[row]) == bought(entry)]
        same = [row for row in alike if set(menu.entries[row].choices) == set(entry.choices)]
        yield from menu.entries[min(same or alike, key=totals.__getitem__)].choices
