"""Every view of the money comes from the same payments."""

from pathlib import Path

import openpyxl
import pytest
from conftest import chosen, near, run_json

import alloc
from alloc.study import ledger

SAVED = Path(__file__).parent.parent / "compatibility" / "2bbc9e3"
BUNDLED = {
    "catalog": """
        component,alternative,supplier,capital_cost,mtbf_hours
        Doors,A,Acme,1000,1000
        Doors,B,Bolt,4000,2000
        Signals,A,Acme,2000,500
        Signals,B,Bolt,6000,2500""",
    "structure": "element,parent,lot,delay_per_failure\nLine,,All,2\nDoors,Line,,\nSignals,Line,,4",
    "constraints": "rule,subject,value\nbundle_discount,Doors: B; Signals: B,1500",
}


def test_the_contract_price_and_the_stock_are_what_year_0_pays(study):
    plan = alloc.solve(study(**BUNDLED))
    assert (chosen(plan), plan.capital_cost, plan.cash_flow[0].amount) == ("BB", 8500, 8500)
    assert (plan.lots[0].capital_cost, plan.suppliers[0].capital_cost) == near((8500, 8500))
    plan = alloc.evaluate(alloc.read_study(SAVED / "every-cost"), SAVED / "every-cost-plan.csv")
    # The lump sum, points, rails, pumps and fans, less the discount; and two spare doors.
    assert (plan.capital_cost, plan.stock_cost) == (8100 + 12_000 + 21_000 + 3200 + 1900 + 1500 - 1200, 1400)
    assert sum(each.capital_cost for each in plan.suppliers) == near(plan.capital_cost)


@pytest.mark.parametrize(("cap", "offers"), [(8500, "BB"), (8499, "AA")])
def test_the_cap_on_capital_is_on_the_price_net_of_discounts(study, cap, offers):
    plan = alloc.solve(study({"max_capital_cost": cap}, **BUNDLED))
    assert (chosen(plan), plan.limits[0].value) == (offers, plan.capital_cost)


def test_a_scored_contract_price_is_net_of_the_lots_own_discount(folder):
    scores = run_json("score", folder({"price_weight": 1, "price_basis": "capital_cost"}, **BUNDLED))["scores"]
    assert {each["supplier"]: each["price"] for each in scores} == {"Acme": 3000, "Bolt": 8500}


def test_a_new_kind_of_cost_written_once_reaches_every_view(study, monkeypatch, tmp_path):
    upkeep = ledger._upkeep

    def with_a_licence(purchase, settings):
        yield from upkeep(purchase, settings)
        if purchase.offer.supplier == "Bolt":
            yield ledger.Payments("licence", purchase.bought, 10.0, ledger.Dates(2.5, 5, 2))

    monkeypatch.setattr(ledger, "_upkeep", with_a_licence)
    monkeypatch.setitem(ledger.PARTS, "licence", "Licences")
    report = alloc.write_report(study(**BUNDLED), tmp_path, samples=0)
    plan = report.plan
    assert (plan.lcc, plan.cost_breakdown["licence"], plan.lots[0].lcc) == near((8540, 40, 8540))
    assert {each.year: each.amount for each in plan.cash_flow if each.amount} == {0: 8500, 3: 20, 8: 20}
    rows = list(openpyxl.load_workbook(report.xlsx, data_only=True)["Cost build-up"].values)
    assert ("Doors: B", "Licences", 1, 10, 2.5, 5, 2, 2, 20) in rows
