"""Bids as suppliers lay them out. One failure a year costs 1 train-hour × 100 × 10 years, in a year of 5,000 hours."""

import gzip
import zipfile

import openpyxl
import pytest
from conftest import near, problems, run, write_csv

import alloc

STRUCTURE = "element,parent,delay_per_failure,quantity\nLine,,1,\nDoors,Line,,{}"


@pytest.fixture
def bid(tmp_path):
    def write(rows, change=lambda sheet: None, **formats):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell, code in formats.items():
            book.active[cell].number_format = code
        change(book.active)
        book.save(tmp_path / "Acme.xlsx")
        return tmp_path / "Acme.xlsx"

    return write


@pytest.fixture
def tender(folder):
    return lambda quantity=1, **sheets: folder(structure=STRUCTURE.format(quantity), catalog=None, **sheets)


@pytest.fixture
def read(tender):
    return lambda path, **options: alloc.read_study(tender(**options), catalogs=[path])


def figures(study):
    return {offer.supplier: (offer.capital_cost, near(study.unit_rate(offer))) for offer in study.offers}


@pytest.mark.parametrize("heading", ["Annual failure rate", "AFR", "Failure rate (per year)"])
@pytest.mark.parametrize("cell", [0.05, "5%"])
def test_a_percentage_keeps_the_period_of_its_heading(bid, read, heading, cell):
    study = read(bid([["Item", "Price", heading], ["Doors", 1000, cell]], C2="0%"))
    assert (figures(study), study.warnings) == ({"Acme": (1000, 0.05 / 5000)}, ())


@pytest.mark.parametrize(
    "title",
    ["Prices in €m", "kEUR", "EUR k", "Amounts in TEUR", "Prices x 1000", "in 000s", "EUR (000)", "Mio. EUR", "千元"],
)
def test_a_scale_in_a_title_is_refused_with_the_line_that_settles_it(bid, tender, title):
    path = bid([[title], ["Item", "Price", "MTBF (h)"], ["Doors", 1.5, 1000]])
    assert "file: Acme.xlsx | heading: Price | means: capital_cost" in problems(tender(), catalogs=[path])["Sheet!B2"]
    answered = tender(headings="file,heading,means,unit\nAcme.xlsx,Price,capital_cost,kEUR")
    study = alloc.read_study(answered, catalogs=[path])
    assert (study.offers[0].capital_cost, study.warnings) == (1500, ())


@pytest.mark.parametrize("title", ["Failure rates are per year", "Failure rates in FPMH"])
def test_a_rate_unit_in_a_note_is_refused(bid, tender, title):
    path = bid([["Item", "Price", "Failure rate"], ["Doors", 1000, 0.05], [], [title]])
    assert "A4" in problems(tender(), catalogs=[path])["Sheet!C1"]


@pytest.mark.parametrize("title", ["Offer for lot 3, valid for 90 days", "Contract worth EUR 5m", "Metro line M"])
def test_a_title_that_states_no_unit_is_quiet(bid, read, title):
    assert read(bid([[title], ["Item", "Price", "MTBF (h)"], ["Doors", 1000, 1000]])).warnings == ()


def test_a_rate_with_no_unit_is_a_question(bid, read):
    assert "read per hour" in read(bid([["Item", "Price", "lambda"], ["Doors", 1000, 0.02]])).questions[0]


def test_a_unit_merged_over_two_columns_scales_both(bid, read):
    rows = [["Item", "Price", "Annual cost", "MTBF (h)"], [None, "k€"], ["Doors", 1.5, 0.1, 1000]]
    offer = read(bid(rows, lambda sheet: sheet.merge_cells("B2:C2"))).offers[0]
    assert (offer.capital_cost, offer.annual_cost) == (1500, 100)


def test_a_format_that_shows_thousands_is_scaled_once(bid, read):
    path = bid([["Item", "Price (k€)", "MTBF (h)"], ["Doors", 1_500_000, 1000]], B2="#,##0,")
    assert read(path).offers[0].capital_cost == 1_500_000


@pytest.mark.parametrize("quantity", [[], ["Qty"]])
def test_a_line_total_is_not_multiplied_by_the_quantity_again(bid, read, quantity):
    rows = [
        ["Item", "Unit price", "Total cost", "MTBF (h)", *quantity],
        ["Doors", 1500, 6000, 1e5, *[4] * len(quantity)],
    ]
    assert alloc.solve(read(bid(rows), quantity=4)).lcc == 6000


def test_a_hidden_column_never_overrides_a_visible_price(bid, read):
    def hide(sheet):
        sheet.column_dimensions["D"].hidden = True

    study = read(bid([["Item", "Price", "MTBF (h)", "LCC"], ["Doors", 1500, 1e5, 9]], hide))
    assert (alloc.solve(study).lcc, "hidden column" in study.questions[0]) == (1500, True)


def test_a_total_is_known_by_its_sum_but_a_misspelt_offer_is_not_lost_to_one(bid, read, tender):
    rows = [["Item", "Model", "Price", "MTBF (h)"], ["Doors", "A", 1000, 500], ["Doors", "B", 500, 700]]
    assert len(read(bid([*rows, ["Yhteensä", None, 1500]])).offers) == 2
    assert "not in Structure" in problems(tender(), catalogs=[bid([*rows, ["Dors", "C", 1500, 900]])])["Sheet!A4"]


@pytest.mark.parametrize(
    "rows",
    [
        [[None, "Alder", None, "Birch"], ["Item", "Price", "MTBF (h)", "Price", "MTBF (h)"], ["Doors", 10, 5, 15, 50]],
        [[None, "Price", None, "MTBF (h)"], ["Item", "Alder", "Birch", "Alder", "Birch"], ["Doors", 10, 15, 5, 50]],
        [["Item", "Alder price", "Alder MTBF (h)", "Birch price", "Birch MTBF (h)"], ["Doors", 10, 5, 15, 50]],
        [["Item", "Doors", "Doors"], ["Supplier", "Alder", "Birch"], ["Price", 10, 15], ["MTBF (h)", 5, 50]],
    ],
)
def test_suppliers_across_the_columns_and_transposed_bids(bid, read, rows):
    study = read(bid(rows))
    assert (figures(study), study.warnings) == ({"Alder": (10, 0.2), "Birch": (15, 0.02)}, ())


def test_an_error_in_a_transposed_bid_names_the_cell_as_the_file_has_it(bid, tender):
    path = bid([["Item", "Doors", "Doors"], ["Model", "A", "B"], ["Price", 10, "TBC"], ["MTBF (h)", 5, 50]])
    assert list(problems(tender(), catalogs=[path])) == ["Sheet!C3"]


def test_an_unknown_rate_column_is_named_once_with_its_line_for_headings(bid, tender):
    path = bid([["Description", "Model", "Price", "MTBSAF (h)"], *(["Doors", f"M{n}", 10, 5000] for n in range(20))])
    said = run("check", tender(), "--catalog", path, status=2).stderr
    assert (said.count("no failure rate"), "heading: MTBSAF (h) | means: mtbf_hours" in said) == (1, True)
    study = alloc.read_study(tender(headings="heading,means\nMTBSAF (h),mtbf_hours"), catalogs=[path])
    assert (study.unit_rate(study.offers[0]), study.warnings) == (near(1 / 5000), ())


def test_an_unused_column_of_money_is_a_question_until_headings_settles_it(bid, read):
    path = bid([["Item", "Price", "MTBF (h)", "Wartung (EUR)"], ["Doors", 1000, 1000, 70]])
    assert "looks like a cost" in read(path).questions[0]
    assert read(path, headings="heading,means\nWartung (EUR),ignore").warnings == ()
    assert read(path, headings="heading,means\nWartung (EUR),annual_cost").offers[0].annual_cost == 70


HTML = "<html><body><table><tr><th>Item<th>Price<th>MTBF (h)<tr><td>Doors<td>1000<td>500</table></body></html>"
XML = (
    '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
    'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Bid"><Table><Row>'
    + "".join(f'<Cell><Data ss:Type="String">{text}</Data></Cell>' for text in ("Item", "Price", "MTBF (h)"))
    + '</Row><Row><Cell><Data ss:Type="String">Doors</Data></Cell>'
    + "".join(f'<Cell><Data ss:Type="Number">{number}</Data></Cell>' for number in (1000, 500))
    + "</Row></Table></Worksheet></Workbook>"
)
TEXT = "Item\tPrice\tMTBF (h)\nDoors\t1000\t500\n"


@pytest.mark.parametrize(
    ("name", "data"),
    [*(("Acme.xls", text.encode()) for text in (HTML, XML, TEXT)), ("Acme.csv.gz", gzip.compress(TEXT.encode()))],
    ids=["html", "xml", "text", "gzip"],
)
def test_the_content_decides_the_format(tmp_path, read, name, data):
    (tmp_path / name).write_bytes(data)
    assert figures(read(tmp_path / name)) == {"Acme": (1000, 0.002)}


def test_each_file_of_an_archive_is_a_bid(tmp_path, read, bid):
    with zipfile.ZipFile(tmp_path / "bids.zip", "w") as archive:
        archive.write(bid([["Item", "Price", "MTBF (h)"], ["Doors", 900, 100]]), "round 1/Acme.xlsx")
        archive.write(write_csv(tmp_path / "Bolt.csv", "Item,Price,MTBF (h)\nDoors,1000,500"), "Bolt.csv")
    assert figures(read(tmp_path / "bids.zip")) == {"Acme": (900, 0.01), "Bolt": (1000, 0.002)}


@pytest.mark.parametrize(
    "changes",
    [
        {
            b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
            b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
        },
        {b"<fills": b'<odd rgb="FF00FF0"/><fills', b'patternType="gray125"': b'patternType="tartan"'},
        {b">Price<": b">Unit_x000D_\nprice<"},
    ],
    ids=["strict", "odd styles", "escaped line break"],
)
def test_sound_workbooks_that_libraries_refuse(bid, read, changes):
    path = bid([["Item", "Price", "MTBF (h)"], ["Doors", 1000, 500]])
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            for old, new in changes.items():
                data = data.replace(old, new)
            archive.writestr(name, data)
    assert figures(read(path)) == {"Acme": (1000, 0.002)}


HEADINGS = ["Item", "Price", "MTBF (h)"]


@pytest.mark.parametrize(
    "title",
    [
        *("Alle Beträge in T€", "Prix en milliers d'euros", "Importes en miles de euros", "Bedragen x € 1.000"),
        *("單位:新台幣千元", "Unit: 1000 EUR", "Price schedule 2025 (k€)", "Lot 2 - kEUR", "Preise in USD"),
        *("Angebot (CHF)", "Prices in US dollars", "Offer for the doors of the new line, in thousands"),
    ],
)
def test_a_scale_or_currency_in_a_title_is_never_passed_over(bid, tender, title):
    study = tender()
    with (study / "settings.csv").open("a") as settings:
        settings.write("\ncurrency,EUR\n")
    assert "A1" in " ".join(problems(study, catalogs=[bid([[title], HEADINGS, ["Doors", 1.5, 1000]])]).values())


@pytest.mark.parametrize(
    "title", ["Thousand Oaks price schedule", "Annex B (EUR)", "Quote no. 1000", "Prices in dollars and cents"]
)
def test_a_name_in_a_title_is_no_scale(bid, read, title):
    study = read(bid([[title], HEADINGS, ["Doors", 1500, 1000]]))
    assert (figures(study), study.warnings) == ({"Acme": (1500, 0.001)}, ())


@pytest.mark.parametrize(
    "rows",
    [
        [["Scale", 1000], HEADINGS, ["Doors", 1.5, 1000]],
        [["Item", "Price", None, "MTBF (h)"], ["Doors", 1.5, "kEUR", 1000]],
        [["Prices in k€"], ["Item", "Doors"], ["Price", 1.5], ["MTBF (h)", 1000]],
        [["Failure rates in %"], ["Item", "Price", "AFR"], ["Doors", 1500, 5]],
    ],
)
def test_a_unit_beside_the_figures_is_refused_with_the_line_that_settles_it(bid, tender, rows):
    assert "Headings sheet" in " ".join(problems(tender(), catalogs=[bid(rows)]).values())


@pytest.mark.parametrize(
    ("title", "unit", "price"),
    [
        ("Prices in cents", "cents", 15),
        ("All amounts in hundreds", "hundreds", 150_000),
        ("Hinnat 1000 €", "1000", 1_500_000),
        ("Prices per 100", "hundredths", 15),
        ("Prices are per pair", "each", 1500),
    ],
)
def test_words_that_may_scale_the_prices_are_a_question_that_headings_settles(bid, read, title, unit, price):
    path = bid([[title], HEADINGS, ["Doors", 1500, 1000]])
    assert "A1 speaks of" in read(path).warnings[0]
    study = read(path, headings=f"heading,means,unit\nPrice,capital_cost,{unit}")
    assert (figures(study), study.warnings) == ({"Acme": (near(price), 0.001)}, ())


@pytest.mark.parametrize(
    ("heading", "with_unit", "without"), [("MTBF", "1000 h", "1k"), ("Failure rate", "5 per year", 0.001)]
)
def test_a_heading_needs_no_unit_where_each_of_its_cells_has_one(bid, read, heading, with_unit, without):
    rows = [["Item", "Model", "Price", heading], ["Doors", "A", 1500, with_unit]]
    study = read(bid(rows))
    assert (figures(study), study.warnings) == ({"Acme": (1500, 0.001)}, ())
    assert "names no unit" in read(bid([*rows, ["Doors", "B", 1500, without]])).warnings[0]


def test_a_scale_on_the_instructions_sheet_is_a_question(bid, read):
    def instruct(sheet):
        sheet.parent.create_sheet("Instructions").append(["All prices are in kEUR"])

    assert 'speaks of "k"' in read(bid([HEADINGS, ["Doors", 1.5, 1000]], instruct)).warnings[0]


@pytest.mark.parametrize("code", ['0.0 "T€"', '0.0 "k€ HT"', "0.0 k€", "0.0 [$k€]"])
def test_a_scale_and_a_percent_sign_that_a_format_prints_are_applied(bid, read, code):
    study = read(bid([["Item", "Price", "AFR"], ["Doors", 1.5, 5]], B2=code, C2='0"%"'))
    assert (figures(study), study.warnings) == ({"Acme": (1500, 0.05 / 5000)}, ())


def test_a_line_total_may_have_a_heading_that_means_a_price(bid, read):
    study = read(bid([["Item", "Qty", "Unit price", "Cost", "MTBF (h)"], ["Doors", 4, 1500, 6000, 1000]]), quantity=4)
    assert (figures(study), study.warnings) == ({"Acme": (1500, 0.001)}, ())


RIVALS = {"Alder": (1000, 0.002), "New Flyer": (1500, 0.001)}
PAIRED = [["Item", "Price", "MTBF (h)", "Price", "MTBF (h)"], ["Doors", 1000, 500, 1500, 1000]]


@pytest.mark.parametrize(
    "rows",
    [
        [[None, "Alder", None, "New Flyer"], *PAIRED],
        [[None, "Alder", None, "New Flyer"], [], *PAIRED],
        [[None, *RIVALS], ["Item", "Doors", "Doors"], ["Price", 1000, 1500], ["MTBF (h)", 500, 1000]],
        [
            ["Supplier", "Unit", *RIVALS],
            ["Item", None, "Doors", "Doors"],
            ["Price", "k€", 1, 1.5],
            ["MTBF", "h", 500, 1000],
        ],
        [["Item", None, *RIVALS, "Estimate"], ["Doors", "Price", 1000, 1500, 9], [None, "MTBF (h)", 500, 1000, 9]],
    ],
)
def test_no_bidder_is_lost_from_a_tabulation(bid, read, rows):
    study = read(bid(rows))
    assert (figures(study), study.warnings) == (RIVALS, ())


def test_a_fault_in_a_stacked_tabulation_is_given_its_own_cell(bid, tender):
    rows = [["Item", None, *RIVALS], ["Doors", "Price", 1000, 1500], ["Doors", "MTBF (h)", 500, "TBC"]]
    assert list(problems(tender(), catalogs=[bid(rows)])) == ["Sheet!D3"]


def test_answers_apply_to_a_tabulation_and_keep_the_unit_of_their_heading(bid, read):
    rows = [[None, "Alder", None, "New Flyer"], ["Item", *["Preis k€", "MTBSAF h"] * 2], ["Doors", 1, 500, 1.5, 1000]]
    study = read(bid(rows), headings="heading,means\nPreis k€,capital_cost\nMTBSAF h,mtbf_hours")
    assert (figures(study), study.warnings) == (RIVALS, ())


def test_a_tax_is_known_by_its_share_of_the_rows_above(bid, read):
    offers = [["Doors", 1000, 500, "Alder"], ["Doors", 1500, 1000, "New Flyer"]]
    study = read(bid([[*HEADINGS, "Supplier"], *offers, ["Netto", 2500], ["MwSt. 19%", 475], ["Brutto", 2975]]))
    assert (figures(study), study.warnings) == (RIVALS, ())


def test_a_total_under_the_line_totals_is_known_by_its_sum(bid, read):
    offers = [["Doors", 1000, 500, "Alder", 4, 4000], ["Doors", 1500, 1000, "New Flyer", 4, 6000]]
    study = read(bid([[*HEADINGS, "Supplier", "Qty", "Amount"], *offers, ["Yhteensä", *[None] * 4, 10000]]), quantity=4)
    assert (figures(study), study.warnings) == (RIVALS, ())


def test_a_period_in_a_format_that_contradicts_its_heading_is_refused(bid, tender):
    path = bid([[*HEADINGS, "Annual cost"], ["Doors", 1000, 500, 10]], D2='0 "€/month"')
    assert "does not fit" in problems(tender(), catalogs=[path])["Sheet!D2"]
