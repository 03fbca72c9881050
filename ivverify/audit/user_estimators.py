"""The estimators that a user names on the command line, such as `mine.py:zkf`."""

from __future__ import annotations

import ast
import inspect
import runpy
import sys
import traceback
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ivverify.estimators.registry import ESTIMATORS
from ivverify.formats import InputError
from ivverify.testing import matlab
from ivverify.testing.candidates import Candidate, UsageError, name_of

Estimators: TypeAlias = Mapping[str, Candidate] | Iterable[Candidate | str | Path] | Candidate | str
_FORMS = "write FILE.py:NAME, FILE.py:NAME(ARGUMENTS), FILE.m or FILE.m:NAME(ARGUMENTS)"


def named(given: Estimators) -> dict[str, Candidate]:
    """Each estimator under the name that the comparison lists it by."""
    if isinstance(given, Mapping):
        pairs = [(str(name), candidate) for name, candidate in given.items()]
    else:
        items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        pairs = [_loaded(str(e)) if isinstance(e, str | Path) else (name_of(e), e) for e in items]
    found: dict[str, Candidate] = {}
    for name, candidate in pairs:
        if name in found:
            raise InputError(f"two estimators are called {name}: give one of them another name")
        found[name] = candidate
    return found


def library_name(name: str, taken: Iterable[str]) -> str:
    """The user's estimator keeps a name that one of ours has too."""
    return f"{name} (ivverify)" if name in taken and name in ESTIMATORS else name


def describe_error(error: BaseException) -> str:
    """The exception, and the last line outside libraries that it passed through."""
    libraries = (
        str(Path(__file__).parents[1]),
        sys.prefix,
        sys.base_prefix,
        str(Path(np.__file__).parents[1]),
        "<",
    )
    frames = [
        f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(libraries)
    ]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def _loaded(text: str) -> tuple[str, Candidate]:
    file, name = text, ""
    for suffix in (".py:", ".m:"):
        if suffix in file:
            end = file.index(suffix) + len(suffix)
            file, name = file[: end - 1], file[end:]
    path = Path(file)
    name = name or (path.stem if path.suffix == ".m" else "")
    try:
        if path.suffix not in (".py", ".m") or not name:
            raise InputError(_FORMS)
        if not path.is_file():
            raise InputError(f"there is no file {path}")
        function, call = _parsed(name)
        if path.suffix == ".py":
            return name, _from_python(path, function, call)
        if function != path.stem or (call and call[1]):
            raise InputError(f"the function is {path.stem}, and its arguments go by position")
        return name, matlab(path, *(call[0] if call else ()))
    except (InputError, UsageError) as error:
        raise InputError(f"--estimator {text}: {error}") from None


def _parsed(name: str) -> tuple[str, tuple[list[Any], dict[str, Any]] | None]:
    """A name, and the literal arguments that follow it, if any do."""
    try:
        match ast.parse(name, mode="eval").body:
            case ast.Name(function):
                return function, None
            case ast.Call(ast.Name(function), arguments, keywords):
                options = {str(word.arg): ast.literal_eval(word.value) for word in keywords}
                return function, (list(map(ast.literal_eval, arguments)), options)
    except (SyntaxError, ValueError):
        pass
    raise InputError(f"{_FORMS}, where each argument is a number, a list or quoted text")


def _from_python(
    path: Path, function: str, call: tuple[list[Any], dict[str, Any]] | None
) -> Candidate:
    """A function that needs no argument makes an estimator. Any other is one."""
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
        names = runpy.run_path(str(path), run_name=path.stem)
        found = names.get(function)
        if not callable(found):
            own = [n for n, f in names.items() if getattr(f, "__module__", None) == path.stem]
            raise InputError(
                f"{path} has no function {function}; it has {', '.join(own) or 'none'}"
            )
        arguments, options = call or ([], {})
        if _accepts(found, [], {}) and _accepts(found, arguments, options):
            return _made(found, arguments, options)
        if not _accepts(found, [None, *arguments], options):
            if call is not None and _accepts(found, arguments, options):
                return _made(found, arguments, options)
            raise InputError(f"{function}{inspect.signature(found)} does not take these arguments")
        return found if call is None else lambda p: found(p, *arguments, **options)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(describe_error(error)) from None
    finally:
        sys.path.remove(folder)


def _made(maker: Candidate, arguments: list[Any], options: dict[str, Any]) -> Candidate:
    made: Candidate = maker(*arguments, **options)
    if not callable(made):
        raise InputError(
            f"{name_of(maker)} must take the problem p, or return a function that does"
        )
    return made


def _accepts(function: Candidate, arguments: list[Any], options: dict[str, Any]) -> bool:
    try:
        inspect.signature(function).bind(*arguments, **options)
    except TypeError:
        return False
    return True
