"""One large constant c, and its reciprocal, that meet many wishes at once, in every mode."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from ivverify.checker.proofs.logic import SIGNS, core, subject
from ivverify.checker.terms import (
    SCALAR_SORT,
    ZERO,
    Declarations,
    FormulaNode,
    free_names,
    parts,
    plus,
    substitute,
)
from ivverify.search.prover.analysis.forms import HALF, number, total
from ivverify.search.prover.analysis.script import Script, lemma
from ivverify.search.prover.steps import Step

_C, _EPSILON = ("var", "_c"), ("var", "_epsilon")


@dataclass(frozen=True)
class Wish:
    """That c X - Y, or with `small` X - Y / c, is semidefinite (`form`) or nonnegative.

    X must be definite or positive; or else the identity, and -Y a Metzler matrix. `modes`
    declares the mode variables in both.
    """

    X: Any
    Y: Any
    form: bool
    small: bool = False
    modes: Declarations = ()
    quiet: bool = False  # it is only recalled, by `at_modes`

    def atom(self, small: bool = False) -> FormulaNode:
        gap = ("sub", ("scale", _C, self.X), self.Y)
        gap = ("sub", self.X, ("scale", _EPSILON, self.Y)) if small else gap
        return ("psd", gap) if self.form else ("ge", gap, ZERO)

    def formula(self, small: bool = False) -> FormulaNode:
        return ("forall", self.modes, self.atom(small)) if self.modes else self.atom(small)


def choose_constant(p: Script, wishes: Iterable[Wish], c: str = "c", epsilon: str = "eps") -> None:
    """Obtain c >= 2 and epsilon = 1 / c, under these names, such that all wishes are met."""
    listed = list(dict.fromkeys(wishes))
    basics = (
        ("ge", _C, number(2)),
        ("gt", _EPSILON, ZERO),
        ("le", _EPSILON, HALF),
        ("eq", ("mul", _EPSILON, _C), number(1)),
    )
    body = ("and", *basics, *(wish.formula(wish.small) for wish in listed))
    body = substitute(body, {"_c": ("var", "c_"), "_epsilon": ("var", "e_")})
    with p.sub(("exists", (("c_", SCALAR_SORT), ("e_", SCALAR_SORT)), body), quiet=True) as q:
        q.open()
        beyond, starts = [], []
        for wish in listed:
            beyond.append(q.obtain(_eventually(q, wish), "T", quiet=True))
            starts.append(q.names["T"])
        sizes = [ZERO, *(("abs", start) for start in starts)]
        q.obtain(q.use("large-number", T=total(sizes), quiet=True), "c", "e", quiet=True)
        q.names |= {"_c": q.names["c"], "_epsilon": q.names["e"]}
        for n, (wish, step) in enumerate(zip(listed, beyond, strict=True)):
            others = total(sizes[: n + 1] + sizes[n + 2 :])
            q.keep(q.context.combine(("ge", others, ZERO), ("term", others)), quiet=True)
            q.use("below-total", T=starts[n], rest=others, quiet=True)
            met = q.at(step, "c", quiet=True)
            if wish.small:
                _divided(q, wish, met)
        q.witness("c", "e")
    met = p.obtain(q.step, c, epsilon, quiet=True)
    shown = [1, 2] * any(wish.small and not wish.quiet for wish in listed)
    for n in (*shown, *(n for n, wish in enumerate(listed, len(basics)) if not wish.quiet)):
        p.keep(p.part(met, n))


def at_modes(p: Script, wish: Wish, active: Iterable[Any]) -> Step:
    """Recall a wish that the script's `c` and `eps` meet, at these modes."""
    formula = substitute(wish.formula(wish.small), {"_c": p.names["c"], "_epsilon": p.names["eps"]})
    known = p.part(p.prove(formula), formula)
    for mode in active:
        known = _one_mode(p, known, mode)
    return known


def _eventually(p: Script, wish: Wish) -> Step:
    """The wish is met for all large c."""
    if not wish.modes:
        if wish.form:
            p.keep(p.prove(("posdef", wish.X), guess=True), quiet=True)
        if not wish.form and wish.X[0] == "eye":
            return p.use("large-shift", M=("minus", wish.Y), quiet=True)
        return p.use("large-form" if wish.form else "large-entries", X=wish.X, Y=wish.Y, quiet=True)
    mode, rest = wish.modes[0], Wish(wish.X, wish.Y, wish.form, modes=wish.modes[1:])
    bound = (("c_", SCALAR_SORT),)
    met = substitute(rest.formula(), {"_c": ("var", "c_")})
    with p.sub(("forall", (mode,), ("eventually", bound, met)), quiet=True) as q:
        q.fix("i")
        X, Y = (substitute(term, {mode[0]: q.names["i"]}) for term in (wish.X, wish.Y))
        _eventually(q, Wish(X, Y, wish.form, modes=rest.modes))
    return p.use("large-in-all-modes", S=("lambda", (mode,), ("setof", bound, met)), quiet=True)


def _divided(p: Script, wish: Wish, met: Step) -> None:
    """X - Y / c is (c X - Y) / c."""
    with p.sub(wish.formula(small=True), quiet=True) as q:
        names = [name for name, _ in wish.modes]
        if names:
            q.fix(*names)
        for name in names:
            met = _one_mode(q, met, q.names[name])
        X = substitute(wish.X, {name: q.names[name] for name in names})
        scaled = (
            "scale",
            ("known", q.part(q.prove("e > 0"), "e > 0")),
            ("known", q.part(met, core(met.formula))),
        )
        rest = (
            "scale",
            ("known", q.part(q.prove("1 == e @ c"), "1 == e @ c")),
            ("term", q.read(X)),
        )
        q.keep(q.context.combine(q.read(q.target), ("add", scaled, rest)), quiet=True)


def _one_mode(p: Script, known: Step, mode: Any) -> Step:
    _, (first, *rest), body = core(known.formula)
    body = ("forall", tuple(rest), body) if rest else body
    return p.at(p.part(known, ("forall", (first,), body)), mode, quiet=True)


def constant_signs(p: Script) -> Iterator[tuple[Declarations, FormulaNode]]:
    """The hypotheses that give a sign to something that is the same in all runs and at all times,
    each with the modes that it is about.
    """

    def within(modes: Declarations, formula: Any) -> Iterator[tuple[Declarations, FormulaNode]]:
        for part in map(core, parts(formula)):
            if part[0] == "forall" and all(sort[0] == "mode" for _, sort in part[1]):
                yield from within((*modes, *part[1]), part[2])
            elif part[0] in SIGNS and free_names(part) <= {*p.goal.search.constants, *dict(modes)}:
                yield tuple(mode for mode in modes if mode[0] in free_names(part)), part

    for hypothesis in p.context.hypotheses:
        yield from within((), p.read(hypothesis))


def signed_term(p: Script, modes: Declarations, atom: Any) -> tuple[Any, Any, Any]:
    """The matrix that the atom gives a sign, and its numbers of rows and of columns."""
    inner = p.context.open(modes, ())[0]
    matrix = subject(inner.reader, atom)
    if len(atom) == 2:
        term = atom[1] if atom[0] in ("psd", "posdef") else ("minus", atom[1])
    else:
        term = inner.spell(matrix)
    return term, plus(*matrix.rows), plus(*matrix.cols)


def margins(p: Script, forms: bool = True) -> Iterator[Wish]:
    """A margin of 1 / c for each strict hypothesis on the constants."""
    for modes, atom in constant_signs(p):
        if (sign := SIGNS[atom[0]]) == "positive" or (forms and sign == "definite"):
            term, rows, cols = signed_term(p, modes, atom)
            unit = ("eye", rows) if sign == "definite" else ("ones", rows, cols)
            yield Wish(term, unit, sign == "definite", True, modes)


@lemma(
    "large-number",
    "T=scalar",
    [],
    "exists(c=scalar, e=scalar)(T <= c and c >= 2 and e > 0 and e <= 1 / 2 and e @ c == 1)",
)
def _(p: Script) -> None:
    """Some number is above a given one, and has a small reciprocal."""
    p.let(c="2 + abs(T)")
    p.have("c > 0", "invertible(c)", "inv(c) > 0")
    p.witness("c", "inv(c)")


@lemma(
    "below-total", "T=scalar, rest=scalar, c=scalar", ["rest >= 0", "abs(T) + rest <= c"], "T <= c"
)
def _(p: Script, *given: Step) -> None:
    """What is above a sum of absolute values is above each of the numbers."""


@lemma(
    "large-entries",
    "X=(n, m), Y=(n, m)",
    ["X > 0"],
    "eventually(c=scalar)(c * X - Y >= 0)",
)
def _(p: Script, *given: Step) -> None:
    """All large multiples of a positive matrix are above a given one."""
    p.obtain(p.use("dominate", A="Y", B="X"), "T")
    p.witness("T")
    p.fix("c")


@lemma(
    "large-form",
    "X=(n, n), Y=(n, n)",
    ["posdef(X)", "Y == Y.T"],
    "eventually(c=scalar)(psd(c * X - Y))",
)
def _(p: Script, *given: Step) -> None:
    """All large multiples of a definite matrix are above a given symmetric one."""
    p.obtain(p.use("margin", P="X", Q="Y"), "e")
    p.have("invertible(e)", "inv(e) > 0")
    p.witness("inv(e)")
    p.fix("c")
    p.have("psd(inv(e) * (X - e * Y))", "psd((c - inv(e)) * X)")


@lemma("large-shift", "M=(n, n)", ["metzler(M)"], "eventually(c=scalar)(c * eye(n) + M >= 0)")
def _(p: Script, *given: Step) -> None:
    """A Metzler matrix is nonnegative once a large multiple of the identity is added."""
    beyond = p.obtain(p.use("large-form", X="eye(n)", Y="-diag(diagonal(M))"), "T")
    p.witness("T")
    p.fix("c")
    p.at(beyond, "c")


_FIRST = """eventually(c=scalar)(forall(j=step)(implies(count(j) < count(m), c in S[nth(j, N)])))"""


@lemma(
    "large-in-all-modes",
    "S=family(any(1), mode(N))",
    ["forall(i=mode(N))(eventually(c=scalar)(c in S[i]))"],
    "eventually(c=scalar)(forall(i=mode(N))(c in S[i]))",
)
def _(p: Script, each: Step) -> None:
    """There are finitely many modes, so one threshold serves them all."""

    def one_more(q: Script, earlier: Step) -> None:
        before = q.obtain(earlier, "T", quiet=True)
        newest = q.obtain(q.at(each, "nth(m, N)", quiet=True), "U", quiet=True)
        q.witness("abs(T) + abs(U)")
        q.fix("c")
        q.fix("j")

        def latest(r: Script) -> None:
            r.use("next-step", a="j", b="m + 1")
            r.at(newest, "c")
            r.rewrite(r.prove("count(m) == count(j)"), "l=step", "c in S[nth(l, N)]")

        q.by_cases("count(j) < count(m)", lambda r: r.at(r.at(before, "c"), "j"), latest)

    with p.sub(_FIRST.replace("count(m)", "count(0)"), quiet=True) as base:
        base.witness("0")
        base.fix("c")
        base.fix("j")
        base.absurd()
    every = p.obtain(p.at(p.induct(_FIRST, one_more), "N", quiet=True), "T", quiet=True)
    p.witness("T")
    p.fix("c")
    p.fix("i")
    p.obtain(p.use("nth", quiet=True), "j")
    p.at(p.at(every, "c"), "j")
    p.rewrite(p.prove("differs(nth(j, N), i) == 0"), "l=mode(N)", "c in S[l]")
