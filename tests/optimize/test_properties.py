"""Every model, the front and the sweeps equal brute force on random nested studies."""

import itertools
import math
import os
import shutil

import pytest
from brute_force import OBJECTIVES, RandomStudy
from conftest import near
from random_equipment import RandomEquipment
from random_lots import RandomLots
from random_tender import RandomTender

import alloc
from alloc.analysis import sweeps
from alloc.optimize.front import aggregation, efficient, merging, relaxed
from alloc.optimize.milp.runs import Run, Status
from alloc.optimize.question import Outcome
from alloc.optimize.search import branch_and_bound as search
from alloc.optimize.search import core, multipliers, supplier_subsets

SEEDS = range(int(os.environ.get("RAILALLOC_SEEDS", 4)))
KINDS = list(itertools.product(("markov", "lai"), ("wide", "ties", "plain"), (False, True)))
WHOLE_TENDERS = {"everything": RandomTender, "lots": RandomLots, "equipment": RandomEquipment}
KINDS += [("markov", kind, True) for kind in WHOLE_TENDERS]
FIELDS = {"lcc": "lcc", "delay": "delay_hours", "rate": "failure_rate", "total": "total_cost"}
every_kind = pytest.mark.parametrize(("rules", "kind", "tender"), KINDS)


@pytest.fixture
def cases(folder, rules, kind, tender):
    def make(seeds=SEEDS, first=0):
        for seed in seeds:
            whole = WHOLE_TENDERS.get(kind)
            truth = whole(first + seed) if whole else RandomStudy(first + seed, rules, kind, tender)
            sheets = truth.sheets()
            yield truth, alloc.read_study(folder(base=sheets))

    return make


def check_models(truth, study, proved_by=("highs", "search"), **options):
    for model, objectives in OBJECTIVES.items():
        best = truth.best(model)
        if best is None:
            with pytest.raises(alloc.InfeasibleError):
                alloc.solve(study, model, **options)
            continue
        plan = alloc.solve(study, model, **options)
        found = truth.find(plan.selection)
        assert (plan.status, plan.gap, found["allowed"]) == ("optimal", 0, True)
        assert (plan.proved_by, plan.warnings) == (proved_by, ())
        assert [found[name] for name in objectives] == near([best[name] for name in objectives], 1.1e-12)
        assert [getattr(plan, field) for field in FIELDS.values()] == near([found[name] for name in FIELDS], 1e-12)


def check_front(truth, study, **options):
    expected = truth.front()
    if not expected:
        with pytest.raises(alloc.InfeasibleError):
            alloc.front(study, **options)
        return
    front = alloc.front(study, **options)
    assert front.exact
    assert list(front.lcc) == near([lcc for lcc, _ in expected], 3e-12)
    assert list(front.delay_hours) == near([delay for _, delay in expected], 3e-12)
    for point, choices in enumerate(front.selections(range(len(front)))):
        plan = truth.find(choices)
        assert plan["allowed"]
        assert (plan["lcc"], plan["delay"]) == near((front.lcc[point], front.delay_hours[point]), 1e-12)


@every_kind
def test_every_model_and_the_front_equal_brute_force(cases):
    for truth, study in cases():
        check_models(truth, study)
        check_front(truth, study)


@every_kind
def test_highs_alone_finds_the_same_optima_with_the_search_switched_off(cases, monkeypatch):
    monkeypatch.setattr(search.Search, "run", lambda *_: Outcome(None, math.inf, -math.inf, False))
    monkeypatch.setattr(search.Search, "settle_open_cases", search.Search.run)
    monkeypatch.setattr("alloc.optimize.optimiser.Effort.is_exact", False)
    for truth, study in cases(SEEDS[: len(SEEDS) // 2], first=1000):
        check_models(truth, study, ("highs",))


@every_kind
def test_highs_settles_the_cases_that_the_search_leaves_open_in_a_large_tender(cases, monkeypatch):
    monkeypatch.setattr(search, "PASSES", ())
    monkeypatch.setattr("alloc.analysis.solving.MOST_OFFERS_FOR_HIGHS", 0)
    for truth, study in cases(SEEDS[: len(SEEDS) // 4], first=1500):
        check_models(truth, study, ("search",))


@pytest.mark.parametrize(("rules", "kind", "tender"), [each for each in KINDS if each[2] and each[1] != "wide"])
@pytest.mark.parametrize(("solver", "program"), [("highs", None), ("cbc", "cbc"), ("glpk", "glpsol")])
def test_a_solver_alone_finds_the_same_optima(cases, solver, program):
    if program and not shutil.which(program) and not os.environ.get("RAILALLOC_NEED_SOLVERS"):
        pytest.skip(f"{program} is not on the PATH")
    for truth, study in cases(SEEDS[: len(SEEDS) // 4], first=7000):
        check_models(truth, study, (solver, "search"), solver=solver)
        check_front(truth, study, solver=solver)


@every_kind
def test_the_search_alone_finds_them_through_splits_dominance_and_cutting_planes(cases, monkeypatch):
    monkeypatch.setattr(search, "PASSES", (search.CorePass(1, 1), search.CorePass(1000, 10_000)))
    monkeypatch.setattr(search, "SPLIT_ABOVE", 1)
    monkeypatch.setattr(core, "DOMINANCE_FROM", 0)
    monkeypatch.setattr(multipliers, "CUTTING_PLANES_FROM", 2)
    monkeypatch.setattr("alloc.optimize.milp.solving.run_highs", lambda *_: Run(Status.STOPPED))
    for truth, study in cases(first=2000):
        check_models(truth, study, ("search",))


@every_kind
def test_pruned_groups_and_suppliers_as_rows_change_no_answer(cases, monkeypatch):
    monkeypatch.setattr("alloc.pricing.pricer.WHOLE_GROUPS_UP_TO", 0)
    monkeypatch.setattr("alloc.pricing.grouping.efficient.PRICED_AT_A_TIME", 5)
    monkeypatch.setattr(supplier_subsets, "MOST_SUBSETS", 0)
    monkeypatch.setattr("alloc.pricing.pricer.MOST_AWARDS", 4)
    monkeypatch.setattr("alloc.optimize.search.awards.MOST_CASES", 8)
    monkeypatch.setattr("alloc.analysis.solving.MOST_OFFERS_FOR_HIGHS", 0)
    for truth, study in cases(SEEDS[: len(SEEDS) // 2], first=6000):
        check_models(truth, study, ("search",))
        check_front(truth, study)


@every_kind
@pytest.mark.parametrize("most_states", [0, 1000])
def test_the_front_is_the_same_from_the_relaxed_front_with_or_without_aggregation(cases, monkeypatch, most_states):
    monkeypatch.setattr(efficient, "_relaxing_pays", lambda *_: True)
    monkeypatch.setattr(aggregation, "MOST_STATES", most_states)
    monkeypatch.setattr(merging, "STRIDE", 2)
    monkeypatch.setattr(merging, "DIRECT_BELOW", 0)
    for truth, study in cases(first=3000):
        check_front(truth, study)


def check_promise(truth, front):
    """Each point is a plan that meets the limits, and each efficient plan has a point within the stated bounds."""
    expected, kept = truth.front(), list(zip(front.lcc, front.delay_hours, strict=True))
    assert not front.exact or len(kept) == len(expected)
    more_cost, more_delay = 1 + front.cost_tolerance + 1e-11, 1 + front.tolerance + 1e-11
    for lcc, delay in expected:
        assert any(cost <= lcc * more_cost and hours <= delay * more_delay for cost, hours in kept)
    for point, choices in zip(kept, front.selections(range(len(kept))), strict=True):
        plan = truth.find(choices)
        assert (plan["lcc"], plan["delay"], plan["allowed"]) == near((*point, True))


@every_kind
@pytest.mark.parametrize("method", ["merged", "supported points", "ε-constraint"])
def test_a_thinned_front_keeps_its_promise(cases, monkeypatch, method):
    monkeypatch.setattr(efficient, "_relaxing_pays", lambda *_: method != "ε-constraint")
    if method == "supported points":
        monkeypatch.setattr(relaxed, "MERGE_TO_THIN_UP_TO", -1)
    for truth, study in cases(first=4000):
        for delay, cost in [(0.3, 0), (0.1, 0.2), (0, 0.05)] if (expected := truth.front()) else []:
            front = alloc.front(study, tolerance=delay, cost_tolerance=cost)
            assert (front.tolerance <= delay, front.cost_tolerance <= cost, front.stopped) == (True, True, False)
            check_promise(truth, front)
            for point in [] if cost else zip(front.lcc, front.delay_hours, strict=True):
                assert any(point == near(true, 1e-11) for true in expected)


@pytest.mark.parametrize(("rules", "kind", "tender"), [each for each in KINDS if each[1] != "wide"])
@pytest.mark.parametrize("solves_first", [1, 1000])
def test_each_step_of_a_sweep_is_best_just_inside_its_ends(cases, monkeypatch, solves_first):
    monkeypatch.setattr(sweeps, "SOLVES_BEFORE_FRONT", solves_first)
    for truth, study in cases(SEEDS[: len(SEEDS) // 2], first=5000 + solves_first):
        dearest = max(plan["lcc"] for plan in truth.plans)
        for over, models, start, end in (
            ("time-value", ("im", "im-br"), 0, 30 * truth.time_value),
            ("budget", ("mserrm", "msysrm", "im-br"), 0.7 * truth.budget, dearest),
            ("service-reliability", ("mcm", "im-br"), 0.5, 0.95),
        ):

            def best(model, value, over=over, truth=truth):
                if over == "service-reliability":
                    return truth.best(model, most_delay=(1 - value) * truth.train_hours)
                return truth.best(model, **{over.replace("-", "_"): value})

            for model in models:
                if not (best(model, start) or best(model, end)):
                    with pytest.raises(alloc.InfeasibleError):
                        alloc.sweep(study, over, start, end, model=model)
                    continue
                result = alloc.sweep(study, over, start, end, model=model)
                assert all(one.end == two.start for one, two in itertools.pairwise(result.steps))
                if result.infeasible:
                    assert best(model, sum(result.infeasible) / 2) is None or result.infeasible[0] == near(
                        result.infeasible[1]
                    )
                else:
                    assert (result.steps[0].start, result.steps[-1].end) == (start, end)
                if gap := alloc.sweep(study, over, start, end, model=model, steps=2).infeasible:
                    assert gap[0] == near(gap[1]) or best(model, sum(gap) / 2) is None
                    assert gap == near(result.infeasible)
                for step in result.steps:
                    assert truth.find(step.selection())["lcc"] == near(step.lcc)
                    for share in (1e-3, 1 - 1e-3) if step.end - step.start > 1e-6 * step.end else ():
                        plan = best(model, step.start + share * (step.end - step.start))
                        assert (step.lcc, step.delay_hours) == near((plan["lcc"], plan["delay"]))
