"""A plain NumPy reading of a claim's source. It shares no code with the builder or the checker.

A value is a function of the step k and of the switching signals, which are lists.
"""

import operator
from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import numpy as np


def matrix(value):
    array = np.array(value, dtype=object)
    return np.vectorize(lambda x: Fraction(str(x)), otypes=[object])(
        array.reshape(len(array) if array.ndim else 1, -1)
    )


class Value:
    """`ahead` is how far past k it reads a signal or a state, or None if it reads none."""

    def __init__(self, at, ahead=None, signal=None, flat=False):
        self.at, self.ahead, self.signal, self.flat = at, ahead, signal, flat

    @property
    def T(self):
        return lifted(np.transpose)(self)

    def __getitem__(self, key):
        keys = key if isinstance(key, tuple) else (key,)
        if isinstance(keys[0], Value):
            return Value(lambda k, s: self.at(k, with_modes(s, k, keys)))
        rows, cols = (0, key) if self.flat and len(keys) == 1 else (*keys, slice(None))[:2]

        def pick(a):
            return a[
                np.ix_(
                    *(
                        np.atleast_1d(np.arange(n)[i])
                        for n, i in zip(a.shape, (rows, cols), strict=True)
                    )
                )
            ]

        flat = isinstance(rows, int) and isinstance(cols, slice)
        return Value(lambda k, s: pick(self.at(k, s)), self.ahead, flat=flat)

    def mode(self, number):
        return Value(lambda k, s: matrix(number), signal=self.signal)


def with_modes(signals, k, modes):
    changed, step = {name: list(values) for name, values in signals.items()}, {}
    for mode in modes:
        step[mode.signal] = step.get(mode.signal, k - 1) + 1
        changed[mode.signal][step[mode.signal]] = whole(mode, k, signals)
    return changed


def value(x):
    return x if isinstance(x, Value) else Value(lambda k, s: matrix(x))


def whole(x, k, signals):
    return int(value(x).at(k, signals).item())


def furthest(values):
    return max((v.ahead for v in values if v.ahead is not None), default=None)


def lifted(function):
    def apply(*operands):
        values = [value(x) for x in operands]
        return Value(lambda k, s: function(*(v.at(k, s) for v in values)), furthest(values))

    return apply


def power(base, exponent):
    return np.linalg.matrix_power(base, int(exponent.item()))


for name, function in {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "truediv", "matmul")},
    "pow": power,
    "and": operator.and_,
    "or": operator.or_,
}.items():
    setattr(Value, f"__{name}__", lifted(function))
    setattr(Value, f"__r{name}__", lifted(lambda a, b, f=function: f(b, a)))
for test in (operator.le, operator.lt, operator.ge, operator.gt, operator.eq):
    setattr(Value, f"__{test.__name__}__", lifted(lambda a, b, f=test: f(a, b).all()))
Value.__ne__ = lifted(lambda a, b: not np.array_equal(*np.broadcast_arrays(a, b)))
Value.__neg__, Value.__abs__, Value.__invert__ = map(lifted, (np.negative, abs, operator.not_))


def following(x):
    return Value(lambda k, s: x.at(k + 1, s), None if x.ahead is None else x.ahead + 1, x.signal)


def accumulated(join, start):
    def over_earlier_steps(x):
        def at(k, s):
            result = start(x.at(0, s))
            for j in range(k):
                result = join(x.at(j, s), result)
            return result

        return Value(at, None if x.ahead is None else max(x.ahead - 1, 0))

    return over_earlier_steps


def library(last):
    """What `iv` means on a run whose last step is `last`."""

    def always(*formulas, until=last):
        def at(_, s):
            ranges = ((f, range(whole(until, 0, s) + 1 - (f.ahead or 0))) for f in formulas)
            return all(f.at(k, s) for f, steps in ranges for k in steps)

        return Value(at)

    def at_step(x, when):
        return Value(lambda k, s: x.at(whole(when, k, s), s))

    return SimpleNamespace(
        step=Value(lambda k, s: matrix(k)),
        horizon=value(last),
        next=following,
        at=at_step,
        initial=lambda x: at_step(x, 0),
        final=lambda x: at_step(x, last),
        always=always,
        const=value,
        implies=lifted(lambda a, b: b or not a),
        iff=lifted(lambda a, b: bool(a) == bool(b)),
        differs=lifted(lambda i, j: matrix(int(i.item() != j.item()))),
        pos=lifted(lambda a: np.maximum(a, 0)),
        neg=lifted(lambda a: np.maximum(-a, 0)),
        sign=lifted(np.sign),
        trace=lifted(lambda a: matrix(np.trace(a))),
        diag=lifted(lambda a: np.diag(a.ravel()) if 1 in a.shape else matrix(np.diag(a))),
        total=accumulated(operator.add, lambda a: 0 * a),
        product=accumulated(operator.matmul, lambda a: matrix(np.eye(len(a), dtype=int))),
        table=lambda i, entries: family([matrix(x) for x in entries], i),
        block=lambda rows: lifted(lambda *cells: np.block([[*cells[:2]], [*cells[2:]]]))(
            *rows[0], *rows[1]
        ),
    )


def signal(name):
    return Value(lambda k, s: matrix(s[name][k]), 0, name)


def family(members, *modes):
    def at(k, s):
        member = members
        for mode in modes:
            member = member[whole(mode, k, s) - 1]
        return member

    return Value(at, furthest(modes))


def sequence(members):
    return Value(lambda k, s: members[k], 0)


def recursion(start, update):
    """`update` takes the state, as a value, to its next value."""

    def at(k, s):
        state = start
        for j in range(k):
            state = update(Value(lambda *_, now=state: now)).at(j, s)
        return state

    return Value(at, 0)


def for_every_mode(formula, modes):
    """The whole formula, for each value of sigma now and one or two steps on, and of tau now."""
    return all(
        formula.at(0, {"sigma": list(choice[:3]), "tau": list(choice[3:]) * 3})
        for choice in product(range(1, modes + 1), repeat=4)
    )
