import csv
import math
import random

import openpyxl
import pytest
from conftest import near, run, run_json, write_csv
from random_equipment import RandomEquipment

import alloc


def rates(found):
    return {each["element"]: each["failure_rate"] for each in found["targets"] if each["is_component"]}


@pytest.fixture
def targets(folder):
    def apportion(method, settings, columns, *rows):
        structure = "\n".join([f"element,parent,{columns}", "Line,,", *rows])
        return run_json("apportion", folder(settings, structure=structure, catalog=None), "--method", method)

    return apportion


def test_the_handbooks_examples(targets):
    arinc = targets(
        "arinc", {"max_failure_rate": 0.005}, "reference_failure_rate", "A,Line,0.003", "B,Line,0.001", "C,Line,0.004"
    )
    assert rates(arinc) == near({"A": 0.001875, "B": 0.000625, "C": 0.0025})
    agree = targets(
        "agree",
        {"max_failure_rate": -math.log(0.999) / 100},
        "modules,importance",
        "A,Line,2,1",
        "B,Line,1",
        "C,Line,1",
    )
    assert round(agree["targets"][1]["mtbf_hours"]) == 199_900
    assert rates(targets("feasibility", {"min_mtbf_hours": 100}, "rating", "A,Line,300", "B,Line,700")) == near(
        {"A": 0.003, "B": 0.007}
    )


def test_equal_is_equal_among_siblings_and_given_per_item(targets):
    found = targets("equal", {"max_failure_rate": 0.008}, "quantity,gate", "A,Line,4", "G,Line,,OR", "B,G", "C,G")
    assert rates(found) == near({"A": 0.001, "B": 0.002, "C": 0.002})


def test_least_cost_weighs_what_a_failure_does_to_passengers(targets):
    """With exponents of 1, each rate goes as the root of cost × reference rate ÷ delay. The floor allows 500 hours."""
    columns = "reference_failure_rate,reference_cost,cost_exponent,delay_per_failure"
    found = targets("cost", {"min_service_reliability": 0.99}, columns, "A,Line,0.01,100,1,9", "B,Line,0.01,400,1,1")
    assert rates(found) == near({"A": 0.1 / 5 / 3, "B": 0.1 / 5 * 2}, 1e-5)
    assert [(each["method"], each["saving"]) for each in found["methods"]] == [
        ("equal", near(500 - 250, 1e-6)),
        ("arinc", near(250, 1e-6)),
        ("cost", 0),
    ]


def test_references_are_fitted_to_an_earlier_tender(folder):
    """Doors cost 4 times as much at half the rate, and signals 2.75 times at a fifth."""
    found = run_json("apportion", folder({"max_failure_rate": 0.001}), "--method", "cost")
    doors, signals = rates(found).values()
    exponent = math.log(2.75) / math.log(5)
    margins = 2 * 1000 * (doors / 1e-3) ** -2 / doors, exponent * 20_000 * (signals / 2e-3) ** -exponent / signals
    assert (doors + signals, margins[0]) == near((0.001, margins[1]), 1e-5)


def test_an_earlier_tender_may_be_given_as_one_path(folder, tmp_path):
    earlier = write_csv(tmp_path / "Acme.csv", "component,lcc,mtbf_hours\nDoors,1,1000\nSignals,1,250")
    found = alloc.apportion(folder({"max_failure_rate": 0.001}, catalog=None), "arinc", catalogs=str(earlier))
    assert [each.failure_rate for each in found.targets if each.is_component] == near([0.0002, 0.0008])


@pytest.mark.parametrize("method", ["equal", "arinc", "agree", "feasibility", "cost"])
@pytest.mark.parametrize("seed", range(3))
def test_targets_put_back_through_the_engine_just_meet_the_tightest_limit(folder, tmp_path, method, seed):
    rng, sheets = random.Random(seed), RandomEquipment(seed).sheets()
    limits = {"max_failure_rate": 1e-3, "min_availability": 0.985, "min_service_reliability": 0.999}
    sheets["settings"] |= limits | {"train_hours_per_year": 30_000, "budget": None, "rate_unit": "per_hour"}
    components = {offer["component"] for offer in sheets["catalog"]}
    for row in sheets["structure"]:
        row |= {
            "stock": None,
            "max_failure_rate": None,
            "mixing": None,
            "units": 2 if row["element"] == "Pump" else None,
        }
        if row["element"] in components:
            row |= {"reference_mtbf_hours": rng.randint(500, 9000), "reference_mttr_hours": rng.choice([8, 24])}
            row |= {
                "reference_cost": rng.randint(1, 900),
                "cost_exponent": rng.uniform(0.2, 1),
                "modules": rng.randint(1, 9),
                "rating": rng.randint(1, 900),
            }
    sheets |= {"catalog": None, "constraints": None}
    found = run_json("apportion", folder(base=sheets), "--method", method, "--out", tmp_path / "limits.csv")
    written = {
        row["element"]: row["max_failure_rate"]
        for row in csv.DictReader((tmp_path / "limits.csv").read_text("utf-8-sig").splitlines())
    }
    sheets["catalog"] = [
        {
            "component": row["element"],
            "alternative": "A",
            "lcc": 1,
            "failure_rate": rates(found)[row["element"]],
            "mttr_hours": row["reference_mttr_hours"],
        }
        for row in sheets["structure"]
        if row["element"] in components
    ]
    sheets["structure"] = [row | {"max_failure_rate": written[row["element"]]} for row in sheets["structure"]]
    plan = alloc.solve(alloc.read_study(folder(base=sheets)))
    used = plan.failure_rate / 1e-3, math.log(plan.availability) / math.log(0.985), plan.delay_hours / 30
    assert max(used) == near(1)
    assert all(each["saving"] >= 0 for each in found["methods"])


def test_a_study_with_no_bids_is_accepted_and_says_what_can_be_done(folder):
    path = folder(catalog=None)
    assert "railalloc apportion" in run_json("check", path)["warnings"][0]
    assert "no offers yet" in run("solve", path, status=2).stderr
    assert "no target to split" in run("apportion", path, status=2).stderr
    assert "needs modules" in run("apportion", path, "--method", "agree", "--max-failure-rate", 0.01, status=2).stderr


def test_limits_are_written_in_the_order_of_the_structures_rows(folder, tmp_path):
    structure = "element,parent,gate\nA,G\nLine,,OR\nC,Line\nG,Line,OR\nB,G"
    study = folder({"max_failure_rate": 0.008}, structure=structure, catalog=None)
    run("apportion", study, "--out", tmp_path / "limits.csv")
    _, *rows = csv.reader((tmp_path / "limits.csv").read_text("utf-8-sig").splitlines())
    assert [name for name, _ in rows] == ["A", "Line", "C", "G", "B"]
    assert [float(limit) for _, limit in rows] == near([0.002, 0.008, 0.004, 0.004, 0.002], 1e-8)


def test_least_cost_in_a_long_series_meets_lagranges_condition(targets):
    """Cost × exponent ÷ rate is then the same for all."""
    rng = random.Random(1)
    figures = {f"C{number}": (10 ** rng.uniform(1, 6), rng.uniform(0.2, 2)) for number in range(300)}
    rows = (f"{name},Line,1e-4,{cost},{exponent}" for name, (cost, exponent) in figures.items())
    found = rates(
        targets("cost", {"max_failure_rate": 0.05}, "reference_failure_rate,reference_cost,cost_exponent", *rows)
    )
    margins = [
        cost * (found[name] / 1e-4) ** -exponent * exponent / found[name] for name, (cost, exponent) in figures.items()
    ]
    assert sum(found.values()) == near(0.05, 1e-6)
    assert max(margins) == near(min(margins), 1e-5)  # with the Windows build of SciPy they differ by 4e-6


def test_least_cost_where_two_limits_bind(targets):
    """A + B = 0.03 and 9A + B = 0.1. Under either limit alone, the cheapest rates would break the other."""
    columns = "reference_failure_rate,reference_cost,cost_exponent,delay_per_failure"
    limits = {"min_service_reliability": 0.99, "max_failure_rate": 0.03}
    found = targets("cost", limits, columns, "A,Line,0.01,100,1,9", "B,Line,0.01,100,1,1")
    assert rates(found) == near({"A": 0.00875, "B": 0.02125}, 1e-6)


def test_a_target_that_limits_nothing_is_warned_of(targets):
    columns = "reference_failure_rate,reference_cost,cost_exponent,delay_per_failure"
    found = targets("cost", {"min_service_reliability": 0.99}, columns, "A,Line,0.01,100,1,0", "B,Line,0.01,100,1,1")
    assert "fail every hour" in found["warnings"][-1]


def test_agree_heeds_importance_among_children_with_no_modules(targets):
    found = targets("agree", {"max_failure_rate": 0.003}, "modules,importance", "G,Line,2", "A,G,,0.5", "B,G")
    assert rates(found) == near({"A": 0.002, "B": 0.001})


@pytest.mark.parametrize("limit", ["min_availability", "min_service_reliability"])
def test_perfection_cannot_be_split(folder, limit):
    structure = "element,parent,reference_mttr_hours,delay_per_failure\nLine,,2,1\nA,Line"
    assert (
        "no failure at all" in run("apportion", folder({limit: 1}, structure=structure, catalog=None), status=2).stderr
    )


def test_the_bid_form_states_a_limit_for_one_unit_too(folder, tmp_path):
    structure = "element,parent,quantity,max_failure_rate\nLine,,,\nDoors,Line,4,0.0005"
    run("bid-form", folder(structure=structure, catalog=None), "--out", tmp_path / "form.xlsx")
    words = str(list(openpyxl.load_workbook(tmp_path / "form.xlsx")["Instructions"].values))
    assert ("MTBF of at least 2,000 hours" in words, "each needs an mtbf_hours of at least 8,000" in words) == (
        True,
        True,
    )
