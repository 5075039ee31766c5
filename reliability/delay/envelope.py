"""Station queues after a full stop: Leis's unit failure response (section 3.2.1)."""

from dataclasses import dataclass

import numpy as np

from reliability.delay.line import Array, Line

UNIT_HEADWAYS = 2


@dataclass(frozen=True)
class Envelopes:
    """The length of the passenger queue over time, during and after a complete stoppage of service.

    Each array has a row for each period of the day, and a column for the station at the start of each link. The queue
    rises to `peak` during `stop_minutes`, changes steadily to `knee` at `knee_minutes`, then falls to zero at
    `clear_minutes`. The last two times are counted from the moment that service resumes.
    """

    stop_minutes: Array
    peak: Array
    knee_minutes: Array
    knee: Array
    clear_minutes: Array

    @property
    def passengers(self) -> Array:
        """The number of passengers delayed, Leis's PD*: all who arrive before the queue has gone."""
        return np.asarray(self.peak * (1 + self.clear_minutes / self.stop_minutes))

    @property
    def passenger_minutes(self) -> Array:
        """The total delay, Leis's D*: the area under the curve of queue length against time."""
        return np.asarray((self.peak * (self.stop_minutes + self.knee_minutes) + self.knee * self.clear_minutes) / 2)


def unit_failure(line: Line) -> Envelopes:
    """Return the station queues that follow Leis's unit failure: a full stop that lasts two headways."""
    stop = UNIT_HEADWAYS * line.headways[:, None]
    spare = line.recovery * line.capacity - line.loads
    clear = stop * line.loads / spare  # eqs 4, 6 and 8
    # The station has the spare capacity to itself once the queue upstream has gone and its last vehicle has arrived.
    knee_minutes = np.minimum(clear, np.roll(clear + line.link_minutes, 1, axis=1))
    # The queue at the knee cannot be longer than the number who have arrived by then.
    knee = np.minimum(spare * (clear - knee_minutes), line.boardings * (stop + knee_minutes))
    return Envelopes(stop, line.boardings * stop, knee_minutes, knee, clear)
