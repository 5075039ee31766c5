import csv
import gc
import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import alloc
from alloc.cli import railalloc

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"


def pytest_collection_finish():
    """Keeps the garbage collector from walking every module and collected test again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


def shared(relative):
    """A reference file or public data set that is kept outside the project."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is not here; it is not part of the project")
    return path


def as_rows(sheet):
    """From CSV text, a list of dicts or a list of rows."""
    if isinstance(sheet, str):
        return list(csv.reader(line.strip() for line in sheet.strip().splitlines()))
    if isinstance(sheet, dict):
        return [["setting", "value"], *map(list, sheet.items())]
    if sheet and isinstance(sheet[0], dict):
        headings = list(dict.fromkeys(key for row in sheet for key in row))
        return [headings, *([row.get(key) for key in headings] for row in sheet)]
    return sheet


def write_csv(path, sheet):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(as_rows(sheet))
    return path


SMALL = {
    "settings": {"operating_hours_per_year": 5000, "trains_online": 10, "horizon_years": 10, "time_value": 100},
    "structure": """
        element,parent,gate,delay_per_failure
        Line,,OR,2
        Doors,Line,,
        Signals,Line,,4""",
    "catalog": """
        component,alternative,supplier,lcc,mtbf_hours
        Doors,A,Acme,1000,1000
        Doors,B,Bolt,4000,2000
        Signals,A,Acme,20000,500
        Signals,B,Bolt,55000,2500""",
}
"""Delays are 10 and 5 for the doors and 40 and 8 for the signals, and an hour a year is worth 1,000. IM takes B, A."""

SIX = {
    "structure": "element,parent,delay_per_failure\nLine,,1\n" + "\n".join(f"{name},Line," for name in "XYZ"),
    "catalog": "component,alternative,supplier,lcc,mtbf_hours\n"
    + "\n".join(f"{name},A,P,10,100\n{name},B,Q,30,500" for name in "XYZ"),
}


@pytest.fixture
def folder(tmp_path):
    """Writes SMALL as a CSV folder, with these sheets replaced and these settings added."""
    numbers = itertools.count()

    def write(settings=None, base=SMALL, **sheets):
        path = tmp_path / f"study{next(numbers)}"
        path.mkdir()
        merged = {**base, **sheets, "settings": {**base.get("settings", {}), **(settings or {})}}
        for name, sheet in merged.items():
            if sheet:
                write_csv(path / f"{name}.csv", sheet)
        return path

    return write


@pytest.fixture
def study(folder):
    return lambda settings=None, **sheets: alloc.read_study(folder(settings, **sheets))


@pytest.fixture
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not found and not os.environ.get("RAILALLOC_NEED_BROWSER"):
        pytest.skip("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=found, args=["--disable-background-networking", "--disable-component-update"]
        )


def run(*arguments, status=0):
    result = CliRunner().invoke(railalloc, [str(each) for each in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def run_json(*arguments, status=0):
    return json.loads(run(*arguments, "--json", status=status).stdout)


def problems(path, **options):
    with pytest.raises(alloc.InputError) as caught:
        alloc.read_study(path, **options)
    found = {}
    for problem in caught.value.problems:
        found[problem.place] = found.get(problem.place, "") + problem.message
    return found


def chosen(plan):
    return "".join(each.alternative for each in plan.selection)


def near(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.fixture
def served(tmp_path):
    """Starts the workbench and gives its address. It must leave no temporary file.

    RAILALLOC_APP_PYTHON names another environment to serve it from, such as the wheel's.
    """
    python, processes, scratch = os.environ.get("RAILALLOC_APP_PYTHON", sys.executable), [], tmp_path / "scratch"
    scratch.mkdir()

    def start(*arguments, launcher=()):
        command = [*launcher, python, "-m", "alloc", "app", "--no-browser", *arguments]
        environment = os.environ | {"TMPDIR": str(scratch)}
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path, env=environment))
        return processes[-1].stdout.readline().strip()

    yield start
    for process in processes:
        process.terminate()
        process.communicate(timeout=20)
    assert sys.platform == "win32" or not list(scratch.iterdir())


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.set_default_timeout(30_000)
    page.on("pageerror", faults.append)
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    yield page
    assert not faults
