"""Whether a plan is still the optimum when some offers are otherwise."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from alloc.analysis.comparison import no_worse
from alloc.analysis.models import Model
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.entries import Entry
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu
from alloc.study.queries import BLANK, made_alike
from alloc.study.settings import just_above
from alloc.study.types import COST_PARTS, Choice, Offer, Query, Study


def is_upset(plan: Evaluation, offers: Iterable[Offer], model: Model, optimiser: Optimiser) -> bool | None:
    """Whether, with these offers, the plan is gone, breaks a limit or is beaten. None if that was not settled."""
    if optimiser.control.stopped:
        return None
    study = replace(plan.menu.study, offers=tuple(offers))
    if not {line.offer.key for line in plan.lines} <= {offer.key for offer in study.offers}:
        return True
    menu, limits = Menu(study, like=plan.menu), model.limits(study)
    same = Evaluation.of(menu, menu.rows_of(_as_offered(menu, plan)))
    if not all(map(same.meets, limits)):
        return True
    own, blocks = [same.total(name) for name in model.objectives], model.pricer(menu).stated
    outcome = optimiser.minimise(blocks, model.objectives, just_above(just_above(own[0])))
    if outcome.picks is not None and not no_worse(
        own, [blocks.total(name, outcome.picks) for name in model.objectives]
    ):
        return True
    return False if outcome.proved else None


def _as_offered(menu: Menu, plan: Evaluation) -> Iterator[Choice]:
    """The plan's choices. Where its interval between overhauls is no longer on the menu, the cheapest that is."""
    totals = menu.stated.lcc + (menu.study.settings.delay_price or 0.0) * menu.stated.effects.delay_hours

    def bought(entry: Entry) -> set[tuple[object, ...]]:
        return {(*choice, choice.stock) for choice in entry.choices}

    for name, entry in plan.entries.items():
        alike = [row for row in menu.span[name] if bought(menu.entries[row]) == bought(entry)]
        same = [row for row in alike if set(menu.entries[row].choices) == set(entry.choices)]
        yield from menu.entries[min(same or alike, key=totals.__getitem__)].choices


def weighed_queries(best: Evaluation, model: Model, optimiser: Optimiser) -> tuple[Query, ...]:
    """The study's queries, each with whether it changes the award: alone, and with its supplier's others."""
    study, verdicts = best.menu.study, dict[tuple[Query, ...], bool | None]()
    by_supplier: dict[str | None, list[Query]] = {}
    for query in study.queries:
        by_supplier.setdefault(query.supplier, []).append(query)

    def changes_award(queries: tuple[Query, ...]) -> bool | None:
        if queries not in verdicts:
            optimiser.control.progress("Weighing the queries", len(verdicts), len(study.queries) + len(by_supplier))
            is_moot = all(_cannot_matter(best, query) for query in queries)
            verdicts[queries] = not is_moot and is_upset(best, _made_alike(study, queries), model, optimiser)
        return verdicts[queries]

    return tuple(
        replace(
            query,
            changes_award=changes_award((query,)),
            changes_award_together=changes_award(tuple(by_supplier[query.supplier]) if query.supplier else (query,)),
        )
        for query in study.queries
    )


def _cannot_matter(best: Evaluation, query: Query) -> bool:
    """An offer that loses would still lose if it were dearer."""
    is_loser = all(line.offer.alternative != query.alternative for line in best.entries[query.component].lines)
    is_raised = query.kind == BLANK or (query.value or 0.0) < (query.rivals_median or 0.0)
    return query.column == "error_factor" or (is_loser and is_raised and query.column in ("lcc", *COST_PARTS))


def _made_alike(study: Study, queries: Iterable[Query]) -> Iterable[Offer]:
    offers = {offer.key: offer for offer in study.offers}
    for query in queries:
        key = query.component, query.alternative
        offers[key] = made_alike(study, offers[key], query)
    return offers.values()
