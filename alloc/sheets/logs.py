"""Reads operators' logs: failures for `monitor`, and incidents with their codes for `calibrate`."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from alloc.files.opening import Inputs
from alloc.sheets.modes_sheet import Places, read_failure
from alloc.sheets.spec import FAILURE_LOG, HEADED_TABLES
from alloc.study.names import Names, name_key
from alloc.study.problems import InputError, Origin
from alloc.tables.columns import Column, Kind, Table
from alloc.tables.finding import adjacent_pairs, first_texts, inputs_for, sheet_called, sheet_for, with_headings
from alloc.tables.reader import Reader
from alloc.tables.units import MEASURES
from reliability.delay import Failure, Line

CAUSE_NOT_TOTAL = re.compile(r"(?i)total (?!for |of |\d).+")
NO_CAUSE = "(no cause given)"
INCIDENTS = Table("The log", "", (Column("cause", Kind.TEXT, ""), Column("delay", Kind.MINUTES, "", required=True)))


def read_failure_log(path: Path, line: Line, encoding: str | None) -> tuple[list[tuple[Failure, float]], Reader]:
    reader, places, log = Reader(), Places(line), []
    sheet = sheet_for(inputs_for(HEADED_TABLES, encoding).open(path), FAILURE_LOG)
    for record in reader.records(sheet, FAILURE_LOG) or []:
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
            headings += first_texts(grid)
            if cause != delay and (table := with_headings(grid, {cause: "cause", delay: f"delay ({unit})"})):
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


class CodeMap:
    """Codes, or patterns such as EU*, and the names that they stand for. Tables may stand side by side."""

    def __init__(self, reader: Reader, inputs: Inputs, path: Path) -> None:
        self._names: dict[str, str] = {}
        self._findings, self._file, spelling = reader.findings, Origin(path.name), Names()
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
