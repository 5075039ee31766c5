"""Singh's models of a transit line: vehicles, fleet, trains, stations, wayside and the whole."""

from reliability.transit.fleet import Fleet, solve_fleet
from reliability.transit.levels import ServiceLevels
from reliability.transit.stations import Stations, TwoState
from reliability.transit.trains import solve_trains
from reliability.transit.vehicle import Vehicle, VehiclePart
from reliability.transit.wayside import Substations, Wayside, both

__all__ = [
    "Fleet",
    "ServiceLevels",
    "Stations",
    "Substations",
    "TwoState",
    "Vehicle",
    "VehiclePart",
    "Wayside",
    "both",
    "solve_fleet",
    "solve_trains",
]
