"""The proved orderings and enclosures, on random systems in exact arithmetic."""

import pytest
from hypothesis import strategies as st

from ivverify import testing as kit
from ivverify.estimators import (
    ConstantRadius,
    Ellipsoidal,
    Hankel,
    Hull,
    MonotoneFunctional,
    OneStep,
    ReducedZonotope,
    Transformed,
    Truncated,
    UnknownInput,
    ZonotopeFunctional,
)
from ivverify.testing.candidates import name_of

TWO, THREE, FOUR = (kit.reference(Truncated, q=q) for q in (2, 3, 4))
ZONOTOPE = kit.reference(ReducedZonotope, generators=4)
EFFORTS = [25, pytest.param(1000, marks=pytest.mark.campaign)]
ONE_MODE = st.one_of(
    kit.detectable_systems(), kit.positive_systems(modes=1), kit.degenerate_systems(modes=1)
)


@pytest.mark.parametrize("cases", EFFORTS)
@pytest.mark.parametrize(
    ("inner", "outer"),
    [
        (Hull, THREE),
        (THREE, OneStep),
        (FOUR, TWO),
        (Hull, ZONOTOPE),
        (ZONOTOPE, OneStep),
        (Hull, Transformed),
        (Hull, Ellipsoidal),
        (Hull, kit.reference(Hull, exact=False)),
    ],
    ids=name_of,
)
def test_a_proved_ordering_holds(inner, outer, cases):
    assert kit.assert_within(inner, outer, cases=cases, strict=True).cases == cases


@pytest.mark.parametrize("cases", EFFORTS)
@pytest.mark.parametrize("estimator", [ConstantRadius, Hankel], ids=name_of)
def test_a_realisation_is_the_hull(estimator, cases):
    assert kit.assert_tightest(estimator, over=ONE_MODE, cases=cases).cases > cases / 2


@pytest.mark.parametrize("cases", EFFORTS)
def test_the_one_step_observer_is_tightest_on_positive_systems(cases):
    kit.assert_tightest(OneStep, over=kit.positive_systems(), cases=cases)


@pytest.mark.parametrize("cases", EFFORTS)
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("estimator", [Hull, MonotoneFunctional, ZonotopeFunctional], ids=name_of)
def test_an_estimator_encloses_the_state(estimator, exact, cases):
    with_input = ONE_MODE.map(lambda system: system.replace(B=[1] * system.states))
    candidate = kit.reference(estimator, exact=exact)
    passed = kit.assert_encloses(candidate, over=with_input, cases=cases, strict=True)
    assert passed.cases > cases / 4


@pytest.mark.parametrize("cases", EFFORTS)
@pytest.mark.parametrize("exact", [True, False])
def test_the_tnl_observer_encloses_the_state_and_the_unknown_input(exact, cases):
    over = kit.switched_systems().map(lambda system: system.replace(D=[1] * system.states))
    candidate = kit.reference(UnknownInput, exact=exact)
    assert kit.assert_encloses(candidate, over=over, cases=cases, strict=True).cases > cases / 4
