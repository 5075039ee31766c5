"""Checks that every block has a delay, and that no delay data stands where it would be ignored.

A block is an element whose failure delays trains: a lone component, or a group that fails as a whole.
"""

from collections.abc import Iterable

from alloc.study.delay_rules import (
    DelaySource,
    delay_source,
    failure_modes,
    has_down_time,
    is_left_to_the_line,
    lasts_down_time,
    listed_modes,
)
from alloc.study.problems import Findings
from alloc.study.types import Mode, Offer, Study
from reliability.delay import Line, LineError
from reliability.delay.allowance import TripMeasures
from reliability.delay.table import DelayTable

DOWN_TIME_WARNING = (
    "With no restore time given, each failure is taken to stop service for the whole repair time. "
    "A depot repair is no shutdown:"
)
FORMULA_ERRORS = {"stop": "3 to 60", "stop on a loop": "1.1 to 1.8", "closure": "1.3 to 4", "slow": "0.2 to 18"}
"""The range of Leis's passenger-minutes ÷ the simulated, for a failure at one place, from `benchmarks/run.py leis`."""
COLUMN_FOR = {"delay_probability": "passengers_delayed", "stoppage_probability": "passengers_stopped"}
"""The optional column of the Delay table that each of the measures of a trip needs."""


def passenger_limits(study: Study) -> TripMeasures:
    """Return the study's limits on a trip's chance of delay, expected delay and chance of a stoppage.

    A stoppage is a stop between stations. A limit that the study does not set is None.
    """
    return TripMeasures(*(getattr(study.settings, f"max_{measure}") for measure in TripMeasures._fields))


def lack_for_measure(study: Study, measure: str) -> str:
    """Return what the study lacks for one of the three measures of a trip, or "" if it can be worked out."""
    if not study.delay_table:
        return "" if study.line else "the sheets Line and Demand, or a Delay table"
    if not study.settings.trips_per_day:
        return "trips_per_day in Settings"
    column = COLUMN_FOR.get(measure, "passenger_minutes")
    return "" if study.delay_table.knows[column] else f"the column {column} in the Delay table"


def check_delay_data(study: Study, findings: Findings, for_passengers: bool = False) -> None:
    """Add to `findings` the errors and warnings about delay data that is missing or would be ignored.

    With `for_passengers`, or if the study has a passenger limit, every block needs a restore time too. A block is a
    component, or a group that fails as a whole, whose failure delays trains.
    """
    for measure, limit in passenger_limits(study)._asdict().items():
        if limit is not None:
            for_passengers = True
            if (lack := lack_for_measure(study, measure)) and (study.delay_table or not findings.errors):
                findings.error(study.settings.origin(f"max_{measure}"), "value", f"max_{measure} needs {lack}.")
    if study.delay_table:
        _check_table_settings(study, findings)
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
    if study.delay_table:
        _check_places(study, study.delay_table, block, offer, findings, for_passengers)
    if offer and source is DelaySource.FLEET:
        for column in _delay_columns(offer):
            findings.error(origin, column, f"The Fleet sheet sets this offer's delay. Clear {column}.")
        if modes[0].origin.row:
            findings.error(modes[0].origin, "component", "The Fleet sheet sets this delay. Remove these modes.")
        return
    by_modes = not source.is_stated
    if study.line and not study.delay_table:
        _warn_of_formulas(study.line, modes, findings)
    timed = [mode for mode in listed_modes(study, block, offer) if not lasts_down_time(mode)]
    if offer and offer.restore_minutes is not None and timed and len(timed) == len(listed_modes(study, block, offer)):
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
    if by_modes and not (study.settings.trains_online or study.line or study.delay_table):
        message = "Turning a restore time into train delay needs trains_online, or the sheets Line and Demand."
        findings.error(study.settings.origin("trains_online"), None, message)


def _warn_of_formulas(line: Line, modes: Iterable[Mode], findings: Findings) -> None:
    """Warn of each failure mode for which Leis's formula has been measured to be more than 30% off the simulation."""
    for mode in (each for each in modes if each.share and (each.failure.place or each.failure.anywhere)):
        effect = mode.failure.effect
        if error := FORMULA_ERRORS.get("stop on a loop" if (effect, line.kind) == ("stop", "loop") else effect):
            message = (
                f"For the effect '{effect}' at one place, the Line's formula can be more than 30% off: it gave {error} "
                "times the simulated loss. `railalloc network` on this study writes a Delay table to use in its place."
            )
            findings.warn(mode.origin, "location", message)


def _check_table_settings(study: Study, findings: Findings) -> None:
    """Report a setting that a Delay table needs and lacks, or that it would ignore."""
    settings = study.settings
    if not settings.passengers_per_train:
        message = "A Delay table needs passengers_per_train, to turn passenger-minutes into train-hours. Add it."
        findings.error(settings.origin("passengers_per_train"), None, message)
    if settings.delay_threshold_minutes:
        message = "delay_threshold_minutes is not used: the Delay table says how many riders are delayed."
        findings.warn(settings.origin("delay_threshold_minutes"), "value", message)


def _check_places(
    study: Study, table: DelayTable, block: str, offer: Offer | None, findings: Findings, for_passengers: bool
) -> None:
    """Report each failure of a component or group that the Delay table has no rows for, or that it does not price."""
    element = study.elements[block]
    if delay_source(study, block, offer).is_stated:
        message = (
            "A stated delay per failure is used in place of the Delay table. To price the failure where it happens, "
            "give Failure modes or restore_minutes in its place."
        )
        findings.warn(element.origin, "delay_per_failure", message)
        if not for_passengers:
            return
    for mode in failure_modes(study, block, offer):
        origin = mode.origin if mode.origin.row else element.origin
        try:
            cases = table.shares(mode.failure)
        except LineError as fault:
            if is_left_to_the_line(study, mode.failure):
                findings.warn(
                    origin, "location", "The Delay table lacks this failure, so the Line's formula prices it."
                )
            else:
                findings.error(origin, "location", f'{fault} "{block}" needs it.')
            continue
        if table.places and not (study.line and mode.origin.row) and any(case.place is None for case in cases):
            message = "With no location, a failure is priced as holding every train. Give its places, or anywhere."
            findings.warn(origin, "location", message)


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
        if element.location and study.locations.get(name) != study.locations.get(block):
            findings.error(element.origin, "location", advice.replace("the delay", "the location"))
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
