"""The files that the web app offers for download, and its pictures."""

import shutil
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import alloc
from alloc.app.jobs import Award, State
from alloc.app.open_files import OpenFiles
from alloc.app.record import write_record
from alloc.report.letters import save_questions
from alloc.results.plans import Front, Plan

MOST_POINTS_DRAWN = 2000


class Download(NamedTuple):
    name: str
    content: bytes


def prepare(name: str, open_files: OpenFiles, state: State) -> Download | None:
    """Return the download called `name`, or None if there is no such download or it is not available yet."""
    queries = [query for notice in state.notices for query in notice.queries]
    if name == "study" and open_files.study and open_files.study.is_file():
        return Download(open_files.study.name, open_files.study.read_bytes())
    if written := _written_by_a_step(name, state):
        return Download(name, written)
    with TemporaryDirectory(dir=open_files.folder) as folder:
        if name == "report.html" and state.report:
            path = state.report.html
        elif name == "report.xlsx" and state.report:
            path = state.report.xlsx
        elif name == "bid-form.xlsx" and open_files.study:
            path = alloc.bid_form(state.study or open_files.study, Path(folder, name), encoding=open_files.encoding)
        elif name == "questions.zip" and save_questions(queries, Path(folder, "questions")):
            path = Path(shutil.make_archive(str(Path(folder, "questions")), "zip", Path(folder, "questions")))
        elif name == "record.zip" and open_files.study:
            path = Path(folder, name)
            write_record(path, open_files, [*(pin.saved for pin in state.pins), *state.saved_pins], state.forms)
        else:
            return None
        return Download(name, path.read_bytes())


def picture(name: str, state: State) -> bytes | None:
    """Return the SVG picture called `name`, or None if there is no such picture now."""
    if name == "front.svg" and state.front and state.award:
        return _front_picture(state.front, state.award)
    if name == "programme.svg" and state.award and state.plan:
        return _programme_picture(state.plan, state.award)
    return _written_by_a_step(name, state) if name.endswith(".svg") else None


def _written_by_a_step(name: str, state: State) -> bytes | None:
    return next((each.files[name].read_bytes() for each in state.outcomes.values() if name in each.files), None)


def _programme_picture(plan: Plan, award: Award) -> bytes:
    """Return an SVG chart of a plan's lots, spending and delay by year. It is empty if the plan has no programme."""
    from alloc.report.charts.drawing import drawing
    from alloc.report.charts.programme import programme_chart

    drawn = BytesIO()
    with drawing():
        if figure := programme_chart(plan, award.study):
            figure.savefig(drawn, format="svg")
    return drawn.getvalue()


def _front_picture(front: Front, award: Award) -> bytes:
    """Return an SVG chart of the Pareto front of cost against delay, with the chosen plan highlighted.

    Only a sample of a large front's points is drawn.
    """
    from alloc.report.charts.drawing import drawing
    from alloc.report.charts.plans import front_chart

    drawn = BytesIO()
    stride = 1 + len(front) // MOST_POINTS_DRAWN
    points = sorted({*range(0, len(front), stride), len(front) - 1})
    with drawing():
        figure = front_chart(front, points, award.plan, award.study.settings)
        figure.set_size_inches(8.4, 3.64)
        figure.savefig(drawn, format="svg")
    return drawn.getvalue()
