"""Each command has a function, whose result is frozen, has the command's JSON as its fields, and makes a table."""

import dataclasses
import inspect
import pickle

import pytest
from conftest import DATA, SMALL, near, run_json, write_csv

import alloc
from alloc.cli import railalloc
from alloc.report.as_json import plain

LEIS, LOG, INCIDENTS = DATA / "leis", DATA / "leis-log.csv", DATA / "incidents.csv"
FLEET = {
    "operating": 3,
    "mtbf_retrieval": 5000,
    "mtbf_partial": 500,
    "retrieval_time": 1,
    "clear_time": 1,
    "repair_time": 3,
}


def function_of(command):
    return getattr(alloc, {"report": "write_report"}.get(command, command.replace("-", "_")))


@pytest.mark.parametrize("command", sorted(railalloc.commands.keys() - {"app"}))
def test_each_command_has_a_function_that_reports_progress_if_it_can_be_long(command):
    assert ("progress" in inspect.signature(function_of(command)).parameters) == (command not in ("init", "bid-form"))


@pytest.mark.parametrize(
    ("command", "paths", "options"),
    [
        ("check", [LEIS], {}),
        ("solve", [DATA / "taiwan"], {"model": "mcm"}),
        ("explain", [DATA / "taiwan"], {"time_value": 90_000}),
        ("robust", ["uncertain"], {"samples": 20, "seed": 3}),
        ("delay", [LEIS], {}),
        ("monitor", [LEIS, LOG], {"hours": 120}),
        ("simulate", [LEIS], {"years": 3}),
        ("calibrate", [INCIDENTS], {"cause": "Code", "delay": "Delay (min)", "km": 1000}),
        ("demand", ["trips"], {"hours": 2}),
        ("redundancy", [], {"units": 3, "required": 2, "mtbf": 1000, "mttr": 5}),
        ("fleet", [], FLEET),
        ("transit", ["line"], {}),
    ],
)
def test_a_result_is_the_commands_json(folder, tmp_path, command, paths, options):
    made = {
        "uncertain": lambda: folder({"error_factor": 2}),
        "trips": lambda: write_csv(tmp_path / "trips.csv", "From,A,B\nA,0,10\nB,20,0"),
        "line": lambda: alloc.init(tmp_path / "line.xlsx", transit=True),
    }
    paths, function, tasks = [made[each]() if each in made else each for each in paths], function_of(command), []
    takes_study = "study" in inspect.signature(function).parameters
    arguments = [alloc.read_study(paths[0]), *paths[1:]] if takes_study else paths
    result = function(*arguments, **options, progress=lambda task, done, total: tasks.append(task))
    flags = [each for name, value in options.items() for each in (f"--{name.replace('_', '-')}", value)]
    assert plain(result) == run_json(command, *paths, *flags, status=0 if getattr(result, "compliant", True) else 3)
    assert (len(result.to_frame()) > 0, "<table" in result._repr_html_(), len(tasks) > 0) == (True, True, True)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.warnings = ()


def test_plans_and_fronts_show_as_tables_in_which_names_stay_text(study):
    marked_up = study(catalog=SMALL["catalog"].replace("Bolt", "<b>Bolt"))
    assert "&lt;b&gt;Bolt" in alloc.solve(marked_up)._repr_html_()
    assert alloc.front(marked_up)._repr_html_().count("<tr") == 1 + 4


def test_a_report_is_a_pair_of_paths_with_its_plan(study, tmp_path):
    report = alloc.write_report(study(), tmp_path)
    assert report == (tmp_path / "report.html", tmp_path / "report.xlsx") == (report.html, report.xlsx)
    assert (pickle.loads(pickle.dumps(report)).plan.lcc, report.stopped) == (near(24_000), False)


@pytest.mark.parametrize(
    "call",
    [
        lambda study: alloc.robust(study, samples=0),
        lambda study: alloc.robust(study, confidence=90),
        lambda study: alloc.solve(study, solver="simplex"),
        lambda study: alloc.simulate(study, years=1),
        lambda _: alloc.calibrate(INCIDENTS, cause="Code", delay="Delay (min)"),
        lambda _: alloc.redundancy(units=2, required=1, mtbf=100, mttr=0),
    ],
)
def test_a_wrong_argument_is_an_input_error(study, call):
    with pytest.raises(alloc.InputError):
        call(study({"error_factor": 2}))
