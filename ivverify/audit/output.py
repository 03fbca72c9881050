"""Writing into a folder that may hold other people's files, without ever half-writing one."""

import errno
import hashlib
import json
import os
import re
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath

from ivverify.audit.locking import Locked, locked
from ivverify.formats.errors import InputError

__all__ = ["OutputError", "publish", "reserved", "write_atomically"]

MANIFEST_PREFIX = ".ivverify-"
DRAFTS = {"letter.tex": "letter-new.tex"}  # files to edit, and where the next draft then goes

_PART = r"[\w~-][\w.~-]*"
_RELATIVE = re.compile(rf"{_PART}(/{_PART})*")


class OutputError(InputError):
    """The output cannot be written. No file is left half-written."""


def write_atomically(path: Path, content: str | bytes) -> None:
    with _explained(path), _staged({path: content}) as temporaries:
        os.replace(temporaries[path], path)


@contextmanager
def reserved(folder: Path, *, owner: str = "verify") -> Iterator[None]:
    """Keep other runs of `owner` out of the folder. One that is made here and stays empty goes."""
    made = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        with ExitStack() as held:
            with _explained(folder):
                require_free(folder, (), owner=owner)
                folder.mkdir(parents=True, exist_ok=True)
                try:
                    held.enter_context(locked(folder / f"{MANIFEST_PREFIX}{owner}-lock"))
                except Locked:
                    raise OutputError(
                        f"another `ivverify {owner}` is writing to {folder}: wait for it, or"
                        " choose another folder with --out"
                    ) from None
            yield
    finally:
        with suppress(OSError):
            for path in made:
                path.rmdir()


def publish(folder: Path, files: Mapping[str, str | bytes], *, owner: str = "verify") -> list[str]:
    """Put `files` in place of those that `owner` wrote here last time, and touch no others.

    All are written before the first is moved into place, so a full disk leaves the old ones. An
    edited draft stays where it is, and any other edited file is copied to `edited/`. Returns a
    sentence on each.
    """
    earlier, manifest = _owned(folder, owner), _manifest(folder, owner)
    fresh = {name: _encoded(content) for name, content in files.items()}
    kept, copies, notes = {}, {}, []
    with _explained(folder):
        for name in earlier:
            edited = _edited(folder, name, earlier[name], fresh.get(name))
            if edited is not None and name in DRAFTS and earlier[name]:
                kept[name] = earlier[name]
                notes.append(f"{folder / name} has been edited, and is left as it is.")
                if name in fresh:
                    fresh[DRAFTS[name]] = fresh.pop(name)
                    notes.append(f"The draft for this run is {folder / DRAFTS[name]}.")
            elif edited is not None:
                copies[copy := _place_for_copy(folder, name)] = edited
                notes.append(f"{folder / name} may hold changes of yours, now in {folder / copy}.")
    require_free(folder, [*fresh, *copies], owner=owner)
    contents = {folder / name: content for name, content in {**fresh, **copies}.items()}
    digests = {name: _digest(content) for name, content in fresh.items()}
    contents[manifest] = _listing({**kept, **digests})
    with _explained(folder), _staged(contents) as temporaries, _uninterrupted():
        # In case the machine dies now.
        write_atomically(manifest, _listing({**digests, **earlier}))
        for name in [*copies, *sorted(fresh, key=lambda name: name == "results.json")]:
            os.replace(temporaries[folder / name], folder / name)
        for name in earlier.keys() - fresh.keys() - kept.keys():
            _remove(folder, name)
        os.replace(temporaries[manifest], manifest)
    return notes


def _edited(folder: Path, name: str, digest: str | None, fresh: bytes | None) -> bytes | None:
    """The file's content, if someone has changed it. With no hash on record, a draft may be."""
    path = folder / name
    if not path.is_file() or not (digest or name in DRAFTS):
        return None
    content = path.read_bytes()
    return None if content == fresh or _digest(content) == digest else content


def _place_for_copy(folder: Path, name: str) -> str:
    path = PurePosixPath("edited", name)
    places = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return str(next(place for place in places if not os.path.lexists(folder / place)))


def require_free(folder: Path, names: Iterable[str], *, owner: str = "verify") -> None:
    """Refuse, rather than replace a file that we did not write or follow a link outwards."""
    with _explained(folder):
        if folder.exists() and not folder.is_dir():
            raise OutputError(f"{folder} is a file, but the output needs a folder")
        owned = _owned(folder, owner)
        for name in names:
            if not _stays_inside(folder, name):
                raise OutputError(f"{folder / name} would lead outside {folder}")
            if (folder / name).is_dir() or (name not in owned and os.path.lexists(folder / name)):
                raise OutputError(
                    f"{folder / name} was not written by `ivverify {owner}`, and is left alone:"
                    " move it, or choose another folder with --out"
                )


def _manifest(folder: Path, owner: str) -> Path:
    return folder / f"{MANIFEST_PREFIX}{owner}"


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


def _digest(content: bytes) -> str:
    """Line ends do not count: a checkout or an editor may change them unasked."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _listing(digests: Mapping[str, str | None]) -> bytes:
    return _encoded(json.dumps(digests, indent=0, sort_keys=True) + "\n")


def _owned(folder: Path, owner: str) -> dict[str, str | None]:
    """The files that `owner` wrote, with their hashes. Version 0.1 kept only a list of names."""
    with suppress(OSError, ValueError, TypeError, RecursionError):
        listed = json.loads(_manifest(folder, owner).read_bytes())
        digests = listed if isinstance(listed, dict) else dict.fromkeys(listed)
        return {name: digest for name, digest in digests.items() if _stays_inside(folder, name)}
    return {}


def _stays_inside(folder: Path, name: str) -> bool:
    parent = Path(os.path.realpath((folder / name).parent))
    return bool(_RELATIVE.fullmatch(name)) and parent.is_relative_to(os.path.realpath(folder))


def _remove(folder: Path, name: str) -> None:
    with suppress(OSError):  # it is gone already, or a folder holds more
        (folder / name).unlink()
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()


@contextmanager
def _staged(contents: Mapping[Path, str | bytes]) -> Iterator[dict[Path, Path]]:
    """Each content in a temporary file beside its place. Those not moved on are removed."""
    temporaries = {path: path.with_name(f".{os.urandom(8).hex()}.tmp") for path in contents}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with temporaries[path].open("xb") as file:
                file.write(_encoded(content))
                file.flush()
                os.fsync(file.fileno())
        yield temporaries
    finally:
        for temporary in temporaries.values():
            with suppress(OSError):
                temporary.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        advice = "; what was there is kept, so make room and run again" if full else ""
        raise OutputError(f"cannot write {path}: {error.strerror or error}{advice}") from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and SIGTERM back until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(each, lambda number, _: pressed.append(number)) for each in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
    if pressed:
        signal.raise_signal(pressed[0])
