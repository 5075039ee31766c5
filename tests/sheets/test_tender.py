import itertools
import math
import re
import zipfile

import openpyxl
import pytest
from brute_force import RandomStudy
from conftest import DATA, chosen, near, problems, run, run_json, shared, write_csv

import alloc

SIX = {
    "structure": "element,parent,delay_per_failure\nLine,,1\n" + "\n".join(f"{name},Line," for name in "XYZ"),
    "catalog": "component,alternative,supplier,lcc,mtbf_hours\n"
    + "\n".join(f"{name},A,P,10,100\n{name},B,Q,30,500" for name in "XYZ"),
}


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
    assert not re.search(r"545,?000|budget|time_value|Supplier [A-E]|Modular|8,?200,?000|0\.994", text)
    book = openpyxl.load_workbook(form)
    sheet = book["Catalog"]
    column = {cell.value: cell.column for cell in sheet[1]}
    row = next(cells[0].row for cells in sheet.iter_rows() if cells[0].value == "Data network")
    for name, value in {"capital_cost": 1e6, "mtbf_hours": 90_000, "restore_minutes": 3}.items():
        sheet.cell(row, column[name], value)
    book.save(form)
    study = alloc.read_study(DATA / "metro.xlsx", catalogs=[form])
    assert not study.warnings
    assert [each.component for each in alloc.solve(study).selection if each.supplier == "Supplier F"] == [
        "Data network"
    ]
    assert "already exists" in run("bid-form", DATA / "metro.xlsx", "--out", form, status=2).stderr


def test_a_cap_counts_quantity_and_units_and_a_blank_is_an_error(folder, study):
    structure = "element,parent,quantity,units,delay_per_failure\nLine,,,,900\nPump,Line,3,1 to 2,"
    catalog = (
        "component,alternative,capital_cost,mtbf_hours,mttr_hours,Weight (t)\nPump,A,10,100,1,5\nPump,B,20,90,1,{}"
    )
    for settings, expected in (
        ({}, ("A", 2)),
        ({"max_weight": 24}, ("B", 2)),
        ({"max_weight": 24, "Max capital cost": "0.1k"}, ("A", 1)),
    ):
        pump = alloc.solve(study(settings, structure=structure, catalog=catalog.format(4))).selection[0]
        assert (pump.alternative, pump.units) == expected
    assert (
        "is blank"
        in problems(folder({"max_weight": 24}, structure=structure, catalog=catalog.format("")))["catalog!F3"]
    )


def test_a_bundle_discount_can_bring_a_plan_within_the_budget(study):
    plan = alloc.solve(
        study({"budget": 55}, constraints="rule,subject,value\nbundle_discount,X: B; y:b,15", **SIX), "mserrm"
    )
    assert (chosen(plan), plan.lcc, plan.cost_breakdown["discounts"]) == ("BBA", 55, -15)


def test_a_conflict_is_a_smallest_set_in_the_users_words(folder):
    rules = "rule,subject,other\nfix,X: B,\nrequires,X: B,Y: B\nrequires,Y: B,Z: B\nban,Z: B,\nsame_supplier,X,Z"
    result = run_json("solve", folder(constraints=rules, **SIX), status=3)
    assert result["status"] == "infeasible"
    assert [each["limit"] for each in result["conflict"]] == [
        'fix "X: B" (constraints!A2)',
        'ban "Z: B" (constraints!A5)',
        'same_supplier for "X" and "Z" (constraints!A6)',
    ]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--budget", 29], {"budget": 30}),
        (["--min-service-reliability", "99.99%"], {"min_service_reliability": 1 - 30 / 50_000}),
        (["--max-failure-rate", 0.001], {"max_failure_rate": 0.006}),
        (
            ["--budget", 60, "--min-service-reliability", 0.9985],
            {"budget": 70, "min_service_reliability": 1 - 110 / 50_000},
        ),
    ],
)
def test_an_infeasible_study_gives_the_nearest_value_and_that_value_works(folder, flags, expected):
    path = folder(**SIX)
    result = run_json("solve", path, *flags, status=3)
    assert {each["limit"]: each["nearest"] for each in result["conflict"]} == near(expected)
    for name, text in re.findall(r"  (\w+) is .*? can be met is ([\d.,e-]+)", result["message"]):
        assert (
            run_json("solve", path, *flags, f"--{name.replace('_', '-')}", text.replace(",", ""))["status"] == "optimal"
        )


def test_the_nearest_rate_of_a_member_of_a_redundant_group(folder):
    structure = """
        element,parent,gate,delay_per_failure,max_failure_rate
        Line,,,1,
        Pair,Line,AND,,
        X,Pair,,,0.001
        Y,Pair,,,
        Z,Line,,,"""
    catalog = SIX["catalog"].replace("hours", "hours,mttr_hours").replace("00", "00,2")
    assert run_json("front", folder(structure=structure, catalog=catalog), status=3)["conflict"] == [
        {"limit": 'max_failure_rate of "X"', "stated": 0.001, "nearest": near(0.002)}
    ]


def test_no_smaller_set_of_rules_conflicts_in_random_studies(folder):
    checked = 0
    for seed in range(40):
        truth = RandomStudy(seed, kind="plain", tender=True)
        if truth.best("im") is None:
            sheets = truth.sheets()
            with pytest.raises(alloc.InfeasibleError) as caught:
                alloc.solve(alloc.read_study(folder(base=sheets)), "im")
            limits = [(row, "max_failure_rate") for row in [*sheets["structure"]] if "max_failure_rate" in row]
            limits += [(sheets["settings"], name) for name in truth.caps] + [
                (row, "rule") for row in sheets["constraints"]
            ]
            for kept in itertools.combinations(range(len(limits)), len(caught.value.conflict) - 1):
                dropped = [limit for number, limit in enumerate(limits) if number not in kept]

                def without(row, dropped=dropped):
                    return {
                        key: value
                        for key, value in row.items()
                        if not any(row is each and key == name for each, name in dropped)
                    }

                fewer = {"settings": without(sheets["settings"]), "structure": list(map(without, sheets["structure"]))}
                fewer["constraints"] = [row for row in sheets["constraints"] if "rule" in without(row)]
                assert alloc.solve(alloc.read_study(folder(base=sheets | fewer)), "im").status == "optimal"
            checked += 1
    assert checked >= 5


def knapsack(folder, first, second, weights, capacity):
    catalog = [["component", "alternative", "lcc", "failures_per_year", "weight"]]
    for item, (one, two, weight) in enumerate(zip(first, second, weights, strict=True)):
        catalog += [[f"I{item}", "take", 0, 0, weight], [f"I{item}", "leave", one, two, 0]]
    structure = "element,parent,delay_per_failure\nBag,,1\n" + "\n".join(f"I{item},Bag," for item in range(len(first)))
    result = run_json("front", folder({"max_weight": capacity}, structure=structure, catalog=catalog))
    assert result["exact"]
    return sorted(
        (round(sum(first) - point["lcc"]), round(sum(second) - point["delay_hours"])) for point in result["points"]
    )


def test_a_small_knapsack_front(folder):
    assert knapsack(folder, [5, 1, 3, 4], [1, 6, 3, 1], [2, 2, 2, 3], 4) == [(4, 9), (6, 7), (8, 4)]


@pytest.mark.parametrize("name", ["2KP50-11", "2KP50-50", "2KP100-50"])
def test_the_published_knapsack_fronts_point_for_point(folder, name):
    count, _, _, *rest = map(int, re.sub("#.*", "", shared(f"public-data/knapsack/{name}.dat").read_text()).split())
    published = sorted(
        tuple(map(int, line.split()))
        for line in shared(f"public-data/knapsack/{name}.min").read_text().strip().splitlines()
    )
    assert knapsack(folder, *(rest[start : start + count] for start in (0, count, 2 * count)), rest[-1]) == published


def test_calibrate_gives_rates_intervals_and_delays_that_paste_into_a_study(tmp_path, folder):
    log = write_csv(tmp_path / "log.csv", "Incidents\nDate,Code,Min Delay\nx,EU1,4\nx,eu2,0\nx,EU1,8\nx,PU,30\nx,ZZ,1")
    codes = write_csv(tmp_path / "codes.csv", ",,,,\nCode,Subsystem,,Old code,Subsystem\nEU*,Doors,,PU,Signals")
    arguments = ["calibrate", log, "--cause", "code", "--delay", "min delay", "--map", codes]
    result = run_json(*arguments, "--hours", 1000, "--out", tmp_path / "rates.csv")
    signals, doors, other = result["causes"]
    assert (doors["failure_rate"], doors["train_delay_minutes"], doors["spread_minutes"], other["component"]) == (
        near(0.003),
        4,
        4,
        "ZZ",
    )
    assert (doors["rate_low"], doors["rate_high"], signals["rate_low"]) == near(
        (0.6187e-3, 8.7673e-3, -math.log(0.975) / 1000), 1e-4
    )
    assert run_json(*arguments, "--km", 10, "--min-delay", 5)["incidents"] == 2
    heading, *rows = (tmp_path / "rates.csv").read_text(encoding="utf-8-sig").splitlines()
    pasted = "\n".join([f"{heading},alternative,lcc", *(f"{row},Today,1" for row in rows[:2])])
    assert alloc.solve(alloc.read_study(folder(catalog=pasted))).failure_rate == near(0.004)


@pytest.mark.parametrize(
    ("name", "rows", "minutes", "doors"),
    [("October 2019", 1497, 3516, (15, 81)), ("data-2018", 20_737, 48_278, (251, 1253))],
)
def test_the_ttc_logs_read_as_published(name, rows, minutes, doors):
    arguments = [
        "calibrate",
        shared(f"public-data/ttc/ttc-subway-delay-{name}.xlsx"),
        "--cause",
        "Code",
        "--delay",
        "Min Delay",
        "--hours",
        600,
    ]
    result = run_json(*arguments)
    assert (result["incidents"], result["total_minutes"]) == (rows, minutes)
    assert (
        next((each["incidents"], each["total_minutes"]) for each in result["causes"] if each["component"] == "EUDO")
        == doors
    )
    if rows < 2000:
        assert rows - sum(each["incidents_with_delay"] for each in result["causes"]) == 979
        named = run_json(*arguments, "--map", shared("public-data/ttc/ttc-subway-delay-codes.xlsx"))
        assert any(
            each["component"].startswith("Door Problems") and each["incidents"] >= 15 for each in named["causes"]
        )


def test_calibrate_heeds_the_unit_in_the_heading_and_a_cause_that_starts_with_total(tmp_path):
    log = write_csv(tmp_path / "log.csv", "Cause,Delay (s)\nTotal power loss,90\nDoors,2 min\nTotal,210")
    result = run_json("calibrate", log, "--cause", "Cause", "--delay", "Delay (s)", "--hours", 10)
    assert (result["incidents"], result["total_minutes"]) == (2, 3.5)


def test_a_cap_and_its_column_must_share_a_unit_which_the_bid_form_states(folder, tmp_path):
    catalog = "component,alternative,lcc,mtbf_hours,Weight (t)\nDoors,A,1,9,5\nSignals,A,1,9,5"
    assert 'in "t" here, but in "kg"' in problems(folder({"max_weight (kg)": 600}, catalog=catalog))["catalog!E1"]
    run("bid-form", folder({"max_weight": 600}, catalog=catalog), "--out", tmp_path / "form.xlsx")
    assert openpyxl.load_workbook(tmp_path / "form.xlsx")["Catalog"][1][-1].value == "weight (t)"


def test_check_warns_of_rules_that_contradict_and_of_a_discount_that_looks_like_a_share(folder):
    rules = "rule,subject,value\nfix,Doors: A,\nban,Doors: A,\nbundle_discount,Doors: B; Signals: A,0.05"
    discount, conflict = run_json("check", folder(constraints=rules))["warnings"]
    assert "amount of money" in discount
    assert "cannot hold together" in conflict
