"""Singh, Transit System Reliability: the fleet, station and whole-line tables."""

from comparison import compare

from reliability.transit import Fleet, Stations, Substations, TwoState, Vehicle, Wayside, both, solve_fleet

INDEXING = "the book's indexing error"


def measures(name, found, probability, frequency, remark=""):
    yield f"{name}, probability", probability, found.probability, remark
    yield f"{name}, per day", frequency, 24 * found.frequency, remark


vehicle = Vehicle(1 / 5000, 1 / 500, retrieval_hours=0.5, clear_hours=0.25, repair_hours=2.5)
bare, fleet = (solve_fleet(Fleet(vehicle, 10, count, count, maintenance_hours=3, exposure=0.3)) for count in (0, 2))
printed = {
    9: (0.0542823, 0.496855),
    8: (0.00201144, 0.0562123),
    7: (0.000711388, 0.0337242),
    6: (0.000692228, 0.0332245),
}
compare(
    "Table 10.2D, no spares",
    [row for count, pair in printed.items() for row in measures(f"{count} or fewer", bare.at_most(count), *pair)],
)

printed = {
    (10, 2, 2): 0.940792,
    (10, 1, 2): 0.0511099,
    (10, 1, 1): 0.000378906,
    (10, 0, 1): 0.00021745,
    (10, 1, 0): 0.000751354,
}
compare(
    "Table 10.1B, 2 spares and 2 on maintenance",
    [(f"P{state}", figure, fleet.state_probabilities()[state][2], INDEXING) for state, figure in printed.items()],
)
compare(
    "Table 10.1D",
    [
        *measures("9 or fewer", fleet.at_most(9), 0.000711412, 0.033888, INDEXING),
        *measures("7 or fewer", fleet.at_most(7), 0.000695824, 0.0333996),
    ],
)

states = Stations(3, 0, TwoState(800, 2), TwoState(1000, 2)).chain().steady_state()
printed = {
    (3, 0, 0, 0): 0.986606,
    (2, 1, 0, 0): 0.00739954,
    (2, 0, 1, 0): 0.00591964,
    (2, 0, 0, 1): 1.48435e-5,
    (0, 2, 0, 1): 4.6167e-11,
}
compare(
    "Table 10.5f, three stations",
    [(f"(U, D, L-bar, L) = {state}", figure, states[(*state, *[0] * 6)]) for state, figure in printed.items()],
)

systems = (Substations(4, 2, TwoState(20000, 0.5)).equivalent(), TwoState(1666.67, 2.58), TwoState(50000, 10))
names, figures = ("Substations", "Command and control", "Guideway"), (8.9991e-12, 0.0143777, 0.000479904)
compare(
    "Tables 10.1F to H",
    [
        (f"{name} down, per day", figure, 24 * each.down().frequency)
        for name, figure, each in zip(names, figures, systems, strict=True)
    ],
)

wayside = Wayside(Stations(3, 1, TwoState(3260.88, 1.97), TwoState(466666.9, 10)), systems).measures
printed = {(3, 1): (0.99574, 0.0705775), (2, 1): (0.00180329, 0.0220835), (0, 0): (0.00174413, 0.0149114)}
rows = [
    row
    for state, pair in printed.items()
    for row in measures(f"Stations open {state}, all vehicles", both(wayside[state], fleet.more_than(9)), *pair)
]
compare("Table 10.1I, the whole line (it inherits the indexing error)", rows)
