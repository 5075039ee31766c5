"""What the workbench hands out."""

import threading
import zipfile
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import alloc
from alloc.api.notices import write_answers
from alloc.app.desk import Desk
from alloc.app.scenario import Scenario
from alloc.report.saving import save_tables
from alloc.report.tables.tender import questions_tables
from alloc.results.plans import Front, Plan
from alloc.study.settings import Settings
from alloc.study.types import Query, Study

_DRAWING = threading.Lock()


def command_line(desk: Desk, scenario: Scenario) -> str:
    """It repeats the result in the folder that `record` unpacks to."""
    study = f'"study/{desk.study.name}"' if desk.study else ""
    parts = [
        "railalloc report",
        study,
        "--catalog bids" if desk.bids else "",
        "--answers answers.xlsx",
        scenario.flags(),
    ]
    return " ".join(filter(None, [*parts, f"--encoding {desk.encoding}" if desk.encoding else ""]))


def bid_form(desk: Desk, study: Study | None) -> bytes:
    with TemporaryDirectory(dir=desk.folder) as folder:
        return alloc.bid_form(study or desk.paths[0], Path(folder, "form.xlsx"), encoding=desk.encoding).read_bytes()


def questions(desk: Desk, queries: list[Query]) -> bytes:
    with TemporaryDirectory(dir=desk.folder) as folder:
        save_tables(Path(folder, "questions.xlsx"), questions_tables(queries), ())
        return Path(folder, "questions.xlsx").read_bytes()


def record(desk: Desk, scenario: Scenario, study: Study | None) -> bytes:
    """The inputs as they came, the answers with what is fixed or banned, and the command."""
    rules = [
        {"rule": each.rule, "subject": ": ".join(each.offers[0])}
        for each in (scenario.constraints(study) if study else ())
    ]
    packed = BytesIO()
    with (
        TemporaryDirectory(dir=desk.folder) as folder,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        write_answers(Path(folder, "answers.xlsx"), desk.answers | {"Constraints": desk.answers["Constraints"] + rules})
        archive.write(Path(folder, "answers.xlsx"), "answers.xlsx")
        for number, path in enumerate(desk.paths):
            inside = "bids" if number else f"study/{path.name}" if path.is_dir() else "study"
            for file in (each for each in (path.iterdir() if path.is_dir() else [path]) if each.is_file()):
                archive.write(file, f"{inside}/{file.name}")
        archive.writestr("command.txt", command_line(desk, scenario) + "\n")
    return packed.getvalue()


def front_picture(front: Front, plan: Plan | None, settings: Settings) -> bytes:
    from alloc.report.charts.drawing import drawing
    from alloc.report.charts.plans import front_chart

    picture = BytesIO()
    with _DRAWING, drawing():
        points = sorted({*range(0, len(front), 1 + len(front) // 2000), len(front) - 1})
        figure = front_chart(front, points, plan, settings)
        figure.savefig(picture, format="svg")
    return picture.getvalue()
