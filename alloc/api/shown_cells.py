"""Finds the spreadsheet cell that a message names, and the offer or buyer's correction in that cell's row.

The web app uses this to show the cell beside the message. This module is not public.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from alloc.api.answers import AnswerRow, read_answers
from alloc.files.opening import readable_files
from alloc.sheets import headings_sheet, spec
from alloc.sheets.adjusting import OfferIndex, says
from alloc.sheets.catalog_sheet import catalog_table
from alloc.sheets.settings_sheet import build_settings, read_settings
from alloc.sheets.study_reader import FirstReading, first_reading
from alloc.study.problems import InputError
from alloc.tables.answers import Answers
from alloc.tables.columns import Table
from alloc.tables.excerpts import HeadedSheet
from alloc.tables.finding import Sheet, inputs_for
from alloc.tables.headers import match_heading, sheets_named
from alloc.tables.reader import Reader, Record

OTHER_PLACES = re.compile(r" and [\d,]+ more$")
ARCHIVES = (".zip", ".gz")


class Place(NamedTuple):
    """A cell that a message refers to: its file, its sheet and its address, such as F14."""

    path: Path
    sheet: HeadedSheet
    address: str


class InputCells:
    """Looks up cells in a study, its bids and the buyer's corrections, by a reference like "bid.xlsx Catalog!F14".

    Files are opened on demand.
    """

    def __init__(self, study: Path, bids: Sequence[Path], answers: Path | None, encoding: str | None) -> None:
        self._arguments, self._answers_file = (study, list(bids), encoding, answers), answers
        self._inputs = inputs_for(spec.HEADED_TABLES, encoding)
        self._own = readable_files([answers, study] if answers else [study])
        self.bids = readable_files(bids)
        self.paths = [*self._own, *self.bids]
        self._sheets: dict[Path, list[Sheet]] = {}
        self._headed: dict[str, HeadedSheet] = {}

    def find(self, where: str) -> Place | None:
        """Find the cell at a place such as "bid.xlsx Catalog!F14", or return None if no sheet matches."""
        name, _, address = OTHER_PLACES.sub("", where).rpartition("!")
        for path in (path for path in self.paths if name.startswith(path.name) or path.suffix in ARCHIVES):
            for sheet in (each for each in self._sheets_of(path) if name == f"{each.file} {each.name}"):
                if name not in self._headed:
                    table = _table_of(sheet) if path in self._own else spec.CATALOG
                    table = catalog_table(self._caps) if table is spec.CATALOG else table
                    self._headed[name] = HeadedSheet(sheet, table, self._headings)
                return Place(path, self._headed[name], address)
        return None

    def answer_at(self, where: str) -> AnswerRow | None:
        """Return the buyer's saved correction in the row of the cell `where`, such as "answers.xlsx Adjustments!C4".

        Return None if that cell is not in the workbook of corrections.
        """
        if not self._answers_file or not where.startswith(f"{self._answers_file.name} "):
            return None
        title, _, address = OTHER_PLACES.sub("", where).removeprefix(f"{self._answers_file.name} ").partition("!")
        tables = [table.name for table in spec.ANSWER_TABLES if sheets_named([title], table)]
        number = int(re.sub(r"\D", "", address) or 0)
        return next((row for row in self._answers if row.table in tables and row.number in (number, 0)), None)

    def offer_at(self, where: str) -> tuple[Record, str] | None:
        """Return the offer's row and the column's name for a cell such as "bid.xlsx Catalog!F14".

        Return None if the cell is not part of an offer.
        """
        return self._offer_cells.get(where)

    def what_is_bid(self, offer: str, column: str) -> str:
        """Return what the supplier wrote in `column` for the named offer, as text to store beside a correction to it.

        Raise InputError if the column is unknown, or if `offer` does not name exactly one offer.
        """
        rows, heading = self.reading.rows, match_heading(column, catalog_table(self._caps))
        places = OfferIndex(rows).places(offer, None)
        if len(places) != 1 or not heading:
            raise InputError(f'"{offer}" is not the name of one offer. Pick it from the list.')
        return says(rows[places[0]], heading.column)

    @cached_property
    def reading(self) -> FirstReading:
        """The system's components and subsystems, and the offers' rows before the buyer's corrections.

        Both are empty if the input files cannot be read that far.
        """
        with suppress(InputError):
            return first_reading(*self._arguments)
        return FirstReading({}, [])

    @cached_property
    def _offer_cells(self) -> dict[str, tuple[Record, str]]:
        rows = self.reading.rows
        return {
            f"{row.origin.file} {row.origin.cell(name)}": (row, name) for row in rows for name in row.origin.columns
        }

    @cached_property
    def _answers(self) -> list[AnswerRow]:
        return read_answers(self._answers_file) if self._answers_file else []

    @cached_property
    def _headings(self) -> Answers:
        sheets = self._own_sheets(spec.HEADINGS)
        return Answers([each for sheet in sheets for each in headings_sheet.read_answers(Reader(), sheet, self._caps)])

    @cached_property
    def _caps(self) -> list[str]:
        """The names of the offers' columns whose total has a limit, such as "mass" for a setting max_mass.

        The sheet of offers may have these columns as well as the standard ones.
        """
        sheets = self._own_sheets(spec.SETTINGS)
        return [name for each in sheets for name in build_settings(read_settings(Reader(), each), each.origin()).caps]

    def _own_sheets(self, table: Table) -> list[Sheet]:
        return [sheet for path in self._own for sheet in self._sheets_of(path) if _table_of(sheet) is table]

    def _sheets_of(self, path: Path) -> list[Sheet]:
        if path not in self._sheets:
            self._sheets[path] = []
            with suppress(InputError):
                self._sheets[path] = [sheet() for sheet in self._inputs.open(path).values()]
        return self._sheets[path]


def _table_of(sheet: Sheet) -> Table:
    """Return the definition of the columns that a study's sheet should have, chosen by the sheet's name.

    An unknown name is taken for the Catalog, the table of offers, since users give that sheet many names.
    """
    return next((table for table in spec.STUDY_TABLES if sheets_named([sheet.name], table)), spec.CATALOG)
