"""From a claim to the steps that prove it, with those of the lemmas that it uses."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.derived import BUILT_IN
from ivverify.checker.proofs.goals import closure, goal
from ivverify.checker.statement import Statement
from ivverify.checker.terms import Natural, parts, subnodes
from ivverify.language.claims import Claim, Hint
from ivverify.search.engine import Budget
from ivverify.search.prover.algebra import Algebra, Reader
from ivverify.search.prover.analysis.script import SCRIPTED
from ivverify.search.prover.context import Context
from ivverify.search.prover.goals import Goal, Search, deepen
from ivverify.search.prover.lemmas import Index, standard_index
from ivverify.search.prover.library import library
from ivverify.search.prover.steps import Stuck, Subproof, written
from ivverify.search.prover.strategy import STRATEGY

Lines = list[dict[str, Any]]
Proved = dict[str, tuple[Claim, Lines]]  # each after those that it uses

_EARLIER_DEPTH = 2  # a claim that is easy without them gets a certificate without them
_ANALYSIS_WORK = 2  # such a proof is several ordinary ones, each with its failed guesses
_FROM_LIBRARY: dict[str, Proved] = {}  # proved when first used, and kept


class Proofs:
    """The search takes a lemma on trust. Those that a proof turns out to use are proved after."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._proved: dict[str, Proved] = {}
        self._failed: dict[str, Stuck] = {}

    def evidence(self, claim: Claim) -> dict[str, Any]:
        """The lemmas, steps and citations of a certificate. Raises `Stuck`."""
        lemmas, steps = self._prove(claim)
        used = {
            name for own in (steps, *(own for _, own in lemmas.values())) for name in _theorems(own)
        }
        return {
            "lemmas": [
                {"id": name, "statement": lemma.statement.to_json(), "steps": own}
                for name, (lemma, own) in lemmas.items()
            ],
            "steps": steps,
            "cites": sorted(name for name in used & BUILT_IN.keys() if BUILT_IN[name].source),
        }

    def _prove(self, claim: Claim) -> tuple[Proved, Lines]:
        while True:
            index, failed = self._index(claim), set(self._failed)
            steps, lemmas = self._search(claim, index), Proved()
            try:
                for name in (name for name in _theorems(steps) if name not in BUILT_IN):
                    lemmas |= self._lemma(
                        SCRIPTED[name].claim if name in SCRIPTED else index.claims[name]
                    )
            except Stuck:
                if name in SCRIPTED or name in failed or name in _named(claim.hints):
                    raise
            else:
                return lemmas, steps

    def _lemma(self, lemma: Claim) -> Proved:
        standard = library().get(lemma.id) is lemma or _is_scripted(lemma)
        proved = _FROM_LIBRARY if standard else self._proved
        if lemma.id in self._failed:
            raise self._failed[lemma.id]
        if lemma.id not in proved:
            try:
                lemmas, steps = self._prove(lemma)
            except Stuck as stuck:
                stuck.remark = ", ".join(filter(None, [f"in the lemma {lemma.id}", stuck.remark]))
                self._failed[lemma.id] = stuck
                raise
            proved[lemma.id] = {**lemmas, lemma.id: (lemma, steps)}
        return proved[lemma.id]

    def _index(self, claim: Claim) -> Index:
        index = standard_index(claim.id if library().get(claim.id) is claim else None)
        for name, scripted in SCRIPTED.items() if claim.id not in library() else ():
            if name == claim.id:
                break
            if scripted.hints:
                index.add(scripted.claim)
        for n, other in enumerate(claim.earlier):
            taken = other.id in BUILT_IN or other.id in library() or other.id in SCRIPTED
            if not taken and serves_as_lemma(other):
                index.add(replace(other, earlier=claim.earlier[:n]), _EARLIER_DEPTH)
        for lemmas in (index.forward, index.backward):
            lemmas[:] = [lemma for lemma in lemmas if lemma.name not in self._failed]
        return index

    def _search(self, claim: Claim, index: Index) -> Lines:
        statement = claim.statement
        states = {state.name: state for state in statement.states}
        context = Context(Reader(Algebra(self.budget), statement.scope(), states))
        context.step, context.signals = claim.step, dict(claim.signals)
        context.hypotheses, conclusion = goal(statement)
        context.suppose(context.hypotheses)
        for step, hypothesis in zip(context.given, context.hypotheses, strict=True):
            step.formula = hypothesis  # the checker knows them as they are written
        if statement.flows or statement.operators() & {"eventually", "iss"}:
            context.ring.left *= _ANALYSIS_WORK
        search = Search(STRATEGY, index, _horizon(statement), statement)
        if _is_scripted(claim):
            result = SCRIPTED[claim.id].prove(Goal(search, context, conclusion, 1))
            return written(Subproof(context.given, context.steps, context.last(result)))
        hints = tuple(hint for hint in claim.hints if hint.kind not in ("forward", "backward"))
        try:
            result = deepen(Goal(search, context, conclusion, 0, hints), statement.conclusion)
        except Stuck as stuck:
            idle = [hint.kind for hint in hints if id(hint) not in search.reached]
            if idle and not stuck.remark:
                stuck.remark = f"these hints were not reached: {', '.join(idle)}"
            raise
        return written(Subproof(context.given, context.steps, context.last(result)))


def _is_scripted(claim: Claim) -> bool:
    return claim.id in SCRIPTED and SCRIPTED[claim.id].claim is claim


def serves_as_lemma(claim: Claim) -> bool:
    """A well-formed claim about all values of something, whose states keep their sizes."""
    statement = claim.statement
    if statement.printed or not statement.variables or any(s.grows for s in statement.states):
        return False
    try:
        closure(statement)
    except Rejected:
        return False
    return True


def _named(hints: tuple[Hint, ...]) -> Iterator[str]:
    for hint in hints:
        if hint.lemma is not None:
            yield hint.lemma if isinstance(hint.lemma, str) else hint.lemma.id
        yield from _named(hint.inner)


def _horizon(statement: Statement) -> Natural | None:
    """The last step of the run, if anything is assumed or defined only up to it."""
    inner = [part[2] if part[0] == "always" else part for part in parts(statement.conclusion)]
    nodes = (node for root in (*statement.hypotheses, *inner) for node in subnodes(root))
    free = [("var", name) for name, sort in statement.variables if sort[0] == "step"]
    return next((node[4] for node in nodes if node[0] == "always" and node[4] in free), None)


def _theorems(steps: Lines) -> Iterator[str]:
    for step in steps:
        yield from [step["name"]] if step["rule"] == "theorem" else _theorems(step.get("steps", []))
