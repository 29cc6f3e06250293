"""The thread pool that runs the tasks of a search and the jobs of an analysis."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

T = TypeVar("T")

# More would keep the cores busier behind a slow job, and waste more at an early stop.
JOBS_AHEAD_PER_THREAD = 4
POLL_SECONDS = 0.2


class ThreadPool(ThreadPoolExecutor):
    """`window` is how many jobs may be submitted ahead of their results."""

    def __init__(self, threads: int) -> None:
        super().__init__(threads, "mwcis")
        self.window = 1 if threads == 1 else JOBS_AHEAD_PER_THREAD * threads

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        try:
            return super().submit(function, *arguments, **keywords)
        except RuntimeError as error:  # There is no room for another thread's stack.
            raise MemoryError(str(error)) from error

    def result(self, job: Future[T], meanwhile: Callable[[], None] = lambda: None) -> T:
        while not wait([job], POLL_SECONDS).done:  # On Windows, Ctrl-C cannot end an endless wait.
            meanwhile()
        return job.result()

    def close(self) -> None:
        self.shutdown(wait=False, cancel_futures=True)


def cancel(shared: object) -> None:
    if hasattr(shared, "cancel"):
        shared.cancel()
