"""Reads operators' logs: failures for `monitor`, and incidents with their codes for `calibrate`."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path

from alloc.files.cells import Grid, cell_text
from alloc.files.opening import Inputs, sheet_called
from alloc.sheets.modes_sheet import Places, read_failure
from alloc.sheets.spec import FAILURE_LOG, Column, Table
from alloc.study.names import Names, name_key
from alloc.study.problems import InputError, Origin
from alloc.tables.headers import squash
from alloc.tables.layout import HEADER_SEARCH_ROWS
from alloc.tables.reader import Reader
from alloc.tables.units import MEASURES
from reliability.delay import Failure, Line

CAUSE_NOT_TOTAL = re.compile(r"(?i)total (?!for |of |\d).+")
NO_CAUSE = "(no cause given)"
INCIDENTS = Table("The log", "", (Column("cause", "text", ""), Column("delay", "minutes", "", required=True)))


def read_failure_log(path: Path, line: Line, encoding: str | None) -> tuple[list[tuple[Failure, float]], Reader]:
    reader, places, log = Reader(), Places(line), []
    for record in reader.records(Inputs(encoding).sheet_for(path, FAILURE_LOG), FAILURE_LOG) or []:
        if record.values.get("shunt") == "yes" and record.values.setdefault("effect", "closure") != "closure":
            reader.findings.error(record.origin, "shunt", "A shunt is a closure, but effect says otherwise. Keep one.")
        log.append((read_failure(record, places, reader.findings), record.values["restore_minutes"]))
    reader.findings.raise_errors()
    return log, reader


def read_incidents(
    reader: Reader,
    inputs: Inputs,
    paths: Sequence[Path],
    cause: str,
    delay: str,
    unit: str | None,
    sheets: Sequence[str],
) -> list[tuple[str, float]]:
    """The cause and the minutes of delay of each row, from every sheet that has both columns."""
    named = [word for word in re.findall(r"[^\W_]+", delay.lower()) if MEASURES.get(word, ("",))[0] == "hour"]
    unit = unit or next(reversed(named), "minutes")
    incidents, causes = [], Names()
    for path in {path.resolve(): path for path in paths}.values():
        book, found, headings = inputs.open(path), False, []
        for name in [sheet_called(book, wanted, path) for wanted in sheets] or list(book):
            grid = book[name]()
            headings += [cell_text(cell) for row in islice(grid.rows.values(), 5) for cell in row if type(cell) is str]
            if table := _with_headings(grid, cause, delay, unit):
                found = True
                for record in reader.records(table, INCIDENTS, CAUSE_NOT_TOTAL.fullmatch, strict=False) or []:
                    incidents.append((causes.add(record.values.get("cause", NO_CAUSE)), record.values["delay"]))
            else:
                reader.findings.warn(Origin(grid.file, grid.name), None, "The sheet lacks the columns and is left out.")
        if not found:
            message = (
                f'No sheet has the columns "{cause}" and "{delay}". The first cells are: {", ".join(headings[:12])}.'
            )
            reader.findings.error(Origin(str(path)), None, message)
    reader.findings.raise_errors()
    return incidents


def _with_headings(grid: Grid, cause: str, delay: str, unit: str) -> Grid | None:
    """The grid from its header row on, with the two columns under our names and the others under none that we know."""
    wanted = {squash(cause): "cause", squash(delay): f"delay ({unit})"}
    for number, row in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
        renamed = [wanted.get(squash(cell_text(cell)), "other") for cell in row]
        if set(wanted.values()) <= set(renamed) and len(wanted) == 2:
            grid.rows = {at: renamed if cells == row else cells for at, cells in grid.rows.items() if at >= number}
            return grid
    return None


class CodeMap:
    """Codes, or patterns such as EU*, and the names that they stand for. Tables may stand side by side."""

    def __init__(self, reader: Reader, inputs: Inputs, path: Path) -> None:
        self._names: dict[str, str] = {}
        self._findings, self._file, spelling = reader.findings, Origin(path.name), Names()
        for grid in (sheet() for sheet in inputs.open(path).values()):
            top, columns = self._code_columns(grid)
            for number, row in grid.rows.items():
                for column in columns if number > top else ():
                    code, name = (cell_text(row[at]) if at < len(row) else "" for at in (column, column + 1))
                    if (
                        code
                        and name
                        and self._names.setdefault(name_key(code), spelling.add(name)) != spelling.add(name)
                    ):
                        message = (
                            f'The code "{code}" is mapped twice. The first, "{self._names[name_key(code)]}", is used.'
                        )
                        reader.findings.warn(Origin(grid.file, grid.name, number), column, message)
        if not self._names:
            raise InputError(f'{path} maps no code. It needs a column headed "code" with the names in the next column.')
        self._patterns = [(code, name) for code, name in self._names.items() if "*" in code or "?" in code]

    def apply(self, incidents: list[tuple[str, float]]) -> list[tuple[str, float]]:
        names = {code: self._name(code) for code, _ in incidents}
        if unmapped := [code for code, name in names.items() if name is None]:
            self._findings.warn(
                self._file, None, f"Codes that are not mapped keep their own rows: {', '.join(unmapped[:20])}."
            )
        return [(names[code] or code, minutes) for code, minutes in incidents]

    def _name(self, code: str) -> str | None:
        key = name_key(code)
        return self._names.get(key) or next(
            (name for pattern, name in self._patterns if fnmatchcase(key, pattern)), None
        )

    @staticmethod
    def _code_columns(grid: Grid) -> tuple[int, list[int]]:
        for number, row in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
            texts = [squash(cell_text(cell)) for cell in row]
            if columns := [
                i for i, text in enumerate(texts[:-1]) if text.endswith(("code", "codes", "cause")) and texts[i + 1]
            ]:
                return number, columns
        return 0, []
