"""A time limit on Python code that runs in the calling thread, on any system."""

import ctypes
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_POLL_SECONDS = 0.05


class OutOfTime(BaseException):
    """Like KeyboardInterrupt, it passes through code that catches `Exception`."""


@contextmanager
def time_limit(seconds: float, clock: Callable[[], float] = time.monotonic) -> Iterator[None]:
    """Raise `OutOfTime` in the block once `clock` has advanced by `seconds`.

    The exception arrives between two bytecodes, so one call into compiled code runs to its end.
    """
    thread, deadline = ctypes.c_ulong(threading.get_ident()), clock() + seconds
    done, deciding = threading.Event(), threading.Lock()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            with deciding:
                if clock() > deadline and not done.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))
                    return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        with deciding:
            done.set()
        watcher.join()
