"""Opens a file of life data, and gathers its rows into the ages that a Weibull fit takes, group by group."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alloc.files.opening import Inputs, shown_name
from alloc.study.names import Names, name_key
from alloc.study.problems import Findings, InputError, Origin, Problem
from alloc.tables.finding import sheet_called
from alloc.tables.logs.durations import units_named
from alloc.tables.logs.layout import first_texts
from alloc.tables.logs.life_rows import Life, LifeOptions
from alloc.tables.logs.lives import read_lives
from alloc.tables.logs.options import LogOptions
from alloc.tables.logs.where import RowFilter
from alloc.tables.reader import Reader
from reliability.evidence.weibull_fit import LifeData

MOST_ROWS_NAMED = 8


class LifeGroups(NamedTuple):
    """The life data of each group of units, by the group's name, and the unit in which the ages are counted."""

    groups: dict[str, LifeData]
    age_unit: str


def read_life_groups(reader: Reader, inputs: Inputs, path: Path, options: LifeOptions, log: LogOptions) -> LifeGroups:
    """Read a file of life data. Raise InputError if a row is faulty, or if no unit at all has failed."""
    book, findings = inputs.open(path), reader.findings
    grids = [book[name]() for name in dict.fromkeys(sheet_called(book, each, path) for each in log.sheets) or book]
    lives = read_lives(reader, grids, options, RowFilter(log.where))
    if lives is None:
        wanted = " and ".join(f'"{heading}"' for heading in options.headings.values())
        seen = ", ".join([text for grid in grids for text in first_texts(grid)][:20]) or "empty"
        raise InputError(
            [Problem(shown_name(path), "", f"No sheet has the columns {wanted}. The first cells are: {seen}.")]
        )
    if not lives:
        raise InputError([Problem(shown_name(path), "", "There is no unit to fit a life to.")])
    for problem in inputs.warnings:
        findings.warn(Origin(problem.file), None, problem.message)
    names, groups = Names(), dict[str, list[Life]]()
    for life in lives:
        groups.setdefault(names.add(life.group), []).append(life)
    failed = [life.spell.has_failed for life in lives]
    for name, own in groups.items():
        if not any(life.spell.has_failed for life in own):
            report = findings.warn if any(failed) else findings.error
            subject = f'"{name}" has' if name else "There is"
            report(own[0].origin, "by", f"{subject} no failure in {_rows_of(own)}, so no life can be fitted.")
    if all(failed) and not options.is_repaired:
        message = (
            "Every row is a failure. If other units are still running, add them: without them, lives seem too short."
        )
        findings.warn(Origin(shown_name(path)), None, message)
    data = {name: _life_data(own, options.is_repaired, findings) for name, own in groups.items()}
    findings.raise_errors()
    return LifeGroups(data, _age_unit(options.age) if options.age else "hours")


def _life_data(lives: list[Life], is_repaired: bool, findings: Findings) -> LifeData:
    """Return one group's failures and spells as arrays. A repaired unit's rows make one spell together."""
    failures = [(life.spell.age, life.number) for life in lives if life.spell.has_failed]
    spells = [(life.spell.entry, life.spell.age, life.number) for life in lives]
    if is_repaired:
        units: dict[str, list[Life]] = {}
        for life in lives:
            units.setdefault(name_key(life.unit), []).append(life)
        spells = [_whole_spell(own, findings) for own in units.values()]
    return LifeData(*np.array(failures, float).reshape(-1, 2).T, *np.array(spells, float).T)


def _whole_spell(lives: list[Life], findings: Findings) -> tuple[float, float, int]:
    """Return the first and last age at which one repaired unit was watched, and 1 for its count of units."""
    ends = [life for life in lives if not life.spell.has_failed]
    last = max(lives, key=lambda life: life.spell.age)
    if ends and last.spell.age > max(life.spell.age for life in ends):
        findings.ask(last.origin, "age", "This failure comes after the unit was last seen. It is counted.")
    return min(life.spell.entry for life in lives), last.spell.age, 1


def _rows_of(lives: Sequence[Life]) -> str:
    """Return words that name the rows of these lives, such as "rows 2, 3, 9"."""
    rows = list(dict.fromkeys(str(life.origin.row) for life in lives))
    more = f" and {len(rows) - MOST_ROWS_NAMED:,} more" if rows[MOST_ROWS_NAMED:] else ""
    return f"{'rows' if rows[1:] else 'row'} {', '.join(rows[:MOST_ROWS_NAMED])}{more}"


def _age_unit(heading: str) -> str:
    """Return "hours" if the heading of the ages names plain hours, and otherwise the heading itself as their unit."""
    is_scaled = re.search(r"(?i)\d|thousand|million|\bk ?h", heading)
    return "hours" if units_named(heading) == {"hours"} and not is_scaled else heading
