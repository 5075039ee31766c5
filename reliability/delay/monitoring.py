"""Penalties for the failures of an operating period (Leis section 4.4)."""

from collections.abc import Sequence

from reliability.delay.effects import DelayModel, Failure, Impact
from reliability.delay.restore import RestoreTime


def penalty(
    model: DelayModel, design: Sequence[tuple[Failure, float]], seen: Failure, minutes: float, averaged: bool
) -> Impact:
    """What a logged failure costs, given the `design` failures and their rates.

    A design failure with the same effect and place lends its listed trips. With `averaged`, the en-route
    figures are the mean over the design failures of the same class, as in Exhibit 12.
    """
    restore = RestoreTime(minutes)
    alike = [(failure, rate) for failure, rate in design if rate and _class(failure) == _class(seen)]
    same = [(failure, rate) for failure, rate in alike if failure.place == seen.place]
    impact = _mean(model, same or [(seen, 1.0)], restore)
    if averaged and alike:
        return Impact(*impact[:2], *_mean(model, alike, restore)[2:])
    return impact


def _class(failure: Failure) -> tuple[str, float | None, str]:
    on_link = failure.anywhere or (failure.place and failure.place.to)
    return failure.effect, failure.ratio, "link" if on_link else "station" if failure.place else "line"


def _mean(model: DelayModel, failures: Sequence[tuple[Failure, float]], restore: RestoreTime) -> Impact:
    total = sum(rate for _, rate in failures)
    parts = [[figure * rate / total for figure in model.impact(failure, restore)] for failure, rate in failures]
    return Impact(*(float(sum(column)) for column in zip(*parts, strict=True)))
