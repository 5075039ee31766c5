"""The tables of what a result rests on: the settings in force, the files and versions used, and how input was read."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from alloc.files.opening import shown_name
from alloc.report.tables.plans import DELAY_SOURCES
from alloc.report.tables.table import Table
from alloc.results.inputs import BlockDelay
from alloc.study.delay_rules import sources_of_block
from alloc.study.settings import Rate, Settings
from alloc.study.types import Reading, Study

LINE_SETTINGS = ("restore_cv", "delay_threshold_minutes", "recovery_speed_ratio", "recovery_vehicle_ratio")
"""The settings that are listed only if the study has a Line sheet or states them."""


def settings_table(study: Study) -> Table:
    """Return a table of the settings and rules in force, with where each comes from."""
    settings: Settings = study.settings
    values: dict[str, Any] = {each.name: getattr(settings, each.name) for each in fields(settings)}
    values |= {f"max_{name}": cap for name, cap in settings.caps.items()}
    values |= {f"exchange_rate_{code}": rate for code, rate in settings.exchange_rates.items()}
    rows = []
    for name, value in values.items():
        origin = settings.origins.get(name)
        if (
            value in (None, "")
            or isinstance(value, Mapping)
            or name == "delay_unit"
            or (name == "price_basis" and settings.price_weight is None)
            or (name in ("claim_factor", "evidence_weight", "carry_over") and not origin)
            or (name in LINE_SETTINGS and not (study.line or origin or (name == "restore_cv" and study.delay_table)))
        ):
            continue
        if isinstance(value, Rate):
            name, value = f"{name} (per {settings.basis(value)})", value.value
        if any(each[:2] == ("Settings", name) for each in study.overlays):
            source = "the answers"
        elif origin is not None:
            source = origin.cell("value") or "given for this run"
        elif value != getattr(Settings, name, None):
            source = "derived"
        else:
            source = "default"
        rows.append(
            {"setting": name, "value": value, "source": source, "kind": "year" if name == "start_year" else "number"}
        )
    rows.append(
        {"setting": "H, present value of 1 a year", "value": settings.annuity, "source": "derived", "kind": "number"}
    )
    rows += [
        {"setting": str(rule), "value": rule.value or None, "source": rule.origin.cell("rule"), "kind": "number"}
        for rule in study.constraints
    ]
    return Table.of(
        "Settings and rules in force", [("setting", "Setting"), ("value", "Value", "own"), ("source", "From")], rows
    )


def files_table(study: Study) -> Table:
    rows = [{"file": shown_name(Path(path).name), "sha256": digest} for path, digest in study.files.items()]
    return Table.of("Input files", [("file", "File"), ("sha256", "SHA-256")], rows)


def versions_table(versions: Mapping[str, str]) -> Table:
    rows = [{"software": name, "version": version} for name, version in versions.items()]
    return Table.of("Versions", [("software", "Software"), ("version", "Version")], rows)


def readings_table(readings: Sequence[Reading], title: str = "How the study was read") -> Table:
    fields = [("file", "File"), ("place", "Cell"), ("found", "Found"), ("read_as", "Read as"), ("evidence", "Evidence")]
    return Table.of(title, fields, [reading._asdict() for reading in readings])


def delay_sources(study: Study) -> tuple[BlockDelay, ...]:
    """Return where the delay per failure comes from, for each component or group that delays trains.

    Each source is a label for a table, such as "Failure modes" or "Repair time". If a component's offers have different
    sources, their labels are joined with commas.
    """

    def sources(block: str) -> str:
        return ", ".join(dict.fromkeys(DELAY_SOURCES[source] for source in sources_of_block(study, block)))

    return tuple(BlockDelay(block, sources(block)) for block in study.blocks)


def delay_sources_table(sources: Sequence[BlockDelay]) -> Table:
    fields = [("element", "Element"), ("delay_source", "Delay from")]
    return Table.of("Where each delay per failure comes from", fields, sources)
