"""Overhaul intervals and resupply times, as bidders write them. A year has 5,000 running hours and a million km."""

import openpyxl
import pytest
from conftest import near, problems, run

SETTINGS = {"train_km_per_year": 1e6}
STOCKED = "element,parent,stock\nLine,,\nGear,Line,1"
OFFER = {"component": "Gear", "alternative": "A", "capital_cost": 9, "mtbf_hours": 900, "mttr_hours": 2}
OFFER |= {"restore_minutes": 5, "overhaul_cost": 3}


def sheets(cells):
    has_resupply = any("resupply" in heading.lower() for heading in cells)
    return {"structure": STOCKED, "catalog": [OFFER | cells | ({} if has_resupply else {"resupply_days": 1})]}


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("Overhaul interval (years)", "2; 4", (10_000, 20_000)),
        ("Overhaul interval (months)", 18, (7500,)),
        ("Overhaul interval (days)", 73, (1000,)),
        ("Overhaul interval", "400000 km; 3000 h", (2000, 3000)),
        ("TBO (h)", 4000, (4000,)),
        ("overhaul_km (thousands)", 400, (2000,)),
        ("overhaul_years (months)", 6, (2500,)),
    ],
)
def test_an_interval_takes_the_unit_of_its_cell_or_heading(study, heading, cell, hours):
    assert study(SETTINGS, **sheets({heading: cell})).offers[0].overhaul_hours == near(hours)


@pytest.mark.parametrize(("heading", "cell", "days"), [("Resupply (weeks)", 4, 28), ("resupply_days", "36 h", 1.5)])
def test_a_resupply_time_does_too(study, heading, cell, days):
    assert study(**sheets({heading: cell})).offers[0].resupply_days == days


def test_the_headings_sheet_gives_an_interval_its_unit(study):
    found = study(**sheets({"Revision": 18}), headings="heading,means,unit\nRevision,overhaul_years,months")
    assert found.offers[0].overhaul_hours == (7500,)


def test_an_adjustment_replaces_the_interval_in_its_own_unit(study):
    adjustments = "offer,column,value,reason\nGear: A,overhaul_years,3,Clarified"
    found = study(**sheets({"Overhaul interval (months)": 18}), adjustments=adjustments)
    assert found.offers[0].overhaul_hours == (15_000,)


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("Overhaul interval", 4, "has no unit"),
        ("Overhaul interval (cycles)", 4, "not understood"),
        ("overhaul_hours (years)", 4, "two units"),
        ("overhaul_hours", "2000,4000", "A list is written"),
        ("Resupply (km)", 4, "Enter a time"),
    ],
)
def test_what_could_mean_two_things_is_refused_at_its_cell(folder, heading, cell, words):
    assert words in problems(folder(**sheets({heading: cell})))["catalog!H2"]


def test_a_remark_on_overhauls_with_no_cost_changes_nothing(study):
    found = study(**sheets({"Overhaul interval": "see annex", "overhaul_cost": None}))
    assert (found.offers[0].overhaul_hours, "no cost" in found.questions[0]) == ((), True)


def test_the_bid_form_asks_for_wear_and_spares(folder, tmp_path):
    run("bid-form", folder(SETTINGS, **sheets({})), "--out", tmp_path / "form.xlsx")
    headings = {cell.value for cell in openpyxl.load_workbook(tmp_path / "form.xlsx")["Catalog"][1]}
    assert headings >= {"overhaul_cost", "overhaul_years", "overhaul_hours", "overhaul_km"}
    assert headings >= {"weibull_shape", "repair_effect", "resupply_days", "spare_cost"}


@pytest.mark.parametrize(
    ("heading", "under", "hours"), [("Overhaul interval", "years", 10_000), ("overhaul_hours", "thousands", 2000)]
)
@pytest.mark.parametrize("beside", ["", "hours"])
def test_a_row_of_units_gives_an_interval_its_unit(study, heading, under, hours, beside):
    catalog = f"component,alternative,lcc,mtbf_hours,overhaul_cost,{heading}\n,,,{beside},,{under}\nGear,A,1,900,5,2"
    (offer,) = study(structure="element,parent,delay_per_failure\nLine,,1\nGear,Line,", catalog=catalog).offers
    assert offer.overhaul_hours == (hours,)
