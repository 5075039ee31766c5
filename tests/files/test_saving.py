"""No file is replaced but an earlier result of the same kind."""

import os
import stat
import sys

import openpyxl
import pytest
from conftest import run, write_csv

import alloc
from alloc import cli


def workbook(path, title, rows):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("command", ["check", "solve"])
def test_answers_a_bid_a_form_and_another_studys_sheet_are_kept(folder, tmp_path, command):
    study, other = folder(), folder()
    run("bid-form", study, "--out", tmp_path / "form.xlsx")
    kept = [
        workbook(tmp_path / "s.answers.xlsx", "Adjustments", [["offer", "column", "value", "reason"]]),
        workbook(tmp_path / "Beta.xlsx", "Offers", [["Item", "Price"], ["Doors", 5]]),
        tmp_path / "form.xlsx",
        other / "catalog.csv",
    ]
    for path in kept:
        before = path.read_bytes()
        assert "Cannot write" in run(command, study, "--out", path, status=2).stderr
        assert path.read_bytes() == before


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_an_earlier_result_is_replaced_and_keeps_its_permissions(folder, tmp_path, name):
    path = tmp_path / name
    run("solve", folder(), "--out", path)
    path.chmod(0o600)
    before = path.read_bytes()
    run("solve", folder({"time_value": 0}), "--out", path)
    assert path.read_bytes() != before
    assert sys.platform == "win32" or stat.S_IMODE(path.stat().st_mode) == 0o600
    path.chmod(0o400)
    assert "read-only" in run("solve", folder(), "--out", path, status=2).stderr


def test_an_unusable_name_is_refused_before_the_work(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(alloc, "solve", lambda *_, **__: pytest.fail("The study was solved first."))
    blocker = write_csv(tmp_path / "file", "x")
    for out in (blocker / "plan.xlsx", tmp_path / "plan.docx"):
        assert "Cannot write" in run("solve", folder(), "--out", out, status=2).stderr


def test_on_windows_a_star_is_a_pattern_and_square_brackets_are_not(tmp_path, monkeypatch):
    for name in ("Bid [1].xlsx", "Bid 1.xlsx"):
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["railalloc", "Bid [1].xlsx", "Bid [1]*", os.curdir, "*.xlsx"])
    monkeypatch.setattr(sys, "platform", "win32")
    assert cli._arguments() == ["Bid [1].xlsx", "Bid [1].xlsx", os.curdir, "Bid 1.xlsx", "Bid [1].xlsx"]
