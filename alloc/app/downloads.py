"""The files that the workbench offers for download, and its picture of the front."""

import shlex
import zipfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import alloc
from alloc.api.answers import write_answers
from alloc.app.open_files import OpenFiles
from alloc.app.scenario import Scenario
from alloc.app.steps import Award, State
from alloc.report.queries import questions_tables
from alloc.report.saving import save_tables
from alloc.results.plans import Front

MOST_POINTS_DRAWN = 2000


class Download(NamedTuple):
    name: str
    content: bytes


def prepare(name: str, open_files: OpenFiles, state: State) -> Download | None:
    """Return the download called `name`, or None if there is no such download or it is not available yet."""
    queries = [notice.query for notice in state.notices if notice.query]
    if name == "study" and open_files.study and open_files.study.is_file():
        return Download(open_files.study.name, open_files.study.read_bytes())
    with TemporaryDirectory(dir=open_files.folder) as folder:
        if name == "report.html" and state.report:
            path = state.report.html
        elif name == "report.xlsx" and state.report:
            path = state.report.xlsx
        elif name == "bid-form.xlsx" and open_files.study:
            path = alloc.bid_form(state.study or open_files.study, Path(folder, name), encoding=open_files.encoding)
        elif name == "questions.xlsx" and queries:
            path = Path(folder, name)
            save_tables(path, questions_tables(queries), ())
        elif name == "record.zip" and open_files.study:
            path = _write_record(Path(folder), open_files, state)
        else:
            return None
        return Download(name, path.read_bytes())


def command_line(open_files: OpenFiles, scenario: Scenario) -> str:
    """Return the command that repeats the workbench's result, when run in the folder that record.zip unpacks to."""
    words = ["railalloc report", _quoted(f"study/{open_files.study.name}") if open_files.study else ""]
    words += [f"--catalog {folder}" for folder in _bid_folders(open_files)]
    words += ["--answers answers.xlsx", scenario.flags()]
    words += [f"--encoding {open_files.encoding}" if open_files.encoding else ""]
    return " ".join(filter(None, words))


def _quoted(path: str) -> str:
    """Quote a path for a shell.

    Every shell takes double quotes, but PowerShell and sh expand $ and ` within them, so such paths get single quotes.
    """
    return shlex.quote(path) if set(path) & set('$`"') else f'"{path}"'


def _bid_folders(open_files: OpenFiles) -> dict[str, Path]:
    """Return each bid's path, by the name of its folder in record.zip.

    Each bid has a numbered folder, because the order of the bids settles a tie, and two bids may have the same name.
    """
    return {f"bids/{number}": bid for number, bid in enumerate(open_files.bids, 1)}


def _write_record(folder: Path, open_files: OpenFiles, state: State) -> Path:
    """Write record.zip in `folder`, and return its path.

    The record holds the inputs unchanged, the answers with the scenario's fixes and bans added, and the command that
    repeats the result.
    """
    rules = state.scenario.constraints(state.study) if state.study else []
    rows = [{"rule": each.rule, "subject": ": ".join(each.offers[0])} for each in rules]
    write_answers(
        folder / "answers.xlsx", open_files.answers | {"Constraints": open_files.answers["Constraints"] + rows}
    )
    with zipfile.ZipFile(folder / "record.zip", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.write(folder / "answers.xlsx", "answers.xlsx")
        for file, inside in _inputs(open_files):
            archive.write(file, inside)
        archive.writestr("command.txt", command_line(open_files, state.scenario) + "\n")
    return folder / "record.zip"


def _inputs(open_files: OpenFiles) -> Iterator[tuple[Path, str]]:
    """Yield each file of the study and the bids, with its path inside record.zip."""
    folders = _bid_folders(open_files)
    if open_files.study:
        folders[f"study/{open_files.study.name}" if open_files.study.is_dir() else "study"] = open_files.study
    for folder, path in folders.items():
        files = path.iterdir() if path.is_dir() else [path]
        yield from ((file, f"{folder}/{file.name}") for file in files if file.is_file())


def front_picture(front: Front, award: Award) -> bytes:
    """Return a chart of the front as SVG, with the award's plan marked. A large front is thinned for drawing."""
    from alloc.report.charts.drawing import drawing
    from alloc.report.charts.plans import front_chart

    picture = BytesIO()
    stride = 1 + len(front) // MOST_POINTS_DRAWN
    points = sorted({*range(0, len(front), stride), len(front) - 1})
    with drawing():
        figure = front_chart(front, points, award.plan, award.study.settings)
        figure.set_size_inches(8.4, 3.64)
        figure.savefig(picture, format="svg")
    return picture.getvalue()
