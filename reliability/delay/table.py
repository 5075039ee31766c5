"""Prices failures from a table of the passenger-minutes that they lose, by place, effect and restore time."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from reliability.delay.effects import Failure, Impact
from reliability.delay.line import Array, LineError, Place
from reliability.delay.restore import RestoreTime

ANYWHERE = Place("anywhere")
"""The place that stands for all those at which the table has an effect, in proportion to their weights."""
OF_ONE_TRAIN = ("hold", "vehicle_out")
"""The effects of a train's own failure, which happens anywhere unless a place is given."""
MOST_OVERSHOOT = 1.5
POWERS = 4
MOST_NAMED = 6


class Case(NamedTuple):
    """What some rows of the table are about. A `place` of None is the whole network."""

    place: Place | None
    effect: str
    ratio: float | None = None


class Row(NamedTuple):
    """What one failure costs if service is restored after so many minutes. A count that is not known is NaN."""

    restore_minutes: float
    passenger_minutes: float
    passengers_delayed: float = np.nan
    passengers_stopped: float = np.nan


class _Curve(NamedTuple):
    """The three losses as polynomials in the restore time T, with a new piece from each of the times `starts`.

    `terms[loss, piece, power]` multiplies T to that power. The losses are in the order of Row's.
    """

    starts: tuple[float, ...]
    terms: Array

    @classmethod
    def through(cls, rows: Sequence[Row], effect: str) -> "_Curve":
        """Return the curve through some rows, which are in the order of their restore times.

        The minutes ÷ T² are linear between rows, and constant below the first. The counts are linear, from 0. Beyond
        the last row, all go on in a straight line that never falls. A vehicle_out whose rows are all alike is constant.
        """
        points = np.array([(0.0, 0.0, 0.0, 0.0), *rows])
        times, losses = points[:, 0], points[:, 1:].T
        terms = np.zeros((len(losses), len(times), POWERS))
        if effect == "vehicle_out" and len({row.passenger_minutes for row in rows}) == 1:
            terms[:, :, 0] = losses[:, -1:]
            return cls(tuple(times.tolist()), terms)
        slopes = np.diff(losses) / np.diff(times)
        terms[:, :, 1] = np.column_stack([slopes, np.maximum(slopes[:, -1], 0.0)])
        terms[:, :, 0] = losses - terms[:, :, 1] * times
        per_square = losses[0, 1:] / times[1:] ** 2
        per_square = np.concatenate([per_square[:1], per_square])
        terms[0, :-1] = 0.0
        terms[0, :-1, 3] = np.diff(per_square) / np.diff(times)
        terms[0, :-1, 2] = per_square[:-1] - terms[0, :-1, 3] * times[:-1]
        return cls(tuple(times.tolist()), terms)

    def means(self, restore: RestoreTime) -> Array:
        """Return the mean of each loss over a restore time. The result's first axis is the losses."""
        over = np.array([[restore.moment_over(power, start) for power in range(POWERS)] for start in self.starts])
        within = np.array([*(earlier - later for earlier, later in pairwise(over)), over[-1]])
        return np.asarray(np.maximum(np.tensordot(self.terms, within, 2), 0.0))


class DelayTable:
    """What failures cost at each place of a network. `weights` say how likely each place is for an effect."""

    def __init__(self, rows: Mapping[Case, Collection[Row]], weights: Mapping[Case, float]) -> None:
        self._curves = {case: _Curve.through(sorted(own), case.effect) for case, own in rows.items()}
        self._weights, self._rows = weights, {case: repr(sorted(own)) for case, own in rows.items()}
        self._means: dict[Failure, list[_Curve]] = {}
        self._shares: dict[Failure, dict[Case, float]] = {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DelayTable) and (self._rows, self._weights) == (other._rows, other._weights)

    @cached_property
    def places(self) -> list[Place]:
        return list(dict.fromkeys(case.place for case in self._curves if case.place))

    @cached_property
    def knows(self) -> dict[str, bool]:
        """Whether the table gives each of its three losses everywhere, by the name of its column."""
        totals = np.sum([curve.terms.sum(axis=(1, 2)) for curve in self._curves.values()], axis=0)
        return {column: not np.isnan(total) for column, total in zip(Row._fields[1:], totals, strict=True)}

    def impact(self, failure: Failure, restore: RestoreTime) -> Impact:
        """Return the mean losses from one failure. All count as at stations, as the table does not say where."""
        if failure not in self._means:
            summed: dict[tuple[float, ...], Array] = {}
            for case, share in self.shares(failure).items():
                starts, terms = self._curves[case]
                summed[starts] = summed.get(starts, 0.0) + share * terms
            self._means[failure] = [_Curve(*each) for each in summed.items()]
        if not self._means[failure]:
            return Impact()
        minutes, delayed, stopped = np.sum([curve.means(restore) for curve in self._means[failure]], axis=0)
        return Impact(station_passengers=delayed, station_minutes=minutes, stopped_passengers=stopped)

    def has(self, failure: Failure) -> bool:
        """Return whether the table has the rows that it needs to price a failure."""
        try:
            self.shares(failure)
        except LineError:
            return False
        return True

    def overshoots(self) -> Iterator[tuple[Case, float, float]]:
        """Yield each case and two of its restore times, between which the interpolation is far above both rows."""
        for case, curve in self._curves.items():
            for piece, (start, end) in enumerate(pairwise(curve.starts)):
                minutes = np.polynomial.polynomial.polyval(np.linspace(start, end, 9), curve.terms[0, piece])
                if minutes.max() > MOST_OVERSHOOT * max(minutes[0], minutes[-1]) + 1e-6:
                    yield case, start, end

    def minutes_by_place(self, failure: Failure, restore: RestoreTime) -> list[tuple[Place | None, Any]]:
        """Return each place's part of the mean passenger-minutes that one failure loses."""
        shares = self.shares(failure).items()
        return [(case.place, share * self._curves[case].means(restore)[0]) for case, share in shares]

    def shares(self, failure: Failure) -> dict[Case, float]:
        """Return the chance that a failure is each of the table's cases. Raise LineError if the table lacks one."""
        if failure not in self._shares:
            self._shares[failure] = {} if failure.effect == "none" else self._find_shares(failure)
        return self._shares[failure]

    def _find_shares(self, failure: Failure) -> dict[Case, float]:
        places: Sequence[Place | None] = failure.places or [None]
        if not failure.places and failure.effect in OF_ONE_TRAIN and not self._case(None, failure):
            places = [ANYWHERE]
        found: dict[Case, float] = {}
        for place in places:
            possible = self.places if place == ANYWHERE else [place]
            cases = [case for each in possible if (case := self._case(each, failure))]
            weights = [self._weights.get(case, 1.0) if place == ANYWHERE else 1.0 for case in cases]
            if not (total := sum(weights)):
                raise LineError(self._lack(place, failure))
            for case, weight in zip(cases, weights, strict=True):
                found[case] = found.get(case, 0.0) + weight / total / len(places)
        return found

    def _case(self, place: Place | None, failure: Failure) -> Case | None:
        """Return the table's case for a failure at a place, or None. A slow-down with no ratio stands for any."""
        ratios = [failure.ratio, None] if failure.effect == "slow" else [failure.ratio or None]
        cases = (Case(place, failure.effect, ratio and round(ratio, 9)) for ratio in ratios)
        return next((case for case in cases if case in self._curves), None)

    def _lack(self, place: Place | None, failure: Failure) -> str:
        """Return a message on a failure that the table has no rows for, with the nearest rows that it has."""
        effect = failure.effect + (f" with the ratio {failure.ratio:g}" if failure.ratio else "")
        where = {None: "for the whole network", ANYWHERE: "anywhere"}.get(place, f"at {place}")
        lack = f"The Delay table has no {effect} {where}."
        of_effect = [case for case in self._curves if case.effect == failure.effect]
        if not of_effect:
            return f"{lack} Its effects are: {', '.join(dict.fromkeys(case.effect for case in self._curves))}."
        if not any(self._case(case.place, failure) for case in of_effect):
            ratios = dict.fromkeys("blank" if case.ratio is None else f"{case.ratio:g}" for case in of_effect)
            return f"{lack} Its ratios are: {', '.join(ratios)}."
        near = [str(case.place) for case in of_effect if place and case.place and set(place) & set(case.place) - {None}]
        if near:
            return f"{lack} It has one at each of: {'; '.join(list(dict.fromkeys(near))[:MOST_NAMED])}."
        return f"{lack} Give one of its places as the location, or anywhere."
