"""Interrupts, progress, threads and other processes."""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import gluepoll as gp
import pandas
import pytest

EXAMPLE = gp.example("example1")
RING = gp.Model(gp.Station(count=5000, arrival_rate=1e-4, service=1, switchover=1))
# Each takes minutes, so one that ends by an interrupt was not waited for.
ENDLESS = {
    "solve": lambda **more: gp.solve(RING, order=8, marginals=True, max_work=1e15, **more),
    "sweep": lambda **more: gp.sweep(EXAMPLE, {"load": "0.1:0.9:1000"}, order=20, **more),
    "simulate": lambda **more: gp.simulate(EXAMPLE, cycles=1e10, max_work=1e15, **more),
}


def is_idle():
    before = time.process_time()
    time.sleep(0.1)
    return time.process_time() - before < 0.002


@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_the_work_and_leaves_the_interpreter_usable(name):
    # A shell starts its background jobs with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread runs only if the lock is released.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[name](threads=1)
    assert gp.solve(EXAMPLE, threads=1).load == pytest.approx(0.775)
    assert any(is_idle() for _ in range(100))


def test_progress_comes_on_the_calling_thread_and_may_end_the_work():
    seen = []

    def watch(stage, done, total):
        seen.append((stage, done, total, threading.get_ident()))
        if len(seen) == 3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        ENDLESS["simulate"](progress=watch)
    assert {(stage, thread) for stage, _, _, thread in seen} == {("cycles", threading.get_ident())}
    assert 0 < seen[0][1] < seen[2][1] < seen[2][2]


def costs(load):
    model = EXAMPLE.set("load", load)
    return gp.solve(model).cost, gp.sweep(model, {"glue.mean": "1:2:300"}, metrics="cost")["cost"].tolist()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_forked_workers_do_not_hang_on_their_parents_threads():
    here = [costs(load) for load in (0.3, 0.6)]
    with multiprocessing.get_context("fork").Pool(2) as workers:
        assert workers.map_async(costs, (0.3, 0.6)).get(timeout=120) == here


def test_a_forked_process_reads_a_batch():
    # In a fresh interpreter, since a small solve before it would hide the hang.
    script = """if True:
        import os, signal, gluepoll as gp
        read = lambda: gp.batch([gp.example("table2")] * 200, metrics="cost")["cost"][0]
        here = read()
        if os.fork() == 0:
            signal.alarm(60)
            os._exit(int(read() != here))
        assert os.wait()[1] == 0
    """
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize("threads", [1, None])
def test_a_call_runs_beside_another_threads_long_one(threads):
    has_started, may_end = threading.Event(), threading.Event()

    def watch(stage, done, total):
        has_started.set()
        if may_end.is_set():
            raise TimeoutError

    with ThreadPoolExecutor(2) as callers:
        endless = callers.submit(ENDLESS["simulate"], threads=threads, progress=watch)
        try:
            assert has_started.wait(60)
            assert callers.submit(gp.solve, EXAMPLE, order=5, threads=threads).result(timeout=60).order == 5
        finally:
            may_end.set()
        assert isinstance(endless.exception(), TimeoutError)


@pytest.mark.skipif(not os.path.exists("/proc/self/statm"), reason="it reads the memory from /proc")
def test_a_new_thread_for_each_call_leaks_nothing():
    script = """if True:
        import os, threading, gluepoll as gp
        model = gp.example("table2")
        def memory_after(calls):
            for _ in range(calls):
                thread = threading.Thread(target=lambda: repr(gp.solve(model)))
                thread.start()
                thread.join()
            return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        before = memory_after(500)
        print((memory_after(2000) - before) / 2000)
    """
    assert float(subprocess.run([sys.executable, "-c", script], check=True, capture_output=True).stdout) < 500


@pytest.mark.parametrize(("workers", "threads"), [(2, 1), (1, 4)])
def test_a_dask_cluster_gives_the_results_of_one_process(project, workers, threads):
    Client = pytest.importorskip("dask.distributed").Client

    example, model = runpy.run_path(project / "python/examples/dask_study.py"), gp.example("switch")
    with Client(n_workers=workers, threads_per_worker=threads, dashboard_address=None, host="127.0.0.1") as client:
        spread = example["study"](client, model)
    alone = [example["at_load"](load, model).to_pandas() for load in example["LOADS"]]
    pandas.testing.assert_frame_equal(spread, pandas.concat(alone, ignore_index=True), check_exact=True)
