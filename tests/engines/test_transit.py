import csv
import math
import random
import re
from dataclasses import replace

import numpy as np
import pytest
from conftest import near, run, run_json, shared

from reliability.transit import Fleet, Stations, TwoState, Vehicle, VehiclePart, solve_fleet, solve_trains
from reliability.transit.capacity import DemandPeriod, daily_loss, steady_loss
from reliability.transit.fleet import fleet_losses
from reliability.transit.sensitivity import sensitivities

VEHICLE = Vehicle(1 / 5000, 1 / 500, 0.5, 0.25, 2.5)
FLEETS = {"1": Fleet(VEHICLE, 10, 2, 2, 3, 0.3), "2": Fleet(VEHICLE, 10, 0, 0, 3, 0.3)}
BUSY = Fleet(Vehicle(0.03, 0.05, 0.5, 0.25, 4), 6, 2, 1, 3, 0.5)
KEYS = {"prob": "probability", "freq": "frequency_per_day", "cycle": "cycle_days", "duration": "duration_days"}


def table(name):
    return list(csv.DictReader(shared(f"reference/singh-li/table_{name}.csv").read_text().splitlines()))


def agrees(ours, row, with_print):
    assert ours == near(float(row["recomputed"]), 1e-8), row["key"]
    if with_print and not row["note"]:
        assert ours == near(float(row["printed"]), 1e-5), row["key"]


def fleet_json(spares):
    times = "--mtbf-retrieval 5000 --mtbf-partial 500 --retrieval-time 0.5 --clear-time 0.25"
    times += " --maintenance-time 3 --repair-time 2.5"
    return run_json(
        "fleet", "--operating", 10, "--spares", spares, "--on-maintenance", spares, "--exposure", 0.3, *times.split()
    )


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    path = tmp_path_factory.mktemp("transit") / "line.xlsx"
    run("init", path, "--transit")
    return run_json("transit", path)


def test_the_fleet_command_gives_table_10_2d_and_the_corrected_10_1d():
    for spares, vehicles, expected in (
        (0, 9, (0.0542823, 0.496855)),
        (0, 8, (0.00201144, 0.0562123)),
        (2, 9, (7.05436e-4, 0.0337876)),
    ):
        row = next(row for row in fleet_json(spares)["cumulative"] if row["vehicles"] == vehicles)
        assert (row["probability"], row["frequency_per_day"]) == near(expected, 1e-5)


@pytest.mark.parametrize("example", FLEETS)
def test_every_row_of_the_fleet_tables(example):
    states, result = solve_fleet(FLEETS[example]).state_probabilities(), fleet_json(FLEETS[example].spares)
    for row in table(f"10_{example}B"):
        _, state, column = row["key"].split("|")
        agrees(
            states[tuple(map(int, re.findall(r"\d+", state)))][["PR", "PS", "P", "PP"].index(column)],
            row,
            example == "2",
        )
    for row in table(f"10_{example}C"):
        count, figure = row["key"].split("|")
        found = result["retrieval"] if count == "RET" else result["exact"][10 - int(count)]
        agrees(found["partial_" * ("partial" in figure) + KEYS[figure.removeprefix("partial_")]], row, example == "2")
    for row in table(f"10_{example}D"):
        count, figure = row["key"].removeprefix("<=").split("|")
        agrees(result["cumulative"][10 - int(count)][KEYS[figure]], row, example == "2")


def test_the_number_of_states_is_eq_10_14():
    assert len(solve_fleet(Fleet(VEHICLE, 50, 2, 4, 3)).state_probabilities()) == 261


def test_the_reduced_chain_equals_the_full_one():
    levels = solve_fleet(BUSY)
    full = levels.chain()
    for count in range(6):
        expected = full.measures(state for state in full.states if state[0] <= count)
        assert vars(levels.at_most(count)) == near(vars(expected))


def test_without_spares_every_failure_cuts_service_and_maintenance_only_shortens_the_gap():
    with_two, with_none = (solve_fleet(Fleet(VEHICLE, 50, 0, m, 3, 0.3)) for m in (2, 0))
    assert with_two.more_than(49).duration == near(with_none.more_than(49).duration)
    assert with_two.at_most(49).duration < with_none.at_most(49).duration


def test_a_vehicle_from_its_parts():
    vehicle = Vehicle.from_parts([VehiclePart(1e-4, 3e-4, 2), VehiclePart(2e-4, 4e-4, 7)], 0.5, 0.25)
    assert (vehicle.retrieval_rate, vehicle.partial_rate, vehicle.repair_hours) == near((3e-4, 7e-4, 5))
    assert vehicle.chain().steady_state()["operating"] == near(1 / (1 + 1.5e-4 + 1.75e-4 + 5e-3))
    assert solve_fleet(FLEETS["1"]).station_lane_rate(4) == near(1.5e-4, 1e-4)


@pytest.mark.parametrize("fleet", [BUSY, replace(BUSY, spares=0), FLEETS["1"]])
def test_one_car_trains_are_the_fleet_model(fleet):
    trains, loose = solve_trains(fleet, [1] * fleet.operating), solve_fleet(fleet)
    for count in range(fleet.operating):
        assert vars(trains.at_most(count)) == near(vars(loose.at_most(count)))


def test_trains_agree_with_a_simulation_of_each_vehicle():
    rng, full = random.Random(3), [3, 2, 1]
    trains, spare, maintained, failed, hours = list(full), 2, 1, 0, [0.0] * 7
    for _ in range(150_000):
        running = sum(trains)
        rates = [0.015 * running, 0.015 * running, 0.05 * running, failed / 4, maintained / 3 * (spare == 0)]
        hours[running] += rng.expovariate(sum(rates))
        event = rng.choices(range(5), rates)[0]
        if event < 3:
            train = rng.choices(range(3), trains)[0]
            serving = [0, running - trains[train] * (spare < trains[train]), running][event]
            hours[serving] += rng.expovariate(4 if event == 2 else 2)
            trains[train] -= spare == 0
            spare, failed = max(0, spare - 1), failed + 1
            continue
        failed, maintained = failed - (event == 3), maintained - (event == 4)
        if short := [i for i in range(3) if trains[i] < full[i]]:
            trains[min(short, key=lambda i: (trains[i], full[i]))] += 1
        elif event == 3 and spare and not maintained:
            maintained = 1
        else:
            spare += 1
    levels = solve_trains(BUSY, full)
    for count in range(6):
        assert levels.at_most(count).probability == near(sum(hours[: count + 1]) / sum(hours), 0.03)
    assert levels.at_most(3).probability > 1.15 * solve_fleet(BUSY).at_most(3).probability


@pytest.mark.parametrize(("name", "count"), [("10_5c", 2), ("10_5f", 3)])
def test_the_station_tables(name, count):
    found = Stations(count, 0, TwoState(800, 2), TwoState(1000, 2)).chain().steady_state()
    for row in table(name):
        up, down, blocked, express = map(int, re.findall(r"\d+", row["key"]))
        agrees(found[up, down, express, blocked, *[0] * 6], row, True)


def test_truncation_drops_unlikely_station_states_and_leaves_the_rest():
    stations = Stations(3, 0, TwoState(800, 2), TwoState(1000, 2))
    cut = replace(stations, truncate=1e-6).chain().steady_state()
    assert len(cut) == 7
    assert max(cut.values()) == near(0.986606, 1e-5)


def test_the_whole_line_gives_the_printed_subsystems(line):
    power, control, guideway = line["subsystems"]
    assert (power["frequency_per_day"], control["frequency_per_day"], guideway["cycle_days"]) == near(
        (8.9991e-12, 0.0143777, 2083.75), 1e-5
    )
    assert (line["system"][0]["probability"], line["system"][0]["frequency_per_day"]) == near(
        (0.99574, 0.0705775), 2e-3
    )


def test_every_row_of_the_whole_line_tables(line):
    found = {(row["type_a"], row["type_b"], row["relation"], row["vehicles"]): row for row in line["system"]}
    for row in table("10_1I_L"):
        a, b, relation, count, figure = re.search(r"A=(\d) B=(\d) vehicles(\D+)(\d)\|(\w+)", row["key"]).groups()
        agrees(
            found[int(a), int(b), "more than" if relation == ">" else "at most", int(count)][KEYS[figure]], row, False
        )


def test_loss_of_capacity_for_one_vehicle_by_hand():
    levels = solve_fleet(Fleet(Vehicle(0, 0.1, 1, 1e-2, 5), 1))
    day = [DemandPeriod("peak", 2, 1), DemandPeriod("closed", 1, 0), DemandPeriod("later", 60, 1)]
    assert steady_loss(levels, day, 0.1) == near([0.1 + 0.9 * 0.5 / 1.501, 0, 0.1 + 0.9 * 0.5 / 1.501])
    early = (1 - (1 - math.exp(-0.6)) / 0.6) / 3
    assert daily_loss(levels, day) == near([early, 0, (1 - math.exp(-0.9) / 18) / 3], 0.02)


def test_shortage_grows_with_repair_time_contrary_to_section_10_8_2():
    found = [
        solve_fleet(Fleet(replace(VEHICLE, repair_hours=hours), 50, 2, 2, 3, 0.3)).at_most(49) for hours in (1, 2.5, 5)
    ]
    assert [each.probability for each in found] == near([3.5e-3, 4.4e-3, 7.4e-3], 0.015)
    by_spares = [each.probability for each in next(iter(sensitivities(FLEETS["1"])[2].curves.values()))]
    assert by_spares == sorted(by_spares, reverse=True)


@pytest.mark.parametrize(("spares", "on_maintenance", "scale"), [(0, 0, 1), (30, 6, 1), (12, 6, 40), (3, 8, 0.01)])
def test_a_large_fleets_losses_equal_those_of_its_whole_chain(spares, on_maintenance, scale):
    def fleet(times):
        return Fleet(Vehicle(times * 1e-5, times * 4e-4, 0.5, 0.25, 24), 120, spares, on_maintenance, 4)

    whole, cut = solve_fleet(fleet(scale)), fleet_losses(fleet(1), np.array([scale], dtype=float))
    short = [whole.exactly(running).probability + whole.partial(running).probability for running in range(119, -1, -1)]
    assert np.arange(1, 121) @ cut.shortage_probability[:, 0] == pytest.approx(
        np.arange(1, 121) @ short, rel=1e-12, abs=0
    )
