"""The web app's single background thread, which does slow work such as solving, so the page never waits."""

import logging
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import Any

from alloc.api.answers import read_answers
from alloc.app import jobs
from alloc.app.jobs import Changes, Job, State
from alloc.app.open_files import OpenFiles
from alloc.app.record import unpack_record
from alloc.app.scenario import Scenario
from alloc.app.steps.listing import STEPS
from alloc.app.steps.step import Form, Outcome, Step
from alloc.app.uploads import Uploads
from alloc.control import Stoppable
from alloc.results.notices import PROBLEM, Notice
from alloc.study.problems import InputError

UNEXPECTED = "Something went wrong that should not have. The details are in the window where railalloc was started."
SECONDS_TO_CLOSE = 10


class Work(IntEnum):
    """The web app's background jobs, in the order in which they run.

    They read the files, find the best plan, do an optional STEP, solve the saved what-if scenarios (PINS), find the
    cost-delay Pareto front, and write the report.
    """

    READ, SOLVE, STEP, PINS, FRONT, REPORT = range(6)


class BackgroundWorker:
    """Holds the web app's state and open files, and does slow work, such as solving, in a background thread.

    A change to the files or to the user's corrections queues some work. Running work that the change makes out of date
    is stopped, and its result is dropped. Hold `lock` to change `open_files`, or to see `open_files` and `state` at one
    moment.
    """

    def __init__(self, open_files: OpenFiles) -> None:
        self.open_files, self.state, self.lock = open_files, State(), threading.Condition()
        self.uploads = Uploads(open_files)
        self.revision = 0
        """A counter that rises whenever the page would look different, other than in its progress bar."""
        self.progress: Stoppable | None = None
        """The progress of the running work, or None if no work is running or its result is no longer wanted."""
        self.steps_due: list[Step] = []
        """The optional steps that are running or queued, in order."""
        self._due: set[Work] = set()
        self._running: Work | None = None
        self._stamp = open_files.stamp()
        self._is_closed = False
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()
        self.files_changed()

    @property
    def work_left(self) -> set[Work]:
        """Return the work that is queued or running."""
        with self.lock:
            return self._due if self._running is None else self._due | {self._running}

    def files_changed(self, keeps_front: bool = False) -> None:
        """Queue the work that follows a change of input: reading the files, solving, and finding the Pareto front.

        With `keeps_front`, the existing front of cost against delay is kept.
        """
        with self.lock:
            self._stamp = self.open_files.stamp()
            with suppress(InputError):  # the reading reports this
                self.open_files.answers = read_answers(self.open_files.answers_file)
            scenario = Scenario.of(self.open_files.answers)
            if not self.open_files.study:
                self.update()
            elif keeps_front:
                self._schedule({Work.READ, Work.SOLVE}, scenario=scenario)
            else:
                self._schedule({Work.READ, Work.SOLVE, Work.FRONT}, scenario=scenario, front=None)

    def check_for_saved_files(self) -> None:
        """Have the files read again if any has been saved, added or removed since the last check."""
        with self.lock:
            if self.open_files.stamp() != self._stamp:
                self.files_changed()

    def set_scenario(self, scenario: Scenario) -> None:
        """Save the what-if settings and rules in the workbook of the user's corrections, and queue a new solve.

        The Pareto front of cost against delay depends only on the rules that require or forbid offers and suppliers, so
        a finished front is kept if those rules are unchanged.
        """
        with self.lock:
            self.check_for_saved_files()
            front, has_same_rules = self.state.front, scenario.rules == self.state.scenario.rules
            scenario.save_in(self.open_files.answers_file)
            self.files_changed(keeps_front=front is not None and not front.stopped and has_same_rules)

    def open_record(self, path: Path, further_bids: Sequence[Path] = ()) -> None:
        """Resume the work saved in the record.zip at `path`, with any `further_bids`, in place of whatever is open.

        Raise InputError, and change nothing, if the zip file is damaged or too large.
        """
        with self.lock:
            files, record = self.open_files, unpack_record(path, self.open_files.new_path("record"))
            self.start_again()
            files.study, files.bids, files.answers_file = record.study, [*record.bids, *further_bids], record.answers
            files.encoding = record.encoding or files.encoding
            files.records, files.first_round = record.records, record.first_round
            self.update(saved_pins=record.pins, forms=record.forms)
            self.files_changed()

    def write_report(self) -> None:
        """Queue the writing of the report."""
        with self.lock:
            self._due.add(Work.REPORT)
            self.update(fault="")

    def take_step(self, step: Step, form: Form) -> None:
        """Save what a step's form says, and queue its slow part unless the form has a fault."""
        with self.lock:
            inputs = jobs.inputs_of(self.open_files, self.state)
            if step in self.steps_due or not step.is_offered(inputs):
                return
            saved = jobs.tried_save(step, inputs, form, self.open_files.new_path(self.open_files.answers_file.name))
            self._apply(step, saved)
            if step.run and not saved.fault:
                self.steps_due.append(step)
                self._due.add(Work.STEP)
            self.update(forms={**self.state.forms, step.name: form})

    def forget_outcome(self, step: Step) -> None:
        with self.lock:
            self.update(outcomes={name: each for name, each in self.state.outcomes.items() if name != step.name})

    def start_again(self) -> None:
        """Abandon all work, forget the open files, and go back to an empty state."""
        with self.lock:
            self._abandon_running_work()
            self.open_files.clear()
            self.uploads = Uploads(self.open_files)
            self._due, self.steps_due, self.state = set(), [], State()
            self.update()

    def update(self, **changes: Any) -> None:
        """Set the named fields of the state, mark the page as changed, and wake the thread."""
        with self.lock:
            self.state = replace(self.state, **changes)
            self.revision += 1
            self.lock.notify()

    def stop(self) -> None:
        """Ask the running work to return what it has, and cancel all queued work but the reading of files.

        If a solve is cancelled, the award that it would have replaced is out of date and is removed.
        """
        with self.lock:
            is_outdated = Work.SOLVE in self._due
            self._due &= {Work.READ}
            del self.steps_due[self._running == Work.STEP :]
            if self.progress:
                self.progress.is_stopped = True
            changes = self.state.with_award(None) if is_outdated else {}
            self.update(**changes)

    def close(self) -> None:
        """Stop the work, and wait up to SECONDS_TO_CLOSE for the thread to end."""
        with self.lock:
            self._is_closed = True
            self.stop()
        self._thread.join(SECONDS_TO_CLOSE)

    def _schedule(self, work: set[Work], **changes: Any) -> None:
        """Queue the background jobs in `work`, abandon the running job, and set the state's fields named in `changes`.

        The report and the steps that are about the award are dropped, as they are out of date. Other steps go on.
        """
        running_step = self.steps_due[0] if self._running == Work.STEP and self.steps_due else None
        if not running_step or running_step.is_about_the_award:
            self._abandon_running_work()
        self.steps_due = [each for each in self.steps_due if not each.is_about_the_award]
        changes["outcomes"] = {name: x for name, x in self.state.outcomes.items() if not STEPS[name].is_about_the_award}
        self._due = self._due | {Work.STEP} if self.steps_due else self._due - {Work.STEP}
        self._due = (self._due - {Work.REPORT}) | work | ({Work.PINS} if self.state.saved_pins else set())
        self.update(fault="", report=None, recalled=None, **changes)

    def _apply(self, step: Step, outcome: Outcome) -> None:
        """Keep a step's outcome, after putting in force any answers or new study that it has."""
        if outcome.new_study:
            self.open_files.replace_study(outcome.new_study)
        if outcome.answers:
            self.open_files.edit(outcome.answers, outcome.replaces)
        if outcome.answers or outcome.new_study:
            self.files_changed()
        self.update(outcomes={**self.state.outcomes, step.name: outcome}, pictures=self.state.pictures + 1)

    def _finish_step(self, changes: Changes) -> None:
        """Take the first step off the queue, and keep its outcome, or the fault that its `changes` report."""
        step, outcome = self.steps_due.pop(0), changes.get("outcome") or Outcome(fault=changes.get("fault", UNEXPECTED))
        self._due = self._due | {Work.STEP} if self.steps_due else self._due - {Work.STEP}
        try:
            self._apply(step, outcome)
        except InputError as error:  # the answers cannot be saved, as when Excel has them open
            self._apply(step, Outcome(fault=str(error)))

    def _abandon_running_work(self) -> None:
        """Ask the running work to stop, and see that its result is dropped."""
        if self.progress:
            self.progress.is_stopped = True
        self.progress = None

    def _work(self) -> None:
        """Do the queued work in order until the worker is closed. This is the thread's main loop."""
        while True:
            with self.lock:
                self.lock.wait_for(lambda: self._due or self._is_closed)
                if self._is_closed:
                    return
                self._running = work = min(self._due)
                self._due.remove(work)
                self.progress = progress = Stoppable()
            changes = self._changes_from(work, progress)
            with self.lock:
                is_current = self.progress is progress
                self._running = self.progress = None
                if is_current and work == Work.STEP:
                    self._finish_step(changes)
                elif is_current:
                    self.update(**changes)
                else:
                    self.update()

    def _changes_from(self, work: Work, progress: Stoppable) -> Changes:
        """Do one piece of work and return its changes to the state. A failure becomes a message for the page."""
        try:
            with self.lock:
                job, state = self._job(work), self.state
            return job(state, progress)
        except InputError as error:  # the file of answers cannot be read
            return jobs.without_study(self.state, [Notice(PROBLEM, "", str(error))])
        except Exception:  # the page must go on working, and must not show an outdated award
            logging.exception("The job %s failed.", work.name.lower())
            outdated = {Work.READ: jobs.without_study(self.state, []), Work.SOLVE: self.state.with_award(None)}
            return {"fault": UNEXPECTED} | outdated.get(work, {})

    def _job(self, work: Work) -> Job:
        """Return the function that does `work`, with the files that it needs filled in."""
        open_files, files = self.open_files, self.open_files.files
        if work == Work.READ and files:
            read_answers(open_files.answers_file)  # raises InputError if that file is no workbook of answers
            return partial(jobs.read, files)
        if work == Work.PINS and files:
            return partial(jobs.solve_saved_pins, files, open_files.new_path("pins"))
        if work == Work.STEP and self.steps_due:
            inputs = jobs.inputs_of(open_files, self.state)
            return partial(jobs.run_step, self.steps_due[0], inputs, open_files.new_path("step"))
        if work == Work.REPORT:
            return partial(jobs.report, open_files.new_path("report"))
        return jobs.front if work == Work.FRONT else jobs.solve
