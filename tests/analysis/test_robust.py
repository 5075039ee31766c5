import math
from statistics import NormalDist

import pytest
from conftest import DATA, near, run, run_json

NORMAL = NormalDist()
SIGMA = math.log(2) / NORMAL.inv_cdf(0.95)
ONE = "element,parent,delay_per_failure\nLine,,1\nPump,Line,"
QUICK = ["robust", DATA / "metro.xlsx", "--samples", 20, "--seed", 4]


def robust(folder, catalog, settings=None, structure=ONE):
    return run_json("robust", folder(settings, structure=structure, catalog=catalog), "--samples", 4000, "--workers", 1)


def test_a_lognormal_rate_against_a_certain_rival_gives_the_closed_forms(folder):
    result = robust(folder, "component,alternative,lcc,failures_per_year,error_factor\nPump,A,0,10,2\nPump,B,8000,4,")
    spread, edge = result["delay_hours"], math.log(1.2) / SIGMA
    assert (spread["low"], spread["median"], spread["high"], spread["mean"]) == near(
        (5, 10, 20, 10 * math.exp(SIGMA**2 / 2)), 0.04
    )
    assert result["total_cost"]["mean"] == near(1000 * spread["mean"])
    assert [offer["win_share"] for offer in result["offers"]] == pytest.approx(
        [NORMAL.cdf(edge), 1 - NORMAL.cdf(edge)], abs=0.02
    )
    assert result["expected_regret"] == near(
        10_000 * math.exp(SIGMA**2 / 2) * NORMAL.cdf(SIGMA - edge) - 12_000 * NORMAL.cdf(-edge), 0.08
    )


def test_field_evidence_gives_a_gamma_rate(folder):
    spread = robust(folder, "component,alternative,lcc,observed_failures,observed_hours\nPump,A,1,4,5000")[
        "delay_hours"
    ]
    assert (spread["mean"], spread["low"], spread["high"]) == near(
        (4.5, 3.325 / 2, 16.919 / 2), 0.05
    )  # chi-squared, 9 degrees


@pytest.mark.parametrize(("second", "shared_error"), [("P", True), ("Q", False)])
def test_one_suppliers_offers_can_share_their_error(folder, second, shared_error):
    catalog = f"component,alternative,supplier,lcc,failures_per_year\nPump,A,P,1,10\nFan,A,{second},1,10"
    high = robust(folder, catalog, {"error_factor": 2, "supplier_correlation": 1}, ONE + "\nFan,Line,")["delay_hours"][
        "high"
    ]
    assert high == near(40 if shared_error else 34, 0.04)


def test_the_chance_of_meeting_the_floor_and_the_cheapest_safe_plan(folder):
    offers = "\n".join(
        f"Pump,{name},{lcc},{rate}"
        for name, lcc, rate in (("A", 0, 45), ("B", 1e5, 35), ("C", 2e5, 25), ("D", 3e5, 10))
    )
    result = robust(
        folder,
        f"component,alternative,lcc,failures_per_year\n{offers}",
        {"error_factor": 2, "min_service_reliability": 0.999},
    )
    assert result["floor_probability"] == pytest.approx(NORMAL.cdf(math.log(50 / 45) / SIGMA), abs=0.02)
    assert (result["safe_plan"]["lcc"], result["safe_plan"]["floor_probability"]) == (
        2e5,
        pytest.approx(0.95, abs=0.01),
    )


def test_a_study_with_no_uncertainty_says_how_to_add_it(folder):
    assert "error_factor" in run("robust", folder(), status=2).stderr


def test_one_seed_gives_one_result_on_any_workers_and_on_dask(monkeypatch):
    monkeypatch.setattr("alloc.analysis.parallel.workers.WORTH_SHARING_SECONDS", 0)
    distributed = pytest.importorskip("distributed")
    alone = run_json(*QUICK, "--workers", 1)
    assert run_json(*QUICK, "--workers", 2) == alone
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert run_json(*QUICK, "--scheduler", cluster.scheduler_address) == alone
