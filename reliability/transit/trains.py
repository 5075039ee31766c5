"""The Markov model of a fleet whose vehicles run coupled in trains, under Singh's three rules (section 10.4).

A spare replaces a failed vehicle. With no spare, the train runs one vehicle short until a vehicle returns.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from reliability.markov import ChainError
from reliability.transit.fleet import Fleet, Pool, build_settled_chain, solve_fleet
from reliability.transit.levels import ServiceLevels

Trains = tuple[tuple[int, int], ...]
"""The (present length, full length) of each train, sorted."""
Formation = tuple[Pool, Trains]
"""A state of a fleet that runs as trains: where its working vehicles are, and how long each train is."""

MAX_FORMATIONS = 4_000
NEGLIGIBLE = 1e-12


def solve_trains(fleet: Fleet, lengths: Sequence[int]) -> ServiceLevels:
    """Return the probability and frequency of each number of vehicles in service, when they run as trains.

    `lengths` gives the number of vehicles in each train. A train stranded in a station is wholly out of service until
    it is re-formed, unless the spares make up a complete train. If the Markov chain would have too many states, those
    with the fewest operating vehicles are left out. ChainError is raised if their probability is not negligible.
    """
    if min(lengths, default=0) < 1 or sum(lengths) != fleet.operating:
        raise ChainError(f"The trains' lengths must add up to the {fleet.operating} operating vehicles.")
    full: Trains = tuple(sorted((length, length) for length in lengths))
    fewest = _fewest_vehicles(fleet, full)

    def failures(state: Formation) -> Iterator[tuple[Formation, int, int]]:
        pool, trains = state
        for train, count in Counter(trains).items():
            length = train[0]
            if length and pool.operating > fewest:
                after = trains if pool.spare else _with_train_resized(trains, train, -1)
                serving = pool.operating if pool.spare >= length else pool.operating - length
                yield (pool.after_failure(), after), length * count, serving

    def returns(state: Formation) -> Iterator[tuple[Formation, float]]:
        pool, trains = state
        for back, rate in fleet.returns(pool):
            if back.operating > pool.operating:
                yield (
                    (back, _with_train_resized(trains, min(train for train in trains if train[0] < train[1]), 1)),
                    rate,
                )
            else:
                yield (back, trains), rate

    chain = build_settled_chain((fleet.full, full), lambda state: state[0], failures, returns)
    return ServiceLevels(chain, fleet.vehicle, fleet.exposure)


def _with_train_resized(trains: Trains, train: tuple[int, int], vehicles: int) -> Trains:
    """Return the sorted `trains` with one train lengthened by `vehicles`, or shortened if that is negative.

    Each train is a pair of (present length, full length). The one changed is the first that equals `train`.
    """
    at = trains.index(train)
    return tuple(sorted((*trains[:at], (train[0] + vehicles, train[1]), *trains[at + 1 :])))


def _fewest_vehicles(fleet: Fleet, full: Trains) -> int:
    """Return the number of operating vehicles below which the Markov chain of train formations is truncated.

    Return 0 if the chain is small enough to solve whole. `full` holds the trains at full length. Raise ChainError if
    the states that would be left out are not negligible.
    """
    layer, count = {full}, 1
    for operating in range(fleet.operating, 0, -1):
        layer = {_with_train_resized(trains, train, -1) for trains in layer for train in set(trains) if train[0]}
        count += len(layer) * (fleet.on_maintenance + 1)
        if count > MAX_FORMATIONS and len(layer) > 1:
            loose = solve_fleet(fleet)
            if sum(loose.exactly(vehicles).probability for vehicles in range(operating)) > NEGLIGIBLE:
                raise ChainError("These trains have too many likely formations. Model each train as one vehicle.")
            return operating
    return 0
