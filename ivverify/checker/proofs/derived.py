"""Lemmas that a proof may name as it names a fact. Nothing in this file is trusted: the checker
reads a lemma's proof whenever a certificate uses it, with the facts and the lemmas before it.

A step is `label: formula = rule(values)[premises]`, where the rule may be a fact or a lemma. A
block is `with (hypothesis := formula) as label:`. The premises of a lemma are `h0`, `h1`, ...
"""

import ast
from collections.abc import Iterator, Sequence
from textwrap import dedent
from typing import Any

from ivverify.checker.proofs.facts import FACTS, Fact
from ivverify.checker.proofs.notation import read_fact, read_node, read_sort
from ivverify.checker.terms import FormulaNode, Tree, to_json

BUILT_IN: dict[str, Fact] = dict(FACTS)
"""All that a `theorem` step may name without a lemma of the certificate's own."""

SCRIPTS: dict[str, str] = {}

_COMBINATIONS: dict[type, str] = {ast.Add: "add", ast.MatMult: "mul", ast.Mult: "scale"}


def derivation(name: str) -> list[Any]:
    """The steps that prove a lemma's formula, as a certificate would give them."""
    _, variables, body = formula = BUILT_IN[name].formula
    premise = body[1] if body[0] == "implies" else ("and",)
    given = premise[1:] if premise[0] == "and" else [premise]
    script = ast.parse(dedent(SCRIPTS[name])).body
    steps = list(_steps(script, [f"h{number}" for number in range(len(given))]))
    return [_step("assume", formula, [], variables=variables, hypotheses=given, steps=steps)]


def _step(rule: str, formula: Tree, premises: list[int], **keys: Any) -> Any:
    return to_json({"rule": rule, "formula": formula, "from": premises, **keys})


def _steps(lines: Sequence[ast.stmt], labels: list[str]) -> Iterator[Any]:
    for line in lines:
        match line:
            case ast.With([ast.withitem(ast.NamedExpr(own, supposed), ast.Name(label))], block):
                steps, given = list(_steps(block, [*labels, own.id])), read_node(supposed)
                shown: FormulaNode = ("implies", given, steps[-1]["formula"])
                yield _step("assume", shown, [], variables=[], hypotheses=[given], steps=steps)
            case ast.AnnAssign(ast.Name(label), formula, ast.expr() as reason):
                call, used = reason, []
                if isinstance(reason, ast.Subscript):
                    names = (node for node in ast.walk(reason.slice) if isinstance(node, ast.Name))
                    call, used = reason.value, [labels.index(name.id) for name in names]
                rule, keys = _reason(call, labels)
                yield _step(rule, read_node(formula), used, **keys)
            case _:
                raise SyntaxError(ast.unparse(line))
        labels = [*labels, label]


def _reason(call: ast.expr, labels: list[str]) -> tuple[str, dict[str, Any]]:
    match call:
        case ast.Name(rule):
            return rule, {}
        case ast.Call(ast.Name("combine"), [combination]):
            return "combine", {"combination": _combination(combination, labels)}
        case ast.Call(ast.Name("cases"), [on]):
            return "cases", {"on": read_node(on)}
        case ast.Call(ast.Name("rewrite"), [pattern], [ast.keyword(name, sort)]):
            return "rewrite", {"variable": (name, read_sort(sort)), "pattern": read_node(pattern)}
        case ast.Call(ast.Name("instance" | "witness" as rule), values):
            return rule, {"values": list(map(read_node, values))}
        case ast.Call(ast.Name(spelled), values):
            name = spelled.replace("_", "-")
            sorted_values = zip(values, BUILT_IN[name].formula[1], strict=True)
            read = [read_node(value, sort[0] != "matrix") for value, (_, sort) in sorted_values]
            return "theorem", {"name": name, "values": read}
    raise SyntaxError(ast.unparse(call))


def _combination(tree: ast.expr, labels: list[str]) -> Any:
    """A label stands for the matrix of its step. A part with no label in it is a term."""
    if not any(isinstance(node, ast.Name) and node.id in labels for node in ast.walk(tree)):
        return ("term", read_node(tree))
    match tree:
        case ast.Name(label):
            return ("known", labels.index(label))
        case ast.BinOp(a, op, b):
            return (_COMBINATIONS[type(op)], _combination(a, labels), _combination(b, labels))
        case ast.Attribute(inner, "T"):
            return ("transpose", _combination(inner, labels))
        case ast.Call(ast.Name("congruence"), [term, inner]):
            return ("congruence", read_node(term), _combination(inner, labels))
    raise SyntaxError(ast.unparse(tree))


def _lemma(name: str, meaning: str, variables: str, given: str, then: str, script: str) -> None:
    BUILT_IN[name], SCRIPTS[name] = Fact(read_fact(variables, given, then), meaning, ""), script


_M, _AB, _P, _V = "M=(n, m)", "A=(n, m), B=(n, m)", "P=(n, n)", "v=(n, 1)"

# fmt: off
_lemma("not-at-most", "the reals are ordered", "a=scalar, b=scalar", "not a <= b", "b < a", """
    with (yes := b < a) as first:
        _: b < a = collect[yes]
    with (no := not b < a) as second:
        other: a <= b = not_below(b, a)[no]
        never: false = instance()[h0, other]
        _: b < a = absurd[never]
    _: b < a = cases(b < a)[first, second]""")
_lemma("abs-nonnegative", "a nonnegative matrix is its absolute value", _M,
       "M >= 0", "abs(M) == M", """
    low: -M <= M = combine(h0 + h0)
    high: M <= M = combine(zeros(n, m))
    below: abs(M) <= M = abs_least(m, n, M, M)[low, high]
    above: M <= abs(M) = abs_bounds(m, n, M)
    _: abs(M) == M = antisymmetry(m, n, abs(M), M)[below, above]""")
_lemma("abs-sum", "the triangle inequality", _AB, "", "abs(A + B) <= abs(A) + abs(B)", """
    a_low: -abs(A) <= A = abs_bounds(m, n, A)
    a_high: A <= abs(A) = abs_bounds(m, n, A)
    b_low: -abs(B) <= B = abs_bounds(m, n, B)
    b_high: B <= abs(B) = abs_bounds(m, n, B)
    low: -abs(A) - abs(B) <= A + B = combine(a_low + b_low)
    high: A + B <= abs(A) + abs(B) = combine(a_high + b_high)
    _: abs(A + B) <= abs(A) + abs(B) = abs_least(m, n, A + B, abs(A) + abs(B))[low, high]""")
_lemma("abs-product", "the triangle inequality, in a product", "A=(n, m), B=(m, p)",
       "", "abs(A @ B) <= abs(A) @ abs(B)", """
    a_low: -abs(A) <= A = abs_bounds(m, n, A)
    a_high: A <= abs(A) = abs_bounds(m, n, A)
    b_low: -abs(B) <= B = abs_bounds(p, m, B)
    b_high: B <= abs(B) = abs_bounds(p, m, B)
    low: -abs(A) @ abs(B) <= A @ B = combine(inv(2) * (a_low @ b_low + a_high @ b_high))
    high: A @ B <= abs(A) @ abs(B) = combine(inv(2) * (a_low @ b_high + a_high @ b_low))
    _: abs(A @ B) <= abs(A) @ abs(B) = abs_least(p, n, A @ B, abs(A) @ abs(B))[low, high]""")
_lemma("diag-nonnegative", "the definition of diag", _V, "v >= 0", "diag(v) >= 0", """
    same: abs(v) == v = abs_nonnegative(1, n, v)[h0]
    evident: diag(abs(v)) >= 0 = combine(diag(abs(v)))
    _: diag(v) >= 0 = rewrite(diag(X) >= 0, X=(n, 1))[same, evident]""")
_lemma("trace-nonnegative", "the definition of the trace", "M=(n, n)",
       "M >= 0", "trace(M) >= 0", """
    same: abs(M) == M = abs_nonnegative(n, n, M)[h0]
    evident: trace(abs(M)) >= 0 = combine(trace(abs(M)))
    _: trace(M) >= 0 = rewrite(trace(X) >= 0, X=(n, n))[same, evident]""")
_lemma("sqrt-positive", "the definition of sqrt", "a=scalar", "a > 0", "sqrt(a) > 0", """
    weak: a >= 0 = combine(h0)
    square: sqrt(a) * sqrt(a) == a = sqrt(a)[weak]
    with (yes := 0 < sqrt(a)) as first:
        _: 0 < sqrt(a) = collect[yes]
    with (no := not 0 < sqrt(a)) as second:
        other: sqrt(a) <= 0 = not_below(0, sqrt(a))[no]
        never: 0 < 0 = combine(h0 + square + other * sqrt(a))
        _: 0 < sqrt(a) = absurd[never]
    _: sqrt(a) > 0 = cases(0 < sqrt(a))[first, second]""")
_lemma("nonzero", "a nonzero scalar is invertible", "a=scalar", "not a == 0", "invertible(a)", """
    with (above := 0 < a) as first:
        twice: posdef(a + a) = combine(above + above)
        _: invertible(a) = definite_part(1, a)[twice]
    with (no := not 0 < a) as second:
        at_most: a <= 0 = not_below(0, a)[no]
        with (at_least := 0 <= a) as impossible:
            vanishes: a == 0 = antisymmetry(1, 1, a, 0)[at_most, at_least]
            _: false = instance()[h0, vanishes]
        below: a < 0 = not_at_most(0, a)[impossible]
        double: posdef(-a - a) = combine(below + below)
        opposite: invertible(-a) = definite_part(1, -a)[double]
        undone: -inv(-a) @ a == 1 = inverse(1, -a)[opposite]
        _: invertible(a) = left_inverse(1, a, -inv(-a))[undone]
    _: invertible(a) = cases(0 < a)[first, second]""")
_lemma("abs-scale", "a scalar factor leaves the absolute value", f"a=scalar, {_M}",
       "", "abs(a * M) == abs(a) * abs(M)", """
    diagonal: abs(M @ (a * eye(m))) == abs(M) @ abs(a * eye(m)) = abs_diagonal(m, n, M, a * eye(m))
    of_diag: abs(a * eye(m)) == diag(abs(a * ones(m, 1))) = diag(m, a * ones(m, 1))
    of_ones: abs(a * ones(m, 1)) == abs(a) * ones(m, 1) = abs_diagonal(1, m, ones(m, 1), a)
    factor: abs(a * eye(m)) == abs(a) * eye(m) = rewrite(
        abs(a * eye(m)) == diag(X), X=(m, 1))[of_ones, of_diag]
    _: abs(a * M) == abs(a) * abs(M) = combine(diagonal + abs(M) @ factor)""")
_lemma("full-rank", "full column rank is a left inverse", _M,
       "rank(M) == count(m)", "exists(L=(m, n))(L @ M == eye(m))", """
    whole: rank(eye(m)) == count(m) = rank_product(m, m, m, eye(m), eye(m))
    most: rank([[M], [eye(m)]]) <= rank(eye(m)) = rank_product(m, n + m, m, [[M], [eye(m)]], eye(m))
    least: rank(M) <= rank([[M], [eye(m)]]) = rank_product(
        n + m, n, m, [[eye(n), zeros(n, m)]], [[M], [eye(m)]])
    no_more: rank([[M], [eye(m)]]) <= rank(M) = combine(most + -1 * whole + h0)
    same: rank([[M], [eye(m)]]) == rank(M) = antisymmetry(
        1, 1, rank([[M], [eye(m)]]), rank(M))[no_more, least]
    _: exists(L=(m, n))(L @ M == eye(m)) = row_space(m, n, m, M, eye(m))[same]""")
_lemma("symmetric", "a semidefinite matrix is symmetric", _P, "psd(P)", "P == P.T", """
    root: exists(S=symmetric(n))(psd(S) and S @ S == P) = square_root(n, P)[h0]
    square: S @ S == P = obtain[root]
    evident: S @ S == (S @ S).T = combine(zeros(n, n))
    _: P == P.T = rewrite(X == X.T, X=(n, n))[square, evident]""")
_lemma("trace", "a semidefinite matrix has a nonnegative diagonal", _P,
       "psd(P)", "trace(P) >= 0", """
    root: exists(S=symmetric(n))(psd(S) and S @ S == P) = square_root(n, P)[h0]
    square: S @ S == P = obtain[root]
    same: trace(S @ S) == trace(abs(S) @ abs(S)) = abs_square(n, n, S, eye(n))
    evident: trace(S @ S) >= 0 = combine(same + trace(abs(S) @ abs(S)))
    _: trace(P) >= 0 = rewrite(trace(X) >= 0, X=(n, n))[square, evident]""")
_lemma("trace-definite", "a definite matrix has a positive diagonal", _P,
       "posdef(P)", "trace(P) > 0", """
    even: eye(n) == eye(n) = combine(zeros(n, n))
    room: exists(e=scalar)(e > 0 and posdef(P - e * eye(n))) = margin(n, P, eye(n))[h0, even]
    both: e > 0 and posdef(P - e * eye(n)) = obtain[room]
    small: e > 0 = collect[both]
    rest: posdef(P - e * eye(n)) = collect[both]
    weak: psd(P - e * eye(n)) = combine(rest)
    traced: trace(P - e * eye(n)) >= 0 = trace(n, P - e * eye(n))[weak]
    _: trace(P) > 0 = combine(traced + small * count(n))""")
_lemma("diagonal-positive", "a definite diagonal matrix has a positive diagonal",
       f"D=diagonal(n), {_V}", "posdef(D) and v > 0", "D @ v > 0", """
    even: eye(n) == eye(n) = combine(zeros(n, n))
    room: exists(e=scalar)(e > 0 and posdef(D - e * eye(n))) = margin(n, D, eye(n))[h0, even]
    both: e > 0 and posdef(D - e * eye(n)) = obtain[room]
    small: e > 0 = collect[both]
    rest: posdef(D - e * eye(n)) = collect[both]
    _: D @ v > 0 = combine(rest @ h1 + small * h1)""")
_lemma("diag-positive", "the definition of diag", _V, "v > 0", "posdef(diag(v))", """
    room: exists(c=scalar)(c > 0 and ones(n, 1) <= c * v) = dominate(1, n, ones(n, 1), v)[h0]
    both: c > 0 and c * v - ones(n, 1) >= 0 = obtain[room]
    large: c > 0 = collect[both]
    rest: diag(c * v - ones(n, 1)) >= 0 = diag_nonnegative(n, c * v - ones(n, 1))[both]
    twice: posdef(c + c) = combine(large + large)
    regular: invertible(c) = definite_part(1, c)[twice]
    undone: c * inv(c) == 1 = inverse(1, c)[regular]
    with (yes := 0 < inv(c)) as first:
        _: 0 < inv(c) = collect[yes]
    with (no := not 0 < inv(c)) as second:
        other: inv(c) <= 0 = not_below(0, inv(c))[no]
        never: 0 < 0 = combine(large * other + undone + 1)
        _: 0 < inv(c) = absurd[never]
    small: 0 < inv(c) = cases(0 < inv(c))[first, second]
    _: posdef(diag(v)) = combine(small * (rest + eye(n)) + -1 * (undone * diag(v)))""")
_lemma("definite-congruence", "a congruence with a left inverse keeps definiteness",
       f"{_P}, S=(n, m), L=(m, n)", "posdef(P) and L @ S == eye(m)", "posdef(S.T @ P @ S)", """
    even: L.T @ L == L.T @ L = combine(zeros(n, n))
    room: exists(e=scalar)(e > 0 and posdef(P - e * L.T @ L)) = margin(n, P, L.T @ L)[h0, even]
    both: e > 0 and posdef(P - e * L.T @ L) = obtain[room]
    small: e > 0 = collect[both]
    rest: posdef(P - e * L.T @ L) = collect[both]
    bent: psd(S.T @ P @ S - e * (L @ S).T @ (L @ S)) = combine(congruence(S, rest))
    straight: psd(S.T @ P @ S - e * eye(m)) = rewrite(
        psd(S.T @ P @ S - e * X.T @ X), X=(m, m))[h1, bent]
    _: posdef(S.T @ P @ S) = combine(straight + small * eye(m))""")
_lemma("definite-inverse", "a definite matrix has a definite inverse", _P,
       "posdef(P)", "invertible(P) and posdef(inv(P))", """
    twice: posdef(P + P.T) = combine(h0 + h0.T)
    regular: invertible(P) = definite_part(n, P)[twice]
    undone: P @ inv(P) == eye(n) = inverse(n, P)[regular]
    bent: posdef(inv(P).T @ P @ inv(P)) = definite_congruence(n, n, P, inv(P), P)[h0, undone]
    turned: posdef(inv(P).T) = combine(bent + -inv(P).T @ undone)
    definite: posdef(inv(P)) = combine(turned.T)
    _: invertible(P) and posdef(inv(P)) = collect[regular, definite]""")
# fmt: on
