"""The seeded benchmark catalog."""

import csv
from pathlib import Path

import numpy as np

SUBSYSTEMS = 10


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
            ["operating_hours_per_year", 6500],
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
