"""`best`, against closed forms for minimal repair and against a numerical minimum."""

import math

import pytest
from conftest import near
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import alloc

ALONE = "element,parent,delay_per_failure\nLine,,\nGear,Line,0"
HOURS, TIME_VALUE = 5000, 100


def worn(component="Gear", alternative="A", **figures):
    offer = {"component": component, "alternative": alternative, "capital_cost": 1, "overhaul_hours": "best"}
    return offer | {"weibull_shape": 2, "overhaul_cost": 100, "repair_cost": 400} | figures


def test_with_no_limit_best_is_the_long_run_optimum_whatever_the_dates(study):
    """T = η·√(100 ÷ 400). In 50,000 hours, 1.4 times that would save one of the two overhauls."""
    catalog = [worn(weibull_scale_hours=49_000, repair_effect="as_old")]
    assert alloc.solve(study(structure=ALONE, catalog=catalog)).selection[0].overhaul_hours == near(24_500, 1e-6)


def test_the_members_of_a_group_weigh_its_delay(study):
    structure = "element,parent,gate,delay_per_failure\nLine,,,\nPair,Line,AND,3000\nA,Pair\nB,Pair"
    catalog = [worn(name, weibull_shape=3, weibull_scale_hours=5000, mttr_hours=100, repair_cost=0) for name in "AB"]

    def hourly_cost(hours):
        cycle = quad(lambda age: math.exp(-((age / 5000) ** 3)), 0, hours)[0]
        survives = math.exp(-((hours / 5000) ** 3))
        rate = (1 - survives) / cycle
        pair_rate = 2 * rate * rate * 100 / (1 + 2 * rate * 100)
        return 2 * 100 * survives / cycle + pair_rate * 3000 * TIME_VALUE

    least = minimize_scalar(hourly_cost, bounds=(100, 5000))
    plan = alloc.solve(study(structure=structure, catalog=catalog))
    assert [each.overhaul_hours for each in plan.selection] == near([least.x] * 2, 2e-3)
    assert plan.total_cost == near(2 + least.fun * HOURS * 10, 1e-6)


@pytest.mark.parametrize("effect", ["as_new", "as_old"])
def test_a_bid_at_the_rate_to_win_just_wins_with_its_new_best_interval(study, effect):
    def tender(rate):
        rival = {"component": "Gear", "alternative": "B", "capital_cost": 1, "repair_cost": 400, "failure_rate": 2e-4}
        return study(structure=ALONE, catalog=[worn(failure_rate=rate, repair_effect=effect), rival])

    rate = alloc.explain(tender(1e-3)).offers[0].rate_to_win
    assert [alloc.solve(tender(rate * step)).selection[0].alternative for step in (0.999, 1.001)] == ["A", "B"]


def test_wear_that_nothing_ever_mends_warns(study):
    """(50,000 ÷ 1,000)² failures in its life, against 50,000 ÷ 886."""
    catalog = [worn(weibull_scale_hours=1000, repair_effect="as_old", overhaul_hours=None, overhaul_cost=None)]
    assert "44.3 times as often" in study(structure=ALONE, catalog=catalog).warnings[0]
