"""In Chromium: a renewal from its files to the warranty review, and the optional steps on the example."""

import shlex
import zipfile
from contextlib import chdir
from pathlib import Path

import pytest
from conftest import DATA, near, run_json, write_csv
from support.workbench import RIVERTON_YEARS, downloaded, drop, renew_riverton, settled, take_step


def offered(page):
    return page.locator("[name=step]").evaluate_all("fields => fields.map((each) => each.value)")


@pytest.mark.xdist_group("network")
def test_a_renewal_from_its_files_to_the_warranty_review(served, page, tmp_path):
    page.set_default_timeout(180_000)
    page.goto(served())
    text = renew_riverton(page)
    assert "At the expected failure rates, it is proved" in text
    assert "Award 4 lots" in text
    assert page.locator("#programme-chart").evaluate(
        "async (each) => { await each.decode(); return each.naturalWidth; }"
    )
    for step, field, wrong in (
        ("programme", "year Traction converters", "2033"),
        ("places", "location Point motor", "Markt"),
    ):
        right = page.input_value(f"[name='{field}']")
        assert "Nothing was saved" in take_step(page, step, is_refused=True, **{field: wrong})
        assert (page.input_value(f"[name='{field}']"), page.is_visible("#proof")) == (wrong, True)
        take_step(page, step, **{field: right})
    take_step(page, "letters")
    assert len(zipfile.ZipFile(downloaded(page, "#get-letters", tmp_path)).namelist()) == 4
    assert "By supplier" in take_step(page, "warranty", hours="6935")
    assert "Point motor" in downloaded(page, "#get-review", tmp_path).read_text(encoding="utf-8")
    page.click("#write-report")
    settled(page)
    paper = downloaded(page, "#get-page", tmp_path).read_text(encoding="utf-8")
    assert all(x in paper for x in ("Where the delay arises", "may be far too high", "Years that it can still run"))
    record, winners = downloaded(page, "#get-record", tmp_path), page.locator(".lots td.supplier").all_inner_texts()
    zipfile.ZipFile(record).extractall(tmp_path / "record")
    with chdir(tmp_path / "record"):
        again = run_json("solve", *shlex.split(Path("command.txt").read_text())[2:])
    assert [(each["supplier"], str(each["install_year"])) for each in again["lots"]] == [
        (winner, RIVERTON_YEARS[each["lot"]]) for winner, each in zip(winners, again["lots"], strict=True)
    ]
    paid = [each["capital_cost"] for each in again["years"]]
    assert all(sum(paid[:count]) <= 7e6 * count for count in (1, 2, 3))
    assert sum(paid) == near(again["capital_cost"])
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#start-again")
    assert ": a warranty log" in drop(page, record, kind="study")
    assert page.locator(".lots td.supplier").all_inner_texts() == winners
    assert page.input_value("#register [name=life_left]") == "4"
    assert "own records give for 20 components are kept" in take_step(page, "register")


def test_the_example_shows_only_its_own_steps_and_compares_a_later_round(served, page, tmp_path):
    page.goto(served())
    page.click("#start-example")
    settled(page)
    assert offered(page) == ["network", "beliefs", "programme", "scores", "letters"]
    assert page.locator("details.step[open]").count() == 0
    scored = run_json("score", DATA / "metro.xlsx", "--price-weight", "90%")
    take_step(page, "scores", price_weight="90%")
    assert page.locator("#scores td.supplier").all_inner_texts()[:5] == [each["supplier"] for each in scored["lots"]]
    take_step(page, "scores", **{"mark Track: Supplier D": "1"})
    assert "\t1.00\t" in page.locator("#scores tr", has_text="Track").filter(has_text="Supplier D").last.inner_text()
    drop(page, DATA / "bids" / "Supplier F.csv")
    drop(page, DATA / "final-bids" / "Supplier F.csv")
    assert "offers changed, and the award" in take_step(page, "rounds")
    assert "What is “notes.csv”?" in drop(page, write_csv(tmp_path / "notes.csv", "a,b\nc,d"), kind="study")
    page.click("#say-kind-0")
    assert "notes.csv" not in settled(page)
    assert "What is “incidents.csv”?" in drop(page, DATA / "incidents.csv")


def test_a_register_alone_becomes_a_study_that_is_given_targets(served, page):
    page.goto(served())
    assert "waiting for a study" in drop(page, DATA / "assets.csv", kind="study")
    assert "3 components and 0 offers" in take_step(page, "register", trains="3")
    assert "min_mtbf_hours" in take_step(page, "targets", is_refused=True)
