"""Checks that every block has a delay, and that no delay data stands where it would be ignored.

A block is an element whose failure delays trains: a lone component, or a group that fails as a whole.
"""

from alloc.study.delay_rules import (
    DelaySource,
    delay_source,
    failure_modes,
    has_down_time,
    lasts_down_time,
    listed_modes,
)
from alloc.study.problems import Findings
from alloc.study.types import Offer, Study
from reliability.delay.allowance import TripMeasures

DOWN_TIME_WARNING = (
    "With no restore time given, each failure is taken to stop service for the whole repair time. "
    "A depot repair is no shutdown:"
)


def passenger_limits(study: Study) -> TripMeasures:
    """Return the study's limits on a trip's chance of delay, expected delay and chance of a stoppage.

    A stoppage is a stop between stations. A limit that the study does not set is None.
    """
    return TripMeasures(*(getattr(study.settings, f"max_{measure}") for measure in TripMeasures._fields))


def check_delay_data(study: Study, findings: Findings, for_passengers: bool = False) -> None:
    """Add to `findings` the errors and warnings about delay data that is missing or would be ignored.

    With `for_passengers`, or if the study has a passenger limit, every block needs a restore time too. A block is a
    component, or a group that fails as a whole, whose failure delays trains.
    """
    for measure, limit in passenger_limits(study)._asdict().items():
        if limit is not None:
            for_passengers = True
            if study.line is None and not findings.errors:
                message = f"max_{measure} needs the sheets Line and Demand."
                findings.error(study.settings.origin(f"max_{measure}"), "value", message)
    for block, components in study.blocks.items():
        if components == [block]:
            for offer in study.equipment_for(block):
                _check_block(study, block, offer, findings, for_passengers)
        else:
            _check_block(study, block, None, findings, for_passengers)
            _check_members(study, block, components, findings)
    for (name, _), modes in study.modes.items():
        if name not in study.blocks:
            above = [each for each in study.above[name] if each in study.blocks]
            advice = f'Move them to "{above[0]}".' if above else "Give them for its components."
            findings.error(modes[0].origin, "component", f'"{name}" cannot have Failure modes of its own. {advice}')


def _check_block(study: Study, block: str, offer: Offer | None, findings: Findings, for_passengers: bool) -> None:
    """Add to `findings` the problems in working out the delay that one failure of `block` causes.

    A block is a component, or a group that fails as a whole, whose failure delays trains. `offer` is an offer for the
    component, or None for a group.
    """
    origin = offer.origin if offer else study.elements[block].origin
    is_bid = origin != study.elements[block].origin  # a target's stand-in offer has its element's row
    source, modes = delay_source(study, block, offer), failure_modes(study, block, offer)
    if offer and source is DelaySource.FLEET:
        for column in _delay_columns(offer):
            findings.error(origin, column, f"The Fleet sheet sets this offer's delay. Clear {column}.")
        if modes[0].origin.row:
            findings.error(modes[0].origin, "component", "The Fleet sheet sets this delay. Remove these modes.")
        return
    by_modes = source not in (DelaySource.CATALOG, DelaySource.ELEMENT)
    timed = [mode for mode in listed_modes(study, block, offer) if not lasts_down_time(mode)]
    if offer and offer.restore_minutes is not None and len(timed) == len(modes):
        findings.warn(origin, "restore_minutes", "restore_minutes is not used: the Failure modes give their own times.")
    untimed = [mode for mode in modes if lasts_down_time(mode)]
    if untimed and has_down_time(study, offer):
        if by_modes or for_passengers:
            remedy = "restore_minutes" if is_bid or not offer else "a delay_per_failure"
            findings.warn(origin, "mttr_hours", f"{DOWN_TIME_WARNING} give {remedy} or Failure modes.")
    elif untimed and source is DelaySource.DOWN_TIME:
        message = f'"{block}" has no delay. Give it, or an element above it, a delay_per_failure in Structure'
        findings.error(origin, "delay_per_failure", message + (", or give restore_minutes here." if is_bid else "."))
        return
    elif untimed and (by_modes or for_passengers):
        message = f'"{block}" has no restore time, so its effect on passengers is unknown. Give restore_minutes.'
        findings.error(untimed[0].origin if untimed[0].origin.row else origin, "restore_minutes", message)
    if by_modes and not study.settings.trains_online and not study.line:
        message = "Turning a restore time into train delay needs trains_online, or the sheets Line and Demand."
        findings.error(study.settings.origin("trains_online"), None, message)


def _check_members(study: Study, block: str, components: list[str], findings: Findings) -> None:
    """Report an error for each delay per failure that is given for a member of the group named `block`.

    That group delays trains only when it fails as a whole, so the delay belongs on the group and not on its members or
    their offers. A shared member that also delays trains from outside the group is exempt.
    """
    advice = f'Only the failure of "{block}" as a whole delays trains. Give the delay there, and clear this cell.'
    inside = (each for name in components for each in (*study.above[name], name) if block in study.above[each])
    also_outside = {name for paths in study.places.values() for path in paths for name in path} if study.shared else ()
    for name in dict.fromkeys(inside):
        if name in also_outside:
            continue
        element = study.elements[name]
        for column in ("delay_per_failure", "train_delay_minutes"):
            if getattr(element, column) is not None:
                findings.error(element.origin, column, advice)
        if element.children:
            continue
        for offer in study.equipment_for(name):
            for column in _delay_columns(offer):
                findings.error(offer.origin, column, advice)


def _delay_columns(offer: Offer) -> list[str]:
    """Return the names of the columns about delay that the offer fills in with other than the default."""
    given = [column for column in ("delay_per_failure", "restore_minutes") if getattr(offer, column) is not None]
    return given if offer.service_affecting_share == 1 else [*given, "service_affecting_share"]
