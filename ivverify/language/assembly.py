"""From what a builder has collected to the statement that the checker reads."""

from dataclasses import dataclass, field
from typing import Any

from ivverify.checker.scope import Scope
from ivverify.checker.statement import Flow, Printed, State, Statement
from ivverify.checker.terms import (
    DIM,
    SPAN,
    ZERO,
    FormulaNode,
    Natural,
    TermNode,
    free_names,
    plus,
    subnodes,
    substitute,
)
from ivverify.language.claims import Hint
from ivverify.language.context import HORIZON, NOW, ClaimError, clock
from ivverify.language.other_times import with_past_resolved, with_times_reached
from ivverify.language.readings import require_quantified_modes, require_steps_in_run
from ivverify.language.rewriting import Naming, rewrite, unshadow
from ivverify.language.runs import System


@dataclass
class Draft:
    scope: Scope
    hints: list[Hint] = field(default_factory=list)
    proving: bool = False
    hypotheses: list[FormulaNode] = field(default_factory=list)
    conclusions: list[FormulaNode] = field(default_factory=list)
    stated: list[FormulaNode] = field(default_factory=list)  # both kinds, as they were written
    initials: dict[str, TermNode] = field(default_factory=dict)
    updates: dict[str, TermNode] = field(default_factory=dict)
    printed: list[Printed] = field(default_factory=list)
    labels: set[str] = field(default_factory=set)

    def naming(self) -> Naming:
        naming = Naming({*self.scope.sorts, *self.labels})
        for name in (NOW[1], HORIZON[1]):
            naming.name(name)
        return naming

    def statement(self, naming: Naming) -> Statement:
        if not self.conclusions:
            raise ClaimError("the claim shows nothing: add c.show(...)")
        for name in self.initials.keys() - self.updates.keys():
            equation = "dot" if clock().is_continuous else "next"
            raise ClaimError(f"the state {name} has no update: add {name}.{equation} = ...")
        conclusion: FormulaNode = (
            ("and", *self.conclusions) if self.conclusions[1:] else self.conclusions[0]
        )
        recursions = {name: (start, self.updates[name]) for name, start in self.initials.items()}
        require_quantified_modes(self.hypotheses, conclusion, recursions)
        require_steps_in_run(self.hypotheses, conclusion, recursions)
        system = self._system()
        settle = with_times_reached if clock().is_continuous else with_past_resolved
        *hypotheses, conclusion = settle(system, self.hypotheses, conclusion)
        return self._assemble(system, [*system.links.values(), *hypotheses], conclusion, naming)

    def _system(self) -> System:
        now, flows = (NOW[1], self.scope.sorts[NOW[1]]), self.initials.keys()
        system = System(self.scope.sorts, now, set(self.labels), [], self.initials, self.updates)
        system.flows = set(flows if clock().is_continuous else ())
        return system

    def misfit(self, node: Any, is_formula: bool) -> Statement:
        """What was stated before shapes failed to fit, with the offending node as conclusion."""
        for name in self.initials:
            self.updates.setdefault(name, ("var", name, NOW))
        formula: FormulaNode = node if is_formula else ("eq", node, node)
        if NOW[1] in free_names(formula):
            now = ((NOW[1], self.scope.sorts[NOW[1]]),)
            formula = (
                ("forall", now, formula) if clock().name else ("always", now, formula, 0, HORIZON)
            )
        return self._assemble(self._system(), self.hypotheses, formula, self.naming())

    def _assemble(
        self, system: System, hypotheses: list[FormulaNode], conclusion: FormulaNode, naming: Naming
    ) -> Statement:
        # After c.time, a state that nothing needs is left out: it might escape and end the run.
        needed = system.needs([*hypotheses, conclusion])
        start = ZERO if clock().is_continuous else 0
        recursions = {
            name: (
                self._unfolded(initial, start, ()),
                self._unfolded(self.updates[name], NOW, (name,)),
            )
            for name, initial in self.initials.items()
            if name in needed or not clock().name
        }
        roots = [*hypotheses, conclusion, *(term for pair in recursions.values() for term in pair)]
        used = set[str]().union(*map(free_names, roots)) - {NOW[1], SPAN, *recursions}
        if clock().name and HORIZON[1] in used:
            raise ClaimError("after c.time a run has no last step, for iv.horizon or iv.final")
        used = used.union(*(free_names(self.scope.sorts[name]) for name in used))
        binders = (n for root in roots for n in subnodes(root) if n[0] in ("forall", "exists"))
        bound = {name for binder in binders for name, _ in binder[1]}
        for name in sorted(bound & {*recursions, *(printed.name for printed in self.printed)}):
            kind = "a state, given by its update" if name in recursions else "given by its digits"
            raise ClaimError(f"{name} is {kind}, so a quantifier cannot choose it")
        for name in sorted(used & bound):
            raise ClaimError(
                f"{name} is bound by a quantifier, but also used outside it or in a state's update:"
                " declare a second variable for one of the two"
            )
        # Sizes come first, so that each sort names only what precedes it.
        order = sorted(self.scope.sorts, key=lambda name: self.scope.sorts[name] != DIM)
        variables = tuple(
            (naming.name(name), naming.node(self.scope.sorts[name]))
            for name in order
            if name in used
        )
        outer, step = {*dict(variables), *recursions, *self.labels}, naming.name(NOW[1])
        outer.discard(step)

        def finished(node: Any, *bound: str) -> Any:
            return unshadow(naming.node(node), {*outer, *bound})

        equations = [
            (name, finished(initial), step, finished(update, step))
            for name, (initial, update) in recursions.items()
        ]
        return Statement(
            variables,
            tuple(map(finished, hypotheses)),
            finished(conclusion),
            tuple(State(*e, e[0] in self.scope.growing) for e in equations if not system.flows),
            tuple(printed for printed in self.printed if printed.name in used),
            tuple(Flow(*equation) for equation in equations if system.flows),
        )

    def _unfolded(self, node: TermNode, base: Natural | TermNode, within: tuple[str, ...]) -> Any:
        """The node with no state in it, except at the current step of an update."""

        def change(part: Any) -> Any | None:
            if part[0] == "named":
                inner = rewrite(part[2], change)
                return part if inner == part[2] else inner  # a label keeps one meaning
            if part[0] != "var" or part[1] not in self.initials or part[2] == NOW:
                return None
            name, index = part[1:]
            if index in (0, ZERO):
                return self._unfolded(self.initials[name], index, ())
            if base == NOW and index == plus(NOW, 1) and name not in within:
                return self._unfolded(self.updates[name], NOW, (*within, name))
            raise ClaimError(
                f"{name} is read at a step that is not known yet: an update may read a state"
                " now or at a fixed delay, or the next value of a state that does not depend on it"
            )

        return substitute(rewrite(node, change), {NOW[1]: base})
