"""A fault tree, and the chance of its top event."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from alloc.results.frames import Tabular, frame

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class StructureRow:
    """As in the Structure sheet. A basic event has its `probability`."""

    element: str
    parent: str | None
    gate: str | None
    also_under: str | None
    probability: float | None


@dataclass(frozen=True)
class FaultTree(Tabular):
    top: str
    probability: float
    gates: int
    basic_events: int
    structure: tuple[StructureRow, ...]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pandas.DataFrame":
        return frame(self.structure)
