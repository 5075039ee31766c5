"""Over 10 years with no discounting, and 1,000 for an hour of delay a year. Each offer here has 10 hours."""

import itertools

import numpy as np
import openpyxl
import pytest
from conftest import near, problems, run, run_json, write_csv

import alloc
from alloc.analysis.tender import weighing

STRUCTURE = "element,parent,delay_per_failure\nLine,,2\nDoors,Line,"
HEADING = "component,capital_cost,annual_cost,life_years,mtbf_hours"
RIVALS = f"supplier,{HEADING}\nAcme,Doors,1000,100,5,1000\nBolt,Doors,1100,120,5,1000"
"""They cost 3,000 and 3,400."""


@pytest.fixture
def tender(folder, tmp_path):
    def arguments(bid, settings=None, heading=HEADING, **sheets):
        study = folder(settings, **{"structure": STRUCTURE, "catalog": RIVALS} | sheets)
        return study, "--catalog", write_csv(tmp_path / "Cove.csv", f"{heading}\n{bid}")

    return arguments


def listed(result):
    return [(each["supplier"], each["column"], each["kind"], each["changes_award"]) for each in result["queries"]]


@pytest.mark.parametrize(
    ("bid", "column", "kind", "changes"),
    [
        ("Doors,1200,,5,1000", "annual_cost", "blank", True),
        ("Doors,500,,5,1000", "annual_cost", "blank", False),
        ("Doors,2000,,5,1000", "annual_cost", "blank", False),
        ("Doors,1200,100,,1000", "life_years", "blank", True),
        ("Doors,99,100,5,1000", "capital_cost", "outlier", True),
        ("Doors,1200,100,5,10001", "mtbf_hours", "outlier", True),
    ],
)
def test_a_query_says_whether_the_rivals_median_changes_the_award(tender, bid, column, kind, changes):
    assert listed(run_json("solve", *tender(bid))) == [("Cove", column, kind, changes)]


def test_ten_times_exactly_and_a_stated_lcc_are_no_query(tender):
    assert not run_json("check", *tender("Doors,1200,100,5,10000"))["queries"]
    assert not run_json("check", *tender("Doors,3500,1000", heading="component,lcc,mtbf_hours"))["queries"]


def test_a_buyers_figure_is_a_query_only_in_a_bidders_file(tender, study):
    arguments = tender("Doors,1200,100,5,1000,0", heading=f"{HEADING},delay_per_failure")
    assert listed(run_json("solve", *arguments)) == [("Cove", "delay_per_failure", "buyers_figure", True)]
    assert not study(structure=STRUCTURE, catalog=f"supplier,{HEADING},delay_per_failure\nA,Doors,1,1,5,900,0").queries


def test_blanks_that_only_win_together_are_found_and_stand_on_the_first_screen(tender, tmp_path):
    """Cove costs 1,400 as bid, 2,500 with a yearly cost, 2,800 with a life, and 3,900 with both."""
    arguments = tender("Doors,1400,,,1000")
    queries = run_json("report", *arguments, "--out", tmp_path)["queries"]
    assert [(each["changes_award"], each["changes_award_together"]) for each in queries] == [(False, True)] * 2
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Cove gives no yearly cost for Doors" in page.partition("</header>")[0]


def test_strict_refuses_a_blank_and_still_writes_the_questions(tender, tmp_path):
    arguments = tender("Doors,1200,,5,1000", {"bid_checks": "strict"})
    assert "offer: Doors: Cove | column: annual_cost" in run("solve", *arguments, status=2).stderr
    assert listed(run_json("check", *arguments, "--out", tmp_path / "ask.xlsx", status=2)) == [
        ("Cove", "annual_cost", "blank", None)
    ]
    cells = str(list(openpyxl.load_workbook(tmp_path / "ask.xlsx")["To Cove"].values))
    assert ("no yearly cost" in cells, "110" in cells, "Acme" in cells) == (True, False, False)


@pytest.mark.parametrize(
    ("bid", "row", "stated", "lcc"),
    [
        ("Doors,1200,,5,1000", "annual_cost,10", None, 2500),
        ("Doors,1200,TBC,5,1000", "annual_cost,10", "not a figure", 2500),
        ("Doors,1200,,5,1000", "annual_cost,", None, 2400),
        ("Doors,1200,100,5,1000", "Price (k€),0.5", 1200, 2000),
        ("Doors,1200,100,5,1000", "failure_rate,1e-4", "0.001 per hour", 3400),
    ],
)
def test_an_adjustment_replaces_the_figure_and_settles_the_query(tender, bid, row, stated, lcc):
    adjustments = f"offer,column,value,reason\nDoors: Cove,{row},By letter"
    path, _, cove = tender(bid, {"bid_checks": "strict"}, adjustments=adjustments)
    study = alloc.read_study(path, catalogs=[cove])
    assert (alloc.solve(study).lcc, study.queries, study.adjustments[0].bid) == (near(lcc), (), stated)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Doors: Acne,lcc,1,x", "Did you mean"),
        ("Doors: Acme,supplier,1,x", "not a figure"),
        ("Doors: Acme,lcc,much,x", "Enter a number"),
        ("Doors: Acme,lcc,1,", "reason is blank"),
    ],
)
def test_an_adjustment_that_cannot_be_made_is_refused(folder, row, words):
    path = folder(structure=STRUCTURE, catalog=RIVALS, adjustments=f"offer,column,value,reason\n{row}")
    assert words in "".join(problems(path).values())


def test_a_distance_typed_as_a_rate_limit_is_questioned(study, folder):
    assert "min_mdbf_km" in study({"max_failure_rate": 150_000}).questions[0]
    assert "min_mdbf_km" in run("solve", folder(), "--max-failure-rate", 150_000).stderr


def test_limits_on_mtbf_and_mdbf_give_their_nearest_values(study):
    """The best plan fails 1/2000 + 1/2500 times an hour, in which the line runs 200 km."""
    for setting, nearest in (("min_mtbf_hours", 1 / 0.0009), ("min_mdbf_km", 200 / 0.0009)):
        with pytest.raises(alloc.InfeasibleError) as caught:
            alloc.solve(study({setting: 1e6, "train_km_per_year": 1e6}))
        assert caught.value.conflict[0].nearest == near(nearest)


def test_an_offer_with_no_repair_time_cannot_meet_an_availability(folder):
    assert "never down" in problems(folder({"min_availability": 0.99}))["catalog!A2"]


@pytest.mark.parametrize("seed", range(6))
def test_each_verdict_in_a_catalog_of_outliers_equals_enumeration(study, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    rates = 10 ** rng.uniform(-6.5, -3, (4, 4))
    costs = np.round(30 * rates**-0.4 * rng.uniform(0.7, 1.3, (4, 4)))
    budget = costs.min(axis=1).sum() * 1.3

    def optimum(rates):
        plans = [plan for plan in itertools.product(range(4), repeat=4) if costs[range(4), plan].sum() <= budget]
        return min(plans, key=lambda plan: (costs + rates * 5000 * 2 * 1000)[range(4), plan].sum())

    def is_changed(query):
        alike = rates.copy()
        alike[int(query.component[1]), int(query.alternative)] = query.rivals_median
        return optimum(alike) != optimum(rates)

    structure = "element,parent,delay_per_failure\nLine,,2\n" + "\n".join(f"C{at},Line," for at in range(4))
    rows = [f"C{at},{offer},{costs[at, offer]},{rates[at, offer]}" for at, offer in np.ndindex(4, 4)]
    catalog = "\n".join(["component,alternative,lcc,failure_rate", *rows])
    tender = study({"budget": budget}, structure=structure, catalog=catalog)
    queries = [each for each in alloc.solve(tender).queries if each.column == "failure_rate"]
    assert queries
    assert [each.changes_award for each in queries] == list(map(is_changed, queries))
    monkeypatch.setattr(weighing, "MOST_WORK_ON_OUTLIERS", 0)
    assert "were not weighed" in run("solve", tender.sources[0]).stdout
