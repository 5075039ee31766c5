"""Small tenders that combine every feature, and their answers by enumeration. Nothing comes from the code under test.

Each has a redundant pair, a component with copies, a fleet with spares, costs in parts, rate limits on the system and
a subsystem, caps on capital and weight, and one rule of each kind. The limits lie just above a hidden plan's totals.
"""

import itertools
import math
import random

from brute_force import HOURS, YEARS, Enumerated, at_most, copies

DISCOUNT, TIME_VALUE, OPERATING = 0.04, 40, 4
ANNUITY = sum((1 + DISCOUNT) ** -year for year in range(1, YEARS + 1))
STRANDED, RETRIEVAL_HOURS, CLEAR_HOURS = 0.1, 0.5, 0.25
STRUCTURE = [
    {"element": "Line", "parent": None, "gate": "OR"},
    {"element": "Power", "parent": "Line", "gate": "OR", "delay_per_failure": 9},
    {"element": "Pair", "parent": "Power", "gate": "AND"},
    {"element": "Left", "parent": "Pair"},
    {"element": "Right", "parent": "Pair"},
    {"element": "Cable", "parent": "Power", "quantity": 3},
    {"element": "Pump", "parent": "Line", "units": "1 to 2", "delay_per_failure": 4},
    {"element": "Doors", "parent": "Line", "quantity": 2, "delay_per_failure": 6},
    {"element": "Trains", "parent": "Line"},
]
WAYS = {"Left": [1], "Right": [1], "Cable": [1], "Pump": [1, 2], "Doors": [1], "Trains": [0, 1]}
"""Copies; for the trains, spares."""


class RandomTender(Enumerated):
    annuity = ANNUITY

    def __init__(self, seed):
        rng = random.Random(seed)
        self.catalog = [offer for name in WAYS for offer in _offers(rng, name)]
        self.rules, self.limits = [], {}
        hidden = rng.choice(sorted(self._enumerate(self.catalog), key=lambda plan: plan["total"])[::7][:40])
        self.rules = _rules(rng, self.catalog, hidden)
        self.limits = {name: hidden[name] * rng.uniform(1, 1.3) for name in ("rate", "power", "capital", "weight")}
        self.plans = self._enumerate(self.catalog)
        self.budget, self.most_delay = hidden["lcc"] * rng.uniform(1, 1.05), hidden["delay"] * rng.uniform(1, 1.3)
        self.train_hours, self.time_value = 7 * self.most_delay, TIME_VALUE

    def sheets(self):
        settings = {"operating_hours_per_year": HOURS, "horizon_years": YEARS, "discount_rate": DISCOUNT}
        settings |= {"time_value": TIME_VALUE, "budget": self.budget, "error_factor": 2}
        settings |= {"train_hours_per_year": self.train_hours, "min_service_reliability": 6 / 7}
        settings |= {"max_failure_rate": self.limits["rate"], "max_weight": self.limits["weight"]}
        settings["max_capital_cost"] = self.limits["capital"]
        power = {"max_failure_rate": self.limits["power"]}
        fleet = {"component": "Trains", "operating": OPERATING, "spares": "0 to 1", "retrieval_share": STRANDED}
        return {
            "settings": settings,
            "structure": [row | (power if row["element"] == "Power" else {}) for row in STRUCTURE],
            "catalog": self.catalog,
            "constraints": [row for row, _ in self.rules],
            "fleet": [fleet | {"retrieval_hours": RETRIEVAL_HOURS, "clear_hours": CLEAR_HOURS}],
        }

    def find(self, choices):
        wanted = {
            each.component: (each.alternative, each.units if each.spares is None else each.spares) for each in choices
        }
        return next(plan for plan in self.plans if plan["choice"] == wanted)

    def wins(self, model, number, **changes):
        """Whether an offer is in the optimum once these figures of it are changed. `lcc_change` is per item."""
        catalog = [offer | changes if i == number else offer for i, offer in enumerate(self.catalog)]
        best, offer = self.best(model, among=self._enumerate(catalog)), catalog[number]
        return best is not None and best["choice"][offer["component"]][0] == offer["alternative"]

    def _enumerate(self, catalog):
        ways = [
            [
                (offer, count, _figures(offer, count))
                for offer in catalog
                if offer["component"] == name
                for count in counts
            ]
            for name, counts in WAYS.items()
        ]
        return [self._work_out(dict(zip(WAYS, each, strict=True))) for each in itertools.product(*ways)]

    def _work_out(self, taken):
        offers = {name: offer for name, (offer, _, _) in taken.items()}
        own = {name: figures for name, (_, _, figures) in taken.items()}
        (left, left_odds), (right, right_odds) = ((own[name]["rate"], own[name]["odds"]) for name in ("Left", "Right"))
        power = (left * right_odds + right * left_odds) / (1 + left_odds + right_odds) + own["Cable"]["rate"]
        plan = {column: sum(each[column] for each in own.values()) for column in ("lcc", "capital", "weight")}
        off = sum(row["value"] for row, holds in self.rules if row["rule"] == "bundle_discount" and holds(offers))
        plan["lcc"], plan["capital"] = plan["lcc"] - off, plan["capital"] - off
        plan |= {"power": power, "rate": power + sum(own[name]["rate"] for name in ("Pump", "Doors", "Trains"))}
        plan["delay"] = HOURS * (9 * power + 4 * own["Pump"]["rate"] + 6 * own["Doors"]["rate"] + own["Trains"]["lost"])
        plan["total"] = plan["lcc"] + ANNUITY * TIME_VALUE * plan["delay"]
        obeys = all(holds(offers) for row, holds in self.rules if row["rule"] != "bundle_discount")
        plan["allowed"] = obeys and all(at_most(plan[name], limit) for name, limit in self.limits.items())
        plan["choice"] = {name: (offer["alternative"], count) for name, (offer, count, _) in taken.items()}
        return plan | {"offers": offers}


def _offers(rng, component):
    rate = {"Left": 4e-3, "Right": 4e-3, "Trains": 2e-3}.get(component, 3e-4)
    for supplier in rng.sample("PQRST", rng.choice([2, 3, 3])):
        grade = rng.uniform(1, 4)
        yield {
            "component": component,
            "alternative": supplier,
            "supplier": supplier,
            "capital_cost": round(3000 * grade ** rng.uniform(0.4, 0.9)),
            "annual_cost": rng.randint(20, 200),
            "repair_cost": rng.randint(0, 60),
            "life_years": rng.choice([8, 15, 20, 25]),
            "failure_rate": rate / grade,
            "mttr_hours": rng.choice([4, 8, 24]),
            "weight": rng.randint(1, 9),
        }


def _figures(offer, count):
    """Of all that one component buys."""
    name, rate, hours = offer["component"], offer["failure_rate"], offer["mttr_hours"]
    items = next(row.get("quantity", 1) for row in STRUCTURE if row["element"] == name)
    if name == "Trains":
        bought, running = OPERATING + count, OPERATING
        figures = {"rate": OPERATING * rate, "lost": _trains_lost(rate, hours, count)}
    else:
        bought = running = items * count
        item_rate, odds = copies(rate, hours, count, {}, 0)
        figures = {"rate": items * item_rate, "odds": odds}
    life = offer["life_years"]
    lives = math.ceil(YEARS / life)
    paid = sum((1 + DISCOUNT) ** (-life * n) for n in range(lives)) - (lives - YEARS / life) * (1 + DISCOUNT) ** -YEARS
    per_item = offer["capital_cost"] * paid + offer["annual_cost"] * ANNUITY + offer.get("lcc_change", 0)
    lcc = bought * per_item + running * offer["repair_cost"] * rate * HOURS * ANNUITY
    return figures | {"lcc": lcc, "capital": bought * offer["capital_cost"], "weight": bought * offer["weight"]}


def _trains_lost(rate, repair_hours, spares):
    """Train-hours an hour, from the birth-death chain of vehicles under repair with an incident before each failure."""
    running = [min(OPERATING, OPERATING + spares - down) for down in range(OPERATING + spares + 1)]
    weights = [1.0]
    for down, count in enumerate(running[:-1], 1):
        weights.append(weights[-1] * count * rate * repair_hours / down)
    lost = time = 0
    for weight, count in zip(weights, running, strict=True):
        blocked, limping = (
            weight * count * rate * each for each in (STRANDED * RETRIEVAL_HOURS, (1 - STRANDED) * CLEAR_HOURS)
        )
        lost += blocked * OPERATING + (weight + limping) * (OPERATING - count)
        time += weight + blocked + limping
    return lost / time


def _rules(rng, catalog, hidden):
    """(row, whether some offers obey it or earn it), for rules that the hidden plan obeys."""

    def name(offer):
        return f"{offer['component']}: {offer['alternative']}"

    def has(offers, offer):
        return offers[offer["component"]]["alternative"] == offer["alternative"]

    def pair():
        return [rng.choice([o for o in catalog if o["component"] == each]) for each in rng.sample(list(WAYS), 2)]

    (a, b), (c, d), (e, f), (g, h) = pair(), pair(), pair(), pair()
    one, two = g["component"], h["component"]
    most = max(2, len({offer["supplier"] for offer in hidden["offers"].values()}))
    rules = [
        ({"rule": "requires", "subject": name(a), "other": name(b)}, lambda o: has(o, b) or not has(o, a)),
        ({"rule": "excludes", "subject": name(c), "other": name(d)}, lambda o: not (has(o, c) and has(o, d))),
        ({"rule": "same_supplier", "subject": one, "other": two}, lambda o: o[one]["supplier"] == o[two]["supplier"]),
        ({"rule": "max_suppliers", "value": most}, lambda o: len({each["supplier"] for each in o.values()}) <= most),
    ]
    bundle = {"rule": "bundle_discount", "subject": f"{name(e)}; {name(f)}", "value": 2500}
    return [*(rule for rule in rules if rule[1](hidden["offers"])), (bundle, lambda o: has(o, e) and has(o, f))]
