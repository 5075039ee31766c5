"""Renders the HTML of each region of the web app's page, reusing the report's tables and wording."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, Template
from markupsafe import Markup

from alloc.api.figures import FIGURES, UNITS, offer_name
from alloc.api.uploads import BID, RECORDS, STUDY
from alloc.app import comparisons, scenario
from alloc.app.actions import item_key
from alloc.app.background_worker import BackgroundWorker, Work
from alloc.app.file_names import suggested_supplier
from alloc.app.jobs import State, inputs_of
from alloc.app.open_files import OpenFiles
from alloc.app.record import command_line
from alloc.app.steps.listing import STEPS
from alloc.app.steps.step import Outcome, Step, without_commands
from alloc.report import alerts, board, narrative, programme
from alloc.report.beliefs import beliefs_table
from alloc.report.page.templating import environment
from alloc.report.queries import query_in_words
from alloc.report.tables import assumptions, contract, lives, places, plans, tender
from alloc.results.notices import KINDS, Notice
from alloc.study.problems import InputError
from alloc.study.settings import Settings
from alloc.study.types import Query

REGIONS = ("files", "checks", "controls", "award", "front", "scenarios", "papers")
"""The regions of every study's page. Each is the id of an element in app.html, and the name of a template."""


@cache
def _environment() -> Environment:
    found = environment("alloc.app")
    found.globals |= {"alerts": alerts, "board": board, "plans": plans, "tender": tender, "assumptions": assumptions}
    found.globals["beliefs_table"] = beliefs_table
    found.filters |= {"item_key": item_key, "without_commands": without_commands}
    found.globals["query_in_words"] = query_in_words
    found.globals |= {"comparisons": comparisons, "scenario": scenario, "FIGURES": FIGURES, "item_key": item_key}
    found.globals |= {"UNITS": UNITS, "offer_name": offer_name, "STUDY": STUDY, "KINDS": (BID, *RECORDS)}
    found.globals |= {
        "contract": contract,
        "lives": lives,
        "places": places,
        "narrative": narrative,
        "programme": programme,
    }
    return found


def template(name: str) -> Template:
    return _environment().get_template(name)


def page_update(worker: BackgroundWorker, token: str, seen: int | None) -> dict[str, Any]:
    """Return what the page's script shows: the progress of the work, and the HTML of each region.

    If `seen`, the revision that the page has, is the latest, no region is drawn.
    """
    with worker.lock:
        work, progress, state = worker.work_left, worker.progress, worker.state
        task, done, total = progress.latest if progress else ("Waiting", 0, None)
        status = {
            "busy": bool(work),
            "task": "Stopping" if progress and progress.is_stopped else task,
            "share": done / total if total else None,
            "revision": worker.revision,
            "uploads": worker.uploads.in_use,
        }
        if seen == worker.revision:
            return status | {"regions": {}}
        study = state.award.study if state.award else state.study or state.outline
        context = {
            "state": state,
            "open_files": worker.open_files,
            "settings": study.settings if study else Settings(),
            "is_stale": bool(work & {Work.READ, Work.SOLVE}),
            "is_writing": Work.REPORT in work,
            "notices": _by_urgency(state),
            "command": command_line(worker.open_files),
            "bids": _bids(worker.open_files, state),
            "clashes": worker.uploads.clashes,
            "unknown": worker.uploads.unknown,
            "picture": f"token={token}&result={state.pictures}",
            "own_offers": worker.open_files.count_own_offers(state.study) if state.study else 0,
        }
        regions = {name: template(f"{name}.html").render(context).strip() for name in REGIONS}
        return status | {
            "regions": regions | {name: _step_region(worker, step, context) for name, step in STEPS.items()}
        }


def _step_region(worker: BackgroundWorker, step: Step, context: dict[str, Any]) -> str:
    """Return the HTML of an optional step, or "" if what is open cannot use it."""
    state, inputs = worker.state, inputs_of(worker.open_files, worker.state)
    if not step.is_offered(inputs):
        return ""
    try:
        defaults = step.defaults(inputs)
    except InputError as error:  # a file was said to be of a kind that it cannot be read as
        return str(Markup('<p class="warning">{}</p>').format(error))
    outcome = state.outcomes.get(step.name, Outcome())
    is_read_back = step.save and not outcome.fault  # what such a step has saved comes back among its defaults
    sent = {} if is_read_back else state.forms.get(step.name, {})
    own = {"step": step, "inputs": inputs, "form": {**defaults, **sent}, "is_running": step in worker.steps_due}
    return template(f"steps/{step.name}.html").render(context | own, outcome=outcome, result=outcome.result).strip()


class ShownBid(NamedTuple):
    """A bid file as the web page lists it.

    `supplier` is the supplier that the file's name stands for, or None if the file's rows name their own suppliers.
    `suggested` is the name proposed to the user, such as "Brandt" for bid_Brandt.xlsx.
    """

    file: Path
    supplier: str | None
    suggested: str


def _bids(open_files: OpenFiles, state: State) -> list[ShownBid]:
    renamed = {row.cells.get("written"): row.cells.get("means") for row in open_files.answers if row.table == "Names"}
    suppliers = {offer.supplier for offer in state.study.offers} if state.study else None
    found = []
    for file in open_files.bid_files:
        supplier = renamed.get(file.stem) or file.stem
        suggested = supplier if file.stem in renamed else suggested_supplier(file)
        found.append(ShownBid(file, supplier if suppliers is None or supplier in suppliers else None, suggested))
    return found


def _by_urgency(state: State) -> list[Notice]:
    """Return the web page's messages about the input, sorted by kind in the order of `KINDS`.

    Within a kind, messages about a doubtful bid value whose correction would change the best plan come first. Only the
    solved plan's `queries` record whether it would, so they replace the matching queries in the messages.
    """
    plan_queries = state.plan.queries if state.plan else ()
    weighed = {_unweighed(query): query for query in plan_queries}
    notices = [
        replace(each, queries=tuple(weighed.get(query, query) for query in each.queries)) for each in state.notices
    ]

    def urgency(notice: Notice) -> tuple[int, bool]:
        decides = any(query.is_decisive for query in notice.queries)
        return KINDS.index(notice.kind), not decides

    return sorted(notices, key=urgency)


def _unweighed(query: Query) -> Query:
    """Return a doubt about a bid as it was before solving, without the findings on whether it changes who wins."""
    return replace(query, changes_award=None, changes_award_together=None)
