"""Reads and writes the workbook in which the workbench keeps the user's answers. This module is not public."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from alloc.files.saving import saving
from alloc.sheets.study_reader import ANSWER_TABLES
from alloc.study.problems import InputError, Origin
from alloc.tables.finding import find_sheets, inputs_for
from alloc.tables.reader import Reader

Answers = dict[str, list[dict[str, str]]]
"""The rows of each sheet of answers, by the sheet's name. A row maps column names to their texts."""


def answers_beside(study: Path) -> Path:
    """Return the path at which the workbench keeps the answers for a study."""
    whole = study.resolve()
    return whole.parent / f"{whole.stem}.answers.xlsx"


def no_answers() -> Answers:
    return {table.name: [] for table in ANSWER_TABLES}


def read_answers(path: Path) -> Answers:
    """Read the saved answers as they were typed. A file that does not exist gives sheets with no rows."""
    found, reader = no_answers(), Reader()
    if not path.exists():
        return found
    book = inputs_for(ANSWER_TABLES, None).open(path)
    if book.keys() - found.keys():  # writing the answers again would lose it
        raise InputError(f"{path} has a sheet that is not {', '.join(found)}. Move that sheet, or rename the file.")
    for table, sheet in find_sheets(reader, book, Origin(path.name), ANSWER_TABLES, []).items():
        found[table.name] = [dict(record.values) for record in reader.records(sheet, table, lambda _: True) or []]
    reader.findings.raise_errors()
    return found


def write_answers(path: Path, answers: Mapping[str, Sequence[Mapping[str, str]]]) -> None:
    from alloc.report.forms.blank import new_form

    with saving(path, is_update=True) as draft, new_form(draft) as form:
        for table in ANSWER_TABLES:
            form.table(table, answers.get(table.name, []))
