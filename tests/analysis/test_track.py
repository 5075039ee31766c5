"""Failures in service, held against each supplier's promise."""

import datetime

import pytest
from conftest import near, run, run_json, write_csv

import alloc


@pytest.fixture
def track(folder, tmp_path):
    """Gives the command for a log. In 5,000 hours, a year, Acme promises 5 failures of the doors and 10 of signals."""

    def command(*rows, hours=5000):
        plan = write_csv(tmp_path / "plan.csv", "component,alternative\nDoors,A\nSignals,A")
        log = write_csv(tmp_path / "log.csv", "\n".join(rows))
        return "track", folder({"damages_per_failure": 100}), log, "--plan", plan, "--hours", hours

    return command


def failures(found):
    return [each["failures"] for each in found["components"]]


@pytest.mark.parametrize(("count", "verdict"), [(1, "met"), (2, "undecided"), (8, "undecided"), (9, "missed")])
def test_a_verdict_at_its_poisson_edges(track, count, verdict):
    """With a mean of 5: P(≤1) = 4.0%, P(≤2) = 12.5%, P(≥8) = 13.3% and P(≥9) = 6.8%."""
    doors, signals = run_json(*track("component", *["Doors"] * count))["components"]
    assert doors["verdict"] == verdict
    assert (doors["expected_failures"], doors["damages"]) == near((5, 100 * max(0, count - 5)))
    assert (signals["verdict"], signals["mtbf_low"]) == ("met", near(5000 / 2.302585, 1e-6))


def test_a_review_with_codes_dates_and_charges_gives_evidence_for_the_next_tender(track, folder, tmp_path):
    in_june = [f"2024-06-{day},D1,yes,1" for day in range(10, 20)]
    rows = ["2024-01-05,D1,yes,4", "2024-01-09,D2,no,9", *in_june, "2024-06-20,P,yes,2"]
    codes = write_csv(tmp_path / "codes.csv", "code,name\nD*,Doors\nP,Passenger")
    found = run_json(*track("date,component,chargeable,delay_minutes", *rows), "--map", codes, "--out", tmp_path)
    assert [found["components"][0][key] for key in ("failures", "other_failures", "delay_minutes")] == [11, 1, 14]
    assert [each["failures"] for each in found["months"]] == [1, 0, 0, 0, 0, 10]
    assert found["suppliers"][0]["damages"] == near(600)
    assert "Passenger (1)" in found["warnings"][0]
    assert "Failures are rising" in (tmp_path / "review.html").read_text("utf-8")
    heading, *evidence = (tmp_path / "evidence.csv").read_text("utf-8-sig").splitlines()
    study = alloc.read_study(folder(catalog="\n".join([f"{heading},lcc", *(f"{row},1" for row in evidence)])))
    assert study.unit_rate(study.offers[0]) == near(11.5 / 5000)


def test_a_steady_log_that_starts_late_in_a_month_has_no_trend(track):
    days = [datetime.date(2024, 1, 28) + datetime.timedelta(days=number // 4) for number in range(600)]
    found = run_json(*track("Failed on,component", *(f"{day:%d/%m/%Y},Doors" for day in days), hours=2100))
    assert (found["trend"], [each[:27] for each in found["warnings"]]) == ("steady", ["The log never names Signals"])


@pytest.mark.parametrize(
    ("rows", "counted"),
    [
        (["component,delay_minutes", "Doors,2", "Doors,3", "Doors,1", "Signals,6"], [3, 1]),
        (["component,chargeable,delay_minutes", "Doors,yes,2", "Signals,,"], [1, 1]),
        (["component,failures", "Doors,40", "Signals,3", "Total,43"], [40, 3]),
    ],
)
def test_no_failure_of_a_component_is_taken_for_a_total_or_a_note(track, rows, counted):
    assert failures(run_json(*track(*rows))) == counted


def test_a_components_own_name_is_no_code(track, tmp_path):
    codes = write_csv(tmp_path / "codes.csv", "code,name\nD*,Signals")
    assert failures(run_json(*track("component", "Doors", "D1"), "--map", codes)) == [1, 1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["component", "Doors", "Signal"], "Did you mean"),
        (["component", "Doors", "Line"], "is a group"),
        (["component,chargeable", "Doors,maybe"], "yes or no"),
    ],
)
def test_a_log_that_would_flatter_a_supplier_is_refused(track, rows, words):
    assert words in run(*track(*rows), status=2).stderr


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["date,component"], "no failure at all"),
        (["component,Relevant?", "Doors,N"], '--chargeable "Relevant?"'),
        (["date,component", "2021-01-01,Doors", "2024-01-01,Doors"], "too few hours"),
        (["date,component", *["2024-01-09,Doors"] * 10], "not the sum over its units"),
        (["date,component", "03/01/2024,Doors", "05/02/2024,Doors"], "may come first"),
    ],
)
def test_a_verdict_that_rests_on_a_doubt_is_warned_of(track, rows, words):
    assert words in run_json(*track(*rows))["warnings"][0]


def test_the_promise_covers_running_units_and_mixed_copies_give_no_evidence(folder, tmp_path):
    structure = """
        element,parent,gate,quantity,units,standby,mixing,delay_per_failure
        Line,,OR,,,,,1
        Doors,Line,,8
        Pump,Line,,,2,cold
        Fan,Line,,,2,,yes
        Trains,Line"""
    offers = [f"{name},A,1,1000,2" for name in ("Doors", "Pump", "Fan", "Trains")]
    catalog = "\n".join(["component,alternative,lcc,mtbf_hours,mttr_hours", *offers, "Fan,B,1,500,2"])
    fleet = "component,operating,spares,retrieval_share,retrieval_hours,clear_hours\nTrains,10,2,0.1,0.5,0.2"
    rows = "component,alternative,units,spares\nDoors,A\nPump,A,2\nFan,A,1\nFan,B,1\nTrains,A,,2"
    study = folder(structure=structure, catalog=catalog, fleet=fleet)
    log = write_csv(tmp_path / "log.csv", "component\nFan")
    plan = write_csv(tmp_path / "plan.csv", rows)
    found = run_json("track", study, log, "--plan", plan, "--hours", 1000, "--out", tmp_path / "evidence.csv")
    assert [each["expected_failures"] for each in found["components"]] == near([8, 1, 1 + 2, 10])
    assert "Fan" not in (tmp_path / "evidence.csv").read_text("utf-8")


def test_dates_as_they_are_exported(track):
    dates = ["3-Jan-26", '"Feb 5, 2026"', "20260304", "46120", "2026-05-01T10:00:00"]
    found = run_json(*track("date,component", *(f"{each},Doors" for each in dates)))
    assert [(each["month"], each["failures"]) for each in found["months"]] == [(f"2026-0{n}", 1) for n in range(1, 6)]
