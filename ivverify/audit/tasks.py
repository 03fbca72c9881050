"""One claim's way through the engines, within its budget."""

import pickle
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ivverify.audit import steps
from ivverify.audit.executors import own_worker
from ivverify.audit.stages import Stage
from ivverify.audit.worker import START_SECONDS, Crash, Overrun
from ivverify.checker.certificate import Checked
from ivverify.checker.errors import Rejected
from ivverify.language.claims import Claim
from ivverify.results import Attempt

T = TypeVar("T")


@dataclass(frozen=True)
class Task:
    packed: bytes  # the claim, pickled once for all its trips to a worker
    stages: tuple[Stage, ...]
    seed: int
    seconds: float


@dataclass
class Outcome:
    """If there is a certificate, the checker has accepted it, and the last attempt found it."""

    attempts: list[Attempt] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    certificate: str | None = None
    checked: Checked | None = None
    examples: dict[str, tuple[str, Checked]] = field(default_factory=dict)  # further refutations


def perform(task: Task) -> Outcome:
    """Try the stages until one has a certificate. One that fails does not stop the next."""
    clock, outcome = _Clock(task.seconds), Outcome()
    for stage in (stage for stage in task.stages if not stage.afterwards):
        try:
            _try_stage(stage, task, clock, outcome)
        except Overrun:
            late = "Out of time: it was stopped at its limit."
            outcome.attempts.append(Attempt(stage.name, "undecided", late, _LATE, fault=True))
        except Crash as error:
            crashed = f"It crashed: {error}."
            outcome.attempts.append(Attempt(stage.name, "undecided", crashed, fault=True))
        if outcome.checked or clock.left <= 0:
            break
    for stage in (stage for stage in task.stages if stage.afterwards):
        with suppress(Overrun, Crash):  # the verdict stands without them
            _add_examples(stage, task, clock, outcome)
    return outcome


_LATE = {"out_of_time": True}


class _Clock:
    """The time that a claim has left. Starting a worker and loading libraries cost it nothing,
    or a verdict would depend on which claims its worker had met before."""

    def __init__(self, seconds: float) -> None:
        self.left = seconds

    def load(self, *modules: str) -> None:
        own_worker().call(START_SECONDS, steps.load, modules)

    def call(self, seconds: float, function: Callable[..., T], *arguments: Any) -> T:
        start = time.monotonic()
        try:
            return own_worker().call(min(seconds, self.left), function, *arguments)
        finally:
            self.left -= time.monotonic() - start


def _try_stage(stage: Stage, task: Task, clock: _Clock, outcome: Outcome) -> None:
    clock.load(stage.module)
    if not clock.call(clock.left, steps.suits, stage, task.packed):
        return
    clock.load(*stage.libraries)
    share = stage.share * clock.left
    limit = share + max(share / 2, 1)  # an engine looks at the clock only now and then
    proposal = clock.call(limit, steps.search, stage, task.packed, task.seed, share)
    if proposal.certificate is not None:
        answer = _check(proposal.certificate, task, clock)
        if isinstance(answer, Rejected):
            outcome.attempts.append(disbelieved(proposal.attempt, answer))
            return
        outcome.certificate, outcome.checked = proposal.certificate, answer
    outcome.attempts.append(proposal.attempt)
    outcome.files.update(proposal.files)


def _add_examples(stage: Stage, task: Task, clock: _Clock, outcome: Outcome) -> None:
    if not outcome.checked or outcome.checked.verdict != "refuted":
        return
    clock.load(stage.module)
    if not clock.call(clock.left, steps.suits, stage, task.packed):
        return
    share = stage.share * clock.left
    arguments = stage, task.packed, outcome.certificate, task.seed, share
    for kind, text in clock.call(2 * share + 1, steps.further, *arguments).items():
        if isinstance(answer := _check(text, task, clock), Checked):
            outcome.examples[kind] = text, answer


def _check(certificate: str, task: Task, clock: _Clock) -> Checked | Rejected:
    try:
        return clock.call(clock.left, steps.accept, certificate, task.packed)
    except Overrun:
        return Rejected("it was out of time")
    except Crash as error:
        return Rejected(str(error))


def disbelieved(attempt: Attempt, why: Rejected) -> Attempt:
    """A counterexample that failed its check shows nothing, but it rules out a pass."""
    reason = f"It proposed {attempt.verdict}, which the checker did not accept: {why}."
    details = {"doubt": True} if attempt.verdict in ("refuted", "ill-formed") else {}
    return Attempt(attempt.engine, "undecided", reason, details, fault=True)


def recheck(outcome: Outcome, claim: Claim, examples: Mapping[str, str] = {}) -> Outcome:
    """An outcome from a file or from another machine, once our own checker has seen it."""
    if outcome.certificate is None:
        return outcome
    answer = steps.accept(outcome.certificate, pickle.dumps(claim))
    if isinstance(answer, Checked):
        texts = {kind: text for kind, (text, _) in outcome.examples.items()} | dict(examples)
        accepted = {
            kind: (text, checked)
            for kind, text in texts.items()
            if isinstance(checked := steps.accept(text, pickle.dumps(claim)), Checked)
        }
        return Outcome(outcome.attempts, outcome.files, outcome.certificate, answer, accepted)
    return Outcome([*outcome.attempts[:-1], disbelieved(outcome.attempts[-1], answer)])
