"""Work that is stopped, or bounded by counts, gives what it has, and every bound that it claims is true."""

import itertools
import math
import os

import numpy as np
import pytest
from brute_force import OBJECTIVES
from conftest import near, run, run_json
from random_tender import RandomTender
from test_properties import FIELDS, check_promise

import alloc
from alloc.analysis import report_data
from alloc.analysis.parallel.workers import Workers
from alloc.control import Control
from alloc.model.lai import MODELS
from alloc.optimize.front.coverage import Tolerance
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Effort
from alloc.optimize.search import branch_and_bound as search
from alloc.pricing.menu import Menu
from alloc.report.as_json import plain

SEEDS = range(int(os.environ.get("RAILALLOC_SEEDS", 4)) // 2)


@pytest.fixture(params=SEEDS)
def tender(request, folder):
    truth = RandomTender(100 + request.param)
    return truth, folder(base=truth.sheets())


@pytest.fixture
def stop_after(monkeypatch):
    """Time runs out once the work has looked at the clock so many times. Returns the counter."""

    def arrange(looks):
        count = itertools.count()
        monkeypatch.setattr(Control, "seconds_left", property(lambda _: math.inf if next(count) < looks else 0.0))
        return count

    return arrange


def within(value, low, high):
    """An end of None allows that there is no value."""
    if value is None:
        return low is None or high is None
    slack = 1e-7 * abs(value) + 1e-9 * abs(low or high or 0)
    return (low is None or low <= value + slack) and (high is None or value - slack <= high)


def check_reasons(claimed, exact):
    """`exact` is checked against enumeration in test_explain. Returns how many ranges there were."""
    for offer, true in zip(claimed, exact, strict=True):
        for key in (key for key in true if key.endswith(("_win", "_lose", "worse_by", "margin"))):
            if span := offer["unproved"].get(key):
                assert within(true[key], span["low"], span["high"]), (key, true, offer)
            else:
                assert offer[key] == (None if true[key] is None else pytest.approx(true[key], rel=1e-6, abs=1e-9))
    return sum(len(offer["unproved"]) for offer in claimed)


def test_a_stopped_front_keeps_the_bound_that_it_states(tender, stop_after):
    truth, path = tender
    study, stopped = alloc.read_study(path), 0
    for looks, cost_tolerance in itertools.product((0, 3, 10, 25, 50, 90, 150, 250), (0, 0.02)):
        stop_after(looks)
        try:
            front = alloc.front(study, cost_tolerance=cost_tolerance)
        except alloc.SolverError:
            continue
        check_promise(truth, front)
        stopped += front.stopped
    assert stopped


@pytest.mark.parametrize("steps", [None, 5])
def test_a_stopped_sweep_is_right_where_it_reached_and_bounds_the_rest(tender, stop_after, steps):
    truth, path = tender
    study, stopped = alloc.read_study(path), 0
    for (over, model, start, end), looks in itertools.product(
        [
            ("time-value", "im", 0, 400),
            ("budget", "mserrm", 0, 2 * truth.budget),
            ("service-reliability", "mcm", 0, 0.95),
        ],
        (0, 12, 30, 60),
    ):

        def best(value, over=over, model=model):
            if over == "service-reliability":
                return truth.best(model, most_delay=(1 - value) * truth.train_hours)
            return truth.best(model, **{over.replace("-", "_"): value})

        stop_after(looks)
        result = alloc.sweep(study, over, start, end, model=model, steps=steps)
        for step in result.steps:
            plan = best((step.start + step.end) / 2)
            assert step.lcc == (plan and near(plan["lcc"]))
        if missing := result.missing:
            stopped += 1
            assert steps or sum(each.end - each.start for each in (*result.steps, missing)) == near(end - start)
            for share in (1e-6, 0.5, 1):
                plan = best(missing.start + share * (missing.end - missing.start))
                assert plan is None or plan[OBJECTIVES[model][0]] >= missing.at_least * (1 - 1e-11)
    assert stopped


def test_a_stopped_explanation_gives_a_true_range_for_each_figure_that_it_lacks(tender, stop_after):
    flags = ["explain", tender[1], "--workers", 1]
    looks = stop_after(math.inf)
    exact = run_json(*flags)
    for allowed in np.array([0.2, 0.5, 0.8]) * next(looks):
        stop_after(allowed)
        result = run_json(*flags, status=4)
        assert result["stopped"]
        assert check_reasons(result["offers"], exact["offers"])
        for limit, true in zip(result["limits"], exact["limits"], strict=True):
            assert limit["binding"] in (None, true["binding"])
            assert within(true["cost"], **limit["unproved"].get("cost", {"low": limit["cost"], "high": limit["cost"]}))


def test_a_stopped_robust_run_equals_a_shorter_one(tender, stop_after):
    flags = ["robust", tender[1], "--workers", 1]
    stop_after(500)
    stopped = run_json(*flags, "--samples", 900, status=4)
    assert (stopped["stopped"], stopped["samples"], 0 < stopped["samples_solved"] < 900) == (True, 900, True)
    stop_after(math.inf)
    shorter = run_json(*flags, "--samples", stopped["samples_solved"])
    assert all(stopped[key] == shorter[key] for key in ("offers", "optimal_probability", "expected_regret"))


@pytest.mark.parametrize("looks", [0, 40, 400, 1500])
def test_a_stopped_report_is_written_and_says_so(folder, stop_after, tmp_path, looks):
    path = folder(base=RandomTender(103).sheets())
    stop_after(looks)
    assert "incomplete" in run("report", path, "--out", tmp_path, "--workers", 1, status=4).stderr
    assert "The work was stopped early" in (tmp_path / "report.html").read_text(encoding="utf-8")
    stop_after(math.inf)
    assert all(each["met"] for each in run_json("evaluate", path, "--plan", tmp_path / "report.xlsx")["limits"])


@pytest.mark.parametrize(("passes", "models"), [((search.CorePass(1, 1),), 0), ((), 0), ((), 1)])
def test_a_report_that_runs_out_of_its_counts_states_true_bounds(tender, monkeypatch, passes, models):
    truth, path = tender
    exact = run_json("explain", path, "--workers", 1)["offers"]
    for name, value in {"PASSES": passes, "BOUNDED_SPLITS": 0, "BOUNDED_MODELS": models}.items():
        monkeypatch.setattr(search, name, value)
    monkeypatch.setattr(report_data, "FRONT_SOLVES", 5)
    menu, optimiser = Menu(alloc.read_study(path)), Optimiser(Control(), Effort())
    found = report_data.build_report_data(
        menu, MODELS["im-br"], optimiser, Workers(), samples=20, seed=0, tolerance=Tolerance()
    )
    assert (found.plan.status, found.plan.total_cost) == ("optimal", near(truth.best("im-br")["total"]))
    check_promise(truth, found.front)
    check_reasons(plain(found.explanation.offers), exact)
    for name, plan in found.models.items():
        if not isinstance(plan, str):
            value, best = getattr(plan, FIELDS[OBJECTIVES[name][0]]), truth.best(name)[OBJECTIVES[name][0]]
            assert within(best, value * (1 - plan.gap), value)
