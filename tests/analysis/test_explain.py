import copy
import re

import pytest
from brute_force import OBJECTIVES, RandomStudy
from conftest import near, run, run_json
from random_tender import RandomTender

import alloc


def test_prices_rates_margins_and_the_next_step_by_hand(folder):
    result = run_json("explain", folder({"budget": 57_000}))
    doors_a, doors_b, signals_a, signals_b = result["offers"]
    assert (doors_a["selected"], doors_a["price_to_win"], doors_a["worse_by"]) == (False, None, near(2000))
    assert doors_a["rate_to_win"] == near(8e-4, 1e-8)
    assert (doors_b["selected"], doors_b["margin"], doors_b["price_to_lose"]) == (True, near(2000), near(6000))
    assert (signals_b["price_to_win"], signals_b["worse_by"], signals_a["margin"]) == near((52_000, 5000, 5000))
    assert [each["alternative"] for each in signals_b["best_plan"]["changes"]] == ["A", "B"]
    assert (result["next_step"]["extra_lcc"], result["next_step"]["extra_delay_hours"]) == near((32_000, -27))
    assert [each["delay_share"] for each in result["components"]] == near([1 / 9, 8 / 9])
    assert not result["limits"][0]["binding"]
    tight = run_json("explain", folder({"budget": 23_000}))
    assert (tight["limits"][0]["binding"], tight["limits"][0]["cost"], tight["next_step"]["lcc"]) == (
        True,
        near(2000),
        24_000,
    )


def test_birnbaum_importance_and_delay_shares_in_a_redundant_pair(folder):
    structure = "element,parent,gate,delay_per_failure\nLine,,OR,1\nPair,Line,AND,\nX,Pair,,\nY,Pair,,\nZ,Line,,"
    catalog = "component,alternative,lcc,failure_rate,mttr_hours\nX,A,1,0.01,25\nY,A,1,0.02,5\nZ,A,1,0.05,5"
    x, y, z = run_json("explain", folder(structure=structure, catalog=catalog))["components"]
    assert (x["birnbaum"], y["birnbaum"], z["birnbaum"]) == near((0.8 / 11, 0.8 * 0.2, 1 - 0.2 / 11))
    assert x["delay_hours"] / y["delay_hours"] == near((0.01 * 0.1) / (0.02 * 0.25))


@pytest.mark.parametrize("model", OBJECTIVES)
@pytest.mark.parametrize(("rules", "tender"), [("markov", False), ("markov", True), ("lai", True)])
def test_each_threshold_holds_when_re_solved_just_either_side(folder, model, rules, tender):
    checked = 0
    for seed in range(3):
        truth = RandomStudy(seed + 70, rules, "plain", tender, components=4)
        if (best := truth.best(model)) is None:
            continue
        sheets = truth.sheets()

        def wins(number, column, value, sheets=sheets):
            changed = copy.deepcopy(sheets)
            offer = changed["catalog"][number]
            offer[column] = value
            try:
                plan = alloc.solve(alloc.read_study(folder(base=changed)), model)
            except alloc.InfeasibleError:
                return False
            return any(
                (each.component, each.alternative) == (offer["component"], offer["alternative"])
                for each in plan.selection
            )

        for number, offer in enumerate(run_json("explain", folder(base=sheets), "--model", model)["offers"]):
            among = [
                plan
                for plan in truth.plans
                if (plan["choice"][offer["component"]][0] == offer["alternative"]) != offer["selected"]
            ]
            other, first = truth.best(model, among=among), OBJECTIVES[model][0]
            gap = offer["margin" if offer["selected"] else "worse_by"]
            assert gap is None if other is None else best[first] + gap == near(other[first])
            thresholds = (
                {"lcc": "price_to_lose"}
                if offer["selected"]
                else {"lcc": "price_to_win", "failure_rate": "rate_to_win"}
            )
            for column, key in thresholds.items():
                if offer[key] is not None:
                    assert (
                        wins(number, column, offer[key] * (1 - 1e-6)),
                        wins(number, column, offer[key] * (1 + 1e-6) + 1e-30),
                    ) == (True, False)
                    checked += 1
                elif not offer["selected"]:
                    assert not wins(number, column, 1e-30)
    assert checked


THRESHOLDS = {
    "capital_to_win": lambda offer, value: {"capital_cost": value},
    "capital_to_lose": lambda offer, value: {"capital_cost": value},
    "price_to_win": lambda offer, value: {"lcc_change": value - offer["lcc"]},
    "price_to_lose": lambda offer, value: {"lcc_change": value - offer["lcc"]},
    "rate_to_win": lambda offer, value: {"failure_rate": value},
}


@pytest.mark.parametrize(("seed", "model"), list(enumerate([*OBJECTIVES, "im-br", "mserrm"])))
def test_each_threshold_in_a_tender_with_every_feature_holds_by_enumeration(folder, monkeypatch, seed, model):
    if seed >= len(OBJECTIVES):
        monkeypatch.setattr("alloc.pricing.pricer.WHOLE_GROUPS_UP_TO", 0)
    truth, checked = RandomTender(seed), set()
    offers = run_json("explain", folder(base=truth.sheets()), "--model", model, "--workers", 1)["offers"]
    for number, offer in enumerate(offers):
        assert not offer["unproved"]
        for key, change in THRESHOLDS.items():
            if (value := offer[key]) is not None:
                below, above = (change(offer, value * side) for side in (1 - 1e-6, 1 + 1e-6))
                assert (truth.wins(model, number, **below), truth.wins(model, number, **above)) == (True, False)
                checked.add(key)
            elif not offer["selected"] and key.endswith("win"):
                assert not truth.wins(model, number, **change(offer, 1e-30))
    assert "capital_to_lose" in checked


def test_an_offer_just_over_a_cap_on_capital_wins_at_the_cap(folder):
    catalog = """
        component,alternative,capital_cost,life_years,mtbf_hours
        Doors,A,101000,,100000
        Doors,B,90000,,10
        Signals,A,0,,1000"""
    path = folder({"max_capital_cost": 100_000}, catalog=catalog)
    loser, winner, _ = run_json("explain", path)["offers"]
    assert (loser["capital_cost"], loser["capital_to_win"], loser["price_to_win"]) == (101_000, 100_000, None)
    assert winner["capital_to_lose"] is None
    assert re.search(r"Quoted price +Price to win.*Doors +A +101,000 +100,000", run("explain", path).stdout, re.DOTALL)


def test_the_capital_to_win_counts_renewals_and_is_null_without_a_capital_cost(folder):
    """B is bought twice in ten years, so 2 × 1,500 is what it takes to match A's 3,000."""
    catalog = """
        component,alternative,lcc,capital_cost,life_years,mtbf_hours
        Doors,A,3000,,,1000
        Doors,B,,2000,5,1000
        Signals,A,1,,,1000"""
    stated, quoted, _ = run_json("explain", folder(catalog=catalog))["offers"]
    assert (quoted["price_to_win"], quoted["capital_to_win"]) == near((3000, 1500))
    assert (stated["capital_cost"], stated["capital_to_lose"], stated["price_to_lose"]) == (None, None, near(4000))
