"""`@claim`: running a function on a builder to get a claim."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, get_args

from ivverify.checker.errors import Rejected, ShapeError
from ivverify.checker.statement import Statement
from ivverify.checker.terms import STEP, FormulaTag
from ivverify.language.assembly import Draft
from ivverify.language.builder import Builder
from ivverify.language.claims import Claim, Numbers
from ivverify.language.context import NOW, ClaimError, Doubts, doubts, new_scope
from ivverify.language.expressions import Formula
from ivverify.language.functions import const
from ivverify.language.hints import named
from ivverify.language.literals import floats_note
from ivverify.language.runs import with_sound_labels
from ivverify.language.vocabulary import WordError

_collected: ContextVar[list[Claim] | None] = ContextVar("collected", default=None)


@contextmanager
def collecting() -> Iterator[list[Claim]]:
    """The claims declared meanwhile, in order, including those that no variable holds."""
    claims: list[Claim] = []
    token = _collected.set(claims)
    try:
        yield claims
    finally:
        _collected.reset(token)


def build(id: str, write: Callable[[Builder], object], **details: Any) -> Claim:
    """The claim that `write` states. If shapes do not fit, its statement holds the misfit."""
    with new_scope() as scope:
        draft, doubted = Draft(scope), doubts()
        try:
            returned = write(Builder(draft))
        except ShapeError as error:
            if draft.proving:
                raise ClaimError(f"in a hint: {error}") from error
            _require_certain(error, doubted, bool(scope.growing))
            return Claim(id, _holding_misfit(draft, error), **details)
        except (Rejected, WordError) as error:
            raise ClaimError(str(error)) from error
        if isinstance(returned, Formula) and returned.node not in draft.stated:
            raise ClaimError(f"`{returned}` is returned, which says nothing: use c.show(...)")
        naming = draft.naming()
        statement = draft.statement(naming)
        hints = tuple(named(hint, naming) for hint in draft.hints)
        signals = tuple(
            (name, naming.node(sort[1]))
            for name, sort in scope.sorts.items()
            if sort[0] == "family" and sort[1][0] == "mode" and sort[2] == STEP
        )
    try:
        statement = with_sound_labels(statement)
    except ShapeError as error:
        _require_certain(
            error, doubted, bool(scope.growing)
        )  # then it is a verdict, which the checker gives
    except Rejected as error:
        raise ClaimError(f"{id}: {error}") from error
    if doubted.floats:
        details["reading"] = f"{details.get('reading', '')} {floats_note(doubted.floats)}".strip()
    return Claim(id, statement, hints=hints, step=naming.name(NOW[1]), signals=signals, **details)


def _holding_misfit(draft: Draft, misfit: ShapeError) -> Statement:
    """A statement in which the checker finds this misfit. Without one, it is an input error."""
    try:
        statement = draft.misfit(misfit.node, misfit.node[0] in get_args(FormulaTag))
        statement.scope()
    except ShapeError:
        return statement
    except (Rejected, KeyError):
        pass
    raise ClaimError(str(misfit)) from misfit


def _require_certain(misfit: ShapeError, doubted: Doubts, grows: bool) -> None:
    """Shapes that do not fit are a verdict on the paper only if no size was a guess."""
    if doubted.sizes:
        raise ClaimError(
            f"{misfit}. Nothing fixes the size of {doubted.sizes[0]}: write zeros(rows, columns)"
        ) from misfit
    if not (misfit.certain or grows):
        raise ClaimError(str(misfit)) from misfit
    if not misfit.certain:
        raise ClaimError(
            f"{str(misfit).replace(NOW[1], 'k')}. The widths of two growing states cannot be"
            " compared, nor one with a fixed width, even if they are equal at every step: stack"
            " the two in one state, or leave out grows=True if the width stays"
        ) from misfit


def claim(
    id: str,
    *,
    expect: str | None = None,
    where: str = "",
    reading: str = "",
    note: str = "",
    weight: str | None = None,
    repairs: str | Sequence[str] = (),
    extraction: bool = False,
    missing: str | Sequence[str] = (),
    fault: str = "",
    supports: str = "",
    summary: str = "",
    cited: str = "",
    partial: str = "",
    example: Mapping[str, Any] | None = None,
) -> Callable[[Callable[[Builder], object]], Claim]:
    """Turn a function into a claim. Its docstring is the title.

    `expect` decides the exit code of `ivverify verify` and nothing else. The other arguments
    are for the report, except that a claim with `missing` data is left `undecided`. If the claim
    fails, a counterexample is also sought on the numbers of `example`.

    >>> import ivverify as iv
    >>> @iv.claim("triangle")
    ... def triangle(c):
    ...     n = c.dims("n")
    ...     x, y = c.vector("x", n), c.vector("y", n)
    ...     c.show(abs(x + y) <= abs(x) + abs(y))
    >>> print(triangle)
    sizes    n
    given    x, y [n]
    show     abs(x + y) <= abs(x) + abs(y)
    """
    if not isinstance(id, str):
        raise ClaimError('a claim needs an id, as in @iv.claim("lemma-1")')

    def declare(write: Callable[[Builder], object]) -> Claim:
        code = getattr(write, "__code__", None)
        made = build(
            id,
            write,
            title=_paragraph(write.__doc__ or ""),
            expect=expect,
            where=where,
            reading=_paragraph(reading),
            note=_paragraph(note),
            weight=weight,
            repairs=_listed(repairs),
            extraction=extraction,
            missing=_listed(missing),
            fault=fault,
            supports=supports,
            summary=_paragraph(summary),
            cited=_paragraph(cited),
            partial=_paragraph(partial),
            source=f"{code.co_filename}:{code.co_firstlineno}" if code else "",
        )
        if example:
            made = replace(made, examples=(_numbers(made, example),))
        if (claims := _collected.get()) is not None:
            claims.append(made)
        return made

    return declare


def _numbers(made: Claim, example: Mapping[str, Any]) -> Numbers:
    def rows(matrix: Any) -> Any:
        node = const(matrix).node
        return node[1] if node[0] == "const" else ((node[1],),)

    sorts, values = dict(made.statement.variables), []
    for name, value in example.items():
        match sorts.get(name):
            case ("matrix", *_):
                values.append((name, rows(value)))
            case ("family", ("matrix", *_), ("mode", _)) if isinstance(value, list | tuple):
                values.append((name, tuple(map(rows, value))))
            case _:
                raise ClaimError(
                    f"{made.id}: the example gives {name}, which needs to be a constant matrix of"
                    " the claim, or a list with one for each mode"
                )
    numbers = Numbers(f"of {made.id}", tuple(values))
    numbers.sizes(made.statement)
    return numbers


def _paragraph(text: str) -> str:
    return " ".join(text.split())


def _listed(items: str | Sequence[str]) -> tuple[str, ...]:
    return (items,) if isinstance(items, str) else tuple(items)
