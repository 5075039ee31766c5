"""Ordinary files give the same result as clean ones, and broken ones a plain message."""

import datetime
import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from conftest import SMALL, as_rows, near, problems, write_csv

import alloc

CLEAN = (24_000, 45)


def totals(path, **options):
    plan = alloc.solve(alloc.read_study(path, **options))
    return near((plan.lcc, plan.delay_hours))


def typed_rows(sheet):
    return [
        [float(cell) if re.fullmatch(r"\d+", str(cell)) else cell or None for cell in row] for row in as_rows(sheet)
    ]


@pytest.fixture
def workbook(tmp_path):
    def write(change=lambda book: None, name="study.xlsx", **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, sheet in {**SMALL, **sheets}.items():
            cells = book.create_sheet(title.title())
            for row in sheet if isinstance(sheet, list) else typed_rows(sheet):
                cells.append(row)
        change(book)
        book.save(tmp_path / name)
        return tmp_path / name

    return write


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member] = change(members[member])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def test_a_catalog_as_a_buyer_lays_it_out(workbook):
    catalog = [
        [None, "Offers received, lot 3"],
        [],
        [None, "No.", "Equipment", None, "Model", "Vendor", "Life-cycle cost", "MTBF", "Comments"],
        [None, None, None, None, None, None, "(thousand)", "h"],
        [None, 1, "DOORS", None, "A", "Acme", 1, "1 000"],
        [None, 2, None, None, "B", "Total Rail", "4,00", 2000, "preferred"],
        [None, None, "Subtotal", None, None, None, 5],
        [],
        [None, 3, " signals", None, "A", "Acme", "€20", 500],
        [None, 4, "Signals", None, "B", "Bolt", 55, 2500],
        [None, None, "Signals", None, "Subtotal", None, 75, 3000],
        [None, "Total", None, None, None, None, 80],
        [],
        [None, None, "Prices exclude tax"],
    ]

    def change(book):
        book["Catalog"].merge_cells("B1:H1")
        book["Catalog"].merge_cells("C5:C6")
        book["Catalog"].title, book["Settings"].title = "Supplier offers", "1. SETTINGS"
        book["Structure"].append(["Note: gates were agreed in May."])

    study = alloc.read_study(workbook(change, "study.xlsm", catalog=catalog))
    assert (len(study.offers), study.settings.currency, study.offers[2].origin.row) == (4, "EUR", 9)
    assert totals(next(iter(study.files))) == CLEAN


@pytest.mark.parametrize(
    ("supplier", "is_offer"), [("Total", True), ("Total Rail", True), ("Acme", False), (None, False)]
)
def test_an_alternative_called_total_is_never_dropped_in_silence(workbook, supplier, is_offer):
    catalog = [
        ["component", "alternative", "supplier", "lcc", "mtbf_hours"],
        ["Doors", "A", "Acme", 1000, 1000],
        ["Doors", "Total", supplier, 500, 2000],
        ["Signals", "A", "Acme", 20000, 500],
    ]
    study = alloc.read_study(workbook(catalog=catalog))
    assert len(study.offers) == 2 + is_offer
    assert any("B3" in warning and "taken for a total" in warning for warning in study.warnings) != is_offer


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8", "車門"),
        ("utf-8-sig", "Tür"),
        ("utf-16", "車門"),
        ("utf-16-be", "Tür"),
        ("cp1252", "Portières"),
        ("cp1251", "Двери вагона"),
        ("big5", "列車車門系統與月台門"),
        ("gbk", "列车车门系统与站台门"),
    ],
)
def test_csv_in_any_encoding_with_any_separator(folder, separator, encoding, name):
    path = folder()
    for file in path.iterdir():
        file.write_bytes(
            file.read_text().replace(",", separator).replace("Doors", name).replace("\n", "\r\n").encode(encoding)
        )
    assert totals(path) == CLEAN
    assert alloc.read_study(path).components[0] == name


def test_a_code_page_is_named_in_a_warning_and_can_be_given(folder):
    path = folder()
    (path / "catalog.csv").write_bytes(
        (path / "catalog.csv").read_text().replace("Acme", "Škoda Plzeň").encode("cp1250")
    )
    assert "not Unicode" in alloc.read_study(path).warnings[0]
    assert alloc.read_study(path, encoding="cp1250").offers[0].supplier == "Škoda Plzeň"


def test_names_that_look_like_numbers_or_blanks_stay_names(study, workbook):
    catalog = "component,alternative,supplier,lcc,mtbf_hours\nDoors,007,NA,1,9\nDoors,7,None,1,9\nSignals,1e3,N/A,1,9"
    assert [(offer.alternative, offer.supplier) for offer in study(catalog=catalog).offers] == [
        ("007", "NA"),
        ("7", "None"),
        ("1e3", "N/A"),
    ]

    def change(book):
        book["Catalog"]["B2"], book["Catalog"]["B2"].number_format = 7, "000"

    assert alloc.read_study(workbook(change)).offers[0].alternative == "007"


@pytest.mark.parametrize(
    ("other", "settings", "value"),
    [("2,500.5", {}, 1234), ("2,5", {}, 1.234), ("25", {"decimal_mark": "point"}, 1234), ("25", {}, None)],
)
def test_1_234_is_settled_by_its_neighbours_or_refused(folder, other, settings, value):
    path = folder(settings, catalog=f'component,alternative,lcc,mtbf_hours\nDoors,A,"1,234",9\nSignals,A,"{other}",9')
    if value:
        assert alloc.read_study(path).offers[0].lcc == value
    else:
        assert "could mean 1234 or 1.234" in problems(path)["catalog!C2"]


def test_two_rates_must_agree(folder, study):
    catalog = "component,alternative,lcc,mtbf_hours,fpmh\nDoors,A,1,3000,{}\nSignals,A,1,,5"
    assert study(catalog=catalog.format(333)).offers[0].rate.value == near(1 / 3000)
    assert "disagree" in problems(folder(catalog=catalog.format(400)))["catalog!E2"]


def test_currencies_in_text_in_a_column_and_in_a_number_format_need_an_exchange_rate(workbook):
    catalog = """
        component,alternative,currency,lcc,mtbf_hours
        Doors,A,,€100,9
        Doors,B,usd,100,9
        Doors,C,,$100,9
        Signals,A,,100,9"""

    def change(book):
        book["Catalog"]["D5"].number_format = "[$£-809]#,##0"

    found = problems(workbook(change, catalog=catalog))
    assert [re.search(r"exchange_rate_(\w+)", found[f"Catalog!D{row}"])[1] for row in (3, 4, 5)] == [
        "USD",
        "USD",
        "GBP",
    ]
    settings = {
        **SMALL["settings"],
        "currency": "EUR",
        "exchange_rate_USD": 0.9,
        "Exchange rate GBP": 1.2,
        "Budget (million)": "$2",
    }
    study = alloc.read_study(workbook(change, catalog=catalog, settings=settings))
    assert [*(offer.lcc for offer in study.offers), study.settings.budget] == near([100, 90, 90, 120, 1.8e6])


def test_error_values_formulas_without_results_and_dates_are_refused_at_their_cells(workbook, tmp_path):
    def change(book):
        book["Catalog"]["D2"], book["Catalog"]["E3"] = "#DIV/0!", "=2*1000"
        book["Structure"]["E1"], book["Structure"]["E3"] = "units", datetime.date(2026, 3, 1)
        book["Structure"]["D4"] = "=2+2"

    found = problems(workbook(change))
    expected = {
        "Catalog!D2": "#DIV/0!",
        "Catalog!E3": "no stored result",
        "Structure!D4": "no stored result",
        "Structure!E3": '"1 to 3"',
    }
    assert all(words in found[place] for place, words in expected.items())
    with xlsxwriter.Workbook(tmp_path / "bid.xlsx") as book:
        sheet = book.add_worksheet("Offer")
        for number, row in enumerate([["component", "lcc", "mtbf_hours"], ["Doors", "=2*3", 9]]):
            sheet.write_row(number, 0, row)
    assert "no stored result" in problems(workbook(), catalogs=[tmp_path / "bid.xlsx"])["Offer!B2"]


@pytest.mark.parametrize("dimension", [b"A1:A1", b"A1:XFD1048576"])
def test_a_wrong_or_huge_sheet_dimension_changes_nothing(workbook, dimension):
    def change(book):
        book["Catalog"]["XFD1048576"].number_format = "0.0"

    path = rewrite(
        workbook(change),
        "xl/worksheets/sheet3.xml",
        lambda data: re.sub(rb'(?<=dimension ref=")[^"]+', dimension, data),
    )
    assert totals(path) == CLEAN


def test_the_old_excel_format(tmp_path):
    book = xlwt.Workbook()
    for title, rows in SMALL.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for number, row in enumerate(typed_rows(rows)):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
    sheet.write_merge(1, 2, 0, 0, "Doors")
    book.save(tmp_path / "study.xls")
    assert totals(tmp_path / "study.xls") == CLEAN


def ods(path, last_price='office:value-type="float" office:value="55000"/>'):
    def cell(value):
        if value == 55_000:
            return f"<table:table-cell {last_price}"
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{value or ""}</text:p></table:table-cell>'

    blank = '<table:table-row table:number-rows-repeated="1048000">'
    blank += '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    rows = {
        name: "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in typed_rows(sheet))
        for name, sheet in SMALL.items()
    }
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        tables = "".join(f'<table:table table:name="{name}">{body}{blank}</table:table>' for name, body in rows.items())
        archive.writestr("content.xml", f"<office:document-content {spaces}>{tables}</office:document-content>")
    return path


def test_opendocument_with_a_million_blank_rows_or_an_uncalculated_formula(tmp_path):
    assert totals(ods(tmp_path / "study.ods")) == CLEAN
    assert "no stored result" in problems(ods(tmp_path / "bad.ods", 'table:formula="of:=1+1"/>'))["catalog!D5"]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_workbooks_saved_by_libreoffice_keep_results_merges_and_errors(workbook, tmp_path, ending):
    def change(book, formula="=2*2000"):
        book["Catalog"]["D3"] = formula
        book["Catalog"].merge_cells("A2:A3")

    files = [workbook(change), workbook(lambda book: change(book, "=1/0"), "bad.xlsx")]
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", tmp_path / "saved", *files],
        check=True,
        capture_output=True,
    )
    assert totals(tmp_path / "saved" / f"study.{ending}") == CLEAN
    assert "holds the error" in problems(tmp_path / "saved" / f"bad.{ending}")["Catalog!D3"]


def test_broken_files_get_a_plain_message(workbook, tmp_path, folder, monkeypatch):
    whole, path = workbook().read_bytes(), tmp_path / "broken.xlsx"
    encrypted = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    for data, words in (
        (whole[: len(whole) // 2], "cut short"),
        (b"", "empty"),
        (b"<html>", "not a workbook"),
        (encrypted, "password"),
    ):
        path.write_bytes(data)
        assert words in problems(path)[""]
    assert "no such file" in problems(tmp_path / "absent.xlsx")[""]
    assert "damaged" in problems(rewrite(workbook(), "xl/worksheets/sheet3.xml", lambda data: data[:-60]))[""]
    quoted = folder()
    (quoted / "catalog.csv").write_text(SMALL["catalog"].strip().replace("Bolt", '"Bolt', 1))
    assert "never closed" in problems(quoted)[""]
    monkeypatch.setattr("pathlib.Path.open", lambda *_: (_ for _ in ()).throw(PermissionError()))
    assert "locked" in problems(path)[""]


def test_files_beyond_the_limits_are_refused_before_they_are_unpacked(workbook, folder):
    path = workbook()
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/big.xml", "w") as member,
    ):
        for _ in range(26):
            member.write(bytes(10_000_000))
    assert "unpacks to more" in problems(path)[""]
    rows = b"<row><c><v>1</v></c></row>" * 500_001 + b"<not even well formed"
    assert "500,000 rows" in problems(rewrite(workbook(), "xl/worksheets/sheet3.xml", lambda data: rows))[""]
    long = folder()
    (long / "catalog.csv").write_text("a,b\n" * 500_001)
    assert "500,000 rows" in problems(long)[""]


def test_a_decimal_mark_borrowed_from_another_column_warns_and_a_stray_byte_is_placed(folder, study):
    found = study(catalog='component,alternative,lcc,mtbf_hours\nDoors,A,"1,5","18,000"\nSignals,A,2,9')
    assert 'catalog!D2: "," is read as a decimal mark' in found.warnings[0]
    path = folder()
    (path / "catalog.csv").write_bytes("component,alternative\nDoors,éèàü\nSignals,".encode() + b"\xe9")
    assert "Line 3 is not text in utf-8" in problems(path)[""]


@pytest.mark.parametrize(
    ("bid", "words"),
    [
        ("All prices in USD\nComponent,Price,MTBF (h)\nDoors,9,100", "bid!A1 says USD"),
        ("Currency:,USD\nComponent,Price,MTBF (h)\nDoors,9,100", "bid!B1 says USD"),
        ("Component,Price,MTBF (h)\nDoors,9,100\nNote: prices are in US$.", "bid!A3 says USD"),
        ("Component,Price,MTBF (h),Remarks\nDoors,9,100,price in USD", "bid!D2 says USD"),
        ("Component,Price (USD),Annual cost,MTBF (h)\nDoors,9,2,100", "bid!B2 says USD"),
        ("Prices in million EUR\nComponent,Price,MTBF (h)\nDoors,9,100", 'speaks of "million"'),
        ("Component,Price,MTBF,Unit\nDoors,9,100,km", 'The unit "km" is not applied'),
    ],
)
def test_a_currency_scale_or_unit_stated_beside_the_figures_is_never_ignored(folder, tmp_path, bid, words):
    path = folder({"currency": "EUR", "exchange_rate_USD": 0.9})
    assert words in "".join(problems(path, catalogs=[write_csv(tmp_path / "bid.csv", bid)]).values())


def test_a_bid_with_declined_items_tax_and_a_footer(folder, tmp_path):
    bid = """
        CAD/AVL lot; all prices in EUR
        Component,Model,"Price (EUR, excl. VAT)",Cost per year,MTBF (h),Restore time (min),Unit
        Doors,Z,9,1,100,0:04:30,each
        Signals,No bid
        Signals,-,-,-,-
        VAT 20%,,1.8
        Valid until,31 March"""
    offers = alloc.read_study(folder(), catalogs=[write_csv(tmp_path / "bid.csv", bid)]).offers[4:]
    assert [(offer.capital_cost, offer.annual_cost, offer.restore_minutes) for offer in offers] == [(9, 1, 4.5)]


def test_units_in_number_formats_are_applied_unless_they_only_scale_the_display(workbook):
    def change(book):
        formats = {"D2": '#,##0 "k€"', "D3": '0.0,,"m"', "E2": '0 "days"', "E3": '0 "est."'}
        for cell, code in formats.items():
            book["Catalog"][cell].number_format = code

    first, second, *_ = alloc.read_study(workbook(change)).offers
    assert (first.lcc, second.lcc, 1 / first.rate.value, 1 / second.rate.value) == near((1e6, 4000, 24_000, 2000))


def test_what_a_reader_would_not_count_is_left_out_or_warned_of(workbook, tmp_path):
    def change(book):
        book["Catalog"].row_dimensions[2].hidden = True
        book["Catalog"]["B3"].font = openpyxl.styles.Font(strike=True)
        book["Catalog"].merge_cells("D3:D4")
        book["Catalog"]["D5"] = 0
        book["Structure"]["F3"], book["Structure"]["F4"] = 14, 3
        book["Settings"].append(["budget", None, 5000])

    bid = openpyxl.Workbook()
    for sheet, model in ((bid.active, "New"), (bid.create_sheet("Old"), "Old")):
        sheet.append(["component", "alternative", "lcc", "mtbf_hours"])
        sheet.append(["Doors", model, 900, 900])
    bid["Old"].sheet_state = "hidden"
    (tmp_path / "bids").mkdir()
    bid.save(tmp_path / "bids" / "Cole.xlsx")
    (tmp_path / "bids" / "Dyna.pdf").touch()
    study = alloc.read_study(workbook(change), catalogs=[tmp_path / "bids"])
    expected = [
        "Hidden rows",
        "struck through",
        "merged over",
        "no purchase price",
        "no heading",
        "value column",
        "Dyna.pdf",
        "xlsx Old",
    ]
    assert [words for words in expected if words not in " ".join(study.warnings)] == []
    assert [offer.alternative for offer in study.offers[4:]] == ["New"]


def test_a_fragment_of_a_page_is_read_without_its_hidden_text(tmp_path):
    figure = '<span style="display: none">9<span>9</span>9</span>15'
    page = f"<h1>Log</h1><table><tr><th>Cause<th>Minutes<tr><td>Door<td>{figure}</table>"
    (tmp_path / "log.xls").write_text(page)
    assert alloc.calibrate(tmp_path / "log.xls", cause="Cause", delay="Minutes", hours=1).total_minutes == 15
