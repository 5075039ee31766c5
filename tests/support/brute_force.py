"""Random studies, and their answers by enumeration. Nothing here comes from the code under test."""

import itertools
import math
import random

HOURS, KM, TRAINS, YEARS = 6000.0, 3e6, 20.0, 20
SUPPLIERS = "PQRS"
OBJECTIVES = {"msysrm": ("rate", "lcc", "delay"), "mserrm": ("delay", "lcc"), "mcm": ("lcc", "delay")}
OBJECTIVES |= dict.fromkeys(("im", "im-b", "im-r", "im-br"), ("total", "lcc"))
WITH_BUDGET, WITH_FLOOR = ("msysrm", "mserrm", "im-b", "im-br"), ("mcm", "im-r", "im-br")


def at_most(value, bound):
    return value <= bound + 1e-12 * abs(bound)


class Enumerated:
    """The answers, from a list of every plan."""

    annuity = YEARS

    def best(self, model, budget=None, most_delay=None, time_value=None, among=None):
        plans = [plan for plan in (self.plans if among is None else among) if plan["allowed"]]
        if time_value is not None:
            plans = [{**plan, "total": plan["lcc"] + self.annuity * time_value * plan["delay"]} for plan in plans]
        if model in WITH_BUDGET:
            plans = [plan for plan in plans if at_most(plan["lcc"], self.budget if budget is None else budget)]
        if model in WITH_FLOOR:
            plans = [
                plan for plan in plans if at_most(plan["delay"], self.most_delay if most_delay is None else most_delay)
            ]
        for objective in OBJECTIVES[model]:
            least = min((plan[objective] for plan in plans), default=0)
            plans = [plan for plan in plans if at_most(plan[objective], least)]
        return plans[0] if plans else None

    def front(self):
        points, left = [], self.plans
        while best := self.best("mcm", most_delay=math.inf, among=left):
            points.append((best["lcc"], best["delay"]))
            left = [plan for plan in left if plan["delay"] < best["delay"] * (1 - 1e-12)]
        return points


class RandomStudy(Enumerated):
    """`wide` spreads rates from 1e-12 to 1e-1 and costs from 1 to 1e12; `ties` draws both from a few values."""

    def __init__(self, seed, rules="markov", kind="wide", tender=False, components=6):
        self.rng, self.rules, self.kind = random.Random(seed), rules, kind
        self.per_km = self.rng.random() < 0.3
        self.elements = {"System": {"element": "System", "gate": "OR"}}
        self.children, self.offers, self.constraints, self.caps = {}, {}, [], {}
        self._grow("System", self.rng.randint(2, components), 0, False)
        self.plans = [self._work_out(dict(zip(self.offers, each, strict=True))) for each in self._combinations()]
        if tender:
            self._add_rules()
        self._add_limits()

    def _figure(self, low, high, plain):
        if self.kind == "ties":
            return self.rng.choice(plain)
        if self.kind == "plain":
            low, high = plain[0], 5 * plain[-1]
        return math.exp(self.rng.uniform(math.log(low), math.log(high)))

    def _grow(self, parent, count, depth, inside):
        rng, sizes = self.rng, []
        while count:
            sizes.append(min(count if sizes else count - 1, rng.choice([1, 1, 2, 3, 4]) if depth < 2 else 1))
            count -= sizes[-1]
        for size in sizes:
            name = f"E{len(self.elements)}"
            row = self.elements[name] = {"element": name, "parent": parent, "quantity": rng.choice([1, 1, 1, 3])}
            self.children.setdefault(parent, []).append(name)
            gate = rng.choice(["OR", "AND", "K"][: 2 + (self.rules == "markov")]) if size > 1 else None
            owner = not inside and (self.rules == "lai" or gate != "OR")
            if owner and (self.rules == "lai" or rng.random() < 0.8):
                row["delay_per_failure"] = self._figure(0.1, 30, [1, 2])
            if gate:
                self._grow(name, size, depth + 1, inside or owner)
                members = len(self.children[name])
                row["gate"] = f"{rng.randint(1, members)}oo{members}" if gate == "K" else gate
            else:
                self._make_offers(name, row)
            if self.rules == "markov" and (gate in ("AND", "K") or "units" in row) and rng.random() < 0.3:
                row["common_cause"] = 0.1

    def _make_offers(self, name, row):
        rng = self.rng
        if self.rules == "markov" and rng.random() < 0.2:
            required = rng.choice([1, 2])
            row |= {"units": f"{required} to {required + 1}", "units_required": required}
            row |= {"repair_crews": rng.choice([1, 3]), "standby": rng.choice(["active", "cold"])}
        self.offers[name] = [
            {
                "component": name,
                "alternative": "ABC"[i],
                "supplier": rng.choice(SUPPLIERS),
                "lcc": self._figure(1, 1e12, [100.1, 200.2, 300.3]),
                "failure_rate": self._figure(1e-12, 1e-1, [1e-5, 2e-5, 3e-5]) / (500 if self.per_km else 1),
                "mttr_hours": self._figure(0.5, 50, [2, 4]),
                "weight": rng.randint(0, 9),
            }
            for i in range(rng.choice([1, 2, 2, 3, 3]))
        ]

    def _combinations(self):
        def ways(name):
            low, _, high = self.elements[name].get("units", "1 to 1").split()
            return [(offer, units) for offer in self.offers[name] for units in range(int(low), int(high) + 1)]

        return itertools.product(*map(ways, self.offers))

    def _work_out(self, choice):
        rates, delays, bought = {}, [], []

        def visit(name, above, inside):
            row = self.elements[name]
            count, beta = above * row.get("quantity", 1), row.get("common_cause", 0)
            owner = name != "System" and not inside and (self.rules == "lai" or row.get("gate") != "OR")
            if name in choice:
                offer, units = choice[name]
                bought.append((offer, count * units))
                rate = offer["failure_rate"] * (KM / HOURS / count if self.per_km else 1)
                rate, odds = copies(rate, offer["mttr_hours"], units, row, beta if units > 1 else 0)
            else:
                members = [visit(child, count, inside or owner) for child in self.children[name]]
                rate, odds = self._gate(row["gate"], members, beta)
            if owner:
                per_failure = row.get("delay_per_failure") or TRAINS * odds / rate
                delays.append(rate * count * HOURS * per_failure)
            quantity = row.get("quantity", 1)
            rates[name] = rate * count / (KM / HOURS) if self.per_km else rate * quantity
            return rate * quantity, sum(math.comb(quantity, down) * odds**down for down in range(1, quantity + 1))

        visit("System", 1, False)
        return {
            "choice": {name: (offer["alternative"], units) for name, (offer, units) in choice.items()},
            "suppliers": {name: offer["supplier"] for name, (offer, _) in choice.items()},
            "lcc": math.fsum(offer["lcc"] * count for offer, count in bought),
            "weight": sum(offer["weight"] * count for offer, count in bought),
            "delay": math.fsum(delays),
            "rate": rates["System"],
            "rates": rates,
            "allowed": True,
        }

    def _gate(self, gate, members, beta):
        if self.rules == "lai":
            unit, rates = KM / HOURS if self.per_km else 1, [rate for rate, _ in members]
            return (max(rates) if gate == "OR" else unit * math.prod(rate / unit for rate in rates)), 0
        needed = {"OR": len(members), "AND": 1}.get(gate) or int(gate[0])
        up = down = failing = 0
        for state in itertools.product((True, False), repeat=len(members)):
            weight = math.prod(
                1 if works else odds * (1 - beta) for works, (_, odds) in zip(state, members, strict=True)
            )
            up, down = (up + weight, down) if sum(state) >= needed else (up, down + weight)
            if sum(state) == needed:
                failing += weight * sum(
                    rate * (1 - beta) for works, (rate, _) in zip(state, members, strict=True) if works
                )
        shock_rate, shock_odds = (beta * sum(column) / len(members) for column in zip(*members, strict=True))
        return failing / up + shock_rate, down / up + shock_odds + down / up * shock_odds

    def _add_rules(self):
        rng = self.rng
        for _ in range(rng.randint(1, 3)):
            first, second = rng.sample(list(self.offers), 2)
            one, two = (rng.choice(self.offers[name]) for name in (first, second))
            subject, other = (f"{offer['component']}: {offer['alternative']}" for offer in (one, two))
            rule = rng.choice(
                ["fix", "ban", "requires", "excludes", "same_supplier", "max_suppliers", "bundle_discount"]
            )
            most, off = rng.randint(2, 3), 0.3 * min(one["lcc"], two["lcc"])
            cells = {
                "same_supplier": (first, second, None),
                "max_suppliers": (None, None, most),
                "bundle_discount": (f"{subject}; {other}", None, off),
            }.get(rule, (subject, None if rule in ("fix", "ban") else other, None))
            self.constraints.append(dict(zip(("rule", "subject", "other", "value"), (rule, *cells), strict=True)))
            for plan in self.plans:
                has_one, has_two = (plan["choice"][each["component"]][0] == each["alternative"] for each in (one, two))
                plan["lcc"] -= off * (rule == "bundle_discount" and has_one and has_two)
                plan["allowed"] &= {
                    "fix": has_one,
                    "ban": not has_one,
                    "requires": has_two or not has_one,
                    "excludes": not (has_one and has_two),
                    "same_supplier": plan["suppliers"][first] == plan["suppliers"][second],
                    "max_suppliers": len(set(plan["suppliers"].values())) <= most,
                }.get(rule, True)
        if rng.random() < 0.6:
            self.caps["max_weight"] = max(plan["weight"] for plan in rng.choices(self.plans, k=2))
            for plan in self.plans:
                plan["allowed"] &= plan["weight"] <= self.caps["max_weight"]

    def _add_limits(self):
        """Each limit is some plan's own total, so it is met exactly."""
        rng = self.rng
        for name in rng.sample(list(self.elements), rng.choice([0, 1, 2])):
            limit = self.elements[name]["max_failure_rate"] = rng.choice(self.plans)["rates"][name]
            for plan in self.plans:
                plan["allowed"] &= at_most(plan["rates"][name], limit)
        model = rng.choice(self.plans)
        self.budget, self.most_delay = rng.choice(self.plans)["lcc"], rng.choice(self.plans)["delay"]
        self.train_hours = 7 * self.most_delay
        self.time_value = 1000 if self.kind == "ties" else model["lcc"] / model["delay"] / YEARS * rng.uniform(0.1, 3)
        for plan in self.plans:
            plan["total"] = plan["lcc"] + YEARS * self.time_value * plan["delay"]

    def sheets(self):
        settings = {"rules": self.rules, "rate_unit": "per_km" if self.per_km else "per_hour", **self.caps}
        settings |= {"operating_hours_per_year": HOURS, "train_km_per_year": KM, "trains_online": TRAINS}
        settings |= {"horizon_years": YEARS, "time_value": self.time_value, "budget": self.budget}
        settings |= {"train_hours_per_year": self.train_hours, "min_service_reliability": 6 / 7}
        catalog = [offer for offers in self.offers.values() for offer in offers]
        structure = [{"element": None, "parent": None, **row} for row in self.elements.values()]
        return {"settings": settings, "structure": structure, "catalog": catalog, "constraints": self.constraints}

    def find(self, choices):
        wanted = {each.component: (each.alternative, each.units) for each in choices}
        return next(plan for plan in self.plans if plan["choice"] == wanted)


def copies(rate, repair_hours, units, row, beta):
    required, weights, running = row.get("units_required", 1), [1.0], []
    for failed in range(units):
        running.append(min(required, units - failed) if row.get("standby") == "cold" else units - failed)
        crews = min(failed + 1, row.get("repair_crews", units))
        weights.append(weights[-1] * running[-1] * rate * (1 - beta) * repair_hours / crews)
    edge = units - required
    up, shock = sum(weights[: edge + 1]), beta * rate * repair_hours
    odds = sum(weights[edge + 1 :]) / up
    return weights[edge] * running[edge] * rate * (1 - beta) / up + beta * rate, odds + shock + odds * shock
