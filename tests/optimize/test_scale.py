"""Cases large enough to trigger each reduction, against independent answers."""

import itertools
import math
import random
import signal

import numpy as np
import pytest
from conftest import near, run, run_json

import alloc
from alloc.optimize.front import efficient, merging, relaxed
from alloc.optimize.search import branch_and_bound as search
from benchmarks.catalog import catalog_sheets, textbook_front, write_folder


@pytest.fixture(scope="module")
def programme(tmp_path_factory):
    path = write_folder(catalog_sheets(40, 8), tmp_path_factory.mktemp("programme"))
    return path, alloc.read_study(path), *textbook_front(catalog_sheets(40, 8))


def group(gate, count, offers, seed=1):
    rng = random.Random(seed)
    rates = [[10 ** rng.uniform(-4, -2) for _ in range(offers)] for _ in range(count)]
    table = np.array(
        [[(round(rng.uniform(0.8, 1.2) * 100 / rate**0.4), rate, rng.uniform(1, 9)) for rate in each] for each in rates]
    )
    structure = f"element,parent,gate,delay_per_failure\nLine,,OR,900\nGroup,Line,{gate},\n" + "\n".join(
        f"C{i},Group,," for i in range(count)
    )
    catalog = [["component", "alternative", "lcc", "failure_rate", "mttr_hours"]] + [
        [f"C{i}", j, *table[i, j]] for i, j in np.ndindex(count, offers)
    ]
    return table, {"structure": structure, "catalog": catalog}


@pytest.mark.parametrize(("name", "value"), [("STRIDE", merging.STRIDE), ("BATCH", 500), ("MOST_POINTERS", 0)])
def test_the_front_equals_the_textbook_program_and_any_plan_is_recoverable(programme, monkeypatch, name, value):
    monkeypatch.setattr(merging, name, value)
    _, study, lcc, delay = programme
    front = alloc.front(study)
    assert front.exact
    assert (list(front.lcc), list(front.delay_hours)) == (list(lcc), near(list(delay), 1e-12))
    for point in range(0, len(lcc), 997):
        plan = alloc.evaluate(study, front.selection(point))
        assert (plan.lcc, plan.delay_hours) == near((lcc[point], delay[point]), 1e-12)


def test_reduced_cost_fixing_finds_the_point_of_the_front_for_any_budget_or_floor(programme):
    _, study, lcc, delay = programme
    for point in range(1, len(lcc), 1499):
        assert alloc.solve(study, "mserrm", budget=lcc[point]).lcc == lcc[point]
        assert alloc.solve(study, "mserrm", budget=lcc[point] - 1).lcc == lcc[point - 1]
        assert alloc.solve(study, "mcm", min_service_reliability=1 - delay[point] / 195_000).lcc == lcc[point]


def test_a_front_that_outgrows_the_limit_is_thinned_aloud_within_its_bound(programme, monkeypatch):
    monkeypatch.setattr(relaxed, "MOST_POINTS", 3000)
    monkeypatch.setattr(efficient, "DEFAULT_TOLERANCE", 0.01)
    path, _, lcc, delay = programme
    assert "NOT exact" in run("front", path).stderr
    result = run_json("front", path)
    kept_lcc, kept_delay = np.array([(point["lcc"], point["delay_hours"]) for point in result["points"]]).T
    assert (result["exact"], result["tolerance"], np.isin(kept_lcc, lcc).all()) == (False, 0.01, True)
    assert (kept_delay[np.searchsorted(kept_lcc, lcc, side="right") - 1] <= delay * 1.01 * (1 + 1e-11)).all()


def test_a_front_under_a_rate_limit_and_a_cap_equals_enumeration(folder):
    figures = np.random.default_rng(4).uniform(1, 9, (8, 5, 4))
    totals = figures[0]
    for more in figures[1:]:
        totals = (totals[:, None] + more).reshape(-1, 4)
    allowed = totals[(totals[:, 2] <= 36) & (totals[:, 3] <= 37)]
    allowed = allowed[np.argsort(allowed[:, 0])]
    expected = allowed[allowed[:, 1] == np.minimum.accumulate(allowed[:, 1])]
    catalog = [["component", "alternative", "lcc", "delay_per_failure", "failures_per_year", "weight"]]
    catalog += [
        [f"C{i}", j, lcc, delay / rate, rate, weight]
        for i in range(8)
        for j, (lcc, delay, rate, weight) in enumerate(figures[i])
    ]
    path = folder(
        {"max_failure_rate": 36 / 5000, "max_weight": 37},
        structure="element,parent\nL,\n" + "\n".join(f"C{i},L" for i in range(8)),
        catalog=catalog,
    )
    front = alloc.front(alloc.read_study(path))
    assert (list(front.lcc), list(front.delay_hours)) == (near(list(expected[:, 0])), near(list(expected[:, 1])))


def test_a_three_out_of_six_group_of_a_million_combinations(study):
    table, sheets = group("3oo6", 6, 10)
    lcc, rate, odds = (
        [np.reshape(column[i], [-1] + [1] * (5 - i)) for i in range(6)]
        for column in (table[..., 0], table[..., 1], table[..., 1] * table[..., 2])
    )
    up = sum(math.prod(odds[i] for i in down) for count in range(4) for down in itertools.combinations(range(6), count))
    failing = sum(
        math.prod(odds[i] for i in down) * sum(rate[i] for i in range(6) if i not in down)
        for down in itertools.combinations(range(6), 3)
    )
    assert alloc.solve(study({"time_value": 1e4}, **sheets)).total_cost == near(
        (sum(lcc) + 1e5 * 900 * 5000 * failing / up).min()
    )


def test_a_lai_subsystem_of_ten_components_with_ten_offers(study):
    table, sheets = group("OR", 10, 10)
    totals = [
        np.where(table[..., 1] <= rate, table[..., 0], np.inf).min(axis=1).sum() + 4.5e7 * 0.1 * rate
        for rate in table[..., 1].ravel()
    ]
    assert alloc.solve(study({"rules": "lai", "time_value": 0.1}, **sheets)).total_cost == near(min(totals))


def test_a_series_is_never_too_large(folder):
    assert run_json("solve", folder(**group("OR", 12, 10)[1]))["status"] == "optimal"


@pytest.mark.parametrize("interrupt", [False, True])
def test_at_a_time_limit_or_ctrl_c_the_best_plan_comes_back_with_a_true_gap(programme, monkeypatch, interrupt):
    path, study, lcc, delay = programme
    first_pass = search.Search._make_pass

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return first_pass(*arguments)

    monkeypatch.setattr(search, "PASSES", (search.CorePass(5, 3), search.CorePass(1000, 100_000)))
    if interrupt:
        monkeypatch.setattr(search.Search, "_make_pass", interrupted)
    plan = run_json("solve", path, "--model", "mserrm", *["--time-limit", 0] * (not interrupt), status=4)
    best = delay[lcc <= study.settings.budget].min()
    assert (plan["status"], plan["lcc"] <= study.settings.budget, plan["gap"] > 0) == ("time_limit", True, True)
    assert plan["delay_hours"] * (1 - plan["gap"]) <= best <= plan["delay_hours"] * (1 + 1e-12)
