"""The function that each of the page's forms calls.

An action reads the current request, runs while the BackgroundWorker's lock is held, and leaves long work to its thread.
"""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count

from flask import abort, request

from alloc.api.answers import rename_supplier
from alloc.api.arguments import read_figure
from alloc.api.figures import CONFIRMED, check_figure, exactly
from alloc.api.shown_cells import InputCells
from alloc.api.uploads import BID, RECORDS
from alloc.app.background_worker import BackgroundWorker, Work
from alloc.app.comparisons import has_same_input
from alloc.app.jobs import Pin
from alloc.app.record import inputs_as_record, is_record
from alloc.app.scenario import BAN, FIX, Scenario, possible_bans
from alloc.app.steps.listing import STEPS
from alloc.app.steps.step import typed_figure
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
    """Return a short hash by which a button on the page identifies the bid, correction, rule or saved plan it acts on.

    A position in the list will not do: a second click, or a click in another tab, would then hit the next item.
    """
    return hashlib.sha256(ascii(item).encode()).hexdigest()[:16]


def _is_chosen(item: object) -> bool:
    """Return whether the pressed button refers to `item`: that is, whether the submitted form holds its hash."""
    return item_key(item) in request.form.get("item", "").split()


def _start(worker: BackgroundWorker) -> None:
    """Open the bundled example study or the template that `railalloc init` writes, as the web form asks.

    Raise InputError if a study is already open.
    """
    if worker.open_files.study:
        raise InputError("A study is open already. Choose Start again first.")
    if request.form.get("kind") == "example":
        worker.open_files.open_example()
    else:
        worker.open_files.open_starter()
    worker.files_changed()


def _upload(worker: BackgroundWorker) -> str | None:
    """Handle any uploaded file, which may be a zip of saved work or a newer copy of an earlier upload.

    Return the id given to a new upload, or None for a zip of saved work or a newer copy.
    """
    file, saved = request.files["file"], request.form.get("saved")
    path, upload = worker.uploads.store(file.filename or "", file.stream), None
    if saved:
        worker.uploads.take_saved(path, saved)
    elif not is_record(path):
        upload = worker.uploads.take(path, is_meant_as_bid=request.form.get("kind") == "bid")
    elif worker.open_files.study:
        raise InputError(f"{path.name} is a record of other work. Choose Start again, and then drop it in.")
    else:
        worker.open_record(path)
    worker.files_changed()
    return upload


def _decide_clash(worker: BackgroundWorker) -> None:
    """Settle an upload that may be a new version of an open file: keep the new, the old or both, as the user chose."""
    uploads, choice = worker.uploads, request.form.get("choice")
    for clash in list(filter(_is_chosen, uploads.clashes)):
        if choice == "replace":
            uploads.replace(clash)
        elif choice == "both" and clash.kind == BID:
            uploads.keep_both(clash, _filled_fields("supplier").get("supplier", ""))
        else:
            uploads.discard(clash)
    worker.files_changed()


def _say_kind(worker: BackgroundWorker) -> None:
    """Use a file that was not recognised as the user says, or leave it out; or ask again what an open record is."""
    uploads, records, kind = worker.uploads, worker.open_files.records, request.form.get("kind", "")
    for path in list(filter(_is_chosen, (*uploads.unknown, *records.values()))):
        uploads.unknown = [each for each in uploads.unknown if each != path]
        for old in [each for each in records if records[each] == path]:
            del records[old]
        if kind in (BID, *RECORDS):
            uploads.take_as(path, kind)
        elif kind == "ask":
            uploads.unknown.append(path)
    worker.files_changed()


def _keep_first_round(worker: BackgroundWorker) -> None:
    worker.open_files.keep_first_round()
    worker.forget_outcome(STEPS["rounds"])


def _take_step(worker: BackgroundWorker) -> None:
    """Send a form to the optional step that it names."""
    step = STEPS.get(request.form.get("step", "")) or abort(404)
    worker.take_step(step, {name: text.strip()[:LONGEST_ANSWER] for name, text in request.form.items()})


def _remove_bid(worker: BackgroundWorker) -> None:
    for bid in filter(_is_chosen, worker.open_files.bid_files):
        worker.open_files.replace_bid(bid)
        worker.uploads.clashes = [each for each in worker.uploads.clashes if each.new != bid]
    worker.files_changed()


def _save(worker: BackgroundWorker, table: str, row: dict[str, str]) -> None:
    worker.open_files.edit({table: [row]})
    worker.files_changed()


def _answer_heading(worker: BackgroundWorker) -> None:
    """Save the user's answer on what a column heading means, or on its unit."""
    row = _filled_fields("file", "heading", "means", "unit")
    if "heading" not in row or not row.keys() & {"means", "unit"}:
        raise InputError("Pick what the column means, or give its unit.")
    _save(worker, "Headings", row)


def _answer_name(worker: BackgroundWorker) -> None:
    """Save the user's statement of which component is meant by an unrecognised name in a bid."""
    row = _filled_fields("written", "means", "file")
    if not row.keys() >= {"written", "means"}:
        raise InputError("Say what the name stands for.")
    _save(worker, "Names", row)


def _rename_supplier(worker: BackgroundWorker) -> None:
    """Save the supplier name that the user typed for a bid whose supplier was until now named after its file."""
    row = _filled_fields("written", "means")
    if len(row) < 2:
        raise InputError("Give the supplier's name.")
    rename_supplier(worker.open_files.answers_file, row["written"], row["means"])
    worker.files_changed()


def _answer_cell(worker: BackgroundWorker) -> None:
    """Save a value that the user typed to override a setting of the study, or the km that a component runs a year."""
    typed = _filled_fields("table", "subject", "column", "value")
    if len(typed) < 4:
        raise InputError("Give a figure.")
    if typed["table"] == "Structure" and typed["column"] == "km_per_unit_year":
        check_figure(typed["value"], "Structure", typed["column"])
        _save(worker, "Structure", {"element": typed["subject"], typed["column"]: typed["value"]})
    else:
        check_figure(typed["value"], "Settings", typed["subject"])
        _save(worker, "Settings", {"setting": typed["subject"], "value": typed["value"]})


def _enter_term(worker: BackgroundWorker) -> None:
    """Save a supplier's commercial term that the user typed in the web form.

    The term is either a percentage discount for winning all the named tender lots, or a one-off cost for a single lot.
    """
    typed = _filled_fields("supplier", "lots", "value")
    if len(typed) < 3:
        raise InputError("Name the lots, and give the figure.")
    supplier, lots, value = typed.values()
    if request.form.get("term") == "lot_discount":
        typed_figure(value.rstrip("% ") + "%", "share", "The percentage")
        row = {"rule": "lot_discount", "subject": supplier, "other": lots, "value": value.rstrip("% ") + "%"}
        _save(worker, "Constraints", row)
    elif ";" in lots:
        raise InputError("A one-off cost is for one lot. Name that lot alone.")
    else:
        check_figure(value, "Catalog", "capital_cost")
        _save(worker, "Lot bids", {"lot": lots, "supplier": supplier, "one_off_cost": value})


def _adjust(worker: BackgroundWorker) -> None:
    """Save the user's correction to a figure in one offer, or in all a supplier's offers, with the reason for it.

    The bid's present value is saved too. If no figure is typed, the bid's value is confirmed where the form's
    `if_empty` field asks for that, and is otherwise made blank.
    """
    row, files = _figure_in_question() | _filled_fields("value", "reason"), worker.open_files.files
    if not files or not row.keys() >= {"column", "reason"}:
        raise InputError("Name the offer and the column, and give a reason. The report lists it beside the figure.")
    if "replaces" not in row:
        row["replaces"] = InputCells(*files).what_is_bid(row.get("offer", ""), row["column"])
    row["replaces"] = exactly(row["replaces"])
    if divisor := _filled_fields("divisor").get("divisor"):
        row["factor"] = f"{1 / _above_zero(divisor):.15g}"
    elif "value" not in row and request.form.get("if_empty") == CONFIRMED:
        row["value"] = CONFIRMED
    elif row.get("value", CONFIRMED).casefold() != CONFIRMED:
        check_figure(row["value"], "Catalog", row["column"])
    _save(worker, "Adjustments", row)


def _figure_in_question() -> dict[str, str]:
    """Return the submitted form's fields that identify the bid figure to correct.

    They are the offer and the column, and perhaps the supplier and the value that the correction `replaces`.
    """
    if "figure" not in request.form:
        return _filled_fields("offer", "column")
    try:
        cells = zip(("offer", "supplier", "column", "replaces"), json.loads(request.form["figure"]), strict=True)
        return {name: str(text) for name, text in cells if text}
    except (ValueError, TypeError):
        abort(400)


def _above_zero(text: str) -> float:
    with suppress(ValueError):
        if (figure := read_figure(text, "number")) > 0:
            return figure
    raise InputError(f'"{text}" is not a number above 0. Enter 2 for the price of a pair, or 1.2 for 20% tax.')


def _take_back(worker: BackgroundWorker) -> None:
    """Delete the saved corrections that the user has chosen to undo, and have the study read and solved again."""
    worker.open_files.edit({}, _is_chosen)
    worker.files_changed()


def _solve(worker: BackgroundWorker) -> None:
    """Solve again with the settings and the model that the form gives."""
    worker.set_scenario(worker.state.scenario.changed(request.form))


def _add_rule(worker: BackgroundWorker) -> None:
    """Require or forbid the offer or supplier that the form names, replacing any earlier such rule, and solve again."""
    bans = possible_bans(worker.state.study) if worker.state.study else {}
    rule = next((rule for rules in bans.values() for rule in rules if rule.target == request.form.get("subject")), None)
    if rule is None:
        raise InputError("Pick an offer or a supplier from the list.")
    if request.form.get("action") == FIX:
        rule = rule._replace(rule=rule.rule.replace(BAN, FIX))
    worker.set_scenario(worker.state.scenario.with_rule(rule))


def _drop_rule(worker: BackgroundWorker) -> None:
    rules = tuple(rule for rule in worker.state.scenario.rules if not _is_chosen(rule))
    worker.set_scenario(replace(worker.state.scenario, rules=rules))


def _pin(worker: BackgroundWorker) -> None:
    """Keep the current plan and its what-if settings under a unique name, for comparison with later plans.

    A plan that is pinned already is pinned again only if the user has typed a name.
    """
    award, pins = worker.state.award, worker.state.pins
    if not award or not award.plan or worker.work_left & {Work.READ, Work.SOLVE}:
        raise InputError("There is no plan to pin yet.")
    is_pinned = any(pin.scenario == award.scenario and has_same_input(pin.study, award.study) for pin in pins)
    if is_pinned and not _filled_fields("name"):
        return
    if len(pins) + len(worker.state.saved_pins) >= MOST_PINS:
        raise InputError(f"{MOST_PINS} plans are pinned already. Unpin one first.")
    wanted = _filled_fields("name").get("name", "")[:LONGEST_PIN_NAME] or f"Scenario {len(pins) + 1}"
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    name = next(each for each in names if each not in (*ROW_KEYS, *(pin.name for pin in pins)))
    worker.update(pins=(*pins, Pin(name, award.scenario, award.study, award.plan, inputs_as_record(worker.open_files))))


def _unpin(worker: BackgroundWorker) -> None:
    worker.update(pins=tuple(pin for pin in worker.state.pins if not _is_chosen(pin.name)))


def _recall(worker: BackgroundWorker) -> None:
    """Restore the what-if settings of the saved plan whose button the user pressed, and solve again."""
    for pin in worker.state.pins:
        if _is_chosen(pin.name):
            worker.set_scenario(pin.scenario)
            worker.update(recalled=pin)


ACTIONS: dict[str, Callable[[BackgroundWorker], str | None]] = {
    "start": _start,
    "start-again": BackgroundWorker.start_again,
    "upload": _upload,
    "clash": _decide_clash,
    "kind": _say_kind,
    "first-round": _keep_first_round,
    "step": _take_step,
    "name": _answer_name,
    "rename": _rename_supplier,
    "term": _enter_term,
    "cell": _answer_cell,
    "remove-bid": _remove_bid,
    "heading": _answer_heading,
    "adjust": _adjust,
    "take-back": _take_back,
    "solve": _solve,
    "set": lambda worker: worker.set_scenario(
        worker.state.scenario.changed({request.form["name"]: request.form["figure"]})
    ),
    "reset": lambda worker: worker.set_scenario(Scenario()),
    "rule": _add_rule,
    "drop-rule": _drop_rule,
    "pin": _pin,
    "unpin": _unpin,
    "recall": _recall,
    "report": BackgroundWorker.write_report,
    "stop": BackgroundWorker.stop,
}
"""The function for each address /do/NAME, by its name. Only an upload returns anything, which is its id."""
