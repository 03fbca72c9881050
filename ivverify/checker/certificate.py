"""The certificate format, and the one place where a verdict is accepted."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ivverify.checker.errors import MAX_FILE_BYTES, Rejected, ShapeError, metered, require
from ivverify.checker.numbers import cases
from ivverify.checker.numbers.evaluate import Truth
from ivverify.checker.proofs.rules import check_proof
from ivverify.checker.statement import Statement, fields
from ivverify.checker.terms import to_json

FORMAT = 1  # that is written
FORMATS = (1,)  # that are read
CERTIFIED = ("proved", "refuted", "consistent", "ill-formed")

# What Python raises on JSON that has the wrong form. None of these is a way to be accepted.
_MALFORMED = (TypeError, ValueError, LookupError, AttributeError, ArithmeticError, RecursionError)


@dataclass(frozen=True)
class Checked:
    """What an accepted certificate establishes. `place` is where evaluation decided it."""

    id: str
    verdict: str
    statement: Statement
    place: Truth | None = None
    cites: tuple[str, ...] = ()


def make_certificate(id: str, verdict: str, statement: Statement, evidence: Any) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "id": id,
        "verdict": verdict,
        "statement": statement.to_json(),
        "evidence": to_json(evidence),
    }


def check(certificate: Any) -> Checked:
    """Accept a certificate, as read from JSON, or raise `Rejected` with the reason."""
    try:
        with metered():
            return _check(certificate)
    except _MALFORMED as error:
        raise Rejected(f"the certificate is malformed ({type(error).__name__}: {error})") from error


def _check(certificate: Any) -> Checked:
    keys = ("format", "id", "verdict", "statement", "evidence")
    version, id, verdict, stated, evidence = fields(certificate, *keys)
    require(type(version) is int and version in FORMATS, f"format {version!r} is not {FORMAT}")
    require(isinstance(id, str), "the id is not text")
    statement = Statement.from_json(stated)
    place, cites = _establish(verdict, statement, evidence)
    return Checked(id, verdict, statement, place, cites)


def _establish(verdict: str, statement: Statement, evidence: Any) -> tuple[Truth | None, Any]:
    if (verdict, evidence) == ("ill-formed", {"kind": "shape"}):
        try:
            statement.scope()
        except ShapeError as error:
            require(error.certain, f"{error}; yet those widths may be equal")
            return Truth("undefined", error.node, reason=error.reason), ()
        raise Rejected("all shapes fit")
    statement.scope()
    match verdict, evidence["kind"]:
        case "refuted", "counterexample":
            return cases.check_counterexample(statement, fields(evidence, "kind", "cases")[1]), ()
        case "ill-formed", "undefined":
            return cases.check_undefined(statement, fields(evidence, "kind", "cases")[1]), ()
        case "consistent", "rounding":
            return cases.check_consistent(statement, fields(evidence, "kind", "case")[1]), ()
        case "proved", "evaluation":
            _, covering, instance = fields(evidence, "kind", "cases", "instance")
            cases.check_instance(statement, instance)
            return cases.check_throughout(statement, covering), ()
        case "proved", "proof":
            keys = ("kind", "lemmas", "steps", "instance", "cites")
            _, lemmas, steps, instance, listed = fields(evidence, *keys)
            cases.check_instance(statement, instance)
            cites = check_proof(statement, lemmas, steps)
            require(listed == cites, f"the proof cites {cites}, but lists {listed}")
            return None, tuple(cites)
    raise Rejected(f"evidence of kind {evidence['kind']!r} cannot show the verdict {verdict!r}")


def read_json(path: Path) -> Any:
    """A JSON file of bounded size, with no key given twice."""
    try:
        require(path.is_file(), f"{path} is missing, or not a file")
        require(path.stat().st_size <= MAX_FILE_BYTES, f"{path} is over {MAX_FILE_BYTES} bytes")
        return json.loads(path.read_bytes(), object_pairs_hook=_without_duplicates)
    except (OSError, ValueError, RecursionError) as error:
        raise Rejected(f"{path} cannot be read as JSON: {error}") from error


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        require(key not in found, f"the key {key[:40]!r} is given twice")
        found[key] = value
    return found
