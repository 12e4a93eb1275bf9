"""`solve_many` in threads, on the standard executors and on a Dask cluster."""

import gc
import multiprocessing
import signal
import threading
import time
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import iipm


def packing(seed, rows=5, columns=8):
    random = np.random.default_rng(seed)
    return iipm.Problem.linear(-random.random(columns), random.random((rows, columns)), None, 1 + seed)


PROBLEMS = [packing(seed) for seed in range(200)]


def assert_as_in_a_loop(results, problems=PROBLEMS, **settings):
    for result, problem in zip(results, problems, strict=True):
        assert result.status == "optimal"
        np.testing.assert_array_equal(result.x, iipm.solve(problem, threads=1, **settings).x)


def assert_only_the_bad_one_is_lost(executor):
    results = iipm.solve_many([*PROBLEMS[:100], "model.mps", *PROBLEMS[100:]], executor)
    bad = results.pop(100)
    assert bad.status == "numerical_error" and "iipm.Problem, not str" in bad.message
    assert_as_in_a_loop(results)


@pytest.mark.parametrize("threads", [None, 1, 4])
def test_threads(threads, capsys):
    assert_as_in_a_loop(iipm.solve_many(iter(PROBLEMS), threads=threads))
    assert capsys.readouterr() == ("", "")


def test_results_are_freed_without_the_cycle_collector():
    gc.disable()
    try:
        result = weakref.ref(iipm.solve_many(PROBLEMS[:4])[0])
        while any(thread.name == "iipm.solve_many" for thread in threading.enumerate()):
            time.sleep(0.001)
        assert result() is None
    finally:
        gc.enable()


def test_no_problems():
    with ThreadPoolExecutor(1) as executor:
        assert iipm.solve_many([], progress=True) == iipm.solve_many([], executor) == []


def test_a_bad_problem_does_not_lose_the_others():
    assert_only_the_bad_one_is_lost(None)
    quadratic = iipm.Problem.linear([1, 1], [[1, 1]], 1, 1, P=np.eye(2))
    refused, solved = iipm.solve_many([quadratic, PROBLEMS[0]], method="darvay")
    assert "quadratic" in refused.message and np.isnan(refused.x).all() and len(refused.x) == 2
    assert solved.status == "optimal"


def test_a_lost_task_loses_only_the_problem_that_caused_it():
    class Fragile(ThreadPoolExecutor):
        def submit(self, function, problems, settings):
            if PROBLEMS[7] in problems:
                raise ConnectionError("the worker is gone")
            return super().submit(function, problems, settings)

    with Fragile(2) as executor:
        results = iipm.solve_many(PROBLEMS, executor)
    assert "the worker is gone" in results.pop(7).message
    assert_as_in_a_loop(results, PROBLEMS[:7] + PROBLEMS[8:])


def test_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_only_the_bad_one_is_lost(executor)


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_only_the_bad_one_is_lost(client.get_executor())
        assert_as_in_a_loop(iipm.solve_many(PROBLEMS[:1] * 3, client.get_executor()), PROBLEMS[:1] * 3)


def test_settings_reach_each_solve_and_bad_ones_raise_at_once():
    large = packing(0, 80, 80)
    assert [r.iterations for r in iipm.solve_many([PROBLEMS[0], large], max_iterations=2)] == [2, 2]
    stopped = iipm.solve_many([PROBLEMS[0], large], callback=lambda iteration: True)
    assert [result.status for result in stopped] == ["interrupted"] * 2
    with pytest.raises(iipm.InputError, match="tol"):
        iipm.solve_many(PROBLEMS, tol=-1)
    with pytest.raises(iipm.InputError, match="executor"):
        iipm.solve_many(PROBLEMS, 4)
    with pytest.raises(iipm.InputError, match="iterable"):
        iipm.solve_many(PROBLEMS[0])


def test_progress(capsys):
    iipm.solve_many(PROBLEMS, progress=True)
    printed = capsys.readouterr()
    assert printed.out == "" and "200/200" in printed.err and printed.err.endswith("\n")


def test_ctrl_c_keeps_the_results_so_far():
    seen, handled = [], threading.Event()

    def on_signal(*_):
        handled.set()
        raise KeyboardInterrupt

    def press_during_the_third(iteration):
        if iteration.iteration == 1:
            seen.append(iteration)
            if len(seen) == 3:
                signal.raise_signal(signal.SIGINT)
                handled.wait(60)

    previous = signal.signal(signal.SIGINT, on_signal)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            iipm.solve_many(PROBLEMS * 100, threads=1, callback=press_during_the_third)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert_as_in_a_loop(caught.value.results[:2], PROBLEMS[:2], callback=lambda _: False)
    assert caught.value.results[-1] is None
