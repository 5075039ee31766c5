"""Small tenders in lots, and their answers by enumeration. Nothing comes from the code under test.

They have variants, a bidder that leaves part of a lot out, lump sums, escalation, a redundant pair that may span two
lots, a component in no lot, limits on MTBF and availability, and the rules on suppliers.
"""

import itertools
import math
import random

from brute_force import HOURS, YEARS, Enumerated, at_most, copies

DISCOUNT, ESCALATION, TIME_VALUE = 0.05, 0.02, 30
ANNUITY = sum((1 + DISCOUNT) ** -year for year in range(1, YEARS + 1))
ITEMS = {"Left": 1, "Right": 1, "Cable": 3, "Pump": 1, "Doors": 2, "Lights": 1}
DELAYS = {"Cable": 9, "Pump": 4, "Doors": 6, "Lights": 1}


def worth(year):
    return (1 + ESCALATION) ** year / (1 + DISCOUNT) ** year


class RandomLots(Enumerated):
    annuity, time_value = ANNUITY, TIME_VALUE

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.lot_of = {"Left": "Power", "Right": rng.choice(["Power", "Water"]), "Cable": "Power", "Pump": "Water"}
        self.lot_of |= {"Doors": "Cars", "Lights": rng.choice(["Cars", None])}
        self.lots = {lot: [name for name in ITEMS if self.lot_of[name] == lot] for lot in ("Power", "Water", "Cars")}
        self.bidders = {lot: rng.sample("PQRS", rng.choice([2, 3])) for lot in (*self.lots, None)}
        self.catalog = [self._offer(name, who) for name in ITEMS for who in self.bidders[self.lot_of[name]]]
        self.catalog += [self._offer("Cable", self.bidders["Power"][0], "2"), self._offer("Left", "T")]
        self.bids = {
            (lot, who): {
                "technical_score": rng.randint(50, 95),
                "lump_sum": rng.choice([None, rng.randint(9, 30) * 1000]),
            }
            for lot in self.lots
            for who in self.bidders[lot]
        }
        self.rules, self.limits, self.most_capital = [], {}, math.inf
        hidden = rng.choice(self.enumerate())
        self.rules = [rule for rule in self._rules() if rule[1](hidden["suppliers"]) and rng.random() < 0.7]
        self.limits = {"mtbf": hidden["mtbf"] * rng.uniform(0.6, 1), "up": hidden["up"] ** rng.uniform(1, 2)}
        self.limits["pair_up"], self.most_capital = hidden["pair_up"] ** 3, hidden["capital"] * rng.uniform(1, 1.4)
        self.plans = self.enumerate()
        self.budget, self.most_delay = hidden["lcc"] * rng.uniform(1, 1.1), hidden["delay"] * rng.uniform(1, 1.3)
        self.train_hours = 7 * self.most_delay

    def _offer(self, component, supplier, variant=""):
        rng, grade = self.rng, self.rng.uniform(1, 3)
        offer = {"component": component, "alternative": supplier + variant, "supplier": supplier}
        offer |= {"capital_cost": round(3000 * grade ** rng.uniform(0.4, 0.9)), "annual_cost": rng.randint(40, 200)}
        offer |= {"repair_cost": rng.randint(10, 60), "life_years": rng.choice([7.5, 15, 20, 25]), "disposal_cost": 90}
        rate = (4e-3 if component in ("Left", "Right") else 3e-4) / grade
        return offer | {"failure_rate": rate, "mttr_hours": rng.choice([4, 8, 24])}

    def _rules(self):
        one, two, most = (
            self.rng.choice(self.bidders["Power"]),
            self.rng.choice(self.bidders["Cars"]),
            self.rng.choice([1, 2]),
        )

        def won(suppliers, who):
            return sum(suppliers[components[0]] == who for components in self.lots.values())

        return [
            ({"rule": "max_lots", "value": 2}, lambda s: all(won(s, who) <= 2 for who in "PQRS")),
            ({"rule": "max_lots", "subject": one, "value": most}, lambda s: won(s, one) <= most),
            ({"rule": "max_suppliers", "value": most + 1}, lambda s: len(set(s.values())) <= most + 1),
            (
                {"rule": "all_or_none", "subject": two, "other": "Rest"},
                lambda s: len({s[name] == two for name in ("Pump", "Doors", "Lights")}) == 1,
            ),
        ]

    def sheets(self):
        settings = {"operating_hours_per_year": HOURS, "horizon_years": YEARS, "discount_rate": DISCOUNT}
        settings |= {"escalation_rate": ESCALATION, "time_value": TIME_VALUE, "budget": self.budget, "error_factor": 2}
        settings |= {"train_hours_per_year": self.train_hours, "min_service_reliability": 6 / 7}
        settings |= {"min_availability": self.limits["up"], "max_capital_cost": self.most_capital}
        structure = [
            {"element": "Line", "parent": None, "gate": "OR"},
            {
                "element": "Supply",
                "parent": "Line",
                "gate": "OR",
                "lot": "Power",
                "min_mtbf_hours": self.limits["mtbf"],
            },
            {"element": "Pair", "parent": "Supply", "gate": "AND", "min_availability": self.limits["pair_up"]}
            | {"delay_per_failure": 9},
            {"element": "Left", "parent": "Pair"},
            {"element": "Right", "parent": "Pair", "lot": self.lot_of["Right"]},
            {"element": "Cable", "parent": "Supply", "quantity": 3, "delay_per_failure": 9},
            {"element": "Rest", "parent": "Line", "gate": "OR"},
            *(
                {"element": name, "parent": "Rest", "quantity": ITEMS[name], "delay_per_failure": DELAYS[name]}
                | {"lot": self.lot_of[name], "units": "1 to 2" if name == "Pump" else None}
                for name in ("Pump", "Doors", "Lights")
            ),
        ]
        bids = [{"lot": lot, "supplier": who, **bid} for (lot, who), bid in self.bids.items()]
        rules = [row for row, _ in self.rules]
        return {
            "settings": settings,
            "structure": structure,
            "catalog": self.catalog,
            "constraints": rules,
            "lot_bids": bids,
        }

    def find(self, choices):
        wanted = {each.component: (each.alternative, each.units) for each in choices}
        return next(plan for plan in self.plans if plan["choice"] == wanted)

    def enumerate(self, cuts=None):
        """Every plan with one supplier for each lot. `cuts` come off the first purchase, by lot and supplier."""
        ways = [
            [
                (offer, units)
                for offer in self.catalog
                if offer["component"] == name
                for units in (1, 2)[: 1 + (name == "Pump")]
            ]
            for name in ITEMS
        ]
        plans = (dict(zip(ITEMS, each, strict=True)) for each in itertools.product(*ways))
        whole = (
            p for p in plans if all(len({p[name][0]["supplier"] for name in lot}) == 1 for lot in self.lots.values())
        )
        return [self._work_out(taken, cuts or {}) for taken in whole]

    def _work_out(self, taken, cuts):
        suppliers = {name: offer["supplier"] for name, (offer, _) in taken.items()}
        first = {name: offer["capital_cost"] * ITEMS[name] * units for name, (offer, units) in taken.items()}
        later = {name: _later_costs(offer) * ITEMS[name] * units for name, (offer, units) in taken.items()}
        capital, lcc = {}, {}
        for lot, names in self.lots.items():
            bid = lot, suppliers[names[0]]
            capital[lot] = (self.bids[bid]["lump_sum"] or sum(first[name] for name in names)) - cuts.get(bid, 0)
            lcc[lot] = capital[lot] + sum(later[name] for name in names)
        loose = [name for name in ITEMS if not self.lot_of[name]]
        own = {name: copies(o["failure_rate"], o["mttr_hours"], units, {}, 0) for name, (o, units) in taken.items()}
        (left, left_odds), (right, right_odds) = own["Left"], own["Right"]
        pair = (left * right_odds + right * left_odds) / (1 + left_odds + right_odds)
        pair_up = 1 - left_odds / (1 + left_odds) * right_odds / (1 + right_odds)
        plan = {
            "choice": {name: (offer["alternative"], units) for name, (offer, units) in taken.items()},
            "suppliers": suppliers,
            "lot_capital": capital,
            "lot_lcc": lcc,
            "capital": sum(capital.values()) + sum(first[name] for name in loose),
            "lcc": sum(lcc.values()) + sum(first[name] + later[name] for name in loose),
            "rate": pair + sum(ITEMS[name] * own[name][0] for name in DELAYS),
            "delay": HOURS * (9 * pair + sum(ITEMS[name] * own[name][0] * DELAYS[name] for name in DELAYS)),
            "mtbf": 1 / (pair + 3 * own["Cable"][0]),
            "pair_up": pair_up,
            "up": pair_up * math.prod((1 + own[name][1]) ** -ITEMS[name] for name in DELAYS),
            "obeys_rules": all(holds(suppliers) for _, holds in self.rules),
        }
        meets = all(plan[name] >= least for name, least in self.limits.items()) and at_most(
            plan["capital"], self.most_capital
        )
        return plan | {
            "allowed": plan["obeys_rules"] and meets,
            "total": plan["lcc"] + ANNUITY * TIME_VALUE * plan["delay"],
        }


def _later_costs(offer):
    """Of one unit, all but its first purchase."""
    life, yearly = offer["life_years"], offer["annual_cost"] + offer["repair_cost"] * offer["failure_rate"] * HOURS
    renewals = [life * n for n in range(1, 9) if life * n < YEARS]
    unused = len(renewals) + 1 - YEARS / life
    cost = sum(yearly * worth(year) for year in range(1, YEARS + 1))
    cost += sum((offer["capital_cost"] + offer["disposal_cost"]) * worth(year) for year in renewals)
    return cost + (offer["disposal_cost"] - unused * offer["capital_cost"]) * worth(YEARS)
