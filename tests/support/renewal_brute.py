"""Seeded renewals, and every plan of one worked out year by year with no code of the product."""

import itertools
import math
import random
from typing import NamedTuple

HORIZON, HOURS, START, TRAIN_HOURS = 8, 5000, 2030, 50_000
BLOCKS = {"A": ["A"], "B": ["B"], "Pair": ["P", "Q"], "C": ["C"]}
LOTS = {"One": ["A", "B"], "Two": ["P", "Q"]}
TOGETHER = [["A", "B"], ["P", "Q"], ["C"]]
COUNT = {"A": 3, "B": 1, "P": 1, "Q": 1, "C": 2}
DELAY = {"A": 2, "B": 5, "Pair": 400, "C": 3}
STOCK = {"B": 2}


class Plan(NamedTuple):
    offers: dict
    dates: dict
    lcc: float
    delay: float
    rate: float
    total: float
    price: float
    paid: list
    delays: list


class Renewal:
    """Lots One (A, B with stock) and Two (a redundant pair), and C, which wears and is in no lot."""

    def __init__(self, seed):
        draw = random.Random(seed)
        self.discount, self.escalation, self.time_value = draw.choice([0, 0.06]), draw.choice([0, 0.03]), 60
        self.carry, self.years = draw.random() < 0.5, {"One": (0, 2), "Two": (0, 3), "C": (1, 2)}
        self.funding = {0: draw.uniform(6e3, 14e3), 1: draw.uniform(4e3, 12e3), 2: draw.uniform(6e3, 12e3)}
        self.existing, self.offers = {}, []
        for names in TOGETHER:
            life = draw.choice([2.5, 4, HORIZON, 20])
            for name in names:
                rate = draw.uniform(2e-4, 6e-4)
                self.existing[name] = self._row(draw, name, "Old", rate) | {"existing": "yes", "life_years": life}
                self.existing[name] |= {"rate_growth": draw.choice([0, 0.2])}
                for supplier, alternative in [("X", "x"), ("Y", "y"), *[("X", "x2")] * (name == "A")]:
                    offer = self._row(draw, name, alternative, rate * draw.uniform(0.1, 0.6))
                    offer |= {"supplier": supplier, "capital_cost": round(draw.uniform(800, 2500))}
                    self.offers.append(offer | {"life_years": draw.choice([3, 4.5, 10])})
        self.offers[-1] |= {
            "weibull_shape": 2,
            "repair_effect": "as_old",
            "overhaul_hours": 10_000,
            "overhaul_cost": 90,
        }
        self.one_off, self.lump_sum = round(draw.uniform(0, 900)), draw.choice([None, 3000])
        self.rule = draw.choice([None, "max_suppliers", "same_supplier", "max_lots", "all_or_none"])
        self.budget = self.floor = None

    @staticmethod
    def _row(draw, name, alternative, rate):
        costs = {part: round(draw.uniform(0, 120)) for part in ("annual_cost", "repair_cost", "disposal_cost")}
        row = {"component": name, "alternative": alternative, "failure_rate": rate, "mttr_hours": draw.uniform(20, 90)}
        return row | costs | ({"resupply_days": 0} if name in STOCK else {})

    def sheets(self):
        def years(name):
            return f"{START + self.years[name][0]} to {START + self.years[name][1]}"

        settings = {"operating_hours_per_year": HOURS, "horizon_years": HORIZON, "start_year": START}
        settings |= {"discount_rate": self.discount, "escalation_rate": self.escalation, "time_value": self.time_value}
        settings |= {"train_hours_per_year": TRAIN_HOURS, "carry_over": "yes" if self.carry else "no"}
        settings |= {"budget": self.budget, "min_service_reliability": self.floor}
        structure = [
            {"element": "Line", "parent": None, "gate": "OR"},
            {"element": "First", "parent": "Line", "gate": "OR", "lot": "One", "install_year": years("One")},
            {"element": "Pair", "parent": "Line", "gate": "AND", "lot": "Two", "install_year": years("Two")},
            *({"element": name, "parent": "First", "stock": STOCK.get(name)} for name in "AB"),
            *({"element": name, "parent": "Pair"} for name in "PQ"),
            {"element": "C", "parent": "Line", "install_year": years("C")},
        ]
        for row in structure:
            row |= {"quantity": COUNT.get(row["element"]), "delay_per_failure": DELAY.get(row["element"])}
        rules = {"max_suppliers": ",,1", "same_supplier": "C,P,", "max_lots": "Y,,1", "all_or_none": "Y,Line,"}
        constraints = "rule,subject,other,value\nlot_discount,X,One; Two,10%\nbundle_discount,A: y; C: y,,700"
        return {
            "settings": settings,
            "structure": structure,
            "catalog": [*self.offers, *self.existing.values()],
            "constraints": constraints + (f"\n{self.rule},{rules[self.rule]}" if self.rule else ""),
            "lot_bids": f"lot,supplier,one_off_cost,lump_sum\nOne,Y,{self.one_off},\nTwo,X,,{self.lump_sum or ''}",
            "funding": [{"year": START + year, "amount": amount} for year, amount in self.funding.items()],
        }

    def plans(self, funded=True):
        for ways in itertools.product(*map(self._ways, TOGETHER, ("One", "Two", "C"))):
            offers = {name: offer for own, _ in ways for name, offer in own.items()}
            if self._obeys({name: offer.get("supplier") for name, offer in offers.items()}):
                plan = self.priced(offers, {name: date for own, date in ways for name in own})
                if not funded or self.is_funded(plan):
                    yield plan

    def is_funded(self, plan, funding=None):
        left = 0.0
        for year, paid in enumerate(plan.paid):
            left = (left if self.carry else 0.0) + (funding or self.funding).get(year, 0.0) - paid
            if left < -1e-7:
                return False
        return True

    def _ways(self, names, subject):
        life, (first, last) = self.existing[names[0]]["life_years"], self.years[subject]
        if life >= HORIZON:
            yield {name: self.existing[name] for name in names}, HORIZON
        for supplier, date in itertools.product("XY", range(first, min(last, int(life)) + 1)):
            own = ([x for x in self.offers if (x["component"], x["supplier"]) == (name, supplier)] for name in names)
            yield from ((dict(zip(names, taken, strict=True)), date) for taken in itertools.product(*own))

    def _obeys(self, by):
        return {
            None: True,
            "max_suppliers": len(set(by.values()) - {None}) <= 1,
            "same_supplier": len({by["C"], by["P"]} - {None}) <= 1,
            "max_lots": not by["A"] == by["P"] == "Y",
            "all_or_none": len({supplier == "Y" for supplier in by.values()}) == 1,
        }[self.rule]

    def _rate(self, offer, year):
        if "weibull_shape" in offer:
            hours = min(offer["overhaul_hours"], offer["life_years"] * HOURS)
            return (hours * offer["failure_rate"] * math.gamma(1.5)) ** 2 / hours
        return offer["failure_rate"] * (1 + offer.get("rate_growth", 0)) ** year

    def priced(self, offers, dates):
        payments, first, stock, delays = [], [0.0] * (HORIZON + 1), [0.0] * (HORIZON + 1), []
        for year in range(HORIZON):
            running = {name: offers[name] if dates[name] <= year else self.existing[name] for name in offers}
            rates = {name: self._rate(offer, year) * COUNT[name] for name, offer in running.items()}
            for name, offer in running.items():
                payments.append(
                    (year + 1, COUNT[name] * offer["annual_cost"] + rates[name] * HOURS * offer["repair_cost"])
                )
            odds = [rates[name] * running[name]["mttr_hours"] for name in "PQ"]
            rates["Pair"] = (rates["P"] * odds[1] + rates["Q"] * odds[0]) / (1 + sum(odds))
            delays.append(sum(rates[block] * HOURS * DELAY[block] for block in BLOCKS))
        by = {name: offer.get("supplier") for name, offer in offers.items()}
        for name, offer in offers.items():
            payments.append((dates[name], COUNT[name] * self.existing[name]["disposal_cost"]))
            if by[name]:
                price = COUNT[name] * offer["capital_cost"]
                if name in "PQ" and by[name] == "X" and self.lump_sum:
                    price = self.lump_sum / 2
                first[dates[name]] += price * (0.9 if name != "C" and by["A"] == by["P"] == "X" else 1)
                stock[dates[name]] += STOCK.get(name, 0) * offer["capital_cost"]
                payments += self._later_payments(offer, dates[name], COUNT[name])
        first[dates["A"]] += self.one_off * (by["A"] == "Y")
        first[max(dates["A"], dates["C"])] -= 700 * (by["A"] == by["C"] == "Y")
        bought = [price + parts for price, parts in zip(first, stock, strict=True)]
        worth = (1 + self.escalation) / (1 + self.discount)
        lcc = sum(amount * worth**date for date, amount in [*payments, *enumerate(bought)])
        weights = [(1 + self.discount) ** -(year + 1) for year in range(HORIZON)]
        lost = sum(weight * delay for weight, delay in zip(weights, delays, strict=True))
        paid = [amount * (1 + self.escalation) ** year for year, amount in enumerate(bought[:HORIZON])]
        rate = sum(rates[block] for block in BLOCKS)
        return Plan(
            offers, dates, lcc, lost / sum(weights), rate, lcc + self.time_value * lost, sum(first), paid, delays
        )

    @staticmethod
    def _later_payments(offer, date, count):
        life, start = offer["life_years"], date
        while True:
            end = min(start + life, HORIZON)
            if "overhaul_hours" in offer:
                yield from ((start + age, count * offer["overhaul_cost"]) for age in (2, 4, 6, 8) if start + age < end)
            yield end, count * offer["disposal_cost"]
            if end == HORIZON:
                yield end, -count * offer["capital_cost"] * (start + life - HORIZON) / life
                return
            yield end, count * offer["capital_cost"]
            start = end
