"""Random claims mean what the same source means to NumPy, or else they are refused."""

import random
from collections import Counter

import pytest
from language import numpy_reading as plain

import ivverify as iv
from ivverify.checker.numbers.evaluate import Evaluator

LAST, LENGTH = 3, 12

# Each kind of expression, by the forms that it takes. A capital letter in braces is a scalar,
# a vector, a matrix, a count, a formula or a mode.
FIXED = {
    "S": ["a", "iv.const(0.1)", "p", "t", "n", "(n - 3)", "(1 / n)", "(q - n)", "(n * q)", "(-q)"],
    "V": ["v", "iv.const([1, -2])"],
    "M": ["A", "F", "iv.table(sigma, [[[1, 0], [2, 1]], [[0, -1], [1, 0]]])"],
    "C": ["0", "2", "q", "(q + 1)", "(2 * q)", "(q + 2 - 1)"],
    "I": ["sigma.mode(1)", "sigma.mode(2)"],
    "F": ["(q >= 1)", "(n != q)", "(sigma != iv.next(sigma))", "(sigma == 2)", "(p > 0)"],
}
TIMED = {
    "S": ["(iv.step - 1)", "(1 / (iv.step + 2))", "2 ** (iv.step + 1)", "(iv.horizon - iv.step)"],
    "V": ["x", "w", "iv.next(x)", "iv.next(w)", "iv.total(w)", "iv.at(x, 1)", "iv.final(w)"],
    "M": ["iv.product(F)", "A ** (iv.step + 2)"],
    "F": ["(iv.step + 1 <= n)", "(iv.step == q)"],
}
FORMS = {
    "S": [
        *["({S} + {S})", "({S} - 0.5)", "(2 - {S})", "({S} * {S})", "({S} / 4)", "abs({S})"],
        *["({V}.T @ {V})", "iv.trace({M})", "{V}[1]", "{V}[-2]", "{M}[0, 1]", "{M}[1][0]"],
        *["{M}[0, :][1]", "{M}[:, 1][0]", "iv.next(p)", "p[{I}]", "t[{I}, tau.mode(2)]"],
        *[
            "u[{I}, {I}]",
            "u",
            "iv.differs(sigma, iv.next(sigma))",
            "iv.next(p)[{I}]",
            "iv.sign({S})",
        ],
    ],
    "V": [
        *["({M} @ {V})", "({V} - {V})", "({S} * {V})", "(-{V})", "iv.pos({V})", "iv.neg({V})"],
        *["{M}[:, 0]", "{M}[1].T", "iv.diag({M})", "({V} + 0)"],
    ],
    "M": [
        *["({M} @ {M})", "({M} + {M})", "{M}.T", "({M} * {S})", "({M} ** {C})", "iv.diag({V})"],
        *["iv.next(F)", "F[{I}]", "(F @ iv.next(F))[{I}, {I}]", "({V} @ {V}.T)"],
        "iv.block([[iv.const({S}), iv.const(3)], [iv.const({S}), a]])",
    ],
    "F": [
        *["({S} <= {S})", "({S} > 0)", "(1 >= {S})", "({S} != 0)", "({S} == {S})", "({V} < {V})"],
        *["({V} >= {S})", "({V} != {V})", "({M} <= 2)", "({M} >= {M})"],
        *["({F} | {F})", "(~{F})", "iv.implies({F}, {F})", "iv.iff({F}, {F})", "(~({F} & {F}))"],
    ],
}
RUNS = [
    *["iv.always({F})", "iv.always({F}, {F})", "iv.always({F}, until=2)", "(~iv.always({F}))"],
    *["iv.always({F}, until=iv.horizon - 1)", "iv.initial({F})", "iv.final({F})", "iv.at({F}, q)"],
]


class Source:
    def __init__(self, rng, timed, depth):
        self.rng, self.timed, self.depth = rng, timed, depth

    def __getitem__(self, kind):
        if self.depth and kind in FORMS and self.rng.random() < 0.8:
            inner = Source(self.rng, self.timed, self.depth - 1)
            return self.rng.choice(FORMS[kind]).format_map(inner)
        form = self.rng.choice(FIXED[kind] + TIMED.get(kind, []) * 2 * self.timed)
        return f"iv.const({form})" if kind == "S" else f"({form})"


def declared(c):
    sigma, tau = c.switching("sigma", modes=2), c.switching("tau", modes=2)
    F, w = c.matrix("F", 2, 2, per=sigma), c.vector("w", 2, per=iv.step)
    v = c.vector("v", 2)
    x = c.state("x", v)
    x.next = F @ x + w
    return {
        "iv": iv,
        "sigma": sigma,
        "tau": tau,
        "F": F,
        "w": w,
        "v": v,
        "x": x,
        "n": c.dims("n"),
        "q": c.integer("q"),
        "a": c.scalar("a"),
        "A": c.matrix("A", 2, 2),
        "p": c.scalar("p", per=sigma),
        "t": c.scalar("t", per=(sigma, tau)),
        "u": c.scalar("u", per=(sigma, iv.next(sigma))),
    }


def drawn(rng):
    def entries(*shape):
        if len(shape) > 2:
            return [entries(*shape[1:]) for _ in range(shape[0])]
        return plain.matrix([rng.choices(range(-2, 3), k=shape[1]) for _ in range(shape[0])])

    shapes = {"a": (1, 1), "v": (2, 1), "A": (2, 2), "F": (2, 2, 2), "w": (LENGTH, 2, 1)}
    shapes |= {"p": (2, 1, 1), "t": (2, 2, 1, 1), "u": (2, 2, 1, 1)}
    signals = {name: rng.choices([1, 2], k=LENGTH) for name in ("sigma", "tau")}
    counts = {"n": rng.randint(1, 3), "q": rng.randint(0, 2), "K": LAST}
    return {name: entries(*shape) for name, shape in shapes.items()} | signals | counts


def numpy_truth(source, values, timed):
    sigma, tau = plain.signal("sigma"), plain.signal("tau")
    F, w = plain.family(values["F"], sigma), plain.sequence(values["w"])
    names = {
        **{name: plain.value(values[name]) for name in "avAnq"},
        "iv": plain.library(LAST),
        "sigma": sigma,
        "tau": tau,
        "F": F,
        "w": w,
        "x": plain.recursion(values["v"], lambda x: F @ x + w),
        "p": plain.family(values["p"], sigma),
        "t": plain.family(values["t"], sigma, tau),
        "u": plain.family(values["u"], sigma, plain.following(sigma)),
    }
    formula = eval(source, names)
    if timed:
        return bool(formula.at(0, {name: values[name] for name in ("sigma", "tau")}))
    return plain.for_every_mode(formula, 2)


def as_lists(value):
    if isinstance(value, list):
        return [as_lists(item) for item in value]
    return value if isinstance(value, int) else value.tolist()


def compare(seeds):
    outcomes = Counter()
    for rng in map(random.Random, seeds):
        timed = rng.random() < 0.6
        source = rng.choice(RUNS if timed else ["{F}"]).format_map(Source(rng, timed, 3))
        try:
            claim = iv.claim("random")(lambda c, text=source: c.show(eval(text, declared(c))))
        except iv.ClaimError:
            outcomes["refused"] += 1
            continue
        for values in (drawn(rng) for _ in range(3)):
            lists = {name: as_lists(value) for name, value in values.items()}
            status = Evaluator(claim.statement, lists).judge()[1].status
            assert status == str(numpy_truth(source, values, timed)).lower(), f"{source}\n{claim}"
            outcomes[status] += 1
    assert min(outcomes["true"], outcomes["false"]) > len(seeds) / 2
    assert 0 < outcomes["refused"] < len(seeds) / 3


def test_random_claims_agree_with_numpy():
    compare(range(400))


@pytest.mark.campaign
def test_many_random_claims_agree_with_numpy():
    compare(range(400, 8000))
