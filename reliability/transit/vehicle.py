"""Finds a vehicle's failure rates and repair times from those of its components (Singh section 10.3.1).

There are two failure modes: the vehicle is stranded, or it can still clear the track under its own power. Times are in
hours.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from reliability.markov import Chain, ChainError


@dataclass(frozen=True)
class VehiclePart:
    """A vehicle component's mean repair time, and its rates of failures that do and do not strand the vehicle."""

    retrieval_rate: float
    """The hourly rate of failures that strand the vehicle."""
    partial_rate: float
    """The hourly rate of failures after which the vehicle clears the track under its own power."""
    repair_hours: float


@dataclass(frozen=True)
class Vehicle:
    """A vehicle's hourly rates of two kinds of failure, and the mean hours that each takes to deal with.

    A retrieval failure strands the vehicle for `retrieval_hours`. After a partial failure, the vehicle leaves under its
    own power in `clear_hours`. Both are followed by a repair of `repair_hours`.
    """

    retrieval_rate: float
    partial_rate: float
    retrieval_hours: float
    clear_hours: float
    repair_hours: float

    def __post_init__(self) -> None:
        if not all(0 <= rate < math.inf for rate in (self.retrieval_rate, self.partial_rate)):
            raise ChainError("A vehicle's failure rates must be finite, not negative.")
        if not all(0 < hours < math.inf for hours in (self.retrieval_hours, self.clear_hours, self.repair_hours)):
            raise ChainError("A vehicle's retrieval, clearing and repair times must be above 0.")

    @classmethod
    def from_parts(cls, parts: Sequence[VehiclePart], retrieval_hours: float, clear_hours: float) -> "Vehicle":
        """Build a vehicle whose rates are the sums of its parts' rates (Singh eq. 10.9).

        The repair time is the mean of the parts' repair times, weighted by their rates (eq. 10.12).
        """
        retrieval, partial = sum(part.retrieval_rate for part in parts), sum(part.partial_rate for part in parts)
        if not retrieval + partial:
            raise ChainError("At least one part of the vehicle must have a failure rate.")
        repairing = sum((part.retrieval_rate + part.partial_rate) * part.repair_hours for part in parts)
        return cls(retrieval, partial, retrieval_hours, clear_hours, repairing / (retrieval + partial))

    def chain(self) -> Chain[str]:
        """Return the vehicle's chain of the states operating, retrieval, partial and repair (Singh Figure 10.3)."""
        moves = {
            "operating": [("retrieval", self.retrieval_rate), ("partial", self.partial_rate)],
            "retrieval": [("repair", 1 / self.retrieval_hours)],
            "partial": [("repair", 1 / self.clear_hours)],
            "repair": [("operating", 1 / self.repair_hours)],
        }
        return Chain.explore("operating", moves.__getitem__)
