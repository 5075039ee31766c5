import hashlib
import itertools
import json
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from conftest import DATA, near, run, run_json
from random_equipment import RandomEquipment
from random_lots import RandomLots

import alloc
from benchmarks.catalog import catalog_sheets, write_folder

pytestmark = pytest.mark.xdist_group("report")  # so that the example's report is written once
METRO = DATA / "metro.xlsx"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    run("report", METRO, "--out", folder, "--samples", 50)
    return folder


def test_the_page_holds_every_section_and_what_it_rests_on(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    assert re.findall(r'<section id="(\w+)"', page) == [
        "front",
        "plan",
        "checks",
        "scores",
        "structure",
        "models",
        "reasons",
        "evidence",
        "risk",
        "passengers",
        "assumptions",
    ]
    assert all(
        words in page
        for words in (
            hashlib.sha256(METRO.read_bytes()).hexdigest(),
            "highspy",
            "daily rider",
            "Residual value",
            "MSysRM",
        )
    )
    assert not re.search(r"https?://", page)


def test_the_workbook_has_numbers_native_charts_and_a_plan_that_evaluate_reads(report):
    book, solved = openpyxl.load_workbook(report / "report.xlsx"), run_json("solve", METRO)
    cost = book["Plan"]["G2"]
    assert (book["Plan"]["G1"].value, cost.value, cost.number_format) == (
        "Life-cycle cost (EUR)",
        near(solved["selection"][0]["lcc"]),
        "#,##0",
    )
    assert [len(book[name]._charts) for name in ("Front", "Subsystems", "Time value")] == [1, 2, 1]
    assert run_json("evaluate", METRO, "--plan", report / "report.xlsx")["selection"] == solved["selection"]


def test_a_table_alone_on_its_sheet_has_its_headings_on_every_printed_page(report):
    book = openpyxl.load_workbook(report / "report.xlsx")
    repeated = [book[name].print_title_rows for name in ("Plan", "Losers", "Assumptions")]
    assert repeated == ["$1:$1", "$2:$2", None]


def test_the_first_screen_has_the_award_and_no_jargon(report):
    top = (report / "report.html").read_text(encoding="utf-8").partition("<header")[2].partition("<nav")[0]
    words, plan = re.sub(r"<svg.*?</svg>|<[^>]+>", " ", top, flags=re.DOTALL), run_json("solve", METRO)
    assert all(each["lot"] in words and each["supplier"] in words for each in plan["lots"])
    assert all(each in words for each in ("Contract price", "Runner-up", "MTBF", "A safer plan", "Approved by"))
    assert not re.search(r"\b(IM|MCM|MSerRM|MSysRM)\b|\w_\w|![A-Z]\d|\de-\d", words)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_recalculates_the_cost_formulas_to_our_figure(report, folder, tmp_path):
    stated = "component,alternative,lcc,capital_cost,life_years,mtbf_hours\nDoors,A,900,400,3,500\nSignals,A,,70,4,500"
    studies = {"lump sums": folder(base=RandomLots(3).sheets()), "stated": folder(catalog=stated)}
    studies |= {f"equipment {seed}": folder(base=RandomEquipment(seed).sheets()) for seed in (0, 1)}
    books = {"metro": (report / "report.xlsx", run_json("solve", METRO)["lcc"])}
    for name, path in studies.items():
        written = alloc.write_report(alloc.read_study(path), tmp_path / name, samples=0)
        books[name] = written.xlsx, written.plan.lcc
    for name, (path, _) in books.items():
        openpyxl.load_workbook(path).save(tmp_path / f"{name}.xlsx")  # this drops the stored results
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved"]
    subprocess.run([*command, *tmp_path.glob("*.xlsx")], check=True, capture_output=True)
    for name, (_, lcc) in books.items():
        sheet = openpyxl.load_workbook(tmp_path / "saved" / f"{name}.xlsx", data_only=True)["Cost build-up"]
        row = next(row for row in sheet.values if row[0] == "Life-cycle cost")
        assert [cell for cell in row[1:] if cell is not None] == [near(lcc)]


def test_a_model_without_its_limit_is_left_out_with_the_reason_and_lai_rules_carry_their_caveat(study, tmp_path):
    page = alloc.write_report(study({"rules": "lai"}), tmp_path)[0].read_text(encoding="utf-8")
    assert all(
        words in page
        for words in ("MSerRM. Left out: budget is not given", "understate failures", "No rate is uncertain")
    )


def test_a_study_with_one_plan_and_no_delay_still_has_a_report(study, tmp_path):
    catalog = "component,alternative,lcc,failure_rate\nDoors,A,0,0\nSignals,A,0,0"
    assert "1 efficient plan," in alloc.write_report(study({"error_factor": 2}, catalog=catalog), tmp_path)[
        0
    ].read_text(encoding="utf-8")


def test_the_page_of_a_large_front_is_small_and_says_how_it_was_thinned(tmp_path):
    study = alloc.read_study(write_folder(catalog_sheets(220, 10), tmp_path / "study"))
    front, path = alloc.front(study), alloc.write_report(study, tmp_path)[0]
    page = path.read_text(encoding="utf-8")
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    bound = float(re.search(r"at most ([\d.]+)% more delay", page)[1]) / 100
    held = np.array(data["delay"])[np.searchsorted(data["lcc"], front.lcc, side="right") - 1]
    assert (len(front) > 280_000, path.stat().st_size < 10e6, "snaps to those" in page) == (True, True, True)
    assert (held <= front.delay_hours * (1 + bound)).all()


def test_sliders_and_a_click_show_the_plans_that_solve_gives(report, browser):
    study, page, faults, requests = (
        alloc.read_study(METRO),
        browser.new_page(viewport={"width": 1280, "height": 800}),
        [],
        [],
    )
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto((report / "report.html").as_uri())

    def shows(plan):
        figures = [float(page.get_attribute("#shown", name)) for name in ("data-lcc", "data-delay-hours")]
        assert figures == near([plan.lcc, plan.delay_hours])
        rows = [row.locator("td").all_text_contents() for row in page.locator("#whole-plan tr").all()]
        shown = {component: offer for component, offer, _ in rows}
        assert all(each.alternative in shown[each.component] for each in plan.selection)

    shows(alloc.solve(study))
    assert page.locator("#chart").bounding_box()["y"] + page.locator("#chart").bounding_box()["height"] < 800
    page.fill("#time-value-box", str(study.settings.time_value + 1))
    shows(alloc.solve(study))
    moved = {"time_value": study.settings.time_value + 1}
    for slider, places in (("budget", (110, 150)), ("time-value", (10, 70, 150))):
        for along in places:
            page.locator(f"#{slider}").click(position={"x": along, "y": 8})
            moved[slider.replace("-", "_")] = float(page.input_value(f"#{slider}-box"))
            shows(alloc.solve(study, **moved))
    page.locator("#chart").click(position={"x": 700, "y": 20})
    shows(alloc.solve(study, "mserrm", budget=float(page.get_attribute("#shown", "data-lcc"))))
    assert "→" in page.inner_text("#shown")
    boxes = [label.bounding_box() for label in page.locator("#chart .label").all()]
    for one, two in itertools.combinations(boxes, 2):
        assert any(
            a[at] + a[size] <= b[at]
            for a, b in ((one, two), (two, one))
            for at, size in (("x", "width"), ("y", "height"))
        )
    page.fill("#budget-box", "1")
    assert "No plan is this cheap" in page.inner_text("#shown")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert (faults, requests) == ([], [(report / "report.html").as_uri()])


def test_the_page_sorts_filters_explains_unspent_budget_and_prints_cleanly(report, browser):
    page = browser.new_page(viewport={"width": 834, "height": 900})
    page.goto((report / "report.html").as_uri())
    assert page.locator("#decision .scroll").evaluate("each => each.scrollWidth <= each.clientWidth")
    losers = page.locator(".block", has=page.locator("h3", has_text="Losing offers"))
    column = losers.locator("th").all_inner_texts().index("Quoted price (EUR)") + 1
    for is_descending in (False, True):
        losers.locator("th", has_text="Quoted price").click()
        prices = [float(each.replace(",", "")) for each in losers.locator(f"td:nth-child({column})").all_inner_texts()]
        assert prices == sorted(prices, reverse=is_descending)
    losers.locator(".filter").fill("supplier e")
    assert 0 < losers.locator("tbody tr:visible").count() < len(prices)
    assert "Supplier E" in losers.locator("td.supplier:visible").all_inner_texts()
    places = []
    for budget in (600e6, 700e6):
        page.fill("#budget-box", str(budget))
        places.append(float(page.get_attribute("#budget-line", "x1")))
    assert places[0] < places[1]
    pays_from = float(re.search(r"worth over ([\d,]+)", page.inner_text("#unspent"))[1].replace(",", ""))
    study = alloc.read_study(METRO)
    below, above = (alloc.solve(study, budget=700e6, time_value=pays_from * each).lcc for each in (0.99, 1.01))
    assert float(page.get_attribute("#shown", "data-lcc")) == near(below)
    assert below < above
    page.fill("#budget-box", "565000000")
    page.emulate_media(media="print")
    assert page.is_hidden("#picked")
    assert page.locator(".sign-off").bounding_box()["y"] < page.locator(".decision").bounding_box()["y"]
    title, tick = (
        page.locator("#chart text", has_text=re.compile(each)).first.bounding_box() for each in (r"\(%\)", "^99$")
    )
    assert title["x"] + title["width"] < tick["x"]
