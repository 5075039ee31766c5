import itertools
import re

import pytest
from brute_force import RandomStudy
from conftest import SIX, near, run_json

import alloc


def test_a_conflict_is_a_smallest_set_in_the_users_words(folder):
    rules = "rule,subject,other\nfix,X: B,\nrequires,X: B,Y: B\nrequires,Y: B,Z: B\nban,Z: B,\nsame_supplier,X,Z"
    result = run_json("solve", folder(constraints=rules, **SIX), status=3)
    assert result["status"] == "infeasible"
    assert [each["limit"] for each in result["conflict"]] == [
        'fix "X: B" (constraints!A2)',
        'ban "Z: B" (constraints!A5)',
        'same_supplier for "X" and "Z" (constraints!A6)',
    ]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--budget", 29], {"budget": 30}),
        (["--min-service-reliability", "99.99%"], {"min_service_reliability": 1 - 30 / 50_000}),
        (["--max-failure-rate", 0.001], {"max_failure_rate": 0.006}),
        (
            ["--budget", 60, "--min-service-reliability", 0.9985],
            {"budget": 70, "min_service_reliability": 1 - 110 / 50_000},
        ),
    ],
)
def test_an_infeasible_study_gives_the_nearest_value_and_that_value_works(folder, flags, expected):
    path = folder(**SIX)
    result = run_json("solve", path, *flags, status=3)
    assert {each["limit"]: each["nearest"] for each in result["conflict"]} == near(expected)
    for name, text in re.findall(r"  (\w+) is .*? can be met is ([\d.,e-]+)", result["message"]):
        assert (
            run_json("solve", path, *flags, f"--{name.replace('_', '-')}", text.replace(",", ""))["status"] == "optimal"
        )


def test_the_nearest_rate_of_a_member_of_a_redundant_group(folder):
    structure = """
        element,parent,gate,delay_per_failure,max_failure_rate
        Line,,,1,
        Pair,Line,AND,,
        X,Pair,,,0.001
        Y,Pair,,,
        Z,Line,,,"""
    catalog = SIX["catalog"].replace("hours", "hours,mttr_hours").replace("00", "00,2")
    assert run_json("front", folder(structure=structure, catalog=catalog), status=3)["conflict"] == [
        {"limit": 'max_failure_rate of "X"', "stated": 0.001, "nearest": near(0.002), "enough": True}
    ]


def test_no_smaller_set_of_rules_conflicts_in_random_studies(folder):
    checked = 0
    for seed in range(40):
        truth = RandomStudy(seed, kind="plain", tender=True)
        if truth.best("im") is None:
            sheets = truth.sheets()
            with pytest.raises(alloc.InfeasibleError) as caught:
                alloc.solve(alloc.read_study(folder(base=sheets)), "im")
            limits = [(row, "max_failure_rate") for row in [*sheets["structure"]] if "max_failure_rate" in row]
            limits += [(sheets["settings"], name) for name in truth.caps] + [
                (row, "rule") for row in sheets["constraints"]
            ]
            for kept in itertools.combinations(range(len(limits)), len(caught.value.conflict) - 1):
                dropped = [limit for number, limit in enumerate(limits) if number not in kept]

                def without(row, dropped=dropped):
                    return {
                        key: value
                        for key, value in row.items()
                        if not any(row is each and key == name for each, name in dropped)
                    }

                fewer = {"settings": without(sheets["settings"]), "structure": list(map(without, sheets["structure"]))}
                fewer["constraints"] = [row for row in sheets["constraints"] if "rule" in without(row)]
                assert alloc.solve(alloc.read_study(folder(base=sheets | fewer)), "im").status == "optimal"
            checked += 1
    assert checked >= 5


def test_check_warns_of_rules_that_contradict_and_of_a_discount_that_looks_like_a_share(folder):
    rules = "rule,subject,value\nfix,Doors: A,\nban,Doors: A,\nbundle_discount,Doors: B; Signals: A,0.05"
    discount, conflict = run_json("check", folder(constraints=rules))["warnings"]
    assert "amount of money" in discount
    assert "cannot hold together" in conflict
