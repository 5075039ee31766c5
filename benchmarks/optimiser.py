"""The front and the optimum against their peers. Each benchmark checks that both sides agree."""

import itertools

import numpy as np
from catalog import HOURS, catalog_sheets, offers_by_component, textbook_front, write_folder
from measuring import peak_megabytes, python, row, timed

import alloc


def whole_knapsack(offers):
    """The plain Pyomo model: least delay under a budget that can be changed between solves."""
    import pyomo.environ as pyomo

    model, cost_scale = pyomo.ConcreteModel(), 1e-6
    cells = [(i, j) for i, each in enumerate(offers) for j in range(each.shape[1])]
    model.x = pyomo.Var(cells, domain=pyomo.Binary)
    model.one = pyomo.Constraint(
        range(len(offers)), rule=lambda m, i: sum(m.x[i, j] for j in range(offers[i].shape[1])) == 1
    )
    model.budget = pyomo.Param(mutable=True, initialize=0)
    model.cost = pyomo.Constraint(
        expr=sum(offers[i][0, j] * cost_scale * model.x[i, j] for i, j in cells) <= model.budget * cost_scale
    )
    model.delay = pyomo.Objective(expr=sum(offers[i][1, j] * 1e3 * model.x[i, j] for i, j in cells))
    solver = pyomo.SolverFactory("highs")

    def least_delay(budget):
        model.budget.value = budget
        solver.solve(model, options={"mip_rel_gap": 0, "mip_abs_gap": 0})
        return pyomo.value(model.delay) / 1e3

    return model, least_delay


def exact_front(folder):
    sheets = catalog_sheets(200, 10)
    study = alloc.read_study(write_folder(sheets, folder))
    ours, front = timed(lambda: alloc.front(study), 3)
    theirs, (lcc, _) = timed(lambda: textbook_front(sheets))
    assert np.array_equal(front.lcc, lcc)
    memory = peak_megabytes(f"import alloc; alloc.front(alloc.read_study({str(folder)!r}))")
    yield row(
        f"Exact front, 200 × 10 ({len(front):,} plans)",
        "textbook dynamic program",
        ours,
        theirs,
        f"{memory:.0f} MB",
    )
    yield row(
        "The whole `front --json` command",
        "the same",
        timed(lambda: python("-m", "alloc", "front", folder, "--json"), 2)[0],
        theirs,
    )
    least_delay, points = whole_knapsack(offers_by_component(sheets))[1], np.linspace(1, len(front) - 2, 20).astype(int)
    seconds, delays = timed(lambda: [least_delay(front.lcc[point] + 1) for point in points])
    assert np.allclose(delays, front.delay_hours[points], rtol=1e-5)
    yield row("The same front, per plan", "one HiGHS solve, 20 sampled", ours / len(front), seconds / len(points))


def one_optimum(folder):
    sheets = catalog_sheets(5000, 10)
    study, offers = alloc.read_study(write_folder(sheets, folder)), offers_by_component(sheets)
    alloc.solve(study, "im")
    ours, plan = timed(lambda: alloc.solve(study, "mserrm"), 2)
    theirs, delay = timed(lambda: whole_knapsack(offers)[1](study.settings.budget))
    assert np.isclose(plan.delay_hours, delay, rtol=1e-7)
    yield row("One proved optimum, 5,000 × 10, under a budget", "whole knapsack in Pyomo and HiGHS", ours, theirs)
    seconds, front = timed(lambda: alloc.front(study, tolerance=0.001))
    memory = peak_megabytes(f"import alloc; alloc.front(alloc.read_study({str(folder)!r}), tolerance=0.001)")
    yield "Front of 5,000 × 10 at 0.1%", "", f"{memory:.0f} MB", f"{seconds:.3g} s; {len(front):,} plans"
    yield row(
        "The same with no tolerance given, so thinned unasked",
        "the same at 0.1%",
        timed(lambda: alloc.front(study))[0],
        seconds,
    )


def a_million_plans(folder):
    path = write_folder(catalog_sheets(460, 10), folder)
    code = (
        f"import alloc; front = alloc.front(alloc.read_study({str(path)!r})); assert front.exact and len(front) > 1e6"
    )
    seconds, memory = timed(lambda: peak_megabytes(code))
    yield "Front of 460 × 10, over a million plans", "", "exact", f"{seconds:.3g} s; {memory:.0f} MB"


def constrained_front(folder):
    import pyomo.environ as pyomo

    sheets = catalog_sheets(30, 5)
    weights = np.random.default_rng(2).integers(1, 20, (30, 5))
    rates = np.array([cells[3] for cells in sheets["Catalog"][1:]]).reshape(30, 5)
    most_rate, offers = 3 * rates.min(axis=1).sum(), offers_by_component(sheets)
    sheets["Catalog"] = [
        [*cells, weight] for cells, weight in zip(sheets["Catalog"], ["weight", *weights.ravel()], strict=True)
    ]
    sheets["Settings"] += [["max_failure_rate", most_rate], ["max_weight", 270]]
    sheets["Constraints"] = [
        ["rule", "subject", "other"],
        *(["excludes", f"C{i}: O{rates[i].argmin()}", f"C{i + 1}: O{rates[i + 1].argmin()}"] for i in (0, 5, 10)),
    ]
    study = alloc.read_study(write_folder(sheets, folder))
    model, least_delay = whole_knapsack(offers)
    model.rules = pyomo.ConstraintList()
    model.rules.add(sum(rates[cell] * 1e8 * model.x[cell] for cell in model.x) <= most_rate * 1e8)
    model.rules.add(sum(weights[cell] * model.x[cell] for cell in model.x) <= 270)
    for i in (0, 5, 10):
        model.rules.add(model.x[i, rates[i].argmin()] + model.x[i + 1, rates[i + 1].argmin()] <= 1)
    ours, front = timed(lambda: alloc.front(study))
    points = np.linspace(0, len(front) - 1, 40).astype(int)
    seconds, delays = timed(lambda: [least_delay(front.lcc[point] + 1) for point in points])
    assert np.allclose(delays, front.delay_hours[points], rtol=1e-6)
    against = "one MILP a plan, model built once"
    yield row(
        f"Front of 30 × 5 under a rate limit, a cap and rules ({len(front):,} plans), per plan",
        against,
        ours / len(front),
        seconds / len(points),
    )
    ours, sweep = timed(lambda: alloc.sweep(study, "budget", 0, front.lcc[-1], model="mserrm"))
    yield row("Budget sweep of the same, per plan", against, ours / len(sweep.steps), seconds / len(points))


def against_repyability(folder):
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    def compare(work, sheets, stages, options, units):
        """`stages` are in series, and the nodes of each in parallel. `options` are (reliability, cost) by node."""
        study = alloc.read_study(write_folder(sheets, folder / work))
        nodes, layers = [name for stage in stages for name in stage], [["in"], *stages, ["out"]]
        edges = [edge for pair in itertools.pairwise(layers) for edge in itertools.product(*pair)]
        diagram = NonRepairableRBD(edges, dict.fromkeys(nodes, FixedEventProbability.from_params(0.1)))
        costs = {
            name: [ComponentOption(j, *pair) for j, pair in enumerate(each)]
            for name, each in zip(nodes, options, strict=True)
        }
        ours, front = timed(lambda: alloc.front(study), 5)
        theirs, designs = timed(lambda: diagram.redundancy_front(costs, max_units=units))
        assert np.array_equal(front.lcc, [design.cost for design in designs])
        return row(f"{work} ({len(front):,} plans)", "RePyability `redundancy_front`", ours, theirs)

    sheets = catalog_sheets(100, 5)
    options = [list(zip(np.exp(-delay / 1e3), cost, strict=True)) for cost, delay in offers_by_component(sheets)]
    yield compare("Front, 100 in series × 5", sheets, [[f"C{i}"] for i in range(100)], options, 1)

    # The lai rules multiply two chances of being down, as RePyability does, and these are small enough to add up.
    def pairs(sides):
        structure = [["element", "parent", "gate", "delay_per_failure"], ["Line", None, "OR", 1]]
        catalog = [["component", "alternative", "lcc", "failure_rate"]]
        structure += [[f"P{i}", "Line", "AND", None] for i in range(len(sides) // 2)]
        for i, offers in enumerate(sides):
            structure.append([f"C{i}", f"P{i // 2}", None, None])
            catalog += [[f"C{i}", f"O{j}", *offer] for j, offer in enumerate(offers)]
        settings = [["setting", "value"], ["rules", "lai"], ["operating_hours_per_year", HOURS]]
        return {"Settings": settings, "Structure": structure, "Catalog": catalog}

    rows = catalog_sheets(10, 5)["Catalog"][1:]
    offers = [[(cost, 10 * rate) for name, _, cost, rate in rows if name == f"C{i}"] for i in range(10)]
    options = [[(1 - down, cost) for cost, down in each] for each in offers]
    # A node with two places may leave one empty, so ours has a free offer that is always down.
    sheets = pairs([side for each in offers for side in (each, [*each, (0, 1)])])
    yield compare("Front, 10 pairs × 5, each pair one node", sheets, [[f"P{i}"] for i in range(10)], options, 2)
    stages = [[f"C{i}", f"C{i + 1}"] for i in (0, 2, 4, 6)]
    yield compare("Front, 4 pairs × 5, each member its own node", pairs(offers[:8]), stages, options[:8], 1)


def wide_groups(folder):
    for name, rules, gate, count in (
        ("3oo6 group × 10 offers", "markov", "3oo6", 6),
        ("Lai subsystem, 10 × 10 offers", "lai", "OR", 10),
    ):
        sheets = catalog_sheets(count, 10)
        sheets["Settings"].append(["rules", rules])
        sheets["Structure"] = [
            *sheets["Structure"][:2],
            ["Group", "Line", gate, 10],
            *([f"C{i}", "Group", None, None] for i in range(count)),
        ]
        sheets["Catalog"] = [[*cells, 2 + i % 7 if i else "mttr_hours"] for i, cells in enumerate(sheets["Catalog"])]
        code = f"import alloc; alloc.solve(alloc.read_study({str(write_folder(sheets, folder / rules))!r}))"
        seconds, memory = timed(lambda code=code: peak_megabytes(code))
        yield name, "", f"{memory:.0f} MB", f"{seconds:.3g} s, with start-up"


BENCHMARKS = [exact_front, a_million_plans, against_repyability, one_optimum, constrained_front, wide_groups]
