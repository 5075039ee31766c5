"""Lots, scores and their reasons, against enumeration."""

import pytest
from conftest import near, problems, run_json, write_csv
from random_lots import RandomLots

import alloc

STRUCTURE = "element,parent,delay_per_failure,lot\nLine,,2,All\nDoors,Line,,\nSignals,Line,4,"


def winner(truth, plan, lot):
    return plan and plan["suppliers"][truth.lots[lot][0]]


@pytest.mark.parametrize("seed", range(6))
def test_a_plans_lots_suppliers_cash_flow_and_measures(folder, seed):
    truth = RandomLots(seed)
    plan = alloc.solve(alloc.read_study(folder(base=truth.sheets())), "im")
    true = truth.find(plan.selection)
    assert {each.lot: each.capital_cost for each in plan.lots} == near(true["lot_capital"])
    assert {each.lot: each.lcc for each in plan.lots} == near(true["lot_lcc"])
    for parts in (plan.suppliers, plan.selection):
        assert (sum(each.capital_cost for each in parts), sum(each.lcc for each in parts)) == near(
            (true["capital"], true["lcc"])
        )
    assert (plan.capital_cost, plan.cash_flow[0].amount) == near((true["capital"],) * 2)
    assert sum(each.present_value for each in plan.cash_flow) == near(true["lcc"])
    assert (plan.mtbf_hours, plan.availability, plan.subsystems[0].mtbf_hours) == near(
        (1 / true["rate"], true["up"], true["mtbf"])
    )
    assert plan.mean_down_hours == near((1 / true["up"] - 1) / true["rate"])


@pytest.mark.parametrize("model", ["im-br", "mserrm", "mcm", "msysrm"])
def test_a_lot_changes_hands_just_beyond_its_price_to_win_or_lose(folder, model):
    checked = 0
    for truth in map(RandomLots, range(20, 26)):
        for each in alloc.explain(alloc.read_study(folder(base=truth.sheets())), model).lots:

            def wins(cut, each=each, truth=truth):
                best = truth.best(model, among=truth.enumerate({(each.lot, each.supplier): cut}))
                return winner(truth, best, each.lot) == each.supplier

            assert wins(0) == each.selected
            if (price := each.capital_to_lose if each.selected else each.capital_to_win) is not None:
                assert (wins(each.capital_cost - price + 0.01), wins(each.capital_cost - price - 0.01)) == (True, False)
                checked += 1
            elif not each.selected:
                assert not wins(each.capital_cost or 0)
    assert checked > 10


def scored_awards(truth, basis, weight):
    """Each plan of best sets that obeys the rules, with its sum of scores; and each bid's score."""
    prices, bids = {}, {}
    for plan in truth.plans:
        for lot in truth.lots:
            bid = lot, winner(truth, plan, lot)
            prices[bid] = min(prices.get(bid, float("inf")), plan[basis][lot])
    for (lot, who), price in prices.items():
        lowest = min(other for (each, _), other in prices.items() if each == lot)
        bids[lot, who] = weight * 100 * lowest / price + (1 - weight) * truth.bids[lot, who]["technical_score"]
    allowed = [{lot: winner(truth, plan, lot) for lot in truth.lots} for plan in truth.plans if plan["obeys_rules"]]
    return max(allowed, key=lambda award: sum(bids[bid] for bid in award.items())), bids


@pytest.mark.parametrize(("basis", "key"), [("lcc", "lot_lcc"), ("capital_cost", "lot_capital")])
@pytest.mark.parametrize("seed", range(8))
def test_scores_the_award_and_the_weights_at_which_lots_change_hands(folder, seed, basis, key):
    truth = RandomLots(40 + seed)
    found = alloc.score(alloc.read_study(folder({"price_weight": 0.6, "price_basis": basis}, base=truth.sheets())))
    award, scores = scored_awards(truth, key, 0.6)
    assert {(each.lot, each.supplier): each.score for each in found.scores} == near(scores)
    assert {each.lot: each.supplier for each in found.scores if each.winner} == award
    assert found.standing.extra_total_cost == pytest.approx(
        truth.find(found.plan.selection)["total"] - truth.best("im-br")["total"], abs=1e-6
    )
    assert found.standing.on_front == any(
        (found.plan.lcc, found.plan.delay_hours) == near(point) for point in truth.front()
    )
    for lot in found.lots:
        for edge, inward, taker in (
            (lot.price_weight_from, 1e-6, lot.winner_below),
            (lot.price_weight_to, -1e-6, lot.winner_above),
        ):
            assert scored_awards(truth, key, edge + inward)[0][lot.lot] == lot.supplier
            assert edge in (0, 1) if taker is None else scored_awards(truth, key, edge - inward)[0][lot.lot] == taker


def test_a_score_on_total_cost_by_hand(folder):
    """Acme: 21,000 + 50 hours × 1,000. Bolt: 59,000 + 13 hours × 1,000."""
    bids = "lot,supplier,technical_score\nAll,Acme,60\nAll,Bolt,70"
    found = run_json(
        "score", folder({"price_weight": 0.5, "price_basis": "total_cost"}, structure=STRUCTURE, lot_bids=bids)
    )
    assert [(each["supplier"], each["price"], each["score"]) for each in found["scores"]] == [
        ("Bolt", near(72_000), near(50 * 71 / 72 + 35)),
        ("Acme", near(71_000), near(80)),
    ]
    assert (found["optimum"]["lcc"], found["lots"][0]["price_weight_to"]) == near((21_000, 10 / (10 + 100 / 72)))


def test_a_bidder_that_leaves_out_a_component_is_out_of_the_lot(folder, study, tmp_path):
    catalog = "component,supplier,lcc,mtbf_hours\nDoors,Acme,9,900\nSignals,Acme,9,900\nDoors,Cheap,1,9000"
    found = study(structure=STRUCTURE, catalog=catalog)
    assert (alloc.solve(found).lots[0].supplier, 'Cheap is out of the lot "All"' in found.warnings[0]) == ("Acme", True)
    split = alloc.evaluate(found, {"Doors": "Cheap", "Signals": "Acme"})
    assert [each.limit for each in split.limits if not each.met] == ['one supplier for the lot "All"']
    nobody = folder(structure=STRUCTURE, catalog=catalog.replace("Signals,Acme", "Signals,Other"))
    assert "No supplier offers all" in problems(nobody)["structure!D3"]


@pytest.mark.parametrize(
    ("bids", "words"),
    [
        ("lot,supplier,lump_sum\nAll,Acne,5", 'Did you mean "Acme"'),
        ("lot,supplier,lump_sum\nAl,Acme,5", 'no lot "Al"'),
        ("lot,supplier,lump_sum\nAll,Acme,5", "lcc alone does not show"),
        ("lot,supplier,technical_score\nAll,Acme,80%", "Type 80"),
    ],
)
def test_a_lot_bid_that_cannot_be_used_is_refused(folder, bids, words):
    assert words in "".join(problems(folder(structure=STRUCTURE, lot_bids=bids)).values())


def test_compare_names_the_changes_that_moved_the_award(folder, tmp_path):
    """At 1,000 an hour, Bolt's signals total 63,000 against Acme's 60,000, until their price falls by 5,000."""
    heading = "component,lcc,mtbf_hours\n"
    for name, acme, bolt in (("first", 1000, 55_000), ("final", 900, 50_000)):
        (tmp_path / name).mkdir()
        write_csv(tmp_path / name / "Acme.csv", f"{heading}Doors,{acme},1000\nSignals,20000,500")
        write_csv(tmp_path / name / "Bolt.csv", f"{heading}Doors,4000,2000\nSignals,{bolt},2500")
    write_csv(tmp_path / "first" / "Cove.csv", f"{heading}Doors,9000,1000")
    found = run_json("compare", folder(catalog=None), "--before", tmp_path / "first", "--after", tmp_path / "final")
    assert (found["before"]["lcc"], found["after"]["lcc"]) == (24_000, 54_000)
    assert [(each["component"], each["before"], each["after"]) for each in found["changes"]] == [
        ("Signals", "Acme", "Bolt")
    ]
    assert [(each["supplier"], each["change"], each["moved_award"]) for each in found["changed_offers"]] == [
        ("Acme", "revised", False),
        ("Bolt", "revised", True),
        ("Cove", "withdrawn", False),
    ]
    assert found["changed_offers"][1]["figures"] == [{"column": "lcc", "before": 55_000, "after": 50_000}]


@pytest.fixture
def rounds(folder, tmp_path):
    """Compares two rounds of bids for the doors alone."""

    def compare(columns, before, after):
        heading = f"component,alternative,supplier,capital_cost,mtbf_hours,{columns}\n"
        study = folder(structure="element,parent,delay_per_failure\nLine,,2\nDoors,Line", catalog=None)
        first = write_csv(tmp_path / "first.csv", heading + before)
        final = write_csv(tmp_path / "final.csv", heading + after)
        return run_json("compare", study, "--before", first, "--after", final)

    return compare


def test_a_final_offer_that_wins_by_a_blank_is_warned_of(rounds):
    bids = "Doors,A,Acme,1000,1000,100\nDoors,B,Bolt,1200,1000,"
    found = rounds("annual_cost", bids + "100", bids)
    assert found["after"]["queries"][0]["changes_award"]
    assert "depends on a query to Bolt" in " ".join(found["warnings"])


@pytest.mark.parametrize("revised", ["as_old,500;900", "as_new,500;700"])
def test_a_change_to_the_terms_of_overhaul_is_a_revision(rounds, revised):
    bid = "Doors,A,Acme,1000,1000,3,5,"
    found = rounds("weibull_shape,overhaul_cost,repair_effect,overhaul_hours", bid + "as_new,500;900", bid + revised)
    assert [each["change"] for each in found["changed_offers"]] == ["revised"]


def test_under_a_lump_sum_a_losers_low_item_price_can_change_the_award(study):
    """Three quarters of the price is left after 10 years: Acme costs 250, and Bolt 800 − 7.5, or 800 − 750 if alike."""
    plan = alloc.solve(
        study(
            structure="element,parent,delay_per_failure,lot\nLine,,2,All\nDoors,Line",
            catalog="component,alternative,supplier,capital_cost,life_years,mtbf_hours\n"
            "Doors,A,Acme,1000,40,1000\nDoors,B,Bolt,10,40,1000",
            lot_bids="lot,supplier,lump_sum\nAll,Bolt,800",
        )
    )
    assert next(query for query in plan.queries if query.supplier == "Bolt").changes_award
