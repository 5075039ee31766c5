"""The workbench's addresses. No request names a file: uploads bring their content, and downloads have fixed names."""

from collections.abc import Callable
from dataclasses import replace
from io import BytesIO

from flask import Flask, Response, abort, jsonify, request, send_file
from werkzeug.exceptions import HTTPException

from alloc.api.notices import MAX_FILE_BYTES, MEANINGS
from alloc.app import downloads, views
from alloc.app.bench import Bench, Pin
from alloc.app.desk import KEYS
from alloc.app.guards import guard
from alloc.app.scenario import Scenario, subjects
from alloc.study.problems import InputError

MOST_PINS = 6
LONGEST_ANSWER = 500
FORM_BYTES = 100_000
"""Beside the file, in one upload."""


def create_app(bench: Bench, token: str) -> Flask:
    app = Flask("alloc.app")
    app.config["MAX_CONTENT_LENGTH"] = MAX_FILE_BYTES + FORM_BYTES
    guard(app, token)

    def state() -> Response:
        bench.notice_saves()
        is_busy = bool(bench.steps_left)  # first, so that the last drawing is never one of work in hand
        return jsonify(regions=views.regions(bench), busy=is_busy)

    def act(action: str) -> Response:
        with bench.lock:
            (ACTIONS.get(action) or abort(404))(bench)
        return state()

    def page() -> str:
        return views.templates("alloc.app").get_template("app.html").render()

    def style() -> Response:
        return Response(views.templates("alloc.app").get_template("app.css").render(), mimetype="text/css")

    app.get("/")(page)
    app.get("/app.css")(style)
    app.get("/state")(state)
    app.post("/do/<action>")(act)
    app.add_url_rule("/file/<name>", "file", lambda name: _download(bench, name))
    app.register_error_handler(InputError, lambda error: (jsonify(error=str(error)), 400))
    app.register_error_handler(
        OSError, lambda error: (jsonify(error=f"A file cannot be read or written: {error.strerror}."), 500)
    )
    app.register_error_handler(HTTPException, lambda error: (jsonify(error=error.description), error.code))
    return app


def _typed(*names: str) -> dict[str, str]:
    cells = {name: " ".join(request.form.get(name, "").split())[:LONGEST_ANSWER] for name in names}
    return {name: text for name, text in cells.items() if text}


def _number() -> int:
    return request.form.get("number", -1, type=int)


def _start(bench: Bench) -> None:
    bench.desk.start_from("example" if request.form.get("kind") == "example" else "starter")
    bench.update(scenario=Scenario(), plan=None, earlier=None, solved=None, refusal="", notices=[], study=None)
    bench.files_changed()


def _upload(bench: Bench) -> None:
    upload = bench.desk.upload_study if request.form.get("kind") == "study" else bench.desk.upload_bid
    upload(request.files["file"].filename or "", request.files["file"].stream)
    bench.files_changed()


def _remove_bid(bench: Bench) -> None:
    bench.desk.bids = [bid for at, bid in enumerate(bench.desk.bids) if at != _number()]
    bench.files_changed()


def _answer_heading(bench: Bench) -> None:
    row = _typed("file", "heading", "means", "unit")
    if "heading" not in row or not row.keys() & {"means", "unit"} or row.get("means", "ignore") not in MEANINGS:
        raise InputError("Pick what the column means, or give its unit.")
    bench.desk.answer("Headings", row)
    bench.files_changed()


def _adjust(bench: Bench) -> None:
    row = _typed("offer", "column", "value", "reason")
    if not row.keys() >= {"offer", "column", "reason"}:
        raise InputError("Name the offer and the column, and give a reason. The report lists it beside the figure.")
    bench.desk.answer("Adjustments", row)
    bench.files_changed()


def _take_back(bench: Bench) -> None:
    bench.desk.take_back(request.form["sheet"] if request.form["sheet"] in KEYS else abort(400), _number())
    bench.files_changed()


def _add_rule(bench: Bench) -> None:
    study, scenario, action = (
        bench.state.study,
        bench.state.scenario,
        "fix" if request.form.get("action") == "fix" else "ban",
    )
    rule = next(
        (each for each in (subjects(study) if study else ()) if each.subject == request.form.get("subject")), None
    )
    if rule is None:
        raise InputError("Pick an offer or a supplier from the list.")
    others = (each for each in scenario.rules if each.subject != rule.subject)
    bench.set_scenario(replace(scenario, rules=(*others, rule._replace(action=action))))


def _drop_rule(bench: Bench) -> None:
    rules = tuple(rule for at, rule in enumerate(bench.state.scenario.rules) if at != _number())
    bench.set_scenario(replace(bench.state.scenario, rules=rules))


def _set_one(bench: Bench) -> None:
    scenario = bench.state.scenario
    one = scenario.changed({request.form["name"]: request.form["figure"]})
    bench.set_scenario(replace(scenario, settings={**scenario.settings, **one.settings}))


def _pin(bench: Bench) -> None:
    state = bench.state
    if not state.plan or not state.solved or len(state.pins) >= MOST_PINS:
        raise InputError(f"There must be a plan to pin, and fewer than {MOST_PINS} pinned.")
    taken = {"figure", "kind", *(pin.name for pin in state.pins)}
    wanted = _typed("name").get("name", "")[:40] or f"Scenario {len(state.pins) + 1}"
    name = next(each for each in (wanted, *(f"{wanted} ({number})" for number in range(2, 99))) if each not in taken)
    bench.update(pins=(*state.pins, Pin(name, state.solved[0], state.plan)))


def _recall(bench: Bench) -> None:
    for pin in bench.state.pins[max(0, _number()) :][:1]:
        bench.set_scenario(pin.scenario)


ACTIONS: dict[str, Callable[[Bench], None]] = {
    "start": _start,
    "upload": _upload,
    "remove-bid": _remove_bid,
    "heading": _answer_heading,
    "adjust": _adjust,
    "take-back": _take_back,
    "solve": lambda bench: bench.set_scenario(bench.state.scenario.changed(request.form)),
    "set": _set_one,
    "reset": lambda bench: bench.set_scenario(Scenario()),
    "rule": _add_rule,
    "drop-rule": _drop_rule,
    "pin": _pin,
    "unpin": lambda bench: bench.update(pins=tuple(pin for at, pin in enumerate(bench.state.pins) if at != _number())),
    "recall": _recall,
    "report": Bench.write_report,
    "stop": Bench.stop,
}


def _download(bench: Bench, name: str) -> Response:
    state, desk = bench.state, bench.desk
    queries = [notice.query for notice in state.notices if notice.query]
    if name == "front.svg" and state.front and state.solved:
        picture = Response(
            downloads.front_picture(state.front, state.plan, state.solved[1].settings), mimetype="image/svg+xml"
        )
        picture.headers["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'; sandbox"
        return picture
    if name in ("report.html", "report.xlsx") and state.report:
        content = (state.report.html if name == "report.html" else state.report.xlsx).read_bytes()
    elif name == "study" and desk.study and desk.study.is_file():
        content, name = desk.study.read_bytes(), desk.study.name
    elif name == "bid-form.xlsx" and desk.study:
        content = downloads.bid_form(desk, state.study)
    elif name == "questions.xlsx" and queries:
        content = downloads.questions(desk, queries)
    elif name == "record.zip" and desk.study:
        content = downloads.record(desk, state.scenario, state.study)
    else:
        abort(404, "There is no such file yet.")
    return send_file(BytesIO(content), as_attachment=True, download_name=name)
