"""Exact and cumulative measures of the number of vehicles in service (Singh section 10.3.4).

A fleet moves between *settled* states. A failure leads from one to the next through a short incident: a
retrieval on the line, a retrieval within a station, or a partial failure. Nothing else happens during an
incident, so the settled states can be solved alone (eqs 10.18 to 10.20) and the incidents added (10.23 to 10.27).
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliability.markov import Chain, Measures, gth
from reliability.markov.gth import Array
from reliability.transit.vehicle import Vehicle


class SettledChain(NamedTuple):
    """A fleet's Markov states and transitions, without the short spells in which a failed vehicle is being removed.

    State 0 has no vehicle under repair.
    """

    states: tuple[Hashable, ...]
    operating: Array
    """The number of operating vehicles in each state."""
    failures: Array
    """One row for each move by a failure.

    A row is (from state, to state, vehicles whose failure makes the move, vehicles in service while the failed one is
    retrieved within a station).
    """
    returns: Array
    """One row of (from state, to state) for each move by which a repair or a maintenance ends."""
    return_rates: Array
    """The hourly rate of each move in `returns`."""


class Incident(NamedTuple):
    """One kind of short disruption that follows a vehicle's failure, and lasts for a mean of `hours`."""

    rates: Array
    """The hourly rate of this kind of incident, for each row of `SettledChain.failures`."""
    hours: float
    in_service: Array
    """The number of vehicles in service during the incident, for each row of `SettledChain.failures`."""


def incidents(chain: SettledChain, vehicle: Vehicle, exposure: float) -> tuple[Incident, Incident, Incident]:
    """Return the three kinds of service disruption that a vehicle failure can cause, with rates and durations.

    They are the retrieval of a vehicle stranded on the line, the retrieval of one stranded in a station, and a partial
    failure, after which the vehicle leaves under its own power. `exposure` is the share of retrievals that happen in a
    station.
    """
    source, _, exposed, in_station = chain.failures.T
    retrievals = exposed * vehicle.retrieval_rate
    return (
        Incident(retrievals * (1 - exposure), vehicle.retrieval_hours, np.zeros_like(source)),
        Incident(retrievals * exposure, vehicle.retrieval_hours, in_station),
        Incident(exposed * vehicle.partial_rate, vehicle.clear_hours, chain.operating[source]),
    )


def settled_probabilities(chain: SettledChain, kinds: tuple[Incident, ...], scale: Array) -> Array:
    """Return the probability of each fleet state in which no failure is being cleared (rows), by `scale` (columns).

    Each `scale` multiplies the failure rates. A column adds up to less than 1, since the rest of the time is spent
    clearing failures.
    """
    moves = np.concatenate([chain.failures[:, :2], chain.returns])
    failing = np.outer(sum(kind.rates for kind in kinds), scale)
    rates = np.concatenate([failing, np.outer(chain.return_rates, np.ones_like(scale))])
    weights = gth.steady_state(len(chain.states), moves[:, 0], moves[:, 1], rates)
    in_incidents = sum(kind.rates * kind.hours for kind in kinds) @ weights[chain.failures[:, 0]] * scale
    return np.asarray(weights / (1 + in_incidents))


@dataclass(frozen=True)
class ServiceLevels:
    """A fleet's solved Markov model, which gives the probability and frequency of each number of vehicles in service.

    Frequencies are per hour. While a stranded vehicle blocks the line between stations, no vehicle counts as in
    service.
    """

    _skeleton: SettledChain
    """The fleet's settled states and the moves between them."""
    _vehicle: Vehicle
    _exposure: float

    @property
    def full_service(self) -> int:
        """The number of vehicles in service when none is missing."""
        return int(self._skeleton.operating[0])

    def state_probabilities(self) -> dict[Hashable, tuple[float, ...]]:
        """Return the probabilities (PR, PS, P, PP) of Singh's Table 10.1B for each state of the fleet.

        P is the probability of being in the state with no failure being cleared. The others are those of clearing a
        failure that began in the state: retrieving a stranded vehicle on the line (PR) or in a station (PS), or a
        partial failure, after which the vehicle leaves under its own power (PP).
        """
        size, source = len(self._settled), self._skeleton.failures[:, 0]
        line, station, partial = (np.bincount(source, self._flow(kind) * kind.hours, size) for kind in self._kinds)
        table = np.column_stack([line, station, self._settled, partial]).tolist()
        return dict(zip(self._skeleton.states, map(tuple, table), strict=True))

    def exactly(self, vehicles: int) -> Measures:
        """Return the probability and frequency of exactly this many vehicles running normally (Singh Table 10.1C)."""
        return self._measures(self._classes == vehicles)

    def partial(self, vehicles: int) -> Measures:
        """Return the probability and frequency of this many vehicles in service, one failed but able to move."""
        return self._measures(self._classes == self.full_service + 1 + vehicles)

    def retrieval(self) -> Measures:
        """Return the probability and frequency of the line being blocked by a stranded vehicle."""
        return self._measures(self._classes == self._classes[-1])

    def at_most(self, vehicles: int) -> Measures:
        """Return the probability and frequency of at most this many vehicles being in service (Singh Table 10.1D)."""
        return self._measures(self._classes % (self.full_service + 1) <= vehicles)

    def more_than(self, vehicles: int) -> Measures:
        """Return the probability and frequency of more than this many vehicles being in service."""
        return self._measures(self._classes % (self.full_service + 1) > vehicles)

    def station_lane_rate(self, stations: int) -> float:
        """Return what stranded vehicles add to the hourly failure rate of a station's platform track (eq. 10.28)."""
        return float(self._flow(self._kinds[1]).sum() / self._settled.sum() / stations)

    def chain(self) -> Chain[tuple[int, int, int]]:
        """Return the fleet's full Markov chain, including the short states in which a failure is being cleared.

        A state is (vehicles in service, kind, index). The kind is −1 if no failure is being cleared, 0 while a stranded
        vehicle is retrieved from the line, 1 while one is retrieved from a station, and 2 during a partial failure. The
        first state has no vehicle under repair.
        """
        settled = [(count, -1, i) for i, count in enumerate(self._skeleton.operating.tolist())]
        returns = zip(self._skeleton.returns.tolist(), self._skeleton.return_rates.tolist(), strict=True)
        states, moves = list(settled), [(settled[i], settled[j], rate) for (i, j), rate in returns]
        for number, kind in enumerate(self._kinds):
            for move in np.flatnonzero(kind.rates).tolist():
                source, target = self._skeleton.failures[move, :2]
                states.append((int(kind.in_service[move]), number, move))
                moves += [
                    (settled[source], states[-1], kind.rates[move]),
                    (states[-1], settled[target], 1 / kind.hours),
                ]
        return Chain(states, moves)

    @cached_property
    def _kinds(self) -> tuple[Incident, Incident, Incident]:
        return incidents(self._skeleton, self._vehicle, self._exposure)

    @cached_property
    def _settled(self) -> Array:
        """The steady-state probability of each fleet state in which no failed vehicle is being taken off the line.

        They add up to less than 1, since the rest of the time is spent removing failed vehicles.
        """
        return settled_probabilities(self._skeleton, self._kinds, np.ones(1))[:, 0]

    @cached_property
    def _classes(self) -> Array:
        """The indices 0 to 2N + 2 of the service levels into which the fleet's Markov states are grouped.

        N is the number of vehicles in full service. Level n ≤ N has n vehicles running normally. Level N + 1 + n has n
        in service, one of which has failed but can still move. The last level is the line blocked by a stranded
        vehicle.
        """
        return np.arange(2 * self.full_service + 3)

    @cached_property
    def _by_class(self) -> tuple[Array, Array, Array, Array]:
        """Four arrays that describe the fleet's Markov chain with its states grouped by level of service.

        The first has each level's probability. The others have, for each transition between levels, the level that it
        leaves, the level that it enters, and how often an hour it happens.
        """
        chain, size = self._skeleton, len(self._classes)
        operating = chain.operating
        probability = np.bincount(operating, self._settled, size)
        before, after = operating[chain.returns.T]
        moves = [(before, after, self._settled[chain.returns[:, 0]] * chain.return_rates)]
        before, after = operating[chain.failures[:, :2].T]
        for kind, offset in zip(self._kinds, (size - 1, 0, self.full_service + 1), strict=True):
            flow, during = self._flow(kind), kind.in_service + offset
            probability += np.bincount(during, flow * kind.hours, size)
            moves += [(before, during, flow), (during, after, flow)]
        sources, targets, flows = (np.concatenate(part) for part in zip(*moves, strict=True))
        pairs, pair = np.unique(sources * size + targets, return_inverse=True)
        return probability, pairs // size, pairs % size, np.bincount(pair, flows)

    def _flow(self, kind: Incident) -> Array:
        """Return the hourly frequency of one kind of disruption, by failure transition of the fleet's chain.

        Each value is the probability of the Markov state that the transition leaves × the disruption's rate in that
        state.
        """
        return np.asarray(self._settled[self._skeleton.failures[:, 0]] * kind.rates)

    def _measures(self, inside: Array) -> Measures:
        """Return the probability and frequency of the levels of service that the mask `inside` selects."""
        probability, sources, targets, flows = self._by_class
        return Measures(
            min(1.0, float(probability[inside].sum())), float(flows[~inside[sources] & inside[targets]].sum())
        )
