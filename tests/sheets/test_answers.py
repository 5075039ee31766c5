"""The workbook of answers: what each sheet does, and that an answer holds only for what it was written for."""

import openpyxl
import pytest
from conftest import DATA, SMALL, as_rows, chosen, near, problems, run, run_json, write_csv

import alloc

ADJUST = "offer,supplier,column,value,factor,replaces,reason"


@pytest.fixture
def answers(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, sheet in sheets.items():
            cells = book.create_sheet(title.replace("_", " ").capitalize())
            for row in as_rows(sheet):
                cells.append([cell or None for cell in row])
        book.save(tmp_path / "answers.xlsx")
        return tmp_path / "answers.xlsx"

    return write


@pytest.fixture
def with_bid(folder, tmp_path, answers):
    def read(bid, name="Cove.csv", **sheets):
        return alloc.read_study(folder(), catalogs=[write_csv(tmp_path / name, bid)], answers=answers(**sheets))

    return read


def figures(study, column="lcc", supplier="Cove"):
    return [getattr(each, column) for each in study.offers if each.supplier == supplier]


def test_settings_and_structure_are_laid_over_the_study_and_listed_in_the_report(folder, answers, tmp_path):
    """With 20 hours a failure, the signals lose 200 or 40 hours, each worth 1,000, so the dearer wins."""
    path = answers(settings={"budget": 70_000, "model": "im-b"}, structure="element,train_delay_minutes\nsignals,120")
    plan = alloc.solve(alloc.read_study(folder(), answers=path))
    assert (chosen(plan), plan.model, plan.delay_hours) == ("BB", "im-b", near(45))
    run("report", folder(), "--answers", path, "--out", tmp_path / "paper")
    rows = [row[:5] for row in openpyxl.load_workbook(tmp_path / "paper" / "report.xlsx")["Checks"].values]
    assert ("Settings", "budget", "value", "blank", "70,000") in rows
    assert ("Structure", "Signals", "train_delay_minutes", "delay_per_failure 4", "120") in rows
    assert "What the answers lay over the study" in (tmp_path / "paper" / "report.html").read_text(encoding="utf-8")


def test_offers_in_the_answers_are_added(folder, answers):
    path = answers(catalog="component,alternative,lcc,mtbf_hours\nDoors,N,900,2000")
    assert chosen(alloc.solve(alloc.read_study(folder(), answers=path))) == "NA"


def test_each_name_suggested_for_an_ambiguous_offer_corrects_that_offer_alone(with_bid):
    named = "component,alternative,lcc,mtbf_hours\nDoors,X,20,200\nDoors,Y,30,300"
    with pytest.raises(alloc.InputError, match=r'Write "Doors: X \(Cove\)" or "Doors: Y \(Cove\)"'):
        with_bid(named, adjustments=f"{ADJUST}\nDoors: Cove,,lcc,5,,,Letter")
    for name, prices in (("Cove", [20, 30, 5]), ("X (Cove)", [5, 30, 10])):
        study = with_bid(f"{named}\nDoors,,10,100", adjustments=f"{ADJUST}\nDoors: {name},,lcc,5,,,Letter")
        assert figures(study) == prices


@pytest.mark.parametrize(("rule", "plan"), [("ban_supplier,Bolt", "AA"), ("fix_supplier,Bolt", "BB")])
def test_a_supplier_is_banned_or_fixed_everywhere(folder, answers, rule, plan):
    assert chosen(alloc.solve(alloc.read_study(folder(), answers=answers(constraints=f"rule,subject\n{rule}")))) == plan


def test_a_misspelt_ban_is_an_error_in_the_study_and_a_question_in_the_answers(folder, answers):
    rule = "rule,subject\nban_supplier,Boltt"
    assert 'Did you mean "Bolt"' in problems(folder(constraints=rule))["constraints!B2"]
    assert 'Did you mean "Bolt"' in alloc.read_study(folder(), answers=answers(constraints=rule)).questions[0]


def test_names_match_a_component_and_a_supplier_and_answers_follow_them(with_bid):
    study = with_bid(
        "component,lcc,mtbf_hours\nTüren,TBC,2000\nTraining,5,5",
        "bid_Cove.csv",
        names="written,means,file\nTüren,Doors,bid_Cove.csv\nbid_Cove.csv,Cove\nTraining,ignore\nDoors,Signals,other.csv",
        adjustments=f"{ADJUST}\nTüren: bid_Cove,,lcc,900,,TBC,Letter",
        constraints="rule,subject\nban_supplier,bid_Cove",
    )
    assert (figures(study), figures(study, "component"), study.queries) == ([900], ["Doors"], ())
    assert chosen(alloc.solve(study)) == "BA"


BID = "component,lcc,mtbf_hours\nDoors,2400,2000\nSignals,24000,1000"


@pytest.mark.parametrize(
    ("rows", "costs", "outdated"),
    [
        (",Cove,lcc,,0.5,,Pairs", [1200, 12_000], 0),
        (",Cove,lcc,,0.5,,Pairs\nDoors: Cove,,lcc,2000,,,Letter", [2000, 12_000], 0),
        (",Cove,lcc,3000,,2400,Letter", [3000, 24_000], 0),
        ('Doors: Cove,,lcc,3000,,"2,400",Letter', [3000, 24_000], 0),
        ("Doors: Cove,,lcc,3000,,2401,Letter", [2400, 24_000], 1),
        ("Doors: Cove,,lcc,3000,,blank,Letter\n,Cove,lcc,,0.5,,Pairs", [1200, 12_000], 1),
        ("Doors: Cove,,lcc,confirmed,,2400,Letter", [2400, 24_000], 0),
        ("Doors: Gone,,lcc,1,,,Letter", [2400, 24_000], 1),
    ],
)
def test_a_row_applies_where_the_bid_still_says_what_it_replaces(with_bid, rows, costs, outdated):
    study = with_bid(BID, adjustments=f"{ADJUST}\n{rows}")
    assert figures(study) == costs
    assert [each.kind for each in study.queries] == ["answer_outdated"] * outdated


def test_a_factor_on_an_mtbf_multiplies_the_mtbf(with_bid):
    study = with_bid(BID, adjustments=f"{ADJUST}\nDoors: Cove,,mtbf_hours,,2,,Of two")
    assert figures(study, "rate")[0].value == near(1 / 4000)


def test_the_study_and_the_answers_may_not_both_adjust_one_figure(folder, answers):
    row = f"{ADJUST}\nDoors: A,,lcc,900,,,Letter"
    assert (
        "already adjusts this" in problems(folder(adjustments=row), answers=answers(adjustments=row))["Adjustments!C2"]
    )


@pytest.mark.parametrize(
    ("bid", "row", "items"),
    [
        (f"{BID}\n\n4% off for both lots", ",Cove,term,confirmed,,4% off for both lots,Not priced", None),
        ("component,lcc,mtbf_hours,Qty\nDoors,900,2000,5", "Doors: Cove,,offered_quantity,confirmed,,Qty: 5,Agreed", 5),
        ("component,lcc,mtbf_hours,Qty\nDoors,900,2000,5", "Doors: Cove,,offered_quantity,,,5,As asked", None),
        ("component,lcc,mtbf_hours,Status\nDoors,900,2000,Withdrawn", ",Cove,supplier,confirmed,,,It stands", None),
        (f"Prices include VAT\n{BID}", ",Cove,lcc,,0.8,Prices include VAT,Net", None),
    ],
)
def test_each_kind_of_query_can_be_settled(with_bid, bid, row, items):
    assert with_bid(bid, adjustments=ADJUST).queries
    study = with_bid(bid, adjustments=f"{ADJUST}\n{row}")
    assert (study.queries, figures(study, "offered_quantity")[0]) == ((), items)
    assert study.adjustments


def test_as_bid_is_what_the_bidder_wrote(folder, answers, tmp_path):
    bid = write_csv(tmp_path / "Cove.csv", 'component,lcc,MDBF (km)\nDoors,900,"3,168,000"')
    path = answers(adjustments=f"{ADJUST}\nDoors: Cove,,mtbf_hours,2000,,,Letter")
    assert "3,168,000 km" in run("check", folder(), "--catalog", bid, "--answers", path).stdout


def test_one_bidders_slip_accuses_no_other(study):
    catalog = f"{SMALL['catalog']}\nDoors,C,Cove,2000000,1500"
    assert [each.supplier for each in study(catalog=catalog).queries] == ["Cove"]


def test_into_adds_results_and_keeps_what_else_the_workbook_holds(folder, answers, tmp_path):
    path = answers(structure="element,delay_per_failure\nLine,3", notes="Ask the board,=1+1")
    log = write_csv(tmp_path / "log.csv", "Cause,Delay (min)\nDoors,4\nDoors,8")
    run("calibrate", log, "--cause", "Cause", "--delay", "Delay (min)", "--hours", 100, "--into", path)
    for _ in range(2):
        targets = run_json("apportion", folder(), "--max-failure-rate", 0.004, "--into", path)["targets"]
    elements = alloc.read_study(folder(), answers=path).elements
    assert (elements["Line"].delay_per_failure, elements["Doors"].train_delay_minutes) == (3, 6)
    assert (elements["Doors"].max_failure_rate.value, len(targets) > 1) == (near(0.002), True)
    assert list(openpyxl.load_workbook(path)["Notes"].values) == [("Ask the board", "=1+1")]


def test_demand_in_the_answers_takes_the_place_of_the_studys(tmp_path):
    first, second = alloc.read_study(DATA / "leis").line.stations[:2]
    for trips in (99, 40):
        listed = write_csv(tmp_path / "od.csv", f"origin,destination,trips\n{first},{second},{trips}")
        run("demand", listed, "--into", tmp_path / "a.xlsx")
    assert alloc.read_study(DATA / "leis", answers=tmp_path / "a.xlsx").line.demand.sum() == near(40 / 60)  # a minute


def test_into_never_writes_to_a_study_a_bid_or_over_a_formula(folder, answers, tmp_path):
    alloc.init(tmp_path / "study.xlsx")
    run("bid-form", folder(), "--out", tmp_path / "Cove.xlsx")
    for path in (tmp_path / "study.xlsx", tmp_path / "Cove.xlsx", answers(settings={"budget": "=1+1"})):
        before = path.read_bytes()
        run("apportion", folder(), "--max-failure-rate", 0.004, "--into", path, status=2)
        assert path.read_bytes() == before


def test_each_remark_on_a_price_needs_its_own_answer(with_bid):
    bid = "component,lcc,mtbf_hours,Remarks,Notes\nDoors,6000,3000,incl. VAT,box of 5"
    tax = f"{ADJUST}\nDoors: Cove,,lcc,,0.8,incl. VAT,Net"
    assert [each.text for each in with_bid(bid, adjustments=tax).queries] == ["box of 5"]
    both = with_bid(bid, adjustments=f"{tax}\nDoors: Cove,,lcc,,0.2,box of 5,Each")
    assert (figures(both), both.queries) == ([near(960)], ())


def test_a_factor_with_nothing_to_multiply_is_refused(with_bid):
    with pytest.raises(alloc.InputError, match="gives no capital_cost to multiply"):
        with_bid(BID, adjustments=f"{ADJUST}\n,Cove,capital_cost,,0.1,,Pairs")


@pytest.mark.parametrize("line", ["Supplier: Bolt", "Tenderer,Bolt"])
def test_a_supplier_that_is_named_above_its_table_is_under_its_ban(with_bid, line):
    study = with_bid(
        f"{line}\n\ncomponent,alternative,lcc,mtbf_hours\nDoors,N,900,3000",
        "offer1.csv",
        constraints="rule,subject\nban_supplier,Bolt",
    )
    assert chosen(alloc.solve(study)) == "AA"


def test_one_suppliers_offers_for_one_component_in_two_files_are_questioned(folder, tmp_path):
    files = [
        write_csv(
            tmp_path / f"Round {each}.csv", f"component,supplier,alternative,lcc,mtbf_hours\nDoors,Cove,{each},900,3000"
        )
        for each in (1, 2)
    ]
    assert "also bids for this in Round 1.csv" in alloc.read_study(folder(), catalogs=files).questions[0]


def test_into_tells_answers_with_offers_from_a_bid_with_a_sheet_called_names(folder, answers):
    offers, command = (
        "component,alternative,lcc,mtbf_hours\nDoors,N,900,2000",
        ["apportion", folder(), "--max-failure-rate", 1],
    )
    run(*command, "--into", answers(offers=offers, names="Name,Role\nSales,Contact"), status=2)
    run(*command, "--into", answers(catalog=offers, constraints="rule,subject\nban,Doors: A"))
