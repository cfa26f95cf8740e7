"""Real Dask clusters on loopback, started here."""

import logging
import os
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal
from world import World, changed

import regionpop


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def assert_same(first, second):
    for name, table in first.items():
        assert_frame_equal(table, second[name], check_exact=True)


def test_workers_give_the_same_numbers():
    assert_same(regionpop.simulate(draws=200), regionpop.simulate(draws=200, batch=50, workers=2))


def test_backtests_and_sweeps_on_a_cluster(cluster):
    scenario, remote = World(censuses=5).scenario(), {"scheduler": cluster.scheduler_address}
    options = {"models": ["rogers", "auto"], "draws": 50}
    here, there = regionpop.backtest(scenario, **options), regionpop.backtest(scenario, **options, **remote)
    assert_frame_equal(here, there, check_exact=True)
    assert here.attrs == there.attrs
    assert regionpop.compare("japan", "japan-low").identical(regionpop.compare("japan", "japan-low", **remote))
    with pytest.raises(regionpop.InputError, match="at most 300 years"):
        regionpop.compare(scenario, changed(scenario, {"end_year": 9000}), **remote)


def test_a_worker_killed_midway_changes_nothing(cluster):
    options = {"draws": 3000, "batch": 35, "indicators": ["median_age"]}
    with Client(cluster, set_as_default=False) as client, ThreadPoolExecutor(1) as background:
        address, pid = next(iter(client.run(os.getpid).items()))
        running = background.submit(regionpop.simulate, **options, scheduler=cluster.scheduler_address)
        for reached in (lambda left: left > 60, lambda left: left < 50):
            while not (
                reached(sum(t.state != "memory" for t in list(cluster.scheduler.tasks.values()))) or running.done()
            ):
                time.sleep(0.005)
        psutil.Process(pid).kill()
        assert not running.done()
        assert_same(regionpop.simulate(**options), running.result())
        assert address not in cluster.scheduler.workers


def test_a_cluster_without_workers_gets_a_message(monkeypatch):
    monkeypatch.setattr("regionpop.studies.parallel._CONNECT_SECONDS", 1)
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as empty, pytest.raises(regionpop.InputError, match="has no workers"):
        regionpop.simulate(draws=10, scheduler=empty.scheduler_address)
