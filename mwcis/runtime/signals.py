"""Ctrl-C, and the SIGTERM of a batch queue. Each context puts the earlier handlers back."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

# `timeout` sends its signal twice, to the process and to its group. That is one request.
REPEAT_SECONDS = 1.0


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    last = -math.inf

    def interrupt(number: int, frame: object) -> None:
        nonlocal last
        if time.monotonic() - last > REPEAT_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    with _handling(signal.SIGTERM, interrupt):
        yield


@contextmanager
def stops_deferred() -> Iterator[None]:
    """Hold both signals back until the block has ended."""
    with ExitStack() as afterwards:

        def hold(number: int, frame: object) -> None:
            afterwards.callback(signal.raise_signal, number)

        with _handling(signal.SIGINT, hold), _handling(signal.SIGTERM, hold):
            yield


@contextmanager
def _handling(number: int, handler: Callable[[int, object], None]) -> Iterator[None]:
    previous = signal.getsignal(number)
    # Only the main thread may set a handler, and one that C code set (None) cannot be put back.
    if threading.current_thread() is not threading.main_thread() or previous is None:
        yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)
