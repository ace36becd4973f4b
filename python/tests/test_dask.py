"""On a real two-worker cluster on loopback."""

import os
import signal
import threading
import time

import aspkern
import aspkern.dask
import pytest
from conftest import EXAMPLES
from distributed import Client, get_task_stream


@pytest.fixture(scope="module")
def client():
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        yield client


def queens(n):
    return aspkern.Program(EXAMPLES / "queens.lp", constants={"n": n})


def test_parts_that_run_too_long_are_split_again(client):
    # The limit is too short for half of the work on any machine, and soon long enough for its parts.
    program, start = queens(11), time.process_time()
    program.count(threads=1)
    limit = (time.process_time() - start) / 8
    with get_task_stream(client) as tasks:
        count = aspkern.dask.count(program, client.scheduler.address, parts=2, part_time_limit=limit)
    assert count == 2680 and len(tasks.data) > 2


def test_no_projection_is_counted_twice(client):
    program = aspkern.Program(text="{ a(1..4); hidden(1..9) }. :- a(1), hidden(1). #show a/1.")
    assert aspkern.dask.count(program, client, project=True) == 16


def test_solving_stops_the_other_parts_at_the_first_answer(client):
    hard_unless_easy = """{ easy }. { in(P,1..19) } = 1 :- P = 1..20, not easy. { s }.
        :- in(P,H), in(Q,H), P < Q, s. :- in(P,H), in(Q,H), P < Q, not s."""
    program = aspkern.Program(text=hard_unless_easy)
    assert "easy" in aspkern.dask.solve(program, client, parts=2, part_time_limit=600)

    # Each worker has one thread, so the pigeons would hold up one of these until their time is over.
    for worker in client.nthreads():
        assert client.submit(len, worker, workers=[worker]).result(timeout=20)


def test_the_count_is_right_when_a_worker_is_killed_midway(client):
    victim, pid = next(iter(client.run(os.getpid).items()))
    killed = threading.Event()

    def kill_when_busy():
        while not client.processing().get(victim):
            time.sleep(0.01)
        os.kill(pid, signal.SIGKILL)
        killed.set()

    threading.Thread(target=kill_when_busy, daemon=True).start()
    assert aspkern.dask.count(queens(13), client) == 73712
    assert killed.is_set()


def test_a_local_cluster_is_the_default():
    assert aspkern.dask.count(queens(6)) == 4
