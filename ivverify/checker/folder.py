"""Re-checking one certificate, or an output folder against its `results.json`."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from ivverify.checker.certificate import CERTIFIED, Checked, check, read_json
from ivverify.checker.errors import (
    BRISK_BYTES,
    BRISK_WORK,
    WORK_PER_BYTE,
    Rejected,
    allowing,
    pay,
    require,
)
from ivverify.checker.first_printer import first_text
from ivverify.checker.numbers.optimum import bracket
from ivverify.checker.statement import Statement

RESULTS_FORMATS = (1,)
UNCERTIFIED = ("bounded", "tested", "undecided")
LONGEST_LINE = 4_000

Say = Callable[[str], None]


def check_path(path: Path, say: Say, patient: bool = False) -> bool:
    """Whether everything under `path` holds. Each statement checked, and each fault, is said."""
    index = path / "results.json" if path.is_dir() else path
    try:
        with _opened(index, patient) as data:
            if index == path and not (isinstance(data, dict) and "claims" in data):
                _say_accepted(check(data), say)
                return True
        return _check_results(index.parent, entries(data), say, patient)
    except Rejected as error:
        say(f"REJECTED  {error}")
        return False


@contextmanager
def _opened(path: Path, patient: bool) -> Iterator[Any]:
    """A file's JSON. Unless `patient`, the block may do only the work that its size warrants."""
    size = path.stat().st_size if os.path.isfile(path) else 0
    require(patient or size <= BRISK_BYTES, f"{path} is too large to read without --patient")
    with nullcontext() if patient else allowing(BRISK_WORK + WORK_PER_BYTE * size):
        yield read_json(path)


def entries(results: Any) -> list[dict[str, Any]]:
    """The claims that a `results.json` lists."""
    require(isinstance(results, dict), "results.json is not a JSON object")
    version, claims = results.get("format"), results.get("claims")
    known = type(version) is int and version in RESULTS_FORMATS
    require(known, f"results.json is not of format {' or '.join(map(str, RESULTS_FORMATS))}")
    require(isinstance(claims, list) and claims, "results.json lists no claims")
    seen = set()
    for entry in claims:
        complete = isinstance(entry, dict) and {"id", "verdict", "certificate"} <= set(entry)
        require(complete, "each claim in results.json needs id, verdict and certificate")
        require(isinstance(entry["id"], str), "an id in results.json is not text")
        require(entry["id"] not in seen, f"results.json lists {entry['id']} twice")
        seen.add(entry["id"])
    return list(claims)


def digest(statement: Statement, lines: Any) -> str:
    """Ties the lines that `results.json` shows to a statement, whichever release printed them."""
    return sha256(json.dumps([statement.to_json(), lines], sort_keys=True).encode()).hexdigest()


def statement_lines(
    statement: Statement, printer: Callable[[Statement], str] = Statement.text
) -> list[str]:
    try:
        lines = printer(statement).split("\n")
    except Exception as error:  # past a misfit, nothing has checked the statement's form
        raise Rejected(f"the statement cannot be read ({type(error).__name__})") from error
    finally:
        pay(0)  # the printer passes over rejections, but must not do so for want of work
    return [line if len(line) <= LONGEST_LINE else _cut(line) for line in lines]


def _cut(line: str) -> str:
    """The hash ties `results.json` to the part that is not shown."""
    digest = sha256(line.encode(errors="backslashreplace")).hexdigest()
    return f"{line[:LONGEST_LINE]} ... (cut short; the whole line has SHA-256 {digest})"


def bounds(checked: Checked | None) -> dict[str, str | None]:
    """What a certificate shows about an optimum. Most statements are about none."""
    if checked:
        with suppress(TypeError, ValueError, LookupError):
            return bracket(checked.statement, checked.verdict)
    return dict.fromkeys(("lower", "upper", "infeasible"))


def _check_results(folder: Path, listed: list[dict[str, Any]], say: Say, patient: bool) -> bool:
    accepted = faults = 0
    for entry in listed:
        try:
            if entry["verdict"] in CERTIFIED:
                _check_certified(folder, entry, say, patient)
                accepted += 1
            else:
                _check_uncertified(folder, entry)
                say(f"unchecked {entry['id']}: {entry['verdict']}, which has no certificate")
        except Rejected as error:
            say(f"REJECTED  {entry['id']}: {error}")
            faults += 1
    for path in _unlisted(folder, listed, patient):
        say(f"REJECTED  {path} is a certificate that results.json does not list")
        faults += 1
    rest = sum(entry["verdict"] in UNCERTIFIED for entry in listed)
    say(f"{accepted} accepted, {faults} rejected, {rest} without a certificate")
    return not faults


def _check_certified(folder: Path, entry: dict[str, Any], say: Say, patient: bool) -> None:
    require(entry["certificate"], f"the verdict {entry['verdict']} needs a certificate")
    with _opened(_inside(folder, entry["certificate"]), patient) as data:
        _compare(entry, checked := check(data))
        for name in _examples(entry):
            with _opened(_inside(folder, name), patient) as example:
                other = check(example)
            same = (other.verdict, other.statement) == ("refuted", checked.statement)
            require(same, f"{name} is no counterexample to this claim")
        _say_accepted(checked, say)


def _compare(entry: dict[str, Any], checked: Checked) -> None:
    shown = {"id": checked.id, "verdict": checked.verdict, "cites": list(checked.cites)}
    _agree(entry, {**shown, **bounds(checked)})
    if "digest" in entry:
        tied = entry["digest"] == digest(checked.statement, entry.get("statement"))
        require(tied, "results.json gives the statement of another claim, or one that was edited")
    elif "statement" in entry:
        _agree(entry, {"statement": statement_lines(checked.statement, first_text)})


def _examples(entry: dict[str, Any]) -> list[Any]:
    """The paths of a refuted claim's further counterexamples."""
    listed = entry.get("examples") if entry["verdict"] == "refuted" else None
    items = listed if isinstance(listed, list) else []
    return [item.get("certificate") for item in items if isinstance(item, dict)]


def _check_uncertified(folder: Path, entry: dict[str, Any]) -> None:
    """Nothing here can be re-checked, but the entry must not contradict itself."""
    verdict = entry["verdict"]
    require(verdict in UNCERTIFIED, f"{repr(verdict)[:40]} is not a verdict")
    require(entry["certificate"] is None, f"it is listed as {verdict}, but with a certificate")
    _agree(entry, bounds(None))
    files, attempts = entry.get("files", []), entry.get("attempts", [])
    require(isinstance(files, list) and isinstance(attempts, list), "its evidence is not a list")
    for name in files:
        require(os.path.isfile(_inside(folder, name)), f"its evidence {name} is missing")
    if "attempts" in entry:
        found = [(a.get("engine"), a.get("verdict")) for a in attempts if isinstance(a, dict)]
        recorded = (entry.get("engine"), verdict) in [*found, (None, "undecided")]
        require(recorded, f"it is listed as {verdict}, which is not what its engine found")


def _agree(entry: dict[str, Any], shown: dict[str, Any]) -> None:
    for key, value in shown.items():
        given = entry.get(key, value)
        differs = f"results.json gives the {key} {repr(given)[:300]}, but the evidence gives"
        require(given == value, f"{differs} {repr(value)[:300]}")


def _inside(folder: Path, name: Any) -> Path:
    require(isinstance(name, str) and name.isprintable(), "a path is not plain text")
    try:
        inside = (folder / name).resolve().is_relative_to(folder.resolve())
    except (OSError, RuntimeError) as error:
        raise Rejected(f"{name[:300]} cannot be reached: {error}") from error
    require(inside, f"{name} is outside the folder")
    return Path(folder / name)


def _unlisted(folder: Path, listed: list[dict[str, Any]], patient: bool) -> list[Path]:
    """Certificates without an entry, as a claim struck from `results.json` would leave."""
    named, found = [entry["certificate"] for entry in listed], []
    named += [name for entry in listed for name in _examples(entry)]
    for path in sorted(folder.glob("certificates/**/*.json")):
        if path.relative_to(folder).as_posix() not in named:
            with suppress(Rejected), _opened(path, patient) as data:  # else someone else's file
                if isinstance(data, dict) and "evidence" in data:
                    found.append(path)
    return found


def _say_accepted(checked: Checked, say: Say) -> None:
    lines = statement_lines(checked.statement)
    say(f"accepted  {checked.id}: {checked.verdict}")
    for line in lines:
        say(f"    {line}")
    if shown := [f"{key} = {value}" for key, value in bounds(checked).items() if value]:
        say(f"    optimum  {', '.join(shown)}")
    if checked.cites:
        say(f"    citing   {', '.join(checked.cites)}")
