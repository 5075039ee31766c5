"""Every model, the front and the sweeps equal brute force on random nested studies."""

import itertools
import os

import pytest
from brute_force import OBJECTIVES, RandomStudy
from conftest import near

import alloc
from alloc.analysis import sweeps
from alloc.optimize import admission, efficient, folding, merging, search

SEEDS = range(int(os.environ.get("RAILALLOC_SEEDS", 8)))
KINDS = list(itertools.product(("markov", "lai"), ("wide", "ties", "plain"), (False, True)))
FIELDS = {"lcc": "lcc", "delay": "delay_hours", "rate": "failure_rate", "total": "total_cost"}
every_kind = pytest.mark.parametrize(("rules", "kind", "tender"), KINDS)


@pytest.fixture
def cases(folder, rules, kind, tender):
    def make(seeds=SEEDS, first=0):
        for seed in seeds:
            truth = RandomStudy(first + seed, rules, kind, tender)
            sheets = truth.sheets()
            yield truth, alloc.read_study(folder(base=sheets))

    return make


def check_models(truth, study):
    for model, objectives in OBJECTIVES.items():
        best = truth.best(model)
        if best is None:
            with pytest.raises(alloc.InfeasibleError):
                alloc.solve(study, model)
            continue
        plan = alloc.solve(study, model)
        found = truth.find(plan.selection)
        assert (plan.status, plan.gap, found["allowed"]) == ("optimal", 0, True)
        assert [found[name] for name in objectives] == near([best[name] for name in objectives], 1.1e-12)
        assert [getattr(plan, field) for field in FIELDS.values()] == near([found[name] for name in FIELDS], 1e-12)


def check_front(truth, study):
    expected = truth.front()
    if not expected:
        with pytest.raises(alloc.InfeasibleError):
            alloc.front(study)
        return
    front = alloc.front(study)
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
def test_highs_alone_finds_the_same_optima(cases, monkeypatch):
    monkeypatch.setattr(search, "WIDTHS", ())
    for truth, study in cases(SEEDS[: len(SEEDS) // 2], first=1000):
        check_models(truth, study)


@every_kind
def test_a_search_that_cuts_off_plans_widens_until_it_has_a_proof(cases, monkeypatch):
    monkeypatch.setattr(search, "WIDTHS", (1, 2, 10_000))
    monkeypatch.setattr("alloc.optimize.multipliers.JOINT_FROM_OPTIONS", 0)
    monkeypatch.setattr("alloc.optimize.highs.solve_milp", lambda *_, **__: search.Outcome(None, False))
    for truth, study in cases(first=2000):
        check_models(truth, study)


@every_kind
@pytest.mark.parametrize("most_cases", [0, 100])
def test_folding_and_splitting_by_supplier_change_no_answer(cases, monkeypatch, most_cases):
    monkeypatch.setattr(folding, "FOLD_FROM_OPTIONS", 0)
    monkeypatch.setattr(efficient, "WALK_UP_TO", -1)
    monkeypatch.setattr(admission, "MOST_CASES", most_cases)
    monkeypatch.setattr("alloc.optimize.highs.solve_milp", lambda *_, **__: search.Outcome(None, False))
    for truth, study in cases(first=6000):
        check_models(truth, study)
        check_front(truth, study)


@every_kind
def test_the_front_is_the_same_when_its_gaps_are_walked(cases, monkeypatch):
    monkeypatch.setattr(folding, "MOST_STATES", 0)
    monkeypatch.setattr(merging, "STRIDE", 2)
    monkeypatch.setattr(merging, "DIRECT_BELOW", 0)
    for truth, study in cases(first=3000):
        check_front(truth, study)


@every_kind
@pytest.mark.parametrize("from_corners", [False, True])
def test_a_thinned_front_keeps_its_promise(cases, monkeypatch, from_corners):
    if from_corners:
        monkeypatch.setattr(efficient, "MERGE_TO_THIN_UP_TO", -1)
    for truth, study in cases(first=4000):
        if expected := truth.front():
            front = alloc.front(study, tolerance=0.3)
            kept = list(zip(front.lcc, front.delay_hours, strict=True))
            assert not front.exact or len(kept) == len(expected)
            if not any(rule["rule"] == "max_suppliers" for rule in truth.constraints):
                assert all(any(point == near(true, 1e-11) for true in expected) for point in kept)
            for lcc, delay in expected:
                assert any(cost <= lcc * (1 + 1e-11) and hours <= delay * 1.3 * (1 + 1e-11) for cost, hours in kept)
            for point, choices in zip(kept, front.selections(range(len(kept))), strict=True):
                assert (truth.find(choices)["lcc"], truth.find(choices)["delay"]) == near(point)


@pytest.mark.parametrize(("rules", "kind", "tender"), [each for each in KINDS if each[1] != "wide"])
@pytest.mark.parametrize("walk_first", [1, 1000])
def test_each_step_of_a_sweep_is_best_just_inside_its_ends(cases, monkeypatch, walk_first):
    monkeypatch.setattr(sweeps, "WALK_FIRST", walk_first)
    for truth, study in cases(first=5000):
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
