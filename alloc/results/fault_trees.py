"""A fault tree, and the chance of its top event."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class StructureRow:
    """One event of a fault tree, as a row of the Structure sheet. Only a basic event has a `probability`."""

    element: str
    parent: str | None
    gate: str | None
    also_under: str | None
    probability: float | None


@dataclass(frozen=True)
class FaultTree(Tabular):
    """The exact `probability` of a fault tree's `top` event, with the tree as rows of the Structure sheet."""

    top: str
    probability: float
    gates: int
    basic_events: int
    structure: tuple[StructureRow, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        """Return the fault tree as a table of its elements, in the form of a study's Structure sheet."""
        return frame(self.structure)
