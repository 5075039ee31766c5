"""The user's answers on what headings mean. They outweigh all other evidence."""

import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from alloc.study.names import name_key
from alloc.study.problems import Origin

IGNORE = "ignore"
ADVICE = "add to the study's Headings sheet: "


class Answer(NamedTuple):
    """A blank `file` is any file; a blank `means` or `unit` leaves that as the heading has it."""

    file: str
    heading: str
    means: str
    unit: str
    origin: Origin

    def is_for(self, file: str) -> bool:
        names = (file, PurePath(file).name, PurePath(file).stem)
        return not self.file or name_key(PurePath(self.file.replace("\\", "/")).name) in map(name_key, names)


@dataclass
class Answers:
    given: list[Answer] = field(default_factory=list)
    used: set[int] = field(default_factory=set)
    """The rows of those that a table has followed."""

    def find(self, file: str, *headings: str) -> list[Answer]:
        """Those that name the file come first."""
        keys = {name_key(heading).replace(" ", "") for heading in headings} if self.given else set()
        found = [each for each in self.given if name_key(each.heading).replace(" ", "") in keys and each.is_for(file)]
        return sorted(found, key=lambda each: not each.file)


def asked_in(message: str) -> dict[str, str] | None:
    """The cells of the row that a message proposes, if it was made with `line_to_add`."""
    _, found, row = message.partition(ADVICE)
    cells = dict(re.findall(r"(?:^| \| )(file|heading|means|unit): (.*?)(?= \| (?:heading|means|unit): |$)", row))
    return cells if found else None


def line_to_add(file: str, heading: str, means: str, unit: str = "") -> str:
    """For a message."""
    cells = {"file": PurePath(file).name, "heading": heading[:200], "means": means, "unit": unit}
    row = " | ".join(f"{name}: {text}" for name, text in cells.items() if text)
    return ADVICE + row
