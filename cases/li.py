"""Li (2014): MTBSAF of M-out-of-N units, at λ = 0.01 and μ = 1 an hour."""

from comparison import compare

from reliability.markov import MOutOfN

RATE = 0.01
closed_forms = {
    (1, 2): (3 * RATE + 1) / (2 * RATE**2),
    (2, 3): (5 * RATE + 1) / (6 * RATE**2),
    (3, 4): (7 * RATE + 1) / (12 * RATE**2),
}
compare(
    "Eqs 25 to 27 (hours)",
    [(f"{m} of {n}", hours, MOutOfN(m, n, RATE, 1).mtbsaf()) for (m, n), hours in closed_forms.items()],
)
rows = []
for required, units in ((2, 4), (1, 4), (2, 6)):
    for crews in (1, units):
        group = MOutOfN(required, units, RATE, 1, crews)
        low = group.mtbsaf() / group.approximate_mtbsaf()
        rows.append(
            (
                f"{required} of {units}, crews: {crews}",
                group.approximate_mtbsaf(),
                group.mtbsaf(),
                f"eq. 29 is {low:.3g} times too low",
            )
        )
compare("Eq. 29, an approximation for one crew (hours)", rows)
