"""The network simulation against a plain one, a closed form and Leis's full stop."""

import itertools
import math
import random

import numpy as np
import plain_network as plain
import pytest
from conftest import near

from reliability.delay import DelayModel, Failure, Line, Period, Place, RestoreTime
from reliability.network.journeys import Demand
from reliability.network.line_timetable import day_minutes, line_timetable
from reliability.network.simulation import Network
from reliability.network.skipped_stations import with_skipped_stations
from reliability.network.starts import starting_times
from reliability.network.timetable import Call, Rules, Timetable

pytestmark = pytest.mark.xdist_group("network")


def trips_along(stations, runs, first, headway, dwell=0, until=260):
    for start in range(first, until, headway):
        times = itertools.accumulate((run + dwell for run in runs), initial=start)
        calls = [(station, time - dwell, time) for station, time in zip(stations, times, strict=True)]
        yield [(stations[0], start, start), *calls[1:-1], (stations[-1], calls[-1][1], calls[-1][1])]


def network_of(trips, flows, until=150, **rules):
    """`flows` has the riders a minute of each pair of stations."""
    names = [str(each) for each in range(1 + max(call[0] for trip in trips for call in trip))]
    rows = [(*pair, 0.0, float(until), until * float(rate)) for pair, rate in flows.items()]
    timetable = Timetable(names, [[Call(s, float(a), float(d)) for s, a, d in trip] for trip in trips])
    return Network.of(timetable, Demand(*map(np.array, zip(*rows, strict=True))), Rules(**rules))


def lost(network, effect, place, minutes, *starts):
    number = network.links.index(place) if isinstance(place, tuple) else place
    return network.loss(effect, number, minutes, np.array(starts, float))


def random_branches(rng):
    """Two branches, from stations 0 and 1, that share a trunk from station 2 to 4."""
    dwell, trunk, trips = rng.choice([0, 1]), [rng.randint(2, 5), rng.randint(2, 5)], []
    for branch in (0, 1):
        run, stations = rng.randint(2, 6), [branch, 2, 3, 4]
        trips += trips_along(stations, [run, *trunk], 10 + 4 * branch - run, 8, dwell)
        trips += trips_along(stations[::-1], [*trunk[::-1], run], 4 * branch, 8, dwell)
    return trips, {pair: rng.choice([1, 1, 2]) for pair in itertools.permutations(range(5), 2)}


@pytest.mark.parametrize("seed", range(4))
def test_every_effect_agrees_with_moving_each_train_and_rider(seed):
    rng = random.Random(seed)
    trips, flows = random_branches(rng)
    capacity = 70 if seed % 2 else math.inf
    riders = [(*pair, (n + rng.random()) / rate) for pair, rate in flows.items() for n in range(150 * rate)]
    plans = list(itertools.starmap(plain.planner(trips), riders))
    normal, network = plain.carry(trips, riders, plans, capacity), network_of(trips, flows, capacity=capacity)
    assert plain.carry(plain.run_trains(trips), riders, plans, capacity) == normal
    for effect in ("stop", "stop", "hold", "slow", "closure"):
        place = rng.randrange(5) if effect == "closure" else rng.choice(network.links)
        start, minutes = rng.randint(50, 70) + 0.5, rng.choice([12, 20, 35])
        if effect == "closure":
            arrived = plain.carry(trips, riders, plans, capacity, place, start, start + minutes)
        else:
            entries = (a[2] for trip in trips for a, b in itertools.pairwise(trip) if (a[0], b[0]) == place)
            begins = min(each for each in entries if each >= start) if effect == "hold" else start
            actual = plain.run_trains(trips, place, begins, begins + minutes, 0.5 * (effect == "slow"))
            arrived = plain.carry(actual, riders, plans, capacity)
        found = lost(network, effect, place, minutes, start).passenger_minutes
        assert found == near(plain.minutes_lost(normal, arrived), 0.04), (effect, place, minutes)


@pytest.mark.parametrize("effect", ["stop", "hold", "slow", "closure", "vehicle_out"])
def test_a_days_mean_is_that_of_many_even_starts_even_where_most_starts_catch_no_train(effect):
    trips = [*trips_along([0, 1, 2], [3, 4], 5, 15, until=1000), *trips_along([0, 1, 2], [3, 4], 312, 15, until=480)]
    network, window = network_of(trips, {(0, 2): 1, (1, 2): 2, (0, 1): 1}, until=900), (0, 1100)
    place = 1 if effect == "closure" else network.links.index((0, 1))
    found = network.losses(effect, place, window, 0.5)
    for minutes in (2, 5, 20):
        assert found[minutes] == near(network.loss(effect, place, minutes, starting_times(*window, 6000)), 0.06)


def test_a_window_of_one_moment_or_with_no_train_has_a_mean_too():
    network = network_of(list(trips_along([0, 1], [3], 0, 30)), {(0, 1): 1})
    # The train of minute 30 leaves at 34. Its 30 riders lose 4 minutes each, and 4 more catch it and gain 26 each.
    assert network.losses("stop", 0, (29, 29), 0.5)[5].passenger_minutes == near(30 * 4 - 4 * 26, 0.05)
    assert network.losses("stop", 0, (31, 50), 0.5)[2].passenger_minutes == 0


@pytest.mark.parametrize("minutes", [10, 20, 40])
def test_an_uncrowded_line_loses_the_closed_form(minutes):
    network = network_of(list(trips_along([0, 1], [3], 0, 5)), {(0, 1): 7}, min_headway=1e-4)
    found = lost(network, "stop", (0, 1), minutes, *starting_times(60, 65, 50))
    assert found.passenger_minutes == near(7 * minutes**2 / 2 - 7 * 5**2 / 6, 0.005)


def test_the_riders_of_a_train_that_is_taken_out_wait_one_headway():
    network = network_of(list(trips_along([0, 1, 2], [3, 3], 0, 5)), {(0, 2): 2, (1, 2): 1, (0, 1): 9})
    assert lost(network, "vehicle_out", (1, 2), 0, 61) == near((15 * 5, 15, 0), 0.01)


def test_only_the_riders_behind_a_held_train_stand_between_stations():
    network = network_of(list(trips_along([0, 1, 2], [3, 3], 0, 5)), {(0, 2): 2})
    assert lost(network, "hold", (1, 2), 4, 61).passengers_stopped == 0
    assert lost(network, "hold", (1, 2), 7, 61).passengers_stopped == near(10, 0.01)


def test_nobody_loses_more_than_an_hour():
    network = network_of(list(trips_along([0, 1], [3], 0, 10)), {(0, 1): 1}, until=10)
    assert lost(network, "stop", (0, 1), 160, 5)[:2] == near((600, 10), 0.001)


def test_a_late_train_is_late_again_after_it_turns_and_regains_its_slack():
    trips = [[(0, 10, 10), (1, 20, 20)], [(1, 25, 25), (0, 35, 35)]]
    flows = {(1, 0): 1}

    def delay_of_the_return(**rules):
        return lost(network_of(trips, flows, until=1, **rules), "hold", (0, 1), 8, 5).passenger_minutes

    assert delay_of_the_return() == 0
    assert delay_of_the_return(turn_minutes=4) == near(18 + 10 + 4 - 25)
    assert delay_of_the_return(turn_minutes=4, slack=0.1) == near(18 + 9 + 4 + 9 - 35)


def test_a_train_that_skips_a_station_runs_over_the_links_between():
    stopping, express = [Call(0, 0, 0), Call(1, 2, 2), Call(2, 8, 8)], [Call(0, 10, 10), Call(2, 14, 14)]
    in_a_row, with_a_detour = [(0, 0), (0, 0.01), (0, 0.04)], [(0, 0), (0.05, 0.01), (0, 0.04)]
    assert with_skipped_stations([stopping, express], in_a_row)[0][1][1] == Call(1, 11, 11, False, False)
    assert with_skipped_stations([stopping, express], with_a_detour)[0][1] == express
    assert with_skipped_stations([stopping, express], in_a_row, own_track=[(0, 2)])[0][1] == express


def even_line(kind):
    stations = tuple("ABCDEF")
    trips = dict.fromkeys(itertools.permutations(stations, 2), 130.0)
    return Line(kind, stations, (3.0,) * (6 if kind == "loop" else 5), 200, (Period("day", 2, 3, trips),))


@pytest.mark.parametrize(("kind", "located"), [("two_way", (3, 60)), ("loop", (1.1, 1.8))])
def test_leis_is_right_for_a_full_stop_and_as_far_off_as_we_warn_for_one_place(kind, located):
    line = even_line(kind)
    network, model = Network.of(*line_timetable(line), Rules(1.5, capacity=200)), DelayModel(line)

    def ratio(failure, place, minutes=18):
        simulated = lost(network, failure.effect, place, minutes, *starting_times(0, day_minutes(line), 6))
        return model.impact(failure, RestoreTime(minutes)).minutes / simulated.passenger_minutes

    assert 0.95 < ratio(Failure(), None) < 1.2
    assert located[0] < ratio(Failure("stop", Place("B", "C")), (1, 2)) < located[1]
    assert 1.3 < ratio(Failure("closure", Place("C")), 2) < 4


def test_trains_that_fill_a_ring_do_not_wait_for_each_other_for_ever():
    trips = dict.fromkeys(itertools.permutations("ABC", 2), 60.0)
    line = Line("loop", tuple("ABC"), (2.0, 2.0, 2.0), 500, (Period("day", 1, 1, trips),))
    found = lost(Network.of(*line_timetable(line), Rules(2)), "stop", (0, 1), 10, 20.5)
    assert 6 * 10**2 / 2 * 0.5 < found.passenger_minutes < 6 * 10**2 / 2 * 3  # a locked ring would strand everyone
