"""Demonstration tests, and promises tracked."""

import random

import pytest
from conftest import DATA, SMALL, near, run, run_json, write_csv

import alloc


@pytest.mark.parametrize(
    ("ratio", "duration", "accept", "risks"), [(1.5, 21.5, 17, (0.1974, 0.1965)), (3, 4.3, 2, (0.175, 0.197))]
)
def test_the_true_risks_of_mil_hdbk_781(ratio, duration, accept, risks):
    found = run_json("demonstrate", "--mtbf", 100, "--ratio", ratio, "--duration", 100 * duration, "--accept", accept)
    assert (found["producer_risk"], found["consumer_risk"]) == pytest.approx(risks, abs=5e-4)


def test_the_shortest_plans_and_their_days():
    assert [round(alloc.demonstrate(mtbf=1000, accept=n).duration_hours, 1) for n in (0, 2)] == [2302.6, 5322.3]
    found = alloc.demonstrate(mdbf=1e5, ratio=3, producer_risk=0.2, consumer_risk=0.2, units=10, per_day=400)
    assert (found.accept_failures, found.duration_km, found.days) == (
        2,
        near(427_903, 1e-5),
        near(427_903 / 4000, 1e-5),
    )


@pytest.mark.parametrize(("ratio", "risk"), [(2, 0.1), (3, 0.2), (1.5, 0.2)])
def test_a_sequential_plans_risks_and_length_equal_a_simulation(ratio, risk):
    plan, rng = (
        alloc.demonstrate(mtbf=1, ratio=ratio, producer_risk=risk, consumer_risk=risk, sequential=True),
        random.Random(1),
    )

    def trial(mean):
        now = 0
        for own, following in zip(plan.boundaries, plan.boundaries[1:], strict=False):
            if (now := now + rng.expovariate(1 / mean)) >= own.accept_from:
                return True, own.accept_from
            if now <= (following.reject_until or 0):
                return False, now

    at_least, at_design = ([trial(mean) for _ in range(40_000)] for mean in (1, ratio))
    assert sum(passed for passed, _ in at_least) / 40_000 == pytest.approx(plan.consumer_risk, abs=0.007)
    assert sum(not passed for passed, _ in at_design) / 40_000 == pytest.approx(plan.producer_risk, abs=0.007)
    assert sum(length for _, length in at_design) / 40_000 == near(plan.expected_exposure, 0.01)


@pytest.mark.parametrize(
    ("failures", "hours", "verdict"), [(2, 5400, "accept"), (1, 5000, "continue"), (3, 100, "reject")]
)
def test_the_verdict_so_far(tmp_path, failures, hours, verdict):
    arguments = [
        "--mtbf",
        1000,
        "--accept",
        2,
        "--failures",
        failures,
        "--hours",
        hours,
        "--plot",
        tmp_path / "test.png",
    ]
    assert run_json("demonstrate", *arguments, status=3 if verdict == "reject" else 0)["verdict"] == verdict


@pytest.fixture
def review(folder, tmp_path):
    """In 5,000 hours, Acme promises 5 failures of the doors and 10 of the signals."""

    def arguments(log):
        plan = write_csv(tmp_path / "plan.csv", "component,alternative\nDoors,A\nSignals,A")
        return (
            "track",
            folder({"damages_per_failure": 100}),
            write_csv(tmp_path / "log.csv", log),
            "--plan",
            plan,
            "--hours",
            5000,
        )

    return arguments


@pytest.mark.parametrize(("count", "verdict"), [(1, "met"), (2, "undecided"), (8, "undecided"), (9, "missed")])
def test_a_verdict_at_its_poisson_edges(review, count, verdict):
    """With a mean of 5: P(≤1) = 4.0%, P(≤2) = 12.5%, P(≥8) = 13.3% and P(≥9) = 6.8%."""
    doors, signals = run_json(*review("component\n" + "Doors\n" * count))["components"]
    assert (doors["verdict"], doors["expected_failures"], doors["damages"]) == (
        verdict,
        near(5),
        near(100 * max(0, count - 5)),
    )
    assert (signals["verdict"], signals["mtbf_low"]) == ("met", near(5000 / 2.302585, 1e-6))


def test_a_review_with_codes_dates_and_charges_gives_evidence_for_the_next_tender(review, folder, tmp_path):
    rows = [
        "2024-01-05,D1,yes,4",
        "2024-01-09,D2,no,9",
        *(f"2024-06-{day},D1,yes,1" for day in range(10, 20)),
        "2024-06-20,P,yes,2",
    ]
    codes = write_csv(tmp_path / "codes.csv", "code,name\nD*,Doors\nP,Passenger")
    found = run_json(
        *review("\n".join(["date,component,chargeable,delay_minutes", *rows])), "--map", codes, "--out", tmp_path
    )
    assert [found["components"][0][key] for key in ("failures", "other_failures", "delay_minutes")] == [11, 1, 14]
    assert ([each["failures"] for each in found["months"]], found["trend"]) == ([1, 0, 0, 0, 0, 10], "rising")
    assert (found["suppliers"][0]["damages"], "Passenger (1)" in found["warnings"][0]) == (near(600), True)
    heading, *evidence = (tmp_path / "evidence.csv").read_text("utf-8-sig").splitlines()
    study = alloc.read_study(folder(catalog="\n".join([f"{heading},lcc", *(f"{row},1" for row in evidence)])))
    assert (study.unit_rate(study.offers[0]), "rising" in (tmp_path / "review.html").read_text("utf-8")) == (
        near(11.5 / 5000),
        True,
    )


@pytest.mark.parametrize(
    ("log", "words"), [("component\nDoors\nSignal", "Did you mean"), ("component,chargeable\nDoors,maybe", "yes or no")]
)
def test_a_log_that_would_flatter_a_supplier_is_refused(review, log, words):
    assert words in run(*review(log), status=2).stderr


def test_with_no_limit_there_is_nothing_to_judge_by(folder, tmp_path):
    sheets = {path.stem: path.read_text(encoding="utf-8") for path in (DATA / "leis").iterdir()}
    settings = dict(
        line.split(",", 1) for line in sheets.pop("settings").splitlines()[3:] if not line.startswith("max_")
    )
    path = folder(base=SMALL | sheets | {"settings": settings})
    log = write_csv(tmp_path / "log.csv", "restore_minutes\n" + "240\n" * 60)
    assert "nothing to judge" in run("monitor", path, log, "--hours", 500).stdout
    assert (run_json("monitor", path, log, "--hours", 500)["compliant"], run_json("delay", path)["compliant"]) == (
        None,
        None,
    )
