"""From normal forms back to terms, in the user's own symbols where possible."""

from fractions import Fraction
from functools import reduce
from typing import Any, cast

from ivverify.checker.proofs.normal import number
from ivverify.checker.proofs.polynomials import Monomial, PolyMatrix, Polynomial, Word
from ivverify.checker.scope import Parts
from ivverify.checker.terms import (
    Natural,
    TermNode,
    free_names,
    plus,
)
from ivverify.search.prover.algebra import Reader, monic, places

ZERO: TermNode = ("number", Fraction(0))


def spell(reader: Reader, block: PolyMatrix) -> TermNode:
    if block.is_zero():
        return zeros_like(block)
    terms = {
        (i, j): spell_cell(reader, block.cells[i][j], block.rows[i], block.cols[j])
        for i, j in places(block)
    }
    if len(terms) == 1:
        return terms[0, 0]
    columns = range(len(block.cols))
    return ("block", *(("row", *(terms[i, j] for j in columns)) for i in range(len(block.rows))))


def spell_cell(reader: Reader, p: Polynomial, rows: Natural, cols: Natural) -> TermNode:
    if not p:
        return zeros(rows, cols)
    options = [expanded(reader, p, rows)]
    if len(p) > 1:
        options += _wordings(reader, p, rows, cols)
        flipped = _wordings(reader, reader.ring.transposed(p), cols, rows)
        options += [("transpose", term) for term in flipped]
    return min(options, key=_length)


def reads_better_turned(reader: Reader, block: PolyMatrix) -> bool:
    return _length(spell(reader, reader.ring.transpose(block))) < _length(spell(reader, block))


def zeros(rows: Natural, cols: Natural) -> TermNode:
    return ZERO if rows == cols == 1 else ("zeros", rows, cols)


def zeros_like(block: PolyMatrix) -> TermNode:
    return zeros(plus(*block.rows), plus(*block.cols))


def weighted(weight: Fraction, term: TermNode) -> TermNode:
    if abs(weight) == 1:
        return term if weight > 0 else ("minus", term)
    return ("scale", ("number", weight), term)


def _wordings(reader: Reader, p: Polynomial, rows: Natural, cols: Natural) -> list[Any]:
    key, lead = monic(p)
    known = reader.ring.wordings.get((key, rows, cols), [])
    names = reader.scope.sorts.keys()
    return [weighted(lead / own, term) for term, own in known if free_names(term) <= names]


def _length(term: TermNode) -> int:
    """Roughly how long the term is in print, where a label hides what it stands for."""
    if not isinstance(term, tuple) or term[0] in ("named", "var", "number"):
        return 1
    return 1 + sum(map(_length, term[1:]))


def expanded(reader: Reader, p: Polynomial, rows: Natural) -> TermNode:
    terms = sorted(p.items(), key=lambda term: (term[1] < 0, term[0]))
    total = _monomial(reader, *terms[0], rows)
    for monomial, weight in terms[1:]:
        total = (
            "add" if weight > 0 else "sub",
            total,
            _monomial(reader, monomial, abs(weight), rows),
        )
    return total


def _monomial(reader: Reader, monomial: Monomial, weight: Fraction, rows: Natural) -> TermNode:
    scalars, word = monomial
    factors = [spell_word(reader, scalar) for scalar in scalars]
    if word or rows != 1:
        factors.append(spell_word(reader, word) if word else ("eye", rows))
    if not factors:
        return ("number", weight)
    return weighted(weight, reduce(lambda a, b: ("scale", a, b), factors))


def spell_word(reader: Reader, word: Word) -> TermNode:
    return reduce(lambda a, b: ("mul", a, b), (spell_letter(reader, x) for x in word))


def spell_letter(reader: Reader, letter: int) -> TermNode:
    ring = reader.ring
    known = ring.spellings.get(letter)
    if known is None or not free_names(known) <= reader.scope.sorts.keys():
        known = ring.spellings[letter] = _letter(reader, letter)
    return known


def _letter(reader: Reader, letter: int) -> TermNode:
    ring = reader.ring
    key: Any = ring.atom(letter).key
    operand = ring.operand(letter)
    if operand and len(operand.rows) == 1 and ring.operator(letter) != "diag":
        # The normal form may have turned the operand round; turn it back where that reads better.
        ways = [operand, ring.transpose(operand)][:: -1 if letter % 2 else 1]
        signs = (1, -1) if key[0][0] == "abs" else (1,)
        own, turned = (
            [(key[0][0], spell(reader, ring.scale(number(s), way))) for s in signs] for way in ways
        )
        options: list[Any] = [*own, *(("transpose", term) for term in turned)]
        return cast(TermNode, min(options, key=_length))
    if letter % 2:
        term = spell_letter(reader, letter - 1)
        return ("ones", term[2], term[1]) if term[0] == "ones" else ("transpose", term)
    if isinstance(key[0], str):
        return cast(TermNode, (key[0], spell_word(reader, key[1])))
    _, (rows, cols), i, j = key
    whole = spell_whole(reader, letter)
    if len(rows) > 1 or len(cols) > 1:
        if {*rows, *cols} == {1}:
            return ("slice", whole, i, i + 1, j, j + 1)
        whole = ("mul", ("transpose", _selector(rows, i)), whole) if rows[1:] else whole
        whole = ("mul", whole, _selector(cols, j)) if cols[1:] else whole
    return whole


def spell_whole(reader: Reader, letter: int) -> TermNode:
    """The variable, inverse or other opaque matrix of which the letter is one cell."""
    atom = reader.ring.atom(letter)
    key: Any = atom.key
    if isinstance(atom.origin, PolyMatrix):
        return (key[0][0], spell(reader, atom.origin))
    return cast(TermNode, _index(reader, key[0]) if key[0][0] == "var" else atom.origin)


def _index(reader: Reader, key: Any) -> Any:
    """A variable, a mode, a step or an argument, from the key that the normal form gives it."""
    if isinstance(key, int):
        return key
    if key[0] == "nth":
        return ("nth", plus(key[1], key[2]), plus(*key[3]))
    if key[0] == "var":
        return ("var", key[1], *(_index(reader, part) for part in key[2:]))
    if len(key) == 3:
        return spell(reader, PolyMatrix(key[1], key[2], [list(map(dict, row)) for row in key[0]]))
    return plus(*key)


def _selector(parts: Parts, chosen: int) -> TermNode:
    n = parts[chosen]
    blocks = (("eye", n) if i == chosen else ("zeros", part, n) for i, part in enumerate(parts))
    return ("block", *(("row", block) for block in blocks))
