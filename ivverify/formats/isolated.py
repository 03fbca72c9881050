"""Run a reader in a child process, with limits on its time and memory.

SciPy, HDF5, PDFium and the spreadsheet reader can crash, hang or fill the memory on a damaged
file. One child serves all the files of a run, and is replaced after any such failure.
"""

import atexit
import contextlib
import importlib
import json
import os
import struct
import subprocess
import sys
import threading
import warnings
from pathlib import Path
from typing import IO

from ivverify.formats import limits
from ivverify.formats.errors import InputError, quote

_ANSWER, _REFUSAL, _FAILURE = b"A", b"R", b"F"
_LENGTH = struct.Struct("<Q")
_lock = threading.Lock()
_children: dict[int, subprocess.Popen[bytes]] = {}  # by parent, as a fork must start its own


def run_isolated(reader: str, data: bytes, name: str | None = None) -> bytes:
    """The result of `reader(data, name)`, where `reader` is "module:function"."""
    with _lock:
        child = _child()
        assert child.stdin and child.stdout
        late = threading.Event()

        def stop() -> None:
            late.set()
            child.kill()

        timer = threading.Timer(limits.CHILD_SECONDS, stop)
        timer.start()
        reply = b""
        try:
            with contextlib.suppress(OSError, EOFError):
                _send(child.stdin, json.dumps([reader, name]).encode())
                _send(child.stdin, data)
                reply = _receive(child.stdout)
        finally:
            timer.cancel()
            if late.is_set() or reply[:1] not in (_ANSWER, _REFUSAL):
                _stop_child()
    if reply[:1] == _ANSWER:
        return reply[1:]
    if reply[:1] == _REFUSAL:
        raise InputError(reply[1:].decode())
    if late.is_set():
        raise InputError(
            f"reading took more than the limit of {limits.CHILD_SECONDS} s; the file may be damaged"
        )
    raise InputError(_damaged(reply[1:].decode() or "the reader crashed"))


def _damaged(cause: str) -> str:
    return f"cannot read the file, which may be damaged ({cause})"


def _child() -> subprocess.Popen[bytes]:
    if (child := _children.get(os.getpid())) and child.poll() is None:
        return child
    _stop_child()
    # -P keeps the working folder, which may hold a stranger's .py files, off the import path.
    start = (
        "import sys; sys.path.append(sys.argv[1]); import ivverify.formats.isolated as i; i.serve()"
    )
    _children[os.getpid()] = subprocess.Popen(
        [sys.executable, "-P", "-c", start, str(Path(__file__).parents[2])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    return _children[os.getpid()]


@atexit.register
def _stop_child() -> None:
    if child := _children.pop(os.getpid(), None):
        child.kill()
        with contextlib.suppress(OSError), child:  # closes the pipes, and waits
            pass


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(_LENGTH.pack(len(message)))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    head = pipe.read(_LENGTH.size)
    if len(head) < _LENGTH.size or (size := _LENGTH.unpack(head)[0]) > limits.CHILD_BYTES:
        raise EOFError
    if len(message := pipe.read(size)) < size:
        raise EOFError
    return message


def serve() -> None:
    """The child's loop. It ends when the parent closes the pipe."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not pass for a reply
    warnings.simplefilter("ignore")
    with contextlib.suppress(EOFError):
        while True:
            reader, name = json.loads(_receive(sys.stdin.buffer))
            _send(replies, _reply(reader, _receive(sys.stdin.buffer), name))


def _reply(reader: str, data: bytes, name: str | None) -> bytes:
    module, _, function = reader.partition(":")
    try:
        read = getattr(importlib.import_module(module), function)
        _limit_memory()
        return _ANSWER + bytes(read(data, name))
    except InputError as error:
        return _REFUSAL + str(error).encode(errors="replace")
    except MemoryError:
        most = limits.CHILD_BYTES // limits.MEGABYTE
        return _FAILURE + f"it needs more than the limit of {most} MB of memory".encode()
    except Exception as error:  # a library may raise anything on a damaged file
        return _REFUSAL + _damaged(quote(f"{type(error).__name__}: {error}", 200)).encode()


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        with contextlib.suppress(ValueError):  # a lower limit is in force already
            resource.setrlimit(resource.RLIMIT_AS, (in_use + limits.CHILD_BYTES, hard))
