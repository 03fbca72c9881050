"""One block of a proof under construction: the names in scope, and all that is known there."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from typing import Any, cast

from ivverify.checker.proofs.derived import BUILT_IN
from ivverify.checker.proofs.logic import FALSE, SIGNS, conjuncts, core, subject
from ivverify.checker.proofs.normal import Normaliser
from ivverify.checker.proofs.polynomials import PolyMatrix, Polynomial
from ivverify.checker.scope import SCALAR
from ivverify.checker.terms import (
    ATOMS,
    DIM,
    Declarations,
    FormulaNode,
    Natural,
    Sort,
    TermNode,
    fresh_name,
    plus,
    substitute,
)
from ivverify.language.rewriting import unshadow
from ivverify.search.prover.algebra import Algebra, Reader, cells
from ivverify.search.prover.equations import Rewriter
from ivverify.search.prover.knowledge import Form, Piece, cell_pieces, signed_forms, signed_pieces
from ivverify.search.prover.spelling import spell, spell_cell, zeros_like
from ivverify.search.prover.steps import Combination, Step, Stuck, Subproof, steps_within

HOLE = ("var", "_hole")
_CONVERSES = {"lt": "not-below", "gt": "not-below", "le": "not-at-most", "ge": "not-at-most"}


class Context:
    """An inner block starts as a copy of the outer one, so nothing that it learns leaks out."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.ring: Algebra = reader.ring

        # This block, and those around it.
        self.declared: tuple[Any, ...] = ()
        self.given: list[Step] = []
        self.steps: list[Step] = []
        self.hypotheses: Sequence[FormulaNode] = ()  # of the statement
        self.assumed: tuple[FormulaNode, ...] = ()  # by the blocks
        self.modes: list[Any] = []  # the mode variables that the blocks declared
        self.locals: list[Any] = []  # and their step variables

        # What is known, by its kind.
        self.index: dict[Hashable, Step] = {}
        self.aside: dict[Hashable, Step] = {}  # can be recalled, but no search meets it
        self.general: list[
            tuple[Step, FormulaNode]
        ] = []  # `forall` and `implies`, as first written
        self.atoms: list[Step] = []  # those that were assumed or proved for their own sake
        self.equations: list[Piece] = []
        self.identifications: list[Step] = []  # equations between steps or between modes
        self.pieces: list[Piece] = []
        self.forms: list[Form] = []
        self.units: list[Step] = []
        self.inverses: list[tuple[PolyMatrix, PolyMatrix]] = []
        self.invariants = False  # something about all steps has been proved

        # What the hints have said, and the names that they use.
        self.step = "k"
        self.signals: dict[str, Any] = {}
        self.renaming: dict[str, Any] = {}
        self.suggestions: list[tuple[str, Any]] = []
        self.witnesses: list[tuple[str, Any]] = []
        self.wanted: set[str] = set()  # lemmas that a tactic calls for at any depth
        self.storages: list[TermNode] = []
        self.congruences: list[PolyMatrix] = []

        # What has been tried.
        self.news = 0  # counts assumptions, instances and hints: only those warrant a retry
        self.letters: set[int] = set()  # that the news mention
        self.stated: set[int] = set()  # those of them that were assumed
        self.roots: set[int] = set()  # norms that lemmas brought, whose squares seldom matter
        self.explained: set[int] = set()  # those, and the letters of goals
        self.tried: dict[Hashable, int] = {}
        self.done: set[Hashable] = set()
        self.failures: dict[Hashable, Stuck] = {}  # of hints
        self.indexed: dict[int, list[Any]] = {}  # a memo for `instances`
        self.countermodels: dict[Hashable, bool] = {}  # a memo for `models`
        self.proved: dict[FormulaNode, Step] = {}  # goals, whether or not they were learnt
        self._keys: dict[FormulaNode, frozenset[Hashable]] = {}
        self._rewriter: Rewriter | None = None

    @property
    def names(self) -> set[str]:
        return set(self.reader.scope.sorts)

    def matrix(self, term: TermNode) -> PolyMatrix:
        return self.reader.matrix(term)

    def keys(self, formula: FormulaNode) -> frozenset[Hashable]:
        """The normal form of a formula: a key for each thing that it asserts."""
        if (found := self._keys.get(formula)) is None:
            found = self._keys[formula] = conjuncts(self.reader, formula)
        return found

    def core(self, formula: FormulaNode) -> FormulaNode:
        """As the checker's `core`, but a set that is a state is replaced by its update too."""
        top: FormulaNode = core(formula)
        if top[0] == "in" and (members := self.reader.recursion(top[2])):
            return self.core(("in", top[1], members))
        return top

    def letters_in(self, term: TermNode) -> set[int]:
        return self.ring.letters(cells(self.matrix(term)))

    def spell(self, block: PolyMatrix) -> TermNode:
        return spell(self.reader, block)

    def term(self, p: Polynomial, *shape: Natural) -> TermNode:
        return spell_cell(self.reader, p, *shape)

    def rewriter(self) -> Rewriter:
        if self._rewriter is None or self._rewriter.count != len(self.equations):
            self._rewriter = Rewriter(self.ring, self.equations, self, self._rewriter)
        return self._rewriter

    def stuck(self, goal: FormulaNode | None, remark: str = "") -> Stuck:
        return Stuck(goal, self.assumed, remark)

    def first_try(self, key: Hashable) -> bool:
        """Whether something was learnt since this was last attempted, without success."""
        if key in self.done or self.tried.get(key) == self.news:
            return False
        self.tried[key] = self.news
        return True

    # Steps

    def add(
        self, rule: str, formula: FormulaNode, premises: Sequence[Step] = (), **data: Any
    ) -> Step:
        self.ring.tick(100)
        names = self.names
        for key, value in data.items():
            if key == "values":
                data[key] = tuple(unshadow(item, names) for item in value)
            elif key in ("combination", "on", "pattern"):
                data[key] = unshadow(value, names | set(data.get("variable", ())[:1]))
        self.steps.append(
            Step(rule, unshadow(formula, names), tuple(dict.fromkeys(premises)), data)
        )
        return self.steps[-1]

    def combine(self, formula: FormulaNode, combination: Combination) -> Step:
        return self.add(
            "combine", formula, list(steps_within(combination)), combination=combination
        )

    def known(self) -> list[Step]:
        return list(dict.fromkeys([*self.index.values(), *self.aside.values()]))

    def recall(self, formula: FormulaNode) -> Step | None:
        """The formula, if each part of it is already known."""
        found = [self.index.get(key) or self.aside.get(key) for key in self.keys(formula)]
        steps = {step: None for step in found if step is not None}
        if None in found:
            return None
        if len(steps) == 1 and next(iter(steps)).formula == formula:
            return next(iter(steps))
        order = {step: n for n, step in enumerate(self.known())}
        return self.add("collect", formula, sorted(steps, key=order.__getitem__))

    def cite(self, name: str, *premises: Step, **values: Any) -> Step:
        """An instance of one of the checker's facts. Sizes follow from the values."""
        listed, body = self.at(BUILT_IN[name].formula, values)
        return self.add(
            "theorem", body[2] if premises else body, premises, name=name, values=listed
        )

    def at(self, quantified: FormulaNode, values: Mapping[str, Any]) -> tuple[list[Any], Any]:
        """The values in order, with sizes filled in from shapes, and the body at them."""
        found = {**self.sizes(quantified[1], values), **values}
        ordered = {name: found[name] for name, _ in quantified[1]}
        return list(ordered.values()), substitute(quantified[2], ordered)

    def sizes(
        self, declarations: Sequence[tuple[str, Sort]], values: Mapping[str, Any]
    ) -> dict[str, Any]:
        unknown = {name for name, sort in declarations if sort == DIM}
        found: dict[str, Any] = {}
        for name, sort in declarations:
            value, reader = values.get(name), cast(Normaliser, self.reader)
            if value is None or isinstance(value, int) or sort[0] in ("dim", "step"):
                continue
            pairs = []
            if sort[0] == "family":
                indices = zip(sort[2:], value[1], strict=True)
                pairs = [(own[1], given[1]) for own, (_, given) in indices if own[0] == "mode"]
                for _ in range(len(value[1])):
                    rest = ("lambda", value[1][1:], value[2])
                    reader, _, value = reader.enter(value[1][0], rest)
                sort, value = sort[1], value[2]
            if sort[0] == "matrix":
                block = reader.matrix(value)
                pairs += [(sort[1], plus(*block.rows)), (sort[2], plus(*block.cols))]
            elif sort[0] == "set":
                pairs.append((sort[1], plus(*reader.scope.set_size(value))))
            elif not isinstance(value, int):
                pairs.append((sort[1], plus(*reader.scope.modes(value))))
            for own, size in pairs:
                if isinstance(own, tuple) and own[0] == "var" and own[1] in unknown:
                    found.setdefault(own[1], size)
        return found

    def congruent(self, equation: Step, sort: Sort, a: Any, b: Any, term: TermNode) -> Step:
        """From a == b: the term at a equals the term at b. Its hole is `HOLE`."""
        name = fresh_name("X", self.names)
        before, after, general = (substitute(term, {HOLE[1]: x}) for x in (a, b, ("var", name)))
        same = self.combine(("eq", before, before), ("term", zeros_like(self.matrix(before))))
        data = {"variable": (name, sort), "pattern": ("eq", before, general)}
        return self.add("rewrite", ("eq", before, after), [equation, same], **data)

    # Blocks

    def open(
        self, declarations: Declarations, hypotheses: Sequence[FormulaNode]
    ) -> tuple[Context, dict[str, Any]]:
        """A block with new variables and hypotheses, and the names that the variables got."""
        self.ring.tick(200)
        inner = copy(self)
        for key, value in vars(self).items():
            if isinstance(value, list | dict | set):
                setattr(inner, key, copy(value))
        inner.declared, renaming = inner.declare(declarations)
        inner.steps, inner.given = [], []
        inner.modes += [("var", name) for name, sort in inner.declared if sort[0] == "mode"]
        inner.locals += [("var", name) for name, sort in inner.declared if sort[0] == "step"]
        stated = [substitute(hypothesis, renaming) for hypothesis in hypotheses]
        inner.assumed += tuple(stated)
        inner.suppose(stated)
        return inner, renaming

    def suppose(self, hypotheses: Sequence[FormulaNode]) -> None:
        self.given = [Step("given", unshadow(h, self.names)) for h in hypotheses]
        before = set(self.letters)
        for step, written in zip(self.given, hypotheses, strict=True):
            self.learn(step, written)
        self.stated |= self.letters - before

    def close(self, inner: Context, result: Step, formula: FormulaNode) -> Step:
        hypotheses, result = tuple(step.formula for step in inner.given), inner.last(result)
        step = self.add("assume", formula, variables=inner.declared, hypotheses=hypotheses)
        step.block = Subproof(inner.given, inner.steps, result)
        return step

    def last(self, step: Step) -> Step:
        """The step as the end of this block, clear of the names that were obtained after it."""
        clear = unshadow(step.formula, self.names) == step.formula
        return step if clear else self.add("collect", step.formula, [step])

    def declare(self, declarations: Declarations) -> tuple[Any, dict[str, Any]]:
        renaming: dict[str, Any] = {}
        declared = []
        for name, sort in declarations:
            declared.append((fresh_name(name, self.names), substitute(sort, renaming)))
            self.reader = cast(Reader, self.reader.declare(declared[-1:]))
            renaming[name] = ("var", declared[-1][0])
        self.renaming |= renaming
        self.indexed = {} if declared else self.indexed
        return tuple(declared), renaming

    # Learning

    def learn(
        self, step: Step, written: Any = None, *, news: bool = True, family: Any = None
    ) -> None:
        """Take in a step's formula. `written` is the same, with the names that hints know."""
        formula = self.core(written or step.formula)
        if formula[0] != core(step.formula)[0]:
            step = self.add("collect", formula, [step])
        if formula[0] == "and":
            for part in formula[1:]:
                self.learn(self.add("collect", part, [step]), part, news=news, family=family)
            return
        keys = self.keys(formula)
        if keys <= self.index.keys():
            if news and formula[0] in SIGNS:
                self.notice(subject(self.reader, formula))
            return
        self.index |= {key: step for key in keys if key not in self.index}
        if formula[0] == "exists":
            self.obtain(step, formula, [name for name, _ in formula[1]])
        elif formula[0] in ("forall", "implies"):
            self.news += 1
            self._learn_general(step, formula)
        elif formula[0] not in (*ATOMS, "or"):
            self.news += 1
            self.atoms.append(
                step if step.formula == formula else self.add("collect", formula, [step])
            )
        elif formula != FALSE:
            if step.formula[0] != formula[0]:
                step = self.add("collect", formula, [step])
            matrix = subject(self.reader, formula)
            if news:
                self.notice(matrix)
                self.atoms.append(step)
            self._learn_atom(step, matrix, family)

    def notice(self, matrix: PolyMatrix) -> None:
        self.news += 1
        self.letters |= self.ring.letters(cells(matrix))

    def obtain(self, step: Step, formula: FormulaNode, names: Sequence[str]) -> None:
        """Give names to what the formula says exists."""
        outer = copy(self)
        wanted = dict(zip((name for name, _ in formula[1]), names, strict=True))
        values = {old: ("var", new) for old, new in wanted.items()}
        declarations = [(wanted[name], substitute(sort, values)) for name, sort in formula[1]]
        declared, renaming = self.declare(tuple(declarations))
        body = substitute(formula[2], {old: renaming[new] for old, new in wanted.items()})
        if step.formula != ("exists", declared, body):
            step = outer.add("collect", ("exists", declared, body), [step])
        self.learn(self.add("obtain", body, [step]), body)

    def _learn_general(self, step: Step, formula: FormulaNode) -> None:
        self.general.append((step, formula))
        match formula:
            case ("implies", ("not", twice), ("or",)):
                self.learn(self._from_double_denial(step, twice), twice)
            case ("implies", (op, a, b), ("or",)) if op in _CONVERSES:
                matrix = subject(self.reader, formula[1])
                if (matrix.rows, matrix.cols) == SCALAR:
                    a, b = (a, b) if op in ("lt", "le") else (b, a)
                    self.learn(self.cite(_CONVERSES[op], step, a=a, b=b))

    def _from_double_denial(self, step: Step, formula: FormulaNode) -> Step:
        branches = []
        for case in (formula, ("not", formula)):
            inner = copy(self)
            inner.declared, inner.steps = (), []
            inner.given = [result := Step("given", unshadow(case, self.names))]
            if case is not formula:
                absurdity = inner.add("instance", FALSE, [step, result], values=())
                result = inner.add("absurd", formula, [absurdity])
            branches.append(self.close(inner, result, ("implies", case, formula)))
        return self.add("cases", formula, branches, on=formula)

    def _learn_atom(self, step: Step, matrix: PolyMatrix, family: Any) -> None:
        match step.formula:
            case ("unit", u):
                self.learn(self.cite("unit", step, u=u), news=False)
                self.units.append(step)
                return
            case ("invertible", term):
                inverse = self.matrix(("inv", term))
                self.inverses += [(matrix, inverse), (inverse, matrix)]
                self.learn(self.cite("inverse", step, M=term), news=False)
                return
            case ("eq", ("count", _), ("count", _)) | ("eq", ("differs", _, _), ("number", 0)):
                self.identifications.append(step)
        sign, known = SIGNS[step.formula[0]], ("known", step)
        if sign == "zero":
            self.equations += (p for p in cell_pieces(matrix, known) if p.polynomial)
            return
        pieces = list(signed_pieces(self.reader, matrix, known, sign))
        self.pieces += pieces
        self.letters |= {
            x
            for x in self.ring.letters(p.polynomial for p in pieces)
            if self.ring.operator(x) == "ones"
        }
        self.forms += signed_forms(self.ring, matrix, known, sign, family)
        if "definite" in sign and self.ring.structure(matrix) == "full":
            P = self.spell(matrix)
            self.learn(self.cite("symmetric", self.combine(("psd", P), known), P=P), news=False)
