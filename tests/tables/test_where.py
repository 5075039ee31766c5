import pytest
from conftest import DATA, near, run, run_json, write_csv

import alloc

ORDERS = """
    Asset,Reason,Line,Delay (min),Repair hours
    Doors,Failure,1,2,1
    Doors,Failure,2,6,3
    Doors,Overhaul,1,30,9
    Signals,Failure,1,11,2
    Signals,Inspection,2,1,1
    Total,,,50,16"""


@pytest.fixture
def orders(tmp_path):
    return write_csv(tmp_path / "orders.csv", ORDERS)


def calibrated(path, **more):
    return alloc.calibrate(path, cause="Asset", delay="Delay (min)", hours=100, **more)


def test_a_column_that_marks_the_failures_is_asked_about_until_it_is_used(orders):
    assert (
        'says "Failure" in only 3. To count only those, add --where "Reason=Failure".' in calibrated(orders).warnings[0]
    )
    found = calibrated(orders, where="reason=FAILURE")
    assert (found.incidents, found.total_minutes, found.warnings) == (3, 19, ())


def test_a_column_of_yes_and_no_that_is_headed_as_a_failure_is_asked_about(tmp_path):
    log = write_csv(tmp_path / "log.csv", "Asset,Delay (min),Is failure\nDoors,1,yes\nDoors,3,no\nDoors,7,no")
    assert '--where "Is failure=yes"' in calibrated(log).warnings[0]


def test_values_of_one_column_are_alternatives_and_columns_must_all_match(orders):
    assert calibrated(orders, where=["Reason=Failure", "Reason=Overhaul", "Line=1.0"]).total_minutes == 43


@pytest.mark.parametrize(
    ("where", "message"),
    [("Reason=Failed", "has: failure (3), overhaul (1)"), ("Cause=x", "names no column"), ("Reason", "COLUMN=VALUE")],
)
def test_a_condition_that_cannot_hold_is_refused(orders, where, message):
    assert message in run("calibrate", orders, "--cause", "Asset", "--hours", 1, "--where", where, status=2).output


def test_the_restore_time_is_the_delay_unless_it_has_a_column(orders):
    for restore, mean, spread in ((None, 4, 8**0.5), ("Repair hours", 120, 60 * 2**0.5)):
        doors = calibrated(orders, where="Reason=Failure", restore=restore).causes[1]
        assert (doors.restore_minutes, doors.restore_spread_minutes) == near((mean, spread))
        assert (doors.restore_cv, doors.train_delay_minutes) == near((spread / mean, 4))


def test_track_counts_only_the_matching_rows(folder, orders):
    found = run_json("track", folder(), orders, "--hours", 100, "--cause", "Asset", "--where", "Reason=Failure")
    assert [each["failures"] for each in found["components"]] == [2, 1]


def test_monitor_scores_only_the_matching_rows(tmp_path):
    both = write_csv(tmp_path / "both.csv", "restore_minutes,kind\n10,Failure\nnot timed,Drill\n50,Drill")
    one = write_csv(tmp_path / "one.csv", "restore_minutes\n10")
    filtered = run_json("monitor", DATA / "metro.xlsx", both, "--hours", 5000, "--where", "kind=Failure")
    assert filtered["scores"] == run_json("monitor", DATA / "metro.xlsx", one, "--hours", 5000)["scores"]


def test_a_value_that_only_looks_like_the_wanted_one_is_asked_about(tmp_path):
    reasons = ("Failure", "Failure.", "Failures", "Faliure", "No failure", "Overhaul")
    log = write_csv(tmp_path / "log.csv", [["Asset", "Delay (min)", "Reason"], *(["Doors", 5, x] for x in reasons)])
    fitted = alloc.fit(log, age="Delay (min)", failed="Reason=Failure")
    for found in (calibrated(log, where="Reason=Failure"), fitted):
        assert ": failure. (1), failures (1), faliure (1)." in " ".join(found.warnings)
    assert "look like" not in " ".join(calibrated(log, where="Reason=Overhaul").warnings)
