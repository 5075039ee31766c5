"""Reads the Headings sheet, in which the buyer says what a bidder's headings mean."""

from collections.abc import Iterable

from alloc.sheets.spec import HEADINGS, STUDY_TABLES
from alloc.study.names import Names
from alloc.tables.answers import IGNORE, Answer
from alloc.tables.finding import Sheet, sheet_texts
from alloc.tables.reader import Reader


def read_answers(reader: Reader, sheet: Sheet, caps: Iterable[str]) -> list[Answer]:
    """Read the rows of a Headings sheet, in which the user says which column and unit a heading means.

    `caps` names the user's own columns, which a heading may also mean.
    """
    meanings = Names([IGNORE, *caps, *(column.name for table in STUDY_TABLES for column in table.columns)])
    answers: dict[tuple[str, str], Answer] = {}
    for origin, values, *_ in reader.records(sheet, HEADINGS, Names(sheet_texts(sheet)).find, strict=False) or []:
        written, file, heading = values.get("means", ""), values.get("file", ""), values["heading"]
        means = meanings.find(written) or meanings.find(written.replace(" ", "_")) or ""
        if written and not means:
            reader.findings.error(origin, "means", f'"{written}" is not one of our columns.{meanings.hint(written)}')
        elif not written and "unit" not in values:
            reader.findings.error(origin, "means", "Say what the heading means, or give its unit.")
        elif first := answers.get(key := (file.casefold(), heading.casefold())):
            reader.findings.error(origin, "heading", f'"{heading}" is already in row {first.origin.row}. Keep one.')
        else:
            answers[key] = Answer(file, heading, means, values.get("unit", ""), origin)
    return list(answers.values())


def warn_of_unused_answers(reader: Reader, has_bids: bool) -> None:
    """Ask the user about each row of the Headings sheet that explains a column heading found in no input file.

    Without `has_bids`, only rows that name a file which was read are checked, since the others may be meant for a
    supplier's bid that has not been given.
    """
    files = {reading.file for reading in reader.readings}
    for answer in reader.answers.given:
        could_apply = has_bids or (answer.file and any(map(answer.is_for, files)))
        if could_apply and answer.origin[:3] not in reader.answers.used:
            where = f"in {answer.file}" if answer.file else "in any file"
            reader.findings.ask(answer.origin, "heading", f'No column {where} is headed "{answer.heading}".')
