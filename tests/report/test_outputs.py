"""Outputs lose nothing, and a failure to write is a plain message."""

import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from conftest import DATA, problems, run

from alloc.report import terminal
from alloc.report.saving import save_tables
from alloc.report.tables.table import Table

only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, limits and names of any bytes")


def test_text_too_long_for_a_cell_goes_on_in_the_next_columns(tmp_path):
    text = "; ".join(f"Component {number}: offer 🚆" for number in range(4000))
    table = Table.of("Plans", [("plan", "Plan"), ("lcc", "LCC", "money")], [{"plan": text, "lcc": 5}, {"plan": "A"}])
    save_tables(tmp_path / "plans.xlsx", [table], [])
    _, (*pieces, lcc), short = openpyxl.load_workbook(tmp_path / "plans.xlsx").active.values
    assert ("".join(pieces), lcc, short[0]) == (text, 5, "A")
    assert max(len(piece.encode("utf-16-le")) for piece in pieces) <= 2 * 32_767


@pytest.mark.parametrize("width", [10, 24, 40, 60])
def test_a_narrow_terminal_never_breaks_a_figure(monkeypatch, capsys, width):
    monkeypatch.setattr(terminal, "PIPED_WIDTH", width)
    fields = [("name", "Component"), ("offer", "Offer"), ("lcc", "Life-cycle cost", "money"), ("rate", "Rate", "rate")]
    row = {"name": "Interlocking_north", "offer": "Duplicated", "lcc": 123_456_789_012, "rate": 1.5e-5}
    terminal.print_results([Table.of("Plan", fields, [row]), "It costs 123,456,789,012 in all."])
    printed = capsys.readouterr().out
    assert (printed.count("123,456,789,012"), "1.500e-05" in printed) == (2, True)


@only_on_linux
@pytest.mark.parametrize("arguments", [["init", "out.xlsx"], ["solve", DATA / "taiwan", "--out", "out.xlsx"]])
def test_a_full_disk_is_a_plain_message_and_leaves_no_file(tmp_path, arguments):
    limited = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (2000, 2000)); import alloc.cli; alloc.cli.main()"
    done = subprocess.run(
        [sys.executable, "-B", "-c", limited, *arguments], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, "Cannot write out.xlsx" in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert not list(tmp_path.iterdir())


@only_on_linux
def test_standard_output_on_a_full_disk_is_a_plain_message():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "alloc", "solve", DATA / "taiwan", "--json"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (2, "Cannot write the result: No space left on device.")


@only_on_linux
def test_file_names_that_are_not_utf_8(folder, tmp_path):
    name = os.fsdecode(b"M\xfcller")
    study = folder().rename(tmp_path / name)
    (bid := tmp_path / f"{name}.csv").write_text("component,lcc,mtbf_hours,remark\nDoors,5,5000,x\n")
    run("report", study, "--catalog", bid, "--out", tmp_path / f"{name} report", "--workers", 1)
    assert "M\ufffdller.csv" in (tmp_path / f"{name} report" / "report.html").read_text(encoding="utf-8")
    run("check", study, "--catalog", bid, "--out", tmp_path / f"{name} check.csv")


def test_nested_quantities_that_overflow_are_refused(folder):
    nested = "".join(f"G{level},G{level - 1},,9000000\n" for level in range(1, 60))
    structure = f"element,parent,delay_per_failure,quantity\nG0,,1,\n{nested}Doors,G59,,\nSignals,G0,,"
    assert "quantit" in "".join(problems(folder(structure=structure)).values())
