"""Checks on the numbers that a program passes. They are the same as those on a cell of a sheet."""

import re

from alloc.study.problems import InputError


def check_positive(**figures: float | None) -> None:
    for name, figure in figures.items():
        if figure is not None and not 0 < figure < float("inf"):
            raise InputError(f"{name} is {figure:g}. It must be above 0.")


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"confidence is {confidence:g}. It must be above 0 and below 1.")


def check_choice(name: str, given: str | None, choices: tuple[str, ...]) -> None:
    if given is not None and given not in choices:
        raise InputError(f'{name} is "{given}". Choose from: {", ".join(choices)}.')


def read_figure(text: str, kind: str) -> float:
    """A number written as it could be in a cell: 97.7%, 100bn, 30min. The error's message follows its name."""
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
