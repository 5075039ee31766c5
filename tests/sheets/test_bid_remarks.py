"""What a bid says beside its figures becomes a query with its full text, and clean bids raise none."""

import pytest
from conftest import near, problems, run, run_json, write_csv

import alloc

STRUCTURE = "element,parent,quantity,delay_per_failure\nLine,,,2\nDoors,Line,8,\nSignals,Line,,4"
HEAD = "Component,Alternative,LCC,MTBF (h)"


@pytest.fixture
def queries(folder, tmp_path):
    def read(bid, command="check"):
        path = write_csv(tmp_path / "Cable.csv", bid)
        return run_json(command, folder(structure=STRUCTURE), "--catalog", path)["queries"]

    return read


@pytest.mark.parametrize(
    ("bid", "kind", "text"),
    [
        (f"{HEAD},Qty\nDoors,C,900,1500,5", "quantity", "Qty: 5"),
        (f"{HEAD},Unit\nDoors,C,900,1500,pair", "unlike_price", "Unit: pair"),
        (f"{HEAD},Remarks\nDoors,C,900,1500,Sold in a box of 4", "unlike_price", "Sold in a box of 4"),
        (f"Prices include 20% VAT\n{HEAD}\nDoors,C,900,1500", "unlike_price", "Prices include 20% VAT"),
        (f"{HEAD},Status\nDoors,C,900,1500,Withdrawn", "not_a_bidder", "Withdrawn"),
        (f"{HEAD},Supplier\nDoors,C,900,1500,Engineer's estimate", "not_a_bidder", "Engineer's estimate"),
        (f"{HEAD}\nDoors,C,900,1500\n\nNote: 4% off if we win both lots", "term", "Note: 4% off if we win both lots"),
        (f"{HEAD},Notes\nDoors,C,900,1500,Safety case EUR 450000", "term", "Safety case EUR 450000"),
    ],
)
def test_each_kind_of_remark(queries, bid, kind, text):
    (query,) = queries(bid)
    assert query["kind"] == kind
    assert text in query["text"]


@pytest.mark.parametrize(
    "bid",
    [
        f"{HEAD},Qty,Unit\nDoors,C,900,1500,8,each",
        f'"Tender 2027, lot 3: doors"\nAll prices exclude VAT\n{HEAD}\nDoors,C,900,1500',
        f"{HEAD},Notes\nDoors,C,900,1500,In service since 2019",
    ],
)
def test_clean_bids_raise_no_query(queries, bid):
    assert queries(bid) == []


def test_an_estimate_that_wins_is_said_to_decide_the_award(queries):
    (query,) = queries(f"{HEAD},Supplier\nDoors,C,900,2500,Average of bids", "solve")
    assert query["changes_award"]


def test_a_column_of_failures_beside_hours_in_service_is_a_record(folder, tmp_path):
    bid = write_csv(tmp_path / "Cable.csv", f"{HEAD},Failures,Hours in service\nDoors,C,900,1500,3,4000")
    assert {each["kind"] for each in run_json("check", folder(), "--catalog", bid)["queries"]} == {"unsupported"}
    offer = alloc.read_study(folder(), catalogs=[bid]).offers_for["Doors"][-1]
    assert (offer.observed_failures, offer.observed_hours) == (3, 4000)


def test_an_offered_quantity_replaces_the_count_in_cost_and_in_failures(study):
    catalog = "component,alternative,lcc,mtbf_hours,offered_quantity\nDoors,A,100,1000,5\nSignals,A,7,500,"
    doors = alloc.solve(study(structure=STRUCTURE, catalog=catalog)).selection[0]
    assert (doors.lcc, doors.failure_rate) == (500, near(5 / 1000))


def test_a_rate_by_distance_is_of_one_unit_where_structure_says_how_far_one_runs(study):
    structure = "element,parent,quantity,delay_per_failure,km_per_unit_year\nLine,,,2,100000\nDoors,Line,8,,"
    found = study(structure=structure, catalog="component,alternative,lcc,mdbf_km\nDoors,A,100,400000")
    assert alloc.solve(found).selection[0].failure_rate == near(8 * 100_000 / 400_000 / 5000)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("origin,destination,trips\nAsh,Bay,10\nBay,Ash,30", "trip"),
        ("Date,Time,Code,Min Delay\n2026-01-02,08:00,MUI,5\n2026-01-03,09:10,EUDO,3", "log"),
    ],
)
def test_a_file_that_is_no_bid_is_called_what_it_is(folder, tmp_path, text, kind):
    path = write_csv(tmp_path / "x.csv", text)
    assert kind in "".join(problems(folder(), catalogs=[path]).values())
    assert kind in run("check", path, status=2).stderr
