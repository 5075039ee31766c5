"""The public functions that start, read and check a study, and write its bid form."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from alloc.api.answers import answers_beside
from alloc.api.arguments import check_positive
from alloc.control import Progress
from alloc.files.saving import check_target, saving
from alloc.results.inputs import Check, Register
from alloc.sheets.study_reader import load_study
from alloc.study.problems import InputError
from alloc.study.types import FilePath, Study

BEFORE_BIDS = (
    "The study has no offers yet. `railalloc apportion` can set each component's target, and `railalloc bid-form` "
    "writes the form for suppliers. Then give the bids with --catalog."
)


def init(path: FilePath = "study.xlsx", *, transit: bool = False) -> Path:
    """Write a starter workbook with a small worked example: a study, or with `transit` a line for `alloc.transit`."""
    from alloc.report.forms.starters import write_starter, write_transit_starter

    with saving(_new_workbook(path)) as draft:
        (write_transit_starter if transit else write_starter)(draft)
    return Path(path)


def register(
    file: FilePath,
    study: FilePath | None = None,
    *,
    sheet: str | None = None,
    trains: float | None = None,
    life_left: float | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Register:
    """Turn an asset register into a Structure and existing equipment, and write them as the new workbook `study`.

    `trains` is how many trains one incident delays, by the register's minutes each. `life_left` is the years that
    equipment can still run, where the register does not say.
    """
    from alloc.report.forms.starters import write_from_register
    from alloc.sheets.register import read_register

    check_positive(trains=trains, life_left=life_left)
    path = None if study is None else _new_workbook(study)
    found = read_register(Path(file), sheet, trains, encoding)
    if life_left:
        found = replace(
            found, existing=tuple({**row, "life_years": row.get("life_years", life_left)} for row in found.existing)
        )
    if path:
        with saving(path) as draft:
            write_from_register(draft, found, Path(file).name)
    return found


def read_study(
    path: FilePath, *, catalogs: Iterable[FilePath] = (), encoding: str | None = None, answers: FilePath | None = None
) -> Study:
    """Read a workbook or a CSV folder, with the bids in `catalogs`. Raises InputError with every problem found.

    `answers` is a workbook of the buyer's corrections and decisions, which override the study and the bids.
    """
    study, saved = load_study(path, catalogs, encoding, answers=answers), answers_beside(Path(path))
    if answers is None and os.path.exists(saved):
        warning = f"The workbench's answers in {saved.name} are not used. To use them, give that file as --answers."
        return replace(study, warnings=(warning, *study.warnings))
    return study


def check(study: Study, *, progress: Progress | None = None) -> Check:
    """Return how the study was read, with a warning if a brief search proves that its limits leave no plan."""
    from alloc.analysis.conflicts import standing_conflict
    from alloc.api.shared import priced_menu
    from alloc.report.beliefs import belief_about
    from alloc.report.tables.assumptions import delay_sources

    conflict = standing_conflict(priced_menu(study, {}, progress), progress) if study.offers else [BEFORE_BIDS]
    return Check(
        ok=True,
        problems=(),
        components=len(study.components),
        offers=len(study.offers),
        warnings=(*study.warnings, *conflict),
        readings=study.readings,
        delay_sources=delay_sources(study) if study.offers else (),
        queries=study.queries,
        adjustments=study.adjustments,
        beliefs=tuple(belief_about(study, offer) for offer in study.offers),
    )


def bid_form(study: Study | FilePath, out: FilePath = "bid-form.xlsx", *, encoding: str | None = None) -> Path:
    """Write the blank form to send to suppliers. A study given as a file needs no offers yet."""
    from alloc.report.forms.bid_form import write_bid_form

    path = _new_workbook(out)
    wanted = study if isinstance(study, Study) else load_study(study, [], encoding, need_offers=False)
    with saving(path) as draft:
        write_bid_form(draft, wanted)
    return path


def _new_workbook(path: FilePath) -> Path:
    """Return the path for a new workbook. Raise InputError if the path exists already or is not fit for an .xlsx."""
    if os.path.exists(path):
        raise InputError(f"{path} already exists, and may hold your work. Choose another name, or delete it.")
    check_target(Path(path), (), (".xlsx",))
    return Path(path)
