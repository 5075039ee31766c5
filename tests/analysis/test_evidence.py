import html

import numpy as np
import openpyxl
import pytest
from conftest import chosen, near, problems, run, run_json, write_csv

import alloc

STRUCTURE = "element,parent,delay_per_failure,lot\nLine,,2,\nDoors,Line,,Doors"
HEADINGS = "component,alternative,supplier,capital_cost,failure_rate,observed_failures,observed_hours"
EXPECTED = {"rate_basis": "expected", "error_factor": 3}
"""With SMALL's settings, a rate of 1e-5 an hour costs 1e-5 × 5,000 h × 2 train-hours × 1,000 = 100."""


def sheets(*offers, more=""):
    return {"structure": STRUCTURE, "catalog": "\n".join([HEADINGS + more, *(f"Doors,{each}" for each in offers)])}


BELIED, HIDDEN, HONEST = "A,Acme,1000,1e-5,100,1000000", "A,Acme,1000,1e-5,,", "B,Bolt,1000,2e-5,2000,100000000"


def kinds(plan):
    return {(each.supplier, each.kind): each.changes_award for each in plan.queries}


def test_check_gives_each_offers_belief(folder):
    offers = [HIDDEN, "B,Bolt,1,1e-5,2,100000", "C,Cato,1,,4,100000"]
    found = run_json("check", folder({"error_factor": 3}, **sheets(*offers)))["beliefs"]
    assert [each["claimed"] for each in found] == [1e-5, 1e-5, None]
    assert [each["mean"] for each in found] == near([1.2499e-5, 1.4563e-5, 4.5e-5], 5e-5)
    assert (found[0]["low"], found[0]["high"]) == near((1e-5 / 3, 3e-5))


def test_a_record_moves_the_award_only_under_expected_rates_and_else_raises_a_decisive_query(study):
    stated = alloc.solve(study({"error_factor": 3}, **sheets(BELIED, HONEST)))
    assert (chosen(stated), stated.delay_hours) == ("A", near(0.1))
    assert kinds(stated) == {("Acme", "contradicted"): True}
    assert stated.queries[0].tried == near(9.4966e-5, 5e-5)
    expected = alloc.solve(study(EXPECTED, **sheets(BELIED, HONEST)))
    assert (chosen(expected), kinds(expected)) == ("B", {("Acme", "contradicted"): False})
    assert alloc.solve(study(EXPECTED, **sheets(BELIED))).delay_hours == near(0.94966, 5e-5)


@pytest.mark.parametrize(("failures", "is_queried"), [(18, False), (19, True)])
def test_a_claim_is_contradicted_from_a_chance_of_one_in_a_hundred(study, failures, is_queried):
    """With 10 expected, 18 or more have a chance of 1.43%, and 19 or more of 0.72%."""
    assert bool(study(**sheets(f"A,Acme,1000,1e-5,{failures},1000000")).queries) == is_queried


@pytest.mark.parametrize("settings", [{"error_factor": 3}, EXPECTED])
def test_a_winner_that_hides_its_record_is_tried_at_its_rivals_rate(study, settings):
    plan = alloc.solve(study(settings, **sheets("A,Acme,1001,1e-5,,", HONEST)))
    assert (chosen(plan), kinds(plan)) == ("A", {("Acme", "unsupported"): True})
    assert plan.queries[0].tried == near(2e-5, 1e-3)
    modest = alloc.solve(study(settings, **sheets("A,Acme,500,3e-5,,", HONEST)))
    assert kinds(modest) == {("Acme", "unsupported"): False}
    assert modest.queries[0].tried >= 3e-5


def test_the_buyers_factor_and_weight_move_the_belief_and_an_offers_own_come_first(study):
    offers = ["A,Acme,1,5e-6,200,2000000,,", "B,Bolt,1,1e-5,200,2000000,1,0"]
    read = study(
        EXPECTED | {"claim_factor": 2, "evidence_weight": 0.5}, **sheets(*offers, more=",claim_factor,evidence_weight")
    )
    assert [each.mean for each in alloc.check(read).beliefs] == near([9.4966e-5, 1.2499e-5], 5e-5)


def test_a_bidder_may_not_set_the_buyers_factor(folder, tmp_path):
    bid = write_csv(tmp_path / "Acme.csv", "component,capital_cost,failure_rate,claim_factor\nDoors,1050,2e-5,0.1")
    read = alloc.read_study(folder(EXPECTED, **sheets("B,Bolt,1000,2e-5,,")), catalogs=[bid])
    assert kinds(alloc.solve(read)) == {("Acme", "buyers_figure"): True}


def test_a_record_by_distance_is_turned_into_the_units_own_hours(study):
    structure = "element,parent,delay_per_failure,quantity,km_per_unit_year\nLine,,2,,\nDoors,Line,,8,150000"
    catalog = "component,alternative,lcc,failure_rate,observed_failures,observed_km\nDoors,A,1,1e-5,100,30000000"
    assert alloc.check(study(EXPECTED, structure=structure, catalog=catalog)).beliefs[0].mean == near(9.4966e-5, 5e-5)
    unknown = study(EXPECTED | {"train_km_per_year": 1e6}, structure=structure.replace("150000", ""), catalog=catalog)
    assert ("distance_basis", "observed_km") in [(each.kind, each.column) for each in unknown.queries]


def test_too_little_for_a_belief_is_refused_at_its_cell(folder, study):
    assert "needs an error_factor" in problems(folder({"rate_basis": "expected"}, **sheets(HIDDEN)))["catalog!A2"]
    assert "needs a rate" in problems(folder({"evidence_weight": 0}, **sheets("A,Acme,1,,3,1000")))["catalog!A2"]
    assert "set rate_basis to expected" in study({"claim_factor": 2}, **sheets(HIDDEN)).warnings[0]


@pytest.mark.parametrize("basis", ["stated", "expected"])
def test_robust_samples_the_same_belief_whatever_is_priced(study, basis):
    read = study(EXPECTED | {"rate_basis": basis}, **sheets("A,Acme,1,1e-5,2,100000"))
    assert alloc.robust(read, samples=2000, workers=1).delay_hours.mean == near(0.14563, 0.03)


def test_the_promise_that_track_enforces_stays_the_claim(study, tmp_path):
    log = write_csv(tmp_path / "log.csv", "component\nDoors")
    assert alloc.track(study(EXPECTED, **sheets(BELIED)), log, hours=5000).components[0].expected_failures == near(0.05)


def test_confirming_a_contradicted_rate_settles_it_but_scaling_it_does_not(study):
    for cells, left in (("confirmed,", 0), (",2", 1)):
        adjustments = f"offer,column,value,factor,reason\nDoors: A,failure_rate,{cells},asked"
        assert len(study(**sheets(BELIED), adjustments=adjustments).queries) == left


def first_page(path, tmp_path):
    run("report", path, "--out", tmp_path / "paper", "--samples", 0, "--workers", 1)
    return html.unescape((tmp_path / "paper" / "report.html").read_text(encoding="utf-8")).partition("</header>")


@pytest.mark.parametrize("record", [",", "0,10"])
def test_the_first_page_says_how_much_worse_a_winner_with_no_real_record_may_be(folder, tmp_path, record):
    """Acme's 950 + 100 meets Bolt's 1,000 + 200 when its rate is 2.5 times worse."""
    page, _, rest = first_page(folder({"error_factor": 3}, **sheets(f"A,Acme,950,1e-5,{record}", HONEST)), tmp_path)
    assert "supports the failure rates of Acme for Doors (it loses the lot if they are 2.5 times worse)." in page
    assert "Claim, record and belief" in rest
    rows = list(openpyxl.load_workbook(tmp_path / "paper" / "report.xlsx")["Beliefs"].values)
    assert any(row[2] == "Bolt" and 2000 in row for row in rows)


def test_a_winner_with_no_record_and_no_rival_within_the_limits_is_given_no_factor(folder, tmp_path):
    page = first_page(folder({"budget": 960}, **sheets("A,Acme,950,1e-5,,", HONEST)), tmp_path)[0]
    assert "supports the failure rates of Acme for Doors (no rival can win)." in page


def test_the_first_page_tells_of_a_contradicted_winner_and_of_no_records_at_all(folder, tmp_path):
    page = first_page(folder(**sheets(BELIED, HONEST)), tmp_path)[0]
    assert "The field records of Acme contradict its claims for Doors. The claims are priced." in page
    assert "No field record supports" not in page
    page = first_page(folder(**sheets(HIDDEN, "B,Bolt,1000,2e-5,,")), tmp_path)[0]
    assert "No failure rate is supported by a field record. Acme loses Doors if its rates are 2 times worse." in page


def test_expected_rates_give_the_plan_of_a_study_with_the_means_typed_in(study):
    """The means are the reference table's, and the components wear, have copies and keep stock."""
    structure = "element,parent,delay_per_failure,units,stock\nLine,,500,,\nX,Line,,1 to 2,\nY,Line,,2,0 to 2"
    records = {(0, 1e6): 2.9507e-6, (2, 1e5): 1.4563e-5, (100, 1e6): 9.4966e-5}
    rng, claimed, typed = np.random.default_rng(0), [], []
    for name in "XY":
        for (failures, hours), mean in records.items():
            row = {"component": name, "alternative": failures, "capital_cost": round(0.3 / mean * rng.uniform(1, 2))}
            row |= {"repair_cost": 900, "mttr_hours": 40, "resupply_days": 30, "weibull_shape": 2}
            row |= {"overhaul_cost": 50, "overhaul_hours": "20000; none"}
            claimed.append(row | {"failure_rate": 1e-5, "observed_failures": failures, "observed_hours": hours})
            typed.append(row | {"failure_rate": mean})
    ours = alloc.front(study(EXPECTED, structure=structure, catalog=claimed))
    theirs = alloc.front(study(structure=structure, catalog=typed))
    assert list(ours.lcc) == near(list(theirs.lcc), 1e-4)
    assert list(ours.delay_hours) == near(list(theirs.delay_hours), 1e-3)


def test_a_claim_that_is_taken_as_certain_is_tried_at_its_own_record(study):
    plan = alloc.solve(study({"error_factor": 1}, **sheets(BELIED, HONEST)))
    assert kinds(plan) == {("Acme", "contradicted"): True}
    assert plan.queries[0].tried == near(100.5 / 1e6)


def test_an_mtbf_is_shown_as_a_rate_beside_its_rivals_median(folder):
    catalog = f"{HEADINGS},mtbf_hours\nDoors,A,Acme,1000,,,,50000\nDoors,{HONEST},"
    assert "50000 (a rate of 2e-05)" in run("check", folder(structure=STRUCTURE, catalog=catalog)).output
