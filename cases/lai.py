"""Lai, Lu and Lu (2017): Tables 1 and 2, and the sensitivity analysis."""

from comparison import DATA, compare

import alloc

TABLE_1 = {
    "mserrm": [
        (1.75e-5, 20.35, 201.48),
        (4.5e-6, 12.94, 282.4),
        (7.5e-6, 8.36, 375.23),
        (1.25e-5, 13.56, 1558.05),
        (2.5e-5, 44.75, 471.07),
        (None, 99.95, 2888.2),
    ],
    "msysrm": [
        (2e-5, 20.23, 230.3),
        (4.5e-6, 12.94, 282.4),
        (2e-5, 7.51, 1000.6),
        (2e-5, 10.94, 2492.9),
        (2e-5, 47.9, 376.9),
        (None, 99.5, 4383.0),
    ],
}
TABLE_2 = [
    (2.5e-5, 20.06, 0.56),
    (4.5e-6, 12.94, 0.55),
    (1e-5, 8.0, 0.97),
    (1.75e-5, 11.51, 4.24),
    (2.5e-5, 44.75, 0.92),
    (None, 97.25, 7.23),
]


def by_subsystem(plan, printed, last, unit):
    for part, (rate, lcc, figure) in zip([*plan.subsystems, plan], printed, strict=True):
        name = getattr(part, "subsystem", "Total")
        if rate:
            yield f"{name}, failure rate", rate, part.failure_rate
        yield f"{name}, LCC (billion NTD)", lcc, part.lcc / 1e9
        yield f"{name}, {unit}", figure, last(part)


study = alloc.read_study(DATA / "taiwan.xlsx")
for model, printed in TABLE_1.items():
    compare(
        f"Table 1, {model}",
        by_subsystem(alloc.solve(study, model), printed, lambda part: part.delay_hours, "delay (train-hours)"),
    )
plan = alloc.solve(study, "im")
rows = [*by_subsystem(plan, TABLE_2, lambda part: part.delay_cost / 1e9, "delay cost (billion NTD)")]
compare("Table 2, im", [*rows, ("Service reliability (%)", 97.84, 100 * plan.service_reliability)])

sweeps = {
    model: alloc.sweep(study, "time-value", 10_000, 150_000, model=model).steps
    for model in ("im", "im-b", "im-r", "im-br")
}
meets_floor = next(step.start for step in sweeps["im"] if step.service_reliability >= 0.977)
compare(
    "Sensitivity analysis (Figure 6)",
    [
        ("IM meets the floor, and IM-R joins it, from", "about 60,000", meets_floor),
        ("IM's step to the last plans within the budget", "about 110,000", sweeps["im"][-2].start),
        (
            "IM-BR at 10,000 is the plan of MCM",
            "yes",
            "yes" if sweeps["im-br"][0].lcc == alloc.solve(study, "mcm").lcc else "no",
        ),
        (
            "IM-BR at 150,000 is the plan of MSerRM",
            "yes",
            "yes" if sweeps["im-br"][-1].lcc == alloc.solve(study, "mserrm").lcc else "no",
        ),
    ],
)
for model, steps in sweeps.items():
    print(f"  {model:6}", ", ".join(f"{step.service_reliability:.2%} from {step.start:,.0f}" for step in steps))
front = alloc.front(study)
compare(
    "Front (Figure 5)",
    [("Efficient plans", None, len(front)), ("Of them, best at some time value", None, len(front.corners))],
)
cheapest = alloc.solve(study, "mcm", min_service_reliability=0.975)
compare("Case II", [("LCC at 97.5% (billion NTD)", 97.25, cheapest.lcc / 1e9, "NOT reproduced")])
print(
    "\nTotals differ from the print by the rounding of its rows.\n"
    f"Case II cannot be reproduced: the paper's own offers reach {cheapest.service_reliability:.2%} for less,\n"
    "and its floors from 98.5% up need offers that it does not disclose."
)
