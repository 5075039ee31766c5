"""The running workbench and the files on disk: saves as Excel makes them, and a folder that cannot be written."""

import json
import os
import shutil
import sys
import time
import urllib.error
import urllib.parse
import urllib.request

import openpyxl
import pytest
from conftest import SMALL, as_rows


def write_study(path, price="4000"):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, sheet in SMALL.items():
        cells = book.create_sheet(name)
        for row in as_rows(sheet):
            cells.append([price if cell == "4000" else cell for cell in row])
    book.save(path)
    return path


def ask(address, path="/state", **form):
    url = address.replace("/?", f"{path}?")
    try:
        with urllib.request.urlopen(url, urllib.parse.urlencode(form).encode() or None, timeout=60) as response:
            return json.load(response)
    except urllib.error.HTTPError as refusal:
        return json.load(refusal)


def page_text(address):
    while (state := ask(address))["busy"]:
        time.sleep(0.05)
    return " ".join(state["regions"].values())


def test_a_save_as_excel_makes_it_is_read_and_its_working_files_are_not(served, tmp_path):
    study, bids = write_study(tmp_path / "study.xlsx"), tmp_path / "bids"
    bids.mkdir()
    (bids / "Cove.csv").write_text("component,lcc,mtbf_hours\nDoors,9000,1000")
    address = served(study, "--catalog", bids)
    for lock in (tmp_path / "~$study.xlsx", bids / "~$Cove.xlsx"):
        lock.write_bytes(b"\x05Owner" + bytes(159))
    assert "24,000" in page_text(address)
    draft = write_study(tmp_path / "A1B2C3D4", price="3000")
    study.rename(tmp_path / "E5F6A7B8.tmp")
    assert "24,000" not in page_text(address)  # for a moment there is no study, and so no award
    draft.rename(study)
    (tmp_path / "E5F6A7B8.tmp").unlink()
    text = page_text(address)
    assert ("23,000" in text, "~$" in text, "problem<" in text) == (True, False, False)
    os.replace(write_study(tmp_path / "draft", price="2000"), study)
    assert "22,000" in page_text(address)


@pytest.mark.skipif(sys.platform == "win32", reason="a folder's permissions are not set by chmod there")
def test_a_study_in_a_folder_that_cannot_be_written_still_takes_answers(served, tmp_path):
    is_root = os.geteuid() == 0
    if is_root and not shutil.which("setpriv"):
        pytest.skip("root may write anywhere, and setpriv is not here to take that right away")
    folder = tmp_path / "archive"
    folder.mkdir()
    study = write_study(folder / "study.xlsx")
    folder.chmod(0o555)
    address = served(study, launcher=["setpriv", "--bounding-set=-dac_override"] * is_root)
    assert "folder cannot be written" in page_text(address)
    assert "error" not in ask(address, "/do/solve", budget="21000")
    assert "21,000" in page_text(address)
    assert list(folder.iterdir()) == [study]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses to replace a file that is open")
def test_answers_that_excel_holds_open_are_not_lost(served, tmp_path):
    address = served(write_study(tmp_path / "study.xlsx"))
    page_text(address)
    ask(address, "/do/solve", budget="21000")
    page_text(address)
    with (tmp_path / "study.answers.xlsx").open("rb"):
        assert "open in another program" in ask(address, "/do/solve", budget="90000")["error"]
    assert 'value="21,000"' in page_text(address)
