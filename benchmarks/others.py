"""The engines, the reader and the command line."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import xlsxwriter
from catalog import catalog_sheets
from measuring import peak_megabytes, python, row, timed

import alloc
from alloc.pricing.menu import Menu
from reliability.transit import Fleet, Vehicle, solve_fleet

ARALIA = Path(__file__).parents[2] / "shared" / "public-data" / "aralia"
METRO = Path(__file__).parent.parent / "data" / "metro.xlsx"


def write_workbook(sheets, path):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells)
    return path


def large_fleet(folder):
    from quantecon import gth_solve

    described = "Fleet(Vehicle(1 / 5000, 1 / 500, 0.5, 0.25, 2.5), 500, 10, 10, 3, 0.3)"
    fleet = Fleet(Vehicle(1 / 5000, 1 / 500, 0.5, 0.25, 2.5), 500, 10, 10, 3, 0.3)
    ours, states = timed(lambda: solve_fleet(fleet).state_probabilities())
    states = dict(reversed(states.items()))  # gth_solve overflows unless the likely states come last
    index = {state: i for i, state in enumerate(states)}
    rates = np.zeros((len(index), len(index)))
    for pool, i in index.items():  # eqs 10.18 to 10.20
        moves = [*fleet.returns(pool), *[(pool.after_failure(), pool.operating * 0.0022)] * bool(pool.operating)]
        for target, rate in moves:
            rates[i, index[target]] = rate / (1 + pool.operating * (0.5 / 5000 + 0.25 / 500))
    gth_solve(np.ones((2, 2)))
    theirs, dense = timed(lambda: gth_solve(rates))
    assert np.allclose(dense, [sum(parts) for parts in states.values()], rtol=1e-9, atol=1e-200)
    memory = peak_megabytes(f"from reliability.transit import *; solve_fleet({described}).at_most(499)")
    yield row(
        f"Fleet of 500 + 10 + 10 ({len(index):,} states)",
        "quantecon `gth_solve`",
        ours,
        theirs,
        f"{memory:.0f} MB",
    )


def fleet_pricing(folder):
    from reliability.transit.fleet import fleet_losses

    fleets = [Fleet(Vehicle(1.5e-5, 3e-4, 0.5, 0.25, 24), 300, spares, 20, 4) for spares in range(61)]
    ours, _ = timed(lambda: [fleet_losses(fleet, np.ones(1)) for fleet in fleets])
    theirs, _ = timed(lambda: [solve_fleet(fleet).at_most(299) for fleet in fleets])
    yield row("Pricing one offer for a fleet of 300 + 20, with 0 to 60 spares", "the whole chains", ours, theirs)


def passenger_pricing(folder):
    rng, sheets = np.random.default_rng(3), catalog_sheets(400, 5)
    stations = [f"Stop {i}" for i in range(50)]
    sheets["Settings"] += [["line_type", "two_way"], ["vehicle_capacity", 1000]]
    sheets["Line"] = [["station", "run_minutes"], *([name, 2] for name in stations[:-1]), stations[-1:]]
    sheets["Periods"] = [
        ["period", "hours_per_day", "headway_minutes", "demand_factor"],
        *([f"P{i}", 4, 3 + i, 1 - i / 5] for i in range(4)),
    ]
    sheets["Demand"] = [["origin", *stations], *([name, *rng.integers(0, 40, 50).tolist()] for name in stations)]
    modes = [["component", "alternative", "share", "effect", "restore_minutes", "ratio", "location"]]
    for component, alternative, *_ in sheets["Catalog"][1:]:
        for effect in ("stop", "stop", "slow", "vehicle_out", "closure"):
            at = rng.integers(49)
            place = (
                None
                if effect in ("slow", "vehicle_out")
                else stations[at] + f" > {stations[at + 1]}" * int(rng.integers(2))
            )
            modes.append(
                [
                    component,
                    alternative,
                    0.2,
                    effect,
                    rng.uniform(2, 40),
                    None if place else rng.uniform(0.1, 0.9),
                    place,
                ]
            )
    path = write_workbook(sheets | {"Failure modes": modes}, folder / "modes.xlsx")
    reading, study = timed(lambda: alloc.read_study(path), 3)
    yield row(
        "Pricing 2,000 offers × 5 modes, 50 stations, 4 periods",
        "reading that workbook",
        timed(lambda: Menu(study).stated, 3)[0],
        reading,
    )


def reading(folder):
    import pandas

    empty, found = peak_megabytes("import alloc.api, alloc.files.xlsx"), []
    for components in (500, 5000):
        path = write_workbook(catalog_sheets(components, 10), folder / f"{components}.xlsx")
        memory = peak_megabytes(f"import alloc; alloc.read_study({str(path)!r})") - empty
        found.append((timed(lambda path=path: alloc.read_study(path), 3)[0], memory))
    theirs = timed(lambda: pandas.read_excel(path, sheet_name=None), 3)[0]
    yield row("Reading and checking 50,000 offers", "`pandas.read_excel`", found[1][0], theirs)
    (short, small), (long, large) = found
    yield (
        "Reading 50,000 offers",
        "reading 5,000",
        f"time {long / short:.1f}, memory {large / small:.1f} times",
        f"{large:.0f} MB above start-up",
    )


def commands(folder):
    def seconds(*arguments, repeats=5):
        return timed(lambda: python(*arguments), repeats)[0]

    yield row(
        "`railalloc --help`",
        "importing `pyomo.environ`",
        seconds("-m", "alloc", "--help"),
        seconds("-c", "import pyomo.environ"),
    )
    explain, solve = (seconds("-m", "alloc", command, METRO, repeats=3) for command in ("explain", "solve"))
    yield row("`explain` on the metro example", "one `solve` command", explain, solve)


def fault_trees(folder):
    """Only where SCRAM and the Aralia trees are at hand."""
    for tree in sorted(ARALIA.glob("*.xml")) if shutil.which("scram") else ():
        scram = ["scram", "--bdd", "--probability", "true", "-l", "1", "-o", folder / "out.xml", tree]
        theirs = timed(lambda scram=scram: subprocess.run(scram, check=True, capture_output=True), 3)[0]
        yield row(f"Fault tree {tree.stem}", "SCRAM", timed(lambda tree=tree: alloc.fault_tree(tree), 3)[0], theirs)


BENCHMARKS = [fault_trees, large_fleet, fleet_pricing, passenger_pricing, reading, commands]
