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


class Skeleton(NamedTuple):
    """The settled states and the moves between them. State 0 has no vehicle under repair."""

    states: tuple[Hashable, ...]
    operating: Array
    failures: Array
    """Rows of (from, to, vehicles that can fail so, vehicles in service during a retrieval in a station)."""
    returns: Array
    """Rows of (from, to): a repair or a maintenance ends."""
    return_rates: Array


class Incident(NamedTuple):
    rates: Array
    """Of each failure move."""
    hours: float
    in_service: Array


def incidents(skeleton: Skeleton, vehicle: Vehicle, exposure: float) -> tuple[Incident, Incident, Incident]:
    """Retrievals on the line, retrievals in a station, and partial failures."""
    source, _, exposed, in_station = skeleton.failures.T
    retrievals = exposed * vehicle.retrieval_rate
    return (
        Incident(retrievals * (1 - exposure), vehicle.retrieval_hours, np.zeros_like(source)),
        Incident(retrievals * exposure, vehicle.retrieval_hours, in_station),
        Incident(exposed * vehicle.partial_rate, vehicle.clear_hours, skeleton.operating[source]),
    )


def settled_probabilities(skeleton: Skeleton, kinds: tuple[Incident, ...], scale: Array) -> Array:
    """P of each settled state (rows), with the failure rates multiplied by each `scale` (columns)."""
    moves = np.concatenate([skeleton.failures[:, :2], skeleton.returns])
    failing = np.outer(sum(kind.rates for kind in kinds), scale)
    rates = np.concatenate([failing, np.outer(skeleton.return_rates, np.ones_like(scale))])
    weights = gth.steady_state(len(skeleton.states), moves[:, 0], moves[:, 1], rates)
    in_incidents = sum(kind.rates * kind.hours for kind in kinds) @ weights[skeleton.failures[:, 0]] * scale
    return np.asarray(weights / (1 + in_incidents))


@dataclass(frozen=True)
class ServiceLevels:
    """A solved fleet. Frequencies are per hour. A retrieval on the line counts as no vehicle in service."""

    _skeleton: Skeleton
    _vehicle: Vehicle
    _exposure: float

    @property
    def full_service(self) -> int:
        return int(self._skeleton.operating[0])

    def state_probabilities(self) -> dict[Hashable, tuple[float, ...]]:
        """For each settled state: PR, PS, P and PP, as in Table 10.1B."""
        size, source = len(self._settled), self._skeleton.failures[:, 0]
        line, station, partial = (np.bincount(source, self._flow(kind) * kind.hours, size) for kind in self._kinds)
        table = np.column_stack([line, station, self._settled, partial]).tolist()
        return dict(zip(self._skeleton.states, map(tuple, table), strict=True))

    def exactly(self, vehicles: int) -> Measures:
        """That many vehicles running normally, as in Table 10.1C."""
        return self._measures(self._classes == vehicles)

    def partial(self, vehicles: int) -> Measures:
        """That many in service, one of them with a partial failure."""
        return self._measures(self._classes == self.full_service + 1 + vehicles)

    def retrieval(self) -> Measures:
        """The line blocked by a stranded vehicle."""
        return self._measures(self._classes == self._classes[-1])

    def at_most(self, vehicles: int) -> Measures:
        """That many in service, or fewer, as in Table 10.1D."""
        return self._measures(self._classes % (self.full_service + 1) <= vehicles)

    def more_than(self, vehicles: int) -> Measures:
        return self._measures(self._classes % (self.full_service + 1) > vehicles)

    def station_lane_rate(self, stations: int) -> float:
        """What stranded vehicles add to the failure rate of each station lane (eq. 10.28)."""
        return float(self._flow(self._kinds[1]).sum() / self._settled.sum() / stations)

    def chain(self) -> Chain[tuple[int, int, int]]:
        """The unreduced chain, with states (vehicles in service, kind of incident or −1, index). It starts settled."""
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
        return settled_probabilities(self._skeleton, self._kinds, np.ones(1))[:, 0]

    @cached_property
    def _classes(self) -> Array:
        """One class for each number running normally, one for each with a partial failure, and the blocked line."""
        return np.arange(2 * self.full_service + 3)

    @cached_property
    def _by_class(self) -> tuple[Array, Array, Array, Array]:
        """Each class's probability, then the from, to and frequency of the moves between classes."""
        skeleton, size = self._skeleton, len(self._classes)
        operating = skeleton.operating
        probability = np.bincount(operating, self._settled, size)
        before, after = operating[skeleton.returns.T]
        moves = [(before, after, self._settled[skeleton.returns[:, 0]] * skeleton.return_rates)]
        before, after = operating[skeleton.failures[:, :2].T]
        for kind, offset in zip(self._kinds, (size - 1, 0, self.full_service + 1), strict=True):
            flow, during = self._flow(kind), kind.in_service + offset
            probability += np.bincount(during, flow * kind.hours, size)
            moves += [(before, during, flow), (during, after, flow)]
        sources, targets, flows = (np.concatenate(part) for part in zip(*moves, strict=True))
        pairs, pair = np.unique(sources * size + targets, return_inverse=True)
        return probability, pairs // size, pairs % size, np.bincount(pair, flows)

    def _flow(self, kind: Incident) -> Array:
        return np.asarray(self._settled[self._skeleton.failures[:, 0]] * kind.rates)

    def _measures(self, inside: Array) -> Measures:
        probability, sources, targets, flows = self._by_class
        return Measures(
            min(1.0, float(probability[inside].sum())), float(flows[~inside[sources] & inside[targets]].sum())
        )
