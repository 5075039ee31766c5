"""A seeded, illustrative tender that combines redundancy, a fleet, rate limits, caps and rules.

The limits lie just above the totals of a hidden plan, so there is always a plan. That plan puts a price on capital,
weight and failures, so the limits bind. Leaving out a limit or a rule changes nothing else in the study.
"""

import csv
import itertools
import math
import random

FEATURES = {
    "rates": ["system_rate", "subsystem_rates"],
    "caps": ["capital_cap", "weight_cap"],
    "rules": ["pairs", "max_suppliers", "bundles"],
    "redundancy": ["groups", "units", "fleet"],
}
HOURS, YEARS, DISCOUNT, TIME_VALUE, TRAINS, SLACK = 6500, 30, 0.04, 9000, 24, 1.02
ANNUITY = sum((1 + DISCOUNT) ** -year for year in range(1, YEARS + 1))
FLEET = {
    "component": "Trains",
    "operating": TRAINS,
    "spares": "0 to 4",
    "retrieval_share": 0.05,
    "retrieval_hours": 0.5,
    "clear_hours": 0.25,
}


def structure(draw, components, without):
    """The rows of Structure, and the blocks: (subsystem, members that must work, component rows)."""
    systems = [
        {"element": f"S{i}", "parent": "Line", "gate": "OR", "delay_per_failure": round(draw.uniform(3, 40), 1)}
        for i in range(min(draw.randint(6, 10), components // 2))
    ]
    rows, blocks = [{"element": "Line", "gate": "OR"}, *systems], []
    parts = [{"element": f"C{i}", "quantity": draw.choice([1, 1, 2, 4, 12])} for i in range(components - 1)]
    while parts:
        system, kind = systems[len(blocks) % len(systems)], (len(blocks) + draw.randint(0, 1)) % 12
        size = (
            {1: 2, 5: 3}.get(kind, 1) if "groups" not in without and len(parts) >= len(systems) - len(blocks) + 2 else 1
        )
        members, parts, parent = parts[:size], parts[size:], system["element"]
        if len(members) > 1:
            rows.append(
                {"element": f"G{len(blocks)}", "parent": parent, "gate": "AND" if len(members) == 2 else "2oo3"}
            )
            parent = rows[-1]["element"]
        for row in members:
            row.update(parent=parent, quantity=1 if len(members) > 1 else row["quantity"])
            if kind in (2, 8) and "units" not in without:
                row["units"] = "1 to 3"
        rows += members
        blocks.append((system, max(1, len(members) - 1), members))
    rows.append(
        {
            "element": "Trains",
            "parent": "Line",
            **({"quantity": TRAINS, "delay_per_failure": 1} if "fleet" in without else {}),
        }
    )
    return rows, [*blocks, (rows[-1], 1, rows[-1:])]


def offers(draw, row, suppliers, count, bidders=None):
    """More reliable offers cost more to buy, weigh more and cost less to run. The first supplier bids for all."""
    price, rate, weight = (
        10 ** draw.uniform(5, 6.3) / row.get("quantity", 1) ** 0.5,
        10 ** draw.uniform(-5.3, -4.2),
        draw.uniform(0.2, 4),
    )
    price, rate = (3e5, 6e-4) if row["element"] == "Trains" else (price, rate * (30 if row["parent"][0] == "G" else 1))
    others = sorted(suppliers[1:], key=lambda name: draw.expovariate(1 / (2 + suppliers.index(name))))
    for number, supplier in enumerate(itertools.islice(itertools.cycle(bidders or [suppliers[0], *others]), count)):
        grade = draw.uniform(1, 5)
        capital = round(price * grade ** draw.uniform(0.3, 0.6), -2)
        yield {
            "component": row["element"],
            "alternative": f"{supplier}-{number}",
            "supplier": supplier,
            "capital_cost": capital,
            "annual_cost": round(price * draw.uniform(0.03, 0.07) / grade**0.3, -1),
            "repair_cost": round(price * draw.uniform(0.002, 0.02), -1),
            "life_years": draw.choice([15, 20, 25, 30]),
            "failure_rate": float(f"{rate / grade:.3g}"),
            "mttr_hours": draw.choice([4, 8, 12, 24, 48]),
            "weight": round(weight * grade**0.2 * draw.uniform(0.7, 1.3), 2),
            "error_factor": draw.choice([1.5, 2, 3]),
        }


def figures(block, chosen, copies):
    """LCC, delay, rate, capital and weight of one way to buy a block. The rate and the delay err on the high side."""
    (system, needed, members), first = block, chosen[0]
    running = bought = members[0].get("quantity", 1) * copies
    rate = sum(
        math.prod(o["failure_rate"] * o["mttr_hours"] for o in down) * sum(1 / o["mttr_hours"] for o in down)
        for down in itertools.combinations(chosen * copies, len(chosen) * copies - needed + 1)
    ) * members[0].get("quantity", 1)
    delay = rate * system.get("delay_per_failure", 0)
    if "delay_per_failure" not in system:  # the fleet, with copies - 1 spares
        running, bought, rate = TRAINS, TRAINS + copies - 1, TRAINS * first["failure_rate"]
        load = rate * first["mttr_hours"]
        short = sum((n - copies + 1) * math.exp(-load) * load**n / math.factorial(n) for n in range(copies, 30))
        delay = short + rate * (FLEET["retrieval_share"] * FLEET["retrieval_hours"] * TRAINS + FLEET["clear_hours"])
    lcc = 0.0
    for o in chosen:
        lives = math.ceil(YEARS / o["life_years"])
        paid = (
            sum((1 + DISCOUNT) ** (-n * o["life_years"]) for n in range(lives))
            - (lives - YEARS / o["life_years"]) * (1 + DISCOUNT) ** -YEARS
        )
        lcc += (
            bought * (o["capital_cost"] * paid + o["annual_cost"] * ANNUITY)
            + running * o["repair_cost"] * o["failure_rate"] * HOURS * ANNUITY
        )
    return lcc, delay * HOURS, rate, *(bought * sum(o[column] for o in chosen) for column in ("capital_cost", "weight"))


def tender(components, count, seed, without=(), lots=0):
    """With `lots`, the subsystems fall into so many, and up to six suppliers bid for the whole of each."""
    draw, without = random.Random(seed), {name for each in without for name in FEATURES.get(each, [each])}
    suppliers = [f"V{i}" for i in range(draw.randint(max(6, min(count, 12)), 12))]
    rows, blocks = structure(draw, components, without)
    bidders = {f"Lot {n}": [suppliers[0], *draw.sample(suppliers[1:], min(count, 6) - 1)] for n in range(lots)}
    for number, system in enumerate(row for row in rows if lots and row.get("parent") == "Line"):
        system["lot"] = f"Lot {number % lots}"
    catalog = {
        row["element"]: list(offers(draw, row, suppliers, count, bidders.get(system.get("lot"))))
        for system, _, members in blocks
        for row in members
    }
    admitted = {suppliers[0], *draw.sample(suppliers[1:], min(len(suppliers) // 2 - 1, components // 3))}
    prices, plan, totals = (1, 0.8 * TIME_VALUE * ANNUITY, 6e9, 0.3, 1e5), {}, []
    winners = {lot: draw.choice(sorted(admitted.intersection(names))) for lot, names in bidders.items()}
    for block in blocks:
        open_to = [winners[block[0]["lot"]]] if lots else admitted
        copies = range(1, 6 if "delay_per_failure" not in block[0] else 4 if "units" in block[2][0] else 2)
        ways = itertools.product(
            itertools.product(*([o for o in catalog[row["element"]] if o["supplier"] in open_to] for row in block[2])),
            copies,
        )
        best = min(
            ways,
            key=lambda way: sum(price * figure for price, figure in zip(prices, figures(block, *way), strict=False)),
        )
        plan.update((offer["component"], offer) for offer in best[0])
        totals.append(figures(block, *best))
    lcc, delay, rate, capital, weight = map(sum, zip(*totals, strict=False))
    for system in [] if "subsystem_rates" in without else [row for row in rows if row["element"] in ("S0", "S2", "S3")]:
        system["max_failure_rate"] = (
            f"{SLACK * sum(total[2] for total, block in zip(totals, blocks, strict=False) if block[0] is system):.4g}"
        )
    train_hours = max(TRAINS * HOURS, round(30 * delay, -3))
    settings = {
        "name": f"Tender {components}x{count} seed {seed}",
        "currency": "EUR",
        "operating_hours_per_year": HOURS,
        "train_hours_per_year": train_hours,
        "horizon_years": YEARS,
        "discount_rate": DISCOUNT,
        "time_value": TIME_VALUE,
        "supplier_correlation": 0.5,
        "budget": round(lcc * 1.001),
        "min_service_reliability": round(1 - 1.05 * delay / train_hours, 8),
    }
    limits = {
        "system_rate": ("max_failure_rate", rate),
        "capital_cap": ("max_capital_cost", capital),
        "weight_cap": ("max_weight", weight),
    }
    settings.update(
        (name, f"{total * SLACK:.6g}") for feature, (name, total) in limits.items() if feature not in without
    )
    rules = [
        row for feature, row in constraints(draw, catalog, plan, suppliers, len(admitted)) if feature not in without
    ]
    return {
        "settings": [{"setting": name, "value": value} for name, value in settings.items()],
        "structure": rows,
        "catalog": list(itertools.chain(*catalog.values())),
        "constraints": rules,
        "fleet": [] if "fleet" in without else [FLEET],
    }


def constraints(draw, catalog, plan, suppliers, most):
    """(feature, row) for rules that the hidden plan obeys."""

    def name(offer):
        return f"{offer['component']}: {offer['alternative']}"

    for _ in range(max(1, len(catalog) // 12)):
        a, b = draw.sample(list(catalog), 2)
        if alike := [c for c in catalog if c != a and plan[c]["supplier"] == plan[a]["supplier"]]:
            yield "pairs", {"rule": "same_supplier", "subject": a, "other": draw.choice(alike)}
        for rule in ("requires", "excludes"):
            a, b = draw.sample(list(catalog), 2)
            yield (
                "pairs",
                {
                    "rule": rule,
                    "subject": name(draw.choice([o for o in catalog[a] if o is not plan[a]])),
                    "other": name(draw.choice(catalog[b])),
                },
            )
    yield "max_suppliers", {"rule": "max_suppliers", "value": most}
    for supplier in suppliers[:4]:
        own = list({o["component"]: o for bids in catalog.values() for o in bids if o["supplier"] == supplier}.values())
        if len(lot := draw.sample(own, min(len(own), draw.randint(2, 5)))) > 1:
            yield (
                "bundles",
                {
                    "rule": "bundle_discount",
                    "subject": "; ".join(map(name, lot)),
                    "value": round(0.25 * sum(o["capital_cost"] for o in lot), -2),
                },
            )


def write_tender(components, offers, seed, folder, lots=0):
    return write_sheets(tender(components, offers, seed, lots=lots), folder)


def write_sheets(sheets, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for sheet, rows in sheets.items():
        with open(folder / f"{sheet}.csv", "w", newline="") as stream:
            writer = csv.DictWriter(stream, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def renewal(components, count, seed, lots):
    """A tender in so many lots, each to be installed within five years, on about a fifth of its price each year."""
    sheets, draw = tender(components, count, seed, without=("rates", "caps", "rules")), random.Random(seed)
    elements = {row["element"]: row for row in sheets["structure"]}
    blocks = [row for row in elements.values() if row["element"] == "Trains" or row.get("parent", " ")[0] == "S"]
    for number, block in enumerate(blocks):
        block["lot"] = f"Lot {number % lots}"
    elements["Line"]["install_year"], prices, existing = "0 to 4", [], []
    for name, own in itertools.groupby(sheets["catalog"], lambda offer: offer["component"]):
        own = list(own)
        for number, offer in enumerate(own):
            offer |= {"supplier": f"V{number}", "alternative": f"V{number}"}
        bought = TRAINS if name == "Trains" else elements[name].get("quantity", 1)
        prices.append(bought * sum(offer["capital_cost"] for offer in own) / len(own))
        worst = max(own, key=lambda offer: offer["failure_rate"])
        today = {"alternative": "Existing", "supplier": "", "existing": "yes", "capital_cost": "", "rate_growth": 0.05}
        today |= {"failure_rate": worst["failure_rate"] * draw.uniform(2, 4), "life_years": draw.choice([5, 6, 8])}
        existing.append(worst | today)
    settings = [row for row in sheets["settings"] if row["setting"] not in ("budget", "min_service_reliability")]
    return sheets | {
        "settings": [*settings, {"setting": "carry_over", "value": "yes" if seed % 2 else "no"}],
        "catalog": sheets["catalog"] + existing,
        "funding": [{"year": year, "amount": round(max(0.22 * sum(prices), 1.1 * prices[-1]))} for year in range(5)],
    }
