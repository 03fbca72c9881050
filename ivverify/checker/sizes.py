"""Sizes that are sums of symbols. Their order matters only for where blocks begin."""

from collections import Counter
from typing import Any

# A natural, as the summands it is made of: 1, a variable, the width of a growing state, or a
# difference that does not cancel.
Parts = tuple[Any, ...]
Shape = tuple[Parts, Parts]
ONE: Parts = (1,)
SCALAR: Shape = (ONE, ONE)


def same_size(a: Parts, b: Parts) -> bool:
    return a == b or Counter(a) == Counter(b)


def same_shape(a: Shape, b: Shape) -> bool:
    return same_size(a[0], b[0]) and same_size(a[1], b[1])
