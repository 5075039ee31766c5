"""Reads the offers in the bid files that suppliers send: workbooks, CSV files, and folders or archives of them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path, PurePath
from typing import NamedTuple

from alloc.files.opening import READABLE, Inputs, files_in, shown_name
from alloc.sheets.file_kinds import FEED, STUDY, is_a_feed, kind_of, wrong_kind
from alloc.sheets.spec import SETTINGS
from alloc.study.names import Names, name_key
from alloc.study.problems import InputError, Origin, Problem
from alloc.study.types import Remark
from alloc.tables.answers import IGNORE, line_to_add
from alloc.tables.columns import Kind, Table
from alloc.tables.finding import Sheet, Sheets, quoting_sheets, sheet_remarks, sheet_texts
from alloc.tables.headers import sheets_named, squash
from alloc.tables.layout import states_unit
from alloc.tables.reader import Reader, Record
from alloc.tables.statements import stated_unit
from alloc.tables.surroundings import is_about_equal
from alloc.tables.tabulation import bidder_above

NAMES_ONLY = frozenset(["component", "lot", "supplier", "currency"])
"""The columns that do not by themselves make a row an offer.

A bid form lists every component, and a supplier leaves blank the rows that it does not bid for.
"""
MAY_BE_LINE_TOTAL = re.compile(r"(?i)total\W*cost\W*(?!of\b)")
NAMES_NO_FIRM = re.compile(
    r"(?i)([\W\d_]|bids?|offers?|quot(e|ation)s?|forms?|tenders?|prices?|pricing|catalog(ue)?|schedule|template|response"
    r"|submission|proposal|sheet|book|data|final|filled|completed|returned|copy|of|angebot|offre|devis|list|boq)+"
)
"""A file's name that says only what the file is, and so cannot stand for its supplier."""


class _Bid(NamedTuple):
    """The offers read from one bid file.

    `folders` names the archives and folders that contain the file, outermost first.
    """

    file: str
    folders: tuple[str, ...]
    records: list[Record]


def read_bids(
    reader: Reader, inputs: Inputs, paths: Iterable[Path], table: Table, components: Names, has_other_offers: bool
) -> list[Record]:
    """Read the offers in the suppliers' files and folders as rows of `table`, skipping any file already read.

    Unless the study `has_other_offers`, it is an error if the files hold none.
    """
    files = [file for given in paths for file in _files(reader, given)]
    same_name = Counter(name_key(file.name) for file in {file.resolve() for file in files})
    bids: list[_Bid] = []
    for path in files:
        if any(path.exists() and path.samefile(seen) for seen in inputs.hashes):
            continue
        name = shown_name(f"{path.resolve().parent.name}/{path.name}") if same_name[name_key(path.name)] > 1 else None
        try:
            books = inputs.open_each(path, name)
            if is_a_feed(list(books)):
                raise InputError([Problem(shown_name(path.name), "", wrong_kind(FEED, "a bid"))])
            for file, book in books.items():
                within = () if file == (name or shown_name(path.name)) else (shown_name(path.stem),)
                bids.append(
                    _Bid(file, (*within, *PurePath(file).parts[:-1]), _read_bid(reader, file, book, table, components))
                )
        except InputError as error:
            reader.findings.errors.update(dict.fromkeys(error.problems))
    _name_suppliers(reader, bids)
    if bids and not reader.findings.errors and not any(bid.records for bid in bids) and not has_other_offers:
        for bid in bids:
            reader.findings.error(
                Origin(bid.file), None, "The file holds no offer. Is it a form that is not filled in?"
            )
    return [record for bid in bids for record in bid.records]


def _name_suppliers(reader: Reader, bids: list[_Bid]) -> None:
    """Fill in the supplier of each offer that names none, in place, using the name of the offer's file.

    Where several files share a generic name, such as "bid", the names of their folders are used instead.
    """
    by_name: dict[str, list[_Bid]] = {}
    for bid in bids:
        if any("supplier" not in record.values for record in bid.records):
            by_name.setdefault(name_key(PurePath(bid.file).stem), []).append(bid)
    for alike in by_name.values():
        stem = PurePath(alike[0].file).stem
        names = [PurePath(bid.file).stem for bid in alike]
        if len(alike) > 1 and NAMES_NO_FIRM.fullmatch(stem):
            names = _telling_folders(alike) or names
            if len(set(names)) < len(alike):
                message = (
                    f'Several files are called "{stem}", so their suppliers have no names. Name each for its supplier.'
                )
                reader.findings.error(Origin(alike[-1].file), None, message)
        elif len(alike) > 1:
            message = f'{len(alike)} files called "{stem}" are read as one supplier\'s. If they are not, rename them.'
            reader.findings.ask(Origin(alike[-1].file), None, message)
        for bid, name in zip(alike, names, strict=True):
            if name != PurePath(bid.file).stem:
                reader.note(
                    Origin(bid.file), None, name, "supplier", "it is the file's folder, and others share its name"
                )
            for record in bid.records:
                record.values.setdefault("supplier", name)


def question_rival_files(reader: Reader, rows: list[Record]) -> None:
    """Warn the user of each supplier that bids for the same component in two files.

    Both offers compete, but one file may be left over from an earlier round of bids.
    """
    first_file: dict[tuple[str, str], str] = {}
    for origin, values, *_ in rows:
        supplier = values.get("supplier", "")
        if (
            first := first_file.setdefault((name_key(supplier), name_key(values["component"])), origin.file)
        ) != origin.file:
            message = f"{supplier} also bids for this in {first}. Both compete: if one replaces the other, remove it."
            reader.findings.ask(origin, "component", message)


def _with_stated_supplier(records: list[Record], sheet: Sheet, file: str) -> list[Record]:
    """Fill in the missing supplier in a bid's rows from a line above the table, such as "Supplier: Acme".

    The rows are returned unchanged if there is no such line, or if the name of the `file` already names that supplier.
    """
    stem, stated = PurePath(file).stem, records and records[0].layout and bidder_above(sheet, records[0].layout)
    if not stated or name_key(stated).split()[0] in name_key(stem) or name_key(stem) in name_key(stated):
        return records
    return [
        each
        if "supplier" in each.values
        else each._replace(values=each.values | {"supplier": stated}, renamed={"supplier": stem})
        for each in records
    ]


def _telling_folders(bids: list[_Bid]) -> list[str] | None:
    """Return, for each bid file, the name of an enclosing folder or archive that distinguishes it.

    The names come from the innermost level at which all differ: Acme/2024/bid.xlsx and Bolt/2024/bid.xlsx give ["Acme",
    "Bolt"]. Return None if there is no such level.
    """
    for depth in range(1, 1 + min(len(bid.folders) for bid in bids)):
        names = [bid.folders[-depth] for bid in bids]
        if len(set(map(name_key, names))) == len(bids):
            return names
    return None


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
    """Read the offers in one supplier's file. Raise InputError if the file is plainly something else."""
    sheets, elsewhere = quoting_sheets(reader, book, table, components.find), list[Remark]()
    is_answered = any(answer.file and answer.is_for(file) for answer in reader.answers.given)
    if not is_answered and (kind := kind_of(book)) and kind != STUDY:
        raise InputError([Problem(file, "", wrong_kind(kind, "a bid"))])
    for name in book:
        if len(book) > 1 and name not in [sheet.name for sheet in sheets]:
            reader.note(Origin(file, name), None, name, "sheet not used", "it is hidden, or holds no offers")
            if squash(name) != "instructions":
                message = "This sheet of the bid is hidden or is not its offers, and is not read."
                reader.findings.warn(Origin(file, name), None, message)
                elsewhere += [] if sheets_named([name], SETTINGS) else sheet_remarks(book[name]())
    records = [
        record
        for sheet in sheets
        for record in _with_stated_supplier(reader.records(sheet, table, components.find) or [], sheet, file)
    ]
    records = [record for record in records if not record.values.keys() <= NAMES_ONLY]
    _question_instructions(reader, book, [sheet.name for sheet in sheets], records)
    if not records:
        reader.findings.warn(Origin(file), None, "The file holds no offer.")
    return [record._replace(notes=(*record.notes, *elsewhere)) for record in records] if elsewhere else records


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
    """Remove offers' life-cycle cost, `lcc`, in place, where that column turns out to be just price × quantity.

    A column such as "Total cost" may be the purchase price of the whole quantity, whereas `lcc` is the life-cycle cost
    of one piece. The user is asked if that is in doubt. `items` gives the quantity of each component.
    """
    for _, group in groupby(records, lambda record: id(record.layout)):
        totalled = [record for record in group if "lcc" in record.values]
        layout = totalled[0].layout if totalled else None
        if not layout or (index := layout.columns["lcc"]) in layout.answered:
            continue
        counts = [items.get(components.find(record.values["component"]) or "", 1) for record in totalled]
        text, origin = layout.texts[index], totalled[0].origin._replace(row=layout.row)
        is_worded_so, several = MAY_BE_LINE_TOTAL.match(text), max(counts) > 1
        is_product = all(
            is_about_equal(record.values["lcc"], record.values.get("capital_cost", -1.0) * count)
            for record, count in zip(totalled, counts, strict=True)
            if not record.faulty & {"lcc", "capital_cost"}
        ) and not all(record.faulty & {"lcc", "capital_cost"} for record in totalled)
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
