"""Turns a cell's rich text into plain text, so that struck-out or superscript digits do not corrupt a number."""

import re
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import NamedTuple

from alloc.files.cells import STRUCK_OUT

PART_STRUCK = "Part of this cell is struck through, and that part is left out."
FOOTNOTE = "A raised mark in this cell is taken for a footnote's, and is left out. Read that note."
POWER_OR_FOOTNOTE = "The raised figure in this cell is read as a power of ten. If it is a footnote's mark, remove it."
EXPONENT = re.compile(r"[-+−–]?\d{1,2}")
TEN = re.compile(r"(?<![\d.,])10$")
ORDINARY_WHEN_RAISED = re.compile(r"st|nd|rd|th|e|er|o|®|™|TM")


class TextRun(NamedTuple):
    """A stretch of a cell's text that has one format."""

    text: str
    is_struck: bool = False
    is_raised: bool = False


def joined_runs(runs: Iterable[TextRun], doubt: Callable[[str], None]) -> str:
    """Join the differently formatted pieces of a cell's text into plain text, and pass any warning to `doubt`.

    A piece that is struck through is left out, unless the whole text is. A superscript is read as an exponent, kept if
    it is ordinary text such as "th", or else dropped as a footnote mark.
    """
    runs = list(runs)
    visible = [run for run in runs if run.text.strip()]
    if visible and all(run.is_struck for run in visible):
        doubt(STRUCK_OUT)
    elif any(run.is_struck for run in visible):
        doubt(PART_STRUCK)
        runs = [run for run in runs if not run.is_struck]
    text = ""
    for is_raised, alike in groupby(runs, lambda run: run.is_raised):
        part = "".join(run.text for run in alike)
        text += _raised(text, part.strip(), doubt) if is_raised and part.strip() else part
    return text


def _raised(before: str, raised: str, doubt: Callable[[str], None]) -> str:
    """Return the plain text for the superscript `raised`, which follows the text `before` in a cell.

    An exponent gives text such as "^-6", and an ending such as "th" is kept. Anything else is taken for a footnote
    mark, and gives "" with a warning to `doubt`.
    """
    is_negative = raised[0] in "-−–"
    if EXPONENT.fullmatch(raised) and (is_negative or TEN.search(before) or re.search(r"\b[ck]?m$", before)):
        if before.strip() == "10" and not is_negative:
            doubt(POWER_OR_FOOTNOTE)
        return "^" + ("-" + raised[1:] if is_negative else raised)
    if ORDINARY_WHEN_RAISED.fullmatch(raised):
        return raised
    doubt(FOOTNOTE)
    return ""
