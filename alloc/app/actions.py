"""What each of the page's forms does. An action runs under the bench's lock, and leaves long work to the bench."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from flask import abort, request

from alloc.app.bench import Bench, Work
from alloc.app.desk import KEYS, NAME_OF_ANSWERS
from alloc.app.scenario import BAN, FIX, Scenario, subjects
from alloc.app.steps import Pin
from alloc.study.problems import InputError

MOST_PINS, LONGEST_PIN_NAME, LONGEST_ANSWER = 6, 40, 2000
ROW_KEYS = ("figure", "kind")
"""A pin's name is a key of the rows that compare pins, so it cannot be one of these."""


def _typed(*names: str) -> dict[str, str]:
    """The fields that are not blank."""
    cells = {name: " ".join(request.form.get(name, "").split())[:LONGEST_ANSWER] for name in names}
    return {name: text for name, text in cells.items() if text}


def mark(item: object) -> str:
    """How a button names the item beside it. Its place will not do: a second click or tab would hit the next one."""
    return hashlib.sha256(ascii(item).encode()).hexdigest()[:16]


def _is_meant(item: object) -> bool:
    return mark(item) == request.form.get("item")


def _start(bench: Bench) -> None:
    if bench.desk.study:
        raise InputError("A study is open already. Choose Start again first.")
    if request.form.get("kind") == "example":
        bench.desk.open_example()
    else:
        bench.desk.open_starter()
    bench.files_changed()


def _upload(bench: Bench) -> None:
    file = request.files["file"]
    name = file.filename or ""
    if NAME_OF_ANSWERS.fullmatch(name):
        bench.desk.upload_answers(name, file.stream)
    elif request.form.get("kind") == "study":
        bench.desk.upload_study(name, file.stream)
    else:
        bench.desk.upload_bid(name, file.stream)
    bench.files_changed()


def _remove_bid(bench: Bench) -> None:
    bench.desk.bids = [bid for bid in bench.desk.bids if not _is_meant(bid)]
    bench.files_changed()


def _answer_heading(bench: Bench) -> None:
    row = _typed("file", "heading", "means", "unit")
    if "heading" not in row or not row.keys() & {"means", "unit"}:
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
    if request.form["sheet"] not in KEYS:
        abort(400)
    bench.desk.take_back(request.form["sheet"], _is_meant)
    bench.files_changed()


def _solve(bench: Bench) -> None:
    bench.set_scenario(bench.state.scenario.changed(request.form))


def _set_one(bench: Bench) -> None:
    scenario = bench.state.scenario
    one = scenario.changed({request.form["name"]: request.form["figure"]})
    bench.set_scenario(replace(scenario, settings={**scenario.settings, **one.settings}))


def _add_rule(bench: Bench) -> None:
    study, scenario = bench.state.study, bench.state.scenario
    known = {rule.subject: rule for rules in subjects(study).values() for rule in rules} if study else {}
    rule = known.get(request.form.get("subject", ""))
    if rule is None:
        raise InputError("Pick an offer or a supplier from the list.")
    rule = rule._replace(action=FIX if request.form.get("action") == FIX else BAN)
    others = (each for each in scenario.rules if each.subject != rule.subject)
    bench.set_scenario(replace(scenario, rules=(*others, rule)))


def _drop_rule(bench: Bench) -> None:
    rules = tuple(rule for rule in bench.state.scenario.rules if not _is_meant(rule))
    bench.set_scenario(replace(bench.state.scenario, rules=rules))


def _pin(bench: Bench) -> None:
    award, pins = bench.state.award, bench.state.pins
    if not award or not award.plan or bench.work_left & {Work.READ, Work.SOLVE}:
        raise InputError("There is no plan to pin yet.")
    if len(pins) >= MOST_PINS:
        raise InputError(f"{MOST_PINS} plans are pinned already. Unpin one first.")
    wanted = _typed("name").get("name", "")[:LONGEST_PIN_NAME] or f"Scenario {len(pins) + 1}"
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    name = next(each for each in names if each not in (*ROW_KEYS, *(pin.name for pin in pins)))
    bench.update(pins=(*pins, Pin(name, award.scenario, award.study, award.plan)))


def _unpin(bench: Bench) -> None:
    bench.update(pins=tuple(pin for pin in bench.state.pins if not _is_meant(pin.name)))


def _recall(bench: Bench) -> None:
    for pin in bench.state.pins:
        if _is_meant(pin.name):
            bench.set_scenario(pin.scenario)


ACTIONS: dict[str, Callable[[Bench], None]] = {
    "start": _start,
    "start-again": Bench.start_again,
    "upload": _upload,
    "remove-bid": _remove_bid,
    "heading": _answer_heading,
    "adjust": _adjust,
    "take-back": _take_back,
    "solve": _solve,
    "set": _set_one,
    "reset": lambda bench: bench.set_scenario(Scenario()),
    "rule": _add_rule,
    "drop-rule": _drop_rule,
    "pin": _pin,
    "unpin": _unpin,
    "recall": _recall,
    "report": Bench.write_report,
    "stop": Bench.stop,
}
