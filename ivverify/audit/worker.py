"""A long-lived process that runs functions, and can be killed when one overruns.

It is a fresh interpreter and not a fork or a `multiprocessing` child: it does not import the
user's main script again, it can be started from inside a Dask worker, and its hash seed is ours.
"""

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar, cast

T = TypeVar("T")

DEBUG = "IVVERIFY_DEBUG"
START_SECONDS = 120.0
_ORPHAN_SECONDS = 10.0  # past its limit, a worker whose parent has died ends itself
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from ivverify.audit.worker import serve; serve()"
_REPEATABLE = {
    "PYTHONHASHSEED": "0",
    "MKL_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "RAYON_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}


class Crash(Exception):
    """The function raised, or took its process down."""


class Overrun(Exception):
    """The function was still running at its limit, and its process has been killed."""


class Worker:
    """Starts its process when first needed, and again after losing it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: SimpleQueue[Any] = SimpleQueue()
        self._closed = False
        self._lock = threading.Lock()

    def call(self, seconds: float, function: Callable[..., T], *arguments: Any) -> T:
        request = pickle.dumps((seconds, pickle.dumps((function, arguments))))
        requests = self._start()
        with suppress(OSError, ValueError):  # a dead process shows as the end of its replies
            requests.write(request)
            requests.flush()
        try:
            reply = self._replies.get(timeout=max(seconds, 0))
        except Empty:
            self._kill()
            raise Overrun from None
        if self._closed:
            raise CancelledError
        if reply is None:
            raise Crash(_cause_of_death(self._kill()))
        succeeded, value = reply
        if not succeeded:
            raise Crash(value)
        try:
            return cast(T, pickle.loads(value))
        except Exception as error:
            raise Crash(f"its answer cannot be read: {_describe(error)}") from None

    def close(self) -> None:
        """End the process for good. Another thread may be waiting in `call`."""
        self._closed = True
        self._kill()

    def _start(self) -> IO[bytes]:
        with self._lock:
            if self._closed:
                raise CancelledError
            if self._process is None:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _BOOT, *filter(None, map(str, sys.path))],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={**os.environ, **_REPEATABLE},
                    start_new_session=True,  # Ctrl-C is for the parent, which then ends us
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # on Windows
                )
                self._replies = SimpleQueue()
                _in_background(_relay, self._process.stdout, self._replies)
            return cast(IO[bytes], self._process.stdin)

    def _kill(self) -> int:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return 0
        process.kill()
        with suppress(OSError):
            cast(IO[bytes], process.stdin).close()
        return process.wait()


def _in_background(function: Callable[..., None], *arguments: Any) -> None:
    threading.Thread(target=function, args=arguments, daemon=True).start()


def _relay(stream: IO[bytes], messages: SimpleQueue[Any]) -> None:
    """Pass on each message from our own pipe, and then None. Payloads stay packed, so that one
    which cannot be read is not taken for the end of the stream."""
    try:
        with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(stream))
    finally:
        messages.put(None)


def _cause_of_death(status: int) -> str:
    with suppress(ValueError):
        if status < 0:
            return f"its process died of {signal.Signals(-status).name}"
    return f"its process ended with status {status}"


def serve() -> None:
    """The worker's side. Solvers print, so the pipes are first moved out of their way."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    if not os.environ.get(DEBUG):
        os.dup2(nowhere, 2)
    os.dup2(2, 1)
    requests: SimpleQueue[Any] = SimpleQueue()
    _in_background(_listen, incoming, requests)
    while (request := requests.get()) is not None:
        seconds, payload = request
        faulthandler.dump_traceback_later(max(seconds, 0) + _ORPHAN_SECONDS, exit=True)
        try:
            function, arguments = pickle.loads(payload)
            reply = pickle.dumps((True, pickle.dumps(function(*arguments))))
        except Exception as error:
            traceback.print_exc()
            reply = pickle.dumps((False, _describe(error)))
        faulthandler.cancel_dump_traceback_later()
        outgoing.write(reply)
        outgoing.flush()


def _listen(incoming: IO[bytes], requests: SimpleQueue[Any]) -> None:
    try:
        _relay(incoming, requests)
    finally:
        os._exit(1)  # the parent has gone


def _describe(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    message = " ".join(str(error).split())[:300]
    return f"{type(error).__name__}: {message} (in {Path(place.filename).name}, {place.name})"
