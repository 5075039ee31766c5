"""In Chromium: an old answer never decides a new bid, and nothing that the buyer has decided is lost."""

import os
import shlex
import subprocess
import sys
import time
import zipfile
from contextlib import chdir
from pathlib import Path

import pytest
from conftest import DATA, SMALL, run, run_json, write_csv
from support.workbench import answer, downloaded, drag, drop, settled

RENEWAL = DATA / "riverton"
"""An invented study and four invented bids, each laid out in its supplier's own way."""
HEAD = "component,alternative,lcc,mtbf_hours"


@pytest.fixture
def bid(tmp_path):
    def write(name, rows, head=HEAD):
        folder = tmp_path / f"mail{len(list(tmp_path.glob('mail*')))}"
        folder.mkdir()
        return write_csv(folder / name, f"{head}\n{rows}" if rows else [])

    return write


@pytest.fixture
def small(served, page, folder):
    """The page with SMALL open from disk, in which Bolt wins the doors and Acme the signals."""
    page.goto(served(folder()))
    settled(page)
    return page


def winners(page):
    settled(page)
    return page.text_content("#offers")


def ban(page, subject):
    page.select_option("#subject", subject)
    page.click("#ban")
    settled(page)


def carry_on(page, tmp_path):
    record = downloaded(page, "#get-record", tmp_path)
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#start-again")
    return drop(page, record, kind="study")


def test_the_four_unedited_bids_reach_the_award_of_the_command_line(served, page, tmp_path):
    page.goto(served())
    drop(page, RENEWAL / "study.xlsx", kind="study")
    drop(page, *sorted((RENEWAL / "bids").iterdir()))
    page.click("#rename-1")
    settled(page)
    answer(page, "DCU", means="Door control unit")
    answer(page, "exchange_rate_USD", value="0.92")
    answer(page, "included", value="0", reason="In the price of the door operator")
    for supplier in ("Brandt", "Corvus", "Daito"):
        answer(page, f"{supplier} gives no service life", value="20", reason="As Alder's")
    text = answer(page, "rate by distance", value="152,570")
    assert "Award 4 lots" in text
    assert "Your answers (8)" in text
    assert "4% discount" not in answer(page, "4% discount", value="4")
    answer(page, "safety case", term="one_off_cost", lots="Train detection", value="450,000")
    assert "bid_Brandt" not in page.inner_text("#award") + page.inner_text("#controls")
    page.click("#answers summary")
    page.fill("#search-answers", "life daito")
    assert page.locator("#answer-rows tbody tr:visible").count() == 1
    zipfile.ZipFile(downloaded(page, "#get-record", tmp_path)).extractall(tmp_path / "record")
    with chdir(tmp_path / "record"):
        arguments = shlex.split(Path("command.txt").read_text())[2:]
        again, checked = run_json("solve", *arguments), run("check", *arguments).stdout
    assert [each["supplier"] for each in again["lots"]] == page.locator(".lots td.supplier").all_inner_texts()[:4]
    assert "lot_discount of 4% from bid_Corvus" in checked


def test_a_final_bids_figures_count_though_the_first_bids_blanks_were_settled(served, page):
    page.goto(served())
    page.click("#start-example")
    drop(page, DATA / "bids" / "Supplier F.csv")
    answer(page, "gives no yearly cost", reason="None, says its letter")
    stations = page.locator(".lots tr", has_text="Stations")
    assert "Supplier F" in stations.inner_text()
    assert "no longer has the yearly cost" in drop(page, DATA / "final-bids" / "Supplier F.csv")
    assert "Supplier A" in stations.inner_text()


def test_a_price_typed_over_a_settled_tbc_counts(served, page, folder):
    study = folder(catalog=SMALL["catalog"].replace("4000", "TBC"))
    page.goto(served(study))
    settled(page)
    assert "22,000" in answer(page, "TBC", value="2,000", reason="By telephone")
    write_csv(study / "catalog.csv", SMALL["catalog"].replace("4000", "3000"))
    page.wait_for_selector("#headline:has-text('23,000')")


def test_a_price_far_off_stands_when_only_a_reason_is_given(small, bid):
    drop(small, bid("Cove.csv", "Doors,C,90000,9000"))
    assert "no problem or query" in answer(small, "far from its rivals", reason="Confirmed by letter")
    assert "Cove" not in winners(small)


def test_a_ban_outlasts_a_refused_bid_a_record_and_a_revised_bid(small, bid, tmp_path):
    drop(small, bid("Cove.csv", "Doors,C,900,9000"))
    assert "Cove" in winners(small)
    ban(small, "Cove")
    drop(small, bid("Dyna.csv", "Doors,D,TBC,900"))
    carry_on(small, tmp_path)
    answer(small, "TBC", value="5000", reason="Letter")
    assert "Cove" not in winners(small)
    assert "Ban Cove" in drop(small, bid("Cove.csv", "Doors,New model,800,9000"))
    assert "Cove" not in winners(small)


def test_the_budget_the_floor_and_the_pins_come_back_with_the_record(small, served, tmp_path):
    small.click("#pin")
    small.fill("#budget", "22,000")
    small.fill("#min_service_reliability", "90%")
    small.click("#solve")
    assert "21,000" in settled(small)
    small.click("#pin")
    settled(small)
    before = small.inner_text("#headline"), small.inner_text(".pins")
    carry_on(small, tmp_path)
    assert (small.inner_text("#headline"), small.inner_text(".pins")) == before
    small.goto(served(tmp_path / "record.zip"))
    settled(small)
    assert (small.inner_text("#headline"), small.inner_text(".pins")) == before


def test_a_pin_comes_back_as_it_was_though_the_bids_have_changed_since(small, bid, tmp_path):
    small.click("#pin")
    settled(small)
    drop(small, bid("Cove.csv", "Doors,C,900,9000"))
    small.click("#pin")
    settled(small)
    before = small.inner_text(".pins")
    assert "Changed since" in before and "As now" in before
    for _ in range(2):
        carry_on(small, tmp_path)
        assert small.inner_text(".pins") == before


def test_a_pin_that_was_saved_without_its_files_is_solved_with_the_records_own(small, served, tmp_path):
    small.click("#pin")
    settled(small)
    before = small.inner_text(".pins")
    with (
        zipfile.ZipFile(downloaded(small, "#get-record", tmp_path)) as new,
        zipfile.ZipFile(tmp_path / "old.zip", "w") as old,
    ):
        for name in (each for each in new.namelist() if not each.startswith("pins/")):
            old.writestr(name, new.read(name))
    small.goto(served(tmp_path / "old.zip"))
    settled(small)
    assert small.inner_text(".pins") == before


def test_a_numbered_copy_is_asked_about_and_replaces_the_bid(small, bid):
    drop(small, bid("Cove.csv", "Doors,C,900,9000"))
    assert "replace the bid in “Cove.csv”?" in drop(small, bid("Cove (1).csv", "Doors,C,9900,1000"))
    small.click("#replace-0")
    assert "Cove" not in winners(small)
    assert small.locator("[data-bid]").count() == 1


def test_two_suppliers_forms_of_one_name_are_both_kept_and_an_empty_file_is_refused(small, bid):
    drop(small, bid("bid-form.csv", "Doors,C,900,9000"))
    drop(small, bid("bid-form.csv", "Signals,D,9000,2500"))
    answer_in = small.locator(".clash")
    answer_in.locator("[name=supplier]").fill("Dyna")
    small.click("#both-0")
    before = winners(small)
    assert "bid-form" in before
    assert "Dyna" in before
    drop(small, bid("Dyna.csv", ""))
    assert "The file is empty" in small.inner_text("#error")
    assert winners(small) == before


def test_a_replaced_bid_can_be_put_back(small, bid):
    drop(small, bid("Cove.csv", "Doors,C,900,9000"))
    drop(small, bid("Cove.csv", "Doors,C,9900,1000"))
    assert "Cove" not in winners(small)
    small.click("#discard-0")
    assert "Cove" in winners(small)


def test_only_a_study_replaces_the_study_and_only_when_the_user_says_so(small, bid):
    before = winners(small)
    assert "od.csv: a trip table" in drop(small, bid("od.csv", "A,B,5", "origin,destination,trips"), kind="study")
    drop(small, bid("s.csv", ""), kind="study")
    assert "empty" in small.inner_text("#error")
    assert "will then no longer be read" in drop(small, DATA / "taiwan.xlsx", kind="study")
    small.click("#discard-0")
    assert winners(small) == before
    assert "read again whenever Excel saves it" in settled(small)


def test_removing_a_bid_that_has_answers_leaves_an_award(small, bid):
    drop(small, bid("Cove.csv", "Doors,C,TBC,9000"))
    answer(small, "TBC", value="900", reason="Letter")
    ban(small, "Doors: C (Cove)")
    small.click("#remove-bid-0")
    assert "Bolt" in winners(small)
    answer(small, "no longer has")
    assert "no problem or query" in answer(small, "not among the bids")


@pytest.mark.parametrize("order", [1, -1])
def test_two_headings_are_answered_as_a_record_in_either_order(small, bid, order):
    drop(small, bid("Cove.csv", "Doors,C,900,3,90000", "component,alternative,lcc,Pannen,Betriebszeit"))
    for heading, means in [("Pannen", "observed_failures"), ("Betriebszeit", "observed_hours")][::order]:
        answer(small, f"“{heading}” means", means=means)
    assert "Cove" in winners(small)


def test_a_dropped_file_whose_name_the_server_changes_is_still_watched(small, bid):
    file = bid("~Cove .csv", "Doors,C,900,9000")
    drag(small, file)
    small.wait_for_selector("[data-bid='Cove.csv']")
    assert "Cove" in winners(small)
    write_csv(file, f"{HEAD}\nDoors,C,9900,1000")
    small.wait_for_selector("#changes :text('Doors: C → B')")


def test_start_again_asks_first(small):
    small.once("dialog", lambda dialog: dialog.dismiss())
    small.click("#start-again")
    assert "Bolt" in winners(small)


def test_a_killed_workbench_leaves_no_upload_behind(tmp_path):
    """The folder of a workbench that a power cut ended is removed too."""
    left = tmp_path / "railalloc-uploads-old"
    left.mkdir()
    os.utime(write_csv(left / "in-use", []), (0, 0))
    command = [sys.executable, "-m", "alloc", "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"TMPDIR": str(tmp_path)}) as process:
        process.stdout.readline()
        (folder,) = tmp_path.iterdir()
        process.kill()
    assert folder != left
    for _ in range(200):
        if folder.exists():
            time.sleep(0.1)
    assert not folder.exists()
