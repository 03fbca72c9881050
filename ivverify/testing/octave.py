"""Estimators in MATLAB files, run by one Octave process that stays up between cases."""

from __future__ import annotations

import os
import queue
import re
import shutil
import subprocess
import tempfile
import threading
import time
import weakref
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from ivverify.estimators import NotApplicable
from ivverify.numerics.arrays import Array
from ivverify.testing.candidates import Candidate, UsageError
from ivverify.testing.problem import Problem

_DONE = "ivverify-has-an-answer"
# One byte on the standard input asks for one run. Its end, when Python goes away, stops Octave.
_SERVER = f"""
crash_dumps_octave_core(false); sigterm_dumps_octave_core(false); sighup_dumps_octave_core(false);
while ~isempty(fread(stdin, 1))
  request = load(getenv('IVVERIFY_REQUEST'));
  answer = struct('lower', [], 'upper', [], 'error', '', 'id', '', 'usable', false);
  try
    if ~any(strcmp(strsplit(path, pathsep), request.folder)) addpath(request.folder); end
    returns = nargout(request.name);
    answer.usable = returns >= 2 || returns < 0;
    if ~answer.usable error('it must return [lower, upper]'); end
    [low, high] = feval(request.name, request.p, request.extra{{:}});
    if ~(isnumeric(low) && isnumeric(high) && isreal(low) && isreal(high))
      error('its bounds are not real matrices');
    end
    answer.lower = full(double(low)); answer.upper = full(double(high));
  catch failure
    answer.error = ['.' failure.message]; answer.id = failure.identifier;
  end
  save('-v6', getenv('IVVERIFY_ANSWER'), '-struct', 'answer');
  printf('\\n{_DONE}\\n'); fflush(stdout);
end
"""


_waited = 0.0


def clock() -> float:
    """Processor time, which a busy machine does not inflate, plus the waits for Octave."""
    return time.process_time() + _waited


class OctaveError(RuntimeError):
    """The function raised an error in Octave, stopped Octave, or ran out of time."""


def matlab(path: str | Path, *arguments: Any, timeout: float = 60) -> Candidate:
    """The estimator in a file `NAME.m` that holds `function [lower, upper] = NAME(p, ...)`.

    `arguments` follow p, and `timeout` is the number of seconds for one run. It needs Octave.
    """
    return _MatlabEstimator(Path(path), arguments, timeout)


class _MatlabEstimator:
    def __init__(self, path: Path, arguments: tuple[Any, ...], timeout: float) -> None:
        if not path.is_file():
            raise FileNotFoundError(f"there is no file {path}")
        if path.suffix != ".m" or not re.fullmatch(r"[A-Za-z]\w*", path.stem, re.ASCII):
            raise UsageError(f"{path} must be named after its function, as in my_observer.m")
        program = shutil.which("octave-cli") or shutil.which("octave")
        if program is None:
            raise UsageError(
                f"{path} needs GNU Octave, but neither octave-cli nor octave is on the PATH: "
                "install it from octave.org, or write the estimator in Python"
            )
        self.__name__, self._path, self._timeout = path.stem, path.resolve(), timeout
        self._program = program
        self._session: _Session | None = None
        self._extra = _cell(
            [a if isinstance(a, str) else np.array(a, dtype=float) for a in arguments]
        )

    def __call__(self, p: Problem) -> tuple[Array, Array]:
        if self._session is None or not self._session.stop.alive:
            self._session = _Session(self._program)
        request = {"name": self.__name__, "folder": str(self._path.parent), "extra": self._extra}
        answer = self._session.ask(request | {"p": _struct(p)}, self._timeout)
        if answer["error"].size:
            message = answer["error"].item()[1:].strip()
            if answer["id"].size and answer["id"].item() == "ivverify:NotApplicable":
                raise NotApplicable(message)
            if not answer["usable"].item():
                raise UsageError(f"{self._path} cannot be used: {message}")
            raise OctaveError(message)
        shape = len(p.modes), len(p.Phi) + p.D.shape[2]
        for name in ("lower", "upper"):
            if answer[name].shape != shape:
                raise UsageError(
                    f"{self.__name__} must return {shape[0]}x{shape[1]} matrices, with a row for "
                    f"each step, but {name} is {'x'.join(map(str, answer[name].shape))}"
                )
        return answer["lower"], answer["upper"]


class _Session:
    """An Octave process, and the folder through which it is spoken to."""

    def __init__(self, program: str) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="ivverify-octave-"))
        files = {
            f"IVVERIFY_{n.upper()}": str(self._folder / f"{n}.mat") for n in ("request", "answer")
        }
        self._process = subprocess.Popen(
            [program, "--quiet", "--no-history", "--no-window-system", "--eval", _SERVER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | files,
        )
        self._lines: queue.Queue[str | None] = queue.Queue()
        threading.Thread(
            target=_listen, args=(self._process.stdout, self._lines), daemon=True
        ).start()
        self.stop = weakref.finalize(self, _stop, self._process, self._folder)

    def ask(self, request: dict[str, Any], timeout: float) -> dict[str, Array]:
        from scipy.io import loadmat, savemat

        global _waited
        savemat(self._folder / "request.mat", request, oned_as="column")
        deadline, last = time.monotonic() + timeout, ""
        try:
            with suppress(OSError):  # if Octave has gone, the end of its output says so
                os.write(cast(IO[bytes], self._process.stdin).fileno(), b"\n")
            while (line := self._lines.get(timeout=max(deadline - time.monotonic(), 0))) != _DONE:
                if line is None or time.monotonic() > deadline:
                    raise (
                        queue.Empty
                        if line is not None
                        else OctaveError(f"Octave stopped. {last}".strip())
                    )
                last = line or last
        except queue.Empty:
            self.stop()
            raise UsageError(
                f"{request['name']} gave no answer in {timeout:g} s: allow more with timeout="
            ) from None
        except BaseException:
            self.stop()
            raise
        _waited += time.monotonic() - (deadline - timeout)
        return dict(loadmat(self._folder / "answer.mat"))


def _listen(output: IO[bytes], lines: queue.Queue[str | None]) -> None:
    with output:
        for line in output:
            lines.put(line.decode(errors="replace").strip())
    lines.put(None)


def _stop(process: subprocess.Popen[bytes], folder: Path) -> None:
    process.kill()
    process.wait()
    with suppress(OSError):
        cast(IO[bytes], process.stdin).close()
    shutil.rmtree(folder, ignore_errors=True)


def _cell(items: Any) -> Array:
    cell = np.empty((1, len(items)), dtype=object)
    for i, item in enumerate(items):
        cell[0, i] = item
    return cell


def _struct(p: Problem) -> dict[str, Any]:
    fields: dict[str, Any] = {name: _cell(getattr(p, name)) for name in (*"ABCDELF", "dA")}
    for name in ("x0", "w", "v", "a"):
        limits = getattr(p, name)
        fields |= {f"{name}c": limits.center[:, None], f"{name}r": limits.radius[:, None]}
        fields[f"{name}G"] = limits.generators
    signals = {"y": p.y, "u": p.u, "t": p.t, "modes": np.array(p.modes, dtype=float)}
    return fields | signals | {"Phi": p.Phi, "steps": float(p.steps)}
