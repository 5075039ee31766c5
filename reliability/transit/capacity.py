"""Loss-of-capacity expectation against a daily demand profile (Singh eq. 10.8 and section 10.9.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

from reliability.transit.levels import ServiceLevels


@dataclass(frozen=True)
class DemandPeriod:
    """A part of the operating day, with the number of vehicles that its demand needs in service."""

    name: str
    hours: float
    vehicles_required: int


def steady_loss(levels: ServiceLevels, periods: Sequence[DemandPeriod], stopped: float = 0.0) -> list[float]:
    """Return, for each period, the steady-state chance that demand is not met.

    `stopped` is the chance that a failure of the wayside equipment has stopped the line.
    """
    return [
        _or_stopped(levels.at_most(period.vehicles_required - 1).probability, period, stopped) for period in periods
    ]


def daily_loss(levels: ServiceLevels, periods: Sequence[DemandPeriod], stopped: float = 0.0) -> list[float]:
    """Return, for each period of the day, the expected share of its time with too few vehicles for demand.

    It uses the transient solution of the fleet's Markov chain, with every vehicle repaired by the start of the first
    period. `stopped` is the chance that a failure of the wayside equipment has stopped the line.
    """
    chain = levels.chain()
    now, losses = {chain.states[0]: 1.0}, []
    for period in periods:
        shares = chain.occupancy(now, period.hours)
        short = sum(share for state, share in shares.items() if state[0] < period.vehicles_required)
        losses.append(_or_stopped(short, period, stopped))
        now = chain.transient(now, period.hours)
    return losses


def expectation(periods: Sequence[DemandPeriod], losses: Sequence[float]) -> float:
    """Return the loss-of-capacity expectation (LOCE): the share of operating time in which demand is not met."""
    lost = sum(period.hours * loss for period, loss in zip(periods, losses, strict=True))
    return lost / sum(period.hours for period in periods)


def _or_stopped(short: float, period: DemandPeriod, stopped: float) -> float:
    """Return the chance that a period's demand is not met, because vehicles are too few or the line is stopped.

    `short` and `stopped` are the chances of those two independent causes. The result is 0 if the period needs no
    vehicles.
    """
    return short + stopped * (1 - short) if period.vehicles_required else 0.0
