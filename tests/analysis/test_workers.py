"""Tasks finish, whatever happens to the processes or the cluster that run them. All clusters are on loopback."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest
from conftest import DATA

from alloc.analysis.parallel import cluster, workers
from alloc.analysis.parallel.workers import Workers, run_tasks
from alloc.control import Control

SQUARES = {number: number**2 for number in range(8)}


def dies_once(marker, number, control):
    if number == 3 and not os.path.exists(marker):
        open(marker, "w").close()
        os._exit(1)
    return number**2


def slow_square(number, control):
    time.sleep(0.2)
    return number**2


@pytest.fixture
def local_cluster(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 3.0)
    timeouts = pytest.importorskip("dask.config").config["distributed"]["comm"]["timeouts"]
    monkeypatch.setitem(timeouts, "connect", "4s")  # closing a cluster waits this long for a scheduler that is gone
    return partial(
        distributed.LocalCluster,
        threads_per_worker=1,
        death_timeout=3,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )


def on(running, task, progress=None):
    warnings = []
    results = run_tasks(task, 8, Workers(1, running.scheduler_address, warnings.append), Control(None, progress), "")
    return results, " ".join(warnings)


def test_the_work_of_a_process_that_dies_is_done_again(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "WORTH_SHARING_SECONDS", 0)
    assert run_tasks(partial(dies_once, str(tmp_path / "died")), 8, Workers(2), Control(), "") == SQUARES
    assert (tmp_path / "died").exists()


def test_the_work_of_a_dask_worker_that_dies_is_done_again(tmp_path, local_cluster):
    with local_cluster(n_workers=2) as running:
        assert on(running, partial(dies_once, str(tmp_path / "died")))[0] == SQUARES
    assert (tmp_path / "died").exists()


@pytest.mark.parametrize(("lose", "cause"), [("worker", "no workers"), ("scheduler", "cannot go on")])
def test_the_rest_is_done_here_if_the_only_worker_or_the_scheduler_is_lost(local_cluster, lose, cause):
    with local_cluster(n_workers=1, processes=False, protocol="tcp") as running:

        def progress(task, done, total):
            if done == 1:
                running.scale(0) if lose == "worker" else running.sync(running.scheduler.close)

        results, warning = on(running, slow_square, progress)
    assert (results, cause in warning, "done on this machine" in warning) == (SQUARES, True, True)


def _no_railalloc():
    import importlib.metadata as metadata

    def version(package):
        raise metadata.PackageNotFoundError(package)

    metadata.version = version


def _old_railalloc():
    import importlib.metadata as metadata

    metadata.version = lambda package: "0.1"


@pytest.mark.parametrize(
    ("spoil", "cause"), [(_no_railalloc, "lacks railalloc"), (_old_railalloc, "has railalloc 0.1")]
)
def test_a_worker_without_this_version_is_named_and_the_work_is_done_here(local_cluster, spoil, cause):
    with local_cluster(n_workers=1) as running:
        with running.get_client() as client:
            client.run(spoil)
        results, warning = on(running, slow_square)
    assert (results, cause in warning) == (SQUARES, True)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("ending", "status"), [(signal.SIGTERM, 143), (signal.SIGINT, 4)])
def test_a_signal_ends_the_child_processes_too(ending, status):
    command = [sys.executable, "-m", "alloc", "robust", DATA / "metro.xlsx", "--samples", "20000", "--workers", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        children = []
        while len(children) < 3 and process.poll() is None:  # two workers and Python's resource tracker
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            time.sleep(0.1)
        process.send_signal(ending)
        output, errors = process.communicate(timeout=60)  # the children hold these pipes until they end
    assert (process.returncode, "Traceback" in errors) == (status, False)
    assert ("The work was stopped" in output) == (ending == signal.SIGINT)


def test_a_script_whose_workers_die_on_starting_still_finishes_a_large_task(tmp_path):
    script = """
import functools, multiprocessing
from alloc.analysis.parallel import workers
from alloc.control import Control
if multiprocessing.parent_process() or __name__ != "__main__":
    raise SystemExit(1)
def task(padding, number, control):
    return number
workers.WORTH_SHARING_SECONDS, workers.ATTEMPTS = 0, 1
print(len(workers.run_tasks(functools.partial(task, bytes(10**6)), 8, workers.Workers(2), Control(), "")))
"""
    (tmp_path / "script.py").write_text(script)
    assert subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, timeout=60).stdout.split() == [
        b"8"
    ]
