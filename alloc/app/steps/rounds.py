"""The step that compares the bids that are open with those of the first round."""

from pathlib import Path

import alloc
from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.control import Progress
from alloc.study.problems import InputError


def _run(inputs: Inputs, form: Form, folder: Path, progress: Progress) -> Outcome:
    if not (files := inputs.files):
        raise InputError("Open the study first.")
    given = files.study, inputs.first_round, files.bids
    return Outcome(alloc.compare(*given, encoding=files.encoding, answers=files.answers, progress=progress))


STEP = Step(
    "rounds", lambda inputs: inputs.files and inputs.first_round, lambda _: {}, run=_run, is_about_the_award=True
)
