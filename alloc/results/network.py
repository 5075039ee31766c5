"""The results of simulating failures on a network, and the places at which a plan's delay arises."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from alloc.results.frames import Tabular, frame
from alloc.study.types import Reading

if TYPE_CHECKING:
    import pandas

RANKED_MINUTES = 20
"""The restore time of the stop by which places are ranked and coloured."""


@dataclass(frozen=True)
class NetworkLoad:
    """The trains and the riders that pass over one link on a normal day."""

    location: str
    trains: int
    riders: float


@dataclass(frozen=True)
class DelayRow:
    """One row of a Delay table: the mean loss from one failure. The `location` is "" where every train stands."""

    location: str
    effect: str
    ratio: float | None
    restore_minutes: int
    passenger_minutes: float
    passengers_delayed: float
    passengers_stopped: float
    weight: float | None
    """The train-minutes a day on the link, or on the links into the station."""


class NetworkMap(NamedTuple):
    """Each station's name with its latitude and longitude, and the stations' numbers at the ends of each link."""

    stations: tuple[str, ...]
    positions: tuple[tuple[float, float], ...]
    links: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class NetworkDelay(Tabular):
    """A day's counts of stations, links, trains' trips and riders, with what each failure costs at each place.

    `stopped` says that the work was interrupted, so that `table` lacks some places.
    """

    stations: int
    links: int
    trips: int
    riders: float
    passengers_per_train: float
    """The mean load of a running train."""
    loads: tuple[NetworkLoad, ...]
    table: tuple[DelayRow, ...]
    stopped: bool
    _map: NetworkMap = field(repr=False, compare=False)
    basis: str = ""
    """A sentence on what was simulated, and by which rules."""
    warnings: tuple[str, ...] = ()
    readings: tuple[Reading, ...] = ()

    def map(self) -> NetworkMap:
        """Return what is needed to draw the network. Its links are in the order of `loads`."""
        return self._map

    def ranked(self) -> list[DelayRow]:
        """Return the rows for a stop of RANKED_MINUTES on each link, with the costliest first."""
        stops = (each for each in self.table if each.effect == "stop" and each.restore_minutes == RANKED_MINUTES)
        return sorted((each for each in stops if each.location), key=lambda each: -each.passenger_minutes)

    def to_frame(self) -> "pandas.DataFrame":
        """Return the Delay table."""
        return frame(self.table)


@dataclass(frozen=True)
class PlaceDelay:
    """The part of a plan's yearly delay that arises at one place, and the component or group that causes most of it."""

    location: str
    delay_hours: float
    share: float
    largest_cause: str
