"""Li's M-out-of-N redundant units, exact for any N − M and any number of repair crews."""

import math
from dataclasses import dataclass

from reliability.markov.chain import Chain
from reliability.markov.gth import ChainError

MAX_UNITS = 1_000


@dataclass(frozen=True)
class MOutOfN:
    """A group of `units` identical units, of which `required` must work.

    Rates are per hour. With `crews` None, each unit has its own repair crew.
    """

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
        """Return the mean hours to the first service-affecting failure, starting with all units working.

        Service is affected once fewer than `required` units work. Where N − M = 1, the result is Li's eq. 24.
        """
        total = passage = 0.0
        for failed in range(self.units - self.required + 1):
            passage = (1 + self._total_repair_rate(failed) * passage) / self._total_failure_rate(failed)
            total += passage
        return total

    def approximate_mtbsaf(self) -> float:
        """Return Li's approximation (eq. 29) to the mean hours until fewer than `required` units work.

        It is the leading term for one repair crew.
        """
        spare = self.units - self.required
        ratios = (self.repair_rate / self._total_failure_rate(failed) for failed in range(1, spare + 1))
        return math.prod(ratios) / self._total_failure_rate(0)

    def reliability(self, hours: float) -> float:
        """Return R(t), the chance of no service-affecting failure within `hours`."""
        return math.fsum(self._probabilities_at(hours)[:-1])

    def unreliability(self, hours: float) -> float:
        """Return 1 − R(t), the chance of a service-affecting failure within `hours`, accurate however small."""
        return self._probabilities_at(hours)[-1]

    def _total_failure_rate(self, failed: int) -> float:
        return (self.units - failed) * self.failure_rate

    def _total_repair_rate(self, failed: int) -> float:
        return min(failed, self.crews or self.units) * self.repair_rate

    def _probabilities_at(self, hours: float) -> list[float]:
        """Return the chances that 0, 1, 2, ... of the redundant units are down after `hours`, starting with all up.

        The last state, in which too few units work, is absorbing, so the last value is the chance that the group has
        failed by then.
        """
        working = range(self.units - self.required + 1)
        failures = [(failed, failed + 1, self._total_failure_rate(failed)) for failed in working]
        repairs = [(failed, failed - 1, self._total_repair_rate(failed)) for failed in working]
        return list(Chain(range(len(working) + 1), failures + repairs).transient(0, hours).values())
