"""A Dask cluster as a pool. Importing this module loads Dask.

It uses Dask's own futures. Those of `Client.get_executor` fetch their results in the background,
and print tracebacks when Ctrl-C closes the client meanwhile.
"""

import pickle
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import metadata
from typing import Any

import dask
from distributed import Client, Future, KilledWorker
from distributed.comm import get_address_host_port

from mwcis.errors import InputError, keyword
from mwcis.runtime.pool import JOBS_AHEAD_PER_THREAD, POLL_SECONDS, cancel

VERSION = metadata.version("mwcis")
# How long a scheduler may stay silent, or be without workers.
PATIENCE_SECONDS = 10.0

# Filled on a cluster's workers, where a shared object may arrive after the order to cancel it.
_cancelled_keys: set[str] = set()


class Cluster:
    def __init__(self, address: str, jobs: int | None) -> None:
        self._address, self._jobs = address, jobs
        # By id. Each entry holds its object, so that the id is not used again.
        self._sent: dict[int, tuple[object, Any]] = {}
        try:
            self._client = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Check the address, or start one with `dask scheduler`."
            ) from error
        try:
            self._await_workers()
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def submit(self, function: Callable[..., Any], shared: object, item: object) -> Future:
        if self._client.status != "running":
            raise self._lost()
        try:
            sent = self._send(shared)
            call = pickle.dumps((sent.key, function, item))  # Dask would look into a tuple.
            # By default, Dask runs jobs that arrive within 0.1 s of each other in any order.
            return self._client.submit(_run_pickled, sent, call, pure=False, fifo_timeout="0 ms")
        except CancelledError as error:
            raise self._lost() from error

    def result(self, job: Future) -> Any:
        try:
            while True:
                try:
                    # Even a finished job may have to run again, if its worker is lost meanwhile.
                    return job.result(PATIENCE_SECONDS if job.done() else POLL_SECONDS)
                except TimeoutError:
                    if job.status == "error" and isinstance(job.exception(), TimeoutError):
                        raise
                    self._await_workers()
        except KilledWorker as error:
            raise InputError(
                f"Several workers of {self._address} died on the same job. "
                "Look at their logs; they may need more memory."
            ) from error
        except CancelledError as error:
            raise self._lost() from error

    def close(self) -> None:
        """End the running jobs. The scheduler drops the waiting ones of a client that leaves."""
        keys = [future.key for _, future in self._sent.values()]
        try:
            if keys and self._client.status == "running":
                with suppress(OSError):
                    self._client.run(
                        _cancel_copies, keys, on_error="ignore", callback_timeout=PATIENCE_SECONDS
                    )
        finally:
            self._client.close()

    def _send(self, shared: object) -> Any:
        """Make `shared` the result of a task: unlike scattered data, it outlives its worker."""
        if id(shared) not in self._sent:
            # The warning's advice is to scatter.
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 GB"}):
                future = self._client.submit(pickle.loads, pickle.dumps(shared), pure=False)
            self._sent[id(shared)] = shared, future
        return self._sent[id(shared)][1]

    def _await_workers(self) -> None:
        """`Client.wait_for_workers` would not notice a silent scheduler."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (threads := self._count_threads()):
            if time.monotonic() > deadline:
                raise InputError(
                    f"The cluster at {self._address} has had no workers for "
                    f"{PATIENCE_SECONDS:g} s. Start some with `dask worker {self._address}`, "
                    "or drop the scheduler to use this machine's cores."
                )
            time.sleep(POLL_SECONDS)
        self.window = self._jobs or JOBS_AHEAD_PER_THREAD * threads

    def _count_threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            return sum(self._client.nthreads(callback_timeout=PATIENCE_SECONDS).values())
        except (OSError, RuntimeError) as error:
            raise self._lost() from error

    def _check_versions(self) -> None:
        versions = self._client.run(metadata.version, "mwcis", on_error="return")
        for worker, theirs in versions.items():
            # Dask itself deals with a worker that cannot be reached.
            if theirs != VERSION and not isinstance(theirs, OSError):
                found = f"mwcis {theirs}" if isinstance(theirs, str) else "no mwcis"
                raise InputError(
                    f"The worker at {worker} has {found}. Install mwcis {VERSION} on every worker."
                )

    def _lost(self) -> InputError:
        return InputError(
            f"The connection to the scheduler at {self._address} was lost. "
            "Check that it still runs, and try again."
        )


def check_address(address: object) -> None:
    with suppress(ValueError, TypeError, NotImplementedError):
        if isinstance(address, str):
            host, port = get_address_host_port(address)
            if host and 0 < port < 2**16:
                return
    raise InputError(
        f"{keyword('scheduler', address)} is not an address. "
        "Pass the one that `dask scheduler` prints, in the form tcp://HOST:PORT."
    )


def _run_pickled(shared: object, call: bytes) -> Any:
    key, function, item = pickle.loads(call)
    return None if key in _cancelled_keys else function(shared, item)


def _cancel_copies(keys: list[str], dask_worker: Any) -> None:
    """Dask passes the worker to a parameter of this name."""
    _cancelled_keys.update(keys)
    for key in keys:
        cancel(dask_worker.data.get(key))
