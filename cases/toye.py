"""Toye: 100 vehicles with an MTBF of 1,000 hours, each of whose failures stops the whole system."""

from comparison import compare

from reliability.delay import Failure, RestoreTime, Source, simulate

rows = []
for hours, printed in ((0.5, 0.952), (0.1, 0.990)):
    run = simulate(
        [Source(100 / 1000, Failure(), RestoreTime(60 * hours, 1))], 100, hours_per_year=8760, years=3, seed=1
    )
    rows.append(
        (
            f"Restored in {hours} hours",
            printed,
            run.availability,
            "95% interval {:.4f} to {:.4f}".format(*run.availability_interval(0.95)),
        )
    )
compare("Availability (eqs 4 and 5) over his three years", rows)
