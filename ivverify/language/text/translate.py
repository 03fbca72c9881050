"""From a syntax tree to terms and formulas. Worksheets and paper files both read through this."""

import re
from fractions import Fraction

from lark import Token

from ivverify.checker.errors import Rejected, ShapeError
from ivverify.checker.scope import same_size, shape_text
from ivverify.checker.terms import ZERO, FormulaNode
from ivverify.formats import InputError
from ivverify.formats.numerals import parse_number
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.expressions import Formula, Term, apply, as_term
from ivverify.language.symmetry import is_symmetric
from ivverify.language.text import (
    accumulations,
    arithmetic,
    blocks,
    calls,
    limits,
    quantifiers,
    references,
    relations,
    two_readings,
)
from ivverify.language.text.reader import Reader
from ivverify.language.text.syntax import Syntax, plain_name, reference, typed
from ivverify.language.text.values import Complex, Elastic, Series, Set, Value
from ivverify.language.vocabulary import WordError, entries

_PROVISO = "An infinite sum has a value only with the conditions that stand before it."
_FACTS = 12  # the innermost are kept


class Translator(Reader):
    """Each method that starts with _ and takes a node reads the grammar's rule of that name."""

    def value(self, node: Syntax) -> Value:
        try:
            with self.meter.nested():
                return self.meter.measured(getattr(self, f"_{node.data}")(node))
        except ShapeError as error:
            self.note_misfit(node, self.names.readable(str(error)))
            raise
        except (ClaimError, Rejected, WordError) as error:
            raise self.error(node, self.names.readable(str(error))) from None

    def _as_typed(self, error: ShapeError, *parts: tuple[Syntax, Value], whole: Syntax) -> None:
        """Say a misfit of two operands in the symbols that they were typed in."""
        need = re.search(r", but they must [^,]*$", error.reason)
        if need and all(isinstance(value, Term) for _, value in parts):
            source = self.context.source
            sizes = (f"{typed(node, source)} is {shape_text(value.parts)}" for node, value in parts)
            error.reason = f"in {typed(whole, source)}: {' and '.join(sizes)}{need[0]}"

    def _number(self, node: Syntax) -> Term:
        try:
            return as_term(parse_number(str(node.children[0])).value)
        except InputError as error:
            raise self.error(node, str(error)) from None

    def _imaginary(self, node: Syntax) -> Complex:
        return Complex(ZERO, self._number(node).node)

    def _group(self, node: Syntax) -> Value:
        return self.value(node.children[0])

    def _reference(self, node: Syntax) -> Value:
        use = reference(node)
        if calls.is_call(self, use):
            value, brackets = calls.call(self, use), use.brackets[1:]
        else:
            value, brackets = references.named(self, use)
        for bracket in brackets:
            value = references.entries(self, use.name, value, bracket)
        return value

    def _picked(self, node: Syntax) -> Value:
        inner, *bracket = node.children
        return references.entries(self, "this", self.value(inner), bracket)

    def _quantified(self, node: Syntax) -> Formula:
        return Formula(quantifiers.quantified(self, node))

    def _ranging(self, node: Syntax) -> Value:
        return accumulations.ranging(self, node)

    def _connective(self, node: Syntax) -> Formula:
        left, sign, right = node.children
        a = self.formula(left)
        if sign.type == "AND":
            return Formula(relations.both(a, self._given(a, right)))
        b = self.formula(right)
        return Formula(("or", *(a[1:] if left.data == "connective" and a[0] == "or" else [a]), b))

    def _implication(self, node: Syntax) -> Formula:
        left, sign, right, *more = node.children
        if more:
            chain = f"a {sign} b {more[0]} c"
            readings = f"(a {sign} b) {more[0]} c, or a {sign} (b {more[0]} c)"
            raise self.error(more[0], f"{chain} needs brackets: {readings}")
        premise = self.formula(left)
        if sign in ("implies", "⇒"):
            return Formula(("implies", premise, self._given(premise, right)))
        return Formula(("iff", premise, self.formula(right)))

    def _given(self, premise: FormulaNode, node: Syntax) -> FormulaNode:
        """A condition that matters only where the premise holds, so k >= 1 allows x(k-1)."""
        facts = (*relations.facts_in(premise), *self.context.facts)[:_FACTS]
        with self.within(facts=facts, premises=(premise, *self.context.premises)):
            return self.formula(node)

    def _comparison(self, node: Syntax) -> Formula:
        """`a <= b <= c` says both, as in a paper."""
        sides = [(side, self.operand(side)) for side in node.children[::2]]
        formulas = []
        for a, sign, b in zip(sides, node.children[1::2], sides[1:], strict=False):
            op = relations.OPERATORS[sign]
            two_readings.check_sides(self, op, a[1], b[1])
            try:
                formulas.append(relations.compare(op, a[1], b[1], self.names))
            except ShapeError as error:
                self._as_typed(error, a, b, whole=node)
                raise
            if any(isinstance(side, Series) and side.provisos for side in (a[1], b[1])):
                self.readings.append(_PROVISO)
            if op in relations.ORDERS and not self.context.entrywise:
                self._check_order(formulas[-1], a[0], sign, b[0])
        return Formula(relations.both(*formulas))

    def _check_order(self, formula: FormulaNode, left: Syntax, sign: Token, right: Syntax) -> None:
        if formula[0] not in relations.ORDERS:
            return
        shapes = [scope().shape(side) for side in formula[1:]]
        if not all(same_size(*shape) for shape in shapes) or all(r == (1,) for r, _ in shapes):
            return
        a, b = (typed(side, self.context.source) for side in (left, right))
        if all(is_symmetric(side, scope(), self.symmetric) for side in formula[1:]):
            self.two_orders(sign, a, b)
        elif all(is_symmetric(s, scope(), self.symmetric | self.mirrored) for s in formula[1:]):
            self.note_entrywise(sign, a, b)
        elif names := two_readings.meant_symmetric(self, formula[1:]):
            self.undeclared_symmetry(sign, a, b, names)
        else:
            for side, other in (formula[1:], formula[:0:-1]):
                if side[0] == "var" and is_symmetric(other, scope(), self.symmetric):
                    self.bounded_entries.setdefault(side[1], (self.context.source, sign, a, b))

    def _unary(self, node: Syntax) -> Value:
        sign, operand = node.children
        if sign == "~":
            return Formula(("not", self.formula(operand)))
        value = self.operand(operand)
        return value if sign == "+" else arithmetic.negate(value)

    def _binary(self, node: Syntax) -> Value:
        left, sign, right = node.children
        a, b = self.operand(left), self.operand(right)
        for side, number, other in ((left, a, b), (right, b, a)) if sign in ("+", "-") else ():
            is_matrix = isinstance(other, Term) and not other.is_scalar
            if side.data == "number" and not arithmetic.is_zero(number) and is_matrix:
                self.number_plus_matrix(typed(side, self.context.source), other)
        try:
            value = arithmetic.BINARY[sign](a, b)
            if isinstance(value, Set):
                scope().set_size(value.node)
            return value
        except ShapeError as error:
            if sign in ("+", "-", "*", ".*"):
                self._as_typed(error, (left, a), (right, b), whole=node)
            raise

    def _transpose(self, node: Syntax) -> Value:
        operand, sign = node.children
        return arithmetic.transpose(self.operand(operand), conjugate=sign == "'")

    def _power(self, node: Syntax) -> Value:
        left, sign, right = node.children
        if left.data == "power" and left.children[2].data == "unary":
            raise ClaimError("a^-b^c is read in two ways; add brackets")
        base, exponent = self.operand(left), self.term(right)
        if isinstance(base, Elastic):
            return Elastic(lambda n: self._raised(node, base.sized(n), exponent))
        base = arithmetic.matrix(base)
        if sign == ".^" and not (base.is_scalar and exponent.is_scalar):
            return Term(entries.power(scope(), base.node, exponent.node))
        return self._raised(node, base, exponent)

    def _raised(self, node: Syntax, base: Term, exponent: Term) -> Term:
        left, _, right = node.children
        if not exponent.is_scalar:
            raise self.error(right, "an exponent is a scalar; write X' for a transpose")
        form = counts.linear(exponent.node)
        is_open = "T" not in self.context.bound and counts.constant(form) is None
        if plain_name(right) == "T" and is_open and not base.is_scalar:
            a = typed(left, self.context.source)
            raise self.error(right, f"write {a}' for the transpose, or {a}^(T) for the power")
        if (times := counts.whole_number(form)) is not None:
            if abs(times) > limits.EXPONENT:
                bounds = f"{-limits.EXPONENT:,} to {limits.EXPONENT:,}"
                raise self.error(right, f"a whole exponent must be from {bounds}")
            if left.children == ["10"]:
                return as_term(Fraction(10) ** times)
            if times == -1:
                return apply("inv", base)
        if not counts.is_whole(form):
            return calls.real_power(self, node, base, exponent)
        if not self.shows(form):
            form = counts.combined({}, form, -1)
            if not self.shows(form):
                raise self.error(right, self.may_be_negative(right, "an exponent"))
            base = apply("inv", base)
        return self.repeated(node, base, self.count(exponent, form))

    def _matrix(self, node: Syntax) -> Value:
        cells = [row.children for row in node.children[1:]]
        stars = [cell for row in cells for cell in row if cell.data == "star"]
        if stars and any(len(row) != len(cells) for row in cells):
            raise self.error(stars[0], "a * needs as many blocks in each row as there are rows")
        self.check_nested_lists(cells)
        grid = [
            [blocks.STAR if c.data == "star" else self.operand(c) for c in row] for row in cells
        ]
        value, guesses = blocks.block(grid)
        for row, column, is_scalar in guesses:
            self.guessed_size(f"the 0 in row {row}, column {column}", node, is_scalar)
        return value

    def _span(self, node: Syntax) -> Term:
        raise ClaimError("a range picks rows or columns of a named matrix, as in A(:, 1:2)")

    def _option(self, node: Syntax) -> Term:
        raise ClaimError(f"{node.children[0]} is an option of a function such as norm")
