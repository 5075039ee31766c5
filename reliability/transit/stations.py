"""Markov models of a line's stations, whose platform tracks lie beside a bypass track (Singh section 10.5).

A station of type A has one platform track, and one of type B has two.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from reliability.markov import Chain, ChainError, Measures


@dataclass(frozen=True)
class TwoState:
    """Equipment that is either up or down, such as a station track, the guideway, or command and control."""

    mtbf_hours: float
    mttr_hours: float

    def __post_init__(self) -> None:
        if not (0 < self.mtbf_hours < math.inf and 0 < self.mttr_hours < math.inf):
            raise ChainError("Mean times to failure and to repair must be above 0.")

    @property
    def odds(self) -> float:
        """The odds of being down: unavailability ÷ availability."""
        return self.mttr_hours / self.mtbf_hours

    def down(self) -> Measures:
        """Return this repairable item's steady-state unavailability, and its failure frequency per hour."""
        cycle = self.mtbf_hours + self.mttr_hours
        return Measures(self.mttr_hours / cycle, 1 / cycle)


class Condition(NamedTuple):
    """The state of one station: its platform tracks (`lanes`), how many work, and whether its bypass track works."""

    lanes: int
    lanes_up: int
    express_up: bool

    @property
    def blocks_line(self) -> bool:
        return not self.lanes_up and not self.express_up


CONDITIONS = tuple(
    Condition(lanes, up, express) for lanes in (1, 2) for express in (True, False) for up in range(lanes, -1, -1)
)
"""Every state of a station: four of type A, then six of type B.

Singh calls them U, D, L-bar and L for type A, and U, D, 2D, L-bar 2, L-bar 1 and L for type B.
"""

Counts = tuple[int, ...]
"""The number of stations in each of the CONDITIONS."""


@dataclass(frozen=True)
class Stations:
    """A Markov model of a line's stations, each with one or two platform tracks and a bypass track.

    `type_a` is the number of stations with one platform track, and `type_b` the number with two. `lane` is the failure
    and repair model of a platform track, and `express` that of a bypass track. States whose probability is below
    `truncate` × that of the state with everything up are left out.
    """

    type_a: int
    type_b: int
    lane: TwoState
    express: TwoState
    truncate: float = 0.0

    def __post_init__(self) -> None:
        if min(self.type_a, self.type_b) < 0 or not self.type_a + self.type_b:
            raise ChainError("There must be at least one station, and no count may be negative.")

    def chain(self) -> Chain[Counts]:
        """Return the Markov chain of the line's stations, starting with every track working.

        A state counts the stations in each of the CONDITIONS, which are the combinations of working and failed platform
        and bypass tracks.
        """
        return Chain.explore((self.type_a, 0, 0, 0, self.type_b, 0, 0, 0, 0, 0), self._moves)

    def open_stations(self) -> Chain[tuple[int, int]]:
        """Return the chain whose states are the numbers of stations of types A and B that passengers can use.

        The state is (0, 0) while the line is blocked. Type A has one platform track, and type B has two.
        """

        def usable(counts: Counts) -> tuple[int, int]:
            if _blocked(counts):
                return 0, 0
            serving = [count if condition.lanes_up else 0 for count, condition in zip(counts, CONDITIONS, strict=True)]
            return sum(serving[:4]), sum(serving[4:])

        return self.chain().merge(usable)

    def _moves(self, counts: Counts) -> Iterator[tuple[Counts, float]]:
        """Yield (next state, rate) for each failure or repair of one station's platform track or bypass track.

        A state, such as `counts`, gives the number of stations with each combination of working tracks listed in
        `CONDITIONS`. Nothing fails while the line is blocked. With `truncate` set, moves to very unlikely states are
        left out.
        """
        failing = not _blocked(counts)
        for here, (lanes, up, express) in enumerate(CONDITIONS):
            changes = (
                ((lanes, up - 1, express), failing * up / self.lane.mtbf_hours),
                ((lanes, up + 1, express), (lanes - up) / self.lane.mttr_hours),
                ((lanes, up, False), failing * express / self.express.mtbf_hours),
                ((lanes, up, True), (not express) / self.express.mttr_hours),
            )
            for condition, rate in changes:
                if rate and counts[here]:
                    after = list(counts)
                    after[here] -= 1
                    after[CONDITIONS.index(Condition(*condition))] += 1
                    if not self.truncate or self._log_weight(after) >= min(math.log(self.truncate), 0.0):
                        yield tuple(after), rate * counts[here]

    def _log_weight(self, counts: list[int]) -> float:
        """Return log(P(this state) ÷ P(everything up)), as it would be if the stations were independent."""
        weight = math.lgamma(self.type_a + 1) + math.lgamma(self.type_b + 1)
        for count, (lanes, up, express) in zip(counts, CONDITIONS, strict=True):
            odds = math.comb(lanes, up) * self.lane.odds ** (lanes - up) * (1 if express else self.express.odds)
            weight += count * math.log(odds) - math.lgamma(count + 1)
        return weight


def _blocked(counts: Counts) -> bool:
    return any(count and condition.blocks_line for count, condition in zip(counts, CONDITIONS, strict=True))
