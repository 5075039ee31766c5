"""Recognises the files that are dropped on the workbench, and suggests how to read them. It is not public."""

import re
from datetime import date
from functools import lru_cache
from pathlib import Path

from alloc.files.limits import MAX_FILE_BYTES as MAX_FILE_BYTES
from alloc.files.opening import READABLE as READABLE
from alloc.files.opening import TEXT_FILES as TEXT_FILES
from alloc.files.opening import files_in as files_in
from alloc.files.opening import readable_files as readable_files
from alloc.sheets import spec
from alloc.sheets.answer_rows import is_answers
from alloc.sheets.bids import NAMES_NO_FIRM as NAMES_NO_FIRM
from alloc.sheets.file_kinds import FEED as FEED
from alloc.sheets.file_kinds import LOG, SHEETS_EXAMINED, kind_of
from alloc.sheets.file_kinds import STUDY as STUDY
from alloc.sheets.file_kinds import TRIPS as TRIPS
from alloc.sheets.study_reader import load_study
from alloc.study.problems import InputError
from alloc.study.types import Study
from alloc.tables.finding import Sheets, has_dated_rows, has_prices, inputs_for
from alloc.tables.headers import sheets_named
from alloc.tables.layout import find_layout
from alloc.tables.logs.guesses import LogColumns as LogColumns
from alloc.tables.logs.guesses import guess_columns

ANSWERS, BID = "answers", "a bid"
REGISTER, WORK_ORDERS, WARRANTY, CODES = "an asset register", "work orders", "a warranty log", "station codes"
RECORDS = (REGISTER, WORK_ORDERS, FEED, TRIPS, CODES, WARRANTY)
"""The kinds of the agency's own records, of each of which one file may be open."""
ONLY_IN_A_REGISTER = {"where", "delay_minutes", "estimate"}


def recognised_kind(path: Path, encoding: str | None, is_meant_as_bid: bool = False) -> str | None:
    """Return what a file is: ANSWERS, STUDY, BID or one of the RECORDS; or None if the user has to be asked.

    A file that looks like nothing else is a BID if it has prices, or if it `is_meant_as_bid` and has no delays. Raise
    InputError if the file is empty or damaged.
    """
    from alloc.files.gtfs import is_feed

    if path.suffix == ".zip" and is_feed(path):
        return FEED
    try:
        book = inputs_for(spec.HEADED_TABLES, encoding).open(path)
        if path.suffix == ".xlsx" and is_answers(book):
            return ANSWERS
        if sheets_named(list(book), spec.STRUCTURE):
            return STUDY
        return _kind_of_table(path, book, is_meant_as_bid)
    except InputError as error:
        raise InputError(f"{path.name} is not taken. {error.problems[0].message}") from None


def _kind_of_table(path: Path, book: Sheets, is_meant_as_bid: bool) -> str | None:
    """Return the kind of a file that is not a study, a feed or answers; or None if it cannot be told."""
    kind, sheets = kind_of(book), [book[name]() for name in list(book)[:SHEETS_EXAMINED]]
    is_priced = any(has_prices(sheet, spec.CATALOG) for sheet in sheets)
    if kind == LOG or (is_priced and any(map(has_dated_rows, sheets))):
        columns = guess_columns(next(filter(has_dated_rows, sheets)))
        if columns.roles.keys() >= {"installed", "removed"}:
            return WORK_ORDERS
        if kind == LOG and ("chargeable" in columns.roles or re.search("(?i)warrant", path.stem)):
            return WARRANTY
        return BID if is_priced and is_meant_as_bid and "delay" not in columns.roles else None
    if kind:
        return kind
    for sheet in sheets:
        columns_found = find_layout(sheet, spec.REGISTER).columns.keys()
        is_so_named = re.search("(?i)register|asset", f"{path.stem} {sheet.name}")
        if {"component", "quantity"} <= columns_found and (is_so_named or len(columns_found & ONLY_IN_A_REGISTER) > 1):
            return REGISTER
    return BID if is_priced or (is_meant_as_bid and "delay" not in guess_columns(sheets[0]).roles) else None


@lru_cache(maxsize=8)
def log_columns(path: Path, encoding: str | None) -> LogColumns:
    """Return the columns of a log's first sheet of dated rows, or else of its first sheet. The file must not change."""
    book = inputs_for(spec.HEADED_TABLES, encoding).open(path)
    sheets = [book[name]() for name in list(book)[:SHEETS_EXAMINED]]
    return guess_columns(next(filter(has_dated_rows, sheets), sheets[0]))


@lru_cache(maxsize=8)
def usual_day(feed: Path) -> date | None:
    """Return a weekday on which a feed has rail service, or None if none is found. The file must not change."""
    from alloc.sheets.feed import weekday_with_service

    try:
        return weekday_with_service(feed)
    except InputError:
        return None


def outline_of(study: Path, encoding: str | None, answers: Path | None) -> Study | None:
    """Return a study without its bids; without its `answers` too, if those are at fault; or None if it is faulty."""
    for given in dict.fromkeys((answers, None)):
        try:
            return load_study(study, (), encoding, need_offers=False, answers=given)
        except InputError:
            continue
    return None
