import pytest
from conftest import SMALL, problems, run, run_json

PAIR = "element,parent,gate,delay_per_failure\nLine,,OR,2\nPair,Line,AND,\nDoors,Pair,,\nSignals,Pair,,{}"


def test_every_problem_is_reported_at_once_with_its_cell(folder):
    path = folder(
        {"bugdet": 5, "horizon_years": 2.5, "min_service_reliability": 97.7},
        structure="""
            element,parent,gate,delay_per_failure
            Line,,OR,2
            Doors,Line,,
            Signalling,Line,,
            doors ,Line,,
            Loop A,Loop B,OR,
            Loop B,Loop A,OR,
            Lost,Lien,,
            Pair,Line,2oo3,
            Left,Pair,,
            Right,Pair,,""",
        catalog="""
            component,alternative,lcc,mtbf_hours
            Doors,A,-5,1000
            Doors,a,,TBC
            Signaling,A,5,0
            Left,A,5,
            Pair,A,5,10""",
    )
    expected = {
        "settings!B4": "whole number",
        "settings!A6": 'Did you mean "budget"',
        "settings!B7": "% sign",
        "structure!A5": "already in row 3",
        "structure!B6": "cycle",
        "structure!B8": 'Did you mean "Line"',
        "structure!C9": "has 2 children",
        "structure!A4": "has no offer",
        "structure!A11": "has no offer",
        "catalog!C2": "negative",
        "catalog!B3": "duplicate",
        "catalog!C3": "no cost",
        "catalog!D3": '"TBC"',
        "catalog!A4": 'Did you mean "Signalling"',
        "catalog!D4": "is 0",
        "catalog!D5": "no failure rate",
        "catalog!A6": "is a group",
    }
    found = problems(path)
    assert found.keys() == expected.keys()
    assert all(words in found[place] for place, words in expected.items())
    assert len(run_json("check", path, status=2)["problems"]) == len(expected)
    assert "catalog.csv has 8 problems:" in run("solve", path, status=2).stderr


@pytest.mark.parametrize(
    ("settings", "sheets", "place", "words"),
    [
        ({}, {"structure": PAIR.format("")}, "catalog!A2", "needs an mttr_hours"),
        ({}, {"structure": PAIR.format(4)}, "structure!D5", 'Only the failure of "Pair"'),
        ({}, {"structure": "element,parent\nLine,\nDoors,Line\nSignals,Line"}, "catalog!A2", "has no delay"),
        ({}, {"structure": SMALL["structure"].replace("OR", "AND")}, "structure!C2", "must be OR"),
        ({}, {"structure": SMALL["structure"].replace("gate", "quantiy")}, "structure!C1", 'Did you mean "quantity"'),
        ({}, {"structure": SMALL["structure"].replace("Doors,Line", "Doors,")}, "structure!B3", "has no parent"),
        ({}, {"catalog": SMALL["catalog"].replace("mtbf_hours", "mdbf_km")}, "catalog!E2", "train_km_per_year"),
        ({}, {"catalog": SMALL["catalog"].replace("lcc", "LCC (furlongs)")}, "catalog!D1", "not understood"),
        ({}, {"catalog": SMALL["catalog"].replace("supplier", "Life-cycle cost")}, "catalog!D1", "both mean lcc"),
        ({}, {"catalog": SMALL["catalog"].replace("4000", "4,000")}, "catalog!F3", "more cells than headings"),
        ({}, {"catalog": SMALL["catalog"] + "\nDoors"}, "catalog!D6", "no cost"),
        ({}, {"constrains": "rule,subject\nban,Doors: A"}, "constrains.csv", 'Did you mean "Constraints"'),
        ({}, {"constraints": "rule,subject\nban,Doors: Z"}, "constraints!B2", 'no offer "Z"'),
        ({}, {"constraints": "rule,subject\nrequires,Doors: A"}, "constraints!A2", "needs a"),
        (
            {},
            {"failure_modes": "component,share,restore_minutes\nDoors,0.7,5\nDoors,0.6,5"},
            "failure_modes!B3",
            "130.0%",
        ),
        ({}, {"failure_modes": "component,restore_minutes\nLine,5"}, "failure_modes!A2", "its components"),
        ({}, {"failure_modes": "component,restore_minutes,location\nDoors,5,A"}, "failure_modes!C2", "Line and Demand"),
        ({}, {"line": "station,run_minutes\nA,1\nB,"}, "line", "needs the Demand"),
        ({"max_weight": 5}, {}, "settings!A6", 'no column "weight"'),
        ({"max_delay_probability": 0.1}, {}, "settings!B6", "Line and Demand"),
        ({"format": 2}, {}, "settings!B6", "newer"),
        ({"passenger_time_value": 1, "passengers_per_train": 9}, {}, "settings!B6", "Keep one"),
        ({"trains_online": None, "min_service_reliability": 0.9}, {}, "settings!B6", "train_hours_per_year"),
    ],
)
def test_a_fault_is_named_at_its_place(folder, settings, sheets, place, words):
    assert words in problems(folder(settings, **sheets))[place]


def test_nesting_is_limited_well_above_real_use(folder, study):
    def chain(depth):
        levels = "".join(f"\nG{level + 1},G{level},OR," for level in range(depth))
        return f"element,parent,gate,delay_per_failure\nG0,,OR,1{levels}\nDoors,G{depth},,\nSignals,G{depth},,"

    assert len(study(structure=chain(90)).elements) == 93
    assert "limit of 100" in "".join(problems(folder(structure=chain(5000))).values())


def test_what_is_doubtful_warns_and_check_shows_how_columns_were_read(folder):
    catalog = "Item,Option,Colour,LCC (million),MTBF (h)\nDoors,A,red,1,0.1\nSignals,A,red,2,500"
    result = run_json("check", folder({"operating_hours_per_year": None}, catalog=catalog))
    read_as = {each["found"]: each["read_as"] for each in result["readings"]}
    assert (read_as["Colour"], read_as["LCC (million)"], read_as["Item"]) == ("not used", "lcc × 1e+06", "component")
    assert [
        any(words in warning for warning in result["warnings"]) for words in ("Colour", "implausibly", "8,760")
    ] == [True] * 3
