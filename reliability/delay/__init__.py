"""Leis's passenger delay method and Toye's availability simulation. Times are in minutes unless named otherwise."""

from reliability.delay.effects import DelayModel, Failure, Impact
from reliability.delay.line import Line, LineError, Period, Place
from reliability.delay.restore import RestoreTime

__all__ = ["DelayModel", "Failure", "Impact", "Line", "LineError", "Period", "Place", "RestoreTime"]
