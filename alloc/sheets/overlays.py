"""Overrides a study's Settings and Structure from the workbook of the buyer's decisions, and lists the changes."""

from collections.abc import Iterable

from alloc.study.names import Names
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


def lay_settings(settings: dict[str, Record], answers: dict[str, Record]) -> list[Overlay]:
    """Override the study's `settings` in place with the buyer's `answers`, and return each old and new value."""
    laid = []
    for name, answer in answers.items():
        before = {each: as_shown(settings.pop(each).cells[0]) for each in _ways_to_give(name) if each in settings}
        laid.append(Overlay("Settings", name, "value", _in_words(name, before), as_shown(answer.cells[0])))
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
            laid.append(Overlay("Structure", name, column, _in_words(column, before), answer.as_written(column)))
        displaced = {each for column in cells for each in _ways_to_give(column)}
        kept = {column: value for column, value in row.values.items() if column not in displaced}
        rows[name] = row._replace(values=kept | cells, faulty=row.faulty | answer.faulty)
    return laid


def _ways_to_give(name: str) -> set[str]:
    return next((names for names in SAME_FIGURE if name in names), {name})


def _in_words(name: str, before: dict[str, str]) -> str:
    """Format the value that the setting or column `name` had before the buyer overrode it, or "" if it had none.

    `before` holds the old texts by name. One given under an equivalent name, such as an MTBF for a failure rate, is
    prefixed with that name.
    """
    return "; ".join(text if each == name else f"{each} {text}" for each, text in sorted(before.items()))
