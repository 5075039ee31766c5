"""Reads an operator's incident logs, and the file that gives the names for their codes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from alloc.files.opening import Inputs, shown_name
from alloc.results.inputs import Incident
from alloc.study.names import Names, counted, name_key
from alloc.study.problems import InputError, Origin
from alloc.tables.finding import adjacent_pairs, sheet_called
from alloc.tables.logs.dates_and_charges import charges_of, dates_of
from alloc.tables.logs.layout import first_texts
from alloc.tables.logs.options import LogOptions
from alloc.tables.logs.rows import LogRow, read_log
from alloc.tables.logs.where import RowFilter
from alloc.tables.reader import Reader
from alloc.tables.totals import adds_up

NO_CAUSE = "(no cause given)"
MOST_SHEETS_COMPARED = 100
Logs = dict[tuple[Path, str], list[LogRow]]
"""The incident rows of each sheet, by the file's path and the sheet's name."""


def read_incidents(
    reader: Reader, inputs: Inputs, paths: Sequence[Path], options: LogOptions, components: Names | None = None
) -> list[Incident]:
    """Read the incidents in the logs at `paths`, with their causes as written. Raise InputError if any is faulty.

    `components` are given when the log is of a study's own components. Only then are the incidents dated.
    """
    logs, row_filter = Logs(), RowFilter(options.where)
    for path in {path.resolve(): path for path in paths}.values():
        logs |= _read_file(reader, inputs, path, options, row_filter, components)
    for problem in inputs.warnings:
        reader.findings.warn(Origin(problem.file), None, problem.message)
    reader.findings.raise_errors()
    row_filter.check_all_matched()
    logs = {key: rows for key, rows in logs.items() if rows}
    if not options.sheets:
        if 1 < len(logs) <= MOST_SHEETS_COMPARED:
            logs = _without_summaries(reader, logs)
        _question_shared_rows(reader, logs)
    incidents, causes = [], Names()
    _question_shared_ids(reader, logs.values())
    for rows in logs.values():
        merged = _merged_by_id(reader, rows)
        _note_totals(reader, rows, merged)
        dates = [None] * len(merged) if components is None else dates_of(merged, reader.findings)
        described = zip(merged, dates, charges_of(merged, reader.findings), strict=True)
        incidents += [
            Incident(causes.add(row.cause or NO_CAUSE), row.minutes, row.incidents, day, is_chargeable)
            for row, day, is_chargeable in described
        ]
    reader.findings.raise_errors()
    return [incident for incident in incidents if incident.number]


def _note_totals(reader: Reader, rows: list[LogRow], merged: list[LogRow]) -> None:
    """Note how many incidents and minutes a sheet was read as, so that the user can check the totals."""
    read_as = counted(sum(row.incidents for row in merged), "incident")
    if rows[0].origin.columns.keys() & {"delay", "start"}:
        read_as += f", {sum(row.minutes or 0.0 for row in merged):,.10g} minutes"
    reader.note(_sheet_of(rows), None, counted(len(rows), "row"), read_as, "the sheet has the columns")


def _read_file(
    reader: Reader, inputs: Inputs, path: Path, options: LogOptions, row_filter: RowFilter, components: Names | None
) -> Logs:
    """Read the chosen sheets of one file, or else all its sheets, and report an error if none has the columns."""
    book, logs, seen = inputs.open(path), Logs(), list[str]()
    for name in dict.fromkeys(sheet_called(book, wanted, path) for wanted in options.sheets) or list(book):
        grid = book[name]()
        if (rows := read_log(reader, grid, options, row_filter, components)) is not None:
            logs[path, name] = rows
        elif grid.rows:
            seen += first_texts(grid)
            reader.note(grid.origin(), None, name, "sheet not used", "it lacks the columns")
            reader.findings.warn(grid.origin(), None, "The sheet lacks the columns and is left out.")
    if not logs:
        wanted = " and ".join(f'"{heading}"' for heading in options.headings.values())
        message = f"No sheet has the columns {wanted}. The first cells are: {', '.join(seen[:20]) or 'empty'}."
        if components is not None and len(options.headings) == 1:
            message += " Name the column of components with --cause."
        reader.findings.error(Origin(shown_name(path)), None, message)
    return logs


def _sheet_of(rows: list[LogRow]) -> Origin:
    return Origin(rows[0].origin.file, rows[0].origin.sheet)


def _minutes_by_cause(rows: Iterable[LogRow]) -> dict[str, float]:
    found: dict[str, float] = {}
    for row in rows:
        if row.minutes:
            found[name_key(row.cause)] = found.get(name_key(row.cause), 0.0) + row.minutes
    return found


def _without_summaries(reader: Reader, logs: Logs) -> Logs:
    """Return the sheets of an incident log without any that repeats the other sheets or sums them by cause.

    Such a sheet would count the same incidents twice. A sheet that only looks like a summary is kept, and the user is
    asked about it.
    """
    kept = dict(logs)
    last_first = list(reversed(logs))  # of two identical sheets, the later is left out
    for key in sorted(last_first, key=lambda key: len(logs[key])):
        rows, others = logs[key], [each for other, each in kept.items() if other != key]
        together = [row for each in others for row in each]
        if others and any(_repeats(rows, each) for each in [together, *others]):
            del kept[key]
            reader.note(_sheet_of(rows), None, key[1], "sheet not used", "its delays are those of the other sheets")
            message = "This sheet repeats or sums the others, and is left out. --sheet chooses the sheets to read."
            reader.findings.ask(_sheet_of(rows), None, message)
        elif others and _is_like_a_summary(rows, together):
            message = "This sheet looks like a summary, but is added to the others. --sheet chooses the sheets to read."
            reader.findings.ask(_sheet_of(rows), None, message)
    return kept


def _question_shared_rows(reader: Reader, logs: Logs) -> None:
    """Ask the user about each sheet after the first on which most rows also stand on another sheet."""
    rows_seen = Counter(cells for rows in logs.values() for cells in {row.cells for row in rows} if len(cells) > 2)
    for rows in list(logs.values())[1:]:
        if 2 * sum(rows_seen[row.cells] > 1 for row in rows) > len(rows):
            reader.findings.ask(_sheet_of(rows), None, "Most of these rows are on another sheet too, and count twice.")


def _repeats(rows: list[LogRow], others: list[LogRow]) -> bool:
    """Return whether the incident log rows `rows` only duplicate or summarise the rows `others`.

    They duplicate them if they have the same cells, in any order; this needs at least two rows, of more than two cells.
    They summarise them if they are fewer and give the same total delay for each cause.
    """
    if len(rows) >= len(others):
        are_detailed = len(rows) == len(others) > 1 and len(rows[0].cells) > 2
        return are_detailed and Counter(row.cells for row in rows) == Counter(row.cells for row in others)
    own, theirs = _minutes_by_cause(rows), _minutes_by_cause(others)
    return bool(own) and own.keys() == theirs.keys() and all(adds_up(own[key], theirs[key], 0.01) for key in own)


def _is_like_a_summary(rows: list[LogRow], others: list[LogRow]) -> bool:
    """Return whether `rows` list each cause once, and have fewer columns or much longer delays than `others`."""
    causes = [name_key(row.cause) for row in rows]
    if len(set(causes)) < len(causes) or len({name_key(row.cause) for row in others}) == len(others):
        return False
    own, theirs = (sum(_minutes_by_cause(each).values()) for each in (rows, others))
    return len(rows[0].cells) < len(others[0].cells) or (len(rows) < len(others) / 2 and own > theirs / 2)


def _merged_by_id(reader: Reader, rows: list[LogRow]) -> list[LogRow]:
    """Merge the rows that share an id into one incident, whose delay is the sum of theirs."""
    groups: dict[str | int, list[LogRow]] = {}
    for row in rows:
        groups.setdefault(name_key(row.id) or row.origin.row, []).append(row)
    several = [group for group in groups.values() if len(group) > 1]
    for group in several:
        if len({name_key(row.cause) for row in group if row.cause}) > 1:
            reader.findings.ask(group[0].origin, "cause", "The incident's rows give several causes. The first is used.")
        if len({row.chargeable_text for row in group}) > 1:
            message = "The incident's rows differ on whether it is chargeable. The first is used."
            reader.findings.ask(group[0].origin, "chargeable", message)
    are_timed = any(row.minutes for group in several for row in group)
    if are_timed and all(len({row.minutes for row in group}) == 1 for group in several):
        message = "The rows of each incident have the same delay, and these are added. Check that it is not a repeat."
        reader.findings.ask(several[0][0].origin, "id", message)
    merged = []
    for group in groups.values():
        known = [row.minutes for row in group if row.minutes is not None]
        cause = next((row.cause for row in group if row.cause), "")
        merged.append(group[0]._replace(cause=cause, minutes=sum(known) if known else None))
    return merged


def _question_shared_ids(reader: Reader, logs: Iterable[list[LogRow]]) -> None:
    """Ask the user about each sheet that has an incident id from an earlier sheet."""
    seen: set[str] = set()
    for rows in logs:
        if again := next((row for row in rows if row.id in seen), None):
            reader.findings.ask(again.origin, "id", "This id is on another sheet too, and counts once on each.")
        seen.update(row.id for row in rows if row.id)


def with_codes_mapped(
    reader: Reader, inputs: Inputs, incidents: list[Incident], options: LogOptions, components: Names | None = None
) -> list[Incident]:
    """Return the logged incidents with each cause code replaced by the name that it stands for.

    The names come from the file `options.code_map`, which maps codes, or patterns such as EU*, to names. With no such
    file, the incidents are returned unchanged.
    """
    if options.code_map is None:
        return incidents
    return CodeMap(reader, inputs, Path(options.code_map)).apply(incidents, components)


class CodeMap:
    """A map from a log's codes, or patterns such as EU*, to the names that they stand for.

    It is read from a file in which several tables may stand side by side.
    """

    def __init__(self, reader: Reader, inputs: Inputs, path: Path) -> None:
        self._names: dict[str, str] = {}
        self._findings, self._file, spelling = reader.findings, Origin(shown_name(path.name)), Names()
        for sheet in inputs.open(path).values():
            for origin, column, code, written in adjacent_pairs(sheet(), ("code", "codes", "cause")):
                name = spelling.add(written)
                if (first := self._names.setdefault(name_key(code), name)) != name:
                    reader.findings.warn(
                        origin, column, f'The code "{code}" is mapped twice. The first, "{first}", is used.'
                    )
        if not self._names:
            raise InputError(f'{path} maps no code. It needs a column headed "code" with the names in the next column.')
        self._patterns = [(code, name) for code, name in self._names.items() if "*" in code or "?" in code]

    def apply(self, incidents: list[Incident], known: Names | None = None) -> list[Incident]:
        """Return the incidents with each cause code replaced by the name that it stands for.

        A code is looked up in the map's exact entries, then among the `known` names, and then in the map's wildcard
        patterns, such as EU*. A code that matches none is kept, with a warning.
        """
        known = known or Names()
        names = {
            code: self._names.get(name_key(code)) or known.find(code) or self._by_pattern(code)
            for code in dict.fromkeys(each.cause for each in incidents)
        }
        if unmapped := [code for code, name in names.items() if name is None]:
            self._findings.warn(
                self._file, None, f"Codes that are not mapped keep their own rows: {', '.join(unmapped[:20])}."
            )
        return [each._replace(cause=names[each.cause] or each.cause) for each in incidents]

    def _by_pattern(self, code: str) -> str | None:
        return next((name for pattern, name in self._patterns if fnmatchcase(name_key(code), pattern)), None)
