"""The workbench in Chromium."""

import shlex
import zipfile
from contextlib import chdir

import openpyxl
from conftest import DATA, near, run_json, write_csv
from support.workbench import downloaded, drag, settled

BID = """Equipment,Model,Price,Annual cost,Cost per repair,Life (years),Disposal,MTBSAF (h),MTTR (h),Restore (min)
Platform doors,<b>Glide</b>,500000,,800,25,20000,5000,2,3
Fire detection,Smart,200000,9000,500,15,6000,30000,2,
Station power,Twin,500000,15000,4000,30,15000,90000,6,
Tunnel ventilation,Fans,12000000,350000,13000,25,400000,9000,12,"""


def test_from_a_blank_start_to_the_boards_paper_and_the_same_result_on_the_command_line(served, page, tmp_path):
    page.goto(served())
    page.click("#start-example")
    assert "Award 5 lots" in settled(page)
    page.set_input_files("#upload-bid", write_csv(tmp_path / "Supplier G.csv", BID))
    page.wait_for_selector(".notice.problem")
    assert "MTBSAF (h)" in page.inner_text(".notice .cells .marked")
    page.click("#answer-0")
    assert "gives no yearly cost" in settled(page)
    assert "Questions to Supplier G.xlsx" in zipfile.ZipFile(downloaded(page, "#get-questions", tmp_path)).namelist()
    page.fill("#value-0", "21000")
    page.fill("#reason-0", "Letter of 3 May")
    page.click("#settle-0")
    assert "gives no yearly cost" not in settled(page)
    assert "<b>Glide</b>" in page.text_content("#offers")
    page.click("#pin")
    page.select_option("#subject", "Supplier C for Rolling stock")
    page.click("#ban")
    assert "Rolling stock: Supplier C →" in settled(page)
    page.fill("#budget", "500m")
    page.click("#solve")
    assert "Nearest that can be met" in settled(page)
    page.click("#use-budget")
    assert "Award 5 lots" in settled(page)
    page.fill("#budget", "600,000,000")
    page.click("#solve")
    settled(page)
    page.click("#pin")
    page.reload()
    assert "Budget 600,000,000; Ban Supplier C for Rolling stock" in settled(page)
    page.click("#write-report")
    page.wait_for_selector("#status :text('Sampling')")
    page.click("#stop")
    assert "the paper is incomplete" in settled(page)
    assert "Letter of 3 May" in downloaded(page, "#get-page", tmp_path).read_text(encoding="utf-8")
    assert "Catalog" in openpyxl.load_workbook(downloaded(page, "#get-form", tmp_path)).sheetnames
    costs = [
        row[6] for row in list(openpyxl.load_workbook(downloaded(page, "#get-workbook", tmp_path))["Plan"].values)[1:]
    ]
    with zipfile.ZipFile(downloaded(page, "#get-record", tmp_path)) as record:
        record.extractall(tmp_path / "record")
    with chdir(tmp_path / "record"):
        again = run_json("solve", *shlex.split((tmp_path / "record" / "command.txt").read_text())[2:])
    assert [each["lcc"] for each in again["selection"]] == near(costs)
    page.set_viewport_size({"width": 768, "height": 1024})
    assert page.evaluate("document.documentElement.scrollWidth") <= 768


def test_with_the_keyboard_alone(served, page):
    def tab_to(name):
        for _ in range(60):
            if page.evaluate("document.activeElement.id") == name:
                return
            page.keyboard.press("Tab")
        raise AssertionError(f"{name} cannot be reached")

    page.goto(served())
    settled(page)
    for name, keys in (
        ("start-starter", ""),
        ("budget", "190m"),
        ("subject", "Supplier A"),
        ("pin-name", "Mine"),
        ("write-report", ""),
    ):
        tab_to(name)
        page.keyboard.type(keys)
        if name == "subject":
            tab_to("ban")
        page.keyboard.press("Enter")
        settled(page)
    tab_to("get-page")
    assert "Budget 190,000,000; Ban Supplier A" in page.inner_text("#scenarios")


def test_bad_files_and_figures_get_plain_messages(served, page):
    page.goto(served())
    for name, content, words in (
        ("a.pdf", b"%PDF", "is not a workbook"),
        ("../../b.xlsx", b"PK\x03\x04", "It is damaged"),
    ):
        page.set_input_files("#upload-study", {"name": name, "mimeType": "text/plain", "buffer": content})
        page.wait_for_selector(f":text('{words}')")
    page.set_input_files("#upload-study", DATA / "taiwan.xlsx")
    page.fill("#min_service_reliability", "97")
    page.click("#solve")
    assert "% sign" in page.inner_text("#error:visible")


def test_a_study_on_disk_is_read_again_when_saved_and_keeps_its_answers_beside_it(served, page, folder):
    path = folder(catalog="component,alternative,lcc,mtbf_hours,Extra (EUR)\nDoors,A,1000,900,5\nSignals,A,2000,900,7")
    before = {file: file.read_bytes() for file in path.iterdir()}
    page.goto(served(path))
    page.select_option("#means-0", "ignore")
    page.click("#answer-0")
    assert "no problem or query" in settled(page)
    assert before == {file: file.read_bytes() for file in path.iterdir()}
    (path / "catalog.csv").write_text(before[path / "catalog.csv"].decode().replace("2000", "2500"))
    page.wait_for_selector("#headline:has-text('3,500')")
    assert "answers.xlsx are not used" in run_json("check", path)["warnings"][0]
    assert not run_json("check", path, "--answers", path.with_name(f"{path.name}.answers.xlsx"))["warnings"]


def test_a_dropped_bid_is_sent_again_when_saved_and_a_refused_figure_is_settled_in_place(
    served, page, folder, tmp_path
):
    bid = write_csv(tmp_path / "Cove.csv", "component,lcc,mtbf_hours\nDoors,TBC,5000")
    page.goto(served(folder()))
    settled(page)
    drag(page, bid)
    assert page.inner_text(".cells .marked") == "TBC"
    page.fill("#value-0", "900")
    page.fill("#reason-0", "By telephone")
    page.click("#settle-0")
    assert "Cove" in settled(page).partition("The award")[2]
    page.click("#pin")
    write_csv(bid, "component,lcc,mtbf_hours\nDoors,TBC,200")
    page.wait_for_selector("#changes :text('Doors: Cove →')")
    assert "Changed since" in settled(page)
    page.on("dialog", lambda dialog: dialog.accept())
    page.click("#start-again")
    assert "Open the example" in settled(page)
