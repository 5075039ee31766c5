"""Li's M-out-of-N redundant units, exact for any N − M and any number of repair crews."""

import math
from dataclasses import dataclass

from reliability.markov.chain import Chain
from reliability.markov.gth import ChainError

MAX_UNITS = 1_000


@dataclass(frozen=True)
class MOutOfN:
    """`required` of `units` must work. Rates are per hour; without `crews` each unit has its own."""

    required: int
    units: int
    failure_rate: float
    repair_rate: float
    crews: int | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.required <= self.units <= MAX_UNITS:
            raise ChainError(f"{self.required} out of {self.units} is not possible: need 1 ≤ M ≤ N ≤ {MAX_UNITS}.")
        if not (0 < self.failure_rate < math.inf and 0 <= self.repair_rate < math.inf):
            raise ChainError("The failure rate must be above 0 and the repair rate must not be negative.")
        if self.crews is not None and self.crews < 1:
            raise ChainError("There must be at least one repair crew.")

    def mtbsaf(self) -> float:
        """Mean hours to the first service-affecting failure, from all units working. Eq. 24 where N − M = 1."""
        total = passage = 0.0
        for failed in range(self.units - self.required + 1):
            passage = (1 + self._repairing(failed) * passage) / self._failing(failed)
            total += passage
        return total

    def approximate_mtbsaf(self) -> float:
        """Li's eq. 29, the leading term for one crew."""
        ratios = (self.repair_rate / self._failing(failed) for failed in range(1, self.units - self.required + 1))
        return math.prod(ratios) / self._failing(0)

    def reliability(self, hours: float) -> float:
        """R(t): the chance of no service-affecting failure within `hours`."""
        return math.fsum(self._after(hours)[:-1])

    def unreliability(self, hours: float) -> float:
        """1 − R(t), accurate however small it is."""
        return self._after(hours)[-1]

    def _failing(self, failed: int) -> float:
        return (self.units - failed) * self.failure_rate

    def _repairing(self, failed: int) -> float:
        return min(failed, self.crews or self.units) * self.repair_rate

    def _after(self, hours: float) -> list[float]:
        working = range(self.units - self.required + 1)
        failures = [(failed, failed + 1, self._failing(failed)) for failed in working]
        repairs = [(failed, failed - 1, self._repairing(failed)) for failed in working]
        return list(Chain(range(len(working) + 1), failures + repairs).transient(0, hours).values())
