import re

import pytest
from conftest import run_json, shared


def knapsack(folder, first, second, weights, capacity):
    catalog = [["component", "alternative", "lcc", "failures_per_year", "weight"]]
    for item, (one, two, weight) in enumerate(zip(first, second, weights, strict=True)):
        catalog += [[f"I{item}", "take", 0, 0, weight], [f"I{item}", "leave", one, two, 0]]
    structure = "element,parent,delay_per_failure\nBag,,1\n" + "\n".join(f"I{item},Bag," for item in range(len(first)))
    result = run_json("front", folder({"max_weight": capacity}, structure=structure, catalog=catalog))
    assert result["exact"]
    return sorted(
        (round(sum(first) - point["lcc"]), round(sum(second) - point["delay_hours"])) for point in result["points"]
    )


def test_a_small_knapsack_front(folder):
    assert knapsack(folder, [5, 1, 3, 4], [1, 6, 3, 1], [2, 2, 2, 3], 4) == [(4, 9), (6, 7), (8, 4)]


@pytest.mark.parametrize("name", ["2KP50-11", "2KP50-50", "2KP100-50"])
def test_the_published_knapsack_fronts_point_for_point(folder, name):
    count, _, _, *rest = map(int, re.sub("#.*", "", shared(f"public-data/knapsack/{name}.dat").read_text()).split())
    published = sorted(
        tuple(map(int, line.split()))
        for line in shared(f"public-data/knapsack/{name}.min").read_text().strip().splitlines()
    )
    assert knapsack(folder, *(rest[start : start + count] for start in (0, count, 2 * count)), rest[-1]) == published
