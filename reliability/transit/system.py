"""A whole line: its fleet, its stations, the systems that can stop it, and the demand on it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from reliability.transit.capacity import DemandPeriod
from reliability.transit.fleet import Fleet
from reliability.transit.levels import ServiceLevels
from reliability.transit.stations import Stations, TwoState
from reliability.transit.wayside import Wayside


@dataclass(frozen=True)
class TransitLine:
    """A line's fleet, stations, daily demand `profile`, and the `systems`, by name, whose failure stops it."""

    fleet: Fleet
    train_lengths: tuple[int, ...]
    """The number of vehicles in each train. It is empty if the vehicles run singly."""
    stations: Stations
    systems: Mapping[str, TwoState]
    profile: tuple[DemandPeriod, ...]
    lane_includes_vehicles: bool = True
    """Whether the failure rate of a station's platform track already counts the vehicles that are stranded on it."""

    def wayside(self, levels: ServiceLevels) -> Wayside:
        """Return the line's fixed equipment: its stations and the systems whose failure stops it.

        Unless `lane_includes_vehicles` is set, vehicles stranded on a station's platform track (its lane) are added to
        that track's failures.
        """
        stations = self.stations
        if not self.lane_includes_vehicles:  # a stranded vehicle closes the lane until it is retrieved (eq. 10.28)
            stranded = levels.station_lane_rate(stations.type_a + stations.type_b)
            rate = 1 / stations.lane.mtbf_hours + stranded
            odds = stations.lane.odds + stranded * self.fleet.vehicle.retrieval_hours
            stations = replace(stations, lane=TwoState(1 / rate, odds / rate))
        return Wayside(stations, tuple(self.systems.values()))
