"""Tells whether an uploaded file is a study, a supplier's bid or the buyer's corrections. It is not public."""

from pathlib import Path

from alloc.files.limits import MAX_FILE_BYTES as MAX_FILE_BYTES
from alloc.files.opening import READABLE as READABLE
from alloc.files.opening import TEXT_FILES as TEXT_FILES
from alloc.files.opening import files_in as files_in
from alloc.files.opening import readable_files as readable_files
from alloc.sheets import spec
from alloc.sheets.answer_rows import is_answers
from alloc.sheets.bids import NAMES_NO_FIRM as NAMES_NO_FIRM
from alloc.sheets.file_kinds import STUDY as STUDY
from alloc.sheets.file_kinds import kind_of, wrong_kind
from alloc.study.problems import InputError
from alloc.tables.finding import inputs_for
from alloc.tables.headers import sheets_named

ANSWERS, BID = "answers", "a bid"


def checked_kind(path: Path, wanted: str, encoding: str | None) -> str:
    """Check that an uploaded file is of the kind `wanted`, STUDY or BID, and return that kind.

    A workbook of the buyer's corrections is accepted in place of either, and gives ANSWERS. Raise InputError if the
    file is empty or damaged, or is plainly of another kind.
    """
    try:
        book = inputs_for(spec.HEADED_TABLES, encoding).open(path)
        if path.suffix == ".xlsx" and is_answers(book):
            return ANSWERS
        kind = kind_of(book)
    except InputError as error:
        raise InputError(f"{path.name} is not taken. {error.problems[0].message}") from None
    if kind not in (None, wanted):
        raise InputError(f"{path.name} is not taken. {wrong_kind(kind, wanted)}")
    if wanted == STUDY and not sheets_named(list(book), spec.STRUCTURE):
        raise InputError(f"{path.name} is not taken. It has no Structure sheet, and so is not a study.")
    return wanted
