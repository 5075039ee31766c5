"""Rebuilds the files that follow from others: the example workbooks, the manual's tables and the README's picture."""

import csv
import re
from pathlib import Path

import alloc
from alloc.report.charts.drawing import drawing, save_chart
from alloc.report.charts.plans import front_chart
from alloc.report.forms.blank import write_study
from alloc.sheets import spec

ROOT = Path(__file__).parent.parent
ABOUT = {
    "metro": [
        "Harbour metro line",
        "Every figure, station and supplier here is illustrative: invented to show what railalloc does.",
    ],
    "taiwan": [
        "Taiwan 25 km line",
        "The twelve offers that Tables 1 and 2 disclose in Lai, Lu and Lu, A Comprehensive Approach to Allocate "
        "Reliability and Cost in Passenger Rail System Design (Transportation Research Board paper 17-04181).",
        "Each delay per failure is Table 1's delay ÷ (failure rate × 5,411,347 train-km).",
    ],
}
MANUAL_TABLES = {
    table.name: table for table in (*spec.STUDY_TABLES, spec.PLAN, spec.FAILURE_LOG, spec.VEHICLE, spec.PROFILE)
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


def main():
    for name in ABOUT:
        write_workbook(name, ROOT / "data" / f"{name}.xlsx")
    write_workbook("metro", ROOT / "alloc" / "app" / "metro.xlsx")
    for page in (ROOT / "docs").glob("*.md"):
        page.write_text(with_tables(page.read_text(encoding="utf-8")), encoding="utf-8")
    study = alloc.read_study(ROOT / "data" / "metro.xlsx")
    front = alloc.front(study)
    with drawing():
        save_chart(
            front_chart(front, list(range(len(front))), alloc.solve(study), study.settings), ROOT / "docs" / "front.png"
        )


if __name__ == "__main__":
    main()
