"""What a release offered keeps working. Each folder here was written by that release: format-1 by commit 06dc52e."""

import json
from pathlib import Path

import pytest
import surface

import alloc

RELEASES = {
    path.parent: json.loads(path.read_text(encoding="utf-8")) for path in Path(__file__).parent.glob("*/surface.json")
}
each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=[folder.name for folder in RELEASES])


@each_release
def test_each_public_name_keeps_its_parameters_and_any_new_one_is_optional(released):
    names = surface.names()
    for name, parameters in released["names"].items():
        in_order = [each for each in parameters if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert names[name][: len(in_order)] == in_order, name
        assert all(each in names[name] for each in parameters), name
        assert all(default is not None for _, _, default in (each for each in names[name] if each not in parameters)), (
            name
        )


@each_release
def test_each_command_keeps_its_flags(released):
    flags = surface.flags()
    assert all(set(had) <= set(flags[command]) for command, had in released["flags"].items())


@pytest.mark.parametrize(("folder", "run"), [(folder, run) for folder in RELEASES for run in RELEASES[folder]["runs"]])
def test_saved_studies_and_plans_open_and_give_the_same_keys_and_figures(folder, run):
    then, now = RELEASES[folder]["runs"][run], surface.output(folder, run)
    assert (now["status"], set(then["keys"]) - set(now["keys"])) == (then["status"], set())
    assert {key: now["figures"][key] for key in then["figures"]} == pytest.approx(then["figures"], rel=1e-9, abs=0)


@pytest.mark.parametrize("name", ["every-cost", "metro.xlsx"])
def test_a_plan_keeps_its_breakdown_its_cash_flow_and_its_shares(name):
    folder = Path(__file__).with_name("2bbc9e3")
    then = json.loads((folder / "costs.json").read_text(encoding="utf-8"))[name]
    plan = alloc.evaluate(alloc.read_study(folder / name), folder / then.pop("plan"))
    now = {
        "cost_breakdown": plan.cost_breakdown,
        "amounts": [each.amount for each in plan.cash_flow],
        "present_values": [each.present_value for each in plan.cash_flow],
        "selection_lcc": [each.lcc for each in plan.selection],
        "selection_capital": [each.capital_cost for each in plan.selection],
        "lots_lcc": [each.lcc for each in plan.lots],
        "suppliers_lcc": [each.lcc for each in plan.suppliers],
    }
    assert now == {key: pytest.approx(figures, rel=1e-12, abs=0) for key, figures in then.items()}
