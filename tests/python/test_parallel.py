import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from mftree import Search, minimize
from problems import BOX, bowl


def test_as_many_evaluations_run_at_once_as_there_are_workers():
    barrier = threading.Barrier(3, timeout=60)

    def objective(x, query):
        if query.ticket <= 3:
            barrier.wait()
        return bowl(x, 1)

    def callback(search):
        assert search.progress.pending < 3

    with ThreadPoolExecutor(8) as threads:
        assert minimize(objective, BOX, 12, executor=threads, workers=3, callback=callback).success


def test_processes_evaluate():
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        result = minimize(bowl, BOX, 60, costs=[0.1, 1], executor=processes, strategy="lean", journal="runs.csv")
    assert result.success and result.fun < 0.1


@pytest.mark.parametrize("error", [ArithmeticError("diverged"), KeyboardInterrupt()])
def test_an_exception_loses_no_other_evaluation(error):
    calls, barrier = [], threading.Barrier(3, timeout=60)

    def objective(x, query):
        calls.append(query.ticket)
        if query.ticket <= 3 and calls.count(query.ticket) == 1:
            barrier.wait()
            if query.ticket == 2:
                raise error
            time.sleep(0.1)
        return bowl(x, 1)

    search = Search(BOX, 12, strategy="lean")
    with ThreadPoolExecutor(3) as threads:
        with pytest.raises(type(error)) as caught:
            search.run(objective, executor=threads, workers=3)
        assert caught.value is error
        result = search.run(objective, executor=threads, workers=3)
    assert sorted(calls) == sorted([2, *(row["ticket"] for row in result.history)])


def test_a_campaign_on_dask_survives_the_loss_of_a_worker(tmp_path):
    def objective(x, fidelity, marker, query):
        if query.ticket == 5 and not marker.exists():
            marker.touch()
            os._exit(1)
        return x @ x + 0.1 * (1 - fidelity)

    marker = Path(tmp_path, "died")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        result = minimize(objective, BOX, 10, costs=[0.2, 1], args=(marker,), executor=client.get_executor(), workers=2)
    assert marker.exists() and result.success and result.search.progress.failures == 0
    assert 5 in [row["ticket"] for row in result.history]
