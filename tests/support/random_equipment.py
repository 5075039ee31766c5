"""Small studies with shared elements, a network, mixed copies, wear and a stock, and their answers by enumeration.

Rates and availabilities come from a list of every state, and wear from numerical integration.
"""

import itertools
import math
import random
from functools import cache

from brute_force import HOURS, YEARS, Enumerated, at_most
from scipy.integrate import quad

DISCOUNT, TIME_VALUE, TRAINS = 0.04, 30, 3
ANNUITY = sum((1 + DISCOUNT) ** -year for year in range(1, YEARS + 1))
WIRED = ("S1", "S2", "S3", "L1", "L2")


def by_states(works, members):
    """The rate and the availability of a structure whose members are (rate, odds)."""
    up = frequency = 0
    for state in itertools.product((True, False), repeat=len(members)):
        if works(*state):
            chance = math.prod((1 if on else odds) / (1 + odds) for on, (_, odds) in zip(state, members, strict=True))
            critical = [at for at, on in enumerate(state) if on and not works(*state[:at], False, *state[at + 1 :])]
            up, frequency = up + chance, frequency + chance * sum(members[at][0] for at in critical)
    return frequency / up, up


def backorders(mean, stock):
    return sum((n - stock) * math.exp(-mean) * mean**n / math.factorial(n) for n in range(stock + 1, 80))


class RandomEquipment(Enumerated):
    annuity, time_value = ANNUITY, TIME_VALUE

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.feeds_depot, self.ends = rng.random() < 0.5, rng.choice(["X; Y", None])
        self.catalog = [
            self._offer(name, who) for name in (*WIRED, "Pump", "Gear") for who in rng.sample("PQR", 1 + (name != "L2"))
        ]
        for offer, effect in zip(self.catalog[-2:], rng.sample(["as_new", "as_old", None], 2), strict=True):
            offer |= {"overhaul_cost": rng.randint(50, 300), "overhaul_hours": "2000; 9000", "resupply_days": 20}
            offer |= {"weibull_shape": 1.5, "repair_effect": effect} if effect else {}
        self.limits, self.most_suppliers = {}, 3
        hidden = rng.choice(self.enumerate(self.catalog))
        self.most_suppliers = max(2, hidden["suppliers"])
        self.limits = {
            name: hidden[name] * rng.uniform(1, 1.5)
            for name in rng.sample(["rate", "down", "north", "ring"], rng.randint(0, 2))
        }
        self.plans = self.enumerate(self.catalog)
        self.budget, self.most_delay = hidden["lcc"] * rng.uniform(1, 1.1), hidden["delay"] * rng.uniform(1, 1.2)
        self.train_hours = 7 * self.most_delay

    def _offer(self, component, supplier):
        rng, grade = self.rng, self.rng.uniform(1, 3)
        offer = {
            "component": component,
            "alternative": supplier,
            "supplier": supplier,
            "repair_cost": rng.randint(10, 60),
        }
        offer |= {"capital_cost": round(3000 * grade ** rng.uniform(0.4, 0.9)), "life_years": rng.choice([8, 20])}
        return offer | {
            "failure_rate": (1e-4 if component == "Gear" else 2e-3) / grade,
            "mttr_hours": rng.choice([8, 24, 90]),
        }

    def sheets(self):
        limits = self.limits
        settings = {"operating_hours_per_year": HOURS, "horizon_years": YEARS, "discount_rate": DISCOUNT}
        settings |= {"time_value": TIME_VALUE, "budget": self.budget, "error_factor": 2, "trains_online": TRAINS}
        settings |= {"train_hours_per_year": self.train_hours, "min_service_reliability": 6 / 7}
        settings |= {
            "max_failure_rate": limits.get("rate"),
            "min_availability": math.exp(-limits["down"]) if "down" in limits else None,
        }
        structure = [
            {"element": "Line", "parent": None, "gate": "OR"},
            {"element": "North", "parent": "Line", "gate": "OR", "max_failure_rate": limits.get("north")},
            {"element": "A", "parent": "North", "gate": "AND", "delay_per_failure": 9},
            {"element": "B", "parent": "North", "gate": "AND", "delay_per_failure": 5},
            {"element": "S1", "parent": "A"},
            {"element": "S2", "parent": "A", "also_under": "B; Depot" if self.feeds_depot else "B"},
            {"element": "S3", "parent": "B", "also_under": "Ring", "connects": "X; Y"},
            {"element": "Ring", "parent": "Line", "gate": "NETWORK", "connects": self.ends, "delay_per_failure": 7}
            | {"max_failure_rate": limits.get("ring")},
            {"element": "L1", "parent": "Ring", "connects": "Y; Z"},
            {"element": "L2", "parent": "Ring", "connects": "Z; X"},
            {"element": "Depot", "parent": "Line", "gate": "OR", "delay_per_failure": 2},
            {"element": "Pump", "parent": "Depot", "units": "1 to 2", "mixing": "yes", "quantity": 2},
            {"element": "Gear", "parent": "Line", "quantity": 3, "stock": "0 to 1"},
        ]
        rules = [{"rule": "max_suppliers", "value": self.most_suppliers}]
        return {"settings": settings, "structure": structure, "catalog": self.catalog, "constraints": rules}

    def find(self, choices):
        wanted = sorted(
            (each.component, each.alternative, each.units, each.overhaul_hours or 0, each.stock or 0)
            for each in choices
        )
        return next(plan for plan in self.plans if plan["choice"] == wanted)

    def wins(self, model, number, **changes):
        """Whether an offer is in the optimum once these figures of it are changed."""
        catalog = [offer | changes if i == number else offer for i, offer in enumerate(self.catalog)]
        best, offer = self.best(model, among=self.enumerate(catalog)), catalog[number]
        return best is not None and any(
            line[:2] == (offer["component"], offer["alternative"]) for line in best["choice"]
        )

    def enumerate(self, catalog):
        offers = {name: [offer for offer in catalog if offer["component"] == name] for name in (*WIRED, "Pump", "Gear")}
        wired = [self._wired(taken) for taken in itertools.product(*(offers[name] for name in WIRED))]
        pumps = [
            _pumps(taken)
            for units in (1, 2)
            for taken in itertools.combinations_with_replacement(offers["Pump"], units)
        ]
        gears = [_gears(offer, hours, stock) for offer in offers["Gear"] for hours in (2000, 9000) for stock in (0, 1)]
        plans = []
        for parts in itertools.product(wired, pumps, gears):
            plan = parts[0] | {name: sum(part[name] for part in parts) for name in ("lcc", "delay", "rate", "down")}
            plan["choice"] = sorted(line for part in parts for line in part["choice"])
            plan |= {
                "suppliers": len({line[1] for line in plan["choice"]}),
                "total": plan["lcc"] + ANNUITY * TIME_VALUE * plan["delay"],
            }
            meets = all(at_most(plan[name], most) for name, most in self.limits.items())
            plans.append(plan | {"allowed": meets and plan["suppliers"] <= self.most_suppliers})
        return plans

    def _wired(self, taken):
        members = [(offer["failure_rate"], offer["failure_rate"] * offer["mttr_hours"]) for offer in taken]
        places = {
            "A": lambda s1, s2, s3, l1, l2: s1 or s2,
            "B": lambda s1, s2, s3, l1, l2: s2 or s3,
            "ring": lambda s1, s2, s3, l1, l2: s3 or (l1 and l2) if self.ends else s3 + l1 + l2 >= 2,
            "depot": lambda s1, s2, s3, l1, l2: s2 or not self.feeds_depot,
        }
        rates = {name: by_states(works, members)[0] for name, works in places.items()}
        rate, up = by_states(lambda *state: all(works(*state) for works in places.values()), members)
        return {
            "choice": [(offer["component"], offer["alternative"], 1, 0, 0) for offer in taken],
            "lcc": sum(_cost(offer, offer["failure_rate"]) for offer in taken),
            "delay": HOURS * (9 * rates["A"] + 5 * rates["B"] + 7 * rates["ring"] + 2 * rates["depot"]),
            "north": by_states(lambda *state: places["A"](*state) and places["B"](*state), members)[0],
            **{"rate": rate, "down": -math.log(up), "ring": rates["ring"]},
        }


def _cost(offer, rate):
    life = offer["life_years"]
    lives = math.ceil(YEARS / life)
    paid = sum((1 + DISCOUNT) ** (-life * n) for n in range(lives)) - (lives - YEARS / life) * (1 + DISCOUNT) ** -YEARS
    return offer["capital_cost"] * paid + offer["repair_cost"] * rate * HOURS * ANNUITY


def _pumps(taken):
    rate, up = by_states(
        lambda *state: any(state), [(o["failure_rate"], o["failure_rate"] * o["mttr_hours"]) for o in taken]
    )
    names = [offer["alternative"] for offer in taken]
    return {
        "choice": [("Pump", name, names.count(name), 0, 0) for name in set(names)],
        "lcc": 2 * sum(_cost(offer, offer["failure_rate"]) for offer in taken),
        **{"delay": HOURS * 2 * 2 * rate, "rate": 2 * rate, "down": -2 * math.log(up)},
    }


@cache
def _cycle(scale, hours):
    return quad(lambda age: math.exp(-((age / scale) ** 1.5)), 0, hours, epsabs=0, epsrel=1e-13)[0]


def _gears(offer, hours, stock):
    """Three in series. A failure stops every train for as long as the gear is down."""
    rate, life = offer["failure_rate"], offer["life_years"]
    scale = 1 / rate / math.gamma(1 + 1 / 1.5)
    dates = [
        start + n * hours / HOURS
        for start in range(0, YEARS, life)
        for n in range(1, 99)
        if n * hours < min(life, YEARS - start) * HOURS
    ]
    overhauls = sum((1 + DISCOUNT) ** -date for date in dates)
    if offer.get("repair_effect") == "as_new":
        survives = math.exp(-((hours / scale) ** 1.5))
        rate, overhauls = (1 - survives) / _cycle(scale, hours), survives / _cycle(scale, hours) * HOURS * ANNUITY
    elif offer.get("repair_effect") == "as_old":
        rate = (hours / scale) ** 1.5 / hours
    down_hours = offer["mttr_hours"] + backorders(3 * rate * HOURS * 20 / 365, stock) / (3 * rate)
    return {
        "choice": [("Gear", offer["alternative"], 1, hours, stock)],
        "lcc": 3 * (_cost(offer, rate) + overhauls * offer["overhaul_cost"]) + stock * offer["capital_cost"],
        **{
            "delay": HOURS * 3 * rate * down_hours * TRAINS,
            "rate": 3 * rate,
            "down": 3 * math.log1p(rate * down_hours),
        },
    }
