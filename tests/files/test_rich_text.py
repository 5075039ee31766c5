"""A struck-out or raised part of a cell never joins its figure, and a zip's members keep their names."""

import zipfile

import pytest
import xlsxwriter
import xlwt
from conftest import near

import alloc

HEADINGS = ["Component", "Alternative", "LCC", "Failure rate (per hour)"]
CELLS = {
    "struck price": ([("900", "struck"), (" 700", "")], [("0.0001", "")], "struck through"),
    "footnote": ([("700", ""), ("1", "raised")], [("0.0001", "")], "footnote"),
    "power of ten": ([("700", "")], [("1 x 10", ""), ("-4", "raised")], None),
}


def as_xlsx(path, cells):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        styles = {"": {}, "struck": {"font_strikeout": True}, "raised": {"font_script": 1}}
        sheet.write_row(0, 0, HEADINGS)
        sheet.write_row(1, 0, ["Doors", "N"])
        for column, runs in enumerate(cells, 2):
            parts = [each for text, style in runs for each in (book.add_format(styles[style]), text)]
            sheet.write_rich_string(1, column, *parts) if len(runs) > 1 else sheet.write(1, column, runs[0][0])


def as_xls(path, cells):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Offers")
    fonts = {"": "", "struck": "struck_out on", "raised": "escapement superscript"}
    for row, texts in enumerate([HEADINGS, ["Doors", "N"]]):
        for column, text in enumerate(texts):
            sheet.write(row, column, text)
    for column, runs in enumerate(cells, 2):
        sheet.write_rich_text(1, column, [(text, xlwt.easyfont(fonts[style])) for text, style in runs])
    book.save(path)


def as_html(path, cells):
    tags = {"": "span", "struck": "del", "raised": "sup"}
    texts = ["".join(f"<{tags[style]}>{text}</{tags[style]}>" for text, style in runs) for runs in cells]
    rows = ("".join(f"<td>{text}</td>" for text in row) for row in (HEADINGS, ["Doors", "N", *texts]))
    path.write_text("<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>")


@pytest.mark.parametrize("case", CELLS)
@pytest.mark.parametrize(("write", "name"), [(as_xlsx, "N.xlsx"), (as_xls, "N.xls"), (as_html, "N.html")])
def test_only_what_a_reader_would_count_is_read(folder, tmp_path, write, name, case):
    *cells, warning = CELLS[case]
    write(tmp_path / name, cells)
    study = alloc.read_study(folder(), catalogs=[tmp_path / name])
    doors = alloc.solve(study).selection[0]
    assert (doors.supplier, doors.lcc, doors.failure_rate) == ("N", 700, near(1e-4))
    assert any(warning in each for each in study.warnings) if warning else not study.warnings


@pytest.mark.parametrize("name", ["Škoda", "台灣車輛"])
def test_a_zip_member_keeps_its_name_without_the_utf_8_flag(folder, tmp_path, name):
    path, stand_in = tmp_path / "bids.zip", "x" * len(name.encode())
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"{stand_in}.csv", "component,lcc,mtbf_hours\nDoors,1,9000")
        archive.writestr("Other.csv", "component,lcc,mtbf_hours\nDoors,9,9000")
    path.write_bytes(path.read_bytes().replace(f"{stand_in}.csv".encode(), f"{name}.csv".encode()))
    assert alloc.solve(alloc.read_study(folder(), catalogs=[path])).selection[0].supplier == name
