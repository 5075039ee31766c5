import csv
import itertools
import math
import random
import shutil

import pytest
from conftest import DATA, chosen, near, problems, run, run_json, shared, write_csv
from passenger_simulation import simulate

import alloc
from reliability.delay import DelayModel, Failure, Line, Period, Place, RestoreTime
from reliability.delay.allowance import alpha, short_cut
from reliability.delay.envelope import unit_failure

EXHIBIT_2 = {"AB": 4, "AC": 6, "BC": 2, "CD": 5, "CA": 3, "DA": 6}, 12
FIGURE_3_3 = (
    {"AB": 4, "AC": 4, "AD": 2, "BC": 2, "BD": 2, "BA": 8, "CD": 1, "CA": 10, "CB": 2, "DA": 2, "DB": 2, "DC": 1},
    30,
)
BOUNDS = {
    "stop": [(1.0, 1.15), (1.0, 1.15), (0.99, 1.01), (0.99, 1.01)],
    "slow": [(0.65, 1.15), (0.8, 1.35), (0.9, 1.1), (1.0, 1.2)],
    "vehicle_out": [(1.0, 1.2), (0.65, 1.05), None, None],
    "closure": [(0.85, 1.5), (0.85, 3.1), (0.99, 1.01), (0.99, 1.01)],
}
"""Formula ÷ simulation, as docs/passengers.md states them."""
SHUTTLE = {
    "settings": {
        "line_type": "shuttle",
        "headway_minutes": 5,
        "vehicle_capacity": 100,
        "restore_cv": 0,
        "passengers_per_train": 50,
        "operating_hours_per_year": 1000,
    },
    "line": "station,run_minutes\nA,5\nB,",
    "demand": "origin,destination,trips_per_hour\nA,B,600\nB,A,600",
    "structure": "element,parent\nLine,\nDrive,Line",
}
"""Half full, so a stop of T minutes delays 40 T at stations by 20 T² minutes in all, and 100 aboard by T each."""


def loop(trips, capacity, **more):
    return Line(
        "loop",
        tuple("ABCD"),
        (1,) * 4,
        capacity,
        (Period("day", 10, 1, {tuple(trip): 60 * n for trip, n in trips.items()}),),
        **more,
    )


def shuttle(folder, catalog, settings=None, **sheets):
    return folder(
        settings, base=SHUTTLE, catalog=f"component,alternative,lcc,failure_rate,restore_minutes\n{catalog}", **sheets
    )


def test_the_unit_failure_of_exhibit_9_and_of_figure_3_3():
    unit = unit_failure(loop(*EXHIBIT_2))
    assert list(unit.passengers[0]) == near([120, 12, 48, 48])
    assert list(unit.passenger_minutes[0]) == near([120, 12, 48, 51])
    assert list(loop(*FIGURE_3_3).loads[0]) == near([15, 19, 25, 25])
    assert unit_failure(loop(*FIGURE_3_3)).passenger_minutes.sum() == near(391.182, 1e-5)


def test_a_station_where_nobody_boards_has_no_queue():
    assert unit_failure(loop({"AD": 3, "BD": 7}, 12)).passenger_minutes[0, 2] == 0


def test_the_short_cut_and_recovery_by_speed_or_vehicles():
    assert alpha(loop(*EXHIBIT_2)) == near(114 / 26)
    assert short_cut(loop(*EXHIBIT_2), RestoreTime(2, 1))[:4] == near((228, 456, 35, 70))
    assert unit_failure(loop(*EXHIBIT_2, recovery=1.25)).clear_minutes[0, 0] == near(2 * (10 / 12) / (1.25 - 10 / 12))


def test_trips_derived_from_the_location_are_those_of_exhibit_8():
    model = DelayModel(loop(*EXHIBIT_2))
    for link, delayed, stopped in (("AB", 13, 10), ("DA", 18, 9), ("BC", 17, 8), ("CD", 14, 8)):
        for place in (Place(*link), Place(link[1])):
            assert model.impact(Failure("stop", place), RestoreTime(2))[:5:2] == near((228, delayed, stopped))
    for station, trips, delayed in (("A", 19, 12), ("B", 6, 4), ("C", 16, 14), ("D", 11, 5)):
        assert model.impact(Failure("closure", Place(station)), RestoreTime(2))[:5:2] == near(
            (228 * trips / 26, delayed, 0)
        )
    assert model.impact(Failure("closure", Place("B", "C")), RestoreTime(2))[:5:2] == near((228 * 8 / 26, 14, 8))
    assert model.impact(Failure("stop", anywhere=True), RestoreTime(2))[2:5:2] == near((15.5, 8.75))


def test_a_two_way_line_loads_each_direction_and_a_shuttle_shares_its_track():
    day = (Period("day", 10, 2, {("A", "C"): 120, ("C", "B"): 60}),)
    two_way, shuttled = (Line(kind, ("A", "B", "C"), (3, 4), 20, day) for kind in ("two_way", "shuttle"))
    assert list(two_way.load_factors[0]) == near([0.2, 0.2, 0.1, 0])
    assert two_way.mean_trip_minutes == near(6)
    stopped = [
        DelayModel(line).impact(Failure("stop", Place("C", "B")), RestoreTime(1)).stopped_passengers
        for line in (two_way, shuttled)
    ]
    assert stopped == near([4, 12])


def test_a_threshold_with_fixed_and_exponential_restore_times():
    model = DelayModel(loop(*EXHIBIT_2), threshold_minutes=3)
    assert model.impact(Failure(), RestoreTime(4))[:3:2] == near((114, 35))
    assert model.impact(Failure(), RestoreTime(2)).passengers == 0
    assert model.impact(Failure(), RestoreTime(2, 1))[:3] == near((228 * math.exp(-1.5), 462, 35 * math.exp(-1.5)))


@pytest.mark.parametrize("cv", [0, 0.5, 1])
def test_headway_closure_equals_vehicles_closing_up_one_by_one(cv):
    rng = random.Random(2)
    times = [rng.gammavariate(cv**-2, 1.3 * cv**2) if cv else 1.3 for _ in range(40_000)]
    waits = [time - 0.5 * follower for time in times for follower in range(4) if time > 0.5 * follower]
    impact = DelayModel(loop(*EXHIBIT_2)).impact(Failure(cushion_minutes=0.5), RestoreTime(1.3, cv))
    assert impact[4:] == near((35 / 4 * len(waits) / len(times), 35 / 4 * sum(waits) / len(times)), 0.02)


@pytest.mark.parametrize("duration", [4, 20])
@pytest.mark.parametrize("system", [EXHIBIT_2, FIGURE_3_3], ids=["balanced", "unbalanced"])
def test_a_passenger_level_simulation_bounds_the_error_of_each_kind_of_failure(system, duration):
    kinds = [(Failure(), {"speed": 0})] + [(Failure("closure", Place(name)), {"closed": name}) for name in "ABCD"]
    kinds += [(Failure("slow", ratio=ratio), {"speed": ratio}) for ratio in (0.25, 0.5, 0.75)]
    kinds += [(Failure("vehicle_out", ratio=ratio), {"fleet": ratio}) for ratio in (0.5, 0.75)]
    trips, model = {tuple(trip): count for trip, count in system[0].items()}, DelayModel(loop(*system))
    for failure, upset in kinds:
        observed = simulate("ABCD", trips, system[1], duration, **upset)
        for formula, seen, bounds in zip(
            model.impact(failure, RestoreTime(duration)), observed, BOUNDS[failure.effect], strict=False
        ):
            assert (bounds[0] <= formula / seen <= bounds[1]) if bounds else formula == seen == 0, failure


def test_leis_example_fails_its_own_limit(tmp_path):
    result = run_json("delay", DATA / "leis", "--plot", tmp_path / "rates.png", status=3)
    assert [result[name] for name in ("delay_probability", "expected_delay_minutes", "stoppage_probability")] == near(
        [0.0444408, 0.235751, 0.00109375], 1e-5
    )
    assert [limit["met"] for limit in result["limits"]] == [False, True, True]
    assert not result["compliant"]
    assert sum(mode["delay_probability_share"] for mode in result["modes"]) == near(1)
    ten = next(row for row in result["allowable"] if row["restore_minutes"] == 10)
    assert [1 / ten[key] for key in ("by_delay_probability", "by_expected_delay", "by_stoppage_probability")] == near(
        [19.1106, 9.97596, 16.8269], 1e-5
    )
    assert (tmp_path / "rates.png").read_bytes().startswith(b"\x89PNG")


def test_exponential_restore_times_break_the_second_limit_too(tmp_path):
    settings = shutil.copytree(DATA / "leis", tmp_path / "leis") / "settings.csv"
    settings.write_text(settings.read_text().replace("restore_cv,0", "restore_cv,1"))
    assert run_json("delay", settings.parent, status=3)["expected_delay_minutes"] == near(0.462049, 1e-5)


def test_monitor_scores_exhibit_13_and_fails_a_shorter_period():
    result = run_json("monitor", DATA / "leis", DATA / "leis-log.csv", "--hours", 120)
    delayed, _, stopped = result["scores"]
    assert (delayed["achieved"], delayed["allowed"], stopped["achieved"], stopped["allowed"]) == near(
        (4581.33, 4992, 140, 249.6), 1e-5
    )
    by_place = run_json(
        "monitor", DATA / "leis", DATA / "leis-log.csv", "--hours", 100, "--penalties", "location", status=3
    )
    assert [each["route_delay"] for each in by_place["failures"][:4]] == near([18, 13, 17, 13])


def test_monitor_reads_the_log_as_leis_writes_it():
    path = shared("reference/leis/exhibit_13_log.csv")
    found = run_json("monitor", DATA / "leis", path, "--hours", 120)["failures"]
    for ours, row in zip(found, csv.DictReader(path.read_text().splitlines()), strict=True):
        assert [ours[key] for key in ("route_delay", "route_stop", "station_delay")] == near(
            [float(row[key]) for key in ("route_delay", "route_stop", "station_delay")], 1e-5
        )


def test_the_optimiser_prefers_the_offer_that_fails_more_often_but_restores_faster(folder):
    study = alloc.read_study(
        shuttle(folder, "Drive,S,100,0.01,30\nDrive,Q,100,0.03,10", {"time_value": 1, "budget": 100})
    )
    plan = alloc.solve(study, "im")
    assert (chosen(plan), chosen(alloc.solve(study, "msysrm"))) == ("Q", "S")
    assert plan.delay_hours == near(30 * (20 * 100 + 100 * 10) / 60 / 50)
    assert (plan.delay_probability, plan.stoppage_probability) == near((0.03 * 500 / 1200, 0.03 * 100 / 1200))


def test_periods_are_weighted_by_their_hours(folder):
    periods = "period,hours_per_day,headway_minutes,demand_factor\nPeak,4,5,1\nQuiet,12,5,0.5"
    path = shuttle(folder, "Drive,S,1,0.01,10", {"operating_hours_per_year": None}, periods=periods)
    minutes = (2000 + 1000) / 4 + (10 / 0.75 * 50 + 500) * 3 / 4
    assert run_json("delay", path)["expected_delay_minutes"] == near(0.01 * minutes / 750)
    assert run_json("solve", path, "--time-value", 1)["delay_hours"] == near(0.01 * 16 * 365 * minutes / 3000)


@pytest.mark.parametrize("seed", range(8))
def test_brute_force_agrees_under_the_passenger_limits(folder, seed):
    rng = random.Random(seed)
    offers = [[(rng.randint(1, 99), rng.uniform(0.001, 0.02), rng.uniform(2, 30)) for _ in range(3)] for _ in range(4)]
    plans = [
        [
            sum(lcc for lcc, _, _ in plan),
            *(
                sum(rate * each(time) / 1200 for _, rate, time in plan)
                for each in (lambda t: 40 * t + 100, lambda t: 20 * t * t + 100 * t, lambda t: 100)
            ),
        ]
        for plan in itertools.product(*offers)
    ]
    limits = [max(column) for column in zip(*rng.sample(plans, 2), strict=True)]
    allowed = [
        plan
        for plan in plans
        if all(value <= limit * (1 + 1e-12) for value, limit in zip(plan[1:], limits[1:], strict=True))
    ]
    settings = dict(
        zip(
            ("budget", "max_delay_probability", "max_expected_delay_minutes", "max_stoppage_probability"),
            limits,
            strict=True,
        )
    )
    catalog = "\n".join(
        f"C{i},{j},{lcc},{rate},{time}" for i, each in enumerate(offers) for j, (lcc, rate, time) in enumerate(each)
    )
    structure = "element,parent\nLine,\n" + "\n".join(f"C{i},Line" for i in range(4))
    study = alloc.read_study(
        shuttle(folder, catalog, settings | {"time_value": 0.01, "min_service_reliability": 0}, structure=structure)
    )
    within = [plan for plan in allowed if plan[0] <= limits[0]]
    assert alloc.solve(study, "mcm").lcc == min(plan[0] for plan in allowed)
    assert alloc.solve(study, "mserrm").expected_delay_minutes == near(min(plan[2] for plan in within))
    assert alloc.solve(study, "msysrm").stoppage_probability == near(min(plan[3] for plan in within))
    for model, plans in (("im", allowed), ("im-r", allowed), ("im-b", within), ("im-br", within)):
        assert alloc.solve(study, model).total_cost == near(min(plan[0] + 0.3 * plan[2] * 400 for plan in plans))


def test_a_link_with_no_spare_capacity_is_refused_by_name(folder):
    assert (
        "No spare capacity on A > B (100% full"
        in problems(shuttle(folder, "Drive,S,1,0.01,10", {"vehicle_capacity": 50}))["demand"]
    )


def test_a_passenger_limit_never_counts_a_missing_restore_time_as_zero(folder):
    structure = "element,parent,delay_per_failure\nLine,,2\nDrive,Line,"
    assert (
        "no restore time"
        in problems(shuttle(folder, "Drive,S,1,0.01,", {"max_delay_probability": 0.1}, structure=structure))[
            "catalog!E2"
        ]
    )
    path = shuttle(folder, "Drive,S,1,0.01,", {"time_value": 1}, structure=structure)
    assert run_json("solve", path)["delay_probability"] is None
    assert "no restore time" in run("delay", path, status=2).stderr


MATRIX = """
    Exit stations,Entry stations->,,WEEKDAY
    ,A,B,19,Exits,,note
    A, 5 ,"1,200", -  ,"1,205",,7
    B,300,2,40,342
    19,10,20,0,30
    Entries,315,"1,222",40,"1,577"
    """


def test_a_published_matrix_is_read_by_its_labels_and_a_corridor_is_cut(folder, tmp_path):
    study = alloc.read_study(
        shuttle(
            folder, "Drive,S,1,0.01,10", {"demand_unit": "per_day", "operating_hours_per_year": 3650}, demand=MATRIX
        )
    )
    assert study.line.periods[0].trips_per_hour == {("B", "A"): 120, ("A", "B"): 30}
    assert any("corridor of 2 of the matrix's 3" in warning for warning in study.warnings)
    assert (
        "labels say that rows are destinations"
        in problems(shuttle(folder, "Drive,S,1,0.01,10", {"demand_rows": "origins"}, demand=MATRIX))["demand!A2"]
    )
    result = run_json("demand", write_csv(tmp_path / "od.csv", MATRIX), "--stations", "19,b")
    assert (result["total"], result["kept"]) == (1577, 60)


@pytest.mark.parametrize(
    ("corner", "rows", "trips"),
    [("", None, 70), ("", "destinations", 30), ("to \\ from", None, 30), ("Origin", None, 70)],
)
def test_which_way_a_plain_matrix_runs(folder, corner, rows, trips):
    study = alloc.read_study(
        shuttle(folder, "Drive,S,1,0.01,10", {"demand_rows": rows}, demand=f"{corner},A,B\nA,,70\nB,30,")
    )
    assert study.line.periods[0].trips_per_hour["A", "B"] == trips
    assert any("read as origins" in warning for warning in study.warnings) == (not corner and not rows)


@pytest.mark.parametrize(
    ("name", "stations", "total", "en_to_rm"),
    [
        ("Ridership_201806.xlsx", 50, 420_286.381, 113.714),
        ("Ridership_October 2008.xls", 43, 370_501.5, 138.227),
        ("export_2019-05_weekday.csv", 50, None, 105),
    ],
)
def test_the_bart_files_read_as_published(name, stations, total, en_to_rm):
    result = run_json("demand", shared(f"public-data/bart/{name}"), "--stations", "EN,RM,19")
    assert (len(result["stations"]), result["rows"]) == (stations, "destinations")
    assert total is None or result["total"] == near(total, 1e-8)
    assert next(
        trip["trips_per_hour"] for trip in result["trips"] if (trip["origin"], trip["destination"]) == ("EN", "RM")
    ) == near(en_to_rm, 1e-5)


def test_blank_rows_and_columns_lose_no_part_of_a_matrix_and_a_station_on_one_side_is_refused(tmp_path):
    matrix = "From,A,B,,C\nA,0,1,,2\nB,3,0,,4\n,,,,\nC,5,6,,0\nCounted in May"
    assert run_json("demand", write_csv(tmp_path / "od.csv", matrix))["total"] == 21
    assert (
        "only one side"
        in run("demand", write_csv(tmp_path / "od.csv", matrix.replace("\nC,", "\nD,")), status=2).stderr
    )


def test_settings_and_a_fleet_that_disagree_with_the_timetable_warn(tmp_path):
    path = shutil.copytree(DATA / "metro", tmp_path / "metro")
    with (path / "settings.csv").open("a") as stream:
        stream.write("operating_hours_per_year,3000\ntrains_online,30\n")
    (path / "fleet.csv").write_text((path / "fleet.csv").read_text().replace("Trains,16", "Trains,6"))
    warnings = " ".join(alloc.read_study(path).warnings)
    assert all(words in warnings for words in ("Periods gives 6,935", "12.3 trains", "about 16 vehicles"))


@pytest.mark.parametrize("minutes", [0.5, 5, 16, 300])
@pytest.mark.parametrize("cv", [0, 1])
def test_a_slow_down_never_costs_more_than_a_stop_and_at_no_speed_is_one(minutes, cv):
    model = DelayModel(
        Line("loop", ("A", "B"), (20, 20), 100, (Period("day", 10, 4, {("A", "B"): 300, ("B", "A"): 300}),))
    )
    costs = [
        model.impact(Failure("slow", ratio=ratio), RestoreTime(minutes, cv)).minutes
        for ratio in (0, 0.1, 0.25, 0.6, 0.9, 1)
    ]
    assert costs[0] == near(200 * minutes + 10 / 0.8 * minutes**2 * (1 + cv**2) / 2)
    assert (costs, costs[-1]) == (sorted(costs, reverse=True), 0)


def test_a_threshold_counts_only_slowed_riders_who_lose_that_much():
    model = DelayModel(loop(*EXHIBIT_2), threshold_minutes=0.4)
    assert model.impact(Failure("slow", ratio=0.95), RestoreTime(60)).passengers == 0
    two_links = (6 + 3) / 26  # each loses 0.44 at 0.82 of the speed, and a ride of one link 0.22
    boarding = 16 + 10 * 0.82 / (10 / 12)
    assert model.impact(Failure("slow", ratio=0.82), RestoreTime(60)).route_passengers == near(
        two_links * (35 + boarding * (60 - 0.4 / 0.18))
    )


def test_one_vehicle_out_is_judged_in_each_period_by_its_own_fleet():
    def queued(peak_trips):
        periods = (Period("peak", 6, 2, {("A", "B"): peak_trips}), Period("night", 12, 10, {("A", "B"): 60}))
        return (
            DelayModel(Line("loop", ("A", "B"), (20, 20), 100, periods))
            .impact(Failure("vehicle_out"), RestoreTime(60))
            .passengers
        )

    assert (queued(2700), queued(2940)) == near((0, 49 / 0.02 * 60 * 0.05 / 3))
