"""Lets a Dask client, or any executor of `concurrent.futures`, do the tasks of a proof."""

import os
import queue
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from . import _native

# Dask tries a task again this often before it gives up, and its workers are counted anew after this many seconds.
RETRIES = 2
RECOUNT = 0.5
# A proof that is over within this many seconds asks an adaptive cluster for no workers.
BRIEF = 1.0

Ended = tuple[int, bytes | None, str]


def run_task(task: bytes) -> bytes:
    """What a worker does. It releases the GIL, keeps to one thread, and touches no file."""
    return _native.run_task(task)


class Pool:
    """An executor, as the native module calls it."""

    def __init__(self, executor: Any) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise TypeError(f"an executor is a Dask client or one of concurrent.futures, and not {executor!r}")
        self._executor = executor
        self._client: Any = executor if hasattr(executor, "nthreads") else getattr(executor, "_client", None)
        if getattr(self._client, "asynchronous", False):
            raise TypeError("a proof waits for its tasks, so it needs a Dask client with asynchronous=False")
        self._adaptive = getattr(getattr(self._client, "cluster", None), "_adaptive", None)
        self._minimum, self._began = getattr(self._adaptive, "minimum", 0), time.monotonic()
        self._futures: dict[int, Any] = {}
        self._ended: queue.SimpleQueue[Ended] = queue.SimpleQueue()
        self._count, self._counted = 0, -RECOUNT

    def workers(self) -> int:
        if not hasattr(self._client, "nthreads"):
            return int(getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1)
        if time.monotonic() - self._counted >= RECOUNT:
            try:
                threads = self._client.nthreads()
            except Exception as error:
                raise RuntimeError(
                    "the Dask cluster has closed or cannot be reached: the certificate has every part that was "
                    "finished, so the same call carries on"
                ) from error
            self._count, self._counted = sum(threads.values()), time.monotonic()
            self._ask_for_workers(len(threads))
        return self._count

    def _ask_for_workers(self, present: int) -> None:
        """Dask goes by the work that is queued, but parts are handed out only as workers come free."""
        if self._adaptive is not None and time.monotonic() - self._began > BRIEF:
            busy = -(-len(self._futures) * present // max(self._count, 1))
            wanted = max(2 * present, 1) if len(self._futures) > self._count else busy
            self._adaptive.minimum = max(self._minimum, min(wanted, self._adaptive.maximum))

    def submit(self, number: int, task: bytes) -> None:
        options = {"pure": False, "retries": RETRIES} if self._executor is self._client else {}
        try:
            future = self._futures[number] = self._executor.submit(run_task, task, **options)
        except Exception as error:
            self._ended.put((number, None, repr(error)))
        else:
            future.add_done_callback(partial(self._fetch, number))

    def _fetch(self, number: int, future: Any) -> None:
        """Runs on one of the executor's threads, so whatever the task raised is its failure and not ours."""
        try:
            reply = future.result()
            self._ended.put((number, reply, "") if isinstance(reply, bytes) else (number, None, "it gave no bytes"))
        except BaseException as error:
            self._ended.put((number, None, repr(error)))

    def ended(self, patience: float) -> list[Ended]:
        found: list[Ended] = []
        with suppress(queue.Empty):
            while True:
                found.append(self._ended.get(timeout=0 if found else patience))
                self._futures.pop(found[-1][0], None)
        return found

    def cancel(self) -> None:
        if self._adaptive is not None:
            self._adaptive.minimum = self._minimum
        for future in self._futures.values():
            # The cluster may be gone, and then so are its tasks.
            with suppress(Exception):
                future.cancel()


@contextmanager
def pool_of(executor: Any) -> Iterator[Pool | None]:
    """The executor stays as it is, but for the tasks that are left, which are cancelled."""
    pool = None if executor is None else Pool(executor)
    try:
        yield pool
    finally:
        if pool is not None:
            pool.cancel()
