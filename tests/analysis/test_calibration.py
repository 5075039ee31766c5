import math

import pytest
from conftest import near, run_json, shared, write_csv

import alloc


def test_calibrate_gives_rates_intervals_and_delays_that_paste_into_a_study(tmp_path, folder):
    log = write_csv(tmp_path / "log.csv", "Incidents\nDate,Code,Min Delay\nx,EU1,4\nx,eu2,0\nx,EU1,8\nx,PU,30\nx,ZZ,1")
    codes = write_csv(tmp_path / "codes.csv", ",,,,\nCode,Subsystem,,Old code,Subsystem\nEU*,Doors,,PU,Signals")
    arguments = ["calibrate", log, "--cause", "code", "--delay", "min delay", "--map", codes]
    result = run_json(*arguments, "--hours", 1000, "--out", tmp_path / "rates.csv")
    signals, doors, other = result["causes"]
    assert (doors["failure_rate"], doors["train_delay_minutes"], doors["spread_minutes"], other["component"]) == (
        near(0.003),
        4,
        4,
        "ZZ",
    )
    assert (doors["rate_low"], doors["rate_high"], signals["rate_low"]) == near(
        (0.6187e-3, 8.7673e-3, -math.log(0.975) / 1000), 1e-4
    )
    assert run_json(*arguments, "--km", 10, "--min-delay", 5)["incidents"] == 2
    heading, *rows = (tmp_path / "rates.csv").read_text(encoding="utf-8-sig").splitlines()
    assert "failure_rate_per_hour" in heading
    pasted = "\n".join([f"{heading},alternative,lcc", *(f"{row},Today,1" for row in rows[:2])])
    assert alloc.solve(alloc.read_study(folder(catalog=pasted))).failure_rate == near(0.004)


@pytest.mark.parametrize(
    ("name", "rows", "minutes", "doors"),
    [("October 2019", 1497, 3516, (15, 81)), ("data-2018", 20_737, 48_278, (251, 1253))],
)
def test_the_ttc_logs_read_as_published(name, rows, minutes, doors):
    arguments = [
        "calibrate",
        shared(f"public-data/ttc/ttc-subway-delay-{name}.xlsx"),
        "--cause",
        "Code",
        "--delay",
        "Min Delay",
        "--hours",
        600,
    ]
    result = run_json(*arguments)
    assert (result["incidents"], result["total_minutes"]) == (rows, minutes)
    assert (
        next((each["incidents"], each["total_minutes"]) for each in result["causes"] if each["component"] == "EUDO")
        == doors
    )
    if rows < 2000:
        assert rows - sum(each["incidents_with_delay"] for each in result["causes"]) == 979
        named = run_json(*arguments, "--map", shared("public-data/ttc/ttc-subway-delay-codes.xlsx"))
        assert any(
            each["component"].startswith("Door Problems") and each["incidents"] >= 15 for each in named["causes"]
        )


def test_calibrate_heeds_the_unit_in_the_heading_and_a_cause_that_starts_with_total(tmp_path):
    log = write_csv(tmp_path / "log.csv", "Cause,Delay (s)\nTotal power loss,90\nDoors,2 min\nTotal,210")
    result = run_json("calibrate", log, "--cause", "Cause", "--delay", "Delay (s)", "--hours", 10)
    assert (result["incidents"], result["total_minutes"]) == (2, 3.5)
