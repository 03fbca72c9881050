"""Scope, shapes, states, labels and printed numbers; and how a statement is shown."""

from random import Random

import pytest
from checker.oracle import random_oracle
from checker.random_terms import STATEMENT, Terms
from checker.writing import certificate, declare, read, statement, twins

import ivverify as iv
from ivverify.checker.certificate import check
from ivverify.checker.display import show, sort_text
from ivverify.checker.errors import Rejected, ShapeError
from ivverify.checker.scope import Scope
from ivverify.checker.statement import Statement
from ivverify.checker.terms import free_names, fresh_name, plus, subnodes, substitute
from ivverify.language.declare import build

GIVEN = """given n=dim, m=dim, k=step, a=scalar, x=(n, 1), A=(n, n), M=(n, m), C=(2, 3), N=dim
given i=mode(N), l=mode(2), F=family((n, n), mode(N)), W=family((n, 1), step, mode(2))
"""
GROWING = "growing H M, [[A @ H[t], x]] // growing G M, [[G[t], x]] // "


def scope(text):
    return Statement.from_json(statement(GIVEN + text).to_json()).scope()


MISFITS = [
    "show A + «A|M» > 0",
    "show x - «x|x.T» > 0",
    "show M + «M|ones(m, m)» > 0",
    "show «A @ M|M @ A» > 0",
    "show «M.T|M» @ x > 0",
    "show «a|x» * A > 0",
    "show A / «a|x.T» > 0",
    "show inv(«A|M») > 0",
    "show trace(«A|M») > 0",
    "show rho(«A|M») > 0",
    "show diagonal(«A|M») == x",
    "show diag(«x|M») == A",
    "show jsr(j=mode(N))(F[j] @ «A|M») > 0",
    "show charcoef(«A|M», 1) > 0",
    "show rank(M) + «a|x» > 0",
    "show abs(M) == «M|M.T»",
    "show A > «0|a»",
    "show «0|a» < A",
    "show psd(«A|M»)",
    "show invertible(«A|M»)",
    "show unit(«x|x.T»)",
    "show [[A, M, «x|a»]] > 0",
    "show [[A, x], [x.T, a], [x.T, «a|x.T»]] > 0",
    "show [[A], [«A|M»]] > 0",
    "show [[A, M], [x.T, ones(1, m)]] == ones(«1 + n|n», m + n)",
    "show eye(n + «m|n») == eye(m + n)",
    "show table(l, A, «A|M») > 0",
    "show table(l, M, M) == «M|A»",
    "show const([[1, 2]]) == «ones(1, 2)|ones(2, 1)»",
    "show slice(C, 0, «2|3», 0, 3) > 0",
    "show slice(C, 0, 2, 0, «3|4») > 0",
    "show slice(C, «0|-1», 2, 0, 3) > 0",
    "show slice(C, 0, 2, «0|-1», 3) > 0",
    "show slice(C, «1|2», 2, 0, 3) > 0",
    "show slice(C, 0, 2, «2|3», 3) > 0",
    "show slice(C, 1, 2, 1, 3) == «ones(1, 2)|ones(2, 2)»",
    "show fold(j=step, Z=(n, m))(A @ Z, «M|A», k) > 0",
    "show fold(j=step, Z=(n, m))(«Z|Z.T», M, k) == M",
    "assume A > 0, A > «A|M» // show True",
    "show True and True and A > «A|M»",
    "show implies(True, not A > «A|M»)",
    "show exists(y=(m, 1))(«M|A» @ y > 0)",
    "show always(j=step)(W[j, 1] > «x|A», 0, k)",
    "state z x, «A|M.T» @ z[t]",
    "state z x, «z[t]|[[z[t], x]]»",
    "growing H M, [[H[t], x]] // show H[«0|1»] == M",
    "growing H M, [[H[t], x]] // show H[«2|k»] == [[M, x, x]]",
]


@pytest.mark.parametrize("text", MISFITS)
def test_a_misfit_is_ill_formed_and_its_twin_is_not(text):
    good, bad = (certificate(GIVEN + t, "ill-formed", {"kind": "shape"}) for t in twins(text))
    assert check(bad).place.status == "undefined"
    with pytest.raises(Rejected, match="all shapes fit"):
        check(good)


def test_the_smallest_subterm_is_blamed():
    with pytest.raises(ShapeError) as raised:
        scope("show abs(A + M @ [[A], [x.T]]) > 0")
    assert raised.value.node == read("M @ [[A], [x.T]]")
    assert str(raised.value) == (
        "in M*[A; x']: M is n x m and [A; x'] is (n + 1) x n, but they must have equal inner sizes"
    )
    with pytest.raises(ShapeError, match=r"\[A, x\] is n x \(n \+ 1\) and A is n x n, but they"):
        scope("show [[A, x], [A]] > 0")
    with pytest.raises(ShapeError, match="M is n x m, but it must be square"):
        scope("show psd(M)")


@pytest.mark.parametrize(
    "text",
    [
        "show H[k] == G[k]",
        "show H[k] @ G[k].T > 0",
        "show fold(j=step, Z=(n, cols(H, k)))(Z, G[k], 2) > 0",
        "state z M, H[t] + G[t]",
        "state z a, H[t] @ ones(cols(G, t), 1)",
    ],
)
def test_widths_that_are_equal_at_every_step_do_not_make_a_claim_ill_formed(text):
    with pytest.raises(Rejected, match="may be equal"):
        check(certificate(GIVEN + GROWING + text, "ill-formed", {"kind": "shape"}))


ONE, BOX = "const([[1]])", "const([[1, 1], [1, 1]])"
FAULTS = [
    ("show «a|b» > 0", "not in scope"),
    ("show «a|n» > 0", "is not a term"),
    ("show «a|i» > 0", "is not a term"),
    ("show «a > 0|a»", "is not a formula"),
    ("show «a|(a > 0)» > 0", "is not a term"),
    ("show «abs|cosh»(a) > 0", "is not a term"),
    ("show abs(a«|, a») > 0", "is not a term"),
    ("show add(a, a«|, a») > 0", "is not a term"),
    ("show abs(«a|») > 0", "is not a term"),
    ("show psd(a«|, a»)", "is not a formula"),
    ("show «le|ne»(a, a)", "is not a formula"),
    ("show implies(True, True«|, True»)", "is not a formula"),
    ("show forall(«b=scalar|»)(True)", "is not a formula"),
    ("given «b|a»=scalar", "already in scope"),
    ("given b=scalar, «c|b»=scalar", "already in scope"),
    ("given «numbers|number»=scalar", "not a name|rational"),
    ("given «constant|const»=scalar", "not a name"),
    ("given «p=dim, B=(p, p)|B=(p, p), p=dim»", "not a count in scope"),
    ("given B=(«n|k», 1)", "step cannot be a size"),
    ("given B=(1, n + «1|k»)", "step cannot be a size"),
    ("given B=(«n|a», 1)", "not a count"),
    ("given B=(n, «1|0»)", "a size must be"),
    ("given B=(«2000|2001», 1)", "a size must be"),
    ("given B=symmetric(n, «n|m»)", "must be square"),
    ("given B=diagonal(n + m, «n + m|m + n»)", "must be square"),
    ("given B=«symmetric|skew»(n)", "is not a sort"),
    ("given B=«step|real»", "is not a sort"),
    ("given j=mode(«1|0»)", "a size must be"),
    ("given B=family(scalar«, step|»)", "is not a sort"),
    ("given B=family(«scalar|dim», step)", "is not a sort"),
    ("given B=family(scalar, «step|scalar», step)", "not discrete"),
    ("given B=family((«n|p», 1), step)", "not a count"),
    ("given B=family(scalar, step, mode(«n|p»))", "not a count"),
    ("show F«[i]|» > 0", "takes 1 indices"),
    ("show A«|[i]» > 0", "takes 0 indices"),
    ("show F[«i|l»] > 0", "another signal"),
    ("show F[«i|k»] > 0", "is not a mode"),
    ("show F[«i|k + 1»] > 0", "is not a mode"),
    ("show W[k, «2|3»] > 0", "no mode 3"),
    ("show W[«k|l», 1] > 0", "not a count"),
    ("show count(«100000|100001») > 0", "not a count"),
    ("show count(99999 + k« + 0| + k») > 0", "above the limit"),
    ("show count(whole(«k|-1 + 2»)) > 0", "not a count"),
    ("show count(plus(«k|»)) > 0", "not a count"),
    ("show count(«k|cols(A, k)») > 0", "not a count"),
    ("show eye(«n|k») > 0", "step cannot"),
    ("show differs(l, «2|i») > 0", "another signal"),
    ("show table(l, a, a«|, a») > 0", "another signal"),
    ("show table(1«, a|») > 0", "is not a term"),
    ("show charcoef(A, «k|a») > 0", "not a count"),
    ("show const([[1, 2], [3, 4], [5«, 6|»]]) > 0", "is not a term|malformed"),
    ("show block(«row|add»(a)) > 0", "is not a term"),
    ("show block(row(a), row(«a|»)) > 0", "is not a term"),
    ("show block(«row(a)|») > 0", "is not a term"),
    ("show [[ones(1, 1500), ones(1, «500|501»)]] > 0", "a size must be"),
    ("show slice(«C|A», 0, 1, 0, 1) > 0", "fixed size"),
    ("show slice(«C|x.T», 0, 1, 0, 1) > 0", "fixed size"),
    ("show jsr(j=«mode(N)|step»)(A) > 0", "is not a term|not in scope"),
    ("show jsr(«j|i»=mode(N))(A) > 0", "already in scope"),
    ("show fold(j=step, Z=«(n, n)|symmetric(n)»)(A, A, k) > 0", "is not a term"),
    ("show fold(j=step, Z=scalar)(Z, «a|Z», k) > 0", "not in scope"),
    ("show fold(j=step, Z=scalar)(Z, a, «k|j») > 0", "not a count"),
    ("show fold(«j|k»=step, Z=scalar)(Z, a, 2) > 0", "already in scope"),
    ("show always(j=step)(True, 0, «k|j»)", "not a count"),
    ("show always(j=step)(True, «0|-1», k)", "not a count"),
    ("show always(j=«step|dim»)(True, 0, k)", "is not a formula"),
    ("show exists(b=scalar)(True) and «a|b» > 0", "not in scope"),
    ("state «z|a» a, a", "already in scope"),
    ("given «s|t»=scalar // state z a, a", "already in scope"),
    ("state y a, a // state z «a|y[0]», a", "not in scope"),
    ("state z a, z[«t|t + 1»]", "at another step"),
    ("state y a, a // state z a, y[«t|0»]", "at another step"),
    ("growing z x, ones(n, cols(z, «t|k»))", "at another step"),
    ("«growing|state» z x, ones(n, cols(z, t))", "not a count"),
    ("show named(B, A) == named(«D|B», -A)", "two meanings"),
    ("show named(B, A, k) == named(B, -A, k« + 1|»)", "two meanings"),
    ("show named(B, A, k + 1 + 1) == named(«D|B», -A, k + (1 + 1))", "two meanings"),
    ("show named(«B|A», -A) > 0", "two meanings"),
    ("state z a, named(«B|t», a)", "two meanings"),
    ("show exists(P=(n, n))(named(«B|P», eye(n)) > 0)", "two meanings"),
    ("show named(B, A, i, l, 1, k, «n|zz») > 0", "not in scope"),
    ("show named(B, A, «i|j») > 0", "not in scope"),
    (f"printed «a|b» {ONE}, {ONE}", "not a matrix variable"),
    (f"state z a, a // printed «a|z» {ONE}, {ONE}", "not a matrix variable"),
    (f"printed «a|x» {ONE}, {ONE}", "misprinted"),
    (f"printed a {ONE}, «{ONE}|{BOX}»", "misprinted"),
    (f"printed a {ONE}, {ONE}«| // printed a {ONE}, {ONE}»", "printed twice"),
    (f"given B=(2, 2) // printed B {BOX}, const([[0, 0], [0, «0|-0.5»]])", "negative radius"),
    (f"given B=symmetric(2) // printed B const([[1, 2], [«2|3», 1]]), {BOX}", "misprinted"),
    (f"given B=«symmetric|diagonal»(2) // printed B const([[1, 0], [0, 1]]), {BOX}", "misprinted"),
]


@pytest.mark.parametrize(("text", "reason"), FAULTS)
def test_a_statement_that_means_nothing_is_rejected_and_not_called_ill_formed(text, reason):
    good, bad = twins(text)
    assert scope(good)
    with pytest.raises(Rejected, match=reason):
        check(certificate(GIVEN + bad, "ill-formed", {"kind": "shape"}))


SHOWN = {
    "a - (b - c) + (d + e)": "a - (b - c) + (d + e)",
    "(a - b) - c": "a - b - c",
    "(a + b) @ (c * d)": "(a + b)*(c*d)",
    "a * -2 @ (2 * 3)": "a*(-2)*(2*3)",
    "-(a + b) - (-a) @ b": "-(a + b) - (-a*b)",
    "-(a @ b)": "-(a*b)",
    "a / (b * c) + (a + b) / c - a @ b / c.T": "a/(b*c) + (a + b)/c - a*b/c'",
    "(a / b) / c @ d": "a/b/c*d",
    "(a + b) + c / d": "a + b + c/d",
    "(a @ b).T.T": "((a*b)')'",
    "abs(a - abs(b)) + abs(c)": "abs(a - abs(b)) + abs(c)",
    "0.125 * -0.5 * 0 * 1e-13": "0.125*(-0.5)*0*(1/10000000000000)",
    "const([[1, -2], [0.5, 1e-12]]) @ [[a, b], [c, d]]": (
        "[1 -2; 0.5 0.000000000001]*[a, b; c, d]"
    ),
    "count(k + 1) * F[sigma[k], 2]": "(k + 1)*F(sigma(k), 2)",
    "slice(a + b, 0, 1, 1, 3).T": "((a + b)(1, 2:3))'",
    "fold(j=step, Z=(n, n))(A.T @ Z, eye(n), k + 1)": "(A')^(k + 1)",
    "fold(j=step, Z=(n, n))(A[j] @ Z, eye(n), k)": "product(j in 0..k - 1: A(j))",
    "fold(j=step, Z=scalar)(Z + w[j], zeros(1, 1), k)": "sum(j in 0..k - 1: w(j))",
    "fold(j=step, Z=S)(Z @ Z, eye(n), k)": "fold(j in 0..k - 1, Z = eye(n): Z*Z)",
    "fold(j=step, Z=S)(A @ B, eye(n), k)": "fold(j in 0..k - 1, Z = eye(n): A*B)",
    "fold(j=step, Z=S)(A @ Z, B, k)": "fold(j in 0..k - 1, Z = B: A*Z)",
    "fold(j=step, Z=S)(Z + Z, zeros(1, 1), k)": "fold(j in 0..k - 1, Z = zeros(1, 1): Z + Z)",
    "fold(j=step, Z=S)(a + b, zeros(1, 1), k)": "fold(j in 0..k - 1, Z = zeros(1, 1): a + b)",
    "fold(j=step, Z=S)(Z + a, b, k)": "fold(j in 0..k - 1, Z = b: Z + a)",
    "(a < b or a >= b) and not a == b": "(a < b | a >= b) & a ~= b",
    "implies(iff(True, False), a > b and a <= b)": "(true iff false) implies a > b & a <= b",
    "always(k=step)(a > 0, 1, K) or always(k=step)(a > 0, 0, K)": (
        "(for all k in 0..K - 1: a > 0) | (for all k in 0..K: a > 0)"
    ),
    "exists(n=dim, k=step)(forall(i=mode(n + 1))(jsr(j=mode(2))(F[j]) < 1))": (
        "for some n [size], k [integer]: for all i in 1..n + 1: jsr(j in 1..2: F{j}) < 1"
    ),
    "named(eye, A, 2) == eye(2) + rho * rho[k]": "`eye`(2) == eye(2) + rho*`rho`(k)",
    "А - A - γ": "`\\u0410` - A - γ",
    "a @ implies @ true": "a*`implies`*`true`",
    "count(cols(А, k))": "size(`\\u0410`(k), 2)",
    "always(к=step)(fold(ј=step, Ζ=S)(a, b, к) > 0, 0, 1)": (
        "for all `\\u043a` [integer] in 0..1: "
        "fold(`\\u0458` in 0..`\\u043a` - 1, `\\u0396` = b: a) > 0"
    ),
}


@pytest.mark.parametrize("text", SHOWN)
def test_a_formula_is_shown_with_the_brackets_and_spelling_that_fix_its_meaning(text):
    assert show(read(text)) == SHOWN[text]


def test_sorts_are_shown():
    declared = declare(
        "a=scalar, P=symmetric(n + 1), D=diagonal(1), inv=family((1, 2), step, mode(N))"
    )
    assert [sort_text(*declaration) for declaration in declared] == [
        "a [scalar]",
        "P [symmetric n + 1 x n + 1]",
        "D [diagonal 1 x 1]",
        "inv{integer, N} [1 x 2]",
    ]


def test_the_text_of_a_statement_leaves_nothing_out():
    text = """given n=dim, a=scalar, L=(1, 2) // printed L const([[1, 2]]), const([[0.5, 0]])
state х 1, named(G, a * count(t), t) * х[t] // assume a > 0, a < 1
show named(E, 2 * L) > 0 and named(E, 2 * L) < 9"""
    assert statement(text).text().split("\n") == [
        "time     t",
        "sizes    n",
        "given    a [scalar], L [1 x 2]",
        "state    `\\u0445` [scalar]",
        "printed  L = [1 2] +- [0.5 0]",
        "G(t) = a*t",
        "E = 2*L",
        "`\\u0445`(0) = 1",
        "`\\u0445`(t+1) = G(t)*`\\u0445`(t)",
        "assume   a > 0",
        "assume   a < 1",
        "show     E > 0",
        "show     E < 9",
    ]
    assert statement("show True").text() == "show     true"
    assert statement("show 1 > 2 or 2 > 1").text() == "show     1 > 2 | 2 > 1"


def test_substitution_agrees_with_evaluation_though_names_collide():
    rng = Random(0)
    terms, oracle = Terms(rng), random_oracle(rng, STATEMENT.variables, STATEMENT.states)
    square = (("var", "n"),), (("var", "n"),)
    # The values mention the very names that random folds bind.
    for name, sort in declare("j0=step, j1=step, Z0=(n, n), i5=mode(2)"):
        oracle = oracle.where(name, sort, oracle.values[{"j": "k", "Z": "S_n", "i": "i"}[name[0]]])
    values = {
        "A_nn": read("Z0 @ W_nn[j0] + F_nn[i5]"),
        "B_nn": read("A_nn"),
        "q": read("j0 + j1", whole=True),
        "Z0": read("D_n"),
    }
    changed = oracle
    for name, value in values.items():
        evaluate = oracle.whole if name == "q" else oracle.term
        changed = changed.where(name, oracle.sorts[name], evaluate(value))
    renamed = 0
    for _ in range(150):
        term = terms.fold(*square, lambda r=square[0], c=square[1]: terms.term(r, c, 2))
        if free_names(term).isdisjoint(("x", "H")):
            result = substitute(term, values)
            assert oracle.term(result) == changed.term(term), show(term)
            renamed += result[1] != term[1]
    assert renamed >= 10


def test_a_binder_binds_in_later_sorts_and_in_its_body_alone():
    formula = read("forall(X=(n, 1), n=dim, Y=(n, m))(X > Y + Z)")
    assert free_names(formula) == {"n", "m", "Z"}
    assert free_names(read("always(k=step)(H[k] > count(cols(G, j)), 0, k)")) == set("HGjk")
    values = {"n": 3, "m": read("n + n_1", whole=True), "X": read("a")}
    expected = read("forall(X=(3, 1), n_2=dim, Y=(n_2, n + n_1))(X > Y + Z)")
    assert substitute(formula, values) == expected
    assert read("n") in subnodes(read("forall(X=(n, 1))(True)"))


def test_a_renamed_binder_takes_no_name_that_is_in_use():
    formula = read("forall(a=scalar, a_2=scalar)(a > a_1 + a_2 + b)")
    expected = read("forall(a_3=scalar, a_2=scalar)(a_3 > a_1 + a_2 + a)")
    assert substitute(formula, {"b": read("a")}) == expected
    taken = set()
    for _ in range(3):
        taken.add(fresh_name("a", taken))
    assert taken == {"a", "a_1", "a_2"}


def test_sums_of_counts_are_flat_and_keep_their_order():
    n, m = read("n"), read("m")
    assert plus(1, plus(2, m, 1), 0, 1, n, 0) == ("plus", 3, m, 2, n)
    assert (plus(), plus(0, n), plus(1, 2)) == (0, n, 3)
    assert substitute(plus(n, 1), {"n": plus(m, 2)}) == ("plus", m, 3)


def test_numbers_are_leaves():
    nodes = [read("const([[1]])"), read("2"), read("const([[1]]) + 2")]
    assert list(subnodes(nodes[-1])) == nodes


@pytest.mark.parametrize("name", ["#0", "", "1a", "a b", "a\n", "a" * 65, "number", 5])
def test_what_is_no_name_cannot_be_declared(name):
    assert Scope().declare([("_γ1" + "a" * 61, ("step",))])
    with pytest.raises(Rejected, match="is not a name"):
        Scope().declare([(name, ("step",))])


def test_the_value_of_a_family_has_the_shape_of_its_members():
    own = scope("")
    own.check_value(read("function(j=mode(N))(A)"), own.sorts["F"])
    with pytest.raises(ShapeError):
        own.check_value(read("function(j=mode(N))(M)"), own.sorts["F"])


def test_the_language_refuses_such_widths_and_states_no_claim_in_their_place():
    def write(c):
        E = c.matrix("E", *c.dims("n m"))
        H, G = c.state("H", E, grows=True), c.state("G", E, grows=True)
        H.next, G.next = iv.block([[H, E]]), iv.block([[G, E]])
        c.show(iv.always(H <= G))

    with pytest.raises(iv.ClaimError, match="stack the two in one state"):
        build("widths", write)
