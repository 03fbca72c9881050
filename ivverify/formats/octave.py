"""The text files that Octave's `save` writes by default."""

import math
import re
from collections import deque
from fractions import Fraction
from functools import partial

import numpy as np

from ivverify.formats import limits
from ivverify.formats.errors import InputError, located, quote
from ivverify.formats.numerals import DigitBudget, Printed, parse_number
from ivverify.formats.variables import (
    Array,
    Collected,
    Unreadable,
    Value,
    check_size,
    holding,
    not_numeric,
)

_ZERO = Printed(Fraction(0))
_NUMERIC = re.compile(
    r"(?:global )?(?:float |u?int[0-9]+ |sparse )?(?:bool ?)?(?:diagonal )?(?:scalar|matrix|)"
)
Section = tuple[str, dict[str, str], list[str]]  # a name, its "# key: value" lines, and the rest


def octave_variables(text: str) -> dict[str, Value]:
    sections = deque(map(_section, re.split(r"^# name: ", text, flags=re.M)[1:]))
    variables = {}
    while sections:
        name, value = _variable(sections, 0)
        variables[name] = Unreadable("it is saved twice") if name in variables else value
    return variables


def _section(text: str) -> Section:
    name, _, rest = text.partition("\n")
    keys = dict(re.findall(r"^# (\w++): (.*+)", rest, re.M))
    return name.strip(), keys, re.sub(r"^#.*+", "", rest, flags=re.M).split()


def _variable(sections: deque[Section], depth: int) -> tuple[str, Value]:
    """Cells and fields follow their owner as sections of their own."""
    if not sections or depth > limits.NESTING:
        raise InputError("the file is damaged: a cell or a struct is cut short, or nested too deep")
    name, keys, words = sections.popleft()
    kind = keys.get("type", "").strip().removeprefix("global ")
    if kind not in ("cell", "scalar struct", "struct", "class"):
        if "function" in kind or "object" in kind:  # what follows may be its own variables
            sections.clear()
        return name, partial(_numbers, kind, keys, words)
    with located(quote(name)):
        shape = [1, 1] if kind == "class" else _shape(keys, words)[0]
        count = math.prod(shape) if kind == "cell" else _count(keys.get("length", ""))
    inner = [_variable(sections, depth + 1) for _ in range(count)]
    if kind == "cell":
        return name, Collected(holding([value for _, value in inner], shape))
    if kind == "scalar struct":
        return name, dict(inner)
    fields = {
        field: value.items.ravel("F") for field, value in inner if isinstance(value, Collected)
    }
    if kind == "class" or not fields or any(len(v) != math.prod(shape) for v in fields.values()):
        return name, not_numeric(keys.get("classname", kind))
    structs: list[Value] = [
        dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)
    ]
    return name, structs[0] if len(structs) == 1 else Collected(holding(structs, shape), False)


def _shape(keys: dict[str, str], words: list[str]) -> tuple[list[int], list[str]]:
    if "ndims" in keys:
        sides = min(_count(keys["ndims"]), 32)
        return [_count(word) for word in words[:sides]], words[sides:]
    return [_count(keys.get("rows", "1")), _count(keys.get("columns", "1"))], words


def _count(word: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", word.strip()):
        raise InputError(f"the file is damaged: {quote(word)} is not a size")
    return int(word)


def _numbers(kind: str, keys: dict[str, str], words: list[str]) -> Value:
    if not kind or not _NUMERIC.fullmatch(kind):
        return not_numeric(kind)
    shape, words = _shape(keys, words)
    check_size(shape, limits.MATRIX_ENTRIES)
    is_sparse, is_diagonal = "sparse" in kind, "diagonal" in kind
    expected = 3 * _count(keys.get("nnz", "0")) if is_sparse else math.prod(shape)
    if len(words) != (min(shape, default=0) if is_diagonal else expected):
        raise InputError("the file is damaged: a matrix has the wrong number of entries")
    budget = DigitBudget()
    entries = [budget.spend(_number(w, kind)) for w in (words[2::3] if is_sparse else words)]
    if not (is_sparse or is_diagonal):
        flat = np.fromiter(entries, object, len(entries))
        return flat.reshape(shape, order="F" if "ndims" in keys else "C")
    matrix: Array = np.empty(shape, object)
    matrix.fill(_ZERO)
    for n, entry in enumerate(entries):
        i, j = (_count(word) - 1 for word in words[3 * n : 3 * n + 2]) if is_sparse else (n, n)
        if len(shape) != 2 or not (0 <= i < shape[0] and 0 <= j < shape[1]):
            raise InputError("the file is damaged: a sparse entry is out of range")
        matrix[i, j] = entry
    return matrix


def _number(word: str, kind: str) -> Printed:
    """Octave writes 0.1 as 0.10000000000000001; as in a binary file, that means 0.1."""
    number = parse_number(word)
    if not number.radius or not 1e-300 < abs(number.value) < 1e38:
        return number
    binary = np.float32(float(number.value)) if "float" in kind else float(number.value)
    shortest = parse_number(np.format_float_scientific(binary, unique=True))
    return Printed(shortest.value) if shortest.value.denominator == 1 else shortest
