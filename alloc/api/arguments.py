"""Checks the arguments of the public functions, and reads a number that is typed as it would be in a cell."""

import re
from datetime import date, datetime

from alloc.study.problems import InputError


def check_positive(**figures: float | None) -> None:
    """Raise InputError unless each figure is None, or is finite and above 0."""
    for name, figure in figures.items():
        if figure is not None and not 0 < figure < float("inf"):
            raise InputError(f"{name} is {figure:g}. It must be above 0.")


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"confidence is {confidence:g}. It must be above 0 and below 1.")


def check_choice(name: str, given: str | None, choices: tuple[str, ...]) -> None:
    """Raise InputError unless the argument called `name` is None or one of the choices."""
    if given is not None and given not in choices:
        raise InputError(f'{name} is "{given}". Choose from: {", ".join(choices)}.')


def read_figure(text: str, kind: str) -> float:
    """Read a number written as it could be in a cell of this `kind`, such as 97.7%, 100bn or 30min.

    Raise ValueError otherwise, with a message that is worded to follow the name of the flag or field.
    """
    from alloc.tables.columns import Column, Kind
    from alloc.tables.figures.units import Unit
    from alloc.tables.figures.values import CellError, read_value

    try:
        number = read_value(text, Column("", Kind(kind), ""), Unit(), None if "," in text else ".")
    except CellError as fault:
        remedy = re.sub(r", (or in a study set decimal_mark|in the unit of the heading)", "", str(fault))
        raise ValueError(f"it {remedy}") from None
    if not isinstance(number, float):
        raise ValueError("give the amount in the study's currency, without a sign or code.")
    return number


def read_date(name: str, given: date | str | None) -> date | None:
    """Return the argument called `name` as a date, or None. Raise InputError unless text is YYYY-MM-DD."""
    if not isinstance(given, str):
        return given.date() if isinstance(given, datetime) else given
    try:
        return date.fromisoformat(given.strip())
    except ValueError:
        raise InputError(f'{name} is "{given}". Write a date as year-month-day, such as 2024-01-31.') from None
