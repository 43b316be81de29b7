"""Functions of rows on local processes."""

import multiprocessing
import os
import signal
import threading
import time
import warnings
from concurrent.futures import wait

import blb
import numpy as np
import pytest
import references
from blb._functions import workers
from references import assert_identical
from threadpoolctl import threadpool_info, threadpool_limits

FEW = {"s": 1, "r": 100, "seed": 1}


@pytest.fixture(autouse=True)
def sent(monkeypatch, tmp_path):
    """Processes always pay. This lists the batches that they were given."""
    batches, work, start = [], workers.Workers.map, workers.Workers.start

    def start_and_wait(workers, *given):
        start(workers, *given)
        wait(workers._probes)

    monkeypatch.setattr(workers.Workers, "start", start_and_wait)
    monkeypatch.setattr(workers, "_START_SECONDS", 0)
    monkeypatch.setattr(workers, "_ROW_SECONDS", 0)
    monkeypatch.setattr(workers.Workers, "map", lambda *given: batches.append(1) or work(*given))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    yield batches
    assert not multiprocessing.active_children()
    assert not list(tmp_path.glob("blb-*"))


@pytest.fixture
def x(rng):
    return rng.normal(size=500)


def test_one_seed_gives_one_result(rng, sent):
    rows, power = {"user": np.arange(12_000) // 2, "v": rng.normal(size=12_000)}, 2

    def statistic(d):
        v = d["v"] + np.random.normal(0, 0.01, len(d["v"]))
        return v @ v**power / len(set(d["user"].tolist()))

    for method in (None, "bootstrap"):
        settings = FEW | {"r": 20, "cluster": "user", "method": method}
        with threadpool_limits(2):
            before = threadpool_info()
            alone = blb.stat(rows, statistic, threads=1, **settings)
            assert not sent
            assert_identical(blb.stat(rows, statistic, threads=2, **settings), alone)
            assert threadpool_info()[: len(before)] == before
        assert sent
        sent.clear()


def test_what_workers_cannot_reproduce_runs_here(x, sent, monkeypatch):
    lock, expected = threading.Lock(), blb.stat(x, np.mean, threads=1, **FEW)
    assert_identical(blb.stat(x, lambda d: lock and d.mean(), threads=2, **FEW), expected)
    # A worker imports the module as it is on disk.
    monkeypatch.setitem(references.FEW, "s", 1)

    def stateful(d):
        return d.mean() * references.FEW["s"]

    assert_identical(blb.stat(x, stateful, threads=2, **FEW), expected)
    assert not sent


def test_warnings_errors_and_deaths_in_a_worker(x, sent):
    here, expected = os.getpid(), blb.stat(x, np.mean, threads=1, **FEW)
    highest, error = (expected.estimate + expected.deviations[60:]).max() - 1e-9, KeyError("mine")

    def loud_and_dying(d):
        if os.getpid() != here:
            warnings.warn("from afar", stacklevel=1)
            if abs(d.mean() - highest) < 1e-8:
                os._exit(1)
        return d.mean()

    with warnings.catch_warnings(record=True, action="always") as caught:
        assert_identical(blb.stat(x, loud_and_dying, threads=2, **FEW), expected)
    assert [str(own.message) for own in caught] == ["from afar"]

    def failing(d):
        if abs(d.mean() - highest) < 1e-8:
            raise error
        return d.mean()

    sent.clear()
    with pytest.raises(KeyError) as raised:
        blb.stat(x, failing, threads=2, **FEW)
    assert raised.value is error
    assert sent


@pytest.mark.parametrize("again", [False, True])
def test_ctrl_c_ends_workers_that_never_return(x, monkeypatch, again):
    here, calls, close = os.getpid(), iter(range(10**6)), workers.Workers.close

    def interrupted_close(workers):
        signal.raise_signal(signal.SIGINT)
        close(workers)

    if again:
        monkeypatch.setattr(workers.Workers, "close", interrupted_close)

    def endless(d):
        if os.getpid() != here and next(calls) > 3:
            os.kill(here, signal.SIGINT)
            time.sleep(3600)
        return d.mean()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            blb.stat(x, endless, threads=2, **FEW)
    finally:
        signal.signal(signal.SIGINT, before)
