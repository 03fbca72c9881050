"""Orderings among the baselines: the known ones hold, and each plausible false one has its case.

`python tests/kit/test_baseline_orderings.py` searches for the cases that are missing.
"""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

from ivverify import testing as kit
from ivverify.estimators import (
    Box,
    ConsistentSet,
    ConstrainedZonotopic,
    Ellipsoidal,
    EllipsoidalFilter,
    HInfinityInterval,
    Hull,
    OneStep,
    PRadius,
    ReducedZonotope,
    SegmentStrips,
    System,
    VolumeStrips,
    ZonotopicKalman,
    random_trajectory,
)

STORED = Path(__file__).parent / "false_orderings"
EFFORTS = [12, pytest.param(300, marks=pytest.mark.campaign)]
KALMAN, SEGMENTS = (kit.reference(b, generators=999) for b in (ZonotopicKalman, SegmentStrips))
WHOLE = kit.reference(ConstrainedZonotopic, generators=999, constraints=99)
FIXED = kit.reference(lambda system, exact: PRadius(system, system.L, generators=999, exact=exact))

FALSE = {
    "kalman-beats-the-hull-in-width": (ZonotopicKalman, Hull, "total width"),
    "kalman-lies-within-the-hull": (ZonotopicKalman, Hull, "inclusion"),
    "more-generators-are-tighter": (
        KALMAN,
        kit.reference(ZonotopicKalman, generators=3),
        "total width",
    ),
    "a-later-measurement-is-tighter": (SegmentStrips, ZonotopicKalman, "total width"),
    "volume-beats-segments-in-volume": (VolumeStrips, SegmentStrips, "volume"),
    "volume-beats-segments-in-width": (VolumeStrips, SegmentStrips, "total width"),
    "segments-beat-volume-in-width": (SegmentStrips, VolumeStrips, "total width"),
    "segments-beat-p-radius": (SegmentStrips, PRadius, "total width"),
    "p-radius-beats-segments": (PRadius, SegmentStrips, "total width"),
    "constrained-lies-within-segments": (
        kit.reference(ConstrainedZonotopic, constraints=0),
        SegmentStrips,
        "width",
    ),
    "zonotopes-beat-ellipsoids": (SegmentStrips, EllipsoidalFilter, "total width"),
    "ellipsoids-beat-zonotopes": (EllipsoidalFilter, SegmentStrips, "total width"),
    "the-filter-beats-the-ellipsoidal-observer": (EllipsoidalFilter, Ellipsoidal, "F-radius"),
    "h-infinity-beats-any-gain": (HInfinityInterval, Hull, "total width"),
    "h-infinity-beats-kalman": (HInfinityInterval, ZonotopicKalman, "total width"),
}


@pytest.mark.parametrize("cases", EFFORTS)
@pytest.mark.parametrize(
    ("first", "second", "by"),
    [
        (KALMAN, Hull, "F-radius"),  # of all gains, Kalman's gives the least
        (SEGMENTS, FIXED, "F-radius"),
        (WHOLE, ConsistentSet, "width"),  # without reduction it is exact
        (ConsistentSet, Hull, "inclusion of bounds"),
        (Hull, kit.reference(ReducedZonotope, generators=4), "inclusion"),
        (Hull, OneStep, "volume"),
    ],
)
def test_a_known_ordering_holds(first, second, by, cases):
    if by == "inclusion of bounds":
        kit.assert_within(first, second, cases=cases, strict=True)
    else:
        kit.assert_tighter(first, second, by=by, cases=cases, steps=(1, 5), tolerance=1e-8)


@pytest.mark.parametrize("cases", EFFORTS)
def test_one_cut_by_volume_is_smaller_than_one_by_segments(cases):
    single = kit.systems().filter(lambda system: system.outputs == 1)
    starts = single.flatmap(kit.trajectories).map(lambda run: run.first(1))
    kit.assert_tighter(VolumeStrips, SegmentStrips, by="volume", over=starts, cases=cases)


@pytest.mark.parametrize("name", FALSE)
def test_a_plausible_ordering_fails_on_its_stored_case(name):
    first, second, by = FALSE[name]
    with pytest.raises(kit.Counterexample) as caught:
        kit.replay(STORED / f"{name}.json", first, second)
    assert caught.value.options["by"] == by
    assert caught.value.gap > 1e-5
    assert kit.replay(STORED / f"{name}.json", first, first).cases == 1


def boxes(p, center=0, radius=1, fading=0):
    return [
        ([center - r], [center + r]) for r in (radius + fading * 0.9**k for k in range(len(p.y)))
    ]


SCALAR = System(0.5, x0=Box(0, 1))


@pytest.mark.parametrize("by", ["width", "total width", "F-radius", "volume"])
def test_sizes_are_compared_whatever_the_centres(by):
    small = partial(boxes, center=5, radius=0.5)
    kit.assert_tighter(small, boxes, by=by, over=SCALAR, cases=2)
    with pytest.raises(kit.Counterexample, match=f"the {by} of"):
        kit.assert_tighter(boxes, small, by=by, over=SCALAR, cases=2)
    with pytest.raises(kit.Counterexample, match="above the upper bound"):
        kit.assert_tighter(small, boxes, by="inclusion", over=SCALAR, cases=2)


def test_the_long_run_forgives_only_what_dies_away(tmp_path):
    options = {"over": SCALAR, "cases": 2, "long_run": True, "save": tmp_path / "case.json"}
    kit.assert_tighter(partial(boxes, fading=100), boxes, **options)
    lasting = partial(boxes, radius=1.01, fading=-1)
    with pytest.raises(kit.Counterexample, match="in the long run, the width"):
        kit.assert_tighter(lasting, boxes, **options)
    assert kit.replay(tmp_path / "case.json", partial(boxes, fading=100), boxes).cases == 1
    with pytest.raises(ValueError, match="by must be one of"):
        kit.assert_tighter(boxes, boxes, by="area")


def search(name):
    """Try small systems one by one, since shrinking a system would design its gains many times."""
    first, second, by = FALSE[name]
    rng = np.random.default_rng(0)
    for _ in range(200):
        A, C, L = (rng.integers(-most, most + 1, (2, 2)) / 10 for most in (7, 10, 3))
        system = System(A, C=C[0], L=L[0], x0=Box(0, 1), w=Box(0, 0.1), v=Box(0, 0.1))
        run = random_trajectory(system, [0] * 5)
        kit.assert_tighter(
            first, second, by=by, over=run, tolerance=1e-3, save=STORED / f"{name}.json"
        )


if __name__ == "__main__":
    for name in FALSE:
        if not (STORED / f"{name}.json").exists():
            try:
                search(name)
                print(name, "was not refuted")
            except kit.Counterexample as failure:
                print(name, str(failure).splitlines()[0])
