"""Reads the suppliers' own files."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path, PurePath

from alloc.files.opening import READABLE, Inputs, files_in, shown_name
from alloc.study.names import Names
from alloc.study.problems import InputError, Origin
from alloc.tables.answers import IGNORE, line_to_add
from alloc.tables.columns import Kind, Table
from alloc.tables.finding import Sheets, quoting_sheets, sheet_texts
from alloc.tables.headers import squash
from alloc.tables.layout import states_unit
from alloc.tables.reader import Reader, Record
from alloc.tables.statements import stated_unit
from alloc.tables.surroundings import is_about_equal

NAMES_ONLY = frozenset(["component", "lot", "supplier", "currency"])
"""The columns that do not by themselves make a row an offer.

A bid form lists every component, and a supplier leaves blank the rows that it does not bid for.
"""
MAY_BE_LINE_TOTAL = re.compile(r"(?i)total\W*cost\W*(?!of\b)")


def read_bids(reader: Reader, inputs: Inputs, paths: Iterable[Path], table: Table, components: Names) -> list[Record]:
    """Read the offers in the suppliers' files and folders as rows of `table`, skipping any file already read."""
    records = []
    for path in (file for given in paths for file in _files(reader, given)):
        if any(path.exists() and path.samefile(seen) for seen in inputs.hashes):
            continue
        try:
            for file, book in inputs.open_each(path).items():
                records += _read_bid(reader, file, book, table, components)
        except InputError as error:
            reader.findings.errors.update(dict.fromkeys(error.problems))
    return records


def _files(reader: Reader, given: Path) -> list[Path]:
    """Return the readable files in a folder, with a warning for each other file; or a given file by itself."""
    if not given.is_dir():
        return [given]
    files = files_in(given, READABLE)
    if not files:
        reader.findings.error(Origin(shown_name(given)), None, "The folder has no workbook or CSV file.")
    for other in (other for other in files_in(given) if other not in files):
        reader.findings.warn(
            Origin(shown_name(other.name)), None, "This is not a workbook or CSV file, and is not read."
        )
    return files


def _read_bid(reader: Reader, file: str, book: Sheets, table: Table, components: Names) -> list[Record]:
    """Read the offers in one supplier's file. An offer that names no supplier takes the file's name as its supplier."""
    sheets = quoting_sheets(reader, book, table, components.find)
    for name in book:
        if len(book) > 1 and name not in [sheet.name for sheet in sheets]:
            reader.note(Origin(file, name), None, name, "sheet not used", "it is hidden, or holds no offers")
            if squash(name) != "instructions":
                message = "This sheet of the bid is hidden or is not its offers, and is not read."
                reader.findings.warn(Origin(file, name), None, message)
    records = [record for sheet in sheets for record in reader.records(sheet, table, components.find) or []]
    records = [record for record in records if not record.values.keys() <= NAMES_ONLY]
    _question_instructions(reader, book, [sheet.name for sheet in sheets], records)
    if not records:
        reader.findings.warn(Origin(file), None, "The file holds no offer.")
    for record in records:
        record.values.setdefault("supplier", PurePath(file).stem)
    return records


def _question_instructions(reader: Reader, book: Sheets, read: list[str], records: list[Record]) -> None:
    """Ask the user about a unit, such as thousands, that a bid's Instructions sheet states and its prices do not.

    That sheet is left out with no warning, so the unit would otherwise pass unseen.
    """
    headings = (each for record in records if record.layout for each in record.layout.numeric.values())
    prices = [each for each in headings if each.column.kind == Kind.MONEY]
    if not prices or any(map(states_unit, prices)):
        return
    for sheet in (book[name]() for name in book if squash(name) == "instructions" and name not in read):
        if stated := next(filter(None, (stated_unit(text, prices[0].column) for text in sheet_texts(sheet))), None):
            message = f'This sheet speaks of "{stated[0]}", but the prices do not. If it applies, say so in Headings.'
            reader.findings.ask(sheet.origin(), None, message)


def drop_line_totals(reader: Reader, records: list[Record], items: Mapping[str, int], components: Names) -> None:
    """Remove `lcc` from the records where its column proves to be the price × the quantity, and ask if in doubt.

    A column such as "Total cost" may be the price of all the items, whereas `lcc` is the whole-life cost of one.
    """
    for _, group in groupby(records, lambda record: id(record.layout)):
        totalled = [record for record in group if "lcc" in record.values and not record.faulty]
        layout = totalled[0].layout if totalled else None
        if not layout or (index := layout.columns["lcc"]) in layout.answered:
            continue
        counts = [items.get(components.find(record.values["component"]) or "", 1) for record in totalled]
        text, origin = layout.texts[index], totalled[0].origin._replace(row=layout.row)
        is_worded_so, several = MAY_BE_LINE_TOTAL.match(text), max(counts) > 1
        is_product = all(
            is_about_equal(record.values["lcc"], record.values.get("capital_cost", -1.0) * count)
            for record, count in zip(totalled, counts, strict=True)
        )
        if is_product and (several or is_worded_so):
            reader.note(
                origin, index, text, "not used after all: a line total", "it is the price × Structure's quantity"
            )
            for record in totalled:
                del record.values["lcc"]
        elif is_worded_so and several:
            advice = line_to_add(origin.file, text, f"lcc (or {IGNORE})")
            read_as = "the life-cycle cost of ONE item, and multiplied by its quantity"
            message = f'"{text}" is read as {read_as}. To settle it, {advice}'
            reader.findings.ask(origin, index, message)
