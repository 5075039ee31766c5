"""Reads a period's failure log, for `monitor`."""

from pathlib import Path

from alloc.sheets.modes_sheet import Places, read_failure
from alloc.sheets.spec import FAILURE_LOG, HEADED_TABLES
from alloc.tables.finding import inputs_for, sheet_for
from alloc.tables.reader import Reader
from reliability.delay import Failure, Line


def read_failure_log(path: Path, line: Line, encoding: str | None) -> tuple[list[tuple[Failure, float]], Reader]:
    reader, places, log = Reader(), Places(line), []
    sheet = sheet_for(inputs_for(HEADED_TABLES, encoding).open(path), FAILURE_LOG)
    for record in reader.records(sheet, FAILURE_LOG) or []:
        if record.values.get("shunt") == "yes" and record.values.setdefault("effect", "closure") != "closure":
            reader.findings.error(record.origin, "shunt", "A shunt is a closure, but effect says otherwise. Keep one.")
        log.append((read_failure(record, places, reader.findings), record.values["restore_minutes"]))
    reader.findings.raise_errors()
    return log, reader
