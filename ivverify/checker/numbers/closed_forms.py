"""Exponential polynomials: numbers that vary with a step or a time, and their signs.

Such a number is a `Form` whose unknown symbols have a meaning. An unknown without one is any real
number. Each answer holds for all values of all symbols, the bounded ones included.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import comb, prod
from typing import Any

from ivverify.checker import elementary, linalg
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.intervals import (
    Bounds,
    Unsure,
    bounds,
    confirm,
    is_bounded,
    terms_of,
    weight,
)

Signs = tuple[int, int]  # the least and the greatest sign that a number may have
# The coefficient of m^degree rate^m in a whole variable, or of s^degree exp(rate s) in a real one.
Terms = dict[tuple[int, Fraction], Any]

ZERO, ONE = Fraction(0), Fraction(1)
ANY_SIGN = (-1, 1)


@dataclass(frozen=True)
class Variable:
    """A whole number from 0, or a real number strictly between 0 and `length`.

    What is said of a `large` one holds from some value on, which may depend on older symbols.
    """

    whole: bool
    length: Fraction | None = None
    large: bool = False


@dataclass(frozen=True)
class Power:
    """rate^m for a whole variable and a positive rate, or exp(rate s) for a real variable."""

    variable: int
    rate: Fraction


@dataclass(frozen=True)
class Root:
    nonnegative: Any


@dataclass(frozen=True)
class Reciprocal:
    positive: Any


class ClosedForms:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic

    def new(self, meaning: Variable | Power | Root | Reciprocal) -> Any:
        symbol = self.arithmetic.unknown()
        self.arithmetic.known["meaning", -self.arithmetic.unknowns] = meaning
        return symbol

    def named(self, meaning: Power | Root | Reciprocal) -> Any:
        return self.arithmetic.once(meaning, lambda: self.new(meaning))

    def meaning(self, symbol: int) -> Any:
        return self.arithmetic.known.get(("meaning", symbol))

    def steps(self, x: Any, whole: bool | None) -> dict[int | None, Fraction]:
        """The coefficients of x, which must be affine in variables (of one kind, if given)."""
        for monomial, c in terms_of(x).items():
            found = [self.meaning(symbol) for symbol in monomial]
            kinds = [isinstance(v, Variable) and whole in (v.whole, None) for v in found]
            confirm(kinds in ([], [True]), "a step or a time is not known well enough")
            confirm(not whole or c.denominator == 1, "a step is not in one class of the period")
        return {monomial[0] if monomial else None: c for monomial, c in terms_of(x).items()}

    def power(self, rate: Fraction, x: Any, whole: bool) -> Any:
        """rate^x, or exp(rate x)."""
        result: Any = ONE
        for variable, c in self.steps(x, whole).items() if rate != whole else ():
            self.arithmetic.spend(abs(int(c)) * weight(rate) if whole else 100)
            own = rate ** int(c) if whole else rate * c
            if variable is not None:
                result = result * self.named(Power(variable, own))
            else:
                result = result * (own if whole else self._exp(own))
        return result

    def large(self, whole: bool) -> Any:
        """A large variable. The symbol before it is a large number, beside which it is large."""
        self.new(Variable(False, large=True))
        return self.new(Variable(whole, large=True))

    def vanishing(self, growing: Any, *given: Any) -> Any:
        """A number from 0 that tends to 0 as `growing` tends to infinity, at a pace that depends
        only on `given`. Whatever large L is fixed first, it ends up at most 1 / (1 + L).
        """
        older = min((s for x in given for monomial in terms_of(x) for s in monomial), default=0)
        steps = {s: c for s, c in self.steps(growing, None).items() if s is not None}
        large = [s for s in steps if self.meaning(s).large and s + 1 < min(older, 0)]
        confirm(large and min(steps.values()) > 0, "a power is not known to vanish")
        fixed = self.arithmetic.number({(large[0] + 1,): ONE})
        return self.arithmetic.between(ZERO, ONE) * self.named(Reciprocal(fixed + 1))

    def _exp(self, x: Fraction) -> Any:
        numbers = self.arithmetic
        return numbers.once(("exp", x), lambda: numbers.between(*elementary.exp(x))) if x else ONE

    def value(self, terms: Terms, x: Any, whole: bool) -> Any:
        total: Any = ZERO
        for (degree, rate), c in terms.items():
            self.arithmetic.spend(1 + degree**2 * weight(x))
            total = total + c * prod([x] * degree) * self.power(rate, x, whole)
        return total

    def split(self, x: Any, variable: int) -> Terms:
        """x as a function of one variable. No root or reciprocal in x may depend on it."""
        whole = self.meaning(variable).whole
        groups: dict[tuple[int, Fraction], dict[Any, Fraction]] = {}
        for monomial, c in terms_of(x).items():
            self.arithmetic.spend(1 + len(monomial))
            own = [s for s in monomial if self._variable(s) == variable]
            rates = [self.meaning(s).rate for s in own if s != variable]
            rate = prod(rates, start=ONE) if whole else sum(rates, ZERO)
            group = groups.setdefault((own.count(variable), rate), defaultdict(Fraction))
            group[tuple(s for s in monomial if s not in own)] += c
        return {key: c for key, group in groups.items() if (c := self.arithmetic.number(group))}

    def _variable(self, symbol: int) -> int:
        meaning = self.meaning(symbol)
        return meaning.variable if isinstance(meaning, Power) else symbol

    def derived(self, x: Any) -> list[int]:
        """The roots and reciprocals in x."""
        symbols = (s for monomial in terms_of(x) for s in monomial)
        return [s for s in symbols if isinstance(self.meaning(s), Root | Reciprocal)]

    def signs(self, x: Any) -> Signs:
        """Symbols are eliminated one by one: roots and reciprocals, then the newest variable."""
        self.arithmetic.spend(1)
        if is_bounded([[x]]):
            low, high = bounds(x)
            return (low > 0) - (low < 0), (high > 0) - (high < 0)
        if derived := self.derived(x):
            return self._cleared(x, min(derived))
        newest = min(self._variable(s) for monomial in terms_of(x) for s in monomial)
        if (variable := self.meaning(newest)) is None:
            return self._quadratic(x)
        terms = self.split(x, newest)
        found = self._dominant(terms) if variable.large else self._monotone(terms, variable)
        if found[0] < found[1] and variable.length is not None:
            try:
                least, most = self.signs(self.enclosed(x))
            except Unsure:
                return found
            return max(least, found[0]), min(most, found[1])
        return found

    def _cleared(self, x: Any, symbol: int) -> Signs:
        """A reciprocal is multiplied out. Of u + v with u = a sqrt(q) and opposite signs, the
        part with the larger square decides.
        """
        meaning, parts = self.meaning(symbol), defaultdict[int, Any](Fraction)
        for monomial, c in terms_of(x).items():
            rest = tuple(s for s in monomial if s != symbol)
            parts[len(monomial) - len(rest)] += self.arithmetic.number({rest: c})
        if isinstance(meaning, Reciprocal):
            cleared = (c * prod([meaning.positive] * (max(parts) - n)) for n, c in parts.items())
            return self.signs(sum(cleared, ZERO))
        q = meaning.nonnegative
        v, a = (
            sum((c * prod([q] * (n // 2)) for n, c in parts.items() if n % 2 == odd), ZERO)
            for odd in (0, 1)
        )
        of_u = {s * t for s in _each(self.signs(a)) for t in _each(self.signs(q)) if t >= 0}
        pairs = list(product(of_u, _each(self.signs(v))))
        found = [s or t for s, t in pairs]
        if any(s * t < 0 for s, t in pairs):
            squares = _each(self.signs(a * a * q - v * v))
            cases = ((s, t, d) for s, t in pairs for d in squares if s * t or d == s * s - t * t)
            found = [s * d if s * t < 0 else s or t for s, t, d in cases]
        return min(found), max(found)

    def _quadratic(self, x: Any) -> Signs:
        """x = z' G z, where z lists 1 and the symbols, has the sign of a definite G."""
        if any(len(monomial) > 2 for monomial in terms_of(x)):
            return ANY_SIGN
        symbols = sorted({0, *(s for monomial in terms_of(x) for s in monomial)})
        self.arithmetic.spend(len(symbols) ** 2)
        gram = [[ZERO] * len(symbols) for _ in symbols]
        for monomial, c in terms_of(x).items():
            i, j = map(symbols.index, (*monomial, 0, 0)[:2])
            gram[i][j] += Fraction(c, 2)
            gram[j][i] += Fraction(c, 2)
        for sign, g in ((1, gram), (-1, linalg.scale(-1, gram))):
            if self.arithmetic.is_definite(g, False):
                least = sign * self.arithmetic.is_definite(g, True)
                return min(least, sign), max(least, sign)
        return ANY_SIGN

    def _dominant(self, terms: Terms) -> Signs:
        """The sign for all large values: that of the fastest term, if it is strict."""
        for key in sorted(terms, key=lambda key: key[::-1], reverse=True):
            if (found := self.signs(terms[key])) != (0, 0):
                return found if found[0] == found[1] or len(terms) == 1 else ANY_SIGN
        return 0, 0

    def _monotone(self, terms: Terms, variable: Variable) -> Signs:
        """Divide by the slowest exponential. If what is left is monotone, its ends bound it. Its
        slope has one term fewer or a lower degree, so this ends.
        """
        whole = variable.whole
        if len(terms) < 2 and not any(degree for degree, _ in terms):
            return self.signs(sum(terms.values(), ZERO))
        least = min(rate for _, rate in terms)
        g = {(d, rate / least if whole else rate - least): c for (d, rate), c in terms.items()}
        slope = self._monotone(self.slope(g, whole), variable)
        if slope == ANY_SIGN:
            return ANY_SIGN
        start = self.signs(self.value(g, ZERO, whole))
        if variable.length is None:
            end = self._dominant(g)
        else:
            end = self.signs(self.value(g, variable.length, whole))
        low, high = (start[0], end[1]) if slope[0] >= 0 else (end[0], start[1])
        if not whole and 0 not in _each(slope):  # strictly monotone, so no end is reached
            return low or 1, high or -1
        return low, high

    def slope(self, terms: Terms, whole: bool) -> Terms:
        """The forward difference, or the derivative."""
        result = defaultdict[tuple[int, Fraction], Any](Fraction)
        for (degree, rate), c in terms.items():
            self.arithmetic.spend(1 + degree)
            result[degree, rate] += c * (rate - 1 if whole else rate)
            for lower in range(degree) if whole else range(degree)[-1:]:
                result[lower, rate] += c * (
                    rate * comb(degree, lower) if whole else Fraction(degree)
                )
        return {key: c for key, c in result.items() if c}

    def integral(self, x: Any, s: Any, end: Any) -> Any:
        """The integral of x over the real variable s, from 0 to `end` >= 0.

        A bounded symbol may vary with s. By the mean value theorem, a new one stands for its mean.
        """
        ((variable,),) = terms_of(s)
        terms = self.split(self.enclosed(x) if self.derived(x) else x, variable)
        total: Any = ZERO
        for (degree, rate), c in terms.items():
            primitive: Terms = {(degree + 1, rate): Fraction(1, degree + 1)}
            if rate:  # by parts
                primitive = {(degree, rate): 1 / rate}
                for d in range(degree, 0, -1):
                    primitive[d - 1, rate] = -d / rate * primitive[d, rate]
            area = self.value(primitive, end, False) - self.value(primitive, ZERO, False)
            for unknowns, factor in self.arithmetic.by_unknown(c).items():
                total = (
                    total + self.arithmetic.number({unknowns: ONE}) * self.enclosed(factor) * area
                )
        return total

    def enclosed(self, x: Any) -> Any:
        """A number with no unknown that takes each value of x."""
        low, high = self.range(x)
        return low if low == high else self.arithmetic.between(low, high)

    def range(self, x: Any) -> Bounds:
        low = high = ZERO
        for unknowns, factor in self.arithmetic.by_unknown(x).items():
            ends = bounds(factor)
            for symbol in unknowns:
                corners = [a * b for a in ends for b in self._range(symbol)]
                ends = min(corners), max(corners)
            low, high = low + ends[0], high + ends[1]
        return low, high

    def _range(self, symbol: int) -> Bounds:
        self.arithmetic.spend(10)
        match self.meaning(symbol):
            case Variable(length=Fraction() as length):
                return ZERO, length
            case Power(variable, rate) if (length := self.meaning(variable).length) is not None:
                low, high = elementary.exp(rate * length)
                return min(ONE, low), max(ONE, high)
            case Power(variable, rate) if rate < self.meaning(variable).whole:
                return ZERO, ONE
            case Root(x):
                low, high = self.range(x)
                return elementary.sqrt(max(ZERO, low))[0], elementary.sqrt(high)[1]
            case Reciprocal(x) if (ends := self.range(x))[0] > 0:
                return 1 / ends[1], 1 / ends[0]
        raise Unsure("a number has no known bounds")


def _each(signs: Signs) -> range:
    return range(signs[0], signs[1] + 1)
