"""A fleet with spare vehicles and vehicles on maintenance (Singh sections 10.3.2 and 10.3.3)."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from reliability.markov import ChainError
from reliability.markov.gth import Array
from reliability.transit.levels import ServiceLevels, SettledChain, incidents, settled_probabilities
from reliability.transit.vehicle import Vehicle

State = TypeVar("State", bound=Hashable)

MAX_STATES = 200_000
BATCH_CELLS = 20_000_000
NEGLIGIBLE = 1e-17
CUT_OFF_MARGIN = 1e-3


class Pool(NamedTuple):
    """The numbers of a fleet's vehicles that are operating, spare and on maintenance. The rest are under repair."""

    operating: int
    spare: int
    on_maintenance: int

    def after_failure(self) -> "Pool":
        """Return the pool after an operating vehicle has failed, and a spare, if there is one, has replaced it."""
        operating, spare, maintained = self
        return Pool(operating, spare - 1, maintained) if spare else Pool(operating - 1, 0, maintained)


@dataclass(frozen=True)
class Fleet:
    """A fleet of identical vehicles: some operating, some spare, and some on planned maintenance.

    `exposure` is the share of vehicle strandings that happen within a station, where other vehicles can pass while the
    stranded one is retrieved.
    """

    vehicle: Vehicle
    operating: int
    spares: int = 0
    on_maintenance: int = 0
    maintenance_hours: float = 1.0
    exposure: float = 0.0

    def __post_init__(self) -> None:
        if self.operating < 1 or self.spares < 0 or self.on_maintenance < 0:
            raise ChainError("A fleet needs at least one operating vehicle, and no count may be negative.")
        if not (0 <= self.exposure <= 1 and 0 < self.maintenance_hours < math.inf):
            raise ChainError("The exposure factor must lie between 0 and 1, and the maintenance time above 0.")
        if self.spares + (self.on_maintenance + 1) * (self.operating + 2) > MAX_STATES:
            raise ChainError(f"This fleet has more than {MAX_STATES:,} states. Model one line or depot at a time.")

    @property
    def full(self) -> Pool:
        """The numbers operating, spare and on maintenance while no vehicle is under repair."""
        return Pool(self.operating, self.spares, self.on_maintenance)

    def returns(self, pool: Pool) -> Iterator[tuple[Pool, float]]:
        """Yield the next vehicle counts and hourly rate for each way a vehicle returns from repair or maintenance."""
        operating, spare, maintained = pool
        short = operating < self.operating
        if failed := sum(self.full) - sum(pool):
            rate = failed / self.vehicle.repair_hours
            if short:
                yield Pool(operating + 1, 0, maintained), rate
            elif maintained < self.on_maintenance and spare == min(1, self.spares):
                yield Pool(operating, spare, maintained + 1), rate
            else:
                yield Pool(operating, spare + 1, maintained), rate
        # A fleet without spares keeps no vehicle on standby: one leaves maintenance only to fill a gap.
        if maintained and not spare and (short or self.spares):
            back = Pool(operating + 1, 0, maintained - 1) if short else Pool(operating, 1, maintained - 1)
            yield back, maintained / self.maintenance_hours


def build_settled_chain(
    start: State,
    pool_of: Callable[[State], Pool],
    failures: Callable[[State], Iterable[tuple[State, int, int]]],
    returns: Callable[[State], Iterable[tuple[State, float]]],
) -> SettledChain:
    """Build a fleet's Markov chain from `start`, leaving out the short spells in which a failed vehicle is removed.

    `pool_of` gives a state's numbers of vehicles operating, spare and on maintenance. `failures` yields (next state,
    vehicles whose failure leads there, vehicles in service while a stranded one is retrieved in a station). `returns`
    yields (next state, rate) for each end of a repair or maintenance. States are ordered by vehicles under repair,
    which keeps the band of the rate matrix narrow.
    """
    states, seen = [start], {start}
    failing: list[tuple[State, State, int, int]] = []
    returning: list[tuple[State, State, float]] = []
    for state in states:
        down, back = list(failures(state)), list(returns(state))
        failing += [(state, *move) for move in down]
        returning += [(state, *move) for move in back]
        for target in [move[0] for move in down] + [move[0] for move in back]:
            if target not in seen:
                seen.add(target)
                states.append(target)
    states.sort(key=lambda state: (-sum(pool_of(state)), -pool_of(state).on_maintenance))
    index = {state: i for i, state in enumerate(states)}
    return SettledChain(
        tuple(states),
        np.array([pool_of(state).operating for state in states]),
        np.array([(index[i], index[j], exposed, serving) for i, j, exposed, serving in failing]),
        np.array([(index[i], index[j]) for i, j, _ in returning]),
        np.array([rate for _, _, rate in returning]),
    )


@lru_cache(maxsize=512)
def _settled_chain(fleet: Fleet, least_working: int = 0) -> SettledChain:
    """Return the fleet's Markov chain, leaving out the short spells in which a failed vehicle is being removed.

    The chain is truncated: nothing fails once only `least_working` vehicles work.
    """

    def failures(pool: Pool) -> Iterator[tuple[Pool, int, int]]:
        if pool.operating and sum(pool) > least_working:
            after = pool.after_failure()
            yield after, pool.operating, after.operating

    return build_settled_chain(fleet.full, lambda pool: pool, failures, fleet.returns)


def solve_fleet(fleet: Fleet) -> ServiceLevels:
    """Return the probability and frequency of each number of vehicles in service, where vehicles run singly."""
    return ServiceLevels(_settled_chain(fleet), fleet.vehicle, fleet.exposure)


class Losses(NamedTuple):
    """How often stranded vehicles block the line, and how likely and how often the fleet runs short of vehicles.

    The last axis of each array runs over the factors by which the failure rates were multiplied. Row k of the two
    shortage arrays is for running k + 1 vehicles short, with the line open.
    """

    blockages_per_hour: Array
    shortage_probability: Array
    shortages_per_hour: Array


def fleet_losses(fleet: Fleet, scale: Array) -> Losses:
    """Return how often a fleet blocks the line, and how likely and how often it is short of vehicles.

    There is a result for each factor in `scale`, by which the failure rates are multiplied. The Markov chain omits
    states with so many vehicles under repair that they cannot change a result in double precision. That is judged
    relative to the probability of a shortage, so even a very rare shortage keeps its relative accuracy.
    """
    vehicle, size = fleet.vehicle, sum(fleet.full)
    load = fleet.operating * (vehicle.retrieval_rate + vehicle.partial_rate) * vehicle.repair_hours * scale.max()
    # A shortage is possible once the spares are gone, and certain once the vehicles on maintenance are gone too.
    for first_short in (fleet.spares + 1, fleet.spares + fleet.on_maintenance + 1):
        under_repair, likelihood = first_short, 1.0
        while likelihood > NEGLIGIBLE * CUT_OFF_MARGIN and under_repair < size:
            under_repair += 1
            likelihood *= min(1.0, load / under_repair)  # a bound on P(n under repair) ÷ P(n − 1)
        losses, at_cut_off = _losses(fleet, max(0, size - under_repair), scale)
        if under_repair >= size or (at_cut_off <= NEGLIGIBLE * losses.shortage_probability.sum(axis=0)).all():
            break
    return losses


def _losses(fleet: Fleet, least_working: int, scale: Array) -> tuple[Losses, Array]:
    """Return a fleet's line blockages and vehicle shortages, from a truncated Markov chain.

    The truncation is that nothing fails once only `least_working` vehicles work. The second value is the chance of
    being at that boundary. Both are given with the failure rates multiplied by each factor in `scale`.
    """
    chain = _settled_chain(fleet, least_working)
    batch = max(1, BATCH_CELLS // (len(chain.states) * (2 * fleet.on_maintenance + 7)))
    if len(scale) > batch:
        parts = [_losses(fleet, least_working, scale[i : i + batch]) for i in range(0, len(scale), batch)]
        joined = (np.concatenate(arrays, axis=-1) for arrays in zip(*(losses for losses, _ in parts), strict=True))
        return Losses(*joined), np.concatenate([at_cut_off for _, at_cut_off in parts])
    line, station, partial = kinds = incidents(chain, fleet.vehicle, fleet.exposure)
    settled = settled_probabilities(chain, kinds, scale)
    failing = settled[chain.failures[:, 0]] * scale
    probability, frequency = np.zeros((2, fleet.operating + 1, len(scale)))
    np.add.at(probability, chain.operating, settled)
    for kind in (station, partial):
        np.add.at(probability, kind.in_service, failing * (kind.rates * kind.hours)[:, None])
    for moves, flows in (
        (chain.failures[:, :2], failing * (line.rates + station.rates + partial.rates)[:, None]),
        (chain.returns, settled[chain.returns[:, 0]] * chain.return_rates[:, None]),
    ):
        before, after = chain.operating[moves.T]
        np.add.at(frequency, after[before != after], flows[before != after])
    at_cut_off = np.delete(settled, chain.failures[:, 0], axis=0).sum(axis=0)
    return Losses(line.rates @ failing, probability[-2::-1], frequency[-2::-1]), at_cut_off
