"""Text that a referee may mean in two ways is refused, and each remedy is read."""

import pytest

HEAD = """time k
sizes n, N, T
given A, P, Q [n x n], B [n x 1], C [1 x n], a, g [scalar], q [integer], v [n], M{N} [n x n]
signal w [n]
state x [n]
x(k+1) = A*x(k) + w(k)
"""
ENERGY = "sum(j >= 0: w(j)'*w(j))"
FLOW = "claim c\n time t continuous\n state z [scalar]\n dot(z) = z^2\n"

CASES = [
    ("show A'*P + P*A < 0", "symmetric if P is", "show A'*P + P*A ≺ 0"),
    ("show A*P*A' + Q <= P", "if P and Q are", "show entrywise(A*P*A' + Q <= P)"),
    ("show [P, A'*P; P*A, P] > 0", "symmetric if P is", "show [P, A'; A, Q'] > 0"),
    ("assume posdef(P), psd(Q)\nshow P >= Q", "if P and Q are", "assume psd(Q)\nshow P >= Q"),
    ("show P == P' & P > 0", "symmetric if P is", "show P == Q' & P > 0"),
    ("assume P > 0\nshow x'*P*x >= 0", "if P is", "assume A >= 0\nshow x'*P*A*x >= 0"),
    ("show 0 < P, negdef(A'*P + P*A)", "if P is", "show 0 < A, negdef(A'*P + P*A)"),
    ("show exp(A*k)*v == x", "expm(A*k)", "show entrywise(exp(A*k)*v == x)"),
    ("show eig([a 1; 0 g]) ~= 1", "invertible(A - g*I)", "show eig([a 1; 0 g]) ~= [1 2]"),
    (
        f"{FLOW} V(s) = z(s)^2\n show for all s in 0..2: V(s) <= 1",
        "s [scalar] in 0..2",
        f"{FLOW} V(t) = z(t)^2\n show for all s in 0..2: V(s) <= 1",
    ),
    (
        "show for some Q [n x n]: Q >= 0, rho(A - Q) < 1",
        "the comma ends the for some Q",
        "show for some Q [n x n]: Q >= 0, for some Q [n x n]: rho(A - Q) < 1",
    ),
    (
        "assumption H: for all k >= 1: w(k) > 0, x(k) > 0\nshow H",
        "the comma ends the for all k",
        "show for all k >= 1: w(k) > 0, limit(x(k)) == 0, for all k >= 0: w(k) > 0",
    ),
    ("assumption H: w > 0\nshow eventually(H)", "all times", "assumption H: w > 0\nshow H | x > 0"),
    (
        "assumption H: w > 0\nshow for all k >= 3: H",
        "H is about all times",
        "assumption H: a > 0\nshow for all k >= 3: H",
    ),
    (
        "show for all c [scalar] > 0: norm(w) <= c implies limsup(norm(x)) <= g*c",
        "only one side",
        "show for all j [integer]: j <= k implies x(j) >= 0",
    ),
    (
        "show (w > 0 implies g > 0) | a > 0",
        "only one side",
        "show (for all j in 0..k: w(j) > 0) implies x > 0",
    ),
    ("show A^T*P*A == P", "A' for the transpose", "show A^(T)*P*A == P"),
    (
        "show w(k) == 0 implies limit(x) == 0",
        "(for all k: ...) implies",
        "show (for all k: w(k) == 0) implies limit(x) == 0",
    ),
    ("show A >= 0 iff x >= 0", "only one side", "show A >= 0 implies x >= 0"),
    ("show a > 0 implies (x > 0 implies g > 0)", "only one side", "show w > 0 implies x > 0"),
    ("show limit(x) == w", "limit(a - b)", "show limit(x - w) == 0"),
    ("show g*norm(w) >= limsup(norm(x))", "changes with k", "show for all k: limsup(x) <= w"),
    (
        "show for all l in 0..1: rho(l*A + (1 - l)*P) < 1",
        "l [scalar] in 0..1",
        "show for all l [scalar] in 0..1: rho(l*A + (1 - l)*P) < 1",
    ),
    ("show for all i in 1..n: x(i) >= 0", "x(k)(i)", "show for all i in 1..n: x(k)(i) >= 0"),
    ("show sum(i in 1..n: w(i)) >= 0", "w(k)(i)", "show sum(i in 1..N: w(i)) >= 0"),
    ("show for all i in N..1: M{i} >= 0", "write 1..N", "show for all i in 2..N: M{i} >= 0"),
    ("show product(j in k-1..0: A) == A", "write 0..k-1", "show sum(j in k..9: w(j)) == 0"),
    ("show sum(j in 3..1: w(j)) == 0", "counts up", "show sum(j in -q..0: j) <= 0"),
    ("show integral(s in a..0: s) == 0", "counts up", "show integral(s in 0..a: s) == 0"),
    ("show norm(ss(A, B, C, 0), Inf) < 1", "time is discrete", "show norm(ss(A, B, C, 0, 0)) < 1"),
    ("show isstable(tf(1, [1 a]))", "no sampling", "show isstable(c2d(tf(1, [1 a]), 0.1))"),
    ("show v + 1 >= 0", "1*ones(n, 1)", "show v + 0 >= 1"),
    ("show 2 - A == A", "2*I for the diagonal", "show 2*I - A == A"),
    (
        "assume abs(a) < 1\nshow sum(j >= 0: a^j) == 1/(1 - a)",
        "limit(...) of a finite sum",
        "assume 0 < a < 1\nshow sum(j >= 0: a^j) == 1/(1 - a)",
    ),
    ("show sum(j >= 0: (-0.5)^j) == 2/3", "cannot be negative", "show sum(j >= 0: 0.5^j) == 2"),
    (
        "show sum(j >= 0: x(j)'*Q*x(j)) <= g",
        "psd(Q)",
        "show posdef(Q) implies sum(j >= 0: x(j)'*Q*x(j)) <= g",
    ),
    (
        "W = [1 0; 0 -1]\nsignal u [2]\nshow sum(j >= 0: u(j)'*W*u(j)) <= g",
        "cannot be negative",
        "W = [2 -1; -1 2]\nsignal u [2]\nshow sum(j >= 0: u(j)'*W*u(j)) <= g",
    ),
    (f"show g*{ENERGY} <= 1", "cannot be negative", f"show 1 <= g*{ENERGY}"),
    (f"show -g^2*{ENERGY} >= -1", "cannot be negative", f"show g^2*{ENERGY} <= 1"),
    (
        "F = A^(q-1)\nshow (q >= 1 implies F == A) & F == P",
        "may be negative",
        "F = A^(q-1)\nshow q >= 1 implies F == A & F == P",
    ),
    (
        "F = A^(q-1)\nG = 2*F\nshow (q >= 1 implies F == G) & G == P",
        "may be negative",
        "F = A^(q-1)\nG = 2*F\nassume q >= 1\nshow F == G, G == P",
    ),
]


@pytest.mark.parametrize(("text", "cause", "clear"), CASES)
def test_one_is_refused_and_its_neighbour_is_read(paper, refusal, text, cause, clear):
    assert cause in refusal(HEAD + text)
    (claim,) = paper(HEAD + clear).values()
    claim.statement.scope()  # the shapes fit


def test_the_numbers_of_an_example_make_no_clear_claim_unclear(paper):
    claims = paper("""
        time k
        given Q [symmetric 2 x 2]
        signal w [2]
        switching sigma in 1..2
        claim c
          assume psd(Q)
          show sum(j >= 0: w(j)'*Q*w(j)) >= 0, w(k) > 0 implies sigma(k) == 1
        example e
          Q = [1 0; 0 -1]
          sigma(k) = 1
          apply c
    """)
    assert list(claims) == ["c", "e/c/hypotheses", "e/c/conclusion"]


def test_apply_does_not_ignore_a_definition_of_the_example(paper, refusal):
    text = HEAD + "F = A - P\nclaim c\n show rho(FORM) < 1\nexample e\n F = A + P\n apply c"
    assert "depends on the F of line 7, which this one hides" in refusal(text.replace("FORM", "F"))
    assert "e/c/conclusion" in paper(text.replace("FORM", "A"))


def test_an_assumption_keeps_its_own_time_beside_free_time(paper):
    named, written = (
        paper(f"{HEAD}assumption H: w(k) > 0\nshow {premise} implies x(k) > 0")["paper"].statement
        for premise in ("H", "(for all k: w(k) > 0)")
    )
    assert named == written


def test_an_escape_excuses_only_what_is_said_of_later_times(paper):
    joined, listed = (
        paper(f"{FLOW} show z(t) <= 1{sign} z(t + 1) >= 0{sign} z(0) >= 0")["c"].statement
        for sign in (" &", ",")
    )
    assert joined == listed
