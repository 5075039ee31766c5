import csv
import math
import random
from fractions import Fraction

import pytest
from conftest import near, run_json, shared

from reliability.markov import Chain, ChainError, MOutOfN
from reliability.markov.gates import Repairable, copies, k_out_of_n, series


def unit(rate, hours):
    return Repairable(rate, rate * hours)


def test_the_design_check_of_a_nested_two_out_of_three():
    group = k_out_of_n(2, [series([unit(1e-3, 5), unit(2e-3, 8)]), unit(4e-3, 3), unit(5e-4, 20)])
    assert (group.rate, group.down_hours) == near((1.9831652414e-4, 2.8342337813), 1e-10)


def test_a_pair_of_very_reliable_units_keeps_its_relative_accuracy():
    pair = k_out_of_n(1, [unit(1e-12, 2), unit(1e-12, 2)])
    assert (pair.rate, pair.down_hours) == near((4e-24, 1.0), 1e-10)


@pytest.mark.parametrize("cold", [False, True])
@pytest.mark.parametrize(("units", "required", "crews"), [(2, 1, 1), (4, 2, 1), (5, 3, 2), (3, 3, 3)])
def test_copies_equal_their_birth_death_chain(units, required, crews, cold):
    failing = [(k, k + 1, 0.02 * (min(required, units - k) if cold else units - k)) for k in range(units)]
    chain = Chain(range(units + 1), failing + [(k, k - 1, min(k, crews) / 7) for k in range(1, units + 1)])
    up, down = chain.measures(range(units - required + 1)), chain.measures(range(units - required + 1, units + 1))
    group = copies(unit(0.02, 7), units, required, crews, cold)
    assert (group.rate, group.down_hours) == near((1 / up.duration, down.duration))


def test_common_cause_bounds_what_redundancy_can_do():
    assert copies(unit(1e-4, 10), 2, 1, common_cause=0.1).rate == near(1e-5 + 2 * 9e-5 * 9e-4 / (1 + 2 * 9e-4))
    assert tuple(k_out_of_n(1, [unit(1e-4, 10), unit(3e-4, 10)], 1.0)) == near((2e-4, 2e-3))


def test_steady_state_is_accurate_far_below_1e_minus_30_in_any_state_order():
    states = list(range(60))
    random.Random(1).shuffle(states)
    chain = Chain(states, [(k, k + 1, 1e-3) for k in range(59)] + [(k + 1, k, 1.0) for k in range(59)])
    total = sum(Fraction(1, 1000) ** k for k in range(60))
    assert chain.steady_state() == near({k: float(Fraction(1, 1000) ** k / total) for k in range(60)}, 1e-12)


def test_steady_state_survives_a_first_state_too_unlikely_to_represent():
    chain = Chain(range(200), [(k, k + 1, 1e3) for k in range(199)] + [(k + 1, k, 1.0) for k in range(199)])
    assert chain.steady_state()[199] == near(0.999)


@pytest.mark.parametrize("hours", [0.0, 1e-9, 3.0, 1e9])
def test_transient_of_two_states_equals_the_closed_form(hours):
    chain = Chain("ud", [("u", "d", 1e-6), ("d", "u", 0.5)])
    assert chain.transient("u", hours)["d"] == near(1e-6 / 0.500001 * -math.expm1(-0.500001 * hours))


def test_occupancy_is_the_time_average_of_the_transient():
    chain = Chain("ud", [("u", "d", 0.2), ("d", "u", 0.3)])
    assert chain.occupancy("u", 4)["d"] == near(0.4 * (1 - (1 - math.exp(-2)) / 2))


def test_merging_keeps_probability_and_frequency():
    merged = Chain("abc", [("a", "b", 1), ("b", "c", 2), ("c", "a", 4)]).merge(lambda state: state == "c")
    measures = merged.measures([True])
    assert (measures.probability, measures.frequency, measures.cycle_time, measures.duration) == near(
        (1 / 7, 4 / 7, 1.75, 0.25)
    )


def test_mean_time_to_failure_of_a_stiff_pair_and_of_a_state_that_may_never_fail():
    pair = Chain(range(3), [(0, 1, 2e-9), (1, 0, 1), (1, 2, 1e-9)])
    assert pair.mean_time_to_failure(0, [2]) == near((3e-9 + 1) / 2e-18, 1e-12)
    assert Chain("abc", [("a", "b", 1), ("a", "c", 1)]).mean_time_to_failure("a", "c") == math.inf


def test_a_reducible_chain_and_a_negative_rate_are_refused_by_name():
    with pytest.raises(ChainError, match=r"reducible: 'a' and 'b'"):
        Chain("ab", [("a", "b", 1)]).steady_state()
    with pytest.raises(ChainError, match="from 'a' to 'b' is -1"):
        Chain("ab", [("a", "b", -1)])


def test_the_published_answers_of_the_workstation_cluster():
    states, moves = (
        list(csv.DictReader(shared(f"public-data/cluster/N2_{name}.csv").read_text().splitlines()))
        for name in ("states", "transitions")
    )
    chain = Chain(
        (row["state"] for row in states), ((row["from"], row["to"], float(row["rate_per_hour"])) for row in moves)
    )
    assert chain.measures(row["state"] for row in states if row["premium"] == "1").probability == near(
        0.9999615335623628, 1e-14
    )
    later = chain.transient("0", 20)
    assert sum(later[row["state"]] for row in states if row["minimum"] == "0") == near(2.201599927e-6)


@pytest.mark.parametrize("rate", [1e-8, 1e-3, 0.1])
@pytest.mark.parametrize("units", [2, 3, 4])
def test_lis_closed_forms_for_one_spare_unit(units, rate):
    required, group = units - 1, MOutOfN(units - 1, units, rate, 1.0, 1)
    total, product = (units + required) * rate + 1, units * required * rate**2
    assert group.mtbsaf() == near(total / product)
    fast = -(total + math.sqrt(total**2 - 4 * product)) / 2
    slow = product / fast
    for hours in (5.0, group.mtbsaf()):
        expected = (slow * math.exp(fast * hours) - fast * math.exp(slow * hours)) / (slow - fast)
        assert group.reliability(hours) == near(expected)


@pytest.mark.parametrize(("crews", "ratio"), [(1, 1.063), (4, 2.103)])
def test_two_out_of_four_is_exact_and_lis_approximation_is_low(crews, ratio):
    result = run_json("redundancy", "--units", 4, "--required", 2, "--mtbf", 100, "--mttr", 1, "--crews", crews)
    second = min(2, crews)
    assert result["mtbsaf_hours"] == near((second + (4 * second + 2) * 0.01 + 26e-4) / 24e-6)
    assert result["approximate_mtbsaf_hours"] == near(1 / 24e-6)
    assert 1 / (1 + result["approximation_error"]) == near(ratio, 5e-4)
