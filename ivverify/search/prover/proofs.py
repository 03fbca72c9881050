"""From a claim to the steps that prove it, with those of the lemmas that it uses."""

from collections.abc import Iterator
from typing import Any

from ivverify.checker.proofs.facts import FACTS
from ivverify.checker.proofs.goals import closure, goal
from ivverify.checker.statement import Statement
from ivverify.checker.terms import Node, subnodes
from ivverify.language.claims import Claim
from ivverify.search.engine import Budget
from ivverify.search.prover.algebra import Algebra, Reader
from ivverify.search.prover.context import Context
from ivverify.search.prover.hinted import Hinter
from ivverify.search.prover.steps import Stuck, Subproof, written
from ivverify.search.prover.tactics import Tactics

Lines = list[dict[str, Any]]


class Proofs:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.lemmas: dict[str, tuple[Claim, Lines]] = {}
        self._failed: dict[str, Stuck] = {}

    def evidence(self, claim: Claim) -> dict[str, Any]:
        """The lemmas, steps and citations of a certificate. Raises `Stuck` or `Exhausted`."""
        steps = self.prove(claim)
        used = set(_theorems(steps))
        for name, (_, own) in reversed(self.lemmas.items()):
            used |= set(_theorems(own)) if name in used else set()
        lemmas = [
            {"id": name, "statement": lemma.statement.to_json(), "steps": own}
            for name, (lemma, own) in self.lemmas.items()
            if name in used
        ]
        cites = sorted(name for name in used & FACTS.keys() if FACTS[name].source)
        return {"lemmas": lemmas, "steps": steps, "cites": cites}

    def prove(self, claim: Claim) -> Lines:
        statement = claim.statement
        states = {state.name: state for state in statement.states}
        context = Context(Reader(Algebra(self.budget), statement.scope(), states))
        context.step, context.signals = claim.step, dict(claim.signals)
        hypotheses, conclusion = goal(statement)
        context.hypotheses, hinter = hypotheses, Hinter(_horizon(statement), self._lemma)
        context.suppose(hypotheses)
        for step, hypothesis in zip(context.given, hypotheses, strict=True):
            step.formula = hypothesis  # the checker knows them as they are written
        try:
            result = Tactics(hinter).prove(context, conclusion, claim.hints)
        except Stuck as stuck:
            idle = [hint.kind for hint in claim.hints if id(hint) not in hinter.reached]
            if idle and not stuck.remark:
                stuck.remark = f"these hints were not reached: {', '.join(idle)}"
            raise
        return written(Subproof(context.given, context.steps, result))

    def _lemma(self, lemma: Claim) -> Node:
        if lemma.id in self._failed:
            raise self._failed[lemma.id]
        if lemma.id not in self.lemmas:
            try:
                self.lemmas[lemma.id] = (lemma, self.prove(lemma))
            except Stuck as stuck:
                stuck.remark = f"in the lemma {lemma.id}" + (
                    f", {stuck.remark}" if stuck.remark else ""
                )
                self._failed[lemma.id] = stuck
                raise
        return closure(lemma.statement)


def _horizon(statement: Statement) -> Node | None:
    """The last step of the run, if anything is assumed or defined only up to it."""
    conclusion = statement.conclusion
    shown = conclusion[1:] if conclusion[0] == "and" else [conclusion]
    inner = [part[2] if part[0] == "always" else part for part in shown]
    nodes = (node for root in (*statement.hypotheses, *inner) for node in subnodes(root))
    free = [("var", name) for name, sort in statement.variables if sort[0] == "step"]
    return next((node[4] for node in nodes if node[0] == "always" and node[4] in free), None)


def _theorems(steps: Lines) -> Iterator[str]:
    for step in steps:
        yield from [step["name"]] if step["rule"] == "theorem" else _theorems(step.get("steps", []))
