"""Decides which of the study's figures sets a block's delay per failure.

A block is an element whose failure delays trains: a lone component, or a group that fails as a whole. Where a function
takes a block and an `offer`, that is the lone component's offer, or None for a group.
"""

from enum import StrEnum

from alloc.study.settings import MARKOV
from alloc.study.types import Mode, Offer, Study
from reliability.delay import Failure, Place

FULL_STOP = "full stop"


class DelaySource(StrEnum):
    """The kind of input from which the train delay per failure of a component or group is taken."""

    CATALOG = "catalog"
    MODES = "failure_modes"
    RESTORE = "restore_minutes"
    ELEMENT = "structure"
    DOWN_TIME = "down_time"
    FLEET = "fleet"

    @property
    def is_stated(self) -> bool:
        """Whether the input gives the delay per failure as a figure, so that it need not be worked out."""
        return self in (DelaySource.CATALOG, DelaySource.ELEMENT)


def element_delay(study: Study, block: str) -> float | None:
    """Return the train-hours of delay per failure that the user states for the component or group `block`.

    The figure comes from the Structure sheet, which lists the system's hierarchy. An element that appears in several
    places in the hierarchy gets the sum of their delays, with 0 for a place that states none. Return None if no place
    states one.
    """
    delays = [place_delay(study, path) for path in study.places.get(block, ())]
    if all(each is None for each in delays):
        return None
    return sum(filter(None, delays), 0.0)


def place_delay(study: Study, path: tuple[str, ...]) -> float | None:
    """Return the train-hours per failure of the last element on the path that states a delay, or None if none does.

    `path` lists the elements from the system down to a block. A block is a component, or a group that fails as a whole,
    whose failure delays trains.
    """
    for element in map(study.elements.__getitem__, reversed(path)):
        if element.delay_per_failure is not None:
            return element.delay_per_failure
        if element.train_delay_minutes is not None:
            return element.train_delay_minutes / 60 * (study.settings.trains_online or 0.0)
    return None


def listed_modes(study: Study, block: str, offer: Offer | None) -> tuple[Mode, ...]:
    """Return the offer's own rows of the Failure modes sheet, or else those of the component or group `block`.

    The result is empty if neither has any.
    """
    if not study.modes:
        return ()
    return (offer and study.modes.get(offer.key)) or study.modes.get((block, None), ())


def delay_source(study: Study, block: str, offer: Offer | None) -> DelaySource:
    """Return which input sets the train delay per failure of the component or group `block`.

    `offer` is an offer for the component, or None for a group.
    """
    if offer and study.fleet(offer):
        return DelaySource.FLEET
    if offer and offer.delay_per_failure is not None:
        return DelaySource.CATALOG
    if listed_modes(study, block, offer):
        return DelaySource.MODES
    if offer and offer.restore_minutes is not None:
        return DelaySource.RESTORE
    return DelaySource.DOWN_TIME if element_delay(study, block) is None else DelaySource.ELEMENT


def sources_of_block(study: Study, block: str) -> list[DelaySource]:
    """Return the different inputs that set the delay per failure of a group, or of a component's offers."""
    offers = study.equipment_for(block) if block in study.offers_for else [None]
    return list(dict.fromkeys(delay_source(study, block, offer) for offer in offers))


def are_all_delays_stated(study: Study) -> bool:
    """Return whether the input gives every delay per failure as a figure, so that a Delay table would price nothing."""
    return all(source.is_stated for block in study.blocks for source in sources_of_block(study, block))


def failure_modes(study: Study, block: str, offer: Offer | None) -> tuple[Mode, ...]:
    """Return the failure modes listed for the component or group `block`, or else one mode that stops the line.

    A mode with no restore time takes the offer's restore_minutes, if the offer has any. One with no place takes the
    location of `block`, if it has one; a shared block has the mode once for each of its positions in the tree.
    """
    locations = _locations(study, block) if study.locations else [()]
    modes = listed_modes(study, block, offer) or (Mode("stop" if any(locations) else FULL_STOP),)
    if any(locations):
        modes = tuple(
            mode._replace(share=mode.share / len(locations), failure=_at(mode.failure, places))
            for mode in modes
            for places in locations
        )
    if offer is None or offer.restore_minutes is None:
        return modes
    restore = offer.restore_minutes
    return tuple(mode._replace(restore_minutes=restore) if mode.restore_minutes is None else mode for mode in modes)


def placed(study: Study, block: str, failure: Failure) -> Failure:
    """Return a failure of the component or group `block`, at its location unless the failure has places of its own."""
    return _at(failure, study.locations.get(block, ()))


def _at(failure: Failure, places: tuple[Place, ...]) -> Failure:
    return failure._replace(places=failure.places or places)


def _locations(study: Study, block: str) -> list[tuple[Place, ...]]:
    """Return the location of each position of a block in the tree: that of the last element on its path with one."""
    located = ([name for name in path if study.elements[name].location] for path in study.places.get(block, ()))
    return [study.locations.get(names[-1], ()) if names else () for names in located]


def is_left_to_the_line(study: Study, failure: Failure) -> bool:
    """Return whether a failure is priced by the Line's formula: there is no Delay table, or that lacks the failure."""
    fits_the_line = bool(failure.place or failure.anywhere or not failure.places)
    return study.line is not None and not (study.delay_table and (study.delay_table.has(failure) or not fits_the_line))


def lasts_down_time(mode: Mode) -> bool:
    """Return whether a failure mode disrupts service until the repair ends, because it states no restore time.

    A mode that has no effect on service gives False.
    """
    return mode.restore_minutes is None and mode.failure.effect != "none"


def depends_on_down_time(study: Study, block: str, offer: Offer | None) -> bool:
    """Return whether a longer repair makes a failure of the component or group `block` cause more train delay."""
    is_given = delay_source(study, block, offer).is_stated
    return not is_given and any(map(lasts_down_time, failure_modes(study, block, offer)))


def has_down_time(study: Study, offer: Offer | None) -> bool:
    """Return whether the mean down time after a failure is known for an offer, or for a group if `offer` is None.

    An offer needs mttr_hours. A group needs the setting `rules` to be markov, which models repairs.
    """
    return offer.mttr_hours is not None if offer else study.settings.rules == MARKOV
