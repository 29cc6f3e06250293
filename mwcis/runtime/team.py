"""The threads of one search. Its tasks run kernels, which release the GIL."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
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


def run_tasks(tasks: Sequence[Task[T]], stop: Stop) -> list[T | None]:
    """The results, in order. A stopped task stops the run, and those not begun give None."""

    def run(task: Task[T]) -> T | None:
        if stop.counter.stopped:
            return None
        result, counter = task()
        if counter.stopped:
            stop.counter.stopped = True
        if counter.error is not None and not isinstance(counter.error, CancelledError):
            raise counter.error
        return result

    if stop.jobs == 1:
        return [run(task) for task in tasks]
    with ThreadPool(stop.jobs) as pool:
        try:
            jobs = [pool.submit(run, task) for task in tasks]
            return [pool.result(job, stop.refresh) for job in jobs]
        except BaseException:
            stop.counter.stopped = True
            raise
