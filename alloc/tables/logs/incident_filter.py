"""Separates the rows of an incident log that record incidents from those that are totals, summaries or notes."""

import statistics
from collections import Counter, defaultdict
from typing import NamedTuple

from alloc.files.cells import Cell, Grid, cell_text
from alloc.study.names import Names, counted, name_key
from alloc.tables.figures.values import figure_of
from alloc.tables.logs.delays import Delays, Rows
from alloc.tables.logs.layout import LogLayout, is_date
from alloc.tables.reader import Reader
from alloc.tables.rows import NOTE
from alloc.tables.totals import AVERAGE_LABEL, MAY_BE_TOTAL, TOTAL_LABEL, adds_up

ROWS_BEYOND_CHANCE = 8
"""The fewest delays whose sum proves a first or last row to be a total, even if it looks like an incident."""
ROWS_WORTH_A_QUESTION = 3
"""The fewest delays whose sum, found in a row that looks like an incident, is worth a question to the user."""
MOST_STATISTICS = 6
"""The number of rows at the foot of a log that are checked for being a statistic, such as the mean."""
ROUNDING = 0.01
MAY_BE_AN_INCIDENT = "This row is taken for a total, and is left out. If it is an incident, give it a date and a cause."
MAY_BE_A_TOTAL = "This row is counted as an incident. Remove it if it is a total."


class _Skip(NamedTuple):
    """The decision to leave out a row of a log: what the row is taken for, why, and any question for the user."""

    reason: str
    evidence: str
    question: str = ""


class IncidentFilter:
    """A filter that keeps the incidents among a sheet's rows, and leaves out totals, statistics and notes.

    A row is judged by whether it has a date, by whether its delay is the sum of others, and by how few of its cells are
    filled. A row whose cause is among the `known` names is an incident, unless it sums that cause or is labelled as a
    total.
    """

    def __init__(self, reader: Reader, grid: Grid, layout: LogLayout, rows: Rows, delays: Delays, known: Names) -> None:
        self._known = known
        self._reader, self._grid, self._layout, self._rows = reader, grid, layout, rows
        self._of_the_delay = {layout.columns.get("delay"), *layout.columns_of_units}
        self._minutes, self._timed = delays.minutes, {*delays.minutes, *delays.faults}
        self._order = sorted(self._timed)
        self._first_timed, self._last_timed = min(self._timed, default=0), max(self._timed, default=0)
        sample = [rows[number] for number in self._order[:200]]
        self._usual_labels = statistics.median_high(len(self._labels(row)) for row in sample) if sample else 1
        """The median number of labels, as `_labels` finds them, in a row with a delay."""
        self._causes = {number: name_key(cell_text(layout.cell(rows[number], "cause"))) for number in self._order}
        self._uses = Counter(self._causes.values())
        self._dated = {number for number, row in rows.items() if any(map(is_date, row))}
        self._last_dated = max(self._dated & self._timed, default=0)
        self._dated_causes = {self._causes[number] for number in self._dated & self._timed} - {""}
        self._subtotals = self._subtotals_by_cause()
        self._delays_since_total, self._all_delays = list[float](), list[float]()
        self._by_cause = defaultdict[str, float](float)
        self._totals = dict[int, str]()
        """The cause of each row that has been taken for a total, by row number."""
        self._is_past_the_end = False
        """Whether a blank or skipped row has been passed since the last row that has a date and a delay."""

    def incidents(self) -> Rows:
        """Return the rows that are incidents, and note why each other row is left out. Call this method only once."""
        skips = {}
        for number, row in self._rows.items():
            if number > self._last_dated > 0 and (number - 1 not in self._rows or number - 1 in skips):
                self._is_past_the_end = True
            if skip := self._reason_to_skip(number, row):
                skips[number] = skip
            elif minutes := self._minutes.get(number):
                self._delays_since_total.append(minutes)
                self._all_delays.append(minutes)
                self._by_cause[self._causes[number]] += minutes
        if by_chance := self._row_summing_by_chance(skips):
            del skips[by_chance]
            self._ask(by_chance, MAY_BE_A_TOTAL)
        for number, (reason, evidence, question) in skips.items():
            label = next(iter(self._labels(self._rows[number])), "")
            self._reader.note(self._grid.origin(number), None, label, f"row skipped: {reason}", evidence)
            if question:
                self._ask(number, question)
        return {number: row for number, row in self._rows.items() if number not in skips}

    def _ask(self, number: int, question: str) -> None:
        self._reader.findings.ask(self._grid.origin(number), None, question)

    def _labels(self, row: list[Cell]) -> list[str]:
        """Return the texts that label a row: its cause, and each other cell that is neither a figure nor the delay."""
        cause = self._layout.columns["cause"]
        cells = [
            cell
            for at, cell in enumerate(row)
            if at == cause or (at not in self._of_the_delay and figure_of(cell) is None)
        ]
        return [text for text in map(cell_text, cells) if text]

    def _reason_to_skip(self, number: int, row: list[Cell]) -> _Skip | None:
        """Return why a row is left out, or None if it is an incident. Rows must be judged from the top down."""
        is_known = self._known.find(cell_text(self._layout.cell(row, "cause"))) is not None
        if number not in self._timed:
            return None if is_known else self._skip_as_note(number, row)
        if number in self._dated:
            skip = self._skip_as_dated_total(number)
        elif is_known and not any(map(TOTAL_LABEL.fullmatch, self._labels(row))):
            skip = self._skip_as_total_of_cause(number)
        else:
            skip = self._skip_as_summary(number) or self._skip_as_total(number, self._labels(row))
        if not skip and self._is_past_the_end and number not in self._dated:
            self._ask(number, MAY_BE_A_TOTAL)
        if skip:
            self._delays_since_total, self._totals[number] = [], self._causes[number]
        return skip

    def _count_rows_summed(self, number: int) -> int:
        """Return how many other log rows the delay in row `number` is the sum of, or 0 if it is no such sum.

        Two sets of rows are tried: those since the last total, and all those above. If both match, the larger counts.
        For the first row that has a delay, all the rows below are tried instead.
        """
        stated, groups = self._minutes.get(number, -1.0), [self._delays_since_total, self._all_delays]
        if number == self._first_timed:
            groups = [[minutes for other, minutes in self._minutes.items() if other != number and minutes]]
        return max((len(each) for each in groups if adds_up(stated, sum(each))), default=0)

    def _skip_as_dated_total(self, number: int) -> _Skip | None:
        """Return the reason to leave out a dated log row as a total, or None if the row is an incident.

        The row is a total only if its cause is a word such as "Total" and its delay is also the sum of other rows'
        delays.
        """
        cause = self._causes[number]
        if not TOTAL_LABEL.fullmatch(cause) or self._count_rows_summed(number) < (1 if self._totals else 2):
            return None
        question = "This dated row is the sum of others, and is left out. If it is an incident, rename its cause."
        return _Skip("a total", "its label and its sum", "" if cause == "total" else question)

    def _skip_as_total(self, number: int, labels: list[str]) -> _Skip | None:
        """Return the reason to leave out an undated log row as a total, or None if the row is an incident.

        `labels` are the row's texts, such as its cause. The evidence is a label that suggests a total, and a delay that
        equals the sum of other rows' delays. A row labelled "Total" need only match one other row, or none if it is
        last, for example. A row with an ordinary label must equal the sum of several.
        """
        cause, is_last = self._causes[number], number == self._last_timed
        is_bare = len(labels) < min(2, self._usual_labels) and cause not in self._dated_causes
        is_worded = any(map(MAY_BE_TOTAL.fullmatch, labels))
        is_a_statistic = any(map(AVERAGE_LABEL.fullmatch, labels[:1])) or bool(AVERAGE_LABEL.fullmatch(cause))
        is_a_statistic = is_a_statistic and (is_bare or self._is_a_statistic(number))
        is_named = is_a_statistic or any(map(TOTAL_LABEL.fullmatch, labels))
        is_unique = number in (self._first_timed, self._last_timed) and self._uses[cause] < 2
        added = self._count_rows_summed(number) if is_bare or is_worded or is_named or is_unique else 0
        summed = _Skip("a total", f"its delay is the sum of {counted(added, 'other row')}")
        if added and (is_named or (is_worded and is_bare)):
            return summed
        if added > 1 and (is_worded or is_bare or self._totals or added >= ROWS_BEYOND_CHANCE):
            return summed
        if added >= ROWS_WORTH_A_QUESTION and is_last:
            return summed._replace(question=MAY_BE_AN_INCIDENT)
        if (is_named and (is_bare or is_last or not self._delays_since_total)) or (is_worded and is_bare):
            message = f'"{labels[0]}" is not the sum of the rows above, but is left out. Date it if it is an incident.'
            return _Skip("a total", "its label", "" if is_a_statistic else message)
        if is_named or added >= ROWS_WORTH_A_QUESTION:
            self._ask(number, MAY_BE_A_TOTAL)
        return None

    def _is_a_statistic(self, number: int) -> bool:
        """Return whether a row's delay is the mean, median, least, largest or count of some delays above it.

        A word such as MIN or COUNT is no proof alone, since it may be a code or a unit.
        """
        stated = self._minutes.get(number, -1.0)
        groups = [each for each in (self._delays_since_total, self._all_delays) if len(each) > 1]
        measures = (statistics.fmean, statistics.median, min, max, len)
        return any(abs(stated - measure(each)) <= 0.05 + ROUNDING * stated for each in groups for measure in measures)

    def _row_summing_by_chance(self, skips: dict[int, _Skip]) -> int | None:
        """Return the number of a log row whose delay equals a sum of other rows only by chance, or None.

        Such a row was taken for a subtotal but is probably an incident. A log with real subtotals has several. So the
        row must be the only one of its kind, name a cause, lie between incidents, and not be labelled as a total or an
        average.
        """
        number, cause = next(iter(self._totals.items()), (0, ""))
        is_amid = self._first_timed < number < self._last_timed and number not in self._dated
        if len(self._totals) != 1 or not cause or not is_amid or skips[number].question:
            return None
        labels = self._labels(self._rows[number])
        is_called_so = any(TOTAL_LABEL.fullmatch(word) for word in (*labels, *cause.split()[-1:]))
        return None if is_called_so or any(map(AVERAGE_LABEL.fullmatch, labels)) else number

    def _skip_as_total_of_cause(self, number: int) -> _Skip | None:
        """Return the reason to leave out a log row whose delay is the subtotal for one failure cause, or else None."""
        cause, stated = self._causes[number], self._minutes.get(number, -1.0)
        if number in self._subtotals or (self._is_past_the_end and adds_up(stated, self._by_cause.get(cause, -2.0))):
            return _Skip("a total", "its delay is the sum for its cause")
        return None

    def _skip_as_summary(self, number: int) -> _Skip | None:
        """Return why a row is one cause's subtotal or a statistic at the log's foot, or None if it is neither."""
        if subtotal := self._skip_as_total_of_cause(number):
            return subtotal
        cause, stated = self._causes[number], self._minutes.get(number, -1.0)
        is_under_a_total = bool(self._totals) and not self._delays_since_total and self._uses[cause] < 2
        has_no_cause = number > self._last_dated > 0 and not cause
        if len(self._all_delays) < 2 or number not in self._order[-MOST_STATISTICS:]:
            return None
        if not (is_under_a_total or has_no_cause):
            return None
        figures = {"mean": statistics.fmean(self._all_delays), "standard deviation": statistics.stdev(self._all_delays)}
        if self._last_dated:
            figures |= {
                "count": len(self._all_delays),
                "largest": max(self._all_delays),
                "least": min(self._all_delays),
            }
        name = next((name for name, figure in figures.items() if adds_up(stated, figure, ROUNDING)), None)
        return _Skip("a statistic", f"it is the {name} of the delays above") if name else None

    def _subtotals_by_cause(self) -> set[int]:
        """Return the numbers of the rows that a spreadsheet added as subtotals.

        Each such row sums a run of one cause and adds the same word to its name, as "Door Ergebnis" follows "Door".
        """
        sums, cause, run = defaultdict[str, dict[int, str]](dict), "", 0.0
        for number in self._order:
            own, minutes = self._causes[number], self._minutes.get(number, 0.0)
            if cause and own != cause and cause in own and adds_up(minutes, run):
                sums[own.replace(cause, "", 1)][number] = cause
            cause, run = own, minutes + (run if own == cause else 0.0)
        return {number for each in sums.values() if len(set(each.values())) > 1 for number in each}

    def _skip_as_note(self, number: int, row: list[Cell]) -> _Skip | None:
        """Return the reason to skip an incident log's row that has no delay, if the row is only a note.

        Return None if the row is an incident whose delay is not known.
        """
        cause, is_alone = cell_text(self._layout.cell(row, "cause")), len(row) - row.count(None) == 1
        if number in self._dated:
            is_only_a_date = is_alone or (number > self._last_timed and is_date(self._layout.cell(row, "cause")))
            return _Skip("a note", "it has a date, but no cause and no delay") if is_only_a_date else None
        is_full = len(self._labels(row)) >= max(2, self._usual_labels)
        if (cause and name_key(cause) in self._uses) or (is_full and number < self._last_timed):
            return None
        if not cause or TOTAL_LABEL.fullmatch(cause):
            return _Skip("a note", "it has no cause and no delay")
        is_below = number > self._last_timed
        is_apart = is_below and any(at not in self._grid.rows for at in range(self._last_timed + 1, number))
        is_worded = is_below and bool(NOTE.fullmatch(cause) or (is_alone and ": " in cause))
        lacks_its_date = self._is_past_the_end or (is_below and self._last_dated == self._last_timed > 0)
        if (is_alone and (self._usual_labels > 1 or is_apart)) or is_worded or lacks_its_date:
            return _Skip("a note", "it has no delay, and is not a cause of any other row")
        return None
