"""Hypothesis draws the sizes, signals and systems from which a search starts, and shrinks runs."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import compress
from random import Random
from typing import TypeVar

from hypothesis import HealthCheck, Phase, Verbosity, find, given, seed, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from ivverify.search.sampling.starts import Pick

T = TypeVar("T")

MOST_ENTRIES = 500  # Hypothesis limits the size of an example
_BIT = st.booleans()


def examples(build: Callable[[Pick], T], count: int, entropy: int) -> list[T]:
    """Up to `count` different results of `build`. The first is the simplest that it can give.

    Every choice is made of booleans. Hypothesis seasons its integers with constants from
    whichever modules are loaded, so one seed would not always give one result.
    """
    drawn: list[T] = []

    @st.composite
    def built(draw: st.DrawFn) -> T:
        return build(lambda bits: sum(draw(_BIT) << bit for bit in range(bits)))

    @seed(entropy)
    @_settings(count, Phase.generate)
    @given(built())
    def collect(example: T) -> None:
        drawn.append(example)

    collect()
    return drawn


def fewest(features: Sequence[T], suffice: Callable[[frozenset[T]], bool]) -> None:
    """Let Hypothesis try ever smaller subsets of some features, which all together suffice."""
    kept = st.tuples(_BIT, _BIT, _BIT, _BIT).map(any)  # so that it soon draws nearly all of them
    subsets = st.tuples(*[kept] * len(features)).map(lambda m: frozenset(compress(features, m)))
    with suppress(NoSuchExample):
        options = _settings(30, Phase.generate, Phase.shrink)
        find(subsets, cache(suffice), settings=options, random=Random(0))


def _settings(count: int, *phases: Phase) -> settings:
    return settings(
        settings.get_profile("default"),
        max_examples=count,
        database=None,
        deadline=None,
        derandomize=False,
        phases=phases,
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
    )
