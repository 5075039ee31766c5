"""Whole commands on tenders with every feature, beside one plain HiGHS solve for each answer that they give."""

import json
import math
import random

import highspy
from catalog import catalog_sheets, with_caps, with_rate_limit, write_folder
from measuring import command, row, timed
from tender import renewal, write_sheets, write_tender

import alloc

PLAIN = "one plain HiGHS solve an answer"
PLAIN_SECONDS = 120


def plain_solve(path, *flags, seconds=PLAIN_SECONDS):
    """The seconds that HiGHS takes for the whole model at a gap of 0, and the gap that it reaches."""
    command("solve", path, *flags, "--write-model", path.with_suffix(".lp"), "--time-limit", 0)
    highs = highspy.Highs()
    for option, value in {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "time_limit": float(seconds),
    }.items():
        highs.setOptionValue(option, value)
    highs.readModel(str(path.with_suffix(".lp")))
    return timed(highs.run)[0], highs.getInfo().mip_gap


def reports(folder):
    """The answers counted are the models, the samples, and one for each offer. Thresholds and the front are not."""
    for components, offers, lots in ((25, 4, 0), (60, 6, 0), (150, 8, 0), (60, 6, 5)):
        path = write_tender(components, offers, 1, folder / f"{components}-{lots}", lots)
        answers = 7 + 500 + components * offers
        seconds, memory, _ = command("report", path, "--out", folder)
        work = (
            f"`report` on a tender of {components} × {offers}{f' in {lots} lots' if lots else ''} ({answers:,} answers)"
        )
        yield row(work, PLAIN, seconds, answers * plain_solve(path)[0], f"{memory:.0f} MB", is_estimate=True)


def tender_fronts(folder):
    path = write_tender(60, 6, 1, folder / "tender")
    each = plain_solve(path, "--model", "mcm")[0]
    for name, flags in (("exact", []), ("within 0.1% and 0.5%", ["--cost-tolerance", "0.1%", "--tolerance", "0.5%"])):
        seconds, memory, output = command("front", path, "--json", *flags)
        plans = len(json.loads(output)["points"])
        yield row(
            f"`front` of the 60 × 6 tender, {name} ({plans} plans)",
            PLAIN,
            seconds,
            plans * each,
            f"{memory:.0f} MB",
            is_estimate=True,
        )


def both_proofs(folder):
    for components, offers in ((25, 4), (60, 6)):
        path = write_tender(components, offers, 1, folder / str(components))
        seconds, _, output = command("solve", path, "--json")
        assert json.loads(output)["proved_by"] == ["highs", "search"]
        work = f"`solve` of a tender of {components} × {offers}, with both proofs and start-up"
        yield row(work, "plain HiGHS", seconds, plain_solve(path)[0])


def renewals(folder):
    """Seed 1 carries money over. Seed 2 does not, and is one of the hardest to fit into its years."""
    for seed, words in ((1, "with"), (2, "without")):
        path = write_sheets(renewal(60, 6, seed, 12), folder / str(seed))
        seconds, _, output = command("solve", path, "--json")
        assert json.loads(output)["status"] == "optimal"
        work, plain = f"a renewal of 60 × 6 in 12 lots over 5 years, {words} carry-over", plain_solve(path)[0]
        yield row(f"`solve` of {work}", "plain HiGHS", seconds, plain)
        seconds, memory, _ = command("report", path, "--out", folder)
        yield row("Its `report`", "one plain HiGHS solve", seconds, plain, f"{memory:.0f} MB")


def large_solve(folder):
    path = write_tender(500, 8, 1, folder / "tender")
    seconds, memory, output = command("solve", path, "--json")
    assert json.loads(output)["status"] == "optimal"
    theirs, gap = plain_solve(path)
    reached = "with no plan" if math.isinf(gap) else f"at a gap of {gap:.2%}"
    remark = f"{memory:.0f} MB" + (f"; HiGHS was stopped {reached}" if gap > 1e-9 else "")
    yield row("`solve` of a tender of 500 × 8, proved", "plain HiGHS", seconds, theirs, remark)


def shared_feeds(folder):
    """Each substation feeds the sections on both sides of it, so every section shares with its neighbours."""
    rng, count = random.Random(1), 30
    structure = [["element", "parent", "gate", "also_under", "delay_per_failure"], ["Line", None, "OR", None, 300]]
    structure += [[f"Section {at}", "Line", "AND", None, None] for at in range(count - 1)]
    catalog = [["component", "alternative", "lcc", "failure_rate", "mttr_hours"]]
    for at in range(count):
        first, *other = (f"Section {near}" for near in (at - 1, at) if 0 <= near < count - 1)
        structure.append([f"Substation {at}", first, None, "".join(other), None])
        for offer in range(5):
            rate = 10 ** rng.uniform(-4, -3)
            catalog.append([f"Substation {at}", offer, round(4e4 * rng.uniform(0.9, 1.1) / rate**0.4), rate, 24])
    settings = [["setting", "value"], ["operating_hours_per_year", 6500], ["time_value", 9000], ["budget", 33e6]]
    path = write_folder({"Settings": settings, "Structure": structure, "Catalog": catalog}, folder / "shared")
    seconds, _, output = command("solve", path, "--json")
    assert json.loads(output)["status"] == "optimal"
    yield row(
        "`solve` of 30 substations × 5, each feeding two sections",
        "`solve` of two components",
        seconds,
        start_up(folder),
    )


def start_up(folder):
    return command("solve", write_folder(catalog_sheets(2, 5), folder / "least"))[0]


def binding_rate_limit(folder):
    path = write_folder(with_rate_limit(catalog_sheets(60, 6), 1.6), folder / "study")
    study = alloc.read_study(path)
    seconds, front = timed(lambda: alloc.front(study))
    budgets = front.lcc[1 :: len(front) // 10] + 1
    each = sum(plain_solve(path, "--model", "mserrm", "--budget", budget)[0] for budget in budgets) / len(budgets)
    yield row(
        f"Front of 60 × 6 under a rate limit that binds ({len(front):,} plans)",
        PLAIN,
        seconds,
        len(front) * each,
        is_estimate=True,
    )


def six_caps(folder):
    path = write_folder(with_caps(catalog_sheets(300, 8), 6), folder / "study")
    ours = json.loads(command("solve", path, "--model", "mserrm", "--time-limit", 25, "--json")[2])["gap"]
    theirs = plain_solve(path, "--model", "mserrm", seconds=25)[1]
    yield (
        "Six caps that all bind on 300 × 8: the gap after 25 s",
        "plain HiGHS",
        f"{theirs / ours:.1f}×",
        f"{ours:.3%} against {theirs:.3%}",
    )


BENCHMARKS = [reports, tender_fronts, both_proofs, renewals, large_solve, shared_feeds, binding_rate_limit, six_caps]
