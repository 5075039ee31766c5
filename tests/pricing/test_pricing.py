import pytest
from conftest import DATA, chosen, near, problems

import alloc
from reliability.transit import Fleet, Vehicle, solve_fleet

ONE = "element,parent,quantity,delay_per_failure\nLine,,,\nPump,Line,{},{}"
FLEET = (
    "component,operating,spares,on_maintenance,retrieval_share,retrieval_hours,clear_hours,maintenance_hours,exposure"
)


@pytest.fixture(scope="module")
def taiwan():
    return alloc.read_study(DATA / "taiwan.xlsx")


@pytest.mark.parametrize(
    ("model", "offers", "lcc", "delay"),
    [("mserrm", "CACCA", 99.96, 2888.2), ("msysrm", "BAAAB", 99.52, 4383.0), ("mcm", "CABAA", 96.98, 3948.1)]
    + [(model, "AABBA", 97.26, 3722.9) for model in ("im", "im-b", "im-r", "im-br")],
)
def test_lais_tables(taiwan, model, offers, lcc, delay):
    plan = alloc.solve(taiwan, model)
    assert (chosen(plan), plan.lcc, round(plan.delay_hours, 1)) == (offers, near(lcc * 1e9), delay)


def test_lais_breakpoints_and_front(taiwan):
    breaks = [32_647, 60_974, 95_941, 98_438, 109_646, 138_972, 1_114_484]
    assert [round(step.start) for step in alloc.sweep(taiwan, "time-value", 0, 2e6, model="im").steps[1:]] == breaks
    front, plan = alloc.front(taiwan), alloc.solve(taiwan)
    assert (len(front), [round(corner.start) for corner in front.corners[1:]]) == (23, breaks)
    assert (plan.model, round(plan.delay_cost / 1e9, 2), round(plan.service_reliability, 4)) == ("im-br", 7.23, 0.9784)
    assert (len(front.to_frame()), len(plan.to_frame()), len(plan.subsystems_frame())) == (23, 5, 5)


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("failure_rate", 2e-4),
        ("mtbf_hours", 5000),
        ("fpmh", 200),
        ("fit", 2e5),
        ("failures_per_year", 1),
        ("mdbf_km", 125_000),
        ("fpmk", 8),
    ],
)
def test_every_rate_column_gives_the_same_answer_inside_a_redundant_item(study, column, value):
    structure = "element,parent,quantity,units,delay_per_failure\nLine,,,,3\nTrain,Line,4,,\nPump,Train,,2,"
    plan = alloc.solve(
        study(
            {"train_km_per_year": 500_000},
            structure=structure,
            catalog=f"component,alternative,lcc,mttr_hours,{column}\nPump,A,10,10,{value}",
        )
    )
    rate = 4 * 2 * 2e-4 * 2e-3 / (1 + 2 * 2e-3)
    assert (plan.lcc, plan.failure_rate, plan.delay_hours) == near((80, rate, rate * 5000 * 3))


@pytest.mark.parametrize(
    ("own", "restore", "element", "modes", "source", "hours"),
    [
        (7, 30, 3, True, "catalog", 7),
        ("", 30, 3, True, "failure_modes", 10 * (0.25 * 2 + 0.75 * 0.4 * 0.5)),
        ("", 30, 3, False, "restore_minutes", 5),
        ("", "", 3, False, "structure", 3),
        ("", "", "", False, "down_time", 40),
    ],
)
def test_the_delay_per_failure_comes_from_the_first_that_is_given(study, own, restore, element, modes, source, hours):
    found = study(
        structure=ONE.format(1, element),
        catalog=f"component,alternative,lcc,mtbf_hours,mttr_hours,service_affecting_share,delay_per_failure,restore_minutes\nPump,A,1,5000,4,50%,{own},{restore}",
        failure_modes=modes and "component,share,effect,restore_minutes,ratio\nPump,0.25,stop,120,\nPump,,slow,,0.6",
    )
    plan = alloc.solve(found)
    assert (plan.selection[0].delay_source, plan.delay_hours, plan.failure_rate) == (
        source,
        near(hours / 2),
        near(2e-4),
    )
    assert any("depot repair" in warning for warning in found.warnings) == (source == "down_time")


def test_train_delay_minutes_and_passenger_time_value_follow_lai(study):
    settings = {
        "time_value": None,
        "passenger_time_value": 2,
        "passengers_per_train": 100,
        "discount_rate": "10%",
        "horizon_years": 2,
    }
    plan = alloc.solve(
        study(
            settings,
            structure="element,parent,train_delay_minutes\nLine,,12\nPump,Line,",
            catalog="component,alternative,lcc,mtbf_hours\nPump,A,1,5000",
        )
    )
    assert (plan.delay_hours, plan.delay_cost, plan.service_reliability) == near(
        (2, 2 * 12_000 * (1 / 1.1 + 1 / 1.21), 1 - 2 / 50_000)
    )


@pytest.mark.parametrize(("life", "renewals", "left"), [(4, (4, 8), 0.5), (5, (5,), 0), (40, (), 0.75), ("", (), 0)])
@pytest.mark.parametrize("residual", ["straight_line", "none"])
def test_life_cycle_cost_from_its_parts(study, life, renewals, left, residual):
    catalog = f"""
        component,alternative,capital_cost,annual_cost,repair_cost,life_years,disposal_cost,mtbf_hours
        Pump,A,1000,50,30,{life},80,2500"""
    plan = alloc.solve(
        study({"discount_rate": 0.05, "residual_value": residual}, structure=ONE.format(3, 1), catalog=catalog)
    )
    flows = [(0, 1000), *((year, 1080) for year in renewals), *((year, 50 + 2 * 30) for year in range(1, 11))]
    flows.append((10, 80 - 1000 * left * (residual != "none")))
    assert plan.lcc == near(3 * sum(amount / 1.05**year for year, amount in flows))
    assert sum(plan.cost_breakdown.values()) == near(plan.lcc)


def test_the_optimiser_buys_copies_until_common_cause_makes_them_pointless(study):
    def units(beta):
        structure = f"element,parent,units,common_cause,delay_per_failure\nLine,,,,1000\nPump,Line,1 to 4,{beta},"
        return (
            alloc.solve(
                study(
                    structure=structure, catalog="component,alternative,lcc,mtbf_hours,mttr_hours\nPump,A,20000,1000,10"
                )
            )
            .selection[0]
            .units
        )

    assert [units(beta) for beta in (0, 0.7, 1)] == [3, 2, 1]


def test_spares_are_a_decision_priced_by_singhs_fleet_model(study):
    def found(time_value, spares):
        sheets = {"structure": ONE.format("", ""), "fleet": f"{FLEET}\nPump,10,{spares},0,{1 / 11},0.5,0.25,,0.3"}
        return alloc.solve(
            study(
                {"time_value": time_value},
                catalog="component,alternative,lcc,failure_rate,mttr_hours\nPump,A,1000,0.0022,2.5",
                **sheets,
            )
        )

    table_10_2d = [0.0542823, 0.00201144, 0.000711388, 0.000692228, 0.000692042, *[0.000692041] * 5]
    assert found(1, 0).delay_hours == near(5000 * sum(table_10_2d), 1e-5)
    levels = [solve_fleet(Fleet(Vehicle(2e-4, 2e-3, 0.5, 0.25, 2.5), 10, spares, 0, 1, 0.3)) for spares in range(4)]
    delays = [5000 * sum(each.at_most(count).probability for count in range(10)) for each in levels]
    plans = [found(time_value, "0 to 3") for time_value in (0.1, 5, 100)]
    assert [(plan.selection[0].spares, plan.lcc) for plan in plans] == [(0, 10_000), (1, 11_000), (2, 12_000)]
    assert [plan.delay_hours for plan in plans] == near(delays[:3])


def test_an_option_beaten_on_cost_and_delay_is_kept_for_a_rate_limit_of_the_size_that_misleads_highs(study):
    catalog = (
        "component,alternative,lcc,failure_rate,delay_per_failure\nPump,A,1,9e-8,1\nPump,B,2,5e-8,1\nPump,C,3,3e-8,50"
    )
    assert chosen(alloc.solve(study({"max_failure_rate": 4e-8}, structure=ONE.format(1, ""), catalog=catalog))) == "C"


@pytest.mark.parametrize(
    ("structure", "place", "words"),
    [
        ("Pair,Line,2oo2,\nDoors,Pair,,\nSignals,Pair,,", "structure!C3", "no KooN"),
        ("Doors,Line,,2\nSignals,Line,,", "structure!D3", "no units"),
    ],
)
def test_the_lai_rules_refuse_what_the_paper_lacks(folder, structure, place, words):
    sheet = f"element,parent,gate,units,delay_per_failure\nLine,,OR,,1\n{structure}"
    assert words in problems(folder({"rules": "lai"}, structure=sheet))[place]
