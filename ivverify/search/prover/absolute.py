"""The facts about absolute values that may matter for a goal."""

from collections.abc import Iterator
from typing import Any

from ivverify.checker.proofs.polynomials import UNIT, PolyMatrix, Polynomial, Word, collect, scaled
from ivverify.checker.terms import TermNode
from ivverify.search.prover.algebra import Algebra, cells, divide, letters_of, monic, single
from ivverify.search.prover.context import Context
from ivverify.search.prover.quick import quick
from ivverify.search.prover.spelling import ZERO, reads_better_turned

MOST_SPLITS = 60


def describe(context: Context, letter: int, operand: PolyMatrix) -> None:
    """Bounds on one absolute value, and the equations that simplify it."""
    operand = _upright(context, operand)
    term = context.spell(operand)
    if ("bounds", letter) not in context.done:
        context.done.add(("bounds", letter))
        count = len(context.pieces)
        context.learn(context.cite("abs-bounds", M=term), news=False)
        for piece in context.pieces[count:]:
            piece.routine = True
    if context.first_try(("simplify", letter)) and (
        _drop(context, operand, term) or _pull_out(context, operand)
    ):
        context.done.add(("simplify", letter))


def _upright(context: Context, operand: PolyMatrix) -> PolyMatrix:
    turned = reads_better_turned(context.reader, operand)
    return context.ring.transpose(operand) if turned else operand


def _drop(context: Context, operand: PolyMatrix, term: TermNode) -> bool:
    """|M| is M, or -M, where the sign of M is known."""
    ring, reduce = context.ring, context.rewriter().reduce
    ways = [operand.cells[0][0], reduce(operand.cells[0][0])]
    nested = any(ring.operator(x) == "abs" for m in ways[0] for x in letters_of(m))
    bounded = [p.polynomial for p in context.pieces if nested or not p.routine]
    signed = {x for p in (*bounded, *map(reduce, bounded)) for m in p for x in letters_of(m)}
    if not any(
        all(x in signed or ring.atom(x).nonnegative for m in p for x in letters_of(m)) for p in ways
    ):
        return False
    for candidate in (term, ("minus", term)):
        if step := quick(context, ("ge", candidate, ZERO), routine=nested):
            context.learn(context.cite("abs-nonnegative", step, M=candidate), news=False)
            return True
    return False


def _pull_out(context: Context, operand: PolyMatrix) -> bool:
    """A scalar, a diagonal matrix or a unit vector that is a factor of the whole."""
    ring = context.ring
    for factor, rest in _scalar_factors(ring, operand):
        a, M = context.term(factor, 1, 1), context.spell(single(rest, *operand.rows, *operand.cols))
        step = context.cite("abs-scale", a=a, M=M)
        context.learn(step, news=False)
        context.letters |= context.letters_in(step.formula[2])
        return True
    for way in (operand, ring.transpose(operand)):
        lasts = {word[-1] for word in _words(ring, way)}
        factors: list[tuple[Polynomial, Any, Any]] = [
            (ring.of_word((x,)), x, None) for x in sorted(lasts) if ring.is_diagonal(x)
        ]
        for step in context.units:
            unit = context.matrix(step.formula[1])
            factors += [(unit.cells[0][0], None, step)] if len(unit.rows) == 1 else []
        for factor, letter, step in factors:
            inner = (
                ring.ends(letter)[0] if step is None else context.matrix(step.formula[1]).rows[0]
            )
            left, rest = divide(ring, way, single(factor, inner, *way.cols))
            if not left or rest or (step and way.cols != (1,)) or left.keys() == {UNIT}:
                continue
            M = context.term(left, way.rows[0], inner)
            if step:
                found = context.cite("unit-abs", step, M=M, u=step.formula[1])
            else:
                found = context.cite("abs-diagonal", M=M, D=context.term(factor, inner, inner))
            context.learn(found, news=False)
            context.letters |= context.letters_in(found.formula[2])
            return True
    return False


def _scalar_factors(ring: Algebra, whole: PolyMatrix) -> Iterator[tuple[Polynomial, Polynomial]]:
    """A scalar and a cell whose product is the whole, neither of them a plain number."""
    p = whole.cells[0][0]
    first = min(p)
    options = [ring.of_word(stretch) for stretch in first[0]]
    if first[1]:
        options.insert(
            0, dict(monic({(s, ()): x for (s, word), x in p.items() if word == first[1]})[0])
        )
    for factor in (option for option in options if option.keys() != {UNIT}):
        left, rest = divide(ring, whole, single(factor, 1, 1))
        if not rest and (left.keys() != {UNIT} or whole.rows != (1,)):
            yield factor, left


def split(context: Context, goal: PolyMatrix) -> bool:
    """Learn triangle inequalities for the absolute values in play. Says if any is new."""
    ring, count = context.ring, len(context.pieces)
    wanted = ring.letters([*cells(goal), *cells(context.rewriter().reduce_block(goal))])
    known = sorted(wanted) + sorted(context.letters - wanted)
    waiting = [x for x in known if ring.operator(x) == "abs"]
    divisors = [operand for x in waiting if (operand := ring.operand(x))]
    divisors += [ring.transpose(d) for d in divisors if ring.transpose(d) != d]
    for letter in waiting:
        operand = ring.operand(letter)
        if len(context.pieces) > count + MOST_SPLITS or operand is None:
            break
        for name, a, b in _splittings(ring, _upright(context, operand), divisors):
            if (key := (name, a.key(), b.key())) not in context.done:
                context.done.add(key)
                step = context.cite(name, A=context.spell(a), B=context.spell(b))
                context.learn(step, news=False)
                found = context.letters_in(step.formula[2])
                waiting += [
                    x for x in sorted(found) if ring.operator(x) == "abs" and x not in waiting
                ]
    for letter in waiting:
        if operand := ring.operand(letter):
            describe(context, letter, operand)
    return len(context.pieces) > count


def _splittings(
    ring: Algebra, whole: PolyMatrix, divisors: list[PolyMatrix]
) -> Iterator[tuple[str, PolyMatrix, PolyMatrix]]:
    """Ways to write a cell as a product or a sum of two, led by the absolute values known."""
    p, (rows,), (cols,) = whole.cells[0][0], whole.rows, whole.cols
    known = {monic(d.cells[0][0])[0] for d in divisors}
    sums: list[Polynomial] = []
    exact = False
    for flipped, way in enumerate((whole, ring.transpose(whole))):
        ends = sorted({word[-1] for word in _words(ring, way)})
        letters = [
            single(ring.of_word((x,)), *ring.ends(x)) for x in ends if ring.ends(x) != (1, 1)
        ]
        for divisor in (*(d for d in divisors if d.cols == way.cols and d != way), *letters):
            left, rest = divide(ring, way, divisor)
            factor = single(left, *way.rows, *divisor.rows)
            if left and not rest and left.keys() != {UNIT}:
                exact = True
                pair = (
                    (ring.transpose(divisor), ring.transpose(factor))
                    if flipped
                    else (factor, divisor)
                )
                yield "abs-product", *pair
            elif left and rest and (divisor not in letters or not flipped):
                sums.append(ring.transposed(rest) if flipped else rest)
    for divisor in (d for d in divisors if (d.rows, d.cols) == (whole.rows, whole.cols)):
        q = divisor.cells[0][0]
        for shared in sorted(p.keys() & q.keys()):
            rest = collect([*p.items(), *scaled(-p[shared] / q[shared], q).items()])
            sums += [rest] if rest and monic(rest)[0] in known else []
    if not (sums or exact) and len(p) > 1:
        sums.append(dict(sorted(p.items())[1:]))
    for rest in sums:
        part = collect([*p.items(), *scaled(-1, rest).items()])
        first, second = sorted((part, rest), key=lambda q: sorted(q.items()))
        yield "abs-sum", single(first, rows, cols), single(second, rows, cols)


def _words(ring: Algebra, cell: PolyMatrix) -> Iterator[Word]:
    """The words of a cell; of a scalar, its stretches read either way."""
    for scalars, word in cell.cells[0][0]:
        if word:
            yield from ring.orderings(word)
        elif cell.rows == cell.cols == (1,):
            yield from (way for s in scalars for way in (s, ring.reversed(s)))
