import contextlib
import random

import pytest
from conftest import near

from alloc.sheets.spec import CATALOG, STUDY_TABLES
from alloc.study.settings import Rate
from alloc.tables.columns import Column
from alloc.tables.figures.numbers import Ambiguous, NotANumber, parse_number
from alloc.tables.figures.units import Unit
from alloc.tables.figures.values import CellError, Money, read_value
from alloc.tables.headers import match_heading


def read(heading, cell):
    column, unit = match_heading(heading, CATALOG)
    return column.name, read_value(cell, column, unit)


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        ("Life-cycle cost", "1,234,567", "lcc", 1234567),
        ("LIFE CYCLE COST (LCC)", "1.234.567,5", "lcc", 1234567.5),
        ("lcc", "1\u202f234,5", "lcc", 1234.5),
        ("lcc", "1'234.50", "lcc", 1234.5),
        ("lcc", "12,34,567", "lcc", 1234567),
        ("lcc", "１２０", "lcc", 120),
        ("LCC (million)", 20.06, "lcc", 20_060_000),
        ("LCC ('000)", 12, "lcc", 12_000),
        ("LCC [k€]", "1,5", "lcc", Money(1500, "EUR")),
        ("LCC, NT$ bn", 2, "lcc", Money(2e9, "TWD")),
        ("lcc", "£1.2m", "lcc", Money(1.2e6, "GBP")),
        ("lcc", "1.234,00 €", "lcc", Money(1234, "EUR")),
        ("lcc", "USD 12", "lcc", Money(12, "USD")),
        ("Annual cost (EUR/year)", 5, "annual_cost", Money(5, "EUR")),
        ("MTBF [h]", "5000 h", "mtbf_hours", Rate(2e-4, "hour")),
        ("MTBF (km)", 5000, "mtbf_hours", Rate(2e-4, "km")),
        ("MTBF (years)", 4, "mtbf_hours", Rate(0.25, "year")),
        ("MDBF (miles)", 1000, "mdbf_km", Rate(1 / 1609.344, "km")),
        ("Failure rate (FPMH)", 25, "failure_rate", Rate(25e-6, "hour")),
        ("Failure rate (per 10⁶ km)", 25, "failure_rate", Rate(25e-6, "km")),
        ("Failure rate (1/h)", "2,5E-05", "failure_rate", Rate(25e-6, "hour")),
        ("failure_rate", "2.5×10⁻⁵", "failure_rate", Rate(25e-6, None)),
        ("Failures per million hours", 3, "failure_rate", Rate(3e-6, "hour")),
        ("FIT", "40", "fit", Rate(4e-8, "hour")),
        ("MTTR (min)", 90, "mttr_hours", 1.5),
        ("mttr_minutes", 90, "mttr_hours", 1.5),
        ("mttr_hours", "90 min", "mttr_hours", 1.5),
        ("Restore time (h)", 0.5, "restore_minutes", 30),
        ("Service life (months)", 18, "life_years", 1.5),
        ("Service affecting (%)", 40, "service_affecting_share", 0.4),
        ("Service affecting (%)", "40 %", "service_affecting_share", 0.4),
        (" Vendor name ", 7.0, "supplier", "7"),
    ],
)
def test_ordinary_headings_and_numbers(heading, cell, name, value):
    assert read(heading, cell) == (name, value)


@pytest.mark.parametrize(
    "cell",
    [
        "TBC",
        "1,234",
        "1.234",
        "12-15",
        "1,23,4",
        "1.2.3",
        "~5",
        ">100",
        "5 or 6",
        "1/2",
        "(5)",
        "nan",
        "inf",
        "1e999",
        "5%",
        "1 2",
        True,
        "٣",
    ],
)
def test_what_is_not_plainly_one_amount_is_refused(cell):
    with pytest.raises(CellError):
        read("lcc", cell)


@pytest.mark.parametrize(
    "heading",
    [
        "MTTR (m)",
        "mttr_hours (min)",
        "MTBF (cycles)",
        "Failure rate (×10^6)",
        "fpmh (per km)",
        "LCC per year",
        "Delay per failure (min)",
    ],
)
def test_a_unit_that_does_not_fit_is_never_dropped(heading):
    assert match_heading(heading, CATALOG).unit is None


def test_fuzzed_numbers_come_back_right_or_are_refused_as_ambiguous():
    rng, settled = random.Random(5), 0
    for _ in range(20_000):
        decimals = rng.randint(0, 5)
        value = round(10 ** rng.uniform(-3, 12), decimals)
        group, mark = rng.choice([(",", "."), (".", ","), (" ", ","), ("\xa0", "."), ("'", "."), ("", "."), ("", ",")])
        digits = f"{value:,.{decimals}f}".translate({ord(","): group, ord("."): mark})
        text = rng.choice(["{}", "€{}", "{} EUR", "US$ {}", " {} "]).format(digits)
        assert parse_number(text, mark).value == value
        with contextlib.suppress(Ambiguous):
            assert parse_number(text).value == value
            settled += 1
    assert settled > 18_000


def test_fuzzed_text_never_crashes_a_parser_and_agrees_with_python_where_both_read_it():
    rng, agreed = random.Random(6), 0
    pieces = [
        *"0123456789" * 3,
        *".,.,-+eE %()'$€/^×k",
        "10^",
        "⁻⁶",
        "m",
        "h",
        "per",
        "\x00",
        "٣",
        "²",
        "½",
        "中",
        "mtbf",
        "lcc",
        "rate",
    ]
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        column = Column(
            "x", rng.choice(["money", "rate", "interval", "share", "count", "hours", "range"]), "", positive=True
        )
        with contextlib.suppress(CellError):
            read_value(text, column, Unit())
        match_heading(
            rng.choice(["MTBF ", "lcc (", "failure rate [", ""]) + text + rng.choice(")] "), rng.choice(STUDY_TABLES)
        )
        with contextlib.suppress(NotANumber, ValueError):
            typed = parse_number(text, ".")
            assert typed.unit or typed.value == float(text)
            agreed += 1
    assert agreed > 3000


def test_fuzzed_headings_keep_their_column_and_their_scale():
    rng = random.Random(7)
    stems = {
        "lcc": (["LCC", "life cycle cost"], {"million": 1e6, "thousands": 1e3, "EUR bn": 1e9, "x1000": 1e3}),
        "mttr_hours": (["MTTR", "repair time"], {"min": 1 / 60, "hours": 1, "days": 24}),
        "mdbf_km": (["MDBF"], {"km": 1, "miles": 1.609344, "1000 km": 1e3}),
        "failure_rate": (
            ["failure rate"],
            {"FPMH": 1e-6, "FIT": 1e-9, "per 1000 h": 1e-3, "/h": 1, "per million miles": 1e-6 / 1.609344},
        ),
    }
    for _ in range(3000):
        name = rng.choice(list(stems))
        unit, factor = rng.choice(list(stems[name][1].items()))
        stem = rng.choice(stems[name][0]).replace(" ", rng.choice([" ", "_", "-", "  ", "\n"]))
        text = rng.choice([str.upper, str.lower, str.title])(
            rng.choice(["{} ({})", "{}[{}]", "{}, {}", " {} in {}", "{}\n( {} )"]).format(stem, unit)
        )
        heading = match_heading(text, CATALOG)
        assert (heading.column.name, heading.unit.factor) == (name, near(factor)), text
