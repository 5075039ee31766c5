"""Reads the delay of each row of a log, either from one column or from a start time and an end time."""

import re
import statistics
from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from alloc.files.cells import Cell, Duration, Grid, cell_text
from alloc.tables.figures.values import CellError, proved_marks
from alloc.tables.logs import durations
from alloc.tables.logs.layout import LogLayout, is_date
from alloc.tables.reader import Reader

Rows = dict[int, list[Cell]]
"""The cells of each row of a sheet, by row number."""
LIKE_TIME_OF_DAY_MINUTES = 240
"""The median above which delays written as clock times are suspected of being times of day."""
HALF_A_DAY_MINUTES = 720
MEAN_HEADING = re.compile(
    r"(?i)\b(average|mean|avg?|ave|moyen\w*|mittlere\w*|durchschnitt\w*)\b|ø|per (incident|event|failure)"
)
NOT_A_SUM_HEADING = re.compile(r"(?i)\b(median|max(imum)?|longest|worst|cumulative|ytd|to date)\b")
DATE_HEADINGS = {
    "start": re.compile(r"(?i)start|begin|from|d[eé]but|anfang"),
    "end": re.compile(r"(?i)(?<![a-z])(end|to|fin\w*|ende)(?![a-z])|restor|clear|resol|clos"),
}
YEAR_MINUTES = 366 * durations.DAY_MINUTES
NINES = frozenset([999, 9999, 99999, "999", "9999", "99999"])


@dataclass
class Delays:
    """The delay in minutes that each row of an incident log records, or why it cannot be read, by row number.

    A row that is in neither `minutes` nor `faults` has no known delay. Errors and doubts are held here, and are
    reported only if their row proves to be an incident and not a total or a note.
    """

    minutes: dict[int, float] = field(default_factory=dict)
    faults: dict[int, tuple[int, str]] = field(default_factory=dict)
    """The column index and the error message for each row whose delay cannot be read."""
    doubts: dict[int, str] = field(default_factory=dict)
    """The question to put to the user for each row whose delay may be misread."""
    may_be_unknown: set[int] = field(default_factory=set)
    """The rows among the `faults` whose cell is simply no figure, such as a range, and raises no doubt about others."""
    are_means: bool = False
    """Whether each delay is the mean of its row's incidents, and not their sum."""

    def of_rows(self, numbers: Container[int]) -> "Delays":
        """Return a copy that keeps the delays and read errors of only the log rows with these row numbers."""
        minutes = {number: each for number, each in self.minutes.items() if number in numbers}
        return replace(self, minutes=minutes, faults={at: each for at, each in self.faults.items() if at in numbers})


def units_row(grid: Grid, layout: LogLayout) -> str | None:
    """Return the text under the delay's heading if that row holds units and not an incident, or else None."""
    row = grid.rows.get(layout.row + 1, [])
    under = layout.cell(row, "delay") or layout.cell(row, "start")
    has_no_figure = all(cell is None or (type(cell) is str and not any(map(str.isdigit, cell))) for cell in row)
    return under if under and has_no_figure and durations.units_named(f"({under.strip('()[]')})") else None


def delays_in_column(reader: Reader, grid: Grid, layout: LogLayout, rows: Rows, given_unit: str | None) -> Delays:
    """Read the delay in minutes of each row of an incident log that has a column of delays.

    `given_unit` is the unit of time that the user specified, if any. It overrides the heading's unit, but not a unit
    that a row states for itself.
    """
    index, found = layout.columns["delay"], Delays()
    cells = {
        number: cell for number, row in rows.items() if not durations.is_not_known(cell := layout.cell(row, "delay"))
    }
    own_units = _units_by_row(grid, layout, rows)
    is_needed = any(durations.needs_unit(cell) for number, cell in cells.items() if number not in own_units)
    unit = _column_unit(reader, grid, layout, rows, given_unit, is_needed)
    proved = proved_marks(cells.values())
    for number, cell in cells.items():
        try:
            mark = reader.settle(proved, proved) or reader.fallback(grid, cell, proved)
            found.minutes[number] = durations.minutes_of(cell, own_units.get(number, unit), mark)
        except CellError as fault:
            found.faults[number] = index, f'"{layout.heading("delay")}" {fault}'
            if durations.is_no_figure(cell):
                found.may_be_unknown.add(number)
        if durations.is_typed_as_hours(cell, unit):
            found.doubts[number] = "The cell holds hours and minutes, but is read as mm:ss, as it was typed."
        elif unit == "minutes" and isinstance(cell, Duration) and not cell.shows_seconds and cell.seconds >= 3600:
            found.doubts[number] = "This time is read as hours and minutes. If it is not, add --delay-unit mm:ss."
    _question_nines(cells, found)
    _question_very_long(found)
    _heed_statistic(reader, grid, layout, found)
    clocks = [minutes for number, minutes in found.minutes.items() if ":" in str(cells[number])]
    if clocks and statistics.median(clocks) > LIKE_TIME_OF_DAY_MINUTES and max(clocks) < durations.DAY_MINUTES:
        message = "These delays look like times of day. If they are, use --start and --end in place of --delay."
        reader.findings.ask(grid.origin(layout.row), index, message)
    return found


def _heed_statistic(reader: Reader, grid: Grid, layout: LogLayout, found: Delays) -> None:
    """Check whether the heading of a log's delay column names a statistic, such as "Average delay".

    If it names a mean and the log has a column of incident counts, set `found.are_means`, so that each delay is later
    multiplied by its row's count. Ask the user about a cumulative delay or, in a log with counts, a median, a maximum
    or the like, since each is read as the row's own total.
    """
    origin, index = grid.origin(layout.row), layout.columns["delay"]
    heading = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", layout.heading("delay"))
    if "count" in layout.columns and MEAN_HEADING.search(heading):
        found.are_means = True
        reader.note(origin, index, layout.heading("delay"), "multiplied by the row's count", "it is headed as a mean")
    elif (word := NOT_A_SUM_HEADING.search(heading)) and ("count" in layout.columns or word[0].lower() in "cumulative"):
        reader.findings.ask(origin, index, f'This is headed "{word[0]}", but is read as each row\'s own total delay.')


def _question_very_long(found: Delays) -> None:
    for number, minutes in found.minutes.items():
        if minutes > YEAR_MINUTES:
            found.doubts.setdefault(number, "This delay is over a year, and is used. Clear it if it is not real.")


def _question_nines(cells: dict[int, Cell], found: Delays) -> None:
    """Question each delay such as 999 that is over ten times the longest of the other delays.

    Old systems fill a field with nines for a value that is not known.
    """
    coded = [number for number in found.minutes if cells[number] in NINES]
    if not coded:
        return
    longest = max((found.minutes[number] for number in found.minutes.keys() - coded), default=None)
    for number in coded:
        if longest is not None and found.minutes[number] > 10 * longest:
            found.doubts[number] = "This delay is used, but may be a code for one that is not known. If so, clear it."


def _units_by_row(grid: Grid, layout: LogLayout, rows: Rows) -> dict[int, str]:
    """Return the unit of each row's delay, by row number, where the sheet has a column of units."""
    texts = {
        number: cell
        for index in layout.columns_of_units
        for number in rows
        if type(cell := grid.at(number, index)) is str
    }
    named = {text: durations.units_named(f"({text})") for text in set(texts.values())}
    return {number: min(named[text]) for number, text in texts.items() if len(named[text]) == 1}


def _column_unit(
    reader: Reader, grid: Grid, layout: LogLayout, rows: Rows, given: str | None, is_needed: bool
) -> str | None:
    """Return the unit of the column of delays, or None if nothing states one, and note where it came from.

    The unit is the `given` one, else the heading's, else one from the text around the table. `is_needed` says whether
    any cell is a plain number, in which case the user is asked to confirm a missing unit.
    """
    origin, index, heading = grid.origin(layout.row), layout.columns["delay"], layout.heading("delay")
    named, evidence = durations.units_named(heading), "its heading"
    if under := units_row(grid, layout):
        named, evidence = named | durations.units_named(f"({under.strip('()[]')})"), f'"{under}" under the heading'
    around = next(_units_around(grid, layout, rows), None)
    unit = given or min(named, default=None)
    if given:
        evidence = "--delay-unit"
        if named and given not in named and given in durations.MINUTES_IN:
            reader.findings.ask(origin, index, f'"{heading}" speaks of {min(named)}, but is read as {given}, as asked.')
    elif len(named) > 1:
        message = f'"{heading}" may be in {" or ".join(sorted(named))}. Say which with --delay-unit.'
        reader.findings.error(origin, index, message)
    elif around and around[1] != unit:
        place, stated = around
        if not unit:
            unit, evidence = stated, f"the text in {place}"
        message = f'{place} speaks of {stated}, and "{heading}" is read as {unit}. Confirm it with --delay-unit.'
        reader.findings.ask(origin, index, message)
    elif not unit:
        evidence = "the default" if is_needed else "its cells"
        if is_needed:
            message = f'"{heading}" names no unit and is read as minutes. Confirm it with --delay-unit.'
            reader.findings.ask(origin, index, message)
    reader.note(origin, index, heading, f"delay in {unit or 'minutes'}" if unit or is_needed else "delay", evidence)
    return unit


def _units_around(grid: Grid, layout: LogLayout, rows: Rows) -> Iterator[tuple[str, str]]:
    """Yield the cell address and the unit for each unit stated above the headings or in a note at the foot."""
    titles = (number for number in grid.rows if number < layout.row)
    notes = (number for number in list(rows)[-10:] if len(rows[number]) - rows[number].count(None) == 1)
    for number in chain(titles, notes):
        for index, cell in grid.spread(number).items():
            is_over = (number, index) == (layout.row - 1, layout.columns["delay"]) and " " not in str(cell)
            if type(cell) is str and (unit := durations.unit_stated(f"({cell})" if is_over else cell)):
                yield grid.origin(number).cell(index), unit


def delays_between(reader: Reader, grid: Grid, layout: LogLayout, rows: Rows) -> Delays:
    """Work out each row's delay as the time from its start column to its end column."""
    found, spans = Delays(), {}
    for role in ("start", "end"):
        reader.note(
            grid.origin(layout.row), layout.columns[role], layout.heading(role), f"{role} of the delay", f"--{role}"
        )
    date_columns = _date_columns(reader, grid, layout, rows)
    for number, row in rows.items():
        moments = []
        for role in ("start", "end"):
            try:
                if not durations.is_not_known(cell := layout.cell(row, role)):
                    moment = durations.moment_of(cell)
                    if not moment.dates and role in date_columns:
                        moment = moment._replace(dates=durations.dates_in(grid.at(number, date_columns[role])))
                    moments.append(moment)
            except durations.PlaceholderDate:
                found.doubts[number] = "A date such as 9999-12-31 stands for none, so the delay is not known."
            except CellError as fault:
                found.faults[number] = layout.columns[role], f'"{layout.heading(role)}" {fault}'
                found.may_be_unknown.add(number)
        if len(moments) == 2:
            spans[number] = moments[0], moments[1]
    dates = [moment.dates for span in spans.values() for moment in span if moment.dates]
    # Keep the orders of day and month that fit every date, or both orders if neither does.
    orders = tuple(order for order in (0, 1) if all(each[order] for each in dates)) or (0, 1)
    for number, (start, end) in spans.items():
        lengths = durations.minutes_between(start, end, orders)
        if not lengths:
            found.doubts[number] = "The incident ends before it starts, so its delay is not known."
            continue
        found.minutes[number] = min(lengths)
        if len(lengths) > 1:
            found.doubts[number] = "The day or the month may come first. The shorter delay is taken."
        elif not (start.dates and end.dates) and min(lengths) > HALF_A_DAY_MINUTES and end.minutes < start.minutes:
            found.doubts[number] = "The end is earlier than the start, and is taken to be on the next day."
    if spans and not any(moment.minutes for span in spans.values() for moment in span):
        reader.findings.ask(grid.origin(layout.row), layout.columns["end"], "These are dates with no time of day.")
    _question_very_long(found)
    return found


def _date_columns(reader: Reader, grid: Grid, layout: LogLayout, rows: Rows) -> dict[str, int]:
    """Find the date columns of a log whose start and end columns hold only times of day.

    Return their indices under the keys "start" and "end", if two columns of dates have headings that show which is
    which. Otherwise return {}, and ask the user if the log has several columns of dates that differ within a row.
    """
    sample = list(islice(rows.values(), 50))
    if any(is_date(layout.cell(row, role)) for row in sample for role in ("start", "end")):
        return {}
    dated = [at for at in layout.texts if 2 * sum(at < len(row) and is_date(row[at]) for row in sample) > len(sample)]
    found = {}
    for role, pattern in DATE_HEADINGS.items():
        own_words = set(re.findall(r"[^\W_]+", layout.heading(role).casefold())) - {"time", "heure", "zeit"}
        named = [
            at
            for at in dated
            if pattern.search(layout.texts[at]) or any(word in layout.texts[at].casefold() for word in own_words)
        ]
        if len(named) == 1:
            found[role] = named[0]
    if len(dated) == 2 and found.keys() == {"end"}:  # such as "Date" and "End date"
        found["start"] = sum(dated) - found["end"]
    if len(set(found.values())) == 2:
        for role, index in found.items():
            reader.note(grid.origin(layout.row), index, layout.texts[index], f"date of the {role}", "its heading")
        return found
    if any(len({cell_text(row[at]) for at in dated if at < len(row)}) > 1 for row in rows.values()):
        message = "The columns of dates are not used, so a delay of a day or more is cut short. Join each to its time."
        reader.findings.ask(grid.origin(layout.row), dated[0], message)
    return {}
