"""Leis (1978): Exhibits 3, 9 and 11 to 13, the verdict on his example, and its delay envelopes.

The envelopes are drawn to the file given as an argument, or else to out/leis-envelopes.png.
"""

import sys
from pathlib import Path

from comparison import DATA, compare
from matplotlib.figure import Figure

import alloc
from reliability.delay import RestoreTime, TripMeasures, allowable_rates, alpha, unit_failure

HEADWAY = 1.5


def envelope_chart(line):
    """Each station's queue after the unit failure, in the first period (Leis's Figure 3-4 and Exhibit 10)."""
    figure, unit = Figure(figsize=(6, 3.8), layout="constrained"), unit_failure(line)
    axes = figure.add_subplot(title="Delay envelopes", xlabel="Minutes from the failure", ylabel="Passengers waiting")
    stop = unit.stop_minutes[0, 0]
    for i, link in enumerate(line.links):
        times = [0, stop, stop + unit.knee_minutes[0, i], stop + unit.clear_minutes[0, i]]
        axes.plot(times, [0, unit.peak[0, i], unit.knee[0, i], 0], marker=".", label=f"Station {link.station}")
    axes.axvspan(0, stop, color="grey", alpha=0.12, label="Line stopped")
    axes.legend()
    return figure


study = alloc.read_study(DATA / "leis")
line = study.line
allowed = allowable_rates(line, TripMeasures(0.04, 0.4, 0.002), RestoreTime(5))
compare(
    "Exhibit 3",
    [
        ("alpha", 4.385, alpha(line)),
        ("Mean trip (headways)", 1.35, line.mean_trip_minutes / HEADWAY),
        (
            "Least MTBF for the stoppage limit (hours)",
            16.875,
            1 / allowed.stoppage_probability,
            "he rounds the mean trip",
        ),
    ],
)

unit, rows = unit_failure(line), []
for i, (name, clear, passengers, delay) in enumerate(
    [("A", 5, 120, 120), ("B", 2, 12, 12), ("C", 2, 48, 48), ("D", 3, 48, 51)]
):
    rows.append((f"{name}, SRT / TTR", clear, unit.clear_minutes[0, i] / unit.stop_minutes[0, 0]))
    rows.append((f"{name}, passengers delayed", passengers, unit.passengers[0, i]))
    rows.append((f"{name}, passenger-headways", delay, unit.passenger_minutes[0, i] / HEADWAY))
compare("Exhibit 9", rows)

result, rows = alloc.delay(study), []
long = {mode.component: mode for mode in result.modes if mode.mode == "Long blockage"}
log = alloc.monitor(study, DATA / "leis-log.csv", hours=120)
per_minute = unit.passengers.sum() / unit.stop_minutes[0, 0]
for name, links, trips, rate, mean, square, chance in (
    ("A", ["AB", "DA"], 19, 0.0075, 20.8, 470, 0.0083),
    ("B", [], 6, 0.0025, 12.5, 156, 0.0001),
    ("C", ["BC", "CD"], 16, 0.0075, 20.8, 470, 0.007),
    ("D", [], 9, 0.0025, 12.5, 156, 0.0002),
):
    modes = [long[f"Station {name}"], *(long[f"Link {link}"] for link in links)]
    rates, times = [mode.failures_per_year / 3120 for mode in modes], [mode.restore_minutes for mode in modes]
    moments = [sum(rate * time**power for rate, time in zip(rates, times, strict=True)) for power in (0, 1, 2)]
    affected = sum(count for trip, count in line.periods[0].trips_per_hour.items() if name in trip) / 40
    slip = "a slip in the print" if name in "BD" else ""
    rows.append((f"{name}, trips affected of 26", trips, affected, slip if name == "D" else ""))
    rows.append((f"{name}, failures an hour", rate, moments[0]))
    rows.append((f"{name}, mean restore time (minutes)", mean, moments[1] / moments[0]))
    rows.append((f"{name}, its mean square", square, moments[2] / moments[0]))
    rows.append(
        (
            f"{name}, chance of a station delay",
            chance,
            per_minute * affected / 26 * moments[1] / line.trips_per_hour,
            slip,
        )
    )
compare("Exhibit 11", rows)

failures, rows = log.failures, [("Station delays per minute", 76, per_minute)]
for name, row, delayed, stopped in (
    ("Link", 1, 15.5, 8.75),
    ("Link, shunted", 3, 13.25, 8.75),
    ("Station", 0, 15.5, 8.75),
    ("Station, shunted", 14, 8.75, 0),
):
    rows += [
        (f"{name}, delayed en route", delayed, failures[row].route_delay),
        (f"{name}, stopped", stopped, failures[row].route_stop),
    ]
compare("Exhibit 12", rows)

printed = [228, 152, 76, 833, 152, 76, 380, 228, 561, 152, 76, 76, 228, 380, 350, 228, 152]
rows = [
    (f"{each.location}, {each.restore_minutes:g} minutes", figure, each.station_delay)
    for figure, each in zip(printed, failures, strict=True)
]
delayed, _, stopped = log.scores
rows.append(("Station delays", 3986, sum(each.station_delay for each in failures), "the printed rows add up to 4,328"))
rows += [("Delay penalty", 4238, delayed.achieved), ("Allowed", 5000, delayed.allowed)]
compare("Exhibit 13", [*rows, ("Stop penalty", 140, stopped.achieved), ("Allowed", 250, stopped.allowed)])

compare(
    "Section 4.2.4",
    [
        ("Chance of a station delay", 0.032, result.station_delay_probability, "his own terms add up to 0.0416"),
        ("Chance of delay (limit 0.04)", 0.0327, result.delay_probability),
        ("Mean delay in minutes (limit 0.4)", 0.235, result.expected_delay_minutes),
        ("Chance of a stoppage (limit 0.002)", 0.0009, result.stoppage_probability),
        ("Verdict", "passes", "passes" if result.compliant else "FAILS"),
    ],
)

picture = Path(sys.argv[1] if sys.argv[1:] else "out/leis-envelopes.png")
picture.parent.mkdir(parents=True, exist_ok=True)
envelope_chart(line).savefig(picture, dpi=150)
print(f"\nThe delay envelopes (Exhibit 10) are in {picture}.")
