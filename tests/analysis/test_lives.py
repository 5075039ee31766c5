import math

import openpyxl
import pytest
from conftest import near, run, run_json, shared, write_csv

import alloc

DATED = {"installed": "In", "removed": "Out", "since": "2020-01-01", "until": "2020-01-31", "hours_per_year": 365.25}
"""A unit runs one hour a day, so an age is a count of days."""
ORDERS = """
    Asset,In,Out,Reason
    Doors,2019-12-22,2020-01-06,Failure
    Doors,2020-01-06,,
    Doors,2020-01-01,2020-01-21,Failure
    Doors,2020-01-01,2020-01-26,Failure
    Doors,2020-01-01,2020-01-11,Overhaul
    Doors,2020-01-03,2020-02-20,Failure
    Doors,2019-01-01,2019-06-01,Failure
    Signals,2020-01-01,,"""
AS_AGES = "age,entry,failed\n15,10,1\n25,0,0\n20,0,1\n25,0,1\n10,0,0\n28,0,0"


@pytest.mark.parametrize(
    ("file", "flags", "shape", "scale"),
    [
        ("bearing_cage", "--age hours --failed failure", 2.035319, 11_792.2),
        ("shock_absorbers", "--age km --failed event=Failure", 3.160470, 27_718.7),
        ("power_transformers", "--age time --entry entry --failed event", 3.46597, 81.443),
        ("mil_hdbk_189_growth", "--age hours --failed failure --repaired", 0.716339, 0.453842 ** (-1 / 0.716339)),
        ("locomotive_controls", "--age kilomiles --failed event --count count", 2.331253, 183.399),
        ("valve_seats", "--age time --failed status --unit id", 1.399579, 553.643),
    ],
)
def test_the_published_fits_are_reproduced(file, flags, shape, scale):
    (found,) = run_json("fit", shared(f"public-data/life/{file}.csv"), *flags.split())["fits"]
    assert (found["shape"], found["scale"]) == near((shape, scale), 1e-5)
    if file == "bearing_cage":
        assert (round(found["shape_low"], 3), round(found["shape_high"], 3), found["wears_out"]) == (0.971, 3.58, None)


def test_dates_give_the_ages_within_the_period_of_the_record(tmp_path):
    dated = alloc.fit(write_csv(tmp_path / "a.csv", ORDERS), **DATED, failed="Reason=Failure", by="Asset")
    (aged,) = alloc.fit(write_csv(tmp_path / "b.csv", AS_AGES), age="age", entry="entry", failed="failed").fits
    doors, signals = dated.fits
    assert (doors.failures, doors.exposure, doors.shape, doors.scale) == near((3, 113, aged.shape, aged.scale))
    assert (signals.failures, signals.exposure, signals.shape) == (0, near(30), None)
    assert 'a.csv a!A9: "Signals" has no failure in row 9, so no life can be fitted.' in dated.warnings
    assert "a!B8: The row lies outside the period" in dated.warnings[0]


def test_a_repaired_unit_runs_on_to_the_end_of_the_record(tmp_path):
    rows = "Car,In,Out\n" + "\n".join(f"7,2020-01-01,2020-01-{day}" for day in (11, 21, 26))
    (found,) = alloc.fit(write_csv(tmp_path / "a.csv", rows), **DATED, unit="Car").fits
    assert (found.exposure, found.shape) == near((30, 3 / sum(math.log(30 / age) for age in (10, 20, 25))))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Doors,2020-01-09,2020-01-02,Failure", "a!C3 The removal is before the installation."),
        ("Doors,2020-13-45,,", 'a!B3 "In" is "2020-13-45". Enter a date'),
        ("Doors,2020-01-02,soon,", 'a!C3 "Out" is "soon". Enter a date'),
        ("Doors,,2020-01-02,", 'a!B3 "In" is blank.'),
        ("Doors,2020-01-02,,Failure", "a!C3 The row is a failure, but has no date of removal."),
        ("Doors,01/02/2020,,", "a!B3 The day or the month may come first."),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, message):
    path = write_csv(tmp_path / "a.csv", f"Asset,In,Out,Reason\nDoors,2020-01-01,2020-01-05,Failure\n{row}")
    printed = run("fit", path, "--installed", "In", "--removed", "Out", "--failed", "Reason=Failure", status=2).output
    assert message in " ".join(printed.split())


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("age,f\n5,0\n6,0", "--failed f", "There is no failure in rows 2, 3"),
        ("age,f\n5,Mode1", "--failed f", "neither yes nor no"),
        ("age,f\n5,Failed", "--failed f=Failure", "It has: failed (1)"),
        ("age,censored\n5,1", "--failed censored", "may mark the units that have not failed"),
        ("age,e\n5,9", "--entry e", "less than the age of entry"),
        ("age\n0", "", "A failure at age 0"),
        ("age\n-3", "", "a!A2"),
        ("hours\n5", "", 'No sheet has the columns "age"'),
        ("age\n5", "--since 2020-01-01", "Give the ages as --age"),
    ],
)
def test_life_data_that_cannot_be_fitted_is_refused(tmp_path, rows, flags, message):
    assert message in run("fit", write_csv(tmp_path / "a.csv", rows), "--age", "age", *flags.split(), status=2).output


def test_the_usual_ways_to_bias_a_fit_are_warned_of(tmp_path):
    orders = write_csv(tmp_path / "a.csv", ORDERS.replace("2019-01-01,2019-06-01", "2010-01-01,2020-01-02"))
    warned = " ".join(alloc.fit(orders, installed="In", removed="Out").warnings)
    assert all(each in warned for each in ('--failed "Reason=Failure"', "give --since", "--until is not", "8,760"))
    only_failures = alloc.fit(orders, installed="In", removed="Out", where="Reason=Failure")
    assert "Every row is a failure" in only_failures.warnings[-1]


@pytest.mark.parametrize(
    ("ages", "wears_out", "words"),
    [
        ([90, 95, 100, 105, 110], True, "it wears out"),
        ([0.001, 0.1, 3, 200, 9000, 1e6], False, "it does not wear out"),
        ([10, 50, 100, 300], None, "do not show that it wears out"),
        ([10, 50], None, "Only a rate is given"),
    ],
)
def test_the_words_on_wear_follow_the_bounds(tmp_path, ages, wears_out, words):
    path = write_csv(tmp_path / "a.csv", [["hours"], *([age] for age in ages)])
    assert alloc.fit(path, age="hours").fits[0].wears_out is wears_out
    assert words in " ".join(run("fit", path, "--age", "hours").output.split())


def test_into_gives_the_study_todays_equipment_and_the_plot_is_drawn(tmp_path, folder):
    lives = write_csv(tmp_path / "a.csv", "part,hours\nDoors,90\nDoors,95\nDoors,100\nDoors,115")
    answers, plot = tmp_path / "answers.xlsx", tmp_path / "plot.svg"
    for _ in range(2):
        run("fit", lives, "--age", "hours", "--by", "part", "--into", answers, "--plot", plot)
    assert len(list(openpyxl.load_workbook(answers)["Catalog"].values)) == 2
    study = alloc.read_study(folder(), answers=answers)
    today = study.existing["Doors"]
    assert (study.unit_rate(today), today.observed_failures, today.observed_hours) == near((0.01, 4, 400))
    assert (today.weibull_shape > 5, len(study.offers), study.queries) == (True, 4, ())
    assert "95% bounds" in plot.read_text(encoding="utf-8")
    assert "needs --by" in run("fit", lives, "--age", "hours", "--into", answers, status=2).output
    write_csv(lives, "part,hours\nDoors,100\nDoors,300")
    run("fit", lives, "--age", "hours", "--by", "part", "--into", answers)
    today = alloc.read_study(folder(), answers=answers).existing["Doors"]
    assert (today.observed_failures, today.weibull_shape) == (2, alloc.read_study(folder()).offers[0].weibull_shape)


@pytest.mark.parametrize(
    ("since", "until", "flag"), [("2012-01-01", "2021-12-31", "--since"), ("2021-01-01", "2031-12-31", "--until")]
)
def test_a_period_that_is_far_longer_than_its_removals_is_questioned(tmp_path, since, until, flag):
    rows = [["in", "out"], *(["2010-01-01", f"2021-{month:02}-{day}"] for month in range(1, 13) for day in (10, 20))]
    options = {"installed": "in", "removed": "out", "hours_per_year": 5000}
    assert f"Check {flag}" in " ".join(
        alloc.fit(write_csv(tmp_path / "a.csv", rows), since=since, until=until, **options).warnings
    )
    assert "Check" not in " ".join(
        alloc.fit(tmp_path / "a.csv", since="2021-01-01", until="2021-12-31", **options).warnings
    )
