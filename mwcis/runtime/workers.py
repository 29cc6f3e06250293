"""Many independent solves at once, on this machine's cores or on a Dask cluster.

`joblib.Parallel` would not do. It takes a new item whenever any job ends, so one slow job lets it
run far past an early stop.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Self, TypeVar

from tqdm import tqdm

from mwcis.errors import InputError
from mwcis.model import arguments
from mwcis.runtime.pool import ThreadPool, cancel

if TYPE_CHECKING:
    from concurrent.futures import Future

    from mwcis.runtime.cluster import Cluster

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# A bar for more jobs than this shows their count alone.
LONGEST_BAR = 10**9


class Workers:
    """A context in which `map` runs jobs in parallel.

    Parameters
    ----------
    jobs : int, optional
        The most jobs that run at once. By default, one for each usable core, or for each thread
        of the cluster.
    scheduler : str, optional
        The address of a Dask scheduler. By default, the jobs run in threads of this process.
    progress : bool
        Show a bar on standard error.
    """

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, progress: bool = False
    ) -> None:
        self._new_pool = _pool_factory(jobs, scheduler)
        self._pool: ThreadPool | Cluster | None = None
        self._progress, self._maps = progress, ExitStack()

    def __enter__(self) -> Self:
        self._pool = self._new_pool()
        return self

    def __exit__(self, *exception: object) -> None:
        self._maps.close()
        self._close_pool()

    def map(
        self,
        function: Callable[[Shared, Item], Outcome],
        shared: Shared,
        items: Iterable[Item],
        *,
        total: int | None = None,
        description: str = "",
    ) -> Iterator[Outcome]:
        """Yield `function(shared, item)` in the order of `items`.

        `items` is read in the caller's thread, a few items ahead of the results, so it may end
        early in view of them. A cluster gets `shared` once, and does not see later changes to it.
        If a job fails or the results are abandoned, the waiting jobs are dropped and
        `shared.cancel()` is called, if it exists, to end the running ones.
        """
        total = total if total is None or total <= LONGEST_BAR else None

        def results(items: Iterator[Item]) -> Generator[Outcome, None, None]:
            pool = self._pool = self._pool or self._new_pool()
            pending: deque[Future[Outcome]] = deque()
            try:
                with tqdm(total=total, desc=description, disable=not self._progress) as bar:
                    while True:
                        for item in islice(items, max(pool.window - len(pending), 0)):
                            pending.append(pool.submit(function, shared, item))
                        if not pending:
                            break
                        outcome = pool.result(pending.popleft())
                        bar.update()
                        yield outcome
                    bar.total = bar.n  # An early stop completes the bar too.
            except BaseException:
                try:
                    self._close_pool()
                finally:
                    cancel(shared)
                raise

        return self._maps.enter_context(closing(results(iter(items))))

    def _close_pool(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.close()


def _pool_factory(jobs: int | None, address: str | None) -> "Callable[[], ThreadPool | Cluster]":
    threads = arguments.jobs(jobs)
    if address is None:
        # Even a lone job stays out of the caller's thread, where it would take Ctrl-C for itself.
        return partial(ThreadPool, threads)
    try:
        from mwcis.runtime.cluster import Cluster, check_address
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask, which is not installed. Install mwcis with its extra "
            "'cluster', or drop the scheduler to use this machine's cores."
        ) from error
    check_address(address)
    return partial(Cluster, address, None if jobs is None else threads)
