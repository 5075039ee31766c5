import math

import pytest
from conftest import DATA, near, run, run_json

from reliability.delay import Failure, Line, Period, Place, RestoreTime
from reliability.delay.simulation import Source, simulate

LOOP = Line("loop", tuple("ABCD"), (2,) * 4, 100, (Period("day", 10, 2, {("A", "C"): 60, ("B", "C"): 180}),))


@pytest.mark.parametrize(("minutes", "exact", "printed"), [(30, 1 / 1.05, 0.952), (6, 1 / 1.01, 0.990)])
def test_toyes_availabilities_lie_within_their_intervals(folder, minutes, exact, printed):
    path = folder(
        {"operating_hours_per_year": 8760, "trains_online": 100},
        structure="element,parent,quantity\nSystem,,\nVehicle,System,100",
        catalog=f"component,alternative,lcc,mtbf_hours,restore_minutes\nVehicle,A,1,1000,{minutes}",
    )
    for years, value in ((10, printed), (300, exact)):
        low, high = run_json("simulate", path, "--years", years, "--confidence", 0.99)["availability_interval"]
        assert low < value < high
    assert high - low < 1e-3


def test_one_seed_gives_one_result_and_progress_stays_off_standard_output():
    first, again, other = (run("simulate", DATA / "leis", "--years", 5, "--seed", seed, "--json") for seed in (1, 1, 2))
    assert first.stdout == again.stdout != other.stdout
    assert "Simulating" in first.stderr


@pytest.mark.parametrize(
    ("failure", "vehicle_minutes"),
    [
        (Failure("stop", Place("A", "B")), 5 + 3 + 1),
        (Failure("stop", anywhere=True, cushion_minutes=1), 5 + 4 + 3 + 2),
        (Failure("slow", ratio=0.75), 5),
        (Failure("slow", Place("A", "B"), ratio=0.5), 2.5),
        (Failure("vehicle_out"), 5),
        (Failure("closure", Place("A")), 5),
        (Failure("none"), 0),
    ],
)
def test_the_rule_from_a_failure_to_vehicle_delay(failure, vehicle_minutes):
    result = simulate([Source(0.001, failure, RestoreTime(5))], LOOP, 3650, 3, seed=1)
    assert len(result.lost) > 3
    assert list(60 * result.lost) == near([vehicle_minutes] * len(result.lost))


def test_overlapping_failures_cost_a_vehicle_only_the_largest_share():
    sources = [Source(1, Failure("slow", ratio=ratio), RestoreTime(60, 1)) for ratio in (0.2, 0.7)]
    severe = mild = 1 - math.exp(-1)
    assert 1 - simulate(sources, LOOP, 3650, 20, seed=1).availability == near(
        0.8 * severe + 0.3 * mild * (1 - severe), 0.01
    )


def test_a_stated_delay_per_failure_is_reproduced(folder):
    result = run_json("simulate", folder(), "--years", 3000)
    low, high = result["vehicle_delay_hours"]["mean_interval"]
    assert low < 45 < high
    assert sum(each["share"] for each in result["distribution"]) == near(1)


def test_a_vehicle_short_is_one_vehicle_however_many_trains_run(folder):
    sheets = {
        "structure": "element,parent\nLine,\nTrains,Line",
        "catalog": "component,alternative,lcc,mtbf_hours,mttr_hours\nTrains,A,1,500,4",
        "fleet": "component,operating,retrieval_share,retrieval_hours,clear_hours\nTrains,10,0,1,0.1",
    }
    path = folder({"trains_online": 30}, **sheets)
    assert run_json("simulate", path)["vehicle_delay_hours"]["mean"] == near(5000 * 10 * 4 / 504, 0.08)
