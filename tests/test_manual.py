"""The manual's commands and snippets run, its tables are current, and the published cases print what they claim."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from conftest import DATA, ROOT, run, run_json

import alloc
from scripts.refresh import ABOUT, with_tables

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:console|python)")], ids=lambda page: page.name
)
def test_the_commands_and_snippets_of_a_page_run(page, tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ railalloc (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            status = re.search(r"# exit (\d)", command)
            printed = " ".join(
                run(*shlex.split(command, comments=True), status=int(status[1]) if status else 0).output.split()
            )
            printed = printed.replace(os.sep, "/")
            assert all(" ".join(line.split()) in printed for line in shown.splitlines() if line != "..."), printed
    exec("\n".join(blocks(page, "python")), {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_tables_match_the_specification_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert with_tables(text) == text, "run `make refresh`"
    assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#:]+)[)#]", text))


@pytest.mark.parametrize("name", ABOUT)
def test_each_example_workbook_holds_what_its_csv_source_does(name):
    book, source = alloc.read_study(DATA / f"{name}.xlsx"), alloc.read_study(DATA / name)
    assert (book.settings, book.elements, book.offers, book.line, len(book.warnings)) == (
        source.settings,
        source.elements,
        source.offers,
        source.line,
        len(source.warnings),
    )
    assert all("`railalloc network`" in each for each in book.warnings)
    assert run_json("solve", DATA / f"{name}.xlsx")["total_cost"] == run_json("solve", DATA / name)["total_cost"]


@pytest.mark.parametrize(
    ("case", "lines"),
    [
        (
            "lai",
            [
                "Total, LCC (billion NTD) 99.95 99.96",
                "about 60,000 60,973.7",
                "about 110,000 109,646",
                "NOT reproduced",
            ],
        ),
        ("singh", ["9 or fewer, probability 0.0542823 0.0542823", "P(10, 2, 2) 0.940792 0.94084"]),
        ("li", ["1 of 2 5,150 5,150", "2.1 times too low"]),
        (
            "leis",
            ["D, passenger-headways 51 51", "0.0327 0.0444408", "Verdict passes FAILS", "Delay penalty 4,238 4,581.33"],
        ),
        ("toye", ["0.5 hours 0.952 0.95"]),
    ],
)
def test_a_published_case_prints_the_source_beside_ours(case, lines, tmp_path):
    result = subprocess.run(
        [sys.executable, ROOT / "cases" / f"{case}.py"], capture_output=True, text=True, cwd=tmp_path, check=True
    )
    assert [line for line in lines if line not in " ".join(result.stdout.split())] == []
