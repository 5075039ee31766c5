"""The files that the web app offers for download, and its chart of the Pareto front of cost against delay."""

import shutil
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import alloc
from alloc.app.open_files import OpenFiles
from alloc.app.record import write_record
from alloc.app.steps import Award, State
from alloc.report.letters import save_questions
from alloc.results.plans import Front

MOST_POINTS_DRAWN = 2000


class Download(NamedTuple):
    name: str
    content: bytes


def prepare(name: str, open_files: OpenFiles, state: State) -> Download | None:
    """Return the download called `name`, or None if there is no such download or it is not available yet."""
    queries = [query for notice in state.notices for query in notice.queries]
    if name == "study" and open_files.study and open_files.study.is_file():
        return Download(open_files.study.name, open_files.study.read_bytes())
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
            write_record(path, open_files, [*(pin.saved for pin in state.pins), *state.saved_pins])
        else:
            return None
        return Download(name, path.read_bytes())


def front_picture(front: Front, award: Award) -> bytes:
    """Return an SVG chart of the Pareto front of cost against delay, with the chosen plan highlighted.

    Only a sample of a large front's points is drawn.
    """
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
