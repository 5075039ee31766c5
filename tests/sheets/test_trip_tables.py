import pytest
from conftest import write_csv

import alloc


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: alloc.demand(write_csv(tmp_path / "od.csv", text), **options)


def trips(found):
    return {(each.origin, each.destination): each.trips_per_hour for each in found.trips if each.trips_per_hour}


BOTH_WAYS = {("Ash", "Bay"): 10, ("Bay", "Ash"): 30}


@pytest.mark.parametrize("label", ["All", "Gesamt", "Yhteensä", "合計", "Σ", "Row total", "All stations", ""])
def test_totals_are_known_by_their_sums(read, label):
    found = read(f"origin,Ash,Bay,{label}\nAsh,0,10,10\nBay,30,0,30\n{label},30,10,40")
    assert (found.stations, found.total, found.warnings) == (("Ash", "Bay"), 40, ())


def test_a_station_whose_column_happens_to_be_a_sum_stays(read):
    assert read("From,A,B,C\nA,0,2,2\nB,3,0,3\nC,0,0,0").stations == ("A", "B", "C")


@pytest.mark.parametrize("top", ["Monday to Friday,,\n", "07:00 to 09:00", "Data from May,,\n", "Entry 4 of 5,,\n"])
def test_a_word_in_a_title_is_no_label(read, top):
    found = read(f"{top},Ash,Bay\nAsh,0,10\nBay,30,0")
    assert (trips(found), "read as origins" in found.warnings[0]) == (BOTH_WAYS, True)


@pytest.mark.parametrize("top", ["To station", ",From,\n", "Rows are destinations.,,\n", "Exit stations"])
def test_a_label_turns_the_matrix_and_is_given_as_the_evidence(read, top):
    found = read(f"{top},Ash,Bay\nAsh,0,30\nBay,10,0")
    assert (trips(found), found.warnings) == (BOTH_WAYS, ())
    assert found.readings[-1].evidence.startswith("the label")


def test_the_totals_settle_the_thousands_separator(read):
    assert read('Exit station,Ash,Bay,\nAsh,0,"1,200","1,200"\nBay,300,0,300\n,300,"1,200","1,500"').total == 1500


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("origin,destination,trips_per_hour\nAsh,Bay,10\nBay,Ash,30", 0),
        ("To,From,Journeys\nBay,Ash,10\nAsh,Bay,30\nTotal,,40", 0),
        ("Von,Nach,Anzahl\nAsh,Bay,10\nBay,Ash,30", 1),
        ("2024-01-01,6,Ash,Bay,3\n2024-01-01,6,Bay,Ash,30\n2024-01-01,7,Ash,Bay,7", 2),
    ],
)
def test_lists_with_and_without_headings(read, text, warnings):
    found = read(text)
    assert (trips(found), len(found.warnings)) == (BOTH_WAYS, warnings)


@pytest.mark.parametrize(
    "text",
    [
        "destination,Ash,Bay\norigin,,\nAsh,0,10\nBay,30,0",
        ",To,Ash,Bay\nFrom,Ash,x,10\n,Bay,30,x",
        "To → / From ↓,Ash,Bay\nAsh,—,10\nBay,30,—",
        "Origin (across) / Destination (down),Ash,Bay\nAsh,0,30\nBay,10,0",
        "Origins in columns,Ash,Bay\nAsh,0,30\nBay,10,0",
        "From,1 May,\nTo,31 May,\nOrigin,Ash,Bay\nAsh,0,10\nBay,30,0",
        "From,Ash,Suma,Bay\nAsh,0,0,10\nSuma,0,0,0\nBay,30,0,0",
        "to_stop,from_stop,n\nBay,Ash,10\nAsh,Bay,30",
        "From,To,Trips\nAsh,Bay,10\nBay,Ash,30\nSumma,,40",
        "From,To,Trips\nAsh,Bay,10\nBay,Ash,30\nKaikki,Kaikki,40",
        "From,To,Trips\nAsh,Bay,10\nAsh,Kaikki,10\nBay,Ash,30\nBay,Kaikki,30",
    ],
)
def test_labels_and_totals_as_other_programs_write_them(read, text):
    found = read(text)
    assert (trips(found), found.total, found.warnings) == (BOTH_WAYS, 40, ())


def test_totals_of_rounded_counts_are_no_station(read):
    found = read("From,A,B,C,Kaikki\nA,0,10,1,11\nB,30,0,1,32\nC,1,1,0,3\nKaikki,31,12,2,45")
    assert (found.stations, found.total) == (("A", "B", "C"), 44)


def test_a_list_of_numbered_stations(read):
    assert trips(read("origin,destination,pax\n1,2,10\n2,1,30")) == {("1", "2"): 10, ("2", "1"): 30}


@pytest.mark.parametrize("table", ["From,Ash,Bay\nAsh,0,10\nBay,30,0", "From,To,Trips\nAsh,Bay,10\nBay,Ash,30"])
def test_a_scale_in_a_title_is_applied(read, table):
    assert trips(read(f"Trips in thousands,,\n{table}")) == {("Ash", "Bay"): 10_000, ("Bay", "Ash"): 30_000}
