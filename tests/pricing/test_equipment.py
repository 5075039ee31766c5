"""Shared elements, networks, mixed copies, wear and spare parts."""

import csv
import itertools
import json
import math
import random

import numpy as np
import pytest
from conftest import near, problems, run, run_json, shared
from random_equipment import RandomEquipment, by_states

import alloc
from alloc.model.limits import standing_limits
from alloc.pricing.grouping import combinations
from alloc.pricing.menu import Menu
from alloc.pricing.slack_limits import every_plan_meets
from reliability.upkeep.spares import expected_backorders

ONE = "element,parent,delay_per_failure,stock\nLine,,,\nGear,Line,0,"
WORN = "component,alternative,capital_cost,repair_cost,overhaul_cost,"
WORN += "weibull_shape,weibull_scale_hours,repair_effect,overhaul_hours"


@pytest.mark.parametrize(("effect", "hours", "cost"), [("as_new", 493.05, 0.00346204), ("as_old", 446.66, 0.00373141)])
def test_the_best_interval_is_the_published_one(study, effect, hours, cost):
    """ReliaWiki's example. Overhauls on dates lose a last part of an interval, so they reach the long run slowly."""
    plan = alloc.solve(
        study({"horizon_years": 500}, structure=ONE, catalog=f"{WORN}\nGear,A,0,5,1,2.5,1000,{effect},best")
    )
    assert plan.selection[0].overhaul_hours == pytest.approx(hours, abs=0.005)
    assert plan.lcc / (500 * 5000) == near(cost, 2e-6 if effect == "as_new" else 2e-4)


def test_a_limit_takes_a_shorter_interval_and_a_plan_may_have_any(study):
    catalog = f"{WORN}\nGear,A,0,5,1,2.5,1000,as_old,best"
    assert (
        alloc.solve(study({"min_mtbf_hours": 5000}, structure=ONE, catalog=catalog)).selection[0].overhaul_hours < 342
    )
    own = alloc.evaluate(study(structure=ONE, catalog=catalog), [alloc.Choice("Gear", "A", overhaul_hours=250)])
    assert own.failure_rate == near(0.25**2.5 / 250)


@pytest.mark.parametrize(
    ("column", "interval"), [("overhaul_years", 2), ("overhaul_hours", 10_000), ("overhaul_km", 2e6)]
)
def test_a_plain_overhaul_is_paid_on_its_dates_but_not_at_a_renewal_or_the_horizon(study, column, interval):
    catalog = f"component,alternative,capital_cost,life_years,mtbf_hours,overhaul_cost,{column}\n"
    catalog += f"Gear,A,100,6,900,7,{interval}"
    plan = alloc.solve(study({"residual_value": "none", "train_km_per_year": 1e6}, structure=ONE, catalog=catalog))
    assert [each.amount for each in plan.cash_flow] == near([100, 0, 7, 0, 7, 0, 100, 0, 7, 0, 0])


def test_expected_backorders_and_a_simulated_store():
    assert [expected_backorders(4.0, stock) for stock in range(5)] == pytest.approx(
        [4, 3.0183, 2.1099, 1.3480, 0.7815], abs=5e-5
    )
    for units, stock, error in ((100, 4, 0.04), (20, 4, 0.2), (8, 2, 0.4)):
        assert 1 < expected_backorders(4.0, stock) / simulated_backorders(units, stock) < 1 / (1 - error)


def simulated_backorders(units, stock):
    """The pipeline would be 4 parts if all the units ran, but one that waits for a part cannot fail."""
    rng, now, due, area = random.Random(1), 0.0, [], 0.0
    for _ in range(400_000):
        waiting = max(0, len(due) - stock)
        failure = now + rng.expovariate(4 * (units - waiting) / units) if waiting < units else math.inf
        following = min([failure, *due[:1]])
        area, now = area + waiting * (following - now), following
        due = [*due, now + 1] if following == failure else due[1:]
    return area / now


def test_a_stock_that_can_change_nothing_warns(study):
    catalog = "component,alternative,capital_cost,mtbf_hours,mttr_hours,resupply_days\nGear,A,1,900,2,30"
    assert "changes no delay" in study(structure=ONE + "0 to 2", catalog=catalog).warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_every_command_works_on_all_the_features_together(folder, tmp_path, seed):
    truth = RandomEquipment(seed)
    path = folder(base=truth.sheets())
    plan = run_json("solve", path, "--out", tmp_path / "plan.xlsx")
    true = truth.best("im-br")
    assert (plan["availability"], sum(each["present_value"] for each in plan["cash_flow"])) == near(
        (math.exp(-true["down"]), true["lcc"])
    )
    assert (sum(each["delay_hours"] for each in plan["subsystems"]), plan["subsystems"][0]["failure_rate"]) == near(
        (true["delay"], true["north"])
    )
    assert run_json("evaluate", path, "--plan", tmp_path / "plan.xlsx")["selection"] == plan["selection"]
    assert run_json("simulate", path, "--years", 300)["vehicle_delay_hours"]["mean"] == near(true["delay"], 0.25)
    run("bid-form", path, "--out", tmp_path / "form.xlsx")
    if seed < 2:
        assert "Smallest cut sets" in alloc.write_report(alloc.read_study(path), tmp_path, samples=10).html.read_text(
            "utf-8"
        )


@pytest.mark.parametrize(("seed", "model"), [(0, "im"), (1, "im-br"), (2, "msysrm"), (5, "mcm")])
def test_each_threshold_holds_just_either_side(folder, seed, model):
    truth, checked = RandomEquipment(seed), 0
    found = alloc.explain(alloc.read_study(folder(base=truth.sheets())), model)
    assert sum(each.delay_hours for each in found.components) == near(truth.best(model)["delay"])
    for number, offer in enumerate(found.offers):
        edges = {"capital_cost": offer.capital_to_lose or offer.capital_to_win, "failure_rate": offer.rate_to_win}
        for column, edge in ((column, edge) for column, edge in edges.items() if edge):
            assert [truth.wins(model, number, **{column: edge * step}) for step in (1 - 1e-6, 1 + 1e-6)] == [
                True,
                False,
            ]
            checked += 1
    assert checked > 5


BRIDGE = {"1": "S; A", "2": "A; T", "3": "S; B", "4": "B; T", "5": "A; B"}


def test_the_bridge_has_its_four_cut_sets_and_exact_importances(study):
    links = [{"element": name, "parent": "Net", "connects": ends} for name, ends in BRIDGE.items()]
    net = {"element": "Net", "parent": "Line", "gate": "NETWORK", "connects": "S; T", "delay_per_failure": 1}
    catalog = [
        {"component": name, "alternative": "A", "lcc": 1, "failure_rate": 1e-9, "mttr_hours": 1} for name in BRIDGE
    ]
    found = alloc.explain(study(structure=[{"element": "Line", "parent": None}, net, *links], catalog=catalog))
    assert {"".join(sorted(each.members)) for each in found.cut_sets} == {"13", "24", "145", "235"}
    assert [each.birnbaum for each in found.components] == near([1e-9] * 4 + [2e-18], 1e-6)


def test_a_long_chain_of_shared_feeds_is_solved_block_by_block(study):
    """Checked by dynamic programming along the chain."""
    rng, count = random.Random(2), 30
    offers = [
        [(rng.randint(1000, 9000), rng.uniform(2e-4, 3e-3), rng.choice([8, 24])) for _ in range(5)]
        for _ in range(count)
    ]
    structure = [{"element": "Line", "parent": None, "delay_per_failure": 20}]
    structure += [{"element": f"Section {n}", "parent": "Line", "gate": "AND"} for n in range(count - 1)]
    structure += [
        {
            "element": f"S{n}",
            "parent": f"Section {max(0, n - 1)}",
            "also_under": f"Section {n}" if 0 < n < count - 1 else None,
        }
        for n in range(count)
    ]
    catalog = [
        {"component": f"S{n}", "alternative": str(at), "lcc": lcc, "failure_rate": rate, "mttr_hours": hours}
        for n, own in enumerate(offers)
        for at, (lcc, rate, hours) in enumerate(own)
    ]

    def section(*pair):
        return (
            by_states(lambda *state: any(state), [(rate, rate * hours) for _, rate, hours in pair])[0]
            * 5000
            * 20
            * 1000
        )

    best = [lcc for lcc, _, _ in offers[0]]
    for before, after in itertools.pairwise(offers):
        best = [new[0] + min(cost + section(old, new) for cost, old in zip(best, before, strict=True)) for new in after]
    chain = study({"budget": 1e6}, structure=structure, catalog=catalog)
    assert alloc.solve(chain).total_cost == near(min(best))
    with pytest.raises(alloc.InputError, match="share elements"):
        alloc.solve(chain, "msysrm")


@pytest.mark.parametrize("seed", range(12))
def test_a_group_searched_with_bounds_gives_the_front_of_one_that_is_listed(study, monkeypatch, seed):
    rng, count = random.Random(seed), 6
    gate = ["AND", "2oo6", "4oo6", "5oo6", "NETWORK", "3oo6"][seed % 6]
    group = {"element": "G", "parent": "Line", "gate": gate, "common_cause": 0.05 if seed in (1, 8) else None}
    structure = [{"element": "Line", "parent": None, "delay_per_failure": rng.choice([5, None])}, group]
    structure += [
        {"element": f"M{n}", "parent": "G", "connects": f"{n}; {(n + 1) % count}" if gate == "NETWORK" else None}
        for n in range(count)
    ]
    catalog = [
        {
            "component": f"M{n}",
            "alternative": name,
            "supplier": name,
            "lcc": rng.randint(100, 900),
            "weight": rng.randint(1, 5),
        }
        | {"failure_rate": rng.uniform(2e-4, 3e-3), "mttr_hours": rng.choice([2, 8, 40])}
        for n in range(count)
        for name in "ABCD"
    ]
    rules = "rule,subject,other\nexcludes,M0: A,M5: B" if seed > 5 else None
    found = study(
        {"max_weight": 19 if seed % 3 == 2 else None}, structure=structure, catalog=catalog, constraints=rules
    )
    listed = alloc.front(found)
    monkeypatch.setattr(combinations, "MAX_COMBINATIONS", 4000)
    searched = alloc.front(found)
    assert (list(searched.lcc), list(searched.delay_hours)) == (near(list(listed.lcc)), near(list(listed.delay_hours)))


def test_a_group_that_no_bound_cuts_down_is_refused_by_name(study):
    """Four bridges side by side are no vote, and have no cap or limit."""
    structure = [{"element": "Line", "parent": None}]
    structure += [{"element": "Mesh", "parent": "Line", "gate": "NETWORK", "connects": "S; T", "delay_per_failure": 1}]
    structure += [
        {"element": f"{name}/{n}", "parent": "Mesh", "connects": ends.replace("A", f"A{n}").replace("B", f"B{n}")}
        for n in range(4)
        for name, ends in BRIDGE.items()
    ]
    catalog = [
        {"component": link["element"], "alternative": n, "lcc": n, "mtbf_hours": 1000 * n, "mttr_hours": 5}
        for link in structure[2:]
        for n in (1, 2, 3)
    ]
    with pytest.raises(alloc.InputError, match=f'A3 +"Mesh" has {3**20:,} combinations'):
        alloc.solve(study(structure=structure, catalog=catalog))


def test_the_mixes_that_are_counted_include_each_offers_intervals(folder):
    """Five copies of 12 offers mix in 4,368 ways, and in over a million with four intervals each."""
    structure = "element,parent,delay_per_failure,units,mixing\nLine,,1\nGear,Line,,5,yes"
    catalog = "component,alternative,capital_cost,mtbf_hours,mttr_hours,overhaul_cost,overhaul_years\n"
    catalog += "\n".join(f"Gear,{n},1,900,2,1,1; 2; 3; 4" for n in range(12))
    assert "ways to mix" in "".join(problems(folder(structure=structure, catalog=catalog)).values())


@pytest.mark.parametrize(
    ("settings", "structure", "words"),
    [
        ({}, "Doors,Line,,2,yes,1\nSignals,Line", "shared repair_crews"),
        ({"rules": "lai"}, "Doors,Line,,,,,G\nG,Line,AND\nSignals,G", "lai rules have no also_under"),
        ({}, "G,Line,AND,,,,H\nH,G,OR\nDoors,H\nSignals,G", "cannot be its parent"),
        ({}, "G,Line,AND,,,,,,2\nDoors,Line,,,,,G\nSignals,G", "cannot have a quantity"),
        ({}, "G,Line,NETWORK\nDoors,G,,,,,,A;B\nSignals,G,,,,,,C;D", "do not join"),
        ({}, "G,Line,NETWORK\nDoors,G,,,,,,A\nSignals,G,,,,,,A;B", "its two ends"),
    ],
)
def test_what_cannot_be_priced_is_refused_by_name(folder, settings, structure, words):
    heading = (
        "element,parent,gate,units,mixing,repair_crews,also_under,connects,quantity,delay_per_failure\nLine,,,,,,,,,1\n"
    )
    assert words in "".join(problems(folder(settings, structure=heading + structure)).values())


def test_a_capped_column_of_the_users_own_keeps_its_meaning(study):
    catalog = "component,alternative,lcc,mtbf_hours,overhaul_hours\nGear,A,1,900,40\nGear,B,2,900,30"
    plan = alloc.solve(study({"max_overhaul_hours": 35}, structure=ONE, catalog=catalog))
    assert (plan.selection[0].alternative, plan.selection[0].overhaul_hours) == ("B", None)


def feng_study(system, instance):
    """Each minimal path is a series, and the structure works while any path does."""
    (resources, count, kinds), limits, *rows = (
        [float(each) for each in line.split()]
        for line in shared(f"public-data/feng/{instance}.txt").read_text().splitlines()
        if line.strip()
    )
    count, paths = (
        int(count),
        json.loads(shared("public-data/feng/structures.json").read_text())[system]["minimal_path_sets"],
    )
    uses = np.array(rows[count:]).reshape(int(resources), count, int(kinds))
    structure = [
        {"element": "Line", "parent": None, "delay_per_failure": 0},
        {"element": "Any", "parent": "Line", "gate": "AND"},
    ]
    structure += [{"element": f"P{at}", "parent": "Any", "gate": "OR"} for at in range(len(paths))]
    for n in range(count):
        first, *others = (f"P{at}" for at, path in enumerate(paths) if n + 1 in path)
        room = np.array(limits) - np.delete(uses.min(axis=2), n, axis=1).sum(axis=1)
        most = int((room / uses[:, n].min(axis=1)).min() + 1e-9)
        structure.append(
            {
                "element": f"C{n}",
                "parent": first,
                "also_under": "; ".join(others),
                "units": f"1 to {most}",
                "mixing": "yes",
            }
        )
    catalog = [
        {"component": f"C{n}", "alternative": str(kind), "lcc": 1, "failure_rate": (1 - up) / up / 10, "mttr_hours": 10}
        | {f"use{at}": each for at, each in enumerate(uses[:, n, kind])}
        for n in range(count)
        for kind, up in enumerate(rows[n])
    ]
    settings = {"time_value": 1, "operating_hours_per_year": 5000}
    return {
        "settings": settings | {f"max_use{at}": each for at, each in enumerate(limits)},
        "structure": structure,
        "catalog": catalog,
    }


@pytest.mark.parametrize("number", [0, 26])
def test_fengs_published_optima_are_the_highest_availability_that_can_be_met(folder, number):
    row = list(csv.DictReader(shared("public-data/feng/optima.csv").read_text().splitlines()))[number]
    sheets, optimum = feng_study(row["system"], row["instance"]), float(row["reliability"])
    assert alloc.solve(
        alloc.read_study(folder({"min_availability": optimum - 1e-8}, base=sheets))
    ).availability == near(optimum, 1e-8)
    with pytest.raises(alloc.InfeasibleError):
        alloc.solve(alloc.read_study(folder({"min_availability": optimum + 1e-8}, base=sheets)))


def chain(count, seed=1):
    """Sheets for substations in a row, each feeding the sections on both sides of it."""
    rng = np.random.default_rng(seed)
    rows = [f"Section {i},Line,AND,500," for i in range(count - 1)]
    rows += [f"Feed {i},Section {min(i, count - 2)},,,{f'Section {i - 1}' * (0 < i < count - 1)}" for i in range(count)]
    catalog = [["component", "alternative", "lcc", "mtbf_hours", "mttr_hours"]]
    catalog += [[f"Feed {i}", j, *rng.uniform((1e3, 50, 4), (2e3, 400, 30))] for i in range(count) for j in range(3)]
    return {
        "structure": "element,parent,gate,delay_per_failure,also_under\nLine,,,,\n" + "\n".join(rows),
        "catalog": catalog,
    }


def test_a_limit_that_every_plan_of_a_long_chain_meets_is_no_reason_to_refuse_it(study):
    free = alloc.solve(study(**chain(20)))
    slack = alloc.solve(study({"min_mtbf_hours": 0.1, "min_availability": 1e-4}, **chain(20)))
    assert (slack.selection, [each.met for each in slack.limits]) == (free.selection, [True, True])
    with pytest.raises(alloc.InputError, match="too many to price"):
        alloc.solve(study({"min_mtbf_hours": free.mtbf_hours * 1.01}, **chain(20)))


@pytest.mark.parametrize("seed", range(3))
def test_no_limit_that_some_plan_breaks_is_taken_for_slack(study, seed):
    free = study(**chain(4, seed))
    plans = [
        alloc.evaluate(free, {f"Feed {i}": str(j) for i, j in enumerate(taken)})
        for taken in itertools.product(range(3), repeat=4)
    ]
    for name in ("mtbf_hours", "availability"):
        worst = min(getattr(plan, name) for plan in plans)
        for share, is_slack in ((1.0001, False), (0.5, True)):
            menu = Menu(study({f"min_{name}": worst * share}, **chain(4, seed)))
            assert every_plan_meets(menu, menu.stated, standing_limits(menu.study)[0]) == is_slack
