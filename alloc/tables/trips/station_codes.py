"""Reads the table that says which station each of an agency's own codes stands for."""

from alloc.files.cells import Grid, cell_text
from alloc.study.names import name_key
from alloc.study.problems import InputError, Problem


def station_codes(grid: Grid) -> dict[str, str]:
    """Return the stop id or station name in each row's second cell, by the `name_key` of the code in its first."""
    codes: dict[str, str] = {}
    for number in grid.rows:
        code, stop = (cell_text(grid.at(number, column)) for column in (0, 1))
        if code and stop and codes.setdefault(name_key(code), stop) != stop:
            raise InputError([Problem(grid.file, grid.origin(number).cell(), f'"{code}" has two stations. Keep one.')])
    if not codes:
        raise InputError([Problem(grid.file, "", "Give two columns: each code, and its stop id or station name.")])
    return codes
