"""The seeded benchmark catalog, and the textbook front against which ours is tested and timed."""

import csv
from pathlib import Path

import numpy as np

SUBSYSTEMS = 10
HOURS = 6500


def catalog_sheets(components, offers, seed=1):
    """Sheets of a study in series. The budget lies 30% of the way from the cheapest plan to the dearest."""
    rng = np.random.default_rng(seed)
    rates = np.exp(rng.uniform(np.log(1e-6), np.log(5e-5), (components, offers)))
    relative = rates / rates.max(axis=1, keepdims=True)
    noise = np.where(relative == 1, 1, rng.uniform(0.95, 1.05, rates.shape))
    base, exponent = rng.uniform(1e8, 3e9, (components, 1)), rng.uniform(0.15, 0.5, (components, 1))
    costs = np.round(base * relative**-exponent * noise, -3)
    delays = np.exp(rng.uniform(0, np.log(30), SUBSYSTEMS))[:components]
    cheapest, dearest = costs.min(axis=1).sum(), costs.max(axis=1).sum()
    structure = [["element", "parent", "gate", "delay_per_failure"], ["Line", None, "OR", None]]
    structure += [[f"S{i}", "Line", "OR", float(delay)] for i, delay in enumerate(delays)]
    structure += [[f"C{i}", f"S{i % SUBSYSTEMS}", None, None] for i in range(components)]
    rows = [[f"C{i}", f"O{j}", float(costs[i, j]), float(rates[i, j])] for i, j in np.ndindex(rates.shape)]
    return {
        "Settings": [
            ["setting", "value"],
            ["operating_hours_per_year", HOURS],
            ["trains_online", 30],
            ["time_value", 5e7],
            ["budget", float(cheapest + 0.3 * (dearest - cheapest))],
        ],
        "Structure": structure,
        "Catalog": [["component", "alternative", "lcc", "failure_rate"], *rows],
    }


def write_folder(sheets, folder):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, rows in sheets.items():
        with Path(folder, f"{name.lower().replace(' ', '_')}.csv").open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(rows)
    return folder


def offers_by_component(sheets):
    """The cost and yearly delay of each component's offers, straight from the sheets."""
    per_failure = {name: delay for name, _, _, delay in sheets["Structure"][1:]}
    parent = {name: above for name, above, _, _ in sheets["Structure"][1:]}
    offers = {}
    for name, _, cost, rate in sheets["Catalog"][1:]:
        offers.setdefault(name, []).append((cost, rate * HOURS * per_failure[parent[name]]))
    return [np.array(each).T for each in offers.values()]


def nondominated(lcc, delay):
    order = np.lexsort((delay, lcc))
    lcc, delay = lcc[order], delay[order]
    keep = np.append(True, delay[1:] < np.minimum.accumulate(delay)[:-1])
    return lcc[keep], delay[keep]


def textbook_front(sheets):
    """Add one component's nondominated offers, lexsort all sums, drop the dominated. No plan can be recovered."""
    lcc, delay = np.zeros(1), np.zeros(1)
    for offers in offers_by_component(sheets):
        costs, delays = nondominated(*offers)
        lcc, delay = nondominated((costs[:, None] + lcc).ravel(), (delays[:, None] + delay).ravel())
    return lcc, delay


def with_caps(sheets, caps, seed=2):
    """Each offer uses 1 to 99 of each resource, and each cap is 45 a component: a tenth below the average plan."""
    offers = sheets["Catalog"][1:]
    use = np.random.default_rng(seed).integers(1, 100, (len(offers), caps)).tolist()
    components = len({cells[0] for cells in offers})
    names = [f"resource_{letter}" for letter in "abcdefgh"[:caps]]
    return sheets | {
        "Settings": sheets["Settings"] + [[f"max_{name}", 45 * components] for name in names],
        "Catalog": [sheets["Catalog"][0] + names, *(cells + more for cells, more in zip(offers, use, strict=True))],
    }


def with_rate_limit(sheets, times_least):
    """A limit on the system's rate, as a multiple of the least that any plan has."""
    least = {}
    for component, _, _, rate, *_ in sheets["Catalog"][1:]:
        least[component] = min(rate, least.get(component, rate))
    return sheets | {"Settings": [*sheets["Settings"], ["max_failure_rate", times_least * sum(least.values())]]}
