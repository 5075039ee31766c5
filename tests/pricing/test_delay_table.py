"""Pricing from a Delay table, against hand calculation, quadrature and enumeration."""

import html
import itertools

import numpy as np
import openpyxl
import pytest
from conftest import DATA, chosen, near, problems, run, run_json, write_csv
from scipy import integrate, stats

import alloc
from alloc.api.answers import edit_answers

TABLE = """location,effect,ratio,restore_minutes,passenger_minutes,passengers_delayed,passengers_stopped,weight
    A > B,stop,,10,1000,100,10,3
    A > B,stop,,20,6000,300,20,3
    B > C,stop,,10,200,40,0,1
    B > C,stop,,20,800,80,0,1
    ,stop,,10,5000,500,50,
    B,closure,,10,300,30,0,
    A > B,slow,0.5,10,70,7,0,
    A > B,hold,,10,2000,200,0,
    A > B,vehicle_out,,10,400,80,0,
    A > B,vehicle_out,,20,400,80,0,"""
SETTINGS = {"operating_hours_per_year": 6000, "passengers_per_train": 100, "restore_cv": 0, "trips_per_day": 6000}
"""One failure in 1,000 hours is 6 a year, so the train-hours a year are the passenger-minutes of one ÷ 1,000."""


def sheets(location="A > B", minutes=10, mode=None, table=TABLE):
    return {
        "structure": f"element,parent,location\nLine,,\nTrack,Line,{location}\nPoints,Track,",
        "catalog": f"component,alternative,lcc,mtbf_hours,restore_minutes\nPoints,A,1,1000,{minutes}",
        "failure_modes": mode and f"component,effect,ratio,location\nPoints,{mode}",
        "delay_table": table,
    }


@pytest.mark.parametrize(
    ("location", "minutes", "mode", "lost"),
    [
        ("A > B", 5, None, 10 * 5**2),
        ("A > B", 15, None, 12.5 * 15**2),
        ("a->b", 30, None, 6000 + 500 * 10),
        ("A > B; B > C", 10, None, 600),
        ("anywhere", 10, None, (3 * 1000 + 200) / 4),
        ("", 10, None, 5000),
        ("A > B", 10, "stop,,B > C", 200),
        ("B", 10, "closure,,", 300),
        ("A > B", 10, "slow,50%,", 70),
        ("", 10, "hold,,", 2000),
        ("", 3, "vehicle_out,,", 400),
        ("A > B", 10, "none,,", 0),
    ],
)
def test_a_failure_costs_what_the_table_says_at_its_place(study, location, minutes, mode, lost):
    assert alloc.solve(study(SETTINGS, **sheets(location, minutes, mode))).delay_hours == near(lost / 1000)


def test_beyond_the_last_row_the_minutes_never_fall(study):
    falling = "location,restore_minutes,passenger_minutes\nA > B,10,900\nA > B,20,800"
    assert alloc.solve(study(SETTINGS, **sheets(minutes=500, table=falling))).delay_hours == near(0.8)


@pytest.mark.parametrize("cv", [0.3, 1, 2])
def test_the_loss_is_averaged_over_the_gamma_restore_time(study, cv):
    def weighted(minutes):
        lost = np.interp(minutes, [10, 20], [10, 15]) * minutes**2 if minutes < 20 else 6000 + 500 * (minutes - 20)
        return lost * stats.gamma.pdf(minutes, cv**-2, scale=14 * cv**2)

    expected = sum(integrate.quad(weighted, *span)[0] for span in ((0, 10), (10, 20), (20, np.inf)))
    plan = alloc.solve(study(SETTINGS | {"restore_cv": cv}, **sheets(minutes=14)))
    assert plan.delay_hours == near(expected / 1000, 1e-7)


def test_every_model_and_the_passenger_limit_agree_with_enumeration(study):
    offers = {"A": (100, 1000, 20), "B": (900, 1000, 10), "C": (1500, 4000, 20)}
    lost = {"Tunnel": {10: (1000, 100), 20: (6000, 300)}, "Branch": {10: (200, 40), 20: (800, 80)}}
    catalog = [f"{place},{name},{','.join(map(str, row))}" for place in lost for name, row in offers.items()]
    base = {
        "structure": "element,parent,location\nLine,,\nTunnel,Line,A > B\nBranch,Line,B > C",
        "catalog": "\n".join(["component,alternative,lcc,mtbf_hours,restore_minutes", *catalog]),
        "delay_table": TABLE,
    }
    plans = []
    for names in itertools.product(offers, repeat=2):
        own = [
            (lcc, 6000 / mtbf, *lost[at][time])
            for at, x in zip(lost, names, strict=True)
            for lcc, mtbf, time in [offers[x]]
        ]
        lcc, delay = sum(each[0] for each in own), sum(each[1] * each[2] for each in own) / 6000
        chance = sum(each[1] * each[3] for each in own) / (6000 * 365)
        plans.append({"lcc": lcc, "delay_hours": delay, "total_cost": lcc + 1000 * delay, "chance": chance})
        plans[-1]["failure_rate"] = sum(each[1] for each in own) / 6000
    aims = dict.fromkeys(["im", "im-b", "im-r", "im-br"], "total_cost")
    aims |= {"mcm": "lcc", "mserrm": "delay_hours", "msysrm": "failure_rate"}
    for limit in (1, 4e-4):
        given = {"budget": 2500, "min_service_reliability": 1 - 2 / 60_000, "max_delay_probability": limit}
        read = study(SETTINGS | given, **base)
        for model, aim in aims.items():
            allowed = [each for each in plans if each["chance"] <= limit]
            allowed = [each for each in allowed if each["lcc"] <= 2500 or model in ("im", "im-r", "mcm")]
            allowed = [each for each in allowed if each["delay_hours"] <= 2 or model not in ("im-r", "im-br", "mcm")]
            assert getattr(alloc.solve(read, model), aim) == near(min(each[aim] for each in allowed)), model
    assert chosen(alloc.solve(study(SETTINGS, **base))) == "BA"


def test_the_report_says_where_the_delay_arises(folder, tmp_path):
    given = sheets("anywhere")
    given["structure"] = "element,parent,location,delay_per_failure\nLine,,,\nPoints,Line,anywhere,\nDoors,Line,,0.2"
    given["catalog"] += "\nDoors,A,1,6000,"
    run("report", folder(SETTINGS, **given), "--out", tmp_path / "out", "--workers", 1)
    rows = [row[:4] for row in openpyxl.load_workbook(tmp_path / "out/report.xlsx")["Delay by place"].values if row[3]]
    assert [row[1] for row in rows[1:]] == near([0.75, 0.2, 0.05])
    assert [(row[0][:9], row[3]) for row in rows[1:]] == [
        ("A > B", "Points"),
        ("(no place", "Doors"),
        ("B > C", "Points"),
    ]
    assert "A > B" in html.unescape((tmp_path / "out/report.html").read_text(encoding="utf-8"))


def test_the_first_page_says_when_the_table_is_doubtful_or_prices_nothing(folder, tmp_path):
    def first_page(given):
        run("report", folder(SETTINGS, **given), "--out", tmp_path / "out", "--workers", 1, "--samples", 0)
        return (tmp_path / "out/report.html").read_text(encoding="utf-8").partition("</header>")[0]

    given = sheets(table="location,restore_minutes,passenger_minutes,remark\nA > B,10,730,Warning: Too many trains.")
    page = first_page(given)
    assert "The simulation of the delays gave 1 warning." in page and "passenger-weighted" in page
    page = first_page(
        given
        | {
            "structure": "element,parent,delay_per_failure\nLine,,1\nPoints,Line,",
            "catalog": "component,alternative,lcc,mtbf_hours\nPoints,A,1,1000",
        }
    )
    assert "delays by place is not used" in page and "passenger-weighted" not in page


def test_delay_gives_what_the_table_knows(folder):
    found = run_json("delay", folder(SETTINGS, **sheets()))
    assert [found[key] for key in ("delay_probability", "stoppage_probability")] == near(
        [600 / 2190_000, 60 / 2190_000]
    )
    bare = folder(SETTINGS, **sheets(table="location,restore_minutes,passenger_minutes\nA > B,10,730"))
    assert run_json("delay", bare)["delay_probability"] is None
    assert "A daily rider would lose 1 minutes a year" in run("delay", bare).output
    assert "does not use a Delay table" in run("simulate", bare, status=2).output


@pytest.mark.parametrize(
    ("settings", "given", "place", "message"),
    [
        ({}, sheets("A > X"), "structure!C3", '"A > X" is not in the Delay table'),
        ({}, sheets("B"), "structure!C4", "no stop at B. It has one at each of: A > B; B > C."),
        ({}, sheets(mode="slow,0.25,"), "failure_modes!D2", "Its ratios are: 0.5."),
        ({}, sheets("", mode="closure,,"), "failure_modes!D2", "no closure for the whole network"),
        ({}, sheets(table=TABLE + "\nA > B,stop,,10,1,1,1,3"), "delay_table!D12", "An earlier row has this place"),
        ({}, sheets(table=TABLE + "\nA > B,stop,,30,1,,1,3"), "delay_table!F12", "in every row, or in none"),
        ({}, sheets(table=TABLE + "\nC > D,stop,,30,1,1,1,"), "delay_table", "C > D has no weight"),
        ({"passengers_per_train": ""}, sheets(), "settings", "needs passengers_per_train"),
        ({"trips_per_day": "", "max_delay_probability": 0.1}, sheets(), "settings!B9", "needs trips_per_day"),
    ],
)
def test_what_the_table_cannot_price_is_refused_at_its_cell(folder, settings, given, place, message):
    assert message in problems(folder(SETTINGS | settings, **given))[place]


def test_a_location_that_is_missing_or_unused_is_warned_of(study):
    assert "holding every train" in " ".join(study(SETTINGS, **sheets("")).warnings)
    assert "location is not used" in " ".join(study(SETTINGS, **sheets(table=None)).warnings)
    assert not study(SETTINGS, **sheets()).warnings


def test_a_logs_restore_times_become_the_failure_modes_of_the_answers(folder, tmp_path):
    path, answers = folder(SETTINGS, **sheets(minutes="", mode="stop,,", table=None)), tmp_path / "answers.xlsx"
    log = write_csv(tmp_path / "log.csv", "cause,delay (min)\nPoints,10\nPoints,10")
    run(
        "calibrate",
        log,
        "--cause",
        "cause",
        "--delay",
        "delay (min)",
        "--hours",
        9,
        "--effect",
        "hold",
        "--into",
        answers,
    )
    for minutes in (1.0, 2000.0):  # the second table replaces the first
        row = {"location": "A > B", "effect": "hold", "restore_minutes": 10.0, "passenger_minutes": minutes}
        edit_answers(answers, {"Delay table": [row]})
    assert alloc.solve(alloc.read_study(path, answers=answers)).delay_hours == near(2)


def test_a_study_that_leans_on_a_formula_that_is_far_off_is_pointed_to_network():
    assert any(
        "more than 30% off" in each and "`railalloc network`" in each
        for each in alloc.read_study(DATA / "leis").warnings
    )


def test_a_shared_component_is_priced_once_at_each_of_its_parents_places(study):
    structure = """element,parent,gate,location,also_under
        Line,,,,\nTunnel,Line,OR,A > B,\nBranch,Line,OR,B > C,\nPoints,Tunnel,,,Branch\nRail,Branch,,,"""
    given = sheets() | {"structure": structure}
    given["catalog"] += "\nRail,A,1,1000,10"
    assert alloc.solve(study(SETTINGS, **given)).delay_hours == near(1 + 0.2 + 0.2)


def test_rows_between_which_the_interpolation_overshoots_are_questioned(study):
    table = "location,restore_minutes,passenger_minutes\nA > B,5,500\nA > B,60,6000"
    assert "Between 5 and 60 minutes" in study(SETTINGS, **sheets(table=table)).questions[0]


def test_the_line_prices_what_its_delay_table_lacks(folder):
    line = {"line": "station,run_minutes\nA,2\nB,2\nC,", "demand": "origin,destination,trips_per_hour\nA,C,600"}
    settings = SETTINGS | {"line_type": "two_way", "headway_minutes": 4, "vehicle_capacity": 200}
    closed = sheets("", mode="closure,,A > B")
    with_table, without = (
        alloc.read_study(folder(settings, **closed | line | {"delay_table": x})) for x in (TABLE, None)
    )
    assert alloc.solve(with_table).delay_hours == near(alloc.solve(without).delay_hours)
    assert "the Line's formula prices it" in " ".join(with_table.warnings)
    assert alloc.solve(
        alloc.read_study(folder(settings, **sheets("", mode="stop,,A > B"), **line))
    ).delay_hours == near(1)


def test_a_total_under_the_table_is_not_a_place(study):
    table = "location,restore_minutes,passenger_minutes\nA > B,10,1000\nB,10,200\nTotal,20,1200"
    assert alloc.solve(study(SETTINGS, **sheets("anywhere", table=table))).delay_hours == near(0.6)
