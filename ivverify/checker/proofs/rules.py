"""The rules of proof: natural deduction, with formulas compared in normal form.

A proof is a list of steps `{"rule", "formula", "from", ...}`. Each rule derives a formula from
the earlier steps that `from` lists, and the step's own formula must be part of what is derived.
Steps are numbered from 0 along the way to the current one, so those of a closed block are gone.
"""

from collections import ChainMap
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected, require, visit
from ivverify.checker.long_run import exponential_iss
from ivverify.checker.proofs.cones import Cone
from ivverify.checker.proofs.definedness import antiderivative
from ivverify.checker.proofs.derived import BUILT_IN, derivation
from ivverify.checker.proofs.facts import FACTS
from ivverify.checker.proofs.goals import closure, constants, goal
from ivverify.checker.proofs.logic import FALSE, SIGNS, conjuncts, core, subject
from ivverify.checker.proofs.normal import Normaliser
from ivverify.checker.proofs.polynomials import Ring
from ivverify.checker.proofs.regularity import CONTINUOUS, SIGNAL, Grading
from ivverify.checker.scope import Scope
from ivverify.checker.statement import Statement, fields
from ivverify.checker.terms import (
    SCALAR_SORT,
    STEP,
    STRUCTURES,
    TIME,
    Declarations,
    FormulaNode,
    Sort,
    free_names,
    from_json,
    plus,
    substitute,
)

# Each rule, with the keys that its steps have besides "rule", "formula" and "from".
RULES = {
    "collect": (),
    "assume": ("variables", "hypotheses", "steps"),
    "instance": ("values",),
    "theorem": ("name", "values"),
    "witness": ("values",),
    "obtain": (),
    "induction": (),
    "cases": ("on",),
    "absurd": (),
    "rewrite": ("variable", "pattern"),
    "combine": ("combination",),
    "integrate": (),
    "uniform": (),
}
_FORMULAS = {name: theorem.formula for name, theorem in BUILT_IN.items()}


def check_proof(statement: Statement, lemmas: Any, steps: Any) -> list[str]:
    """Check each lemma and then the statement. Returns the textbook results that are cited."""
    ring, built_in, own = Ring(), set[str](), dict[str, FormulaNode]()

    def check(proved: Statement, its_steps: Any, place: str) -> None:
        used = _check_statement(proved, its_steps, ring, ChainMap(own, _FORMULAS), place)
        built_in.update(used - own.keys())

    require(isinstance(lemmas, list), "the lemmas are not a list")
    for lemma in lemmas:
        # A lemma may hide a fact, so that a new fact cannot break an old certificate.
        name, stated, own_steps = fields(lemma, "id", "statement", "steps")
        require(isinstance(name, str) and name not in own, f"the name {name!r} is taken")
        proved = Statement.from_json(stated)
        check(proved, own_steps, f"lemma {name}, step ")
        own[name] = closure(proved)
    check(statement, steps, "step ")
    return sorted(name for name in facts_behind(built_in) if FACTS[name].source)


def facts_behind(names: Iterable[str]) -> set[str]:
    """The facts that these built-in theorems rest on. The proofs in between are checked."""
    needed, earlier = set(names), dict(_FORMULAS)
    for name in reversed(_FORMULAS):
        formula = earlier.pop(name)
        if name in needed and name not in FACTS:
            proof = Deduction(Normaliser(Ring(), Scope(), {}), [], earlier, needed)
            proof.follows(formula, [proof.run(derivation(name), f"lemma {name}, step ")])
    return needed & FACTS.keys()


def _check_statement(
    statement: Statement, steps: Any, ring: Ring, theorems: Any, place: str
) -> set[str]:
    """Returns the names of the theorems that the proof uses."""
    normaliser = Normaliser(ring, statement.scope(), {s.name: s for s in statement.states})
    hypotheses, conclusion = goal(statement)
    proof = Deduction(normaliser, hypotheses, theorems, set(), constants(statement))
    proof.follows(conclusion, [proof.run(steps, place)])
    return proof.used


class Deduction:
    """One block of a proof: the names in scope, and the formulas known."""

    def __init__(
        self,
        normaliser: Normaliser,
        known: list[FormulaNode],
        theorems: Mapping[str, Any],
        used: set[str],
        constants: frozenset[str] = frozenset(),
    ) -> None:
        self.constants = constants
        self.normaliser, self.known, self.theorems, self.used = normaliser, known, theorems, used
        self.forms: dict[Any, frozenset[Hashable]] = {}

    def run(self, steps: Any, place: str = "step ") -> FormulaNode:
        """Check the steps, and return the formula of the last."""
        require(isinstance(steps, list) and steps, "a proof needs at least one step")
        for step in steps:
            try:
                self.known.append(self._check(step))
            except Rejected as error:
                raise Rejected(f"{place}{len(self.known)}: {error}") from None
        return self.known[-1]

    def _check(self, step: Any) -> Any:
        rule = step["rule"]
        require(rule in RULES, f"{repr(rule)[:40]} is not a rule")
        _, stated, numbers, *rest = fields(step, "rule", "formula", "from", *RULES[rule])
        listed = all(isinstance(step[key], list) for key in step.keys() - {"rule", "name"})
        require(listed, "each part of a step is a list, but for the names of rule and theorem")
        formula, premises = from_json(stated), [self.step(number) for number in numbers]
        if rule == "obtain":
            self._name_witnesses(premises)
        self.normaliser.scope.check_formula(formula)
        data = [
            item if key in ("steps", "name") else from_json(item)
            for key, item in zip(RULES[rule], rest, strict=True)
        ]
        self.follows(formula, [getattr(self, rule)(formula, premises, *data)])
        return formula

    def step(self, number: Any) -> Any:
        require(type(number) is int and 0 <= number < len(self.known), f"no step {number} is known")
        return self.known[number]

    def follows(self, formula: FormulaNode, premises: list[FormulaNode]) -> None:
        if formula in premises:
            return
        if self._normal(formula).difference(*map(self._normal, premises)):
            given = ("and", *premises)
            raise Rejected(f"needs {show(formula)[:400]}, but has {show(given)[:400]}")

    def _normal(self, formula: FormulaNode) -> frozenset[Hashable]:
        """Remembered within one block only, where no name can change its meaning."""
        if (form := self.forms.get(formula)) is None:
            form = self.forms[formula] = conjuncts(self.normaliser, formula)
        return form

    def collect(self, formula: FormulaNode, premises: list[FormulaNode]) -> FormulaNode:
        """From A and from B: A and B."""
        return ("and", *premises)

    def assume(
        self,
        formula: FormulaNode,
        premises: list[FormulaNode],
        variables: Declarations,
        hypotheses: tuple[FormulaNode, ...],
        steps: Any,
    ) -> FormulaNode:
        """From a proof of C for new variables x, assuming H: for all x, H implies C."""
        visit(len(self.known))
        inner = self.normaliser.declare(variables)
        inner.scope.check_formula(("and", *hypotheses))
        known = [*self.known, *hypotheses]
        result = Deduction(inner, known, self.theorems, self.used, self.constants).run(steps)
        inner.scope.check_formula(result)  # it may not name what was obtained within the block
        return ("forall", variables, ("implies", ("and", *hypotheses), result))

    def instance(self, formula: FormulaNode, premises: list[FormulaNode], values: Any) -> Any:
        """From for all x, H(x) implies C(x), and from H(a): C(a). Either half may be absent."""
        general = core(premises[0])
        if values:
            require(general[0] == "forall", f"{show(general)[:400]} is not about all values")
            general = core(self.at(general, values))
        if general[0] == "implies" and premises[1:]:
            self.follows(general[1], premises[1:])
            return general[2]
        return general

    def theorem(
        self, formula: FormulaNode, premises: list[FormulaNode], name: str, values: Any
    ) -> Any:
        """An instance of a fact, or of a lemma that is already proved."""
        require(name in self.theorems, f"{repr(name)[:80]} is no fact and no earlier lemma")
        self.used.add(name)
        return self.instance(formula, [self.theorems[name], *premises], values)

    def witness(
        self, formula: FormulaNode, premises: list[FormulaNode], values: Any
    ) -> FormulaNode:
        """From C(a): for some x, C(x)."""
        require(formula[0] == "exists", "a witness shows only that something exists")
        self.follows(self.at(formula, values), premises)
        return formula

    def obtain(self, formula: FormulaNode, premises: list[FormulaNode]) -> Any:
        """From for some x, C(x): C(x), where x is a new name until the block ends."""
        return premises[0][2]

    def _name_witnesses(self, premises: list[FormulaNode]) -> None:
        require(premises[0][0] == "exists", "nothing is known to exist")
        self.normaliser = self.normaliser.declare(premises[0][1])

    def induction(self, formula: FormulaNode, premises: list[FormulaNode]) -> FormulaNode:
        """From C(0), and for all k, C(k) implies C(k + 1): for all k, C(k)."""
        match core(formula):
            case ("forall", ((name, sort),) as bound, body) if sort == STEP:
                following = substitute(body, {name: plus(("var", name), 1)})
                self.follows(substitute(body, {name: 0}), premises)
                self.follows(("forall", bound, ("implies", body, following)), premises)
                return formula
        raise Rejected("induction shows only that something holds at all steps")

    def cases(
        self, formula: FormulaNode, premises: list[FormulaNode], on: FormulaNode
    ) -> FormulaNode:
        """From H implies C, and not H implies C: C."""
        self.normaliser.scope.check_formula(on)
        self.follows(("and", ("implies", on, formula), ("implies", ("not", on), formula)), premises)
        return formula

    def absurd(self, formula: FormulaNode, premises: list[FormulaNode]) -> FormulaNode:
        """From false, or from 0 < 0: anything."""
        absurdity = premises[0]
        impossible = absurdity[0] in ("lt", "gt") and subject(self.normaliser, absurdity).is_zero()
        require(impossible or absurdity == FALSE, f"{show(absurdity)[:400]} is not absurd")
        return formula

    def rewrite(
        self, formula: FormulaNode, premises: list[FormulaNode], variable: Any, pattern: FormulaNode
    ) -> Any:
        """From a == b and C(a): C(b). Equal steps have equal counts; equal modes do not differ."""
        general = ("forall", (variable,), pattern)
        self.normaliser.scope.check_formula(general)
        match variable[1][0], premises[0]:
            case ("matrix", ("eq", a, b)) | ("step", ("eq", ("count", a), ("count", b))):
                pass
            case ("mode", ("eq", ("differs", a, b), ("number", 0))):
                pass
            case _:
                raise Rejected(f"{show(premises[0])[:400]} is no equation for {variable[0]}")
        self.follows(self.at(general, (a,)), premises[1:])
        return self.at(general, (b,))

    def combine(
        self, formula: FormulaNode, premises: list[FormulaNode], combination: Any
    ) -> FormulaNode:
        """A matrix has the sign of any sum or product of known signs that expands to it."""
        require(formula[0] in SIGNS, "a combination shows only a comparison or definiteness")
        value, sign = Cone(self.normaliser, self.step).value(combination), SIGNS[formula[0]]
        require(sign in value.signs, f"needs a combination that is {sign}")
        expands = value.matrix == subject(self.normaliser, formula)
        require(expands, f"the combination does not expand to {show(formula)[:400]}")
        return formula

    def integrate(self, formula: FormulaNode, premises: list[FormulaNode]) -> Any:
        """From rates of some functions up to T: a term in these and in signals, continuous by its
        form, is the rate of its own integral up to T.
        """
        require(formula[0] == "rate", "only a rate can be shown by integrating")
        _, _, function, end = formula
        paths = set[str]()
        for premise in premises:
            match premise:
                case ("rate", ("lambda", ((s, _),), ("var", name, at)), _, _) if at == ("var", s):
                    self.follows((*premise[:3], end), [premise])
                    paths.add(name)
                case _:
                    raise Rejected(f"{show(premise)[:400]} is not the rate of a variable")
        grading = Grading(self.normaliser.scope.sorts, function[1][0][0], frozenset(paths))
        plain = grading.grade(function[2]) <= CONTINUOUS and not grading.functions
        require(plain, f"{show(function[2])[:400]} is not piecewise continuous by its form")
        return antiderivative(function, end)

    def uniform(self, formula: FormulaNode, premises: list[FormulaNode]) -> Any:
        """From for some gain, rate and more: G, where G reads only constants, and from the
        exponential bound for all of them that meet G: iss. One choice then serves every run.
        """
        require(formula[0] == "iss" and premises[0][0] == "exists", "this shows only iss")
        _, bound, condition = premises[0]
        require(free_names(premises[0]) <= self.constants, "the bound may depend on the run")
        require(not free_names(formula) & set(dict(bound)), "iss names a variable of its bound")
        require([sort for _, sort in bound[:2]] == [SCALAR_SORT] * 2, "gain and rate are scalars")
        within = exponential_iss(formula, ("var", bound[0][0]), ("var", bound[1][0]))
        self.follows(("forall", bound, ("implies", condition, within)), premises[1:])
        return formula

    def at(self, quantified: Any, values: Any) -> Any:
        """The body at these values, each checked against the sort of its variable."""
        require(len(values) == len(quantified[1]), f"{len(quantified[1])} values are needed")
        for value in values:
            op, ((name, sort), *rest), body = quantified
            self._check_value(self.normaliser, value, sort)
            quantified = substitute((op, tuple(rest), body), {name: value})
        return quantified[2]

    def _check_value(self, normaliser: Normaliser, value: Any, sort: Sort) -> None:
        normaliser.scope.check_value(value, sort)
        if sort[0] == "family":
            inner = normaliser.declare(value[1])
            self._check_value(inner, value[2], sort[1])
            if sort[-1] == TIME:
                grading = Grading(inner.scope.sorts, value[1][-1][0])
                signal = grading.grade(value[2]) <= SIGNAL and not grading.functions
                require(signal, f"{show(value[2])[:400]} is not a signal by its form")
        elif sort[0] == "set" and sort[2] == "compact":
            own = normaliser.scope.member_sort(value) if value[0] == "var" else ()
            require(own[2:] == ("compact",), f"{show(value)[:400]} is not known to be compact")
        elif sort[0] == "matrix":
            found = normaliser.ring.structure(normaliser.matrix(value))
            special = STRUCTURES.index(found) >= STRUCTURES.index(sort[3])
            require(special, f"{show(value)[:400]} is not {sort[3]} by its form")
