"""The worked examples that `railalloc init` writes."""

from pathlib import Path
from typing import Any

from alloc.report.forms.blank import NOT_IN_A_STARTER, Rows, write_study, write_transit
from alloc.results.inputs import Register
from alloc.sheets import spec

USUAL_SETTINGS = {"rate_basis": "expected", "error_factor": 1.5, "bid_checks": "strict"}
"""The settings that every new study starts with, where the default is only for the sake of older studies."""


def rows(headings: str, *cells: tuple[Any, ...]) -> Rows:
    """Return each tuple of `cells` as a dict by heading, where `headings` are separated by spaces.

    None, or a short tuple, leaves cells blank.
    """
    return [
        {name: cell for name, cell in zip(headings.split(), row, strict=False) if cell is not None} for row in cells
    ]


def write_starter(path: Path) -> None:
    about = [
        "A railalloc study",
        "The figures are illustrative. Replace them with your own, then run railalloc check and railalloc report.",
        "Settings, Structure and Catalog are required. The other sheets may stay empty. "
        "A blank cell means not given, and each heading has a note.",
        *(f"{table.name}: {table.purpose}" for table in spec.STUDY_TABLES if table not in NOT_IN_A_STARTER),
    ]
    settings = {
        "format": 1,
        "name": "Example line (illustrative)",
        "currency": "EUR",
        "operating_hours_per_year": 6500,
        "trains_online": 10,
        "horizon_years": 30,
        "discount_rate": 0.04,
        "time_value": 2500,
        "budget": 175_000_000,
        "min_service_reliability": 0.99,
        **USUAL_SETTINGS,
    }
    structure = rows(
        "element parent gate delay_per_failure quantity",
        ("Line", None, "OR"),
        ("Trains", "Line", None, 4, 10),
        ("Signalling", "Line", None, 12),
        ("Power", "Line", "AND", 30),
        ("Main substation", "Power"),
        ("Backup substation", "Power"),
    )
    catalog = rows(
        "component alternative supplier lcc mtbf_hours mttr_hours",
        ("Trains", "Standard", "Supplier A", 11_000_000, 500, 4),
        ("Trains", "Improved", "Supplier B", 11_600_000, 800, 4),
        ("Trains", "Premium", "Supplier C", 13_000_000, 1200, 3),
        ("Signalling", "Fixed block", "Supplier A", 30_000_000, 250, 2),
        ("Signalling", "Moving block", "Supplier B", 35_000_000, 600, 2),
        ("Signalling", "Duplicated", "Supplier C", 43_000_000, 1100, 1),
        ("Main substation", "Oil cooled", "Supplier A", 9_000_000, 900, 48),
        ("Main substation", "Dry type", "Supplier C", 9_400_000, 2500, 24),
        ("Backup substation", "Oil cooled", "Supplier A", 7_000_000, 900, 48),
        ("Backup substation", "Dry type", "Supplier C", 7_900_000, 2500, 24),
    )
    write_study(path, about, settings, {"Structure": structure, "Catalog": catalog})


def write_from_register(path: Path, register: Register, source: str) -> None:
    """Write a study with a register's Structure and existing equipment, and the usual settings of a new study."""
    about = [
        "A railalloc study",
        f"Structure and the existing equipment in Catalog come from {source}. Every group is taken to be in series.",
        "Fill in the Settings under Start here. For a renewal, give install_year in Structure, the life_years that "
        "each existing component has left, and a sheet Funding with the columns year and amount.",
    ]
    settings = {"format": 1, "currency": register.currency or None, **USUAL_SETTINGS}
    write_study(path, about, settings, {"Structure": register.structure, "Catalog": register.existing})


def write_transit_starter(path: Path) -> None:
    about = [
        "A line for railalloc transit",
        "Settings holds Singh's example (Transit System Reliability, Tables 10.1A and 10.1E to H). "
        "The demand in Profile is illustrative.",
        *(f"{table.name}: {table.purpose}" for table in (spec.VEHICLE, spec.PROFILE)),
    ]
    settings = {"name": "Singh's loop", "operating": 10, "spares": 2, "on_maintenance": 2, "exposure": 0.3}
    settings |= {"type_a_stations": 3, "type_b_stations": 1, "substations": 4, "substations_required": 2}
    hours = {
        "mtbf_retrieval": 5000,
        "mtbf_partial": 500,
        "repair": 2.5,
        "retrieval": 0.5,
        "clear": 0.25,
        "maintenance": 3,
    }
    pairs = {
        "lane": (3260.88, 1.97),
        "express": (466666.9, 10),
        "substation": (20000, 0.5),
        "control": (1666.67, 2.58),
        "guideway": (50000, 10),
    }
    for name, (mtbf, mttr) in pairs.items():
        hours |= {f"{name}_mtbf": mtbf, f"{name}_mttr": mttr}
    settings |= {f"{name}_hours": value for name, value in hours.items()}
    profile = rows(
        "period hours vehicles_required",
        ("Morning peak", 3, 10),
        ("Midday", 6, 7),
        ("Evening peak", 3, 10),
        ("Evening", 6, 5),
    )
    write_transit(path, about, settings, profile)
