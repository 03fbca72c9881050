"""Equal arguments give equal values: congruence for the letters that stand for functions."""

from typing import Any

from ivverify.checker.proofs.polynomials import UNIT, PolyMatrix, Word
from ivverify.checker.terms import STEP, Sort, free_names, plus, subnodes
from ivverify.language.rewriting import rewrite, unshadow
from ivverify.search.prover import absolute
from ivverify.search.prover.algebra import cells
from ivverify.search.prover.context import HOLE, Context
from ivverify.search.prover.quick import quick
from ivverify.search.prover.spelling import spell_letter, spell_whole, spell_word


def _turns(word: Word) -> list[Word]:
    return [word[n:] + word[:n] for n in range(len(word))]


def inverse_pairs(context: Context) -> None:
    """L M == I, with both square, makes each the inverse of the other."""
    for piece in list(context.equations):
        products = [word for scalars, word in piece.polynomial if word and not scalars]
        if len(piece.polynomial) != 2 or UNIT not in piece.polynomial or len(products) != 1:
            continue
        word = products[0]
        opaque = "inv" in map(context.ring.operator, word)
        if len(word) > 1 and context.ring.ends(word[0])[1] == piece.rows and not opaque:
            L, M = (spell_word(context.reader, part) for part in (word[:1], word[1:]))
            if context.first_try(("pair", piece)):
                context.done.add(("pair", piece))
                if step := quick(context, ("eq", ("mul", L, M), ("eye", piece.rows)), False):
                    context.learn(context.cite("left-inverse", step, M=M, L=L), news=False)


def congruence(context: Context, letter: int) -> None:
    """If the equations simplify what stands inside a letter, they give it an equal."""
    op = context.ring.operator(letter)
    if context.ring.operand(letter):
        whole = (
            spell_letter(context.reader, letter)
            if op == "diag"
            else spell_whole(context.reader, letter)
        )
    elif op in ("rank", "charcoef", "trace", "diagonal", "largest"):
        whole = spell_letter(context.reader, letter)
    elif op == "jsr" and (whole := spell_letter(context.reader, letter))[0] == "rho":
        pass
    elif op == "var" and (whole := spell_whole(context.reader, letter))[2:]:
        if context.reader.scope.sorts[whole[1]][-1][0] in ("matrix", "time"):
            _simplify(context, letter, whole, len(whole) - 1)
        return
    else:
        return
    if op == "trace":
        for turn in _turns(context.ring.key(letter)[1]):
            _simplify(context, letter, ("trace", spell_word(context.reader, turn)))
    else:
        _simplify(context, letter, whole)


def _simplify(context: Context, letter: int, whole: Any, place: int = 1) -> None:
    operand: PolyMatrix = context.matrix(whole[place])
    simpler = context.rewriter().reduce_block(operand)
    if simpler == operand or (key := (letter, simpler.key())) in context.done:
        return
    context.done.add(key)
    if letter in context.ring.letters(cells(simpler)):
        return
    a, b = whole[place], context.spell(simpler)
    if equation := quick(context, ("eq", a, b)):
        sort: Sort = ("matrix", plus(*operand.rows), plus(*operand.cols), "full")
        term: Any = (*whole[:place], HOLE, *whole[place + 1 :])
        context.learn(context.congruent(equation, sort, a, b, term), news=False)


def identify(context: Context, letter: int) -> None:
    """Where two steps or two modes are the same, so is whatever they index."""
    if (
        context.ring.operator(letter) in ("fold", "var", "count")
        and ("monus", letter) not in context.done
    ):
        context.done.add(("monus", letter))
        for node in subnodes(spell_letter(context.reader, letter)):
            if node[0] == "monus" and free_names(node) <= context.names:
                step = context.cite("monus", a=node[1], b=node[2])
                context.learn(step, news=False)
                for x in sorted(context.letters_in(step.formula[2])):
                    if operand := context.ring.operand(x):
                        absolute.describe(context, x, operand)
    for equation in list(context.identifications):
        _, left, right = equation.formula
        by_step = left[0] == "count"
        a, b = (left[1], right[1]) if by_step else left[1:]
        if (key := (letter, equation)) in context.done or context.ring.operator(
            letter
        ) == "differs":
            continue
        context.done.add(key)
        term = unshadow(spell_letter(context.reader, letter), context.names)
        named = b if isinstance(b, tuple) and b[0] == "var" else a
        pattern = rewrite(term, {named: HOLE}.get)
        shape = context.reader.scope.shape
        if pattern != term and context.ring.operator(letter) not in ("ones", "count"):
            sort = STEP if by_step else ("mode", plus(*context.reader.scope.modes(named)))
            if not any(n[0] == "cols" for size in shape(term) for n in subnodes(plus(*size))):
                context.learn(context.congruent(equation, sort, a, b, pattern), news=False)
