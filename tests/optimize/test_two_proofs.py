"""HiGHS solves the whole model, the search is a second proof, and each is caught when it is wrong."""

import math
import os
import re
import shutil
import subprocess

import highspy
import numpy as np
import pytest
from conftest import DATA, SIX, chosen, near, run, run_json

import alloc
from alloc.model.lai import MODELS
from alloc.optimize.milp import solving
from alloc.optimize.milp.runs import Run, Status
from alloc.optimize.question import Outcome
from alloc.optimize.search.branch_and_bound import Search

TAIWAN, METRO = DATA / "taiwan", DATA / "metro"
needs_cbc = pytest.mark.skipif(
    not shutil.which("cbc") and not os.environ.get("RAILALLOC_NEED_SOLVERS"), reason="cbc is not on the PATH"
)


@pytest.fixture
def binaries(monkeypatch):
    """The count of `choose` variables in each model that HiGHS solves."""
    counts, real = [], solving.run_highs

    def counting(model, *rest):
        counts.append(len(model.choose))
        return real(model, *rest)

    monkeypatch.setattr(solving, "run_highs", counting)
    return counts


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("path", [TAIWAN, METRO])
def test_highs_gets_every_option_that_build_model_has(binaries, path, model):
    study = alloc.read_study(path)
    assert alloc.solve(study, model).proved_by == ("highs", "search")
    assert binaries[0] == len(alloc.build_model(study, model).choose) >= 12


def test_each_plan_of_a_sweep_comes_from_highs_until_its_count_runs_out(binaries, monkeypatch):
    flags = ["sweep", TAIWAN, "--over", "budget", "--from", "90bn", "--to", "110bn", "--model", "mserrm"]
    steps = run_json(*flags)["steps"]
    assert (len(steps), binaries.count(12) >= 23) == (23, True)  # Lai's offers have 23 efficient plans
    assert {tuple(step["proved_by"]) for step in steps} == {("highs", "search")}
    monkeypatch.setattr("alloc.analysis.sweeps.MOST_WORK_FOR_HIGHS", 0)
    monkeypatch.setattr("alloc.analysis.sweeps.FEWEST_HIGHS_SOLVES", 3)
    assert [len(step["proved_by"]) for step in run_json(*flags)["steps"]] == [1] * 20 + [2] * 3


def test_a_highs_that_calls_everything_infeasible_is_reported_and_loses_its_proof(monkeypatch, tmp_path):
    monkeypatch.setattr(solving, "run_highs", lambda *_: Run(Status.INFEASIBLE))
    plan = alloc.solve(alloc.read_study(TAIWAN), "im")
    assert (chosen(plan), plan.status, plan.proved_by) == ("AABBA", "optimal", ("search",))
    warning = "The two proofs disagree: HiGHS ruled out every plan"
    assert warning in run("solve", TAIWAN).stderr
    assert warning in run("sweep", TAIWAN, "--over", "budget", "--from", "97bn", "--to", "98bn").stderr
    assert warning in run("explain", TAIWAN, "--workers", 1).stderr
    assert warning in run("report", TAIWAN, "--out", tmp_path, "--workers", 1).stderr
    assert warning in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_highs_that_calls_a_worse_plan_optimal_is_reported(study, monkeypatch):
    def first_of_each_block(model, *_):
        return Run(Status.OPTIMAL, np.tile([1.0, 0.0], len(model.choose) // 2))

    monkeypatch.setattr(solving, "run_highs", first_of_each_block)
    plan = alloc.solve(study())
    assert (chosen(plan), plan.proved_by) == ("BA", ("search",))
    assert "HiGHS ruled out any better plan than its own" in plan.warnings[0]


@pytest.mark.parametrize("picks", [None, np.array([0, 2])])
def test_a_search_that_is_wrong_is_overruled_by_highs(study, monkeypatch, picks):
    value = math.inf if picks is None else 21_000 + 50 * 1_000  # A and A: their lcc, and 50 hours a year
    monkeypatch.setattr(Search, "run", lambda *_: Outcome(picks, value, value, True, ("search",)))
    plan = alloc.solve(study())
    assert (chosen(plan), plan.status, plan.proved_by) == ("BA", "optimal", ("highs",))
    assert "own search ruled out" in plan.warnings[0]


def test_no_proof_is_claimed_if_the_search_would_need_a_highs_that_is_wrong(study, monkeypatch):
    monkeypatch.setattr(solving, "run_highs", lambda *_: Run(Status.INFEASIBLE))
    monkeypatch.setattr(Search, "run", lambda *_: Outcome(np.array([0, 2]), 71_000, 60_000, False))
    plan = alloc.solve(study())
    assert (plan.status, plan.proved_by, plan.gap) == ("within_gap", (), near(11 / 71))


def test_at_its_count_of_nodes_highs_leaves_the_proof_to_the_search(study, monkeypatch):
    monkeypatch.setattr("alloc.optimize.optimiser.MOST_NODES", 0)
    rng = np.random.default_rng(1)
    catalog = [["component", "alternative", "lcc", "failure_rate"]]
    for name in range(15):
        catalog += [[f"C{name}", at, lcc, (2100 - lcc) * 1e-6] for at, lcc in enumerate(rng.uniform(1000, 2000, 3))]
    structure = "element,parent,delay_per_failure\nL,,1\n" + "\n".join(f"C{name},L," for name in range(15))
    catalog = [catalog[0], *([*row[:3], row[3] * rng.uniform(0.9, 1.1)] for row in catalog[1:])]
    plan = alloc.solve(study({"budget": 22_000}, structure=structure, catalog=catalog), "mserrm")
    assert (plan.status, plan.proved_by, plan.warnings) == ("optimal", ("search",), ())


@pytest.mark.parametrize("command", ["solve", "front", "explain"])
def test_a_named_solver_that_says_infeasible_is_checked_too(folder, monkeypatch, command):
    monkeypatch.setattr(solving, "run_other_solver", lambda *_: Run(Status.INFEASIBLE))
    path = folder({"budget": 55}, **SIX)
    assert "CBC ruled out every plan" in run(command, path, "--solver", "cbc").stderr
    assert run_json("solve", path, "--solver", "cbc", "--model", "mserrm")["lcc"] == 50
    assert run_json("solve", path, "--solver", "cbc", "--budget", 29, status=3)["status"] == "infeasible"


@needs_cbc
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("path", [TAIWAN, METRO])
def test_cbc_solves_the_written_model_to_our_objective(tmp_path, path, model):
    plan = run_json("solve", path, "--model", model, "--write-model", tmp_path / "model.lp")
    command = ["cbc", "model.lp", "ratio", "0", "increment", "0", "solve"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    scaled = re.search(r"objective times ([\de+-]+)", (tmp_path / "model.lp").read_text(encoding="utf-8"))
    objective = float(re.search(r"Objective value: +(\S+)", printed)[1]) / float(scaled[1] if scaled else 1)
    measure = MODELS[model].objectives[0]
    in_hours = alloc.read_study(path).settings.rate_factor if measure == "failure_rate" else 1
    assert (objective, bool(scaled)) == (near(plan[measure] * in_hours, 1e-8), measure == "failure_rate")


def test_the_workbench_is_served_by_the_search_alone(monkeypatch):
    from alloc.api.plans import solve_by_search

    monkeypatch.setattr(highspy.Highs, "setSolution", None)
    assert solve_by_search(alloc.read_study(METRO), None, None).proved_by == ("search",)
