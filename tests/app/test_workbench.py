"""The workbench in Chromium. RAILALLOC_APP_PYTHON names another environment to serve it from, such as the wheel's."""

import http.client
import json
import os
import shlex
import subprocess
import sys
import zipfile
from contextlib import chdir
from urllib.parse import urlsplit

import openpyxl
import pytest
from conftest import DATA, near, run_json, write_csv

BID = """Equipment,Model,Price,Annual cost,Cost per repair,Life (years),Disposal,MTBSAF (h),MTTR (h),Restore (min)
Platform doors,<b>Glide</b>,500000,,800,25,20000,5000,2,3
Fire detection,Smart,200000,9000,500,15,6000,30000,2,
Station power,Twin,500000,15000,4000,30,15000,90000,6,
Tunnel ventilation,Fans,12000000,350000,13000,25,400000,9000,12,"""


@pytest.fixture
def served(tmp_path):
    processes, scratch = [], tmp_path / "scratch"
    scratch.mkdir()

    def start(*arguments):
        command = [
            os.environ.get("RAILALLOC_APP_PYTHON", sys.executable),
            "-m",
            "alloc",
            "app",
            "--no-browser",
            *arguments,
        ]
        processes.append(
            subprocess.Popen(
                command, stdout=subprocess.PIPE, text=True, cwd=tmp_path, env=os.environ | {"TMPDIR": str(scratch)}
            )
        )
        return processes[-1].stdout.readline().strip()

    yield start
    for process in processes:
        process.terminate()
        process.communicate(timeout=20)
    assert sys.platform == "win32" or not list(scratch.iterdir())


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.set_default_timeout(90_000)
    page.on("pageerror", faults.append)
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    yield page
    assert not faults


def settled(page):
    page.wait_for_selector("body[data-busy=false]")
    return page.inner_text("main")


def downloaded(page, link, folder):
    with page.expect_download() as download:
        page.click(link)
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


def test_from_a_blank_start_to_the_boards_paper_and_the_same_result_on_the_command_line(served, page, tmp_path):
    page.goto(served())
    page.click("#start-example")
    assert "Award 5 lots" in settled(page)
    page.set_input_files("#upload-bid", write_csv(tmp_path / "Supplier G.csv", BID))
    page.wait_for_selector(".notice.problem")
    assert "MTBSAF (h)" in page.inner_text(".notice .cells .marked")
    page.click("#answer-0")
    page.wait_for_selector(".tag.decides")
    assert "To Supplier G" in openpyxl.load_workbook(downloaded(page, "#get-questions", tmp_path)).sheetnames
    page.fill("#value-0", "21000")
    page.fill("#reason-0", "Letter of 3 May")
    page.click("#settle-0")
    assert "no problem or query" in settled(page)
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
        ("ban", ""),
        ("pin-name", "Mine"),
        ("write-report", ""),
    ):
        tab_to(name)
        page.keyboard.type(keys)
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
    assert not run_json("check", path, "--answers", path.with_name(f"{path.name}.answers.xlsx"))["warnings"]


def test_only_the_browser_with_the_token_is_answered(served):
    address = urlsplit(served())

    def response(path, method="GET", **headers):
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=20)
        connection.request(method, path, headers=headers)
        return connection.getresponse()

    first = response(f"/?{address.query}")
    cookie = first.getheader("Set-Cookie").partition(";")[0]
    assert (address.hostname, first.status, "default-src 'none'" in first.getheader("Content-Security-Policy")) == (
        "127.0.0.1",
        200,
        True,
    )
    assert "regions" in json.load(response("/state", Cookie=cookie))
    refused = [
        *(response(path) for path in ("/", "/state", "/static/app.js", "/?token=wrong")),
        response("/state", Cookie=cookie, Host="example.test"),
        response("/do/stop", "POST", Cookie=cookie, Origin="http://127.0.0.1:1"),
        response("/file/..%2Fanswers.xlsx", Cookie=cookie),
        response("/do/upload", "POST", Cookie=cookie, **{"Content-Length": str(10**9)}),
    ]
    assert [each.status for each in refused] == [403] * 6 + [404, 413]
