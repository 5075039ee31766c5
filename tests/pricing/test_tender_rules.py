from conftest import SIX, chosen, problems

import alloc


def test_a_cap_counts_quantity_and_units_and_a_blank_is_an_error(folder, study):
    structure = "element,parent,quantity,units,delay_per_failure\nLine,,,,900\nPump,Line,3,1 to 2,"
    catalog = (
        "component,alternative,capital_cost,mtbf_hours,mttr_hours,Weight (t)\nPump,A,10,100,1,5\nPump,B,20,90,1,{}"
    )
    for settings, expected in (
        ({}, ("A", 2)),
        ({"max_weight": 24}, ("B", 2)),
        ({"max_weight": 24, "Max capital cost": "0.1k"}, ("A", 1)),
    ):
        pump = alloc.solve(study(settings, structure=structure, catalog=catalog.format(4))).selection[0]
        assert (pump.alternative, pump.units) == expected
    assert (
        "is blank"
        in problems(folder({"max_weight": 24}, structure=structure, catalog=catalog.format("")))["catalog!F3"]
    )


def test_a_bundle_discount_can_bring_a_plan_within_the_budget(study):
    plan = alloc.solve(
        study({"budget": 55}, constraints="rule,subject,value\nbundle_discount,X: B; y:b,15", **SIX), "mserrm"
    )
    assert (chosen(plan), plan.lcc, plan.cost_breakdown["discounts"]) == ("BBA", 55, -15)
