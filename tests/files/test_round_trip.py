"""One sheet means the same in every format, and no file crashes a parser or escapes the limits."""

import contextlib
import datetime
import random
import shutil
import subprocess
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

from alloc import InputError
from alloc.files.cells import Duration, Formatted, Unreadable
from alloc.files.opening import Inputs
from alloc.tables.figures.number_formats import shown_by
from alloc.tables.figures.values import CellError
from alloc.tables.logs import durations

FORMATS = [
    *("General", "0.00", "#,##0", "0%", "0.0%", "0.00E+00", "#,##0,", '0.0,," m"', '0" k€"', '0" km"', '0.0" h"'),
    *("[$€-407]#,##0.00", '"£"#,##0', "#,##0 [$USD]", '_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"_);_(@_)'),
]
SHEETS = 12


def random_cell(rng):
    return rng.choice(
        [
            (round(rng.uniform(1, 1e6), 2), rng.choice(FORMATS)),
            (rng.randint(1, 999), rng.choice(FORMATS)),
            (rng.choice(["Doors", "1,234", "007", "車門", "two\nlines", " a  b"]), "@"),
            (datetime.timedelta(minutes=rng.randint(1, 1400)), rng.choice(["h:mm", "h:mm:ss"])),
            (datetime.timedelta(hours=30, seconds=rng.randint(1, 999)), "[h]:mm:ss"),
            (datetime.datetime(2024, rng.randint(1, 12), 5, 8, 30), "yyyy-mm-dd hh:mm"),
            (rng.choice(["=1/0", "=NA()"]), "General"),
            (None, "General"),
        ]
    )


def fill(sheet, rng):
    for row in range(1, 9):
        sheet.cell(row, 1, f"row {row}")
        for column in range(2, 7):
            cell = sheet.cell(row, column)
            cell.value, cell.number_format = random_cell(rng)
            cell.font = Font(strike=cell.value is not None and rng.random() < 0.1)
    sheet["B2"], sheet["C6"] = "down", "across"
    sheet.merge_cells(rng.choice(["B2:B4", "B2:C3"]))
    sheet.merge_cells("C6:E6")
    sheet.row_dimensions[rng.randint(1, 8)].hidden = True
    sheet.column_dimensions[rng.choice("DEF")].hidden = True
    sheet.sheet_state = rng.choice(["visible", "hidden"])


def meaning(cell):
    if isinstance(cell, Formatted):
        shown = shown_by(cell.number_format)
        return (cell.value, shown) if shown else cell.value
    if isinstance(cell, Duration):
        return round(cell.seconds), cell.shows_seconds
    if isinstance(cell, datetime.datetime):
        return (cell + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    return "error" if isinstance(cell, Unreadable) else " ".join(cell.split()) if type(cell) is str else cell


def understood(path):
    found = {}
    for name, load in Inputs(None, bool).open(path).items():
        grid = load()
        found |= {(name, row, at): meaning(cell) for row in grid.rows for at, cell in grid.spread(row).items()}
        found[name] = grid.is_hidden, grid.hidden_columns, {text: set(places) for text, places in grid.doubts.items()}
    return found


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_seeded_sheets_mean_the_same_when_libreoffice_saves_them(tmp_path, ending):
    book = openpyxl.Workbook()
    for seed in range(SHEETS):
        fill(book.create_sheet(f"Seed {seed}"), random.Random(seed))
    book.save(tmp_path / "book.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", tmp_path / "saved"]
    subprocess.run([*command, tmp_path / "book.xlsx"], check=True, capture_output=True)
    assert understood(tmp_path / "saved" / f"book.{ending}") == understood(tmp_path / "book.xlsx")


def ods(path, tables):
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", f"<office:document-content {spaces}>{tables}</office:document-content>")
    return path


def table(name, cell, rows=1):
    row = f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell {cell}/></table:table-row>'
    return f'<table:table table:name="{name}">{row}</table:table>'


def test_an_opendocument_duration_may_have_days(tmp_path):
    path = ods(tmp_path / "a.ods", table("A", 'office:value-type="time" office:time-value="P1DT6H"'))
    assert understood(path)["A", 1, 0] == (30 * 3600, True)


def test_the_limits_hold_for_all_sheets_and_all_members_together(tmp_path):
    cell = 'office:value-type="float" office:value="1" table:number-columns-repeated="1000"'
    many = ods(tmp_path / "many.ods", "".join(table(number, cell, 15_000) for number in range(40)))
    one = ods(tmp_path / "one.ods", table("A", cell, 15_000))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for number in range(3):
            archive.write(one, f"{number}.ods")
    for path in (many, tmp_path / "all.zip"):
        with pytest.raises(InputError, match="in all"):
            Inputs(None, bool).open(path)


def test_fuzzed_opendocument_cells_give_values_or_an_input_error(tmp_path):
    rng, outcomes = random.Random(3), []
    names = ["office:value", "office:date-value", "office:time-value", "office:currency", "table:formula"]
    names += [f"table:number-{each}" for each in ("columns-repeated", "rows-spanned", "columns-spanned")]
    values = [
        "1",
        "-1",
        "0",
        "3",
        "1e999",
        "nan",
        "",
        "x",
        "99999999999",
        "P1DT6H",
        "PT1.2.3S",
        "2024-02-30",
        "2024-02-03",
    ]
    for _ in range(500):
        kind = rng.choice(["float", "date", "time", "currency", "percentage", "boolean", "string", "void"])
        cell = " ".join(f'{name}="{rng.choice(values)}"' for name in rng.sample(names, 3))
        path = ods(tmp_path / "a.ods", table("A", f'office:value-type="{kind}" {cell}', rng.choice(values[:5])))
        try:
            outcomes.append(bool(Inputs(None, bool).open(path)["A"]().rows))
        except InputError:
            outcomes.append(None)
    assert set(outcomes) == {True, False, None}


def test_fuzzed_times_give_minutes_or_a_cell_error():
    rng, read = random.Random(4), 0
    pieces = [*"0123456789:::-/. TPhms", "2024", "12", "31", "59", "min", "PM", "Z", "+02:00", "²", "٣", "(", ")"]
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 9)))
        durations.units_named(text)
        with contextlib.suppress(CellError):
            assert durations.minutes_of(text, rng.choice([None, "h:mm", "mm:ss", "seconds"]), ".") >= 0
            read += 1
        with contextlib.suppress(CellError):
            assert durations.moment_of(text).minutes >= 0
    assert read > 1000
