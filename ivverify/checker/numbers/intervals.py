"""Numbers that are not known exactly: polynomials in symbols.

A positive symbol stands for one real number in [-1, 1]: where a printed number lies in its
rounding interval, or where a value such as sqrt(2) lies in its enclosure. A negative symbol is
an unknown, of any size. Arithmetic is exact, so x - x is 0 and F' P F is seen to be symmetric.
"""

from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any

from ivverify.checker.errors import Unsure as Unsure
from ivverify.checker.errors import confirm as confirm

Monomial = tuple[int, ...]  # its symbols, sorted, so that unknowns come first
Bounds = tuple[Fraction, Fraction]

EXACT_TERMS, EXACT_DEGREE = 2_000, 6  # a larger product keeps only its first-order part
_ZERO = Fraction(0)


class Symbols:
    """The symbols of one evaluation, numbered in the order in which it meets them."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self.spend = spend
        self.bounded = self.unknowns = 0
        self.known: dict[Hashable, Any] = {}

    def between(self, low: Fraction, high: Fraction) -> Any:
        self.bounded += 1
        return self.number({(): Fraction(low + high, 2), (self.bounded,): Fraction(high - low, 2)})

    def around(self, middle: Fraction, radius: Fraction) -> Any:
        """As `between`, but an exact number takes no symbol."""
        return self.between(middle - radius, middle + radius) if radius else middle

    def unknown(self) -> Any:
        self.unknowns += 1
        return Form({(-self.unknowns,): Fraction(1)}, self)

    def once(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """One value for each question, so that log(x) - log(x) is 0."""
        if key not in self.known:
            self.known[key] = make()
        return self.known[key]

    def number(self, terms: dict[Monomial, Fraction]) -> Any:
        terms = {monomial: c for monomial, c in terms.items() if c}
        return Form(terms, self) if any(terms) else terms.get((), Fraction(0))


class Form:
    """A polynomial that is not constant. Two are equal when they have the same terms."""

    def __init__(self, terms: dict[Monomial, Fraction], symbols: Symbols, size: int = 0) -> None:
        self.terms, self.symbols = terms, symbols
        self.weight = size or sum(map(weight, terms.values()))

    @property
    def degree(self) -> int:
        return max(map(len, self.terms))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms))

    def __int__(self) -> int:
        raise Unsure("a size, a step or a mode is left open")

    def __add__(self, other: Any) -> Any:
        if not other:
            return self
        terms, size = dict(self.terms), self.weight
        for monomial, c in terms_of(other).items():
            if monomial in terms:
                self.symbols.spend(weight(c) * (before := weight(terms[monomial])))
                c, size = c + terms.pop(monomial), size - before
            if c:
                terms[monomial], size = c, size + weight(c)
        self.symbols.spend(1 + len(terms) // 8)
        return Form(terms, self.symbols, size) if any(terms) else terms.get((), Fraction(0))

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, Form):
            self.symbols.spend(self.weight * weight(other))
            scaled = other and {m: c * other for m, c in self.terms.items()}
            return Form(scaled, self.symbols) if scaled else Fraction(0)
        large = len(self.terms) * len(other.terms) > EXACT_TERMS
        if (large or self.degree + other.degree > EXACT_DEGREE) and is_bounded([[self, other]]):
            a, b = center(self), center(other)
            rest = round_up(magnitude(self - a) * magnitude(other - b))
            return self * b + other * a - a * b + self.symbols.between(-rest, rest)
        self.symbols.spend(self.weight * other.weight * (self.degree + other.degree))
        terms: dict[Monomial, Fraction] = {}
        for m, c in self.terms.items():
            for n, d in other.terms.items():
                monomial = tuple(sorted(m + n))
                terms[monomial] = terms[monomial] + c * d if monomial in terms else c * d
        return self.symbols.number(terms)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * Fraction(-1)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


def weight(x: Any) -> int:
    """The length of a number. A product takes about the product of the weights in work."""
    if type(x) is Form:
        return x.weight
    top, bottom = x.as_integer_ratio()
    return int(1 + (top.bit_length() + bottom.bit_length()) // 1024)


def terms_of(x: Any) -> dict[Monomial, Fraction]:
    return x.terms if isinstance(x, Form) else {(): x}


def is_exact(rows: Any) -> bool:
    return not any(type(x) is Form for row in rows for x in row)


def is_bounded(rows: Any) -> bool:
    return not any(m and m[0] < 0 for row in rows for x in row for m in terms_of(x))


def center(x: Any) -> Any:
    return x.terms.get((), _ZERO) if type(x) is Form else x


def bounds(x: Any) -> Bounds:
    """The least and the greatest value, or beyond. A monomial that is a square lies in [0, 1]."""
    if not isinstance(x, Form):
        return x, x
    confirm(is_bounded([[x]]), "an unknown is used where a number is needed")
    x.symbols.spend(x.weight)
    low = high = center(x)
    for monomial, c in x.terms.items():
        if monomial:
            other_end = 0 if monomial[::2] == monomial[1::2] else -c
            low, high = low + min(c, other_end), high + max(c, other_end)
    return low, high


def magnitude(x: Any) -> Fraction:
    low, high = bounds(x)
    return max(-low, high)


def spread(x: Any) -> Fraction:
    """A bound on the distance from the center."""
    if type(x) is not Form:
        return _ZERO
    confirm(is_bounded([[x]]), "an unknown is used where a number is needed")
    x.symbols.spend(x.weight)
    return sum((abs(c) for monomial, c in x.terms.items() if monomial), _ZERO)


def round_up(x: Fraction, bits: int = 32) -> Fraction:
    """A number of about this many bits that is at least x."""
    top, bottom = x.as_integer_ratio()
    shift = bits + bottom.bit_length() - top.bit_length()
    if shift < 0:
        return Fraction(-(-top // (bottom << -shift)) << -shift)
    return Fraction(-((-top << shift) // bottom), 1 << shift)
