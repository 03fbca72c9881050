"""Whatever a rule accepts is true on random exact instances that meet its premises."""

import re
from collections import Counter
from random import Random

import pytest
from checker.oracle import (
    Oracle,
    block_value,
    built,
    eye,
    fractions,
    is_definite,
    matrix,
    random_oracle,
)
from checker.writing import declare, prove, read, read_all, statement

from ivverify.checker.display import show
from ivverify.checker.errors import Rejected
from ivverify.checker.numbers.evaluate import Evaluator
from ivverify.checker.proofs.cones import Cone
from ivverify.checker.proofs.goals import goal
from ivverify.checker.proofs.normal import Normaliser
from ivverify.checker.proofs.polynomials import Ring
from ivverify.checker.proofs.rules import RULES
from ivverify.checker.scope import Scope

# Quantifiers here range over modes, or over steps of sequences that settle: so they are exact.
VARIABLES = """K=step, q=step, N=dim, i=mode(N), j=mode(N), a=scalar, b=scalar,
    v=family(scalar, step), w=family(scalar, step), F=family(scalar, mode(N)),
    sigma=family(mode(N), step)""".replace("\n", "")


def random_formula(rng, steps=("q",), modes=("i",), scalars=("a", "b", "0"), depth=2):
    """Text, in which <k>, <l> and <x> may stand for a step, a mode and a scalar."""

    def part(**names):
        scope = {"steps": steps, "modes": modes, "scalars": scalars} | names
        return f"({random_formula(rng, **scope, depth=rng.randrange(depth))})"

    if depth == 0:
        k, mode = rng.choice(steps), rng.choice(modes)
        terms = [*scalars, f"v[{k}]", f"w[{k} + 1]", f"F[{mode}]", f"F[sigma[{k}]]"]
        left = next((t for t in rng.sample(terms, len(terms)) if "<" in t), rng.choice(terms))
        return f"{left} {rng.choice(['<', '<=', '==', '>=', '>'])} {rng.choice(terms)}"
    name, quantifier = f"y{depth}", rng.choice(["forall", "exists"])
    return rng.choice(
        [
            lambda: f"{part()} {rng.choice(['and', 'or'])} {part()}",
            lambda: f"{rng.choice(['implies', 'iff'])}({part()}, {part()})",
            lambda: f"not {part()}",
            lambda: f"{quantifier}({name}=mode(N))({part(modes=(*modes, name))})",
            lambda: f"always({name}=step)({part(steps=(*steps, name))}, {rng.randint(0, 1)}, K)",
        ]
    )()


# A right use of each rule. Each `<a|b>` is spoilt at random, and C(k), D(l), E(x) are formulas.
USES = {
    "collect": "assume <G|H>, H // show G and <H|not H> // by collect _; from 0 1",
    "assume": """assume G // show forall(z=mode(N))(implies(<D(z)|G>, D(z) and G))
by assume _; variables z=mode(N); hypotheses D(z)
    by collect D(z) and G; from 0 1""",
    "instance": """assume <forall|exists>(z=step)(implies(C(z), G)), C(<q|K>) // show <G|H>
by instance _; from 0 1; values q""",
    "theorem": """lemma own
    given VARIABLES // assume <C(q)|G> // show C(q) // by collect _; from 0
assume C(<K|q>) // show C(K)
by theorem _; from 0; name own; values K, K, N, i, j, a, b, FAMILIES""",
    "witness": """assume D(<j|i>) // show <exists|forall>(z=mode(N))(D(z))
by witness _; from 0; values j""",
    "obtain": """assume exists(z=mode(N))(D(z) and <G|H>) // show <G|D(i)>
by obtain D(z) and G; from 0 // by collect _; from 1""",
    "induction": """assume C(<0|1>), forall(z=step)(implies(C(z), C(<z + 1|z + 2>)))
show forall(z=step)(C(z)) // by induction _; from 0 1""",
    "cases": """assume implies(G, H), implies(<not G|G>, H) // show H
by cases _; from 0 1; on G""",
    "absurd": """assume G // show implies(a <<|<=> a, H)
by assume _; hypotheses a <<|<=> a
    by absurd H; from 1""",
    "rewrite": """assume a <==|<=> b, E(<a|b>) // show E(b)
by rewrite _; from 0 1; variable z=scalar; pattern E(z)""",
}
FAMILIES = (
    "function(s=step)(v[s]), function(s=step)(w[s]), function(s=mode(N))(F[s]),"
    " function(s=step)(sigma[s])"
)
SMALL = [random_oracle(Random(n), declare(VARIABLES), entries=(0, 1)) for n in range(24)]


def random_use(rng, rule):
    formulas = {
        "C": random_formula(rng, steps=("<k>",), depth=rng.randint(0, 2)),
        "D": random_formula(rng, modes=("<k>",), depth=rng.randint(0, 2)),
        "E": random_formula(rng, scalars=("<k>", "0"), depth=rng.randint(0, 2)),
        "G": random_formula(rng, depth=rng.randint(0, 2)),
        "H": random_formula(rng, depth=rng.randint(0, 2)),
    }
    text = re.sub(
        r"<([^ |][^|\n]*?)\|(<=|.*?)>", lambda m: m[1 + (rng.random() < 0.25)], USES[rule]
    )
    text = re.sub(
        r"\b([CDE])\((.*?)\)|\b([GH])\b",
        lambda m: f"({formulas[m[1] or m[3]].replace('<k>', m[2] or '')})",
        text,
    )
    return f"given VARIABLES\n{text}".replace("VARIABLES", VARIABLES).replace("FAMILIES", FAMILIES)


def try_rule(rule, seed, count):
    rng, seen = Random(seed), Counter()
    for _ in range(count):
        text = random_use(rng, rule)
        try:
            prove(text)
        except Rejected:
            seen["rejected"] += 1
            continue
        stated = statement(text)
        for oracle in rng.sample(SMALL, 8):
            if oracle.truth(("and", *stated.hypotheses)):
                assert oracle.truth(stated.conclusion), text
                seen["met"] += 1
    assert seen["rejected"] >= 1
    assert seen["met"] >= 10


@pytest.mark.parametrize("rule", sorted(RULES.keys() - {"combine", "integrate", "uniform"}))
def test_what_a_rule_accepts_is_true(rule):
    try_rule(rule, 0, 20)


@pytest.mark.campaign
@pytest.mark.parametrize("rule", USES)
def test_what_a_rule_accepts_is_true_in_a_long_run(rule):
    try_rule(rule, 1, 400)


def signs_of(a):
    entries = a.entries()
    tests = {
        "zero": not any(entries),
        "nonnegative": min(entries) >= 0,
        "positive": min(entries) > 0,
        "semidefinite": is_definite(a, strict=False),
        "definite": is_definite(a, strict=True),
    }
    return {sign for sign, holds in tests.items() if holds}


class Combinations:
    """Random combinations of hypotheses that hold, many of them only just, at one instance."""

    def __init__(self, rng):
        self.rng, self.known = rng, []
        self.oracle = random_oracle(rng, declare("n=dim, m=dim"))
        self.normaliser = Normaliser(Ring(), Scope(self.oracle.sorts), {})

    def variable(self, rows, cols):
        pick, name = self.rng.choice, f"X{len(self.oracle.sorts)}"
        r, c = (self.oracle.whole(read(size, True)) for size in (rows, cols))
        entries = pick([(0,), (0, 1), (1, 2, 5), (1, 2, 5), (-2, -1, 0, 1)])
        a, structure = built(r, c, lambda i, j: pick(entries)), "full"
        if rows == cols and self.rng.random() < 0.7:
            column = built(r, 1, lambda i, j: pick([-1, 0, 1, 2]))
            a = column * column.transpose() + pick([0, 1]) * eye(r)
            if (structure := pick(["full", "symmetric", "diagonal"])) == "diagonal":
                a = built(r, r, lambda i, j: a[i, j] * int(i == j))
        self.oracle.sorts[name] = ("matrix", read(rows, True), read(cols, True), structure)
        self.oracle.values[name] = a
        return name

    def leaf(self, rows, cols):
        x, pick = self.variable(rows, cols), self.rng.choice
        atoms = [f"{x} == 0", f"{x} >= 0", f"0 < {x}", f"{x} <= 0"]
        atoms += [f"psd({x})", f"posdef({x})", f"nsd(-{x})", f"negdef(-{x})"] * (rows == cols)
        true = [atom for atom in map(read, atoms) if self.oracle.truth(atom)]
        if true and self.rng.random() < 0.75:
            self.known.append(atom := pick(true))
            return ("known", len(self.known) - 1), read(f"-{x}" if atom[0] == "le" else x)
        ones = f"ones({rows}, {cols})"
        terms = [x, f"abs({x})", f"0 * {x}", f"count(n) * {ones}", f"abs({x}) + {ones}", f"-{ones}"]
        terms += [f"rank({x}) * {ones}", *[f"eye({rows})"] * (rows == cols)]
        return ("term", term := read(pick(terms))), term

    def random(self, rows, cols, depth):
        """A combination, and the term that it stands for."""
        if depth == 0:
            return self.leaf(rows, cols)
        inner, kind = self.rng.choice("1nm"), self.rng.randrange(6)

        def sub(r=rows, c=cols):
            return self.random(r, c, self.rng.randrange(depth))

        def both(op, *parts):
            return tuple((op, *side) for side in zip(*parts, strict=True))

        if kind == 0 and rows == cols:
            (x, term), s = sub(inner, inner), ("var", self.variable(inner, cols))
            return ("congruence", s, x), ("mul", ("transpose", s), ("mul", term, s))
        if kind <= 1:
            return both("add", sub(), sub())
        if kind == 2:
            return both("mul", sub(rows, inner), sub(inner, cols))
        return (
            both("transpose", sub(cols, rows)) if kind == 3 else both("scale", sub("1", "1"), sub())
        )

    def blocks(self):
        """A block matrix, often block diagonal, and the terms of its cells."""
        rows = [self.rng.choice("1nm") for _ in range(self.rng.randint(1, 2))]
        cols = self.rng.choice([rows, rows, rows[::-1], ["n", "1"]])
        diagonal, grid = self.rng.random() < 0.5, []
        for i, r in enumerate(rows):
            zeros = [(("term", z := read(f"zeros({r}, {c})")), z) for c in cols]
            own = [self.random(r, c, self.rng.randint(0, 1)) for c in cols]
            grid.append([zeros[j] if diagonal and i != j else own[j] for j in range(len(cols))])
        combination, term = (
            ("block", *(("row", *(cell[side] for cell in row)) for row in grid)) for side in (0, 1)
        )
        i, j = self.rng.randrange(len(rows)), self.rng.randrange(len(cols))
        return [(combination, term), (("cell", combination, i, j), grid[i][j][1])]


def try_combinations(seed, count):
    rng, seen = Random(seed), Counter()
    for _ in range(count):
        source = Combinations(rng)
        rows = rng.choice("1nm")
        plain = source.random(rows, rng.choice([rows, rows, "m"]), rng.randint(0, 2))
        for combination, term in [plain, *(source.blocks() if rng.random() < 0.3 else ())]:
            signed = Cone(source.normaliser, source.known.__getitem__).value(combination)
            value = source.oracle.term(term)
            assert block_value(source.oracle, source.normaliser.ring, signed.matrix) == value
            assert signed.signs <= signs_of(value), (combination, source.known)
            seen.update(signed.signs)
    assert len(seen) == 5
    assert min(seen.values()) >= 3


@pytest.mark.parametrize("seed", range(6))
def test_a_combination_has_the_signs_that_the_checker_gives_it(seed):
    try_combinations(seed, 100)


@pytest.mark.campaign
def test_combinations_in_a_long_run():
    try_combinations(100, 5000)


PARTIAL = """
given a=scalar, b=scalar, q=step, i=mode(2), w=family(scalar, step), A=(2, 2)
state x a, x[t] + w[t]
state y 1 / (b + 1), y[t] / x[t]
"""
SCALARS = read_all("""a, b, 0, w[q], x[q], y[q], y[1], a / b, a / 2, inv(a - b), sqrt(a), log(b),
    trace(inv(A)), table(i, a, 1 / b), named(G, 1 / a), jsr(l=mode(2))(1 / table(l, a, b)),
    fold(j=step, Z=scalar)(w[j] / Z, a, q), fold(j=step, Z=scalar)(Z + y[j], 1 / b, q)""")
TESTS = read_all("psd(A), negdef(A), posdef(A + A.T), invertible(A), psd(A / a), unit([[a], [b]])")


def partial_formula(rng, depth):
    if depth == 0 and rng.random() < 0.2:
        return rng.choice(TESTS)
    if depth == 0:
        return (rng.choice(["le", "lt", "eq", "ge", "gt"]), *rng.sample(SCALARS, 2))
    a, b = (partial_formula(rng, rng.randrange(depth)) for _ in range(2))
    bound = read(f"1 / w[s{depth}] > 0"), read(f"table(s{depth}, 1 / a, b) > 0")
    return rng.choice(
        [
            *((op, a, b) for op in ("and", "or", "implies", "iff")),
            *[("not", a)] * 2,
            (
                "always",
                declare(f"s{depth}=step"),
                ("or", a, bound[0]),
                rng.randint(0, 1),
                read("q"),
            ),
            (rng.choice(["forall", "exists"]), declare(f"s{depth}=mode(2)"), ("iff", a, bound[1])),
        ]
    )


class StandInEvaluator(Evaluator):
    """The checker's evaluator, with the oracle's rational stand-ins for irrational functions."""

    def entrywise(self, op, entry, node):
        value = super().entrywise(op, entry, node)
        return Oracle.functions[op](entry) if op in Oracle.functions else value

    def spectral_radius(self, matrices):
        return sum(abs(a[0][0]) for a in matrices)


@pytest.mark.parametrize("seed", range(5))
def test_the_goal_of_a_proof_agrees_with_three_valued_evaluation(seed):
    rng, seen, base = Random(seed), Counter(), statement(PARTIAL)
    for _ in range(25):
        formula = partial_formula(rng, rng.randint(0, 2))
        stated = type(base)(base.variables, (formula,), formula, base.states)
        (assumed,), shown = goal(stated)
        for _ in range(4):
            total = random_oracle(rng, base.variables, base.states, entries=(-1, 0, 0, 1, 2))
            if rng.random() < 0.3:
                total.values["A"] = matrix([[rng.choice([-1, 1])] * 2] * 2) + rng.choice(
                    [-1, 0]
                ) * eye(2)
            truth = Oracle(total.sorts, total.values, base.states, total=False).truth(formula)
            evaluator = StandInEvaluator(stated, {n: fractions(v) for n, v in total.values.items()})
            status = {True: "true", False: "false", None: "undefined"}[truth]
            assert evaluator.truth(formula, evaluator.top).status == status, show(formula)
            assert truth or not total.truth(shown), show(formula)
            assert total.truth(assumed) or not truth, show(formula)
            seen[truth, total.truth(shown)] += 1
    assert min(seen[True, True], seen[False, False], seen[None, False]) >= 5
