"""Proofs on real worker processes, which listen on the loopback address only."""

import asyncio
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
import stardisc
from distributed import Client, LocalCluster

N = 40


@pytest.fixture
def client(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    options |= {"threads_per_worker": 1, "local_directory": tmp_path / "dask"}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster) as own:
        yield own


def prove(folder, executor, progress=False, n=N):
    return stardisc.solve(
        n, 2, start=stardisc.best(n).points, time=200, certificate=folder, executor=executor, progress=progress
    )


def assert_proven(folder, result):
    assert result.status == "optimal"
    assert 0 <= result.discrepancy - stardisc.verify(folder, workers=2).lower_bound <= 1e-6


def test_a_worker_is_killed_and_another_joins(client, tmp_path):
    seen, pids = [], list(client.run(os.getpid).values())

    def progress(state):
        seen.append(state)
        if pids and (state.parts_done or 0) >= 3:
            os.kill(pids.pop(), signal.SIGKILL)
            client.cluster.scale(2)

    assert_proven(tmp_path / "proof", prove(tmp_path / "proof", client, progress))
    assert not pids
    assert any(state.seconds_left and state.parts_open for state in seen)
    assert client.submit(abs, -1).result() == 1


def test_an_adaptive_cluster_grows_while_parts_wait(client, tmp_path):
    adaptive = client.cluster.adapt(minimum=1, maximum=3)

    def progress(state):
        if len(client.cluster.workers) > 1:
            raise KeyboardInterrupt

    with pytest.raises(stardisc.Interrupted):
        prove(tmp_path / "proof", client, progress, n=70)
    assert adaptive.minimum == 1


def test_a_cluster_that_closes_says_so(client, tmp_path):
    def progress(state):
        if (state.parts_done or 0) >= 2 and client.status == "running":
            client.close()

    with pytest.raises(RuntimeError, match="cluster has closed"):
        prove(tmp_path / "proof", client, progress, n=70)
    assert stardisc.proof_progress(tmp_path / "proof").parts_done >= 2


def test_an_asynchronous_client_is_refused(client, tmp_path):
    async def attempt():
        async with Client(client.scheduler.address, asynchronous=True) as waiting:
            prove(tmp_path / "proof", waiting)

    with pytest.raises(TypeError, match="asynchronous=False"):
        asyncio.run(attempt())


@pytest.fixture
def ctrl_c():
    """A background job starts with this signal ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def test_ctrl_c_keeps_every_part_and_a_plain_run_finishes(client, tmp_path, ctrl_c):
    def progress(state):
        if (state.parts_done or 0) >= 4:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(stardisc.Interrupted) as stop:
        prove(tmp_path / "proof", client, progress)
    assert stop.value.result.status == "interrupted"
    assert stardisc.proof_progress(tmp_path / "proof").parts_done >= 4
    assert_proven(tmp_path / "proof", prove(tmp_path / "proof", None))


def test_the_standard_executors_work_and_leave_no_file(tmp_path):
    (empty := tmp_path / "workers").mkdir()
    processes = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), os.chdir, (empty,))
    for name, executor in {"processes": processes, "threads": ThreadPoolExecutor(2)}.items():
        with executor:
            assert_proven(tmp_path / name, stardisc.solve(24, time=200, certificate=tmp_path / name, executor=executor))
    assert not list(empty.iterdir())


def test_an_executor_that_does_nothing_is_an_error(tmp_path):
    with ThreadPoolExecutor(1) as closed:
        pass
    with pytest.raises(RuntimeError, match="cannot schedule new futures"):
        prove(tmp_path / "proof", closed, n=12)
    with pytest.raises(TypeError, match="an executor is a Dask client"):
        prove(tmp_path / "proof", 4, n=12)
