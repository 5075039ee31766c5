"""Works out the train delay that failures cause, and their effects on passengers."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.structure import Items
from alloc.study.delay_rules import (
    DelaySource,
    delay_source,
    element_delay,
    failure_modes,
    has_down_time,
    is_left_to_the_line,
    placed,
)
from alloc.study.problems import InputError, Problem
from alloc.study.types import FleetPolicy, Mode, Offer, Study
from reliability.delay import DelayModel, Failure, Impact, RestoreTime
from reliability.delay.allowance import measures_per_trip
from reliability.markov.gates import Repairable


class Effects(NamedTuple):
    """The effects of failures on service: train-hours of delay a year, and three measures per passenger trip.

    Those three are Leis's: the probability that a trip is delayed, its expected delay in minutes, and the probability
    that it is stopped between stations. A measure that cannot be worked out is NaN.
    """

    delay_hours: Any
    delay_probability: Any
    expected_delay_minutes: Any
    stoppage_probability: Any

    def times(self, factor: Any) -> "Effects":
        return Effects(*(figure * factor for figure in self))


NO_EFFECTS = Effects(0.0, 0.0, 0.0, 0.0)
UNKNOWN_IMPACT = Impact(*[math.nan] * len(Impact._fields))


class Disruption(NamedTuple):
    """One kind of disruption of train service, with how often it happens and how long service takes to restore.

    Each function that returns one says whether `rate` is per hour or per failure.
    """

    name: str
    rate: Any
    failure: Failure
    restore: RestoreTime


class Consequences:
    """The calculator of the effects of a study's failures on service.

    `model` is the passenger delay model of the study's line, or None if the study has no line.
    """

    def __init__(self, study: Study, model: DelayModel | None = None) -> None:
        self.study, self.settings = study, study.settings
        self.model = model or (DelayModel(study.line, study.settings.delay_threshold_minutes) if study.line else None)

    def impact(self, failure: Failure, restore: RestoreTime) -> Impact:
        """Return what one failure costs riders, from the Delay table or else the Line; NaN if neither can say."""
        table = self.study.delay_table
        if self.model and is_left_to_the_line(self.study, failure):
            return self.model.impact(failure, restore)
        return table.impact(failure, restore) if table and table.has(failure) else UNKNOWN_IMPACT

    def disruptions(self, block: str, offer: Offer | None, down_hours: Any) -> list[Disruption]:
        """Return the service disruption from each failure mode of the redundant group or lone component `block`.

        Each rate is in disruptions per failure, added up over all the positions that `block` has in the system's tree.
        `offer` is a lone component's offer, or None for a group. A mode with no restore time lasts for `down_hours`.
        """
        share = (offer.service_affecting_share if offer else 1.0) * len(self.study.places[block])
        return [
            Disruption(mode.name, share * mode.share, mode.failure, self._restore(mode, down_hours))
            for mode in failure_modes(self.study, block, offer)
        ]

    def per_failure_rate(self, block: str, offer: Offer | None, down_hours: Any) -> Effects:
        """Return the train and passenger delay that a group or lone component would cause at one failure an hour."""
        given = self.given_delay(block, offer)
        if given is None:
            return self.effects(self.disruptions(block, offer, down_hours), self.settings.trains_online)
        delay = given * self.settings.operating_hours_per_year
        if not (self.model or self.study.delay_table):
            return Effects(delay, math.nan, math.nan, math.nan)
        return self.effects(self.disruptions(block, offer, down_hours), None)._replace(delay_hours=delay)

    def of_items(self, block: str, offer: Offer | None, item: Repairable, count: Any) -> Effects:
        """Return the train and passenger delay caused by `count` instances of a redundant group or lone component.

        `block` is its name, and `item` has the failure rate and P(down)/P(up) of one instance. `offer` is a lone
        component's offer, or None for a group.
        """
        per_rate = self.per_failure_rate(block, offer, self.down_hours(offer, item))
        return per_rate.times(item.rate * count)

    def of_group(self, block: str, items: Items) -> Effects:
        """Return the train and passenger delay that all the items of the named redundant group cause."""
        return self.of_items(block, None, items[block], items.count(block))

    def down_hours(self, offer: Offer | None, item: Repairable) -> Any:
        """Return the mean hours for which `item`, a component or group, is down per failure; NaN if not known."""
        return item.down_hours if has_down_time(self.study, offer) else math.nan

    def given_delay(self, block: str, offer: Offer | None) -> float | None:
        """Return the train-hours of delay per failure that the input states for a group or lone component.

        The figure comes from the Catalog or Structure table, and is scaled by the share of the offer's failures that
        affect service. Return None if the delay is worked out instead of stated.
        """
        source = delay_source(self.study, block, offer)
        if not source.is_stated:
            return None
        if offer and source is DelaySource.CATALOG:
            given = (offer.delay_per_failure or 0.0) * len(self.study.places[block])
        else:
            given = element_delay(self.study, block) or 0.0
        return given * (offer.service_affecting_share if offer else 1.0)

    def effects(self, disruptions: Iterable[Disruption], trains: float | None) -> Effects:
        """Return the total train and passenger delay from these disruptions, whose rates are per hour.

        `trains` is the count of trains in service. It is used only if the study has no Line and no Delay table, and
        the passenger measures are then NaN.
        """
        hours = self.settings.operating_hours_per_year
        if not (self.model or self.study.delay_table):
            lost = sum(
                each.rate * each.restore.mean * _trains_held(each.failure, trains or 0.0) for each in disruptions
            )
            return Effects(lost / 60 * hours, math.nan, math.nan, math.nan)
        total = Impact()
        for _, rate, failure, restore in disruptions:
            total = Impact(
                *(before + rate * part for before, part in zip(total, self.impact(failure, restore), strict=True))
            )
        load = self.settings.passengers_per_train or math.nan
        return Effects(total.minutes / 60 / load * hours, *measures_per_trip(total, 1 / self.study.trips_per_hour))

    def fleet_disruptions(self, offer: Offer, policy: FleetPolicy, spares: int, scale: Array) -> list[Disruption]:
        """Return a fleet's disruptions an hour: blockages of the line, then spells of running 1, 2, ... vehicles short.

        `scale` multiplies the offer's failure rate. Spells whose share of the time is negligible are left out.
        """
        from reliability.markov import ChainError
        from reliability.transit.fleet import Fleet, fleet_losses
        from reliability.transit.vehicle import Vehicle

        rate, cv, needed = self.study.unit_rate(offer), self.settings.restore_cv, policy.operating
        try:
            vehicle = Vehicle(
                rate * policy.retrieval_share,
                rate * (1 - policy.retrieval_share),
                policy.retrieval_hours,
                policy.clear_hours,
                offer.mttr_hours or 0.0,
            )
            fleet = Fleet(
                vehicle, needed, spares, policy.on_maintenance, policy.maintenance_hours or 1.0, policy.exposure
            )
            blockages, shares, spells = (
                part.reshape(part.shape[:-1] + scale.shape) for part in fleet_losses(fleet, scale.ravel())
            )
        except ChainError as fault:
            raise InputError([Problem(policy.origin.file, policy.origin.cell("operating"), str(fault))]) from fault
        stop = placed(self.study, offer.component, Failure())
        found = [Disruption("vehicle stranded", blockages, stop, RestoreTime(60 * policy.retrieval_hours, cv))]
        largest = shares.reshape(len(shares), -1).max(axis=1)
        for level in np.flatnonzero(largest > 1e-18 * largest.max()).tolist():
            share, frequency, short = shares[level], spells[level], level + 1
            spell = RestoreTime(60 * share / np.where(frequency > 0, frequency, 1.0), cv)
            found.append(
                Disruption("vehicles short", frequency, Failure("vehicle_out", ratio=1 - short / needed), spell)
            )
        return found

    def fleet_effects(self, offer: Offer, policy: FleetPolicy, spares: int, scale: Array) -> Effects:
        """Return the train and passenger delay of a fleet with `spares` spare vehicles, at `scale` × its rate.

        `scale` multiplies the offer's failure rate. A failed vehicle that blocks the line causes the same delay as any
        other complete stop of service. Each hour for which a vehicle is missing from service counts as one train-hour
        of delay.
        """
        blockage, *shortages = disruptions = self.fleet_disruptions(offer, policy, spares, scale)
        short = sum(each.rate * each.restore.mean * _trains_held(each.failure, policy.operating) for each in shortages)
        delay = (
            self.effects([blockage], policy.operating).delay_hours + short / 60 * self.settings.operating_hours_per_year
        )
        return self.effects(self.felt_by_riders(disruptions), policy.operating)._replace(delay_hours=delay)

    def felt_by_riders(self, of_fleet: list[Disruption]) -> list[Disruption]:
        """Return those of a fleet's disruptions that count for passengers. With no Line, only blockages do."""
        return of_fleet[:1] if self.study.delay_table and not self.model else of_fleet

    def _restore(self, mode: Mode, down_hours: Any) -> RestoreTime:
        minutes = 60 * down_hours if mode.restore_minutes is None else mode.restore_minutes
        cv = self.settings.restore_cv if mode.restore_cv is None else mode.restore_cv
        return RestoreTime(0.0 if mode.failure.effect == "none" else minutes, cv)


def _trains_held(failure: Failure, trains: float) -> float:
    """Return the train-hours that are lost in each hour for which a failure lasts, with `trains` in service."""
    if failure.effect in ("slow", "vehicle_out"):
        return 1.0 if failure.ratio is None else trains * (1 - failure.ratio)
    return trains
