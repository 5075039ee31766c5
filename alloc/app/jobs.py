"""The web app's state, and the background jobs (reading, solving, reporting) that each return changes to it."""

import math
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import alloc
from alloc.api.answers import edit_answers
from alloc.api.notices import Notices
from alloc.api.plans import solve_by_search
from alloc.api.shown_cells import InputCells
from alloc.api.uploads import outline_of
from alloc.app.open_files import Files, OpenFiles
from alloc.app.record import SavedPin, unpack_record
from alloc.app.scenario import Scenario
from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.control import Progress
from alloc.results.decisions import Report
from alloc.results.notices import Notice
from alloc.results.plans import Conflict, Front, InfeasibleError, Plan, Relaxation, SolverError
from alloc.study.problems import InputError
from alloc.study.queries import UnsettledQueriesError
from alloc.study.types import Study

EXACT_FRONT_UP_TO_OFFERS = 150
THINNED = {"tolerance": 0.005, "cost_tolerance": 0.001}
"""The tolerances to which the front is thinned for a study of more than EXACT_FRONT_UP_TO_OFFERS offers."""
MOST_FAULTS = 4
REFUSALS = (InputError, InfeasibleError, SolverError)


class Award(NamedTuple):
    """The result of solving one scenario: a plan, or the reason why there is none.

    With no plan, `refusal` is the message for the user, and `conflict` has any limits that cannot hold together.
    """

    scenario: Scenario
    study: Study
    plan: Plan | None = None
    refusal: str = ""
    conflict: tuple[Conflict, ...] = ()
    remedy: tuple[Relaxation, ...] = ()


class Pin(NamedTuple):
    """A plan that the user has kept for comparison, with the scenario and the study that gave it."""

    name: str
    scenario: Scenario
    study: Study
    plan: Plan
    inputs: bytes | None
    """A copy of the files that gave the plan, as a record. It is None for a pin from an earlier release."""

    @property
    def saved(self) -> SavedPin:
        return SavedPin(self.name, self.scenario, self.plan.lcc, self.plan.delay_hours, self.inputs)


@dataclass(frozen=True)
class State:
    """An immutable snapshot of everything that the local web app has read and worked out.

    Each update replaces the whole snapshot, so a page never mixes old and new results.
    """

    study: Study | None = None
    outline: Study | None = None
    """The study without its bids, while `study` is None because those or the answers have problems."""
    notices: list[Notice] = field(default_factory=list)
    scenario: Scenario = field(default_factory=Scenario)
    award: Award | None = None
    earlier: Plan | None = None
    """The last plan before the current award, against which the page shows what changed."""
    recalled: Pin | None = None
    """The pinned plan that the user has just gone back to, if nothing has been changed since."""
    front: Front | None = None
    report: Report | None = None
    pins: tuple[Pin, ...] = ()
    saved_pins: tuple[SavedPin, ...] = ()
    """The what-if scenarios loaded from record.zip that have not yet been solved again."""
    forms: Mapping[str, Form] = field(default_factory=dict)
    """What was last sent from the form of each optional step, by the step's name."""
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)
    fault: str = ""
    """The message about work that failed, or an empty string if none did."""
    pictures: int = 0
    """A counter that rises with each new result, so that the browser reloads the pictures."""

    @property
    def plan(self) -> Plan | None:
        return self.award.plan if self.award else None

    def with_award(self, award: Award | None) -> "Changes":
        """Return the new values of the state's fields that make `award` the current result of solving, or clear it.

        The plan shown until now is kept as `earlier`, for comparison.
        """
        return {"award": award, "earlier": self.plan or self.earlier, "pictures": self.pictures + 1}


Changes = dict[str, Any]
"""New values for some fields of the State, by the field's name."""
Job = Callable[[State, Progress], Changes]


def read(files: Files, state: State, progress: Progress) -> Changes:
    """Read the study and its bids, and return updates to the web app's state: the study and the messages about it.

    If the input has errors, the study is cleared and the messages report the errors.
    """
    progress("Reading the files", 0, None)
    cells = Notices(InputCells(*files))
    try:
        study = alloc.read_study(files.study, catalogs=files.bids, encoding=files.encoding, answers=files.answers)
    except InputError as error:
        faults = (
            cells.of_unsettled(error.queries)
            if isinstance(error, UnsettledQueriesError)
            else cells.of_problems(error.problems)
        )
        return without_study(state, faults) | {"outline": outline_of(files.study, files.encoding, files.answers)}
    notices = cells.of_queries(study.queries) + cells.of_warnings(study)
    changes: Changes = {"study": study, "notices": notices}
    if not study.offers:
        changes |= state.with_award(None)
    return changes


def without_study(state: State, notices: list[Notice]) -> Changes:
    """Return updates to the web app's state for unreadable input: clear the study and result, and show `notices`."""
    return {"study": None, "outline": None, "notices": notices} | state.with_award(None)


def solve(state: State, progress: Progress) -> Changes:
    """Solve the study as last read, and return updates to the web app's state with the plan or why there is none."""
    if not state.study or not state.study.offers:
        return {}
    scenario, study = state.scenario, state.study
    try:
        return state.with_award(Award(scenario, study, solve_by_search(study, None, progress)))
    except InfeasibleError as error:
        return state.with_award(Award(scenario, study, None, str(error), error.conflict, error.remedy))
    except REFUSALS as error:
        return state.with_award(Award(scenario, study, None, str(error)))


def solve_saved_pins(files: Files, folder: Path, state: State, progress: Progress) -> Changes:
    """Solve again each what-if scenario loaded from record.zip, and return the plans as updates to the app's state.

    Each scenario's files are put in a new folder under `folder`.
    """
    if not state.study:
        return {}
    pins, faults = [], []
    for number, saved in enumerate(state.saved_pins):
        try:
            own = _files_of_pin(saved, files, folder / str(number))
            study = alloc.read_study(own.study, catalogs=own.bids, encoding=own.encoding, answers=own.answers)
            plan = solve_by_search(study, None, progress)
        except REFUSALS:
            faults.append(f'The pinned scenario "{saved.name}" has no plan with these files, and is left out.')
            continue
        pins.append(Pin(saved.name, saved.scenario, study, plan, saved.inputs))
        if not math.isclose(plan.lcc, saved.lcc) or not math.isclose(plan.delay_hours, saved.delay_hours):
            faults.append(f'"{saved.name}" was pinned with other files or answers. It is shown as these give it.')
    return {"pins": (*pins, *state.pins), "saved_pins": (), "fault": " ".join(faults)}


def _files_of_pin(pin: SavedPin, files: Files, folder: Path) -> Files:
    """Return the files that gave a pinned plan, after writing them in a new `folder`.

    A pin that was saved without its files gets the open `files`, with its scenario written in a copy of the answers.
    """
    folder.mkdir(parents=True)
    if pin.inputs:
        (folder / "pin.zip").write_bytes(pin.inputs)
        record = unpack_record(folder / "pin.zip", folder / "files")
        return Files(record.study, record.bids, record.answers if record.answers.exists() else None, record.encoding)
    answers = folder / (files.answers.name if files.answers else "answers.xlsx")
    if files.answers:
        shutil.copyfile(files.answers, answers)
    pin.scenario.save_in(answers)
    return files._replace(answers=answers)


def front(state: State, progress: Progress) -> Changes:
    """Find the Pareto front of cost against delay for the study last solved, as an update to the web app's state.

    If that fails although the study has a plan, the update holds the reason instead.
    """
    if not state.award or not (state.award.plan or state.award.conflict):  # a refused scenario has no front
        return {}
    study = state.award.study
    thinning: Any = THINNED if len(study.offers) > EXACT_FRONT_UP_TO_OFFERS else {}
    try:
        return {"front": alloc.front(study, progress=progress, **thinning)}
    except REFUSALS as error:  # where there is no plan, the award says why
        return {"fault": f"There is no front. {error}"} if state.plan else {}


def report(folder: Path, state: State, progress: Progress) -> Changes:
    """Write the report on the current plan in `folder`, and return it, or why it failed, as an update to the state.

    Writing the report solves the study again, so the report's plan replaces a current plan that was not proved optimal.
    """
    if not state.award or not state.award.plan:
        return {}
    scenario, study, *_ = state.award
    try:
        paper = alloc.write_report(study, folder, workers=None, progress=progress)
    except REFUSALS as error:
        return {"fault": f"The paper was not written. {error}"}
    changes: Changes = {"report": paper}
    if state.award.plan.status != "optimal":
        changes |= state.with_award(Award(scenario, study, paper.plan))
    return changes


def inputs_of(open_files: OpenFiles, state: State) -> Inputs:
    """Return what an optional step sees of the open files and of what has been worked out from them."""
    records, study = dict(open_files.records), state.study or state.outline
    return Inputs(open_files.files, open_files.encoding, records, open_files.first_round, study, state.plan)


def run_step(step: Step, inputs: Inputs, folder: Path, state: State, progress: Progress) -> Changes:
    """Do the slow part of an optional step, and return its outcome, or why it failed, under the key "outcome"."""
    folder.mkdir()
    try:
        if step.is_about_the_award and not state.study:
            raise InputError("The problems under Checks have to be settled first.")
        if not (step.run and step.is_offered(inputs)):
            raise InputError("The files that this needs are no longer open.")
        outcome = step.run(inputs, state.forms[step.name], folder, progress)
    except REFUSALS as error:
        outcome = Outcome(fault=step.in_page_words(str(error)))
    return {"outcome": outcome}


def tried_save(step: Step, inputs: Inputs, form: Form, trial: Path) -> Outcome:
    """Return the answers that a step's form gives; or a fault, if they would give the study a problem that it lacks.

    They are tried on a copy of the workbook of answers, at the path `trial`.
    """
    try:
        outcome = step.save(inputs, form) if step.save else Outcome()
        if not (outcome.answers and inputs.files):
            return outcome
        if inputs.files.answers:
            shutil.copyfile(inputs.files.answers, trial)
        edit_answers(trial, outcome.answers, outcome.replaces)
    except InputError as error:
        return Outcome(fault=str(error))
    after = _problems(inputs.files._replace(answers=trial))
    before = _problems(inputs.files) if after else []
    if new := [message for message in after if message not in before]:
        return Outcome(fault="\n".join(["Nothing was saved.", *new[:MOST_FAULTS]]))
    return outcome


def _problems(files: Files) -> list[str]:
    """Return the distinct messages of the errors in reading these files. Unsettled queries on bids do not count."""
    try:
        alloc.read_study(files.study, catalogs=files.bids, encoding=files.encoding, answers=files.answers)
    except UnsettledQueriesError:
        return []
    except InputError as error:
        return list(dict.fromkeys(each.message for each in error.problems))
    return []
