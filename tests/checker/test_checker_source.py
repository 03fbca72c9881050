"""What can be read from the checker's source: no floats, and no code but its own."""

import ast
import sys
from pathlib import Path

import pytest

from ivverify.checker import errors

SOURCES = sorted(Path(errors.__file__).parent.rglob("*.py"))
FORBIDDEN = {"float", "complex", "eval", "exec", "compile", "__import__", "open"}
EXACT_MATH = {"ceil", "floor", "gcd", "isqrt", "lcm", "comb", "prod"}


def impurities(source):
    for node in ast.walk(ast.parse(source)):
        modules = []
        match node:
            case ast.Assert() | ast.Constant(float() | complex()):
                yield node.lineno
            case ast.Name(name) if name in FORBIDDEN:
                yield node.lineno
            case ast.ImportFrom("math", names):
                yield from (node.lineno for alias in names if alias.name not in EXACT_MATH)
            case ast.ImportFrom(module, _, level):
                modules = ["" if level else module]
            case ast.Import(names):
                modules = [alias.name for alias in names]
        allowed = sys.stdlib_module_names - {"math", "random", "pickle", "subprocess", "importlib"}
        for module in modules:
            if module.split(".")[0] not in allowed and not module.startswith("ivverify.checker"):
                yield node.lineno


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_the_checker_has_only_the_standard_library_and_no_float_assert_or_eval(path):
    assert list(impurities(path.read_text(encoding="utf-8"))) == []


@pytest.mark.parametrize(
    "line",
    [
        "assert x",
        "1e-9",
        "float(x)",
        "eval(x)",
        "import numpy",
        "from math import sqrt",
        "from ivverify import x",
    ],
)
def test_an_impurity_would_be_found(line):
    assert list(impurities(line)) == [1]
