"""Calls to HiGHS, in memory and with every status checked."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from alloc.arrays import Array
from alloc.results.plans import SolverError


class Matrix(NamedTuple):
    """A sparse matrix of coefficients in compressed rows.

    Row r has the column numbers `columns` and the values `figures` from starts[r] up to starts[r+1].
    """

    starts: Array
    columns: Array
    figures: Array


def checked(status: Any, doing: str) -> None:
    """Raise SolverError if HiGHS returned an error status while `doing` something.

    A warning passes, because HiGHS gives one for a coefficient too small to matter, and on reaching a limit.
    """
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS reported an error while {doing}. Try another solver with --solver.")


def new_highs(**options: Any) -> Any:
    """Return a HiGHS instance that prints nothing, with these options set."""
    highs = highspy.Highs()
    set_options(highs, output_flag=False, **options)
    return highs


def set_options(highs: Any, **options: Any) -> None:
    for name, value in options.items():
        checked(highs.setOptionValue(name, value), f"setting {name}")


def pass_model(
    highs: Any,
    *,
    cost: Array,
    column_bounds: tuple[Array, Array],
    matrix: Matrix,
    row_bounds: tuple[Array, Array],
    integer: Array | None = None,
) -> None:
    """Load into HiGHS the model that minimises cost·x, within (lower, upper) bounds on x and on matrix·x.

    `integer` says whether each variable is an integer. With None, all are continuous.
    """
    kinds = np.zeros(len(cost)) if integer is None else integer
    status = highs.passModel(
        len(cost),
        len(matrix.starts) - 1,
        len(matrix.figures),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        cost,
        *column_bounds,
        *row_bounds,
        matrix.starts.astype(np.int32),
        matrix.columns.astype(np.int32),
        matrix.figures,
        kinds.astype(np.int32),
    )
    checked(status, "loading the model")
