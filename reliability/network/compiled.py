"""Compiles the simulation's loops with Numba, so that they stay plain loops and still run millions of times."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function on its first call, and keep the result on disk if there is a folder that can be written.

    Numba notices only a change to the function's own file, so delete `__pycache__` after editing one that it calls.
    """
    try:
        return cast(Function, njit(cache=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(Function, njit(error_model="numpy")(function))
