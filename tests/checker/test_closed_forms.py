"""Signs and integrals of exponential polynomials, against plain sampling."""

import math
from fractions import Fraction
from random import Random

import pytest
from scipy.integrate import quad

from ivverify.checker.numbers.closed_forms import ClosedForms, Reciprocal, Root, Variable
from ivverify.checker.numbers.enclosures import Arithmetic
from ivverify.checker.numbers.intervals import bounds

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.campaign) for seed in range(1, 30))]


def new_forms():
    return ClosedForms(Arithmetic(lambda work: None, lambda *question: None))


def draw_terms(random, whole, most=3):
    rates = ["1", "1", "1/2", "2", "9/10"] if whole else ["0", "0", "-1", "1", "-1/3"]
    return {
        (random.choice([0, 0, 1, 2]), Fraction(random.choice(rates))): Fraction(
            random.randint(-4, 4)
        )
        for _ in range(random.randint(1, most))
    }


def plainly(terms, x, whole):
    return sum(c * x**d * (r**x if whole else math.exp(r * x)) for (d, r), c in terms.items())


def sign(x):
    return (x > 0) - (x < 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_value_has_a_sign_that_was_ruled_out(seed):
    random, decided = Random(seed), 0
    for _ in range(300):
        forms, whole = new_forms(), random.random() < 0.5
        length = None if whole or random.random() < 0.5 else Fraction(random.randint(1, 6), 2)
        a, b, c, d = (draw_terms(random, whole, most) for most in (3, 2, 1, 2))
        older, newer = (forms.new(Variable(whole, length)) for _ in range(2))
        f, h = forms.value(a, newer, whole), forms.value(d, newer, whole)
        g = forms.value(b, older, whole) * forms.value(c, newer, whole)
        shape = random.randrange(4)
        low, high = forms.signs(
            [
                lambda: f,  # noqa: B023
                lambda: f + g,  # noqa: B023
                lambda: f + forms.named(Root(h * h)) * g,  # noqa: B023
                lambda: f + forms.named(Reciprocal(h * h + 1)),  # noqa: B023
            ][shape]()
        )
        decided += (low, high) != (-1, 1)
        for _ in range(30 if (low, high) != (-1, 1) else 0):
            x, y = (
                random.choice([0, 1, 2, 3, random.randrange(60)]) if whole
                else random.uniform(1e-3, float(length or random.choice([1, 30])))
                for _ in range(2)
            )  # fmt: skip
            first, size = plainly(a, y, whole), plainly(d, y, whole)
            second = plainly(b, x, whole) * plainly(c, y, whole)
            added = [0, second, abs(size) * second, 1 / (size * size + 1)][shape]
            if whole or abs(first + added) > 1e-9 * abs(added):
                assert low <= sign(first + added) <= high
    assert decided > 100


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sign_at_a_large_step_is_that_of_the_far_future(seed):
    random = Random(seed)
    for _ in range(100):
        forms, terms = new_forms(), draw_terms(random, True, 4)
        found = forms.signs(forms.value(terms, forms.new(Variable(True, large=True)), True))
        assert found == (sign(plainly(terms, 500, True)),) * 2


@pytest.mark.parametrize("seed", SEEDS)
def test_an_integral_is_scipys(seed):
    random = Random(seed)
    for _ in range(40):
        forms, terms, end = (
            new_forms(),
            draw_terms(random, False),
            Fraction(random.randint(1, 7), 2),
        )
        s = forms.new(Variable(False, end))
        low, high = bounds(forms.integral(forms.value(terms, s, False), s, end))
        expected = quad(lambda x, terms=terms: plainly(terms, x, False), 0, float(end))[0]
        assert float(low) == pytest.approx(expected, abs=1e-9) and high - low < 1e-20


def test_a_quadratic_in_free_symbols_has_the_sign_of_its_matrix():
    forms = new_forms()
    a, b = forms.arithmetic.unknown(), forms.arithmetic.unknown()
    assert forms.signs((a - b) * (a - b)) == (0, 1)
    assert forms.signs(a - a * a - 1) == (-1, -1)
    assert forms.signs(a * b) == forms.signs(a * a * a) == forms.signs(a * a + a) == (-1, 1)
