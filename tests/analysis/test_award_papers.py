"""Awards that a loser could have refuted, and the sentences and letters that speak of them."""

import datetime
import html
import re
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from conftest import DATA, SMALL, chosen, near, run, run_json, write_csv

import alloc
from alloc.analysis.service.tracking import _trend
from alloc.api.answers import edit_answers
from alloc.report import board
from alloc.results.inputs import Incident
from alloc.study.settings import Settings

CASES = Path(__file__).parent / "awards"
IN_LOTS = "element,parent,lot,delay_per_failure,units\nLine,,,2\nDoors,Line,L1\nSignals,Line,L2,4"


def first_page(study, folder, **options):
    page = alloc.write_report(study, folder, **options).html.read_text(encoding="utf-8")
    return html.unescape(re.sub(r"<[^>]+>", " ", page[page.index("<header") : page.index("</header>")]))


def test_all_or_none_leaves_out_a_shared_element_of_another_lot():
    assert alloc.solve(alloc.read_study(CASES / "all-or-none-shared")).lcc == 700_000


def test_a_mix_that_the_lot_forbids_and_a_place_with_no_delay_are_no_refusal():
    assert chosen(alloc.solve(alloc.read_study(CASES / "refused-mix-restore-lot"))) == "A"
    shared = alloc.read_study(CASES / "refused-shared-delay")
    assert 'structure!E5: "UPS" also serves "Signalling"' in shared.warnings[0]
    assert alloc.solve(shared).delay_hours == near(1e-4 * 6000 * 5)


def test_a_bidder_may_win_with_any_set_at_its_scored_price():
    found = alloc.score(alloc.read_study(CASES / "score-tied-sets"))
    assert (chosen(found.plan), chosen(found.best_plan)) == ("A plusC", "A plusC")


SCORED = {
    "structure": "element,parent,lot,delay_per_failure,units\nLine,,,50\nDoors,Line,L1,,1 to 2",
    "catalog": "component,alternative,supplier,capital_cost,mtbf_hours,mttr_hours\n"
    "Doors,A,Acme,1000,1000,1\nDoors,B,Bolt,900,1000,1",
    "lot_bids": "lot,supplier,technical_score\nL1,Acme,90\nL1,Bolt,50",
}
"""The formula gives Acme 90 points to Bolt's 75, on one unit. A second unit pays for either, and Bolt's are cheaper."""


def test_the_formula_names_the_winner_and_the_buyer_chooses_the_copies(study, tmp_path):
    found = alloc.score(study({"price_weight": 0.5}, **SCORED))
    assert (found.plan.lcc, found.best_plan.lcc, found.optimum.lcc, found.standing.extra_lcc) == (1000, 2000, 1800, 200)
    by_score = study({"price_weight": 0.5, "award_by": "score"}, **SCORED)
    assert alloc.solve(by_score).lcc == 2000
    assert "for the winners that the published formula names" in run("solve", by_score.sources[0]).stdout
    reasons = alloc.explain(by_score)
    assert (reasons.lots, reasons.switching_values) == ((), ())
    page = first_page(by_score, tmp_path)
    assert "The published formula names the winners" in page
    assert "The optimum would give L1 to Bolt. This award costs 200 more" in page
    with pytest.raises(alloc.InfeasibleError, match=r"(?s)budget is 950.*award by score"):
        alloc.solve(by_score, budget=950)


def test_the_proof_names_the_limit_that_excludes_a_cheaper_plan():
    plan = alloc.solve(alloc.read_study(CASES / "proved-lowest-omits-limit"))
    assert board.proof(plan, Settings()).endswith("the service floor, of the plans that meet the limit on MTBF.")


def test_the_first_page_gives_the_chance_of_meeting_all_limits_together(tmp_path):
    study = alloc.read_study(CASES / "first-page-hides-limit")
    risk = alloc.robust(study, samples=500)
    assert risk.feasible_probability < 0.6 < risk.floor_probability
    assert f"all of its limits together in {risk.feasible_probability:.0%} of samples" in first_page(study, tmp_path)
    assert risk.safe_plan is None or risk.safe_plan.limits_probability >= 0.9


def test_the_first_page_tells_of_each_winner_a_fixed_supplier_adjustments_and_a_close_call(study, tmp_path):
    """Bolt's doors win up to a price of 6,000, which USD 11,500 reaches at 0.5217 to the dollar."""
    catalog = """
        component,alternative,supplier,capital_cost,mtbf_hours
        Doors,A,Acme,1000,1000
        Doors,B,Bolt,USD 11500,2000
        Signals,A,Acme,1,500
        Signals,B,Bolt,55000,2500"""
    read = study(
        {"currency": "EUR", "exchange_rate_USD": 0.5, "error_factor": 2},
        structure=IN_LOTS,
        catalog=catalog,
        constraints="rule,subject,other\nfix_supplier,Acme,L2",
        adjustments="offer,column,value,reason\nSignals: A,capital_cost,20000,Letter",
    )
    page, risk = first_page(read, tmp_path), alloc.robust(read, samples=500)
    assert 'the buyer has fixed Acme for "L2".' in page
    assert "The buyer has replaced 1 figure in the bids. No bid has a yearly cost or a cost of a repair" in page
    assert re.search(r"exchange rate for USD at about 0\.52[12]\d* in place of 0\.5,", page)
    assert re.search(rf"L1\s+Bolt[^%]+ {risk.offers[1].win_share:.0%}\s+L2\s+Acme[^%]+ 100%", page)
    summary = str(list(openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"].values))
    assert f"Bolt keeps L1 in {risk.offers[1].win_share:.0%}, Acme keeps L2 in 100%" in summary


def test_the_safer_plan_names_every_lot_that_moves_and_claims_nothing_after_a_stop():
    study = alloc.read_study(DATA / "metro")
    plan, risk = alloc.solve(study), alloc.robust(study, samples=50)
    said = board.safer_plan(SimpleNamespace(study=study, plan=plan, risk=risk))
    for safer, own in zip(risk.safe_plan.lots, plan.lots, strict=True):
        assert (f"{safer.lot} to {safer.supplier}" in said) == (safer.supplier != own.supplier)
    assert f"{risk.safe_plan.limits_probability:.0%} of samples, not {risk.limits_probability:.0%}" in said
    stopped = SimpleNamespace(study=study, plan=plan, risk=replace(risk, safe_plan=None, stopped=True))
    assert board.safer_plan(stopped).startswith("The work was stopped")


def test_a_missing_technical_score_is_told_in_words(study, tmp_path):
    page = alloc.write_report(study({"price_weight": 0.5}, structure=IN_LOTS), tmp_path).html.read_text(
        encoding="utf-8"
    )
    assert "The bids could not be scored: Acme has no technical score" in page


def test_only_what_works_is_offered_when_a_fixed_supplier_breaks_max_lots(tmp_path):
    edit_answers(tmp_path / "a.xlsx", {"Constraints": [{"rule": "fix_supplier", "subject": "Supplier A"}]})
    result = run_json("solve", DATA / "metro", "--answers", tmp_path / "a.xlsx", status=3)
    assert not any(each["enough"] for each in result["conflict"] if each["limit"] == "budget")
    assert "nearest value" not in result["message"]
    assert result["remedy"]


def test_a_remedy_of_two_limits_gives_a_plan(folder):
    flags = {"budget": 100, "max_failure_rate": 1e-6}
    arguments = [text for name, value in flags.items() for text in (f"--{name.replace('_', '-')}", value)]
    result = run_json("solve", folder(), *arguments, status=3)
    assert [each["enough"] for each in result["conflict"]] == [False]
    assert "nearest value" not in result["message"]
    remedy = {each["limit"]: each["value"] for each in result["remedy"]}
    assert remedy.keys() == flags.keys()
    assert alloc.solve(alloc.read_study(folder()), **remedy).status == "optimal"


def test_each_supplier_gets_only_its_own_questions_in_its_own_figures(folder, tmp_path):
    catalog = f"{SMALL['catalog']}\nDoors,C,Cove/Ltd,USD 469700,1000\nSignals,D,Dyna,77,500"
    run("check", folder({"currency": "EUR", "exchange_rate_USD": 0.92}, catalog=catalog), "--out", tmp_path / "out")
    texts = {
        path.name: str([list(each.values) for each in openpyxl.load_workbook(path)])
        for path in (tmp_path / "out").iterdir()
    }
    assert texts.keys() == {"Questions to Cove Ltd.xlsx", "Questions to Dyna.xlsx"}
    assert "USD 469700" in texts["Questions to Cove Ltd.xlsx"]
    assert not re.search("432|Dyna|0.92", texts["Questions to Cove Ltd.xlsx"])


def test_a_debrief_has_the_bidders_own_figures_and_no_rivals(folder, tmp_path):
    """Bolt's signals cost 35,000 more and save 32,000, so 3,000 of 55,000 must come off."""
    run("debrief", folder({"budget": 98_765}, structure=IN_LOTS), "--out", tmp_path / "out")
    page = (tmp_path / "out" / "Debrief for Bolt.html").read_text(encoding="utf-8").partition("<main>")[2]
    assert all(words in page for words in ("To Bolt", "L1: your bid is chosen", "the bid of Acme", "55000", "5.45%"))
    assert not re.search("20,?000|98,?765", page)


@pytest.mark.parametrize("limit", ["funding", "budget", "max_capital_cost", "none"])
def test_a_debrief_withholds_a_winning_price_that_is_the_buyers_limit(folder, tmp_path, limit):
    """Bolt's doors save 5,000 of delay, so they win at 6,000, a third off; or at 4,500 if that is the limit."""
    path = folder(
        {limit: 4500} if limit in ("budget", "max_capital_cost") else {},
        structure="element,parent,lot,delay_per_failure\nLine,,,2\nDoors,Line,L1",
        catalog="component,alternative,supplier,capital_cost,mtbf_hours\nDoors,A,Acme,1000,1000\nDoors,B,Bolt,9000,2000",
        funding="year,amount\n0,4500" if limit == "funding" else None,
    )
    run("debrief", path, "--out", tmp_path / "out")
    page = (tmp_path / "out" / "Debrief for Bolt.html").read_text(encoding="utf-8").partition("<main>")[2]
    assert "the bid of Acme is chosen" in page
    assert re.findall(r"about ([\d.]+)% off", page) == (["33.3"] if limit == "none" else [])


def test_a_debrief_says_when_no_price_would_have_won(folder, tmp_path):
    """Acme's signals lose 32,000 more than Bolt's, which cost only 30,000."""
    catalog = SMALL["catalog"].replace("55000", "30000")
    run("debrief", folder(structure=IN_LOTS, catalog=catalog), "--out", tmp_path / "out")
    page = (tmp_path / "out" / "Debrief for Acme.html").read_text(encoding="utf-8")
    assert "L2: the bid of Bolt is chosen. With everything else unchanged, no lower price would have" in page


def test_what_was_not_in_service_gets_no_verdict(folder, tmp_path):
    plan = write_csv(tmp_path / "plan.csv", "component,alternative,hours\nDoors,A,2000")
    log = write_csv(tmp_path / "log.csv", "component,date\nDoors,2027-01-05\nSignals,2027-02-01")
    found = run_json("track", folder(), log, "--hours", 5000, "--plan", plan)
    assert [(each["component"], each["expected_failures"]) for each in found["components"]] == [("Doors", near(2))]
    assert "not counted: Signals" in found["warnings"][-1]


def test_monthly_counts_show_a_false_trend_as_often_as_stated():
    def trend(counts):
        days = (datetime.date(2027, month, 1) for month in range(1, 5))
        return _trend(
            [Incident("Doors", None, number=int(n), date=day) for n, day in zip(counts, days, strict=True)], 0.9
        )

    rng = np.random.default_rng(0)
    assert 0.08 < np.mean([trend(rng.poisson(30, 4)) != "steady" for _ in range(2000)]) < 0.12
    assert trend([10, 20, 30, 40]) == "rising"


def test_no_loser_under_a_formula_is_said_to_lose_at_any_price(tmp_path):
    path = shutil.copytree(Path(__file__).parent / "awards" / "score-tied-sets", tmp_path / "study")
    with (path / "settings.csv").open("a", encoding="utf-8") as settings:
        settings.write("\naward_by,score\n")
    lots = [lot for each in run_json("debrief", path, "--out", tmp_path / "out")["bidders"] for lot in each["lots"]]
    assert {lot["no_price_wins"] for lot in lots if not lot["has_won"]} == {False}
