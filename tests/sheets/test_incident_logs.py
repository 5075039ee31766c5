"""Logs as operators keep them. Each total is added up by hand from the rows in the test."""

import datetime

import openpyxl
import pytest
from conftest import near, run, run_json, write_csv

import alloc


@pytest.fixture
def read(tmp_path):
    def calibrate(text, **options):
        headings = {} if "start" in options else {"delay": text.strip().splitlines()[0].split(",")[-1]}
        return alloc.calibrate(write_csv(tmp_path / "log.csv", text), cause="Cause", hours=1000, **headings | options)

    return calibrate


def saved(path, formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, code in (formats or {}).items():
            sheet[cell].number_format = code
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("heading", "minutes"),
    [
        *((each, 2) for each in ("DelaySeconds", "DELAYSECS", "delay_s", "延誤(秒)", "Retard (s)", "Dauer [Sek.]")),
        *((each, 120) for each in ("Minutes d'arrêt", "Min Delay", "Verspätungsminuten", "Peak hours delay (min)")),
        *((each, 120) for each in ("Delay minutes per day", "Train's delay in minutes", "延误(分钟)")),
        *((each, 7200) for each in ("DurationHours", "Durée (heures)", "Dauer (Std.)", "Delay h")),
    ],
)
def test_the_unit_is_taken_from_the_heading_with_no_warning(read, heading, minutes):
    found = read(f"Cause,{heading}\nDoor,50\nDoor,70")
    assert (found.total_minutes, found.warnings) == (near(minutes), ())


@pytest.mark.parametrize(
    "heading", ["Delay", "Durée d'arrêt", "Second delay", "Peak hour delay", "Driver's delay", "Delay type D"]
)
def test_minutes_by_default_is_a_warning_that_the_flag_settles(read, heading):
    log = f"Cause,{heading}\nDoor,50\nDoor,70"
    assert (read(log).total_minutes, "read as minutes" in read(log).warnings[0]) == (120, True)
    assert read(log, delay_unit="minutes").warnings == ()


@pytest.mark.parametrize(
    ("log", "minutes"),
    [
        ("Cause,Delay\n,(s)\nDoor,60\nDoor,120", 3),
        ("Cause,Unit,Delay\nDoor,s,60\nDoor,h,1", 61),
        ("Cause,Delay (hh:mm)\nDoor,0:05\nDoor,1:10", 75),
        ("Cause,Delay (mm:ss)\nDoor,0:45\nDoor,1:30", 2.25),
        ("Cause,Delay\nDoor,0:05:30\nDoor,1h 10m\nDoor,PT30S\nDoor,2 min", 78),
    ],
)
def test_units_under_the_heading_beside_the_figure_or_in_the_cell(read, log, minutes):
    assert (read(log).total_minutes, read(log).warnings) == (near(minutes), ())


def test_a_unit_in_a_title_is_used_and_questioned(read):
    found = read("Delays in seconds\nCause,Delay\nDoor,60\nDoor,120", delay="Delay")
    assert (found.total_minutes, "speaks of seconds" in found.warnings[0]) == (near(3), True)


@pytest.mark.parametrize(
    ("log", "words"),
    [
        ("Cause,Delay\nDoor,5:30", "--delay-unit"),
        ("Cause,Delay (h:mm)\nDoor,5", "plain number"),
        ("Cause,Hours and minutes\nDoor,5", "hours or minutes"),
        ("Cause,Line\nDoor,Red\nDoor,Blue", "holds words"),
        ("Cause,Cause,Delay\nDeur,Door,5", '"Cause#1" or "Cause#2"'),
    ],
)
def test_what_could_mean_two_things_is_refused_with_a_remedy(read, log, words):
    with pytest.raises(alloc.InputError, match=words):
        read(log)


def test_a_repeated_heading_is_chosen_by_its_number(tmp_path):
    log = write_csv(tmp_path / "log.csv", "Kind,Kind,Minutes\nDeur,Door,5")
    assert alloc.calibrate(log, cause="Kind#2", delay="Minutes", hours=1).causes[0].component == "Door"


@pytest.mark.parametrize("unknown", ["", "NA", "NULL", "-1", "#N/A", "ongoing"])
def test_an_unknown_delay_counts_towards_the_rate_and_not_the_mean(read, unknown):
    found = read(f"Cause,Minutes\nDoor,4\nDoor,{unknown}\nDoor,8\nPoints,{unknown}")
    door, points = found.causes
    assert (door.failure_rate, door.train_delay_minutes, door.unknown_delays) == (near(0.003), 6, 1)
    assert (points.incidents, points.train_delay_minutes) == (1, None)
    assert len(found.warnings) == 1


@pytest.mark.parametrize(
    ("start", "end", "minutes"),
    [
        ("2024-01-01 08:00", "2024-01-01 08:05", 5),
        ("2024-03-31T00:50:00Z", "2024-03-31T03:10:00+02:00", 20),
        ("23:50", "00:10", 20),
        ("11:50 AM", "12:10 PM", 20),
        ("31/01/2024 23:50", "01/02/2024 00:10", 20),
        ("1/31/2024 23:50", "2/1/2024 0:10", 20),
        ("2024-01-01 08:00", "08:30:30", 30.5),
    ],
)
def test_a_start_and_an_end(read, start, end, minutes):
    found = read(f"Cause,From,To\nDoor,{start},{end}", start="From", end="To")
    assert (found.total_minutes, found.warnings) == (near(minutes), ())


def test_times_of_day_given_as_delays_are_questioned(read):
    assert "times of day" in read("Cause,End\nDoor,08:05:00\nDoor,09:10:00").warnings[0]


def test_a_time_typed_under_mm_ss_is_read_as_it_was_typed(tmp_path):
    rows = [["Cause", "Delay (mm:ss)"], ["Door", datetime.time(0, 45)], ["Door", datetime.time(0, 0, 30)]]
    log = saved(tmp_path / "log.xlsx", {"B2": "h:mm", "B3": "mm:ss"}, Log=rows)
    found = alloc.calibrate(log, cause="Cause", delay="Delay (mm:ss)", hours=1)
    assert (found.total_minutes, "B2" in found.warnings[0]) == (1.25, True)


@pytest.mark.parametrize(
    ("rows", "incidents", "minutes"),
    [
        ("2024-01-03,DOR,4\n2024-01-04,SUM,4\n2024-01-05,Power loss - total,8\n2024-01-06,Notes missing,1", 4, 17),
        ("2024-01-03,DOR,4\n2024-01-04,SIG,5\n,,9", 2, 9),
        ("2024-01-03,DOR,4\n2024-01-04,SIG,5\n,Yhteensä,9", 2, 9),
        ("2024-01-03,DOR,4\nJanuary,Total,4\n2024-02-04,SIG,5\n2024-02-05,SIG,1\nFebruary,Total,6\nAll,,10", 3, 10),
        ("2024-01-03,DOR,4\n2024-01-04,SIG,5\n,Average,4.5\n,,\nExported on Monday,,", 2, 9),
        ("2024-01-03,DOR,4\nDate,Cause,Minutes\n2024-01-04,,5", 2, 9),
    ],
)
def test_totals_are_known_by_their_sums_and_a_dated_row_is_an_incident(read, rows, incidents, minutes):
    found = read(f"Date,Cause,Minutes\n{rows}")
    assert (found.incidents, found.total_minutes, found.warnings) == (incidents, minutes, ())


def test_a_count_column_is_questioned_and_then_used(read):
    log = "Month,Cause,Incidents,Minutes\nJan,Door,12,60\nFeb,Door,8,40\nJan,Signal,3,45\nFeb,Signal,0,0"
    assert '--count "Incidents"' in read(log).warnings[0]
    door = (found := read(log, count="Incidents")).causes[0]
    assert (found.incidents, door.incidents, door.train_delay_minutes, door.spread_minutes) == (23, 20, 5, None)


def test_a_repeated_incident_number_is_questioned_and_then_used(read):
    log = "Incident number,Cause,Minutes\n7001,Points,10\n7001,Points,8\n7002,Door,3"
    assert '--id "Incident number"' in read(log).warnings[0]
    found = read(log, id="Incident number")
    assert (found.incidents, found.causes[0].train_delay_minutes, found.warnings) == (2, 18, ())


def test_a_summary_sheet_is_left_out_and_each_sheet_is_shown_with_its_count(tmp_path):
    heading = ["Cause", "Minutes"]
    log = saved(
        tmp_path / "log.xlsx",
        Overview=[heading, ["Door", 9], ["Signal", 10]],
        January=[heading, ["Door", 4], ["Signal", 10]],
        February=[heading, ["Door", 5]],
    )
    arguments = ["calibrate", log, "--cause", "Cause", "--delay", "Minutes", "--hours", 100]
    found = run_json(*arguments)
    assert (found["incidents"], found["total_minutes"], "Overview" in found["warnings"][0]) == (3, 19, True)
    assert "2 incidents, 14 minutes" in run(*arguments).stdout
    assert run_json(*arguments, "--sheet", "Overview")["incidents"] == 2


DATED = "Date,Cause,Minutes\n2024-01-01,Door,5\n2024-01-02,Door,10\n2024-01-03,Points,20\n"
UNDATED = "Cause,Minutes\nDoor,5\nDoor,10\nPoints,20\n"


@pytest.mark.parametrize(
    "log",
    [
        DATED + "Gesamt,,35\nMittelwert,,11.67",
        DATED + "Prepared by,J Smith,",
        DATED + "\nDate,Cause,Minutes\n,Door,15\n,Points,20\n,Total,35",
        DATED + "Number of incidents,,3",
        DATED + "2024-01-31,Total,35",
        DATED + "\nSummary,,\n,Door,15\n,Points,20",
        DATED + "2024-02-01 08:00 report generated,,\nPrinted on,2024-02-01,",
        DATED.replace("Minutes\n", "Minutes\nYhteensä,,35\n"),
        UNDATED + "Summe,35\nDurchschnitt,11.67\nQuelle: Leitstelle,",
        "Cause,Minutes\nDoor,5\nDoor,10\nDoor Ergebnis,15\nPoints,20\nPoints Ergebnis,20\nGesamtergebnis,35",
        "Date,Cause,Minutes\n2024-01-01,,\n,Door,5\n,Door,10\n2024-01-02,,\n,Points,20",
        "Date,Cause,Minutes\n1/1/24,Door,5\n,Door,10\n1/1/24 Total,,15\n3/1/24,Points,20\n3/1/24 Total,,20",
    ],
)
def test_summaries_around_the_incidents_are_not_counted(read, log):
    found = read(log)
    assert (found.incidents, found.total_minutes, found.warnings) == (3, 35, ())


@pytest.mark.parametrize(
    ("log", "incidents", "words"),
    [
        (UNDATED + "Yhteensä,35", 3, "taken for a total"),
        ("Cause,Minutes\nDoor,5\nDoor,10\nTotal power loss,15\nPoints,5", 4, "counted as an incident"),
        (DATED + "\n,Others,7", 4, "counted as an incident"),
        (UNDATED + "Door,9999", 4, "may be a code"),
        ("Cause,Liczba,Minutes\nDoor,12,60\nPoints,8,40\nPower,3,9", 3, '--count "Liczba"'),
        ("Häiriö,Cause,Minutes\nI-101,Points,5\nI-101,Points,10\nI-102,Door,20", 3, '--id "Häiriö"'),
        ("Cause,DelayMilliseconds\nDoor,5", 1, "--delay-unit"),
    ],
)
def test_evidence_that_could_be_chance_is_a_question(read, log, incidents, words):
    found = read(log)
    assert (found.incidents, words in found.warnings[0]) == (incidents, True)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("5 mn", 5), ("2 Std.", 120), ("5分", 5), ("1h30", 90), ("0 days 00:05:00", 5), ("1.02:00:00", 1560)],
)
def test_a_delay_that_states_its_own_unit(read, cell, minutes):
    found = read(f"Cause,Delay\nDoor,{cell}")
    assert (found.total_minutes, found.warnings) == (near(minutes), ())


def test_a_month_may_be_named_and_seconds_may_have_a_fraction(read):
    found = read("Cause,From,To\nDoor,31-Jan-24 23:50,2024/02/01 00:10:00.000", start="From", end="To")
    assert (found.total_minutes, found.warnings) == (20, ())
