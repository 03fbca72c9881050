"""From what the engines found to one verdict."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from ivverify.audit.stages import STAGES
from ivverify.audit.tasks import Outcome
from ivverify.checker.display import show
from ivverify.language.claims import Claim
from ivverify.results import Attempt, Example, Paper, Result, file_stem
from ivverify.search.ground.sizes import Extent, sizes_text

_PRELIMINARY = {stage.name for stage in STAGES if stage.preliminary}


def conclude(claim: Claim, paper: Paper, outcome: Outcome | None) -> Result:
    """The result of a claim. Without an outcome, the engines did not get to it."""
    if claim.missing:
        reason = f"The paper does not print: {', '.join(claim.missing)}."
        return Result(claim, "undecided", reason, paper=paper)
    if claim.unstated:
        return Result(claim, "undecided", "It is not stated yet: it shows nothing.", paper=paper)
    if outcome is None:
        return Result(claim, "undecided", "The run was interrupted first.", paper=paper)
    extent = Extent(claim.statement)
    if extent.empty_range and not outcome.checked:
        reason = f"This speaks of no step at all: {show(extent.empty_range)}."
        return Result(claim, "undecided", reason, paper=paper)
    best = outcome.attempts[-1] if outcome.checked else _best_uncertified(outcome.attempts)
    attempts = tuple(a for a in outcome.attempts if a is best or _worth_telling(a))
    files = {_evidence_path(claim, name): text for name, text in outcome.files.items()}
    result = Result(claim, "undecided", attempts=attempts, files=files, paper=paper)
    if best is None:
        return replace(result, reason=_why_undecided(attempts))
    result = replace(result, verdict=best.verdict, reason=best.reason, engine=best.engine)
    if outcome.checked is None or outcome.certificate is None:
        return result
    certificate = json.loads(outcome.certificate)
    return replace(
        result,
        verdict=outcome.checked.verdict,
        reason=f"{result.reason} {_thin_instance(extent, certificate)}".strip(),
        certificate=certificate,
        checked=outcome.checked,
        examples=tuple(
            Example(kind, json.loads(text), checked)
            for kind, (text, checked) in outcome.examples.items()
        ),
    )


def _thin_instance(extent: Extent, certificate: dict[str, Any]) -> str:
    """A warning, if the hypotheses of a proved claim were met only at trivial sizes."""
    instance = certificate["evidence"].get("instance")
    if not instance or not (lacking := extent.lacking(extent.of_case(instance))):
        return ""
    sizes = sizes_text(extent.of_case(instance))
    return (
        f"No instance of the hypotheses was found with {' and '.join(lacking)}:"
        f" they were met only at {sizes}, and may contradict each other beyond that."
    )


def with_hunt(first: Outcome, rounds: Mapping[int, Outcome]) -> Outcome:
    """Add a hunt's rounds, given by seed, as one attempt. The lowest seed that succeeds counts."""
    for seed, outcome in sorted(rounds.items()):
        if outcome.checked:
            found = outcome.attempts[-1]
            found = replace(found, details={**found.details, "seed": seed})
            files = {**first.files, **outcome.files}
            return replace(outcome, attempts=[*first.attempts, found], files=files)
    attempts = [attempt for seed in sorted(rounds) for attempt in rounds[seed].attempts]
    if not attempts:
        return first
    tested = sum(attempt.verdict == "tested" for attempt in attempts)
    reason = (
        f"No counterexample under {len(attempts)} further seeds from {min(rounds)};"
        f" {tested} of them gave cases that met the hypotheses."
    )
    details = {"seeds": len(attempts), "seeds_tested": tested}
    summary = Attempt("hunt", "tested" if tested else "undecided", reason, details)
    troubles = {a.reason: a for a in attempts if a.fault or _doubts(a)}
    return replace(first, attempts=[*first.attempts, summary, *troubles.values()])


def _doubts(attempt: Attempt) -> bool:
    return bool(attempt.details.get("doubt"))


def _worth_telling(attempt: Attempt) -> bool:
    return attempt.engine not in _PRELIMINARY or attempt.fault or _doubts(attempt)


def _best_uncertified(attempts: list[Attempt]) -> Attempt | None:
    if any(map(_doubts, attempts)):
        return None
    passes = [attempt for attempt in attempts if attempt.verdict in ("bounded", "tested")]
    if any(a.details.get("unevaluated") and a.engine not in _PRELIMINARY for a in attempts):
        passes = [attempt for attempt in passes if attempt.verdict == "bounded"]
    return min(passes, key=_weakness, default=None)


def _weakness(attempt: Attempt) -> tuple[int, bool]:
    """All values at a few sizes outrank samples, unless those sizes are trivial."""
    rank = 1 if attempt.verdict == "tested" else 2 if attempt.details.get("narrow") else 0
    return rank, attempt.engine in _PRELIMINARY


def _why_undecided(attempts: tuple[Attempt, ...]) -> str:
    telling = [a for a in attempts if _doubts(a)] or [a for a in attempts if a.reason]
    reasons = [f"{attempt.engine}: {attempt.reason.rstrip('.')}." for attempt in telling]
    if any(attempt.details.get("out_of_time") for attempt in attempts):
        reasons.append("It ran out of time: a larger --budget may decide it.")
    return " ".join(reasons) or "No engine can work on a claim of this form."


def _evidence_path(claim: Claim, name: str) -> str:
    return f"evidence/{file_stem(claim.id)}/{file_stem(PurePosixPath(name).name)}"
