"""What a front needs in order to show problems beside their cells, and to keep the user's answers. It is not public."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from alloc.files.limits import MAX_FILE_BYTES as MAX_FILE_BYTES
from alloc.files.opening import READABLE as READABLE
from alloc.files.opening import files_in
from alloc.files.saving import saving
from alloc.results.notices import Notice
from alloc.sheets import spec
from alloc.sheets.study_reader import ANSWER_TABLES
from alloc.study.problems import InputError, Origin, Problem
from alloc.study.types import Query
from alloc.tables.answers import ADVICE, IGNORE, asked_in
from alloc.tables.excerpts import excerpt_of
from alloc.tables.finding import Sheet, find_sheets, inputs_for
from alloc.tables.reader import Reader

Answers = dict[str, list[dict[str, str]]]
"""The rows of each sheet of an answers workbook, by its name."""
MOST_NOTICES = 60
PLACED = re.compile(r"(?P<where>.*?!(?P<cell>[A-Z]+\d+))(?P<more> and [\d,]+ more)?: (?P<message>.*)", re.DOTALL)
ON_A_HEADING = re.compile(r'(?:The column )?"(.+?)" (?:is not used\.|names no unit)')
MEANINGS = {IGNORE: "Leave the column out."} | {column.name: column.meaning for column in spec.CATALOG.columns}


class Cells:
    """The sheets of a study and its bids, opened only if a notice needs them."""

    def __init__(self, paths: Sequence[Path], encoding: str | None) -> None:
        self._inputs = inputs_for(spec.HEADED_TABLES, encoding)
        self._paths = [file for path in paths for file in (files_in(path, READABLE) if path.is_dir() else [path])]
        self._sheets: dict[Path, list[Sheet]] = {}

    def notices(self, problems: Iterable[Problem], warnings: Iterable[str], questions: Sequence[str]) -> list[Notice]:
        """A problem that repeats is one notice."""
        places: dict[tuple[str, str], list[str]] = {}
        for problem in problems:
            places.setdefault((problem.file, problem.message), []).append(problem.place)
        found = [
            Notice("problem", f"{file} {own[0]}".strip() + (f" and {len(own) - 1:,} more" if own[1:] else ""), message)
            for (file, message), own in places.items()
        ]
        for text in warnings:
            kind, placed = "question" if text in questions else "warning", PLACED.fullmatch(text)
            found.append(
                Notice(kind, placed["where"] + (placed["more"] or ""), placed["message"])
                if placed
                else Notice(kind, "", text)
            )
        return [*map(self._with_cells, found[:MOST_NOTICES]), *found[MOST_NOTICES:]]

    def of_queries(self, queries: Sequence[Query]) -> list[Notice]:
        found = [Notice("query", query.source, "", query=query) for query in queries]
        return [*map(self._with_cells, found[:MOST_NOTICES]), *found[MOST_NOTICES:]]

    def _with_cells(self, notice: Notice) -> Notice:
        where, _, address = re.sub(r" and [\d,]+ more$", "", notice.where).rpartition("!")
        sheet = next((each for each in self._near(where) if where == f"{each.file} {each.name}"), None)
        heading, message = asked_in(notice.message), notice.message
        if heading:
            heading |= {
                "means": heading.get("means", "").partition(" ")[0],
                "unit": heading.get("unit", "").replace("its unit", ""),
            }
            message = message.partition(ADVICE)[0] + "answer below."
        elif sheet and (named := ON_A_HEADING.match(message)):
            heading = {"file": Path(sheet.file).name, "heading": named[1], "means": "", "unit": ""}
        excerpt = excerpt_of(sheet, address, heading.get("heading") if heading else None) if sheet else None
        return replace(notice, message=message, excerpt=excerpt, heading=heading)

    def _near(self, where: str) -> Iterator[Sheet]:
        for path in (path for path in self._paths if where.startswith(path.name) or path.suffix in (".zip", ".gz")):
            if path not in self._sheets:
                self._sheets[path] = []
                with suppress(InputError):
                    self._sheets[path] = [sheet() for sheet in self._inputs.open(path).values()]
            yield from self._sheets[path]


def read_answers(path: Path) -> Answers:
    """As they are typed. A file that does not exist has none."""
    found: Answers = {table.name: [] for table in ANSWER_TABLES}
    if path.exists():
        reader = Reader()
        for table, sheet in find_sheets(
            reader, inputs_for(ANSWER_TABLES, None).open(path), Origin(path.name), ANSWER_TABLES, []
        ).items():
            found[table.name] = [dict(record.values) for record in reader.records(sheet, table, lambda _: True) or []]
        reader.findings.raise_errors()
    return found


def write_answers(path: Path, answers: Mapping[str, Sequence[Mapping[str, str]]]) -> None:
    from alloc.report.forms.blank import new_form

    with saving(path) as draft, new_form(draft) as form:
        for table in ANSWER_TABLES:
            form.table(table, answers.get(table.name, []))
