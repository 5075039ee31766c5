"""The fit of lives beside SurPyval, and what awarding on beliefs saves against awarding on claims."""

import numpy as np
from measuring import command, row, timed

from reliability.evidence.belief import Z_95, Belief
from reliability.evidence.weibull_fit import LifeData, fit_weibull


def simulated_lives(count):
    """Each unit's age of entry, its last age, and whether it failed then."""
    rng = np.random.default_rng(1)
    entry = rng.uniform(0, 40_000, count)
    life = 70_000 * ((entry / 70_000) ** 1.8 + rng.exponential(size=count)) ** (1 / 1.8)
    return entry, np.minimum(life, entry + 35_000), life < entry + 35_000


def lives(folder):
    from surpyval import Weibull

    for count in (1_000, 100_000):
        entry, age, failed = simulated_lives(count)
        data = LifeData(age[failed], np.ones(failed.sum()), entry, age, np.ones(count))
        ours, fit = timed(lambda data=data: fit_weibull(data, 0.95), 3)
        theirs, model = timed(lambda x=age, c=~failed, tl=entry: Weibull.fit(x=x, c=c.astype(int), tl=tl), 3)
        assert np.allclose([fit.scale, fit.shape], model.params, rtol=1e-3)
        yield row(f"Weibull fit of {count:,} lives, with late entry and bounds", "SurPyval", ours, theirs)
    start = np.datetime64("2021-01-01") - (entry / 24).astype(int)
    rows = (f"{a},{a + int(hours / 24) if is_out else ''}" for a, hours, is_out in zip(start, age, failed, strict=True))
    (folder / "orders.csv").write_text("\n".join(["in,out", *rows]))
    flags = "--installed in --removed out --since 2021-01-01 --until 2024-12-29"
    seconds, megabytes, _ = command("fit", folder / "orders.csv", *flags.split())
    yield "`fit` on 100,000 dated rows of CSV", "", f"{seconds:.1f} s", f"{megabytes:.0f} MB"


def awards(folder):
    """In each of 20,000 awards, four bids cost 1 ± 10%, and the delay of a typical one costs 1 too."""
    for label, optimism in (("exactly true", 1), ("up to 5 times too good", 5)):
        for hours in (1e6, 1e7):
            rng = np.random.default_rng(1)
            price, true = rng.uniform(0.9, 1.1, (20_000, 4)), 1e-5 * 2 ** (rng.standard_normal((20_000, 4)) / Z_95)
            claim, seen = true / optimism ** rng.uniform(size=true.shape), rng.poisson(true * hours)
            belief = np.vectorize(lambda median, failures, hours=hours: Belief(median, 3, failures, hours).mean)
            costs = [
                (price + true / 1e-5)[np.arange(len(true)), (price + rates / 1e-5).argmin(axis=1)].mean()
                for rates in (claim, belief(claim, seen))
            ]
            work = f"True cost of awards on beliefs: claims {label}, records of {hours:,.0f} h"
            yield work, "awards on claims", f"{costs[1] / costs[0] - 1:+.1%}", f"{costs[1]:.3f} against {costs[0]:.3f}"


BENCHMARKS = [lives, awards]
