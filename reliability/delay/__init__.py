"""Leis's passenger delay method and Toye's availability simulation. Times are in minutes unless named otherwise."""

from reliability.delay.allowance import TripMeasures, allowable_rates, alpha
from reliability.delay.effects import DelayModel, Failure, Impact
from reliability.delay.envelope import unit_failure
from reliability.delay.line import Line, LineError, Period, Place
from reliability.delay.restore import RestoreTime
from reliability.delay.simulation import Source, simulate

__all__ = [
    "DelayModel",
    "Failure",
    "Impact",
    "Line",
    "LineError",
    "Period",
    "Place",
    "RestoreTime",
    "Source",
    "TripMeasures",
    "allowable_rates",
    "alpha",
    "simulate",
    "unit_failure",
]
