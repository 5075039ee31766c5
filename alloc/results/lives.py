"""The results of fitting Weibull lives to an agency's own records."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from alloc.arrays import Array
from alloc.results.frames import Tabular, frame
from alloc.study.types import Reading

if TYPE_CHECKING:
    import pandas


class HazardPlot(NamedTuple):
    """The cumulative hazards to draw for one fit: those observed at the failures, and the fitted with its bounds."""

    failure_ages: Array
    observed: Array
    ages: Array
    fitted: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class LifeFit:
    """The Weibull life of one group of units. `exposure`, `scale` and `rate` are in the unit of the ages.

    The shape and the scale are None if the failures are too few to fix them. `wears_out` is True if the bounds on the
    shape lie above 1, False if they lie below, and otherwise None.
    """

    group: str | None
    failures: int
    exposure: float
    rate: float | None
    """The failures ÷ the exposure."""
    shape: float | None = None
    scale: float | None = None
    shape_low: float | None = None
    shape_high: float | None = None
    wears_out: bool | None = None
    mean_age: float | None = None
    """For repaired units, their mean age at the end of the record; otherwise None."""
    _plot: HazardPlot | None = field(default=None, repr=False, compare=False)

    def hazard_plot(self) -> HazardPlot | None:
        """Return the points and curves of the probability plot, or None if no shape was fitted."""
        return self._plot


@dataclass(frozen=True)
class Fitting(Tabular):
    """The Weibull life of each group of units in a file.

    `repair_effect` is as_old where the units are repaired and run on, and as_new where a failed unit is replaced.
    """

    fits: tuple[LifeFit, ...]
    age_unit: str
    repair_effect: str
    confidence: float
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a table with one row for each group."""
        return frame(self.fits, without=["_plot"])
