"""The normal form of a term: equal normal forms have equal values, at every size.

Here every term has a value: the inverse of a singular matrix, a function outside its domain
and an integral that does not exist are 0.
`definedness` puts the real conditions into the goal.
"""

from collections.abc import Hashable
from fractions import Fraction
from typing import Any, cast

from ivverify.checker.errors import require, visit
from ivverify.checker.operators import ENTRYWISE, OPERATORS
from ivverify.checker.proofs.polynomials import (
    UNIT,
    Atom,
    PolyMatrix,
    Polynomial,
    Ring,
    Word,
    collect,
    scaled,
)
from ivverify.checker.scope import ONE, Parts, Scope, Shape
from ivverify.checker.statement import State
from ivverify.checker.terms import (
    DIM,
    Declaration,
    Natural,
    Sort,
    TermNode,
    plus,
    substitute,
    unfold,
)

_NONNEGATIVE = {"count", "differs", "jsr", "ones"}
_NONNEGATIVE |= {name for name, operator in OPERATORS.items() if operator.nonnegative}


def scalar(p: Polynomial) -> PolyMatrix:
    return PolyMatrix(ONE, ONE, [[p]])


def number(value: Fraction | int) -> PolyMatrix:
    return scalar(collect([(UNIT, Fraction(value))]))


class Normaliser:
    """Normal forms in one scope. `depth` counts the binders of a term that were entered."""

    def __init__(self, ring: Ring, scope: Scope, states: dict[str, State], depth: int = 0) -> None:
        self.ring, self.scope, self.states, self.depth = ring, scope, states, depth
        self.seen: dict[Any, PolyMatrix] = {}

    def declare(self, declarations: Any) -> "Normaliser":
        inner = type(self)(self.ring, self.scope.declare(declarations), self.states)
        visit(len(self.seen))
        inner.seen.update(self.seen)
        return inner

    def enter(self, declaration: Declaration, body: Any) -> tuple["Normaliser", Hashable, Any]:
        """Go under a binder. Its variable is named by its depth, as no declared name can be."""
        (name, sort), level = declaration, f"#{self.depth}"
        visit(len(self.scope.sorts))
        scope = Scope({**self.scope.sorts, level: sort}, self.scope.growing)
        inner = Normaliser(self.ring, scope, self.states, self.depth + 1)
        return inner, (level, self._sort(sort)), substitute(body, {name: ("var", level)})

    def _sort(self, sort: Sort) -> Hashable:
        if sort[0] == "family":
            return tuple(map(self._sort, sort[1:]))
        return tuple(part if isinstance(part, str) else self.scope.size(part) for part in sort)

    def mode(self, node: Natural) -> Hashable:
        if isinstance(node, int):
            return node
        if (modes := self.scope.modes(node)) == ONE:
            return 1
        if node[0] != "nth":
            return self.reference(node)
        base, offset = self.scope.split(node[1])
        known = not base and set(modes) == {1}
        return offset % len(modes) + 1 if known else ("nth", base, offset, modes)

    def reference(self, node: Any) -> Hashable:
        """A variable with its indices in normal form."""
        indexed = zip(node[2:], self.scope.sorts[node[1]][2:], strict=False)
        return "var", node[1], *(self._index(index, sort[0]) for index, sort in indexed)

    def _index(self, index: Any, kind: str) -> Hashable:
        if kind in ("matrix", "time"):
            return self.matrix(index).key()
        return self.mode(index) if kind == "mode" else self.scope.split(index)

    def key(self, node: Any) -> Hashable:
        """Of a term, or of a lambda with one index."""
        if node[0] != "lambda":
            return self.matrix(node).key()
        inner, binder, body = self.enter(node[1][0], node[2])
        return binder, inner.key(body)

    def recursion(self, node: TermNode) -> Any:
        """What a state is at step 0 or at a step k + 1. None for any other variable."""
        if state := self.states.get(node[1]):
            base, offset = self.scope.split(node[2])
            if offset:
                return substitute(state.update, {state.step: plus(base, offset - 1)})
            if not base:
                return state.initial
        return None

    def matrix(self, node: Any) -> PolyMatrix:
        if node not in self.seen:
            self.ring.spend(1)
            self.seen[node] = self._matrix(node)
        block = self.seen[node]
        if visit():  # whoever asked is about to pass over it
            visit(4 * block.size)
        return block

    def _matrix(self, node: TermNode) -> PolyMatrix:
        ring, size = self.ring, self.scope.size
        match node:
            case ("var", *_):
                return self._variable(node)
            case ("named", _, term, *_):
                return self.matrix(term)
            case ("call", *_):
                return self.matrix(unfold(node))
            case ("integral", bound, term, lower, upper):
                inner, binder, body = self.enter(bound[0], term)
                integrand = inner.matrix(body)
                key: Hashable = (
                    "integral",
                    binder,
                    integrand.key(),
                    self.key(lower),
                    self.key(upper),
                )
                return self._opaque(key, node, (integrand.rows, integrand.cols))
            case ("number", value):
                return number(value)
            case ("const", rows):
                return ring.join([list(map(number, row)) for row in rows])
            case ("count", natural):
                counts = map(self._count, self.scope.parts(natural))
                return scalar(collect(term for count in counts for term in count.items()))
            case ("eye", n):
                return ring.diagonal(size(n), [{UNIT: Fraction(1)}] * len(size(n)))
            case ("ones", r, c):
                return self.ones(size(r), size(c))
            case ("zeros", r, c):
                return ring.scale(number(0), self.ones(size(r), size(c)))
            case ("block", *rows):
                return ring.join([list(map(self.matrix, row[1:])) for row in rows])
            case ("slice", term, r0, r1, c0, c1):
                cells = [row[c0:c1] for row in self.matrix(term).cells[r0:r1]]
                return PolyMatrix(ONE * (r1 - r0), ONE * (c1 - c0), cells)
            case ("table", mode, *terms):
                if isinstance(chosen := self.mode(mode), int):
                    return self.matrix(terms[chosen - 1])
                blocks = list(map(self.matrix, terms))
                key = ("table", chosen, *(block.key() for block in blocks))
                return self._opaque(key, node, (blocks[0].rows, blocks[0].cols))
            case ("differs", a, b):
                modes = frozenset((self.mode(a), self.mode(b)))
                if len(modes) == 1 or all(isinstance(mode, int) for mode in modes):
                    return number(len(modes) - 1)
                return self._opaque(("differs", modes), node)
            case ("charcoef", term, index):
                key = ("charcoef", self.matrix(term).key(), self.scope.split(index))
                return self._opaque(key, node) if self.scope.parts(index) else number(1)
            case ("jsr", (bound,), _):
                return self.radius(node, bound)
            case ("fold", *_):
                return self._fold(node)
        return self._operation(node, *map(self.matrix, node[1:]))

    def _variable(self, node: TermNode) -> PolyMatrix:
        if value := self.recursion(node):
            return self.matrix(value)
        _, rows, cols, structure = self.scope.member_sort(node)
        shape = self.scope.size(rows), self.scope.size(cols)
        return self._opaque(self.reference(node), node, shape, structure)

    def _fold(self, node: TermNode) -> PolyMatrix:
        _, (step, value), update, initial, count = node
        base, offset = self.scope.split(count)
        if offset:
            before = plus(base, offset - 1)
            return self.matrix(substitute(update, {step[0]: before, value[0]: (*node[:4], before)}))
        if not base:
            return self.matrix(initial)
        inner, first, update = self.enter(step, update)
        inner, second, update = inner.enter(value, update)
        key = ("fold", first, second, inner.matrix(update).key(), self.matrix(initial).key(), base)
        return self._opaque(key, node, (self.scope.size(value[1][1]), self.scope.size(value[1][2])))

    def _operation(self, node: TermNode, *operands: PolyMatrix) -> PolyMatrix:
        operator = OPERATORS[node[0]]
        if operator.normal:
            return cast(PolyMatrix, operator.normal(self, node, *operands))
        shape = cast(Shape, operator.shape(*((a.rows, a.cols) for a in operands)))
        return self._opaque((node[0], *(a.key() for a in operands)), node, shape)

    def radius(self, node: TermNode, mode: Any) -> PolyMatrix:
        """The joint spectral radius of the node's last operand, over this declared mode."""
        inner, binder, body = self.enter(mode, node[-1])
        return self._opaque(("jsr", binder, inner.matrix(body).key()), node)

    def either_way(self, node: TermNode, a: PolyMatrix) -> PolyMatrix:
        """A scalar that is the same for a matrix and for its transpose."""
        return self._opaque((node[0], frozenset((a.key(), self.ring.transpose(a).key()))), node)

    def inverse(self, a: PolyMatrix) -> PolyMatrix:
        if a.rows == ONE and a.cells[0][0].keys() == {UNIT}:
            return number(1 / a.cells[0][0][UNIT])
        return self.function("inv", a)

    def entrywise(self, node: Any, a: PolyMatrix) -> PolyMatrix:
        ring, op, slopes = self.ring, node[0], ENTRYWISE[node[0]].slopes
        if slopes and op != "abs":
            left, right = slopes
            size = ring.scale(number(right - left), self.matrix(("abs", node[1])))
            return ring.scale(number(Fraction(1, 2)), ring.add(size, a, left + right))
        return ring.join(
            [
                [
                    self.function(op, PolyMatrix((r,), (c,), [[p]]))
                    for c, p in zip(a.cols, row, strict=True)
                ]
                for r, row in zip(a.rows, a.cells, strict=True)
            ]
        )

    def entrywise_product(self, node: TermNode, a: PolyMatrix, b: PolyMatrix) -> PolyMatrix:
        """Of columns it is diag(a) b, and of rows a diag(b')."""
        require((a.rows, a.cols) == (b.rows, b.cols), "the blocks of a product do not line up")
        if a.cols == ONE:
            return self.ring.multiply(self.diag(a), b)
        if a.rows == ONE:
            return self.ring.multiply(a, self.diag(self.ring.transpose(b)))
        return self._opaque(("times", frozenset((a.key(), b.key()))), node, (a.rows, a.cols))

    def diag(self, a: PolyMatrix) -> PolyMatrix:
        cells = zip(a.rows, a.cells, strict=True)
        return self.ring.diagonal(a.rows, [self._linear("diag", n, row[0]) for n, row in cells])

    def diagonal(self, a: PolyMatrix) -> PolyMatrix:
        return PolyMatrix(a.rows, ONE, [[image] for image in self._diagonal_cells("diagonal", a)])

    def trace(self, a: PolyMatrix) -> PolyMatrix:
        images = self._diagonal_cells("trace", a)
        return scalar(collect(term for image in images for term in image.items()))

    def _diagonal_cells(self, op: str, a: PolyMatrix) -> list[Polynomial]:
        require(a.rows == a.cols, "the diagonal blocks are not square")
        return [self._linear(op, n, a.cells[i][i]) for i, n in enumerate(a.rows)]

    def function(self, op: str, a: PolyMatrix) -> PolyMatrix:
        """`inv`, or an entrywise function of one cell. Each commutes with transposition."""
        ring, cell = self.ring, a.cells[0][0]
        forms = [a, ring.transpose(a)]
        weights = [Fraction(1)] * 2
        keeps_zero = op == "inv" or ENTRYWISE[op].keeps_zero
        if keeps_zero and a.is_zero():
            return a
        if op == "abs":
            weights = [form.cells[0][0][min(form.cells[0][0])] for form in forms]
            forms = [ring.scale(number(1 / w), f) for w, f in zip(weights, forms, strict=True)]
            if ring.evident(scaled(weights[0], cell)):
                return ring.scale(number(abs(weights[0])), forms[0])
        flipped = forms[1].key()[0] < forms[0].key()[0]
        form, structure = forms[flipped], ring.structure(a)
        if forms[0] == forms[1] and (structure == "full" or not keeps_zero):
            structure = "symmetric"
        shape = (form.cols, form.rows) if op == "inv" else (form.rows, form.cols)
        value = self._opaque((op, form.key()), form, shape, structure)
        return ring.scale(
            number(abs(weights[flipped])), ring.transpose(value) if flipped else value
        )

    def _linear(self, op: str, n: Any, p: Polynomial) -> Polynomial:
        """`diag`, `diagonal` or `trace` of a cell with n rows, word by word."""
        images = (
            self.ring.times({(scalars, ()): weight}, self._of_word(op, n, word))
            for (scalars, word), weight in p.items()
        )
        return p if n == 1 else collect(term for image in images for term in image.items())

    def _of_word(self, op: str, n: Any, word: Word) -> Polynomial:
        ring, ones = self.ring, self.ones((n,), ONE).cells[0][0]
        own: Polynomial = {((), word): Fraction(1)}
        if op == "diag":
            atom = Atom((op, word), n, n, "diagonal", ring.evident(own))
            return {UNIT: Fraction(1)} if own == ones else ring.letter(atom)
        if all(map(ring.is_diagonal, word)):
            column = ring.times(own, ones)
            return column if op == "diagonal" else ring.times(ring.transposed(ones), column)
        words = (word, ring.reversed(word))
        if op == "diagonal":
            return ring.letter(Atom((op, min(words)), n, 1, "full", ring.evident(own)))
        ring.spend(len(word) ** 2)
        turns = [w[i:] + w[:i] for w in words for i in range(len(w))]
        for turn in turns:
            if ring.ends(turn[0])[0] == 1:
                return {ring.monomial((), turn): Fraction(1)}
        return ring.letter(Atom((op, min(turns)), 1, 1, "symmetric", ring.evident(own)))

    def ones(self, rows: Parts, cols: Parts) -> PolyMatrix:
        def column(parts: Parts) -> PolyMatrix:
            keyed = ((n, ("ones", n, 1)) for n in parts)
            return self.ring.join(
                [[number(1) if n == 1 else self._opaque(key, key, ((n,), ONE))] for n, key in keyed]
            )

        return self.ring.multiply(column(rows), self.ring.transpose(column(cols)))

    def _count(self, part: Any) -> Polynomial:
        """A size n is the product of a row and a column of n ones, and so is positive."""
        if part == 1 or part[0] == "cols" or self.scope.sorts.get(part[1]) == DIM:
            return self.ring.multiply(self.ones(ONE, (part,)), self.ones((part,), ONE)).cells[0][0]
        return self._opaque(("count", part), ("count", part)).cells[0][0]

    def _opaque(
        self, key: Any, origin: Any, shape: Shape = (ONE, ONE), structure: str = "full"
    ) -> PolyMatrix:
        """A matrix of which nothing is known but its structure: one letter for each cell."""

        def cell(i: int, j: int) -> Polynomial:
            rows, cols = shape[0][i], shape[1][j]
            if i != j and structure == "diagonal":
                return {}
            if i > j and structure == "symmetric":
                return self.ring.transposed(cell(j, i))
            own = "symmetric" if rows == cols == 1 else structure if i == j else "full"
            sign = key[0] in _NONNEGATIVE
            return self.ring.letter(Atom((key, shape, i, j), rows, cols, own, sign, origin))

        columns, cells = range(len(shape[1])), len(shape[0]) * len(shape[1])
        visit(cells * (len(shape[0]) + len(shape[1]) if key[0] == "var" else cells))  # the keys
        return PolyMatrix(*shape, [[cell(i, j) for j in columns] for i in range(len(shape[0]))])
