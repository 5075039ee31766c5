"""Moves each passenger and each vehicle round a loop, with and without a failure. It shares no formula with the engine.

Links take one headway. Vehicles are small and frequent, so that service is nearly continuous, as Leis assumes.
"""

from collections import deque

SLICES = 20
"""Departures per headway."""
WARM_UP = 8


def simulate(stations, trips, capacity, duration, speed=1.0, fleet=1.0, closed=None):
    """Passengers delayed at stations, their headways lost, and the same en route.

    `trips` is passengers per headway by (origin, destination). For `duration` headways vehicles move at `speed`,
    carry `fleet` of their capacity, or take nobody to or from the station `closed`; those
    already on their way to it wait out the closure.
    """
    normal = _run(stations, trips, capacity, 0, 1.0, 1.0, None, duration)
    upset = _run(stations, trips, capacity, duration, speed, fleet, closed, duration)
    totals = [0.0] * 4
    for key, pieces in upset.items():
        (_, boarded, arrived), *_ = normal[key]
        for weight, late_boarding, late_arrival in pieces:
            waited, ridden = (
                (late_boarding - boarded) / SLICES,
                (late_arrival - late_boarding - arrived + boarded) / SLICES,
            )
            totals[0] += weight * (waited > 0)
            totals[1] += weight * waited
            totals[2] += weight * (ridden > 0)
            totals[3] += weight * ridden
    return totals


def _run(stations, trips, capacity, duration, speed, fleet, closed, horizon):
    count = len(stations)
    vehicles = [[] for _ in range(count * SLICES)]
    queues = {station: deque() for station in stations}
    last_arrival, position, moved, journeys = (WARM_UP + 9 * horizon + 10) * SLICES, 0.0, 0, {}
    for tick in range(last_arrival + 2 * count * SLICES):
        failing = WARM_UP * SLICES <= tick < (WARM_UP + duration) * SLICES
        for (origin, destination), passengers in trips.items() if tick < last_arrival else ():
            queues[origin].append([passengers / SLICES, (tick, origin, destination)])
        position += speed if failing else 1
        if position < moved + 1 - 1e-9:
            continue
        moved += 1
        for number, station in enumerate(stations):
            aboard = vehicles[(number * SLICES - moved) % len(vehicles)]
            for weight, key, boarded in aboard:
                if key[2] == station:
                    shut_out = station == closed and boarded < WARM_UP * SLICES <= tick
                    journeys.setdefault(key, []).append((weight, boarded, tick + shut_out * duration * SLICES))
            aboard[:] = [rider for rider in aboard if rider[1][2] != station]
            room, held = capacity / SLICES * (fleet if failing else 1) - sum(rider[0] for rider in aboard), []
            while queues[station] and room > 1e-12:
                weight, key = group = queues[station].popleft()
                if failing and closed in key[1:]:
                    held.append(group)
                    continue
                aboard.append((min(weight, room), key, tick))
                if weight > room + 1e-12:
                    queues[station].appendleft([weight - room, key])
                room -= weight
            queues[station].extendleft(reversed(held))
    return journeys
