"""Demonstration tests: their plans, risks and verdicts."""

import itertools
import random
import statistics

import pytest
from conftest import near, run, run_json

import alloc


@pytest.mark.parametrize(
    ("ratio", "duration", "accept", "risks"), [(1.5, 21.5, 17, (0.1974, 0.1965)), (3, 4.3, 2, (0.175, 0.197))]
)
def test_the_true_risks_of_mil_hdbk_781(ratio, duration, accept, risks):
    found = run_json("demonstrate", "--mtbf", 100, "--ratio", ratio, "--duration", 100 * duration, "--accept", accept)
    assert (found["producer_risk"], found["consumer_risk"]) == pytest.approx(risks, abs=5e-4)


@pytest.mark.parametrize(("accept", "hours"), [(0, 2302.6), (2, 5322.3)])
def test_the_shortest_test_that_shows_a_mean(accept, hours):
    assert round(alloc.demonstrate(mtbf=1000, accept=accept).duration_hours, 1) == hours


def test_a_test_in_km_takes_so_many_days_with_the_fleet():
    found = alloc.demonstrate(mdbf=1e5, ratio=3, producer_risk=0.2, consumer_risk=0.2, units=10, per_day=400)
    assert found.accept_failures == 2
    assert (found.duration_km, found.days) == near((427_903, 427_903 / 4000), 1e-5)


def simulated_test(plan, mean, rng):
    """Whether it passes, and its exposure."""
    now = 0
    for own, following in itertools.pairwise(plan.boundaries):
        now += rng.expovariate(1 / mean)
        if now >= own.accept_from:
            return True, own.accept_from
        if now <= (following.reject_until or 0):
            break
    return False, now


@pytest.mark.parametrize(("ratio", "risk"), [(2, 0.1), (3, 0.2), (1.5, 0.2)])
def test_a_sequential_plans_risks_and_length_equal_a_simulation(ratio, risk):
    plan = alloc.demonstrate(mtbf=1, ratio=ratio, producer_risk=risk, consumer_risk=risk, sequential=True)
    rng = random.Random(1)
    least_passes, _ = zip(*(simulated_test(plan, 1, rng) for _ in range(40_000)), strict=True)
    design_passes, lengths = zip(*(simulated_test(plan, ratio, rng) for _ in range(40_000)), strict=True)
    assert statistics.fmean(least_passes) == pytest.approx(plan.consumer_risk, abs=0.007)
    assert 1 - statistics.fmean(design_passes) == pytest.approx(plan.producer_risk, abs=0.007)
    assert statistics.fmean(lengths) == near(plan.expected_exposure, 0.01)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"ratio": 2, "sequential": True}, "consumer's exact risk is 11.91%, above the 10%"),
        ({"ratio": 2, "accept": 0, "producer_risk": 0.1}, "producer's exact risk is 68.38%"),  # 1 − √0.1
        ({"ratio": 3, "accept": 2, "duration": 4.3}, "This test shows little"),
    ],
)
def test_a_risk_above_the_one_asked_for_is_warned_of(given, words):
    assert words in " ".join(alloc.demonstrate(mtbf=1000, **given).warnings)


@pytest.mark.parametrize("given", [{"ratio": 2}, {"ratio": 3, "accept": 2, "duration": 4300}])
def test_a_sound_plan_has_no_warning(given):
    assert not alloc.demonstrate(mtbf=1000, **given).warnings


@pytest.mark.parametrize("sequential", [False, True])
def test_a_tiny_producers_risk_keeps_its_digits(sequential):
    assert 1e-19 < alloc.demonstrate(mtbf=1, ratio=9, producer_risk=1e-18, sequential=sequential).producer_risk < 1e-17


@pytest.mark.parametrize(
    ("failures", "hours", "verdict"), [(2, 5400, "accept"), (1, 5000, "continue"), (3, 100, "reject")]
)
def test_the_verdict_so_far(tmp_path, failures, hours, verdict):
    plan = ("--mtbf", 1000, "--accept", 2, "--plot", tmp_path / "test.png")
    so_far = ("--failures", failures, "--hours", hours)
    assert run_json("demonstrate", *plan, *so_far, status=3 if verdict == "reject" else 0)["verdict"] == verdict


def test_kilometres_do_not_count_as_hours():
    refused = run("demonstrate", "--mtbf", 1000, "--accept", 2, "--failures", 0, "--km", 9000, status=2)
    assert "the mean's unit" in refused.stderr
