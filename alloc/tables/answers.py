"""The rows of the Headings sheet, where the user says what a column heading in an input file means.

A row may say, for example, that "Preis" in one supplier's file is the purchase price, in thousands of euros. Such a row
takes precedence over anything that the heading or its cells suggest.
"""

import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from alloc.study.names import name_key
from alloc.study.problems import Origin

IGNORE = "ignore"
"""The word that the user gives as a heading's meaning, in the Headings sheet, to leave the column out."""
ADVICE = "add to the study's Headings sheet: "
"""The words with which a message introduces a row to add to the Headings sheet."""


class Answer(NamedTuple):
    """The user's statement of which standard column a `heading` in an input file `means`, and in what `unit`.

    It is one row of the workbook's Headings sheet. A blank `file` applies to every file. A blank `means` or `unit` is
    taken from the heading itself.
    """

    file: str
    heading: str
    means: str
    unit: str
    origin: Origin

    def is_for(self, file: str) -> bool:
        """Return whether the user's explanation of a column heading applies to this file.

        It does if it names no file, or names this one, with or without its folder and extension.
        """
        return is_for_file(self.file, file)


def is_for_file(named: str, file: str) -> bool:
    """Return whether a user's definition of a column heading, given for the file `named`, applies to `file`.

    `named` may leave out the folder and the extension. If it is blank, the definition applies to every file.
    """
    names = (file, PurePath(file).name, PurePath(file).stem)
    return not named or name_key(PurePath(named.replace("\\", "/")).name) in map(name_key, names)


@dataclass
class Answers:
    """All the rows of the Headings sheet, where the user says what headings mean, and which rows have been used."""

    given: list[Answer] = field(default_factory=list)
    used: set[tuple[object, ...]] = field(default_factory=set)
    """The file, sheet and row number of each row of the Headings sheet that has been applied to some table."""

    def find(self, file: str, *headings: str) -> list[Answer]:
        """Return the user's explanations of any of the column `headings` that apply to `file`.

        Each is a row of the Headings sheet, where the user says what a heading means. Rows that name the file come
        before rows that apply to all files. Case and spaces in headings are ignored.
        """
        keys = {name_key(heading).replace(" ", "") for heading in headings} if self.given else set()
        found = [each for each in self.given if name_key(each.heading).replace(" ", "") in keys and each.is_for(file)]
        return sorted(found, key=lambda each: not each.file)


def asked_in(message: str) -> dict[str, str] | None:
    """Extract the row that an error message advises the user to add to the Headings sheet, or None if it has none.

    The Headings sheet says what the column headings in input files mean. `line_to_add` writes the advice. The row is
    returned as text under the keys "file", "heading", "means" and "unit", where the message gives them.
    """
    _, found, row = message.partition(ADVICE)
    cells = dict(re.findall(r"(?:^| \| )(file|heading|means|unit): (.*?)(?= \| (?:heading|means|unit): |$)", row))
    return cells if found else None


def line_to_add(file: str, heading: str, means: str, unit: str = "") -> str:
    """Return advice, for the end of a message, on how the user can declare what a column heading means.

    The advice spells out a row to add to the Headings sheet, which maps a `heading` in a `file` to the standard column
    that it `means`, and to its `unit`.
    """
    cells = {"file": PurePath(file).name, "heading": heading[:200], "means": means, "unit": unit}
    row = " | ".join(f"{name}: {text}" for name, text in cells.items() if text)
    return ADVICE + row
