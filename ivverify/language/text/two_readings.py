"""Text that has a meaning, but that its writer may well have meant otherwise.

Each function raises an error that spells out both readings, or else does nothing.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.scope import SCALAR
from ivverify.checker.statement import Statement
from ivverify.checker.terms import DEFINITENESS, ZERO, FormulaNode, TermNode, free_names, subnodes
from ivverify.language import counts
from ivverify.language.context import ClaimError, scope
from ivverify.language.symmetry import is_symmetric
from ivverify.language.text import relations
from ivverify.language.text.reader import Reader
from ivverify.language.text.values import LongRun, Series, Value
from ivverify.language.vocabulary.spectra import Spectrum


def check_free_time(reader: Reader, formula: FormulaNode) -> None:
    """`w(k) == 0 implies limit(x) == 0` would need w to be 0 at just one time."""
    word, k = formula[0], reader.time_name
    if word not in ("and", "or", "not", "implies", "iff", "forall", "always"):
        return
    parts: Any = formula[2:3] if word in ("forall", "always") else formula[1:]
    timed = [part for part in parts if reader.is_timed(part)]
    if len(timed) > 1 and word != "and":
        return
    if timed and (word == "iff" or (word == "implies" and timed[0] is parts[0])):
        reads = (node for node in subnodes(timed[0]) if node[0] == "var" and node[2:])
        if any(map(reader.is_timed, reads)):  # and so it is more than the end of a range
            raise ClaimError(
                f"{k} is free on only one side of {word}, so that side may be meant of all times or"
                f" of any one; write (for all {k}: ...) {word} ..., or for all {k}: ... {word} ..."
            )
        return
    for part in timed:
        check_free_time(reader, part)


def check_sides(reader: Reader, op: str, a: Value, b: Value) -> None:
    """What a limit or a spectrum is compared with, and how an infinite sum is scaled."""
    for side, other, is_greater in ((a, b, op in ("ge", "gt")), (b, a, op in ("le", "lt"))):
        node = getattr(other, "node", None)
        if isinstance(side, LongRun) and node and reader.is_timed(node):
            k = reader.time_name
            raise ClaimError(
                f"a {side.word} is compared with something that changes with {k}; write"
                f" {side.word}(a - b) to compare the two in the long run, or else for all {k}: ..."
            )
        if isinstance(side, Spectrum) and op == "ne" and getattr(other, "is_scalar", False):
            raise ClaimError(
                "this may deny that any eigenvalue is the number g, or that all are;"
                " write invertible(A - g*I) for the first, or ~(eig(A) == g)"
            )
        if isinstance(side, Series):
            # In sum(z'*z) <= g*sum(w'*w), that g >= 0 is part of what is said.
            factors = (p for p in side.provisos if p[0] == "ge")
            check_signs(reader, (p for p in factors if not is_greater or _is_negated(p[1])))


def _is_negated(node: TermNode) -> bool:
    return node[0] == "minus" or (counts.constant(counts.linear(node)) or 0) < 0


def check_signs(reader: Reader, provisos: Iterable[FormulaNode]) -> None:
    """An infinite sum is read as a supremum, which it is only if no term is negative."""
    stated = relations.both(*reader.stated, *reader.context.premises)
    if not all(_follows(proviso, stated) for proviso in provisos):
        raise ClaimError(
            "an infinite sum needs weights and factors that cannot be negative; first assume that"
            " they are not, as in psd(Q) or a >= 0, or else take the limit(...) of a finite sum"
        )


def _follows(proviso: Any, stated: FormulaNode) -> bool:
    term = proviso[1]
    if scope().shape(term) == SCALAR and counts.is_nonnegative(
        counts.linear(term), relations.facts_in(stated), scope()
    ):
        return True
    sufficient: list[tuple[Any, ...]]
    if proviso[0] == "psd":
        sufficient = [("psd", term), ("posdef", term)]
    else:
        sufficient = [(op, term, ZERO) for op in ("ge", "gt")]
        sufficient += [(op, ZERO, term) for op in ("le", "lt")]
    if any(part in sufficient for part in (stated[1:] if stated[0] == "and" else [stated])):
        return True
    if not free_names(proviso):
        with suppress(Rejected, ArithmeticError):
            return Evaluator(Statement((), (), proviso), {}).judge()[1].status == "true"
    return False


def meant_symmetric(reader: Reader, sides: tuple[TermNode, ...]) -> list[str]:
    """Names that are not declared symmetric, though both sides have the form of an LMI in them.

    That is so of P in `A'*P + P*A < 0`, and in `P <= Q` after `posdef(P), posdef(Q)`.
    """
    nodes = [node for side in sides for node in subnodes(side)]
    tested = set(_tested((*reader.stated, *reader.context.premises)))
    candidates = (_names(nodes) & tested) | _untransposed(nodes)

    def suffice(some: set[str]) -> bool:
        return all(is_symmetric(side, scope(), reader.symmetric | some) for side in sides)

    if not candidates or not suffice(candidates):
        return []
    return sorted(name for name in candidates if not suffice(candidates - {name}))


def weights(nodes: Iterable[Any]) -> set[str]:
    """The names that are used as symmetric: P in `x'*P*x`, `psd(P)` and `nsd(A'*P + P*A)`."""
    found: set[str] = set()
    for node in nodes:
        match node:
            case ("mul", ("mul", ("transpose", x), weight), y) if x == y:
                found |= _names([weight])
            case (op, term) if op in DEFINITENESS:
                found |= _names([term]) or _untransposed(list(subnodes(term)))
    return found


def _untransposed(nodes: list[Any]) -> set[str]:
    """The names that are never transposed, if some others are."""
    flipped = _names(part for node in nodes if node[0] == "transpose" for part in subnodes(node))
    return _names(nodes) - flipped if flipped else set()


def _names(nodes: Iterable[Any]) -> set[str]:
    return {n[1] for n in nodes if n[0] == "var" or (n[0] == "named" and n[2][0] == "const")}


def _tested(formulas: Iterable[FormulaNode]) -> Iterator[str]:
    for node in (node for formula in formulas for node in subnodes(formula)):
        if node[0] in DEFINITENESS:
            yield from _names(node[1:])
        elif node[0] == "eq":
            yield from _names(a for a, b in (node[1:], node[:0:-1]) if b == ("transpose", a))
