"""What runs inside a worker: an engine's search, and the checker on what it proposes."""

import json
import pickle
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib import import_module
from typing import Any, cast

from ivverify.audit.stages import Stage
from ivverify.checker.certificate import CERTIFIED, Checked, check, make_certificate
from ivverify.checker.errors import MAX_FILE_BYTES, Rejected, require
from ivverify.language.claims import VERDICTS, Claim
from ivverify.results import Attempt
from ivverify.search.engine import Budget, Engine


@dataclass(frozen=True)
class Proposal:
    attempt: Attempt
    certificate: str | None  # JSON text that the checker has yet to see
    files: dict[str, str]


def load(modules: Iterable[str]) -> None:
    for module in modules:
        import_module(module)


def suits(stage: Stage, packed: bytes) -> bool:
    return _engine(stage).suits(_claim(packed))


def search(stage: Stage, packed: bytes, seed: int, seconds: float) -> Proposal:
    claim, budget = _claim(packed), Budget(seed, time.monotonic() + seconds, stage.effort)
    finding = _engine(stage).search(claim, budget)
    if finding.verdict not in VERDICTS:
        raise ValueError(f"{finding.verdict!r} is not a verdict")
    details, text = json.loads(json.dumps(finding.details, allow_nan=False)), None
    if finding.verdict in CERTIFIED:
        statement = finding.bounds or claim.statement
        text = certificate_text(
            make_certificate(claim.id, finding.verdict, statement, finding.evidence)
        )
    elif budget.expired():
        details["out_of_time"] = True
    attempt = Attempt(stage.name, finding.verdict, finding.reason, details)
    return Proposal(attempt, text, dict(finding.files))


def further(
    stage: Stage, packed: bytes, certificate: str, seed: int, seconds: float
) -> dict[str, str]:
    """More certificates, by kind, that refute what this one does. They are yet to be checked."""
    claim, budget = _claim(packed), Budget(seed, time.monotonic() + seconds, stage.effort)
    smallest, texts = json.loads(certificate)["evidence"]["cases"], {}
    for kind, case in import_module(stage.module).further(claim, smallest, budget):
        evidence = {"kind": "counterexample", "cases": case}
        made = make_certificate(claim.id, "refuted", claim.statement, evidence)
        texts[kind] = certificate_text(made)
    return texts


def accept(text: str, packed: bytes) -> Checked | Rejected:
    """The checker's answer to a certificate, read from the very text that will be saved."""
    try:
        require(len(text) <= MAX_FILE_BYTES, f"the certificate is over {MAX_FILE_BYTES} bytes")
        checked = check(json.loads(text))
        require(_settles(checked, _claim(packed)), "it is about another claim")
        # A frame may hold enclosures, which refer to their evaluator and cannot be pickled.
        return replace(checked, place=checked.place and replace(checked.place, frame=None))
    except Rejected as error:
        return Rejected(str(error))


def _settles(checked: Checked, claim: Claim) -> bool:
    """A proof may show more than is claimed, such as bounds. Nothing else may differ."""
    statement, conclusion = checked.statement, checked.statement.conclusion
    if checked.verdict == "proved" and conclusion[:2] == ("and", claim.statement.conclusion):
        statement = replace(statement, conclusion=conclusion[1])
    return (checked.id, statement) == (claim.id, claim.statement)


def certificate_text(certificate: Any) -> str:
    """JSON with one line for each part of the statement and of the evidence."""
    return _json_text(certificate, "") + "\n"


def _json_text(data: Any, indent: str) -> str:
    if not (isinstance(data, dict) and data and len(indent) < 4):
        return json.dumps(data, separators=(",", ":"))
    inner = indent + "  "
    lines = (f"{inner}{json.dumps(key)}: {_json_text(data[key], inner)}" for key in data)
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _engine(stage: Stage) -> Engine:
    return cast(Engine, import_module(stage.module))


@lru_cache(maxsize=1)
def _claim(packed: bytes) -> Claim:
    return cast(Claim, pickle.loads(packed))
