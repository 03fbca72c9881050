"""Imports point one way, towards the checker, and engines know no paper."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "ivverify"
PAPERS = [path.name for path in (PACKAGE.parent / "theorems").iterdir() if path.name.isalpha()]
ORDER = [
    "checker",
    "timing",
    "numerics",
    "formats",
    "language",
    "drafts",
    "faults",
    "results",
    "search",
    "estimators",
    "testing",
    "report",
    "audit",
    "cli",
]


MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported(source):
    """The modules that a source text names: at the top, in a function or for the type checker."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in members)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.fixture(scope="module")
def graph():
    return {
        module: {name for name in imported(path.read_text("utf-8")) if name.startswith("ivverify")}
        for module, path in MODULES.items()
    }


def package_of(module):
    return [*module.split("."), ""][1]


@pytest.mark.parametrize("package", ORDER[:-1])
def test_a_package_imports_only_those_before_it(package, graph):
    later = set(ORDER[ORDER.index(package) + 1 :])
    later |= set() if package == "audit" else {"theorems"}
    own = [module for module in graph if package_of(module) == package]
    assert own
    assert [(m, name) for m in own for name in graph[m] if package_of(name) in later] == []


def test_no_file_imports_itself_through_others(graph):
    TopologicalSorter(graph).prepare()  # raises CycleError, which lists the circle


def test_an_import_counts_wherever_it_stands():
    source = "if TYPE_CHECKING:\n import ivverify\ndef f():\n from ivverify.report import text"
    assert set(imported(source)) == {"ivverify", "ivverify.report.text"}


@pytest.mark.parametrize("package", ["checker", "search"])
def test_no_engine_names_a_paper(package):
    assert len(PAPERS) == 5
    named = re.compile(rf"\b({'|'.join(PAPERS)})\b", re.IGNORECASE)
    files = (PACKAGE / package).rglob("*.py")
    assert [f.name for f in files if named.search(f.read_text(encoding="utf-8"))] == []


def test_the_truth_of_a_proof_rests_on_no_numerical_code(graph):
    reached, waiting = set(), ["ivverify.checker.proofs.rules"]
    while waiting:
        reached.add(module := waiting.pop())
        waiting += graph[module] - reached
    assert "ivverify.checker.proofs.cones" in reached
    assert [module for module in reached if ".numbers" in module] == []
