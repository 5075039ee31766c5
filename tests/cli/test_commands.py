import csv
import json
import os
import re
import subprocess
import sys
from unittest.mock import ANY

import highspy
import openpyxl
import pytest
from conftest import DATA, ROOT, SMALL, chosen, near, run, run_json, write_csv

import alloc

TAIWAN = DATA / "taiwan.xlsx"


def python(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, cwd=ROOT, env=os.environ | environment
    )


def test_the_json_keys_of_the_contract():
    plan = run_json("solve", TAIWAN, "--model", "IM-B", "--budget", "100bn")
    assert plan.keys() >= {
        "status",
        "model",
        "gap",
        "lcc",
        "failure_rate",
        "delay_hours",
        "delay_cost",
        "total_cost",
        "service_reliability",
    }
    assert plan["selection"][0].keys() >= {"component", "alternative", "supplier", "units", "lcc"}
    assert plan["subsystems"][0].keys() >= {"subsystem", "failure_rate", "lcc", "delay_hours", "delay_cost"}
    front = run_json("front", TAIWAN, "--plans")
    assert (front["exact"], len(front["points"]), sum(point["corner"] for point in front["points"])) == (True, 23, 8)
    assert [each["alternative"] for each in front["points"][-1]["selection"]] == list("CACCB")


def test_a_budget_sweep_is_exact_or_on_a_grid_and_says_where_nothing_fits(folder):
    arguments = ["sweep", folder(), "--model", "mserrm", "--over", "budget", "--from", 20_000, "--to", 60_000]
    exact = run_json(*arguments)
    assert [(step["from"], step["to"], round(step["delay_hours"])) for step in exact["steps"]] == [
        (21_000, 24_000, 50),
        (24_000, 56_000, 45),
        (56_000, 59_000, 18),
        (59_000, 60_000, 13),
    ]
    assert exact["infeasible"] == [20_000, 21_000]
    assert [(step["from"], step["lcc"]) for step in run_json(*arguments, "--steps", 3)["steps"]] == [
        (20_000, None),
        (40_000, 24_000),
        (60_000, 59_000),
    ]
    assert run_json(*arguments, "--steps", 3)["infeasible"] == [20_000, 21_000]
    assert run_json(*arguments, "--from", 30_000, "--steps", 1)["infeasible"] is None


def test_a_model_says_what_it_lacks_and_what_it_ignores(folder):
    assert "needs budget" in run("solve", folder(), "--model", "mserrm", status=2).stderr
    assert "ignores budget" in run("solve", folder({"budget": 22_000}), "--model", "im").stderr
    assert run_json("solve", folder({"budget": 22_000}))["model"] == "im-b"
    assert (
        "ignores the budget"
        in run("sweep", folder(), "--model", "im", "--over", "budget", "--from", 1, "--to", 2, status=2).stderr
    )
    assert "cannot be negative" in run("solve", folder(), "--budget", -1, status=2).stderr


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_saved_plan_evaluates_to_the_same_figures(tmp_path, ending):
    solved = run_json("solve", DATA / "metro.xlsx", "--out", tmp_path / f"plan.{ending}")
    again = run_json("evaluate", DATA / "metro.xlsx", "--plan", tmp_path / f"plan.{ending}")
    assert again == solved | {"status": "evaluated", "model": None, "gap": None, "proved_by": [], "queries": ANY}


def test_a_typed_plan_is_checked(folder, tmp_path):
    message = run(
        "evaluate",
        folder(),
        "--plan",
        write_csv(tmp_path / "plan.csv", "component,alternative,units\ndoors,Z,\nDoors,a,2"),
        status=2,
    ).stderr
    assert all(words in message for words in ('no offer "Z"', "needs its units", 'no row for "Signals"'))
    assert alloc.evaluate(alloc.read_study(folder()), {"doors": "a", "Signals": "B"}).delay_hours == near(18)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("model", ["im-br", "mserrm", "msysrm"])
def test_the_written_model_has_readable_names_and_the_same_optimum(tmp_path, ending, model):
    plan = run_json("solve", DATA / "metro.xlsx", "--model", model, "--write-model", tmp_path / f"model.{ending}")
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(tmp_path / f"model.{ending}"))
    solver.run()
    taken = [
        name
        for name, value in zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
        if value > 0.5
    ]
    for each in plan["selection"][:3]:
        assert any(f"{each['component']} {each['alternative']}".replace(" ", "_") in name for name in taken)


def test_a_constraint_of_ones_own_can_need_a_dominated_offer(study):
    import pyomo.environ as pyomo

    model = alloc.build_model(study(catalog=SMALL["catalog"] + "\nDoors,C,Cole,9000,1500"), "im")
    model.mine = pyomo.Constraint(expr=model.take["Doors", "A"] + model.take["Doors", "B"] == 0)
    pyomo.SolverFactory("highs").solve(model)
    assert (pyomo.value(model.take["Doors", "C"]), pyomo.value(model.lcc)) == near((1, 29_000))


def test_no_input_is_overwritten_and_a_failed_write_leaves_the_old_file(folder, tmp_path, monkeypatch):
    path = folder()
    before = (path / "catalog.csv").read_bytes()
    assert "is an input" in run("solve", path, "--out", path / "catalog.csv", status=2).stderr
    run("init", tmp_path / "report.xlsx")
    assert "is an input" in run("report", tmp_path / "report.xlsx", "--out", tmp_path, status=2).stderr
    assert "already exists" in run("init", tmp_path / "report.xlsx", status=2).stderr
    (tmp_path / "out").mkdir()
    old = tmp_path / "out" / "plan.csv"
    run("solve", path, "--model", "mcm", "--min-service-reliability", 0, "--out", old)
    earlier = old.read_bytes()
    monkeypatch.setattr("os.replace", lambda *_: (_ for _ in ()).throw(PermissionError()))
    assert "open in another program" in run("solve", path, "--out", old, status=2).stderr
    assert ((path / "catalog.csv").read_bytes(), old.read_bytes(), list(old.parent.iterdir())) == (
        before,
        earlier,
        [old],
    )


def test_names_stay_text_in_every_output(folder, tmp_path):
    names = {"Doors": "=1+1", "Signals": "<script>[/b]$x$", "Acme": "@SUM(A1)", ",B,": ",-2+3,"}
    sheets = {name: SMALL[name] for name in ("structure", "catalog")}
    for old, new in names.items():
        sheets = {name: text.replace(old, new) for name, text in sheets.items()}
    path = folder({"name": "</title><script>"}, **sheets)
    assert (
        "<script>[/b]$x$"
        in run("solve", path, "--out", tmp_path / "plan.csv", "--write-model", tmp_path / "model.lp").stdout
    )
    rows = list(csv.reader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (rows[1][:2], rows[2][2]) == (["'=1+1", "'-2+3"], "'@SUM(A1)")
    assert chosen(alloc.evaluate(alloc.read_study(path), tmp_path / "plan.csv")) == "-2+3A"
    assert "<script" not in (tmp_path / "model.lp").read_text()
    run("report", path, "--out", tmp_path)
    run("explain", path, "--out", tmp_path / "why.xlsx")
    run("bid-form", path, "--out", tmp_path / "form.xlsx")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<script") == page.count("</script>") == 3
    for name in ("report", "why", "form"):
        cells = [
            cell
            for sheet in openpyxl.load_workbook(tmp_path / f"{name}.xlsx")
            for row in sheet.iter_rows()
            for cell in row
        ]
        assert any(cell.value == "=1+1" for cell in cells)
        assert all(cell.data_type != "f" for cell in cells if cell.parent.title != "Cost build-up" or cell.column == 1)


def test_the_starter_has_notes_drop_downs_and_frozen_headings_and_checks_clean(tmp_path):
    run("init", tmp_path / "study.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "study.xlsx")["Structure"]
    assert (sheet.freeze_panes, all(cell.comment for cell in sheet[1])) == ("B2", True)
    assert any("2oo3" in rule.formula1 for rule in sheet.data_validations.dataValidation)
    assert run_json("check", tmp_path / "study.xlsx")["warnings"] == []


def test_help_loads_no_heavy_library_and_a_legacy_console_does_not_crash(folder):
    imported = python("-X", "importtime", "-m", "alloc", "--help").stderr
    assert not any(name in imported for name in ("numpy", "pyomo", "openpyxl", "rich"))
    path = folder(catalog=SMALL["catalog"].replace("Acme", "車"))
    assert python("-m", "alloc", "solve", path, PYTHONIOENCODING="ascii").returncode == 0


def test_another_package_named_reliability_gets_a_clear_message(tmp_path):
    (tmp_path / "reliability").mkdir()
    (tmp_path / "reliability" / "__init__.py").touch()
    result = python("-m", "alloc", "solve", TAIWAN, PYTHONPATH=str(tmp_path))
    assert (result.returncode, "pipx" in result.stderr, "Traceback" in result.stderr) == (2, True, False)


def test_another_study_is_not_overwritten_and_each_kind_of_workbook_names_its_command(folder, tmp_path):
    run("init", tmp_path / "other.xlsx")
    run("init", tmp_path / "line.xlsx", "--transit")
    assert "may hold a study" in run("solve", folder(), "--out", tmp_path / "other.xlsx", status=2).stderr
    assert "railalloc transit" in run("check", tmp_path / "line.xlsx", status=2).stderr
    assert "init --transit" in run("transit", tmp_path / "other.xlsx", status=2).stderr


def test_a_narrow_terminal_breaks_no_figure():
    lines = python("-m", "alloc", "explain", TAIWAN, FORCE_COLOR="1", TERM="xterm", COLUMNS="70").stdout
    plain = re.sub(r"\x1b\[[\d;]*m", "", lines)
    assert max(map(len, plain.splitlines())) <= 70
    assert all(words in plain for words in ("(continued)", "20,230,000,000"))


@pytest.mark.parametrize("name", ["model.lp", "model.MPS"])
def test_standard_output_holds_only_json_when_a_model_is_written(tmp_path, name):
    assert (
        json.loads(python("-m", "alloc", "solve", TAIWAN, "--json", "--write-model", tmp_path / name).stdout)["gap"]
        == 0
    )


def test_a_sweep_that_starts_on_a_breakpoint_starts_with_the_plan_that_solve_gives(folder):
    steps = run_json("sweep", folder(), "--over", "time-value", "--from", 60, "--to", 70)["steps"]
    assert [step["lcc"] for step in steps] == [21_000, 24_000]


def test_a_time_limit_also_ends_the_search_for_a_conflict(folder):
    assert "that conflict was stopped" in run("solve", folder(), "--budget", 1, "--time-limit", 0, status=3).stderr
