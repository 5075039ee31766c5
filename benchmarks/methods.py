"""What each special method of the optimiser pays: the same work with that method switched off."""

import math
from unittest.mock import patch

from catalog import catalog_sheets, write_folder
from measuring import row, timed
from tender import write_tender

import alloc
from alloc.analysis.sweeps import study_sweep
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.menu import Menu

WITHOUT = "the same without it"


def switched_off(name, work, *changes):
    """`work` returns a figure, which must not change."""
    ours, figure = timed(work, 2)
    patches = [patch(f"alloc.optimize.{target}", value, create=True) for target, value in changes]
    for each in patches:
        each.start()
    theirs, same = timed(work)
    patch.stopall()
    assert math.isclose(figure, same, rel_tol=1e-9)
    return row(name, WITHOUT, ours, theirs)


def search_methods(folder):
    study = alloc.read_study(write_tender(60, 6, 5, folder / "60"))
    large = alloc.read_study(write_tender(150, 8, 1, folder / "150"))
    many = alloc.read_study(write_tender(25, 4, 2, folder / "25"))
    tidy = alloc.read_study(write_folder(catalog_sheets(5000, 10), folder / "tidy"))

    def sweep(tender, steps):
        def by_the_search_alone():
            found = study_sweep(Menu(tender), Optimiser(), "im", "time-value", (0, 30_000), steps, with_highs=False)
            return sum(step.lcc for step in found.steps)

        return by_the_search_alone

    subsets = ("search.supplier_subsets.MOST_SUBSETS", 0)
    yield switched_off("Subsets of suppliers: 2 solves of a 60 × 6 tender", sweep(study, 2), subsets)
    yield switched_off("The core program: 30 solves of it", sweep(study, 30), ("search.branch_and_bound.PASSES", ()))
    yield switched_off(
        "Splitting: 30 solves of a 150 × 8 tender", sweep(large, 30), ("search.branch_and_bound.MOST_SPLITS", 0)
    )
    yield switched_off(
        "The pool of plans and multipliers: 100 solves of a 25 × 4 tender",
        sweep(many, 100),
        ("pool.POOL_SIZE", 0),
        ("optimiser.Optimiser.hints", property(lambda _: {}, lambda *_: None)),
    )
    in_lots = alloc.read_study(write_tender(60, 6, 1, folder / "lots", 12))
    yield switched_off(
        "Merged lots: 30 solves of a 60 × 6 tender in 12 lots",
        sweep(in_lots, 30),
        ("search.merged_lots.MOST_BIDS_OF_A_LOT", 0),
    )
    yield switched_off(
        "Cutting planes: a solve of 5,000 × 10",
        lambda: alloc.solve(tidy, "mserrm").lcc,
        ("search.multipliers.CUTTING_PLANES_FROM", math.inf),
    )


def front_methods(folder):
    sheets = catalog_sheets(25, 6)
    tidy = alloc.read_study(write_folder(sheets, folder / "tidy"))
    best = [
        min((cells for cells in sheets["Catalog"] if cells[0] == f"C{i}"), key=lambda cells: cells[3]) for i in range(8)
    ]
    offers = [f"{component}: {alternative}" for component, alternative, *_ in best]
    sheets["Constraints"] = [["rule", "subject", "other"], *(["excludes", *offers[i : i + 2]] for i in (0, 2, 4, 6))]
    ruled = alloc.read_study(write_folder(sheets, folder / "ruled"))
    large = alloc.read_study(write_folder(catalog_sheets(500, 10), folder / "large"))
    no_relaxing = ("front.efficient._relaxing_pays", lambda *_: False)
    yield switched_off("Nemhauser-Ullmann: the front of 25 × 6", lambda: len(alloc.front(tidy)), no_relaxing)
    yield switched_off(
        "Aggregation: that with four rules", lambda: len(alloc.front(ruled)), ("front.aggregation.MOST_STATES", 0)
    )
    yield switched_off(
        "Supported points: the front of 500 × 10 at 1%",
        lambda: alloc.front(large, tolerance=0.01).lcc[0],
        ("front.relaxed.MERGE_TO_THIN_UP_TO", math.inf),
    )


BENCHMARKS = [search_methods, front_methods]
