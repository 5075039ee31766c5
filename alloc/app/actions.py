"""The function that each of the page's forms calls.

An action reads the current request, runs while the BackgroundWorker's lock is held, and leaves long work to its thread.
"""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from flask import abort, request

from alloc.app.background_worker import BackgroundWorker, Work
from alloc.app.open_files import ANSWER_KEY_COLUMNS, NAME_OF_ANSWERS
from alloc.app.scenario import BAN, FIX, Scenario, subjects
from alloc.app.steps import Pin
from alloc.study.problems import InputError

MOST_PINS, LONGEST_PIN_NAME, LONGEST_ANSWER = 6, 40, 2000
ROW_KEYS = ("figure", "kind")
"""The names that no pinned plan may take, because the table that compares pins already uses them as keys of its rows.
"""


def _filled_fields(*names: str) -> dict[str, str]:
    """Return the named form fields that are not blank, with their spaces tidied and their length limited."""
    cells = {name: " ".join(request.form.get(name, "").split())[:LONGEST_ANSWER] for name in names}
    return {name: text for name, text in cells.items() if text}


def item_key(item: object) -> str:
    """Return a short hash by which a button names its bid, answer, rule or pin.

    A position in the list will not do: a second click, or a click in another tab, would then hit the next item.
    """
    return hashlib.sha256(ascii(item).encode()).hexdigest()[:16]


def _is_chosen(item: object) -> bool:
    """Return whether `item` is the one that the pressed button names."""
    return item_key(item) == request.form.get("item")


def _start(worker: BackgroundWorker) -> None:
    """Open the example or a starter study, whichever the form asks for."""
    if worker.open_files.study:
        raise InputError("A study is open already. Choose Start again first.")
    if request.form.get("kind") == "example":
        worker.open_files.open_example()
    else:
        worker.open_files.open_starter()
    worker.files_changed()


def _upload(worker: BackgroundWorker) -> None:
    """Take in the uploaded file: as answers if it is named like an answers file, or else as the study or a bid."""
    file = request.files["file"]
    name = file.filename or ""
    if NAME_OF_ANSWERS.fullmatch(name):
        worker.open_files.upload_answers(name, file.stream)
    elif request.form.get("kind") == "study":
        worker.open_files.upload_study(name, file.stream)
    else:
        worker.open_files.upload_bid(name, file.stream)
    worker.files_changed()


def _remove_bid(worker: BackgroundWorker) -> None:
    worker.open_files.bids = [bid for bid in worker.open_files.bids if not _is_chosen(bid)]
    worker.files_changed()


def _answer_heading(worker: BackgroundWorker) -> None:
    """Save the user's answer on what a column heading means, or on its unit."""
    row = _filled_fields("file", "heading", "means", "unit")
    if "heading" not in row or not row.keys() & {"means", "unit"}:
        raise InputError("Pick what the column means, or give its unit.")
    worker.open_files.answer("Headings", row)
    worker.files_changed()


def _adjust(worker: BackgroundWorker) -> None:
    """Save the user's replacement for one figure of an offer, with the reason for it."""
    row = _filled_fields("offer", "column", "value", "reason")
    if not row.keys() >= {"offer", "column", "reason"}:
        raise InputError("Name the offer and the column, and give a reason. The report lists it beside the figure.")
    worker.open_files.answer("Adjustments", row)
    worker.files_changed()


def _take_back(worker: BackgroundWorker) -> None:
    """Remove the saved answer that the pressed button names."""
    if request.form["sheet"] not in ANSWER_KEY_COLUMNS:
        abort(400)
    worker.open_files.take_back(request.form["sheet"], _is_chosen)
    worker.files_changed()


def _solve(worker: BackgroundWorker) -> None:
    """Solve again with the settings and the model that the form gives."""
    worker.set_scenario(worker.state.scenario.changed(request.form))


def _change_one_setting(worker: BackgroundWorker) -> None:
    """Solve again with one setting changed, and the rest of the scenario as it is."""
    scenario = worker.state.scenario
    one = scenario.changed({request.form["name"]: request.form["figure"]})
    worker.set_scenario(replace(scenario, settings={**scenario.settings, **one.settings}))


def _add_rule(worker: BackgroundWorker) -> None:
    """Fix or ban the offer or supplier that the form names, in place of any earlier rule on that subject."""
    study, scenario = worker.state.study, worker.state.scenario
    rules_by_kind = subjects(study) if study else {}
    known = {rule.subject: rule for rules in rules_by_kind.values() for rule in rules}
    rule = known.get(request.form.get("subject", ""))
    if rule is None:
        raise InputError("Pick an offer or a supplier from the list.")
    rule = rule._replace(action=FIX if request.form.get("action") == FIX else BAN)
    others = (each for each in scenario.rules if each.subject != rule.subject)
    worker.set_scenario(replace(scenario, rules=(*others, rule)))


def _drop_rule(worker: BackgroundWorker) -> None:
    rules = tuple(rule for rule in worker.state.scenario.rules if not _is_chosen(rule))
    worker.set_scenario(replace(worker.state.scenario, rules=rules))


def _pin(worker: BackgroundWorker) -> None:
    """Keep the current plan and its scenario for comparison, under a name that no other pin has."""
    award, pins = worker.state.award, worker.state.pins
    if not award or not award.plan or worker.work_left & {Work.READ, Work.SOLVE}:
        raise InputError("There is no plan to pin yet.")
    if len(pins) >= MOST_PINS:
        raise InputError(f"{MOST_PINS} plans are pinned already. Unpin one first.")
    wanted = _filled_fields("name").get("name", "")[:LONGEST_PIN_NAME] or f"Scenario {len(pins) + 1}"
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    name = next(each for each in names if each not in (*ROW_KEYS, *(pin.name for pin in pins)))
    worker.update(pins=(*pins, Pin(name, award.scenario, award.study, award.plan)))


def _unpin(worker: BackgroundWorker) -> None:
    worker.update(pins=tuple(pin for pin in worker.state.pins if not _is_chosen(pin.name)))


def _recall(worker: BackgroundWorker) -> None:
    """Go back to the scenario of the pin that the pressed button names."""
    for pin in worker.state.pins:
        if _is_chosen(pin.name):
            worker.set_scenario(pin.scenario)


ACTIONS: dict[str, Callable[[BackgroundWorker], None]] = {
    "start": _start,
    "start-again": BackgroundWorker.start_again,
    "upload": _upload,
    "remove-bid": _remove_bid,
    "heading": _answer_heading,
    "adjust": _adjust,
    "take-back": _take_back,
    "solve": _solve,
    "set": _change_one_setting,
    "reset": lambda worker: worker.set_scenario(Scenario()),
    "rule": _add_rule,
    "drop-rule": _drop_rule,
    "pin": _pin,
    "unpin": _unpin,
    "recall": _recall,
    "report": BackgroundWorker.write_report,
    "stop": BackgroundWorker.stop,
}
"""The function for each address /do/NAME, by its name."""
