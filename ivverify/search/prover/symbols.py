"""What the symbols in a goal mean: the facts that define them, and their congruence."""

from collections.abc import Callable

from ivverify.checker.proofs.polynomials import UNIT, PolyMatrix, Word
from ivverify.checker.terms import STEP, Node, plus
from ivverify.language.rewriting import rewrite, unshadow
from ivverify.search.prover import absolute
from ivverify.search.prover.algebra import cells
from ivverify.search.prover.context import HOLE, Context
from ivverify.search.prover.quick import invertible, quick
from ivverify.search.prover.spelling import ZERO, spell_letter, spell_whole, spell_word

ROUNDS = 3


def explain(context: Context, letters: set[int]) -> None:
    """Learn about these letters and those of all that is known, inner ones first."""
    ring, seen = context.ring, set[int]()
    _inverse_pairs(context)
    for _ in range(ROUNDS):
        known = ring.letters(piece.polynomial for piece in context.equations)
        fresh = (letters | context.letters | known) - seen
        if not fresh:
            return
        seen |= fresh
        context.explained |= fresh
        for letter in sorted(fresh):
            _identify(context, letter)
            if (operand := ring.operand(letter)) and ring.operator(letter) == "abs":
                absolute.describe(context, letter, operand)
                continue
            meaning = _MEANINGS.get(ring.operator(letter))
            if meaning and context.first_try(letter) and meaning(context, letter):
                context.done.add(letter)
        for letter in sorted(fresh) if context.equations else ():
            _congruence(context, letter)


def _learn_if(context: Context, name: str, premise: Node, **values: Node) -> bool:
    if step := quick(context, premise, routine=False):
        context.learn(context.cite(name, step, **values), news=False)
    return step is not None


def _once(context: Context, name: str, **values: Node) -> None:
    if (key := (name, *values.values())) not in context.done:
        context.done.add(key)
        context.learn(context.cite(name, **values), news=False)


def _argument(context: Context, letter: int) -> Node:
    if isinstance(context.ring.key(letter)[0], str):
        return spell_letter(context.reader, letter)[1]
    return spell_whole(context.reader, letter)[1]


def _inverse(context: Context, letter: int) -> bool:
    term = _argument(context, letter)
    for signed in (term, ("minus", term)):
        if settled := _learn_if(context, "definite-inverse", ("posdef", signed), P=signed):
            break
    if step := invertible(context, term):
        context.learn(step, news=False)
    return settled


def _sqrt(context: Context, letter: int) -> bool:
    a = _argument(context, letter)
    return context.ring.ends(letter) != (1, 1) or (
        _learn_if(context, "sqrt", ("ge", a, ZERO), a=a)
        and _learn_if(context, "sqrt-positive", ("gt", a, ZERO), a=a)
    )


def _diag(context: Context, letter: int) -> bool:
    v = _argument(context, letter)
    _once(context, "diag", v=v)
    (word,), rows = context.matrix(v).cells[0][0], context.ring.ends(letter)[0]
    for piece in list(context.pieces):
        # diag is linear, so the diagonal matrix of a difference is a difference of letters.
        among = (piece.rows, piece.cols) == (rows, 1) and word in piece.polynomial
        if among and len(piece.polynomial) > 1 and not piece.routine:
            whole = context.term(piece.polynomial, rows, 1)
            if context.letters_in(("diag", whole)) <= context.explained:
                _learn_if(context, "diag-nonnegative", ("ge", whole, ZERO), v=whole)
    return _learn_if(context, "diag-nonnegative", ("ge", v, ZERO), v=v) and _learn_if(
        context, "diag-positive", ("gt", v, ZERO), v=v
    )


def _sign(context: Context, letter: int) -> bool:
    ring, M = context.ring, _argument(context, letter)
    _once(context, "sign-bounds", M=M)
    context.letters |= context.letters_in(("abs", ("sign", M)))
    rows, cols = ring.ends(letter)
    if 1 in (rows, cols):
        v, size = (M, rows) if cols == 1 else (("transpose", M), cols)
        _once(context, "sign", v=v, w=("ones", size, 1))
        for x in sorted(context.explained):
            if ring.operator(x) == "diag" and ring.ends(x)[0] == size:
                _once(context, "sign", v=v, w=_argument(context, x))
    return False


def _differs(context: Context, letter: int) -> bool:
    _, i, j = spell_letter(context.reader, letter)
    count = plus(*context.reader.scope.modes(j if isinstance(i, int) else i))
    _once(context, "differs", N=count, i=i, j=j)
    return True


def _circle(context: Context, letter: int) -> bool:
    if context.ring.ends(letter) == (1, 1):
        a = _argument(context, letter)
        _once(context, "circle", a=a)
        context.letters |= context.letters_in(("add", ("abs", ("sin", a)), ("abs", ("cos", a))))
    return True


def _trace(context: Context, letter: int) -> bool:
    word = context.ring.key(letter)[1]
    for form in (form for form in list(context.forms) if len(form.matrix.rows) == 1):
        whole = context.spell(form.matrix)
        traces = context.letters_in(("trace", whole))
        if letter in traces and len(form.matrix.cells[0][0]) > 1:
            _learn_if(context, "trace", ("psd", whole), P=whole)
    for turn in _turns(word):
        if context.ring.reversed(turn) == turn:
            P = spell_word(context.reader, turn)
            if _learn_if(context, "trace-definite", ("posdef", P), P=P):
                return True
            _learn_if(context, "trace", ("psd", P), P=P)
    return False


def _turns(word: Word) -> list[Word]:
    return [word[n:] + word[:n] for n in range(len(word))]


def _inverse_pairs(context: Context) -> None:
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
                _learn_if(
                    context, "left-inverse", ("eq", ("mul", L, M), ("eye", piece.rows)), M=M, L=L
                )


# Each says whether there is no more to learn about the letter.
_MEANINGS: dict[str, Callable[[Context, int], bool]] = {
    "inv": _inverse,
    "sqrt": _sqrt,
    "diag": _diag,
    "sign": _sign,
    "differs": _differs,
    "sin": _circle,
    "cos": _circle,
    "trace": _trace,
}


def _congruence(context: Context, letter: int) -> None:
    """If the equations simplify what stands inside a letter, they give it an equal."""
    op = context.ring.operator(letter)
    if context.ring.operand(letter):
        whole = (
            spell_letter(context.reader, letter)
            if op == "diag"
            else spell_whole(context.reader, letter)
        )
    elif op in ("jsr", "rank", "charcoef", "trace", "diagonal"):
        whole = spell_letter(context.reader, letter)
    else:
        return
    if op == "trace":
        for turn in _turns(context.ring.key(letter)[1]):
            _simplify(context, letter, ("trace", spell_word(context.reader, turn)))
    elif whole[0] != "jsr":
        _simplify(context, letter, whole)


def _simplify(context: Context, letter: int, whole: Node) -> None:
    operand: PolyMatrix = context.matrix(whole[1])
    simpler = context.rewriter().reduce_block(operand)
    if simpler == operand or (key := (letter, simpler.key())) in context.done:
        return
    context.done.add(key)
    if letter in context.ring.letters(cells(simpler)):
        return
    a, b = whole[1], context.spell(simpler)
    if equation := quick(context, ("eq", a, b)):
        sort = ("matrix", plus(*operand.rows), plus(*operand.cols), "full")
        term = (whole[0], HOLE, *whole[2:])
        context.learn(context.congruent(equation, sort, a, b, term), news=False)


def _identify(context: Context, letter: int) -> None:
    """Where two steps or two modes are the same, so is whatever they index."""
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
            if "cols" not in repr(shape(term)):
                context.learn(context.congruent(equation, sort, a, b, pattern), news=False)
