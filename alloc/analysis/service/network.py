"""Simulates each kind of failure at each place of a network, and gathers the losses into a Delay table."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from alloc.analysis.parallel.workers import Workers, run_tasks
from alloc.arrays import Array
from alloc.control import Control
from alloc.results.network import DelayRow, NetworkDelay, NetworkLoad, NetworkMap
from alloc.study.names import counted
from alloc.study.problems import InputError
from reliability.delay import Place
from reliability.network.journeys import Demand
from reliability.network.simulation import Loss, Network
from reliability.network.timetable import Rules, Timetable, busiest_hours

EFFECTS = ("stop", "hold", "closure", "vehicle_out", "slow")
"""The effects that are simulated, in the order in which the work is done."""
MOST_WITHOUT_ROUTE = 0.25
"""The share of the trips with no route at which the demand is refused, as it is probably for another network."""
SATURATED = 0.95
"""The share of a link's capacity for trains at which the user is warned."""
MOST_NAMED = 5


class ServiceDay(NamedTuple):
    """A timetable with its riders. Only what starts within `span`, in minutes, is counted as part of the day."""

    timetable: Timetable
    demand: Demand
    span: tuple[float, float] = (-np.inf, np.inf)


class Wanted(NamedTuple):
    """The failures to simulate: effects, speed ratios of a slow-down, places and the times between which they start.

    A place is one station's number or two, or none for the whole network. No `places` at all means every place. A time
    that is None is that of the day's first or last train.
    """

    effects: Sequence[str]
    ratios: Sequence[float]
    places: Sequence[tuple[int, ...]]
    first: float | None
    last: float | None


class _Case(NamedTuple):
    """One effect at one place. `number` is that of the link or the station, or None for the whole network."""

    effect: str
    ratio: float | None
    place: tuple[int, ...]
    number: int | None


def network_delay(day: ServiceDay, rules: Rules, wanted: Wanted, workers: Workers, control: Control) -> NetworkDelay:
    """Simulate a normal day and then the `wanted` failures. Raise InputError if those do not fit the timetable."""
    control.progress("Planning the riders' journeys", 0, None)
    network, names = Network.of(day.timetable, day.demand, rules), day.timetable.stations
    warnings = [*_route_warnings(day, network), *_traffic_warnings(day, network)]
    cases, window = _cases(network, names, wanted), _window(day, network, wanted)
    with control.catching_interrupts():
        losses = run_tasks(partial(_losses, network, cases, window), len(cases), workers, control, "Simulating")
    plan, is_counted = network.passages, _is_within(network.passages.departs, day.span)
    minutes, load = (plan.arrives - plan.departs) * is_counted, network.day.load * network.journeys.weight
    weights: dict[tuple[int, ...], float] = dict(zip(network.links, network.by_link(minutes).tolist(), strict=True))
    weights |= {(at,): total for at, total in enumerate(np.bincount(plan.link_to[plan.link], minutes).tolist())}
    rows = [
        DelayRow(_named(names, case.place), case.effect, case.ratio, restore, *loss, weights.get(case.place))
        for number, case in enumerate(cases)
        for restore, loss in losses.get(number, {}).items()
    ]
    by_link = zip(network.links, network.by_link(is_counted), network.by_link(load * is_counted), strict=True)
    start, end = day.demand.start, day.demand.end
    share_counted = (np.clip(end, *day.span) - np.clip(start, *day.span) + 1e-12) / (end - start + 1e-12)
    return NetworkDelay(
        stations=len(names),
        links=len(network.links),
        trips=len(np.unique(plan.first[is_counted])),
        riders=float(day.demand.riders @ share_counted),
        passengers_per_train=float(load @ minutes / (minutes.sum() or 1)),
        loads=tuple(NetworkLoad(_named(names, link), int(trains), float(riders)) for link, trains, riders in by_link),
        table=tuple(rows),
        stopped=len(losses) < len(cases),
        _map=NetworkMap(tuple(names), tuple(day.timetable.positions), tuple(network.links)),
        warnings=tuple(warnings),
    )


def _losses(
    network: Network, cases: Sequence[_Case], window: tuple[float, float], number: int, control: Control
) -> dict[int, Loss]:
    """Return the loss by restore time of the case with this number. It is the task that workers are given."""
    effect, ratio, _, place = cases[number]
    return network.losses(effect, place, window, ratio or 0.0, lambda: not control.stopped)


def _cases(network: Network, names: Sequence[str], wanted: Wanted) -> list[_Case]:
    """Return each wanted effect at each wanted place at which it can happen. Raise InputError if a place has none."""
    links: dict[tuple[int, ...], int | None] = {link: number for number, link in enumerate(network.links)}
    stations: dict[tuple[int, ...], int | None] = {(number,): number for number in range(len(names))}
    ratios: dict[str, Sequence[float | None]] = {"slow": wanted.ratios}
    where = {"closure": stations, "stop": links | {(): None}}
    cases = [
        _Case(effect, ratio, place, number)
        for effect in EFFECTS
        for ratio in ratios.get(effect, [None])
        for place, number in where.get(effect, links).items()
        if effect in wanted.effects and (place in wanted.places or not wanted.places)
    ]
    for place in wanted.places:
        if len(place) == 2 and place not in links:
            onward = "; ".join(_named(names, link) for link in links if link[0] == place[0]) or "none"
            raise InputError(f'"{_named(names, place)}" is not a link. Those that start there are: {onward}.')
        if not any(case.place == place for case in cases):
            raise InputError(
                f'No effect that was asked for happens at "{_named(names, place) or "everywhere"}". A closure is at a '
                "station, the other effects are on a link A > B, and only a stop can be everywhere."
            )
    return cases


def _window(day: ServiceDay, network: Network, wanted: Wanted) -> tuple[float, float]:
    """Return the first and last minute at which failures start. Raise InputError if no train runs between them."""
    opens = max(day.span[0], float(network.passages.departs.min()))
    closes = min(day.span[1], float(network.passages.arrives.max()))
    first, last = opens if wanted.first is None else wanted.first, closes if wanted.last is None else wanted.last
    if first > last or last < opens or first > closes:
        raise InputError(
            f"Failures would start from {_clock(first)} to {_clock(last)}, but trains run from {_clock(opens)} to "
            f"{_clock(closes)}. Mend --from or --to; write a time after midnight as 25:00."
        )
    return first, last


def _route_warnings(day: ServiceDay, network: Network) -> Iterator[str]:
    """Yield warnings on the riders who cannot travel on a normal day. Raise InputError if many have no route."""
    demand, lacks_route = day.demand, ~network.has_route
    stranded = float(demand.riders[lacks_route].sum())
    if stranded:
        pairs = dict.fromkeys(zip(demand.origin[lacks_route], demand.destination[lacks_route], strict=True))
        listed = "; ".join(_named(day.timetable.stations, pair) for pair in list(pairs)[:MOST_NAMED])
        message = (
            f"There is no route on that day for {counted(len(pairs), 'pair')} of stations, with {stranded:,.0f} trips: "
            f"{listed}{' and others' if len(pairs) > MOST_NAMED else ''}."
        )
        if stranded >= MOST_WITHOUT_ROUTE * demand.riders.sum():
            raise InputError(f"{message} Take them out, or add the changes between lines to transfers.txt.")
        yield f"{message} They are left out."
    late = float(np.isinf(network.day.arrives).sum()) * network.journeys.weight - stranded
    if late > 0.02 * demand.riders.sum():
        yield (
            f"{late:,.0f} riders do not arrive even on a normal day, and are left out. They appear after their last "
            "train, or find every train full. Check the hours of the demand, and --capacity."
        )


def _traffic_warnings(day: ServiceDay, network: Network) -> Iterator[str]:
    """Yield warnings on the links that have as many trains as the least headway allows, or more."""
    plan, headway = network.passages, network.rules.min_headway
    trains = busiest_hours(plan.link, plan.departs)

    def busiest(links: Array) -> str:
        link = links[trains[links].argmax()]
        return f"{_named(day.timetable.stations, network.links[link])} has {trains[link]} trains in an hour"

    if len(doubled := np.flatnonzero(plan.headway < headway)):
        yield (
            f"A further track is assumed on {counted(len(doubled), 'link')}, since --min-headway is "
            f"{headway:g} minutes: {busiest(doubled)}. If that is one track, give its true least headway."
        )
    if len(saturated := np.flatnonzero(trains * np.minimum(plan.headway, headway) >= SATURATED * 60)):
        yield (
            f"{busiest(saturated)}, and --min-headway is {headway:g} minutes. A queue of trains can hardly clear "
            "while that lasts, so the losses may be far too high. Give the true least headway."
        )


def _is_within(times: Array, span: tuple[float, float]) -> Array:
    return np.asarray((span[0] <= times) & (times < span[1]))


def _named(names: Sequence[str], place: tuple[int, ...]) -> str:
    """Return a place as a Delay table writes it: a station's name, A > B for a link, or "" for the whole network."""
    return str(Place(*(names[number] for number in place))) if place else ""


def _clock(minutes: float) -> str:
    return f"{round(minutes) // 60:02}:{round(minutes) % 60:02}"
