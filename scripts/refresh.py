"""Rebuilds the files that follow from others: the example workbooks, the manual's tables and the README's picture."""

import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

import alloc
from alloc.report.forms.blank import write_study
from alloc.sheets import spec
from tests.support.workbench import drop, renew_riverton, settled

ROOT = Path(__file__).parent.parent
ABOUT = {
    "metro": [
        "Harbour metro line",
        "Every figure, station and supplier here is illustrative: invented to show what railalloc does.",
    ],
    "renewal": [
        "Hill line renewal",
        "Every figure and supplier here is illustrative: invented to show a renewal under yearly funding.",
    ],
    "taiwan": [
        "Taiwan 25 km line",
        "The twelve offers that Tables 1 and 2 disclose in Lai, Lu and Lu, A Comprehensive Approach to Allocate "
        "Reliability and Cost in Passenger Rail System Design (Transportation Research Board paper 17-04181).",
        "Each delay per failure is Table 1's delay ÷ (failure rate × 5,411,347 train-km).",
    ],
}
MANUAL_TABLES = {
    table.name: table
    for table in (*spec.STUDY_TABLES, spec.PLAN, spec.FAILURE_LOG, spec.REGISTER, spec.VEHICLE, spec.PROFILE)
}
MANUAL_TABLES["Settings"] = spec.Table("", "", (*spec.SETTING_ROWS.columns, spec.CAP, spec.EXCHANGE_RATE))
MANUAL_TABLES["Transit"] = spec.TRANSIT_ROWS


def typed(text):
    return float(text) if re.fullmatch(r"[\d.]+(e-?\d+)?", text) else text


def write_workbook(name, path):
    sheets = {}
    for table in spec.STUDY_TABLES:
        source = ROOT / "data" / name / f"{table.name.lower().replace(' ', '_')}.csv"
        if source.exists():
            rows = csv.DictReader(source.read_text(encoding="utf-8").splitlines())
            sheets[table.name] = [{key: typed(text) for key, text in row.items() if text} for row in rows]
    settings = {row["setting"]: row["value"] for row in sheets.pop("Settings")}
    write_study(path, ABOUT[name], settings, sheets, blank_too=False)


def markdown_table(table):
    lines = ["| Name | Meaning | If blank |", "|---|---|---|"]
    for column in table.columns:
        choices = f" One of {', '.join(f'`{choice}`' for choice in column.choices)}." if column.choices else ""
        blank = "required" if column.required and column.name != "parent" else column.default
        lines.append(f"| `{column.name}` | {column.meaning}{choices} | {blank} |")
    return "\n".join(lines)


def with_tables(text):
    """Fill each <!-- table NAME --> ... <!-- end --> from the column specification."""
    return re.sub(
        r"(<!-- table (.+?) -->\n).*?(<!-- end -->)",
        lambda found: f"{found[1]}{markdown_table(MANUAL_TABLES[found[2]])}\n{found[3]}",
        text,
        flags=re.DOTALL,
    )


def photograph_workbench(folder):
    """Takes the manual's pictures, by following its tutorial and its renewal."""
    from playwright.sync_api import sync_playwright

    command = [sys.executable, "-m", "alloc", "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1100, "height": 900})
            page.set_default_timeout(300_000)
            page.goto(server.stdout.readline().strip())

            def photograph(name, selector):
                settled(page)
                page.evaluate(
                    "Promise.all([...document.querySelectorAll('main img:not([loading])')].map((x) => x.decode()))"
                )
                page.evaluate("document.querySelector('.top').style.position = 'static'")
                page.locator(selector).first.screenshot(path=folder / f"{name}.png")

            page.click("#start-example")
            photograph("front", "#front img")
            drop(page, ROOT / "data/bids/Supplier F.csv")
            photograph("query", ".notice")
            page.click("#remove-bid-0")
            settled(page)
            page.select_option("#subject", "Supplier C for Rolling stock")
            page.click("#ban")
            photograph("award", ".work")
            page.once("dialog", lambda dialog: dialog.accept())
            page.click("#start-again")
            renew_riverton(page)
            photograph("evidence", "#work_orders")
            photograph("programme", "#award")
        finally:
            server.terminate()


def draw_network(path):
    alloc.network(ROOT / "data/feed", demand=ROOT / "data/trips.csv", date="2027-03-03", effects=["stop"], plot=path)


def main():
    for name in ABOUT:
        write_workbook(name, ROOT / "data" / f"{name}.xlsx")
    write_workbook("metro", ROOT / "alloc" / "app" / "metro.xlsx")
    for page in (ROOT / "docs").glob("*.md"):
        page.write_text(with_tables(page.read_text(encoding="utf-8")), encoding="utf-8")
    draw_network(ROOT / "docs" / "pictures" / "network.png")
    photograph_workbench(ROOT / "docs" / "pictures")


if __name__ == "__main__":
    main()
