"""Reads the intervals between overhauls and the resupply times.

Their cells stay as text until this step, since a cell may hold a list, and since the unit decides what is measured:
running hours, the calendar or distance. A distance depends on the fleet, so these cells are read last.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from alloc.sheets.adjusting import AppliedAdjustment
from alloc.sheets.spec import INTERVAL_COLUMNS
from alloc.study.names import split_list
from alloc.study.problems import Origin
from alloc.study.settings import Settings
from alloc.study.types import BEST, DAYS_IN_YEAR, Offer, Study
from alloc.tables.answers import IGNORE, line_to_add
from alloc.tables.columns import Column, Kind
from alloc.tables.figures.numbers import NotANumber, parse_number
from alloc.tables.figures.units import Unit, UnitError, read_unit
from alloc.tables.figures.values import CellError
from alloc.tables.headers import squash, unit_label
from alloc.tables.reader import Reader, Record

RESUPPLY = "resupply_days"
UNIT_IN_NAME = {"overhaul_hours": "hour", "overhaul_years": "year", "overhaul_km": "km", RESUPPLY: "day"}
WORDS = {"best": BEST, "none": None, "never": None}
ANY_SPAN = Column("", Kind.INTERVAL, "")
CALENDAR_DAYS = {"d": 1, "day": 1, "days": 1, "wk": 7, "wks": 7, "week": 7, "weeks": 7}
CALENDAR_WORD = re.compile(rf"(?i)\b(?:calendar )?({'|'.join(CALENDAR_DAYS)})\b")
LIST_WITH_COMMA = re.compile(r"\d{3},\d{4}|\d{4},\d{3}")
"""A list written with a comma, such as 2000,4000, which would otherwise be read as 2000.4."""
MOST_RESUPPLY_DAYS = 10_000


class UpkeepCell(NamedTuple):
    """An overhaul interval or a resupply time as it was typed, with what is known of its unit."""

    column: str
    text: str
    heading: str
    origin: Origin
    place: str
    """The column of `origin` at which a problem is reported, which is "value" for an adjustment."""
    is_answered: bool = False
    """Whether the Headings sheet has a row for the cell's heading."""
    answered_unit: str = ""
    """The unit that the Headings sheet gives for the cell's heading, or blank."""
    unit_under: str = ""
    """The cell's unit from a row of units under the headings, or blank."""

    @property
    def has_our_name(self) -> bool:
        """Whether the cell's heading starts with a built-in column name that includes a unit, such as overhaul_hours.

        A supplier would not choose such a heading by chance, so the column is certainly meant to be read.
        """
        return self.column in UNIT_IN_NAME and squash(self.heading).startswith(squash(self.column))


UpkeepCells = dict[int, list[UpkeepCell]]
"""The upkeep cells of each Catalog row, keyed by the `id` of the row's origin, which the row's offer shares."""


def upkeep_cells(
    records: Iterable[Record], adjustments: Iterable[AppliedAdjustment], settings: Settings
) -> UpkeepCells:
    """Collect the unparsed overhaul intervals and resupply times in the offers' rows, after the buyer's corrections.

    The result is keyed by the `id` of each row's origin. A column that a max_<column> setting limits is left out, since
    it is then user-defined, whatever it is called.
    """
    columns = [name for name in (*INTERVAL_COLUMNS, RESUPPLY) if name not in settings.caps]
    adjusted = {
        (id(each.row.origin), each.requested.column.name): each.requested.record
        for each in adjustments
        if not each.requested.is_confirmation
    }
    cells: UpkeepCells = {}
    for record in records:
        for name in (name for name in columns if record.values.get(name)):
            cell = UpkeepCell(name, record.values[name], heading=name, origin=record.origin, place=name)
            if adjustment := adjusted.get((id(record.origin), name)):
                cell = cell._replace(heading=adjustment.values["column"], origin=adjustment.origin, place="value")
            elif layout := record.layout:
                index = layout.columns[name]
                cell = cell._replace(heading=layout.texts[index], unit_under=layout.unit_words.get(index, ""))
                if answer := layout.answered.get(index):
                    cell = cell._replace(is_answered=True, answered_unit=answer.unit)
            cells.setdefault(id(record.origin), []).append(cell)
    return cells


def with_upkeep_times(study: Study, cells: UpkeepCells, reader: Reader) -> Study:
    """Return the study with each offer's overhaul intervals and spare-part resupply time filled in.

    `cells` holds the spreadsheet cells that state them, for each offer's row. A cell that cannot be read is reported as
    an error.
    """

    def completed(offer: Offer) -> Offer:
        own = [cell for cell in cells.get(id(offer.origin), ()) if _is_wanted(study, offer, cell, reader)]
        intervals = [cell for cell in own if cell.column != RESUPPLY]
        for extra in intervals[1:]:
            message = f"{intervals[0].column} and {extra.column} are both given. Keep one."
            reader.findings.error(extra.origin, extra.place, message)
        for cell in own:
            try:
                if cell.column == RESUPPLY:
                    offer = replace(offer, resupply_days=_resupply_days(cell, reader.mark))
                else:
                    offer = replace(offer, overhaul_hours=_intervals(study, offer, cell, reader.mark))
            except CellError as fault:
                reader.findings.error(cell.origin, cell.place, f"{cell.column} {fault}")
                if cell.column == RESUPPLY:  # a placeholder, so that the time is not also reported as missing
                    offer = replace(offer, resupply_days=0.0)
        return offer

    return replace(study, offers=tuple(map(completed, study.offers))) if cells else study


def _is_wanted(study: Study, offer: Offer, cell: UpkeepCell, reader: Reader) -> bool:
    """Return whether an offer's overhaul interval or resupply time should be read, and tell the user if not.

    Under a heading that the supplier chose, a figure that could change no result may be a mere remark. So a resupply
    time for a component with no stock of spares, or an interval with no overhaul cost, is not read. It is always read
    under a built-in heading, or one whose meaning the user has stated.
    """
    if cell.has_our_name or cell.is_answered:
        return True
    if cell.column == RESUPPLY and not study.elements[offer.component].stock:
        reader.findings.warn(cell.origin, cell.place, "The resupply time is not used: Structure gives no stock.")
        return False
    if cell.column != RESUPPLY and offer.overhaul_cost is None:
        message = "The overhauls are not counted, as they have no cost. Give overhaul_cost, 0 if none."
        reader.findings.ask(cell.origin, cell.place, message)
        return False
    return True


def _intervals(study: Study, offer: Offer, cell: UpkeepCell, mark: str | None) -> tuple[float | str | None, ...]:
    """Parse a cell's list of overhaul intervals, and convert each to operating hours of the equipment.

    "none" or "never" gives None, for no overhaul. "best" gives BEST, which leaves the interval to be optimised. `mark`
    is the decimal separator.
    """
    intervals: list[float | str | None] = []
    for word in split_list(cell.text):
        if word.lower() in WORDS:
            intervals.append(WORDS[word.lower()])
            continue
        size, per = _span(word, cell, mark)
        if size <= 0:
            raise CellError(f"is {word}. Enter a number above 0, or none.")
        if per == "km" and not study.settings.train_km_per_year:
            raise CellError("is a distance, which needs train_km_per_year. Add it to Settings.")
        if per == "km":
            intervals.append(study.hours_of_km(offer, size))
        else:
            intervals.append(size * study.settings.operating_hours_per_year if per == "year" else size)
    return tuple(dict.fromkeys(intervals))


def _resupply_days(cell: UpkeepCell, mark: str | None) -> float:
    size, per = _span(cell.text, cell, mark)
    days = size * DAYS_IN_YEAR if per == "year" else size / 24
    if per == "km" or not 0 <= days <= MOST_RESUPPLY_DAYS:
        raise CellError(f'is "{cell.text[:60]}". Enter a time from 0 to {MOST_RESUPPLY_DAYS:,} days.')
    return float(f"{days:.12g}")


def _span(word: str, cell: UpkeepCell, mark: str | None) -> tuple[float, str]:
    """Read one overhaul interval or resupply time as its size and its unit, which is hour, year or km.

    A unit after the figure outweighs the heading's.
    """
    advice = "" if cell.column == RESUPPLY else " A list is written 2000; 4000, or write best."
    if LIST_WITH_COMMA.search(word):
        raise CellError(f'is "{word[:60]}". Enter one number.{advice}')
    may_be_grouped = "," in word or word.endswith("00")  # a numeric cell never gives text such as 1.500
    try:
        figure, written, _ = parse_number(word, mark or (None if may_be_grouped else "."))
        own = _unit(written)
    except NotANumber as fault:
        raise CellError(f'is "{word[:60]}". {fault}{advice}') from None
    except UnitError:
        raise CellError(f'is "{word[:60]}". Enter a number, in the unit of the heading.{advice}') from None
    if own.per:
        return figure * own.factor, own.per
    factor, per = _heading_unit(cell)
    return figure * own.factor * factor, per


def _heading_unit(cell: UpkeepCell) -> tuple[float, str]:
    """Return the unit of a cell's column as a factor and a base unit, which is hour, year or km.

    A unit that the user gives in the Headings sheet, which explains column headings, comes first. Next is a unit in the
    heading's brackets or the row under it, and last a unit in the column's name, as in overhaul_hours. Raise CellError
    if the unit is missing, not understood or contradictory.
    """
    advice = line_to_add(cell.origin.file, cell.heading, f"{cell.column} (or {IGNORE})", "its unit")
    try:
        stated = _unit(cell.answered_unit or _words_at_heading(cell))
    except UnitError:
        written = cell.answered_unit or f"{cell.heading} {cell.unit_under}".strip()
        raise CellError(f'has a unit that is not understood, in "{written}". Use a usual one, or {advice}') from None
    word = UNIT_IN_NAME.get(cell.column, "")
    named = _unit(word if cell.is_answered or word in cell.heading.lower() else "")
    if stated.per and named.per not in (None, stated.per) and not cell.is_answered:
        raise CellError(f'has two units in "{cell.heading}". Keep one, or {advice}')
    if stated.per:
        return stated.factor, stated.per
    if named.per:
        return stated.factor * named.factor, named.per
    raise CellError(f'has no unit. Put one in the heading, as in "{cell.heading} (months)", or {advice}')


def _words_at_heading(cell: UpkeepCell) -> str:
    """Return the unit text for a cell's column, joined from the row of units and the brackets in the heading.

    For example, "months" for the heading "Overhaul (months)". Text that is the same in both is given once.
    """
    return " ".join(dict.fromkeys(filter(None, (cell.unit_under, unit_label(cell.heading)))))


def _unit(words: str) -> Unit:
    """Read a unit of time or distance. Days and weeks count as parts of a calendar year, and not as running hours."""
    calendar = CALENDAR_WORD.search(words)
    unit = read_unit(CALENDAR_WORD.sub("years", words, count=1), ANY_SPAN)
    if calendar:
        return unit._replace(factor=unit.factor * CALENDAR_DAYS[calendar[1].lower()] / DAYS_IN_YEAR)
    return unit
