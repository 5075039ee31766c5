"""The workbench's state, and the one thread that does its long work."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import alloc
from alloc.api.notices import Cells
from alloc.app.desk import Desk
from alloc.app.scenario import Scenario
from alloc.control import Stoppable
from alloc.results.decisions import Report
from alloc.results.notices import Notice
from alloc.results.plans import Conflict, Front, Plan
from alloc.study.queries import UnsettledQueriesError
from alloc.study.types import Study

EXACT_FRONT_UP_TO_OFFERS = 150
THINNED = 0.005, 0.001
"""The tolerances on delay and cost of a larger study's front."""
READ, SOLVE, FRONT, REPORT = STEPS = "read", "solve", "front", "report"
UNEXPECTED = "Something went wrong that should not have. The details are in the window where railalloc was started."


class Pin(NamedTuple):
    name: str
    scenario: Scenario
    plan: Plan


@dataclass(frozen=True)
class State:
    """It is replaced whole, so a page is always drawn from one moment."""

    study: Study | None = None
    notices: list[Notice] = field(default_factory=list)
    scenario: Scenario = field(default_factory=Scenario)
    solved: tuple[Scenario, Study] | None = None
    """What the plan, or the refusal, is for."""
    plan: Plan | None = None
    earlier: Plan | None = None
    refusal: str = ""
    conflict: tuple[Conflict, ...] = ()
    front: Front | None = None
    report: Report | None = None
    pins: tuple[Pin, ...] = ()
    fault: str = ""


class Bench:
    """A change makes some steps due. They run in order, and one that a change has outdated is stopped and dropped."""

    def __init__(self, desk: Desk) -> None:
        self.desk, self.state, self.lock = desk, State(), threading.Condition()
        self.progress: Stoppable | None = None
        self._due: set[str] = set()
        self._running: str | None = None
        self._stamp: object = None
        self._reports, self._is_closed = 0, False
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()
        self.files_changed()

    @property
    def steps_left(self) -> set[str]:
        with self.lock:
            return self._due | ({self._running} if self._running else set())

    def files_changed(self) -> None:
        with self.lock:
            if self.desk.study:
                self._schedule(READ, SOLVE, FRONT, front=None, report=None)

    def notice_saves(self) -> None:
        with self.lock, suppress(OSError):
            if READ not in self.steps_left and self.desk.stamp() != self._stamp:
                self.files_changed()

    def set_scenario(self, scenario: Scenario) -> None:
        with self.lock:
            front = self.state.front if scenario.rules == self.state.scenario.rules else None
            self._schedule(SOLVE, *([] if front else [FRONT]), scenario=scenario, front=front, report=None)

    def write_report(self) -> None:
        with self.lock:
            self._due.add(REPORT)
            self.lock.notify()

    def update(self, **changes: object) -> None:
        with self.lock:
            self.state = replace(self.state, **changes)  # type: ignore[arg-type]

    def stop(self) -> None:
        """The step in hand gives what it has."""
        with self.lock:
            self._due.clear()
            if self.progress:
                self.progress.is_stopped = True

    def close(self) -> None:
        with self.lock:
            self._is_closed = True
            self.stop()
            self.lock.notify()
        self._thread.join(10)

    def _schedule(self, *steps: str, **changes: object) -> None:
        if self.progress and (self._running != READ or READ in steps):
            self.progress.is_stopped, self.progress = True, None
        self._due = (self._due - {REPORT}) | set(steps)
        self.update(fault="", **changes)
        self.lock.notify()

    def _work(self) -> None:
        steps: dict[str, Callable[[State, Stoppable], dict[str, object]]]
        steps = {READ: self._read, SOLVE: self._solve, FRONT: self._front, REPORT: self._report}
        while True:
            with self.lock:
                self._running = self.progress = None
                self.lock.wait_for(lambda: self._due or self._is_closed)
                if self._is_closed:
                    return
                self._running = step = min(self._due, key=STEPS.index)
                self._due.remove(step)
                self.progress = progress = Stoppable()
            try:
                changes = steps[step](self.state, progress)
            except (alloc.InputError, alloc.InfeasibleError, alloc.SolverError) as error:
                changes = {"fault": str(error)} if step == REPORT else {}
            except Exception:  # the page must go on working
                logging.exception("The step %s failed.", step)
                changes = {"fault": UNEXPECTED}
            with self.lock:
                if self.progress is progress:
                    self.update(**changes)

    def _read(self, state: State, progress: Stoppable) -> dict[str, object]:
        progress("Reading the files", 0, None)
        with self.lock, suppress(OSError):
            (path, *bids), answers, self._stamp = self.desk.paths, self.desk.answered, None
            self._stamp = self.desk.stamp()
        cells, study = Cells([path, *bids], self.desk.encoding), None
        try:
            study = alloc.read_study(path, catalogs=bids, encoding=self.desk.encoding, answers=answers)
            notices = cells.of_queries(study.queries) + cells.notices((), study.warnings, study.questions)
        except UnsettledQueriesError as error:
            notices = cells.of_queries(error.queries)
        except alloc.InputError as error:
            notices = cells.notices(error.problems, (), ())
        lost: dict[str, object] = {"plan": None, "earlier": state.plan or state.earlier, "solved": None, "refusal": ""}
        return {"study": study, "notices": notices} | ({} if study and study.offers else lost)

    def _solve(self, state: State, progress: Stoppable) -> dict[str, object]:
        if not state.study or not state.study.offers:
            return {}
        changes: dict[str, object] = {
            "plan": None,
            "earlier": state.plan or state.earlier,
            "refusal": "",
            "conflict": (),
        }
        study = state.study
        try:
            study = state.scenario.applied_to(study)
            changes["plan"] = alloc.solve(study, state.scenario.model, progress=progress)
        except (alloc.InputError, alloc.InfeasibleError, alloc.SolverError) as error:
            changes |= {"refusal": str(error), "conflict": getattr(error, "conflict", ())}
        return changes | {"solved": (state.scenario, study)}

    def _front(self, state: State, progress: Stoppable) -> dict[str, object]:
        if not state.study or not state.study.offers:
            return {}
        study, is_small = state.scenario.applied_to(state.study), len(state.study.offers) <= EXACT_FRONT_UP_TO_OFFERS
        delay, cost = (0.0, 0.0) if is_small else THINNED
        return {"front": alloc.front(study, tolerance=delay, cost_tolerance=cost, progress=progress)}

    def _report(self, state: State, progress: Stoppable) -> dict[str, object]:
        if not state.study:
            return {}
        self._reports += 1
        study, folder = state.scenario.applied_to(state.study), Path(self.desk.folder, f"report {self._reports}")
        return {
            "report": alloc.write_report(study, folder, model=state.scenario.model, workers=None, progress=progress)
        }
