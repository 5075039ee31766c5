"""Works out the passenger delay to charge for each failure logged in service (Leis section 4.4)."""

from collections.abc import Sequence

from reliability.delay.effects import DelayModel, Failure, Impact
from reliability.delay.restore import RestoreTime


def penalty(
    model: DelayModel, design: Sequence[tuple[Failure, float]], seen: Failure, minutes: float, averaged: bool
) -> Impact:
    """Return the passengers affected and minutes lost to charge for the logged failure `seen`, lasting `minutes`.

    `design` lists the failures predicted for the line, each with its rate. If any have the same effect and location as
    `seen`, their lists of affected trips are used. With `averaged`, the figures for passengers already aboard are the
    mean over the predicted failures with the same effect and kind of location, as in Leis's Exhibit 12.
    """
    restore = RestoreTime(minutes)
    alike = [(failure, rate) for failure, rate in design if rate and _failure_class(failure) == _failure_class(seen)]
    same = [(failure, rate) for failure, rate in alike if failure.place == seen.place]
    impact = _mean_impact(model, same or [(seen, 1.0)], restore)
    if averaged and alike:
        return Impact(*impact[:2], *_mean_impact(model, alike, restore)[2:])
    return impact


def _failure_class(failure: Failure) -> tuple[str, float | None, str]:
    """Return the key that groups similar failures: the effect, the share of service left and the kind of location."""
    if failure.anywhere or (failure.place and failure.place.to):
        location = "link"
    elif failure.place:
        location = "station"
    else:
        location = "line"
    return failure.effect, failure.ratio, location


def _mean_impact(model: DelayModel, failures: Sequence[tuple[Failure, float]], restore: RestoreTime) -> Impact:
    """Return the mean impact of the (failure, rate) pairs, weighted by their rates."""
    total = sum(rate for _, rate in failures)
    parts = [[figure * rate / total for figure in model.impact(failure, restore)] for failure, rate in failures]
    return Impact(*(float(sum(column)) for column in zip(*parts, strict=True)))
