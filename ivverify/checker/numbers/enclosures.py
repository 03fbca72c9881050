"""Linear algebra on matrices whose entries may be known only within bounds."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from math import lcm
from typing import Any

from ivverify.checker import linalg
from ivverify.checker.errors import MAX_SIZE, require
from ivverify.checker.linalg import Matrix
from ivverify.checker.numbers import balls
from ivverify.checker.numbers.intervals import (
    Form,
    Monomial,
    Symbols,
    Unsure,
    bounds,
    center,
    confirm,
    is_bounded,
    is_exact,
    magnitude,
    round_up,
    spread,
    terms_of,
    weight,
)
from ivverify.checker.rationals import parse_rational

# As the first item of advice, these set `Arithmetic.in_balls` and `Arithmetic.is_affine`.
IN_BALLS, AFFINE = "balls", "affine"


class Arithmetic(Symbols):
    """Each answer holds for all values of the symbols; where there is none, `Unsure` is raised.

    With `in_balls`, products, inverses and definiteness are those of `balls`: coarser and faster.
    With `is_affine`, a product of matrices keeps its first-order part, and encloses the rest.
    """

    def __init__(self, spend: Callable[[int], None], advice: Callable[..., Any]) -> None:
        super().__init__(spend)
        self.advice, self.in_balls, self.is_affine = advice, False, False
        self.solved: list[tuple[Any, Any]] = []  # formulas that a root has made true, with frames

    def read(self, what: str, data: Any, rows: int = 0, cols: int = 0, *, free: int = 0) -> Matrix:
        """A matrix from a certificate; a size of 0 admits any. An entry is a rational, or a list
        of terms `[rational, *symbols]` in the bounded symbols so far and the first `free` unknowns.
        """
        listed = isinstance(data, list) and data and all(isinstance(row, list) for row in data)
        shape = [cols or len(data[0])] * (rows or len(data)) if listed else [0]
        fits = 0 < shape[0] <= MAX_SIZE >= len(shape) and list(map(len, data)) == shape
        require(fits, f"{what} has the wrong shape")
        self.spend(sum(shape))

        def entry(item: Any) -> Any:
            if not isinstance(item, list):
                return parse_rational(item)
            met = all(
                type(s) is int and s and -free <= s <= self.bounded for t in item for s in t[1:]
            )
            require(met, f"{what} names a symbol that has no value yet")
            return self.number({tuple(sorted(term[1:])): parse_rational(term[0]) for term in item})

        return [list(map(entry, row)) for row in data]

    def charge(self, a: Matrix, b: Matrix, repeats: int) -> None:
        """Pay for long rationals before they are used. A polynomial pays for itself."""
        longest = max(
            map(weight, (x for row in (*a, *b) for x in row if x and type(x) is not Form)),
            default=1,
        )
        self.spend(max(len(a) * len(a[0]) * repeats, len(b) * len(b[0])) * (longest**2 - 1))

    def multiply(self, *factors: Matrix) -> Matrix:
        if self.in_balls and all(map(is_bounded, factors)) and not all(map(is_exact, factors)):
            key = "product", *(tuple(map(tuple, factor)) for factor in factors)
            return list(self.once(key, lambda: self._in_balls(factors)))
        product = factors[0]
        for factor in factors[1:]:
            if is_exact(product) and is_exact(factor):
                product = balls.exact_product(self.spend, product, factor)
                continue
            self.spend(len(product) * len(factor) * len(factor[0]))
            self.charge(product, factor, len(factor[0]))
            columns = linalg.transpose(factor)
            product = [[self.combination(row, column) for column in columns] for row in product]
        return product

    def _in_balls(self, factors: tuple[Matrix, ...]) -> Matrix:
        return balls.product(self.spend, *map(balls.around, factors)).entries(self)

    def combination(self, left: list[Any], right: list[Any]) -> Any:
        """The sum of the products of each pair."""
        parts: dict[Monomial, list[tuple[int, int]]] = defaultdict(list)
        pairs, rest = list[tuple[Any, Any]](), Fraction(0)
        for x, y in zip(left, right, strict=True):
            if type(x) is not Form or type(y) is not Form:
                pairs.append((y, x) if type(x) is Form else (x, y))
            elif self.is_affine and is_bounded([[x, y]]):
                pairs += [(center(x), y), (center(y), x), (-center(x), center(y))]
                rest += round_up(spread(x)) * round_up(spread(y))
            else:
                pairs.append((1, x * y))
        for x, y in (pair for pair in pairs if all(pair)):
            top, bottom = x.as_integer_ratio()
            self.spend(weight(x) * weight(y))
            for monomial, c in terms_of(y).items():
                parts[monomial].append((top * c.numerator, bottom * c.denominator))
        total = self.number({monomial: self._sum(listed) for monomial, listed in parts.items()})
        return total + self.around(Fraction(0), round_up(rest))

    def _sum(self, pairs: list[tuple[int, int]]) -> Fraction:
        """Of numerators over denominators, reduced only once."""
        if len(pairs) == 1:
            return Fraction(*pairs[0])
        denominators = {bottom for _, bottom in pairs}
        common = 1
        for bottom in denominators:
            common = lcm(common, bottom)
            self.spend(common.bit_length() // 1024 * weight(bottom))
        self.spend(len(pairs) * (common.bit_length() // 1024) ** 2)
        return Fraction(sum(top * (common // bottom) for top, bottom in pairs), common)

    def congruence(self, a: Matrix, s: Matrix) -> Matrix:
        return self.multiply(linalg.transpose(s), a, s)

    def _eliminating(self, a: Matrix) -> Matrix:
        """Pay for an elimination, whose numbers grow as long as the matrix's minors."""
        denominators, steps = {x.denominator for row in a for x in row}, min(len(a), len(a[0]))
        self.spend((sum(d.bit_length() for d in denominators) // 1024) ** 2)
        bits = lcm(*denominators).bit_length() + max(x.numerator.bit_length() for r in a for x in r)
        self.spend(len(a) * len(a[0]) * steps * (1 + steps * bits // 2048) ** 2)
        return a

    def series(self, a: Matrix) -> Matrix:
        """A bound on I + |A| + |A|^2 + ..., which converges exactly if inv(I - |A|) >= 0."""
        sizes = [[round_up(magnitude(x)) for x in row] for row in a]
        result = self.inverse(linalg.subtract(linalg.identity(len(a)), sizes))
        if result is None or min(map(min, result)) < 0:
            raise Unsure("a matrix may be singular")
        return [list(map(round_up, row)) for row in result]

    def by_unknown(self, x: Any) -> dict[Monomial, Any]:
        """The coefficient of each product of unknowns, which is 0 if it does not occur."""
        groups: dict[Monomial, dict[Monomial, Fraction]] = {}
        for monomial, c in terms_of(x).items():
            degree = sum(symbol < 0 for symbol in monomial)
            groups.setdefault(monomial[:degree], {})[monomial[degree:]] = c
        return defaultdict(Fraction, {u: self.number(terms) for u, terms in groups.items()})

    def root(self, rows: Matrix, count: int) -> list[Any]:
        """t with M t + c = 0, for rows [M c] where M is near I: |t| <= sum |I - M|^k |c|."""
        confirm(0 < len(rows) == count, "each equation needs one direction")
        error = linalg.subtract(linalg.identity(count), [row[:-1] for row in rows])
        sizes = self.multiply(self.series(error), [[magnitude(row[-1])] for row in rows])
        return [self.between(-size, size) for (size,) in sizes]

    def inverse(self, a: Matrix) -> Matrix | None:
        """None if singular. With R the inverse at the center, and E = I - R A, the inverse is
        R + E R + (I + E + ...) E E R, and the last part is enclosed.
        """
        asks = self.in_balls and len(a) > 1 and is_bounded(a)
        if asks and (near := self.once(("near", *map(tuple, a)), lambda: self._advised_inverse(a))):
            return list(near)
        if is_exact(a):
            return linalg.inverse(self._eliminating(a))
        return list(self.once(("inv", *map(tuple, a)), lambda: self._enclose_inverse(a)))

    def _advised_inverse(self, a: Matrix) -> Matrix | None:
        if (guess := self.advice("inverse", a)) is None:
            return None
        result = self.near_inverse(a, guess).entries(self)
        return linalg.mirrored(result) if a == linalg.transpose(a) else result

    def near_inverse(self, a: Matrix, guess: Any) -> balls.Ball:
        return balls.inverse(self.spend, balls.around(a), self.read_exact("the inverse", guess, a))

    def read_exact(self, what: str, data: Any, like: Matrix) -> Matrix:
        found = self.read(what, data, len(like), len(like[0]))
        require(is_exact(found), f"{what} is not exact")
        return found

    def _enclose_inverse(self, a: Matrix) -> Matrix:
        r = self.inverse([list(map(center, row)) for row in a])
        if r is None:
            raise Unsure("a matrix may be singular")
        e = linalg.subtract(linalg.identity(len(a)), self.multiply(r, a))
        e_size, r_size = ([[round_up(magnitude(x)) for x in row] for row in m] for m in (e, r))
        rest = self.multiply(self.series(e), e_size, e_size, r_size)
        result, symmetric = linalg.add(r, self.multiply(e, r)), a == linalg.transpose(a)
        for i, row in enumerate(result):
            for j, size in enumerate(map(round_up, rest[i])):
                row[j] = result[j][i] if symmetric and j < i else row[j] + self.between(-size, size)
        return result

    def rank(self, a: Matrix) -> Any:
        """At least the size of a minor that stays invertible; at most that of what is not zero."""
        least = min(len(a), len(a[0]))
        if least > 4 and is_exact(a):
            self.spend(sum(weight(x) ** 2 + least // 4 for row in a for x in row))
            if linalg.has_full_rank(a):
                return Fraction(least)
        middle = self._eliminating([list(map(center, row)) for row in a])
        cols = linalg.row_reduce(middle)[1]
        if is_exact(a):
            return Fraction(len(cols))
        rows = linalg.row_reduce(linalg.transpose(middle))[1]
        if cols:
            self.inverse([[a[i][j] for j in cols] for i in rows])
        confirm(is_bounded(a), "the rank depends on an unknown")
        most = min(sum(map(any, a)), sum(map(any, linalg.transpose(a))))
        return self.between(Fraction(len(cols)), Fraction(most))

    def is_definite(self, a: Matrix, strict: bool) -> bool:
        """In a basis given as advice, x' A x is at least |x|' C |x|, where C has A's least
        diagonal and minus the largest size of the rest. A diagonal entry can show the opposite.
        """
        confirm(a == linalg.transpose(a), "a matrix may not be symmetric")
        confirm(is_bounded(a), "a matrix depends on an unknown")
        if len(a) > 1 and (self.in_balls or is_exact(a)):
            self.spend(len(a) ** 3 // 64 + sum(weight(x) ** 2 for row in a for x in row))
            if linalg.is_clearly_definite(*((a,) if is_exact(a) else balls.around(a))):
                return True
        if len(a) > 1 and self.in_balls and (v := self.advice("direction", a)) is not None:
            along = self.congruence(a, self.read("the direction", v, len(a), 1))
            confirm(bounds(along[0][0])[1] < 0, "a matrix may or may not be definite")
            return False
        if is_exact(a):
            return linalg.is_definite(self._eliminating(a), strict)
        if len(a) > 1 and (advice := self.advice("basis", a)) is not None:
            basis = self.read("the basis", advice, len(a), len(a))
            require(is_exact(basis) and self.rank(basis) == len(a), "the basis is singular")
            a = self.congruence(a, basis)
        worst = [
            [-round_up(magnitude(a[min(i, j)][max(i, j)])) for j in range(len(a))]
            for i in range(len(a))
        ]
        for i, row in enumerate(a):
            worst[i][i], high = bounds(row[i])
            if high < 0 or (strict and high == 0):
                return False
        confirm(self.is_definite(worst, strict), "a matrix may or may not be definite")
        return True
