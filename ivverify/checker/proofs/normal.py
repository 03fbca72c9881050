"""The normal form of a term: equal normal forms have equal values, at every size.

Here every term has a value: the inverse of a singular matrix, and `sqrt` or `log` outside
its domain, is 0 in that entry. `definedness` puts the real conditions into the goal.
"""

from collections.abc import Hashable
from fractions import Fraction

from ivverify.checker.errors import Rejected, require, visit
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
from ivverify.checker.terms import DIM, ENTRYWISE, Node, plus, substitute

_KEEP_ZERO = ("abs", "sign", "sqrt", "sin", "inv")
_NONNEGATIVE = ("abs", "sqrt", "count", "differs", "rank", "jsr", "ones")


def scalar(p: Polynomial) -> PolyMatrix:
    return PolyMatrix(ONE, ONE, [[p]])


def number(value: Fraction | int) -> PolyMatrix:
    return scalar(collect([(UNIT, Fraction(value))]))


class Normaliser:
    """Normal forms in one scope. `depth` counts the binders of a term that were entered."""

    def __init__(self, ring: Ring, scope: Scope, states: dict[str, State], depth: int = 0) -> None:
        self.ring, self.scope, self.states, self.depth = ring, scope, states, depth
        self.seen: dict[Node, PolyMatrix] = {}

    def declare(self, declarations: Node) -> "Normaliser":
        inner = type(self)(self.ring, self.scope.declare(declarations), self.states)
        visit(len(self.seen))
        inner.seen.update(self.seen)
        return inner

    def enter(self, declaration: Node, body: Node) -> tuple["Normaliser", Hashable, Node]:
        """Go under a binder. Its variable is named by its depth, as no declared name can be."""
        (name, sort), level = declaration, f"#{self.depth}"
        visit(len(self.scope.sorts))
        scope = Scope({**self.scope.sorts, level: sort}, self.scope.growing)
        inner = Normaliser(self.ring, scope, self.states, self.depth + 1)
        return inner, (level, self._sort(sort)), substitute(body, {name: ("var", level)})

    def _sort(self, sort: Node) -> Hashable:
        if sort[0] == "family":
            return tuple(map(self._sort, sort[1:]))
        return tuple(part if isinstance(part, str) else self.scope.size(part) for part in sort)

    def mode(self, node: Node) -> Hashable:
        if isinstance(node, int):
            return node
        return 1 if self.scope.modes(node) == ONE else self._reference(node)

    def _reference(self, node: Node) -> Hashable:
        indexed = zip(node[2:], self.scope.sorts[node[1]][2:], strict=False)
        keys = (self.mode(i) if sort[0] == "mode" else self.scope.split(i) for i, sort in indexed)
        return "var", node[1], *keys

    def matrix(self, node: Node) -> PolyMatrix:
        if node not in self.seen:
            self.ring.spend(1)
            self.seen[node] = self._matrix(node)
        block = self.seen[node]
        if visit():  # whoever asked is about to pass over it
            visit(4 * block.size)
        return block

    def _matrix(self, node: Node) -> PolyMatrix:
        ring, size = self.ring, self.scope.size
        match node:
            case ("var", *_):
                return self._variable(node)
            case ("named", _, term, *_):
                return self.matrix(term)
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
            case ("rho" | "jsr", *_):
                bound = node[1][0] if node[0] == "jsr" else ("#", ("mode", 1))
                inner, binder, body = self.enter(bound, node[-1])
                return self._opaque(("jsr", binder, inner.matrix(body).key()), node)
            case ("fold", *_):
                return self._fold(node)
        return self._operation(node, *map(self.matrix, node[1:]))

    def _variable(self, node: Node) -> PolyMatrix:
        if state := self.states.get(node[1]):
            base, offset = self.scope.split(node[2])
            if offset:
                return self.matrix(substitute(state.update, {state.step: plus(base, offset - 1)}))
            if not base:
                return self.matrix(state.initial)
        _, rows, cols, structure = self.scope.member_sort(node)
        shape = self.scope.size(rows), self.scope.size(cols)
        return self._opaque(self._reference(node), node, shape, structure)

    def _fold(self, node: Node) -> PolyMatrix:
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

    def _operation(self, node: Node, a: PolyMatrix, *others: PolyMatrix) -> PolyMatrix:
        ring = self.ring
        match node[0], *others:
            case ("add" | "sub" as op, b):
                return ring.add(a, b, 1 if op == "add" else -1)
            case ("mul", b):
                return ring.multiply(a, b)
            case ("scale", b):
                return ring.scale(a, b)
            case ("div", _):
                return ring.scale(self.matrix(("inv", node[2])), a)
            case ("minus",):
                return ring.scale(number(-1), a)
            case ("transpose",):
                return ring.transpose(a)
            case ("inv",) if a.rows == ONE and a.cells[0][0].keys() == {UNIT}:
                return number(1 / a.cells[0][0][UNIT])
            case ("inv",):
                return self.function("inv", a)
            case ("rank",):
                either = frozenset((a.key(), ring.transpose(a).key()))
                return self._opaque(("rank", either), node)
            case ("pos" | "neg" as op,):
                doubled = ring.add(self.matrix(("abs", node[1])), a, 1 if op == "pos" else -1)
                return ring.scale(number(Fraction(1, 2)), doubled)
            case (op,) if op in ENTRYWISE:
                return ring.join(
                    [
                        [
                            self.function(op, PolyMatrix((r,), (c,), [[p]]))
                            for c, p in zip(a.cols, row, strict=True)
                        ]
                        for r, row in zip(a.rows, a.cells, strict=True)
                    ]
                )
            case ("diag",):
                cells = zip(a.rows, a.cells, strict=True)
                return ring.diagonal(a.rows, [self._linear("diag", n, row[0]) for n, row in cells])
            case ("diagonal" | "trace" as op,):
                require(a.rows == a.cols, "the diagonal blocks are not square")
                images = [self._linear(op, n, a.cells[i][i]) for i, n in enumerate(a.rows)]
                if op == "diagonal":
                    return PolyMatrix(a.rows, ONE, [[image] for image in images])
                return scalar(collect(term for image in images for term in image.items()))
        raise Rejected(f"{node[0]} is not an operation")

    def function(self, op: str, a: PolyMatrix) -> PolyMatrix:
        """`inv`, or an entrywise function of one cell. Each commutes with transposition."""
        ring, cell = self.ring, a.cells[0][0]
        forms = [a, ring.transpose(a)]
        weights = [Fraction(1)] * 2
        if op in _KEEP_ZERO and a.is_zero():
            return a
        if op == "abs":
            weights = [form.cells[0][0][min(form.cells[0][0])] for form in forms]
            forms = [ring.scale(number(1 / w), f) for w, f in zip(weights, forms, strict=True)]
            if ring.evident(scaled(weights[0], cell)):
                return ring.scale(number(abs(weights[0])), forms[0])
        flipped = forms[1].key()[0] < forms[0].key()[0]
        form, structure = forms[flipped], ring.structure(a)
        if forms[0] == forms[1] and (structure == "full" or op not in _KEEP_ZERO):
            structure = "symmetric"
        shape = (form.cols, form.rows) if op == "inv" else (form.rows, form.cols)
        value = self._opaque((op, form.key()), form, shape, structure)
        return ring.scale(
            number(abs(weights[flipped])), ring.transpose(value) if flipped else value
        )

    def _linear(self, op: str, n: Node, p: Polynomial) -> Polynomial:
        """`diag`, `diagonal` or `trace` of a cell with n rows, word by word."""
        images = (
            self.ring.times({(scalars, ()): weight}, self._of_word(op, n, word))
            for (scalars, word), weight in p.items()
        )
        return p if n == 1 else collect(term for image in images for term in image.items())

    def _of_word(self, op: str, n: Node, word: Word) -> Polynomial:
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

    def _count(self, part: Node) -> Polynomial:
        """A size n is the product of a row and a column of n ones, and so is positive."""
        if part == 1 or part[0] == "cols" or self.scope.sorts[part[1]] == DIM:
            return self.ring.multiply(self.ones(ONE, (part,)), self.ones((part,), ONE)).cells[0][0]
        return self._opaque(("count", part), ("count", part)).cells[0][0]

    def _opaque(
        self, key: Node, origin: Node, shape: Shape = (ONE, ONE), structure: str = "full"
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
