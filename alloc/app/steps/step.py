"""What a step of the job is given, and what it gives back. Each step is one module here, and one template."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from alloc.api.answers import NUMBER, AnswerRow, NewRows
from alloc.api.arguments import read_figure
from alloc.app.open_files import Files
from alloc.control import Progress
from alloc.results.plans import Plan
from alloc.study.problems import InputError
from alloc.study.types import Study

ON_THE_PAGE = {
    "`railalloc network` on this study writes": "Under Evidence, simulating the network gives",
    "`railalloc check` lists these queries": "They are listed under Checks on the bids",
    "or by `railalloc fit`": "or from work orders",
}
"""The page's words for advice that names a command."""
Form = Mapping[str, str]
"""The text of each field of a step's form, by the field's name."""


class Inputs(NamedTuple):
    """What is open in the workbench, as a step sees it."""

    files: Files | None
    encoding: str | None
    records: Mapping[str, Path]
    """The agency's own records, by their kind."""
    first_round: list[Path]
    study: Study | None
    """The study with its bids; or without them, while they have problems; or None."""
    plan: Plan | None

    @property
    def open_study(self) -> Study:
        """The study. Raises InputError if none can be read."""
        if self.study is None:
            raise InputError("This needs a study that can be read. Settle its problems first.")
        return self.study


@dataclass(frozen=True)
class Outcome:
    """What a step has done: a `result` for its template, or else the `fault` that stopped it."""

    result: Any = None
    answers: NewRows = field(default_factory=dict)
    """The rows to add to the buyer's answers."""
    replaces: Callable[[AnswerRow], bool] = lambda _: False
    """The test of which earlier answers to remove."""
    files: Mapping[str, Path] = field(default_factory=dict)
    """The pictures and downloads that the step has written, by the names that the page asks for."""
    new_study: Path | None = None
    fault: str = ""


@dataclass(frozen=True)
class Step:
    """One step of the job. Its `name` is that of its region of the page, and of its template in templates/steps/."""

    name: str
    is_offered: Callable[[Inputs], object]
    """Whether what is open can use the step."""
    defaults: Callable[[Inputs], dict[str, Any]]
    """The text that each field starts with, and anything else that the template needs."""
    save: Callable[[Inputs, Form], Outcome] | None = None
    """The quick part, which turns the form into answers at once."""
    run: Callable[[Inputs, Form, Path, Progress], Outcome] | None = None
    """The slow part, which runs in the background once any answers are read. It may write in the given folder."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The label of each field, by its name, which is that of the command line's flag where there is one."""
    is_about_the_award: bool = False
    """Whether the outcome is out of date as soon as any input changes."""

    def figure(self, form: Form, name: str, kind: str = "number") -> float | None:
        """Return the number in a field, or None if it is blank. Raise InputError if it holds other text."""
        return typed_figure(form.get(name, ""), kind, self.labels.get(name, name))

    def in_page_words(self, message: str) -> str:
        """Return a message with each flag of the command line that is a field here replaced by its label."""
        return re.sub(r"--([a-z][a-z-]*)", lambda flag: self._label_of(flag[1]) or flag[0], without_commands(message))

    def _label_of(self, flag: str) -> str | None:
        label = self.labels.get(flag.replace("-", "_"))
        return label and f"“{label}”"


def without_commands(message: str) -> str:
    """Return a message with any advice to run a command put in the page's own terms."""
    for advice, words in ON_THE_PAGE.items():
        message = message.replace(advice, words)
    return message


def typed_figure(text: str, kind: str, label: str) -> float | None:
    """Return a typed number of this kind, or None for a blank. Raise InputError, naming the `label`, for other text."""
    if not text:
        return None
    if kind != "share" and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise InputError(f'{label}: "{text}" could mean two things. Write thousands as {text.replace(".", "")}.')
    try:
        return read_figure(text.replace(",", "") if NUMBER.fullmatch(text) else text, kind)
    except ValueError as fault:
        raise InputError(f"{label}: {fault}") from None
