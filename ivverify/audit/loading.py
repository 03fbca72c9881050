"""From paths to claims, each with its paper and with the hashes of the files that were read."""

import ast
import os
import re
import time
import traceback
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from importlib import import_module
from pathlib import Path

from ivverify.audit.claim_files import importing, read_source, shown
from ivverify.audit.doubts import load_noting_doubts
from ivverify.audit.output import MANIFEST_PREFIX
from ivverify.audit.papers import joined
from ivverify.audit.stages import DEFAULT_BUDGET
from ivverify.formats.errors import InputError
from ivverify.formats.files import recording
from ivverify.formats.toml import read_toml
from ivverify.language.claims import Claim
from ivverify.language.context import ClaimError
from ivverify.results import Paper, is_selected
from ivverify.timing import OutOfTime, time_limit

Source = str | os.PathLike[str] | Claim

_LOADERS = {
    ".iv": "ivverify.language.paper",
    ".toml": "ivverify.language.worksheet",
    ".dat-s": "ivverify.language.sdpa",
}
_KINDS = (
    "a paper file (.iv), a claim file (.py), a worksheet (.toml), an SDPA file (.dat-s) or a folder"
)
_PROJECT_FILES = ("pyproject.toml", "ruff.toml", "setup.py", "conftest.py")
LEAST_SECONDS = 10.0  # for one file, which may be the first to need some library
_PATIENCE = 3


@dataclass(frozen=True)
class Inputs:
    claims: list[tuple[Claim, Paper]]
    hashes: dict[str, str]
    left_out: list[tuple[Claim, Paper]]


def load(
    sources: Sequence[Source], only: Sequence[str] = (), budget: float = DEFAULT_BUDGET
) -> Inputs:
    """The claims of `sources`, or of the bundled papers. Every broken file is reported at once."""
    given = sources or import_module("ivverify.theorems").__path__
    roots = [source if isinstance(source, Claim) else _existing(source) for source in given]
    read: list[tuple[Claim, Path | None]] = []
    found: dict[Path, list[Claim]] = {}
    errors, seen, papers = [], set[Path](), dict[Path, Paper]()
    with importing() as files, recording() as hashes:
        for root in roots:
            if isinstance(root, Claim):
                read.append((root, None))
                continue
            for path in [p for p in (_walk(root) if root.is_dir() else [root]) if p not in seen]:
                seen.add(path)
                try:
                    with _limited(path, max(budget, LEAST_SECONDS)):
                        reader = partial(files.load if _is_code(path) else _read_data, path)
                        found[path] = load_noting_doubts(reader, repeatable=not _is_code(path))
                        papers[path] = _paper(path)
                    read += [(claim, path) for claim in found[path]]
                except InputError as error:
                    errors.append(str(error))
    digests = {_absolute(path): digest for path, digest in hashes.items()}
    names = _portable_names(digests, [root for root in roots if isinstance(root, Path)])
    papers = joined(papers, {p: found[p] for p in papers if not _folder_citation(p)}, names)
    claims = [(_with_portable_source(c, names), papers[p] if p else Paper()) for c, p in read]
    claims = list(_with_earlier(claims))
    errors += _repeated_ids([claim for claim, _ in claims])
    if errors:
        raise InputError("\n".join(dict.fromkeys(errors)))
    if not claims:
        where = ", ".join(map(str, given))
        raise InputError(f"{where}: there is no claim here; `ivverify new FILE` writes an example")
    named = dict(sorted((names[path], digest) for path, digest in digests.items()))
    left_out = [(claim, paper) for claim, paper in claims if not is_selected(claim.id, only)]
    return Inputs(_select(claims, only), named, left_out)


@contextmanager
def _limited(path: Path, seconds: float) -> Iterator[None]:
    """Stop a file that takes too long to load. This and Ctrl-C both name the line it was at."""
    start, worked = time.monotonic(), time.process_time()

    def clock() -> float:  # a busy machine is not the file's fault, but a file may also just wait
        return max(time.process_time() - worked, (time.monotonic() - start) / _PATIENCE)

    try:
        with time_limit(seconds, clock):
            yield
    except (OutOfTime, KeyboardInterrupt) as stop:
        frames = traceback.extract_tb(stop.__traceback__)
        lines = [f":{frame.lineno}" for frame in frames if frame.filename == str(path)]
        place = f"{shown(path)}{''.join(lines[-1:])}"
        if isinstance(stop, KeyboardInterrupt):
            stop.add_note(f"It was loading {place}.")
            raise
        raise InputError(
            f"{place}: still loading after {seconds:g} s. Make the file simpler, or give it more"
            " time with --budget"
        ) from None


def _existing(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a claim or a path, not {repr(source)[:60]}")
    path = _absolute(source)
    if not os.path.exists(path):
        raise InputError(f"{source}: no such file or folder")
    if not path.is_dir() and path.suffix.lower() not in (".py", *_LOADERS):
        raise InputError(f"{source}: expected {_KINDS}")
    return path


def _walk(root: Path) -> Iterator[Path]:
    """Input files in a fixed order. Names that start with `_` are left to be imported."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot read the folder: {error.strerror}")

    for folder, inner, names in os.walk(root, onerror=refuse):
        inner[:] = sorted(n for n in inner if n[0] not in "._" and _holds_input(Path(folder, n)))
        for name in sorted(names, key=lambda name: (name != "__init__.py", name)):
            wanted = name == "__init__.py" or (name[0] not in "._" and name not in _PROJECT_FILES)
            if wanted and Path(name).suffix.lower() in (".py", *_LOADERS):
                yield Path(folder, name)


def _holds_input(folder: Path) -> bool:
    """An environment and an output folder are full of Python files, but not of claims."""
    return not (os.path.exists(folder / "pyvenv.cfg") or any(folder.glob(f"{MANIFEST_PREFIX}*")))


def _paper(path: Path) -> Paper:
    if path.suffix.lower() == ".iv":
        name, title = import_module(_LOADERS[".iv"]).heading(path)
        if title or not _folder_citation(path):
            return Paper(name, title)
    if citation := _folder_citation(path):
        return Paper(path.parent.name, citation)
    if path.suffix.lower() == ".toml":
        return Paper(path.stem, str(read_toml(path).get("title", "")))
    return Paper(path.stem, _docstring(path) if _is_code(path) else "")


def _folder_citation(path: Path) -> str:
    return _docstring(path.with_name("__init__.py"))


def _docstring(path: Path) -> str:
    """Read, not run: opening a worksheet must not run the `__init__.py` beside it."""
    with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        return " ".join((ast.get_docstring(ast.parse(read_source(path))) or "").split())
    return ""


def _is_code(path: Path) -> bool:
    return path.suffix.lower() == ".py"


def _read_data(path: Path) -> list[Claim]:
    try:
        return list(import_module(_LOADERS[path.suffix.lower()]).load(shown(path)))
    except ClaimError as error:
        raise InputError(f"{shown(path)}: {error}") from None


def _absolute(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.abspath(path))


def _portable_names(paths: Iterable[Path], roots: list[Path]) -> dict[Path, str]:
    """Distinct names that say nothing of where this machine keeps the input.

    A name starts at the file or folder that was given, and takes in more only to avoid a clash.
    """
    lengths = {}
    for path in paths:
        within = (root for root in roots if path.is_relative_to(root))
        lengths[path] = next((len(path.relative_to(root).parts) + 1 for root in within), 1)
    while True:
        names = {path: Path(*path.parts[-length:]).as_posix() for path, length in lengths.items()}
        uses = Counter(names.values())
        if len(uses) == len(names):
            return names
        lengths = {path: length + (uses[names[path]] > 1) for path, length in lengths.items()}


def _with_portable_source(claim: Claim, names: dict[Path, str]) -> Claim:
    file = re.sub(r":\d+$", "", claim.source)
    name = names.get(_absolute(file), Path(file).name)
    return replace(claim, source=name + claim.source.removeprefix(file))


def _with_earlier(claims: list[tuple[Claim, Paper]]) -> Iterator[tuple[Claim, Paper]]:
    """Each claim with the general claims before it in its paper, which its proof may use."""
    general: dict[str, list[Claim]] = {}
    for claim, paper in claims:
        before = general.setdefault(paper.name, []) if paper.name else []
        yield (replace(claim, earlier=tuple(before)) if before else claim), paper
        if claim.statement.variables and not claim.statement.printed:
            before.append(claim)


def _repeated_ids(claims: list[Claim]) -> list[str]:
    first: dict[str, Claim] = {}
    return [
        f"{claim.source}: the id {claim.id} is taken by the claim at {first[claim.id].source}"
        for claim in claims
        if first.setdefault(claim.id, claim) is not claim
    ]


def _select(claims: list[tuple[Claim, Paper]], only: Sequence[str]) -> list[tuple[Claim, Paper]]:
    ids = [claim.id for claim, _ in claims]
    for glob in only:
        if not any(is_selected(id, [glob]) for id in ids):
            near = [id for id in ids if glob in id][:3] or get_close_matches(glob, ids) or ids[:3]
            raise InputError(f"no id matches {glob}; the ids include {', '.join(near)}")
    return [(claim, paper) for claim, paper in claims if is_selected(claim.id, only)]
