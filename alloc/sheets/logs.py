"""Opens log files, and reads the log of failures and restore times that the `monitor` command evaluates."""

from dataclasses import replace
from pathlib import Path

from alloc.files.opening import Inputs
from alloc.sheets.modes_sheet import Places, read_failure
from alloc.sheets.spec import FAILURE_LOG, HEADED_TABLES
from alloc.tables.finding import inputs_for, sheet_for
from alloc.tables.logs.options import LogOptions
from alloc.tables.logs.where import RowFilter
from alloc.tables.reader import Reader
from reliability.delay import Failure, Line


def log_inputs(options: LogOptions) -> Inputs:
    """Return the object that opens a log's workbooks and CSV files, set to the text encoding in `options`."""
    return inputs_for(HEADED_TABLES, options.encoding)


def read_failure_log(path: Path, line: Line, options: LogOptions) -> tuple[list[tuple[Failure, float]], Reader]:
    """Return each logged failure with its restore minutes, and the reader, which holds the warnings."""
    reader, places, log = Reader(), Places(line), []
    sheet = sheet_for(log_inputs(options).open(path), FAILURE_LOG)
    row_filter = RowFilter(options.where)
    left_out = row_filter.left_out(reader, sheet)
    reader.findings.raise_errors()
    row_filter.check_all_matched()
    sheet = replace(sheet, rows={number: row for number, row in sheet.rows.items() if number not in left_out})
    for record in reader.records(sheet, FAILURE_LOG) or []:
        if record.values.get("shunt") == "yes" and record.values.setdefault("effect", "closure") != "closure":
            reader.findings.error(record.origin, "shunt", "A shunt is a closure, but effect says otherwise. Keep one.")
        log.append((read_failure(record, places, reader.findings), record.values["restore_minutes"]))
    reader.findings.raise_errors()
    return log, reader
