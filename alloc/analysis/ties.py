"""Finds the suppliers that tie for an award, and picks one of several equally good purchase plans.

The pick goes by supplier and offer names, so it does not depend on the order of the workbook's rows.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alloc.analysis.comparison import no_worse
from alloc.arrays import Array
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.blocks import Blocks
from alloc.pricing.entries import Entry
from alloc.pricing.menu import Menu
from alloc.results.plans import Tie
from alloc.study.names import name_key
from alloc.study.settings import just_above

TIE_BREAK = "tie break"
MOST_SEARCHES = 50
"""The most searches for further suppliers that win in some equally good plan.

Each search finds at least one supplier, and as many as it can.
"""


def settle_ties(
    menu: Menu, blocks: Blocks, objectives: Sequence[str], picks: Array, optimiser: Optimiser
) -> tuple[Array, tuple[Tie, ...]]:
    """Return the plan that comes first by supplier and offer names among the optimal ones, and the suppliers that tie.

    `picks` is one optimal plan, as the index of the purchase option taken in each block (a component or group). The
    returned plan has the same form. Each Tie names a component or lot that several suppliers could win.
    """
    best = [blocks.total(name, picks) for name in objectives]

    def equal_plan(cost_of_entry: Array) -> Array:
        """Return the plan with the least total tie-break cost among those that are as good as the optimum.

        `cost_of_entry` gives that cost for each way to buy a component. If no such plan is found, return `picks`.
        """
        marked = replace(blocks, values={**blocks.values, TIE_BREAK: 1 + blocks.layout.by_option(cost_of_entry)})
        found = optimiser.minimise(marked, [*objectives, TIE_BREAK], just_above(just_above(best[0]))).picks
        is_equal = found is not None and no_worse([blocks.total(name, found) for name in objectives], best)
        return found if found is not None and is_equal else picks

    is_taken = np.zeros(len(menu.entries))
    is_taken[blocks.menu_rows(picks)] = 1
    if is_taken[blocks.menu_rows(equal_plan(is_taken))].all():
        return picks, ()
    picks = equal_plan(_ranks_by_name(menu))
    winners: dict[str, list[str]] = {name: [] for name in menu.study.components}
    rows = blocks.menu_rows(picks)
    for _ in range(MOST_SEARCHES):
        entries = (menu.entries[row] for row in rows.tolist())
        new = [each for each in entries if _supplier(each) not in winners[each.offer.component]]
        if not new or optimiser.control.stopped:
            break
        for entry in new:
            winners[entry.offer.component].append(_supplier(entry))
        has_won = np.array([_supplier(each) in winners[each.offer.component] for each in menu.entries], dtype=float)
        rows = blocks.menu_rows(equal_plan(has_won))
    tied = {menu.study.elements[name].lot or name: sorted(own) for name, own in winners.items() if len(own) > 1}
    return picks, tuple(Tie(name, tuple(suppliers)) for name, suppliers in sorted(tied.items()))


def _supplier(entry: Entry) -> str:
    """Return the supplier names of one component's purchase, joined by " + ".

    An offer with no supplier is given by its own name.
    """
    return " + ".join(sorted({line.offer.supplier or line.offer.alternative for line in entry.lines}))


def _ranks_by_name(menu: Menu) -> Array:
    """Return a cost for each purchase option in `menu.entries` that breaks ties between plans alphabetically.

    A component's options are ranked from 0 by supplier name and then by offer name. The cost is that rank times a
    weight, which is larger for components whose names come earlier.
    """
    ranks = np.zeros(len(menu.entries))

    def names(row: int) -> tuple[str, list[tuple[object, ...]]]:
        lines = menu.entries[row].lines
        own = [
            (name_key(e.offer.alternative), e.units, e.spares or 0, e.stock or 0, -(e.overhaul_hours or 1e18), e.date)
            for e in lines
        ]
        return name_key(_supplier(menu.entries[row])), sorted(own)

    for place, component in enumerate(sorted(menu.study.components, key=name_key)):
        rows = sorted(menu.span[component], key=names)
        ranks[rows] = np.arange(len(rows)) * (1 + 1 / np.sqrt(place + 1))
    return ranks
