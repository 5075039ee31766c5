"""Whether each query would change the award."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from alloc.analysis.tender.what_if import is_beaten, is_upset
from alloc.model.lai import Model
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.pricer import Pricer
from alloc.study.queries import BLANK, OUTLIER, made_alike
from alloc.study.types import BEST, COST_PARTS, Offer, Query, Study

MOST_WORK_ON_OUTLIERS = 250_000
"""Solves × offers. A large catalog of widely spread rates has thousands of outliers, and each takes a solve."""


def weighed_queries(best: Evaluation, model: Model, optimiser: Optimiser) -> tuple[Query, ...]:
    """The study's queries, each with whether it changes the award: alone, and with its supplier's others."""
    study = best.menu.study
    if not study.queries:
        return ()
    weigher = _Weigher(best, model, optimiser)
    by_supplier: dict[str, list[Query]] = {}
    for query in study.queries:
        if query.supplier:
            by_supplier.setdefault(query.supplier, []).append(query)
    steps = len(study.queries) + len(by_supplier)
    alone: dict[Query, bool | None] = {}
    for query in sorted(study.queries, key=lambda each: not _is_on_a_winner(best, each)):
        optimiser.control.progress("Weighing the queries", len(alone), steps)
        alone[query] = weigher.alone(query)
    together: dict[str | None, bool | None] = {}
    for supplier, own in by_supplier.items():
        optimiser.control.progress("Weighing the queries", len(alone) + len(together), steps)
        together[supplier] = weigher.together(own) if len(own) > 1 else alone[own[0]]
    return tuple(
        replace(query, changes_award=alone[query], changes_award_together=together.get(query.supplier, alone[query]))
        for query in study.queries
    )


class _Weigher:
    """Most queries change only the figures of their own entries, so those are priced together, on one more menu."""

    def __init__(self, best: Evaluation, model: Model, optimiser: Optimiser) -> None:
        self._best, self._model, self._optimiser = best, model, optimiser
        self._study, self._pricer = best.menu.study, Pricer.for_model(model, best.menu)
        self._solves_left = MOST_WORK_ON_OUTLIERS // len(self._study.offers)
        self._menus: dict[int, Menu] = {}
        self._rounds: dict[Query, int] = {}
        """The menu that prices each query. No menu has two queries on one offer."""
        seen = Counter[tuple[str, str]]()
        for query in self._study.queries:
            self._rounds[query] = seen[query.component, query.alternative]
            seen[query.component, query.alternative] += 1

    def together(self, queries: list[Query]) -> bool | None:
        if all(_cannot_matter(self._best, query) for query in queries):
            return False
        return is_upset(self._best, _made_alike(self._study, queries), self._model, self._optimiser)

    def alone(self, query: Query) -> bool | None:
        if _cannot_matter(self._best, query):
            return False
        if self._optimiser.control.stopped or (query.kind == OUTLIER and self._solves_left <= 0):
            return None
        menu = self._best.menu
        rows = np.array(menu.offer_rows((query.component, query.alternative)))
        figures = self._figures_made_alike(query)
        if figures is not None and self._still_loses(query, menu.stated.at(rows), figures):
            return False
        if query.kind == OUTLIER:
            self._solves_left -= 1
        if figures is None:
            return self.together([query])
        priced = menu.stated.with_rows(rows, figures)
        same = Evaluation(menu, self._best.rows, priced.at(self._best.rows))
        return is_beaten(same, self._pricer.blocks(priced), self._model, self._optimiser)

    def _figures_made_alike(self, query: Query) -> Priced | None:
        """Of the offer's entries. None where more than those figures would change."""
        study, key, number = self._study, (query.component, query.alternative), self._rounds[query]
        if study.elements[query.component].mixing or query.column in study.settings.caps:
            return None
        if number not in self._menus:
            queries = [each for each, its_round in self._rounds.items() if its_round == number]
            self._menus[number] = self._menu_made_alike(queries)
        before, after = (
            [menu.entries[row].choices for row in menu.offer_rows(key)]
            for menu in (self._best.menu, self._menus[number])
        )
        return self._menus[number].stated.at(self._menus[number].offer_rows(key)) if before == after else None

    def _menu_made_alike(self, queries: list[Query]) -> Menu:
        """Return a menu of the queried offers, made alike. The others are on it only if an interval may follow them."""
        offers = _made_alike(self._study, queries)
        if any(BEST in offer.overhaul_hours for offer in self._study.offers):
            return Menu(replace(self._study, offers=tuple(offers)), like=self._best.menu)
        queried = {(query.component, query.alternative) for query in queries}
        return Menu(replace(self._study, offers=tuple(offer for offer in offers if offer.key in queried)))

    def _still_loses(self, query: Query, before: Priced, after: Priced) -> bool:
        """Outside a redundant group, an offer that loses cannot win by being worse in every figure."""
        is_lone = all(self._pricer.parts[name].is_lone for name in self._pricer.parts_with[query.component])
        is_better = any((new < old).any() for old, new in zip(before.columns, after.columns, strict=True))
        return is_lone and not is_better and not _is_on_a_winner(self._best, query)


def _is_on_a_winner(best: Evaluation, query: Query) -> bool:
    return any(line.offer.alternative == query.alternative for line in best.entries[query.component].lines)


def _cannot_matter(best: Evaluation, query: Query) -> bool:
    """An offer that loses would still lose if it were dearer.

    Under a lump sum a higher item price may make it cheaper, since it is not paid at first but has a residual value.
    """
    if query.column == "error_factor":
        return True
    study = best.menu.study
    if query.column == "capital_cost" and study.lot_bids:
        offer = next(each for each in study.offers_for[query.component] if each.alternative == query.alternative)
        if study.lump_sum(offer) is not None:
            return False
    is_raised = query.kind == BLANK or (query.value or 0.0) < (query.rivals_median or 0.0)
    is_dearer = is_raised and query.column in ("lcc", *COST_PARTS)
    return is_dearer and not _is_on_a_winner(best, query)


def _made_alike(study: Study, queries: Iterable[Query]) -> Iterable[Offer]:
    offers = {offer.key: offer for offer in study.offers}
    for query in queries:
        key = query.component, query.alternative
        offers[key] = made_alike(study, offers[key], query)
    return offers.values()
