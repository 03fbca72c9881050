"""Lemmas as data: the checker's facts, the library, and the earlier claims of the same paper."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.derived import BUILT_IN
from ivverify.checker.proofs.goals import closure
from ivverify.checker.proofs.logic import core
from ivverify.checker.proofs.notation import read_node
from ivverify.checker.terms import Declarations, FormulaNode, TermNode, parts, unfold
from ivverify.language.claims import Claim
from ivverify.language.rewriting import rewrite
from ivverify.search.prover.library import library
from ivverify.search.prover.matching import operators
from ivverify.search.prover.steps import Step

# How the checker's facts are applied; a lemma says this for itself, in its hints.
# Forwards: a depth, and the terms, in the notation of the facts, that must be in play.
_FORWARD: tuple[tuple[Any, ...], ...] = (
    ("definite-inverse", 0, "inv(P)"),
    ("inverse", 0, "inv(M)"),
    ("sqrt", 0, "sqrt(a)"),
    ("sqrt-positive", 0, "sqrt(a)"),
    ("diag", 0, "diag(v)"),
    ("diag-nonnegative", 0, "diag(v)"),
    ("diag-nonnegative", 0),
    ("diag-positive", 0, "diag(v)"),
    ("diag-swap", 2, "diag(v)", "diag(w)"),
    ("sign-bounds", 0, "sign(M)"),
    ("sign", 0, "sign(v)", "diag(w)"),
    ("differs", 0, "differs(i, j)"),
    ("circle", 0, "sin(a)"),
    ("circle", 0, "cos(a)"),
    ("trace", 0),
    ("trace", 0, "trace(P)"),
    ("trace-definite", 0, "trace(P)"),
    ("trace-definite", 1),
    ("trace-nonnegative", 1, "trace(M)"),
    ("log-product", 2, "log(a * b)"),
    ("log-increasing", 2, "log(a)", "log(b)"),
    ("rank-product", 1, "rank(A @ B)"),
    ("full-rank", 1, "rank(M)"),
    ("row-space", 1, "rank([[A], [B]])"),
    ("neumann", 1, "inv(eye(n) - A)"),
    ("nonzero", 1),
    ("diagonal-lyapunov", 2),
    ("lyapunov-converse", 2),
)
_BACKWARD = (
    ("abs-least", 0),
    ("definite-inverse", 1),
    ("lyapunov", 1),
    ("lyapunov-in-time", 1),
    ("lyapunov-converse-in-time", 1),
    ("neumann", 1),
    ("diag-nonnegative", 1),
    ("diag-positive", 1),
    ("diagonal-positive", 1),
    ("trace", 1),
    ("trace-definite", 1),
    ("trace-nonnegative", 1),
    ("definite-congruence", 2),
    *((name, 1) for name in ("box-point", "dominate", "margin", "square-root", "powers-vanish")),
    *((name, 1) for name in ("row-space", "full-rank", "lyapunov-converse", "diagonal-lyapunov")),
)


@dataclass(frozen=True, eq=False)
class Lemma:
    """A closed formula "for all variables, the premises imply the conclusion", and its use."""

    name: str
    formula: FormulaNode
    depth: int = 0  # of search, from which it is applied
    triggers: tuple[TermNode, ...] = ()
    shown: FormulaNode | None = None  # the conclusion, without the conditions for its terms
    step: Step | None = None  # where it is no theorem, but is known within the proof

    @property
    def variables(self) -> Declarations:
        return tuple(self.formula[1])

    @cached_property
    def premises(self) -> list[FormulaNode]:
        body = self.formula[2]
        return parts(body[1]) if body[0] == "implies" else []

    @cached_property
    def conclusion(self) -> FormulaNode:
        body: FormulaNode = self.formula[2]
        return body[2] if body[0] == "implies" else body

    @cached_property
    def heads(self) -> list[tuple[FormulaNode, list[FormulaNode]]]:
        """Each goal that the conclusion settles, with the further premises that it takes."""
        return list(_heads(self.shown or self.conclusion, []))


def _heads(
    formula: FormulaNode, given: list[FormulaNode]
) -> Iterator[tuple[FormulaNode, list[FormulaNode]]]:
    for part in parts(core(formula) if formula[0] == "iff" else formula):
        yield part, given
        if part[0] in ("implies", "iff"):
            inner = (part, given) if part[0] == "iff" else (part[2], [*given, *parts(part[1])])
            yield from _heads(*inner)


@dataclass
class Index:
    """The lemmas that one proof may use. One that is a claim must be proved if it is used."""

    forward: list[Lemma] = field(default_factory=list)
    backward: list[Lemma] = field(default_factory=list)
    earlier: list[Lemma] = field(default_factory=list)  # of the same paper
    claims: dict[str, Claim] = field(default_factory=dict)

    def add(self, claim: Claim, depth: int | None = None) -> None:
        """With no `depth`, as the claim's hints say; with one, in both directions from there."""
        self.claims[claim.id] = claim
        if depth is None:
            self.forward += applied(claim, "forward")
            self.backward += applied(claim, "backward")
        else:
            self.earlier.append(lemma := lemma_of(claim, depth))
            self.backward.append(lemma)
            if operators(lemma.conclusion):  # a bare polynomial would match everywhere
                self.forward.append(replace(lemma, depth=depth + 1))

    def named(self, lemma: Claim | str) -> Lemma:
        if isinstance(lemma, Claim):
            self.claims[lemma.id] = lemma
            return lemma_of(lemma)
        if lemma in BUILT_IN:
            return Lemma(lemma, BUILT_IN[lemma].formula)
        if lemma not in self.claims:
            raise Rejected(f"there is no fact or lemma named {lemma!r}")
        return lemma_of(self.claims[lemma])


def standard_index(before: str | None = None) -> Index:
    """The facts and the library. A lemma of the library is given only those `before` it."""
    forward, backward = _facts()
    index = Index(list(forward), list(backward))
    for name, claim in library().items():
        if name == before:
            break
        index.add(claim)
    return index


@cache
def _facts() -> tuple[list[Lemma], list[Lemma]]:
    forward = [
        Lemma(name, BUILT_IN[name].formula, depth, tuple(map(_read, triggers)))
        for name, depth, *triggers in _FORWARD
    ]
    return forward, [Lemma(name, BUILT_IN[name].formula, depth) for name, depth in _BACKWARD]


def _read(text: str) -> Any:
    return read_node(ast.parse(text, mode="eval").body)


_APPLIED: dict[tuple[str, str], list[Lemma]] = {}


def applied(claim: Claim, direction: str) -> list[Lemma]:
    """A lemma of the library, once for each of its hints of this kind."""
    if (key := (claim.id, direction)) not in _APPLIED:
        hints = (hint for hint in claim.hints if hint.kind == direction)
        _APPLIED[key] = [lemma_of(claim, h.depth, [on for _, on in h.values]) for h in hints]
    return _APPLIED[key]


def lemma_of(claim: Claim, depth: int = 0, triggers: Iterable[TermNode] = ()) -> Lemma:
    formula, shown = _unlabelled(closure(claim.statement)), _unlabelled(claim.statement.conclusion)
    return Lemma(
        claim.id, formula, depth, tuple(_trigger(term, formula) for term in triggers), shown
    )


def _trigger(term: TermNode, formula: FormulaNode) -> TermNode:
    """With a primitive at its top, for that says which letters it may match."""
    top: TermNode = _unlabelled(term)
    while top[0] == "call":
        top = unfold(top, dict(formula[1]))
    return top


def _unlabelled(node: Any) -> Any:
    """A lemma's labels would mislead in another claim's proof."""
    return rewrite(node, lambda part: _unlabelled(part[2]) if part[0] == "named" else None)
