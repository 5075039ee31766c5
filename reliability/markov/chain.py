"""A continuous-time Markov chain and its frequency and duration measures (Singh eqs 10.2 to 10.7)."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from reliability.markov import gth, transient
from reliability.markov.gth import Array, ChainError

State = TypeVar("State", bound=Hashable)
Group = TypeVar("Group", bound=Hashable)

MAX_STATES = 200_000


@dataclass(frozen=True)
class Measures:
    """The probability of a set of states, and how often the set is entered, in the time unit of the rates."""

    probability: float
    frequency: float

    @property
    def cycle_time(self) -> float:
        """The mean time from one entry into the set of states to the next."""
        return 1 / self.frequency if self.frequency else math.inf

    @property
    def duration(self) -> float:
        """The mean length of one stay in the set of states."""
        if self.frequency:
            return self.probability / self.frequency
        return math.inf if self.probability else 0.0


class Chain(Generic[State]):
    """A continuous-time Markov chain, built from hashable states and `(from, to, rate)` transitions.

    The rates of repeated transitions add up.
    """

    def __init__(self, states: Iterable[State], transitions: Iterable[tuple[State, State, float]]) -> None:
        self.states = tuple(states)
        self._index = {state: i for i, state in enumerate(self.states)}
        if not self.states or len(self._index) < len(self.states):
            raise ChainError("A chain needs at least one state, and each state only once.")
        edges = []
        for source, target, rate in transitions:
            if not 0 <= rate < math.inf:
                raise ChainError(f"The rate from {source!r} to {target!r} is {rate}: it must be finite, not negative.")
            if rate and source != target:
                edges.append((self._position(source), self._position(target), rate))
        table = np.array(edges, dtype=float).reshape(-1, 3)
        self._sources, self._targets, self._rates = table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2]

    @staticmethod
    def explore(start: Group, moves: Callable[[Group], Iterable[tuple[Group, float]]]) -> "Chain[Group]":
        """Build the chain of all states reachable from `start`. `moves(state)` yields each `(next state, rate)`."""
        states, seen, transitions = [start], {start}, []
        for state in states:
            for target, rate in moves(state):
                transitions.append((state, target, rate))
                if rate and target not in seen:
                    seen.add(target)
                    states.append(target)
            if len(states) > MAX_STATES:
                raise ChainError(f"The model has more than {MAX_STATES:,} states. Truncate the unlikely ones.")
        return Chain(states, transitions)

    def transitions(self) -> list[tuple[State, State, float]]:
        """Return the `(from, to, rate)` of each transition that changes the state and has a rate above 0."""
        edges = zip(self._sources.tolist(), self._targets.tolist(), self._rates.tolist(), strict=True)
        return [(self.states[source], self.states[target], rate) for source, target, rate in edges]

    def steady_state(self) -> dict[State, float]:
        """Return each state's long-run probability. Raise ChainError if the chain is reducible."""
        return self._by_state(self._steady)

    def transient(self, start: State | Mapping[State, float], time: float) -> dict[State, float]:
        """Return each state's probability at `time`. `start` is one state, or a probability for each state."""
        return self._by_state(transient.probabilities_at(self._matrix, self._initial(start, time), time))

    def occupancy(self, start: State | Mapping[State, float], time: float) -> dict[State, float]:
        """Return the expected share of the interval from 0 to `time` that is spent in each state."""
        initial = self._initial(start, time)
        return self._by_state(transient.mean_probabilities(self._matrix, initial, time) if time else initial)

    def measures(self, states: Iterable[State]) -> Measures:
        """Return the steady-state probability of a set of states, and how often the set is entered."""
        inside = self._mask(states)
        entering = ~inside[self._sources] & inside[self._targets]
        frequency = self._steady[self._sources[entering]] @ self._rates[entering]
        return Measures(float(self._steady[inside].sum()), float(frequency))

    def mean_time_to_failure(self, start: State, failed: Iterable[State]) -> float:
        """Return the mean time from `start` to the first failed state, or infinity if failure is not certain."""
        down = self._mask(failed)
        if down[self._position(start)]:
            return 0.0
        # Merge the failed states into state −1, which returns to the start after a mean of one unit of time.
        # The odds of being outside state −1 then equal the mean time to failure.
        moves: dict[int, list[tuple[int, float]]] = {-1: [(self._position(start), 1.0)]}
        for source, target, rate in zip(self._sources.tolist(), self._targets.tolist(), self._rates, strict=True):
            moves.setdefault(source, []).append((-1 if down[target] else target, rate))
        renewed = Chain.explore(-1, lambda state: moves.get(state, []))
        if renewed._cut_off_from_first().any() or not renewed._steady[0]:
            return math.inf
        return float(renewed._steady[1:].sum()) / float(renewed._steady[0])

    def merge(self, group_of: Callable[[State], Group]) -> "Chain[Group]":
        """Return the chain whose states are the groups that `group_of` gives.

        Its equivalent rates (Singh eq. 10.3) keep each group's steady-state probability and frequency.
        """
        groups = [group_of(state) for state in self.states]
        weight: dict[Group, float] = dict.fromkeys(groups, 0.0)
        for group, probability in zip(groups, self._steady.tolist(), strict=True):
            weight[group] += probability
        if not all(weight.values()):
            raise ChainError("A group is too unlikely to have an equivalent rate. Merge it with another.")
        flows = self._steady[self._sources] * self._rates
        edges = zip(self._sources.tolist(), self._targets.tolist(), flows.tolist(), strict=True)
        return Chain(weight, ((groups[i], groups[j], flow / weight[groups[i]]) for i, j, flow in edges))

    @cached_property
    def _matrix(self) -> Any:
        """The sparse matrix of transition rates, with a row for each source and a column for each target."""
        from scipy import sparse  # on demand: pricing needs only the gates, and SciPy triples the start-up time

        return sparse.csr_array((self._rates, (self._sources, self._targets)), shape=(len(self.states),) * 2)

    @cached_property
    def _steady(self) -> Array:
        """The steady-state probabilities, in the order of `states`."""
        from scipy.sparse import csgraph

        outside = np.flatnonzero(self._cut_off_from_first())
        if len(outside):
            raise ChainError(
                f"The chain is reducible: {self.states[0]!r} and {self.states[outside[0]]!r} cannot both be reached "
                "from each other. A steady state needs a way between every two states."
            )
        given = np.arange(len(self.states))
        narrowed = np.argsort(csgraph.reverse_cuthill_mckee(self._matrix))
        place = min(given, narrowed, key=lambda order: gth.bandwidth(order[self._sources], order[self._targets]))
        solved = gth.steady_state(len(place), place[self._sources], place[self._targets], self._rates)
        return np.asarray(solved[place])

    def _cut_off_from_first(self) -> Array:
        """Return, for each state, whether it cannot reach the first state or cannot be reached from it."""
        from scipy.sparse import csgraph

        labels = csgraph.connected_components(self._matrix, connection="strong")[1]
        return np.asarray(labels != labels[0])

    def _position(self, state: State) -> int:
        if state not in self._index:
            raise ChainError(f"{state!r} is not a state of this chain.")
        return self._index[state]

    def _mask(self, states: Iterable[State]) -> Array:
        mask = np.zeros(len(self.states), dtype=bool)
        mask[[self._position(state) for state in states]] = True
        return mask

    def _initial(self, start: State | Mapping[State, float], time: float) -> Array:
        """Return the starting probabilities as an array. Raise ChainError if they or `time` are not valid."""
        if not 0 <= time < math.inf:
            raise ChainError(f"The time is {time}: it must be finite, not negative.")
        initial = np.zeros(len(self.states))
        distribution = start if isinstance(start, Mapping) else {start: 1.0}
        for state, probability in distribution.items():
            initial[self._position(state)] = probability
        if initial.min() < 0 or not math.isclose(initial.sum(), 1, rel_tol=1e-9):
            raise ChainError("The starting probabilities must add up to 1, with none negative.")
        return initial

    def _by_state(self, values: Array) -> dict[State, float]:
        return dict(zip(self.states, values.tolist(), strict=True))
