"""Restore times: fixed, or gamma distributed with a mean and a coefficient of variation."""

from typing import Any, NamedTuple

import numpy as np


class RestoreTime(NamedTuple):
    mean: Any
    """Minutes: a number or an array."""
    cv: float = 0.0
    """0 is a fixed time and 1 an exponential one."""

    @property
    def mean_square(self) -> Any:
        return self.mean**2 * (1 + self.cv**2)

    def chance_over(self, minutes: float) -> Any:
        """P(T > minutes)."""
        if not (self.cv and minutes):
            return np.where(self.mean > minutes, 1.0, 0.0)[()]
        return self._tail(0, minutes)

    def chance_reaching(self, minutes: float) -> Any:
        """P(T ≥ minutes), for a failure that lasts at all."""
        return self.chance_over(minutes * (1 - 1e-12))

    def mean_excess(self, minutes: float) -> Any:
        """E[max(0, T − minutes)]."""
        if not minutes:
            return self.mean
        if not self.cv:
            return np.maximum(self.mean - minutes, 0.0)
        return np.maximum(self.mean * self._tail(1, minutes) - minutes * self._tail(0, minutes), 0.0)

    def _tail(self, moment: int, minutes: float) -> Any:
        from scipy.special import gammaincc

        shape = self.cv**-2
        return gammaincc(shape + moment, minutes * shape / np.maximum(self.mean, 1e-200))
