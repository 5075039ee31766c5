"""A bid's own terms, ties, thresholds and switching values, against enumeration of every award."""

import itertools
import random

import pytest
from conftest import near, problems, run_json, write_csv

import alloc

LOTS = {"North": ("N1", "N2"), "South": ("S1",), "East": ("E1",)}
LOT_OF = {name: lot for lot, names in LOTS.items() for name in names}
SUPPLIERS, HORIZON, LIFE, HOURS, COUNT = "ABC", 10, 5, 5000, 4


class Tender:
    """Three lots and three bidders. A's prices are in dollars and B has variants. Each item is renewed once."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.offers = {
            (name, supplier + variant): (
                rng.randint(800, 1200),
                rng.randint(20, 60) * 1e-6,
                rng.choice([COUNT, COUNT, 3]),
            )
            for name in LOT_OF
            for supplier, variant in ("A1", "B1", "B2", "C1")
        }
        self.one_off = {(lot, rng.choice(SUPPLIERS)): rng.randint(200, 900) for lot in LOTS}
        self.discounts = [
            ("B", ("North", "South"), 0.2),
            ("A", ("North", "South", "East"), 0.15),
            ("C", ("East",), 0.05),
        ]
        self.settings = {"time_value": 300, "discount_rate": 0.04, "exchange_rate_USD": 0.95}
        everything = [self.figures(plan) for plan in self.plans()]
        self.budget = round(sorted(each[0] for each in everything)[len(everything) // 8])
        self.most_delay = sorted(each[1] for each in everything)[len(everything) // 4] * 1.0001

    def sheets(self):
        structure = [f"{name},Line,{lot},{COUNT}," for name, lot in LOT_OF.items()]
        catalog = [
            f"{name},{offer},{offer[0]},{'USD' if offer[0] == 'A' else 'EUR'},{price},{LIFE},{rate},{count}"
            for (name, offer), (price, rate, count) in self.offers.items()
        ]
        rules = [f"lot_discount,{who},{'; '.join(lots)},{100 * share:g}%" for who, lots, share in self.discounts]
        limits = {
            "budget": self.budget,
            "min_service_reliability": 1 - self.most_delay / (10 * HOURS),
            "currency": "EUR",
        }
        return {
            "settings": self.settings | limits,
            "structure": "\n".join(["element,parent,lot,quantity,delay_per_failure", "Line,,,,1", *structure]),
            "catalog": "\n".join(
                [
                    "component,alternative,supplier,currency,capital_cost,life_years,failure_rate,offered_quantity",
                    *catalog,
                ]
            ),
            "constraints": "\n".join(["rule,subject,other,value", *rules]),
            "lot_bids": "\n".join(
                ["lot,supplier,one_off_cost", *(f"{lot},{who},{cost}" for (lot, who), cost in self.one_off.items())]
            ),
        }

    def plans(self):
        for offers in itertools.product(("A1", "B1", "B2", "C1"), repeat=len(LOT_OF)):
            if offers[0][0] == offers[1][0]:
                yield dict(zip(LOT_OF, offers, strict=True))

    @staticmethod
    def winners(plan):
        return {LOT_OF[name]: offer[0] for name, offer in plan.items()}

    def figures(self, plan, bid=None, prices=1.0, rates=1.0, **changed):
        """The life-cycle cost, the delay, the total cost and the contract price, with one bid's figures scaled."""
        settings, winners = self.settings | changed, self.winners(plan)
        first, delay, factor = dict.fromkeys(LOTS, 0.0), 0.0, 1 / (1 + settings["discount_rate"])
        for name, offer in plan.items():
            (price, rate, count), is_scaled = self.offers[name, offer], (LOT_OF[name], offer[0]) == bid
            price *= settings["exchange_rate_USD"] if offer[0] == "A" else 1
            first[LOT_OF[name]] += count * price * (prices if is_scaled else 1)
            delay += count * rate * HOURS * (rates if is_scaled else 1)
        off = sum(
            share * first[lot]
            for who, lots, share in self.discounts
            if all(winners[each] == who for each in lots)
            for lot in lots
        )
        contract = sum(first.values()) - off + sum(self.one_off.get(each, 0) for each in winners.items())
        lcc = contract + sum(first.values()) * factor**LIFE
        annuity = sum(factor**year for year in range(1, HORIZON + 1))
        return lcc, delay, lcc + settings["time_value"] * annuity * delay, contract

    def best(self, model, **changes):
        allowed = []
        for plan in self.plans():
            lcc, delay, total, _ = self.figures(plan, **changes)
            is_over = model in ("im-b", "im-br", "mserrm", "msysrm") and lcc > self.budget
            if not is_over and not (model in ("im-r", "im-br", "mcm") and delay > self.most_delay):
                key = {"mcm": (lcc, delay), "mserrm": (round(delay, 9), lcc), "msysrm": (round(delay, 9), lcc)}.get(
                    model, (total,)
                )
                allowed.append((key, sorted(plan.items())))
        return dict(min(allowed)[1]) if allowed else None


@pytest.mark.parametrize("seed", range(6))
def test_every_model_and_the_front_equal_enumeration(study, seed):
    tender = Tender(seed)
    read = study(**tender.sheets())
    for model in ("im", "im-b", "im-r", "im-br", "mcm", "mserrm", "msysrm"):
        if best := tender.best(model):
            plan, (lcc, delay, _, contract) = alloc.solve(read, model), tender.figures(best)
            assert (plan.lcc, plan.delay_hours, plan.capital_cost) == near((lcc, delay, contract))
            assert (sum(each.capital_cost for each in plan.lots), plan.proved_by) == (
                near(contract),
                ("highs", "search"),
            )
    points = sorted((round(lcc, 6), round(delay, 9)) for lcc, delay, *_ in map(tender.figures, tender.plans()))
    efficient = [lcc for at, (lcc, delay) in enumerate(points) if all(delay < other for _, other in points[:at])]
    assert list(alloc.front(read).lcc) == near(efficient, 1e-8)


@pytest.mark.parametrize(("seed", "model"), list(itertools.product(range(3), ["im", "im-b", "mcm", "mserrm"])))
def test_each_threshold_and_switching_value_is_where_enumeration_changes_the_winner(study, seed, model):
    tender = Tender(seed)
    found, winners = alloc.explain(study(**tender.sheets()), model), tender.winners(tender.best(model))

    def wins(reason, **scales):
        best = tender.best(model, bid=(reason.lot, reason.supplier), **scales)
        return bool(best) and tender.winners(best)[reason.lot] == reason.supplier

    for each in found.lots:
        if not each.selected and each.cut_to_win is None:
            assert not wins(each, prices=0.0)
        elif not each.selected:
            assert [wins(each, prices=1 - each.cut_to_win + step) for step in (-1e-4, 1e-4)] == [True, False]
        elif each.runner_up:
            assert [wins(each, prices=1 + each.rise_to_lose + step) for step in (-1e-4, 1e-4)] == [True, False]
            assert [wins(each, rates=each.rate_factor_to_lose * step) for step in (0.999, 1.001)] == [True, False]
    assert [each.setting for each in found.switching_values] == list(tender.settings)
    for each in found.switching_values:
        for end in (end for end in (each.low, each.high) if end):
            before, beyond = (tender.best(model, **{each.setting: x}) for x in (end + (each.value - end) * 0.05, end))
            assert (tender.winners(before) == winners, tender.winners(beyond) == winners) == (True, False)


TIED = "component,alternative,supplier,lcc,mtbf_hours\n{}\nSignals,A,Acme,20000,500"


def test_a_tie_is_declared_and_goes_by_names_in_any_order_of_rows(folder):
    """Zed's doors cost 5,000 more and save 5 hours, each worth 1,000."""
    rows = ["Doors,Z,Zed,6000,2000", "Doors,M,Mid,1000,1000", "Doors,B,Bolt,1000,1000", "Doors,X,Xeno,1001,1000"]
    for order in itertools.permutations(rows[:3]):
        plan = run_json(
            "solve", folder(catalog=TIED.format("\n".join([*order, rows[3]]))), "--model", "msysrm", "--budget", 21_000
        )
        assert (plan["selection"][0]["supplier"], plan["ties"]) == (
            "Bolt",
            [{"lot": "Doors", "suppliers": ["Bolt", "Mid"]}],
        )
    assert run_json("solve", folder())["ties"] == []


def test_a_note_is_settled_once_all_of_its_terms_are_entered(folder, tmp_path):
    note = "5 heads replace 8 circuits. One-off safety case: EUR 450000. 4% off for both lots"
    structure = "element,parent,lot,quantity,delay_per_failure\nLine,,,,1\nDoors,Line,L1,8\nSignals,Line,L2"
    bid = write_csv(
        tmp_path / "Cove.csv", f"component,capital_cost,mtbf_hours\nDoors,900,900\nSignals,9000,900\n\n{note}"
    )
    terms = {
        "constraints": "rule,subject,other,value\nlot_discount,Cove,L1; L2,4",
        "lot_bids": "lot,supplier,one_off_cost\nL1,Cove,450000",
        "adjustments": "offer,column,value,reason\nDoors: Cove,offered_quantity,5,Agreed",
    }
    for left_out in (*terms, None):
        entered = {name: sheet for name, sheet in terms.items() if name != left_out}
        queries = alloc.read_study(folder({"currency": "EUR"}, structure=structure, **entered), catalogs=[bid]).queries
        assert any(each.kind == "term" for each in queries) == bool(left_out)


def test_a_lot_discount_needs_a_percentage_and_a_purchase_price(folder):
    structure = "element,parent,lot,delay_per_failure\nLine,,L1,1\nDoors,Line\nSignals,Line"
    rule = "rule,subject,other,value\nlot_discount,Acme,L1,{}"
    assert "percentage" in problems(folder(structure=structure, constraints=rule.format(4000)))["constraints!D2"]
    assert "Give capital_cost" in problems(folder(structure=structure, constraints=rule.format("4%")))["catalog!D2"]
