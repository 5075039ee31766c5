"""Which of the given figures sets a block's delay per failure."""

from enum import StrEnum

from alloc.study.settings import MARKOV
from alloc.study.types import Mode, Offer, Study

FULL_STOP = "full stop"


class DelaySource(StrEnum):
    CATALOG = "catalog"
    MODES = "failure_modes"
    RESTORE = "restore_minutes"
    ELEMENT = "structure"
    DOWN_TIME = "down_time"
    FLEET = "fleet"


def element_delay(study: Study, block: str) -> float | None:
    """Train-hours per failure from Structure, in all the places that the block serves. None if one has no figure."""
    delays = [place_delay(study, path) for path in study.places.get(block, ())]
    return None if None in delays or not delays else sum(filter(None, delays), 0.0)


def place_delay(study: Study, path: tuple[str, ...]) -> float | None:
    """From the last element of the path, or the nearest before it."""
    for element in map(study.elements.__getitem__, reversed(path)):
        if element.delay_per_failure is not None:
            return element.delay_per_failure
        if element.train_delay_minutes is not None:
            return element.train_delay_minutes / 60 * (study.settings.trains_online or 0.0)
    return None


def listed_modes(study: Study, block: str, offer: Offer | None) -> tuple[Mode, ...]:
    """An offer's own Failure modes replace those of its component."""
    if not study.modes:
        return ()
    return (offer and study.modes.get(offer.key)) or study.modes.get((block, None), ())


def delay_source(study: Study, block: str, offer: Offer | None) -> DelaySource:
    """`offer` is the chosen one where the block is a lone component."""
    if offer and study.fleet(offer):
        return DelaySource.FLEET
    if offer and offer.delay_per_failure is not None:
        return DelaySource.CATALOG
    if listed_modes(study, block, offer):
        return DelaySource.MODES
    if offer and offer.restore_minutes is not None:
        return DelaySource.RESTORE
    return DelaySource.DOWN_TIME if element_delay(study, block) is None else DelaySource.ELEMENT


def failure_modes(study: Study, block: str, offer: Offer | None) -> tuple[Mode, ...]:
    """The listed modes, or else one full stop, with the offer's restore time wherever a mode has none."""
    modes = listed_modes(study, block, offer) or (Mode(FULL_STOP),)
    if offer is None or offer.restore_minutes is None:
        return modes
    restore = offer.restore_minutes
    return tuple(mode._replace(restore_minutes=restore) if mode.restore_minutes is None else mode for mode in modes)


def lasts_down_time(mode: Mode) -> bool:
    return mode.restore_minutes is None and mode.failure.effect != "none"


def depends_on_down_time(study: Study, block: str, offer: Offer | None) -> bool:
    """Whether a longer repair makes a failure of the block cost more delay."""
    is_given = delay_source(study, block, offer) in (DelaySource.CATALOG, DelaySource.ELEMENT)
    return not is_given and any(map(lasts_down_time, failure_modes(study, block, offer)))


def has_down_time(study: Study, offer: Offer | None) -> bool:
    return offer.mttr_hours is not None if offer else study.settings.rules == MARKOV
