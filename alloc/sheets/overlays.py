"""Overrides a study's Settings, Structure and existing equipment from the workbook of the buyer's decisions."""

from collections.abc import Iterable

from alloc.sheets.catalog_sheet import RATE_COLUMNS
from alloc.study.names import Names, name_key
from alloc.study.problems import Findings
from alloc.study.types import Overlay
from alloc.tables.reader import Record
from alloc.tables.remarks import as_shown

SAME_FIGURE = (
    {"time_value", "passenger_time_value"},
    {"delay_per_failure", "train_delay_minutes"},
    {"reference_failure_rate", "reference_mtbf_hours"},
)
"""Pairs of settings or columns that give one figure in two ways. The buyer's override of either replaces both."""
IDENTIFY_EXISTING = ("component", "alternative", "supplier", "existing")
WHOLE_FIGURES = ({*RATE_COLUMNS, "weibull_scale_hours"}, {"observed_failures", "observed_hours", "observed_km"})
"""The Catalog columns of a failure rate, and those of a field record."""


def lay_settings(settings: dict[str, Record], answers: dict[str, Record]) -> list[Overlay]:
    """Override the study's `settings` in place with the buyer's `answers`, and return each old and new value."""
    laid = []
    for name, answer in answers.items():
        before = {each: as_shown(settings.pop(each).cells[0]) for each in _ways_to_give(name) if each in settings}
        laid.append(
            Overlay("Settings", name, "value", _in_words(name, before), _shown(name, as_shown(answer.cells[0])))
        )
    settings |= answers
    return laid


def lay_structure(rows: dict[str, Record], answers: Iterable[Record], findings: Findings) -> list[Overlay]:
    """Override cells of the system's Structure sheet, in place, and return each change with its old and new value.

    `rows` are that sheet's rows by component or group. `answers` are rows from the workbook of the buyer's decisions,
    of which only the filled cells apply.
    """
    names, laid, seen = Names(rows), [], dict[str, Record]()
    for answer in (each for each in answers if "element" not in each.faulty):
        written = answer.values["element"]
        if not (name := names.find(written)):
            findings.ask(
                answer.origin, "element", f'"{written}" is not in Structure, and is not used.{names.hint(written)}'
            )
            continue
        if (first := seen.setdefault(name, answer)) is not answer:
            findings.error(answer.origin, "element", f'"{name}" is already in row {first.origin.row}. Keep one.')
        row, cells = rows[name], {column: value for column, value in answer.values.items() if column != "element"}
        for column in cells:
            before = {each: row.as_written(each) for each in _ways_to_give(column) if each in row.values}
            laid.append(
                Overlay("Structure", name, column, _in_words(column, before), _shown(column, answer.as_written(column)))
            )
        displaced = {each for column in cells for each in _ways_to_give(column)}
        kept = {column: value for column, value in row.values.items() if column not in displaced}
        rows[name] = row._replace(values=kept | cells, faulty=row.faulty | answer.faulty)
    return laid


def lay_existing(rows: list[Record], answers: list[Record]) -> list[Overlay]:
    """Add the `answers` to the study's own Catalog `rows`, in place, and return each cell that they change.

    An answer on a component's existing equipment fills in the study's row for that equipment, if there is one. Its
    failure rate and its field record replace the study's, in whichever columns those are given.
    """
    places = {name_key(row.values["component"]): place for place, row in enumerate(rows) if _is_existing(row)}
    laid = []
    for answer in answers:
        place = places.pop(name_key(answer.values["component"]), None) if _is_existing(answer) else None
        if place is None:
            rows.append(answer)
            continue
        row = rows[place]
        cells = {name: value for name, value in answer.values.items() if name not in IDENTIFY_EXISTING}
        displaced = {name for names in WHOLE_FIGURES if names & cells.keys() for name in names}
        for column in cells:
            same = RATE_COLUMNS if column in RATE_COLUMNS else [column]
            before = _in_words(column, {each: row.as_written(each) for each in same if each in row.values})
            laid.append(Overlay("Catalog", row.values["component"], column, before, answer.as_written(column)))
        kept = {name: value for name, value in row.values.items() if name not in displaced}
        rows[place] = row._replace(values=kept | cells, faulty=row.faulty | answer.faulty)
    return laid


def lot_bid_overlays(rows: list[Record], answers_file: str | None) -> list[Overlay]:
    """Return each figure that the answers give in Lot bids, beside any that the study gives for the same bid."""
    laid, in_study = [], dict[tuple[str, ...], str]()
    for row in rows:
        bid = f"{row.values['lot']}: {row.values['supplier']}"
        for column in (each for each in row.values if each not in ("lot", "supplier")):
            if row.origin.file == answers_file:
                laid.append(
                    Overlay("Lot bids", bid, column, in_study.get((name_key(bid), column), ""), row.as_written(column))
                )
            else:
                in_study[name_key(bid), column] = row.as_written(column)
    return laid


def _is_existing(row: Record) -> bool:
    return row.values.get("existing") == "yes"


def _ways_to_give(name: str) -> set[str]:
    return next((names for names in SAME_FIGURE if name in names), {name})


def _shown(name: str, text: str) -> str:
    """Return the text of a setting or column, with no thousands separator if it is a calendar year."""
    return text.replace(",", "") if name in ("start_year", "install_year") else text


def _in_words(name: str, before: dict[str, str]) -> str:
    """Format the value that the setting or column `name` had before the buyer overrode it, or "" if it had none.

    `before` holds the old texts by name. One given under an equivalent name, such as an MTBF for a failure rate, is
    prefixed with that name.
    """
    return "; ".join(_shown(name, text) if each == name else f"{each} {text}" for each, text in sorted(before.items()))
