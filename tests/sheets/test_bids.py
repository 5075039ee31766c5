import re
import zipfile

import openpyxl
from conftest import DATA, problems, run, run_json, write_csv

import alloc


def test_each_supplier_file_adds_offers_that_remember_where_they_came_from(folder, tmp_path):
    bids = tmp_path / "bids"
    bids.mkdir()
    write_csv(bids / "Cable Co.csv", "Our offer\nItem,Model,Price,MTBF (h)\nDoors,A,500,5000")
    write_csv(bids / "~$lock.csv", "x")
    other = write_csv(tmp_path / "late.csv", "component,vendor,lcc,fpmh\nSignals,Dyna,21000,100")
    plan = run_json("solve", folder(), "--catalog", bids, "--catalog", other, "--catalog", other)
    found = [(each["alternative"], each["supplier"], each["source"]) for each in plan["selection"]]
    assert found == [("A (Cable Co)", "Cable Co", "Cable Co.csv Cable Co!A3"), ("Dyna", "Dyna", "late.csv late!A2")]
    assert alloc.solve(alloc.read_study(folder(catalog=None), catalogs=[bids, other])).lcc == 21_500
    write_csv(other, "component,lcc,fpmh\nSignals,TBC,100")
    assert "TBC" in problems(folder(), catalogs=[other])["late!B2"]


def test_the_bid_form_tells_nothing_of_the_buyer_and_reads_back_when_filled(tmp_path):
    form = tmp_path / "Supplier F.xlsx"
    run("bid-form", DATA / "metro.xlsx", "--out", form)
    with zipfile.ZipFile(form) as archive:
        text = b"".join(archive.read(name) for name in archive.namelist()).decode()
    assert not re.search(
        r"585,?000|budget|time_value|Supplier [A-E]|Modular|8,?200,?000|0\.993|service_affecting", text
    )
    book = openpyxl.load_workbook(form)
    said = str(list(book["Instructions"].values))
    assert all(words in said for words in ("2,800,000 train-km", "'8 to 12'", "'17 to 20'", "'Stations'"))
    sheet = book["Catalog"]
    figures = {"capital_cost": 2e5, "life_years": 30, "mtbf_hours": 20_000, "mttr_hours": 2, "restore_minutes": 3}
    for row in (row for row in sheet.iter_rows(min_row=2) if row[1].value == "Stations"):
        for cell in (cell for cell in row if cell.fill.fgColor.rgb == "FFFFF6D5"):
            cell.value = figures.get(sheet.cell(1, cell.column).value, 5000)
    book.save(form)
    study = alloc.read_study(DATA / "metro.xlsx", catalogs=[form])
    assert [each for each in study.warnings if "the Line's formula" not in each] == []
    assert {query.kind for query in study.queries} <= {"outlier", "unsupported"}
    assert [each.lot for each in alloc.solve(study).lots if each.supplier == "Supplier F"] == ["Stations"]
    assert len(sheet.data_validations.dataValidation) > 8
    assert "already exists" in run("bid-form", DATA / "metro.xlsx", "--out", form, status=2).stderr


def test_a_cap_and_its_column_must_share_a_unit_which_the_bid_form_states(folder, tmp_path):
    catalog = "component,alternative,lcc,mtbf_hours,Weight (t)\nDoors,A,1,9,5\nSignals,A,1,9,5"
    assert 'in "t" here, but in "kg"' in problems(folder({"max_weight (kg)": 600}, catalog=catalog))["catalog!E1"]
    run("bid-form", folder({"max_weight": 600}, catalog=catalog), "--out", tmp_path / "form.xlsx")
    assert openpyxl.load_workbook(tmp_path / "form.xlsx")["Catalog"][1][-1].value == "weight (t)"
