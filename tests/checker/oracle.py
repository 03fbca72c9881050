"""A second reading of terms and formulas, on FLINT's exact matrices, to test the checker against.

Values are ints, `fmpq_mat`s and, for families, lists. A sequence keeps its last value for ever.
"""

from fractions import Fraction
from functools import reduce

from flint import fmpq, fmpq_mat

# The normal form knows only that sqrt and sin keep 0 and that sqrt is nonnegative. These have no
# other property of the real functions, so that it cannot use one unnoticed.
STAND_INS = {
    "sqrt": lambda x: x * x + x,
    "log": lambda x: x * x - 3,
    "sin": lambda x: x * x * x - 2 * x * x,
    "cos": lambda x: x - 2,
    "exp": lambda x: (x - 1) * (x - 1),
    "tanh": lambda x: x * x - 3 * x,
}
EXACT = {
    "abs": abs,
    "pos": lambda x: max(x, 0),
    "neg": lambda x: max(-x, 0),
    "sign": lambda x: (x > 0) - (x < 0),
    "recip": lambda x: 1 / x,
}
RELATIONS = {
    "le": lambda x: x <= 0,
    "lt": lambda x: x < 0,
    "eq": lambda x: x == 0,
    "gt": lambda x: x > 0,
    "ge": lambda x: x >= 0,
}


class NoValue(Exception):
    pass


def rational(x):
    return fmpq(x.numerator, x.denominator) if isinstance(x, Fraction) else fmpq(x)


def fraction(x):
    return Fraction(int(x.p), int(x.q))


def fractions(value):
    if isinstance(value, int | list):
        return value if isinstance(value, int) else [fractions(item) for item in value]
    return [list(map(fraction, row)) for row in value.tolist()]


def matrix(rows):
    return fmpq_mat([[rational(x) for x in row] for row in rows])


def built(rows, cols, entry):
    return matrix([[entry(i, j) for j in range(cols)] for i in range(rows)])


def eye(n):
    return built(n, n, lambda i, j: int(i == j))


def shape(a):
    return a.nrows(), a.ncols()


def mapped(function, a):
    return fmpq_mat(*shape(a), [function(x) for x in a.entries()])


def joined(grid):
    lines = (line for row in grid for line in zip(*(a.tolist() for a in row), strict=True))
    return fmpq_mat([[x for piece in line for x in piece] for line in lines])


def is_diagonal(a):
    return all(a[i, j] == 0 for i in range(a.nrows()) for j in range(a.ncols()) if i != j)


def is_definite(a, strict):
    """By Descartes' rule: the roots of det(s I + A) are all negative, or none is positive."""
    return a == a.transpose() and all(c > 0 if strict else c >= 0 for c in (-a).charpoly().coeffs())


def values_json(value):
    if isinstance(value, dict):
        return {name: values_json(item) for name, item in value.items()}
    if isinstance(value, fmpq_mat):
        return [[str(x) for x in row] for row in value.tolist()]
    return [values_json(item) for item in value] if isinstance(value, list) else value


class Oracle:
    """With `total`, what has no value is 0. Otherwise truth is Kleene's, with None in between."""

    functions = STAND_INS
    steps = range(7)  # enough for sequences that are constant from step 4

    def __init__(self, sorts, values, states=(), total=True):
        self.sorts, self.values, self.total = dict(sorts), dict(values), total
        self.states = {state.name: state for state in states}

    def where(self, name, sort, value):
        inner = object.__new__(type(self))
        vars(inner).update(vars(self), sorts={**self.sorts, name: sort})
        inner.values = {**self.values, name: value}
        return inner

    def inside(self, use):
        """An oracle that knows only a definition's parameters. Nothing is substituted."""
        inner = type(self)({}, {}, total=self.total)
        for (name, sort), argument in zip(use[1].parameters, use[2:], strict=True):
            if sort[0] == "family":
                (index,), body = argument[1:]
                value = [self.where(*index, i).term(body) for i in self.range(*index)]
            else:
                value = self.term(argument) if sort[0] == "matrix" else self.whole(argument)
            inner = inner.where(name, sort, value)
        return inner

    def value(self, node):
        _, name, *indices = node
        if state := self.states.get(name):
            if (k := self.whole(indices[0])) == 0:
                return self.term(state.initial)
            return self.where(state.step, ("step",), k - 1).term(state.update)
        value = self.values[name]
        for index, sort in zip(indices, self.sorts[name][2:], strict=False):
            at = self.whole(index)
            value = value[at - 1] if sort[0] == "mode" else value[min(at, len(value) - 1)]
        return value

    def whole(self, node):
        match node:
            case int():
                return node
            case ("plus", *parts):
                return sum(map(self.whole, parts))
            case ("monus", a, b):
                return max(0, self.whole(a) - self.whole(b))
            case ("nth", step, count):
                return 1 + self.whole(step) % self.whole(count)
            case ("cols", name, index):
                return self.value(("var", name, index)).ncols()
        return self.value(node)

    def radius(self, matrices):
        return sum(abs(x) * (n + 1) for a in matrices for n, x in enumerate(a.entries()))

    def inverse(self, a):
        return a.inv() if a.det() != 0 else self.no_value(0 * a)

    def no_value(self, instead):
        if self.total:
            return instead
        raise NoValue

    def entrywise(self, op, a):
        def entry(x):
            outside = (op == "sqrt" and x < 0) or (op == "log" and x <= 0)
            outside = outside or (op == "recip" and x == 0)
            return self.no_value(0) if outside else (EXACT | self.functions)[op](x)

        return mapped(entry, a)

    def term(self, node):
        term, whole = self.term, self.whole
        match node:
            case ("var", *_):
                return self.value(node)
            case ("named", _, inner, *_):
                return term(inner)
            case ("call", *_):
                return self.inside(node).term(node[1].body)
            case ("number", x):
                return matrix([[x]])
            case ("const", rows):
                return matrix(rows)
            case ("count", n):
                return matrix([[whole(n)]])
            case ("differs", a, b):
                return matrix([[int(whole(a) != whole(b))]])
            case ("eye", n):
                return eye(whole(n))
            case ("zeros" | "ones" as op, r, c):
                return built(whole(r), whole(c), lambda i, j: int(op == "ones"))
            case ("block", *rows):
                return joined([list(map(term, row[1:])) for row in rows])
            case ("slice", inner, r0, r1, c0, c1):
                return fmpq_mat([row[c0:c1] for row in term(inner).tolist()[r0:r1]])
            case ("table", mode, *terms):
                return term(terms[whole(mode) - 1])
            case ("charcoef", inner, j):
                coefficients = term(inner).charpoly().coeffs()[::-1]
                return matrix([coefficients[whole(j) :][:1] or [0]])
            case ("jsr", ((name, sort),), inner):
                members = [self.where(name, sort, i).term(inner) for i in self.range(name, sort)]
                return matrix([[self.radius(members)]])
            case ("fold", (step, value), update, initial, count):
                return reduce(
                    lambda z, j: self.where(*step, j).where(*value, z).term(update),
                    range(whole(count)),
                    term(initial),
                )
        return self.operation(node[0], *map(term, node[1:]))

    def operation(self, op, a, b=None):
        n = a.nrows()
        plain = {
            "add": lambda: a + b,
            "sub": lambda: a - b,
            "mul": lambda: a * b,
            "scale": lambda: a[0, 0] * b,
            "div": lambda: self.inverse(b)[0, 0] * a,
            "times": lambda: built(*shape(a), lambda i, j: a[i, j] * b[i, j]),
            "largest": lambda: matrix([[max(a.entries())]]),
            "minus": lambda: -a,
            "transpose": a.transpose,
            "inv": lambda: self.inverse(a),
            "diag": lambda: built(n, n, lambda i, j: a[i, 0] if i == j else 0),
            "diagonal": lambda: built(n, 1, lambda i, _: a[i, i]),
            "trace": lambda: matrix([[sum(a[i, i] for i in range(n))]]),
            "rank": lambda: matrix([[a.rank()]]),
            "rho": lambda: matrix([[self.radius([a])]]),
        }
        return plain[op]() if op in plain else self.entrywise(op, a)

    def range(self, name, sort, op="forall"):
        """The values that a quantifier tries."""
        return self.steps if sort == ("step",) else range(1, self.whole(sort[1]) + 1)

    def truth(self, node):
        match node:
            case ("and" | "or" as op, *parts):
                return _combined(op == "or", map(self.truth, parts))
            case ("holds", *_):
                return self.inside(node).truth(node[1].body)
            case ("not", inner):
                return None if (truth := self.truth(inner)) is None else not truth
            case ("implies", a, b):
                return self.truth(("or", ("not", a), b))
            case ("iff", a, b):
                truths = self.truth(a), self.truth(b)
                return None if None in truths else truths[0] == truths[1]
            case ("always", (step,), body, gap, last):
                steps = [k for k in range(self.whole(last) + 1) if k + gap <= self.whole(last)]
                return _combined(False, (self.where(*step, k).truth(body) for k in steps))
            case ("forall" | "exists", (), body):
                return self.truth(body)
            case ("forall" | "exists" as op, (first, *rest), body):
                cases = (self.where(*first, value) for value in self.range(*first, op))
                return _combined(op == "exists", (c.truth((op, rest, body)) for c in cases))
        try:
            return self.atom(node[0], *map(self.term, node[1:]))
        except NoValue:
            return None

    def atom(self, op, a, b=None):
        if op in RELATIONS:
            count = max(len(a.entries()), len(b.entries()))
            left, right = (x.entries() * (count // len(x.entries())) for x in (a, b))
            return all(RELATIONS[op](x - y) for x, y in zip(left, right, strict=True))
        if op == "invertible":
            return a.det() != 0
        if op == "unit":
            return set(a.entries()) <= {fmpq(0), fmpq(1)} and sum(a.entries()) == 1
        if a != a.transpose():
            return self.no_value(False)
        return is_definite(a if op in ("psd", "posdef") else -a, strict="def" in op)


def _combined(decisive, truths):
    undefined = False
    for truth in truths:
        if truth is decisive:
            return decisive
        undefined |= truth is None
    return None if undefined else not decisive


def random_value(rng, sort, oracle, entries=(-2, -1, -1, 0, 0, 1, 1, 2, 3, Fraction(1, 2))):
    match sort:
        case ("dim",):
            return rng.randint(1, 3)
        case ("step",):
            return rng.randint(0, 2)
        case ("mode", count):
            return rng.randint(1, oracle.whole(count))
        case ("family", member, index, *rest):
            inner = ("family", member, *rest) if rest else member
            count = 5 if index == ("step",) else oracle.whole(index[1])
            return [random_value(rng, inner, oracle, entries) for _ in range(count)]
    _, rows, cols, structure = sort
    a = built(oracle.whole(rows), oracle.whole(cols), lambda i, j: rng.choice(entries))
    if structure == "symmetric":
        return built(*shape(a), lambda i, j: a[min(i, j), max(i, j)])
    return built(*shape(a), lambda i, j: a[i, j] * int(i == j)) if structure == "diagonal" else a


def random_oracle(rng, declarations, states=(), total=True, **options):
    oracle = Oracle(declarations, {}, states, total)
    for name, sort in declarations:
        oracle.values[name] = random_value(rng, sort, oracle, **options)
    return oracle


def block_value(oracle, ring, block):
    """The value of a normal form, with each letter checked to be what the ring says it is."""
    letters = {}

    def letter(x):
        if x // 2 not in letters:
            atom = ring.atom(x)
            value = letters[x // 2] = _atom_value(oracle, atom, word, whole_block)
            assert shape(value) == (oracle.whole(atom.rows), oracle.whole(atom.cols))
            assert atom.structure == "full" or value == value.transpose()
            assert atom.structure != "diagonal" or is_diagonal(value)
            assert not atom.nonnegative or min(value.entries()) >= 0
        return letters[x // 2].transpose() if x % 2 else letters[x // 2]

    def word(own):
        return reduce(fmpq_mat.__mul__, map(letter, own))

    def cell(polynomial, rows, cols):
        total = fmpq_mat(rows, cols)
        for (scalars, own), weight in polynomial.items():
            factor = reduce(fmpq.__mul__, (word(s)[0, 0] for s in scalars), rational(weight))
            total += factor * (word(own) if own else eye(rows))
        return total

    def whole_block(a):
        heights, widths = (list(map(oracle.whole, parts)) for parts in (a.rows, a.cols))
        return joined(
            [cell(p, r, c) for p, c in zip(row, widths, strict=True)]
            for row, r in zip(a.cells, heights, strict=True)
        )

    return whole_block(block)


def _atom_value(oracle, atom, word, whole_block):
    """A letter is a cell of the first term that gave rise to it, or a function of a word."""
    if atom.origin is None:
        return oracle.operation(atom.key[0], word(atom.key[1]))
    key, (rows, cols), i, j = atom.key
    is_term = isinstance(atom.origin, tuple)
    a = oracle.term(atom.origin) if is_term else oracle.operation(key[0], whole_block(atom.origin))
    top, left = (sum(map(oracle.whole, parts)) for parts in (rows[:i], cols[:j]))
    return built(oracle.whole(rows[i]), oracle.whole(cols[j]), lambda r, c: a[top + r, left + c])
