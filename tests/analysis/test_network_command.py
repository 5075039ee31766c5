"""`network`: feeds as they are published, tables of trips, messages, and the way from there to an award."""

import shutil
import zipfile
from datetime import date

import openpyxl
import pytest
from conftest import DATA, near, run, run_json, shared, write_csv

import alloc
from alloc.analysis.parallel import workers
from alloc.control import Stoppable
from alloc.sheets.feed import read_feed

pytestmark = pytest.mark.xdist_group("network")
DAY = "2027-03-03"
EXAMPLE = ("network", DATA / "feed", "--demand", DATA / "trips.csv", "--date", DAY)
CENTRAL = ("--at", "Central")


@pytest.fixture
def feed(tmp_path):
    """A copy of the example feed, with each (file, old text, new text) changed; a blank old text adds the new."""

    def write(*changes):
        path = shutil.copytree(DATA / "feed", tmp_path / "feed", dirs_exist_ok=True)
        for name, old, new in changes:
            text = (path / name).read_text() if (path / name).exists() else ""
            (path / name).write_text(text.replace(old, new) if old else text + new)
        return path

    return write


def refusal(*arguments):
    return " ".join(run(*arguments, status=2).output.split())


@pytest.mark.parametrize(
    ("name", "day", "trips", "stations"),
    [("bart", "2018-06-13", 1113, 48), ("caltrain", "2018-06-13", 92, 29), ("subte", "2025-06-11", 2746, 108),
     ("nyc_subway", "2018-07-18", 6831, 405)],
)  # fmt: skip
def test_real_feeds_load_as_published(name, day, trips, stations):
    timetable = read_feed(shared(f"public-data/gtfs/{name}.zip"), date.fromisoformat(day)).timetable
    assert (len(timetable.trips), len(timetable.stations)) == (trips, stations)


def test_the_reference_figures_of_a_junction_are_reproduced():
    reference = {
        ("stop", "J > T1"): (1274, 6689, 29257, 110794),
        ("stop", "T1 > T2"): (1336, 6493, 29422, 112423),
        ("stop", "J > N1"): (150, 1016, 4819, 19929),
        ("closure", "J"): (762, 2226, 7509, 27711),
    }
    options = {"date": "2026-06-10", "capacity": 300, "start": "08:00", "end": "08:06", "effects": ["stop", "closure"]}
    feed, demand = shared("cases/network/y.zip"), shared("cases/network/y_demand.csv")
    table = alloc.network(feed, demand=demand, at=[place for _, place in reference], **options).table
    for case, figures in reference.items():
        found = [each.passenger_minutes for each in table if (each.effect, each.location) == case]
        assert found[1:5] == near(figures, 0.05)


def test_the_counts_and_loads_are_those_of_the_timetable_and_the_trips():
    found = run_json(*EXAMPLE, *CENTRAL)
    assert [found[key] for key in ("stations", "links", "trips")] == [7, 12, 4 * 96]
    assert found["riders"] == near(150 * (19**2 - 91))  # the stations' sizes add up to 19, and their squares to 91
    tunnel = next(each for each in found["loads"] if each["location"] == "Junction > Central")
    assert (tunnel["trains"], tunnel["riders"]) == (192, near(150 * 7 * 12, 0.03))
    assert [each["restore_minutes"] for each in found["table"]] == [2, 5, 10, 20, 40, 80, 160]
    assert found["table"][0]["weight"] == 2 * 192 * 4


def test_the_same_point_machine_pays_in_the_tunnel_and_not_on_the_branch(tmp_path):
    answers, picture, tables = (tmp_path / name for name in ("answers.xlsx", "map.svg", "table.xlsx"))
    printed = run(*EXAMPLE, "--effect", "stop", "--workers", 1, "--into", answers, "--plot", picture, "--out", tables)
    ranking = list(openpyxl.load_workbook(tables)["What a 20-minute stop costs"].values)
    costliest = next(row for row in ranking if " > " in str(row[0]))
    assert f"to {costliest[1]:,.0f}, on {costliest[0]}." in " ".join(printed.output.split())
    assert "Hilltop" in picture.read_text()
    plan = run_json("solve", DATA / "points", "--answers", answers)
    assert [each["alternative"] for each in plan["selection"]] == ["Heavy duty", "Standard"]


def test_any_number_of_workers_or_a_dask_cluster_gives_the_same_result(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_SHARING_SECONDS", 0)
    closures = (*EXAMPLE, "--effect", "closure")
    alone = run_json(*closures, "--workers", 1)
    assert run_json(*closures, "--workers", 2) == alone
    with pytest.importorskip("distributed").LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert run_json(*closures, "--scheduler", cluster.scheduler_address) == alone


def test_stopping_keeps_the_places_that_are_done():
    class StopsAfterTwo(Stoppable):
        def __call__(self, task, done, total):
            self.is_stopped = done == 2

    found = alloc.network(
        DATA / "feed", demand=DATA / "trips.csv", date=DAY, effects=["closure"], progress=StopsAfterTwo()
    )
    assert (found.stopped, len(found.table)) == (True, 2 * 7)


def test_trips_may_be_given_by_hour_and_by_the_agencys_own_codes(tmp_path):
    demand = write_csv(tmp_path / "trips.csv", "origin,destination,hour,trips\nH,HAR,08:00,600\nH,Harbour,20,60")
    codes = write_csv(tmp_path / "codes.csv", "code,stop_id\nH,HIL")
    flags = ("--demand", demand, "--station-codes", codes, "--at", "H > ORC", "--effect", "vehicle_out")
    for hour, riders_in_a_train in ((8, 100), (12, 0), (20, 10)):
        found = run_json(*EXAMPLE, *flags, "--from", f"{hour}:15", "--to", f"{hour}:45")
        assert found["table"][0]["passenger_minutes"] == near(10 * riders_in_a_train, 0.02)


def test_a_zipped_feed_with_buses_platforms_and_only_single_dates_is_read(feed, tmp_path):
    path = feed(
        ("calendar.txt", "week,", "other,"),
        ("calendar_dates.txt", "", "service_id,date,exception_type\nweek,20270303,1\n"),
        ("routes.txt", "Lake,1", "Lake,3"),
        ("stops.txt", "", "CEN2,Central,50.0051,10.045\n"),
        ("stop_times.txt", "06:04:00,CEN", "06:04:00,CEN2"),
    )
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for each in path.iterdir():
            archive.write(each, f"gtfs/{each.name}")
    timetable = read_feed(tmp_path / "feed.zip", date.fromisoformat(DAY)).timetable
    assert (len(timetable.stations), len(timetable.trips)) == (5, 192)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--date", "2027-03-06"), "no rail service on 2027-03-06, a Saturday. Its dates run from 2027-01-01 to"),
        (("--at", "Centrall"), '"Centrall" is not a station with trains on that day. Did you mean "Central"?'),
        (("--at", "HIL > CEN"), '"Hilltop > Central" is not a link. Those that start there are: Hilltop > Orchard.'),
        (("--at", "CEN", "--effect", "stop"), "A closure is at a station"),
        (("--from", "8"), "Write a time such as 08:30"),
        (("--from", "02:00", "--to", "03:00"), "but trains run from 06:00 to 22:11"),
        (("--plot", "map.png", "--effect", "slow"), "Add --effect stop"),
    ],
)
def test_a_request_that_does_not_fit_the_feed_is_explained(flags, message):
    assert message in refusal(*EXAMPLE, *flags)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("stops.txt", "Lakeside", "Hilltop"), "is the name of several stations. Write one of: Hilltop (HIL); Hilltop"),
        (("stops.txt", "Lakeside", "Lakeshore"), '"Lakeside" is not a station with trains on that day'),
        (("stop_times.txt", "06:08:00,06:08:00", "05:08:00,05:08:00"), 'The times of the trip "hill-in" go backwards'),
        (("stop_times.txt", "stop_sequence", "order"), 'no column "stop_sequence"'),
        (("trips.txt", "-out", "-gone"), "There is no route on that day for 25 pairs of stations"),
    ],
)
def test_a_feed_that_does_not_fit_the_trips_is_explained(feed, change, message):
    assert message in refusal("network", feed(change), *EXAMPLE[2:], *CENTRAL)


def test_a_few_pairs_with_no_route_and_too_long_a_headway_are_warned_of(feed):
    path = feed(("transfers.txt", "", "from_stop_id,to_stop_id,transfer_type\nJUN,JUN,3\nCEN,CEN,3\nHAR,HAR,3\n"))
    warnings = " ".join(run_json("network", path, *EXAMPLE[2:], *CENTRAL, "--min-headway", 5)["warnings"])
    assert f"no route on that day for 8 pairs of stations, with {150 * 2 * 3 * 2:,} trips" in warnings
    assert "has 12 trains in an hour, and --min-headway is 5 minutes" in warnings
    assert "further track" not in warnings
    assert "A further track is assumed on 4 links" in run(*EXAMPLE, *CENTRAL, "--min-headway", 6).output


def test_a_study_with_a_line_stands_in_for_a_feed():
    line = alloc.read_study(DATA / "leis").line
    found = run_json("network", DATA / "leis", "--at", line.stations[0], "--effect", "closure", "--min-headway", 0.5)
    assert (found["stations"], found["links"]) == (len(line.stations), len(line.links))
    assert found["riders"] == near(line.trips_per_hour * sum(each.hours_per_day for each in line.periods), 1e-6)
    assert "a study with the sheets Line and Demand" in refusal("network", DATA / "taiwan")


def test_a_long_failure_does_not_miss_a_short_peak(tmp_path):
    demand = write_csv(tmp_path / "trips.csv", "origin,destination,hour,trips\nHIL,HAR,12,600")
    options = {"demand": demand, "date": DAY, "at": ["HIL > ORC"], "effects": ["stop"]}
    all_day, round_the_peak = (
        alloc.network(DATA / "feed", **options, start=start, end=end).table[-1].passenger_minutes
        for start, end in (("06:00", "22:00"), ("09:00", "13:00"))
    )
    assert all_day == near(round_the_peak * 4 / 16, 0.15)


def test_hourly_trips_are_not_taken_for_a_days(tmp_path):
    demand = write_csv(tmp_path / "trips.csv", "origin,destination,trips_per_hour\nHIL,HAR,600")
    assert "says that these are hourly" in refusal(*EXAMPLE, "--demand", demand)


def test_an_express_shares_the_track_unless_it_is_said_to_have_its_own(feed):
    path = feed(
        ("trips.txt", "", "hill,week,fast\n"),
        ("stop_times.txt", "", "fast,07:01:00,07:01:00,HIL,1\nfast,07:07:00,07:07:00,JUN,2\n"),
        ("stops.txt", "Orchard", "Orchard > Mill"),
        (
            "transfers.txt",
            "",
            "from_stop_id,to_stop_id,transfer_type,from_route_id\nJUN,JUN,3,hill\nCEN,CEN,3,\nHAR,HAR,3,\n",
        ),
    )
    flags = (
        "network",
        path,
        "--demand",
        write_csv(path.parent / "t.csv", "from,to,trips\nHIL,LAK,9"),
        "--date",
        DAY,
        *CENTRAL,
    )
    shared_track, own = run_json(*flags), run_json(*flags, "--own-track", "HIL > JUN")
    assert (shared_track["links"], own["links"]) == (12, 13)
    assert '--own-track "Hilltop > Junction"' in shared_track["warnings"][0]
    assert (
        next(each["trains"] for each in shared_track["loads"] if each["location"] == "Hilltop > Orchard - Mill") == 97
    )
