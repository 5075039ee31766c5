"""The workbench's work, without a browser."""

import json
import shlex
import time
import zipfile
from contextlib import chdir
from dataclasses import replace
from io import BytesIO

import openpyxl
import pytest
from conftest import DATA, ROOT, near, run_json, write_csv

import alloc
from alloc.app import downloads, jobs
from alloc.app.actions import item_key
from alloc.app.background_worker import BackgroundWorker
from alloc.app.comparisons import obstacles
from alloc.app.open_files import OpenFiles
from alloc.app.routes import create_app
from alloc.app.scenario import BAN, FIX, Rule, Scenario
from alloc.report import alerts


@pytest.fixture
def worker(folder, tmp_path):
    (tmp_path / "scratch").mkdir()
    worker = BackgroundWorker(OpenFiles(tmp_path / "scratch", folder(), [], None))
    yield worker
    worker.close()


def settled(worker):
    while worker.work_left:
        time.sleep(0.01)
    return worker.state


def drop(worker, name, text):
    with worker.lock:
        worker.uploads.take(worker.uploads.store(name, BytesIO(text.encode())), is_meant_as_bid=True)
        worker.files_changed()
    return settled(worker)


def send(worker, path, **form):
    client = create_app(worker, "token").test_client()
    return client.open(f"http://127.0.0.1:8000{path}?token=token", method="POST" if form else "GET", data=form)


def test_the_last_of_many_quick_changes_is_the_one_that_is_shown(worker):
    for budget in (90_000, 1, 60_000, 21_000):
        worker.set_scenario(Scenario({"budget": str(budget)}))
    assert settled(worker).plan.lcc == near(21_000)


def test_stopping_never_leaves_the_award_of_other_figures(worker):
    settled(worker)
    with worker.lock:
        worker.set_scenario(Scenario({"budget": "1"}))
        worker.stop()
    assert settled(worker).award is None


@pytest.mark.parametrize("limit", [{"budget": "1"}, {"min_service_reliability": "99.999%"}])
def test_the_nearest_value_that_is_shown_can_be_typed_back_in(worker, limit):
    worker.set_scenario(Scenario(limit))
    (obstacle,) = obstacles(settled(worker).award)
    worker.set_scenario(Scenario().changed({obstacle.setting: obstacle.nearest}))
    assert settled(worker).plan.status == "optimal"


@pytest.mark.parametrize(("action", "wins"), [(FIX, True), (BAN, False)])
def test_a_fixed_bidder_wins_its_lot_and_a_banned_one_does_not(action, wins, tmp_path):
    study, answers = alloc.read_study(DATA / "metro"), tmp_path / "answers.xlsx"
    for bidder in study.bidders["Stations"]:
        Scenario({"model": "im"}, (Rule(f"{action}_supplier", bidder, "Stations"),)).save_in(answers)
        plan = alloc.solve(alloc.read_study(DATA / "metro", answers=answers))
        assert ({each.lot: each.supplier for each in plan.lots}["Stations"] == bidder) == wins


def test_a_conflict_names_a_rule_as_the_user_set_it(worker):
    worker.set_scenario(Scenario({"budget": "21,500"}, rules=(Rule("fix_supplier", "Bolt"),)))
    assert [each.label for each in obstacles(settled(worker).award)] == ["Budget", "fix_supplier Bolt (Constraints!A2)"]


def test_a_workbook_of_the_users_own_is_never_taken_for_the_answers(worker):
    settled(worker)
    openpyxl.Workbook().save(worker.open_files.answers_file)
    before = worker.open_files.answers_file.read_bytes()
    with pytest.raises(alloc.InputError, match="not a workbook of answers"):
        worker.open_files.edit({"Headings": [{"heading": "Extra", "means": "ignore"}]})
    assert worker.open_files.answers_file.read_bytes() == before


def test_the_record_settles_a_tie_as_the_page_does(worker, tmp_path):
    for name in ("Zed.csv", "Abe.csv"):
        plan = drop(worker, name, "component,lcc,mtbf_hours\nDoors,900,3000").plan
    zipfile.ZipFile(BytesIO(downloads.prepare("record.zip", worker.open_files, worker.state).content)).extractall(
        tmp_path / "r"
    )
    with chdir(tmp_path / "r"):
        again = run_json("solve", *shlex.split((tmp_path / "r" / "command.txt").read_text())[2:])
    assert [each["supplier"] for each in again["selection"]] == [each.supplier for each in plan.selection]


def test_a_new_bid_never_competes_with_its_old_self_in_a_folder(worker, tmp_path):
    (tmp_path / "bids").mkdir()
    worker.open_files.bids = [
        write_csv(tmp_path / "bids" / "Cove.csv", "component,lcc,mtbf_hours\nDoors,900,3000").parent
    ]
    assert drop(worker, "cove.csv", "component,lcc,mtbf_hours\nDoors,1900,3000").plan.selection[0].lcc == 900
    send(worker, "/do/clash", item=item_key(worker.uploads.clashes[0]), choice="replace")
    assert [each.lcc for each in settled(worker).study.offers if each.supplier == "Cove"] == [1900]


def test_a_ban_does_not_lapse_when_a_rivals_bid_renames_the_offer(worker):
    drop(worker, "Zed.csv", "component,alternative,lcc,mtbf_hours\nDoors,Std,900,3000")
    worker.set_scenario(Scenario(rules=(Rule(BAN, "Doors: Std"),)))
    state = drop(worker, "Abe.csv", "component,alternative,lcc,mtbf_hours\nDoors,Std,990,3000")
    assert state.plan is None
    (notice,) = state.notices
    assert 'has no offer "Std"' in notice.message
    send(worker, "/do/take-back", item=item_key(notice.answers[0]))
    assert worker.open_files.count_own_offers(settled(worker).study) == 4


def test_the_papers_plan_replaces_an_award_that_was_stopped(worker, monkeypatch, tmp_path):
    state = settled(worker)
    monkeypatch.setattr(alloc, "write_report", lambda *_, **__: jobs.Report(tmp_path, tmp_path, state.plan, False))
    stopped = replace(state, award=state.award._replace(plan=replace(state.plan, status="stopped")))
    assert jobs.report(tmp_path, stopped, None)["award"].plan is state.plan


def test_a_button_that_is_pressed_twice_removes_only_its_own_bid(worker):
    for name in ("Abe.csv", "Zed.csv"):
        drop(worker, name, "component,lcc,mtbf_hours\nDoors,900,3000")
    for item in [item_key(worker.open_files.bids[0])] * 2:
        assert send(worker, "/do/remove-bid", item=item).status_code == 200
    assert [bid.name for bid in worker.open_files.bids] == ["Zed.csv"]


def test_headings_that_hide_the_cost_and_the_rate_are_asked_for_and_their_cells_can_be_settled(worker):
    state = drop(worker, "Cove.csv", "component,alternative,Wonga,Zuverl.,mttr_hours\nDoors,A,900,TBC,2")
    assert [each.heading.heading for each in state.notices if each.heading] == ["Wonga", "Zuverl."]
    send(worker, "/do/heading", file="Cove.csv", heading="Wonga", means="lcc")
    send(worker, "/do/heading", file="Cove.csv", heading="Zuverl.", means="mtbf_hours")
    ((figure,),) = {each.figures for each in settled(worker).notices}
    assert "Figure to use (hours)" in send(worker, "/state").json["regions"]["checks"]
    assert send(worker, "/do/adjust", figure=json.dumps(figure), value="soon", reason="Letter").status_code == 400
    send(worker, "/do/adjust", figure=json.dumps(figure), value="3,000", reason="Letter")
    assert settled(worker).plan.selection[0].supplier == "Cove"  # though Acme's offer is called A too


def test_a_hint_of_a_scale_is_asked_with_an_empty_unit_and_settled_by_one(worker):
    state = drop(worker, "Cove.csv", "Prices in cents\ncomponent,lcc,mtbf_hours\nDoors,90000,3000")
    (asked,) = [each.heading for each in state.notices if each.heading]
    assert (asked.heading, asked.unit) == ("lcc", "")
    send(worker, "/do/heading", file="Cove.csv", heading="lcc", means="lcc", unit="cents")
    assert settled(worker).study.offers_for["Doors"][-1].lcc == near(900)


def test_a_figure_is_settled_for_its_own_offer_where_the_offers_run_across(worker):
    state = drop(worker, "Cove.csv", "component,Doors,Signals\nalternative,X,Y\nlcc,900,TBC\nmtbf_hours,3000,800")
    assert [each.figures for each in state.notices] == [(("Signals: Y (Cove)", "Cove", "lcc", "TBC"),)]


def test_an_answer_that_cannot_be_read_is_not_kept(worker):
    refusal = send(worker, "/do/adjust", offer="Doors: A", column="lcc", value="#REF!", reason="Pasted")
    assert "life-cycle cost" in refusal.json["error"]
    assert not worker.open_files.answers_file.exists()


def test_any_adjustment_records_what_the_bid_said(worker):
    send(worker, "/do/adjust", offer="Doors: B", column="lcc", value="22,000", reason="=Letter")
    (answer,) = worker.open_files.answers
    assert (answer.cells["replaces"], answer.cells["reason"]) == ("4000 (no unit)", "=Letter")
    assert settled(worker).study.offers_for["Doors"][1].lcc == 22_000


def test_a_ban_follows_its_supplier_through_each_renaming(worker):
    drop(worker, "bid_Cove.csv", "component,lcc,mtbf_hours\nDoors,900,3000\nSignals,9000,3000")
    send(worker, "/do/rule", subject="Doors: bid_Cove", action="ban")
    send(worker, "/do/rename", written="bid_Cove", means="Cove")
    settled(worker)
    send(worker, "/do/rule", subject="Signals: Cove", action="ban")
    send(worker, "/do/rename", written="bid_Cove", means="Cove Ltd")
    state = settled(worker)
    assert ([each.supplier for each in state.plan.selection], state.notices) == (["Bolt", "Acme"], [])


def test_a_ban_on_an_offer_stays_with_its_supplier(worker):
    drop(worker, "Cove.csv", "component,alternative,lcc,mtbf_hours\nDoors,Std,900,3000")
    send(worker, "/do/rule", subject="Doors: Std (Cove)", action="ban")
    assert drop(worker, "Dyna.csv", "component,alternative,lcc,mtbf_hours\nDoors,Std,990,3000").plan.lcc == 20_990
    send(worker, "/do/remove-bid", item=item_key(worker.open_files.bids[0]))
    assert settled(worker).plan.lcc == 20_990


def test_an_answer_does_not_hold_for_the_same_number_in_another_unit(worker):
    drop(worker, "Cove.csv", "component,lcc,mtbf_hours\nDoors,9000,3000")
    send(worker, "/do/adjust", offer="Doors: Cove", column="lcc", value="900", reason="Letter")
    assert settled(worker).plan.lcc == 20_900
    assert drop(worker, "Cove.csv", "component,lcc (thousand),mtbf_hours\nDoors,9000,3000").plan.lcc == 24_000


def test_a_bad_upload_is_called_by_its_name_alone(worker):
    with pytest.raises(alloc.InputError, match=r"^Empty\.csv is not taken\. The file is empty"):
        drop(worker, "Empty.csv", "")


def test_a_record_of_the_last_release_opens_with_its_budget_its_ban_and_its_answer(worker):
    """The bid's TBC was settled at 900, Acme's signals were banned, and the budget was 60,000."""
    worker.open_record(ROOT / "tests" / "compatibility" / "2bbc9e3" / "record.zip")
    state = settled(worker)
    assert (state.plan.lcc, state.study.settings.budget, state.notices) == (55_900, 60_000, [])


def test_the_record_holds_only_the_files_that_are_read(worker, tmp_path):
    (tmp_path / "bids").mkdir()
    for name in ("Cove.csv", "~$Cove.xlsx", "Minutes.docx"):
        write_csv(tmp_path / "bids" / name, "component,lcc,mtbf_hours\nDoors,900,3000")
    worker.open_files.bids = [tmp_path / "bids"]
    record = zipfile.ZipFile(BytesIO(downloads.prepare("record.zip", worker.open_files, worker.state).content))
    assert [name for name in record.namelist() if name.startswith("bids")] == ["bids/1/Cove.csv"]


def test_nothing_is_handed_out_between_a_save_and_its_reading(worker):
    settled(worker)
    with worker.lock:
        write_csv(worker.open_files.study / "catalog.csv", "component,alternative,lcc,mtbf_hours\nDoors,Z,1,1")
        assert "being read again" in send(worker, "/file/record.zip").json["error"]


def test_strict_checks_ask_for_the_heading_that_may_hold_a_blank_figure(worker, folder):
    catalog = "component,alternative,lcc,mtbf_hours,mttr_hours,weight\nDoors,A,1000,900,2,1\nSignals,A,2000,900,2,1"
    worker.open_files.study = folder({"bid_checks": "strict", "max_weight": 9}, catalog=catalog)
    state = drop(worker, "Cove.csv", "component,lcc,mtbf_hours,Dauer,weight\nDoors,900,3000,2,1")
    assert state.study is None
    assert [each.heading.heading for each in state.notices if each.heading] == ["Dauer"]


def test_a_records_answers_are_taken_up_again_with_its_bans(worker):
    worker.set_scenario(Scenario(rules=(Rule("ban_supplier", "Bolt"),)))
    with zipfile.ZipFile(
        BytesIO(downloads.prepare("record.zip", worker.open_files, settled(worker)).content)
    ) as record:
        answers = record.read("answers.xlsx")
    worker.set_scenario(Scenario())
    assert settled(worker).plan.lcc == near(24_000)
    send(worker, "/do/upload", kind="bid", file=(BytesIO(answers), "answers.xlsx"))
    award = settled(worker).award
    assert award.plan.lcc == near(21_000)
    assert "the buyer has ruled out Bolt." in alerts.plan_alerts(award.plan, award.study)[0]


def test_a_figure_that_could_mean_two_things_is_refused():
    with pytest.raises(alloc.InputError, match="Write thousands as 4299"):
        Scenario().changed({"time_value": "4.299"})
