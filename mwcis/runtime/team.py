"""The threads of one search. Its tasks run kernels, which release the GIL."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future
from typing import TypeVar

from mwcis.runtime._counter import WorkCounter
from mwcis.runtime.pool import ThreadPool
from mwcis.runtime.stop import Stop

T = TypeVar("T")
Task = Callable[[], tuple[T, WorkCounter]]


def task_counter(stop: Stop) -> WorkCounter:
    """A counter for one task at a time. It sees that the run has stopped when it takes the GIL."""

    def pulse() -> None:
        if stop.jobs == 1:  # Otherwise the waiting thread draws the progress line.
            stop.refresh()
        if stop.counter.stopped:
            raise CancelledError

    return WorkCounter(stop.remaining, pulse=pulse)


def run_tasks(
    tasks: Sequence[Task[T]], stop: Stop, *, are_short: bool = False
) -> list[tuple[T, int] | None]:
    """Each task's result and the steps on its counter, in order; None for those not begun.

    A stopped task stops the run. Short tasks get no threads, which would take longer to start.
    """
    results: list[tuple[T, int] | None] = [None] * len(tasks)
    waiting = deque(enumerate(tasks))

    def work() -> None:
        while not stop.counter.stopped:
            try:
                i, task = waiting.popleft()
            except IndexError:
                return
            result, counter = task()
            results[i] = result, counter.steps
            if counter.stopped:
                stop.counter.stopped = True
            if counter.error is not None and not isinstance(counter.error, CancelledError):
                raise counter.error

    with ThreadPool(stop.jobs) as pool:
        try:
            threads: list[Future[None]] = []
            while not are_short and stop.jobs > 1 and len(threads) < min(stop.jobs, len(tasks)):
                try:
                    threads.append(pool.submit(work))
                except MemoryError:  # The system allows no more, and fewer give the same results.
                    stop.jobs = max(len(threads), 1)
            for thread in threads:
                pool.result(thread, stop.refresh)
            work()  # All tasks are left if no thread was started, and otherwise none.
        except BaseException:
            stop.counter.stopped = True
            raise
    return results
