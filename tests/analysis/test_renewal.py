import copy
import html
import math

import openpyxl
import pytest
from conftest import near, problems, run, run_json, write_csv
from renewal_brute import COUNT, HORIZON, LOTS, START, TOGETHER, TRAIN_HOURS, Renewal

import alloc
from alloc.analysis.fronts import study_front
from alloc.api.answers import edit_answers
from alloc.optimize.front.coverage import Tolerance
from alloc.optimize.optimiser import Optimiser
from alloc.optimize.question import Effort
from alloc.pricing.menu import Menu
from alloc.report.charts.plans import front_chart
from benchmarks.tender import renewal as renewal_tender
from benchmarks.tender import write_sheets

AIMS = {"im": "total", "im-b": "total", "im-r": "total", "im-br": "total", "mcm": "lcc"}
AIMS |= {"mserrm": "delay", "msysrm": "rate"}
FIGURES = {"total": "total_cost", "lcc": "lcc", "delay": "delay_hours", "rate": "failure_rate"}


@pytest.fixture
def read(folder):
    def study_of(renewal, **settings):
        return alloc.read_study(folder(settings, base=renewal.sheets()))

    return study_of


def feasible(seed):
    """The first renewal from this seed on that has several funded plans."""
    renewals = (Renewal(1000 * seed + attempt) for attempt in range(1000))
    return next(each for each in renewals if len(list(each.plans())) > 5)


def best(plans, aim="total"):
    return min(plans, key=lambda plan: getattr(plan, aim), default=None)


def as_brute(renewal, plan):
    rows = {(row["component"], row["alternative"]): row for row in (*renewal.offers, *renewal.existing.values())}
    dates = {x.component: HORIZON if x.install_year is None else x.install_year - START for x in plan.selection}
    return renewal.priced({x.component: rows[x.component, x.alternative] for x in plan.selection}, dates)


@pytest.mark.parametrize("seed", range(8))
def test_every_model_and_the_front_agree_with_enumeration(read, seed):
    renewal = feasible(seed)
    plans = list(renewal.plans())
    middle = sorted(plans, key=lambda plan: plan.lcc)[len(plans) // 2]
    renewal.budget, renewal.floor = middle.lcc + 0.01, 1 - (middle.delay + 0.01) / TRAIN_HOURS
    study = read(renewal)
    for model, aim in AIMS.items():
        by_budget, by_floor = model in ("im-b", "im-br", "mserrm", "msysrm"), model in ("im-r", "im-br", "mcm")
        within = [x for x in plans if x.lcc <= renewal.budget or not by_budget]
        within = [x for x in within if x.delay <= middle.delay + 0.01 or not by_floor]
        plan = alloc.solve(study, model)
        assert getattr(plan, FIGURES[aim]) == near(getattr(best(within, aim), aim))
        assert (plan.proved_by, plan.warnings) == (("highs", "search"), ())
    efficient = []
    for plan in sorted(plans, key=lambda plan: (plan.lcc, plan.delay)):
        if not efficient or plan.delay < efficient[-1].delay * (1 - 1e-9):
            efficient.append(plan)
    assert list(alloc.front(study).lcc) == near([plan.lcc for plan in efficient])


@pytest.mark.parametrize("seed", range(8))
def test_a_plans_years_baseline_and_parts_agree_with_the_calculation_by_year(read, seed):
    renewal = feasible(seed)
    study = read(renewal)
    plan = alloc.solve(study)
    own = as_brute(renewal, plan)
    assert (plan.lcc, plan.delay_hours, plan.capital_cost) == near((own.lcc, own.delay, own.price))
    assert [each.year for each in plan.years] == list(range(START, START + HORIZON))
    assert [each.capital_cost for each in plan.years] == near(own.paid)
    assert [each.delay_hours for each in plan.years] == near(own.delays)
    sums = (
        sum(x.present_value for x in plan.cash_flow),
        sum(plan.cost_breakdown.values()),
        sum(x.lcc for x in plan.suppliers),
    )
    assert sums == near((own.lcc,) * 3)
    dates = {name: min(HORIZON, int(row["life_years"])) for name, row in renewal.existing.items()}
    latest = renewal.priced({x: own.offers[x] if dates[x] < HORIZON else renewal.existing[x] for x in dates}, dates)
    assert (plan.baseline.lcc, plan.baseline.delay_hours, plan.baseline.total_cost) == near(
        (latest.lcc, latest.delay, latest.total)
    )
    assert alloc.evaluate(study, plan).total_cost == near(own.total)


def winner_with(renewal, change, lot):
    changed = copy.deepcopy(renewal)
    change(changed)
    plan = best(changed.plans())
    return plan and plan.offers[LOTS[lot][0]].get("supplier")


@pytest.mark.parametrize("seed", range(4))
def test_the_reasons_agree_with_enumeration(read, seed):
    renewal = feasible(seed)
    renewal.lump_sum = None
    plans, found = list(renewal.plans()), alloc.explain(read(renewal), workers=1)
    optimum = best(plans)
    for each in found.lots:
        first, supplier = LOTS[each.lot][0], each.supplier if each.supplier in "XY" else None
        rival = best(x for x in plans if (x.offers[first].get("supplier") == supplier) != each.selected)
        behind = each.margin if each.selected else each.worse_by
        assert behind == (rival and near(rival.total - optimum.total, 1e-6))
        moves = [("capital_cost", each.cut_to_win and 1 - each.cut_to_win)]
        moves += [("capital_cost", each.rise_to_lose and 1 + each.rise_to_lose)]
        for column, factor in (*moves, ("failure_rate", each.rate_factor_to_lose)):
            for nudge, wins in ((0.999, True), (1.001, False)) if factor else ():

                def scale(changed, column=column, by=factor * nudge, supplier=supplier, lot=each.lot):
                    for offer in changed.offers:
                        if offer["supplier"] == supplier and offer["component"] in LOTS[lot]:
                            offer[column] *= by

                assert (winner_with(renewal, scale, each.lot) == supplier) == wins
    for each in (x for x in found.offers if x.capital_to_win or x.capital_to_lose):
        for nudge, wins in ((0.999, True), (1.001, False)):
            changed = copy.deepcopy(renewal)
            offer = next(
                x for x in changed.offers if (x["component"], x["alternative"]) == (each.component, each.alternative)
            )
            offer["capital_cost"] = nudge * (each.capital_to_win or each.capital_to_lose)
            assert (best(changed.plans()).offers[each.component] is offer) == wins
    for each in found.postponements:
        names = LOTS.get(each.lot, ["C"])
        date = optimum.dates[names[0]] + 1
        later = renewal.priced(optimum.offers, optimum.dates | dict.fromkeys(names, date))
        can_wait = date <= renewal.existing[names[0]]["life_years"]
        assert each.extra_total_cost == (near(later.total - optimum.total, 1e-6) if can_wait else None)
    every = list(renewal.plans(funded=False))
    for each in found.funding:

        def best_with(extra, year=each.year - START):
            funding = renewal.funding | {year: renewal.funding.get(year, 0) + extra}
            return best(x for x in every if renewal.is_funded(x, funding)).total

        assert best_with((each.extra_funding or 1e9) - 0.01) == near(optimum.total)
        assert each.gain is None or best_with(each.extra_funding + 0.01) == near(optimum.total - each.gain)


@pytest.mark.parametrize("seed", range(4))
def test_a_sweep_of_the_funding_has_the_best_plan_on_both_sides_of_each_break(read, seed):
    renewal = feasible(seed)
    every, study = list(renewal.plans(funded=False)), read(renewal)

    def best_at(amount):
        return best(x for x in every if renewal.is_funded(x, dict.fromkeys(renewal.funding, amount)))

    sweep = alloc.sweep(study, "funding", 0, 30_000)
    for step in sweep.steps:
        assert [best_at(step.start + 0.001).lcc, best_at(step.end - 0.001).lcc] == near([step.lcc] * 2)
    least = sweep.steps[0].start
    assert (sweep.steps[-1].end, best_at(least - 0.001) if least else None) == (30_000, None)
    assert alloc.sweep(study, "funding", 0, 30_000, steps=4).infeasible == (near((0, least)) if least else None)


def test_sampled_rates_move_the_years_of_todays_equipment_too(read):
    """Only what exists is uncertain, and each delay is in proportion to a lognormal rate, but for the pair's."""
    renewal = feasible(1)
    for name in "ABC":
        renewal.existing[name]["error_factor"] = 2
    study = read(renewal)
    plan = alloc.solve(study)
    for name in "ABC":
        renewal.existing[name]["failure_rate"] *= math.exp((math.log(2) / 1.6448536) ** 2 / 2)
    risk = alloc.robust(study, samples=150, workers=1)
    assert risk.delay_hours.mean == near(as_brute(renewal, plan).delay, 0.04)
    assert risk.delay_hours.high > 1.05 * plan.delay_hours


def test_the_formula_names_the_winners_and_the_dates_are_then_optimised(read):
    renewal = feasible(2)
    renewal.rule, renewal.funding = None, dict.fromkeys(range(4), 12_000)
    study = read(renewal, price_weight=1, price_basis="capital_cost", award_by="score")
    scoring = alloc.score(study)
    winners = {each.lot: each.supplier for each in scoring.scores if each.winner}
    scored = {each.component: each.alternative for each in scoring.plan.selection if each.lot}
    assert {each.price for each in scoring.scores if each.lot == "Two" and each.supplier == "Y"} == {
        sum(
            x["capital_cost"] * COUNT[x["component"]]
            for x in renewal.offers
            if x["component"] in "PQ" and x["supplier"] == "Y"
        )
    }
    held = (x for x in renewal.plans() if all(x.offers[name]["alternative"] == own for name, own in scored.items()))
    plan = alloc.solve(study)
    assert (plan.total_cost, {each.lot: each.supplier for each in plan.lots}) == (near(best(held).total), winners)


SETTINGS = {"start_year": 2027, "horizon_years": 10}
STRUCTURE = "element,parent,delay_per_failure,install_year,lot\nLine,,2,,\nDoors,Line,,2027 to 2029,Doors"
CATALOG = "component,alternative,supplier,capital_cost,mtbf_hours,existing,life_years\nDoors,A,Acme,900,5000,,10"
OLD = "\nDoors,Old,,,1000,yes,4"
"""A year of the old doors loses 10 hours, worth 1,000, and of the new 2. A year's wait leaves 90 of residual value."""


def test_a_small_renewal_by_hand_reaches_the_first_page_and_the_workbook(folder, tmp_path):
    path = folder(SETTINGS, structure=STRUCTURE, catalog=CATALOG + OLD, funding="year,amount\n2028,1000\n2029,1000")
    run("report", path, "--out", tmp_path / "paper", "--workers", 1)
    page = html.unescape((tmp_path / "paper" / "report.html").read_text(encoding="utf-8")).partition("</header>")[0]
    assert "Award 1 lot to 1 supplier in year 2028, at a contract price of 900." in page
    assert "Today's equipment loses 10.0 train-hours a year. By the end, this plan loses 2 in all." in page
    assert "only then replacing it, it costs 270 more and saves 2.4 train-hours a year on average over 10 years" in page
    assert "with the cost of delay, 2,130 less." in page
    assert "The funding of year 2028 has 100 to spare." in page
    assert "With 900 more in year 2027, another plan is better by 710. It changes Doors." in page
    assert all(title in page for title in ("When each is installed", "Funding", "Baseline"))
    book = openpyxl.load_workbook(tmp_path / "paper" / "report.xlsx", data_only=True)
    rows = [row[:5] for row in book["Programme"].values]
    assert ("Doors", 2028, near(-90), near(0.8), near(710)) in rows
    assert (2027, 0, near(900), near(710), near(710 / 900)) in rows
    assert run_json("evaluate", path, "--plan", tmp_path / "paper" / "report.xlsx")["lcc"] == near(810)


IN_DOLLARS = "component,alternative,supplier,capital_cost,mtbf_hours,currency\n"
IN_DOLLARS += "Doors,A,Acme,990,5000,USD\nDoors,B,Bolt,{}"


def first_page(path, tmp_path):
    run("report", path, "--out", tmp_path / "paper", "--samples", 0, "--workers", 1)
    return html.unescape((tmp_path / "paper" / "report.html").read_text(encoding="utf-8")).partition("</header>")[0]


def funded_in_euros(folder, rival, amount=1000):
    settings = SETTINGS | {"currency": "EUR", "exchange_rate_USD": 1}
    structure, funding = STRUCTURE.replace("2027 to 2029", "2027"), f"year,amount\n2027,{amount}"
    return folder(settings, structure=structure, catalog=IN_DOLLARS.format(rival), funding=funding)


def test_an_exchange_rate_at_which_nothing_can_be_funded_is_a_close_call(folder, tmp_path):
    """Acme's 990 dollars exceed the 1,000 euros at a rate of 1.0101, and Bolt's 1,200 euros always do."""
    path = funded_in_euros(folder, "1200,5000,EUR")
    rate = run_json("explain", path)["switching_values"][-1]
    assert (rate["high"], rate["no_plan_above"]) == (None, near(1000 / 990, 3e-4))
    assert "rate for USD at about 1.01 in place of 1, no plan meets the limits." in first_page(path, tmp_path)


def test_a_change_of_winner_just_before_the_last_plan_goes_is_found(folder):
    """Bolt's doors are worth 1,000 more, and its 1,010 dollars fit the funding up to 1,020/1,010."""
    rate = run_json("explain", funded_in_euros(folder, "1010,10000,USD", 1020))["switching_values"][-1]
    assert (rate["high"], rate["no_plan_above"]) == (near(1020 / 1010, 3e-4), None)


def test_a_year_in_the_answers_is_listed_without_a_thousands_separator(folder, tmp_path):
    answers = tmp_path / "answers.xlsx"
    laid_over = {
        "Settings": [{"setting": "start_year", "value": 2027}],
        "Structure": [{"element": "Doors", "install_year": 2028}],
    }
    edit_answers(answers, laid_over)
    study = alloc.read_study(folder(SETTINGS, structure=STRUCTURE, catalog=CATALOG + OLD), answers=answers)
    assert [each.in_answers for each in study.overlays] == ["2027", "2028"]


def test_the_axis_of_a_front_with_one_plan_ends_at_100_per_cent(study):
    one = study(
        SETTINGS | {"min_service_reliability": 0.99}, structure=STRUCTURE.replace(" to 2029", ""), catalog=CATALOG
    )
    low, high = front_chart(alloc.front(one), [0], None, one.settings).axes[0].get_ylim()
    assert 98.8 < low < 99 and high == 100


def test_too_little_funding_names_the_year_and_the_amount(folder):
    path = folder(
        SETTINGS,
        structure=STRUCTURE.replace("2027 to 2029", "2028"),
        catalog=CATALOG,
        funding="year,amount\n2027,500\n2028,500",
    )
    (conflict,) = run_json("solve", path, status=3)["conflict"]
    assert conflict == {"limit": "funding of year 2028", "stated": 500, "nearest": 900, "enough": True}
    write_csv(path / "settings.csv", {**SETTINGS, "carry_over": "yes", "time_value": 1})
    assert run_json("solve", path)["selection"][0]["install_year"] == 2028


def test_what_lasts_may_be_kept_unless_a_rule_forbids_it(study):
    sheets = {"structure": STRUCTURE, "catalog": CATALOG + OLD.replace(",4", ",10")}
    plan = alloc.solve(study(SETTINGS | {"time_value": 1}, **sheets))
    assert (plan.selection[0].alternative, plan.selection[0].install_year, plan.lots[0].supplier) == ("Old", None, None)
    for rule in ("ban,Doors: Old", "fix_supplier,Acme"):
        held = study(SETTINGS | {"time_value": 1}, **sheets, constraints=f"rule,subject\n{rule}")
        assert alloc.solve(held).selection[0].install_year == 2029


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"catalog": CATALOG}, "needs its existing equipment"),
        ({"catalog": CATALOG.replace("capital_cost", "lcc") + OLD}, "A stated lcc cannot be moved"),
        ({"catalog": CATALOG + OLD.replace(",,,", ",,5,")}, "has no capital_cost"),
        ({"catalog": CATALOG + OLD + OLD.replace("Old", "Older")}, "Keep one"),
        ({"structure": STRUCTURE.replace("2027 to 2029", "2032")}, "does not last until its install_year, 2032"),
        ({"structure": STRUCTURE.replace("2027 to 2029", "2")}, "the study runs from 2027 to 2036"),
        (
            {"structure": STRUCTURE + "\nLock,Line,,2033,Doors", "catalog": CATALOG + OLD + "\nLock,A,Acme,9,50,,9"},
            "need the same install_year",
        ),
        ({"funding": "year,amount\n1,5"}, "the study runs from 2027 to 2036"),
        ({"funding": "year,amount\n2027,5\n2027,6"}, "already in row 2"),
    ],
)
def test_what_cannot_be_priced_in_time_is_refused_by_name(folder, change, message):
    found = problems(folder(SETTINGS, **{"structure": STRUCTURE, "catalog": CATALOG + OLD} | change))
    assert message in " ".join(found.values())


def test_a_given_plan_may_not_split_a_group_between_years(read):
    renewal = feasible(0)
    study = read(renewal)
    choices = [alloc.Choice(x, "x", install_year=START + 1 + (x == "Q")) for names in TOGETHER for x in names]
    with pytest.raises(alloc.InputError, match='"Pair" is installed in one year'):
        alloc.evaluate(study, choices)


def test_track_judges_only_what_was_bought_by_the_end_of_the_log(study, tmp_path):
    read = study(SETTINGS, structure=STRUCTURE.replace("2027 to 2029", "2028"), catalog=CATALOG + OLD)
    for year, judged in ((2027, []), (2028, [1])):
        log = write_csv(tmp_path / "log.csv", f"component,date\nDoors,{year}-05-01")
        assert [each.expected_failures for each in alloc.track(read, log, hours=5000).components] == near(judged)


def test_a_register_becomes_a_study_or_the_existing_equipment_of_one(tmp_path, folder):
    rows = [["Lot", "Asset type", "Where", "Population", "MTBF (h)", "Delay (min)", "Remaining life", "MTTR (min)"]]
    rows += [["Cars", "Doors", "4 per car, 3 doors needed", 40, 9000, 6, 3, 30]]
    rows += [["Cars", "Signals", "2 per section, hot standby", 32, 70_000, 30, 20, 90]]
    register = write_csv(tmp_path / "assets.csv", rows)
    printed = run("register", register, "--out", tmp_path / "new.xlsx", "--trains", 2).output
    assert '"4 per car, 3 doors needed" may mean redundancy' in printed
    study = alloc.read_study(tmp_path / "new.xlsx")
    doors, signals = study.elements["Doors"], study.elements["Signals"]
    assert (doors.quantity, doors.delay_per_failure, doors.lot, signals.quantity, signals.units) == (
        40,
        0.2,
        "Cars",
        16,
        range(2, 3),
    )
    assert (study.existing["Doors"].life_years, study.existing["Signals"].mttr_hours) == (3, 1.5)
    run("register", register, "--into", tmp_path / "answers.xlsx")
    assert run_json("solve", folder(), "--answers", tmp_path / "answers.xlsx")["baseline"][
        "todays_delay_hours"
    ] == near(5000 * (2 / 9000 + 4 / 70_000))


def test_a_switching_value_of_the_discount_rate_prices_the_offers_again(study):
    """A pays 1,000 now and B 130 a year for ten years, which are equal at 5.079%."""
    catalog = (
        "component,alternative,supplier,capital_cost,annual_cost,mtbf_hours\nDoors,A,A,1000,0,50\nDoors,B,B,0,130,50"
    )
    read = study(
        {"discount_rate": 0.03}, structure="element,parent,delay_per_failure\nLine,,1\nDoors,Line,", catalog=catalog
    )
    found = next(each for each in alloc.explain(read, workers=1).switching_values if each.setting == "discount_rate")
    assert (found.low, found.high) == (None, near(0.05079, 1e-3))


def test_track_leaves_out_the_failures_and_hours_from_before_the_install_year(study, tmp_path):
    read = study(SETTINGS, structure=STRUCTURE.replace("2027 to 2029", "2029"), catalog=CATALOG + OLD)
    days = ("2027-01-05", "2028-03-01", "2028-12-31", "2029-01-01", "2029-12-20")
    log = write_csv(tmp_path / "log.csv", [["component", "date"], *(["Doors", day] for day in days)])
    found = alloc.track(read, log, hours=15_000)
    expected = 3 * 365 / 1096  # 1 failure in 5,000 hours, for the share of the days that is in 2029
    assert [(each.failures, each.expected_failures) for each in found.components] == [(2, near(expected))]
    assert [each.expected_failures for each in found.months[23:25]] == near([0, expected * 31 / 365])
    assert any("judged from 1 January" in each for each in found.warnings)


def test_a_bundles_discount_and_the_stock_stand_in_the_lots_as_they_are_paid(study):
    structure = "element,parent,delay_per_failure,lot,install_year,stock\nLine,,1,,,\nP,Line,,P,2027,\nQ,Line,,Q,2029,2"
    catalog = "component,alternative,supplier,capital_cost,failure_rate,resupply_days,mttr_hours"
    catalog += "\nP,A,S,100,1e-5,,\nQ,B,S,100,1e-5,9,1"
    rules = "rule,subject,value\nbundle_discount,P: A; Q: B,30"
    plan = alloc.solve(
        study(SETTINGS | {"discount_rate": 0.1}, structure=structure, catalog=catalog, constraints=rules)
    )
    assert [each.capital_cost for each in plan.lots] == near([100, 70])
    assert plan.stock_cost == near(200)


def test_the_answers_fill_in_the_studys_own_row_of_existing_equipment(folder, tmp_path):
    path = folder(SETTINGS, structure=STRUCTURE, catalog=CATALOG + OLD)
    answers = tmp_path / "answers.xlsx"
    edit_answers(answers, {"Catalog": [{"component": "Doors", "existing": "yes", "mtbf_hours": 125.0}]})
    before, after = alloc.read_study(path), alloc.read_study(path, answers=answers)
    assert after.unit_rate(after.existing["Doors"]) == near(1 / 125)
    assert after.existing["Doors"].life_years == before.existing["Doors"].life_years
    assert [(each.sheet, each.column, each.in_answers) for each in after.overlays] == [("Catalog", "mtbf_hours", "125")]


def test_a_reports_front_ends_after_so_many_branchings_and_keeps_its_promise(tmp_path, monkeypatch):
    study = alloc.read_study(write_sheets(renewal_tender(14, 3, 1, 7), tmp_path))
    whole = alloc.front(study)
    monkeypatch.setattr("alloc.optimize.front.epsilon_constraint.BOUNDED_FRONT_SPLITS", 1)
    monkeypatch.setattr("alloc.optimize.search.branch_and_bound.SPLIT_ABOVE", 5)
    cut_short = study_front(Menu(study), Optimiser(effort=Effort(is_bounded=True)), Tolerance())
    assert whole.exact and not cut_short.exact and len(cut_short) < len(whole)
    cost, delay = cut_short.lcc / (1 + cut_short.cost_tolerance), cut_short.delay_hours / (1 + cut_short.tolerance)
    for lcc, hours in zip(whole.lcc, whole.delay_hours, strict=True):
        assert ((cost <= lcc * (1 + 1e-9)) & (delay <= hours * (1 + 1e-9))).any()
