"""Random well-formed terms of a given shape, over few enough names that near twins are common."""

from fractions import Fraction
from itertools import product

from checker.writing import declare, read

from ivverify.checker.operators import ENTRYWISE
from ivverify.checker.proofs.normal import Normaliser
from ivverify.checker.proofs.polynomials import Ring
from ivverify.checker.statement import State, Statement
from ivverify.checker.terms import STEP, plus

N, M = ("var", "n"), ("var", "m")
ONE = (1,)
SIZES = {"s": ONE, "t": (1, 1), "n": (N,), "m": (M,), "b": (N, M)}
COMMON_SIZES = [ONE, ONE, (1, 1), (N,), (N,), (N,), (M,), (N, M)]
TAGS = {parts: tag for tag, parts in SIZES.items()}
MODE = ("mode", 2)


def _variables():
    yield from declare("n=dim, m=dim, k=step, q=step, i=mode(2), sigma=family(mode(2), step)")
    for (r, rows), (c, cols) in product(SIZES.items(), repeat=2):
        sort = ("matrix", plus(*rows), plus(*cols), "full")
        yield from ((f"{name}_{r}{c}", sort) for name in "AB")
        if r == c:
            yield f"S_{r}", (*sort[:3], "symmetric")
            yield from ((f"{name}_{r}", (*sort[:3], "diagonal")) for name in "DE")
        if r == "n":
            yield f"W_{r}{c}", ("family", sort, STEP)
            yield f"F_{r}{c}", ("family", sort, MODE)


STATEMENT = Statement(
    tuple(_variables()),
    (),
    ("and",),
    (
        State("x", read("A_ns"), "t", read("F_nn[sigma[t]] @ x[t] + W_ns[t + 1]")),
        State("H", read("A_nm"), "t", read("[[W_nn[t] @ H[t], x[t]]]"), grows=True),
    ),
)
SCOPE = STATEMENT.scope()
STEPS = [read(k, whole=True) for k in ("0", "1", "k", "k", "q", "k + 1", "1 + k", "k + q")]
STEPS += [("monus", plus(("var", "k"), 1), step) for step in (("var", "q"), 1, 2)]
MODES = [read(i, whole=True) for i in ("1", "2", "i", "sigma[k]", "sigma[k + 1]")]
MODES += [("nth", step, 2) for step in (3, ("var", "k"))]


def normaliser():
    return Normaliser(Ring(), SCOPE, {state.name: state for state in STATEMENT.states})


class Terms:
    def __init__(self, rng, functions=tuple(ENTRYWISE), spectral=True):
        self.rng, self.functions, self.spectral = rng, functions, spectral
        self.steps, self.modes, self.bound = STEPS, MODES, {}

    def size(self):
        return self.rng.choice(COMMON_SIZES)

    def number(self):
        return Fraction(self.rng.choice([-2, -1, 0, 1, 1, 2, 3]), self.rng.choice([1, 1, 2]))

    def leaf(self, rows, cols):
        pick, r, c = self.rng.choice, TAGS[rows], TAGS[cols]
        options = [("var", f"{name}_{r}{c}") for name in "AAB"]
        options += [(pick(["zeros", "ones", "ones"]), plus(*rows), plus(*cols))]
        options += [("var", name) for name, own in self.bound.items() if own == (rows, cols)] * 4
        if r == c:
            options += [("var", f"{name}_{r}") for name in "SDE"] + [("eye", plus(*rows))]
        if r == "n":
            options += [("var", f"W_n{c}", pick(self.steps)), ("var", f"F_n{c}", pick(self.modes))]
        if (r, c) == ("n", "s"):
            options += [("var", "x", pick(self.steps))]
        if (r, c) == ("n", "n"):
            generators = ("var", "H", pick(self.steps))
            options += [("mul", ("abs", generators), ("transpose", generators))]
        if {r, c} <= {"s", "t"}:
            options += [("const", tuple(tuple(self.number() for _ in cols) for _ in rows))]
        if r == c == "s":
            count = pick([*self.steps, N, plus(N, 1), ("cols", "H", pick(self.steps))])
            options += [("number", self.number()), ("count", count)] * 2
            options += [("differs", pick(self.modes[2:]), pick(self.modes))]
        return pick(options)

    def term(self, rows, cols, depth):
        if depth == 0:
            return self.leaf(rows, cols)
        pick, inner = self.rng.choice, self.size()

        def sub(r=rows, c=cols):
            return self.term(r, c, pick([0, depth - 1, depth - 1]))

        options = [
            lambda: (pick(["add", "sub"]), sub(), sub()),
            lambda: ("mul", sub(rows, inner), sub(inner, cols)),
            lambda: ("transpose", sub(cols, rows)),
            lambda: (pick(["abs", pick(self.functions)]), sub()),
        ] * 3 + [
            lambda: ("scale", sub(ONE, ONE), sub()),
            lambda: ("div", sub(), sub(ONE, ONE)),
            lambda: ("minus", sub()),
            lambda: ("times", sub(), sub()),
            lambda: ("table", pick(self.modes), sub(), sub()),
            lambda: self.fold(rows, cols, sub),
        ]
        if len(rows) * len(cols) > 1:
            cells = [[((r,), (c,)) for c in cols] for r in rows]
            options += [lambda: ("block", *(("row", *(sub(*c) for c in row)) for row in cells))] * 2
        if rows == cols:
            options += [lambda: ("inv", sub()), lambda: ("diag", sub(rows, ONE))] * 2
        if cols == ONE:
            options += [lambda: ("diagonal", sub(rows, rows))] * 2
        if rows == cols == ONE:
            r, c = pick([0, 1]), pick([0, 1])
            options += [lambda: ("trace", sub(inner, inner))] * 4 + [
                lambda: ("rank", sub(inner, self.size())),
                lambda: ("largest", sub(inner, self.size())),
                lambda: ("charcoef", sub(inner, inner), pick(self.steps)),
                lambda: ("slice", sub((1, 1), (1, 1)), r, r + 1, c, c + 1),
            ]
            options += [lambda: ("rho", sub(inner, inner)), lambda: self.jsr(sub)] * self.spectral
        return pick(options)()

    def fold(self, rows, cols, sub):
        step, value = f"j{len(self.bound)}", f"Z{len(self.bound)}"
        initial, count, outer = sub(), self.rng.choice(self.steps), self.steps
        self.steps, self.bound[value] = [*outer, *[("var", step)] * 4], (rows, cols)
        update = sub()
        self.steps = outer
        del self.bound[value]
        sort = ("matrix", plus(*rows), plus(*cols), "full")
        return ("fold", ((step, STEP), (value, sort)), update, initial, count)

    def jsr(self, sub):
        name, outer = f"i{len(self.modes)}", self.modes
        self.modes = [*outer, *[("var", name)] * 4]
        body = sub((N,), (N,))
        self.modes = outer
        return ("jsr", ((name, MODE),), body)
