"""Restore times: fixed, or gamma distributed with a mean and a coefficient of variation."""

import math
from typing import Any, NamedTuple

import numpy as np


class RestoreTime(NamedTuple):
    """The distribution of the time T from a failure until service is restored."""

    mean: Any
    """The mean restore time in minutes, as a number or an array."""
    cv: float = 0.0
    """The coefficient of variation of T, which is gamma distributed: 0 gives a fixed time and 1 an exponential one."""

    @property
    def mean_square(self) -> Any:
        """The mean of the square of the time to restore service, E[T²], in minutes squared."""
        return self.mean**2 * (1 + self.cv**2)

    def chance_over(self, minutes: float) -> Any:
        """Return the chance that the restore time is longer than `minutes`."""
        if not (self.cv and minutes):
            return np.where(self.mean > minutes, 1.0, 0.0)[()]
        return self._tail(0, minutes)

    def chance_reaching(self, minutes: float) -> Any:
        """Return the chance that the restore time is at least `minutes`, and above 0."""
        return self.chance_over(minutes * (1 - 1e-12))

    def mean_excess(self, minutes: float) -> Any:
        """Return the mean time by which the restore time T exceeds `minutes`: E[max(0, T − minutes)]."""
        if not minutes:
            return self.mean
        if not self.cv:
            return np.maximum(self.mean - minutes, 0.0)
        return np.maximum(self.mean * self._tail(1, minutes) - minutes * self._tail(0, minutes), 0.0)

    def moment_over(self, power: int, minutes: float) -> Any:
        """Return the part of E[T^power] that comes from restore times T longer than `minutes`."""
        whole = self.mean**power * math.prod(1 + each * self.cv**2 for each in range(power))
        return whole * (self._tail(power, minutes) if self.cv and minutes else self.mean > minutes)

    def _tail(self, moment: int, minutes: float) -> Any:
        """Return the share of E[T^moment] that comes from restore times T longer than `minutes`."""
        from scipy.special import gammaincc

        shape = self.cv**-2
        return gammaincc(shape + moment, minutes * shape / np.maximum(self.mean, 1e-200))
