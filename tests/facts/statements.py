"""What Coq has to prove, taken from the checker itself.

Facts come from its table. For the signs of combinations and for the normal form, the checker's
own code is run on operands of symbolic size, and whatever it answers becomes a statement.
"""

import ast
from functools import reduce
from itertools import product
from textwrap import TextWrapper

from facts.coq_syntax import Coq

from ivverify.checker.operators import ENTRYWISE
from ivverify.checker.proofs.cones import Cone
from ivverify.checker.proofs.facts import FACTS
from ivverify.checker.proofs.normal import Normaliser
from ivverify.checker.proofs.notation import read_fact, read_node
from ivverify.checker.proofs.polynomials import PolyMatrix, Ring
from ivverify.checker.scope import SCALAR, Scope

ZERO = ("number", 0)
SIGNS = {
    "zero": lambda term: ("eq", term, ZERO),
    "nonnegative": lambda term: ("ge", term, ZERO),
    "positive": lambda term: ("gt", term, ZERO),
    "semidefinite": lambda term: ("psd", term),
    "definite": lambda term: ("posdef", term),
}
X, Y = ("known", 0), ("known", 1)
CORNERS = "A=(n, n), B=(n, m), C=(m, n), D=(m, m)"
ANY = "A=(n, m), M=(n, n), v=(n, 1), k=step, i=mode(N), j=mode(N), F=family((n, n), mode(N))"
BLOCK_DIAGONAL = ("block", ("row", X, ("term", ("zeros", ("var", "n"), ("var", "m")))),
                  ("row", ("term", ("zeros", ("var", "m"), ("var", "n"))), Y))  # fmt: skip

# The variables, the operands whose signs are varied, a combination of them, and its matrix.
COMBINATIONS = {
    "matrix": ("A=(n, m)", "A", X, "A"),
    "square": ("A=(n, n)", "A", X, "A"),
    "diagonal": ("A=diagonal(n)", "A", X, "A"),
    "scalar": ("a=scalar", "a", X, "a"),
    "sum": ("A=(n, m), B=(n, m)", "A, B", ("add", X, Y), "A + B"),
    "square_sum": ("A=(n, n), B=(n, n)", "A, B", ("add", X, Y), "A + B"),
    "product": ("A=(n, m), B=(m, p)", "A, B", ("mul", X, Y), "A @ B"),
    "square_product": ("A=(n, n), B=(n, n)", "A, B", ("mul", X, Y), "A @ B"),
    "multiple": ("a=scalar, A=(n, n)", "a, A", ("scale", X, Y), "a * A"),
    "transpose": ("A=(n, n)", "A", ("transpose", X), "A.T"),
    "congruence": ("A=(n, n), S=(n, m)", "A", ("congruence", ("var", "S"), X), "S.T @ A @ S"),
    "principal_cell": (CORNERS, "[[A, B], [C, D]]", ("cell", X, 1, 1), "D"),
    "other_cell": (CORNERS.replace("m", "n"), "[[A, B], [C, D]]", ("cell", X, 0, 1), "B"),
    "row": ("A=(n, n), B=(n, n)", "A, B", ("block", ("row", X, Y)), "[[A, B]]"),
    "column": ("A=(n, n), B=(n, n)", "A, B", ("block", ("row", X), ("row", Y)), "[[A], [B]]"),
    "blocks": (
        "A=(n, n), D=(m, m)",
        "A, D",
        BLOCK_DIAGONAL,
        "[[A, zeros(n, m)], [zeros(m, n), D]]",
    ),
}
EVIDENT = (
    f"{', '.join(f'{op}(A)' for op in ENTRYWISE)}, ones(n, m), eye(n), zeros(n, n), count(n),"
    "count(k), rank(A), rho(M), jsr(l=mode(N))(F[l]), differs(i, j), charcoef(M, k), inv(M),"
    "largest(A), trace(M), diag(v), diagonal(M), trace(abs(M)), diag(abs(v)), diagonal(abs(M)),"
    "abs(A) + ones(n, m), count(n) * ones(n, m), count(k) * ones(n, m), abs(A) - ones(n, m)"
)

# Terms, each of which is to equal its normal form.
IDENTITIES = {
    "ring": (
        "a=scalar, A=(n, m), B=(n, m), C=(m, p), D=(m, p)",
        "(A + B) @ (C - D), A @ (a * C), eye(n) @ A @ eye(m), A - A, -(A + zeros(n, m)),"
        "(A @ C).T, (A + B).T.T, div(A, a), inv(2) * A",
    ),
    "stretches": (
        "x=(n, 1), y=(m, 1), z=(p, 1), A=(n, m)",
        "x.T @ A @ y, y.T @ A.T @ x, z @ x.T @ A @ y @ z.T",
    ),
    "structure": ("S=symmetric(n), D=diagonal(n), E=diagonal(n)", "S.T, D.T, D @ E, E @ D"),
    "blocks": (
        f"{CORNERS}, X=(n, p), Y=(m, p)",
        "[[A, B], [C, D]] @ [[X], [Y]], [[A, B], [C, D]].T, [[X], [Y]] + [[X], [Y]], eye(n + m),"
        "abs([[X], [Y]]), trace([[A, B], [C, D]])",
    ),
    "ones": ("A=(n, m), k=step", "ones(n, m), count(n), count(k + 1)"),
    "absolute": ("A=(n, m)", "abs(-2 * A), abs(abs(A)), abs(-abs(A)), pos(A), neg(A)"),
    "transposed_functions": (
        "A=(n, m), S=symmetric(n)",
        ", ".join(f"{op}(A.T), {op}(S).T, {op}(zeros(n, m))" for op in ENTRYWISE),
    ),
    "inverse": ("A=(n, n), S=symmetric(n)", "inv(A.T), inv(S).T, inv(zeros(n, n))"),
    "linear": (
        "a=scalar, u=(n, 1), v=(n, 1), A=(n, n), B=(n, n)",
        "diag(a * u + v), diagonal(a * A + B), trace(a * A + B), diag(ones(n, 1)), diag(v).T,"
        "diagonal(A.T), trace(A.T)",
    ),
    "traces": (
        "D=diagonal(n), A=(n, m), B=(m, n), u=(n, 1), v=(n, 1)",
        "diagonal(D), trace(D), trace(A @ B), trace(B @ A), trace(u @ v.T)",
    ),
    "opaque": (
        "A=(n, m), M=(n, n), i=mode(N), j=mode(N)",
        "rank(A), rank(A.T), charcoef(M, index(0)), jsr(l=mode(1))(M), rho(M), differs(i, j),"
        "differs(j, i), differs(i, i), table(index(2), A, -A)",
    ),
    "entrywise_products": (
        "u=(n, 1), v=(n, 1), A=(n, m), B=(n, m)",
        "times(u, v), times(u.T, v.T), times(A, B), times(B, A), largest(A), largest(A.T)",
    ),
    "folds": ("A=(n, n), k=step", "power(A, n, 0), power(A, n, 2), power(A, n, k + 1)"),
}


def terms(text):
    return [read_node(tree) for tree in ast.parse(f"[{text}]", mode="eval").body.elts]


def setting(variables):
    declarations = read_fact(variables, "", "0 == 0")[1]
    return declarations, Normaliser(Ring(), Scope().declare(declarations), {})


def signs_of(normaliser, known, combination, term):
    value = Cone(normaliser, known.__getitem__).value(combination)
    assert value.matrix == normaliser.matrix(term)
    return [SIGNS[sign](term) for sign in sorted(value.signs)]


def combination_signs(variables, operands, combination, result):
    """For each sign of each operand, or none, the signs that the checker gives the result."""
    declarations, normaliser = setting(variables)

    def signs(operand):
        shape = normaliser.scope.shape(operand)
        square = shape[0] == shape[1] and (shape != SCALAR or combination == X)
        return [None, *(atom(operand) for atom in list(SIGNS.values())[: 5 if square else 3])]

    def unsigned(node, known):
        if node[0] == "known":
            return node if known[node[1]] else ("term", terms(operands)[node[1]])
        return tuple(unsigned(x, known) if isinstance(x, tuple) else x for x in node)

    rules = []
    for known in product(*map(signs, terms(operands))):
        if found := signs_of(normaliser, known, unsigned(combination, known), *terms(result)):
            rules.append(
                reduce(lambda f, h: ("implies", h, f), filter(None, known[::-1]), ("and", *found))
            )
    return ("forall", declarations, ("and", *rules))


def evident_signs():
    declarations, normaliser = setting(ANY)
    found = (signs_of(normaliser, [], ("term", term), term) for term in terms(EVIDENT))
    return ("forall", declarations, ("and", *(sign for signs in found for sign in signs)))


class Spelling:
    """A normal form, written back as a term."""

    def __init__(self, ring):
        self.ring = ring

    def matrix(self, form):
        rows = [
            ("row", *(self.cell(cell, r, c) for cell, c in zip(row, form.cols, strict=True)))
            for row, r in zip(form.cells, form.rows, strict=True)
        ]
        return ("block", *rows) if len(form.rows) * len(form.cols) > 1 else rows[0][1]

    def cell(self, polynomial, rows, cols):
        summands = []
        for (scalars, word), weight in sorted(polynomial.items()):
            factors = [("number", weight)] * (weight != 1) + [self.word(s, 1) for s in scalars]
            whole = self.word(word, rows) if word or rows != 1 or not factors else factors.pop()
            summands.append(reduce(lambda x, factor: ("scale", factor, x), factors, whole))
        return reduce(lambda a, b: ("add", a, b), summands) if summands else ("zeros", rows, cols)

    def word(self, word, size):
        letters = [("transpose", self.atom(x)) if x % 2 else self.atom(x) for x in word]
        return reduce(lambda a, b: ("mul", a, b), letters) if letters else ("eye", size)

    def atom(self, letter):
        atom = self.ring.atom(letter)
        if atom.origin is None:
            return (atom.key[0], self.word(atom.key[1], atom.rows))
        if isinstance(atom.origin, PolyMatrix):
            return (atom.key[0][0], self.matrix(atom.origin))
        return atom.origin


def identities(variables, listed):
    declarations, normaliser = setting(variables)
    spelled = Spelling(normaliser.ring).matrix
    equations = (("eq", term, spelled(normaliser.matrix(term))) for term in terms(listed))
    return ("forall", declarations, ("and", *equations))


def kept_diagonal():
    """The functions of a diagonal matrix that the normal form takes to be diagonal."""
    declarations, normaliser = setting("D=diagonal(n)")
    images = [(op, ("var", "D")) for op in (*ENTRYWISE, "inv")]
    kept = (x for x in images if normaliser.ring.structure(normaliser.matrix(x)) == "diagonal")
    return ("forall", declarations, ("and", *(("eq", x, ("diag", ("diagonal", x))) for x in kept)))


def theorems():
    """Each statement by its name in Coq."""
    formulas = {
        **{f"fact_{name}": fact.formula for name, fact in FACTS.items() if fact.machine_checked},
        **{f"signs_{name}": combination_signs(*case) for name, case in COMBINATIONS.items()},
        "signs_evident": evident_signs(),
        **{f"normal_{name}": identities(*case) for name, case in IDENTITIES.items()},
        "normal_kept_diagonal": kept_diagonal(),
    }
    return {name.replace("-", "_"): Coq().formula(formula) for name, formula in formulas.items()}


def source():
    """The text of Statements.v."""
    wrapper = TextWrapper(100, "  ", "    ", break_long_words=False, break_on_hyphens=False)
    blocks = [
        f"Definition {name}_stated : Prop :=\n{wrapper.fill(text[1:-1] + '.')}\n"
        for name, text in theorems().items()
    ]
    return "\n".join(["(* Written by statements.py. *)\nRequire Export Meaning.\n", *blocks])
