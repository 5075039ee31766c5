"""Finds whether correcting each doubtful value in the bids would change which offers win.

Such a value, called a query, makes an offer unlike its rivals. It changes the award if the optimal plan stops being
optimal once the offer is *made alike*: given the rivals' median, or the study's own figure, in place of that value.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from alloc.analysis.tender.what_if import is_beaten, is_overturned
from alloc.model.lai import Model
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.pricer import Pricer
from alloc.study.queries import can_be_weighed, made_alike
from alloc.study.query_kinds import BLANK, CONTRADICTED, NOT_A_BIDDER, OUTLIER, QUANTITY, UNSUPPORTED
from alloc.study.settings import STATED
from alloc.study.types import BEST, COST_PARTS, Offer, Query, Study

BELIEF_COLUMNS = ("error_factor", "claim_factor", "evidence_weight", "observed_km")
"""The Catalog columns that move the belief about a failure rate, and not the stated rate."""
MOST_WORK_ON_OUTLIERS = 250_000
"""The most solves × offers spent on testing whether bid values far from their rivals' change the award.

A large catalog of widely spread rates has thousands of outliers, and each takes a solve.
"""


def weighed_queries(best: Evaluation, model: Model, optimiser: Optimiser) -> tuple[Query, ...]:
    """Return the doubtful values in the bids, each with whether replacing it by a typical value changes the award.

    Each is tested alone, and together with its supplier's other doubtful values. `best` is the model's optimal plan. A
    test's result is None where it was not worked out.
    """
    study = best.menu.study
    queries = list(filter(can_be_weighed, study.queries))
    if not queries:
        return study.queries
    weigher = _Weigher(best, model, optimiser, queries)
    by_supplier: dict[str, list[Query]] = {}
    for query in queries:
        if query.supplier:
            by_supplier.setdefault(query.supplier, []).append(query)
    steps = len(queries) + len(by_supplier)
    alone: dict[Query, bool | None] = {}
    for query in sorted(queries, key=lambda each: not _is_on_a_winner(best, each)):
        optimiser.control.progress("Weighing the queries", len(alone), steps)
        alone[query] = weigher.alone(query)
    together: dict[str | None, bool | None] = {}
    for supplier, own in by_supplier.items():
        optimiser.control.progress("Weighing the queries", len(alone) + len(together), steps)
        together[supplier] = weigher.together(own) if len(own) > 1 else alone[own[0]]
    return tuple(
        replace(query, changes_award=alone[query], changes_award_together=together.get(query.supplier, alone[query]))
        if query in alone
        else query
        for query in study.queries
    )


class _Weigher:
    """A test of whether the winning offers change when doubtful values in the bids are replaced by typical ones.

    Most replacements change only the costs and failure rates of their own offer, so many are priced in one batch.
    """

    def __init__(self, best: Evaluation, model: Model, optimiser: Optimiser, queries: list[Query]) -> None:
        self._best, self._model, self._optimiser = best, model, optimiser
        self._study, self._pricer = best.menu.study, Pricer.for_model(model, best.menu)
        self._solves_left = MOST_WORK_ON_OUTLIERS // len(self._study.offers)
        self._menus: dict[int, Menu] = {}
        self._menu_numbers: dict[Query, int] = {}
        """The number of the menu that prices each query. No menu has two queries on one offer."""
        seen = Counter[tuple[str, str]]()
        for query in (each for each in queries if each.kind not in (NOT_A_BIDDER, QUANTITY)):
            self._menu_numbers[query] = seen[query.component, query.alternative]
            seen[query.component, query.alternative] += 1

    def together(self, queries: list[Query]) -> bool | None:
        """Return whether the winning offers change if all these doubtful bid values are replaced by typical ones.

        Return None if the solve cannot tell.
        """
        if any(query.kind == NOT_A_BIDDER and _is_on_a_winner(self._best, query) for query in queries):
            return True
        queries = [query for query in queries if query.kind != NOT_A_BIDDER]
        if all(_cannot_matter(self._best, query) for query in queries):
            return False
        return is_overturned(self._best, _made_alike(self._study, queries), self._model, self._optimiser)

    def alone(self, query: Query) -> bool | None:
        """Return whether the winning offers change if this one doubtful bid value is replaced by a typical one.

        Return None if the solve cannot tell.
        """
        if query.kind in (NOT_A_BIDDER, QUANTITY):
            return self.together([query])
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
        """Return the costs and failure rates of each way to buy an offer, with its doubtful value made typical.

        `query` names the offer and the value. Return None if repricing that offer alone is not enough: if the
        component's redundant copies may come from different offers, if a discount on the lot covers it, if the study
        has a cap on that value's column, or if the replacement changes the ways to buy the offer.
        """
        study, key, number = self._study, (query.component, query.alternative), self._menu_numbers[query]
        if study.elements[query.component].mixing or query.column in study.settings.caps:
            return None
        if any(query.component in rule.components for rule in study.discounts):
            return None
        if number not in self._menus:
            queries = [each for each, its_number in self._menu_numbers.items() if its_number == number]
            self._menus[number] = self._menu_made_alike(queries)
        before, after = (
            [menu.entries[row].choices for row in menu.offer_rows(key)]
            for menu in (self._best.menu, self._menus[number])
        )
        return self._menus[number].stated.at(self._menus[number].offer_rows(key)) if before == after else None

    def _menu_made_alike(self, queries: list[Query]) -> Menu:
        """Return the priced ways to buy the offers in `queries`, with their doubtful values replaced by typical ones.

        The study's other offers are included only if some overhaul interval is to be optimised (overhaul_hours is
        `best`), since the best interval may depend on them.
        """
        offers = _made_alike(self._study, queries)
        if any(BEST in offer.overhaul_hours for offer in self._study.offers):
            return Menu(replace(self._study, offers=tuple(offers)), like=self._best.menu)
        queried = {(query.component, query.alternative) for query in queries}
        return Menu(replace(self._study, offers=tuple(offer for offer in offers if offer.key in queried)))

    def _still_loses(self, query: Query, before: Priced, after: Priced) -> bool:
        """Return whether an offer that loses now is sure to lose once its doubtful value, `query`, is replaced.

        `before` and `after` are the offer's costs and failure rates without and with the replacement. No solve is
        needed: outside a redundant group, a losing offer cannot win unless a cost or rate falls.
        """
        is_lone = all(self._pricer.parts[name].is_lone for name in self._pricer.parts_with[query.component])
        is_better = any((new < old).any() for old, new in zip(before.columns, after.columns, strict=True))
        return is_lone and not is_better and not _is_on_a_winner(self._best, query)


def _is_on_a_winner(best: Evaluation, query: Query) -> bool:
    """Return whether the purchase plan `best` buys the offer that has the doubtful value `query`."""
    return any(line.offer.alternative == query.alternative for line in best.entries[query.component].lines)


def _cannot_matter(best: Evaluation, query: Query) -> bool:
    """Return whether correcting the doubtful bid value `query` plainly cannot change the award, so needs no solve.

    A failure rate's uncertainty plays no part in the optimum at the stated rates, and an offer that loses would still
    lose if it were dearer. The exception is an offer under a lump-sum price, where a higher unit price is not paid at
    first but adds to the residual value.
    """
    study = best.menu.study
    if query.column in BELIEF_COLUMNS and study.settings.rate_basis == STATED:
        return True
    if query.kind in (CONTRADICTED, UNSUPPORTED):
        offer = next(each for each in study.offers_for[query.component] if each.alternative == query.alternative)
        return query.tried == study.catalog_rate(offer)
    if query.column == "capital_cost" and study.lot_bids:
        offer = next(each for each in study.offers_for[query.component] if each.alternative == query.alternative)
        if study.lump_sum(offer) is not None:
            return False
    is_raised = query.kind == BLANK or (query.value or 0.0) < (query.tried or query.rivals_median or 0.0)
    is_dearer = is_raised and query.column in ("lcc", *COST_PARTS)
    return is_dearer and not _is_on_a_winner(best, query)


def _made_alike(study: Study, queries: Iterable[Query]) -> Iterable[Offer]:
    """Return all the study's offers, with each doubtful value in `queries` replaced by a typical one.

    The typical value is the median of the rival offers, or the study's own figure.
    """
    offers = {offer.key: offer for offer in study.offers}
    for query in queries:
        key = query.component, query.alternative
        offers[key] = made_alike(study, offers[key], query)
    return offers.values()
