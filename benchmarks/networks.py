"""The network simulation's speed, how far its rules move its results, and Leis's formulas measured against it."""

import itertools
import json
import statistics
from dataclasses import replace
from datetime import date
from pathlib import Path

from measuring import command, row, timed

import alloc
from alloc.sheets.feed import read_feed
from alloc.sheets.network_demand import StationFinder, demand_on
from alloc.sheets.trips import read_published_trips
from alloc.study.problems import Findings, Origin
from reliability.delay import DelayModel, Failure, Line, Period, Place, RestoreTime
from reliability.network.failures import normal_day
from reliability.network.line_timetable import day_minutes, line_timetable
from reliability.network.simulation import STARTS_BY_MINUTES, Network
from reliability.network.skipped_stations import with_skipped_stations
from reliability.network.starts import starting_times
from reliability.network.timetable import Rules

ROOT = Path(__file__).parent.parent
FEED, TRIPS = (ROOT.parent / "shared/public-data/gtfs" / name for name in ("bart.zip", "bart_demand.csv"))
DAY = date(2018, 6, 13)


def bart(**rules):
    feed, (matrix, _) = read_feed(FEED, DAY), read_published_trips(TRIPS, None, None, 1, None, with_hours=True)
    demand = demand_on(feed.timetable, matrix, StationFinder(feed, {}), Origin(""), Findings())
    trips, _ = with_skipped_stations(feed.timetable.trips, feed.timetable.positions)
    return Network.of(replace(feed.timetable, trips=trips), demand, Rules(capacity=1500, **rules))


def delay_table(folder):
    """It runs only where BART's feed and trips are at hand."""
    if FEED.exists():
        network = bart()
        network.losses("stop", 0, (480, 481), 0.5)  # so that nothing is left to compile
        whole_day, _ = timed(lambda: normal_day(network.passages, network.journeys, 1500 / network.journeys.weight), 3)
        seconds, megabytes, printed = command(
            "network", FEED, "--demand", TRIPS, "--date", DAY, "--capacity", 1500, "--json"
        )
        failures = len(json.loads(printed)["table"]) / len(STARTS_BY_MINUTES) * sum(STARTS_BY_MINUTES.values())
        against = "carrying the day's riders again for each failure"
        yield row(
            "`network`: BART's whole table",
            against,
            seconds,
            whole_day * failures,
            f"{megabytes:.0f} MB",
            is_estimate=True,
        )


def sampling_error(folder):
    """Each effect at every eighth place, against the mean over many evenly spread starting times."""
    if FEED.exists():
        network, day = bart(), (240, 1440)
        cases = [(effect, link) for effect in ("stop", "hold", "slow") for link in range(0, len(network.links), 8)]
        cases += [("closure", station) for station in range(0, network.passages.link_to.max() + 1, 8)]
        found = {case: network.losses(*case, day, 0.5) for case in cases}
        for minutes, count in STARTS_BY_MINUTES.items():
            even = starting_times(*day, 25 * count)
            errors = [abs(found[case][minutes][0] / network.loss(*case, minutes, even)[0] - 1) for case in cases]
            figures = f"median {statistics.median(errors):.1%}, worst {max(errors):.1%}"
            yield f"Sampling error on BART, {minutes} minutes", "25 times as many starts", "", figures


def train_rules(folder):
    def mean_stop(**rules):
        network, starts = bart(**rules), starting_times(240, 1440, 40)
        return statistics.mean(network.loss("stop", link, 20, starts)[0] for link in range(len(network.links)))

    if FEED.exists():
        usual = mean_stop()
        turning, slack = {"turn_minutes": 4}, {"slack": 0.05}
        for rules in ({"min_headway": 1.5}, {"min_headway": 2.5}, turning, slack, turning | slack):
            yield "A 20-minute stop on BART", f"{rules}", f"{mean_stop(**rules) / usual:.2f}×", ""


def even_line(kind, stations, run_minutes, headway, capacity, load_factor):
    """A line with as many trips between any two stations."""
    names = tuple("ABCDEFGHIJKLMNOP"[:stations])
    runs, trips = (run_minutes,) * (stations - (kind != "loop")), dict.fromkeys(itertools.permutations(names, 2), 1.0)
    line = Line(kind, names, runs, 1e9, (Period("day", 10, headway, trips),))
    trips = dict.fromkeys(trips, load_factor * capacity / headway / line.loads.max())
    return replace(line, vehicle_capacity=capacity, periods=(Period("day", 10, headway, trips),))


def leis(folder):
    lines = [even_line("loop", 6, 3, 3, 200, load) for load in (0.5, 0.8)]
    lines += [even_line("two_way", 8, 2.5, 4, 600, load) for load in (0.3, 0.5, 0.8)]
    lines += [
        even_line("two_way", 14, 2, 5, 600, 0.5),
        *(alloc.read_study(ROOT / "data" / x).line for x in ("leis", "metro")),
    ]
    ratios = {}
    for line in lines:
        network = Network.of(
            *line_timetable(line), Rules(min(2, line.headways.min() / 2), capacity=line.vehicle_capacity)
        )
        model, starts = DelayModel(line), starting_times(0, day_minutes(line), 32)
        links = [Place(line.stations[start], line.stations[end]) for start, end in network.links]
        cases = [("Full stop", Failure(), None)]
        cases += [(f"Stop on a link, {line.kind}", Failure("stop", link), at) for at, link in enumerate(links)]
        cases += [("Station closure", Failure("closure", Place(name)), at) for at, name in enumerate(line.stations)]
        cases += [("Half speed on a link", Failure("slow", link, ratio=0.5), at) for at, link in enumerate(links)]
        for (name, failure, at), minutes in itertools.product(cases, (5, 10, 20)):
            simulated = network.loss(failure.effect, at, minutes, starts).passenger_minutes
            ratios.setdefault(name, []).append(model.impact(failure, RestoreTime(minutes)).minutes / simulated)
    for name, own in ratios.items():
        yield name, "Leis ÷ the simulation", f"{min(own):.2f} to {max(own):.2f}", f"median {statistics.median(own):.2f}"


BENCHMARKS = [delay_table, sampling_error, train_rules, leis]
