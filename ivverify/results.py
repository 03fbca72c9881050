"""What an audit found: one `Result` for each claim, and `Results` for the run.

This is plain data. `ivverify.report.results` adds how a console and a notebook show it.
"""

from __future__ import annotations

import hashlib
import re
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any

from ivverify.checker.certificate import Checked
from ivverify.checker.folder import bounds, digest, statement_lines
from ivverify.checker.statement import Statement
from ivverify.faults import Fault, faults_of
from ivverify.language.claims import VERDICTS, Claim
from ivverify.timing import OutOfTime, time_limit

__all__ = ["PASSING", "Attempt", "Example", "Paper", "Result", "Results", "file_stem"]

FORMAT = 1  # of results.json; certificates have a number of their own
PASSING = ("proved", "consistent", "bounded", "tested")
LEAST_ALLOWANCE = 2.5

_PLAIN_ID = re.compile(r"([a-z0-9_][a-z0-9_-]{0,39}/){0,3}[a-z0-9_]([a-z0-9_.-]{0,78}[a-z0-9_])?")
_WINDOWS_DEVICE = re.compile(r"(^|/)(con|prn|aux|nul|com\d|lpt\d)($|[./])")


def file_stem(id: str) -> str:
    """A relative path that stays inside its folder, and is the id's own on any file system.

    >>> file_stem("zhang/theorem-2"), file_stem("../Lemma 1")
    ('zhang/theorem-2', 'lemma-1~093b2276c569')
    """
    if _PLAIN_ID.fullmatch(id) and not _WINDOWS_DEVICE.search(id):
        return id
    digest = hashlib.sha256(id.encode(errors="backslashreplace")).hexdigest()
    return f"{re.sub('[^a-z0-9]+', '-', id.lower()).strip('-')[:60] or 'claim'}~{digest[:12]}"


def is_selected(id: str, only: Sequence[str]) -> bool:
    return not only or any(id == glob or fnmatchcase(id, glob) for glob in only)


@dataclass(frozen=True)
class Paper:
    """The work that some claims are taken from."""

    name: str = ""
    citation: str = ""


@dataclass(frozen=True)
class Attempt:
    """What one engine covered. `fault` says that it crashed, was stopped, or was not believed."""

    engine: str
    verdict: str
    reason: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    fault: bool = False


@dataclass(frozen=True)
class Example:
    """A further counterexample that the checker has accepted, beside the smallest.

    A "generic" one has no degenerate matrix. A "paper-example" is on the paper's own numbers.
    """

    kind: str
    certificate: dict[str, Any]
    checked: Checked


@dataclass(frozen=True, repr=False)
class Result:
    """A claim with its verdict. `checked` is the checker's answer, without its frame of values."""

    claim: Claim
    verdict: str
    reason: str = ""
    engine: str | None = None  # the attempt that gave the verdict; None if undecided
    attempts: tuple[Attempt, ...] = ()
    certificate: dict[str, Any] | None = None
    checked: Checked | None = None
    files: Mapping[str, str] = field(default_factory=dict)  # further evidence, by relative path
    paper: Paper = Paper()
    examples: tuple[Example, ...] = ()
    strict: bool = False  # only a certificate counts as a pass
    budget: float = 120.0  # seconds

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def statement(self) -> Statement:
        """The statement that the verdict is about: the certificate's, where there is one."""
        return self.checked.statement if self.checked else self.claim.statement

    @property
    def as_expected(self) -> bool:
        if self.strict and self.verdict in PASSING and not self.certificate:
            return False
        return self.verdict in ((self.claim.expect,) if self.claim.expect else PASSING)

    @property
    def expected(self) -> str:
        """What would have counted as expected, in words."""
        if self.strict and self.verdict in PASSING and not self.certificate:
            return "a certificate"
        return self.claim.expect or " or ".join(PASSING[:2] if self.strict else PASSING)

    @cached_property
    def lines(self) -> list[str]:
        """The statement as `ivverify check` prints it, or nothing if that takes too long."""
        with suppress(OutOfTime), time_limit(self.allowance, time.process_time):
            return statement_lines(self.statement)
        return []

    @property
    def allowance(self) -> float:
        """The seconds that showing it may take: of processor time, which load does not change."""
        return max(self.budget / 4, LEAST_ALLOWANCE)

    @property
    def covered(self) -> str:
        """The sizes and steps at which a claim passed, if it has no certificate."""
        return "" if self.certificate else str(self.details.get("covered", ""))

    @property
    def stem(self) -> str:
        """The name, without folder or ending, of every file about this claim."""
        return file_stem(self.id)

    @property
    def certificate_path(self) -> str | None:
        return f"certificates/{self.stem}.json" if self.certificate else None

    def example_path(self, example: Example) -> str:
        return f"certificates/{self.stem}~{file_stem(example.kind)}.json"

    @property
    def details(self) -> dict[str, Any]:
        """The details of the attempt that gave the verdict."""
        given = (self.engine, self.verdict)
        return next((a.details for a in self.attempts if (a.engine, a.verdict) == given), {})

    @property
    def goal(self) -> str | None:
        """The goal that the prover had left, if it stopped and no certificate was found."""
        goals = (a.details["goal"] for a in self.attempts if "goal" in a.details)
        return None if self.certificate else next(goals, None)

    @property
    def bounds(self) -> dict[str, str | None]:
        """For a claim with an objective, the certified `lower`, `upper` and `infeasible`."""
        return {} if self.claim.objective is None else bounds(self.checked)

    def to_json(self) -> dict[str, Any]:
        claim = self.claim
        optional = {
            "title": claim.title,
            "paper": self.paper.name,
            "where": claim.where,
            "source": claim.source,
            "weight": claim.weight,
            "repairs": list(claim.repairs),
            "missing": list(claim.missing),
            "cited": claim.cited,
            "partial": claim.partial,
            "covered": self.covered,
            "examples": [
                {"kind": example.kind, "certificate": self.example_path(example)}
                for example in self.examples
            ],
            "cites": list(self.checked.cites if self.checked else ()),
            "goal": self.goal,
            "files": sorted(self.files),
        }
        return {
            "id": self.id,
            "verdict": self.verdict,
            "certificate": self.certificate_path,
            **self.bounds,
            "expect": claim.expect,
            "as_expected": self.as_expected,
            "reason": self.reason,
            **{key: value for key, value in optional.items() if value},
            **({"statement": list(self.lines)} if self.lines else {}),
            "digest": digest(self.statement, self.lines),
            "engine": self.engine,
            "attempts": [asdict(attempt) for attempt in self.attempts],
        }

    def __repr__(self) -> str:
        return f"<{self.id}: {self.verdict}>"


@dataclass(frozen=True, repr=False)
class Results:
    """The results of one run, in the order of the claims. Index it by id or by position."""

    results: tuple[Result, ...]
    seed: int = 0
    budget: float = 0.0  # seconds for each claim
    versions: Mapping[str, str] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)  # SHA-256, by relative path
    hunt: int = 0  # further seeds for each claim that had no certificate
    complete: bool = True  # False after Ctrl-C: the claims not reached are undecided
    left_out: tuple[tuple[Claim, Paper], ...] = ()  # by `only`
    scripts: tuple[str, ...] = ()  # patterns for the ids that get scripts; with none, all do
    notes: tuple[str, ...] = ()  # what the user should know about the output folder

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __contains__(self, id: object) -> bool:
        return isinstance(id, str) and id in self._by_id

    def __getitem__(self, key: str | int) -> Result:
        if isinstance(key, int):
            return self.results[key]
        return self._by_id[key]

    @cached_property
    def _by_id(self) -> dict[str, Result]:
        return {result.id: result for result in self.results}

    @property
    def ok(self) -> bool:
        """Whether every verdict is the expected one."""
        return self.complete and all(result.as_expected for result in self.results)

    def counts(self) -> dict[str, int]:
        """How many claims have each verdict that occurs."""
        counted = Counter(result.verdict for result in self.results)
        return {verdict: counted[verdict] for verdict in VERDICTS if counted[verdict]}

    def by_paper(self) -> dict[Paper, list[Result]]:
        papers: dict[Paper, list[Result]] = {}
        for result in self.results:
            papers.setdefault(result.paper, []).append(result)
        return papers

    def has_script(self, result: Result) -> bool:
        return is_selected(result.id, self.scripts)

    def left_out_of(self, paper: Paper) -> list[Claim]:
        return [claim for claim, own in self.left_out if own == paper]

    @cached_property
    def faults_by_paper(self) -> dict[Paper, list[Fault]]:
        return {
            paper: faults_of(
                paper.name,
                [*(result.claim for result in claims), *self.left_out_of(paper)],
                {result.id: result.verdict for result in claims},
            )
            for paper, claims in self.by_paper().items()
        }

    @property
    def faults(self) -> list[Fault]:
        """Paper by paper, the gravest first. Each claim that fails is in exactly one."""
        return [fault for faults in self.faults_by_paper.values() for fault in faults]

    def to_json(self) -> dict[str, Any]:
        """The content of `results.json`."""
        return {
            "format": FORMAT,
            "complete": self.complete,
            "seed": self.seed,
            "budget": self.budget,
            "hunt": self.hunt,
            "strict": any(result.strict for result in self.results),
            "left_out": [claim.id for claim, _ in self.left_out],
            "versions": dict(self.versions),
            "inputs": dict(self.inputs),
            "papers": [asdict(paper) for paper in self.by_paper() if paper.name],
            "faults": [{**asdict(fault), "claims": list(fault.claims)} for fault in self.faults],
            "claims": [result.to_json() for result in self.results],
        }

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts().items())
        return f"<results: {counts or 'no claims'}>"
