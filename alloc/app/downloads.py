"""What the workbench hands out."""

import shlex
import zipfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import alloc
from alloc.api.answers import write_answers
from alloc.app.desk import Desk
from alloc.app.scenario import Scenario
from alloc.app.steps import Award, State
from alloc.report.saving import save_tables
from alloc.report.tables.tender import questions_tables
from alloc.results.plans import Front

MOST_POINTS_DRAWN = 2000


class Download(NamedTuple):
    name: str
    content: bytes


def named(name: str, desk: Desk, state: State) -> Download | None:
    """None if there is no such download, or not yet."""
    queries = [notice.query for notice in state.notices if notice.query]
    if name == "study" and desk.study and desk.study.is_file():
        return Download(desk.study.name, desk.study.read_bytes())
    with TemporaryDirectory(dir=desk.folder) as folder:
        if name == "report.html" and state.report:
            path = state.report.html
        elif name == "report.xlsx" and state.report:
            path = state.report.xlsx
        elif name == "bid-form.xlsx" and desk.study:
            path = alloc.bid_form(state.study or desk.study, Path(folder, name), encoding=desk.encoding)
        elif name == "questions.xlsx" and queries:
            path = Path(folder, name)
            save_tables(path, questions_tables(queries), ())
        elif name == "record.zip" and desk.study:
            path = _write_record(Path(folder), desk, state)
        else:
            return None
        return Download(name, path.read_bytes())


def command_line(desk: Desk, scenario: Scenario) -> str:
    """It repeats the result in the folder that the record unpacks to."""
    words = ["railalloc report", _quoted(f"study/{desk.study.name}") if desk.study else ""]
    words += [f"--catalog {folder}" for folder in _bid_folders(desk)]
    words += ["--answers answers.xlsx", scenario.flags()]
    words += [f"--encoding {desk.encoding}" if desk.encoding else ""]
    return " ".join(filter(None, words))


def _quoted(path: str) -> str:
    """Every shell takes double quotes, but PowerShell and sh expand $ and ` within them."""
    return shlex.quote(path) if set(path) & set('$`"') else f'"{path}"'


def _bid_folders(desk: Desk) -> dict[str, Path]:
    """One for each bid, because their order settles a tie, and two of them may have one name."""
    return {f"bids/{number}": bid for number, bid in enumerate(desk.bids, 1)}


def _write_record(folder: Path, desk: Desk, state: State) -> Path:
    """The inputs as they came, the answers with what is fixed or banned, and the command."""
    rules = state.scenario.constraints(state.study) if state.study else []
    rows = [{"rule": each.rule, "subject": ": ".join(each.offers[0])} for each in rules]
    write_answers(folder / "answers.xlsx", desk.answers | {"Constraints": desk.answers["Constraints"] + rows})
    with zipfile.ZipFile(folder / "record.zip", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.write(folder / "answers.xlsx", "answers.xlsx")
        for file, inside in _inputs(desk):
            archive.write(file, inside)
        archive.writestr("command.txt", command_line(desk, state.scenario) + "\n")
    return folder / "record.zip"


def _inputs(desk: Desk) -> Iterator[tuple[Path, str]]:
    """Each file, with its place in the record."""
    folders = _bid_folders(desk)
    if desk.study:
        folders[f"study/{desk.study.name}" if desk.study.is_dir() else "study"] = desk.study
    for folder, path in folders.items():
        files = path.iterdir() if path.is_dir() else [path]
        yield from ((file, f"{folder}/{file.name}") for file in files if file.is_file())


def front_picture(front: Front, award: Award) -> bytes:
    from alloc.report.charts.drawing import drawing
    from alloc.report.charts.plans import front_chart

    picture = BytesIO()
    points = sorted({*range(0, len(front), 1 + len(front) // MOST_POINTS_DRAWN), len(front) - 1})
    with drawing():
        figure = front_chart(front, points, award.plan, award.study.settings)
        figure.set_size_inches(8.4, 3.64)
        figure.savefig(picture, format="svg")
    return picture.getvalue()
