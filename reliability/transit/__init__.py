"""Singh's Markov models of the reliability of a transit line.

They cover a single vehicle, a fleet, trains of several vehicles, the stations, the wayside equipment (power, control
and guideway), and all of these combined.
"""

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
