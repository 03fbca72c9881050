"""Matching a pattern against a normal form, so that it does not matter how a term was written.

A sum is matched with parts of a polynomial, a product by division, and anything else with a letter
or with a term of the same normal form that was met earlier. A match only proposes values: what is
concluded from them is an instance, which the checker works out for itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, cast, get_args

from ivverify.checker.errors import Rejected
from ivverify.checker.proofs.logic import SIGNS, core
from ivverify.checker.proofs.normal import number
from ivverify.checker.proofs.polynomials import UNIT, PolyMatrix, Polynomial
from ivverify.checker.terms import (
    BINDERS,
    COMPARISONS,
    STRUCTURES,
    Declarations,
    FormulaNode,
    FormulaTag,
    Natural,
    Sort,
    TermNode,
    free_names,
    fresh_name,
    operands,
    parts,
    plus,
    substitute,
    unfold,
    unfolded,
)
from ivverify.language.rewriting import unshadow
from ivverify.search.prover.algebra import Reader, cells, divide, is_cell, is_scalar, single
from ivverify.search.prover.spelling import spell, spell_letter

Values = dict[str, Any]  # for each variable a term, a natural, a mode or a lambda
Summands = list[tuple[Fraction, TermNode]]

_LINEAR = ("add", "sub", "minus", "pos", "neg")
_LETTERS = {"rho": "jsr", "pos": "abs", "neg": "abs", "div": "inv"}
_OPAQUE = {
    "inv",
    "diag",
    "rank",
    "rho",
    "jsr",
    "fold",
    "largest",
    "sqrt",
    "log",
    "exp",
    "sign",
    "abs",
    "pos",
    "neg",
}
_WEAKER = {"positive": "nonnegative", "definite": "semidefinite"}
_OF_SCALARS = {"definite": "positive", "semidefinite": "nonnegative"}


@dataclass(frozen=True)
class Matcher:
    """Each method yields the ways to extend `values` so that the pattern becomes the target."""

    reader: Reader
    sorts: dict[str, Sort]  # of the pattern's variables
    local: frozenset[str] = frozenset()  # bound by the binders that were entered
    loose: bool = False  # a product may match only some terms of the target
    eager: bool = False  # a variable may take up a difference, as in solving an equation

    def unknowns(self, pattern: Any, values: Values) -> set[str]:
        return (free_names(pattern) & self.sorts.keys()) - values.keys()

    # Formulas

    def formula(
        self, pattern: FormulaNode, target: FormulaNode, values: Values, known: bool = False
    ) -> Iterator[Values]:
        """The pattern may be stricter than the target; or if the target is `known`, weaker."""
        if pattern[0] == target[0] == "holds" and pattern[1] == target[1]:
            yield from self._operands(pattern[2:], target[2:], values)
            return
        if pattern[0] == target[0] == "in" and (
            found := list(self.written(pattern, target, values))
        ):
            yield from found
            return
        pattern, target = core(pattern), core(target)
        if pattern[0] in SIGNS and target[0] in SIGNS:
            yield from self._atom(pattern, target, values, known)
        elif pattern[0] == target[0] and len(pattern) == len(target):
            yield from self.written(pattern, target, values)

    def solving(self, pattern: FormulaNode, values: Values) -> Iterator[Values]:
        """Values that make an equation an identity, perhaps one for all steps or modes."""
        if pattern[0] == "forall" and not self.unknowns(("forall", pattern[1], ("and",)), values):
            inner, body = self, pattern[2]
            for name, sort in pattern[1]:
                fresh = fresh_name(name, inner._taken())
                inner = inner._enter(fresh, substitute(sort, values))
                body = substitute(body, {name: ("var", fresh)})
            yield from inner.solving(body, values)
        elif pattern[0] == "eq":
            for known, other in (pattern[1:], reversed(pattern[1:])):
                if not self.unknowns(known, values) and (target := self._value(known, values)):
                    yield from replace(self, eager=True).term(other, target, values)

    def _atom(
        self, pattern: FormulaNode, target: FormulaNode, values: Values, known: bool
    ) -> Iterator[Values]:
        matrix = self.reader.subject(target)
        self.reader.ring.tick(20)
        signs = [SIGNS[pattern[0]], SIGNS[target[0]]][:: -1 if known else 1]
        strong, weak = (_OF_SCALARS.get(s, s) for s in signs) if is_scalar(matrix) else signs
        if weak not in (strong, _WEAKER.get(strong)):
            return
        ring = self.reader.ring
        if not operators(pattern) <= set(map(ring.operator, ring.letters(cells(matrix)))):
            return
        if pattern[0] in COMPARISONS and target[0] in COMPARISONS:
            own, other = sides(pattern), sides(target)
            bound = is_scalar(matrix) and own[1][0] == "var" and other[1] == ("number", 0)
            if bound or not any(side[0] == "number" for side in (*own, *other)):
                yield from self._operands(own, other, values)
        terms = summands(pattern)
        if pattern[0] in COMPARISONS and not is_scalar(matrix):
            ones = ("ones", plus(*matrix.rows), plus(*matrix.cols))
            terms = [(w, ("scale", t, ones) if t[0] == "number" else t) for w, t in terms]
        # A comparison is the same at any positive scale, so each weight in turn is made 1.
        weights = [abs(w) for w in matrix.cells[0][0].values()] if len(terms) > 1 else []
        for weight in list(dict.fromkeys([Fraction(1), *weights]))[:3]:
            for sign in (1, -1) if pattern[0] == "eq" else (1,):
                yield from self._sum(terms, self._scaled(sign / weight, matrix), values)

    # Terms

    def term(self, pattern: TermNode, target: PolyMatrix, values: Values) -> Iterator[Values]:
        self.reader.ring.tick(25)
        if not self.unknowns(pattern, values):
            yield from [values] if self._value(pattern, values) == target else []
        elif pattern[0] == "var" and pattern[1] in self.sorts and self._is_free(pattern, values):
            yield from self._bind(pattern, target, values)
        elif pattern[0] == "named":
            yield from self.term(pattern[2], target, values)
        elif pattern[0] == "transpose":
            yield from self.term(pattern[1], self.reader.ring.transpose(target), values)
        elif pattern[0] in ("eye", "zeros", "ones"):
            sizes = (plus(*target.rows), plus(*target.cols))
            for found in self._operands(pattern[1:], sizes[: len(pattern) - 1], values):
                yield from self.term(pattern, target, found)
        else:
            yield from _distinct(self._compound(pattern, target, values))

    def _compound(self, pattern: TermNode, target: PolyMatrix, values: Values) -> Iterator[Values]:
        if pattern[0] in ("mul", "scale") and is_cell(target) and not target.is_zero():
            yield from self._quotient(pattern, target, values)
        seen = self.reader.seen
        for term in [t for t in seen if t[0] == pattern[0] and seen[t] == target][:3]:
            yield from self.written(pattern, term, values)
        if pattern[0] in _LINEAR or (len(terms := summands(pattern)) == 1 and terms[0][0] != 1):
            yield from self._sum(summands(pattern), target, values)
        elif pattern[0] == "call":
            yield from self.term(unfold(pattern, self._taken()), target, values)
        elif pattern[0] == "trace" and pattern[1][0] == "mul" and pattern[1][1][0] == "transpose":
            yield from self.term(pattern[1], target, values)  # x' x is its own trace
            yield from self._as_letter(pattern, target, values)
        elif pattern[0] == "div":
            yield from self.term(("scale", ("inv", pattern[2]), pattern[1]), target, values)
        elif pattern[0] == "block":
            yield from self._blocks(pattern, target, values)
        elif is_cell(target) and pattern[0] in ("mul", "scale"):
            for pair in self._factorings(pattern, target, values):
                yield from self._each(pattern[1:], pair, values)
        else:
            yield from self._as_letter(pattern, target, values)

    def _as_letter(self, pattern: TermNode, target: PolyMatrix, values: Values) -> Iterator[Values]:
        if is_cell(target) and list(target.cells[0][0].values()) == [1]:
            ((scalars, word),) = target.cells[0][0]
            if len(letters := sum(scalars, word)) == 1 and (word or is_scalar(target)):
                yield from self.letter(pattern, letters[0], values)

    def letter(self, pattern: TermNode, letter: int, values: Values) -> Iterator[Values]:
        """Against the `abs`, `inv`, fold or other term that a letter stands for."""
        term = spell_letter(self.reader, letter)
        if term[0] == "transpose" and self.reader.ring.operand(letter) and term[1][0] != "diag":
            term = (term[1][0], ("transpose", term[1][1]))
        if not self.unknowns(pattern, values):
            value, own = self._value(pattern, values), self.reader.ring.of_word((letter,))
            yield from [values] if value and is_cell(value) and value.cells[0][0] == own else []
            return
        readings = [term]
        if term[0] == "abs":
            readings.append(("abs", ("minus", term[1])))
        elif term[0] == "rank":
            readings.append(("rank", ("transpose", term[1])))
        elif term[0] == "trace":
            word = self.reader.ring.key(letter)[1]
            turns = [word[n:] + word[:n] for n in range(len(word))]
            found = ((self.reader.ring.of_word(t), self.reader.ring.ends(t[0])[0]) for t in turns)
            readings = [("trace", spell(self.reader, single(p, n, n))) for p, n in found]
        elif (term[0], pattern[0]) == ("rho", "jsr"):
            readings = [("jsr", ((fresh_name("i", self._taken()), ("mode", 1)),), term[1])]
        elif (term[0], pattern[0]) == ("jsr", "rho") and term[1][0][1] == ("mode", 1):
            readings = [("rho", substitute(term[2], {term[1][0][0]: 1}))]
        for reading in readings:
            yield from self.written(pattern, reading, values)

    def written(self, pattern: Any, target: Any, values: Values) -> Iterator[Values]:
        """Operand by operand, against a term or formula with the same head."""
        if pattern[0] != target[0] or len(pattern) != len(target):
            return
        if pattern[0] in BINDERS:
            yield from self._under_binder(pattern, target, values)
        elif pattern[0] == "var" and pattern[1] in self.sorts:
            yield from self._member(pattern, target, values)
        elif pattern[0] in ("var", "call"):
            if pattern[1] == target[1]:
                yield from self._operands(pattern[2:], target[2:], values)
        else:
            yield from self._operands(pattern[1:], target[1:], values)

    def _operands(
        self, patterns: Sequence[Any], targets: Sequence[Any], values: Values
    ) -> Iterator[Values]:
        if len(patterns) != len(targets) or not patterns:
            yield from [] if patterns or targets else [values]
            return
        for found in self._operand(patterns[0], targets[0], values):
            yield from self._operands(patterns[1:], targets[1:], found)

    def _operand(self, pattern: Any, target: Any, values: Values) -> Iterator[Values]:
        kind = kind_of(self.reader, target)
        if isinstance(pattern, int) and kind != "index":
            return
        if kind == "term":
            yield from self.term(pattern, self.reader.matrix(target), values)
        elif kind == "formula":
            yield from self.formula(pattern, target, values)
        elif kind == "index":
            yield from self._index(pattern, target, values)
        elif pattern[0] == "var" and self._is_free(pattern, values):
            yield from self._assign(pattern, target, values)
        elif self.unknowns(pattern, values) or pattern[0] == "lambda":
            yield from self.written(pattern, target, values)
        elif self._same(substitute(pattern, values), target):
            yield values

    def _same(self, a: Any, b: Any) -> bool:
        """Of two sets or two families."""
        if a[0] == b[0] == "var" and a[1] == b[1]:
            return self.reader.reference(a) == self.reader.reference(b)
        return bool(a == b)

    def _each(
        self, patterns: Sequence[TermNode], targets: Sequence[PolyMatrix], values: Values
    ) -> Iterator[Values]:
        if not patterns:
            yield values
            return
        for found in self.term(patterns[0], targets[0], values):
            yield from self._each(patterns[1:], targets[1:], found)

    def _blocks(self, pattern: TermNode, target: PolyMatrix, values: Values) -> Iterator[Values]:
        rows = [row[1:] for row in pattern[1:]]
        for cut in range(1, len(target.rows)) if list(map(len, rows)) == [1, 1] else ():
            halves = [
                PolyMatrix(target.rows[s], target.cols, target.cells[s])
                for s in (slice(cut), slice(cut, None))
            ]
            yield from self._each([term for (term,) in rows], halves, values)
        if len(rows) == len(target.rows) and {len(row) for row in rows} == {len(target.cols)}:
            lines = zip(target.rows, target.cells, strict=True)
            found = [
                single(p, r, c) for r, ps in lines for c, p in zip(target.cols, ps, strict=True)
            ]
            yield from self._each([term for row in rows for term in row], found, values)

    # Sums

    def _sum(self, terms: Summands, target: PolyMatrix, values: Values) -> Iterator[Values]:
        ring, waiting = self.reader.ring, []
        # A bare variable would make up for any other summand, so each of those has to be there.
        absorbs = not self.eager and any(
            t[0] == "var" and self.unknowns(t, values) for _, t in terms
        )
        for weight, term in terms:
            if self.unknowns(term, values):
                waiting.append((weight, term))
                continue
            value = self._value(term, values)
            if value is None or not _alike(value := self._scaled(weight, value), target):
                return
            if absorbs and not _occurs(value, target):
                return
            target = ring.add(target, value, -1)
        if not waiting:
            yield from [values] if target.is_zero() or self.loose else []
            return
        waiting.sort(
            key=lambda summand: (summand[1][0] == "var", summand[1][0] in ("mul", "scale"))
        )
        (weight, term), *others = waiting
        if len(terms) > 1 and target.is_zero() and not self.eager:
            return
        for part in self._parts(weight, term, target, values) if others else [target]:
            for found in self.term(term, self._scaled(1 / weight, part), values):
                yield from self._sum(others, ring.add(target, part, -1), found)

    def _parts(
        self, weight: Fraction, term: TermNode, target: PolyMatrix, values: Values
    ) -> Iterator[PolyMatrix]:
        """The parts of the target that one of several summands may be."""
        if term[0] in ("eye", "ones"):  # its sizes are those of the target
            shape = (plus(*target.rows), plus(*target.cols))
            with suppress(Rejected):
                value = self._scaled(weight, self.reader.matrix((term[0], *shape[: len(term) - 1])))
                yield from [value] if _alike(value, target) and _occurs(value, target) else []
        if not is_cell(target) or term[0] in ("eye", "ones"):
            return
        p = target.cells[0][0]
        found: list[Polynomial] = [{m: w for m, w in p.items() if w * weight > 0}]
        if term[0] != "var":
            found += [{m: w} for m, w in p.items()]
        if term[0] in ("mul", "scale"):
            for factor in (0, 1):
                if quotient := self._divided(term, factor, target, values):
                    found.insert(0, {m: w for m, w in p.items() if m not in quotient[1]})
            written = (m for t, m in list(self.reader.seen.items()) if t[0] == term[0])
            for q in (m.cells[0][0] for m in written if _alike(m, target)):
                if len(q) > 1 and q.keys() <= p.keys():
                    found.append({m: weight * w for m, w in q.items()})
        for n, q in enumerate(found):
            if q and len(q) < len(p) and q not in found[:n]:
                yield single(q, *target.rows, *target.cols)

    # Products

    def _quotient(self, pattern: TermNode, target: PolyMatrix, values: Values) -> Iterator[Values]:
        for factor in (0, 1):
            if found := self._divided(pattern, factor, target, values):
                quotient, rest = found
                if self.loose or not rest:
                    yield from self.term(pattern[1] if factor else pattern[2], quotient, values)

    def _divided(
        self, pattern: TermNode, factor: int, target: PolyMatrix, values: Values
    ) -> tuple[PolyMatrix, Polynomial] | None:
        """The other factor and the remainder, if factor 0 or 1 of the product is known."""
        ring, known = self.reader.ring, pattern[2] if factor else pattern[1]
        divisor = None if self.unknowns(known, values) else self._value(known, values)
        if divisor is None or not is_cell(divisor) or divisor.is_zero():
            return None
        turned = factor == 0 and pattern[0] == "mul"
        if turned:
            target, divisor = ring.transpose(target), ring.transpose(divisor)
        scaling = pattern[0] == "scale"
        if divisor.cols != target.cols and not (scaling and factor == 0):
            return None
        left, rest = divide(ring, target, divisor)
        if not left or (scaling and factor and any(word for _, word in left)):
            return None
        shape = (*target.rows, *divisor.rows)
        if scaling:
            shape = (1, 1) if factor else (*target.rows, *target.cols)
        quotient = single(left, *shape)
        return (ring.transpose(quotient), ring.transposed(rest)) if turned else (quotient, rest)

    def _factorings(
        self, pattern: TermNode, target: PolyMatrix, values: Values
    ) -> Iterator[tuple[PolyMatrix, PolyMatrix]]:
        """Where neither factor is known: a start or an end of the first monomial is one of them."""
        ring, p = self.reader.ring, target.cells[0][0]
        if not p or not all(self.unknowns(factor, values) for factor in pattern[1:]):
            return
        if pattern[0] == "scale":
            factors = [ring.of_word(stretch) for stretch in dict.fromkeys(min(p)[0])]
            factors += [{UNIT: abs(p[min(p)])}] if abs(p[min(p)]) != 1 else []
            for factor in (single(q, 1, 1) for q in factors):
                left, rest = divide(ring, target, factor)
                yield from [] if rest else [(factor, single(left, *target.rows, *target.cols))]
            return
        for turned in (False, True) if len(p) > 1 else (False,):
            way = ring.transpose(target) if turned else target
            scalars, word = min(way.cells[0][0])
            words = (
                [w for s in scalars for w in (s, ring.reversed(s))] if is_scalar(way) else [word]
            )
            for end in dict.fromkeys(w[n:] for w in words for n in range(len(w) - 1, -1, -1)):
                right = single(ring.of_word(end), ring.ends(end[0])[0], *way.cols)
                left, rest = divide(ring, way, right)
                if not rest and left.keys() != {UNIT}:
                    pair = single(left, *way.rows, *right.rows), right
                    yield (ring.transpose(right), ring.transpose(pair[0])) if turned else pair

    # Variables

    def _is_free(self, pattern: Any, values: Values) -> bool:
        """An unbound variable, or an unbound family at distinct bound names: it can be anything."""
        indices = pattern[2:]
        local = {i[1] for i in indices if isinstance(i, tuple) and i[0] == "var" and not i[2:]}
        unbound = pattern[1] in self.sorts and pattern[1] not in values
        return unbound and len(local & self.local) == len(indices)

    def _bind(self, pattern: TermNode, target: PolyMatrix, values: Values) -> Iterator[Values]:
        sort = self.sorts[pattern[1]]
        sort = sort[1] if sort[0] == "family" else sort
        if sort[0] != "matrix":
            return
        allowed = STRUCTURES[STRUCTURES.index(sort[3]) :]
        if sort[3] != "full" and self.reader.ring.structure(target) not in allowed:
            return
        for found in self._operands(sort[1:3], (plus(*target.rows), plus(*target.cols)), values):
            yield from self._assign(pattern, spell(self.reader, target), found)

    def _assign(self, pattern: Any, value: Any, values: Values) -> Iterator[Values]:
        bound = tuple((index[1], self.reader.scope.sorts[index[1]]) for index in pattern[2:])
        value = ("lambda", bound, value) if bound else value
        sort, scope = self.sorts[pattern[1]], self.reader.scope
        if free_names(value) & self.local:
            return
        if sort[0] == "set":
            sized = self._index(sort[1], plus(*scope.set_size(value)), values)
            yield from ({**found, pattern[1]: value} for found in sized)
        else:
            yield {**values, pattern[1]: value}

    def _member(self, pattern: TermNode, target: TermNode, values: Values) -> Iterator[Values]:
        """A family of the pattern at some indices, against a member of a family in scope."""
        family = as_value(self.reader, target[1])
        if values.get(pattern[1], family) == family:
            sorts = self.sorts[pattern[1]], self.reader.scope.sorts[target[1]]
            for found in self.sort(*sorts, {**values, pattern[1]: family}):
                yield from self._operands(pattern[2:], target[2:], found)

    def _index(self, pattern: Any, target: Natural, values: Values) -> Iterator[Values]:
        """A size, a step or a mode."""
        scope = self.reader.scope
        with suppress(Rejected):
            if not self.unknowns(pattern, values):
                own = substitute(pattern, values)
                same = own == target or scope.split(own) == scope.split(target)
                yield from [values] if same else []
            elif pattern[0] == "var" and self._is_free(pattern, values):
                yield from self._assign(pattern, target, values)
            elif pattern[0] == "var":
                yield from (
                    self.written(pattern, target, values) if isinstance(target, tuple) else ()
                )
            elif pattern[0] == "plus":
                left, own = list(scope.parts(target)), []
                for summand in pattern[1:]:
                    known = not self.unknowns(summand, values)
                    own += [] if known else [summand]
                    for part in scope.parts(substitute(summand, values)) if known else ():
                        if part not in left:
                            return
                        left.remove(part)
                cut = len(own) - 1
                if len(left) > cut or not cut:
                    yield from self._operands(own, [*left[:cut], plus(*left[cut:])], values)

    def sort(self, pattern: Sort, target: Sort, values: Values) -> Iterator[Values]:
        if pattern[0] != target[0] or len(pattern) != len(target):
            return
        if pattern[0] != "family":
            a, b = ([n for n in sort[1:] if not isinstance(n, str)] for sort in (pattern, target))
            yield from self._operands(a, b, values)
            return
        options = [values]
        for own, other in zip(pattern[1:], target[1:], strict=True):
            options = [found for option in options for found in self.sort(own, other, option)]
        yield from options

    def _under_binder(self, pattern: Any, target: Any, values: Values) -> Iterator[Values]:
        if len(pattern[1]) != len(target[1]):
            return
        inner, options, own, other = self, [values], dict[str, Any](), dict[str, Any]()
        for (name, sort), (its_name, its_sort) in zip(pattern[1], target[1], strict=True):
            fresh, its_sort = fresh_name(its_name, inner._taken()), substitute(its_sort, other)
            sort = substitute(sort, own)
            options = [found for option in options for found in inner.sort(sort, its_sort, option)]
            if not options:
                return
            inner = inner._enter(fresh, its_sort)
            own[name] = other[its_name] = ("var", fresh)
        bodies = substitute(pattern[2], own), substitute(target[2], other)
        for option in options:
            for found in self._operands(pattern[3:], target[3:], option):
                yield from inner._operand(*bodies, found)

    def _enter(self, name: str, sort: Sort) -> Matcher:
        reader = cast(Reader, self.reader.declare([(name, sort)]))
        return replace(self, reader=reader, local=self.local | {name})

    def _taken(self) -> set[str]:
        return {*self.reader.scope.sorts, *self.sorts}

    def _value(self, pattern: TermNode, values: Values) -> PolyMatrix | None:
        """The normal form of a pattern with no unknowns, if it is well formed."""
        try:
            term = substitute(pattern, values)
            if term not in self.reader.seen:
                self.reader.scope.shape(unshadow(term, set(self.reader.scope.sorts)))
            return self.reader.matrix(term)
        except Rejected:
            return None

    def _scaled(self, weight: Fraction, matrix: PolyMatrix) -> PolyMatrix:
        return matrix if weight == 1 else self.reader.ring.scale(number(weight), matrix)


def kind_of(reader: Reader, node: Any) -> str:
    """ "term", "formula", "index" for a size, step or mode, or "other"."""
    if isinstance(node, int) or node[0] in ("plus", "cols", "monus", "nth"):
        return "index"
    if node[0] == "var":
        member = reader.scope.member_sort(node)[0]
        return {"matrix": "term", "set": "other", "family": "other"}.get(member, "index")
    if node[0] in ("call", "named") and reader.scope.is_set(node):
        return "other"
    if node[0] in _FORMULAS:
        return "formula"
    return "other" if node[0] in ("lambda", "row", "setof") else "term"


_FORMULAS = frozenset(get_args(FormulaTag))


def operator(term: TermNode) -> str:
    """That of the letters which a term with this head brings into a normal form."""
    return _LETTERS.get(term[0], term[0])


@lru_cache(maxsize=4096)
def operators(formula: FormulaNode) -> frozenset[str]:
    """Those of the letters that every instance of the formula's comparisons is likely to have."""
    atoms = (part for part in parts(unfolded(formula)) if part[0] in SIGNS)
    nodes = (node for atom in atoms for term in atom[1:] for node in _outside_binders(term))
    return frozenset(operator(node) for node in nodes if node[0] in _OPAQUE)


def _outside_binders(node: Any) -> Iterator[TermNode]:
    if isinstance(node, tuple):
        yield node
        for operand in operands(node) if node[0] not in (*BINDERS, *_OPAQUE, "trace") else ():
            yield from _outside_binders(operand)


def sides(comparison: FormulaNode) -> tuple[TermNode, TermNode]:
    """The smaller side and the larger."""
    op, left, right = comparison
    return (right, left) if op in ("gt", "ge") else (left, right)


def summands(node: Any, weight: Fraction = Fraction(1)) -> Summands:
    """A term, or the matrix that an atom speaks of, as a weighted sum of terms."""
    match node:
        case (op, _, _) if op in COMPARISONS:
            smaller, larger = sides(node)
            return summands(("sub", larger, smaller), weight)
        case ("add" | "sub" as op, a, b):
            return summands(a, weight) + summands(b, weight if op == "add" else -weight)
        case ("psd" | "posdef", a) | ("named", _, a, *_):
            return summands(a, weight)
        case ("minus" | "nsd" | "negdef", a):
            return summands(a, -weight)
        case ("pos" | "neg" as op, a):
            return summands(("add" if op == "pos" else "sub", ("abs", a), a), weight / 2)
        case ("scale", ("number", factor), a):
            return summands(a, weight * factor) if factor else []
        case ("div", a, ("number", divisor)) if divisor:
            return summands(a, weight / divisor)
        case ("number", 0) | ("zeros", _, _):
            return []
    return [(weight, node)]


def as_value(reader: Reader, name: str) -> Any:
    """A variable in scope, as the value for another."""
    sorts = reader.scope.sorts
    if sorts[name][0] != "family":
        return ("var", name)
    bound: Declarations = tuple(
        (fresh_name(f"i_{n}", set(sorts)), own) for n, own in enumerate(sorts[name][2:])
    )
    return ("lambda", bound, ("var", name, *(("var", index) for index, _ in bound)))


def _alike(a: PolyMatrix, b: PolyMatrix) -> bool:
    return (a.rows, a.cols) == (b.rows, b.cols)


def _occurs(part: PolyMatrix, whole: PolyMatrix) -> bool:
    pairs = zip(cells(part), cells(whole), strict=True)
    return all(q.get(monomial, 0) * w > 0 for p, q in pairs for monomial, w in p.items())


def _distinct(options: Iterator[Values]) -> Iterator[Values]:
    seen: list[Values] = []
    for option in options:
        if option not in seen:
            seen.append(option)
            yield option
