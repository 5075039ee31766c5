"""The step that writes each bidder a letter on its outcome."""

import shutil
from pathlib import Path

import alloc
from alloc.app.steps.step import Form, Inputs, Outcome, Step
from alloc.control import Progress


def _run(inputs: Inputs, form: Form, folder: Path, progress: Progress) -> Outcome:
    found = alloc.debrief(inputs.open_study, folder / "letters", progress=progress)
    archive = shutil.make_archive(str(folder / "letters"), "zip", folder / "letters")
    return Outcome(found, files={"letters.zip": Path(archive)})


def _is_offered(inputs: Inputs) -> object:
    return inputs.plan and inputs.study and any(offer.supplier for offer in inputs.study.offers)


STEP = Step("letters", _is_offered, lambda _: {}, run=_run, is_about_the_award=True)
